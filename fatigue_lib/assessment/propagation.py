"""The growth of a crack from a notch or a defect by McEvily's law, and where it ends.

Depths run along the first axis, and cases along the last. A depth is measured from the root of the notch.
"""

from typing import Any, NamedTuple

import numpy as np

from fatigue_lib.assessment.nucleation import Root
from fatigue_lib.assessment.outcome import End
from fatigue_lib.assessment.site import NO_STRESS, Site, Stresses
from fatigue_lib.assessment.steel import Steel
from fatigue_lib.mechanics.notches import section_flow
from fatigue_lib.mechanics.patterns import Pattern
from fatigue_lib.mechanics.sections import LONG_FRONT, SEMICIRCLE, TINY, failure_line
from fatigue_lib.numerics.roots import crossing
from fatigue_lib.quantities import Array, Values

__all__: list[str] = []

COLLAPSE = "collapse"  # of the cracked section; the other ends of a life are an `End`
_GROWTH = np.r_[0, np.geomspace(1e-6, 2, 81)]  # m; the steps of the integral, each a fifth longer
_AT_CUSP = np.array([0.85, 0.93, 1, 1.003, 1.01, 1.025, 1.05, 1.09, 1.15, 1.25])  # further depths, in layers
_BURIED = 0.5 / 0.65  # Murakami's K of an inner defect over that of a surface defect of the same area
_ATOM = 2.5e-10  # m; iron's atomic spacing. A growing crack gains at least that in its largest cycle.
_CHUNK = 20_000  # values worked on at once, which stay in cache


class PartCrack(NamedTuple):
    """The crack of one side of a part, at any depth."""

    steel: Steel
    site: Site
    stresses: Stresses

    def concentration(self, depth: Values) -> Array:
        """Return what is left of Kt at a depth below the root, where the stress falls by about 2/ρ."""
        return 1 + (self.stresses.kt - 1) / (1 + 2 * depth / self.site.radius)

    def k_per_stress(self, a: Values) -> tuple[Array, Array]:
        """Return K per MPa of nominal stress, and that of the same crack without the notch.

        A small crack feels the whole Kt, and a deep one is as long as notch and crack together. The blend is
        ours. A notch of unknown size is never outgrown.
        """
        site, stresses = self.site, self.stresses
        share = stresses.bending_share * (1 - stresses.twist)
        plain = site.section.plain().k(a, share)
        near = (stresses.kt**2 - 1) * LONG_FRONT**2 * np.pi * a
        if not np.any(near):
            return plain, plain
        far = np.maximum(site.section.k(a, share) ** 2 - plain**2, TINY)
        added = np.where(np.isinf(site.radius), near, -far * np.expm1(-near / far))
        return np.sqrt(plain**2 + added), plain

    def _burial(self, a: Array) -> Values:
        """Return the factor on K of a defect that lies below the surface."""
        site = self.site
        if not np.any(site.distance):
            return 1.0
        # Murakami counts a defect as at the surface once its radius is 0.8 of its distance.
        inner = np.interp(a / np.sqrt(2) / np.maximum(site.distance, TINY), [0.5, 0.8], [_BURIED, 1])
        depth = np.maximum(site.distance, a)
        notch = self.concentration(depth) / self.concentration(a)
        return inner * notch * (1 - 2 * self.stresses.gradient_share * (depth - a) / site.across)

    def _residual(self, a: Array) -> Array:
        """Return the uniform stress with the K of the layer, by the weight function of a through crack."""
        site = self.site
        weight = 2 / np.pi * np.arcsin(np.minimum(site.layer / np.maximum(a, TINY), 1))
        # A buried defect gains less from a compressive layer, and nothing once it lies beneath it.
        reach = np.where(site.residual < 0, np.maximum(1 - site.distance / site.layer, 0), 1)
        return site.core + (site.residual - site.core) * weight * reach

    def _mean(self, a: Array, plain_share: Array) -> Values:
        """Return the nominal mean that gives the largest cycle its local R at this depth, after yielding."""
        steel, site, stresses = self.steel, self.site, self.stresses
        amplitude, mean = stresses.opening
        if not (np.any(mean) or np.any(site.residual)):
            return mean
        # A Kt above that of the notch's outline does not widen the zone that yields.
        as_crack = site.section.k(0.0, stresses.bending_share) / LONG_FRONT
        outline = 1 + 2 * as_crack / np.sqrt(np.pi * site.radius) / (1 + 2 * a / site.radius)
        kt, amplitude = np.minimum(self.concentration(a), outline), np.maximum(amplitude, NO_STRESS)
        root = Root.of(steel, site, stresses, kt)
        local_amplitude, local_mean = root.largest_loop(amplitude, mean, kt * plain_share * self._residual(a))
        return amplitude * local_mean / local_amplitude

    def rate(self, pattern: Pattern, a: Array, origin: Values, overload: Values) -> Array:
        """Return the growth in m a repeat by McEvily's Eqs. 1 to 5, with closure building up from `origin`.

        His plasticity factor F has a pole at yield. Here it is its first term plus the section's plastic over
        its elastic strain. Closure fades where the largest cycle yields the section, and a weld has none.
        """
        steel, site, stresses = self.steel, self.site, self.stresses
        k, plain = self.k_per_stress(a)
        amplitude, mean = stresses.opening[0], self._mean(a, plain / np.maximum(k, TINY))
        # The term of Eq. 3 that does not grow with the crack, with r_e of Eq. 6.
        tip = steel.threshold / (2 * steel.limit) * np.sqrt(2) / (np.sqrt(2) + SEMICIRCLE)
        if np.any(site.through):  # a pore starts as a semicircle, and crosses the thickness as it grows
            still_round = 1 / (1 + (a / site.through) ** 2)
            k = np.sqrt(k**2 - plain**2 * (1 - (SEMICIRCLE / LONG_FRONT) ** 2) * still_round)
        k = overload * (k + tip * self.concentration(a)) * self._burial(a)
        reference = stresses.reference(site.section, a, stresses.normal_amplitude, stresses.shear_amplitude)
        flow = np.expm1(np.minimum(section_flow(2 * reference, *steel.curve), 30))
        near_yield = (np.pi / 4 * reference / steel.yield_strength) ** 2
        built = 0.0 if site.is_welded else -np.expm1(-steel.closure_rate * (a - origin)) / (1 + flow**2)

        growth, step = np.zeros(k.shape), _CHUNK // k.size + 1
        for start in range(0, pattern.counts.size, step):
            some = slice(start, start + step)
            half, peak = pattern.ranges[some, None, None] / 2, pattern.peaks[some, None, None]
            yielding = k * np.sqrt(1 + near_yield * half**2 + flow * half ** (1 / steel.cyclic_exponent - 1))
            k_min = yielding * (mean + (peak - 2 * half) * amplitude)
            effective = yielding * (2 * half * amplitude) - built * np.maximum(steel.opening - k_min, 0)
            growth += np.tensordot(pattern.counts[some], np.maximum(effective - steel.threshold, 0) ** 2, 1)
        # The least growth sets in over a tenth of the threshold, so that a life has no jump there.
        largest_cycles = pattern.counts @ (pattern.ranges / pattern.ranges.max()) ** 20  # or nearly so large
        least = _ATOM * np.minimum(largest_cycles, growth / (steel.threshold / 10) ** 2)
        return np.maximum(steel.growth_coefficient * growth, least)

    def life(self, pattern: Pattern, start: Array, end: Array, origin: Values, overload: Values) -> Array:
        """Return the repeats from the depth `start` to `end`; infinite if the crack arrests on the way.

        The root of the rate is taken as linear within a step, so that the life rises smoothly to an arrest.
        """
        if not np.any(end > start):
            return np.zeros(end.shape)
        first = max(np.searchsorted(_GROWTH, np.min(start - origin), side="right") - 1, 0)
        last = np.searchsorted(_GROWTH, np.max(end - origin))
        a = np.clip(origin + _GROWTH[first : last + 1, None], start, end)
        if np.any(self.site.residual):  # K has a cusp where the layer ends
            a = np.sort(np.vstack([a, np.clip(self.site.layer * _AT_CUSP[:, None], start, end)]), axis=0)
        speed, steps = np.sqrt(self.rate(pattern, a, np.minimum(origin, end), overload)), np.diff(a, axis=0)
        with np.errstate(divide="ignore", over="ignore"):
            return (steps / np.where(steps > 0, speed[1:] * speed[:-1], 1)).sum(axis=0)

    def peak_k(self, a: Values) -> Array:
        """Return K at the peak load, in MPa·√m. A tensile residual stress adds to it."""
        steel, site, stresses = self.steel, self.site, self.stresses
        k, plain = self.k_per_stress(a)
        residual = np.maximum(self._residual(a), 0)
        if site.is_welded:  # BS 7910's yield-sized residual stress, which the load relieves
            relief = 1.4 - 2 * self.peak_reference(a) / (steel.yield_strength + steel.strength)
            residual = np.maximum(residual, steel.yield_strength * np.clip(relief, 0, 1))
        half = stresses.peak_tension / 2
        return k * (half + np.hypot(half, stresses.peak_shear)) + plain * residual

    def peak_reference(self, a: Values) -> Array:
        """Return the reference stress of the cracked section at the tensile peak; it collapses at Rm."""
        stresses = self.stresses
        return stresses.reference(self.site.section, a, stresses.peak_tension, stresses.peak_shear)

    def fracture_share(self, a: Values) -> Values:
        """Return K over that at which the crack breaks, on the failure assessment diagram."""
        steel = self.steel
        if np.all(np.isinf(steel.toughness)):
            return 0.0
        load_ratio = self.peak_reference(a) / steel.yield_strength
        line = failure_line(load_ratio, steel.modulus, steel.yield_strength, steel.strength)
        return self.peak_k(a) / (steel.toughness * np.maximum(line, TINY))

    @property
    def static_stress(self) -> Array:
        """The reference stress of the uncracked section, at whichever peak is the larger."""
        stresses = self.stresses
        return stresses.reference(self.site.section, 0.0, stresses.peak_normal, stresses.peak_shear)

    def final_size(self, a_final: Values) -> Array:
        """Return the depth at which the life ends. It falls to 0 over the last 5 % to the collapse load."""

        def excess(root_of_size: Array, crack: PartCrack) -> Array:
            collapse_share = crack.peak_reference(root_of_size**2) / crack.steel.strength
            return np.tanh(np.maximum(collapse_share, crack.fracture_share(root_of_size**2)) - 1)

        deepest = np.minimum(a_final, self.site.section.room)
        size = crossing(excess, 0.0, np.sqrt(deepest), self) ** 2
        return np.minimum(size, deepest * np.clip(20 * (1 - self.static_stress / self.steel.strength), 0, 1))

    def ended_by(self, a_final: Values) -> Any:
        """Return what ends the life at its `final_size`."""
        size = self.final_size(a_final)
        cause = np.where(size > self.site.section.room * (1 - 1e-9), End.EDGE.value, COLLAPSE)
        cause = np.where(size > a_final * (1 - 1e-9), End.FINAL_SIZE.value, cause)
        cause = np.where(self.fracture_share(size) > 1 - 1e-6, End.FRACTURE.value, cause)
        return np.where(size == 0, End.OVERLOAD.value, cause)
