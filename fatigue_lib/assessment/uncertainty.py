"""How far to trust a result: its lower bound, the band of the card's scatter, and what moves it most.

Each works by calling the result's own function again, with a higher load or a varied card.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from fatigue_lib.assessment.outcome import Estimate
from fatigue_lib.errors import InputError
from fatigue_lib.evidence.bounds import Bound
from fatigue_lib.inputs.fit_record import fit_record
from fatigue_lib.inputs.material import Material, Resolved
from fatigue_lib.quantities import CARD_KEYS, Array, Values

__all__: list[str] = []

SAMPLES = 1024
_STEP = 0.01  # the relative change by which an input is nudged


def is_tested(bound: Bound) -> bool:
    return bool(np.isfinite(bound.stress * bound.life).all())


def lower_life(life_at: Callable[[Values], Values], bound: Bound) -> Values:
    """Return the lower bound of a life.

    `life_at(factor)` gives the life when the damage is that of `factor` times the load. Fracture and yield
    must still be judged at the true load, or a sound part would get a bound of 0.
    """
    return bound.life * life_at(1 / bound.stress) if is_tested(bound) else np.nan


def fit_band(card: Material, paper: str) -> float:
    """Return the factor of the 5–95 % band of the card's own fit; 1 if it was not fitted."""
    record = fit_record(card, paper)
    return record.band if record else 1.0


class Draws(NamedTuple):
    card: Material  # its scattered constants are columns, one row a draw
    dropped: int  # draws outside the model's range


def draw(
    card: Material, keys: Iterable[str], valid: Callable[[Material], Values] | None = None
) -> Draws | None:
    """Sample the scatter that reaches the constants `keys`; None if there is none.

    Each constant is lognormal about the card's value as its median, and independent of the others. The
    points are a seeded Sobol sequence, so a re-run gives the same band.
    """
    keys = list(keys)
    reaching = set(keys).union(*map(card.sources, keys))
    scatter = {key: card.scatter[key] for key in sorted(reaching) if key in card.scatter}
    if not scatter:
        return None
    from scipy.stats import qmc

    normal = qmc.MultivariateNormalQMC(np.zeros(len(scatter)), rng=0).random(SAMPLES)
    log_sd = np.sqrt(np.log1p(np.square(list(scatter.values()))))
    factors = dict(zip(scatter, np.exp(normal * log_sd).T, strict=True))
    values: dict[str, Array] = {}
    for key in sorted(scatter, key=lambda key: len(card.sources(key))):  # an estimate follows its sources
        values[key] = card.varied(values).value(key) * factors[key]
    drawn = card.varied(values)
    kept = np.broadcast_to(valid(drawn) if valid else True, SAMPLES)
    for key in keys:
        kept = kept & CARD_KEYS[key].accepts(drawn.value(key))
    if not kept.any():
        raise InputError(f"the scatter of {', '.join(scatter)} leaves no draw inside the model's range")
    return Draws(card.varied({key: value[kept, None] for key, value in values.items()}), int((~kept).sum()))


def band(values: Array) -> Array:
    """Return the 5 % and 95 % points over the draws; an infinite life stays infinite."""
    return np.quantile(np.atleast_2d(values), [0.05, 0.95], axis=0, method="inverted_cdf")


def scatter_of(result: Callable[[Material], Values], draws: Draws | None) -> Array | None:
    """Return the 5 % and 95 % points of one result over the draws; None without scatter."""
    return band(result(draws.card)).ravel() if draws else None


def estimate(value: Values, lower: Values, scatter: Array | None = None, fit_band: float = 1) -> Estimate:
    """Return a result whose bound also keeps below the band of the card's fit, and that of its scatter."""
    ceiling = np.fmin(value / fit_band, np.inf if scatter is None else scatter[0])
    return Estimate(value, np.minimum(lower, ceiling), scatter)


def card_inputs(card: Material, constants: Mapping[str, Resolved]) -> dict[str, Resolved]:
    """Return `constants`, and what the card gives to estimate them from."""
    sources = set().union(*map(card.sources, constants))
    given = {key: found for key in sorted(sources) if key in card and (found := card.resolve(key))}
    return dict(constants) | {key: found for key, found in given.items() if key not in constants}


def nudged_card(card: Material, inputs: Mapping[str, Resolved], key: str, scale: float) -> Material:
    """Return the card with one of its `inputs` scaled. The estimates made from it follow; the others stay."""
    staying = {other: found.value for other, found in inputs.items() if key not in card.sources(other)}
    return card.varied(staying | {key: scale * inputs[key].value})


def elasticities(results_at: Callable[[float], Values]) -> Values:
    """Return the per cent change of results for 1 % more of an input; `results_at(scale)` scales that.

    At the end of the input's range the difference is one-sided. It is NaN for a result of 0 or infinity.
    """
    for low, high in ((1 - _STEP, 1 + _STEP), (1, 1 + _STEP), (1 - _STEP, 1)):
        try:
            with np.errstate(divide="ignore", invalid="ignore"):
                change = (np.log(results_at(high)) - np.log(results_at(low))) / np.log(high / low)
        except InputError:
            continue
        return np.where(np.isfinite(change), change, np.nan)
    return np.nan
