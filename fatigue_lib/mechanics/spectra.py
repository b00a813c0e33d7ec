"""Load spectra: counting a history, and keeping the count small enough to integrate over."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import prod
from typing import TYPE_CHECKING, Any

import numpy as np

from fatigue_lib.errors import InputError
from fatigue_lib.mechanics.counting import rainflow_classes, reversals_of
from fatigue_lib.numerics.arrays import checked
from fatigue_lib.quantities import Array, Values

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["condense", "count_cycles"]

COLUMNS = ("stress_range", "mean_stress", "count")
_FEW = 2000  # a spectrum of no more classes is integrated as it is
_CHUNK = 30_000  # values worked on at once, which stay in cache


def spectrum_frame(*columns: Values) -> "DataFrame":
    from pandas import DataFrame  # a third of a second that constant amplitudes never need

    return DataFrame(dict(zip(COLUMNS, columns, strict=True)))


def spectrum_columns(spectrum: Any) -> list[Array]:
    try:
        columns = {name: spectrum[name] for name in COLUMNS}
    except (KeyError, IndexError, TypeError, ValueError):
        raise InputError(
            f"a spectrum needs the columns {', '.join(COLUMNS)}; count_cycles makes one"
        ) from None
    found = [column.ravel() for column in np.broadcast_arrays(*checked(**columns))]
    if not found[2].any():
        raise InputError("the spectrum has no cycles")
    return found


def count_cycles(history: Values, repeated: bool = False) -> "DataFrame":
    """Return the rainflow count of a stress history (ASTM E1049, 5.4.4), largest range first.

    Parameters
    ----------
    history : array_like
        Stresses in MPa, or loads in any one unit, in the order of time. A flat record is refused.
    repeated : bool
        True joins the record's end to its start, which closes the residue. Use it for a life in repeats.

    Returns
    -------
    DataFrame
        `stress_range` and `mean_stress` in MPa, and `count` in cycles; an open range counts 0.5.

    Examples
    --------
    >>> count_cycles([0, 100, 40, 60, 0]).to_numpy().tolist()
    [[100.0, 50.0, 1.0], [20.0, 50.0, 1.0]]
    """
    return spectrum_frame(*rainflow_classes(reversals_of(history, repeated, like="load")))


def condense(spectrum: Any, steps: int = 32) -> "DataFrame":
    """Return a spectrum in which classes that are nearly alike are merged, with the same total count.

    A merged class has its members' Σ n·Δσ³, and never straddles R = 0 or 0.5. With d = ln 2/`steps`, growth
    as ΔK^m is exact at m = 3 and off by at most m·|m − 3|·d²/7 for other m ≥ 2: 0.03 % at m = 4 by default.
    A class that no other passes in both range and peak, or range and valley, is kept as it is. So fracture,
    yield and arrest are judged by real cycles.

    Parameters
    ----------
    spectrum : DataFrame
        One repeat: `stress_range` and `mean_stress` in MPa and `count` in cycles, as from `count_cycles`.
    steps : int
        Classes to a doubling of the range or of the peak, dimensionless. Halving it makes a life up to four
        times quicker, and the error four times larger.

    Returns
    -------
    DataFrame
        The same columns, in MPa and cycles.
    """
    if not isinstance(steps, int | np.integer) or not 1 <= steps <= 1000:
        raise InputError(f"steps = {steps!r} is not a whole number in [1, 1000]")
    ranges, means, counts = spectrum_columns(spectrum)
    order = np.argsort(-ranges)
    order = order[counts[order] > 0]
    ranges, means, counts = ranges[order], means[order], counts[order]
    kept = _records(means + ranges / 2) | _records(ranges / 2 - means)
    merged = ~kept & (ranges > 1e-12 * ranges[0])
    span, count = ranges[merged], counts[merged]
    top = means[merged] / span + 0.5  # 1/(1 − R)
    level = np.log2(np.maximum(top, 1)) + 3 * np.clip(top, 0, 1) - np.log2(1 - np.minimum(top, 0))
    # The smallest cycles, with under 0.5 % of Σ n·Δσ² between them, are many and get wider classes.
    squares = np.cumsum((count * span**2)[::-1])[::-1]
    fine = np.where(squares < 0.005 * squares[:1], max(steps // 4, 1), steps)
    row, column = np.floor(fine * np.log2(span)), np.floor(fine * level + 1e-9)
    coarse = np.where(fine < steps, 0.5, 0)  # keeps the wider classes apart from the others
    cell = np.unique(column - 1e6 * row + coarse, return_inverse=True)[1]
    total, cubes = np.bincount(cell, count), np.bincount(cell, count * span**3)
    span, top = np.cbrt(cubes / total), np.bincount(cell, count * span**3 * top) / cubes
    return spectrum_frame(
        np.r_[ranges[kept], span], np.r_[means[kept], span * (top - 0.5)], np.r_[counts[kept], total]
    )


def _records(values: Array) -> Any:
    """Tell which values pass all before them."""
    return np.diff(np.maximum.accumulate(values), prepend=-np.inf) > 1e-12 * abs(values).max()


@dataclass(frozen=True, eq=False)
class Classes:
    """A checked spectrum. Its arrays run over classes, and do not broadcast against the cases."""

    ranges: Array
    means: Array
    counts: Array

    @classmethod
    def of(cls, spectrum: Any) -> "Classes":
        columns = spectrum_columns(spectrum)
        return cls(*(spectrum_columns(condense(spectrum)) if columns[0].size > _FEW else columns))

    @property
    def peak(self) -> float:
        return float((self.means + self.ranges / 2)[self.counts > 0].max())

    @property
    def valley(self) -> float:
        return float((self.means - self.ranges / 2)[self.counts > 0].min())

    def each(
        self, function: Callable[[Array, Array], Array], shape: tuple[int, ...]
    ) -> Iterator[tuple[Any, Array]]:
        """Yield some of the classes that occur, and `function(range, mean)` with them on a new first axis."""
        occur, step = np.flatnonzero(self.counts), _CHUNK // max(prod(shape), 1) + 1
        for start in range(0, occur.size, step):
            some = occur[start : start + step]
            column = some.reshape(-1, *[1] * len(shape))
            yield (
                some,
                np.broadcast_to(function(self.ranges[column], self.means[column]), (some.size, *shape)),
            )

    def total(self, rate: Callable[[Array, Array], Array], shape: tuple[int, ...]) -> Array:
        """Return the growth in one repeat, from the growth `rate(range, mean)` of one cycle."""
        growth = np.zeros(prod(shape))
        for some, rates in self.each(rate, shape):
            growth += self.counts[some] @ rates.reshape(some.size, -1)
        return growth.reshape(shape)

    def shares(self, rate: Callable[[Array, Array], Array], sizes: Array) -> "DataFrame":
        """Return the classes with their shares; `rate` gives the growth midway between each two `sizes`."""
        shape, share = (sizes.size - 1,), np.zeros(self.counts.size)
        growth = self.total(rate, shape)
        if np.all((growth > 0) & np.isfinite(growth)) and sizes[-1] > sizes[0]:
            repeats = np.diff(sizes) / growth
            for some, rates in self.each(rate, shape):
                share[some] = self.counts[some] * (rates @ (repeats / growth)) / repeats.sum()
        return spectrum_frame(self.ranges, self.means, self.counts).assign(share=share)
