"""The life to a first crack: Neuber's rule with memory, Walker's strain–life curve and Miner's sum.

Loops run along the first axis, and cases along the last.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fatigue_lib.assessment.site import NO_STRESS, Site, Stresses
from fatigue_lib.assessment.steel import Steel
from fatigue_lib.mechanics.notches import neuber_root, section_flow
from fatigue_lib.mechanics.patterns import Pattern
from fatigue_lib.mechanics.sections import TINY, Round
from fatigue_lib.numerics.roots import power_sum_root
from fatigue_lib.quantities import Array, Values

__all__: list[str] = []

_LOW_CYCLE = np.log(1e3)  # up to this life the surface does not matter
_HIGH_CYCLE = np.log(1e6)  # from this life on it has its whole effect
_AFTER_LARGER = 1 / 0.197  # the slope of steel's P_RAM curve in the FKM guideline for nonlinear assessment


class Loops(NamedTuple):
    equivalent: Array  # the fully reversed amplitude of equal harm, in MPa
    log_life: Array  # ln of the cycles to a first crack
    crest: Array  # ln(peak stress / amplitude): 0 at R = −1


class Root(NamedTuple):
    """The point whose stress is `kt` times the nominal one."""

    steel: Steel
    kt: Values
    plastic_factor: Values  # q of the section
    gain: Values  # of the section's stress gradient, for a smooth part

    @classmethod
    def of(cls, steel: Steel, site: Site, stresses: Stresses, kt: Values) -> "Root":
        amplitudes = stresses.normal_amplitude + NO_STRESS, stresses.shear_amplitude
        reference = stresses.reference(site.section.plain(), 0.0, *amplitudes)
        plastic_factor = np.maximum(stresses.amplitude / reference, 1)
        if isinstance(site.section, Round):  # Bridgman's constraint of a neck
            bluntness = np.minimum(4 * site.radius / site.section.diameter, 1e9)
            plastic_factor = plastic_factor * np.minimum((1 + bluntness) * np.log1p(1 / bluntness), kt)
        gain = 1 + (steel.bending_gain - 1) * site.size_share * stresses.gradient_share
        return cls(steel, kt, plastic_factor, gain)

    def ranges(self, elastic: Values, nominal: Values) -> tuple[Array, Array]:
        """Return the stress and strain ranges, from the elastic range here and the nominal one.

        A bent section gains by yielding, or by its gradient as in Khazhinsky's paper. The larger gain counts,
        and the second fades at a notch, whose own gradient the growth of the crack allows for.
        """
        curve = self.steel.curve
        flow = section_flow(nominal / self.plastic_factor, *curve)
        if np.any(self.gain > 1):
            faded = 1 + (self.gain - 1) / self.kt
            flow = np.minimum(flow, section_flow(nominal / self.gain, *curve) - 2 * np.log(faded))
        return neuber_root(elastic, flow, *curve)

    def largest_loop(self, amplitude: Values, mean: Values, residual: Values) -> tuple[Array, Array]:
        """Return the stable amplitude and mean of the local stress. Yielding relaxes a residual stress."""
        local = self.ranges(2 * self.kt * amplitude, 2 * amplitude)[0] / 2
        elastic_mean = self.kt * mean + residual
        nominal_mean = np.minimum(abs(mean), abs(elastic_mean) / self.kt)
        # A section that is crushed beyond yield earns no further compression at the root.
        below_yield = np.maximum(self.plastic_factor * self.steel.yield_strength - amplitude, 0)
        nominal_mean = np.where(elastic_mean < 0, np.minimum(nominal_mean, below_yield), nominal_mean)
        elastic_peak, nominal_peak = self.kt * amplitude + abs(elastic_mean), amplitude + nominal_mean
        peak = self.ranges(2 * elastic_peak, 2 * nominal_peak)[0] / 2
        return local, np.sign(elastic_mean) * (peak - local)

    def loops(self, pattern: Pattern, amplitude: Array, mean: Values, residual: Values) -> Loops:
        """Return the loops of one repeat, whose largest has this nominal amplitude and mean."""
        steel, closing = self.steel, pattern.branches.loops  # the reversals that close a loop
        nominal = abs(pattern.steps)[:, None] * amplitude
        stress, strain = self.ranges(self.kt * nominal, nominal)
        below_top = pattern.branches.summed(np.sign(pattern.steps) * stress.T).T
        top = sum(self.largest_loop(amplitude, mean, residual))
        opening = pattern.branches.origins[closing]
        peak = np.maximum(top + np.maximum(below_top[closing], below_top[opening]), TINY)
        local = np.maximum(stress[closing] / 2, TINY)
        log_strain = np.log(np.maximum(strain[closing] / 2, TINY))
        crest = np.log(peak / local)
        log_walker = (1 - steel.walker) * crest
        log_reversals = -power_sum_root(
            np.log(steel.basquin_coefficient / steel.modulus) - log_strain,
            -steel.basquin_exponent,
            np.log(steel.ductility) - log_strain,
            -steel.ductility_exponent,
        )
        log_life = log_reversals + log_walker / steel.basquin_exponent - np.log(2)
        return Loops(local * np.exp(log_walker), log_life, crest)


class Series(NamedTuple):
    """What the S–N tests at one stress ratio make of the strain–life curve."""

    crest: float
    limit: float  # as a fully reversed amplitude, in MPa
    estimated: Array  # ln of lives, rising
    tested: Array  # ln of the lives that take their place


@dataclass(frozen=True, eq=False)
class Calibration:
    """The user's series in rising order of R. A loop between two of them gets a life between theirs."""

    series: list[Series]
    limit: float  # the steel's

    def applied(self, loops: Loops) -> Loops:
        crests = [one.crest for one in self.series]
        log_life, limit = np.zeros_like(loops.log_life), np.zeros_like(loops.log_life)
        for one, is_own in zip(self.series, np.eye(len(crests)), strict=True):
            weight = np.interp(loops.crest, crests, is_own)
            log_life += weight * np.interp(loops.log_life, one.estimated, one.tested)
            limit += weight * one.limit
        return loops._replace(equivalent=loops.equivalent * self.limit / limit, log_life=log_life)


def roughness_factor(roughness: Values, strength: Values) -> Array:
    """Return the FKM guideline's factor on the fatigue limit of steel, 1 − 0.22·lg(Rz/µm)·lg(Rm/200 MPa).

    >>> round(float(roughness_factor(10e-6, 2000)), 9)
    0.78
    """
    decades = np.log10(np.maximum(roughness / 1e-6, 1)) * np.log10(np.maximum(strength / 200, 1))
    return np.maximum(1 - 0.22 * decades, 0.1)


def _after_larger(steel: Steel, log_life: Array) -> Array:
    """Return the lives of smaller loops in a steel that the largest one has weakened, after Corten and Dolan.

    They lie no higher than a line through the largest loop, in √(σa·εa) against life.
    """
    log_reversals = log_life + np.log(2)
    elastic = np.log(steel.basquin_coefficient / steel.modulus) + steel.basquin_exponent * log_reversals
    plastic = np.log(steel.ductility) + steel.ductility_exponent * log_reversals
    log_size = (elastic + np.logaddexp(elastic, plastic)) / 2
    return np.minimum(log_life, log_life.min(axis=0) + _AFTER_LARGER * (log_size.max(axis=0) - log_size))


def nucleation_life(
    root: Root,
    pattern: Pattern,
    tests: Calibration | None,
    amplitude: Array,
    mean: Values,
    residual: Values = 0.0,
    finish: Values = 1.0,
) -> Array:
    """Return the repeats to a first crack. If one loop is above the fatigue limit, all loops count."""
    steel = root.steel
    equivalent, log_life, crest = root.loops(pattern, amplitude, mean, residual)
    if pattern.loop_counts.size > 1:
        log_life = _after_larger(steel, log_life)
    # A rough surface, or a limit that lies below the curve, steepens the curve's long-life part.
    loss = np.log(finish * steel.knee_share) / steel.basquin_exponent
    log_life = log_life - loss * np.clip((log_life - _LOW_CYCLE) / (_HIGH_CYCLE + loss - _LOW_CYCLE), 0, 1)
    if tests:
        equivalent, log_life, _ = tests.applied(Loops(equivalent, log_life, crest))
    damage = pattern.loop_counts @ np.exp(-np.clip(log_life, -300, 300))
    return np.where(equivalent.max(axis=0) > steel.limit * finish * (1 + 1e-12), 1 / damage, np.inf)
