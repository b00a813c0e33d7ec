"""Read a table's cells as numbers, telling a decimal mark from a thousands mark.

A column is an array of floats, in which NaN is an empty cell, or of objects that are text or floats.
"""

import re
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.units import GROUPED, plain_digits, split_number
from fatigue_lib.quantities import Array

__all__: list[str] = []

Cells: TypeAlias = NDArray[Any]

_LONGEST = 2000  # characters of a cell that are looked at; a search for brackets slows with their square
_DIGITS = re.compile(r"\s*([-+−]?[\d.,]*\d)([eE]?)")
_EITHER = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234 is 1234 to some and 1.234 to others
_GROUPS = {mark: re.compile(GROUPED.format(mark) + rf"(?:\{other}\d+)?") for mark, other in (",.", ".,")}
_OTHER = {",": ".", ".": ","}
_STARTS = re.compile(r"\s*[<>≥~]?=?\s*[-+−–]?[.,]?\d")
_NUMBER = re.compile(r"\s*[-+−–]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?\s*")
NO_VALUE = re.compile(r"[-+]?(nan|inf|infinity)|n/?\.?a\.?|null|none|#N/A|#[A-Z/0]+[!?]|##+|=.*|[?\"]+", re.I)


def text_of(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.strip()[:_LONGEST]
    return "" if cell != cell else f"{cell:.15g}"


def is_number(cell: Any) -> bool:
    return bool(_NUMBER.fullmatch(cell)) if isinstance(cell, str) else cell == cell


def has_number(cell: Any) -> bool:
    """Tell whether a cell starts as a number does; a unit may follow."""
    return bool(_STARTS.match(cell)) if isinstance(cell, str) else cell == cell


def each(function: Callable[[Any], Any], cells: Cells, dtype: Any = bool) -> Cells:
    """Apply a function to a column, once for each different cell."""
    codes, different = pd.factorize(cells, use_na_sentinel=False)
    return np.array([function(cell) for cell in different.tolist()], dtype)[codes]


def proven_decimal(columns: Iterable[Iterable[Any]]) -> str | None:
    """Return the decimal mark that the cells prove; "" if they prove none, None if both."""
    marks = set()
    for cells in columns:
        if getattr(cells, "dtype", None) == np.float64:
            continue
        for mark in ".,":
            for cell in (cell for cell in cells if isinstance(cell, str) and mark in cell):
                marks.add(proof := _proof(cell))
                if proof == mark:
                    break
    marks.discard("")
    return None if len(marks) > 1 else "".join(marks)


def _proof(cell: str) -> str:
    start = _DIGITS.match(cell)
    if not start or (_EITHER.fullmatch(start[1]) and not start[2]):
        return ""
    last = max(".,", key=start[1].rfind)
    return {0: "", 1: last}.get(start[1].count(last), _OTHER[last])


def plain_numbers(cells: Cells, decimal: str) -> Array:
    """Return the cells that are nothing but a number, and NaN for those that need a closer look."""
    if cells.dtype != object:
        return cells.astype(float)

    def plain(cell: Any) -> float:
        if not isinstance(cell, str):
            return float(cell)
        if not cell or "_" in cell or (decimal != "." and "." in cell):
            return np.nan
        try:
            return float(cell.replace(",", ".") if decimal == "," else cell)
        except ValueError:
            return np.nan

    return np.fromiter(map(plain, cells), float, len(cells))


def number_and_unit(text: str, decimal: str) -> tuple[float, str]:
    if text.casefold().lstrip("+-") == "nan":
        return np.nan, ""
    text = plain_digits(text)
    if start := _DIGITS.match(text):
        digits, rest = start[1], text[start.end(1) :]
        if not decimal and _EITHER.fullmatch(digits) and not start[2]:
            raise InputError(f"{text!r} is ambiguous; state the decimal mark with --decimal , or --decimal .")
        if decimal and _GROUPS[_OTHER[decimal]].fullmatch(digits) and not start[2]:
            digits = digits.replace(_OTHER[decimal], "")
        text = (digits.replace(",", ".") if decimal == "," or start[2] else digits) + rest
    return split_number(text)
