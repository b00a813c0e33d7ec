"""Step 2, find the blocks: tell the rows of data from comments, repeated headings and notes."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.tables.columns import Found, Title, match, score
from fatigue_lib.inputs.tables.header import Header, is_comment, is_units_row
from fatigue_lib.inputs.tables.kinds import KINDS, LABELS, quantity_of
from fatigue_lib.inputs.tables.numbers import NO_VALUE, Cells, each, has_number, is_number, text_of
from fatigue_lib.inputs.tables.pages import Body, FramePage
from fatigue_lib.inputs.tables.record import Options, Record, joined, listed
from fatigue_lib.inputs.tables.wording import PHRASES
from fatigue_lib.inputs.text import printable

__all__: list[str] = []

_DATA, _EMPTY, _HEADING, _NOTE = range(4)


@dataclass
class Table:
    """The rows of data. A block is the rows under one repeat of the headings, or under one caption."""

    rows: Cells
    columns: list[Cells]
    blocks: Cells  # the number of each row's block, from 0
    captions: list[str]  # by block, the text that stands above it
    faults: dict[int, InputError]  # by index; only a table of materials goes on with any
    decimal: str

    def blocks_of(self, rows: Cells) -> Cells:
        return self.blocks[np.searchsorted(self.rows, rows)]


def find_rows(header: Header, found: Found, options: Options, record: Record) -> Table:
    numeric = {one.position: bool(quantity_of(name)) for name, ones in found.items() for one in ones}
    body = header.page.body(header.after, len(header.titles), numeric, options.decimal)
    sorter = _Sorter(header, found, body)
    kinds = sorter.sort()
    record.left_out += [(number, _line(cells)) for number, cells in header.above]
    for number, cells in header.above:
        is_data = len(cells) == len(header.titles) and 2 * sum(map(is_number, cells)) > len(cells)
        if is_data and not is_comment(cells):
            record.warn(f"Numbers above the table are left out, from row {number}: {_line(cells)}.")
            break
    notes = [(int(at), _line(sorter.cells(at))) for at in np.flatnonzero(kinds == _NOTE)]
    record.left_out += [(int(body.numbers[at]), text) for at, text in notes]
    keep = kinds == _DATA
    if not keep.any():
        raise InputError("there are no rows under the headings")
    before = np.cumsum(keep)  # at any other row, the index of the next row of data
    starts = np.zeros(before[-1] + 1, int)
    starts[before[kinds >= _HEADING]] = 1
    starts[0] = 0
    blocks = np.cumsum(starts)
    captions = [_first_caption([cells for _, cells in header.above]), *[""] * blocks[-2]]
    for at, text in notes:
        if before[at] < before[-1]:
            captions[blocks[before[at]]] += f"\n{text}"
    if doubtful := sorted(sorter.doubtful):
        rows = joined(body.numbers[doubtful], 12)
        texts = listed((_line(sorter.cells(at)) for at in doubtful[:3]), 3)
        record.omit(f"These rows are not data and are left out: {rows} ({texts}).")
    faults = {int(before[at]) - 1: fault for at, fault in sorted(sorter.faults.items())}
    if faults and header.kind != "materials":
        raise next(iter(faults.values()))
    columns = body.columns if keep.all() else [cells[keep] for cells in body.columns]
    hashed = ("\n" + "\n".join(map(str, columns[0]))).count("\n#") if columns[0].dtype == object else 0
    if 0 < hashed < len(columns[0]):
        record.warn(
            f"The rows whose id starts with # ({hashed:,}) are read as data; "
            "start a row with // to leave it out."
        )
    if hidden := sorted(header.page.hidden.intersection(body.numbers[keep].tolist())):
        record.warn(
            "These rows are hidden or filtered out in the sheet, but are read as data: "
            f"{joined(hidden, 12)}. Delete a row to leave it out."
        )
    return Table(body.numbers[keep], columns, blocks[:-1], captions, faults, body.decimal)


def _first_caption(above: list[list[Any]]) -> str:
    """Return the text above the headings. A small table of conditions has its names over its values."""
    tables = [rows for rows in pairwise(above) if len(rows[0]) == len(rows[1]) > 1]
    pairs = [list(pair) for rows in tables for pair in zip(*rows, strict=True)]
    named = [[name, value] for name, value in pairs if has_number(value) and not has_number(name)]
    return "\n".join(map(_line, above + named))


def _line(cells: list[Any]) -> str:
    return printable(", ".join(filter(None, map(text_of, cells))))[:200]


class _Sorter:
    """Rows with a number in each needed column are data. The few others are looked at one by one."""

    def __init__(self, header: Header, found: Found, body: Body) -> None:
        self.header, self.body = header, body
        numeric = {name: ones for name, ones in found.items() if quantity_of(name)}
        self.numeric = [one.position for ones in numeric.values() for one in ones]
        needed = [ones for name, ones in numeric.items() if name not in KINDS[header.kind].blanks]
        self.needed = [one.position for ones in needed for one in ones]
        self.ids = [found[name][0].position for name in (*LABELS, "name") if name in found]
        self.headings = {_trimmed(cells) for _, cells in header.rows}
        self.faults: dict[int, InputError] = {}
        self.doubtful: set[int] = set()

    def cells(self, at: Any) -> list[Any]:
        return self.body.misfits.get(at) or [column[at] for column in self.body.columns]

    def _odd(self) -> list[int]:
        columns = self.body.columns
        odd = np.full(len(self.body.numbers), self.header.kind == "materials")
        odd[list(self.body.misfits)] = True
        for at in self.needed:
            odd |= ~each(has_number, columns[at]) if columns[at].dtype == object else np.isnan(columns[at])
        for labels in (columns[at] for at in {0, *self.ids} if at not in self.needed):
            if labels.dtype == object and PHRASES["odd_label"].search("\n" + "\n".join(map(str, labels))):
                odd |= each(lambda cell: bool(PHRASES["odd_label"].match(f"\n{cell}")), labels)
        return np.flatnonzero(odd).tolist()

    def sort(self) -> Cells:
        kinds = np.full(len(self.body.numbers), _DATA)
        odd, unsure = self._odd(), []
        empty = np.all([each(lambda cell: not text_of(cell), cells[odd]) for cells in self.body.columns], 0)
        for at, is_empty in zip(odd, empty.tolist(), strict=True):
            kinds[at] = kind = _EMPTY if is_empty and at not in self.body.misfits else self._plain_kind(at)
            if kind == _DATA:
                unsure.append(at)
        # Notes stand under a table or before its headings come again, so each run is judged from its end.
        follows = {len(kinds): _NOTE}
        for at in reversed(odd):
            follows[at] = _HEADING if kinds[at] == _HEADING else follows.get(at + 1, _DATA)
        apart: set[int] = set()
        for at in odd:
            if kinds[at] == _DATA and self._is_note(at, follows[at], at - 1 in apart):
                kinds[at] = _NOTE
                if follows[at] != _HEADING:
                    self.doubtful.add(at)
            if kinds[at] != _DATA:
                apart.add(at)
        for at in unsure:
            if kinds[at] == _DATA:
                self._check(at)
        if isinstance(self.header.page, FramePage) and len(self.body.columns) == 1:
            kinds[:] = _DATA
        elif self.header.kind == "history" and len(self.body.columns) == 1 and (kinds == _DATA).any():
            first, last = np.flatnonzero(kinds == _DATA)[[0, -1]]
            gaps = np.flatnonzero(kinds[first:last] == _EMPTY) + first
            kinds[gaps] = _DATA  # a missing reading, which is refused as such
        return kinds

    def _plain_kind(self, at: int) -> int:
        cells = self.cells(at)
        texts = _trimmed(cells)
        if all(text in ("", "-") for text in texts) or re.fullmatch(r"[-=_*+|:` ]{3,}", "".join(texts)):
            return _EMPTY
        if texts in self.headings:
            return _HEADING
        if is_comment(cells) and not isinstance(self.header.page, FramePage):
            numbers = [one < len(cells) and has_number(cells[one]) for one in self.needed]
            filled = any(numbers) and 0 not in self.numeric and (at not in self.body.misfits or all(numbers))
            summary = PHRASES["summary"].fullmatch(texts[0].lstrip("#/ "))
            prose = len(texts[0].lstrip("# ").split()) > 2 or (" " in texts[0] and not all(numbers))
            if filled and texts[0][0] == "#" and not summary and not prose:
                return _DATA
            if any(numbers):
                self.doubtful.add(at)
            return _NOTE
        return _DATA

    def _is_note(self, at: int, follows: int, apart: bool) -> bool:
        cells = self.cells(at)
        texts = [text for text in map(text_of, cells) if text]
        numbers = sum(one < len(cells) and has_number(cells[one]) for one in self.needed)
        if is_number(texts[0]) or NO_VALUE.fullmatch(texts[0]) or is_comment(cells):
            return False
        self._refuse_other_heading(at, cells)
        used = [text_of(cells[one]) for one in (0, *self.ids, *self.numeric) if one < len(cells)]
        is_unread = not any(used) and not any(map(has_number, texts))
        if at == 0 and (is_unread or all(map(PHRASES["sampling"].fullmatch, texts))):
            return True  # more headings, which say nothing of the columns that are read
        if has_number(texts[0]) and len(texts[0].split()) < 3:
            return False
        if self.header.kind == "materials":
            return apart and len(texts) == 1 and follows == _NOTE and len(texts[0].split()) > 2
        if follows == _HEADING and (apart or texts[0].endswith(":")):
            return numbers < len(self.needed) or texts[0].endswith(":")
        has_id = any(one < len(cells) and text_of(cells[one]) for one in self.ids)
        named = has_id and len(texts[0].split()) < 3
        if follows == _DATA:  # a caption
            lone = len(texts) == 1 or (at in self.body.misfits and not numbers)
            return lone and len(self.body.columns) > 1 and not numbers and (apart or not named)
        if not numbers:
            missing = any(NO_VALUE.fullmatch(text) for text in texts)
            return apart or not (named or missing or len(self.body.columns) == 1)
        # "Yield, 420" under ids that have digits, as this name has not.
        digits = [bool(re.search(r"\d", text)) for text in (text_of(self.body.columns[0][0]), texts[0])]
        constant = numbers == 1 < len(self.needed) and len(texts) < 4 and digits == [True, False]
        expected = len(self.needed) + 1 if 0 in self.numeric else len(self.needed)
        return apart and (constant or 2 * numbers < expected)

    def _refuse_other_heading(self, at: int, cells: list[Any]) -> None:
        kind = self.header.kind
        if any(map(is_number, cells)) or kind == "materials":
            return
        found = match([Title(text_of(cell), "") for cell in cells], kind, {})
        known = sum(ones[0].named for ones in found.values())
        units = is_units_row(cells) and len(cells) == len(self.body.columns) and any(_trimmed(cells)[1:])
        if (score(found, kind)[0] == len(KINDS[kind].required) and known) or units:
            raise InputError(
                f"row {self.body.numbers[at]} starts a table with other headings or units "
                f"({_line(cells)[:80]}); give each table a file of its own"
            )

    def _check(self, at: int) -> None:
        cells, number = self.cells(at), self.body.numbers[at]
        labels = [text_of(cells[one]) for one in (0, *self.ids) if one < len(cells)]
        if at in self.body.misfits:
            commas = self.header.page.delimiter == ","
            fix = "use semicolons with decimal commas" if commas else "give every row one cell a column"
            width = len(self.body.columns)
            self.faults[at] = InputError(f"row {number} has {len(cells)} cells under {width} headings; {fix}")
        elif summary := [text for text in labels if PHRASES["summary"].fullmatch(text)]:
            fix = "remove it or start it with //"
            self.faults[at] = InputError(f"row {number}, {summary[0]!r}, sums up other rows; {fix}")


def _trimmed(cells: list[Any]) -> tuple[str, ...]:
    texts = [text_of(cell) for cell in cells]
    while texts and not texts[-1]:
        texts.pop()
    return tuple(texts)
