"""A claim, and the rules that derive its verdict. No tolerance here is chosen by hand."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from itertools import product
from typing import NamedTuple

import numpy as np

from fatigue_lib.quantities import Values

__all__: list[str] = []

VERDICTS = ("reproduced", "within rounding", "differs", "calibrated", "not checkable")
REPRODUCED, WITHIN_ROUNDING, DIFFERS, CALIBRATED, NOT_CHECKABLE = VERDICTS
KINDS = ("result", "arithmetic", "identity", "statement")
RESULT, ARITHMETIC, IDENTITY, STATEMENT = KINDS
_SIGNIFICANT = 0.05  # the customary level, not one chosen here


class Claim(NamedTuple):
    claim: str  # where it stands in the paper, and what it is
    printed: str
    computed: str
    verdict: str
    note: str = ""
    kind: str = RESULT  # a result is a printed number that the paper's model should give


def half_unit(printed: str) -> float:
    """Return half a unit of the last printed digit.

    >>> half_unit("0.80"), half_unit("2.41e5")
    (0.005, 500.0)
    """
    return float(f"5e{int(Decimal(printed).as_tuple().exponent) - 1}")


def _shown(value: float, printed: str) -> str:
    """Return `value` with two digits more than were printed."""
    return f"{value + 0.0:.{max(0, 2 - int(Decimal(printed).as_tuple().exponent))}f}"


def number(
    claim: str,
    printed: str,
    compute: Callable[..., Values] | Values,
    rounded: Mapping[str, str] | None = None,
    note: str = "",
    kind: str = RESULT,
) -> Claim:
    """Judge a printed number against `compute(**inputs)`, or against a value.

    `rounded` holds the inputs that the paper prints rounded; `compute()` alone gives the nominal result.
    The span that they allow is taken over the corners of their rounding intervals.
    """
    value, half = float(compute() if callable(compute) else compute), half_unit(printed)
    target = float(printed)
    if abs(value - target) <= half:
        return Claim(claim, printed, _shown(value, printed), REPRODUCED, note, kind)
    ends = {
        name: (float(text) - half_unit(text), float(text) + half_unit(text))
        for name, text in (rounded or {}).items()
    }
    corners = [dict(zip(ends, corner, strict=True)) for corner in product(*ends.values()) if corner]
    span = [value, *(float(compute(**corner)) for corner in corners)]
    verdict = WITHIN_ROUNDING if min(span) - half <= target <= max(span) + half else DIFFERS
    size = f"{100 * (value / target - 1):+.2f} % from the print." if target else ""
    if corners:
        inputs = ", ".join((rounded or {}).values())
        low, high = _shown(min(span), printed), _shown(max(span), printed)
        size += f" The rounding of the paper's {inputs} spreads this value from {low} to {high}"
        size += f", and part of that rounds to {printed}." if verdict == WITHIN_ROUNDING else "."
    return Claim(claim, printed, _shown(value, printed), verdict, f"{size} {note}".strip(), kind)


def statement(claim: str, printed: str, holds: Values, computed: str, note: str = "") -> Claim:
    return Claim(claim, printed, computed, REPRODUCED if np.all(holds) else DIFFERS, note, STATEMENT)


def identity(claim: str, printed: str, one: Values, other: Values, note: str = "") -> Claim:
    """Judge two routes to one value; they must share half of a float's digits."""
    ratios = np.ravel(np.divide(one, other))
    worst = ratios[np.argmax(abs(ratios - 1))]
    holds = abs(worst - 1) <= np.sqrt(np.finfo(float).eps)
    computed = "equal to round-off" if holds else f"a ratio of {worst:.4g}"
    return statement(claim, printed, holds, computed, note)._replace(kind=IDENTITY)


def no_difference(claim: str, printed: str, chance: float, note: str) -> Claim:
    """Judge a statement that data show no difference, given the chance of one as large as they do show."""
    return statement(claim, printed, chance > _SIGNIFICANT, f"p = {chance:.2g}", note)


def moved(compute: Callable[..., Values], value: float) -> Callable[..., float]:
    """Return `compute` shifted to a reader's own `value`, so that rounding allows it the same span."""
    return lambda **inputs: value + compute(**inputs) - compute()


def calibrated(claim: str, printed: str, value: float, note: str) -> Claim:
    return Claim(
        claim, printed, f"{value:.0f}", CALIBRATED, f"{100 * (value / float(printed) - 1):+.1f} %. {note}"
    )


def not_checkable(claim: str, printed: str, missing: str, computed: str = "", kind: str = STATEMENT) -> Claim:
    return Claim(claim, printed, computed, NOT_CHECKABLE, missing, kind)
