"""The cycles to a first crack at a notch root, by Vergani's plastic work."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fatigue_lib.assessment import cautions
from fatigue_lib.assessment.cautions import Caution, outside
from fatigue_lib.assessment.outcome import End, Estimate, Outcome
from fatigue_lib.assessment.uncertainty import Draws, estimate, fit_band, lower_life, scatter_of
from fatigue_lib.evidence.bounds import Bound, vergani_bound
from fatigue_lib.inputs.fit_record import fit_record
from fatigue_lib.inputs.material import Material
from fatigue_lib.mechanics import fatigue_notch_factor, masing_stress_range, root_loops, root_ranges
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.mechanics.notches import neuber_root
from fatigue_lib.mechanics.spectra import condense
from fatigue_lib.mechanics.stress import mises_factor
from fatigue_lib.papers.vergani import CURVE_KEYS, Model
from fatigue_lib.quantities import QUANTITIES, Array, Values

__all__: list[str] = []

LINES = {"uniaxial": 1.0, "nozzle": 58.44 / 109.44}  # K over the card's: the paper's two lines for Fe510
# A section's collapse load over its load at first yield. A rectangle's is the lower, so the more cautious.
PLASTIC_FACTORS = {"axial": 1.0, "bending": 1.5}
_MANY_CLASSES = 2000


def _curve(card: Material) -> tuple[Values, Values, Values]:
    return card.value("youngs_modulus"), card.value(CURVE_KEYS[0]), card.value(CURVE_KEYS[1])


def _classes(load: Load) -> Any:
    spectrum = load.spectrum
    return condense(spectrum, 128) if len(spectrum) > _MANY_CLASSES else spectrum


@dataclass(frozen=True, eq=False)
class Notch:
    """A notch root. Its load is `given` as the "nominal" stress, or the root's "stress" or "strain"."""

    given: str
    kt: float = 1.0
    root_radius: float | None = None
    biaxiality: float = 0.0
    strain_state: str = "uniaxial"
    loading: str = "axial"

    def model(self, card: Material) -> Model:
        model = Model.from_material(card)
        if model.energy_coefficient is None:
            return model
        return replace(model, energy_coefficient=model.energy_coefficient * LINES[self.strain_state])

    def notch_factor(self, card: Material) -> Values:
        if self.root_radius is None:
            return self.kt
        return fatigue_notch_factor(self.kt, self.root_radius, card.value("tensile_strength"))

    def root_range(self, card: Material, load_range: Values) -> Array:
        """Return the von Mises stress range at the root. A bound may raise a load past what can be given."""
        if self.given == "strain":
            return masing_stress_range(np.minimum(load_range, QUANTITIES["strain_range"].high), *_curve(card))
        stress = load_range * mises_factor(self.biaxiality)
        if self.given == "nominal":
            stress, _ = root_ranges(
                stress, self.notch_factor(card), *_curve(card), PLASTIC_FACTORS[self.loading]
            )
        return np.minimum(stress, QUANTITIES["stress_range"].high)

    def root_strain_range(self, card: Material, load_range: Values) -> Array:
        stress = self.root_range(card, load_range)
        return stress / card.value("youngs_modulus") + self.model(card).plastic_strain_range(stress)

    def _with_mean(self, card: Material, load: Load, raised: Load) -> tuple[Array, Array]:
        """Return each loop's count, and the fully reversed range that does its harm at the root.

        That is by Smith, Watson and Topper's rule; a compressive mean earns no credit.
        """
        if self.given != "nominal":
            span = 2 * load.stress_amplitude
            peak, own = self.root_range(card, np.array([max(2 * load.peak, span), span]))
            for_mean = np.sqrt(peak / own) if own else 1.0
            return load.counts, self.root_range(card, np.array([for_mean * 2 * raised.stress_amplitude]))
        mises = raised.scaled(mises_factor(self.biaxiality))
        loops = root_loops(mises, self.notch_factor(card), *_curve(card), PLASTIC_FACTORS[self.loading])
        product = np.maximum(2 * loops.peak_stress, loops.stress_range) * loops.strain_range
        stress, _ = neuber_root(np.sqrt(card.value("youngs_modulus") * product), 0.0, *_curve(card))
        return loops.counts, np.minimum(stress, QUANTITIES["stress_range"].high)

    def peak(self, load: Load) -> float:
        """Return the largest von Mises value of the stress that was given; 0 for a strain."""
        if self.given == "strain":
            return 0.0
        return float(max(load.peak, -load.trough) * mises_factor(self.biaxiality))

    def _breaks(self, card: Material, load: Load) -> Values:
        return self.peak(load) > PLASTIC_FACTORS[self.loading] * card.value("tensile_strength")

    def _damages(self, card: Material, counts: Array, root_ranges: Array) -> Array:
        """Return the share of the life that each loop uses, by Miner's rule."""
        model = self.model(card)
        with np.errstate(divide="ignore"):
            return counts / model.life(model.plastic_energy(root_ranges))

    def _life(self, card: Material, load: Load, counts: Array, root_ranges: Array) -> Array:
        damages = self._damages(card, counts, root_ranges)
        with np.errstate(divide="ignore"):
            life = 1 / damages.sum(axis=-1, keepdims=damages.ndim > 1)
        return np.where(self._breaks(card, load), 0.0, life)[()]

    def outcome(self, card: Material, load: Load) -> Outcome:
        """Return the paper's life, which knows no mean stress."""
        span, _, counts = _classes(load).to_numpy().T
        life = self._life(card, load, counts, self.root_range(card, span))
        return Outcome(life, np.nan, np.where(self._breaks(card, load), End.OVERLOAD, End.FIRST_CRACK))

    def life_with_mean(self, card: Material, load: Load, raised: Load) -> Array:
        """The load `raised` does the damage, but the true one is held against the tensile strength."""
        return self._life(card, load, *self._with_mean(card, load, raised))

    def shares(self, card: Material, load: Load) -> Any:
        classes = _classes(load)
        span, _, counts = classes.to_numpy().T
        damages = self._damages(card, counts, self.root_range(card, span))
        return classes.assign(share=damages / (damages.sum() or 1))

    def _sensitivity(self, card: Material) -> float:
        """Return Peterson's notch sensitivity. Below 1/2 his factor falls as a notch gets sharper."""
        return float((self.notch_factor(card) - 1) / (self.kt - 1)) if self.kt > 1 else 1.0

    def bound(self, card: Material) -> Bound:
        if self._sensitivity(card) < 1 / 3:
            reason = "no test had so sharp a notch"
            return Bound(np.nan, np.nan, f"The error is untested, so there is no lower bound: {reason}.")
        return vergani_bound(card, self.given, self.biaxiality)

    def assess(
        self, card: Material, load: Load, draws: Draws | None, raised: Callable[[float], Load]
    ) -> tuple[Estimate, float]:
        """Return the paper's life, whose bound alone allows for the mean stress, and the life with that.

        `raised(factor)` is the load of the bound, which raises a recorded strain rather than its stress.
        """
        life, with_mean = self.outcome(card, load).life, float(self.life_with_mean(card, load, load))
        scatter = scatter_of(lambda drawn: self.outcome(drawn, load).life, draws)
        lower = lower_life(lambda factor: self.life_with_mean(card, load, raised(factor)), self.bound(card))
        lower = estimate(with_mean, lower, fit_band=fit_band(card, "vergani")).lower
        return estimate(life, lower, scatter), with_mean

    def strength_cautions(self, card: Material, load: Load) -> Iterator[Caution]:
        peak, strength = self.peak(load), card.value("tensile_strength")
        if self._breaks(card, load):
            text = (
                f"The stress peaks at {peak:.0f} MPa, more than a tensile strength of {strength:.0f} MPa can "
                "carry: the part breaks in the first cycle."
            )
            yield Caution("critical", text, decisive=True)
            return
        if np.isnan(strength):
            yield cautions.NO_STRENGTH
        if self.root_range(card, 2 * load.stress_amplitude) > 2 * strength:
            text = f"The stress amplitude at the root is above the tensile strength of {strength:.0f} MPa."
            yield Caution("root strength", text, decisive=True)
        if self.given == "nominal" and peak > card.get("yield_strength", np.inf):
            text = (
                f"The nominal stress peaks at {peak:.0f} MPa, so the net section yields. The life allows for "
                "that, but not for the part's lasting deformation, which a mean stress can add to in every "
                "cycle."
            )
            yield Caution("yields", text, decisive=True)

    def life_cautions(self, card: Material, load: Load) -> Iterator[Caution]:
        model = self.model(card)
        cycles = float(model.life(model.plastic_energy(self.root_range(card, 2 * load.stress_amplitude))))
        if self._sensitivity(card) < 0.5:
            text = (
                "The notch is so sharp that it acts as a crack, and Peterson's factor can make the life far "
                "too long. The part notebook treats such a notch."
            )
            yield Caution("sharp notch", text, decisive=True)
        if self.given == "stress":
            text = (
                "The range given is taken as the real stress at the root, after yielding, not as a nominal "
                "one. A small error in it changes the life greatly, so give nominal_stress_range and kt, or "
                "strain_range, if you can."
            )
            yield Caution("local stress", text, decisive=True)
        if self.biaxiality and self.strain_state == "uniaxial":
            text = (
                "The plastic work is held against the card's uniaxial line. At a nozzle's strain ratio "
                f"(σ2/σ1 near 0.8) the paper finds a life {self.nozzle_factor(card):.2g} times shorter; set "
                'strain_state to "nozzle" for that.'
            )
            yield Caution("biaxial", text)
        yield from cautions.beyond_fit(card, "vergani", cycles=cycles)
        if not fit_record(card, "vergani") and not self._breaks(card, load):
            yield from outside("notch life", cycles)
        if np.isfinite(cycles):
            yield from outside("notch limit", cycles)
        if self.kt > 1 and self.root_radius is None:
            text = "Without root_radius the whole Kt counts, which is very cautious for a sharp notch."
            yield Caution("whole kt", text)
        if load.unit == "repeats":
            yield cautions.SEQUENCE

    def nozzle_factor(self, card: Material) -> float:
        """Return the factor by which the nozzle's line shortens a life."""
        return float(LINES["nozzle"] ** (1 / card.value("energy_exponent")))
