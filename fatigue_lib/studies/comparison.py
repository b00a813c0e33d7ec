"""How far the competing models lie apart for the user's steel."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.cards import MaterialLike
from fatigue_lib.inputs.material import Material, Resolved
from fatigue_lib.papers import khazhinsky, mcevily
from fatigue_lib.studies.base import BaseStudy, Case, DataLike
from fatigue_lib.studies.measurements import CRITERIA

__all__ = ["Study"]

_RESULTS = [f"tube torsion limit by {criterion} [MPa]" for criterion in CRITERIA]


class Study(BaseStudy):
    """The torsion limit of a tube by each criterion. A card without the keys only gets a warning."""

    kinds = ("limits",)
    ranked = tuple(_RESULTS[:2])

    def __init__(
        self,
        material: MaterialLike,
        data: DataLike = None,
        data_options: Mapping[str, Any] | str | None = None,
    ) -> None:
        super().__init__(material, data, data_options)
        self.models: list[Any] = []
        for name, model in (("Khazhinsky", khazhinsky.Model), ("McEvily", mcevily.Model)):
            try:
                model.from_material(self.card)
                self.models.append(model)
            except InputError as error:
                self.warn(f"{name} is left out for your material: {error}.")
        self.warn(
            "No measured limit is a torsion limit at R = −1.",
            self.data is not None and self._measured().empty,
        )

    def _constants(self) -> dict[str, Resolved]:
        constants = khazhinsky.Model._inputs(self.card) if self.models else {}
        return constants | (
            {"yield_strength": Resolved(self.card["yield_strength"], "given")}
            if mcevily.Model in self.models
            else {}
        )

    def _limits(self, card: Material, loading: str) -> list[float]:
        model = khazhinsky.Model.from_material(card)
        defect = (
            mcevily.Model.from_material(card).smooth_limit(-1) if mcevily.Model in self.models else np.nan
        )
        limit = model.axial_fatigue_limit
        return [
            float(value) for value in (model.endurance_limit(loading), defect, limit / np.sqrt(3), limit / 2)
        ]

    def _results(self, card: Material, case: Case) -> dict[str, float]:
        return dict(zip(_RESULTS, self._limits(card, "torsion_tube"), strict=True)) if self.models else {}

    def _measured(self) -> pd.DataFrame:
        return self.data[self.data["loading"].str.startswith("torsion") & (self.data["stress_ratio"] == -1)]

    def tests(self) -> pd.DataFrame:
        """Return the measured torsion limits at R = −1 beside the predictions from the card."""
        measured = self._measured().groupby("loading")["amplitude"].mean() if self.models else {}
        rows = [(loading, limit, *self._limits(self.card, loading)) for loading, limit in measured.items()]
        return pd.DataFrame(rows, columns=["loading", "measured", *CRITERIA])
