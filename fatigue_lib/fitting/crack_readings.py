"""A user's crack length readings, fitted by ASTM E647's rates and by the paper's Eq. 8."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError
from fatigue_lib.fitting.adoption import Adoption
from fatigue_lib.fitting.crack_lengths import fit_readings
from fatigue_lib.fitting.growth_rates import law_fit
from fatigue_lib.inputs.material import SCATTER
from fatigue_lib.mechanics import crack_life
from fatigue_lib.mechanics.curve_fit import GrowthFit, fit_growth_law
from fatigue_lib.mechanics.geometries import Geometry, check_path
from fatigue_lib.papers.gasiak import GUESSED_SIZES, STRESS_RATIO, Bar, Model
from fatigue_lib.quantities import Values

__all__: list[str] = []

_SAME_LOAD = 0.03  # of the peak
_FAMILIES = {"max_load": "force", "max_stress": "stress"}
_RIVALS = ("forman_coefficient", "forman_exponent", "paris_coefficient", "paris_exponent")


def stated_parameters(stated: dict[str, float], load: str = "") -> dict[str, float]:
    """Return R and the parameter named `load`, as far as a file's columns state them."""
    found = {}
    if (peak := f"max_{_FAMILIES.get(load)}") in stated:
        found[load] = stated[peak]
    for name in _FAMILIES.values():
        if stated.get(f"max_{name}", 0) > 0 and f"min_{name}" in stated:
            found["stress_ratio"] = stated[f"min_{name}"] / stated[f"max_{name}"]
    if "stress_ratio" in stated:
        found["stress_ratio"] = stated["stress_ratio"]
    return found


def check_load(stated: dict[str, float], load: str, peak: float, trough: float) -> set[str]:
    """Refuse a file whose load is not from `trough` to `peak`, and return the columns that were compared."""
    family = _FAMILIES.get(load, "")
    cycle = {f"max_{family}": peak, f"min_{family}": trough, f"{family}_range": peak - trough}
    cycle |= {f"mean_{family}": (peak + trough) / 2, "stress_ratio": trough / peak}
    stated = stated_parameters(stated) | stated
    for name in (name for name in cycle if name in stated):
        if abs(stated[name] - cycle[name]) > _SAME_LOAD * (1 if name == "stress_ratio" else peak):
            raise InputError(
                f"it states {name} = {stated[name]:g}, but the parameters give {cycle[name]:g}; fit at the "
                "test's load, and use fitted.toml for another"
            )
    return set(cycle) & set(stated)


class Test(NamedTuple):
    geometry: Geometry
    load_range: float
    stress_ratio: float


class Readings:
    """The readings of a `test`. `fit` is by `method`, "rates" or "eq8", of those whose ΔK is in `window`."""

    def __init__(
        self,
        data: pd.DataFrame,
        rows: Values,
        test: Test,
        law: str,
        toughness: float | None,
        method: str,
        window: tuple[float, float],
    ) -> None:
        lengths = data["crack_length"]
        try:
            check_path(test.geometry, lengths.min(), lengths.max())
        except InputError as error:
            raise InputError(
                f"{error}; set the parameter geometry, and its sizes and load, to your specimen's"
            ) from None
        self.data, self._test, self._law = data, test, law
        self.fit = fit_readings(
            law, data["cycles"], lengths, *test, data.get("specimen"), toughness, window, rows
        )
        self._by_rates = self.fit.growth
        if method == "eq8":
            chosen = law_fit(self._eq8(), self.fit.ratios, float(self.fit.band()), [])
            self.fit = replace(self.fit, model=chosen.model, constants=chosen.constants, growth=chosen.growth)

    def adoption(self, geometry_name: str) -> Adoption:
        geometry, load_range, ratio = self._test
        used = self.data["crack_length"].to_numpy()[self.fit.used]
        spans = {"stress_ratio": ratio, "delta_k": geometry(used, load_range)}
        scatter = self.fit.growth.scatter
        added = {f"{self._law}_coefficient{SCATTER}": min(scatter, 1)} if scatter else {}
        return Adoption(self.fit, spans, geometry_name, _RIVALS, added)

    def growth_fit(self) -> GrowthFit:
        readings, _ = self.beside_curve()
        return replace(self.fit.growth, fitted_cycles=(self.data["cycles"] - readings["residual"]).to_numpy())

    def _eq8(self) -> GrowthFit:
        data, toughness = self.data[self.fit.used], self.fit.law.fracture_toughness
        return fit_growth_law(
            data["cycles"], data["crack_length"], *self._test, data.get("specimen"), toughness
        )

    def both_fits(self) -> pd.DataFrame:
        found = {f"{self.fit.method} rates, ASTM E647": self._by_rates}
        with suppress(InputError):  # too few readings in the window
            found["shortest distance, Eq. 8"] = self._eq8()
        rows = [
            (fit.coefficient, *fit.coefficient_interval, fit.exponent, *fit.exponent_interval)
            for fit in found.values()
        ]
        return pd.DataFrame(
            rows, pd.Index(found, name="method"), ["C", "C from", "C to", "m", "m from", "m to"]
        )

    def beside_curve(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        data, (geometry, load, ratio), lengths = self.data, self._test, self.data["crack_length"]
        a = np.linspace(lengths.min(), lengths.max(), 60)
        fitted, curve = (crack_life(self.fit.law, geometry, load, a[0], ends, ratio) for ends in (lengths, a))
        gap, specimen = data["cycles"] - fitted, data.get("specimen", pd.Series("", data.index))
        order = data.assign(unused=~self.fit.used).sort_values(["unused", "cycles"]).index
        residual = gap - gap[order].groupby(specimen[order]).transform("first")
        readings = data.assign(cycles=fitted + residual, fitted=fitted, residual=residual, used=self.fit.used)
        return readings, pd.DataFrame({"crack_length": a, "cycles": curve})


def fit_table(fit: GrowthFit) -> pd.DataFrame:
    """Return C and m with their 95 % intervals and the covariance of ln C and m."""
    rows = [("C", fit.coefficient, *fit.coefficient_interval), ("m", fit.exponent, *fit.exponent_interval)]
    table = pd.DataFrame(rows, columns=["constant", "fitted", "95 % from", "95 % to"])
    return table.assign(**{"covariance with ln C": fit.covariance[0], "covariance with m": fit.covariance[1]})


def synthetic_check(seed: int = 0) -> tuple[pd.DataFrame, GrowthFit]:
    """Return synthetic readings of five bars of 18G2A at 13 N·m, and the fit to them.

    C scatters by 5 % between the bars, and each length after the first has 0.02 mm of noise.
    """
    random, sizes = np.random.default_rng(seed), GUESSED_SIZES
    law = Model.from_material("18G2A").law
    bar, a = Bar(sizes["width"], sizes["height"]), np.linspace(sizes["a0"], sizes["a_final"], 16)
    cycles = crack_life(law, bar, 26, a[0], a, STRESS_RATIO) * random.lognormal(0, 0.05, (5, 1))
    lengths = np.where(a > a[0], a + random.normal(0, 2e-5, cycles.shape), a)
    specimen = np.repeat(np.arange(5), a.size)
    fit = fit_growth_law(
        cycles.ravel(), lengths.ravel(), bar, 26, STRESS_RATIO, specimen, law.fracture_toughness
    )
    readings = {"specimen": specimen, "cycles": cycles.ravel(), "crack_length": lengths.ravel()}
    return pd.DataFrame(readings), fit
