"""Step 4, convert: each column's cells as numbers in library units, or as words."""

import re
from functools import cache
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.tables import outcomes
from fatigue_lib.inputs.tables.blocks import Table
from fatigue_lib.inputs.tables.columns import Found, Heading
from fatigue_lib.inputs.tables.header import Header
from fatigue_lib.inputs.tables.headings import size
from fatigue_lib.inputs.tables.kinds import KINDS, allowed, quantity_of, unit_of
from fatigue_lib.inputs.tables.numbers import (
    Cells,
    each,
    number_and_unit,
    plain_numbers,
    proven_decimal,
    text_of,
)
from fatigue_lib.inputs.tables.record import Options, Record, optional_fault
from fatigue_lib.inputs.tables.scales import Scales
from fatigue_lib.inputs.tables.wording import LISTED
from fatigue_lib.inputs.tables.workbooks import ERRORS, NEVER_CALCULATED
from fatigue_lib.inputs.text import printable, unguarded
from fatigue_lib.quantities import Array

__all__: list[str] = []


class Converter:
    """Turns the cells under each heading into values."""

    def __init__(self, header: Header, found: Found, table: Table, options: Options, record: Record) -> None:
        self.header, self.found, self.table, self.options, self.record = header, found, table, options, record
        self.kind, self.chosen = header.kind, options.columns
        numeric = [(name, one) for name, ones in found.items() if quantity_of(name) for one in ones]
        proven = proven_decimal(table.columns[one.position] for _, one in numeric)
        if table.decimal and proven != table.decimal:
            proven = table.decimal if proven == "" else None
        self.comments: set[int] = set()  # the other columns in which run-outs were found
        self.proven = options.decimal or proven
        self.scales = Scales(header, table, options, record).of(numeric)

    def unused(self) -> list[tuple[Heading, Cells]]:
        return [(one, self.table.columns[one.position]) for one in self.header.unused(self.found)]

    def decimal(self, column: str, cells: Cells) -> str:
        """Return one column's decimal mark, or "" where a cell such as 1,234 has to be refused."""
        if self.proven is None:
            return proven_decimal([cells]) or ""
        if self.proven or cells.dtype != object:
            return self.proven
        texts = [cell for cell in cells if isinstance(cell, str) and cell.strip("0 ")]
        counted, delimiter = unit_of(column) == "cycles", self.header.page.delimiter
        if delimiter == ",":
            return "" if counted and any("." in cell for cell in texts) else "."
        # Nothing proves the mark. The usual one holds if every cell has it, unless the column counts cycles.
        usual = "," if delimiter == ";" else "."
        return usual if not counted and all(usual in cell for cell in texts) else ""

    def value(self, column: str, heading: Heading, cell: Any, decimal: str) -> float:
        if NEVER_CALCULATED in text_of(cell):
            raise InputError(f"{cell!r} has no value; open the workbook, recalculate it and save it")
        number, unit = number_and_unit(text_of(cell), decimal) if isinstance(cell, str) else (cell, "")
        if re.match(r"(-|to|\.\.+)\s*-?[\d.]", unit):
            raise InputError(f"{cell!r} is a span; write one number, such as the upper edge of a class")
        if unit and "signal" in column:
            raise InputError(f"{cell!r} has a unit of its own, but a scale is for bare numbers")
        if unit:
            return number * size(unit, column)
        if (scale := self.scales[heading.position]) is None:
            example = "um" if column in ("sqrt_area", "diameter") else LISTED["unit_needed"][unit_of(column)]
            raise InputError(f"no unit is given; put [{example}] in the heading, or use --unit {column} UNIT")
        return number * scale

    def numbers(self, column: str, heading: Heading, cells: Cells, rows: Cells) -> Array:
        decimal, scale = self.decimal(column, cells), self.scales[heading.position]
        with np.errstate(over="ignore"):
            values = plain_numbers(cells, decimal) * (np.nan if scale is None else scale)
        rest = np.flatnonzero(np.isnan(values))
        empty = np.zeros(len(cells), bool)
        empty[rest] = each(lambda cell: text_of(cell) == "", cells[rest])
        blank = KINDS[self.kind].blanks.get(column)
        rest = rest if blank is None else rest[~empty[rest]]
        value = cache(lambda cell: self.value(column, heading, cell, decimal))
        for at in rest:
            try:
                if empty[at]:
                    raise optional_fault(column, "the cell is empty; fill it in or remove the row", self.kind)
                values[at] = value(cells[at])
            except InputError as error:
                raise InputError(f"row {rows[at]}, {column}: {error}") from None
        check_range(column, values[~empty], rows[~empty], kind=self.kind)
        if empty.any():
            self.trust_empty_cells(column)
            values[empty] = blank
        return values

    def trust_empty_cells(self, column: str) -> None:
        if ERRORS in self.header.page.doubts:
            raise InputError(f"an empty {column} cell cannot be told from an error; save the file as xlsx")

    def columns(self, headings: dict[str, Heading], keep: Any = slice(None)) -> dict[str, Cells]:
        """Return the values under `headings` in the rows that `keep` selects."""
        rows, values = self.table.rows[keep], {}
        tested = "runout" in KINDS[self.kind].columns
        marked = np.zeros(len(rows), bool)
        for column, heading in headings.items():
            cells = self.table.columns[heading.position][keep]
            if tested and column in ("cycles", "reversals"):
                cells, own = outcomes.without_marks(cells, rows, [text for _, text in self.record.left_out])
                marked |= own
            if quantity_of(column):
                values[column] = self.numbers(column, heading, cells, rows)
                continue
            self.record.notes.append(f"The file's {heading} is read as {column}.")
            if column == "outcome" and each(outcomes.is_answer, cells).any():
                values[column] = cells  # its sense is found once the lives are known
            elif column in ("runout", "failed", "outcome"):
                values["runout"] = outcomes.flags(column, cells, rows)
            elif column == "loading":
                values[column] = outcomes.loadings(cells, rows, self.kind)
            else:
                values[column] = labels(cells, column)
        if "outcome" in values:
            lives = values.get("cycles", values.get("reversals", np.zeros(len(rows))))
            values["runout"] = outcomes.by_lives(values.pop("outcome"), lives, headings["outcome"].text)
            self.record.notes.append(f"The run-outs are the long lives of {headings['outcome']}.")
        if tested:
            self._runouts(values, marked, rows)
        return values

    def _runouts(self, values: dict[str, Cells], marked: Cells, rows: Cells) -> None:
        """Join the run-outs of the flag column, of marked lives, of captions and of comments."""
        said = {"the marks on their lives": marked}
        if {"cycles", "reversals"} & set(values) and "runout" not in self.options.columns:
            kept, captions = np.searchsorted(self.table.rows, rows), self.table.captions
            under = [block for block, text in enumerate(captions) if block and outcomes.says_runout(text)]
            said["the caption above them"] = np.isin(self.table.blocks[kept], under)
            for one, cells in self.unused():
                if cells.dtype == object:
                    said[str(one)] = outcomes.in_comments(cells[kept], rows, str(one), "runout" not in values)
                    if said[str(one)].any():
                        self.comments.add(one.position)
            hints = [note for _, note in self.record.left_out if outcomes.hints_runout(note)]
            if hints and "runout" not in values and not np.any(list(said.values())):
                self.record.warn(
                    f"{hints[0][:80]!r} speaks of run-outs, but every row counts as a failure; mark them in "
                    "a runout column."
                )
        marked = np.any(list(said.values()), axis=0)
        if places := " and ".join(place for place, own in said.items() if own.any()):
            besides = " The column of outcomes marks run-outs too." if "runout" in values else ""
            self.record.notes.append(f"By {places}, {marked.sum():,} of the tests ran out.{besides}")
        if "runout" in values:
            for at in np.flatnonzero(marked & (values["runout"] == 0))[:1]:
                raise InputError(f"row {rows[at]} is marked both as a failure and as a run-out; correct one")
            if np.isnan(values["runout"]).any():
                self.trust_empty_cells("runout")
            values["runout"] = marked | (values["runout"] == 1)
        elif places:
            values["runout"] = marked


def labels(cells: Cells, column: str) -> Cells:
    if column == "time":
        return cells
    texts = np.array(list(map(text_of, cells.tolist())), object)
    if "'" in (joined := "".join(texts)) or not joined.isprintable():  # seldom, and slow on a long list
        texts = each(lambda text: printable(unguarded(text)), texts, object)
    if column in ("specimen", "series"):  # merged cells, dittos, or a name on a specimen's first row only
        texts = each(lambda text: normalize("NFC", text), texts, object)  # é, however it was typed
        named = pd.Series(texts, dtype=object).where((texts != "") & (texts != '"'))
        return named.ffill().to_numpy(object, na_value="")
    return texts


def check_range(column: str, values: Array, rows: Cells, origin: str = "", kind: str = "") -> None:
    quantity = allowed(column, kind)
    for at in np.flatnonzero(~quantity.accepts(values))[:1]:
        value = f"{values[at]:g}{quantity.suffix}"
        refusal = f"{column} = {value} is outside the allowed range {quantity.allowed}"
        if origin:
            refusal += f"; it is {origin}"
        elif (hinted := str(quantity.refusal(column, values[at]))) != refusal:
            refusal = f"{hinted} Say so in the heading or with --unit {column} UNIT"
        raise InputError(f"row {rows[at]}: {refusal}")
