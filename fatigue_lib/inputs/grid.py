"""A table's cells, sorted into columns and converted to library units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError, located, one_of, unknown
from fatigue_lib.inputs.cards import load_material
from fatigue_lib.inputs.headings import Heading, is_unit, match, quantity_of, score, settle
from fatigue_lib.inputs.kinds import BLANKS, KINDS, WORDS, squeezed
from fatigue_lib.inputs.material import Material
from fatigue_lib.inputs.numbers import cell_value, column_decimal, proven_decimal
from fatigue_lib.inputs.sheets import ALIGNED, SPACED, Row, Sheet, open_sheet
from fatigue_lib.inputs.units import factor
from fatigue_lib.quantities import QUANTITIES, Array

__all__: list[str] = []

_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|summe|mean|average|avg|median|st\.? ?dev|итого)\W*", re.I)
_UNIT_NEEDED = ("m", "m/cycle", "MPa√m")  # m and mm are both common, so neither is assumed


def open_table(
    path: Path, kind: str, chosen: Mapping[str, str], sheet: str | None, encoding: str | None
) -> Sheet:
    return open_sheet(path, lambda cells: score(match(cells, kind, chosen), kind), sheet, encoding)


def _text(cell: Any) -> str:
    return cell.strip() if isinstance(cell, str) else f"{cell:.15g}"


@dataclass
class Grid:
    """A table's cells by column, not yet converted."""

    kind: str
    numbers: list[int]
    cells: dict[str, list[Any]]
    scales: dict[str, float | None]
    decimals: dict[str, str]
    faults: dict[int, InputError]
    notes: list[str]
    warnings: list[str]

    @classmethod
    def read(
        cls,
        path: Path,
        kind: str,
        columns: Mapping[str, str] | None = None,
        units: Mapping[str, str] | None = None,
        sheet: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> "Grid":
        chosen, units = dict(columns or {}), dict(units or {})
        one_of("table kind", kind, KINDS)
        for column in chosen | units:
            one_of(f"{kind} column", column, KINDS[kind].columns)
        if decimal not in (None, ".", ","):
            raise InputError(f"decimal = {decimal!r} must be '.' or ','")
        source = open_table(path, kind, chosen, sheet, encoding)
        if not source.heading[1]:
            raise InputError("the file is empty")
        if kind == "materials" and not match(source.heading[1], kind, chosen):
            raise InputError("no row has card keys such as yield_strength as its headings")
        with located(f"row {source.heading[0]}"):
            headings, unused = settle(source.heading[1], kind, chosen)
        grid = cls(kind, [], {column: [] for column in headings}, {}, {}, {}, [], [])
        stated = grid._collect(source, headings)
        numeric = {column: quantity for column in headings if (quantity := quantity_of(column))}
        proven = decimal or proven_decimal(grid.cells[column] for column in numeric)
        for column, quantity in numeric.items():
            grid.decimals[column] = column_decimal(grid.cells[column], quantity, proven, source.delimiter)
            with located(f"column {headings[column].text!r}"):
                grid._set_unit(column, headings[column], stated.get(column, ""), units.get(column, ""))
        ignored = f"These columns are not used: {', '.join(unused)}." if unused else ""
        grid.warnings += filter(None, [ignored, source.note])
        return grid

    def _collect(self, source: Sheet, headings: dict[str, Heading]) -> dict[str, str]:
        """Gather the data rows, and return the units of a units row if there is one."""
        titles = source.heading[1]
        width = max(position for position, cell in enumerate(titles) if _text(cell)) + 1
        stated: dict[str, str] = {}
        for row in source.rows:
            number, cells = row
            if cells == titles or _is_blank_or_comment(cells, headings):
                continue
            fault = _misfit(row, width, len(titles), source.delimiter) or _summary_row(row)
            cells += [""] * (width - len(cells))
            if not (self.numbers or stated or fault) and (stated := _units_row(cells, headings)):
                continue
            if fault and self.kind != "materials":
                raise fault
            if fault:
                self.faults[len(self.numbers)] = fault
            self.numbers.append(number)
            for column, heading in headings.items():
                self.cells[column].append(cells[heading.position])
        if not self.numbers:
            raise InputError("there are no rows under the headings")
        return stated

    def _set_unit(self, column: str, heading: Heading, stated: str, option: str) -> None:
        target = QUANTITIES[quantity_of(column) or column].unit
        given = [unit for unit in (option, heading.unit, stated) if unit.strip("-–")]
        if option:  # it may stand in for a spelling that is not understood, but not contradict one that is
            given = [option, *(unit for unit in given[1:] if is_unit(unit, column))]
        try:
            sizes = [factor(unit, target) for unit in given]
        except InputError as error:
            raise InputError(
                f"{error}; state a unit like {target or '1'} with --unit {column} UNIT"
            ) from None
        if sizes and not np.allclose(sizes, sizes[0], atol=0):
            raise InputError(f"its unit is given as both {' and '.join(map(repr, given))}")
        # A card's bare numbers are library units.
        needed = target in _UNIT_NEEDED and self.kind != "materials"
        self.scales[column] = sizes[0] if sizes else None if needed else 1.0
        assumed = "" if needed or target in ("", "cycles", "law") else f", taken as {target}"
        self.notes.append(f"{column} is {heading.text!r}" + (f", in {given[0]}." if given else f"{assumed}."))

    def _value(self, column: str, index: int) -> float:
        cell, target = self.cells[column][index], QUANTITIES[quantity_of(column) or column].unit
        try:
            return cell_value(cell, self.decimals[column], target, self.scales[column])
        except InputError as error:
            cause = str(error)
            if not _text(cell):
                if column in BLANKS.get(self.kind, {}):
                    return BLANKS[self.kind][column]
                cause = "the cell is empty; fill it in or remove the row"
            elif self.scales[column] is None and "no unit" in cause:
                example = target.replace("m", "mm") if "√" not in target else target
                cause += f"; add it to the heading, as in [{example}], or use --unit {column} UNIT"
            raise InputError(f"row {self.numbers[index]}, {column}: {cause}") from None

    def column(self, column: str) -> Array | list[Any]:
        if quantity := quantity_of(column):
            values = np.array([self._value(column, index) for index in range(len(self.numbers))])
            for index in np.flatnonzero(~QUANTITIES[quantity].accepts(values)):
                if _text(self.cells[column][index]):
                    raise InputError(
                        f"row {self.numbers[index]}: {QUANTITIES[quantity].refusal(column, values[index])}"
                    )
            return values
        texts = [_text(cell) for cell in self.cells[column]]
        if column == "specimen" and not all(texts):  # merged cells, or a name on a specimen's first row only
            return pd.Series(texts).replace("", None).ffill().fillna("").tolist()
        if column not in WORDS:
            return texts
        meanings = {text: WORDS[column].get(squeezed(text)) for text in dict.fromkeys(texts)}
        for text, meaning in meanings.items():
            with located(f"row {self.numbers[texts.index(text)]}"):
                if meaning is None and squeezed(text) == "torsion":
                    raise InputError("loading 'torsion' is ambiguous; write torsion_tube or torsion_solid")
                if meaning is None:
                    raise unknown(
                        column,
                        text,
                        ["yes", "no"]
                        if column == "runout"
                        else map(str, dict.fromkeys(WORDS[column].values())),
                    )
        return [meanings[text] for text in texts]

    def name(self, index: int) -> str:
        return ("name" in self.cells and _text(self.cells["name"][index])) or f"row {self.numbers[index]}"

    def material(self, index: int) -> Material:
        if index in self.faults:
            raise self.faults[index]
        card = {
            column: self._value(column, index) if quantity_of(column) else _text(cells[index])
            for column, cells in self.cells.items()
            if _text(cells[index])
        }
        with located(f"row {self.numbers[index]}"):
            return load_material(card | {"name": self.name(index)})


def _is_blank_or_comment(cells: list[Any], headings: dict[str, Heading]) -> bool:
    first = _text(cells[0]) if cells else ""
    if first in ("", "-"):
        return all(_text(cell) in ("", "-") for cell in cells)
    if not first.startswith(("#", "//")):
        return False
    if re.match(r"#(N/A|[A-Z/0]+[!?])$", first):  # a spreadsheet error is data
        return False
    labelled = any(heading.position == 0 and not quantity_of(column) for column, heading in headings.items())
    names_a_specimen = labelled and re.match(r"#\d", first) and any(map(_text, cells[1:]))  # as "#3" may
    return not names_a_specimen


def _misfit(row: Row, width: int, titles: int, delimiter: str) -> InputError | None:
    """Return the error for a row whose cells cannot be matched with the headings."""
    number, cells = row
    short = delimiter in (ALIGNED, SPACED) and len(cells) < width
    if short or (delimiter and len(cells) > titles and any(map(_text, cells[width:]))):
        fix = "use semicolons with decimal commas" if delimiter == "," else "give every row one cell a column"
        return InputError(f"row {number} has {len(cells)} cells under {width} headings; {fix}")
    return None


def _summary_row(row: Row) -> InputError | None:
    """Return the error for a row of totals or means, which would otherwise pass as a test."""
    number, cells = row
    if _SUMMARY.fullmatch(_text(cells[0])):
        return InputError(
            f"row {number}, {_text(cells[0])!r}, sums up other rows; remove it or start it with #"
        )
    return None


def _units_row(cells: list[Any], headings: dict[str, Heading]) -> dict[str, str]:
    """Return a row's units by column, or nothing if the row holds data."""
    texts = {
        column: _text(cells[heading.position]) for column, heading in headings.items() if quantity_of(column)
    }
    units = {column: re.sub(r"^[\[(](.*)[\])]$", r"\1", text) for column, text in texts.items()}
    worded = {column: unit for column, unit in units.items() if unit.strip("-–")}
    numeric = any(
        re.match(r"[-+−]?[.,]?\d(?!/[a-zμµ])", unit) and unit == texts[column] != "1"
        for column, unit in worded.items()
    )
    if numeric:
        return {}
    return units if any(unit != "1" and is_unit(unit, column) for column, unit in worded.items()) else {}
