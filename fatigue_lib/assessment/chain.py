"""Nucleation and growth joined into one life, which is continuous in the notch and in the defect."""

from typing import NamedTuple

import numpy as np

from fatigue_lib.assessment.nucleation import Calibration, Root, nucleation_life, roughness_factor
from fatigue_lib.assessment.propagation import PartCrack
from fatigue_lib.assessment.site import Site, Stresses
from fatigue_lib.assessment.steel import Steel
from fatigue_lib.mechanics.patterns import Pattern
from fatigue_lib.mechanics.sections import LONG_FRONT, TINY
from fatigue_lib.numerics.arrays import in_blocks
from fatigue_lib.quantities import Array, Values

__all__: list[str] = []

FIRST_CRACK = 1e-3  # m; the crack at which a strain–life curve is taken to end
NUCLEATED = 1 / 16  # tuned: the crack that nucleates at a notch, over the root's radius
_FLATTEST = -0.077  # Basquin's exponent, as estimated for a yield ratio of 1
_GRAIN = 1e-5  # m; from about this size a nucleating crack grows exponentially


class Overload(NamedTuple):
    """The factors on the load that give a lower bound. Fracture and collapse are judged without them."""

    nucleation: Values = 1.0
    growth: Values = 1.0


class Chain(NamedTuple):
    """One side of a part, under the load that it bears."""

    steel: Steel
    site: Site
    stresses: Stresses
    pattern: Pattern
    tests: Calibration | None
    overload: Overload = Overload()

    def life(self, size: Values) -> Array:
        """Return the repeats until the crack is `size` deep, for cases of any shape."""

        def block(count: int, chain: Chain, size: Values) -> Array:
            return chain.scaled(np.ones(count))._life(size + np.zeros(count))

        return in_blocks(block, self, size, size=max(min(30_000 // self.pattern.steps.size, 512), 1))

    def bound(self, size: Values) -> Array:
        """Return `life`, but never less in bending than in tension, which relaxes a mean otherwise."""
        stresses = self.stresses
        if not (np.any(stresses.bending_share) and (np.any(stresses.mean) or np.any(self.site.residual))):
            return self.life(size)
        axial = self._replace(stresses=stresses._replace(bending_share=0.0))
        return np.maximum(self.life(size), axial.life(size))

    @property
    def crack(self) -> PartCrack:
        return PartCrack(self.steel, self.site, self.stresses)

    def scaled(self, factor: Values) -> "Chain":
        return self._replace(stresses=self.stresses.scaled(factor))

    def _life(self, size: Array) -> Array:
        """Return the life of a flat array of cases.

        A defect is a crack from the start. But it never makes a part last longer than a sound one, nor crack
        sooner than a notch with El Haddad's factor would, so a tiny defect is none.
        """
        small, defect = np.minimum(size, FIRST_CRACK), self.site.defect + np.zeros_like(size)
        sound = self._replace(site=self.site.sound())
        first, plain = sound._first_crack(small)
        # S–N tests end at fracture. Without them, a plain section lasts at most twice its life to a crack.
        life = np.minimum(first + sound._growth(small, size, 0.0), plain if self.tests else 2 * plain)
        if not defect.any():
            return life
        # A large defect must get the bound's factor on growth here too.
        k = self.site.section.plain().k(defect, 0.0) * self.overload.growth / self.overload.nucleation
        as_notch, _ = sound.scaled(self._notch_factor(k))._first_crack(small)
        at_least = _part_of(as_notch, 1 - _progress(defect, small))
        first = np.maximum(at_least, self._growth(defect, small, defect))
        flawed = first + self._growth(np.maximum(defect, small), size, defect)
        return np.where(defect > 0, np.minimum(life, flawed), life)

    def _first_crack(self, size: Array) -> tuple[Array, Array]:
        """Return the life of a sound part to a crack of at most 1 mm, and that of its plain section.

        At a notch a crack nucleates at the whole Kt and then grows out of the root's field. That life is kept
        between the plain section's and that at El Haddad's factor, so a tiny notch is none.
        """
        site, kt, progress = self.site, self.stresses.kt, _progress(size, FIRST_CRACK)
        plain = _part_of(self._nucleation(1.0, 1.0), progress)
        if np.all(kt == 1):
            return plain, plain
        start = np.minimum(NUCLEATED * site.radius, FIRST_CRACK) + np.zeros_like(size)
        beneath = self.crack.concentration(np.minimum(site.layer, 1))
        nucleated = _part_of(self._nucleation(kt, beneath), _progress(size, start))
        notched = nucleated + self._growth(start, size, 0.0)
        as_crack = self._notch_factor(LONG_FRONT * np.sqrt(np.pi * site.section.depth))
        factor = np.where(np.isinf(site.radius), kt, np.minimum(as_crack, kt))
        if np.any(factor < kt):
            at_least = _part_of(self._nucleation(factor, np.minimum(factor, beneath)), progress)
            notched = np.maximum(notched, at_least)
        return np.minimum(plain, notched), plain

    def _notch_factor(self, k_per_stress: Values) -> Array:
        """Return El Haddad's factor of a crack with no closure, which no defect of its K exceeds."""
        return np.hypot(1, 2 * self.steel.limit * k_per_stress / self.steel.threshold)

    def _nucleation(self, kt: Values, kt_beneath: Values) -> Array:
        """Return the life to a crack at the surface, or beneath a compressive layer if that comes first."""
        site, stresses, pattern, tests = self.site, self.stresses, self.pattern, self.tests
        # A measured curve that is flatter than any estimate gets the same factor on life, not on load.
        raised = self.overload.nucleation ** np.minimum(self.steel.basquin_exponent / _FLATTEST, 1)
        steel = self.steel._replace(limit=self.steel.limit * raised / self.overload.nucleation)
        amplitude, mean = raised * stresses.amplitude, raised * stresses.mean
        root, finish = Root.of(steel, site, stresses, kt), roughness_factor(site.roughness, steel.strength)
        residual = site.residual
        if site.is_welded:  # the toe is held in tension, so a compressive mean earns no credit
            residual, mean = np.maximum(residual, steel.yield_strength), np.maximum(mean, 0)
        life = nucleation_life(root, pattern, tests, amplitude, mean, residual, finish)
        if not np.any(residual < 0):
            return life
        left = np.maximum(1 - 2 * stresses.gradient_share * np.minimum(site.layer, 1) / site.across, 1e-3)
        root = Root.of(steel, site, stresses, kt_beneath)
        beneath = nucleation_life(root, pattern, tests, left * amplitude, left * mean, site.core)
        return np.where(residual < 0, np.minimum(life, beneath), life)

    def _growth(self, start: Array, end: Array, origin: Values) -> Array:
        return self.crack.life(self.pattern, start, end, origin, self.overload.growth)


def _progress(size: Values, nucleated: Values) -> Array:
    """Return the share of the life to a crack of the depth `nucleated` that is spent at a smaller `size`."""
    return np.minimum(np.log1p(size / _GRAIN) / np.log1p(np.maximum(nucleated, TINY) / _GRAIN), 1)


def _part_of(life: Array, share: Array) -> Array:
    """Return a share of a life; no share of an infinite life is none."""
    return np.where(share > 0, life, 0) * share
