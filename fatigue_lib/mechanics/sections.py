"""The section of a part with a crack of depth a at the root of its notch.

Stresses are nominal, on the net section without the crack, and `share` is the part of them that is bending.
`k` is the stress intensity per MPa once the crack has outgrown the root's own field. `reference` is the
uniform stress that is as near to plastic collapse. A notch of depth 0 gives the plain section.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from fatigue_lib.mechanics.geometries import edge_factors
from fatigue_lib.quantities import Array, Values

__all__: list[str] = []

SEMICIRCLE = 0.73  # Y of a small surface crack, as in McEvily's paper
LONG_FRONT = 1.12
TINY = 1e-30  # in place of 0, it keeps a quotient or a logarithm finite


def _reference(membrane: Values, bending: Values, plastic_factor: float) -> Array:
    """Solve (N/Np)² + M/Mp = 1, which is exact for a rectangle."""
    half = bending / (2 * plastic_factor)
    return half + np.hypot(half, membrane)


class Large(NamedTuple):
    """A body that is large beside its notch and its semicircular crack."""

    depth: Values

    @property
    def room(self) -> Values:
        """The deepest crack for which the formulas hold."""
        return 1.0

    def k(self, a: Values, share: Values) -> Array:
        return np.sqrt(np.pi * (LONG_FRONT**2 * self.depth + SEMICIRCLE**2 * a))

    def plain(self) -> "Large":
        return Large(0.0)

    def reference(self, a: Values, membrane: Values, bending: Values) -> Array:
        return _reference(membrane, bending, 1.5)


class Round(NamedTuple):
    """A bar with Forman and Shivakumar's surface crack. Its notch counts as Harris's ring crack."""

    depth: Values
    diameter: Values

    @property
    def room(self) -> Values:
        return 0.8 * self.diameter

    def k(self, a: Values, share: Values) -> Array:
        tension, bending = edge_factors(a / self.diameter)
        surface = 0.92 * 2 / np.pi * ((1 - share) * tension + share * bending)
        ring = self.depth / (0.8 + (4 + 3.12 * share) * self.depth / (self.diameter / 2))
        return np.sqrt(np.pi * (ring + np.maximum(surface, SEMICIRCLE) ** 2 * a))

    def plain(self) -> "Round":
        return Round(0.0, self.diameter)

    def reference(self, a: Values, membrane: Values, bending: Values) -> Array:
        # The plastic modulus of the segment that is left falls about so, and its area more slowly.
        return _reference(membrane, bending, 1.7) / (1 - a / self.diameter) ** 2


class Plate(NamedTuple):
    """A strip, free to bend, with a notch and a through crack at one edge.

    A purely axial force acts on the centre line of the full width. The larger the stated share of bending,
    the nearer it lies to the centre of the net section, to which that share refers.
    """

    depth: Values
    width: Values

    @property
    def room(self) -> Values:
        return 0.95 * (self.width - self.depth)

    def k(self, a: Values, share: Values) -> Array:
        net = 1 - self.depth / self.width
        tension, bending = edge_factors((self.depth + a) / self.width)
        gross_bending = share * net * (net - 3 * (1 - share) * (1 - net))
        return ((1 - share) * net * tension + gross_bending * bending) * np.sqrt(np.pi * (self.depth + a))

    def plain(self) -> "Plate":
        return Plate(0.0, self.width - self.depth)

    def reference(self, a: Values, membrane: Values, bending: Values) -> Array:
        net = self.width - self.depth
        offset = a + self.depth * membrane / np.maximum(membrane + bending, TINY)  # twice the lever arm
        left = 1 - a / net
        return _reference(membrane / left, (bending + 3 * membrane * offset / net) / left**2, 1.5)


class PlateWithHole(NamedTuple):
    """A strip with a through crack at each side of a central hole, whose radius is `depth`."""

    depth: Values
    width: Values

    @property
    def room(self) -> Values:
        return 0.95 * (self.width / 2 - self.depth)

    def k(self, a: Values, share: Values) -> Array:
        half_length = self.depth + a
        secant = 1 / np.cos(np.pi * half_length / self.width)
        return (1 - 2 * self.depth / self.width) * np.sqrt(np.pi * half_length * secant)

    def plain(self) -> "PlateWithHole":
        return PlateWithHole(0.0, self.width - 2 * self.depth)

    def reference(self, a: Values, membrane: Values, bending: Values) -> Array:
        return (membrane + bending) / (1 - a / (self.width / 2 - self.depth))


Section: TypeAlias = Large | Round | Plate | PlateWithHole


def shoulder_kt(depth: Values, radius: Values, across: Values) -> Array:
    """Return roughly the Kt of a bent shaft's shoulder, by the form of DIN 743 as we recall it. Sizes in m.

    >>> round(float(shoulder_kt(0.01, 0.004, 0.04)), 1)  # as Peterson's chart for D/d = 1.5 and r/d = 0.1
    1.7
    """
    shallow, deep = (np.minimum(radius / np.maximum(size, TINY), 1e6) for size in (depth, across))
    bluntness = 0.62 * shallow + 0.2 * shallow**3 + 11.6 * deep * (1 + 2 * deep) ** 2
    return 1 + 1 / np.sqrt(np.where(depth > 0, bluntness, np.inf))


def failure_line(load_ratio: Values, modulus: Values, yield_strength: Values, strength: Values) -> Array:
    """Return the K/Kc at which a crack breaks, at `load_ratio`, the reference stress over σY.

    This is the Option 1 failure assessment diagram of BS 7910, without its cut-off.

    >>> round(float(failure_line(1, 2e5, 400, 600)), 4)  # (0.3 + 0.7·exp(−0.5))/√1.5
    0.5916
    """
    below = np.minimum(load_ratio, 1)
    knee = np.minimum(0.001 * modulus / yield_strength, 0.6)
    hardening = np.maximum(0.3 * (1 - yield_strength / strength), 1e-3)
    elastic = (0.3 + 0.7 * np.exp(-knee * below**6)) / np.sqrt(1 + below**2 / 2)
    return elastic * np.maximum(load_ratio, 1) ** ((hardening - 1) / (2 * hardening))
