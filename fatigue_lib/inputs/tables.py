"""`read_table`: a lab's file as a DataFrame with fixed column names, in library units."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError, located
from fatigue_lib.inputs.grid import Grid, open_table
from fatigue_lib.inputs.headings import match, score
from fatigue_lib.inputs.kinds import KINDS
from fatigue_lib.inputs.material import Material

__all__ = ["read_table"]

OPTIONS = ("columns", "units", "sheet", "decimal", "encoding")


def read_table(
    path: str | PathLike[str],
    kind: str,
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, text or xlsx table of one `kind`, in library units.

    `columns` maps a column name to its heading in the file and `units` to its unit, where the file does
    not make them plain. `sheet`, `decimal` ("." or ",") and `encoding` settle other ambiguities.
    `attrs["notes"]` of the result says how each column was read, and `attrs["warnings"]` what was not.
    """
    with located(path):
        grid = Grid.read(Path(path), kind, columns, units, sheet, decimal, encoding)
        if kind == "materials":
            frame = pd.DataFrame([dict(grid.material(index)) for index in range(len(grid.numbers))])
        else:
            frame = pd.DataFrame(
                {column: grid.column(column) for column in KINDS[kind].columns if column in grid.cells}
            )
            _refuse_conflicts(frame, grid.numbers)
    frame.attrs.update(notes=grid.notes, warnings=grid.warnings)
    return frame


def read_materials(
    path: str | PathLike[str], **options: Any
) -> tuple[list[tuple[int, str, Material | InputError]], list[str]]:
    """Return each row's number, name and card, or the error in place of the card; and the reading notes."""
    with located(path):
        grid = Grid.read(Path(path), "materials", **options)
    rows: list[tuple[int, str, Material | InputError]] = []
    for index, number in enumerate(grid.numbers):
        try:
            with located(path):
                rows.append((number, grid.name(index), grid.material(index)))
        except InputError as error:
            rows.append((number, grid.name(index), error))
    return rows, grid.notes + grid.warnings


def kinds_of(path: str | PathLike[str], kinds: list[str], **options: Any) -> list[str]:
    """Return those of `kinds` whose required columns the file has."""
    found = []
    for kind in kinds:
        chosen = {
            column: text
            for column, text in (options.get("columns") or {}).items()
            if column in KINDS[kind].columns
        }
        with located(path):
            _, cells = open_table(
                Path(path), kind, chosen, options.get("sheet"), options.get("encoding")
            ).heading
        if score(match(cells, kind, chosen), kind)[0] == len(KINDS[kind].required):
            found.append(kind)
    return found


def _refuse_conflicts(frame: pd.DataFrame, numbers: list[int]) -> None:
    """Two columns that give one thing must agree."""
    for first, second, ratio in (("reversals", "cycles", 2), ("a0", "sqrt_area", np.sqrt(2 / np.pi))):
        if first in frame and second in frame:
            agree = np.isclose(frame[first], ratio * frame[second], rtol=0.01, atol=0)
            if not agree.all():
                raise InputError(
                    f"row {numbers[agree.argmin()]}: {first} is not {ratio:.3g} × {second}; keep one of the "
                    "two"
                )
