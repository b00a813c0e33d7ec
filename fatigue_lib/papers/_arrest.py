"""The searches and integrals behind McEvily's limits and lives. The equations are the Model's own."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

from fatigue_lib.mechanics.life import life_integral
from fatigue_lib.mechanics.spectra import Classes
from fatigue_lib.mechanics.spectrum_growth import path_of
from fatigue_lib.numerics.arrays import Constants, in_blocks, only_where, shape_of
from fatigue_lib.numerics.quadrature import TOLERANCE
from fatigue_lib.numerics.roots import best_peak, crossing
from fatigue_lib.quantities import Array, Values

# The classes of the paper's module, which imports this one.
Model: TypeAlias = Any
Loading: TypeAlias = Any
Cycle: TypeAlias = Any

AT_THE_LIMIT = 1e-9  # a stress this close above the limit counts as on it

# Values of kλ scanned for the arrest point. Closure is complete to round-off at the last.
_SCAN = np.array([0, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2.2, 3.2, 4.5, 7, 11, 18, 36])
SMALLEST = 1e-9  # m; a defect that must be smaller than this is none
_PASSES = 30


def barrier(model: Model, a0: Array, cycle: Cycle, room: Values) -> tuple[Array, Array]:
    """Return the kλ, for λ ≤ `room`, that is hardest to pass, and the utilisation there."""
    peak = best_peak(lambda x, model, *case: -model._utilisation(x, *case), _SCAN, model, a0, cycle)
    peak = np.minimum(peak, model.closure_rate * room)
    at_peak, at_start = model._utilisation(peak, a0, cycle), model._utilisation(0.0, a0, cycle)
    return np.where(at_peak < at_start, peak, 0.0), np.minimum(at_peak, at_start)


def _amplitude(utilisation: Callable[..., Array], loading: Loading, *parts: Any) -> Array:
    """Return the amplitude, up to yield, at which `utilisation(cycle, *parts)` reaches 1.

    It goes as √F. Solving for its elastic square against 1/F keeps F's pole out of the search.
    """

    def excess(amplitude: Array, loading: Loading, *parts: Any) -> Array:
        cycle = loading.elastic(amplitude)
        elastic = utilisation(cycle, *parts)
        return elastic * abs(elastic) - 1 / loading.factor(cycle)

    return crossing(excess, 0.0, loading.yield_amplitude(), loading, *parts)


def threshold_amplitude(model: Model, k_lambda: Values, a0: Array, loading: Loading) -> Array:
    return _amplitude(lambda cycle, model, *at: model._utilisation(*at, cycle), loading, model, k_lambda, a0)


def limit(model: Model, a0: Array, loading: Loading) -> Array:
    """Return the largest amplitude at which the crack arrests unbroken."""

    def block(count: int, model: Model, a0: Array, loading: Loading) -> Array:
        stress, grown = arrest(model, a0, loading)
        if model.fracture_toughness is None:
            return stress
        share = model._k_per_stress(a0 + grown, loading.tip) / model.fracture_toughness
        return np.minimum(stress, _amplitude(lambda cycle, share: cycle.crest * share, loading, share))

    return in_blocks(block, model, a0, loading)


def arrest(model: Model, a0: Array, loading: Loading) -> tuple[Array, Array]:
    """Return the largest threshold amplitude along the crack's path, and the λ at which it is."""
    # A residual stress makes the barrier's place depend on the amplitude, so find the two in turns.
    stress = loading.yield_amplitude()
    for _ in range(_PASSES if np.any(loading.residual) else 1):
        k_lambda = barrier(model, a0, loading.elastic(stress), np.inf)[0]
        before, stress = stress, threshold_amplitude(model, k_lambda, a0, loading)
        if np.all(abs(stress - before) <= AT_THE_LIMIT * stress):
            break
    return stress, k_lambda / model.closure_rate


def life(model: Model, a0: Array, a_final: Array, cycle: Cycle, tolerance: float = TOLERANCE) -> Array:
    """Return the cycles to `a_final` or to fracture."""

    def block(count: int, model: Model, a0: Array, a_final: Array, cycle: Cycle) -> Array:
        end = np.maximum(np.minimum(a_final, model._critical_size(cycle)), a0)
        k_lambda, utilisation = barrier(model, a0, cycle, end - a0)
        margin = utilisation - 1
        case = (model, a0, end, cycle, a0 + k_lambda / model.closure_rate, margin, tolerance)
        cycles = only_where(margin > AT_THE_LIMIT, _life_past_barrier, *case, otherwise=np.inf)
        return np.where(end == a0, 0.0, cycles)

    return in_blocks(block, model, a0, a_final, cycle, threads=True)


def _life_past_barrier(
    model: Model, a0: Array, end: Array, cycle: Cycle, slowest: Array, margin: Array, tolerance: float
) -> Array:
    """Integrate to and from the slowest point, where 1/rate has a peak about √margin/k wide.

    The rate has a kink where the crack stops closing, so the path is cut there too.
    """
    width = np.minimum(3 * np.sqrt(margin) / model.closure_rate, slowest)
    opens = np.minimum(np.maximum(model._open_size(cycle), slowest), end)

    def stretch(low: Array, high: Array, origin: Array, *case: Any) -> Array:
        return life_integral(_rate, low, high, *case, origin=origin, tolerance=tolerance)

    stretches = (
        (a0, slowest, slowest + width),
        (slowest, opens, slowest - width),
        (opens, end, slowest - width),
    )
    return sum(
        only_where(high > low, stretch, low, high, origin, model, a0, cycle, otherwise=0)
        for low, high, origin in stretches
    )  # type: ignore[return-value]


def _rate(a: Array, model: Model, a0: Array, cycle: Cycle) -> Array:
    return model._rate(a, a0, cycle)


def largest_defect(model: Model, a_final: Array, cycle: Cycle, cycles: Array) -> Array:
    """Return the largest a0 whose crack arrests, or takes `cycles` to reach its end."""

    def stops(k_lambda: Values, model: Model, end: Array, cycle: Cycle) -> Array:
        """Return the a0 that is just at threshold after this much growth."""
        size = model._size(1, model._severity(k_lambda, cycle), cycle.tip)
        return np.minimum(size, end) - k_lambda / model.closure_rate

    def fails(log_a0: Array, model: Model, end: Array, cycle: Cycle, cycles: Array) -> Array:
        return cycles / (cycles + life(model, np.exp(log_a0), end, cycle)) - 0.5

    def finite(arrested: Array, model: Model, end: Array, cycle: Cycle, cycles: Array) -> Array:
        return crossing(fails, arrested, np.log(end), model, end, cycle, cycles)

    end = np.maximum(np.minimum(a_final, model._critical_size(cycle)), SMALLEST)
    case = (model, end, cycle)
    largest = np.maximum(stops(best_peak(stops, _SCAN, *case), *case), stops(0.0, *case))
    arrested = np.log(np.maximum(largest, SMALLEST))
    lasting = only_where(np.isfinite(cycles), finite, arrested, *case, cycles, otherwise=-np.inf)
    log_a0 = np.maximum(arrested, lasting)
    # Round down, so that a defect of this very size is still short of its end.
    return np.where(log_a0 > np.log(SMALLEST), np.exp(log_a0) * (1 - 1e-12), 0.0)[()]


@dataclass(frozen=True, eq=False)
class LongCrack(Constants):
    """The growth law of a Model once closure is complete."""

    model: Model
    fracture_toughness: Values = None

    def __call__(self, delta_k: Values, stress_ratio: Values = 0.0) -> Array:
        return self.model._long_crack(np.asarray(delta_k), np.asarray(stress_ratio))


@dataclass(frozen=True, eq=False)
class Repeated(Constants):
    """A Model under a spectrum. `life` takes it for the Model, and the Loading for the Cycle."""

    model: Model
    classes: Classes

    @property
    def closure_rate(self) -> Array:
        return self.model.closure_rate

    def yield_scale(self, loading: Loading) -> Array:
        """Return the scale at which the spectrum yields. Under shear its trough opens a crack too."""
        crest = np.maximum(self.classes.peak, np.minimum(loading.biaxiality, 0) * self.classes.valley)
        return loading.yield_scale(crest, self.classes.valley)

    def felt(self, a: Values, loading: Loading) -> Loading:
        """Return the loading with the uniform residual stress that gives the layer's K on a crack of size a.

        The share is the weight function of a through crack, as in `mechanics.geometries.mean_over_crack`.
        """
        share = 2 / np.pi * np.arcsin(np.minimum(loading.depth / a, 1)) if _is_layer(loading) else 1.0
        return loading._replace(residual=share * loading.relaxed(loading.scale * self.classes.valley))

    def class_rate(self, a: Array, a0: Array, loading: Loading) -> Callable[[Array, Array], Array]:
        felt = self.felt(a, loading)
        return lambda *each: self.model._rate(a, a0, felt.of_class(*each))

    def _rate(self, a: Array, a0: Array, loading: Loading) -> Array:
        return self.classes.total(self.class_rate(a, a0, loading), shape_of(self, a, a0, loading))

    def _utilisation(self, k_lambda: Values, a0: Array, loading: Loading) -> Array:
        felt = self.felt(a0 + k_lambda / self.closure_rate, loading)
        return self._largest(lambda cycle: self.model._utilisation(k_lambda, a0, cycle), felt, k_lambda, a0)

    def _critical_size(self, loading: Loading) -> Array:
        """Against fracture a layer's tension counts in full, and its compression not at all."""
        if _is_layer(loading):
            loading = loading._replace(residual=np.maximum(loading.residual, 0), depth=np.inf)
        return -self._largest(lambda cycle: -self.model._critical_size(cycle), self.felt(1.0, loading))

    def _open_size(self, loading: Loading) -> float:
        return np.inf  # each class has its own kink, and the quadrature finds those that matter

    def _largest(self, function: Callable[[Cycle], Array], loading: Loading, *parts: Any) -> Array:
        found = self.classes.each(
            lambda *each: function(loading.of_class(*each)), shape_of(self, loading, *parts)
        )
        return reduce(np.maximum, (values.max(axis=0) for _, values in found))


def _is_layer(loading: Loading) -> bool:
    return bool(np.isfinite(loading.depth).any())


def excess(repeated: Repeated, a0: Array, a_final: Array, loading: Loading) -> Array:
    """Return how far a spectrum lies above the threshold at the hardest point of the crack's path.

    The crack arrests unbroken where this is 0 or less. Its classes work together: each may carry the crack
    past the place where another would stop.
    """
    critical = repeated._critical_size(loading)
    room = np.maximum(np.minimum(a_final, critical) - a0, 0)
    utilisation = barrier(repeated, a0, loading, room)[1]
    return np.maximum(np.tanh(utilisation - 1), 1 - critical / a0)


def scale_at_limit(repeated: Repeated, a0: Array, a_final: Array, loading: Loading) -> Array:
    """Return the largest scale of a spectrum, up to yield, at which the crack arrests."""

    def at_scale(scale: Array, repeated: Repeated, a0: Array, a_final: Array, loading: Loading) -> Array:
        return excess(repeated, a0, a_final, loading._replace(scale=scale))

    return crossing(at_scale, 0.0, repeated.yield_scale(loading), repeated, a0, a_final, loading)


def smooth_scale(repeated: Repeated, size: Array, loading: Loading) -> Array:
    """Return the largest scale of a spectrum, up to yield, that does not start a crack of `size`."""

    def at_scale(scale: Array, repeated: Repeated, size: Array, loading: Loading) -> Array:
        return np.tanh(repeated._utilisation(0.0, size, loading._replace(scale=scale)) - 1)

    return crossing(at_scale, 0.0, repeated.yield_scale(loading), repeated, size, loading)


def shares(repeated: Repeated, a0: Array, a_final: Array, loading: Loading) -> Any:
    end = np.maximum(np.minimum(a_final, repeated._critical_size(loading)), a0)
    sizes, middles = path_of(a0, end)
    moves = barrier(repeated, a0, loading, end - a0)[1] > 1 + AT_THE_LIMIT
    return repeated.classes.shares(repeated.class_rate(middles, a0, loading), sizes * moves)
