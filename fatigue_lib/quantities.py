"""Every named quantity, once: its meaning, its unit and the range that is accepted.

Cards, table columns, notebook parameters and function arguments are all checked against this table.
The ranges are wide enough for structural metals and narrow enough to catch a slip of a unit prefix.
"""

from dataclasses import dataclass
from math import inf
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fatigue_lib.errors import InputError

__all__: list[str] = []

Array: TypeAlias = NDArray[np.float64]
Values: TypeAlias = Any  # a scalar, list, array or Series

# What a number outside its range was probably meant in: (unit, its size in library units).
_LIKELY_UNITS = {
    "MPa": [("GPa", 1e3), ("Pa", 1e-6)],
    "m": [("mm", 1e-3), ("µm", 1e-6)],
    "MPa√m": [("MPa√mm", 1e-3**0.5), ("Pa√m", 1e-6)],
    "m/cycle": [("mm/cycle", 1e-3)],
    "1/m": [("1/mm", 1e3)],
    "m/m": [("%", 1e-2), ("µm/m", 1e-6)],
    "fraction": [("%", 1e-2)],
}


@dataclass(frozen=True)
class Quantity:
    meaning: str
    unit: str
    low: float
    high: float
    ends: str = "[]"  # a round bracket excludes that end

    @property
    def allowed(self) -> str:
        return f"{self.ends[0]}{self.low:g}, {self.high:g}{self.ends[1]}{self.suffix}"

    @property
    def suffix(self) -> str:
        return "" if self.unit in ("", "m/m", "fraction", "law") else f" {self.unit}"

    def accepts(self, value: Values) -> Values:
        above = value > self.low if self.ends[0] == "(" else value >= self.low
        below = value < self.high if self.ends[1] == ")" else value <= self.high
        return above & below

    def refusal(self, name: str, value: float) -> InputError:
        alternatives = _LIKELY_UNITS.get(self.unit, [])
        likely = [f"{value:g} {unit}" for unit, size in alternatives if self.accepts(value * size)]
        if likely and self.unit == "fraction":
            likely = [f"{value:g} %, which is {value / 100:g}"]
        hint = f"; did you mean {' or '.join(likely)}?" if likely else ""
        return InputError(
            f"{name} = {value:g}{self.suffix} is outside the allowed range {self.allowed}{hint}"
        )


# The unit "law" depends on a growth law's exponent; the card's `*_units` key states it.
CARD_KEYS = {
    "youngs_modulus": Quantity("Young's modulus E", "MPa", 1e4, 7e5),
    "poisson_ratio": Quantity("Poisson's ratio ν (μ in Karzov)", "", 0, 0.5, "[)"),
    "yield_strength": Quantity("yield strength σY (σT in Karzov)", "MPa", 10, 5000),
    "tensile_strength": Quantity("tensile strength", "MPa", 10, 6000),
    "vickers_hardness": Quantity("Vickers hardness", "HV", 10, 1200),
    "brinell_hardness": Quantity("Brinell hardness", "HB", 10, 750),
    "axial_fatigue_limit": Quantity("axial fatigue limit σ₋₁ or σw0, amplitude at R = −1", "MPa", 5, 2500),
    "mean_stress_exponent": Quantity("γ of Walker's rule for S–N curves; at 1, R has no effect", "", 0, 1),
    "microplastic_ratio": Quantity("α₋₁, plastic over elastic strain at the fatigue limit", "", 0, 1),
    "stress_exponent": Quantity("n, stress exponent of the cyclic curve", "", 1, 50),
    "threshold_opening": Quantity("u₀th, open share of an R = 0 cycle at threshold", "", 0, 1, "(]"),
    "effective_threshold": Quantity("ΔKeffth, closure-free threshold", "MPa√m", 0.2, 12),
    "max_opening_k": Quantity("Kopmax, opening level of a long crack", "MPa√m", 0, 20),
    "closure_rate": Quantity("k, rate at which closure builds", "1/m", 200, 1e6),
    "mcevily_coefficient": Quantity("A of McEvily's growth law", "law", 1e-12, 1e-7),
    "fracture_toughness": Quantity("fracture toughness Kc", "MPa√m", 2, 600),
    "forman_coefficient": Quantity("C of Forman's law", "law", 0, 1, "()"),
    "forman_exponent": Quantity("m of Forman's law", "", 0, 12, "(]"),
    "paris_coefficient": Quantity("C of Paris's law", "law", 0, 1, "()"),
    "paris_exponent": Quantity("m of Paris's law", "", 0, 12, "(]"),
    "walker_coefficient": Quantity("C of Walker's law, at R = 0", "law", 0, 1, "()"),
    "walker_exponent": Quantity("m of Walker's law", "", 0, 12, "(]"),
    "walker_gamma": Quantity("γ of Walker's law; at 1, R has no effect", "", 0, 1),
    "hardening_modulus": Quantity("Eu, slope of the bilinear curve past yield", "MPa", 50, 2e5),
    "element_size": Quantity("size of the element that fails at the crack tip", "m", 1e-9, 1e-3),
    "cyclic_strength_coefficient": Quantity("K′ of the cyclic curve", "MPa", 30, 2e4),
    "cyclic_hardening_exponent": Quantity("n′ of the cyclic curve", "", 0.01, 1, "[)"),
    "fatigue_strength_coefficient": Quantity("σ′f of Basquin's law", "MPa", 30, 2e4),
    "fatigue_strength_exponent": Quantity("b of Basquin's law", "", -0.5, 0, "[)"),
    "fatigue_ductility_coefficient": Quantity("ε′f of the Coffin–Manson law", "m/m", 1e-4, 10),
    "fatigue_ductility_exponent": Quantity("c of the Coffin–Manson law", "", -1.5, -0.1),
    "energy_coefficient": Quantity("K of ΔWp = K·Nf^a", "MJ/m³", 0.1, 1e6),
    "energy_exponent": Quantity("a of ΔWp = K·Nf^a", "", -2, -0.05),
}

_STRESS_LIMIT = 1e4  # MPa: above any metal's strength, below any stress typed in Pa

QUANTITIES = CARD_KEYS | {
    "scatter": Quantity("coefficient of variation of a constant", "fraction", 0, 1),
    "bending_factor": Quantity("q, plastic over elastic bending moment", "", 1, 3),
    "torsion_factor": Quantity("q, plastic over elastic torque", "", 1, 3),
    "shape_factor": Quantity("Y, geometry factor of a crack", "", 0, 20, "(]"),
    "stress_ratio": Quantity("R, minimum over maximum load", "", -inf, 1, "()"),
    "biaxiality": Quantity("σ2/σ1, ratio of the principal stresses", "", -1, 1),
    "strain_ratio": Quantity("ρ = 2ε2/(ε1 − ε3)", "", -1, 1),
    "angle_deg": Quantity("α, angle of the moment: 0° bends, 90° twists", "deg", 0, 90),
    "amplitude": Quantity("measured fatigue limit, nominal amplitude", "MPa", 5, 2500),
    "stress": Quantity("stress, with its sign", "MPa", -_STRESS_LIMIT, _STRESS_LIMIT),
    "stress_amplitude": Quantity("half the stress range", "MPa", 0, _STRESS_LIMIT),
    "normal_amplitude": Quantity("amplitude of the normal stress σ", "MPa", 0, _STRESS_LIMIT),
    "shear_amplitude": Quantity("amplitude of the in-phase shear stress τ", "MPa", 0, _STRESS_LIMIT),
    "stress_range": Quantity("Δσ, maximum minus minimum stress", "MPa", 0, _STRESS_LIMIT),
    "max_stress": Quantity("largest nominal stress of the cycle", "MPa", 0, _STRESS_LIMIT, "(]"),
    "residual_stress": Quantity("residual stress normal to the crack", "MPa", -_STRESS_LIMIT, _STRESS_LIMIT),
    "residual_depth": Quantity("depth of the layer that holds the residual stress", "m", 0, 0.05, "(]"),
    "mean_stress": Quantity("mean stress, with its sign", "MPa", -_STRESS_LIMIT, _STRESS_LIMIT),
    "nominal_stress_range": Quantity("ΔS, nominal range to which Kt refers", "MPa", 0, _STRESS_LIMIT),
    "elastic_range": Quantity("Kt·ΔS, notch-root range if all were elastic", "MPa", 0, _STRESS_LIMIT),
    "bending_range": Quantity("range of the outer-fibre bending stress", "MPa", 0, _STRESS_LIMIT),
    "bending_share": Quantity("share of the surface stress that is bending", "fraction", 0, 1),
    "kt": Quantity("Kt, elastic stress concentration factor", "", 1, 50),
    "kt_shear": Quantity("elastic stress concentration factor in shear", "", 1, 50),
    "notch_depth": Quantity("depth of the notch", "m", 0, 0.5, "(]"),
    "diameter": Quantity("smallest diameter of a round bar", "m", 0, 2, "(]"),
    "roughness": Quantity("Rz, peak-to-valley height of the surface", "m", 0, 1e-3),
    "defect_distance": Quantity("distance from the surface to a defect's centre", "m", 0, 0.5),
    "crack_size": Quantity("depth of the crack that counts as the first", "m", 0, 0.5, "(]"),
    "mean_shear": Quantity("mean of the shear stress", "MPa", -_STRESS_LIMIT, _STRESS_LIMIT),
    "root_radius": Quantity("radius of the notch root", "m", 0, 0.09, "(]"),
    "strain_range": Quantity("Δε, maximum minus minimum total strain", "m/m", 0, 0.2),
    "threshold": Quantity("ΔKth, range below which a long crack stands still", "MPa√m", 0, 30),
    "c0": Quantity("initial half-length of a surface crack", "m", 0, 0.5, "(]"),
    "detectable_size": Quantity("smallest crack that an inspection finds", "m", 0, 0.5, "(]"),
    "inspection_factor": Quantity("factor by which an inspection interval divides the life", "", 1, 100),
    "required_life": Quantity("life that the part must reach", "cycles", 0, inf, "(]"),
    "survival": Quantity("share of specimens that outlast a design curve", "fraction", 0.5, 0.99999),
    "confidence": Quantity("confidence in a design curve", "fraction", 0.5, 0.999),
    "count": Quantity("cycles of one class in a repeat of a spectrum", "cycles", 0, inf, "[)"),
    "max_load": Quantity("largest force of the cycle", "N", 0, 1e8, "(]"),
    "load": Quantity("a geometry's load, with its sign, in that geometry's unit", "", -inf, inf, "()"),
    "load_range": Quantity("range of a geometry's load, in that geometry's unit", "", 0, inf, "[)"),
    "moment_amplitude": Quantity("amplitude of the resultant moment", "N·m", 0, 1e8),
    "moment_drop": Quantity("share of the moment lost when the crack has crossed the bar", "fraction", 0, 1),
    "strain": Quantity("strain, with its sign", "m/m", -0.2, 0.2),
    "strain_amplitude": Quantity("half the total strain range", "m/m", 0, 0.1, "(]"),
    "plastic_strain_amplitude": Quantity("half the plastic strain range", "m/m", 0, 0.1),
    "plastic_energy": Quantity("ΔWp, plastic work per cycle", "MJ/m³", 0, inf, "[)"),
    "gradient": Quantity("strain gradient at the notch root", "1/m", 0, inf, "[)"),
    "sqrt_area": Quantity("√area, root of a defect's projected area", "m", 0, 0.05, "(]"),
    "a0": Quantity("initial crack size", "m", 0, 0.5, "(]"),
    "a_final": Quantity("final crack size", "m", 0, 1, "()"),
    "crack_length": Quantity("crack size a; half the length of a centre crack", "m", 0, 1, "()"),
    "depth": Quantity("distance from the surface", "m", 0, 1, "[)"),
    "r": Quantity("distance ahead of the crack tip", "m", 0, 1, "()"),
    "width": Quantity("specimen width: b of the bar, W of a panel or C(T)", "m", 0, 3, "(]"),
    "height": Quantity("h, side of the bar that the crack crosses", "m", 0, 1, "()"),
    "thickness": Quantity("thickness: B of a C(T), t of a plate", "m", 0, 0.5, "(]"),
    "delta_k": Quantity("ΔK, stress intensity range", "MPa√m", 0, 1500),
    "k_max": Quantity("Kmax, stress intensity at peak load", "MPa√m", 0, 1e4),
    "growth_rate": Quantity("da/dN", "m/cycle", 0, 1e-2, "(]"),
    "cycles": Quantity("number of cycles", "cycles", 0, inf, "[)"),
    "reversals": Quantity("twice the number of cycles", "cycles", 0, inf, "[)"),
}


def check(name: str, value: Values, like: str = "") -> Array:
    """Return `value` as a float array inside the range of the quantity `like` (default: `name`).

    >>> check("youngs_modulus", 210)
    Traceback (most recent call last):
    fatigue_lib.errors.InputError: youngs_modulus = 210 MPa is outside the allowed range [10000, 700000] \
MPa; did you mean 210 GPa?
    """
    quantity = QUANTITIES[like or name]
    try:
        # numpy would silently strip a pint unit, drop an imaginary part or read True as 1.
        if hasattr(value, "magnitude") or np.asarray(value).dtype.kind in "bcmM":
            raise TypeError
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} = {value!r:.60} is not a plain number in {quantity.allowed}") from None
    accepted = quantity.accepts(array)
    if not accepted.all():
        raise quantity.refusal(name, array[~accepted].flat[0])
    return array


def require(holds: Values, message: str, *values: Values) -> None:
    """Raise `message`, filled with `values` at the first case where `holds` is false."""
    if not np.all(holds):
        holds, *spread = np.broadcast_arrays(holds, *values)
        raise InputError(message.format(*(value[~holds].flat[0] for value in spread)))
