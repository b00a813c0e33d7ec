"""Growth laws from measured rates: Paris's or Forman's constants, and the element size of the Karzov rate."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from fatigue_lib.errors import InputError
from fatigue_lib.fitting.misfit import misfit, numbered
from fatigue_lib.fitting.regression import BAND, Constant, Fit, regress, require_spread, specimen_band
from fatigue_lib.mechanics.curve_fit import GrowthFit, growth_fit, require_below_toughness
from fatigue_lib.mechanics.growth import Forman, Paris
from fatigue_lib.numerics.parallel_lines import MIN_GROUPS, group_means, line_errors
from fatigue_lib.papers import karzov
from fatigue_lib.quantities import CARD_KEYS, Array, Values

__all__: list[str] = []

_SLACK, _WIDE = 1.4, 5  # factors on a rate; see `misfit`
_FEW_SPECIMENS = (
    "Fewer than three specimens cannot show how specimens scatter, so the intervals may be too narrow."
)


@dataclass(frozen=True, eq=False)
class LawFit(Fit):
    """`band` is for one rate, and `factor` for the life of a new specimen, or 1 where too few were tested."""

    growth: GrowthFit

    @property
    def law(self) -> Forman | Paris:
        return self.model


def _groups(specimen: Values, size: int) -> Values:
    return np.unique(np.zeros(size) if specimen is None else np.asarray(specimen), return_inverse=True)[1]


def law_fit(growth: GrowthFit, ratios: Array, rate_band: float, warnings: list[str]) -> LawFit:
    name, count = type(growth.law).__name__.casefold(), growth.specimens
    constants = {
        f"{name}_coefficient": Constant(growth.coefficient, *growth.coefficient_interval),
        f"{name}_exponent": Constant(growth.exponent, *growth.exponent_interval),
    }
    sd = np.sqrt(np.log1p((growth.scatter or 0) ** 2) * (1 + 1 / count))
    factor = float(np.exp(stdtrit(max(count - 1, 1), BAND) * sd))
    if count < MIN_GROUPS:
        warnings = [*warnings, _FEW_SPECIMENS]
    return LawFit(growth.law, constants, ratios, lambda: np.array(rate_band), factor, warnings, growth)


def fit_law(
    name: str,
    delta_k: Values,
    stress_ratio: Values,
    growth_rate: Values,
    specimen: Values = None,
    fracture_toughness: float | None = None,
    rows: Values = None,
) -> LawFit:
    """Regress log rate on log ΔK, for "paris" or "forman". Each specimen has its own C about a common m."""
    delta_k, ratio, rate = np.broadcast_arrays(*map(np.asarray, (delta_k, stress_ratio, growth_rate)))
    require_spread(delta_k)
    group, x, y = _groups(specimen, rate.size), np.log(delta_k), np.log(rate)
    toughness = fracture_toughness if name == "forman" else None
    if toughness is not None:
        require_below_toughness(delta_k / (1 - ratio), toughness)
        y = y + np.log((1 - ratio) * toughness - delta_k)
    if np.ptp(within := x - group_means(x, group)[group]) < 0.02:  # each specimen was held at one ΔK
        group, within = np.zeros_like(group), x - x.mean()
    exponent, x = float(within @ y / (within @ within)), x - x.mean()
    levels = group_means(y - exponent * x, group)
    residuals = y - exponent * x - levels[group]
    errors = line_errors(levels, np.ones(x.size), x, residuals, group)
    growth = growth_fit(levels, exponent, float(np.exp(np.log(delta_k).mean())), errors, toughness)
    about_mean = residuals + (levels - levels.mean())[group]
    design = np.column_stack([np.eye(levels.size)[group], x])
    warnings = misfit("rates", residuals, design, {"ΔK": x}, numbered(rows, x.size), _SLACK, _WIDE)
    warnings += _odd_specimens(levels, group, numbered(rows, x.size))
    return law_fit(growth, np.exp(about_mean), specimen_band(about_mean, group, 2), warnings)


def _odd_specimens(levels: Array, group: Values, rows: Array) -> list[str]:
    """One law cannot serve specimens that were tested at other loads; each is named by its first row."""
    first = np.array([rows[group == number].min() for number in range(levels.size)])
    design = np.ones((levels.size, 1))
    return misfit("whole specimen", levels - levels.mean(), design, {}, first, slack=1.5, wide=2)


def fit_element_size(
    model: karzov.Model,
    delta_k: Values,
    stress_ratio: Values,
    growth_rate: Values,
    specimen: Values = None,
    rows: Values = None,
) -> Fit:
    """Fit the element size of our Karzov extension to the logarithms of the rates."""
    delta_k, ratio, rate = np.broadcast_arrays(*map(np.asarray, (delta_k, stress_ratio, growth_rate)))
    require_spread(delta_k)
    allowed = CARD_KEYS["element_size"]
    # An element beyond a point's reversed zone would give that point no growth at all.
    largest = min(allowed.high, 0.999 * float(model.reversed_zone(delta_k, ratio).min()))
    if largest <= 1.1 * allowed.low:
        raise InputError(f"at ΔK = {delta_k.min():g} MPa√m the model has no reversed plastic zone to fit")

    def log_rates(unknowns: Array) -> Array:
        return np.log(replace(model, element_size=np.exp(unknowns[0])).growth_rate(delta_k, ratio))

    bounds = np.log([1.001 * allowed.low, largest])
    found = regress(log_rates, [bounds[1] - np.ptp(bounds) / 4], np.log(rate), bounds=bounds[:, None])
    group = _groups(specimen, rate.size)
    if MIN_GROUPS <= (count := group.max() + 1) < rate.size:  # the points of one specimen count as one
        between = group_means(found.residuals, group).var(ddof=1) / count / found.design.mean() ** 2
        found = found._replace(covariance=np.array([[between]]), freedom=count - 1)
    size, factor = found.constant(lambda x: x[0], log=True), specimen_band(found.residuals, group, 1)
    along = {"ΔK": np.log(delta_k), "R": ratio}
    warnings = misfit("rates", found.residuals, found.design, along, numbered(rows, rate.size), _SLACK, _WIDE)
    if size.value < 1e-8:
        warnings.append(
            f"The fitted element of {1e9 * size.value:.2g} nm is far smaller than a grain, so the model "
            "does not describe this steel."
        )
    fitted = replace(model, element_size=size.value)
    return Fit(
        fitted, {"element_size": size}, np.exp(found.residuals), lambda: np.array(factor), factor, warnings
    )
