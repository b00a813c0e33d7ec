"""Crack growth life of the user's specimen, with the growth law fitted to a–N readings."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError, located, one_of
from fatigue_lib.inputs.cards import MaterialLike
from fatigue_lib.inputs.material import SCATTER, Material, Resolved
from fatigue_lib.mechanics import CentreCrack, CompactTension, ConstantY, Forman, Paris, crack_life
from fatigue_lib.mechanics.curve_fit import GrowthFit, fit_growth_law
from fatigue_lib.mechanics.geometries import Geometry, check_path
from fatigue_lib.mechanics.life import end_of_growth
from fatigue_lib.papers.gasiak import GUESSED_SIZES, STRESS_RATIO, Bar, Model
from fatigue_lib.quantities import Array, Values
from fatigue_lib.studies import scatter
from fatigue_lib.studies.base import BaseStudy, Case, DataLike, is_unset

__all__ = ["Study", "fit_table", "synthetic_check"]

_LIFE = "life [cycles]"
_OWN = "your own function"
_PARAMETERS = {
    "bar": ("moment_amplitude", "angle_deg", "moment_drop", "width", "height"),
    "centre_crack": ("max_stress", "width"),
    "compact_tension": ("max_load", "width", "thickness"),
    "constant_y": ("max_stress", "shape_factor"),
    _OWN: ("max_stress",),
}
_BAR_ONLY = {"moment_amplitude", "angle_deg", "moment_drop"}  # these have defaults, which the others ignore
_LAWS = {
    "forman": ("forman_coefficient", "forman_exponent", "fracture_toughness"),
    "paris": ("paris_coefficient", "paris_exponent"),
}


class Study(BaseStudy):
    model_class = Model
    kinds = ("crack_lengths",)
    ranked = (_LIFE,)

    def __init__(
        self,
        material: MaterialLike,
        data: DataLike = None,
        data_options: Mapping[str, Any] | str | None = None,
        *,
        geometry: str | Geometry,
        law: str | None,
        **numbers: float | str | None,
    ) -> None:
        super().__init__(material, data, data_options)
        self._own = geometry if callable(geometry) else None
        shape = _OWN if self._own else one_of("geometry", geometry, list(_PARAMETERS)[:-1])
        self.case |= {"geometry": shape, "law": self._choose_law(law)}
        self._set_specimen(shape, numbers)
        self.fit: GrowthFit | None = None
        if self.data is not None:
            self._fit()
        self.draws = scatter.draw(self.card, self.constants)
        self._check_range()

    def _choose_law(self, law: str | None) -> str:
        if not is_unset(law):
            return one_of("law", law, _LAWS)
        if self.data is not None:
            return "forman" if "fracture_toughness" in self.card else "paris"
        return (
            "paris"
            if "paris_coefficient" in self.card and "forman_coefficient" not in self.card
            else "forman"
        )

    def _set_specimen(self, shape: str, numbers: dict[str, Any]) -> None:
        wanted = (*_PARAMETERS[shape], "stress_ratio", "a0", "a_final")
        for name, value in numbers.items():
            if name not in (*wanted, *_BAR_ONLY) and not is_unset(value):
                raise InputError(
                    f"{name} does not apply to geometry {shape!r}, which takes "
                    f"{', '.join(_PARAMETERS[shape])}"
                )
        self._set(**{name: numbers.get(name) for name in wanted})
        if self.data is not None:
            lengths = self.data["crack_length"]
            self._default("the range of your data", a0=float(lengths.min()), a_final=float(lengths.max()))
        if shape == "bar":
            self._default("the paper's", stress_ratio=STRESS_RATIO)
            guessed = self._default("calibrated: our guess at the paper's specimen", **GUESSED_SIZES)
            self.warn(f"Our guess at the paper's specimen stands in for {', '.join(guessed)}.", guessed)
        self._demand(*wanted, reason=f"geometry {shape!r}")

    def _constants(self) -> dict[str, Resolved]:
        keys = _LAWS[self.case["law"]]
        self.card.require(*keys)
        extra = ("fracture_toughness", *(["poisson_ratio"] if self.case["geometry"] == "bar" else []))
        return {key: found for key in (*keys, *extra) if (found := self.card.resolve(key))}

    def _law(self, card: Material) -> Forman | Paris:
        name = self.case["law"]
        card.require(*_LAWS[name])
        constants = card[f"{name}_coefficient"], card[f"{name}_exponent"], card.get("fracture_toughness")
        return Forman(*constants) if name == "forman" else Paris(*constants)

    def _specimen(self, card: Material, case: Case) -> tuple[Any, float]:
        """Return the geometry and its load range."""
        if case["geometry"] == "bar":
            sizes = case["width"], case["height"], case["angle_deg"], scatter.constant(card, "poisson_ratio")
            bar = Bar(*sizes, moment_factor=lambda a: 1 - case["moment_drop"] * a / case["height"])
            return bar, 2 * case["moment_amplitude"]
        load, *own = (case[name] for name in _PARAMETERS[case["geometry"]])
        build: Any = {"centre_crack": CentreCrack, "compact_tension": CompactTension, "constant_y": ConstantY}
        return self._own or build[case["geometry"]](*own), load * (1 - case["stress_ratio"])

    def _fit(self) -> None:
        data, name = self.data, self.case["law"]
        if name == "forman":
            self.card.require("fracture_toughness")
        geometry, load = self._specimen(self.card, self.case)
        with located(self.data_file):
            try:
                check_path(geometry, data["crack_length"].min(), data["crack_length"].max())
            except InputError as error:
                raise InputError(
                    f"{error}; set the parameter geometry, and its sizes and load, to your specimen's"
                ) from None
            toughness = self.card["fracture_toughness"] if name == "forman" else None
            readings = data["cycles"], data["crack_length"], geometry, load, self.case["stress_ratio"]
            self.fit = fit = fit_growth_law(*readings, data.get("specimen"), toughness)
            values = {f"{name}_coefficient": fit.coefficient, f"{name}_exponent": fit.exponent}
            spread = {f"{name}_coefficient{SCATTER}": min(fit.scatter, 1)} if fit.scatter else {}
            self._adopt(values | spread, drop=tuple(key for keys in _LAWS.values() for key in keys[:2]))
        self.warn(
            "With fewer than three specimens the confidence intervals are too narrow.", fit.scatter is None
        )

    def _life(self, card: Material, case: Case, a_final: Values) -> Array:
        return crack_life(
            self._law(card), *self._specimen(card, case), case["a0"], a_final, case["stress_ratio"]
        )

    def _results(self, card: Material, case: Case) -> dict[str, float]:
        life = float(self._life(card, case, case["a_final"]))
        geometry, load = self._specimen(card, case)
        end = float(
            end_of_growth(self._law(card), geometry, load, case["a0"], case["a_final"], case["stress_ratio"])
        )
        return {
            _LIFE: life,
            "final crack size [mm]": 1e3 * end,
            "ΔK at the start [MPa√m]": float(geometry(case["a0"], load)),
        }

    def _check_range(self) -> None:
        case, end = self.case, 1e-3 * self.results["final crack size [mm]"]
        geometry, load = self._specimen(self.card, case)
        self.warn(
            f"The specimen fractures at {1e3 * end:.4g} mm, before a_final.",
            end < case["a_final"] * (1 - 1e-9),
        )
        self.warn("The paper tested only the bar; this geometry is our extension.", case["geometry"] != "bar")
        self.warn(
            f"R = {case['stress_ratio']:g}; the paper tested only R = −1.",
            case["stress_ratio"] != STRESS_RATIO,
        )
        self.warn("The paper tested angles up to 45°.", case.get("angle_deg", 0) > 45)
        self.warn(
            "The paper found that C and m change with the angle; the card has one pair.",
            case.get("angle_deg") and not self.fit,
        )
        if "yield_strength" not in self.card or not hasattr(geometry, "net_stress"):
            self.warn("Net-section yield is not checked: that needs yield_strength and a built-in geometry.")
        else:
            peak = load * max(1, -case["stress_ratio"]) / (1 - case["stress_ratio"])
            stress, strength = (
                geometry.net_stress(np.linspace(case["a0"], end, 50), peak).max(),
                self.card["yield_strength"],
            )
            message = f"The net-section stress reaches {stress:.0f} MPa, above yield at {strength:.0f} MPa."
            self.warn(f"{message} ΔK no longer describes such a crack.", stress > strength)
        self.warnings += scatter.dropped_warning(self.draws)

    def curve(self) -> pd.DataFrame:
        """Return cycles, ΔK and growth rate along the path."""
        case = self.case
        a = np.linspace(
            case["a0"], max(case["a0"], 1e-3 * self.results["final crack size [mm]"] * (1 - 1e-9)), 41
        )
        geometry, load = self._specimen(self.card, case)
        delta_k = geometry(a, load)
        table = pd.DataFrame(
            {"crack_length": a, "cycles": self._life(self.card, case, a), "delta_k": delta_k}
        )
        table["growth_rate"] = self._law(self.card)(delta_k, case["stress_ratio"])
        return table

    def life_band(self, crack_length: Values) -> Array | None:
        """Return the 5 % and 95 % cycles to each length; None if the card states no scatter."""
        return scatter.band(self._life(self.draws.card, self.case, crack_length)) if self.draws else None

    def bands(self) -> dict[str, Array]:
        lives = self.life_band(self.case["a_final"])
        return {} if lives is None else {_LIFE: lives.ravel()}

    def readings(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the readings and the fitted curve, with cycles counted from the shortest crack."""
        assert self.fit is not None
        lengths = self.data["crack_length"]
        case, a = self.case | {"a0": lengths.min()}, np.linspace(lengths.min(), lengths.max(), 60)
        fitted, residual = self._life(self.card, case, lengths), self.data["cycles"] - self.fit.fitted_cycles
        curve = pd.DataFrame({"crack_length": a, "cycles": self._life(self.card, case, a)})
        return self.data.assign(cycles=fitted + residual, fitted=fitted, residual=residual), curve


def fit_table(fit: GrowthFit) -> pd.DataFrame:
    """Return C and m with their 95 % intervals and the covariance of ln C and m."""
    rows = [("C", fit.coefficient, *fit.coefficient_interval), ("m", fit.exponent, *fit.exponent_interval)]
    table = pd.DataFrame(rows, columns=["constant", "fitted", "95 % from", "95 % to"])
    return table.assign(**{"covariance with ln C": fit.covariance[0], "covariance with m": fit.covariance[1]})


def synthetic_check(seed: int = 0) -> tuple[pd.DataFrame, GrowthFit]:
    """Return synthetic readings of five bars of 18G2A at 13 N·m, and the fit to them.

    C scatters by 5 % between the bars, and each length after the first has 0.02 mm of noise.
    """
    random, sizes, law = np.random.default_rng(seed), GUESSED_SIZES, Model.from_material("18G2A").law
    bar, a = Bar(sizes["width"], sizes["height"]), np.linspace(sizes["a0"], sizes["a_final"], 16)
    cycles = crack_life(law, bar, 26, a[0], a, STRESS_RATIO) * random.lognormal(0, 0.05, (5, 1))
    lengths = a + (a > a[0]) * random.normal(0, 2e-5, cycles.shape)
    specimen = np.repeat(np.arange(5), a.size)
    fit = fit_growth_law(
        cycles.ravel(), lengths.ravel(), bar, 26, STRESS_RATIO, specimen, law.fracture_toughness
    )
    return pd.DataFrame(
        {"specimen": specimen, "cycles": cycles.ravel(), "crack_length": lengths.ravel()}
    ), fit
