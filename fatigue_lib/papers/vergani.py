"""L. Vergani and M. Giglio, "Crack nucleation in a multiaxial stress state".

The plastic work of one cycle, ΔWp in MJ/m³ (the same as MPa), sets the cycles to a first crack. Multiaxial
loading is proportional, so a state is its three principal values on the last axis.
"""

from dataclasses import dataclass

import numpy as np

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.material import Material, Resolved
from fatigue_lib.mechanics.cyclic import cyclic_plastic_strain, masing_loop_share
from fatigue_lib.mechanics.stress import deviator, per_component, strain_intensity, von_mises
from fatigue_lib.numerics.arrays import checked
from fatigue_lib.papers._model import PaperModel
from fatigue_lib.quantities import Array, Values, check, require

__all__ = ["Model", "loop_area", "loop_energy", "strain_ratio"]

CURVE_KEYS = ("cyclic_strength_coefficient", "cyclic_hardening_exponent")
LIFE_KEYS = ("energy_coefficient", "energy_exponent")


def loop_area(strain: Values, stress: Values) -> float:
    """Return ΔWp = ∮σ·dε of one recorded loop, closed by a straight line (Eq. 2).

    The elastic strain encloses no area, so total and plastic strain give the same result.

    Parameters
    ----------
    strain : array_like
        Strains in the order of time, in m/m.
    stress : array_like
        The stresses at those strains, in MPa.

    Returns
    -------
    float
        ΔWp, in MJ/m³.

    Examples
    --------
    >>> round(loop_area([0, 0.01, 0.01, 0], [100, 100, -100, -100]), 9)
    2.0
    """
    strain, stress = checked(strain=strain, stress=stress)
    if strain.ndim != 1 or strain.shape != stress.shape or strain.size < 3:
        raise InputError("strain and stress must be two equally long lists of at least 3 points")
    return abs(float(np.trapezoid(np.append(stress, stress[0]), np.append(strain, strain[0]))))


def loop_energy(
    stress_amplitude: Values, plastic_strain_amplitude: Values, cyclic_hardening_exponent: Values
) -> Array:
    """Return ΔWp = 4·σa·εa,p·(1 − n′)/(1 + n′) from a loop's measured extremes (Eq. 6, from Eq. 4).

    Parameters
    ----------
    stress_amplitude : array_like
        Half the stress range, in MPa.
    plastic_strain_amplitude : array_like
        Half the plastic strain range, in m/m.
    cyclic_hardening_exponent : array_like
        n′ of the cyclic curve, dimensionless.

    Returns
    -------
    ndarray
        ΔWp, in MJ/m³.

    Examples
    --------
    >>> round(float(loop_energy(500, 0.003, 0.2)), 9)
    4.0
    """
    stress, strain, exponent = checked(
        stress_amplitude=stress_amplitude,
        plastic_strain_amplitude=plastic_strain_amplitude,
        cyclic_hardening_exponent=cyclic_hardening_exponent,
    )
    return 4 * stress * strain * masing_loop_share(exponent)


def _principal(name: str, values: Values, like: str) -> Array:
    array = check(name, values, like)
    if array.shape[-1:] != (3,):
        raise InputError(f"{name} has shape {array.shape}; its last axis must hold 3 principal values")
    return array


def strain_ratio(strains: Values) -> Array:
    """Return ρ = 2ε2/(ε1 − ε3), called Q in part of the text. Tension gives −2ν/(1 + ν), shear 0.

    Parameters
    ----------
    strains : array_like
        Three principal strains on the last axis, in m/m.

    Returns
    -------
    ndarray
        ρ, dimensionless.

    Examples
    --------
    >>> round(float(strain_ratio([0.002, -0.001, -0.001])), 3)
    -0.667
    """
    low, middle, high = np.moveaxis(np.sort(_principal("strains", strains, "strain")), -1, 0)
    require(high > low, "strains are all {:g}; the strain ratio needs ε1 > ε3", high)
    return 2 * middle / (high - low)


@dataclass(frozen=True, eq=False)
class Model(PaperModel):
    """The plastic strain energy criterion. Energy needs K′ and n′; life needs K and a.

    Parameters
    ----------
    cyclic_strength_coefficient : array_like, optional
        K′ of the cyclic curve, in MPa.
    cyclic_hardening_exponent : array_like, optional
        n′ of the cyclic curve, dimensionless.
    energy_coefficient : array_like, optional
        K of ΔWp = K·Nf^a, in MJ/m³.
    energy_exponent : array_like, optional
        a of ΔWp = K·Nf^a, dimensionless.
    """

    cyclic_strength_coefficient: Values = None
    cyclic_hardening_exponent: Values = None
    energy_coefficient: Values = None
    energy_exponent: Values = None

    @classmethod
    def _inputs(cls, material: Material) -> dict[str, Resolved]:
        if not all(material.resolve(key) for key in LIFE_KEYS):
            material.require(*CURVE_KEYS)
        return super()._inputs(material)

    def plastic_strain_range(self, stress_range: Values) -> Array:
        """Return Δεp on the loop's branch Δσ = k″·Δεp^n′ (Eq. 3; Eq. 14 in von Mises terms).

        k″ = 2^(1−n′)·K′ by Eq. 5, whose first exponent is printed as n′ − 1.

        Parameters
        ----------
        stress_range : array_like
            Δσ, maximum minus minimum stress, in MPa.

        Returns
        -------
        ndarray
            Δεp, in m/m.
        """
        coefficient, exponent = self._need(*CURVE_KEYS)
        (stress_range,) = checked(self, stress_range=stress_range)
        return cyclic_plastic_strain(stress_range, 2 ** (1 - exponent) * coefficient, exponent)

    def plastic_energy(self, stress_range: Values) -> Array:
        """Return ΔWp in MJ/m³ a cycle for a range in MPa (Eq. 7; Eq. 15 for a von Mises range).

        Parameters
        ----------
        stress_range : array_like
            Local Δσ, in MPa. From a nominal one, `mechanics.neuber` gives it.

        Returns
        -------
        ndarray
            ΔWp, in MJ/m³.

        Examples
        --------
        >>> round(float(Model(1777, 0.1328).plastic_energy(1050)), 4)  # Table II
        0.1655
        """
        strain_range = self.plastic_strain_range(stress_range)
        share = masing_loop_share(self.cyclic_hardening_exponent)
        return share * strain_range * np.asarray(stress_range, dtype=float)

    def life(self, plastic_energy: Values) -> Array:
        """Return Nf, the cycles to a first crack, from ΔWp = K·Nf^a (Eq. 1); `inf` for no plastic work.

        Parameters
        ----------
        plastic_energy : array_like
            ΔWp, plastic work per cycle, in MJ/m³.

        Returns
        -------
        ndarray
            Nf, in cycles.
        """
        coefficient, exponent = self._need(*LIFE_KEYS)
        (plastic_energy,) = checked(self, plastic_energy=plastic_energy)
        with np.errstate(divide="ignore", over="ignore"):
            return (plastic_energy / coefficient) ** (1 / exponent)

    def energy_per_cycle(self, cycles: Values) -> Array:
        """Return the ΔWp that gives a life of `cycles` (Eq. 1).

        Parameters
        ----------
        cycles : array_like
            Life, in cycles.

        Returns
        -------
        ndarray
            ΔWp, in MJ/m³.
        """
        coefficient, exponent = self._need(*LIFE_KEYS)
        (cycles,) = checked(self, cycles=cycles)
        require(cycles > 0, "cycles = {:g} is outside the allowed range (0, inf)", cycles)
        return coefficient * cycles**exponent

    def total_energy(self, cycles: Values) -> Array:
        """Return Wf = ΔWp·Nf = K·Nf^(a+1) in MJ/m³ (Eq. 8; Eq. 16 with the ΔWp of Eq. 15).

        Parameters
        ----------
        cycles : array_like
            Life, in cycles.

        Returns
        -------
        ndarray
            Wf, in MJ/m³.
        """
        return self.energy_per_cycle(cycles) * np.asarray(cycles, dtype=float)

    def multiaxial_energy(self, stress_ranges: Values) -> Array:
        """Return ΔWp for three signed principal stress ranges (Eq. 15 with the range of Eq. 12).

        Parameters
        ----------
        stress_ranges : array_like
            Three signed principal stress ranges on the last axis, in MPa.

        Returns
        -------
        ndarray
            ΔWp, in MJ/m³.
        """
        return self.plastic_energy(von_mises(_principal("stress_ranges", stress_ranges, "stress")))

    def plastic_strain_ranges(self, stress_ranges: Values) -> Array:
        """Return the principal plastic strain ranges (Eq. 9), along the deviator of Eq. 11.

        With Es of Eq. 10, 1/Es − 1/E is the plastic strain of Eq. 13 over the stress of Eq. 12.

        Parameters
        ----------
        stress_ranges : array_like
            Three signed principal stress ranges on the last axis, in MPa.

        Returns
        -------
        ndarray
            Three signed ranges on the last axis, in m/m.
        """
        stress_ranges = _principal("stress_ranges", stress_ranges, "stress")
        direction = deviator(stress_ranges)
        size = strain_intensity(direction)
        scale = self.plastic_strain_range(von_mises(stress_ranges)) / np.where(size > 0, size, 1)
        return per_component(scale) * direction
