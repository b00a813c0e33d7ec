"""Two kinds of 5–95 % band: from the scatter that a card states, and from the residuals of a fit."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.estimates import ESTIMATES
from fatigue_lib.inputs.material import Material
from fatigue_lib.quantities import CARD_KEYS, Array, Values

__all__: list[str] = []

SAMPLES = 1024
Z95 = 1.6448536269514722  # the normal distribution's 95 % point
_MIN_POINTS = 3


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
    reaching = keys + [
        need for key in keys if key not in card and key in ESTIMATES for need in ESTIMATES[key].needs
    ]
    scatter = {key: card.scatter[key] for key in sorted(set(reaching)) if key in card.scatter}
    if not scatter:
        return None
    from scipy.stats import qmc

    normal = qmc.MultivariateNormalQMC(np.zeros(len(scatter)), rng=0).random(SAMPLES)
    factors = dict(
        zip(scatter, np.exp(normal * np.sqrt(np.log1p(np.square(list(scatter.values()))))).T, strict=True)
    )
    values: dict[str, Array] = {}
    for key in sorted(scatter, key=lambda key: key not in card):  # an estimate follows what it is made from
        values[key] = constant(card.varied(values), key) * factors[key]
    drawn = card.varied(values)
    kept = np.broadcast_to(valid(drawn) if valid else True, SAMPLES)
    for key in keys:
        kept = kept & CARD_KEYS[key].accepts(constant(drawn, key))
    if not kept.any():
        raise InputError(f"the scatter of {', '.join(scatter)} leaves no draw inside the model's range")
    return Draws(card.varied({key: value[kept, None] for key, value in values.items()}), int((~kept).sum()))


def constant(card: Material, key: str) -> Values:
    found = card.resolve(key)
    return found.value if found else None


def band(values: Array) -> Array:
    """Return the 5 % and 95 % points over the draws; an infinite life stays infinite."""
    return np.quantile(np.atleast_2d(values), [0.05, 0.95], axis=0, method="inverted_cdf")


def dropped_warning(draws: Draws | None) -> list[str]:
    if not draws or not draws.dropped:
        return []
    return [f"{draws.dropped} of {SAMPLES} draws fell outside the model's range; the band leaves them out."]


def scatter_factor(measured: Values, model: Values, unknowns: int) -> float:
    """Return the factor about a fitted model that holds 90 % of lognormal residuals."""
    residuals = np.log(np.asarray(measured) / np.asarray(model))
    return float(np.exp(Z95 * np.sqrt(residuals @ residuals / max(residuals.size - unknowns, 1))))


def require_spread(levels: Values, only_runouts: bool = False) -> None:
    """Refuse a fit whose failures are too few, or all at one of `levels`."""
    levels = np.asarray(levels)
    if only_runouts and not levels.size:
        raise InputError("there are only run-outs, and a fit needs failures")
    if levels.size < _MIN_POINTS:
        raise InputError(f"too few points: the fit needs {_MIN_POINTS} usable tests and has {levels.size}")
    if levels.max() <= 1.02 * levels.min():
        raise InputError("all tests are at one load level (within 2 %), which cannot fix a curve")
