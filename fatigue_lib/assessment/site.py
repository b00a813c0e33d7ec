"""A part and a load as the plain numbers that the chain works on. Each may be an array."""

from typing import NamedTuple

import numpy as np

from fatigue_lib.assessment.description import Part
from fatigue_lib.assessment.steel import Steel
from fatigue_lib.errors import InputError
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.mechanics.sections import Section
from fatigue_lib.papers import mcevily
from fatigue_lib.quantities import Values

__all__: list[str] = []

PEENED_DEPTH = 0.2e-3  # m; taken for a compressive layer of unstated depth
TOE_FLAW = 0.1e-3  # m; the crack that the IIW's recommendations assume at a weld toe
_SPECIMEN = 0.01  # m; up to this size a bent part has the whole gain of a test specimen
_THROUGH = 2e-3  # m; at most at this depth, a pore's crack in a plate is half way to a through crack
_STEADY_SHEAR = 0.5  # the share of a mean shear that acts as a mean stress, by 60 limits of FatLim
_TWISTING_STRENGTH = 0.67 * 4 / 3  # over Rm: the shear strength, times a round bar's plastic factor
NO_STRESS = 1e-9  # MPa; stands for an amplitude of 0 where that divides


class Site(NamedTuple):
    """A `Part` with every gap filled. Lengths are in m."""

    section: Section
    radius: Values
    size_share: Values  # of a small specimen's gain in bending, which a larger part keeps
    across: Values  # the side of the section along which a bending stress falls; infinite if unknown
    roughness: Values
    defect: Values  # the depth of its crack; 0 for none
    distance: Values
    through: Values  # the depth at which a pore's crack is half way to a through crack; 0 for any other
    residual: Values
    layer: Values
    core: Values  # the tension that balances a compressive layer, in MPa
    is_welded: bool

    @classmethod
    def of(cls, part: Part, steel: Steel) -> "Site":
        defect = _first(part.a0, 0.0) if part.sqrt_area is None else mcevily.crack_depth(part.sqrt_area)
        is_pore_in_plate = part.is_plate and part.sqrt_area is not None and not part.welded
        residual = np.clip(_first(part.residual_stress, 0.0), -steel.yield_strength, steel.yield_strength)
        layer = _first(part.residual_depth, np.where(residual < 0, PEENED_DEPTH, np.inf)[()])
        share = np.minimum(layer_share(part, _first(part.residual_depth, PEENED_DEPTH)), 0.5)
        return cls(
            section=part.section,
            radius=part.radius,
            # By Siebel and Stieler, the gain goes as the root of the stress gradient.
            size_share=np.sqrt(np.minimum(_SPECIMEN / part.across, 1)) if part.shape else 1.0,
            across=part.across,
            roughness=_first(part.roughness, 0.0),
            defect=np.maximum(defect, TOE_FLAW) if part.welded else defect,
            distance=_first(part.defect_distance, 0.0),
            through=np.minimum(_first(part.thickness, np.inf) / 2, _THROUGH) if is_pore_in_plate else 0.0,
            residual=residual,
            layer=layer,
            core=np.maximum(-residual, 0) * share / (1 - share),
            is_welded=bool(part.welded),
        )

    def sound(self) -> "Site":
        """Return this site without its defect."""
        return self._replace(defect=0.0, distance=0.0, through=0.0)


def layer_share(part: Part, depth: Values) -> Values:
    """Return the share of the section that a layer takes: round a bar, or along both edges of a plate."""
    inside = np.maximum(1 - 2 * depth / part.across, 0)
    return 1 - (inside**2 if part.shape == "round" else inside)


class Stresses(NamedTuple):
    """The largest cycle of a load, nominal and in MPa, as each link of the chain feels it."""

    normal_amplitude: Values
    normal_mean: Values
    shear_amplitude: Values
    shear_mean: Values
    bending_share: Values  # of the normal stress
    kt_normal: Values
    kt_shear: Values
    shear_weight: Values

    @classmethod
    def of(cls, part: Part, load: Load, steel: Steel) -> "Stresses":
        amplitude, mean = (load.peak - load.trough) / 2, (load.peak + load.trough) / 2
        shear, notch = (load.shear_amplitude, load.mean_shear), (*part.concentrations, steel.shear_weight)
        has_shear = np.any(load.shear_amplitude) or np.any(load.mean_shear)
        if has_shear and part.loading == "torsion":
            raise InputError(
                "in torsion the load's stress is the shear; give no shear_amplitude or mean_shear"
            )
        if has_shear and part.is_plate:
            raise InputError("shear in a plate is not covered; a torque needs the shape 'round', or none")
        if part.loading == "torsion":
            return cls(0.0, 0.0, amplitude, mean, 0.0, *notch)
        # The bending stress at a hole is not known, so that of the plate's edge counts throughout.
        return cls(amplitude, mean, *shear, 0.0 if part.shape == "plate_hole" else part.bent_share, *notch)

    def scaled(self, factor: Values) -> "Stresses":
        return self._replace(
            normal_amplitude=factor * self.normal_amplitude,
            normal_mean=factor * self.normal_mean,
            shear_amplitude=factor * self.shear_amplitude,
            shear_mean=factor * self.shear_mean,
        )

    @property
    def amplitude(self) -> Values:
        """The amplitude that starts a crack, on Gough and Pollard's ellipse; never quite 0, as it divides."""
        return np.maximum(
            np.hypot(self.normal_amplitude, self.shear_weight * self.shear_amplitude), NO_STRESS
        )

    @property
    def mean(self) -> Values:
        """The mean that goes with it: the normal one, and what a mean shear adds to the principal stress.

        A peak below 0 earns no credit, or more load would cancel a residual tension and lengthen the life.
        """
        half = abs(self.normal_mean) / 2
        mean = self.normal_mean + np.hypot(half, _STEADY_SHEAR * self.shear_mean) - half
        return np.maximum(mean, -self.amplitude)

    @property
    def peak_tension(self) -> Values:
        return np.maximum(self.normal_mean + self.normal_amplitude, 0)

    @property
    def peak_normal(self) -> Values:
        """The largest normal stress of either sign."""
        return abs(self.normal_mean) + self.normal_amplitude

    @property
    def peak_shear(self) -> Values:
        return abs(self.shear_mean) + self.shear_amplitude

    @property
    def twist(self) -> Values:
        """The share of the squared amplitude that is shear."""
        return np.minimum((self.shear_weight * self.shear_amplitude / self.amplitude) ** 2, 1)

    @property
    def kt(self) -> Values:
        """The factor on that amplitude."""
        return np.sqrt(self.kt_normal**2 + self.twist * (self.kt_shear**2 - self.kt_normal**2))

    @property
    def gradient_share(self) -> Values:
        """The share of the stress that falls towards the middle of the section."""
        return (1 - self.twist) * self.bending_share + self.twist

    @property
    def opening(self) -> tuple[Values, Values]:
        """The amplitude and the mean across the crack.

        A crack can turn to any plane, so it gets both the largest amplitude and the largest principal stress
        at the peak. Of a mean shear that opens the plane of that amplitude, only a share counts.
        """
        half, half_peak = self.normal_amplitude / 2, (self.normal_mean + self.normal_amplitude) / 2
        amplitude = half + np.hypot(half, self.shear_amplitude)
        angle = np.arctan2(self.shear_amplitude, half)  # twice that between the plane and the cross-section
        uncounted = (1 - _STEADY_SHEAR) * abs(self.shear_mean) * np.sin(angle)
        peak = np.maximum(half_peak + np.hypot(half_peak, self.peak_shear) - uncounted, 0)
        return amplitude, peak - amplitude

    def reference(self, section: Section, a: Values, normal: Values, shear: Values) -> Values:
        """Return the uniform stress that is as near to collapse as a normal stress with a shear."""
        direct = section.reference(a, (1 - self.bending_share) * normal, self.bending_share * normal)
        if not np.any(shear):
            return direct
        return np.hypot(direct, section.reference(a, shear / _TWISTING_STRENGTH, 0.0))


def _first(*values: Values) -> Values:
    return next(value for value in values if value is not None)
