"""The lives that a textbook would give for the tests of `parts`. None of them has a fatigue limit."""

import numpy as np

from fatigue_lib import Load, Material, Part
from fatigue_lib.inputs.estimates import BASQUIN, COFFIN_MANSON, CURVE
from fatigue_lib.mechanics import (
    ConstantY,
    Walker,
    crack_life,
    fatigue_notch_factor,
    root_loops,
    spectrum_life,
)
from fatigue_lib.mechanics.geometries import Geometry
from fatigue_lib.numerics.roots import power_sum_root
from fatigue_lib.quantities import Array, Values

# Barsom's laws for ferritic–pearlitic and austenitic steel. Only the tensile part of a cycle counts.
_FERRITIC, _AUSTENITIC = Walker(6.9e-12, 3, 1), Walker(5.6e-12, 3.25, 1)


def local_strain(card: Material, load: Load, kt: Values, radius: Values = None) -> Array:
    """Return the life by the rules of Peterson, of Neuber, of Smith, Watson and Topper, and of Miner."""
    modulus, (strength, b), (ductility, c) = (
        card.value("youngs_modulus"),
        map(card.value, BASQUIN),
        map(card.value, COFFIN_MANSON),
    )
    factor = kt if radius is None else fatigue_notch_factor(kt, radius, card.value("tensile_strength"))
    # At a notch the textbook keeps the section elastic, as the largest plastic factor all but does.
    coefficient, exponent = map(card.value, CURVE)
    loops = root_loops(load, factor, modulus, coefficient, exponent, 1 if np.all(kt == 1) else 3)
    work = np.maximum(loops.peak_stress * loops.strain_range / 2, 1e-12)
    log_inverse = power_sum_root(
        np.log(strength**2 / modulus / work), -2 * b, np.log(strength * ductility / work), -b - c
    )
    return 1 / (2 * np.exp(log_inverse) * loops.counts).sum(axis=-1)


def von_mises(card: Material, part: Part, normal: Array, shear: Array, ratio: float) -> Array:
    """Return `local_strain` at the von Mises amplitude, with Peterson's factor for each of its parts."""
    strength = card.value("tensile_strength")
    direct, twist = (fatigue_notch_factor(kt, part.root_radius, strength) for kt in part.concentrations)
    nominal, local = (
        np.hypot(normal, np.sqrt(3) * shear),
        np.hypot(direct * normal, np.sqrt(3) * twist * shear),
    )
    return local_strain(card, Load.constant(nominal, ratio), (local / nominal)[:, None])


def stress_life(strength: float, amplitude: Array, loading: str) -> Array:
    """Return the life on Shigley's line: 0.9 Rm at 10³ cycles, and 0.5 Rm at 10⁶, times 0.85 if axial."""
    limit = 0.5 * (0.85 if loading == "axial" else 1)
    return 1e3 * 1e3 ** (np.log(amplitude / strength / 0.9) / np.log(limit / 0.9))


def barsom(specimen: Geometry, load: Load, start: float, end: float, force_per_stress: float) -> float:
    """Return the repeats in which a crack crosses a specimen that is loaded by a force."""

    def geometry(a: Values, stress: Values) -> Array:
        return specimen(a, force_per_stress * stress)

    return float(spectrum_life(_FERRITIC, geometry, load.spectrum, start, end))


def barsom_from_defect(a0: Array, amplitude: Array, ratio: float) -> Array:
    return crack_life(_AUSTENITIC, ConstantY(0.73), 2 * amplitude, a0, 5e-3, ratio)
