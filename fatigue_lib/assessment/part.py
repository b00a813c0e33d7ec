"""One life for a part, from the first cycle to fracture, with its lower bound."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fatigue_lib.assessment import uncertainty
from fatigue_lib.assessment.calibration import calibrated
from fatigue_lib.assessment.cautions import Caution
from fatigue_lib.assessment.chain import FIRST_CRACK, Chain, Overload
from fatigue_lib.assessment.description import Part
from fatigue_lib.assessment.nucleation import Calibration, roughness_factor
from fatigue_lib.assessment.outcome import End, Estimate
from fatigue_lib.assessment.part_cautions import cautions_of
from fatigue_lib.assessment.propagation import Crack
from fatigue_lib.assessment.site import Site, Stresses
from fatigue_lib.assessment.steel import STEEL_KEYS, Steel, with_strengths, without_typed_estimates
from fatigue_lib.errors import InputError
from fatigue_lib.evidence.parts import part_factors
from fatigue_lib.inputs.cards import MaterialLike, load_material
from fatigue_lib.inputs.material import Material
from fatigue_lib.inputs.sn_curves import Curve, sn_curve, sn_curves
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.mechanics.patterns import Pattern
from fatigue_lib.numerics.arrays import checked, shape_of
from fatigue_lib.quantities import Array, Values, check, require

__all__ = ["Assessment", "Part", "assess"]

OPEN_END = 5e-3  # m; where the life ends if no shape and no `a_final` say so
COLLAPSE = "collapse"  # of the cracked section; the other ends of a life are an `End`
_SEARCHED = np.log(1e5)  # a safety factor is looked for down to 1/100,000 of the collapse load
_PRECISION = 1e-5


def assess(
    material: MaterialLike,
    part: Part,
    load: Load,
    *,
    required_life: Values = None,
    crack_size: Values = FIRST_CRACK,
    a_final: Values = None,
) -> "Assessment":
    """Return the life of a steel part under a load. Arrays in the part and the load broadcast.

    Parameters
    ----------
    material : Material, str, Path or mapping
        A steel's card. A tensile strength and a yield strength are enough.
    part : Part
    load : Load
        The nominal stress on the net section, in MPa.
    required_life : array_like, optional
        In the load's unit, cycles or repeats. None is for ever.
    crack_size : array_like
        The depth of the crack that counts as the first, in m.
    a_final : array_like, optional
        A depth at which the life ends at the latest, in m. Without a shape it is 5 mm.

    Returns
    -------
    Assessment
        Each of its results is worked out when it is first asked for.

    Examples
    --------
    >>> shaft = Part(shape="round", diameter=0.04, loading="bending", kt=1.9, root_radius=2e-3)
    >>> assess("SCM435", shaft, Load.constant([150, 400]), required_life=1e6).verdict.tolist()
    ['accept', 'reject']
    """
    if not (isinstance(part, Part) and isinstance(load, Load)):
        raise InputError(
            "assess takes a material, a Part and a Load, as in assess(card, Part(), Load.constant(200))"
        )
    given = without_typed_estimates(load_material(material))
    if a_final is None and part.shape is None:
        a_final = OPEN_END
    ends = {"a_final": a_final} if a_final is not None else {}
    required = np.inf if required_life is None else required_life
    required, crack_size, *_ = checked(
        part, np.zeros(load.shape), required_life=required, crack_size=crack_size, **ends
    )
    last = check("a_final", a_final) if ends else np.inf
    defect = Site.of(part).defect
    require(
        defect < last,
        "the defect is {:.3g} m deep, and the life would end at {:g} m; raise a_final",
        defect,
        last,
    )
    require(
        defect < part.section.room,
        "the defect is {:.3g} m deep, and leaves too little of the section",
        defect,
    )
    estimated = frozenset(key for key in STEEL_KEYS if not given.resolve(key) or key not in given)
    missing = frozenset(key for key in STEEL_KEYS if not given.resolve(key))
    found = Assessment(with_strengths(given), part, load, required, crack_size, last, estimated, missing)
    found.chains  # noqa: B018  (so that a load that does not suit the part is refused here)
    return found


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """What `assess` finds. Lives are in the load's unit, and each `Estimate` has a `value` and a `lower`."""

    card: Material
    part: Part
    load: Load
    required_life: Values
    crack_size: Values
    a_final: Values
    estimated: frozenset[str]  # the constants that are not the user's own
    missing: frozenset[str]  # those of them for which the card has no rule either

    @cached_property
    def curve(self) -> Curve | None:
        """The user's S–N tests that suit this load best, if the card has any."""
        return sn_curve(self.card, self.part.loading, -1)

    @cached_property
    def _curves(self) -> list[Curve]:
        """That curve, and those of the same kind of load at other stress ratios."""
        if not (first := self.curve):
            return []
        by_ratio = {
            curve.stress_ratio: curve for curve in sn_curves(self.card) if curve.loading == first.loading
        }
        return [first, *(curve for ratio, curve in by_ratio.items() if ratio != first.stress_ratio)]

    @cached_property
    def _design_curve(self) -> tuple[Steel, Calibration | None]:
        return calibrated(Steel.of(self.card, self.estimated), self._curves, self.part, lower=True)

    @cached_property
    def chains(self) -> list[Chain]:
        """The chain under the load's pattern, and under that pattern turned over if that is needed too."""
        steel, tests = Steel.of(self.card, self.estimated), None
        if self.curve:
            steel, tests = calibrated(steel, self._curves, self.part, lower=False)
        signs = [1]
        if self.load.counts.size > 1 and (self.part.loading == "torsion" or np.any(self.load.scale < 0)):
            signs.append(-1)
        site, stresses = Site.of(self.part), Stresses.of(self.part, self.load, steel)
        return [Chain(steel, site, stresses, Pattern.of(self.load, sign), tests) for sign in signs]

    @property
    def crack(self) -> Crack:
        """The crack's K and its margins to fracture and collapse, at any depth."""
        return Crack(*self.chains[0][:3])

    @cached_property
    def overload(self) -> Overload:
        """The factors of the lower bound.

        With S–N tests it rests on their design curve. A part that differs from the specimens gets up to half
        of the data sheet's margin besides.
        """
        general = Overload(*part_factors())
        if not self.curve:
            return general
        steel, site, stresses = self.crack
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
        chains = [chain.scaled(factor) for chain in self.chains]
        end = (
            self.final_size if np.all(np.equal(factor, 1)) else Crack(*chains[0][:3]).final_size(self.a_final)
        )
        size = np.minimum(size, end)
        lives = [self._lower_life(chain, size) if lower else chain.life(size) for chain in chains]
        if self.part.loading == "torsion":  # a twist in either sense opens a crack
            return np.minimum(lives[0], lives[-1])
        return np.where(self.load.scale < 0, lives[-1], lives[0])[()]

    def _lower_life(self, chain: Chain, size: Values) -> Array:
        site, stresses = chain.site, chain.stresses
        if self.part.residual_depth is None:  # a layer of unknown depth gets no credit
            site = site._replace(residual=np.maximum(site.residual, 0))
        chain = chain._replace(site=site, overload=self.overload)
        if self.curve:
            steel, tests = self._design_curve
            chain = chain._replace(steel=steel, tests=tests)
        if not (np.any(stresses.bending_share) and (np.any(stresses.mean) or np.any(site.residual))):
            return chain.life(size)
        # Bending relaxes a mean stress otherwise than tension does, but is never taken for the worse load.
        axial = chain._replace(stresses=stresses._replace(bending_share=0.0))
        return np.maximum(chain.life(size), axial.life(size))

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
    def final_size(self) -> Array:
        """The depth in m, below the notch's root, of the crack that would end the life."""
        return self.crack.final_size(self.a_final)

    @cached_property
    def ended_by(self) -> Any:
        """What would end the life: "collapse" of the cracked section, or an `End`."""
        crack, size = self.crack, self.final_size
        causes = [
            (size == 0, End.OVERLOAD),
            (crack.fracture_share(size) > 1 - 1e-6, End.FRACTURE),
            (size > self.a_final * (1 - 1e-9), End.FINAL_SIZE),
            (size > crack.site.section.room * (1 - 1e-9), End.EDGE),
        ]
        reached, names = zip(*causes, strict=True)
        return np.select(np.broadcast_arrays(*reached), [str(name) for name in names], COLLAPSE)[()]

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
        scale = self.load.scale
        if (
            np.ndim(scale)
            and not shape_of(self.part, np.asarray(life), self.a_final) + self.load.ranges.shape[:-1]
        ):
            # Hot spots share one search for each sign.
            by_sign = [
                replace(self, load=replace(self.load, scale=sign))
                for sign in np.unique([1, *np.sign(scale).flat])
                if sign
            ]
            factors = [one.strength(life, lower) for one in by_sign]
            with np.errstate(divide="ignore"):
                return np.where(scale < 0, factors[0], factors[-1]) / abs(scale)
        static = self.crack.static_stress / self.crack.steel.strength
        shape = np.broadcast_shapes(np.shape(self.final_size), np.shape(life))
        low, width = np.broadcast_to(-np.log(np.maximum(static, 1e-30)) - _SEARCHED, shape), _SEARCHED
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
        """Accept if the lower bound meets the required life, reject if the life does not, else doubtful."""
        value, lower, _ = self.life
        cases = [lower >= self.required_life, value < self.required_life]
        return np.select(cases, ["accept", "reject"], "doubtful")[()]

    @cached_property
    def cautions(self) -> list[Caution]:
        """What to know beside the numbers; those that can change the decision come first."""
        return sorted(cautions_of(self), key=lambda caution: not caution.decisive)

    def __repr__(self) -> str:
        value, lower = np.min(self.life.value), np.min(self.life.lower)
        return (
            f"<Assessment of {self.card.name}: shortest life {value:.2g} {self.load.unit}, lower bound "
            f"{lower:.2g}>"
        )
