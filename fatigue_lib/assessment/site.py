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
_STEADY_SHEAR = (
    0.5  # the share of a mean shear that acts as a mean stress, by 60 limits of the FatLim database
)
_TWISTING_STRENGTH = 0.67 * 4 / 3  # over Rm: the shear strength, times a round bar's plastic factor


class Site(NamedTuple):
    """A `Part` with every gap filled. Lengths are in m."""

    section: Section
    radius: Values
    size_share: Values  # of a small specimen's gain in bending, which a larger part keeps
    across: Values  # the side of the section along which a bending stress falls; infinite if unknown
    roughness: Values
    defect: Values  # the depth of its crack; 0 for none
    distance: Values
    is_pore_in_plate: bool
    residual: Values
    layer: Values
    is_welded: bool

    @classmethod
    def of(cls, part: Part) -> "Site":
        across = _first(part.diameter, part.width, np.inf)
        defect = _first(part.a0, 0.0) if part.sqrt_area is None else mcevily.crack_depth(part.sqrt_area)
        residual = _first(part.residual_stress, 0.0)
        return cls(
            section=part.section,
            radius=part.radius,
            # By Siebel and Stieler, the gain goes as the root of the stress gradient.
            size_share=np.sqrt(np.minimum(_SPECIMEN / across, 1)) if part.shape else 1.0,
            across=across,
            roughness=_first(part.roughness, 0.0),
            defect=np.maximum(defect, TOE_FLAW) if part.welded else defect,
            distance=0.0 if part.welded else _first(part.defect_distance, 0.0),
            is_pore_in_plate=part.is_plate and part.sqrt_area is not None and not part.welded,
            residual=residual,
            layer=_first(part.residual_depth, np.where(residual < 0, PEENED_DEPTH, np.inf)[()]),
            is_welded=bool(part.welded),
        )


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
        has_shear = np.any(load.shear_amplitude) or np.any(load.mean_shear)
        if has_shear and part.loading == "torsion":
            raise InputError(
                "in torsion the load's own stress is the shear; give no shear_amplitude or mean_shear"
            )
        if has_shear and part.is_plate:
            raise InputError("shear in a plate is not covered; a torque needs the shape 'round', or none")
        if part.loading == "torsion":
            return cls(0.0, 0.0, amplitude, mean, 0.0, *part.concentrations, steel.shear_weight)
        share = _first(part.bending_share, float(part.loading == "bending"))
        if part.shape == "plate_hole":  # the stress at the hole is not known, so that of the edge counts
            share = 0.0
        return cls(
            amplitude,
            mean,
            load.shear_amplitude,
            load.mean_shear,
            share,
            *part.concentrations,
            steel.shear_weight,
        )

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
        return np.maximum(np.hypot(self.normal_amplitude, self.shear_weight * self.shear_amplitude), 1e-9)

    @property
    def mean(self) -> Values:
        """The mean that goes with it: the normal one, and what a mean shear adds to the principal stress."""
        half = abs(self.normal_mean) / 2
        return self.normal_mean + np.hypot(half, _STEADY_SHEAR * self.shear_mean) - half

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
        """The amplitude and the mean across the crack, which runs where that amplitude is largest."""
        half = self.normal_amplitude / 2
        angle = np.arctan2(self.shear_amplitude, half)  # twice that between the plane and the cross-section
        mean = self.normal_mean * (1 + np.cos(angle)) / 2 + _STEADY_SHEAR * abs(self.shear_mean) * np.sin(
            angle
        )
        return half + np.hypot(half, self.shear_amplitude), mean

    def reference(self, section: Section, a: Values, normal: Values, shear: Values) -> Values:
        """Return the uniform stress that is as near to collapse as a normal stress with a shear."""
        direct = section.reference(a, (1 - self.bending_share) * normal, self.bending_share * normal)
        if not np.any(shear):
            return direct
        return np.hypot(direct, section.reference(a, shear / _TWISTING_STRENGTH, 0.0))


def _first(*values: Values) -> Values:
    return next(value for value in values if value is not None)
