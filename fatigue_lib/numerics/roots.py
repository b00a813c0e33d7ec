"""Roots and peaks of many cases at once."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fatigue_lib.numerics.arrays import in_blocks, take
from fatigue_lib.quantities import Array, Values

__all__: list[str] = []

_ROOT_TOLERANCE = 1e-14
_ROOT_STEPS = 300
_GOLDEN = (np.sqrt(5) - 1) / 2
_GOLDEN_STEPS = 22  # places a peak to 3e-5 of its bracket, hence its height to about 1e-10


def root(function: Callable[..., Array], low: Values, high: Values, *parts: Any) -> Array:
    """Return x in [low, high] with `function(x, *parts) = 0`; the ends must differ in sign.

    >>> root(lambda x, square: x**2 - square, 0, 10, np.array([4.0, 9.0])).round(12)
    array([2., 3.])
    """

    def block(count: int, low: Values, high: Values, *parts: Any) -> Array:
        ends = _ends(function, count, low, high, parts)
        if not np.all(np.sign(ends[1]) * np.sign(ends[3]) <= 0):
            raise ArithmeticError(f"{function.__name__} has no root in its bracket")
        return _chandrupatla(function, *ends, parts)

    return in_blocks(block, np.asarray(low), np.asarray(high), *parts)


def crossing(function: Callable[..., Array], low: Values, high: Values, *parts: Any) -> Array:
    """Return where a rising `function(x, *parts)` passes 0: `low` if it has already, `high` if it never does.

    >>> crossing(lambda x, level: x - level, 0, 10, np.array([-1.0, 4.0, 11.0])).round(12)
    array([ 0.,  4., 10.])
    """

    def block(count: int, low: Values, high: Values, *parts: Any) -> Array:
        low, at_low, high, at_high = _ends(function, count, low, high, parts)
        high = np.where(at_low >= 0, low, high)
        low = np.where(at_high <= 0, high, low)
        return _chandrupatla(function, low, at_low, high, at_high, parts)

    return in_blocks(block, np.asarray(low), np.asarray(high), *parts)


def power_sum_root(log_a: Values, p: Values, log_b: Values, q: Values) -> Array:
    """Return ln x at which a·x^p + b·x^q = 1, given ln a and ln b; p and q are positive.

    The logarithm of the sum is convex in ln x, so Newton's method falls straight to the root from above.

    >>> round(float(np.exp(power_sum_root(np.log(0.25), 1, np.log(0.125), 2))), 12)
    2.0
    """
    log_x = np.minimum(-log_a / p, -log_b / q)
    for _ in range(_ROOT_STEPS):
        first, second = np.exp(log_a + p * log_x), np.exp(log_b + q * log_x)
        total = first + second
        step = np.log(total) * total / (p * first + q * second)
        log_x = log_x - step
        if not np.any(step > 1e-8):  # the next step would be about its square
            break
    return log_x


def _ends(
    function: Callable[..., Array], count: int, low: Values, high: Values, parts: tuple[Any, ...]
) -> tuple[Array, Array, Array, Array]:
    zeros = np.zeros(count)
    low, high = low + zeros, high + zeros
    return low, function(low, *parts) + zeros, high, function(high, *parts) + zeros


def _chandrupatla(
    function: Callable[..., Array], a: Array, fa: Array, b: Array, fb: Array, parts: tuple[Any, ...]
) -> Array:
    """Shrink brackets by inverse quadratic interpolation where that is safe, else by halving.

    This is the method of scipy's `find_root`, whose import and bookkeeping cost more than a whole study.
    `a` is the newest point, `b` the other end of the bracket and `c` the point last dropped.
    """
    result, case, floor = np.empty(a.size), np.arange(a.size), 1e-20 * abs(b - a) + 1e-300
    c, fc = a, fa
    for _ in range(_ROOT_STEPS):
        with np.errstate(all="ignore"):  # a step that is not finite fails the test, and gives way to halving
            span, rise, fall = b - a, fb - fa, fb - fc
            least = (_ROOT_TOLERANCE * abs(a) + floor) / abs(span)
            x, y = span / (b - c), rise / fall
            step = fa * (fc / rise - (c - a) / span * fb / (fc - fa)) / fall
            step = np.where((y * y < x) & ((1 - y) ** 2 < 1 - x), step, 0.5)
            trial = a + span * np.minimum(np.maximum(step, least), 1 - least)
        done = (least >= 0.5) | (fa == 0) | (fb == 0)
        if done.any():
            result[case] = np.where(abs(fa) <= abs(fb), a, b)
            if done.all():
                return result
            state = (case, floor, trial, a, fa, b, fb, parts)
            case, floor, trial, a, fa, b, fb, parts = take(state, np.flatnonzero(~done))
        value = function(trial, *parts)
        if np.isnan(value).any():
            break
        same = (value > 0) == (fa > 0)
        c, fc = np.where(same, a, b), np.where(same, fa, fb)
        a, fa, b, fb = trial, value, np.where(same, b, a), np.where(same, fb, fa)
    raise ArithmeticError(f"the search for a root of {function.__name__} does not converge")


def best_peak(function: Callable[..., Array], grid: Array, *parts: Any) -> Array:
    """Return the highest local maximum of `function(x, *parts)` that a scan of `grid` meets.

    A function that only falls gives (nearly) `grid[0]`. Golden section with a fixed step count stands in
    for scipy's `find_minimum`, whose bookkeeping costs more than a whole life integral.
    """

    def block(count: int, *parts: Any) -> Array:
        values = np.broadcast_to(function(grid[:, None], *parts), (grid.size, count))
        has_risen = np.diff(values, axis=0, prepend=np.inf) > 0
        top = np.where(has_risen, values, -np.inf).argmax(axis=0)
        start = grid[np.maximum(top - 1, 0)]
        span = grid[np.minimum(top + 1, grid.size - 1)] - start
        best = function(start + _GOLDEN * span, *parts)
        for _ in range(_GOLDEN_STEPS):
            # The best point stays at start + _GOLDEN * span; a negative span runs the bracket backwards.
            trial = function(start + _GOLDEN**2 * span, *parts)
            worse = trial <= best
            start = start + worse * span  # a product, as np.where is slower on a mask with no pattern
            span = span * (_GOLDEN - 2 * _GOLDEN * worse)
            best = np.maximum(best, trial)
        return start + _GOLDEN * span

    return in_blocks(block, *parts, size=4096)
