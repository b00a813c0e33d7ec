"""McEvily's A and ΔKeffth from the lives of specimens with known defects."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fatigue_lib.errors import InputError
from fatigue_lib.fitting.misfit import misfit, numbered
from fatigue_lib.fitting.regression import Fit, derivatives, regress, require_spread
from fatigue_lib.papers.mcevily import Model
from fatigue_lib.quantities import CARD_KEYS, Array, Values

__all__: list[str] = []

_ENDLESS = 1e30  # stands for the life of a crack that arrests
_LOOSE = 1.2  # the widest factor on the limit, either way, that counts as fixed


def fit_lives(
    model: Model, tests: Mapping[str, Values], cycles: Values, runout: Values = False, rows: Values = None
) -> Fit:
    """Fit A and ΔKeffth. `tests` holds the arguments of `Model.life`, one value a test or one for all.

    A sets the level of the lives, and the threshold how they bend towards the limit. Every failure must
    lie above its limit, which bounds the threshold; run-outs push it up.
    """
    from scipy.optimize import brentq

    cycles = np.asarray(cycles, dtype=float)
    runout, rows = np.broadcast_to(np.asarray(runout, dtype=bool), cycles.shape), numbered(rows, cycles.size)
    tests = {name: np.broadcast_to(value, cycles.shape) for name, value in tests.items()}
    stress, allowed = tests["stress_amplitude"], CARD_KEYS["effective_threshold"]
    defects = {name: value for name, value in tests.items() if name not in ("stress_amplitude", "a_final")}

    def at(log_threshold: Values) -> Model:
        return replace(model, effective_threshold=np.clip(np.exp(log_threshold), allowed.low, allowed.high))

    def log_lives(unknowns: Array, tests: Mapping[str, Values] = tests) -> Array:
        return np.log(np.clip(at(unknowns[1]).life(**tests), 1, _ENDLESS)) - unknowns[0]

    def least_margin(log_threshold: float) -> float:
        return float(np.log(stress / at(log_threshold).defect_limit(**defects))[~runout].min()) - 1e-5

    require_spread((stress / model.defect_limit(**defects))[~runout], runout.all())
    low, high = np.log([allowed.low, allowed.high])
    if least_margin(low) <= 0:
        raise InputError("a test failed at a stress that no threshold can explain")
    high = high if least_margin(high) > 0 else brentq(least_margin, low, high, xtol=1e-8)
    scan = high - (high - low) * np.geomspace(1e-3, 0.99, 25)
    trials = np.array([np.zeros_like(scan), scan])[..., None]
    gaps = (np.log(cycles) - log_lives(trials))[:, ~runout]
    best = gaps.var(axis=1).argmin()
    bounds = [-np.inf, low], [np.inf, high]
    found = regress(log_lives, [-gaps[best].mean(), scan[best]], np.log(cycles), runout, bounds)

    threshold = found.constant(lambda x: x[1], log=True)
    threshold = threshold._replace(
        low=max(threshold.low, allowed.low), high=min(threshold.high, np.exp(high))
    )
    coefficient = found.constant(lambda x: x[0] + np.log(model.mcevily_coefficient), log=True)
    known = ~runout | (found.residuals > 0)
    along = {"stress": np.log(stress[known].clip(1e-9)), "defect size": np.log(tests["a0"][known])}
    warnings = misfit("lives", found.residuals[known], found.design[known], along, rows[known], 1.5, 3)
    if not 1.001 * allowed.low < threshold.value < 0.999 * allowed.high:
        warnings.append(
            f"The threshold ran to the end of its range, {threshold.value:.3g} MPa√m, which no steel has. "
            "Check that the stresses are amplitudes, and that the sizes and R are right."
        )
    least_loaded = np.where(runout, np.inf, stress).argmin()
    weakest = {name: value[least_loaded] for name, value in defects.items()}
    limit, lowest, highest = at(np.log(threshold)).defect_limit(**weakest)
    if max(limit / lowest, highest / limit) > _LOOSE:
        warnings.append(
            f"These tests hardly fix the threshold: the limit of the least loaded failure could lie anywhere "
            f"from {lowest:.0f} to {highest:.0f} MPa. Add tests near the limit, and run-outs."
        )
    return Fit(
        replace(model, mcevily_coefficient=coefficient.value, effective_threshold=threshold.value),
        {"mcevily_coefficient": coefficient, "effective_threshold": threshold},
        np.exp(found.residuals),
        lambda tests: found.band(derivatives(lambda unknowns: log_lives(unknowns, tests), found.unknowns)),
        float(np.median(found.band(found.design[~runout]))),
        warnings,
    )
