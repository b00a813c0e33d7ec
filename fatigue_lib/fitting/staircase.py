"""What the outcomes alone, broken or not, say of a fatigue limit."""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from fatigue_lib.quantities import Array, Values

__all__: list[str] = []

# The scatter of a limit is the standard deviation of its logarithm. A few tests hardly fix it, so the bounds
# weigh each value by its likelihood and by a lognormal prior. Most wrought steels have less than its median.
SCATTERS = (0.002, 0.5)
USUAL_SCATTER, _PRIOR_WIDTH = 0.05, 0.6


class Plausible(NamedTuple):
    """A grid of limits and their scatters, each with its weight in the light of the tests."""

    log_limit: Array
    scatter: Array
    weight: Array

    def quantile(self, values: Array, share: Values) -> Values:
        """Return the level below which `values`, one for each point of the grid, lie with that weight."""
        return np.quantile(values, share, weights=self.weight, method="inverted_cdf")


def plausible_limits(stress: Array, runout: Values, expected_scatter: float) -> Plausible:
    """Weigh lognormal limits by the outcomes, on a grid that closes in on those that matter."""
    levels, level = np.unique(np.log(stress), return_inverse=True)
    survived, failed = np.bincount(level, runout), np.bincount(level, ~runout)
    limits, scatters = (levels[0] - 1, levels[-1] + 1), SCATTERS
    usual = max(USUAL_SCATTER, expected_scatter)
    for size in (30, 30, 80):
        log_limit, scatter = np.meshgrid(np.linspace(*limits, 2 * size), np.geomspace(*scatters, size))
        log_weight = -((np.log(scatter / usual) / _PRIOR_WIDTH) ** 2) / 2
        for log_stress, survivors, failures in zip(levels, survived, failed, strict=True):
            excess = (log_stress - log_limit) / scatter
            log_weight += failures * log_ndtr(excess) + survivors * log_ndtr(-excess)
        matters = log_weight > log_weight.max() - 10
        limits = _closer(log_limit[0], matters.any(axis=0))
        scatters = _closer(scatter[:, 0], matters.any(axis=1))
    return Plausible(log_limit.ravel(), scatter.ravel(), np.exp(log_weight - log_weight.max()).ravel())


def _closer(grid: Array, matters: Values) -> tuple[float, float]:
    """Return the grid's values just outside those that matter."""
    first, last = np.flatnonzero(matters)[[0, -1]]
    return grid[max(first - 1, 0)], grid[min(last + 1, grid.size - 1)]


def dixon_mood(stress: Array, runout: Values) -> tuple[float, float] | None:
    """Return Dixon and Mood's (1948) mean and standard deviation in MPa, or None if it is no staircase.

    In a staircase the steps are even, and each run-out is followed by a test one step higher, so a level
    has as many run-outs as the next has failures, give or take one. Tests further up are left out.
    The deviation is NaN where the outcomes spread too little for their formula.
    """
    levels, level = np.unique(stress, return_inverse=True)
    survived, failed = np.bincount(level, runout), np.bincount(level, ~runout)
    count = np.sum(levels <= stress[runout].max()) + 1
    levels, survived, failed = levels[:count], survived[:count], failed[:count]
    steps = np.diff(levels)
    if levels.size < 3 or np.ptp(steps) > 0.2 * steps.mean():
        return None
    if np.any(abs(np.append(0, survived) - np.append(failed, 0)) > 1):
        return None
    step = steps.mean()
    rarer, shift = (failed, -step / 2) if failed.sum() <= survived.sum() else (survived, step / 2)
    mean = np.average(levels, weights=rarer)
    variance = np.average((levels - mean) ** 2, weights=rarer) / step**2
    return float(mean + shift), float(1.62 * step * (variance + 0.029) if variance >= 0.3 else np.nan)
