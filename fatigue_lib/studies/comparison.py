"""How far the competing models lie apart for the user's steel."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib.assessment.cautions import Caution
from fatigue_lib.assessment.uncertainty import is_tested
from fatigue_lib.errors import InputError
from fatigue_lib.evidence.bounds import khazhinsky_bound, mcevily_bound
from fatigue_lib.inputs.cards import MaterialLike
from fatigue_lib.inputs.material import Material, Resolved
from fatigue_lib.papers import khazhinsky, mcevily
from fatigue_lib.studies.answer import Result
from fatigue_lib.studies.base import POLISHED, BaseStudy
from fatigue_lib.studies.measurements import CRITERIA
from fatigue_lib.studies.parameters import DataLike, Options

__all__ = ["Study"]

_NAMES = [f"tube torsion limit by {criterion}" for criterion in CRITERIA]


class Study(BaseStudy):
    """The torsion limit of a tube by each criterion. A card without the keys only gets a warning.

    Parameters
    ----------
    material : str, path or mapping
        A bundled name, the path of a card, or its keys and values.
    data : path or DataFrame, optional
        Measured limits (loading, stress_ratio, amplitude in MPa) to set beside the predictions. Nothing is
        fitted to them.
    data_options : mapping, optional
        The keyword arguments of `read_table`.
    """

    kinds = ("limits",)
    ranked = tuple(f"{name} [MPa]" for name in _NAMES[:2])

    def __init__(
        self, material: MaterialLike = "SCM435", data: DataLike = None, data_options: Options = None
    ) -> None:
        super().__init__(material, data, data_options)
        self.models: list[Any] = []  # those that the card can build
        for name, model in (("Khazhinsky", khazhinsky.Model), ("McEvily", mcevily.Model)):
            try:
                model.from_material(self.card)
                self.models.append(model)
            except InputError as error:
                self.cautions.append(Caution("left out", f"{name} is left out for your material: {error}."))
        bounds = (
            khazhinsky_bound(self.card, "torsion_tube", -1),
            mcevily_bound(self.card, -1, has_defect=False),
        )
        self._bounds = bounds[: len(self.models)]
        if self.models:
            self.bound = self._bounds[-1]
        self._conclude()

    def _notes(self) -> Iterator[str]:
        if not self.models:
            return
        first, last = self._bounds[0], self._bounds[-1]
        if is_tested(first) and first.sentence != last.sentence:
            yield f"For Khazhinsky: {first.sentence}"
            last = last._replace(sentence=f"For McEvily: {last.sentence}")
        yield from self._bound_notes(last)
        yield "Von Mises and Tresca are the textbook baselines, and get no bound."
        yield POLISHED

    def _cautions(self) -> Iterator[Caution]:
        if self.data is not None and self._measured().empty:
            yield Caution("no tests", "No measured limit is a torsion limit at R = −1.")

    def _load_case(self) -> str:
        return "amplitude of the shear stress in a smooth tube, at R = −1."

    def _constants(self) -> dict[str, Resolved]:
        constants = khazhinsky.Model._inputs(self.card) if self.models else {}
        return constants | (self._resolved("yield_strength") if mcevily.Model in self.models else {})

    def _limits(self, card: Material, loading: str) -> list[float]:
        model = khazhinsky.Model.from_material(card)
        defect = (
            mcevily.Model.from_material(card).smooth_limit(-1) if mcevily.Model in self.models else np.nan
        )
        limit = model.axial_fatigue_limit
        return [
            float(value) for value in (model.endurance_limit(loading), defect, limit / np.sqrt(3), limit / 2)
        ]

    def _results(self) -> Iterator[Result]:
        if not self.models:
            return
        factors = dict(zip(_NAMES, (bound.stress for bound in self._bounds), strict=False))
        for name, limit in zip(_NAMES, self._limits(self.card, "torsion_tube"), strict=True):
            yield Result(name, "MPa", limit, limit * factors[name] if name in factors else None)

    def _ranked_results(self, card: Material, case: Mapping[str, Any]) -> Iterator[Result]:
        if self.models:
            for name, limit in zip(_NAMES[:2], self._limits(card, "torsion_tube"), strict=False):
                yield Result(name, "MPa", limit)

    def _measured(self) -> pd.DataFrame:
        return self.data[self.data["loading"].str.startswith("torsion") & (self.data["stress_ratio"] == -1)]

    def tests(self) -> pd.DataFrame:
        """Return the measured torsion limits at R = −1 beside the predictions from the card, in MPa."""
        measured = self._measured().groupby("loading")["amplitude"].mean() if self.models else {}
        rows = [(loading, limit, *self._limits(self.card, loading)) for loading, limit in measured.items()]
        return pd.DataFrame(rows, columns=["loading", "measured", *CRITERIA])
