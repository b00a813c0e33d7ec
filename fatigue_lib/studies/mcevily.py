"""Limit and life of the user's defect, or of a whole list of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.cards import MaterialLike
from fatigue_lib.inputs.material import Material
from fatigue_lib.mechanics.life import require_growth
from fatigue_lib.mechanics.stress import mises_factor, principal_from_shear
from fatigue_lib.papers.mcevily import Model, crack_depth
from fatigue_lib.quantities import Array, Values
from fatigue_lib.studies import scatter
from fatigue_lib.studies.base import BaseStudy, Case, DataLike

__all__ = ["Study", "limit_diagram", "sn_curve"]

_LIMIT, _LIFE = "fatigue limit [MPa]", "life [cycles]"
_TRACEABLE_SIZES = (66e-6, 600e-6)  # Endo's smallest hole that we have a value for, to the paper's pre-cracks
_TESTED_STRENGTHS = (328, 851)
_STATUS = {
    "above yield": "beyond the model: above yield",
    "too large": "beyond the model: a0 is above a_final",
    "safe": "below the limit",
    "grows": "fails: the crack reaches a_final",
    "smooth": "fails: the smooth material governs and the model gives no life",
}


def limit_diagram(model: Model, a0: Values = None) -> tuple[Array, Array]:
    """Return the normal and shear amplitudes at the limit, from tension to torsion; smooth without `a0`."""
    angle = np.linspace(0, np.pi / 2, 46)
    first, biaxiality = principal_from_shear(np.cos(angle).round(15), np.sin(angle))
    limit = model.smooth_limit(biaxiality) if a0 is None else model.fatigue_limit(a0, biaxiality)
    return limit / first * np.cos(angle).round(15), limit / first * np.sin(angle)


def sn_curve(model: Model, a0: Values, biaxiality: Values, a_final: float = 5e-3) -> tuple[Array, Array]:
    """Return lives and amplitudes of σ1, from 1 % above the defect's limit to twice it or near yield."""
    limit = model.defect_limit(a0, biaxiality)
    room = np.minimum(1, 0.9 * (model.biaxial_yield(biaxiality) / limit - 1))
    stress = limit * (1 + room * np.geomspace(0.01, 1, 50))
    return model.life(stress, a0, biaxiality, a_final), stress


def _smooth_fails(life: Values, stress: Values, limit: Values) -> Values:
    """Tell where the defect's crack arrests but the steel is above its own limit."""
    return np.isinf(life) & (stress > limit * (1 + 1e-9))


def assess(model: Model, stress: Array, a0: Array, biaxiality: Array, a_final: float) -> pd.DataFrame:
    """Return limit, safety factor, life and status of each case. One beyond the model is only marked."""
    limit = model.fatigue_limit(a0, biaxiality)
    yields, too_large = stress >= model.biaxial_yield(biaxiality), a0 > a_final
    inside = ~(yields | too_large)
    life = np.full(stress.shape, np.nan)
    life[inside] = model.life(stress[inside], a0[inside], biaxiality[inside], a_final)
    smooth = _smooth_fails(life, stress, limit)
    status = np.select(
        [yields, too_large, smooth, np.isinf(life)], ["above yield", "too large", "smooth", "safe"], "grows"
    )
    with np.errstate(divide="ignore"):
        columns = {
            "fatigue_limit [MPa]": limit,
            "safety_factor": limit / stress,
            _LIFE: np.where(smooth, np.nan, life),
        }
    return pd.DataFrame(columns).assign(status=pd.Series(status).map(_STATUS))


class Study(BaseStudy):
    model_class = Model
    kinds = ("defects",)
    ranked = (_LIMIT, _LIFE)

    def __init__(
        self,
        material: MaterialLike,
        data: DataLike = None,
        data_options: Mapping[str, Any] | str | None = None,
        *,
        a0: float | str,
        sqrt_area: float | str | None,
        biaxiality: float | str,
        stress_amplitude: float | str | None,
        a_final: float | str,
    ) -> None:
        super().__init__(material, data, data_options)
        self._set(
            a0=a0,
            sqrt_area=sqrt_area,
            biaxiality=biaxiality,
            stress_amplitude=stress_amplitude,
            a_final=a_final,
        )
        case = self.case
        if "sqrt_area" in case:
            case["a0"] = float(crack_depth(case["sqrt_area"]))
            self._origins["a0"] = f"from sqrt_area = {1e6 * case.pop('sqrt_area'):g} µm"
        self._demand("a0", "biaxiality", "a_final")
        require_growth(case["a0"], case["a_final"])
        self.model = Model.from_material(self.card)
        self.predictions: Any = None
        self.tests: Any = None  # the rows with cycles, once A is fitted to them
        if self.data is not None:
            self.predictions = self._predict()
            self._fit_coefficient()
        limit = self.model.defect_limit(case["a0"], case["biaxiality"])
        example = min(1.1 * limit, (limit + self.model.biaxial_yield(case["biaxiality"])) / 2)
        self._default(
            "an example, a little above the defect's limit", stress_amplitude=float(f"{example:.6g}")
        )
        self.draws = scatter.draw(self.card, self.constants, self._has_limit_below_yield)
        self._check_range()

    @staticmethod
    def _has_limit_below_yield(card: Material) -> Values:
        return scatter.constant(card, "axial_fatigue_limit") < card["yield_strength"]

    def _results(self, card: Material, case: Case) -> dict[str, float]:
        model, stress = Model.from_material(card), case["stress_amplitude"]
        limit = float(model.fatigue_limit(case["a0"], case["biaxiality"]))
        life = float(model.life(stress, case["a0"], case["biaxiality"], case["a_final"]))
        if "stress_amplitude" in self._origins:  # a safety factor on our own example would mean nothing
            load = {"example stress amplitude [MPa]": stress}
        else:
            load = {"stress amplitude [MPa]": stress, "safety factor": limit / stress if stress else np.inf}
        return {_LIMIT: limit, **load, _LIFE: np.nan if _smooth_fails(life, stress, limit) else life}

    def _predict(self) -> pd.DataFrame:
        data = self.data
        a0 = data["a0"].to_numpy() if "a0" in data else crack_depth(data["sqrt_area"])
        normal, shear = data["normal_amplitude"].to_numpy(), np.asarray(data.get("shear_amplitude", 0.0))
        stress, biaxiality = principal_from_shear(normal, shear)
        given = {"id": data.get("id", np.arange(1, len(data) + 1).astype(str)), "a0 [µm]": 1e6 * a0}
        given |= {
            "normal_amplitude [MPa]": normal,
            "shear_amplitude [MPa]": shear + 0 * normal,
            "σ1 [MPa]": stress,
        }
        return pd.DataFrame(given).join(assess(self.model, stress, a0, biaxiality, self.case["a_final"]))

    def _fit_coefficient(self) -> None:
        """Life goes as 1/A, so A follows from the mean log error. The predictions keep the card's A."""
        if "cycles" not in self.data or self.data["cycles"].isna().all():
            return
        runout = pd.Series(self.data.get("runout", False), self.data.index)
        self.predictions = self.predictions.assign(
            **{"measured [cycles]": self.data["cycles"], "runout": runout}
        )
        tests = self.predictions[self.data["cycles"] > 0]
        used = tests[~tests["runout"] & tests[_LIFE].between(0, np.inf, inclusive="neither")]
        missed = int((~tests["runout"]).sum()) - len(used)
        self.warn(
            f"{missed} failed tests have no finite life in the model; the fit of A leaves them out.", missed
        )
        try:
            scatter.require_spread(used["σ1 [MPa]"], tests["runout"].all())
            speed = float(np.exp(np.log(used[_LIFE] / used["measured [cycles]"]).mean()))
            self._adopt({"mcevily_coefficient": speed * float(self.model.mcevily_coefficient)})
        except InputError as error:
            self.warn(f"The fit of A is refused: {error}. The card's value stays.")
            return
        self.model = Model.from_material(self.card)
        self.tests = tests.assign(**{"fitted [cycles]": tests[_LIFE] / speed})
        self.scatter_factor = scatter.scatter_factor(used["measured [cycles]"], used[_LIFE] / speed, 1)

    def _check_range(self) -> None:
        a0, biaxiality, strength = self.case["a0"], self.case["biaxiality"], self.model.yield_strength
        low, high = _TRACEABLE_SIZES
        tested = f"the sizes for which we can trace tests, {1e6 * low:.0f} to {1e6 * high:.0f} µm"
        self.warn(f"a0 = {1e6 * a0:.4g} µm is outside {tested}.", not low <= a0 <= high)
        self.warn(f"σ2/σ1 = {biaxiality:g} is outside the paper's −1 to 0.", biaxiality > 0)
        low_strength, high_strength = _TESTED_STRENGTHS
        self.warn(
            f"The yield strength of {strength:.0f} MPa is outside the paper's {low_strength} to "
            f"{high_strength} MPa.",
            not low_strength <= strength <= high_strength,
        )
        self.warn(
            "The smooth material governs, not this defect. Between the two limits the model gives no life.",
            self.model.smooth_limit(biaxiality) < self.model.defect_limit(a0, biaxiality),
        )
        self.warn(
            "The crack reaches a_final before it would arrest, so its life can be finite below the limit.",
            a0 + self.model.arrest_length(a0, biaxiality) > self.case["a_final"],
        )
        share = self.case["stress_amplitude"] * mises_factor(biaxiality) / strength
        self.warn(f"The stress is {100 * share:.0f} % of yield; F has its pole at 100 %.", share > 0.9)
        self.warnings += scatter.dropped_warning(self.draws)
        if self.data is not None:
            outside = int((~self.predictions["a0 [µm]"].between(1e6 * low, 1e6 * high)).sum())
            self.warn(f"{outside:,} of {len(self.data):,} defects are outside {tested}.", outside)
            skipped = int(self.predictions["status"].str.startswith("beyond").sum())
            self.warn(
                f"{skipped:,} of {len(self.data):,} defects are beyond the model; see their status.", skipped
            )

    def limit_band(self, a0: Values) -> Array | None:
        """Return the 5 % and 95 % fatigue limits at sizes `a0`; None if the card states no scatter."""
        if not self.draws:
            return None
        limits = Model.from_material(self.draws.card).fatigue_limit(a0, self.case["biaxiality"])
        return scatter.band(limits)

    def life_band(self, stress_amplitude: Values) -> Array | None:
        """Return the 5 % and 95 % lives of the defect. A draw that yields counts as failing at once."""
        if not self.draws:
            return None
        model, case = Model.from_material(self.draws.card), self.case
        holds = stress_amplitude < model.biaxial_yield(case["biaxiality"])
        lives = model.life(holds * stress_amplitude, case["a0"], case["biaxiality"], case["a_final"])
        return scatter.band(np.where(holds, lives, 0))

    def bands(self) -> dict[str, Array]:
        limits, lives = self.limit_band(self.case["a0"]), self.life_band(self.case["stress_amplitude"])
        return {} if limits is None or lives is None else {_LIMIT: limits.ravel(), _LIFE: lives.ravel()}

    def status_counts(self) -> pd.DataFrame:
        groups = self.predictions.groupby("status")
        return groups.agg(
            rows=("status", "size"), **{"lowest safety factor": ("safety_factor", "min")}
        ).reset_index()
