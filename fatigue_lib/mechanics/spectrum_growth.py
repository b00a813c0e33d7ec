"""Crack growth under a repeated spectrum: the classes' growth is summed, with no load interaction."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from fatigue_lib.errors import InputError
from fatigue_lib.mechanics.geometries import Geometry
from fatigue_lib.mechanics.growth import Law, toughness_of
from fatigue_lib.mechanics.life import crack_end, life_from
from fatigue_lib.mechanics.spectra import Classes
from fatigue_lib.numerics.arrays import checked, only_where, shape_of
from fatigue_lib.numerics.roots import crossing
from fatigue_lib.quantities import Array, Values

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["growth_shares", "spectrum_life"]

TOLERANCE = 1e-5  # of the quadrature, which would otherwise chase the kink of every class
_STEPS = 24  # so many of the steps that a threshold makes are located; the quadrature absorbs the smaller


def class_rate(law: Law, k_per_stress: Array) -> Callable[[Array, Array], Array]:
    """Return the growth of one cycle as a function of its range and mean; wholly compressive, it is 0."""

    def rate(stress_range: Array, mean: Array) -> Array:
        peak = mean + stress_range / 2
        opens = (peak > 0) & (stress_range > 1e-12 * peak)
        ratio = np.where(opens, 1 - stress_range / np.where(opens, peak, 1), 0)
        rates = law(np.where(opens, stress_range, 0) * k_per_stress, ratio)
        return rates if opens.all() else np.where(opens, rates, 0)

    return rate


def growth_per_repeat(k_per_stress: Array, law: Law, classes: Classes) -> Array:
    return classes.total(class_rate(law, np.maximum(k_per_stress, 0)), shape_of(k_per_stress, law))


def path_of(a0: Values, end: Values) -> tuple[Array, Array]:
    """Return sizes from `a0` to `end`, closest at the start where the life is spent, and their midpoints."""
    if np.ndim(a0) or np.ndim(end):
        raise InputError("shares of the growth are for one crack: every size and constant must be a scalar")
    sizes = a0 * (end / a0) ** (np.linspace(0, 1, 201) ** 2)
    return sizes, (sizes[1:] + sizes[:-1]) / 2


def spectrum_life(
    law: Law, geometry: Geometry, spectrum: Any, a0: Values, a_final: Values, yield_strength: Values = None
) -> Array:
    """Return the repeats of a spectrum that grow a crack from `a0` to its end.

    One repeat adds Σ n·da/dN(ΔK, R), each class with its own R; a wholly compressive class adds nothing. The
    end is that of `crack_end` at the spectrum's extremes, as if they could come at any time. The order of the
    cycles is ignored. More than 2,000 classes are first merged by `condense`.

    Parameters
    ----------
    law : callable
        `law(delta_k, stress_ratio)` in m/cycle, such as `Paris`.
    geometry : callable
        `geometry(a, load)` in MPa·√m, such as `EdgeCrack`.
    spectrum : DataFrame
        One repeat: `stress_range` and `mean_stress` in MPa and `count` in cycles, as from `count_cycles`.
    a0 : array_like
        Initial crack size, in m.
    a_final : array_like
        Final crack size, in m.
    yield_strength : array_like, optional
        Yield strength σY (σT in Karzov), in MPa.

    Returns
    -------
    ndarray
        Life, in repeats; `inf` if the crack stands still, 0 if it fails at once.

    Examples
    --------
    >>> from fatigue_lib.mechanics import ConstantY, Paris
    >>> spectrum = {"stress_range": [100, 50], "mean_stress": 50, "count": [1, 8]}
    >>> round(float(spectrum_life(Paris(1e-11, 3), ConstantY(1), spectrum, 0.001, 0.004)))  # 567,904 / 2
    283952
    """
    classes, a0, end = _prepared(law, geometry, spectrum, a0, a_final, yield_strength)

    def rate(a: Array, law: Law, geometry: Geometry) -> Array:
        return growth_per_repeat(geometry(a, 1.0), law, classes)

    def life(low: Array, high: Array, *parts: Any) -> Array:
        return life_from(rate, low, high, *parts, tolerance=TOLERANCE)

    if getattr(law, "threshold", None) is None:
        return life(a0, end, law, geometry)
    sizes = _steps(law, geometry, classes, a0, end)
    return only_where(sizes[1:] > sizes[:-1], life, sizes[:-1], sizes[1:], law, geometry, otherwise=0).sum(
        axis=0
    )


def _steps(law: Any, geometry: Geometry, classes: Classes, a0: Array, end: Array) -> Array:
    """Return `a0`, the sizes at which the weightiest classes pass the threshold, and `end`, on a new axis."""
    opens = (classes.means + classes.ranges / 2 > 0) & (classes.ranges * classes.counts > 0)
    ranges, member = np.unique(-classes.ranges[opens], return_inverse=True)
    weight = np.bincount(member, classes.counts[opens]) * ranges**2
    ranges = -ranges[np.argsort(-weight / np.cumsum(weight))[:_STEPS]]
    shape = shape_of(law, geometry, a0, end)
    passed = crossing(
        lambda a, geometry, stress_range, threshold: geometry(a, stress_range) - threshold,
        np.broadcast_to(a0, shape),
        end,
        geometry,
        ranges.reshape(-1, *[1] * len(shape)),
        law.threshold,
    )
    ends = [np.broadcast_to(size, (1, *shape)) for size in (a0, end)]
    just_past = np.where(passed > a0, passed * (1 + 1e-12), passed)
    return np.sort(np.concatenate([np.minimum(just_past, end), *ends]), axis=0)


def growth_shares(
    law: Law, geometry: Geometry, spectrum: Any, a0: Values, a_final: Values, yield_strength: Values = None
) -> "DataFrame":
    """Return each class's share of a repeat's growth, averaged over the life of one crack.

    The average is over repeats, not length: 1 % more cycles of a class shorten the life by its share of 1 %.

    Parameters
    ----------
    law : callable
        `law(delta_k, stress_ratio)` in m/cycle, such as `Paris`.
    geometry : callable
        `geometry(a, load)` in MPa·√m, such as `EdgeCrack`.
    spectrum : DataFrame
        One repeat: `stress_range` and `mean_stress` in MPa and `count` in cycles, as from `count_cycles`.
    a0 : array_like
        Initial crack size, in m.
    a_final : array_like
        Final crack size, in m.
    yield_strength : array_like, optional
        Yield strength σY (σT in Karzov), in MPa.

    Returns
    -------
    DataFrame
        The classes that `spectrum_life` sums, in MPa and cycles, with a column `share`. It adds up to 1, or
        is all 0 if the life is 0 or infinite.
    """
    classes, a0, end = _prepared(law, geometry, spectrum, a0, a_final, yield_strength)
    sizes, middles = path_of(np.broadcast_to(a0, shape_of(a0, law, geometry)), end)
    return classes.shares(class_rate(law, np.maximum(geometry(middles, 1.0), 0)), sizes)


def _prepared(
    law: Law, geometry: Geometry, spectrum: Any, a0: Values, a_final: Values, yield_strength: Values
) -> tuple[Classes, Array, Array]:
    classes = Classes.of(spectrum)
    strength = {} if yield_strength is None else {"yield_strength": yield_strength}
    a0, a_final, *_ = checked(law, geometry, a0=a0, a_final=a_final, **strength)
    end, _ = crack_end(geometry, classes.peak, classes.valley, a0, a_final, toughness_of(law), yield_strength)
    return classes, a0, end
