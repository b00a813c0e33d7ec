"""The S–N fit on synthetic tests with a known curve. Prints the figures of docs/stress-life.md.

Each trial draws a steel and 8 to 30 specimens. Its slope is 5 to 15, its knee 500,000 to 2 million cycles,
its lives scatter by 0.08 to 0.3 in log₁₀ N, and its limit by 2 to 6 %.
Tests are stopped at 10 million cycles.
"""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from fatigue_lib.errors import InputError
from fatigue_lib.fitting.stress_life import fit_curve
from fatigue_lib.quantities import Array

LIMIT, RUNOUT = 300.0, 1e7
Random = np.random.Generator


class Steel(NamedTuple):
    slope: float
    knee: float
    life_scatter: float
    limit_scatter: float

    def line(self, stress: Array | float) -> Array:
        return self.knee * (np.asarray(stress) / LIMIT) ** -self.slope

    def broken(self, stress: float, cycles: float) -> float:
        """Return the share of specimens that break within `cycles`."""
        above_limit = ndtr(np.log(stress / LIMIT) / self.limit_scatter)
        return float(above_limit * ndtr(np.log(cycles / self.line(stress)) / self.life_scatter))


def even_levels(random: Random, limits: Array) -> Array:
    return np.resize(LIMIT * random.uniform(0.9, 0.97) * np.geomspace(1, 1.5, 8), limits.size)


def staircase(random: Random, limits: Array) -> Array:
    """Go one step down after a failure, and one up after a run-out."""
    step, stress = LIMIT * random.uniform(0.02, 0.06), [LIMIT * random.uniform(0.93, 1.07)]
    for limit in limits[:-1]:
        stress.append(stress[-1] - step if stress[-1] > limit else stress[-1] + step)
    return np.round(stress, 6)


def staircase_and_slope(random: Random, limits: Array) -> Array:
    half = limits.size // 2
    return np.append(staircase(random, limits[:half]), np.resize([1.2, 1.45], limits.size - half) * LIMIT)


def gap_at_the_limit(random: Random, limits: Array) -> Array:
    return LIMIT * np.resize([random.uniform(0.75, 1), random.uniform(1.05, 1.25), 1.35, 1.5], limits.size)


def crowded_levels(random: Random, limits: Array) -> Array:
    return np.resize(LIMIT * random.uniform(0.93, 1) * np.geomspace(1, 1.16, 5), limits.size)


def high_levels(random: Random, limits: Array) -> Array:
    return np.resize(LIMIT * random.uniform(1.02, 1.2) * np.geomspace(1, 1.4, 4), limits.size)


Plan = Callable[[Random, Array], Array]
PLANS: dict[str, Plan] = {
    "even levels": even_levels,
    "staircase and two levels": staircase_and_slope,
    "bare staircase": staircase,
    "a gap at the limit": gap_at_the_limit,
    "levels within 16 %": crowded_levels,
    "all levels too high": high_levels,
}


def trial(random: Random, plan: Plan, limit_scatters: tuple[float, float]) -> dict[str, float]:
    """Return fitted over true values, and whether each bound held; nothing for what was refused."""
    slope, knee, life_scatter = random.uniform([5, 5e5, 0.18], [15, 2e6, 0.7])
    steel, count = Steel(slope, knee, life_scatter, random.uniform(*limit_scatters)), random.integers(8, 31)
    limits = LIMIT * random.lognormal(0, steel.limit_scatter, count)
    stress = plan(random, limits)
    lives = np.where(stress > limits, steel.line(stress) * random.lognormal(0, life_scatter, count), np.inf)
    try:
        fit = fit_curve(stress, np.nan if plan is staircase else lives.clip(0, RUNOUT), lives > RUNOUT)
    except InputError:
        return {}
    curve = fit.curve
    found: dict[str, Any] = {}
    for name, (value, low, high) in fit.constants.items():
        true = LIMIT if name == "limit" else getattr(steel, name)
        found |= {name: value / true, f"{name} in its interval": low <= true <= high}
    if curve.has_line:
        level = random.uniform(max(stress.min(), LIMIT), stress.max())
        found["life"] = curve.line(level) / steel.line(level)
        found["safe life"] = steel.broken(level, float(curve.lower_life(level))) <= 1 - curve.survival
    if curve.has_limit:
        found["safe limit"] = steel.broken(curve.lower_limit, RUNOUT) <= 1 - curve.survival
    return found


def simulate(name: str, trials: int, limit_scatters: tuple[float, float] = (0.02, 0.06)) -> pd.DataFrame:
    """Return a row a trial."""
    random = np.random.default_rng(0)
    return pd.DataFrame([trial(random, PLANS[name], limit_scatters) for _ in range(trials)], dtype=float)


if __name__ == "__main__":
    trials = int(sys.argv[1]) if sys.argv[1:] else 2000
    rows = {}
    for plan in PLANS:
        table = simulate(plan, trials)
        shares = [column for column in table if "safe" in column or "interval" in column]
        errors = table.drop(columns=shares).median() - 1
        given = table.reindex(columns=["slope", "limit"]).notna().mean().add_suffix(" given")
        rows[plan] = pd.concat([given, errors.add_prefix("median error of "), table[shares].mean()])
        wide = simulate(plan, trials // 4, (0.08, 0.1))
        rows[plan]["safe limit, if it scatters by 8 to 10 %"] = wide["safe limit"].mean()
    print(f"In per cent, of {trials} trials a plan:")
    print((100 * pd.DataFrame(rows)).round(1).to_string())
