"""The numbers of a part's assessment: its lives, its safety factor and its verdict, each with a bound."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fatigue_lib.assessment import uncertainty
from fatigue_lib.assessment.calibration import calibrated
from fatigue_lib.assessment.chain import Chain, Overload
from fatigue_lib.assessment.description import Part
from fatigue_lib.assessment.nucleation import roughness_factor
from fatigue_lib.assessment.outcome import Estimate
from fatigue_lib.assessment.propagation import PartCrack
from fatigue_lib.assessment.site import Site, Stresses
from fatigue_lib.assessment.steel import STEEL_KEYS, Steel
from fatigue_lib.evidence.parts import part_factors
from fatigue_lib.inputs.material import Material
from fatigue_lib.inputs.sn_curves import Curve, sn_curve, sn_curves
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.mechanics.patterns import Pattern
from fatigue_lib.mechanics.sections import TINY
from fatigue_lib.numerics.arrays import shape_of
from fatigue_lib.quantities import Array, Values

__all__: list[str] = []

BRITTLE = 50.0  # MPa·√m; a cold or a hard steel may break at this K
_SEARCHED = np.log(1e5)  # a safety factor is looked for down to 1/100,000 of the collapse load
_PRECISION = 1e-5


@dataclass(frozen=True, eq=False, repr=False)
class PartLife:
    """A part under a load. Each result is worked out when it is first asked for."""

    card: Material  # with the part's own estimates
    part: Part
    load: Load
    required_life: Values
    crack_size: Values
    a_final: Values
    missing: frozenset[str]  # the constants that the user's card neither gives nor estimates

    @cached_property
    def curve(self) -> Curve | None:
        """The user's S–N tests that suit this load best, if the card has any."""
        return sn_curve(self.card, self.part.loading, -1)

    @cached_property
    def _curves(self) -> list[Curve]:
        """That curve, and those of the same kind of load at other stress ratios."""
        if not (first := self.curve):
            return []
        alike = {one.stress_ratio: one for one in sn_curves(self.card) if one.loading == first.loading}
        return [first, *(curve for ratio, curve in alike.items() if ratio != first.stress_ratio)]

    @cached_property
    def near(self) -> PartCrack:
        """The side of the part that bears the stress as it is given, with the card's constants."""
        steel = Steel.of(self.card)
        return PartCrack(steel, Site.of(self.part, steel), Stresses.of(self.part, self.load, steel))

    def _sides(self) -> Iterator[tuple[Site, Stresses, int]]:
        """Yield each side that may be the weakest, with the sign of its stress."""
        site, stresses = self.near.site, self.near.stresses
        yield site, stresses, 1
        is_history = self.load.counts.size > 1
        if self.part.loading == "torsion" and is_history:  # a twist in either sense opens a crack
            yield site, stresses, -1
        opposed = np.maximum(2 * self.part.bent_share - 1, 0)  # the far side's stress over the near one's
        if np.any(opposed) and (is_history or np.any(stresses.normal_mean < 0)):
            amplitude, mean = opposed * stresses.normal_amplitude, -opposed * stresses.normal_mean
            stresses = stresses._replace(normal_amplitude=amplitude, normal_mean=mean)
            if self.part.shape == "plate":  # its far edge has no notch, defect or weld
                site = site.sound()._replace(section=site.section.plain(), radius=np.inf, is_welded=False)
                stresses = stresses._replace(kt_normal=1.0, kt_shear=1.0)
            yield site, stresses, -1

    @cached_property
    def chains(self) -> list[Chain]:
        """A chain for each side and each sign of a history's scale. It bears no load at the other sign."""
        steel, tests = calibrated(self.near.steel, self._curves, self.part, lower=False)
        signs = np.where((self.load.scale < 0) & (self.load.counts.size > 1), -1, 1)
        return [
            Chain(steel, site, stresses.scaled(signs == sign), Pattern.of(self.load, sign * sense), tests)
            for site, stresses, sense in self._sides()
            for sign in np.unique(signs)
        ]

    @cached_property
    def _bounding(self) -> list[Chain]:
        """The chains of the lower bound. A layer of unknown depth gets no credit there."""
        steel, tests = calibrated(self.near.steel, self._curves, self.part, lower=True)
        chains = []
        for chain in self.chains:
            site = chain.site
            if self.part.residual_depth is None:
                site = site._replace(residual=np.maximum(site.residual, 0), core=0.0)
            chains.append(chain._replace(steel=steel, site=site, tests=tests, overload=self.overload))
        return chains

    @cached_property
    def overload(self) -> Overload:
        """The factors of the lower bound.

        With S–N tests it rests on their design curve. A part that differs from the specimens gets up to half
        of the data sheet's margin besides.
        """
        general = Overload(*part_factors())
        if not self.curve:
            return general
        steel, site, stresses = self.near
        load, ratios = self.load, [curve.stress_ratio for curve in self._curves if curve.has_line]
        is_tested_load = (
            (load.counts.size == 1 and self.curve.loading == self.part.loading)
            & (load.stress_ratio >= min(ratios, default=np.inf) - 0.05)
            & (load.stress_ratio <= max(ratios, default=-np.inf) + 0.05)
            & (np.equal(load.shear_amplitude, 0) & np.equal(load.mean_shear, 0))
        )
        size = np.where(stresses.gradient_share > 0, site.size_share, 1)
        unlike = stresses.kt / roughness_factor(site.roughness, steel.strength) / size
        most = np.sqrt(general.nucleation)
        return Overload(np.where(is_tested_load, np.minimum(unlike, most), most)[()], general.growth)

    def life_to(self, size: Values, factor: Values = 1.0, lower: bool = False) -> Array:
        """Return the life until the crack is `size` deep or the part fails, at `factor` times the load."""
        lives = []
        for chain, bounding in zip(self.chains, self._bounding, strict=True):
            end = np.minimum(size, chain.scaled(factor).crack.final_size(self.a_final))
            lives.append(bounding.scaled(factor).bound(end) if lower else chain.scaled(factor).life(end))
        return np.min(np.broadcast_arrays(*lives), axis=0)

    def _estimate(self, size: Values) -> Estimate:
        value, lower, scatter = self.life_to(size), self.life_to(size, lower=True), None
        if not (np.ndim(value) or self.curve) and (draws := uncertainty.draw(self.card, STEEL_KEYS)):
            scatter = uncertainty.scatter_of(lambda card: replace(self, card=card).life_to(size), draws)
        return uncertainty.estimate(value, lower, scatter)

    @cached_property
    def life(self) -> Estimate:
        """The life to fracture, to collapse or to `a_final`; infinite below the fatigue limit."""
        return self._estimate(np.inf)

    @cached_property
    def first_crack(self) -> Estimate:
        """The life to a crack of `crack_size`; 0 if the defect is deeper already."""
        return self._estimate(self.crack_size)

    @cached_property
    def weakest(self) -> Any:
        """The place in `chains` of the one that fails first; of equals, that with the smallest last crack."""
        if len(self.chains) == 1:
            return 0
        sizes = np.broadcast_arrays(*(chain.crack.final_size(self.a_final) for chain in self.chains))
        lives = [chain.life(size) for chain, size in zip(self.chains, sizes, strict=True)]
        return np.lexsort(np.broadcast_arrays(sizes, lives), axis=0)[0]

    @cached_property
    def final_size(self) -> Array:
        """The depth in m, below the notch's root, of the crack that would end the life."""
        return np.choose(self.weakest, [chain.crack.final_size(self.a_final) for chain in self.chains])

    @cached_property
    def ended_by(self) -> Any:
        """What would end the life: "collapse" of the cracked section, or an `End`."""
        return np.choose(self.weakest, [chain.crack.ended_by(self.a_final) for chain in self.chains])

    @cached_property
    def unchecked_k(self) -> Array:
        """The K in MPa·√m that the defect bears at once, if no toughness checks it; else 0."""
        ks = [chain.crack.peak_k(chain.site.defect) * (chain.site.defect > 0) for chain in self.chains]
        return np.max(np.broadcast_arrays(*ks), axis=0) * np.isinf(self.near.steel.toughness)

    @cached_property
    def safety_factor(self) -> Estimate:
        """The factor on the whole load, mean and shear too, that leaves just the required life."""
        factors = []
        for life, lower in ((self.life.value, False), (self.life.lower, True)):
            factor = self.strength(self.required_life, lower)
            lasts = life >= self.required_life  # the search's last digit must not contradict this
            factors.append(np.where(lasts, np.maximum(factor, 1), np.minimum(factor, 1 - _PRECISION))[()])
        return Estimate(factors[0], np.minimum(*factors))

    @cached_property
    def fatigue_limit(self) -> Estimate:
        """The nominal amplitude in MPa of the largest load of this shape that the part bears for ever."""
        if np.all(np.isinf(self.required_life)):
            factors = self.safety_factor[:2]
        else:
            factors = self.strength(np.inf), self.strength(np.inf, lower=True)
        amplitude = (self.load.peak - self.load.trough) / 2
        value, lower = (amplitude * np.where(amplitude > 0, factor, 0) for factor in factors)
        return Estimate(value, np.minimum(value, lower))

    def strength(self, life: Values, lower: bool = False) -> Array:
        """Return the largest factor on the load at which the part still lasts for `life`."""
        scale, required = self.load.scale, np.asarray(life)
        others = shape_of(self.part, required, self.a_final, self.load.shear, self.load.ranges[..., 0])
        if np.ndim(scale) and not others:  # hot spots share one search for each sign
            signs = np.unique(np.where(scale < 0, -1, 1))
            factors = [replace(self, load=replace(self.load, scale=s)).strength(life, lower) for s in signs]
            with np.errstate(divide="ignore"):
                return np.where(scale < 0, factors[0], factors[-1]) / abs(scale)
        static = self.near.static_stress / self.near.steel.strength
        shape = np.broadcast_shapes(shape_of(self.near), others)
        low, width = np.broadcast_to(-np.log(np.maximum(static, TINY)) - _SEARCHED, shape), _SEARCHED
        floor, parts = low, max(2, min(16, 64 // int(np.prod(shape) or 1)))
        # The life jumps to infinity at the limit, so the bracket is cut into parts rather than polished.
        while width > _PRECISION:
            width /= parts
            trials = low + width * np.arange(1, parts).reshape(-1, *[1] * len(shape))
            lasts = self.life_to(np.inf, np.exp(trials), lower) >= life
            low = low + width * np.logical_and.accumulate(lasts).sum(axis=0)
        return np.where(static > 0, np.where(low > floor, np.exp(low), 0), np.inf)[()]

    @cached_property
    def verdict(self) -> Any:
        """Accept if the lower bound meets the required life, reject if the life does not, else doubtful.

        A crack that may break a steel of unknown toughness at once is never accepted.
        """
        is_proven = (self.life.lower >= self.required_life) & (self.unchecked_k < BRITTLE)
        cases = [is_proven, self.life.value < self.required_life]
        return np.select(cases, ["accept", "reject"], "doubtful")[()]
