"""Step 1, decode: a text file or a DataFrame as pages of cells.

A text file gives one page for each delimiter that it might have; the headings decide between them.
"""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.tables.numbers import NO_VALUE, Cells, is_number, proven_decimal, text_of
from fatigue_lib.inputs.text import decode

__all__: list[str] = []

MAX_ROWS, MAX_COLUMNS, MAX_LINE, MAX_CELLS = 2_000_000, 2000, 100_000, 50_000_000
GARBLED = "If the text looks garbled, name its code page, as with --encoding gbk"
HEAD_ROWS = 200  # how far down the headings may stand
ALIGNED, SPACED = "aligned", "spaced"  # columns apart by two or more spaces, or by any
# A unit in brackets, or after a comma, stays with its heading.
_GAPS = {ALIGNED: re.compile(r"\s{2,}|\t"), SPACED: re.compile(r"(?<!,)\s+(?![\s\[(])|(?<=[\])])\s+")}
_FIGURE = re.compile(r"(?<![\w^/.(\[-])-?\d[\d.,]*(?:[eE][-+]?\d+)?(?![\w^/])")
_COMMENTED = re.compile(r"([-+\d.,;|eE\s]*[\d.])[ \t]+((?:#|//)[^\t]*)")
_NUMBERED_ROWS = 40  # how many rows that hold a figure are tried as headings
_QUOTED_LINES = 30  # the most that one quoted cell may span

Row: TypeAlias = tuple[int, list[Any]]  # the number that an editor shows, and the cells


class Body(NamedTuple):
    """The rows under the headings, by column."""

    numbers: Cells
    columns: list[Cells]
    misfits: dict[int, list[Any]]  # by index, the rows whose cells cannot be matched with the headings
    decimal: str = ""  # the mark with which text has already become floats


def check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS + 1:
        raise InputError(f"the file has {rows:,} rows; the limit is 2 million rows")
    if columns > MAX_COLUMNS:
        raise InputError(f"the table has {columns:,} columns; the limit is {MAX_COLUMNS:,} columns")
    if rows * columns > MAX_CELLS:
        raise InputError(f"the table has {rows * columns:,} cells; the limit is 50 million cells")


@dataclass
class Page:
    """A sheet of a workbook, and the base of the other pages."""

    content: Any
    delimiter: str = ""
    sheet: str = ""
    remark: str = ""  # what had to be assumed to get these cells
    advice: str = ""  # what to add to an error
    doubts: set[str] = field(default_factory=set)  # see workbooks
    # By row: the columns merged with the one before, and what follows a # after the numbers.
    merged: dict[int, set[int]] = field(default_factory=dict)
    comments: dict[int, str] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)  # the rows that a spreadsheet does not show
    has_library_units = False  # under the columns' own names

    def rows(self) -> Iterator[Row]:
        return enumerate(self.content, 1)

    @cached_property
    def head(self) -> list[Row]:
        """The first rows that are not empty."""
        filled = (row for row in self.rows() if any(map(text_of, row[1])))
        head = list(islice(filled, HEAD_ROWS))
        check_size(0, max((len(cells) for _, cells in head), default=0))
        return head

    @cached_property
    def wordy(self) -> list[int]:
        """The indices in `head` of the rows that may be headings, as they are unlike the rows around them."""
        lines = [" ".join(map(text_of, cells)) for _, cells in self.head]
        numbered = [False, *(bool(_FIGURE.search(line)) for line in lines), False]
        letters = [sum(map(str.isalpha, line)) for line in (*lines, "")]
        firsts = [at for at, line in enumerate(lines) if not numbered[at] or lines[at - 1].startswith("#")]
        others = [at for at in range(len(lines)) if letters[at] > 1.5 * letters[at + 1] + 2][:_NUMBERED_ROWS]
        plain = [at for at in range(len(lines)) if not numbered[at + 1]]
        return sorted({*range(min(3, len(lines))), *firsts[:_NUMBERED_ROWS], *others, *plain})

    def body(self, after: int, width: int, numeric: dict[int, bool], decimal: str | None) -> Body:
        """Return the rows below the one numbered `after`. `numeric` tells that of each column in use."""
        numbers: list[int] = []
        flat, misfits = [], {}
        for number, cells in self.rows():
            if number <= after:
                continue
            if len(cells) != width:
                short = self.delimiter in _GAPS and len(cells) < width
                if short or any(map(text_of, cells[width:])):
                    misfits[len(numbers)] = cells
                cells = cells[:width] + [""] * (width - len(cells))
            numbers.append(number)
            flat += cells
        return Body(np.array(numbers), [np.array(flat[at::width], object) for at in range(width)], misfits)


class TextPage(Page):
    def rows(self) -> Iterator[Row]:
        lines = enumerate(_lines(self.content), 1)
        if gap := _GAPS.get(self.delimiter):
            above = ""
            for number, line in lines:
                cells = gap.split(re.sub(r"^([#%])\s+", r"\1", line.strip()))
                if self.delimiter == ALIGNED and number < HEAD_ROWS and not _FIGURE.search(above + line):
                    cells = _under(above, line) or cells
                yield number, cells
                above = line
            return
        for number, line in lines:
            yield number, self._quoted(number, line, lines) if '"' in line else line.split(self.delimiter)

    def _quoted(self, number: int, line: str, lines: Iterator[tuple[int, str]]) -> list[str]:
        """Split a line with quotation marks. A cell may span lines, but never swallow a row of numbers."""
        cells = line.split(self.delimiter)
        if line.count('"') % 2 or all(cell.strip() == '"' for cell in cells if '"' in cell):
            line = self.delimiter.join('""""' if cell.strip() == '"' else cell for cell in cells)  # dittos
        numbers = min(sum(map(is_number, cells)), 2)
        for _ in range(_QUOTED_LINES):
            cells = next(csv.reader([line + "\n"], delimiter=self.delimiter, skipinitialspace=True))
            if not cells[-1].endswith("\n") or line.count('"') % 2 == 0:
                return cells
            if line[0] == "#":
                return line.split(self.delimiter)
            following = next(lines, (0, None))[1]
            if following is None or len(line) + len(following) > MAX_LINE:
                break
            if numbers and sum(map(is_number, following.split(self.delimiter))) >= numbers:
                break
            line += " " + following
        raise InputError(f'row {number}: a quotation mark (") is opened and not closed in that row')

    def body(self, after: int, width: int, numeric: dict[int, bool], decimal: str | None) -> Body:
        count = self.content.removesuffix("\n").count("\n") + 1 - after
        check_size(count, width)
        fast = self._regular(after, count, width, numeric, decimal) if count > HEAD_ROWS else None
        return fast or super().body(after, width, numeric, decimal)

    def _regular(
        self, after: int, count: int, width: int, numeric: dict[int, bool], decimal: str | None
    ) -> Body | None:
        """Let pandas read a long table, if each of its lines is one row and none is too long."""
        mark, text, spaced = self.delimiter, self.content, self.delimiter in _GAPS
        dittos = (f'{mark}"{mark}', f'\n"{mark}', f'{mark}"\n')
        if any(ditto in text for ditto in dittos) or (spaced and '"' in text):
            return None
        sample = [cells for number, cells in self.head if number > after]
        used = sorted(at for at, is_numeric in numeric.items() if is_numeric)
        decimal = decimal or proven_decimal([row[at] for row in sample if at < len(row)] for at in used)
        if decimal is None or decimal == mark or any(len(row) > width for row in sample[:1]):
            return None
        raw = text.split("\n", after)[-1].encode(errors="replace")

        def read(as_text: Iterable[int], **options: Any) -> pd.DataFrame:
            with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
                return pd.read_csv(
                    io.BytesIO(raw),
                    sep=r"\s+" if spaced else mark,
                    names=range(width),
                    dtype=dict.fromkeys(as_text, object),
                    decimal=decimal or ".",
                    keep_default_na=False,
                    na_values=[""],
                    skip_blank_lines=False,
                    skipinitialspace=True,
                    **options,
                )

        try:
            frame = read(at for at, is_numeric in numeric.items() if not is_numeric)
            # Text, or a point that nothing has proved to be the decimal mark, needs the cells as typed.
            sure = "if" if decimal or b"." not in raw else "i"
            if again := [at for at in used if frame[at].dtype.kind not in sure]:
                frame[again] = read(again, usecols=again)
        except (ValueError, OverflowError):
            return None
        ragged = spaced and (frame[width - 1].isna() & frame[0].notna()).any()
        if len(frame) != count or ragged or not isinstance(frame.index, pd.RangeIndex):
            return None
        columns = [_column(frame[at]) for at in range(width)]
        return Body(np.arange(after + 1, after + count + 1), columns, {}, decimal)


class FramePage(Page):
    """A DataFrame, whose rows count from 1 under headings in row 0."""

    has_library_units = True

    def rows(self) -> Iterator[Row]:
        names = [name if isinstance(name, tuple) else (name,) for name in self.content.columns]
        yield 0, [" ".join(part for part in name if isinstance(part, str)) or str(name[0]) for name in names]
        start = self.content.head(HEAD_ROWS)
        columns = [_column(start.iloc[:, at]).tolist() for at in range(len(names))]
        yield from enumerate(map(list, zip(*columns, strict=True)), 1)

    def body(self, after: int, width: int, numeric: dict[int, bool], decimal: str | None) -> Body:
        columns = [_column(self.content.iloc[after:, at]) for at in range(width)]
        return Body(np.arange(after + 1, len(self.content) + 1), columns, {})


def _under(above: str, line: str) -> list[str]:
    """Place the cells of a heading's second line, which has gaps, under those of its first."""
    uppers, lowers = (list(re.finditer(r"[^\s#%]\S*(?: \S+)*|%(?!\S)", text)) for text in (above, line))
    cells = [""] * len(uppers)
    for lower in lowers:
        over = [
            at for at, one in enumerate(uppers) if one.start() < lower.end() and lower.start() < one.end()
        ]
        if len(over) != 1 or cells[over[0]] or not 1 < len(lowers) < len(uppers):
            return []
        cells[over[0]] = lower[0]
    if lowers and line.startswith("#"):
        cells[0] = "#" + cells[0]
    return cells if lowers else []


def _without_comments(text: str) -> tuple[str, dict[int, str]]:
    """Take off what follows a # or // after a row of numbers, and return it by row."""
    if not re.search(r"[\d.][ \t]+(#|//)", text if "#" in text or "//" in text else ""):
        return text, {}
    lines, comments = text.split("\n"), {}
    for at, line in enumerate(lines):
        if (found := _COMMENTED.fullmatch(line)) and not NO_VALUE.fullmatch(found[2].split()[0]):
            lines[at], comments[at + 1] = found[1], found[2].lstrip("#/ ")
    return "\n".join(lines), comments


def _column(series: pd.Series) -> Cells:
    if series.dtype.kind in "fiu":
        return series.to_numpy(float, na_value=np.nan)
    cells = series.to_numpy(object, na_value="")
    if pd.api.types.infer_dtype(cells) == "string":
        return cells
    return np.array([as_cell(cell) for cell in cells], object)


def as_cell(value: Any) -> Any:
    """Return a number as a float, and all else, such as a date or TRUE, as text."""
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else str(value)


def _lines(text: str) -> Iterator[str]:
    """Yield the lines one by one, so that a look at the first ones is cheap."""
    return (line[0] for line in re.finditer(r"(?m)^(?!\Z).*", text))


def text_pages(raw: bytes, encoding: str | None) -> Sequence[Page]:
    text, assumed = decode(raw, encoding)
    check_size(text.count("\n"), 1)
    start = 0
    while start + MAX_LINE < len(text):
        if (end := text.rfind("\n", start, start + MAX_LINE + 1)) < 0:
            row = text.count("\n", 0, start) + 1
            raise InputError(f"row {row} is too long; the limit is {MAX_LINE:,} characters a row")
        start = end + 1
    text, comments = _without_comments(text)
    advice = GARBLED if assumed else ""
    remark = f"Not valid UTF-8: names were read as {assumed}; --encoding changes that." if assumed else ""
    marks = [mark for mark in "\t;,|" if mark in text]
    # A single column is split at a mark that it does not hold.
    marks += [ALIGNED, SPACED, "\t" if "," in marks else ","]
    pages, faults = [], []
    for mark in dict.fromkeys(marks):
        page = TextPage(text, mark, remark=remark, advice=advice, comments=comments)
        try:
            if page.head:
                pages.append(page)
        except InputError as fault:  # it may come only of a wrong delimiter
            faults.append(fault)
            if sum(mark in line for line in islice(_lines(text), HEAD_ROWS)) > 1:
                raise
    if faults and all(len(cells) == 1 for page in pages for _, cells in page.head):
        raise faults[0]
    return pages


def frame_page(frame: pd.DataFrame) -> Page:
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if frame.empty:
        raise InputError("there are no rows under the headings")
    return FramePage(frame.reset_index(named) if named else frame)
