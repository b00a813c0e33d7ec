"""A part as the engineer describes it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fatigue_lib.errors import InputError, one_of
from fatigue_lib.mechanics.sections import Large, Plate, PlateWithHole, Round, Section, shoulder_kt
from fatigue_lib.numerics.arrays import Constants
from fatigue_lib.papers.mcevily import crack_depth
from fatigue_lib.quantities import Values, require

__all__ = ["Part"]

LOADINGS = ("axial", "bending", "torsion")
_SIZES = {"plate": ("width", "thickness"), "plate_hole": ("width", "thickness"), "round": ("diameter",)}


@dataclass(frozen=True, eq=False)
class Part(Constants):
    """The place where a part is most likely to crack. With no arguments it is a smooth, polished specimen.

    Every nominal stress and Kt is on the net section. Numbers may be arrays, which broadcast.

    Parameters
    ----------
    shape : {"plate", "plate_hole", "round"}, optional
        A plate with its notch at one edge, a plate with a central hole, or a bar with a groove or shoulder.
        None is a body that is large beside the crack.
    width, thickness, diameter : array_like, optional
        A plate's full width and its thickness, or a bar's smallest diameter, in m.
    loading : {"axial", "bending", "torsion"}
        In torsion the load's stress is the shear. In bending, the weaker of the two sides counts.
    bending_share : array_like, optional
        The share of the nominal stress that is bending, in a plate's own plane; dimensionless.
    kt, kt_shear : array_like, optional
        The elastic stress concentration factors for normal stress and for shear, dimensionless. Without
        `kt_shear`, `kt` stands in; without `kt`, it is 2·`kt_shear` − 1. A hole's follows from its radius.
    root_radius, notch_depth : array_like, optional
        In m. Either follows from the other by Kt = 1 + 2√(D/ρ); a hole is at least as deep as its radius.
    roughness : array_like, optional
        Rz, in m. None is polished.
    a0, sqrt_area : array_like, optional
        A defect, in m: the depth of a crack, or the root of a pore's projected area. In a plate `a0` runs
        through the thickness; elsewhere it is the radius of a semicircle.
    defect_distance : array_like, optional
        From the surface to the defect's centre, in m.
    residual_stress, residual_depth : array_like, optional
        A layer of uniform residual stress, in MPa with tension positive, and its depth in m.
    welded : bool
        True for an as-welded toe, which has a flaw and holds its cracks open.
    """

    shape: Literal["plate", "plate_hole", "round"] | None = None
    width: Values = None
    thickness: Values = None
    diameter: Values = None
    loading: str = "axial"
    bending_share: Values = None
    kt: Values = None
    kt_shear: Values = None
    root_radius: Values = None
    notch_depth: Values = None
    roughness: Values = None
    a0: Values = None
    sqrt_area: Values = None
    defect_distance: Values = None
    residual_stress: Values = None
    residual_depth: Values = None
    welded: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        one_of("loading", self.loading, LOADINGS)
        if not isinstance(self.welded, bool | np.bool_):
            raise InputError(f"welded = {self.welded!r} must be True or False")
        self._check_shape()
        self._check_pairs()
        self._check_notch()
        self._check_defect()

    def _check_shape(self) -> None:
        sizes = _SIZES[one_of("shape", self.shape, _SIZES)] if self.shape is not None else ()
        for name in ("width", "thickness", "diameter"):
            if getattr(self, name) is not None and name not in sizes:
                fitting = " or ".join(repr(shape) for shape, names in _SIZES.items() if name in names)
                raise InputError(f"{name} is a size of the shape {fitting}, but shape is {self.shape!r}")
        if sizes and getattr(self, sizes[0]) is None:
            raise InputError(f"the shape {self.shape!r} needs its {sizes[0]}")
        if self.is_plate and (self.loading == "torsion" or self.kt_shear is not None):
            raise InputError(
                "a plate in shear is not covered; torsion and kt_shear need a round bar, or no shape"
            )

    def _check_pairs(self) -> None:
        if self.residual_depth is not None and self.residual_stress is None:
            raise InputError("residual_depth is the depth of a layer; give its residual_stress too")
        if self.welded and self.residual_stress is not None and np.any(self.residual_stress < 0):
            raise InputError("a peened weld is not covered: welded means as-welded, with tension at the toe")
        if self.bending_share is not None and self.loading != "axial":
            stated = f"bending_share = {{:g}} contradicts loading = {self.loading!r}; give one of them"
            require(self.loading == "bending" and self.bending_share == 1, stated, self.bending_share)

    def _check_notch(self) -> None:
        has_notch = self.root_radius is not None or self.notch_depth is not None
        if self.shape == "plate_hole" and not has_notch:
            raise InputError("a plate with a hole needs the hole's radius, as root_radius")
        if has_notch and self.kt is None and self.kt_shear is None and not self._is_round_hole:
            raise InputError("a notch needs its kt, on the net section, beside root_radius or notch_depth")
        no_room = "the notch is {:.3g} m deep and leaves nothing of the section; check width and notch_depth"
        require(self.section.room > 0, no_room, self.depth)
        # Only a gross contradiction: under half of what the mildest notch of these sizes adds.
        across = self.across if self.shape else 2 * self.depth
        least = 0.9 + (shoulder_kt(self.depth, self.radius, across) - 1) / 2
        if self.shape == "plate_hole":  # a round one has 2 to 3
            least = np.maximum(least, np.where(self.depth >= self.radius, 1.5, 1))
        kt = 2 * self.concentrations[1] - 1 if self.loading == "torsion" else self.concentrations[0]
        too_low = "the Kt given is far too low for a notch {:g} m deep with a root radius of {:g} m"
        require(kt >= least, too_low, self.depth, self.radius)

    def _check_defect(self) -> None:
        if self.a0 is not None and self.sqrt_area is not None:
            raise InputError("give the defect as a0 or as sqrt_area, not both")
        if self.sqrt_area is not None and self.thickness is not None:
            through = "a pore of sqrt_area = {:g} m runs through the plate; give its length as a0"
            require(crack_depth(self.sqrt_area) < self.thickness, through, self.sqrt_area)
        if self.defect_distance is None:
            return
        if not self.has_defect:
            raise InputError("defect_distance places a defect; give its a0 or sqrt_area too")
        if self.welded or (self.is_plate and self.a0 is not None):
            at_surface = (
                "a weld toe's crack, or a plate's a0, starts at the surface; leave out defect_distance"
            )
            require(self.defect_distance == 0, at_surface)
        across = self.across if self.thickness is None else np.minimum(self.across, self.thickness)
        beyond = "defect_distance = {:g} m lies beyond the middle of the section, which is {:g} m across"
        require(self.defect_distance <= across / 2, beyond, self.defect_distance, across)

    @property
    def across(self) -> Values:
        """The side in m along which a bending stress falls, and a crack grows; infinite without a shape."""
        if self.shape == "plate":
            return self.width - self.depth
        return getattr(self, _SIZES[self.shape][0]) if self.shape else np.inf

    @property
    def bent_share(self) -> Values:
        """The share of the nominal stress that is bending, by `bending_share` or by `loading`."""
        return float(self.loading == "bending") if self.bending_share is None else self.bending_share

    @property
    def _is_round_hole(self) -> bool:
        return self.shape == "plate_hole" and (self.root_radius is None or self.notch_depth is None)

    @property
    def is_plate(self) -> bool:
        """True for a plate, with or without a hole."""
        return self.shape in ("plate", "plate_hole")

    @property
    def has_defect(self) -> bool:
        """True if `a0` or `sqrt_area` is given."""
        return self.a0 is not None or self.sqrt_area is not None

    @property
    def concentrations(self) -> tuple[Values, Values]:
        """Kt for normal stress and for shear. A round hole's is Heywood's 2 + (1 − d/W)³."""
        if self.kt is not None:
            normal = self.kt
        elif self.kt_shear is not None:  # an ellipse raises a normal stress twice as much as a shear
            normal = 2 * self.kt_shear - 1
        else:
            normal = 2 + (1 - 2 * self.depth / self.width) ** 3 if self._is_round_hole else 1.0
        return normal, normal if self.kt_shear is None else self.kt_shear

    @property
    def depth(self) -> Values:
        """The depth of the notch in m, given or implied; 0 if nothing tells its size."""
        if self.notch_depth is not None:
            return self.notch_depth
        return 0.0 if self.root_radius is None else self.root_radius * self._slenderness

    @property
    def radius(self) -> Values:
        """The radius of the notch's root in m, given or implied; infinite if nothing tells its size."""
        if self.root_radius is not None:
            return self.root_radius
        return np.inf if self.notch_depth is None else self.notch_depth / np.maximum(self._slenderness, 1e-12)

    @property
    def _slenderness(self) -> Values:
        """D/ρ from Kt = 1 + 2√(D/ρ), or in shear from 1 + √(D/ρ). A hole's is at least 1."""
        if self.shape == "plate_hole":
            return 1.0 if self.kt is None else np.maximum((self.kt - 1) ** 2 / 4, 1)
        if self.kt is None or self.loading == "torsion":
            return (self.concentrations[1] - 1) ** 2
        return (self.kt - 1) ** 2 / 4

    @property
    def section(self) -> Section:
        """The section, with its formulas for K and for collapse."""
        if self.shape == "round":
            return Round(self.depth, self.diameter)
        if self.shape == "plate":
            return Plate(self.depth, self.width)
        if self.shape == "plate_hole":
            return PlateWithHole(self.depth, self.width)
        return Large(self.depth)

    @property
    def plastic_factor(self) -> Values:
        """The plain section's collapse load over its load at first yield, under a normal stress."""
        return 1 / self.section.plain().reference(0.0, 1 - self.bent_share, self.bent_share)

    def stress_per_load(self, kind: str) -> Values:
        """Return the nominal stress in MPa of a "force" of 1 N, or of a "moment" or "torque" of 1 N·m."""
        one_of("kind of load", kind, ("force", "moment", "torque"))
        if self.shape == "round":
            area = np.pi * self.diameter**2 / 4
            moduli = {"force": area, "moment": area * self.diameter / 8, "torque": area * self.diameter / 4}
            return 1e-6 / moduli[kind]
        if kind == "torque":
            raise InputError("a torque needs the shape 'round' and its diameter")
        if self.thickness is None:
            raise InputError(f"a {kind} needs the section: a diameter, or a width and a thickness")
        usual_kt = 3 if self.shape == "plate_hole" else 1  # the most that a round hole, or no notch, gives
        if self.notch_depth is None and not self.welded and np.any(self.concentrations[0] > usual_kt):
            raise InputError(f"a {kind} needs the net section, so give notch_depth; Kt does not tell it")
        net = self.width - self.depth * (2 if self.shape == "plate_hole" else 1)
        if kind == "force":
            return 1e-6 / (net * self.thickness)
        if self.shape == "plate_hole":
            return 6e-6 * self.width / (self.thickness * (self.width**3 - (2 * self.depth) ** 3))
        return 6e-6 / (net**2 * self.thickness)
