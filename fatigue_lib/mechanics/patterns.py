"""The shape of a load, apart from its size: few enough cycles to assess a thousand hot spots under it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fatigue_lib.mechanics.counting import Branches
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.quantities import Array

__all__: list[str] = []

_FEW = 100  # no more cycles than this are all kept
_LARGEST = 16  # so many of the largest cycles always stand for themselves


@dataclass(frozen=True, eq=False)
class Pattern:
    """One repeat of a load that runs from −1 to 1.

    For the notch root it holds the reversals with their memory. For a crack it holds classes of cycles.
    """

    steps: Array  # from each reversal's origin to it
    branches: Branches
    loop_counts: Array
    ranges: Array
    peaks: Array
    counts: Array

    @classmethod
    def of(cls, load: Load, sign: int = 1) -> "Pattern":
        """Return the pattern of a load, or with a `sign` of −1 that of the load turned over."""
        if load.counts.size == 1:
            ranges, peaks, reversals = np.array([2.0]), np.ones(1), None
        else:
            high, low = (load.means + load.ranges / 2).max(), (load.means - load.ranges / 2).min()
            middle, half = (high + low) / 2, (high - low) / 2
            ranges = load.ranges / half
            peaks = sign * (load.means - middle) / half + ranges / 2
            reversals = None if load.reversals is None else sign * (load.reversals - middle) / half
        memory = _placed(ranges, peaks, load.counts) if reversals is None else _followed(reversals)
        cell = _cells(ranges, peaks, levels=16)
        ranges, peaks = (_mean_of(cell, values, load.counts) for values in (ranges, peaks))
        return cls(*_pruned(*memory), ranges, peaks, np.bincount(cell, load.counts).astype(float))


def _followed(reversals: Array) -> tuple[Array, Branches, Array]:
    top = reversals.argmax()
    reversals = np.concatenate([reversals[top:-1], reversals[: top + 1]])
    branches = Branches.of(reversals)
    return reversals - reversals[branches.origins], branches, np.ones(branches.loops.size)


def _placed(ranges: Array, peaks: Array, counts: Array) -> tuple[Array, Branches, Array]:
    """Hang each cycle of unknown order from the branch that rises from the trough, where it is highest."""
    tops = 2 + np.arange(ranges.size)
    origins = np.r_[0, 0, np.ones_like(tops), tops]
    return np.r_[0, -2, peaks + 1, -ranges], Branches(origins, tops + ranges.size), counts


def _pruned(steps: Array, branches: Branches, counts: Array) -> tuple[Array, Branches, Array]:
    """Keep the loops that stand for the others, and the reversals on which those hang."""
    # The stress in a strongly yielding root tells loops on a rising branch from those on a falling one.
    levels = branches.summed(np.sign(steps) * np.sqrt(2 * abs(steps)))
    peaks = np.maximum(levels[branches.loops], levels[branches.origins[branches.loops]])
    kept, counts = _thinned(abs(steps[branches.loops]), peaks, counts)
    needed, origins = np.zeros(steps.size, dtype=bool), branches.origins
    needed[0] = needed[branches.loops[kept]] = True
    while origins.any():
        needed[origins[needed]] = True
        origins = origins[origins]
    place = np.cumsum(needed) - 1
    return steps[needed], Branches(place[branches.origins[needed]], place[branches.loops[kept]]), counts


def _cells(ranges: Array, peaks: Array, levels: int) -> Any:
    """Number the cells of like cycles: six to a doubling of the range, and `levels` to a unit of the peak."""
    if ranges.size <= _FEW:
        return np.arange(ranges.size)
    cells = 100 * np.floor(-6 * np.log2(np.maximum(ranges, 2**-6))) + np.floor(levels * peaks)
    cells[np.argsort(-ranges)[:_LARGEST]] = 1e4 + np.arange(_LARGEST)
    return np.unique(cells, return_inverse=True)[1]


def _mean_of(cell: Any, values: Array, weights: Array) -> Array:
    return np.bincount(cell, weights * values) / np.bincount(cell, weights)


def _thinned(ranges: Array, peaks: Array, counts: Array) -> tuple[Any, Array]:
    """Return a typical loop of each cell, and the count that gives it the cell's damage."""
    cell, damage = _cells(ranges, peaks, levels=8), counts * np.maximum(ranges, 1e-9) ** 5
    range_gap = ranges / _mean_of(cell, ranges, damage)[cell] - 1
    peak_gap = peaks - _mean_of(cell, peaks, damage)[cell]
    order = np.lexsort((np.hypot(range_gap, 2 * peak_gap), cell))
    kept = order[np.diff(cell[order], prepend=-1) > 0]
    return kept, counts[kept] * np.bincount(cell, damage) / damage[kept]
