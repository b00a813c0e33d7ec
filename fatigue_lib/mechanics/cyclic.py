"""The cyclic stress–strain curve and the Coffin–Manson law."""

import numpy as np

from fatigue_lib.quantities import Array, Values

__all__: list[str] = []


def cyclic_stress(plastic_strain: Values, coefficient: Values, exponent: Values) -> Array:
    """Return σ = K′·εp^n′ in MPa."""
    return coefficient * np.power(plastic_strain, exponent)


def cyclic_plastic_strain(stress: Values, coefficient: Values, exponent: Values) -> Array:
    """Return εp = (σ/K′)^(1/n′)."""
    return np.power(stress / coefficient, 1 / exponent)


def bilinear(coefficient: Values, exponent: Values) -> tuple[Array, Array]:
    """Return a cyclic curve's 0.2 % offset stress, and its slope from there to 5 % plastic strain."""
    offset, far = 0.002, 0.05
    start = cyclic_stress(offset, coefficient, exponent)
    return start, (cyclic_stress(far, coefficient, exponent) - start) / (far - offset)


def damage_per_cycle(plastic_strain_range: Values, coefficient: Values, exponent: Values) -> Array:
    """Return 1/Nf by Coffin–Manson, Δεp/2 = ε′f·(2Nf)^c.

    >>> float(damage_per_cycle(0.02, 1.0, -0.5))  # 10,000 reversals
    0.0002
    """
    return 2 * np.power(plastic_strain_range / (2 * coefficient), -1 / exponent)


def masing_loop_share(exponent: Values) -> Array:
    """Return a Masing loop's area over that of the rectangle Δσ × Δεp around it."""
    return (1 - exponent) / (1 + exponent)
