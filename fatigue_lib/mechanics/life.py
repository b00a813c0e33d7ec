"""The life integral N = ∫ da / (da/dN), for any growth law and geometry."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fatigue_lib.errors import InputError
from fatigue_lib.mechanics.geometries import Geometry, check_path
from fatigue_lib.mechanics.growth import Law, toughness_of
from fatigue_lib.numerics.arrays import checked, in_blocks, only_where, shape_of
from fatigue_lib.numerics.quadrature import TOLERANCE, integrate
from fatigue_lib.numerics.roots import root
from fatigue_lib.quantities import Array, Values, check, require

__all__ = ["crack_end", "crack_life"]

_SCAN = np.linspace(0, 1, 65)[:, None]  # where along the path an end is looked for


def require_growth(a0: Array, a_final: Array) -> None:
    require(a0 <= a_final, "a0 = {:g} m is above a_final; the allowed range is (0, {:g}] m", a0, a_final)


def life_integral(
    rate: Callable[..., Array],
    a0: Values,
    a_final: Values,
    *parts: Any,
    origin: Values = 0.0,
    tolerance: float = TOLERANCE,
) -> Array:
    """Return the cycles from `a0` to `a_final` at `rate(a, *parts)` m/cycle; `inf` where the rate is 0."""

    def cycles_per_metre(a: Array, *parts: Any) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / np.maximum(rate(a, *parts), 0)

    life = np.where(
        a0 == a_final,
        0.0,
        integrate(cycles_per_metre, a0, a_final, *parts, origin=origin, tolerance=tolerance),
    )
    require(~np.isnan(life), "the growth rate is NaN somewhere between {:g} and {:g} m", a0, a_final)
    return life[()]


def life_from(
    rate: Callable[..., Array], a0: Array, end: Array, *parts: Any, tolerance: float = TOLERANCE
) -> Array:
    """Return `life_integral`, but `inf` for a crack that stands still at `a0`, where no Gauss node lies."""

    def block(count: int, a0: Array, end: Array, *parts: Any) -> Array:
        def life(*case: Any) -> Array:
            return life_integral(rate, *case, tolerance=tolerance)

        still = (rate(a0 + np.zeros(count), *parts) <= 0) & (a0 < end)
        return (
            only_where(~still, life, a0, end, *parts, otherwise=np.inf)
            if still.any()
            else life(a0, end, *parts)
        )

    return in_blocks(block, a0, end, *parts, threads=True)


def _first_reach(measure: Callable[..., Array], a0: Array, a_final: Array, *case: Any) -> Array:
    """Return the first size at which `measure(geometry, a, load)` reaches a level; `inf` if none does."""

    def excess(a: Array, geometry: Geometry, load: Array, level: Array) -> Array:
        return measure(geometry, a, load) - level

    def reached(low: Array, high: Array, *case: Any) -> Array:
        return root(excess, low, high, *case)

    def block(count: int, a0: Array, a_final: Array, *case: Any) -> Array:
        path = np.broadcast_to(a0 * (1 - _SCAN) + a_final * _SCAN, (_SCAN.size, count))
        over = np.broadcast_to(excess(path, *case) >= 0, path.shape)
        first, each = over.argmax(axis=0), np.arange(count)
        found = only_where(first > 0, reached, path[first - 1, each], path[first, each], *case, otherwise=0)
        return np.where(over.any(axis=0), np.maximum(found, a0), np.inf)

    return in_blocks(block, a0, a_final, *case, size=1024)


def _fracture_size(geometry: Geometry, peak: Array, a0: Array, a_final: Array, toughness: Values) -> Values:
    if toughness is None:
        return np.inf
    return _first_reach(
        lambda geometry, *at: geometry(*at), a0, a_final, geometry, np.maximum(peak, 0), toughness
    )


def crack_end(
    geometry: Geometry,
    max_load: Values,
    min_load: Values,
    a0: Values,
    a_final: Values,
    fracture_toughness: Values = None,
    yield_strength: Values = None,
) -> tuple[Array, Any]:
    """Return the size at which a crack's life ends, and why.

    It breaks where K at `max_load` reaches the toughness. It yields where the geometry's `net_stress` reaches
    the yield strength, at whichever load is the larger in magnitude. What is not given is not checked.

    Parameters
    ----------
    geometry : callable
        `geometry(a, load)` in MPa·√m, such as `EdgeCrack`.
    max_load : array_like
        Largest load, in the geometry's unit: MPa, N or N·m.
    min_load : array_like
        Smallest load, with its sign, in the same unit: MPa, N or N·m.
    a0 : array_like
        Initial crack size, in m.
    a_final : array_like
        Final crack size, in m.
    fracture_toughness : array_like, optional
        Kc, in MPa·√m, at which a life ends.
    yield_strength : array_like, optional
        Yield strength σY (σT in Karzov), in MPa.

    Returns
    -------
    size : ndarray
        In m; `a0` if the crack fails at once.
    cause : ndarray of str
        "a_final", "fracture" or "net-section yield".

    Examples
    --------
    >>> from fatigue_lib.mechanics import CentreCrack
    >>> size, cause = crack_end(CentreCrack(0.1), 200, 0, 0.001, 0.04, yield_strength=400)
    >>> round(float(size), 9), str(cause)
    (0.025, 'net-section yield')
    """
    high, low = check("max_load", max_load, "load"), check("min_load", min_load, "load")
    limits = {"fracture_toughness": fracture_toughness, "yield_strength": yield_strength}
    limits = {name: check(name, value) for name, value in limits.items() if value is not None}
    a0, a_final, *_ = checked(geometry, high, low, a0=a0, a_final=a_final, **limits)
    require(low <= high, "min_load = {:g} is above max_load = {:g}", low, high)
    require_growth(a0, a_final)
    check_path(geometry, a0, a_final)
    breaks = _fracture_size(geometry, high, a0, a_final, limits.get("fracture_toughness"))
    yields: Values = np.inf
    if yield_strength is not None:
        if not hasattr(geometry, "net_stress"):
            raise InputError("a yield_strength needs a geometry with a method net_stress(a, load)")
        case = geometry, np.maximum(high, -low), limits["yield_strength"]
        yields = _first_reach(lambda geometry, *at: geometry.net_stress(*at), a0, a_final, *case)
    size = np.minimum(np.minimum(breaks, yields), a_final) + np.zeros(shape_of(geometry, high, low, a0))
    return size, np.select([size == breaks, size == yields], ["fracture", "net-section yield"], "a_final")[()]


def crack_life(
    law: Law, geometry: Geometry, load_range: Values, a0: Values, a_final: Values, stress_ratio: Values = 0.0
) -> Array:
    """Return the cycles that grow a crack from `a0` to `a_final` (m), or to fracture if that comes first.

    The law and the geometry may be your own functions of arrays, if the constants inside them are scalars.

    Parameters
    ----------
    law : callable
        `law(delta_k, stress_ratio)` in m/cycle, such as `Paris`.
    geometry : callable
        `geometry(a, load)` in MPa·√m, such as `EdgeCrack`.
    load_range : array_like
        Range of the load, in the geometry's unit: MPa, N or N·m.
    a0 : array_like
        Initial crack size, in m.
    a_final : array_like
        Final crack size, in m.
    stress_ratio : array_like
        R, minimum over maximum of the applied load, dimensionless and below 1.

    Returns
    -------
    ndarray
        Life, in cycles; `inf` if the crack stands still. For net-section yield, take `a_final` from
        `crack_end`.

    Examples
    --------
    >>> from fatigue_lib.mechanics import ConstantY, Paris
    >>> round(float(crack_life(Paris(1e-11, 3), ConstantY(1), 100, 0.001, 0.004)))
    567904
    """
    load_range, a0, a_final, stress_ratio = checked(
        law, geometry, load_range=load_range, a0=a0, a_final=a_final, stress_ratio=stress_ratio
    )
    require_growth(a0, a_final)
    check_path(geometry, a0, a_final)
    breaks = _fracture_size(geometry, load_range / (1 - stress_ratio), a0, a_final, toughness_of(law))

    def rate(a: Array, law: Law, geometry: Geometry, load_range: Array, stress_ratio: Array) -> Array:
        return law(np.maximum(geometry(a, load_range), 0), stress_ratio)

    return life_from(rate, a0, np.minimum(a_final, breaks), law, geometry, load_range, stress_ratio)
