"""What `fatigue-lib read` shows: how a file was understood, and its tidy table."""

from typing import Any

import pandas as pd

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.tables.choices import holds_tests, shown
from fatigue_lib.inputs.tables.header import Header
from fatigue_lib.inputs.tables.headings import column_of
from fatigue_lib.inputs.tables.kinds import KINDS, unit_of
from fatigue_lib.inputs.tables.reading import TableLike, opened, row_numbers
from fatigue_lib.inputs.tables.record import Options
from fatigue_lib.inputs.text import printable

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
        either = {one.kind for one in fitting} == {"stress_life", "spectrum"}
        if either:  # tests repeat their stresses, and the classes of a spectrum do not
            header = next(one for one in fitting if one.kind == "spectrum")
            classes = source.read(header)[0].drop(columns="count")
            if classes.duplicated().any():
                header = next(one for one in fitting if one.kind == "stress_life")
        elif len(fitting) > 1:
            flags = " or ".join(f"--kind {one.kind}" for one in fitting)
            raise InputError(f"its headings fit more than one kind of table; choose with {flags}")
        if not (kind or header.found):
            raise InputError(
                f"no column is known: {shown(header)}; name each with --column NAME HEADING or its position, "
                f"and the table with --kind {'|'.join(KINDS)}"
            )
        frame, record = source.read(header)
    tidy = frame.rename(columns=_with_unit)
    tidy.attrs = {}
    first = tidy.head(_FIRST_ROWS).set_axis([f"row {row}" for row in row_numbers(frame.head(_FIRST_ROWS))])
    absent = [name for name in _FROM_PARAMETERS.get(header.kind, ()) if name not in frame]
    sections = {
        "Columns": frame.attrs["notes"]
        + [f"{name} is not in the file; the notebook's parameter stands in." for name in absent],
        "First rows": first.to_string(float_format="{:.7g}".format, na_rep="", max_colwidth=40).split("\n"),
        "Rows left out": _left_out(record.left_out),
        "Columns left out": list(map(printable, record.unused)),
        "Warnings": [
            text for text in frame.attrs["warnings"] if not text.startswith(("These col", "These rows"))
        ],
    }
    lines = [f"{source.name}: a table of {header.kind}, {len(frame):,} row{'s' * (len(frame) != 1)}"]
    if either or (not kind and header.kind == "stress_life" and _only_stress_and_cycles(header)):
        lines.append(_EITHER)
    for title, texts in sections.items():
        if texts or title.endswith("left out"):
            lines += ["", f"{title}:" if texts else f"{title}: none", *(f"  {text}" for text in texts)]
    return "\n".join(lines), tidy


def _only_stress_and_cycles(header: Header) -> bool:
    counts = [column_of(title.text, "spectrum") == "count" for title in header.titles]
    return len(counts) == 2 and any(counts) and not holds_tests(header)


def _with_unit(column: str) -> str:
    unit = unit_of(column)
    return column if unit in ("", "cycles", "law", "fraction") else f"{column} [{unit}]"


def _left_out(rows: list[tuple[int, str]]) -> list[str]:
    lines = [f"row {number}: {text[:100]}" for number, text in rows[:_MOST_LEFT_OUT]]
    if rest := [str(number) for number, _ in rows[_MOST_LEFT_OUT:]]:
        lines.append(
            f"and rows {', '.join(rest[:500])}" + (f", … ({len(rest):,} in all)" if rest[500:] else "")
        )
    return lines
