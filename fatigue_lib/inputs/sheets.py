"""Split a text file or a workbook into a heading row and the rows below it."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from fatigue_lib.errors import InputError, one_of
from fatigue_lib.inputs.text import decode, read_bytes

__all__: list[str] = []

MAX_ROWS = 2_000_000
_SEARCHED_ROWS = 200  # how far down the headings may stand
_MAX_UNPACKED = 2_000_000_000
ALIGNED, SPACED = "aligned", "spaced"  # columns apart by two or more spaces, or by any
_DELIMITERS = ("\t", ";", ",", "|", ALIGNED, SPACED)

Row: TypeAlias = tuple[int, list[Any]]  # the number that an editor shows, and the cells
Score: TypeAlias = Callable[[list[Any]], tuple[int, int]]


class Sheet(NamedTuple):
    heading: Row
    rows: Iterator[Row]
    delimiter: str  # "" in a workbook
    note: str


def open_sheet(path: Path, score: Score, sheet: str | None, encoding: str | None) -> Sheet:
    """Return the reading of `path` whose best row has the highest `score` as a heading row."""
    raw = read_bytes(path)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or password-protected Excel file; save it as plain xlsx or CSV")
    if raw.startswith(b"PK\x03\x04"):
        return _from_workbook(raw, score, sheet)
    text, assumed = decode(raw, encoding)
    if text.count("\n") > MAX_ROWS + 1:
        raise InputError(f"the file has {text.count(chr(10)):,} rows; the limit is 2 million rows")
    start = "\n".join(text.split("\n", _SEARCHED_ROWS)[:_SEARCHED_ROWS])
    best = {mark: _best_row(_split(start, mark, lenient=True), score) for mark in _DELIMITERS}
    delimiter = max(best, key=lambda mark: best[mark][0])
    number, cells = best[delimiter][1]
    below = text.split("\n", number)[number:]
    rows = ((number + offset, row) for offset, row in _split("".join(below), delimiter))
    note = f"Not UTF-8: names were read as {assumed}; --encoding changes that." if assumed else ""
    return Sheet((number, cells), rows, delimiter, note)


def _best_row(rows: Iterable[Row], score: Score) -> tuple[tuple[int, ...], Row]:
    """Of equal rows the first wins, and a comment loses."""
    ranked = [
        ((*score(cells), not str(cells[0]).startswith("#"), len(cells) > 1), (number, cells))
        for number, cells in islice(rows, _SEARCHED_ROWS)
        if any(str(cell).strip() for cell in cells)
    ]
    return max(ranked, key=lambda pair: pair[0], default=((-1, 0), (0, [])))


def _split(text: str, delimiter: str, lenient: bool = False) -> Iterator[Row]:
    if delimiter in (ALIGNED, SPACED):
        # A unit in brackets, or after a comma, stays with its heading.
        gap = re.compile(r"\s{2,}|\t" if delimiter == ALIGNED else r"(?<!,)\s+(?![\s\[(])|(?<=[\])])\s+")
        for number, line in enumerate(io.StringIO(text), 1):
            yield number, gap.split(re.sub(r"^#\s+", "#", line.strip()) if lenient else line.strip())
        return
    # A stray quote in a comment must not swallow the rows after it.
    lines = (
        line.replace('"', "") if line[:1] == "#" and line.count('"') % 2 else line
        for line in io.StringIO(text)
    )
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if not lenient and cells and cells[-1].endswith("\n") and cells[-1].count(delimiter):
                raise csv.Error
            yield reader.line_num, cells
    except csv.Error:
        if not lenient:
            raise InputError("a quotation mark is opened and never closed") from None


def _from_workbook(raw: bytes, score: Score, name: str | None) -> Sheet:
    from openpyxl import load_workbook

    try:
        if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(raw)).infolist()) > _MAX_UNPACKED:
            raise InputError("the workbook unpacks to over 2 GB, which is the limit; save the sheet as CSV")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that are not read
            values, formulas = (
                load_workbook(io.BytesIO(raw), read_only=True, data_only=only) for only in (True, False)
            )
    except InputError:
        raise
    except Exception:  # openpyxl has no error type of its own for a damaged file
        raise InputError("this is not a readable xlsx workbook; save it again as xlsx or CSV") from None
    titles = [sheet.title for sheet in values.worksheets]
    titles = [one_of("sheet", name, titles)] if name else titles
    best = {title: _best_row(_cells(values[title], formulas[title]), score) for title in titles}
    title = max(best, key=lambda title: best[title][0])
    required, found = best[title][0][:2]
    rivals = [
        other for other in titles if best[other][0][0] == required and (required > 0 or best[other][0][1] > 1)
    ]
    if found and len(rivals) > 1:
        raise InputError(
            f"the sheets {' and '.join(map(repr, rivals))} each hold such a table; choose with --sheet NAME"
        )
    heading = best[title][1]
    rows = (row for row in _cells(values[title], formulas[title]) if row[0] > heading[0])
    return Sheet(heading, rows, "", f"Read from the sheet {title!r}." if len(values.worksheets) > 1 else "")


def _cells(values: Any, formulas: Any) -> Iterator[Row]:
    """Yield numbers as numbers and all else as text."""

    def content(cell: Any, source: Any) -> Any:
        if cell.value is None:  # a formula that was never calculated must not pass as an empty cell
            return str(source.value) if source.data_type == "f" and cell.data_type == "n" else ""
        if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
            return str(cell.value)
        shown_as_percent = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
        return f"{cell.value * 100:.15e} %" if shown_as_percent else cell.value

    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs store a wrong size, which would cut the table short
    try:
        for number, (cells, sources) in enumerate(
            zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1
        ):
            yield number, [content(cell, source) for cell, source in zip(cells, sources, strict=True)]
    except (SyntaxError, zipfile.BadZipFile, ValueError):
        raise InputError("the workbook is damaged; save it again as xlsx or CSV") from None
