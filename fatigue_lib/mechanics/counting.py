"""Rainflow counting of a history, and the branches on which a metal with memory follows it."""

from typing import Any, NamedTuple

import numpy as np

from fatigue_lib.errors import InputError
from fatigue_lib.quantities import Array, Values, check

__all__: list[str] = []

_WORTHWHILE = 0.02  # share of the reversals that a pass must close; a ring-down closes one cycle a pass


def reversals_of(history: Values, repeated: bool, like: str = "stress") -> Array:
    """Return the peaks and valleys of a history. A repeated one starts and ends at its highest peak.

    >>> reversals_of([0, 5, 9, 9, 2, 4], repeated=True).tolist()
    [9.0, 2.0, 4.0, 0.0, 9.0]
    """
    values = check("history", history, like)
    if values.ndim != 1:
        raise InputError(f"history has shape {values.shape}; it must be one list of values")
    if not values.size or values.min() == values.max():
        raise InputError("the history has no cycles: its value never changes")
    if repeated:
        top = values.argmax()
        values = np.concatenate([values[top:], values[: top + 1]])
    moves = values[1:] != values[:-1]
    if not moves.all():
        values = values[np.r_[True, moves]]
    rises = values[1:] > values[:-1]
    return values.compress(np.r_[True, rises[1:] != rises[:-1], True])


def rainflow_classes(reversals: Array) -> tuple[Array, Array, Array]:
    """Return the ranges, means and counts of ASTM E1049, largest range first, with equal cycles merged.

    A range that is smaller than both its neighbours is a closed cycle. Passes of numpy take all such out at
    once while that pays, and the `rainflow` package counts the rest.
    """
    from rainflow import extract_cycles

    ranges, means = [], []
    while True:
        spans = abs(np.diff(reversals))
        closed = 1 + np.flatnonzero((spans[1:-1] < spans[:-2]) & (spans[1:-1] <= spans[2:]))
        if closed.size <= _WORTHWHILE * reversals.size:
            break
        ranges.append(spans[closed])
        means.append((reversals[closed] + reversals[closed + 1]) / 2)
        left = np.ones(reversals.size, dtype=bool)
        left[closed] = left[closed + 1] = False
        reversals = reversals.compress(left)
    # Older releases of rainflow lose the last of two points, so it is given twice.
    rest: Any = np.fromiter(extract_cycles([*reversals.tolist(), reversals[-1]]), np.dtype((float, 5)))
    counts = np.concatenate([np.ones(sum(map(len, ranges))), rest[:, 2]])
    return _merged(np.concatenate([*ranges, rest[:, 0]]), np.concatenate([*means, rest[:, 1]]), counts)


def _merged(ranges: Array, means: Array, counts: Array) -> tuple[Array, Array, Array]:
    order = np.argsort(-ranges)
    ranges, means, counts = ranges[order], means[order], counts[order]
    # Only cycles of one range need the slower sort by mean.
    same = ranges[1:] == ranges[:-1]
    tied = np.flatnonzero(np.r_[same, False] | np.r_[False, same])
    order = tied[np.lexsort((means[tied], -ranges[tied]))]
    means[tied], counts[tied] = means[order], counts[order]
    first = np.flatnonzero(np.r_[True, ~same | (means[1:] != means[:-1])])
    if first.size == ranges.size:
        return ranges, means, counts
    return ranges[first], means[first], np.add.reduceat(counts, first)


class Branches(NamedTuple):
    """Where the branch to each reversal starts, in a repeated history that opens with its highest peak.

    When a loop closes, the metal goes on along the branch that the loop interrupted. So the response at a
    reversal is that at its origin, plus the response to the one step between them.
    """

    origins: Any  # for each reversal, the index of its origin; the first is its own
    loops: Any  # for each closed loop, the index of its second reversal, whose origin is its first

    @classmethod
    def of(cls, reversals: Array) -> "Branches":
        values = reversals.tolist()
        origins, loops, open_ends = [0], [], [0]
        for index, value in enumerate(values[1:], start=1):
            while len(open_ends) > 1:
                first, second = values[open_ends[-2]], values[open_ends[-1]]
                if abs(value - second) < abs(first - second):
                    break
                loops.append(open_ends[-1])
                del open_ends[-2:]
            origins.append(open_ends[-1] if open_ends else 0)
            open_ends.append(index)
        return cls(np.array(origins), np.array(loops))

    def summed(self, steps: Array) -> Array:
        """Add up steps, on the last axis, from the first reversal through each origin to each reversal."""
        origins = self.origins
        while origins.any():  # each round doubles the number of steps that are summed
            steps, origins = steps + steps[..., origins], origins[origins]
        return steps
