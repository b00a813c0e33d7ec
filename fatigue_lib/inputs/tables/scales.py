"""Step 4, convert: the unit of each column, from its heading, the notes and the flags."""

import re
from dataclasses import dataclass, field

import numpy as np

from fatigue_lib.errors import InputError, located
from fatigue_lib.inputs.tables.blocks import Table
from fatigue_lib.inputs.tables.columns import Heading
from fatigue_lib.inputs.tables.header import Header
from fatigue_lib.inputs.tables.headings import fits, meaning, size, words
from fatigue_lib.inputs.tables.kinds import KINDS, LOADS, unit_of
from fatigue_lib.inputs.tables.record import Options, Record, optional_fault
from fatigue_lib.inputs.tables.wording import LISTED, PHRASES, WORDS
from fatigue_lib.inputs.tables.workbooks import PERCENT
from fatigue_lib.inputs.units import is_unit

__all__: list[str] = []

# By library unit, the sign of a power of ten that makes no sense as part of a unit.
_UNLIKELY_POWERS = {"cycles": "-", "MPa": "-", "m/m": "", "m/cycle": ""}
_POWER = re.compile(r"(?:[x×*] ?10\^|[x×*] ?1e|10\^)\+?(-?)(\d+)(.*)", re.I)


@dataclass
class Scales:
    header: Header
    table: Table
    options: Options
    record: Record
    # By position, the size in library units of a column's bare number; None if each cell must state it.
    sizes: dict[int, float | None] = field(default_factory=dict)
    assumed: set[int] = field(default_factory=set)  # the stresses and strains that state no unit

    def of(self, numeric: list[tuple[str, Heading]]) -> dict[int, float | None]:
        for name, one in numeric:
            with located(f"column {one}" if one.text else one):
                self.sizes[one.position] = self._scale(name, one)
        self._no_bare_beside_other_units(numeric)
        self.record.unit_stated &= not self.assumed
        return self.sizes

    def _no_bare_beside_other_units(self, numeric: list[tuple[str, Heading]]) -> None:
        """Beside "Range (ksi)", a bare "Mean" is hardly in MPa. A modulus in GPa says nothing of the rest."""
        for name, bare in (pair for pair in numeric if pair[1].position in self.assumed):
            for other, one in numeric:
                if unit_of(other) == unit_of(name) and self.sizes[one.position] not in (1, 1000):
                    doubt = f"{bare} has no unit, and {one} is not in {unit_of(name)}"
                    if bare.text != name or name not in KINDS[self.header.kind].results:
                        raise InputError(f"{doubt}; state it with --unit {name} UNIT")
                    self.record.warn(f"{doubt}; it is taken as {unit_of(name)}.")

    def _scale(self, column: str, heading: Heading) -> float | None:
        target, option = unit_of(column), self.options.units.get(column, "")
        if "signal" in column:
            self.record.notes.append(f"The load is {heading}, as it stands.")
            self.record.unit_stated &= bool(heading.units or self.options.scale)
            return 1.0
        given = self._stated(column, heading)
        given = [option, *given] if option else given
        try:
            sizes = [size(unit, column) for unit in given]
        except InputError as error:
            if target == "law":
                raise
            fix = "write a known unit, or none, in its place"
            if all(map(is_unit, given)):
                fix = f"name the right column with --column {column} HEADING"
            if self.header.kind in LOADS and column != "count":
                fix += ", or give the MPa for each unit of the file with --scale NUMBER"
            raise optional_fault(column, f"{error}; {fix}", self.header.kind) from None
        if sizes and not np.allclose(sizes, sizes[0], atol=0):
            raise InputError(f"its unit is given as both {' and '.join(map(repr, dict.fromkeys(given)))}")
        if sizes and sizes[0] != 1 and target in ("m/m", "fraction") and PERCENT in self.header.page.doubts:
            raise InputError("cells shown as per cent cannot be told from others here; save the file as xlsx")
        # Bare numbers are library units in a card, and under a DataFrame's own column names.
        own = self.header.page.has_library_units and heading.text == column
        needed = target in LISTED["unit_needed"] and self.header.kind != "materials" and not own
        if needed and not sizes and self.header.kind == "crack_lengths" and column != "crack_length":
            return 1.0  # a load that is only checked for changes
        cells = self.table.columns[heading.position]
        in_cells = not sizes and isinstance(cells[0], str) and re.search(r"\d\s*[^\d\s.,eE^+-]", cells[0])
        how = f", in {given[0]}" if given else ""
        if not (sizes or target in ("", "cycles", "law")):
            how = ", in the unit of each cell" if in_cells or needed else f", taken as {target}"
        self.record.notes.append(f"The file's {heading} is read as {column}{how}.")
        if target in ("MPa", "m/m") and not (sizes or in_cells or own):
            self.assumed.add(heading.position)
        if sizes:
            return sizes[0]
        return None if needed else 1.0

    def _stated(self, column: str, heading: Heading) -> list[str]:
        """Return the units that the file gives to a column, but for those that the flags settle."""
        given = [unit for unit in heading.units if not PHRASES["no_unit"].fullmatch(unit)]
        given = given or self._units_in_notes(column)
        for unit in list(given):
            power = _POWER.fullmatch(unit)
            if power and power[1] == _UNLIKELY_POWERS.get(unit_of(column)):
                given.remove(unit)
                if column not in self.options.units:
                    turned = f"1e{'' if power[1] else '-'}{power[2]}{power[3]}"
                    raise InputError(
                        f"{unit!r} is unlikely as a unit. If the values were multiplied by it, as in "
                        f'handbooks, use --unit {column} "{turned}"'
                    )
            elif not is_unit(unit):
                if words(unit) & WORDS["qualifiers"] or "=" in unit:
                    raise InputError(f"{unit!r} says what it holds, not its unit; give it a plainer heading")
                # Beside a known unit, as in "Strain (Gauge 1) (%)", it describes a column that was chosen.
                parts = set(re.findall(r"[^\W\d]{3,}|\S*\d\d\S*", unit.casefold())) - {"strain"}
                is_aside = any(map(is_unit, given)) and not any(map(is_unit, parts))
                if is_aside and column in self.options.columns:
                    given.remove(unit)
        is_named_count = unit_of(column) == "cycles" and column in self.options.columns
        if is_named_count and PHRASES["hints_multiplier"].search(PHRASES["per"].sub("", heading.text)):
            given = list(filter(is_unit, given))
            if column not in self.options.units and all(size(unit, column) == 1 for unit in given):
                raise InputError(f"it may count in multiples; say so with --unit {column} 1e3, 1e6 or 1")
        return given

    def _units_in_notes(self, column: str) -> list[str]:
        """Return the units that a title or note gives to a column whose heading has none."""
        units, kind = [], self.header.kind
        for number, text in self.record.left_out[:400]:
            parts = re.split(r"[,;](?![^()]*\))|\bunits?\b\W*", text.lstrip("#/% "), flags=re.I)
            known = [meaning(re.sub(r"\s*[:=]\s*|\s+are\s+", " ", part.strip(" .")), kind) for part in parts]
            own = [unit for one in known if one and one.column == column for unit in one.units]
            units += [unit for unit in own if fits(unit, column) and not unit.isdigit()]
            other = PHRASES["other_stress_unit"].search(text) if unit_of(column) == "MPa" else None
            if other and not own and column not in self.options.units:
                raise InputError(
                    f"it has no unit, and row {number} speaks of {other[0]}; use --unit {column} UNIT"
                )
        return units
