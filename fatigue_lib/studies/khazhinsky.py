"""Endurance limits of the user's steel, with α₋₁ fitted to the limits that were measured."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib.assessment.cautions import Caution
from fatigue_lib.assessment.curves import haigh
from fatigue_lib.assessment.smooth import Specimen
from fatigue_lib.errors import located, one_of
from fatigue_lib.fitting.adoption import Adoption
from fatigue_lib.fitting.limits import fit_limits, limits_of
from fatigue_lib.inputs.cards import MaterialLike
from fatigue_lib.inputs.material import Material, Resolved
from fatigue_lib.papers.khazhinsky import BENDING_FACTORS, LOADINGS, Model
from fatigue_lib.studies.answer import Result
from fatigue_lib.studies.base import POLISHED, BaseStudy
from fatigue_lib.studies.parameters import DataLike, Number, Options

__all__ = ["Study", "haigh"]

_CASE = ["loading", "stress_ratio"]
_WORDS = {
    "axial": "stress under axial load",
    "bending": "nominal stress in bending of a {} bar",
    "torsion_tube": "shear stress in torsion of a tube",
    "torsion_solid": "nominal shear stress in torsion of a solid bar",
}


class Study(BaseStudy):
    """The endurance limit of a smooth steel specimen under one load. It displays as the answer.

    Parameters
    ----------
    material : name, path or mapping
    data : path or DataFrame, optional
        Measured limits, to which σ₋₁ and α₋₁ are fitted.
    data_options : mapping, optional
        The keyword arguments of `read_table`.
    loading : {"axial", "bending", "torsion_tube", "torsion_solid"}
    stress_ratio : float
        R, minimum over maximum load.
    section : {"round", "rectangular"}
        Of a bent bar.
    """

    paper = "khazhinsky"
    model_class = Model
    kinds = ("limits",)
    optional = tuple(_CASE)
    ranked = banded = ("endurance limit [MPa]",)

    def __init__(
        self,
        material: MaterialLike = "S35C",
        data: DataLike = None,
        data_options: Options = None,
        *,
        loading: str = "bending",
        stress_ratio: Number = -1,
        section: str = "round",
    ) -> None:
        super().__init__(
            material, data, data_options, loading=loading, stress_ratio=stress_ratio, section=section
        )
        case = self._case
        case["loading"] = one_of("loading", loading, LOADINGS)
        case["section"] = one_of("section", section, BENDING_FACTORS)
        case.parse(stress_ratio=stress_ratio)
        case.demand("stress_ratio")
        self._specimen = Specimen(**case)
        if self.data is not None:
            self._fit()
        self.model = self._specimen.model(self.card)
        self.bound = self._specimen.bound(self.card)
        self.tensile_strength = self.card.value("tensile_strength")
        self.sliders = {"stress_ratio": (-1, 0.9)}
        tested = [] if self.data is None else self.data[_CASE].to_numpy()
        if not all(Specimen(*one).is_in_the_paper for one in [(loading, case["stress_ratio"]), *tested]):
            self.extensions.add("ratio")
        self._conclude()

    def _fit(self) -> None:
        self._fill_columns(*_CASE)
        with located(self.data_file or self.data_name):
            # The fit finds the limit, so any will do to start with, and the card need not have one.
            start = self._specimen.model(self.card.varied({"axial_fatigue_limit": 100}))
            fit = fit_limits(start, self.data, self.rows)
            self._adopt(Adoption(fit, {"stress_ratio": self.data["stress_ratio"]}))
        self.data["model"] = limits_of(fit.model, self.data)

    def _constants(self) -> dict[str, Resolved]:
        return super()._constants() | self._resolved("tensile_strength")

    def _results(self) -> Iterator[Result]:
        yield Result.of("endurance limit", "MPa", self._specimen.assess(self.card, self.draws))

    def _ranked_results(self, card: Material, case: Mapping[str, Any]) -> Iterator[Result]:
        yield Result("endurance limit", "MPa", Specimen(**case).limit(card))

    def _load_case(self) -> str:
        case = self._case
        load = _WORDS[case["loading"]].format(case["section"])
        return f"amplitude of the {load}, at R = {case.worded('stress_ratio')}."

    def _notes(self) -> Iterator[str]:
        if np.isfinite(self.tensile_strength) and not self._specimen.is_capped(self.card):
            yield "The paper's small crack sets this limit; its cycle peaks below the tensile strength."
        yield POLISHED
        yield from self._bound_notes(self.bound)

    def _cautions(self) -> Iterator[Caution]:
        yield from self._specimen.cautions(self.card)
        if "ratio" in self.extensions:
            text = "The paper has R = −1, and R = 0 for axial load and tubes. Any other R is our extension."
            yield Caution("extension", text)

    def limits(self) -> pd.DataFrame:
        """Return every loading at R = −1, R = 0 and the case's R, and each measured case."""
        ratios = [-1.0, 0.0, self.case["stress_ratio"]]
        table = pd.MultiIndex.from_product([LOADINGS, ratios], names=_CASE).unique().to_frame(index=False)
        if self.data is not None:
            measured = self.data.groupby(_CASE)["amplitude"].mean().rename("measured [MPa]").reset_index()
            table = table.merge(measured, how="outer")
        table = table.sort_values(_CASE, ignore_index=True)
        specimens = [Specimen(load, ratio, self.case["section"]) for load, ratio in table[_CASE].to_numpy()]
        found = [Result.of("endurance limit", "MPa", one.assess(self.card, None)) for one in specimens]
        table = table.join(pd.DataFrame([result.numbers() for result in found]))
        table["over σ₋₁"] = table["endurance limit [MPa]"] / self.model.axial_fatigue_limit
        table["basis"] = "predicted"
        if self.data is None:
            table.loc[(table["loading"] == "axial") & (table["stress_ratio"] == -1), "basis"] = (
                "the input σ₋₁"
            )
        else:
            table.loc[table["measured [MPa]"] > 0, "basis"] = "fitted"
        table.loc[[one.is_capped(self.card) for one in specimens], "basis"] = "held at the tensile strength"
        return table
