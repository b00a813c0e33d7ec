"""From predictions beside measurements to the two shipped tables: the errors, and the bounds' factors."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from fatigue_lib.evidence.routes import Route
from fatigue_lib.quantities import Array, Values

SHARE = 0.95  # of like tests that should lie above a bound
FEW = 8  # with fewer steels than this, a route cannot show how steels differ
FAMILY = 20  # one data set counts as at most this many steels: its steels and its laboratory are alike
LEAST_SET = 5  # points, from which a data set must be covered by itself


@dataclass(frozen=True)
class Trial:
    """One route's predictions of one data set. The arrays have one value a point."""

    route: Route
    data: str
    quantity: str  # "limit", "life" or "growth rate"
    steel: Values
    measured: Values
    predicted: Values
    baseline: str
    by_baseline: Values
    spread: float = np.nan  # sd of the log error between steels; NaN if the trial sets no bound
    basis: str = "predicted"
    is_curve: bool = False  # the points are read from published curves, not tests
    broke_at: Values = None  # of a step test, the stress that broke the specimen
    # A bound on the load alone: the load at which the model gives the measured value, over the true load.
    overload: Values = None
    # A bound in two parts: the factor that divides the load, and the prediction at that higher load.
    load_factor: float = 1.0
    at_higher_load: Values = None

    @property
    def ratio(self) -> Array:
        return np.asarray(self.predicted, dtype=float) / np.asarray(self.measured, dtype=float)

    @property
    def is_on_load(self) -> bool:
        return self.quantity == "limit" or self.overload is not None

    @property
    def unsafe(self) -> Array:
        """The log error that the bound must cover; positive on the unsafe side."""
        if self.overload is not None:
            return np.log(self.overload)
        ratio = self.ratio if self.at_higher_load is None else self.at_higher_load / self.measured
        error = np.log(np.clip(ratio, 1e-3, 1e3))
        return -error if self.quantity == "growth rate" else error


def overload(is_covered: Callable[[Array], Array], points: int) -> Array:
    """Return each point's least factor on the load, from 0.05 to 20, at which `is_covered(factors)` holds.

    Bisection, as a life that is infinite on one side has no root to polish.
    """
    low, high = np.full(points, 0.05), np.full(points, 20.0)
    for _ in range(18):
        middle = np.sqrt(low * high)
        covered = is_covered(middle)
        low, high = np.where(covered, low, middle), np.where(covered, middle, high)
    return high


def error_table(trials: list[Trial]) -> pd.DataFrame:
    """Return what `evidence.errors` ships."""
    rows = []
    for trial in trials:
        ratio, measured = trial.ratio, np.asarray(trial.measured, dtype=float)
        finite = np.isfinite(ratio) & (ratio > 0)
        missed = ~finite
        if trial.quantity == "limit":
            missed = np.asarray(trial.predicted) > (measured if trial.broke_at is None else trial.broke_at)
        low, median, high = np.quantile(ratio[finite], [0.05, 0.5, 0.95])
        rows.append(
            {
                "model": trial.route.model,
                "route": trial.route.name,
                "data": trial.data,
                "steels": np.unique(trial.steel).size,
                "points": ratio.size,
                "basis": trial.basis,
                "low": low,
                "median": median,
                "high": high,
                "missed": int(missed.sum()),
                "baseline": trial.baseline,
                "baseline_error": rms_factor((trial.by_baseline / measured)[finite]),
                "error": rms_factor(ratio[finite]),
                "quantity": trial.quantity,
            }
        )
    return pd.DataFrame(rows)


def rms_factor(ratios: Values) -> float:
    """Return the root-mean-square error of finite ratios, as a factor."""
    logs = np.log(np.asarray(ratios, dtype=float))
    return float(np.exp(np.sqrt(np.mean(logs[np.isfinite(logs)] ** 2))))


class Pool(NamedTuple):
    """Log errors, with each point's steel and data set, and whether it is the route's or a neighbour's."""

    errors: Array
    steel: Values
    data: Values
    is_own: Values

    def only(self, kept: Values) -> "Pool":
        return Pool(*(column[kept] for column in self))


def pooled(own: list[Trial], neighbours: list[Trial]) -> Pool:
    parts = [(trial, True) for trial in own] + [(trial, False) for trial in neighbours]
    columns = [
        np.broadcast_arrays(trial.unsafe, np.asarray(trial.steel, str), trial.data, is_own)
        for trial, is_own in parts
    ]
    errors, steel, data, is_own = map(np.concatenate, zip(*columns, strict=True))
    return Pool(errors, pd.factorize(steel)[0], pd.factorize(data)[0], is_own)


def _quantile(pool: Pool, share: float) -> float:
    return float(np.quantile(pool.errors, share, weights=_votes(pool), method="inverted_cdf"))


def _votes(pool: Pool) -> Array:
    """Give each steel one vote, shared among its points, and a data set at most `FAMILY`."""
    votes = 1 / np.bincount(pool.steel)[pool.steel]
    return votes * np.minimum(FAMILY / np.bincount(pool.data, votes)[pool.data], 1)


def margin(pool: Pool, spread: float) -> float:
    """Return the log error that a test of a new steel exceeds with a chance of 5 %, and at least 0.

    Only the unsafe side of the median sets the width: its root mean square or its 95 % point, whichever
    gives more. Student's t allows for a finite number of steels. With too few for that, `spread` is added as
    the known scatter between steels. Neighbours lend their width, but never lower the route's own median.
    """
    steels, median = np.unique(pool.steel).size, _quantile(pool, 0.5)
    upper_variance = 2 * np.average(np.maximum(pool.errors - median, 0) ** 2, weights=_votes(pool))
    sd = max(np.sqrt(upper_variance), (_quantile(pool, SHARE) - median) / ndtri(SHARE))
    new_steel = np.sqrt(1 + 1 / steels)
    if steels < FEW:
        width = ndtri(SHARE) * np.hypot(sd, spread * new_steel)
    else:
        width = stdtrit(steels - 1, SHARE) * sd * new_steel

    own = pool.only(pool.is_own)
    centre = max(median, _quantile(own, 0.5)) if own.errors.size else median
    # Votes can hide one data set behind others, so each must also be covered by itself.
    tails = [np.quantile(errors, SHARE, method="inverted_cdf") for errors in _sets(own, LEAST_SET)]
    return float(max(centre + width, *tails, 0.0))


def _sets(pool: Pool, least: int) -> list[Array]:
    """Return the errors of each data set that has at least `least` points."""
    sets = (pool.errors[pool.data == data] for data in np.unique(pool.data))
    return [errors for errors in sets if errors.size >= least]


def factor(pool: Pool, spread: float) -> float:
    """Return the bound's factor, rounded down to the three decimals that are shipped."""
    return float(np.floor(1000 * np.exp(-margin(pool, spread))) / 1000)


def held(pool: Pool, spread: float, left_out: Values) -> float:
    """Leave out each group of `left_out` in turn; return the share of the route's tests above their bound."""
    if np.unique(left_out[pool.is_own]).size < 2:
        return np.nan
    above = []
    for group in np.unique(left_out[pool.is_own]):
        is_out = left_out == group
        above.append(pool.errors[is_out & pool.is_own] <= margin(pool.only(~is_out), spread))
    return float(np.concatenate(above).mean())


def bound_table(trials: list[Trial], neighbours: Mapping[Route, Route]) -> pd.DataFrame:
    """Return each route's factors for `bounds`, and how they hold on steels and data sets left out.

    `neighbours` names, for a route of very few steels, the like route that it pools with.
    """
    routes: dict[Route, list[Trial]] = {}
    for trial in trials:
        if trial.basis == "predicted" and np.isfinite(trial.spread):
            routes.setdefault(trial.route, []).append(trial)
    rows = []
    for route, own in routes.items():
        lent = routes[neighbours[route]] if route in neighbours else []
        pool, first = pooled(own, lent), own[0]
        found = factor(pool, first.spread)
        rows.append(
            {
                "model": route.model,
                "route": route.name,
                "steels": np.unique(pool.steel).size,
                "points": pool.errors.size,
                "on_curves": sum(trial.ratio.size for trial in own if trial.is_curve),
                "stress": found if first.is_on_load else first.load_factor,
                "life": 1.0 if first.is_on_load else found,
                "steels_held": held(pool, first.spread, pool.steel),
                "data_sets_held": held(pool, first.spread, pool.data),
                "own_steels": np.unique(pool.steel[pool.is_own]).size,
                "own_points": int(pool.is_own.sum()),
                "pooled_with": neighbours[route].name if lent else np.nan,
            }
        )
    return pd.DataFrame(rows)
