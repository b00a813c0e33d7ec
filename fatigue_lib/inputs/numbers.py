"""Read a table's cells as numbers, telling a decimal mark from a thousands mark."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.units import GROUPED, factor, plain_digits, split_number
from fatigue_lib.quantities import QUANTITIES

__all__: list[str] = []

_DIGITS = re.compile(r"\s*([-+−]?[\d.,]*\d)([eE]?)")
_EITHER = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234 is 1234 to some and 1.234 to others
_GROUPS = {mark: re.compile(GROUPED.format(mark) + rf"(?:\{other}\d+)?") for mark, other in (",.", ".,")}
_OTHER = {",": ".", ".": ","}


def proven_decimal(columns: Iterable[Sequence[Any]]) -> str | None:
    """Return the decimal mark that the cells prove; "" if they prove none, None if both."""
    marks = set()
    for cells in columns:
        for cell in set(cells):
            start = _DIGITS.match(cell) if isinstance(cell, str) else None
            if not start or (_EITHER.fullmatch(start[1]) and not start[2]):
                continue
            digits = start[1]
            last = max(".,", key=digits.rfind)
            if last in digits:
                marks.add(last if digits.count(last) == 1 else _OTHER[last])
    return None if len(marks) > 1 else "".join(marks)


def column_decimal(cells: Sequence[Any], quantity: str, proven: str | None, delimiter: str) -> str:
    """Return one column's decimal mark, or "" where a cell such as 1,234 has to be refused."""
    if proven is None:
        return proven_decimal([cells]) or ""
    if proven or delimiter == ",":
        counted = QUANTITIES[quantity].unit == "cycles" and not proven
        return "" if counted and any("." in cell for cell in cells) else proven or "."
    # Nothing proves the mark. The usual one holds if every cell has it, unless the column counts cycles.
    usual = "," if delimiter == ";" else "."
    texts = [cell for cell in cells if isinstance(cell, str) and cell.strip("0 ")]
    return usual if QUANTITIES[quantity].unit != "cycles" and all(usual in cell for cell in texts) else ""


def cell_value(cell: Any, decimal: str, target: str, scale: float | None) -> float:
    """Return a cell in the library unit `target`. `scale` converts a bare number; None if none may."""
    unit = ""
    if isinstance(cell, str):
        try:
            if "_" in cell or (decimal != "." and "." in cell):
                raise ValueError
            cell = float(cell.replace(",", ".") if decimal == "," else cell)
        except ValueError:
            cell, unit = split_number(_with_point(plain_digits(cell), decimal))
    if unit:
        return cell * factor(unit, target)
    if scale is None:
        raise InputError("no unit is given")
    return cell * scale


def _with_point(text: str, decimal: str) -> str:
    start = _DIGITS.match(text)
    if not start:
        return text
    digits, rest = start[1], text[start.end(1) :]
    if not decimal and _EITHER.fullmatch(digits) and not start[2]:
        raise InputError(f"{text!r} is ambiguous; state the decimal mark with --decimal , or --decimal .")
    if decimal and _GROUPS[_OTHER[decimal]].fullmatch(digits) and not start[2]:
        digits = digits.replace(_OTHER[decimal], "")
    return (digits.replace(",", ".") if decimal == "," or start[2] else digits) + rest
