"""A semi-elliptical surface crack in a plate, whose depth and length each grow by their own K."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from math import prod
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fatigue_lib.errors import InputError
from fatigue_lib.mechanics.growth import Law, toughness_of
from fatigue_lib.mechanics.life import require_growth
from fatigue_lib.mechanics.spectra import Classes
from fatigue_lib.mechanics.spectrum_growth import class_rate, growth_per_repeat
from fatigue_lib.numerics.arrays import Constants, checked, flattened
from fatigue_lib.numerics.stepping import AT_THE_END, trace
from fatigue_lib.quantities import Array, Values, check, require

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["Growth", "SurfaceCrack", "grow", "growth_shares", "surface_crack_life"]

OUT_OF_RANGE, ARREST = "edge of the formula's range", "arrest"
_RANGE = "Newman and Raju's range: a/t ≤ 0.8, a/c ≤ 2 and 2c/W ≤ 0.5"


@dataclass(frozen=True, eq=False)
class SurfaceCrack(Constants):
    """A plate with a surface crack of depth a and length 2c, by the equations of Newman and Raju (1984).

    They hold for a/t ≤ 0.8, a/c ≤ 2 and 2c/W ≤ 0.5, and were fitted to finite elements down to a/c = 0.2.

    Parameters
    ----------
    thickness : array_like
        t, which the crack's depth crosses, in m.
    width : array_like
        W, the plate's full width, in m.
    """

    thickness: Values
    width: Values

    def k(self, a: Values, c: Values, stress: Values, bending: Values = 0) -> tuple[Array, Array]:
        """Return K = (σt + H·σb)·F·√(πa/Q) at the deepest point and at the surface.

        Parameters
        ----------
        a : array_like
            Crack size, in m.
        c : array_like
            Half the crack's length along the surface, in m.
        stress : array_like
            σt, the gross tension, in MPa.
        bending : array_like
            σb, the gross bending stress at the cracked face, in MPa.

        Returns
        -------
        deepest : ndarray
            K at the deepest point, in MPa·√m.
        surface : ndarray
            K where the front meets the surface, in MPa·√m.
        """
        a, c = check("a", a, "crack_length"), check("c", c, "crack_length")
        stress, bending = check("stress", stress), check("bending", bending, "stress")
        checked(self, a, c, stress, bending)
        self._require_range(a, c)
        return self._k(a, c, stress, bending)

    def net_stress(self, a: Values, c: Values, stress: Values, bending: Values = 0) -> Array:
        """Return σt/(1 − α) + σb/(1 − α)², the stress in the section about the crack.

        α is the cracked share of a strip one thickness wider than the crack on each side, as in BS 7910.

        Parameters
        ----------
        a : array_like
            Crack size, in m.
        c : array_like
            Half the crack's length along the surface, in m.
        stress : array_like
            σt, the gross tension, in MPa.
        bending : array_like
            σb, the gross bending stress, in MPa.

        Returns
        -------
        ndarray
            Stress, in MPa.
        """
        left = 1 - np.divide(a, self.thickness) * c / np.minimum(np.add(c, self.thickness), self.width / 2)
        return stress / left + bending / left**2

    def _k(self, a: Array, c: Array, stress: Values, bending: Values) -> tuple[Array, Array]:
        long = a <= c
        x, depth = np.minimum(a / c, c / a), a / self.thickness  # x is a/c for a long crack, else c/a
        root, x4, d2 = np.sqrt(x), (x * x) ** 2, depth**2
        m1 = np.where(long, 1.13 - 0.09 * x, root * (1 + 0.04 * x))
        m2 = np.where(long, -0.54 + 0.89 / (0.2 + x), 0.2 * x4)
        m3 = np.where(long, 0.5 - 1 / (0.65 + x) + 14 * (1 - x) ** 24, -0.11 * x4)
        q = 1 + 1.464 * x**1.65
        finite_width = 1 / np.cos(np.pi * c / self.width * np.sqrt(depth))
        k = (m1 + (m2 + m3 * d2) * d2) * np.sqrt(np.pi * a / q * finite_width)
        deepest = k * np.where(long, 1, root)
        surface = k * np.where(long, root * (1.1 + 0.35 * d2), 1.1 + 0.35 * x * d2)
        if not np.any(bending):
            return deepest * (stress + bending), surface * (stress + bending)
        x34, x32 = x**0.75, x * root
        g11 = np.where(long, -0.34 - 0.11 * x, -0.04 - 0.41 * x)
        g12 = np.where(long, 0, 0.55 - 1.93 * x34 + 1.38 * x32)
        g21 = np.where(long, -1.22 - 0.12 * x, -2.11 + 0.77 * x)
        g22 = np.where(long, 0.55 - 1.05 * x34 + 0.47 * x32, 0.55 - 0.72 * x34 + 0.14 * x32)
        h1, h2 = 1 + g11 * depth + g12 * d2, 1 + g21 * depth + g22 * d2
        return deepest * (stress + h2 * bending), surface * (stress + h1 * bending)

    def _reach(self, a: Array, c: Array) -> Array:
        """Return how much of the equations' range a crack has used; 1 is its edge."""
        return np.maximum(np.maximum(a / (0.8 * self.thickness), a / (2 * c)), 4 * c / self.width)

    def _require_range(self, a: Array, c: Array) -> None:
        message = f"a crack of a = {{:g}} m and c = {{:g}} m is outside {_RANGE}"
        require(self._reach(a, c) <= 1 + 2 * AT_THE_END, message, a, c)


class Growth(NamedTuple):
    """The path of a surface crack. Steps run along the first axis; a case that has ended keeps its values.

    Attributes
    ----------
    a, c : ndarray
        Depth and half-length, in m.
    repeats : ndarray
        Repeats of the spectrum so far, which are cycles if it is one cycle.
    cause : ndarray of str
        "a_final", "fracture", "net-section yield", "edge of the formula's range" or "arrest".
    """

    a: Array
    c: Array
    repeats: Array
    cause: Any

    @property
    def life(self) -> Array:
        """The repeats at the end; `inf` after an arrest."""
        return self.repeats[-1]


class _Case(NamedTuple):
    crack: SurfaceCrack
    tension: Array  # the load, of which `rate` takes the K
    bending: Array
    peak: Values  # over that load
    extreme: Values  # the larger magnitude of peak and valley, over that load
    a_final: Array
    toughness: Values
    yield_strength: Values

    def margins(self, a: Array, c: Array) -> Array:
        """Return how near the crack is to a_final, fracture, yield and the range's edge; 0 is there."""
        load, shares = (self.tension, self.bending), np.zeros((4, a.size))
        shares[0], shares[3] = a / self.a_final, self.crack._reach(a, c)
        if self.toughness is not None:
            shares[1] = self.peak * np.maximum(*self.crack._k(a, c, *load)) / self.toughness
        if self.yield_strength is not None:
            shares[2] = self.extreme * self.crack.net_stress(a, c, *load) / self.yield_strength
        return np.log(np.maximum(shares, 1e-30))


def _grown(rate: Callable[..., Array], a0: Array, c0: Array, case: _Case, *parts: Any, path: bool) -> Growth:
    """Step over ln(a·c), which rises even while one of the two points stands still."""
    require_growth(a0, case.a_final)
    case.crack._require_range(a0, c0)
    shape, (a0, c0, case, *rest) = flattened(a0, c0, case, *parts)

    def slope(state: Array, case: _Case, *parts: Any) -> Array:
        sizes = np.exp(state[:2])
        k = np.maximum(case.crack._k(sizes[0], sizes[1], case.tension, case.bending), 0)
        relative = np.minimum(rate(k, *parts), 1e30) / sizes
        total = relative.sum(axis=0, keepdims=True)
        return np.concatenate([relative / np.maximum(total, 1e-300), 1 / total])

    def margin(state: Array, case: _Case, *parts: Any) -> Array:
        return case.margins(*np.exp(state[:2])).max(axis=0)

    start = np.zeros((3, prod(shape)))
    start[0], start[1] = np.log(a0), np.log(c0)
    steps = trace(slope, margin, start, case, *rest, longest=0.2 if path else 1.0)
    log_a, log_c, repeats = np.stack(deque(steps, None if path else 1), axis=1)
    a, c = np.exp(log_a), np.exp(log_c)
    ended = case.margins(a[-1], c[-1]) >= -2 * AT_THE_END
    at_final_size, breaks, yields = ended[:3]
    causes = [ARREST, "fracture", "net-section yield", "a_final"]
    cause = np.select([np.isinf(repeats[-1]), breaks, yields, at_final_size], causes, OUT_OF_RANGE)
    a, c, repeats = (values.reshape(len(values), *shape) for values in (a, c, repeats))
    return Growth(a, c, repeats, cause.reshape(shape)[()])


def grow(
    law: Law,
    crack: SurfaceCrack,
    spectrum: Any,
    a0: Values,
    c0: Values,
    a_final: Values,
    bending_share: Values = 0,
    yield_strength: Values = None,
) -> Growth:
    """Return the path of a surface crack under a repeated spectrum, and what ends it.

    The classes are summed as in `spectrum_life`. Fracture is judged at both points of the front, at the
    spectrum's peak. A path that meets the edge of Newman and Raju's range stops there, short of failure.

    Parameters
    ----------
    law : callable
        `law(delta_k, stress_ratio)` in m/cycle, such as `Paris`.
    crack : SurfaceCrack
        The cracked plate.
    spectrum : DataFrame or mapping
        `stress_range` and `mean_stress` at the cracked face in MPa, and `count` in cycles. Three scalars are
        a constant amplitude.
    a0 : array_like
        Initial crack size, in m.
    c0 : array_like
        Initial half-length of a surface crack, in m.
    a_final : array_like
        Final crack size, in m.
    bending_share : array_like
        Share of the surface stress that is bending, dimensionless.
    yield_strength : array_like, optional
        Yield strength σY (σT in Karzov), in MPa.

    Returns
    -------
    Growth
        `a` and `c` in m, `repeats`, `life` and `cause`.
    """
    classes = Classes.of(spectrum)
    strength = {} if yield_strength is None else {"yield_strength": yield_strength}
    a0, c0, a_final, share, *given = checked(
        law, crack, a0=a0, c0=c0, a_final=a_final, bending_share=bending_share, **strength
    )
    extremes = classes.peak, max(classes.peak, -classes.valley)
    case = _Case(crack, 1 - share, share, *extremes, a_final, toughness_of(law), given[0] if given else None)
    return _grown(growth_per_repeat, a0, c0, case, law, classes, path=True)


def growth_shares(
    law: Law, crack: SurfaceCrack, spectrum: Any, growth: Growth, bending_share: Values = 0
) -> "DataFrame":
    """Return each class's share of a repeat's growth in ln(a·c), averaged over the life of one crack.

    Parameters
    ----------
    law : callable
        `law(delta_k, stress_ratio)` in m/cycle, such as `Paris`.
    crack : SurfaceCrack
        The cracked plate.
    spectrum : DataFrame
        One repeat: `stress_range` and `mean_stress` in MPa and `count` in cycles, as from `count_cycles`.
    growth : Growth
        What `grow` gave for these arguments.
    bending_share : array_like
        Share of the surface stress that is bending, dimensionless.

    Returns
    -------
    DataFrame
        The classes in MPa and cycles, with a column `share`, as from `mechanics.growth_shares`.
    """
    if growth.a.ndim > 1:
        raise InputError("shares of the growth are for one crack: every size and constant must be a scalar")
    (share,) = checked(bending_share=bending_share)
    area = np.log(growth.a * growth.c)
    grown = area[-1] - area[0] if np.isfinite(growth.life) else 0.0
    edges = area[0] + grown * np.linspace(0, 1, 201) ** 2
    a, c = (np.interp((edges[1:] + edges[:-1]) / 2, area, size) for size in (growth.a, growth.c))
    deepest, surface = (class_rate(law, np.maximum(k, 0)) for k in crack._k(a, c, 1 - share, share))
    return Classes.of(spectrum).shares(lambda *cycle: deepest(*cycle) / a + surface(*cycle) / c, edges)


def surface_crack_life(
    law: Law,
    crack: SurfaceCrack,
    stress_range: Values,
    a0: Values,
    c0: Values,
    a_final: Values,
    stress_ratio: Values = 0,
    bending_range: Values = 0,
) -> Array:
    """Return the cycles that deepen a surface crack to `a_final`, or to fracture if that comes first.

    a and c each grow by their own K, with no surface factor. A crack that leaves Newman and Raju's range on
    the way is refused; `surface_crack.grow` gives its life up to there.

    Parameters
    ----------
    law : callable
        `law(delta_k, stress_ratio)` in m/cycle, such as `Paris`.
    crack : SurfaceCrack
        The cracked plate.
    stress_range : array_like
        Range of the gross tension, in MPa.
    a0 : array_like
        Initial crack size, in m.
    c0 : array_like
        Initial half-length of a surface crack, in m.
    a_final : array_like
        Final crack size, in m.
    stress_ratio : array_like
        R, minimum over maximum of the applied load, dimensionless and below 1.
    bending_range : array_like
        Range of the outer-fibre bending stress, in MPa.

    Returns
    -------
    ndarray
        Life, in cycles; `inf` if the crack stands still.
    """
    tension, bending, a0, c0, a_final, ratio = checked(
        law,
        crack,
        stress_range=stress_range,
        bending_range=bending_range,
        a0=a0,
        c0=c0,
        a_final=a_final,
        stress_ratio=stress_ratio,
    )
    case = _Case(crack, tension, bending, 1 / (1 - ratio), None, a_final, toughness_of(law), None)
    growth = _grown(lambda k, law, ratio: law(k, ratio), a0, c0, case, law, ratio, path=False)
    message = f"at a = {{:.3g}} m and c = {{:.3g}} m, before a_final, the crack leaves {_RANGE}"
    require(growth.cause != OUT_OF_RANGE, message, growth.a[-1], growth.c[-1])
    return growth.life
