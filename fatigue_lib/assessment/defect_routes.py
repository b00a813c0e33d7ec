"""McEvily's model under a constant amplitude and under a spectrum, behind the same five questions.

Every amplitude is that of the load's largest cycle, in MPa.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fatigue_lib.mechanics.spectra import condense
from fatigue_lib.numerics.arrays import only_where
from fatigue_lib.numerics.roots import crossing
from fatigue_lib.papers import _arrest
from fatigue_lib.papers.mcevily import KNEE, Model
from fatigue_lib.quantities import Array, Values

__all__: list[str] = []

_BLOCK = 2**17  # lives worked out in one call: enough for the model to use two threads


class State(NamedTuple):
    """All of a cycle but its amplitude, in the order in which the model's methods take it."""

    biaxiality: Values
    stress_ratio: Values
    residual_stress: Values

    @property
    def has_mean(self) -> Values:
        """Whether the stress has a mean that can do harm, which a compressive residual stress cannot."""
        return np.not_equal(self.stress_ratio, -1) | np.greater(self.residual_stress, 0)


class Steady(NamedTuple):
    """A constant amplitude, with a residual stress that reaches through the section."""

    model: Model
    state: State

    def own_limit(self, a0: Values, a_final: Values) -> Array:
        return self.model.defect_limit(a0, *self.state)

    def smooth_limit(self) -> Array:
        return self.model.smooth_limit(*self.state)

    def yield_amplitude(self) -> Array:
        return self.model.yield_amplitude(*self.state)

    def final_size(self, amplitude: Values, a_final: Values) -> Array:
        biaxiality, ratio, residual = self.state
        return self.model.final_size(amplitude, ratio, a_final, residual, biaxiality)

    def life(self, amplitude: Values, a0: Values, a_final: Values) -> Array:
        biaxiality, ratio, residual = self.state
        return self.model.life(amplitude, a0, biaxiality, a_final, ratio, residual)

    def allowable(self, amplitude: Values, life: Values, a_final: Values) -> Array:
        biaxiality, ratio, residual = self.state
        return self.model.allowable_defect(amplitude, biaxiality, ratio, life, residual, a_final)


class Varying(NamedTuple):
    """A spectrum, or any load on a layer of residual stress. Its largest cycle has an amplitude of 1 MPa."""

    model: Model
    spectrum: Any
    biaxiality: Values
    residual_stress: Values
    residual_depth: Values

    def own_limit(self, a0: Values, a_final: Values) -> Array:
        return _arrest.scale_at_limit(*self._case(np.minimum(a0, a_final), a_final))

    def smooth_limit(self) -> Array:
        repeated, size, _, loading = self._case(self.model.intrinsic_length, 0.5)
        return _arrest.smooth_scale(repeated, size, loading)

    def yield_amplitude(self) -> Array:
        repeated, _, _, loading = self._case(1e-3, 1e-3)
        return repeated.yield_scale(loading)

    def final_size(self, amplitude: Values, a_final: Values) -> Array:
        repeated, _, a_final, loading = self._case(_arrest.SMALLEST, a_final, amplitude)
        return np.minimum(a_final, repeated._critical_size(loading))

    def life(self, amplitude: Values, a0: Values, a_final: Values) -> Array:
        return self.model.spectrum_life(
            self.spectrum, a0, self.biaxiality, a_final, self.residual_stress, amplitude, self.residual_depth
        )

    def allowable(self, amplitude: Values, life: Values, a_final: Values) -> Array:
        """The classes work together, so the size is found on the spectrum as a whole."""

        def grows(log_a0: Array, repeated: Any, end: Array, loading: Any) -> Array:
            return _arrest.excess(repeated, np.minimum(np.exp(log_a0), end), end, loading)

        def fails(log_a0: Array, route: Varying, amplitude: Array, end: Array, life: Array) -> Array:
            return life / (life + route.life(amplitude, np.minimum(np.exp(log_a0), end), end)) - 0.5

        smallest = np.log(_arrest.SMALLEST)
        repeated, _, end, loading = self._case(_arrest.SMALLEST, a_final, amplitude)
        log_a0 = crossing(grows, smallest, np.log(end), repeated, end, loading)
        if np.isfinite(life).all():
            log_a0 = crossing(fails, log_a0, np.log(end), self, np.asarray(amplitude), end, np.asarray(life))
        is_sound = amplitude <= self.smooth_limit() * (1 + _arrest.AT_THE_LIMIT)
        large_cycles = self.spectrum.loc[
            self.spectrum["stress_range"] >= 1, "count"
        ].sum()  # of half the largest
        is_short = life * large_cycles < KNEE
        return np.where((log_a0 > smallest) & (is_sound | is_short), np.exp(log_a0) * (1 - 1e-12), 0.0)[()]

    def _case(self, a0: Values, a_final: Values, amplitude: Values = 1) -> Any:
        """The extreme cycles decide arrest, fracture and yield, and even a coarse spectrum keeps them."""
        coarse = condense(self.spectrum, 1)
        return self.model._repeated(
            coarse, a0, self.biaxiality, a_final, self.residual_stress, amplitude, self.residual_depth
        )


DefectRoute: TypeAlias = Steady | Varying


def life_or_zero(route: DefectRoute, amplitude: Values, a0: Values, a_final: Values) -> Array:
    """Return the life, which is 0 from yield on, where the model ends, and for a defect past `a_final`."""
    inside = (amplitude < route.yield_amplitude()) & (a0 <= a_final)
    return only_where(inside, type(route).life, route, amplitude, a0, a_final, otherwise=0.0, size=_BLOCK)
