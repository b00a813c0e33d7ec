"""A growth law from crack length readings, through the rates of ASTM E647."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from fatigue_lib.errors import InputError
from fatigue_lib.fitting.growth_rates import LawFit, fit_law
from fatigue_lib.fitting.misfit import named, numbered
from fatigue_lib.mechanics.curve_fit import require_below_toughness, specimens
from fatigue_lib.mechanics.geometries import Geometry, check_path
from fatigue_lib.mechanics.life import crack_life
from fatigue_lib.quantities import Array, Values, require

__all__: list[str] = []

_SEVEN_POINTS_FROM = 14  # readings of one specimen; with fewer a parabola would span most of the test
_STEP_OVER_NOISE = 4
_DWELL = 1.5  # times the cycles that a crack with m = 4 would need for the first tenth of its path


@dataclass(frozen=True, eq=False)
class ReadingsFit(LawFit):
    rates: pd.DataFrame  # specimen, row, crack_length, delta_k, growth_rate, and whether it is `used`
    used: Any  # which readings lie after any dwell and inside the window
    method: str


def e647_rates(cycles: Array, a: Array) -> tuple[Array, Array, Values]:
    """Return crack length, da/dN and the central reading, by a parabola through seven readings or by secants.

    Secants also cover the three steps at either end, which no parabola is centred on.

    >>> e647_rates(np.array([0.0, 100, 150]), np.array([1.0, 2, 3]))[:2]
    (array([1.5, 2.5]), array([0.01, 0.02]))
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        secants = (a[1:] + a[:-1]) / 2, np.diff(a) / np.diff(cycles), np.arange(1, a.size)
    if a.size < _SEVEN_POINTS_FROM:
        return secants
    x, y = sliding_window_view(cycles, 7), sliding_window_view(a, 7)
    span = np.maximum(np.ptp(x, axis=1), 1e-300)
    powers = ((x - x[:, 3:4]) / span[:, None])[..., None] ** np.arange(3)
    length, slope, _ = (np.linalg.pinv(powers) @ y[..., None])[..., 0].T
    inner = np.clip(length, y.min(axis=1), y.max(axis=1)), slope / span, np.arange(3, a.size - 3)
    lengths, rates, centres = (
        np.r_[ends[:3], own, ends[-3:]] for ends, own in zip(secants, inner, strict=True)
    )
    return lengths, rates, centres


def _after_dwell(cycles: Array, a: Array, delta_k: Array) -> int:
    """Return the first reading from which the crack grows at the pace that it has a little later."""
    reached = np.maximum.accumulate(a)
    early, later = np.searchsorted(reached, a[0] + np.array([0.1, 0.35]) * (reached[-1] - a[0]))
    later = max(later, early + 1)
    if not 0 < early < later < a.size - 2:
        return 0
    expected = np.append(0, np.cumsum(np.diff(reached) * (delta_k[1:] ** -4 + delta_k[:-1] ** -4)))
    pace = (cycles[later] - cycles[early]) / (expected[later] - expected[early])
    waits = cycles[early] - cycles[:early] > _DWELL * pace * (expected[early] - expected[:early])
    if not waits[0]:
        return 0
    first_at_pace = early if waits.all() else waits.argmin()
    last_standing = np.count_nonzero(reached <= a[0] + 0.01 * np.ptp(reached)) - 1
    return int(max(first_at_pace, last_standing))


def _merged(readings: pd.DataFrame) -> pd.DataFrame:
    """Average readings at one cycle count, and those too close for their noise to give a rate."""
    how = {"cycles": "mean", "a": "mean", "row": "first"}
    readings = readings.groupby(readings["cycles"].to_numpy()).agg(how)
    cycles, a = readings["cycles"].to_numpy(), readings["a"].to_numpy()
    if a.size < 2 * _SEVEN_POINTS_FROM:
        return readings
    between = a[:-2] + (a[2:] - a[:-2]) * (cycles[1:-1] - cycles[:-2]) / (cycles[2:] - cycles[:-2])
    noise = np.quantile(abs(a[1:-1] - between), 0.9) / 2  # a high quantile, as rounded readings often tie
    step = min(max(_STEP_OVER_NOISE * noise, np.ptp(a) / 1000), np.ptp(a) / _SEVEN_POINTS_FROM)
    smooth = (np.maximum.accumulate(a) + np.minimum.accumulate(a[::-1])[::-1]) / 2
    return readings.groupby(np.floor((smooth - smooth[0]) / step + 0.5)).agg(how) if step else readings


def fit_readings(
    name: str,
    cycles: Values,
    crack_length: Values,
    geometry: Geometry,
    load_range: float,
    stress_ratio: float,
    specimen: Values = None,
    fracture_toughness: float | None = None,
    window: tuple[float, float] = (0, np.inf),
    rows: Values = None,
) -> ReadingsFit:
    """Fit the law `name` to the rates whose ΔK lies in `window`. All specimens share geometry and load.

    Differencing bends a curve that is read in coarse steps. So the fitted law is differenced in the same
    way, and the rates are regressed again without that error. Exact readings then give exact constants.
    """
    cycles, a = np.asarray(cycles, dtype=float), np.asarray(crack_length, dtype=float)
    specimen = np.zeros(a.size) if specimen is None else np.asarray(specimen)
    check_path(geometry, a.min(), a.max())
    group, delta_k = specimens(specimen, cycles, a)[0], geometry(a, load_range)
    require(delta_k > 0, "ΔK = {:g} at a = {:g} m; the fit needs a load that opens the crack", delta_k, a)
    if name == "forman":
        require_below_toughness(delta_k / (1 - stress_ratio), fracture_toughness)
    table = pd.DataFrame({"cycles": cycles, "a": a, "delta_k": delta_k, "row": numbered(rows, a.size)})
    growing, records = np.ones(a.size, dtype=bool), {}
    for number, own in table.sort_values("cycles", kind="stable").groupby(pd.Series(group)):
        start = _after_dwell(*own[["cycles", "a", "delta_k"]].to_numpy().T)
        growing[own.index[:start]] = False
        if len(merged := _merged(own.iloc[start:])) > 1:
            records[number] = merged

    def rates_of(cycles_at: Any) -> pd.DataFrame:
        parts = []
        for number, own in records.items():
            length, rate, centre = e647_rates(cycles_at(own), own["a"].to_numpy())
            central_rows = own["row"].to_numpy()[centre]
            parts.append(np.column_stack([np.full(rate.size, number), central_rows, length, rate]))
        return pd.DataFrame(np.concatenate(parts), columns=["specimen", "row", "crack_length", "growth_rate"])

    def cycles_by(law: Any, own: pd.DataFrame) -> Array:
        return crack_life(law, geometry, load_range, own["a"].min(), own["a"], stress_ratio)

    rates = rates_of(lambda own: own["cycles"].to_numpy())
    rates["row"] = rates["row"].astype(int)
    rates["delta_k"] = geometry(rates["crack_length"].to_numpy(), load_range)
    moving = rates["growth_rate"] > 0
    rates["used"] = used = moving & rates["delta_k"].between(*window)
    if used.sum() < 3:
        span = f"ΔK runs from {delta_k.min():.3g} to {delta_k.max():.3g} MPa√m"
        raise InputError(
            f"too few points: the fit needs 3 rates inside the window and has {used.sum()}; {span}"
        )
    chosen, bend = rates[used], 1.0
    for _ in range(6):
        load = chosen["delta_k"], stress_ratio, chosen["growth_rate"] / bend
        fit = fit_law(name, *load, chosen["specimen"], fracture_toughness, chosen["row"])
        exact = rates_of(partial(cycles_by, fit.law))[used]
        exact_delta_k = geometry(exact["crack_length"].to_numpy(), load_range)
        bend = exact["growth_rate"] / fit.law(exact_delta_k, stress_ratio)
        bend = bend.where(bend.between(0.2, 5), 1)

    warnings = list(fit.warnings)
    if not growing.all():
        warnings.append(
            "The crack waits, or starts far slower than a power law allows, so the fit leaves out "
            f"{named(table['row'][~growing])}. A life from this law is one of growth only."
        )
    if not moving.all():
        warnings.append(
            f"The crack stands or shrinks at {named(rates['row'][~moving])}; those rates are left out."
        )
    methods = {"seven-point" if len(own) >= _SEVEN_POINTS_FROM else "secant" for own in records.values()}
    method = " and ".join(sorted(methods, reverse=True))
    inside = growing & (delta_k >= window[0]) & (delta_k <= window[1])
    rates["specimen"] = np.unique(specimen)[rates["specimen"].astype(int)]
    return ReadingsFit(**vars(replace(fit, warnings=warnings)), rates=rates, used=inside, method=method)
