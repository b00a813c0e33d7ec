"""G. P. Karzov, V. P. Leonov and B. Z. Margolin, Problemy Prochnosti, No. 8 (1985) 9–14: the cyclic
elastoplastic state ahead of a crack tip in plane strain.

K is in MPa·√m, r in m and stresses in MPa. A state holds its three principal values on the last axis.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fatigue_lib.inputs.estimates import CYCLIC_YIELD, TYPICAL
from fatigue_lib.inputs.material import Material, Resolved
from fatigue_lib.mechanics.cyclic import damage_per_cycle
from fatigue_lib.mechanics.stress import deviator, hooke, per_component, state, strain_intensity, von_mises
from fatigue_lib.numerics.arrays import checked, only_where
from fatigue_lib.numerics.quadrature import integrate
from fatigue_lib.numerics.roots import root
from fatigue_lib.papers._model import PaperModel
from fatigue_lib.papers._tip_damage import TipDamage
from fatigue_lib.quantities import Array, Values, require

__all__ = ["Model", "PeakState", "Unloading"]

GROWTH_KEYS = ("element_size", "fatigue_ductility_coefficient", "fatigue_ductility_exponent")


class PeakState(NamedTuple):
    """The state at peak load. The last four hold three principal values on their last axis.

    Attributes
    ----------
    stress_intensity : ndarray
        σi of Eq. 4, in MPa.
    strain_intensity : ndarray
        εi of Eq. 5, in m/m.
    stresses : ndarray
        Eq. 13, in MPa.
    strains : ndarray
        Eq. 14, in m/m.
    plastic_strains : ndarray
        Eq. 16, in m/m.
    active_deviator : ndarray
        S of Eq. 19, the deviator seen from the shifted yield surface, in MPa.
    """

    stress_intensity: Array
    strain_intensity: Array
    stresses: Array
    strains: Array
    plastic_strains: Array
    active_deviator: Array


class Unloading(NamedTuple):
    """The bilinear curve that unloading follows.

    Attributes
    ----------
    yield_stress : ndarray
        P_T^ef of Eq. 23, in MPa.
    modulus : ndarray
        (Eu)un of Eq. 29, in MPa.
    """

    yield_stress: Array
    modulus: Array


def elastic_stresses(k: Values, r: Values, theta: Values, poisson_ratio: Values) -> Array:
    """Return the elastic principal stresses at an angle `theta` (rad) from the crack line (Eq. 2)."""
    mean = k / np.sqrt(2 * np.pi * r) * np.cos(theta / 2)
    return state(mean * (1 + np.sin(theta / 2)), mean * (1 - np.sin(theta / 2)), 2 * poisson_ratio * mean)


def neuber_stress(elastic: Values, yield_stress: Values, hardening: Values, modulus: Values) -> Array:
    """Return σi from the elastic intensity (Eq. 4, which solves Eq. 1 on the curve of Eq. 3).

    Below yield Eq. 4 would exceed the elastic value, which then holds instead.
    """
    intercept = yield_stress * (1 - hardening / modulus)
    return np.minimum(elastic, (intercept + np.sqrt(intercept**2 + 4 * hardening / modulus * elastic**2)) / 2)


def plastic_strain(stress: Values, yield_stress: Values, hardening: Values, modulus: Values) -> Array:
    """Return the plastic strain on a bilinear curve: Eq. 5 less σi/E, and equally Eq. 30.

    Eq. 3 misplaces a bracket; it means σi = Eu·(εi − σT/E) + σT.
    """
    return np.maximum(stress - yield_stress, 0) * (1 / hardening - 1 / modulus)


@dataclass(frozen=True, eq=False)
class Model(PaperModel):
    """Crack-tip plasticity of a bilinear, kinematically hardening steel.

    Parameters
    ----------
    youngs_modulus : array_like
        Young's modulus E, in MPa.
    yield_strength : array_like
        Yield strength σY (σT in Karzov), in MPa.
    hardening_modulus : array_like
        Eu, slope of the bilinear curve past yield, in MPa.
    poisson_ratio : array_like
        Poisson's ratio ν (μ in Karzov), dimensionless.
    element_size : array_like, optional
        Size of the element that fails at the crack tip, in m.
    fatigue_ductility_coefficient : array_like, optional
        ε′f of the Coffin–Manson law, in m/m.
    fatigue_ductility_exponent : array_like, optional
        c of the Coffin–Manson law, dimensionless.
    """

    youngs_modulus: Values
    yield_strength: Values
    hardening_modulus: Values
    poisson_ratio: Values = TYPICAL["poisson_ratio"]
    element_size: Values = None
    fatigue_ductility_coefficient: Values = None
    fatigue_ductility_exponent: Values = None

    def __post_init__(self) -> None:
        super().__post_init__()
        hardening, modulus = self.hardening_modulus, self.youngs_modulus
        message = "hardening_modulus = {:g} MPa is outside the allowed range (0, youngs_modulus = {:g}) MPa"
        require(hardening < modulus, message, hardening, modulus)

    @classmethod
    def _inputs(cls, material: Material) -> dict[str, Resolved]:
        # Without a hardening modulus, the whole bilinear curve comes from the cyclic one.
        if "hardening_modulus" not in material and (cyclic := material.estimate(CYCLIC_YIELD)):
            inputs = super()._inputs(material.varied({"yield_strength": cyclic.value}))
            return inputs | {"yield_strength": cyclic}
        return super()._inputs(material)

    @property
    def constraint(self) -> Array:
        """D = σi/σ1 (Eq. 6), from equilibrium over the plastic zone (Eq. 8, solved as Eqs. 9 and 10)."""
        ratio = self.hardening_modulus / self.youngs_modulus
        m = np.log(1 / ratio) / (4 * (1 / ratio - 1)) + (1 + ratio) / 8
        return (1 - 2 * self.poisson_ratio) * ((1 - ratio) / 4 + 2 * m)

    @property
    def transverse_ratio(self) -> Array:
        """q = σ2/σ1 in the plastic zone (Eq. 11, the inverse of Eq. 7)."""
        return 1 - 2 / np.sqrt(3) * self.constraint

    def plastic_zone(self, k_max: Values) -> Array:
        """Return r_p in m (Eq. 8′).

        Parameters
        ----------
        k_max : array_like
            Kmax, stress intensity at peak load, in MPa·√m.

        Returns
        -------
        ndarray
            r_p, in m.
        """
        (k_max,) = checked(self, k_max=k_max)
        return (self._elastic(k_max, 1.0) / self.yield_strength) ** 2

    def peak_state(self, k_max: Values, r: Values) -> PeakState:
        """Return the state at peak load (Eqs. 4, 5, 12 to 16, 19 and 20).

        Beyond r_p the intensities are the elastic ones. The components keep the plastic zone's q, so that
        they stay continuous; the true elastic ones there are those of Eq. 2.

        Parameters
        ----------
        k_max : array_like
            Kmax, stress intensity at peak load, in MPa·√m.
        r : array_like
            Distance ahead of the crack tip, in m.

        Returns
        -------
        PeakState
            Stresses in MPa and strains in m/m.
        """
        return self._peak(self._elastic(*checked(self, k_max=k_max, r=r)))

    def unloading(self, k_max: Values, r: Values) -> Unloading:
        """Return the bilinear curve that unloading follows (Eqs. 17 to 29); beyond r_p, that at r_p.

        Parameters
        ----------
        k_max : array_like
            Kmax, stress intensity at peak load, in MPa·√m.
        r : array_like
            Distance ahead of the crack tip, in m.

        Returns
        -------
        Unloading
            Yield stress and modulus, in MPa.
        """
        return self._unloading(self._elastic(*checked(self, k_max=k_max, r=r)))

    def plastic_strain_range(self, k_max: Values, delta_k: Values, r: Values) -> Array:
        """Return Δe_p, the range of plastic strain intensity (Eqs. 30 and 31).

        The paper is silent below R = 0, so only the tensile part of ΔK counts.

        Parameters
        ----------
        k_max : array_like
            Kmax, stress intensity at peak load, in MPa·√m.
        delta_k : array_like
            ΔK, the full range also below R = 0, in MPa·√m.
        r : array_like
            Distance ahead of the crack tip, in m.

        Returns
        -------
        ndarray
            Δe_p, in m/m.

        Examples
        --------
        >>> round(float(Model(2e5, 500, 2000).plastic_strain_range(40, 20, 5e-6)), 4)
        0.0248
        """
        k_max, delta_k, r = checked(self, k_max=k_max, delta_k=delta_k, r=r)
        return self._strain_range(k_max, np.minimum(delta_k, k_max), r)

    def reversed_zone(self, delta_k: Values, stress_ratio: Values) -> Array:
        """Return the distance in m within which unloading yields again, so that Δe_p > 0.

        Parameters
        ----------
        delta_k : array_like
            ΔK, the full range also below R = 0, in MPa·√m.
        stress_ratio : array_like
            R, minimum over maximum of the applied load, dimensionless and below 1.

        Returns
        -------
        ndarray
            Distance from the tip, in m.
        """
        k_max, delta_k = self._tensile(delta_k, stress_ratio)

        def excess(log_peak: Array, model: Model, open_share: Array) -> Array:
            peak = model.yield_strength * np.exp(log_peak)
            return open_share * peak / model._unloading(peak).yield_stress - 1

        # Solve for the elastic intensity at the zone's edge. Unloading by more than 2σT always yields.
        open_share = np.minimum(1 - np.asarray(stress_ratio, dtype=float), 1)
        log_peak = root(excess, np.log(1e-3), np.log(2.5 / open_share), self, open_share)
        return (self._elastic(k_max, 1.0) / (self.yield_strength * np.exp(np.maximum(log_peak, 0)))) ** 2

    def growth_rate(self, delta_k: Values, stress_ratio: Values) -> Array:
        """Return da/dN in m/cycle. Our extension: the text promises this and ends before giving it.

        A point takes damage 1/Nf(Δe_p) a cycle by Coffin–Manson as the tip nears it, and fails at a sum of
        1. So da/dN = ∫ dr/Nf from `element_size`, a fitted constant, to the end of the plastic zone.

        Parameters
        ----------
        delta_k : array_like
            ΔK, the full range also below R = 0, in MPa·√m.
        stress_ratio : array_like
            R, minimum over maximum of the applied load, dimensionless and below 1.

        Returns
        -------
        ndarray
            da/dN, in m/cycle; 0 while the reversed zone is inside the element.
        """
        size, *_ = self._need(*GROWTH_KEYS)
        k_max, tensile_range = self._tensile(delta_k, stress_ratio)
        zone = self.reversed_zone(delta_k, stress_ratio)

        def damage(r: Array, model: Model, k_max: Array, delta_k: Array) -> Array:
            strain_range = model._strain_range(k_max, delta_k, r)
            return damage_per_cycle(
                strain_range, model.fatigue_ductility_coefficient, model.fatigue_ductility_exponent
            )

        def rate(model: Model, zone: Array, k_max: Array, delta_k: Array) -> Array:
            return integrate(damage, model.element_size, zone, model, k_max, delta_k)

        # Within a millionth of the threshold the strain range is round-off.
        return only_where(zone > size * (1 + 1e-6), rate, self, zone, k_max, tensile_range, otherwise=0.0)

    @property
    def law(self) -> TipDamage:
        """`growth_rate` in m/cycle as a fast law for `mechanics`. `Limited` gives it a toughness."""
        self._need(*GROWTH_KEYS)
        return TipDamage(self)

    def _tensile(self, delta_k: Values, stress_ratio: Values) -> tuple[Array, Array]:
        delta_k, stress_ratio = checked(self, delta_k=delta_k, stress_ratio=stress_ratio)
        k_max = delta_k / (1 - stress_ratio)
        return k_max, np.minimum(delta_k, k_max)

    def _elastic(self, k: Values, r: Values) -> Array:
        """Return the elastic stress intensity on the crack line (Eq. 2′)."""
        return (1 - 2 * self.poisson_ratio) * k / np.sqrt(2 * np.pi * r)

    def _peak(self, elastic: Array) -> PeakState:
        modulus, hardening = self.youngs_modulus, self.hardening_modulus
        mu, q = self.poisson_ratio, self.transverse_ratio
        stress = neuber_stress(elastic, self.yield_strength, hardening, modulus)
        plastic = plastic_strain(stress, self.yield_strength, hardening, modulus)
        # σi/εi, not the product that the text prints.
        secant = 1 / (1 / modulus + plastic / np.maximum(stress, self.yield_strength))
        nu = 0.5 - (0.5 - mu) * secant / modulus  # Eq. 12
        direction = state(1, q, (1 + q) * nu)
        stresses = per_component(stress / von_mises(direction)) * direction  # Eq. 13
        strains = hooke(stresses, secant, nu)  # Eq. 14
        plastic_strains = strains - hooke(stresses, modulus, mu)  # Eqs. 15 and 16
        back_stress = per_component(2 / 3 * hardening / (1 - hardening / modulus)) * plastic_strains  # Eq. 20
        active = deviator(stresses) - back_stress  # Eq. 19
        return PeakState(stress, stress / secant, stresses, strains, plastic_strains, active)

    def _unloading(self, elastic: Array) -> Unloading:
        modulus, mu = self.youngs_modulus, self.poisson_ratio
        peak = self._peak(np.maximum(elastic, self.yield_strength))
        # Unloading along Eq. 17 moves S as in Eq. 18 and meets the surface of Eq. 21 at the root of Eq. 22.
        reverse_yield = 3 * np.abs(peak.active_deviator[..., 2])  # Eq. 23, which omits the magnitude
        strain_free = per_component(-self.yield_strength / (1 - 2 * mu)) * state(1, 1, 2 * mu)  # Eqs. 24, 25
        rise = von_mises(peak.stresses - strain_free) - reverse_yield  # Eqs. 26 and 27
        # Eq. 28 put into Eq. 29 and cleared of its fraction, so that first yield (no plastic strain) gives E.
        plastic = strain_intensity(peak.plastic_strains)
        return Unloading(reverse_yield, modulus * rise / (rise + modulus * plastic))

    def _strain_range(self, k_max: Array, delta_k: Array, r: Array) -> Array:
        curve = (*self._unloading(self._elastic(k_max, r)), self.youngs_modulus)
        return plastic_strain(neuber_stress(self._elastic(delta_k, r), *curve), *curve)
