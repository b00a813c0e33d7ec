"""Step 4, convert: the unit of each column, from its heading, the notes and the flags."""

import re

import numpy as np

from fatigue_lib.errors import InputError, located
from fatigue_lib.inputs.tables.blocks import Table
from fatigue_lib.inputs.tables.columns import Heading
from fatigue_lib.inputs.tables.header import Header
from fatigue_lib.inputs.tables.headings import QUALIFIERS, fits, meaning, size, words
from fatigue_lib.inputs.tables.kinds import BLANKS, KINDS, LOADS, unit_of
from fatigue_lib.inputs.tables.record import NONE, Options, Record, flag
from fatigue_lib.inputs.tables.workbooks import PERCENT
from fatigue_lib.inputs.units import is_unit

__all__: list[str] = []

# The units that are never assumed, each with an example: m and mm are both common, as are N and kN.
UNIT_NEEDED = {
    "N·m": "Nm",
    "m": "mm",
    "m²": "um2",
    "m³": "mm3",
    "N": "kN",
    "m/cycle": "mm/cycle",
    "MPa√m": "MPa√m",
}
_OTHER_STRESS_UNIT = re.compile(r"(?<![\d.])(?<!\d )\b(ksi|k?psi|kgf/mm\S*|kpa|pa)\b", re.I)
_NO_UNIT = re.compile(r"units?(\^?[23])?|a\.? ?u\.?|\?+", re.I)  # what an uncalibrated program writes


class Scales:
    """By position, the size in library units of a column's bare number; None if each cell must state it."""

    def __init__(
        self,
        header: Header,
        numeric: list[tuple[str, Heading]],
        table: Table,
        options: Options,
        record: Record,
    ) -> None:
        self.header, self.table, self.options, self.record = header, table, options, record
        self.sizes: dict[int, float | None] = {}
        self.assumed: set[int] = set()  # the stresses and strains that state no unit
        for name, one in numeric:
            with located(f"column {one}" if one.text else one):
                self.sizes[one.position] = self._scale(name, one)
        self._no_bare_beside_other_units(numeric)
        record.unit_stated = not self.assumed

    def _no_bare_beside_other_units(self, numeric: list[tuple[str, Heading]]) -> None:
        """Beside "Range (ksi)", a bare "Mean" is hardly in MPa. A modulus in GPa says nothing of the rest."""
        for name, bare in (pair for pair in numeric if pair[1].position in self.assumed):
            for other, one in numeric:
                if unit_of(other) == unit_of(name) and self.sizes[one.position] not in (1, 1000):
                    doubt = f"{bare} has no unit, and {one} is not in {unit_of(name)}"
                    if bare.text != name or name not in KINDS[self.header.kind].results:
                        raise InputError(f"{doubt}; state it with --unit {name} UNIT")
                    self.record.warnings.append(f"{doubt}; it is taken as {unit_of(name)}.")

    def _scale(self, column: str, heading: Heading) -> float | None:
        target, option = unit_of(column), self.options.units.get(column, "")
        if "signal" in column:
            self.record.notes.append(f"The load is {heading}, as it stands.")
            return 1.0
        given = [unit for unit in heading.units if not _NO_UNIT.fullmatch(unit)] or self._units_in_notes(
            column
        )
        for unit in [unit for unit in given if not is_unit(unit)]:
            if words(unit) & QUALIFIERS or "=" in unit:
                raise InputError(f"{unit!r} says what it holds, not its unit; give it a plainer heading")
            # Beside a known unit, as in "Strain (Extensometer 1) (%)", it describes a column that was chosen.
            parts = set(re.findall(r"[^\W\d]{3,}|\S*\d\d\S*", unit.casefold())) - {"strain"}
            if column in self.options.columns and any(map(is_unit, given)) and not any(map(is_unit, parts)):
                given.remove(unit)
        try:
            sizes = [size(unit, column) for unit in filter(None, [option, *given])]
        except InputError as error:
            fix = "write a known unit, or none, in its place"
            if all(map(is_unit, filter(None, [option, *given]))):
                fix = f"name the right column with --column {column} HEADING"
            if self.header.kind in LOADS and column != "count":
                fix += ", or give the MPa for each unit of the file with --scale NUMBER"
            if not any(column in group for group in KINDS[self.header.kind].required):
                fix += f", or leave it out with {flag(column, NONE)}"
            raise InputError(f"{error}" + ("" if target == "law" else f"; {fix}")) from None
        given = [option, *given] if option else given
        if sizes and not np.allclose(sizes, sizes[0], atol=0):
            raise InputError(f"its unit is given as both {' and '.join(map(repr, dict.fromkeys(given)))}")
        if sizes and sizes[0] != 1 and target in ("m/m", "fraction") and PERCENT in self.header.page.doubts:
            raise InputError("cells shown as per cent cannot be told from others here; save the file as xlsx")
        # Bare numbers are library units in a card, and under a DataFrame's own column names.
        own = self.header.page.has_library_units and heading.text == column
        needed = target in UNIT_NEEDED and self.header.kind != "materials" and not own
        if needed and not sizes and self.header.kind == "crack_lengths" and column in BLANKS["crack_lengths"]:
            return 1.0  # a load that is only checked for changes
        cells = self.table.columns[heading.position]
        in_cells = not sizes and isinstance(cells[0], str) and re.search(r"\d\s*[^\d\s.,eE^+-]", cells[0])
        how = f", in {given[0]}" if given else ""
        if not (sizes or target in ("", "cycles", "law")):
            how = ", in the unit of each cell" if in_cells or needed else f", taken as {target}"
        self.record.notes.append(f"{column} is {heading}{how}.")
        if target in ("MPa", "m/m") and not (sizes or in_cells or own):
            self.assumed.add(heading.position)
        if sizes:
            return sizes[0]
        return None if needed else 1.0

    def _units_in_notes(self, column: str) -> list[str]:
        """Return the units that a title or note gives to a column whose heading has none."""
        units, kind = [], self.header.kind
        for number, text in self.record.left_out[:400]:
            parts = re.split(r"[,;](?![^()]*\))|\bunits?\b\W*", text.lstrip("#/% "), flags=re.I)
            known = [meaning(re.sub(r"\s*[:=]\s*|\s+are\s+", " ", part.strip(" .")), kind) for part in parts]
            own = [unit for one in known if one and one.column == column for unit in one.units]
            units += [unit for unit in own if fits(unit, column) and not unit.isdigit()]
            other = _OTHER_STRESS_UNIT.search(text) if unit_of(column) == "MPa" else None
            if other and not own and column not in self.options.units:
                raise InputError(
                    f"it has no unit, and row {number} speaks of {other[0]}; "
                    f"state it with --unit {column} UNIT"
                )
        return units
