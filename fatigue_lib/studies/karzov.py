"""The crack tip of the user's steel, its growth rate, and a crack's life in a welding stress field."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError, located
from fatigue_lib.inputs.cards import MaterialLike
from fatigue_lib.inputs.material import Material
from fatigue_lib.inputs.units import parse
from fatigue_lib.mechanics.geometries import ConstantY, mean_over_crack
from fatigue_lib.mechanics.life import life_integral, require_growth
from fatigue_lib.papers.karzov import GROWTH_KEYS, Model
from fatigue_lib.quantities import CARD_KEYS, Array, Values
from fatigue_lib.studies.base import BaseStudy, Case, DataLike
from fatigue_lib.studies.scatter import require_spread, scatter_factor

__all__ = ["Study", "weld_crack"]

_RATE, _STRAIN = "growth rate [m/cycle]", "plastic strain range"
_MAX_RATIO = 0.999  # as the applied stress vanishes beside the residual one


def fit_element_size(model: Model, delta_k: Values, stress_ratio: Values, growth_rate: Values) -> Model:
    """Return the model with the element size that minimises the squared log error of the rates."""
    from scipy.optimize import minimize_scalar

    require_spread(delta_k)
    allowed = CARD_KEYS["element_size"]
    # An element beyond a point's reversed zone would give that point no growth at all.
    largest = min(allowed.high, 0.999 * float(model.reversed_zone(delta_k, stress_ratio).min()))
    if largest <= allowed.low:
        raise InputError(
            f"at delta_k = {np.min(delta_k):g} MPa√m the model has no reversed plastic zone to fit"
        )

    def misfit(log_size: float) -> float:
        rates = replace(model, element_size=np.exp(log_size)).growth_rate(delta_k, stress_ratio)
        return float(np.mean(np.log(rates / np.asarray(growth_rate)) ** 2))

    found = minimize_scalar(
        misfit, bounds=np.log([allowed.low, largest]), method="bounded", options={"xatol": 1e-7}
    )
    return replace(model, element_size=np.exp(found.x))


def weld_crack(
    model: Model, stress_range: float, depths: Values, stresses: Values, a0: float, a_final: float
) -> pd.DataFrame:
    """Follow a through crack (Y = 1) under a stress from 0 to `stress_range`, plus a residual profile.

    The columns are crack_length, residual, stress_ratio, and the cycles with and without the profile.
    """
    depths, stresses, geometry = (
        np.asarray(depths, dtype=float),
        np.asarray(stresses, dtype=float),
        ConstantY(),
    )

    def stress_ratio(a: Array, share: float) -> Array:
        low = share * mean_over_crack(a, depths, stresses)
        return np.minimum(low / np.maximum(low + stress_range, 1e-9), _MAX_RATIO)  # a shut crack has R → −∞

    def rate(a: Array, share: float) -> Array:
        return model.growth_rate(geometry(a, stress_range), stress_ratio(a, share))

    def cycles(share: float) -> Array:
        # From the first point that does not move, the crack is arrested.
        moving = int(np.cumprod(rate(a, share) > 0).sum())
        steps = life_integral(rate, a[: max(moving - 1, 0)], a[1:moving], share)
        return np.concatenate([[0], steps.cumsum(), np.full(a.size - 1 - steps.size, np.inf)])

    a = np.geomspace(a0, a_final, 41)
    columns = {
        "crack_length": a,
        "residual": np.interp(a, depths, stresses),
        "stress_ratio": stress_ratio(a, 1),
    }
    return pd.DataFrame(columns | {"cycles": cycles(1), "cycles_without": cycles(0)})


def _numbers(name: str, values: Any, like: str) -> list[float]:
    """Return a list parameter, which a command line passes as text: "[0, 2 mm, 20 mm]"."""
    if isinstance(values, str):
        values = re.split(";" if ";" in values else ",", re.sub(r"""[][()"']""", "", values))
    if not isinstance(values, Iterable):
        raise InputError(f"{name} = {values!r:.60} must be a list of numbers")
    return [parse(name, value, like) for value in values]


class Study(BaseStudy):
    model_class = Model
    kinds = ("growth_rates",)
    ranked = (_RATE, _STRAIN)

    def __init__(
        self,
        material: MaterialLike,
        data: DataLike = None,
        data_options: Mapping[str, Any] | str | None = None,
        *,
        delta_k: float | str,
        stress_ratio: float | str,
        r: float | str,
        stress_range: float | str,
        weld_depths: Values,
        weld_stresses: Values,
        a0: float | str,
        a_final: float | str,
    ) -> None:
        super().__init__(material, data, data_options)
        numbers = {"delta_k": delta_k, "stress_ratio": stress_ratio, "r": r, "stress_range": stress_range}
        self._set(**numbers, a0=a0, a_final=a_final)
        self._demand(*numbers, "a0", "a_final")
        if not self.case["delta_k"]:
            raise InputError(
                "delta_k = 0 MPa√m leaves the crack tip unloaded; the allowed range is (0, 1500] MPa√m"
            )
        require_growth(self.case["a0"], self.case["a_final"])
        depths, stresses = (
            _numbers("weld_depths", weld_depths, "depth"),
            _numbers("weld_stresses", weld_stresses, "stress"),
        )
        if len(depths) != len(stresses) or len(depths) < 2 or depths[0] or np.any(np.diff(depths) <= 0):
            raise InputError(
                "weld_depths must rise from 0 and give each of two or more weld_stresses its depth"
            )
        self.profile = depths, stresses
        self.model = Model.from_material(self.card)
        if self.data is not None:
            self._fit()
        self.lacks = [key for key in GROWTH_KEYS if key not in self.card]
        self._check_range()

    def _fit(self) -> None:
        self.card.require(*GROWTH_KEYS[1:])
        if "stress_ratio" not in self.data:
            self.warn(
                f"The table gives no stress_ratio, so the parameter's R = {self.case['stress_ratio']:g} is "
                "used."
            )
            self.data = self.data.assign(stress_ratio=self.case["stress_ratio"])
        load = self.data["delta_k"].to_numpy(), self.data["stress_ratio"].to_numpy()
        with located(self.data_file):
            self.model = fit_element_size(self.model, *load, self.data["growth_rate"])
            self._adopt({"element_size": float(self.model.element_size)})
        self.data = self.data.assign(model=self.model.growth_rate(*load))
        self.scatter_factor = scatter_factor(self.data["growth_rate"], self.data["model"], 1)
        factor, size = self.scatter_factor, float(self.model.element_size)
        self.warn(
            f"Even after the fit, the 5–95 % band of the rates is a factor of {factor:.3g} either way.",
            factor > 3,
        )
        self.warn(
            f"The fitted element of {size:.2g} m is below any grain size; the model misses these data.",
            size < 1e-8,
        )

    def _results(self, card: Material, case: Case) -> dict[str, float]:
        model, k_max = Model.from_material(card), case["delta_k"] / (1 - case["stress_ratio"])
        results = {
            "plastic zone [µm]": 1e6 * float(model.plastic_zone(k_max)),
            _STRAIN: float(model.plastic_strain_range(k_max, case["delta_k"], case["r"])),
        }
        return (
            results
            if self.lacks
            else results | {_RATE: float(model.growth_rate(case["delta_k"], case["stress_ratio"]))}
        )

    def _check_range(self) -> None:
        case = self.case
        self.warn(
            f"Growth rates and the weld case need {', '.join(self.lacks)}, which the card lacks.", self.lacks
        )
        ratios = np.append(case["stress_ratio"], [] if self.data is None else self.data["stress_ratio"])
        self.warn("The paper is silent below R = 0; only the tensile part of ΔK counts.", ratios.min() < 0)
        self.warn("The paper's case has R up to 0.8.", ratios.max() > 0.8)
        self.warn("r lies beyond the plastic zone.", 1e6 * case["r"] > self.results["plastic zone [µm]"])
        self.warn(
            "Above ΔK = 20 MPa√m our growth rate runs well ahead of BS 7910.",
            case["delta_k"] > 20 and not self.lacks,
        )
        peak, strength = (
            max(self.profile[1]) + case["stress_range"],
            self.card.get("yield_strength", self.model.yield_strength),
        )
        self.warn(
            f"In the weld case the net-section stress reaches {peak:.0f} MPa, above the yield strength of "
            f"{strength:.0f} MPa, so the residual stress would relax.",
            peak > strength and not self.lacks,
        )

    @cached_property
    def weld(self) -> pd.DataFrame:
        return weld_crack(
            self.model, self.case["stress_range"], *self.profile, self.case["a0"], self.case["a_final"]
        )

    def weld_lives(self) -> pd.DataFrame:
        depths, stresses = self.profile
        profile = ", ".join(
            f"{stress:g} MPa at {1e3 * depth:g} mm" for depth, stress in zip(depths, stresses, strict=True)
        )
        lives = self.weld[["cycles", "cycles_without"]].iloc[-1].to_numpy()
        return pd.DataFrame({"residual stress": [profile, "ignored"], "life [cycles]": lives})
