"""Stress and strain states. A state is its three principal values along the last axis."""

import numpy as np

from fatigue_lib.quantities import Array, Values

__all__: list[str] = []


def state(first: Values, second: Values, third: Values) -> Array:
    return np.stack(np.broadcast_arrays(first, second, third), axis=-1).astype(float)


def per_component(value: Values) -> Array:
    """Let one value a case broadcast against a state."""
    return np.asarray(value)[..., None]


def deviator(principal: Values) -> Array:
    return principal - np.mean(principal, axis=-1, keepdims=True)


def von_mises(stresses: Values) -> Array:
    """Return the stress intensity √(3/2·s:s).

    >>> round(float(von_mises([100, 0, -100])), 1)  # pure shear: √3·τ
    173.2
    """
    return np.sqrt(1.5 * np.sum(deviator(stresses) ** 2, axis=-1))


def strain_intensity(strains: Values) -> Array:
    """Return √(2/3·ε:ε), which for a plastic strain in tension is the axial strain."""
    return np.sqrt(2 / 3 * np.sum(np.square(strains), axis=-1))


def hooke(stresses: Array, modulus: Values, poisson_ratio: Values) -> Array:
    """Return the principal strains of an isotropic solid."""
    others = stresses.sum(axis=-1, keepdims=True) - stresses
    return (stresses - per_component(poisson_ratio) * others) / per_component(modulus)


def principal_from_shear(normal: Values, shear: Values) -> tuple[Array, Array]:
    """Return σ1 and σ2/σ1 for a normal stress ≥ 0 with in-phase shear. No load counts as tension.

    >>> [float(value) for value in principal_from_shear(0, 100)]
    [100.0, -1.0]
    """
    centre = np.asarray(normal) / 2
    radius = np.hypot(centre, shear)
    first = centre + radius
    return first, (centre - radius) / np.where(first > 0, first, 1)


def mises_factor(biaxiality: Values) -> Array:
    """Return the von Mises stress of a plane state with σ1 = 1."""
    return np.sqrt(1 - biaxiality + np.square(biaxiality))
