"""The peers: what a user would otherwise write or install."""

from math import cos, exp, pi, sqrt

from scipy.integrate import quad

from fatigue_lib.quantities import Array


def mcevily_by_quad(stress: float, a0: float, peak: float | None = None) -> float:
    """Return the life of SCM435 in tension, by adaptive quadrature of a plain-float integrand.

    Given the `peak` to split at, it works to a tight tolerance and serves as the reference.
    """
    strength, limit, threshold, opening, k, shape = 851, 518, 2.5, 3.0, 60_000, 0.73

    def driving(amplitude: float) -> float:
        return 2 * amplitude * sqrt((1 / cos(pi * amplitude / (2 * strength)) + 1) / 2)

    tip, load = sqrt(2) * threshold / (driving(limit) * (sqrt(2) + shape)), driving(stress)

    def cycles_per_metre(a: float) -> float:
        delta_k = load * (tip + shape * sqrt(pi * a))
        return 1 / (4e-10 * (delta_k - (1 - exp(k * (a0 - a))) * (opening + delta_k / 2) - threshold) ** 2)

    tight = {"points": [peak], "epsrel": 1e-11} if peak else {}
    return quad(cycles_per_metre, a0, 5e-3, limit=200, **tight)[0]


def paris_by_damocles(stress_range: Array, a0: Array) -> Array:
    from damocles import ParisLaw, ThroughCrack, grow

    toughness = stress_range * sqrt(pi * 0.02)
    return grow(a0, stress_range, ThroughCrack(), ParisLaw(1e-11, 3), k_ic=toughness).cycles_to_failure
