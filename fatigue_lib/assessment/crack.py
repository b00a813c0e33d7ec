"""The life of a long crack: through a plate, bar or specimen, or at the surface of a plate."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib.assessment import cautions, laws
from fatigue_lib.assessment.cautions import Caution, outside
from fatigue_lib.assessment.outcome import End, Estimate, Outcome
from fatigue_lib.assessment.uncertainty import Draws, estimate, fit_band, is_tested, lower_life, scatter_of
from fatigue_lib.evidence.bounds import Bound, growth_bound
from fatigue_lib.inputs.fit_record import fit_record
from fatigue_lib.inputs.material import Material
from fatigue_lib.mechanics import Paris, crack_life, spectrum_growth, spectrum_life, surface_crack
from fatigue_lib.mechanics.geometries import crack_limits
from fatigue_lib.mechanics.life import crack_end
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.papers.gasiak import Bar
from fatigue_lib.quantities import Array, Values

__all__: list[str] = []

FAILURES = (End.FRACTURE, End.YIELD)


def ratio_of(load: Load) -> float:
    """Return the R of a constant load, free of round-off, as laws and bounds change at R = 0 and 0.5."""
    return round(float(load.stress_ratio), 14)


def worst_bound(card: Material, law: str, ratios: Values, shape: str = "") -> Bound:
    """Return the most cautious bound of a law over the stress ratios at which it is used."""
    bounds = [growth_bound(card, law, float(ratio), shape) for ratio in ratios]
    return min(bounds, key=lambda bound: np.nan_to_num(bound.stress**3 * bound.life))


def growth_cautions(card: Material, law: str, bound: Bound, arrests: bool) -> Iterator[Caution]:
    """Yield the cautions on a law that was not fitted to this steel."""
    is_unfitted_karzov = law == "karzov" and "element_size" not in card.fitted
    if (
        (is_unfitted_karzov or law in ("bs7910", "bs7910_upper"))
        and card.is_ferritic
        and not is_tested(bound)
    ):
        text = (
            "This law does not hold for so strong a steel, and its life can be many times too long. Fit "
            "your own rates, or use the gasiak notebook with law set to mcevily, whose bound holds at this "
            "strength."
        )
        yield Caution("law out of range", text, decisive=True)
    if law == "karzov" and "element_size" not in card:
        text = (
            "The element size is not fitted to this steel, and for most steels Karzov's rate is then "
            "several times too slow. Use it for trends, or fit it to measured rates."
        )
        yield Caution("unfitted rate", text, decisive=True)
    if is_unfitted_karzov and arrests:
        text = (
            "Without a fit, Karzov's rate stops many cracks that do grow, so do not take this one as "
            "arrested."
        )
        yield Caution("false arrest", text, decisive=True)


def lower_growth_life(life_at: Any, bound: Bound, has_threshold: bool) -> Values:
    """Near a threshold a factor on life means nothing, so there it is also put on the load, as ΔK³ would."""
    lower = lower_life(life_at, bound)
    if not has_threshold or bound.life == 1:
        return lower
    on_load = Bound(bound.stress * bound.life ** (1 / 3), 1.0, "")
    return np.minimum(lower, lower_life(life_at, on_load))


@dataclass(frozen=True, eq=False)
class Crack:
    """A through crack, which one size describes. The load is in the geometry's unit: MPa, N or N·m."""

    shape: str  # the geometry's name
    geometry: Any
    law_name: str
    a0: float
    a_final: Values
    threshold: float | None = None
    welded: bool = False
    strength: float | None = None  # at which the net section yields, in place of the card's yield strength

    def law(self, card: Material, factor: float | None = None) -> Any:
        return laws.build_law(self.law_name, card, self.threshold, self.welded, factor)

    def geometry_of(self, card: Material) -> Any:
        if isinstance(self.geometry, Bar):
            return replace(self.geometry, poisson_ratio=card.value("poisson_ratio"))
        return self.geometry

    @property
    def largest(self) -> float:
        """The crack size at which the geometry's formula ends."""
        return 0.99 * min(float(crack_limits(self.geometry)[1]), 1)

    @property
    def has_section(self) -> bool:
        return hasattr(self.geometry, "net_stress")

    def _strength(self, card: Material) -> Values:
        return (self.strength or card.get("yield_strength")) if self.has_section else None

    def _growing(self, load: Load) -> pd.DataFrame:
        """Return the cycles that grow the crack. In a weld a compressive one works as its mirror image."""
        spectrum = load.spectrum
        if self.welded:
            is_shut = spectrum["mean_stress"] + spectrum["stress_range"] / 2 <= 0
            spectrum.loc[is_shut, "mean_stress"] *= -1
        return spectrum

    def delta_k(self, card: Material, load: Load, a: Values) -> Array:
        return self.geometry_of(card)(a, 2 * load.stress_amplitude)

    def end(self, card: Material, load: Load) -> tuple[Array, Any]:
        """Return the size at which the life ends, and why."""
        limits = card.get("fracture_toughness"), self._strength(card)
        return crack_end(self.geometry_of(card), load.peak, load.trough, self.a0, self.a_final, *limits)

    def _life_between(self, card: Material, load: Load, law: Any, start: Values, end: Values) -> Array:
        if load.unit == "cycles":
            return crack_life(
                law, self.geometry_of(card), 2 * load.stress_amplitude, start, end, ratio_of(load)
            )
        return spectrum_life(law, self.geometry_of(card), self._growing(load), start, end)

    def outcome(self, card: Material, load: Load, factor: float | None = None) -> Outcome:
        """A lower bound's `factor` speeds the growth, but does not bring fracture or yield nearer."""
        size, cause = self.end(card, load)
        life = self._life_between(card, load, self.law(card, factor), self.a0, size)
        return Outcome(
            life, np.where(np.isinf(life), self.a0, size), np.where(np.isinf(life), End.ARREST, cause)
        )

    def starting_at(self, size: float, load: Load) -> "Crack":
        """Return this crack once it has grown to `size`, or to its end."""
        return replace(self, a0=min(size, self.a_final))

    def critical(self, card: Material, load: Load) -> tuple[float, End]:
        """Return where the life would end without `a_final`, and why."""
        size, cause = replace(self, a_final=max(self.largest, self.a_final)).end(card, load)
        return float(size), End(str(cause))

    def path(self, card: Material, load: Load) -> pd.DataFrame:
        end = float(self.end(card, load)[0])
        a = np.geomspace(self.a0, max(self.a0, end * (1 - 1e-9)), 41).clip(self.a0)
        steps = self._life_between(card, load, self.law(card), a[:-1], np.maximum(a[1:], a[:-1]))
        cycles = np.append(0, steps.cumsum())
        return pd.DataFrame({"crack_length": a, "cycles": cycles, "delta_k": self.delta_k(card, load, a)})

    def shares(self, card: Material, load: Load) -> pd.DataFrame:
        end, _ = self.end(card, load)
        case = self.law(card), self.geometry_of(card), self._growing(load)
        return spectrum_growth.growth_shares(*case, self.a0, end)

    def working_cycles(self, load: Load) -> tuple[Array, Array]:
        """Return the ends of R, and of the range over the largest, that hold 80 % of the growth at m = 3."""
        if load.unit == "cycles":
            ratios, shares = np.array([ratio_of(load)]), np.ones(1)
        else:
            span, mean, count = self._growing(load).query("mean_stress + stress_range / 2 > 0").to_numpy().T
            ratios, shares = (
                np.quantile(values, [0.1, 0.9], weights=count * span**3, method="inverted_cdf")
                for values in (1 - span / (mean + span / 2), span / (2 * load.stress_amplitude))
            )
        return (np.maximum(ratios, laws.OPEN_RATIO) if self.welded else ratios), shares

    @property
    def fit_name(self) -> str:
        """The paper under whose name a card records a fit of this law; none for the others."""
        return {"forman": "gasiak", "paris": "gasiak", "karzov": "karzov"}.get(self.law_name, "")

    def bound(self, card: Material, load: Load) -> Bound:
        ratios, _ = self.working_cycles(load)
        return worst_bound(card, self.law_name, ratios, self.shape)

    def assess(self, card: Material, load: Load, draws: Draws | None) -> Estimate:
        def life(card: Material, factor: float | None = None) -> Array:
            return self.outcome(card, load, factor).life

        has_threshold = bool(self.threshold) or self.law_name in ("mcevily", "karzov")
        lower = lower_growth_life(lambda factor: life(card, factor), self.bound(card, load), has_threshold)
        return estimate(life(card), lower, scatter_of(life, draws), fit_band(card, self.fit_name))

    def interval(
        self, card: Material, load: Load, draws: Draws | None, found: float, factor: float
    ) -> Estimate:
        """Return the life from the size that an inspection finds, or from a larger `a0`, over `factor`."""
        life, lower, scatter = self.starting_at(max(found, self.a0), load).assess(card, load, draws)
        return Estimate(life / factor, lower / factor, None if scatter is None else scatter / factor)

    def stress_held(self, card: Material, load: Load, size: float) -> float | None:
        """Return the net-section stress of a test that reached `size`, if it is above yield."""
        if not self.has_section:
            return None
        stress = float(self.geometry_of(card).net_stress(size, max(load.peak, -load.trough)))
        return stress * (1 + 1e-9) if stress > card.get("yield_strength", np.inf) else None

    def _ranges_met(self, card: Material, load: Load) -> Array:
        return self.delta_k(card, load, np.array([self.a0, float(self.end(card, load)[0])]))

    def cautions(self, card: Material, load: Load, outcome: Outcome) -> Iterator[Caution]:
        yield from growth_cautions(
            card, self.law_name, self.bound(card, load), outcome.ended_by == End.ARREST
        )
        ratios, shares = self.working_cycles(load)
        record = fit_record(card, self.fit_name)
        if "fracture_toughness" not in card:
            yield cautions.NO_TOUGHNESS
        elif self.welded:
            text = (
                "The weld's residual stress opens the crack, but is left out of the check for fracture, so a "
                "brittle weld can break sooner."
            )
            yield Caution("weld fracture", text)
        if self._strength(card) is None:
            text = "Net-section yield is not checked: that needs yield_strength and a built-in geometry."
            yield Caution("no yield", text, decisive=True)
        if record:
            delta_k = np.outer(shares, self._ranges_met(card, load))
            yield from cautions.beyond_fit(card, self.fit_name, stress_ratio=ratios, delta_k=delta_k)
        yield from self._geometry_cautions(record.geometry if record else "")
        if self.law_name == "forman" and any(ratios != -1):
            yield Caution("paper's ratio", "The paper tested only R = −1.")
        if self.law_name == "paris" and not record:
            yield Caution("paris", "Paris's law ignores R, and the card does not say at which it was fitted.")
        if not (self.shape == "bar" and self.law_name in laws.FITTED):
            yield from outside("short crack", self.a0)
        if load.unit == "repeats":
            yield cautions.SEQUENCE

    def _geometry_cautions(self, fitted_on: str) -> Iterator[Caution]:
        is_bar = self.shape == "bar"
        is_handbook_law = self.law_name not in laws.FITTED and not fitted_on
        apart = (
            "The paper's K of the bar is 1.1 to 2.7 times the handbook's, so constants do not move between "
            "it and another geometry."
        )
        if is_bar and (is_handbook_law or fitted_on not in ("", "bar")):
            text = f"{apart} These are not the bar's. Its K errs on the safe side, but the law may not."
            yield Caution("moved constants", text, decisive=True)
        elif not is_bar and fitted_on == "bar":
            text = f"{apart} These are the bar's, and the life can be several times too long."
            yield Caution("moved constants", text, decisive=True)
        elif fitted_on not in ("", self.shape):
            name = fitted_on.replace("_", " ")
            text = (
                f"The card was fitted on another geometry ({name}); thickness and constraint may differ here."
            )
            yield Caution("other geometry", text)
        if is_bar:
            yield from outside("bar angle", self.geometry.angle_deg)
        else:
            yield Caution("extension", "The paper tested only the bar; this geometry is our extension.")


@dataclass(frozen=True, eq=False, kw_only=True)
class PlateCrack(Crack):
    """A surface crack of depth `a0` and half-length `c0`, whose shape changes as it grows."""

    c0: float
    bending_share: float

    @property
    def largest(self) -> float:
        return 0.99 * min(float(self.geometry.thickness), 1)

    def delta_k(self, card: Material, load: Load, a: Values, c: Values = None) -> Array:
        """Return the higher of the ranges at the deepest point and at the surface."""
        bending = self.bending_share * 2 * load.stress_amplitude
        return np.maximum(
            *self.geometry.k(a, self.c0 if c is None else c, 2 * load.stress_amplitude - bending, bending)
        )

    def _grow(self, law: Any, load: Load, a_final: Values, strength: Values = None) -> surface_crack.Growth:
        # A crack with a/c = 2 lies on the edge of the formula's range, but grows into it.
        c0 = self.c0 * (1 + 1e-5) if self.a0 > 1.999 * self.c0 else self.c0
        case = self.geometry, self._growing(load), self.a0, c0, a_final
        return surface_crack.grow(law, *case, self.bending_share, strength)

    def _growth(self, card: Material, load: Load, factor: float | None = None) -> surface_crack.Growth:
        return self._grow(self.law(card, factor), load, self.a_final, self._strength(card))

    def end(self, card: Material, load: Load) -> tuple[Array, Any]:
        _, size, cause = self.outcome(card, load)
        return size, cause

    def outcome(self, card: Material, load: Load, factor: float | None = None) -> Outcome:
        growth = self._growth(card, load, factor)
        return Outcome(growth.life, growth.a[-1], growth.cause)

    def starting_at(self, size: float, load: Load) -> "Crack":
        """It gets there with the shape that Paris's law with m = 3 gives it."""
        if size <= self.a0:
            return self
        early = self._grow(Paris(1e-11, 3), load, min(size, self.a_final))
        if size >= self.a_final or early.cause == End.EDGE:  # no life is left
            return replace(self, a_final=self.a0)
        return replace(self, a0=float(early.a[-1]), c0=float(early.c[-1]))

    def path(self, card: Material, load: Load) -> pd.DataFrame:
        a, c, cycles, _ = self._growth(card, load)
        delta_k = self.delta_k(card, load, a, c)
        return pd.DataFrame({"crack_length": a, "cycles": cycles, "delta_k": delta_k, "half_length": c})

    def shares(self, card: Material, load: Load) -> pd.DataFrame:
        case = self.law(card), self.geometry, self._growing(load), self._growth(card, load)
        return surface_crack.growth_shares(*case, self.bending_share)

    def _ranges_met(self, card: Material, load: Load) -> Array:
        return self.path(card, load)["delta_k"].to_numpy()
