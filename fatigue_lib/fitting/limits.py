"""Khazhinsky's σ₋₁ and α₋₁ from measured endurance limits."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fatigue_lib.errors import InputError
from fatigue_lib.fitting.misfit import misfit, numbered
from fatigue_lib.fitting.regression import BAND, INTERVAL, Constant, Fit, Regression, derivatives
from fatigue_lib.papers.khazhinsky import Model
from fatigue_lib.quantities import Array, Values

__all__: list[str] = []

_LOG_ALPHAS = np.log(np.geomspace(1e-4, 1, 161))
_LEAST_ERROR = 0.03  # of a measured limit: about half a step of a staircase test
_LOOSE = 1.3  # the widest span of the R = 0 limit that counts as fixed


def limits_of(model: Model, cases: pd.DataFrame) -> Array:
    """Return the model's limit for each row's loading and stress_ratio, along the last axis."""
    limits = np.empty((*np.shape(model.microplastic_ratio)[:-1], len(cases)))
    for loading, rows in cases.groupby("loading").indices.items():
        limits[..., rows] = model.endurance_limit(str(loading), cases["stress_ratio"].to_numpy()[rows])
    return limits


def fit_limits(model: Model, limits: pd.DataFrame, rows: Values = None) -> Fit:
    """Fit α₋₁ to a `limits` table. σ₋₁ is the table's own axial limit at R = −1, or is fitted too."""
    from scipy.optimize import minimize_scalar

    if len(limits.drop_duplicates(["loading", "stress_ratio"])) < 2:
        raise InputError("too few points: the fit of α₋₁ needs the limits of two load cases")
    measured = np.log(limits["amplitude"].to_numpy(dtype=float))
    axial = ((limits["loading"] == "axial") & (limits["stress_ratio"] == -1)).to_numpy()
    anchors = axial if axial.any() else ~axial

    def shape(log_alpha: Values, cases: pd.DataFrame = limits) -> Array:
        trial = replace(model, axial_fatigue_limit=100, microplastic_ratio=np.exp(np.minimum(log_alpha, 0)))
        return np.log(limits_of(trial, cases) / 100)

    def squares(gaps: Array, anchors: Values) -> Array:
        return ((gaps - gaps[..., anchors].mean(axis=-1, keepdims=True)) ** 2).sum(axis=-1)

    def slopes(cases: pd.DataFrame) -> Array:
        return derivatives(lambda unknowns: unknowns[0] + shape(unknowns[1], cases), unknowns)

    scan = measured - shape(_LOG_ALPHAS[:, None])  # the misfit can have two minima
    best = _LOG_ALPHAS[squares(scan, anchors).argmin()]
    near = np.clip([best - 0.06, best + 0.06], _LOG_ALPHAS[0], 0)
    log_alpha = minimize_scalar(
        lambda x: squares(measured - shape(x), anchors), bounds=near, options={"xatol": 1e-8}
    ).x
    gaps = measured - shape(log_alpha)
    unknowns = np.array([gaps[anchors].mean(), log_alpha])
    found = _linearised(unknowns, gaps - unknowns[0], slopes(limits), anchors)

    # The ratios are far from linear in α₋₁, so its interval is the values that fit nearly as well.
    reach = max(stdtrit(found.freedom, INTERVAL) * found.sd, stdtrit(np.inf, INTERVAL) * _LEAST_ERROR)
    profile = squares(scan, slice(None))
    plausible = profile <= profile.min() + reach**2
    alphas = np.exp([log_alpha, *_LOG_ALPHAS[plausible]])
    levels = np.exp([unknowns[0], *scan[plausible][:, anchors].mean(axis=1)])
    noise = np.exp(reach / np.sqrt(anchors.sum()))
    constants = {
        "axial_fatigue_limit": Constant(levels[0], levels.min() / noise, levels.max() * noise),
        "microplastic_ratio": Constant(alphas[0], alphas.min(), alphas.max()),
    }
    steels = replace(model, axial_fatigue_limit=100, microplastic_ratio=alphas)
    pulsating = levels * steels.endurance_limit("axial", 0) / 100
    warnings = []
    if len(limits) == 2:
        warnings.append("Two limits fix two constants, so the fit tests nothing.")
    if pulsating.max() > _LOOSE * pulsating.min():
        warnings.append(
            f"These limits cannot fix α₋₁: any value from {alphas.min():.2g} to {alphas.max():.2g} fits, "
            f"which puts the axial limit at R = 0 anywhere from {pulsating.min():.0f} to "
            f"{pulsating.max():.0f} MPa. Axial limits at R = 0 fix it best."
        )
    along = {"R": np.maximum(limits["stress_ratio"], -3)}
    warnings += misfit("limits", found.residuals, found.design, along, numbered(rows, len(limits)), 1.05, 1.1)

    def band(cases: pd.DataFrame) -> Array:
        # As α₋₁ enters far from linearly, its part is taken no further than its whole range can move a limit.
        widest = stdtrit(found.freedom, BAND) * found.sd * np.sqrt(1 + 1 / anchors.sum())
        swing = abs(shape(_LOG_ALPHAS[::20, None], cases) - shape(log_alpha, cases)).max(axis=0)
        return np.minimum(found.band(slopes(cases)), np.exp(np.hypot(widest, swing)))

    fitted = replace(model, **{key: constant.value for key, constant in constants.items()})
    return Fit(fitted, constants, np.exp(found.residuals), band, float(np.median(band(limits))), warnings)


def _linearised(unknowns: Array, residuals: Array, design: Array, anchors: Values) -> Regression:
    """Return the errors of a level that is the mean of the anchors, and an α₋₁ by least squares."""
    equations = np.stack([anchors, design[:, 1] - design[anchors, 1].mean()])
    solution = np.linalg.pinv(equations @ design) @ equations
    freedom: float = residuals.size - 2
    if not freedom:
        sd, freedom = _LEAST_ERROR, np.inf
    else:
        expected = residuals.size - 2 * np.trace(solution @ design)
        expected += np.trace(design.T @ design @ solution @ solution.T)
        sd = np.sqrt(residuals @ residuals / expected)
    return Regression(unknowns, sd**2 * solution @ solution.T, sd, freedom, residuals, design)
