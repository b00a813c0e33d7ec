"""Cracked specimens. Each is called with the crack size (m) and a load, and gives K in MPa·√m."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from fatigue_lib.errors import one_of
from fatigue_lib.numerics.arrays import Constants
from fatigue_lib.quantities import Array, Values, require

__all__ = ["CentreCrack", "CompactTension", "ConstantY", "EdgeCrack"]

Geometry: TypeAlias = Callable[[Values, Values], Array]  # (a, load) -> K


def crack_limits(geometry: Geometry) -> tuple[Values, Values]:
    """Return the crack sizes between which a geometry's formula holds."""
    return getattr(geometry, "limits", (0.0, np.inf))


def check_path(geometry: Geometry, a0: Values, a_final: Values) -> None:
    low, high = crack_limits(geometry)
    message = "a crack from a0 = {:g} to a_final = {:g} m leaves the specimen's allowed range [{:g}, {:g}) m"
    require((a0 >= low * (1 - 1e-12)) & (a_final < high), message, a0, a_final, low, high)


@dataclass(frozen=True, eq=False)
class ConstantY(Constants):
    """K = Y·σ·√(πa): a crack that is small beside the part. The load is a stress in MPa.

    Parameters
    ----------
    shape_factor : array_like
        Y, geometry factor of a crack, dimensionless.
    """

    shape_factor: Values = 1.0

    def __call__(self, a: Values, load: Values) -> Array:
        """Return K in MPa·√m, for the crack size `a` in m and the gross stress `load` in MPa."""
        return self.shape_factor * np.sqrt(np.pi) * load * np.sqrt(a)

    def net_stress(self, a: Values, load: Values) -> Array:
        """Return the gross stress, as the crack takes nothing from the section.

        Parameters
        ----------
        a : array_like
            Crack size, in m.
        load : array_like
            The load, in the geometry's unit: MPa, N or N·m.

        Returns
        -------
        ndarray
            Stress, in MPa.
        """
        return load * np.ones_like(a)


@dataclass(frozen=True, eq=False)
class CentreCrack(Constants):
    """A panel of full width W with a centre crack of length 2a: K = σ·√(πa·sec(πa/W)) (Feddersen).

    The load is the gross stress in MPa. Valid for 2a/W < 0.95, as in ASTM E647.

    Parameters
    ----------
    width : array_like
        W, the full width, in m.
    """

    width: Values

    @property
    def limits(self) -> tuple[Values, Values]:
        """The crack sizes, in m, between which the formula holds."""
        return 0.0, 0.95 * self.width / 2

    def __call__(self, a: Values, load: Values) -> Array:
        """Return K in MPa·√m, for the crack size `a` in m and the gross stress `load` in MPa."""
        a = np.asarray(a)
        return load * np.sqrt(np.pi * a / np.cos(np.pi * a / self.width))

    def net_stress(self, a: Values, load: Values) -> Array:
        """Return the mean stress on the two ligaments.

        Parameters
        ----------
        a : array_like
            Crack size, in m.
        load : array_like
            The load, in the geometry's unit: MPa, N or N·m.

        Returns
        -------
        ndarray
            Stress, in MPa.
        """
        return load / (1 - 2 * np.asarray(a) / self.width)


def edge_factors(x: Values) -> tuple[Array, Array]:
    """Return Tada's Y of an edge crack at a/W = x, in tension and in bending."""
    angle = np.pi / 2 * np.maximum(x, 1e-30)
    rest, common = 1 - np.sin(angle), np.sqrt(np.tan(angle) / angle) / np.cos(angle)
    return (0.752 + 2.02 * x + 0.37 * rest**3) * common, (0.923 + 0.199 * rest**4) * common


@dataclass(frozen=True, eq=False)
class EdgeCrack(Constants):
    """A strip with one edge crack, free to bend, by Tada's formulas: within 0.5 % at any a/W.

    The load is the gross stress in MPa; in bending, that of the outer fibre.

    Parameters
    ----------
    width : array_like
        W, the side that the crack crosses, in m.
    loading : str
        "tension" or "bending".
    """

    width: Values
    loading: str = "tension"

    def __post_init__(self) -> None:
        super().__post_init__()
        one_of("loading", self.loading, ("tension", "bending"))

    @property
    def limits(self) -> tuple[Values, Values]:
        """The crack sizes, in m, between which the formula holds."""
        return 0.0, self.width

    def __call__(self, a: Values, load: Values) -> Array:
        """Return K in MPa·√m, for the crack size `a` in m and the gross stress `load` in MPa."""
        x = np.asarray(a) / self.width
        require(
            (x >= 0) & (x < 1), "a = {:g} m is outside the allowed range [0, width = {:g}) m", a, self.width
        )
        tension, bending = edge_factors(x)
        return (tension if self.loading == "tension" else bending) * np.sqrt(np.pi * np.asarray(a)) * load

    def net_stress(self, a: Values, load: Values) -> Array:
        """Return the ligament's largest stress. In tension it bends too, as the load is off its centre.

        Parameters
        ----------
        a : array_like
            Crack size, in m.
        load : array_like
            The load, in the geometry's unit: MPa, N or N·m.

        Returns
        -------
        ndarray
            Stress, in MPa.
        """
        x = np.asarray(a) / self.width
        off_centre = 2 * x if self.loading == "tension" else 0
        return (1 + off_centre) / (1 - x) ** 2 * load


@dataclass(frozen=True, eq=False)
class CompactTension(Constants):
    """The C(T) specimen of ASTM E647 (Srawley's formula), with a and W measured from the load line.

    The load is a force in N. Valid for 0.2 ≤ a/W < 1.

    Parameters
    ----------
    width : array_like
        W, in m.
    thickness : array_like
        B, in m.
    """

    width: Values
    thickness: Values

    @property
    def limits(self) -> tuple[Values, Values]:
        """The crack sizes, in m, between which the formula holds."""
        return 0.2 * self.width, self.width

    def __call__(self, a: Values, load: Values) -> Array:
        """Return K in MPa·√m, for the crack size `a` in m and the force `load` in N."""
        x = np.asarray(a) / self.width
        shape = (2 + x) / (1 - x) ** 1.5 * (0.886 + 4.64 * x - 13.32 * x**2 + 14.72 * x**3 - 5.6 * x**4)
        return 1e-6 * shape * load / (self.thickness * np.sqrt(self.width))

    def net_stress(self, a: Values, load: Values) -> Array:
        """Return tension plus bending in the ligament, in MPa.

        Parameters
        ----------
        a : array_like
            Crack size, in m.
        load : array_like
            The load, in the geometry's unit: MPa, N or N·m.

        Returns
        -------
        ndarray
            Stress, in MPa.
        """
        ligament = self.width - a
        return 1e-6 * load / (self.thickness * ligament) * (1 + 3 * (self.width + a) / ligament)


def mean_over_crack(a: Values, depths: Array, stresses: Array) -> Array:
    """Return the uniform stress with the same K as a piecewise-linear stress profile, on a crack of size a.

    This is (2/π)·∫ σ(x) dx / √(a² − x²), the weight function of a through crack. The profile starts at
    depth 0 and keeps its last value beyond its last depth.

    >>> round(float(mean_over_crack(1.0, np.array([0.0, 1.0]), np.array([0.0, np.pi]))), 9)
    2.0
    """
    bends = np.diff(np.diff(stresses) / np.diff(depths), prepend=0, append=0)
    a = np.asarray(a)[..., None]
    x = np.minimum(depths / a, 1)
    return stresses[0] + 2 / np.pi * (bends * a * (np.sqrt(1 - x**2) - x * np.arccos(x))).sum(axis=-1)
