"""The endurance limit of a smooth specimen, by Khazhinsky's model, held at the tensile strength."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fatigue_lib.assessment.cautions import NO_STRENGTH, Caution, beyond_fit, outside
from fatigue_lib.assessment.outcome import Estimate
from fatigue_lib.assessment.uncertainty import Draws, estimate, fit_band, scatter_of
from fatigue_lib.evidence.bounds import Bound, khazhinsky_bound
from fatigue_lib.inputs.material import Material
from fatigue_lib.papers.khazhinsky import BENDING_FACTORS, Model
from fatigue_lib.quantities import Array, Values

__all__: list[str] = []


def _peak_factor(loading: str, stress_ratio: Values) -> Array:
    """Return the largest von Mises stress of a cycle over its amplitude."""
    mises = np.sqrt(3) if loading in ("torsion_tube", "torsion_solid") else 1
    return mises * 2 * np.maximum(1, -stress_ratio) / (1 - stress_ratio)


def capped_limit(model: Model, loading: str, stress_ratio: Values, tensile_strength: Values) -> Array:
    """Return the endurance limit in MPa, whose cycle peaks at `tensile_strength` at most; NaN is no cap."""
    cap = tensile_strength / _peak_factor(loading, stress_ratio)
    return np.fmin(model.endurance_limit(loading, stress_ratio), cap)


@dataclass(frozen=True, eq=False)
class Specimen:
    """A small polished specimen under one kind of load."""

    loading: str
    stress_ratio: float
    section: str = "round"

    def model(self, card: Material) -> Model:
        return replace(Model.from_material(card), bending_factor=BENDING_FACTORS[self.section])

    def limit(self, card: Material) -> Array:
        return capped_limit(self.model(card), self.loading, self.stress_ratio, card.value("tensile_strength"))

    def bound(self, card: Material) -> Bound:
        return khazhinsky_bound(card, self.loading, self.stress_ratio)

    def assess(self, card: Material, draws: Draws | None) -> Estimate:
        limit = self.limit(card)
        lower = limit * self.bound(card).stress
        return estimate(limit, lower, scatter_of(self.limit, draws), fit_band(card, "khazhinsky"))

    def peak(self, card: Material) -> Array:
        """Return the largest nominal von Mises stress at the limit, in MPa."""
        return self.limit(card) * _peak_factor(self.loading, self.stress_ratio)

    def is_capped(self, card: Material) -> bool:
        return bool(self.peak(card) > card.value("tensile_strength") * (1 - 1e-9))

    @property
    def is_in_the_paper(self) -> bool:
        pulsating = self.stress_ratio == 0 and self.loading in ("axial", "torsion_tube")
        return self.stress_ratio == -1 or pulsating

    def cautions(self, card: Material) -> Iterator[Caution]:
        peak, strength = self.peak(card), card.value("tensile_strength")
        if np.isnan(strength):
            yield NO_STRENGTH
        elif self.is_capped(card):
            text = (
                f"The tensile strength of {strength:.0f} MPa sets this limit, not the paper's model, whose "
                "cycle would peak above it. A part loaded so yields grossly."
            )
            yield Caution("capped", text, decisive=True)
        if peak > card.get("yield_strength", np.inf):
            text = (
                f"At this limit the nominal von Mises stress peaks at {peak:.0f} MPa, above the yield "
                f"strength of {card['yield_strength']:.0f} MPa. The model does not check the section for "
                "yield."
            )
            yield Caution("yields", text, decisive=True)
        yield from beyond_fit(card, "khazhinsky", stress_ratio=self.stress_ratio)
        yield from outside("microplastic ratio", self.model(card).microplastic_ratio)
        if self.loading == "torsion_solid" and self.section != "round":
            yield Caution("round bar", "Solid torsion is computed for a round bar.")
