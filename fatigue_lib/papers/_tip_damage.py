"""Karzov's growth rate, arranged for the many calls of a life integral.

On the crack line the stress deviator, the plastic strain and the active deviator share one direction, so
Eqs. 12 to 29 reduce to scalars. A fixed Gauss rule then stands in for the adaptive one. Stresses here are in
units of σT, and `peak` is the elastic intensity at peak load.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss

from fatigue_lib.mechanics.cyclic import damage_per_cycle
from fatigue_lib.numerics.arrays import Constants, only_where
from fatigue_lib.numerics.roots import crossing
from fatigue_lib.quantities import Array, Values

# Nodes crowd as t² towards the reversed zone's edge, where the damage vanishes as a power.
_x, _w = leggauss(14)
_NODES, _WEIGHTS = ((_x[:, None] + 1) / 2) ** 2, _w * (_x + 1) / 2


def _past_yield(elastic: Array, yield_stress: Values, slope: Array) -> tuple[Array, Array]:
    """Return the stress and E times the plastic strain (Eqs. 4, 5 and 30); `slope` is Eu/E."""
    half = yield_stress * (1 - slope) / 2
    stress = half + np.sqrt(half**2 + slope * elastic**2)
    return stress, np.maximum(stress - yield_stress, 0) * (1 / slope - 1)


def _unloading(peak: Array, slope: Array, mu: Array, q: Array) -> tuple[Array, Array]:
    """Return the yield stress of Eq. 23, and the modulus of Eq. 29 over E."""
    stress, plastic = _past_yield(peak, 1.0, slope)
    nu = 0.5 - (0.5 - mu) * stress / (stress + plastic)
    across = (1 + q) * (1 - 2 * nu)
    reverse_yield = across / np.sqrt(0.75 * (1 - q) ** 2 + across**2 / 4)
    rise = np.sqrt(stress**2 + stress * reverse_yield + 1) - reverse_yield
    return reverse_yield, rise / (rise + plastic)


def _yields_back(log_peak: Array, open_share: Array, *steel: Array) -> Array:
    peak = np.exp(log_peak)
    return open_share * peak - _unloading(peak, *steel)[0]


def _rate(model: Any, edge: Array, tip: Array, open_share: Array, *steel: Array) -> Array:
    """Return ∫ dr/Nf, with r = element_size·exp(2·(tip − ln peak))."""
    inward = np.atleast_1d(tip - edge) * _NODES
    peak = np.exp(edge + inward)
    _, plastic = _past_yield(open_share * peak, *_unloading(peak, *steel))
    strain = plastic * (model.yield_strength / model.youngs_modulus)
    damage = damage_per_cycle(strain, model.fatigue_ductility_coefficient, model.fatigue_ductility_exponent)
    return 2 * model.element_size * np.exp(2 * tip) * (tip - edge) * (_WEIGHTS @ (damage / peak**2))


@dataclass(frozen=True, eq=False)
class TipDamage(Constants):
    """The growth law of a karzov.Model."""

    model: Any

    def __call__(self, delta_k: Values, stress_ratio: Values = 0.0) -> Array:
        model, ratio = self.model, np.asarray(stress_ratio, dtype=float)
        steel = (model.hardening_modulus / model.youngs_modulus, model.poisson_ratio, model.transverse_ratio)
        open_share = np.minimum(1 - ratio, 1)
        edge = crossing(_yields_back, 0.0, np.log(2.5 / open_share), open_share, *steel)
        peak = model._elastic(np.asarray(delta_k) / (1 - ratio), model.element_size) / model.yield_strength
        tip = np.log(np.maximum(peak, 0.5))
        moves = ~(tip <= edge + 5e-7)  # nearer the threshold the strain range is round-off
        return only_where(moves, _rate, model, edge, tip, open_share, *steel, otherwise=0.0, size=1024)
