"""The limit, life and allowable size of small surface defects, by McEvily's model. One is a list of one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from fatigue_lib.assessment import cautions
from fatigue_lib.assessment.cautions import Caution, outside
from fatigue_lib.assessment.defect_routes import DefectRoute, State, Steady, Varying, life_or_zero
from fatigue_lib.assessment.outcome import End, Estimate, Outcome
from fatigue_lib.assessment.uncertainty import Draws, band, draw, estimate, fit_band, is_tested, lower_life
from fatigue_lib.display import engineering
from fatigue_lib.evidence.bounds import Bound, mcevily_bound
from fatigue_lib.inputs.material import Material
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.mechanics.spectra import condense
from fatigue_lib.numerics.arrays import only_where, shape_of, take
from fatigue_lib.numerics.roots import crossing
from fatigue_lib.papers._arrest import AT_THE_LIMIT, SMALLEST
from fatigue_lib.papers.mcevily import Model, murakami_limit
from fatigue_lib.quantities import CARD_KEYS, QUANTITIES, Array, Values

__all__: list[str] = []

_SIZES = 500  # the most at which a list is followed through a history
_MANY_CLASSES = 2000
_MEAN_STRESS = Caution(
    "mean stress",
    "The paper has only R = −1, so a mean or residual stress is our extension. The tests of it disagree: "
    "it is 40 % too low on one 3D-printed steel, yet gives 10 of 44 failures of another an infinite life. It "
    "is the most cautious of the rules that we tried, and the lower bound allows for both.",
)


class Finding(NamedTuple):
    """Limits are amplitudes of the load's largest cycle, in MPa."""

    limit: Estimate
    life: Estimate  # NaN where the model gives none
    size: Values
    ended_by: Any
    smooth_governs: Values


def draws_of(card: Material) -> Draws | None:
    def has_limit(drawn: Material) -> Values:
        return drawn.value("axial_fatigue_limit") < drawn.value("yield_strength")

    return draw(card, Model._inputs(card), has_limit)


def _allowable(route: DefectRoute, amplitude: Values, life: Values, end: Array) -> Array:
    holds = amplitude < route.yield_amplitude()
    return only_where(holds, type(route).allowable, route, amplitude, life, end, otherwise=0.0)


def _bound_of_each(card: Material, has_shear: Values, has_mean: Values) -> Bound:
    on_stress: Values = np.nan
    on_life: Values = np.nan
    for biaxiality, ratio in product((0, -1), (-1, 0)):
        own = (has_shear == (biaxiality != 0)) & (has_mean == (ratio != -1))
        bound = mcevily_bound(card, biaxiality, ratio)
        on_stress, on_life = np.where(own, bound.stress, on_stress), np.where(own, bound.life, on_life)
    return Bound(on_stress, on_life, "")


@dataclass(frozen=True, eq=False)
class Defects:
    """Defects of depth `a0` under σ1. Each may have its own state, and its own scale of the load.

    A history has its own stress ratios; that of `state` is then the one of its most harmful cycle.
    """

    a0: Values
    a_final: float
    state: State
    residual_depth: float | None = None

    def route(self, card: Material, load: Load) -> DefectRoute:
        model = Model.from_material(card)
        has_layer = self.residual_depth is not None and np.any(self.state.residual_stress)
        if load.unit == "cycles" and not has_layer:
            return Steady(model, self.state)
        spectrum = replace(load, scale=2 / load.ranges.max()).spectrum
        if len(spectrum) > _MANY_CLASSES:
            spectrum = condense(spectrum)
        return Varying(
            model, spectrum, self.state.biaxiality, self.state.residual_stress, self.residual_depth
        )

    def limit(self, card: Material, load: Load) -> Array:
        route = self.route(card, load)
        return np.minimum(route.own_limit(self.a0, self.a_final), route.smooth_limit())

    def life(self, card: Material, load: Load) -> Array:
        """Return the life of the defect's own crack; 0 from yield on."""
        return life_or_zero(self.route(card, load), load.stress_amplitude, self.a0, self.a_final)

    def outcome(self, card: Material, load: Load) -> Outcome:
        route = self.route(card, load)
        return self._outcome(route, route.smooth_limit(), load.stress_amplitude)

    def _outcome(self, route: DefectRoute, smooth: Array, amplitude: Values) -> Outcome:
        life, size = life_or_zero(route, amplitude, self.a0, self.a_final), self._end(route, amplitude)
        ends = {  # the first that holds
            End.YIELD: amplitude >= route.yield_amplitude(),
            End.TOO_LARGE: self.a0 > self.a_final,
            End.SMOOTH: np.isinf(life) & (amplitude > smooth * (1 + AT_THE_LIMIT)),
            End.ARREST: np.isinf(life),
            End.FRACTURE: size < self.a_final,
            End.FINAL_SIZE: True,
        }
        first = np.argmax(np.broadcast_arrays(*ends.values()), axis=0)
        has_no_life = ends[End.YIELD] | ends[End.TOO_LARGE] | ends[End.SMOOTH]
        return Outcome(np.where(has_no_life, np.nan, life)[()], size, np.array(list(ends), object)[first])

    def _end(self, route: DefectRoute, amplitude: Values) -> Array:
        holds = amplitude < route.yield_amplitude()
        return only_where(
            holds, type(route).final_size, route, amplitude, self.a_final, otherwise=self.a_final
        )

    def bound(self, card: Material, load: Load, shortfall: float = 1) -> Bound:
        """Return the measured error of each defect's own route, lowered to the card's scatter.

        `shortfall` lowers it for a model that the user's own tests have contradicted.
        """
        biaxiality = self.state.biaxiality
        has_mean = self.state.has_mean if load.unit == "cycles" else self._history_has_mean(load)
        if shape_of(biaxiality, has_mean):
            bound = _bound_of_each(card, np.not_equal(biaxiality, 0), has_mean)
        else:
            ratio = self.state.stress_ratio if self.state.stress_ratio != -1 else 0
            bound = mcevily_bound(card, biaxiality, ratio if has_mean else -1)
        return self._below_scatter(card, bound._replace(stress=shortfall * bound.stress))

    def _history_has_mean(self, load: Load) -> bool:
        return bool(load.means.any() or np.any(self.state.residual_stress > 0))

    def _below_scatter(self, card: Material, bound: Bound) -> Bound:
        """Lower a bound to the 5 % point of the card's scatter, wherever from 5 µm to 2 mm that is lowest."""
        if not (draws := draws_of(card)):
            return bound
        model, drawn = Model.from_material(card), Model.from_material(draws.card)
        *columns, a0 = (np.ravel(column) for column in np.broadcast_arrays(*self.state, self.a0))
        extremes = np.unique([pick(column) for column in (*columns, a0) for pick in (np.argmin, np.argmax)])
        sizes = np.append(a0[extremes], np.geomspace(5e-6, 2e-3, 6))
        cases = (
            np.repeat(sizes, extremes.size),
            *(np.tile(column[extremes], sizes.size) for column in columns),
        )
        limits, lowest = model.fatigue_limit(*cases), band(drawn.fatigue_limit(*cases))[0]
        on_stress = np.min(lowest[limits > 0] / limits[limits > 0], initial=1).clip(1e-3)
        on_life = band(model.mcevily_coefficient / drawn.mcevily_coefficient).min()
        return bound._replace(
            stress=np.minimum(bound.stress, on_stress), life=np.minimum(bound.life, on_life)
        )

    @property
    def trusted(self) -> "Defects":
        """These defects as a lower bound sees them: compression of unknown depth earns no credit."""
        residual = self.state.residual_stress
        if self.residual_depth is not None or np.all(residual >= 0):
            return self
        return replace(self, state=self.state._replace(residual_stress=np.maximum(residual, 0)))

    def assess(self, card: Material, load: Load, bound: Bound) -> Finding:
        """Return each defect's limit and life with their lower bounds, and what ends it."""
        if load.unit == "repeats" and np.size(self.a0) > _SIZES:
            return self._assess_in_steps(card, load, bound)
        route = self.route(card, load)
        own, smooth = route.own_limit(self.a0, self.a_final), route.smooth_limit()
        limit = np.minimum(own, smooth)
        life, size, ended_by = self._outcome(route, smooth, load.stress_amplitude)
        if self.trusted is self:
            lower_limit = bound.stress * limit
            lower = lower_life(partial(self._raised_life, route, smooth, load.stress_amplitude), bound)
        else:
            trusted = self.trusted.assess(card, load, bound)
            lower_limit, lower = trusted.limit.lower, trusted.life.lower
        life_estimate = estimate(life, lower, fit_band=fit_band(card, "mcevily"))
        return Finding(Estimate(limit, lower_limit), life_estimate, size, ended_by, own >= smooth)

    def _assess_in_steps(self, card: Material, load: Load, bound: Bound) -> Finding:
        """Count each defect of a long list as the next larger of a few hundred sizes."""
        steps = np.geomspace(self.a0.min(), self.a0.max(), _SIZES - 2)
        sizes = np.unique([*steps, self.a0.max(), self.a_final])
        found = replace(self, a0=sizes).assess(card, load, bound)
        return take((found,), np.searchsorted(sizes, self.a0))[0]

    def _raised(
        self, route: DefectRoute, smooth: Array, true: Values, factor: Values
    ) -> tuple[DefectRoute, Array, Array]:
        """Return the route and smooth limit under `factor` times the `true` amplitude, and the final size.

        Only the true load can break or yield the part. So the steel is unbreakable, and as much stronger as
        keeps the raised load short of yield.
        """
        yields = route.yield_amplitude()
        nearest = np.clip(smooth + 0.9 * (yields - smooth), true, yields * (1 - 1e-6))
        gain = np.where(true < yields, np.maximum(factor * true / np.maximum(nearest, 1e-30), 1), 1)
        strength = np.minimum(gain * route.model.yield_strength, CARD_KEYS["yield_strength"].high)
        raised = route._replace(model=replace(route.model, yield_strength=strength, fracture_toughness=None))
        smooth = np.where(
            gain > 1, only_where(gain > 1, type(route).smooth_limit, raised, otherwise=0), smooth
        )
        return raised, smooth, np.maximum(self._end(route, true), SMALLEST)

    def _raised_life(self, route: DefectRoute, smooth: Array, true: Values, factor: Values) -> Array:
        """The model gives the smooth material no life, so that of a defect as weak as it stands in.

        A compressive layer raises the smooth limit, but earns no credit for the life above that.
        """

        def as_weak(route: DefectRoute, end: Array) -> Array:
            return route.allowable(route.smooth_limit() * (1 - 1e-7), np.inf, end)

        route, smooth, end = self._raised(route, smooth, true, factor)
        amplitude, bare = factor * true, route
        if isinstance(route, Varying):
            bare = route._replace(residual_stress=np.maximum(route.residual_stress, 0))
        is_above = (amplitude > smooth) & (smooth > 0)
        size = only_where(is_above, as_weak, bare, self.a_final, otherwise=SMALLEST)
        if np.all(self.state.residual_stress >= 0):
            return life_or_zero(route, amplitude, np.maximum(self.a0, size), end)
        of_smooth = only_where(is_above, life_or_zero, bare, amplitude, size, end, otherwise=np.inf)
        return np.minimum(of_smooth, life_or_zero(route, amplitude, self.a0, end))

    def allowable(self, card: Material, load: Load, life: Values) -> Array:
        """Return the largest depth in m that lasts `life`; 0 from yield on."""
        return _allowable(self.route(card, load), load.stress_amplitude, life, np.asarray(self.a_final))

    def lower_allowable(self, card: Material, load: Load, life: float, bound: Bound) -> Array:
        """Return the largest depth in m whose lower bound is `life`; 0 if the smooth material's is less."""
        if not is_tested(bound):
            return np.nan * load.stress_amplitude
        sound = replace(self.trusted, a0=SMALLEST)
        route = sound.route(card, load)
        case = route, route.smooth_limit(), load.stress_amplitude, 1 / bound.stress
        raised, _, end = sound._raised(*case)
        depth = _allowable(raised, load.stress_amplitude / bound.stress, life / bound.life, end)
        return np.where(bound.life * sound._raised_life(*case) >= life, depth, 0.0)[()]

    def shares(self, card: Material, load: Load) -> Any:
        """Return the classes of a history with their shares of the growth."""
        biaxiality, _, residual = self.state
        return Model.from_material(card).growth_shares(
            load.spectrum, self.a0, biaxiality, self.a_final, residual, self.residual_depth
        )

    def worst_cycle(self, card: Material, load: Load) -> tuple[float, float]:
        """Return the amplitude and R of the tensile cycle that lies furthest above its own limit."""
        tensile = load.spectrum.query("mean_stress + stress_range / 2 > 0")
        half, mean = tensile["stress_range"] / 2, tensile["mean_stress"]
        likely = half.nlargest(200).index.union((mean + half).nlargest(200).index)
        half, ratio = half[likely].to_numpy(), ((mean - half) / (mean + half))[likely].to_numpy()
        limits = Model.from_material(card).fatigue_limit(self.a0, *self.state._replace(stress_ratio=ratio))
        worst = (limits / half).argmin()
        return float(half[worst]), float(ratio[worst])

    def murakami(self, card: Material) -> Array:
        """Return Murakami's limit in MPa; NaN without a steel's hardness, and for a layer that it ignores."""
        hardness, state = card.value("vickers_hardness"), self.state
        has_residual = np.any(state.residual_stress)
        if np.isnan(hardness) or not card.is_steel or (has_residual and self.residual_depth is not None):
            return np.array(np.nan)
        size = np.minimum(self.a0 * np.sqrt(np.pi / 2), QUANTITIES["sqrt_area"].high)  # a semicircle's √area
        if not has_residual:
            return murakami_limit(hardness, size, state.biaxiality, state.stress_ratio)

        def excess(stress: Array, size: Array, state: State) -> Array:
            """A residual stress makes R depend on the limit."""
            peak = np.maximum(2 * stress / (1 - state.stress_ratio) + state.residual_stress, 1e-6 * stress)
            return stress - murakami_limit(hardness, size, state.biaxiality, 1 - 2 * stress / peak)

        return crossing(excess, 1e-3, 1e4, size, state)

    def cautions(self, card: Material, load: Load) -> Iterator[Caution]:
        """Yield the cautions that hold for a list as for one defect."""
        biaxiality, ratio, residual = self.state
        if self.trusted is not self:
            text = (
                "The prediction lets the compressive residual stress reach through the whole section, which "
                "is far too hopeful for a peened or rolled layer, so the lower bounds take no credit for "
                "it. Give its depth as residual_depth."
            )
            yield Caution("no residual depth", text, decisive=True)
        if "fracture_toughness" not in card:
            yield cautions.NO_TOUGHNESS
        yield from cautions.beyond_fit(card, "mcevily", a0=self.a0, stress_ratio=ratio)
        if np.any(ratio != -1) or np.any(residual) or load.means.any():
            yield _MEAN_STRESS
        if np.any(residual < 0):
            text = "A compressive residual stress can fade in service; the model loses only what yields away."
            yield Caution("relaxation", text)
        if load.unit == "repeats":
            yield cautions.SEQUENCE
        yield from outside("defect biaxiality", biaxiality)
        yield from outside("defect steel", card["yield_strength"])

    def cautions_of_one(self, card: Material, load: Load, found: Finding) -> Iterator[Caution]:
        route = self.route(card, load)
        if found.ended_by == End.FRACTURE and found.life.value == 0:
            text = "The defect is critical as it is: fracture comes in the first cycle."
            yield Caution("critical", text, decisive=True)
        elif found.ended_by == End.FRACTURE:
            depth = engineering("a0", found.size)
            yield Caution("fracture", f"Fracture ends the life, at a depth of {depth}.", decisive=True)
        if found.limit.value >= route.yield_amplitude() * (1 - 1e-6):
            text = "Yield sets this limit: compression keeps the crack shut until the section yields."
            yield Caution("yield governs", text)
        elif found.smooth_governs:
            text = (
                "The smooth material governs the limit, not this defect. Between that and the defect's own "
                "the model gives no life; the part notebook does."
            )
            yield Caution("smooth governs", text, decisive=found.ended_by == End.SMOOTH)
        if (
            isinstance(route, Steady)
            and self.a0 + route.model.arrest_length(self.a0, *self.state) > self.a_final
        ):
            text = (
                "The crack reaches its final depth before it would arrest, so its life can be finite below "
                "the limit."
            )
            yield Caution("late arrest", text, decisive=True)
        yield from outside("defect depth", round(1e6 * self.a0, 6))
        yield from outside("near yield", load.stress_amplitude / route.yield_amplitude())
