"""Karzov, Leonov and Margolin print no numbers, so their identities are checked, each by a second route."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fatigue_lib.claims.verdicts import Claim, identity, not_checkable, statement
from fatigue_lib.mechanics.stress import deviator, hooke, state, von_mises
from fatigue_lib.numerics.quadrature import integrate
from fatigue_lib.numerics.roots import root
from fatigue_lib.papers.karzov import Model, elastic_stresses
from fatigue_lib.quantities import Array

# What the notebook shows. Users keep copies of it, so these names stay.
__all__ = ["MODEL", "figure1", "misprints"]

E, YIELD = 2e5, 500.0
MODEL = Model(E, YIELD, hardening_modulus=2000, poisson_ratio=0.3)  # illustrative; the paper names no steel
_K = 40.0


def _curve(strain: Array, model: Model) -> Array:
    """Eq. 3, with its bracket put right."""
    hardened = model.hardening_modulus * (strain - model.yield_strength / model.youngs_modulus)
    return np.minimum(model.youngs_modulus * strain, hardened + model.yield_strength)


def _neuber(model: Model, r: Array) -> tuple[Array, Array]:
    """Return σi and εi from Eq. 1, σi·εi = σe²/E, by iteration instead of by Eq. 4."""
    elastic = von_mises(elastic_stresses(_K, r, 0.0, model.poisson_ratio))

    def excess(strain: Array, elastic: Array, model: Model) -> Array:
        return strain * _curve(strain, model) - elastic**2 / model.youngs_modulus

    strain = root(excess, 0, elastic, elastic, model)  # any hardening above 1/E keeps the root inside
    return _curve(strain, model), strain


def _reverse_yield_roots(model: Model, active: Array) -> Array:
    """Solve Eq. 21 with Eq. 18 as a polynomial in Δp, and return its roots in rising order."""
    step = (1 - 2 * model.poisson_ratio) / 3 * np.array([1, 1, -2])
    p1, p2, p3 = (np.polynomial.Polynomial(pair) for pair in zip(active, step, strict=True))
    return np.sort((p1 * p2 + p2 * p3 + p3 * p1 + float(model.yield_strength) ** 2 / 3).roots().real)


def misprints(model: Model = MODEL, k_max: float = _K, r: float = 5e-6) -> pd.DataFrame:
    """Return each misprinted expression, read both ways, at `r` in m ahead of a tip at `k_max` in MPa√m."""
    youngs, strength, mu = model.youngs_modulus, model.yield_strength, model.poisson_ratio
    peak = model.peak_state(k_max, r)
    stress, strain, s3 = peak.stress_intensity, peak.strain_intensity, peak.active_deviator[2]
    elastic = von_mises(elastic_stresses(k_max, r, 0.0, mu))
    reversal = _reverse_yield_roots(model, peak.active_deviator)[0]
    literal = model.hardening_modulus * (strain - strength / youngs + strength)
    rows = [
        ("Eq. 3: σi", literal, _curve(strain, model), stress),
        ("secant modulus Es", stress * strain, stress / strain, youngs * (stress / elastic) ** 2),
        ("Eq. 23: reverse yield stress", 3 * s3, 3 * abs(s3), -(1 - 2 * mu) * reversal),
    ]
    columns = ["expression", "as printed [MPa]", "as meant [MPa]", "by a second route [MPa]"]
    return pd.DataFrame(rows, columns=columns, dtype=object)


def figure1() -> dict[str, tuple[list[float], list[float]]]:
    """Return the corners of Fig. 1's curves, 5 µm ahead of a tip at Kmax = 40 and ΔK = 20 MPa√m."""
    peak, (reverse, modulus) = MODEL.peak_state(_K, 5e-6), map(float, MODEL.unloading(_K, 5e-6))
    strain, stress = float(peak.strain_intensity), float(peak.stress_intensity)
    plastic, plastic_range = strain - stress / E, float(MODEL.plastic_strain_range(_K, 20, 5e-6))
    slope = 1 / (1 / modulus - 1 / E)
    top = reverse + slope * plastic_range
    end = plastic_range + top / E
    return {
        "loading": ([0, YIELD / E, strain], [0, YIELD, stress]),
        "plastic": ([0, 0, plastic], [0, reverse, reverse + slope * plastic]),
        "uniaxial": ([0, 0, plastic], [0, 2 * YIELD, stress + YIELD]),
        "loop": ([0, reverse / E, end, end - reverse / E, 0], [0, reverse, top, top - reverse, 0]),
        "range": ([0, plastic_range], [0, 0]),
        "recovery": ([plastic_range, end], [0, top]),
    }


def claims(model: Model = MODEL) -> list[Claim]:
    youngs, strength, mu = model.youngs_modulus, model.yield_strength, model.poisson_ratio
    zone = float(model.plastic_zone(_K))
    r = zone * np.array([1e-4, 1e-3, 0.01, 0.1, 0.5, 0.9])
    peak, unloading, q = model.peak_state(_K, r), model.unloading(_K, r), model.transverse_ratio
    # The part of Eq. 8 that lies within 1e-24 of the zone from the tip is below round-off.
    carried = integrate(lambda r: _neuber(model, r.ravel())[0].reshape(r.shape), 1e-24 * zone, zone)
    roots = np.array([_reverse_yield_roots(model, active) for active in peak.active_deviator])
    increment = roots[:, :1] * np.array([1, 1, 2 * mu])  # Eq. 17
    plastic = peak.strain_intensity - peak.stress_intensity / youngs
    rise = von_mises(peak.stresses + strength / (1 - 2 * mu) * np.array([1, 1, 2 * mu])) - von_mises(
        increment
    )
    modulus = 1 / (plastic / rise + 1 / youngs)
    reverse = replace(model, yield_strength=von_mises(increment)[:4], hardening_modulus=modulus[:4])
    stress, strain = _neuber(reverse, r[:4])
    by_ratio = model.plastic_strain_range(20 / (1 - np.array([0, 0.5, 0.8])), 20, 5e-6)
    flow = deviator(peak.stresses) * (1.5 * plastic / peak.stress_intensity)[:, None]
    causes = (
        "A bracket is misplaced.",
        "It is printed as a product and is a quotient.",
        "3·S3 is negative; its magnitude is meant.",
    )
    return [
        identity(
            "Eq. 2′ against the intensity of Eq. 2",
            "equal",
            model.peak_state(_K, 2 * zone).stress_intensity,
            von_mises(elastic_stresses(_K, 2 * zone, 0.0, mu)),
        ),
        identity(
            "Eq. 4 against Eq. 1 solved by iteration", "equal", peak.stress_intensity, _neuber(model, r)[0]
        ),
        identity(
            "Eq. 5 against Eq. 1 solved by iteration", "equal", peak.strain_intensity, _neuber(model, r)[1]
        ),
        identity(
            "Eqs. 6, 7 and 11 against von Mises at ν = 0.5",
            "equal",
            model.constraint,
            von_mises(state(1, q, (1 + q) / 2)),
        ),
        identity(
            "Eq. 8′: the elastic intensity at r_p is σT",
            "equal",
            von_mises(elastic_stresses(_K, zone, 0.0, mu)),
            strength,
        ),
        identity(
            "Eqs. 9 and 10 against Eq. 8 integrated numerically",
            "equal",
            model.constraint,
            carried / (_K * np.sqrt(2 * zone / np.pi)),
        ),
        identity(
            "Eqs. 12 and 16 against the flow rule of deformation theory", "equal", peak.plastic_strains, flow
        ),
        identity(
            "Eq. 14: plane strain, by Hooke's law and the flow rule",
            "ε3 = 0",
            hooke(peak.stresses, youngs, mu)[:, 2],
            -flow[:, 2],
        ),
        identity(
            "Eqs. 19 and 20: the loaded state is on the shifted yield surface",
            "equal",
            von_mises(peak.active_deviator),
            strength,
        ),
        identity("Eq. 22: first root of Eq. 21, as a polynomial", "Δp = 0", roots[:, 1] + strength, strength),
        identity(
            "Eq. 22: second root of Eq. 21, as a polynomial",
            "Δp = 3·S3/(1 − 2μ)",
            roots[:, 0],
            3 * peak.active_deviator[:, 2] / (1 - 2 * mu),
        ),
        identity(
            "Eq. 23, in magnitude, against the intensity of Eq. 17",
            "equal",
            unloading.yield_stress,
            von_mises(increment),
        ),
        identity(
            "Eqs. 24 and 25: the strain-free state is at yield",
            "equal",
            von_mises(-strength / (1 - 2 * mu) * state(1, 1, 2 * mu)),
            strength,
        ),
        identity(
            "Eqs. 26 to 29 step by step, against the combined form", "equal", unloading.modulus, modulus
        ),
        identity(
            "Eq. 30 against Eq. 1 solved on the unloading curve",
            "equal",
            model.plastic_strain_range(_K, _K, r[:4]),
            strain - stress / youngs,
        ),
        statement(
            "Eq. 31: Δe_p depends on Kmax as well as on ΔK",
            "depends",
            np.diff(by_ratio) > 0,
            " < ".join(f"{value:.4f}" for value in by_ratio),
            "At R = 0, 0.5 and 0.8; ΔK = 20 MPa√m, r = 5 µm.",
        ),
        *(
            identity(f"{name}, as printed", "equal", printed, other, cause)
            for (name, printed, _, other), cause in zip(misprints(model).to_numpy(), causes, strict=True)
        ),
        not_checkable(
            "Introduction: R along a crack in a welded tee",
            "0.8 to 0",
            "The stress profile is in another paper.",
        ),
        not_checkable(
            "Introduction: the model gives a growth rate",
            "promised",
            "The text ends before it. Ours is an extension.",
        ),
    ]
