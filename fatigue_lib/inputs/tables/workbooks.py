"""Step 1, decode: the sheets of a workbook as pages of cells.

calamine gives values only. To it a cell shown as 0.5 % is 0.005, one shown as 30 ksi is 30, and an error or
a formula that was never calculated is empty. In xlsx such cells are found in the file's XML and put back as
text. Of the other formats we learn only whether they may hold any, as the page's `doubts`.
"""

import html
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from fatigue_lib.errors import InputError, one_of
from fatigue_lib.inputs.tables.numbers import is_number
from fatigue_lib.inputs.tables.outcomes import says_runout
from fatigue_lib.inputs.tables.pages import MAX_COLUMNS, Page, as_cell, check_size
from fatigue_lib.inputs.units import is_unit

__all__: list[str] = []

OLE, ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
PERCENT, ERRORS, HIDDEN = "percent", "errors", "hidden"
NEVER_CALCULATED = "(never calculated)"
_MAX_UNPACKED = 2_000_000_000
_BUILT_IN_PERCENT = {9, 10}
_SHOWN_PERCENT = "{:.14e} %"
_CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.S)


def workbook_pages(raw: bytes, sheet: str | None) -> list[Page]:
    try:
        return _pages(raw, sheet)
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException:  # damage shows as any error of zip, zlib or calamine, or as a panic of Rust's
        cause = "damaged or password-protected" if raw.startswith(OLE) else "damaged, or not a workbook"
        raise InputError(f"this is not a readable workbook: it is {cause}; save it as xlsx or CSV") from None


def _pages(raw: bytes, sheet: str | None) -> list[Page]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    archive = zipfile.ZipFile(io.BytesIO(raw)) if raw.startswith(ZIP) else None
    if archive and sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
        raise InputError("the workbook unpacks to over 2 GB, which is the limit; save the sheet as CSV")
    book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
    titles = [one.name for one in book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
    parts = _parts(archive) if archive and "xl/workbook.xml" in archive.namelist() else {}
    doubts = set() if parts else _doubts(raw, archive)
    pages, too_large = [], {}
    for title in [one_of("sheet", sheet, titles)] if sheet else titles:
        page = Page([], sheet=title, doubts=doubts)
        try:
            as_shown = list(_as_shown(archive, parts[title])) if archive and parts else []
            cells = book.get_sheet_by_name(title)
            check_size(*(last + 1 for last in cells.end or (0, 0)))
        except InputError as error:
            too_large[title] = error
            continue
        page.content = [
            [cell if type(cell) in (float, str) else as_cell(cell) for cell in row]
            for row in cells.to_python(skip_empty_area=False)
        ]
        _put_back(page.content, as_shown)
        page.merged = _unmerge(page.content, cells.merged_cell_ranges or [])
        if archive and parts:
            hidden = b"".join(re.findall(rb"<[\w:]*row [^>]*hidden=[^>]*>", archive.read(parts[title])))
            rows = _tags(hidden, "row")
            page.hidden = {int(row.get("r", 0)) for row in rows if row["hidden"] in ("1", "true")}
        if len(titles) > 1:
            page.remark = f"Read from the sheet {title!r}."
        if HIDDEN in doubts:
            page.remark += " The workbook has hidden or filtered rows, and they are read as data."
        pages.append(page)
    for title, fault in too_large.items():
        if not pages:
            raise fault
        for page in pages:
            page.advice = f"The sheet {title!r} was not read, as {fault}"
    return pages


def _put_back(rows: list[list[Any]], as_shown: list[tuple[int, int, str]]) -> None:
    for row, column, text in as_shown:
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        value = rows[row][column]
        if "{" not in text or text[0] == "=":
            rows[row][column] = text
        elif type(value) is float:
            rows[row][column] = text.format(value * 100 if text == _SHOWN_PERCENT else value)


def _unmerge(rows: list[list[Any]], ranges: list[Any]) -> dict[int, set[int]]:
    """Copy a cell down the rows of data that it spans. Return, by row, the columns that merges cover."""
    merged: dict[int, set[int]] = {}
    for (top, left), (bottom, right) in ranges:
        merged.setdefault(top + 1, set()).update(range(left + 1, min(right, MAX_COLUMNS) + 1))
        for row in rows[top + 1 : bottom + 1]:
            are_data = any(map(is_number, rows[top])) and any(map(is_number, row))
            if are_data and left < min(len(row), len(rows[top])):
                row[left] = rows[top][left]
    return merged


def _tags(xml: bytes, name: str) -> list[dict[str, str]]:
    """Return the attributes of each such element, whatever its namespace."""
    found = re.findall(rf"""<(?:\w+:)?{name}\b((?:"[^"]*"|[^">])*)>""", xml.decode(errors="replace"))
    pairs = (re.findall(r"""(\w+)=(["'])(.*?)\2""", one) for one in found)
    return [{key: html.unescape(value) for key, _, value in one} for one in pairs]


def _parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return the member of the archive that holds each sheet."""
    links = _tags(archive.read("xl/_rels/workbook.xml.rels"), "Relationship")
    targets = {link["Id"]: "xl/" + link["Target"].lstrip("/").removeprefix("xl/") for link in links}
    return {one["name"]: targets[one["id"]] for one in _tags(archive.read("xl/workbook.xml"), "sheet")}


def _is_percent(code: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", code)


def _template(code: str) -> str:
    """Return how to write a number whose format adds a per cent sign, a unit or a run-out's mark; or ""."""
    if _is_percent(code):
        return _SHOWN_PERCENT
    plain = re.sub(r"\[.*?\]|[_*].", "", code.split(";")[0])
    parts = re.fullmatch(r'((?:"[^"]*"|\\.|[^#0?G"\\])*)(?:General|[#0?][#0?.,Ee+ ]*)(.*)', plain)
    before, after = (re.sub(r'["\\]', "", part).strip() for part in parts.groups()) if parts else ("", "")
    before = before if before in (">", "≥", ">=") else ""
    after = after if (is_unit(after) and after != "-") or after == "+" or says_runout(after) else ""
    return f"{before}{{:.15e}} {after}".strip() if before or after else ""


def _as_shown(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[int, int, str]]:
    """Yield the row, column and text of each error and bare formula, or a number's `_template`."""
    styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    own = {int(one["numFmtId"]): _template(one["formatCode"]) for one in _tags(styles, "numFmt")}
    own |= dict.fromkeys(_BUILT_IN_PERCENT, _SHOWN_PERCENT)
    formats = _tags(b"".join(re.findall(rb"cellXfs\b(.*)cellXfs>", styles, re.S)), "xf")
    shown = {at: text for at, one in enumerate(formats) if (text := own.get(int(one.get("numFmtId", 0))))}
    # A program that writes formulas without working them out stores 0, and asks for a calculation on opening.
    settings = _tags(archive.read("xl/workbook.xml"), "calcPr")
    stale = any(one.get("fullCalcOnLoad") in ("1", "true") for one in settings)
    last_row = last_column = 0
    for cell in _CELL.finditer(archive.read(part)):
        attributes, content = cell.groups()
        style = re.search(rb'\bs="(\d+)"', attributes) if shown else None
        text = shown.get(int(style[1] if style else 0), "")
        if b't="e"' in attributes:
            text = "#" + (re.findall(rb"v>#([^<]*)", content) or [b"N/A"])[0].decode()
        elif formula := re.match(rb"\s*<(?:\w+:)?f\b[^>]*>([^<]*)", content):
            has_value = b't="str"' in attributes or re.search(rb"[<:]v>[^<]", content)
            if stale or not has_value:
                text = f"={html.unescape(formula[1].decode())[:40]} {NEVER_CALCULATED}"
        if place := re.search(rb'\br="([A-Z]+)(\d+)"', attributes):
            row, column = int(place[2]), 0
            for letter in place[1]:
                column = 26 * column + letter - 64
            if row > last_row or column > last_column:  # calamine would allocate the whole rectangle
                last_row, last_column = max(row, last_row), max(column, last_column)
                check_size(last_row, last_column)
            if text:
                yield row - 1, column - 1, text
        elif text:
            raise InputError("a per-cent cell, error or formula has no address; save the sheet as CSV")


def _doubts(raw: bytes, archive: zipfile.ZipFile | None) -> set[str]:
    if archive and "content.xml" not in archive.namelist():  # xlsb
        return {PERCENT, ERRORS}
    if archive:  # ods
        xml = archive.read("content.xml")
        bare = any(b"value-type" not in tag for tag in re.findall(rb"<[^<>]*:formula=[^<>]*>", xml))
        percent, errors = b'value-type="percentage"' in xml, bare or b'value-type="error"' in xml
        hidden = bool(re.search(rb'table-row [^<>]*visibility="(collapse|filter)"', xml))
    else:  # xls: its ROW, FORMAT, cell XF, BOOLERR and FORMULA records
        hidden = any(flags[0] & 0x20 for flags in re.findall(rb"\x08\x02\x10\x00.{12}(.)\x01", raw, re.S))
        codes = re.findall(rb"(?=\x1e\x04(.)\x00(..)(.{255}))", raw, re.S)
        own = {
            int.from_bytes(number, "little")
            for length, number, code in codes
            if _is_percent(code[3 : length[0] - 2].replace(b"\0", b"").decode("latin-1"))
        }
        formats = re.findall(rb"\xe0\x00[\x10\x14]\x00..(..)(.)", raw, re.S)
        used = {int.from_bytes(number, "little") for number, flags in formats if not flags[0] & 4}
        percent = bool(used & (own | _BUILT_IN_PERCENT))
        errors = bool(re.search(rb"\x05\x02\x08\x00.{7}\x01|\x06\x00.\x00.{6}\x02.{5}\xff\xff", raw, re.S))
    return {doubt for doubt, holds in ((PERCENT, percent), (ERRORS, errors), (HIDDEN, hidden)) if holds}
