"""Endurance limits of the user's steel, with α₋₁ fitted to the limits that were measured."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError, located, one_of
from fatigue_lib.inputs.cards import MaterialLike
from fatigue_lib.inputs.material import Material
from fatigue_lib.papers.khazhinsky import BENDING_FACTORS, LOADINGS, Model
from fatigue_lib.quantities import Array
from fatigue_lib.studies.base import BaseStudy, Case, DataLike
from fatigue_lib.studies.scatter import scatter_factor

__all__ = ["Study", "haigh"]

_CASE = ["loading", "stress_ratio"]
_ALPHA_RANGE = (1e-4, 1.0)
_LIMIT = "endurance limit [MPa]"


def limits_of(model: Model, cases: pd.DataFrame) -> Array:
    """Return the model's limit for each row's loading and stress_ratio."""
    limits = np.empty(len(cases))
    for loading, rows in cases.groupby("loading").indices.items():
        limits[rows] = model.endurance_limit(str(loading), cases["stress_ratio"].to_numpy()[rows])
    return limits


def fit_limits(model: Model, limits: pd.DataFrame) -> Model:
    """Fit α₋₁ to a `limits` table. σ₋₁ is the table's own axial limit at R = −1, or is fitted too."""
    from scipy.optimize import minimize_scalar

    cases = (
        limits.assign(log=np.log(limits["amplitude"]))
        .groupby(_CASE)["log"]
        .agg(["mean", "size"])
        .reset_index()
    )
    if len(cases) < 2:
        raise InputError("too few points: the fit of microplastic_ratio needs limits of two load cases")
    axial = ((cases["loading"] == "axial") & (cases["stress_ratio"] == -1)).to_numpy()

    def misfit(log_alpha: float) -> tuple[float, float]:
        """Return the sum of squared log errors, and σ₋₁."""
        trial = replace(model, axial_fatigue_limit=100, microplastic_ratio=np.exp(log_alpha))
        gaps = cases["mean"].to_numpy() - np.log(limits_of(trial, cases) / 100)
        level = gaps[axial][0] if axial.any() else np.average(gaps, weights=cases["size"])
        return float(cases["size"] @ (gaps - level) ** 2), float(np.exp(level))

    grid = np.log(np.geomspace(*_ALPHA_RANGE, 13))  # the misfit can have two minima
    best = int(np.argmin([misfit(point)[0] for point in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, grid.size - 1)]
    found = minimize_scalar(lambda x: misfit(x)[0], bounds=bounds, method="bounded", options={"xatol": 1e-9})
    return replace(model, axial_fatigue_limit=misfit(found.x)[1], microplastic_ratio=np.exp(found.x))


def haigh(model: Model, loading: str) -> tuple[Array, Array]:
    """Return mean stress and amplitude in MPa along the endurance limit, from R = −1 to R = 0.5."""
    stress_ratio = np.linspace(-1, 0.5, 61)
    amplitude = model.endurance_limit(loading, stress_ratio)
    return amplitude * (1 + stress_ratio) / (1 - stress_ratio), amplitude


class Study(BaseStudy):
    model_class = Model
    kinds = ("limits",)
    ranked = (_LIMIT,)

    def __init__(
        self,
        material: MaterialLike,
        data: DataLike = None,
        data_options: Mapping[str, Any] | str | None = None,
        *,
        loading: str,
        stress_ratio: float | str,
        section: str,
    ) -> None:
        super().__init__(material, data, data_options)
        self.case |= {
            "loading": one_of("loading", loading, LOADINGS),
            "section": one_of("section", section, BENDING_FACTORS),
        }
        self._set(stress_ratio=stress_ratio)
        self._demand("stress_ratio")
        if self.data is not None:
            with located(self.data_file):
                fit = fit_limits(self._model(self.card.varied({"axial_fatigue_limit": 100})), self.data)
                self._adopt(
                    {key: float(getattr(fit, key)) for key in ("axial_fatigue_limit", "microplastic_ratio")}
                )
            self.data = self.data.assign(model=limits_of(fit, self.data))
            self.scatter_factor = scatter_factor(self.data["amplitude"], self.data["model"], 2)
            self.warn("Two limits fix two constants, so the fit tests nothing.", len(self.data) == 2)
        self.model = self._model(self.card)
        self._check_range()

    def _model(self, card: Material) -> Model:
        return replace(Model.from_material(card), bending_factor=BENDING_FACTORS[self.case["section"]])

    def _results(self, card: Material, case: Case) -> dict[str, float]:
        return {_LIMIT: float(self._model(card).endurance_limit(case["loading"], case["stress_ratio"]))}

    def _check_range(self) -> None:
        alpha, ratio, loading = self.model.microplastic_ratio, self.case["stress_ratio"], self.case["loading"]
        self.warn(f"α₋₁ = {alpha:.3g} is outside the paper's 0.02 to 0.2.", not 0.02 <= alpha <= 0.2)
        cases = self.limits().query("basis != 'predicted'")[_CASE].to_numpy().tolist()
        covered = [
            r == -1 or (r == 0 and load in ("axial", "torsion_tube"))
            for load, r in [(loading, ratio), *cases]
        ]
        self.warn(
            "The paper has R = −1, and R = 0 for axial load and tubes. Other R are our extension.",
            not all(covered),
        )
        self.warn(
            "Solid torsion is computed for a round bar.",
            loading == "torsion_solid" and self.case["section"] != "round",
        )
        peak = (
            self.results[_LIMIT]
            * max(2, -2 * ratio)
            / (1 - ratio)
            * (np.sqrt(3) if "torsion" in loading else 1)
        )
        strength = self.card.get("yield_strength", np.inf)
        self.warn(
            f"At this limit the nominal von Mises stress peaks at {peak:.0f} MPa, above the yield strength "
            f"of {strength:.0f} MPa. The model does not check the section for yield.",
            peak > strength,
        )

    def limits(self) -> pd.DataFrame:
        """Return every loading at R = −1, R = 0 and the case's R, and each measured case."""
        ratios = [-1.0, 0.0, self.case["stress_ratio"]]
        table = pd.MultiIndex.from_product([LOADINGS, ratios], names=_CASE).unique().to_frame(index=False)
        if self.data is not None:
            measured = self.data.groupby(_CASE)["amplitude"].mean().rename("measured [MPa]").reset_index()
            table = table.merge(measured, how="outer")
        table = table.sort_values(_CASE, ignore_index=True)
        table[_LIMIT] = limits_of(self.model, table)
        table["over σ₋₁"] = table[_LIMIT] / self.model.axial_fatigue_limit
        basis = np.where(
            (table["loading"] == "axial") & (table["stress_ratio"] == -1), "the input σ₋₁", "predicted"
        )
        return table.assign(
            basis=basis if self.data is None else np.where(table["measured [MPa]"] > 0, "fitted", "predicted")
        )
