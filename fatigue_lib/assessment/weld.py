"""Our growth rate from Karzov's model: at one crack tip, and along a crack's way through a welding stress."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fatigue_lib.assessment import cautions
from fatigue_lib.assessment.cautions import Caution, outside
from fatigue_lib.assessment.crack import growth_cautions, lower_growth_life, worst_bound
from fatigue_lib.assessment.laws import build_law
from fatigue_lib.assessment.outcome import End, Estimate, Outcome
from fatigue_lib.assessment.uncertainty import Draws, estimate, fit_band, is_tested, scatter_of
from fatigue_lib.display import engineering
from fatigue_lib.evidence.bounds import Bound, growth_bound
from fatigue_lib.inputs.material import Material
from fatigue_lib.mechanics.geometries import ConstantY, mean_over_crack
from fatigue_lib.mechanics.life import crack_end, life_integral
from fatigue_lib.papers.karzov import Model
from fatigue_lib.quantities import Array, Values

__all__: list[str] = []

_MAX_RATIO = 0.999  # as the applied stress vanishes beside the residual one
_PLATE = ConstantY()
_STEPS = np.linspace(0, 1, 41)


@dataclass(frozen=True, eq=False)
class Tip:
    """The tip of a long crack, and a point `r` ahead of it."""

    delta_k: float
    stress_ratio: float
    r: float

    @property
    def k_max(self) -> float:
        return self.delta_k / (1 - self.stress_ratio)

    def plastic_zone(self, card: Material) -> Array:
        return Model.from_material(card).plastic_zone(self.k_max)

    def strain_range(self, card: Material) -> Array:
        return Model.from_material(card).plastic_strain_range(self.k_max, self.delta_k, self.r)

    def rate(self, card: Material, factor: float = 1) -> Array:
        """Return the growth rate in m/cycle; `inf` if the true load breaks the crack."""
        rate = Model.from_material(card).growth_rate(factor * self.delta_k, self.stress_ratio)
        return np.where(self.k_max >= card.get("fracture_toughness", np.inf), np.inf, rate)

    def bound(self, card: Material) -> Bound:
        return growth_bound(card, "karzov", self.stress_ratio)

    def upper_rate(self, card: Material, scatter: Array | None) -> float:
        """Return the rate that like tests should stay under: a life's lower bound, turned over."""
        bound = self.bound(card)
        if not is_tested(bound):
            return np.nan
        rates = [self.rate(card, 1 / bound.stress) / bound.life, fit_band(card, "karzov") * self.rate(card)]
        return float(np.max(rates if scatter is None else [*rates, *scatter]))

    def cautions(self, card: Material) -> Iterator[Caution]:
        if self.k_max >= card.get("fracture_toughness", np.inf):
            text = f"Kmax = {self.k_max:.3g} MPa√m reaches the toughness: fracture comes in the first cycle."
            yield Caution("critical", text, decisive=True)
        yield from cautions.beyond_fit(card, "karzov", delta_k=self.delta_k, stress_ratio=self.stress_ratio)
        yield from outside("tip compression", self.stress_ratio)
        yield from outside("tip ratio", self.stress_ratio)
        if self.r > self.plastic_zone(card):
            yield Caution(
                "elastic point", "The point at which the strain is taken lies beyond the plastic zone."
            )


@dataclass(frozen=True, eq=False)
class Weld:
    """A through crack (Y = 1) under a stress from 0 to `stress_range`, plus a profile of residual stress."""

    stress_range: float
    depths: Array
    stresses: Array
    a0: float
    a_final: float

    @property
    def ends_in_compression(self) -> bool:
        return bool(self.depths[-1] < self.a_final and self.stresses[-1] < 0)

    @property
    def _profile(self) -> tuple[Array, Array]:
        """Past its last depth a tension goes on and a compression ends, as either is the cautious guess."""
        if not self.ends_in_compression:
            return self.depths, self.stresses
        return np.append(self.depths, 1.001 * self.depths[-1]), np.append(self.stresses, 0)

    def stress_ratio(self, a: Array) -> Array:
        low = mean_over_crack(a, *self._profile)
        return np.minimum(low / np.maximum(low + self.stress_range, 1e-9), _MAX_RATIO)  # a shut crack: R → −∞

    def _rate(self, a: Array, law: Values) -> Array:
        return law(_PLATE(a, self.stress_range), self.stress_ratio(a))

    def end(self, toughness: Values) -> Array:
        def k(a: Array, load: Array) -> Array:
            return _PLATE(a, load + mean_over_crack(a, *self._profile))

        return crack_end(k, self.stress_range, 0.0, self.a0, self.a_final, toughness)[0]

    def _sizes(self, end: Values) -> Array:
        return self.a0 * (end / self.a0) ** _STEPS

    def _cycles_to(self, law: Values, a: Array) -> Array:
        """Return the cycles to each of the rising sizes `a`; `inf` from where the crack arrests."""
        is_past_arrest = np.logical_or.accumulate(self._rate(a, law) <= 0)
        moving = a[~is_past_arrest]
        steps = life_integral(self._rate, moving[:-1], moving[1:], law)
        cycles = np.concatenate([[0], steps.cumsum(), np.full(a.size - 1 - steps.size, np.inf)])
        return np.where(a > a[0], cycles, 0)

    def path(self, model: Model, toughness: float | None) -> pd.DataFrame:
        plain = replace(self, stresses=0 * self.stresses)
        a = self._sizes(self.end(toughness))
        return pd.DataFrame(
            {
                "crack_length": a,
                "residual": np.interp(a, *self._profile),
                "stress_ratio": self.stress_ratio(a),
                "cycles": self._cycles_to(model.law, a),
                "cycles_without": plain._cycles_to(model.law, np.minimum(a, plain.end(toughness))),
            }
        )

    @staticmethod
    def strength(card: Material) -> Values:
        """Return the static yield strength in MPa, or failing that the model's own."""
        return card.get("yield_strength", Model.from_material(card).yield_strength)

    def path_on(self, card: Material) -> pd.DataFrame:
        """Return the path in this steel, which ends where it starts if the section yields."""
        weld = replace(self, a_final=self.a0) if self.stress_range >= self.strength(card) else self
        return weld.path(Model.from_material(card), card.get("fracture_toughness"))

    def outcome(self, card: Material, factor: float = 1) -> Outcome:
        """A lower bound's `factor` speeds the growth, but does not bring fracture or yield nearer."""
        law, end = build_law("karzov", card, factor=factor), self.end(card.get("fracture_toughness"))
        yields = self.stress_range >= self.strength(card)
        is_still = self._rate(self._sizes(end), law) <= 0
        arrests = is_still.any(axis=-1, keepdims=is_still.ndim > 1) & (end > self.a0)
        size = np.where(yields | arrests, self.a0, end)
        life = np.where(arrests & ~yields, np.inf, life_integral(self._rate, self.a0, size, law))
        causes = [End.YIELD, End.ARREST, End.FRACTURE]
        return Outcome(life, size, np.select([yields, arrests, end < self.a_final], causes, End.FINAL_SIZE))

    def _working(self, card: Material) -> tuple[Array, Array]:
        """Return the ends of the R and the ΔK that the crack meets. Below R = 0 the tensile part counts."""
        a = self._sizes(self.end(card.get("fracture_toughness")))
        ratios, delta_k = np.maximum(self.stress_ratio(a), 0), _PLATE(a, self.stress_range)
        return np.array([ratios.min(), ratios.max()]), delta_k[[0, -1]]

    def bound(self, card: Material) -> Bound:
        ratios, _ = self._working(card)
        return worst_bound(card, "karzov", ratios)

    def assess(self, card: Material, draws: Draws | None) -> Estimate:
        def life(card: Material, factor: float = 1) -> Array:
            return self.outcome(card, factor).life

        lower = lower_growth_life(lambda factor: life(card, factor), self.bound(card), has_threshold=True)
        return estimate(life(card), lower, scatter_of(life, draws), fit_band(card, "karzov"))

    def cautions(self, card: Material, outcome: Outcome) -> Iterator[Caution]:
        strength, peak = self.strength(card), self.stresses.max() + self.stress_range
        if outcome.ended_by == End.YIELD:
            yield Caution(
                "critical", "Net-section yield ends the weld's life in the first cycle.", decisive=True
            )
        elif outcome.ended_by == End.FRACTURE:
            text = f"Fracture ends the weld's life, at {engineering('a0', outcome.size)}."
            yield Caution("fracture", text, decisive=True)
        arrests = outcome.ended_by == End.ARREST
        yield from growth_cautions(card, "karzov", self.bound(card), arrests)
        if "fracture_toughness" not in card:
            yield cautions.NO_TOUGHNESS
        ratios, delta_k = self._working(card)
        yield from cautions.beyond_fit(card, "karzov", "in the weld", delta_k=delta_k, stress_ratio=ratios)
        if self.depths[-1] < self.a_final and self.stresses[-1]:
            past = "none is taken" if self.ends_in_compression else "its last tension is taken to go on"
            text = (
                f"The residual stress is given to {engineering('a0', self.depths[-1])} only; past that "
                f"{past}."
            )
            yield Caution("short profile", text, decisive=True)
        if peak > strength:
            text = (
                f"In the weld the stress reaches {peak:.0f} MPa, above the yield strength of {strength:.0f} "
                "MPa, so the residual stress would relax."
            )
            yield Caution("relaxation", text)
