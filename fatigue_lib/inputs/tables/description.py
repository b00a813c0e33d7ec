"""What `fatigue-lib read` shows: how a file was understood, and its tidy table."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pandas as pd

from fatigue_lib.display import counted
from fatigue_lib.errors import InputError
from fatigue_lib.inputs.tables.choices import holds_tests
from fatigue_lib.inputs.tables.headings import column_of
from fatigue_lib.inputs.tables.kinds import KINDS, LOADS, unit_of
from fatigue_lib.inputs.tables.loads import doubt_of
from fatigue_lib.inputs.tables.reading import Source, TableLike, opened, row_numbers
from fatigue_lib.inputs.tables.record import Options, Record, joined
from fatigue_lib.inputs.text import printable
from fatigue_lib.inputs.units import duration_words

__all__: list[str] = []

_FIRST_ROWS, _MOST_LEFT_OUT = 6, 40
_FROM_PARAMETERS = {"defects": ("normal_amplitude",), "limits": ("loading", "stress_ratio")}
_EITHER = (
    "A table of stress and cycles may be either kind: as a history it is a spectrum, and as data it is S–N "
    "tests. Choose with --kind spectrum or --kind stress_life."
)


def describe(path: TableLike, kind: str | None = None, **options: Any) -> tuple[str, pd.DataFrame]:
    """Return an account of how a table is read, and the tidy table with units in its headings."""
    kinds = [kind] if kind else list(KINDS)
    optional = [column for columns in _FROM_PARAMETERS.values() for column in columns]
    with opened(path, kinds, Options(**{"optional": optional, **options})) as source:
        fitting, header = source.ranked(kinds)
        if {one.kind for one in fitting} == {"stress_life", "spectrum"}:
            spectrum, tests = sorted(fitting, key=lambda one: one.kind)
            repeats = source.read(spectrum)[0].drop(columns="count").duplicated().any()
            header = tests if repeats else spectrum  # tests repeat their stresses, and classes do not
        elif len(fitting) > 1:
            flags = " or ".join(f"--kind {one.kind}" for one in fitting)
            raise InputError(f"its headings fit more than one kind of table; choose with {flags}")
        if not (kind or fitting or source.options.columns):
            raise InputError(
                f"its kind of table is not clear, as {header}; say which it is with --kind "
                f"{'|'.join(KINDS)}, and name a column with --column NAME HEADING or its position"
            )
        frame, record = source.read(header)
        either = header.kind in ("stress_life", "spectrum") and _may_be_either(source)
    warnings = [text for text in dict.fromkeys(record.warnings) if text not in record.omissions]
    doubt = doubt_of(frame, record.quantity, record.unit_stated) if header.kind in LOADS else ""
    tidy = frame.copy() if doubt and not record.unit_stated else frame.rename(columns=_with_unit)
    tidy.attrs = {}
    first = tidy.head(_FIRST_ROWS).set_axis([f"row {row}" for row in row_numbers(frame.head(_FIRST_ROWS))])
    absent = [name for name in _FROM_PARAMETERS.get(header.kind, ()) if name not in frame]
    sections = {
        "Columns": frame.attrs["notes"]
        + [f"{name} is not in the file; the notebook's parameter stands in." for name in absent],
        "First rows": first.to_string(float_format="{:.7g}".format, na_rep="", max_colwidth=40).split("\n"),
        "Rows left out": _left_out(record.left_out),
        "Columns left out": list(map(printable, record.unused)),
    }
    if warnings or doubt:
        sections["Warnings"] = [text for text in (*warnings, doubt) if text]
    lines = [f"{source.name}: a table of {header.kind}, {counted(len(frame), 'row')}"]
    if header.kind in LOADS:
        lines += _about_load(frame, record)
    if not kind and either:
        lines.append(_EITHER)
    for title, texts in sections.items():
        lines += ["", f"{title}:" if texts else f"{title}: none", *(f"  {text}" for text in texts)]
    return "\n".join(lines), tidy


def _about_load(frame: pd.DataFrame, record: Record) -> Iterator[str]:
    if "count" in frame:
        yield f"Its cycles add up to {frame['count'].sum():,.10g}."
    if record.duration:
        yield f"One repeat lasts {duration_words(record.duration)}."
    if record.conversion:
        yield record.conversion
    if record.quantity == "strain":
        yield "The load is a strain; the material turns it into a stress."
    elif record.quantity in ("force", "moment", "torque"):
        example = "AREA mm2" if record.quantity == "force" else "MODULUS mm3"
        yield f'The load is a {record.quantity}; a part, or --section "{example}", makes it a stress.'


def _may_be_either(source: Source) -> bool:
    """Tell whether the table reads as S–N tests, and has no sign that they are: no outcome and no "life"."""
    with suppress(InputError):
        header = source.ranked(["stress_life"])[1]
        source.read(header)
        counted_cycles = any(column_of(title.text, "spectrum") == "count" for title in header.titles)
        return counted_cycles and not (holds_tests(header) or header.page.comments)
    return False


def _with_unit(column: str) -> str:
    unit = unit_of(column)
    return column if unit in ("", "cycles", "law", "fraction") else f"{column} [{unit}]"


def _left_out(rows: list[tuple[int, str]]) -> list[str]:
    lines = [f"row {number}: {text[:100]}" for number, text in rows[:_MOST_LEFT_OUT]]
    if rest := [number for number, _ in rows[_MOST_LEFT_OUT:]]:
        lines.append(f"and rows {joined(rest, 500)}")
    return lines
