"""Several series of S–N tests: how a table falls into them, and what they give a card together."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fatigue_lib.fitting.adoption import Adoption
from fatigue_lib.fitting.limits import fit_limits, limits_of
from fatigue_lib.fitting.regression import Constant, Fit
from fatigue_lib.inputs.cards import load_material
from fatigue_lib.inputs.material import Material
from fatigue_lib.inputs.sn_curves import CURVES_KEY, Curve, sn_curves
from fatigue_lib.papers.khazhinsky import Model
from fatigue_lib.quantities import Values

__all__: list[str] = []

_WARNINGS_KEY = f"{CURVES_KEY}_warnings"
_SAME_RATIO, _SAME_MEAN = 0.04, 3.0  # the noise of a machine: in ln(1 − R), and in MPa


class SeriesKey(NamedTuple):
    """What the tests of one series share. Either R or the mean stress is held, and the other is None."""

    name: str
    loading: str
    stress_ratio: float | None
    mean_stress: float | None

    def __str__(self) -> str:
        held = f"mean {self.mean_stress:g} MPa" if self.stress_ratio is None else f"R = {self.stress_ratio:g}"
        return ", ".join(filter(None, [self.name, self.loading, held]))

    def curve_for_card(self, curve: Curve) -> Curve | None:
        """Return the curve with its load. A card's curve has one R: of a held mean, the limit is kept."""
        if self.stress_ratio is not None:
            return replace(curve, loading=self.loading, stress_ratio=self.stress_ratio)
        peak = (self.mean_stress or 0) + curve.limit
        if not peak > 0:
            return None
        return replace(curve, loading=self.loading, stress_ratio=1 - 2 * curve.limit / peak, slope=np.nan)


def is_same_ratio(first: float, second: float) -> bool:
    return bool(abs(np.log((1 - first) / (1 - second))) <= _SAME_RATIO)


def split(table: pd.DataFrame) -> dict[SeriesKey, pd.DataFrame]:
    """Return the series of a table whose columns `series`, `loading` and `stress_ratio` are filled."""
    found = {}
    for (name, loading), tests in table.groupby(["series", "loading"], sort=False):
        ratio = tests["stress_ratio"]
        mean = tests["stress_amplitude"] * (1 + ratio) / (1 - ratio)
        by_ratio, by_mean = _alike(np.log(1 - ratio), _SAME_RATIO), _alike(mean, _SAME_MEAN)
        is_mean_held = by_mean.max() < by_ratio.max()
        for _, own in tests.groupby(by_mean if is_mean_held else by_ratio, sort=False):
            if is_mean_held:
                found[SeriesKey(name, loading, None, round(mean[own.index].median()))] = own
            else:
                found[SeriesKey(name, loading, round(own["stress_ratio"].median(), 3) + 0.0, None)] = own
    return found


def _alike(values: Values, tolerance: float) -> Values:
    """Number the values, so that those with one number lie within `tolerance` of their lowest."""
    starts = [values.min()]
    for value in np.unique(values):
        if value > starts[-1] + tolerance:
            starts.append(value)
    return np.searchsorted(starts, values, side="right")


def mean_stress_exponent(curves: list[Curve]) -> float:
    """Return γ of Walker's rule, by which σa·(2/(1 − R))^(1−γ) is the same at every R of one loading.

    It compares the limits, or where those are too few the lines amid their tests. Without two R it is NaN.
    """
    limits = [curve for curve in curves if curve.has_limit]
    lines = [curve for curve in curves if curve.has_line]
    amid = np.exp(np.mean([np.log(curve.cycles) for curve in lines])) if lines else np.nan
    for compared, cycles in ((limits, np.inf), (lines, amid)):
        for loading in ("axial", "bending"):
            own = [curve for curve in compared if curve.loading == loading]
            peaks = np.log([2 / (1 - curve.stress_ratio) for curve in own])  # over the amplitude
            if own and np.ptp(peaks) > 0.2:
                return 1 + np.polyfit(peaks, np.log([curve.strength(cycles) for curve in own]), 1)[0]
    return np.nan


def card_with(card: Material, curves: list[Curve], warnings: list[str], data_name: str) -> Material:
    """Return the card with these curves, beside those that it has for other loads, and what they imply."""
    kept = [old for old in sn_curves(card) if not any(_is_same_load(old, new) for new in curves)]
    if kept:
        warnings = [card.get(_WARNINGS_KEY, ""), *warnings]
    curves = [*curves, *kept]
    values = {**card, CURVES_KEY: " | ".join(curve.text() for curve in curves)}
    values[_WARNINGS_KEY] = " ".join(dict.fromkeys(warnings)).strip() or None
    if 0 <= (gamma := mean_stress_exponent(curves)) <= 1:
        values["mean_stress_exponent"] = gamma
        values["fitted"] = ", ".join(dict.fromkeys([*card.fitted, "mean_stress_exponent"]))
    fitted = load_material(values)
    if limits := [curve for curve in curves if curve.has_limit]:
        spans = {"stress_ratio": [curve.stress_ratio for curve in limits]}
        fitted = Adoption(_fit_axial_limit(card, limits), spans).card(fitted, "khazhinsky", data_name)
    source = f"S–N curve fitted to {data_name}."
    earlier = card.get("source", "").replace(source, "")
    return load_material({**fitted, "source": f"{source} {earlier}"})


def _is_same_load(first: Curve, second: Curve) -> bool:
    return first.loading == second.loading and is_same_ratio(first.stress_ratio, second.stress_ratio)


def _fit_axial_limit(card: Material, curves: list[Curve]) -> Fit:
    """Return σ₋₁, and from two loads α₋₁ too, with which Khazhinsky's model gives the curves' limits."""
    model = Model.from_material(Material({**card, "axial_fatigue_limit": 100}))
    rows = [(curve.loading, curve.stress_ratio, curve.limit) for curve in curves]
    limits = pd.DataFrame(rows, columns=["loading", "stress_ratio", "amplitude"])
    limits = limits.replace({"loading": {"torsion": "torsion_solid"}})
    to_design = max(curve.limit / curve.lower_limit for curve in curves)
    if len(limits) > 1:
        return replace(fit_limits(model, limits), factor=to_design)
    limit = Constant(100 * curves[0].limit / limits_of(model, limits)[0], np.nan, np.nan)
    return Fit(model, {"axial_fatigue_limit": limit}, np.ones(1), lambda: np.array(to_design), to_design, [])
