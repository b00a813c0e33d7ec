"""`read_table` and its kin: a lab's file as a DataFrame with fixed column names, in library units."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError, located
from fatigue_lib.inputs.material import Material
from fatigue_lib.inputs.tables.blocks import find_rows
from fatigue_lib.inputs.tables.card_rows import cards_of, name_of
from fatigue_lib.inputs.tables.checks import check, check_unused
from fatigue_lib.inputs.tables.choices import identify
from fatigue_lib.inputs.tables.columns import Title
from fatigue_lib.inputs.tables.convert import Converter
from fatigue_lib.inputs.tables.derive import derive
from fatigue_lib.inputs.tables.header import Header, find_header, refuse_rivals
from fatigue_lib.inputs.tables.kinds import KINDS, LOADS
from fatigue_lib.inputs.tables.lives import one_row_a_test
from fatigue_lib.inputs.tables.matrices import unfolded
from fatigue_lib.inputs.tables.numbers import Cells
from fatigue_lib.inputs.tables.pages import GARBLED, frame_page, text_pages
from fatigue_lib.inputs.tables.recognition import ranked
from fatigue_lib.inputs.tables.record import Options, Record
from fatigue_lib.inputs.tables.series import stacked
from fatigue_lib.inputs.tables.workbooks import OLE, ZIP, workbook_pages
from fatigue_lib.inputs.text import printable, read_bytes

__all__: list[str] = []

# What a table's attrs keep of the record.
_OF_ANY = ("stated", "unchecked", "decisive", "bare_stress")
_OF_LOADS = ("quantity", "unit_stated", "conversion", "duration")
TableLike: TypeAlias = str | PathLike[str] | pd.DataFrame


def read_table(
    path: TableLike,
    kind: str,
    *,
    columns: Mapping[str, str | int] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    section: str | float | None = None,
    scale: str | float | None = None,
    optional: Collection[str] = (),
) -> pd.DataFrame:
    """Read a lab's table as one `kind`, with fixed column names and in library units.

    Parameters
    ----------
    path : path or DataFrame
        A CSV, text or workbook file. In a DataFrame, a heading that is exactly a column's name is in
        library units.
    kind : str
        materials, limits, stress_life, defects, crack_lengths, growth_rates, strain_life, loops, history or
        spectrum.
    columns : mapping, optional
        A column's heading, its position counted from 1, or "none" if the file has no such column.
    units : mapping, optional
        A column's unit, such as "mm". It may not contradict one that the file states.
    sheet, decimal, encoding : str, optional
        The sheet of a workbook, the decimal mark ("." or ",") and the code page of a text file.
    section : str or float, optional
        The area that turns a force into a stress: text such as "78.5 mm2", or m². For a history or spectrum
        of moments, the section modulus: text such as "6283 mm3".
    scale : float, optional
        For a history or spectrum, the stress in MPa for one unit of the file, whatever that unit is.
    optional : collection of str
        Required columns that the file may lack, because the caller has a value for them. A list of
        defects may always lack its stress.

    Returns
    -------
    DataFrame
        Its `attrs` hold the `kind`, the file's `name`, `notes` on how each column was read, and `warnings`.
        A history or spectrum that is no stress has columns such as `strain` or `force_range`. Its `attrs`
        also hold that `quantity`, and the `duration` of one repeat in seconds if the file gives it.
    """
    optional = {*optional, "normal_amplitude"}
    options = Options(columns, units, sheet, decimal, encoding, section, optional, scale)
    with opened(path, [kind], options) as source:
        return source.read(find_header(source.pages, kind, source.options))[0]


def read_any(path: TableLike, kinds: Sequence[str], **options: Any) -> pd.DataFrame:
    """Read a table once, as whichever of `kinds` it is, or give the error of the one it most resembles."""
    with opened(path, kinds, Options(**options)) as source:
        return source.read(source.ranked(kinds)[1])[0]


def kinds_of(path: TableLike, kinds: Sequence[str], **options: Any) -> list[str]:
    """Return those of `kinds` that the table's headings fit, the likeliest first."""
    with opened(path, [], Options(**options)) as source:
        return [header.kind for header in source.ranked(kinds)[0]]


def read_materials(
    path: TableLike, **options: Any
) -> tuple[list[tuple[int, str, Material | InputError]], list[str]]:
    """Return each row's number, name and card, or the error in place of the card; and the reading notes."""
    with opened(path, ["materials"], Options(**options)) as source:
        converter = source.converter(find_header(source.pages, "materials", source.options))
        cards = [
            InputError(f"{source.where}: {card}") if isinstance(card, InputError) else card
            for card in cards_of(converter)
        ]
        check_unused(converter)
    rows = [(int(row), name_of(converter, at), cards[at]) for at, row in enumerate(converter.table.rows)]
    return rows, list(map(printable, converter.record.notes + converter.record.warnings))


def row_numbers(frame: pd.DataFrame) -> Cells:
    """Return the file's row number for each row of a table that was read, or of a selection from it."""
    spans = np.array(frame.attrs.get("rows", "").replace("-", " ").split(), int).reshape(-1, 2)
    lengths = spans[:, 1] - spans[:, 0] + 1
    rows = np.arange(lengths.sum()) + np.repeat(spans[:, 0] - (np.cumsum(lengths) - lengths), lengths)
    index = frame.index.to_numpy()
    if index.dtype.kind == "i" and ((index >= 0) & (index < len(rows))).all():
        return rows[index]
    return np.arange(1, len(frame) + 1)


def _spans(rows: Cells) -> str:
    """Return row numbers as text such as "2-7 9-12": pandas copies and compares attrs at every step."""
    ends = np.flatnonzero(np.diff(rows) != 1)
    firsts, lasts = rows[np.append(0, ends + 1)].tolist(), rows[np.append(ends, -1)].tolist()
    return " ".join(f"{first}-{last}" for first, last in zip(firsts, lasts, strict=True))


def _converters(options: Options) -> str:
    return f"scale {options.scale}, section {options.section}"


class Source:
    """A file or DataFrame, decoded once and then read as any kind."""

    def __init__(self, path: TableLike, where: str, options: Options) -> None:
        self.where, self.options = where, options
        self.earlier: pd.DataFrame | None = None
        if isinstance(path, pd.DataFrame):
            self.name, self.pages = where, [frame_page(path)]
            if "rows" in path.attrs and path.attrs.get("kind") in KINDS:  # its options have been applied
                self.earlier, self.options = path, Options(optional=options.optional)
                if path.attrs["kind"] in LOADS and path.attrs.get("converted_by") != _converters(options):
                    self.options.scale, self.options.section = options.scale, options.section
            return
        raw = read_bytes(Path(path))
        self.name = printable(Path(path).name)
        if raw.startswith((OLE, ZIP)):
            self.pages = [unfolded(page) or page for page in workbook_pages(raw, options.sheet)]
        else:
            pages = text_pages(raw, options.encoding)
            self.pages = list(filter(None, map(unfolded, pages)))[:1] or list(pages)

    def ranked(self, kinds: Sequence[str]) -> tuple[list[Header], Header]:
        Options().check(kinds)
        known = "" if self.earlier is None else self.earlier.attrs["kind"]
        return ranked(self.pages, [known] if known in kinds else kinds, self.options)

    def converter(self, header: Header) -> Converter:
        options, record = self.options.of(header.kind), Record()
        refuse_rivals(self.pages, header, options)
        if header.kind == "materials" and not header.found:
            raise InputError(f"no row has card keys such as yield_strength as its headings; {header}")
        try:
            found = identify(header, options, record)
        except InputError as error:
            raise InputError(f"{error}{self._resemblance(header)}") from None
        table = find_rows(header, found, options, record)
        if header.page.remark:
            record.warn(header.page.remark.strip())
        if comments := header.page.comments:  # as one more column, since they may mark run-outs
            header = replace(header, titles=[*header.titles, Title("comments after #", "")])
            table.columns.append(np.array([comments.get(row, "") for row in table.rows.tolist()], object))
        return Converter(header, found, table, options, record)

    def _resemblance(self, header: Header) -> str:
        if not header.complete and header.kind != "history":
            with suppress(InputError):
                fitting, likeliest = ranked(self.pages, list(KINDS), Options())
                if likeliest.kind != header.kind and fitting and likeliest.kind != "history":
                    return f". The file looks like a table of {likeliest.kind}, not of {header.kind}"
            return f". The file was read as a table of {header.kind}"
        return ""

    def read(self, header: Header) -> tuple[pd.DataFrame, Record]:
        converter, kind = self.converter(header), header.kind
        record = converter.record
        if kind == "materials":
            cards, rows = cards_of(converter), converter.table.rows
            for card in cards:
                if isinstance(card, InputError):
                    raise card
            frame = pd.DataFrame([dict(card) for card in cards if isinstance(card, Material)])
            check_unused(converter)
        else:
            values, rows = stacked(converter)
            derive(values, rows, kind, converter.options, record)
            if kind == "stress_life":
                rows = one_row_a_test(values, rows, converter)
            check(values, rows, converter)
            frame = pd.DataFrame({name: values[name] for name in KINDS[kind].results if name in values})
        attrs: dict[str, Any] = {name: getattr(record, name) for name in _OF_ANY}
        if kind in LOADS:
            frame = frame.rename(columns=lambda name: name.replace("stress", record.quantity))
            attrs |= {name: getattr(record, name) for name in _OF_LOADS}
            attrs["converted_by"] = _converters(self.options)
            attrs["section"] = self.options.section if record.conversion else None
        notes, warnings = record.notes, record.warnings
        if self.earlier is not None and self.earlier.attrs["kind"] == kind:
            earlier = self.earlier.attrs
            attrs = earlier | attrs if record.conversion else attrs | earlier
            attrs |= {name: earlier[name] for name in ("duration", "decisive") if earlier.get(name)}
            notes, warnings = earlier["notes"], [*earlier["warnings"], *record.omissions]
            rows = row_numbers(self.earlier)[rows - 1]
        attrs["notes"] = list(dict.fromkeys(map(printable, notes)))
        attrs["warnings"] = list(dict.fromkeys(warnings))
        frame.attrs.update(attrs, kind=kind, name=self.name, rows=_spans(rows))
        return frame, record


@contextmanager
def opened(path: TableLike, kinds: Sequence[str], options: Options) -> Iterator[Source]:
    """Decode a table, and put its name in front of any error in reading it."""
    if not isinstance(path, str | PathLike | pd.DataFrame):
        raise InputError(f"a table must be a path or a DataFrame, not {path!r:.60}")
    where = printable(path.attrs.get("name", "DataFrame") if isinstance(path, pd.DataFrame) else fspath(path))
    with located(where):
        if kinds:
            options.check(kinds)
        source = Source(path, where, options)
        try:
            yield source
        except InputError as error:
            advice = {page.advice for page in source.pages if page.advice}
            if str(error).isascii():  # nothing in it can be garbled
                advice.discard(GARBLED)
            raise InputError(printable(". ".join([str(error), *advice]))) from None
