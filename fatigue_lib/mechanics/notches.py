"""Stress and strain at a notch root, on the Masing branch Δε = Δσ/E + 2·(Δσ/2K′)^(1/n′)."""

import numpy as np

from fatigue_lib.mechanics.cyclic import cyclic_plastic_strain, cyclic_stress
from fatigue_lib.numerics.arrays import checked
from fatigue_lib.numerics.roots import crossing, power_sum_root
from fatigue_lib.quantities import Array, Values, check

__all__ = ["fatigue_notch_factor", "masing_stress_range", "neuber", "root_ranges"]


def _strain_range(stress_range: Array, modulus: Array, coefficient: Array, exponent: Array) -> Array:
    return stress_range / modulus + 2 * cyclic_plastic_strain(stress_range / 2, coefficient, exponent)


def masing_stress_range(
    strain_range: Values,
    youngs_modulus: Values,
    cyclic_strength_coefficient: Values,
    cyclic_hardening_exponent: Values,
) -> Array:
    """Return the stress range of a stable loop with a given total strain range.

    It solves Δε = Δσ/E + 2·(Δσ/2K′)^(1/n′).

    Parameters
    ----------
    strain_range : array_like
        Δε, maximum minus minimum total strain, in m/m.
    youngs_modulus : array_like
        Young's modulus E, in MPa.
    cyclic_strength_coefficient : array_like
        K′ of the cyclic curve, in MPa.
    cyclic_hardening_exponent : array_like
        n′ of the cyclic curve, dimensionless.

    Returns
    -------
    ndarray
        Δσ, in MPa.

    Examples
    --------
    >>> round(float(masing_stress_range(0.0675, 2e5, 1000, 0.2)))  # 0.005 + 2 × 0.5⁵
    1000
    """
    strain, *curve = checked(
        strain_range=strain_range,
        youngs_modulus=youngs_modulus,
        cyclic_strength_coefficient=cyclic_strength_coefficient,
        cyclic_hardening_exponent=cyclic_hardening_exponent,
    )
    all_elastic, all_plastic = curve[0] * strain, 2 * cyclic_stress(strain / 2, *curve[1:])
    high = np.minimum(all_elastic, all_plastic)
    return crossing(lambda x, strain, *curve: _strain_range(x, *curve) - strain, 0.0, high, strain, *curve)


def neuber(
    elastic_range: Values,
    youngs_modulus: Values,
    cyclic_strength_coefficient: Values,
    cyclic_hardening_exponent: Values,
) -> tuple[Array, Array]:
    """Return the local stress and strain ranges at a notch by Neuber's rule, Δσ·Δε = (Kt·ΔS)²/E.

    The rule holds while the net section stays elastic; `root_ranges` goes on from there.

    Parameters
    ----------
    elastic_range : array_like
        Kt·ΔS, notch-root range if all were elastic, in MPa.
    youngs_modulus : array_like
        Young's modulus E, in MPa.
    cyclic_strength_coefficient : array_like
        K′ of the cyclic curve, in MPa.
    cyclic_hardening_exponent : array_like
        n′ of the cyclic curve, dimensionless.

    Returns
    -------
    stress_range : ndarray
        Δσ, in MPa.
    strain_range : ndarray
        Total Δε, in m/m.
    """
    elastic, *curve = checked(
        elastic_range=elastic_range,
        youngs_modulus=youngs_modulus,
        cyclic_strength_coefficient=cyclic_strength_coefficient,
        cyclic_hardening_exponent=cyclic_hardening_exponent,
    )
    return neuber_root(elastic, 0.0, *curve)


def root_ranges(
    nominal_range: Values,
    kt: Values,
    youngs_modulus: Values,
    cyclic_strength_coefficient: Values,
    cyclic_hardening_exponent: Values,
    plastic_factor: Values = 1.0,
) -> tuple[Array, Array]:
    """Return the local ranges at a notch by Neuber's rule for a section that may yield (Seeger and Heuler).

    Δσ·Δε = (q·Kt)²·ΔS*·Δe*, where ΔS* = ΔS/q and Δe* is its strain on the Masing branch. While the section
    is elastic this is `neuber`. Without a notch, in tension, it gives the nominal range itself.

    Parameters
    ----------
    nominal_range : array_like
        ΔS on the net section, in MPa; in bending, the elastic stress of the outer fibre.
    kt : array_like
        Kt on the net section, dimensionless.
    youngs_modulus, cyclic_strength_coefficient : array_like
        E and K′ of the cyclic curve, in MPa.
    cyclic_hardening_exponent : array_like
        n′ of the cyclic curve, dimensionless.
    plastic_factor : array_like
        q, the section's collapse load over its load at first yield without the notch, dimensionless: 1 in
        tension, 1.5 for a bent plate, 1.7 for a bent round bar and 4/3 for a twisted one.

    Returns
    -------
    stress_range : ndarray
        Δσ, in MPa.
    strain_range : ndarray
        Total Δε, in m/m.

    Examples
    --------
    >>> [round(float(value), 4) for value in root_ranges(1000, 1, 2e5, 1000, 0.2)]  # 0.005 + 2 × 0.5⁵
    [1000.0, 0.0675]
    """
    nominal = check("nominal_range", nominal_range, "load_range")
    factor = check("plastic_factor", plastic_factor, "bending_factor")
    kt, *curve = checked(
        nominal,
        factor,
        kt=kt,
        youngs_modulus=youngs_modulus,
        cyclic_strength_coefficient=cyclic_strength_coefficient,
        cyclic_hardening_exponent=cyclic_hardening_exponent,
    )
    return neuber_root(kt * nominal, section_flow(nominal / factor, *curve), *curve)


def nominal_range_of(
    strain_range: Values, modulus: Values, coefficient: Values, exponent: Values, plastic_factor: Values
) -> Array:
    """Return the nominal range at which `root_ranges` gives a plain section's surface this strain range.

    In tension it is the stress there. In bending it is M/W, which is higher once the surface yields.
    """
    stress = masing_stress_range(strain_range, modulus, coefficient, exponent)
    if np.all(plastic_factor == 1):
        return stress
    elastic = np.sqrt(modulus * stress * strain_range) / plastic_factor
    return plastic_factor * neuber_root(elastic, 0.0, modulus, coefficient, exponent)[0]


def section_flow(stress_range: Values, modulus: Values, coefficient: Values, exponent: Values) -> Array:
    """Return ln(total strain / elastic strain) on a branch, by which a yielding section raises Δσ·Δε."""
    log_stress = np.log(np.maximum(stress_range / (2 * coefficient), 1e-100))
    return np.logaddexp(0, np.log(modulus / coefficient) + (1 / exponent - 1) * log_stress)


def neuber_root(
    elastic: Values, flow: Values, modulus: Values, coefficient: Values, exponent: Values
) -> tuple[Array, Array]:
    """Return Δσ and Δε from Δσ·Δε = exp(`flow`)·`elastic`²/E, unchecked."""
    # In logarithms, and with x = Δσ/2K′, for which a branch is Δε·E/2K′ = x + (E/K′)·x^(1/n′).
    log_product = 2 * np.log(np.maximum(elastic / (2 * coefficient), 1e-100)) + flow
    log_x = power_sum_root(-log_product, 2, np.log(modulus / coefficient) - log_product, 1 + 1 / exponent)
    size = np.where(elastic > 0, 2 * coefficient, 0)
    return size * np.exp(log_x), size / modulus * np.exp(np.minimum(log_product - log_x, 300))


def fatigue_notch_factor(kt: Values, root_radius: Values, tensile_strength: Values) -> Array:
    """Return Peterson's Kf = 1 + (Kt − 1)/(1 + a/ρ) for steel, with a = 0.0254 mm × (2070 MPa/Rm)^1.8.

    The fit of a is for steels above about 550 MPa; for softer ones it is an extrapolation.

    Parameters
    ----------
    kt : array_like
        Kt, elastic stress concentration factor, dimensionless.
    root_radius : array_like
        Radius of the notch root, in m.
    tensile_strength : array_like
        Tensile strength, in MPa.

    Returns
    -------
    ndarray
        Kf, dimensionless, between 1 and Kt.

    Examples
    --------
    >>> float(fatigue_notch_factor(3, 25.4e-6, 2070))  # ρ = a halves the notch's effect
    2.0
    """
    kt, radius, strength = checked(kt=kt, root_radius=root_radius, tensile_strength=tensile_strength)
    return 1 + (kt - 1) / (1 + 25.4e-6 * (2070 / strength) ** 1.8 / radius)
