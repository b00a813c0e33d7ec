"""G. Gasiak and G. Robak, "Fatigue life of constructional materials under bending with torsion for crack
propagation".

An edge crack crosses a rectangular bar under a fully reversed moment that both bends and twists it. Modes I
and III are merged into one ΔK for Forman's law. The fit of Eq. 8 is in `fatigue_lib.mechanics.curve_fit`.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fatigue_lib.inputs.estimates import TYPICAL
from fatigue_lib.mechanics.curve_fit import fit_growth_law
from fatigue_lib.mechanics.growth import Forman
from fatigue_lib.mechanics.life import crack_life
from fatigue_lib.numerics.arrays import Constants, checked
from fatigue_lib.papers._model import PaperModel
from fatigue_lib.quantities import Array, Values, check

__all__ = ["Bar", "Model", "fit_growth_law"]

STRESS_RATIO = -1.0
# The text gives no sizes. The first three were chosen to match Table 1; the last is its critical length.
GUESSED_SIZES = {"width": 8e-3, "height": 10e-3, "a0": 0.2e-3, "a_final": 3.55e-3}


def torsion_coefficient(aspect: Values) -> Array:
    """Return Saint-Venant's k2 in τmax = T/(k2·long·short²), for `aspect` = long/short ≥ 1.

    >>> round(float(torsion_coefficient(1)), 3)
    0.208
    """
    # With tanh = 1 − 2e²/(1 + e²) and sech = 2e/(1 + e²), both series converge as e^(−nπ/2).
    n = np.arange(1, 17, 2)
    e = np.exp(-np.pi / 2 * n * np.asarray(aspect)[..., None])
    odd_fifth_powers = 1.0045237627951396  # Σ 1/n⁵ over odd n = 31/32·ζ(5)
    tanh_sum = odd_fifth_powers - np.sum(2 * e**2 / (1 + e**2) / n**5, axis=-1)
    sech_sum = np.sum(2 * e / (1 + e**2) / n**2, axis=-1)
    return (1 - 192 / np.pi**5 * tanh_sum / aspect) / (3 * (1 - 8 / np.pi**2 * sech_sum))


def mode_i_factor(depth_ratio: Values) -> Array:
    """Return M_KI of Eq. 5 at a/h."""
    return 5 / np.sqrt(20 - 13 * depth_ratio - 7 * depth_ratio**2)


def mode_iii_factor(depth_ratio: Values, printed: bool = False) -> Array:
    """Return M_KIII of Eq. 5 at a/h, √(2h/(πa)·tan(πa/2h)), which tends to 1 for a vanishing crack.

    The text prints 2h/a for 2h/(πa), and so tends to √π.
    """
    angle = np.pi / 2 * depth_ratio
    return np.sqrt(np.tan(angle) / angle * (np.pi if printed else 1))


def equivalent_range(mode_i: Values, mode_ii: Values, mode_iii: Values, poisson_ratio: Values) -> Array:
    """Return ΔKeq in MPa·√m (Eq. 4; Eq. 5 is its case with no mode II)."""
    return np.sqrt(mode_i**2 + mode_ii**2 + mode_iii**2 / (1 - poisson_ratio))


@dataclass(frozen=True, eq=False)
class Bar(Constants):
    """The paper's specimen, as a geometry for `crack_life`. The load is a moment in N·m.

    Parameters
    ----------
    width : array_like
        b, the side along the crack's front, in m.
    height : array_like
        h, side of the bar that the crack crosses, in m.
    angle_deg : array_like
        α, angle of the moment: 0° bends, 90° twists, in degrees.
    poisson_ratio : array_like
        Poisson's ratio ν (μ in Karzov), dimensionless.
    printed_mode_iii : bool
        True keeps the mode III factor as it is printed.
    moment_factor : callable, optional
        Dimensionless factor on the moment as the crack softens the bar, from an array of sizes in m.
    """

    width: Values
    height: Values
    angle_deg: Values = 0.0
    poisson_ratio: Values = TYPICAL["poisson_ratio"]
    printed_mode_iii: bool = False
    moment_factor: Callable[[Array], Values] | None = None

    @property
    def limits(self) -> tuple[Values, Values]:
        """The crack sizes, in m, between which the formula holds."""
        return 0.0, self.height

    def bending_stress(self, a: Values, moment: Values) -> Array:
        """Return σg on the net section in MPa (Eq. 1).

        Parameters
        ----------
        a : array_like
            Crack size, in m.
        moment : array_like
            Resultant moment, in N·m.

        Returns
        -------
        ndarray
            σg, in MPa.
        """
        return 6e-6 * moment * np.cos(np.radians(self.angle_deg)) / (self.width * (self.height - a) ** 2)

    def torsion_stress(self, a: Values, moment: Values) -> Array:
        """Return τs on the net section in MPa (Eq. 2, squaring whichever side is the shorter).

        Parameters
        ----------
        a : array_like
            Crack size, in m.
        moment : array_like
            Resultant moment, in N·m.

        Returns
        -------
        ndarray
            τs, in MPa.
        """
        short, long = np.minimum(self.width, self.height - a), np.maximum(self.width, self.height - a)
        modulus = torsion_coefficient(long / short) * long * short**2
        return 1e-6 * moment * np.sin(np.radians(self.angle_deg)) / modulus

    def transverse_stress(self, a: Values, force: Values) -> Array:
        """Return τT in MPa for a force in N (Eq. 3). The paper finds it small and drops it.

        Parameters
        ----------
        a : array_like
            Crack size, in m.
        force : array_like
            Transverse force, in N.

        Returns
        -------
        ndarray
            τT, in MPa.
        """
        return 1e-6 * force / (self.width * (self.height - a))

    def net_stress(self, a: Values, load: Values) -> Array:
        """Return the von Mises stress of Eqs. 1 and 2 in MPa.

        Parameters
        ----------
        a : array_like
            Crack size, in m.
        load : array_like
            Resultant moment, in N·m.

        Returns
        -------
        ndarray
            Stress, in MPa.
        """
        moment = self._moment(a, load)
        return np.hypot(self.bending_stress(a, moment), np.sqrt(3) * self.torsion_stress(a, moment))

    def __call__(self, a: Values, load: Values) -> Array:
        """Return ΔKeq for a range of moment (Eq. 5).

        Parameters
        ----------
        a : array_like
            Crack size, in m.
        load : array_like
            Range of the resultant moment, in N·m.

        Returns
        -------
        ndarray
            ΔKeq, in MPa·√m.
        """
        a = np.asarray(a)
        moment, depth_ratio = self._moment(a, load), a / self.height
        opening = mode_i_factor(depth_ratio) * self.bending_stress(a, moment)
        tearing = mode_iii_factor(depth_ratio, self.printed_mode_iii) * self.torsion_stress(a, moment)
        return equivalent_range(opening, 0, tearing, self.poisson_ratio) * np.sqrt(np.pi * a)

    def _moment(self, a: Values, load: Values) -> Array:
        if self.moment_factor is None:
            return np.asarray(load)
        return load * check("moment_amplitude", self.moment_factor(a))


@dataclass(frozen=True, eq=False)
class Model(PaperModel):
    """Forman life of the bar. C gives m/cycle; the paper's C1 gives mm/cycle.

    Parameters
    ----------
    forman_coefficient : array_like
        C of Forman's law, for m/cycle with ΔK in MPa·√m.
    forman_exponent : array_like
        m of Forman's law, dimensionless.
    fracture_toughness : array_like
        Kc, in MPa·√m, at which a life ends.
    poisson_ratio : array_like
        Poisson's ratio ν (μ in Karzov), dimensionless.
    printed_mode_iii : bool
        True keeps the mode III factor as it is printed.
    """

    forman_coefficient: Values
    forman_exponent: Values
    fracture_toughness: Values
    poisson_ratio: Values = TYPICAL["poisson_ratio"]
    printed_mode_iii: bool = False

    @property
    def law(self) -> Forman:
        """Eq. 6, in m/cycle, as a law for `mechanics`."""
        return Forman(self.forman_coefficient, self.forman_exponent, self.fracture_toughness)

    def growth_rate(self, delta_k: Values, stress_ratio: Values = STRESS_RATIO) -> Array:
        """Return da/dN in m/cycle for the full range ΔK in MPa·√m (Eq. 6).

        Parameters
        ----------
        delta_k : array_like
            ΔK, the full range also below R = 0, in MPa·√m.
        stress_ratio : array_like
            R, minimum over maximum of the applied load, dimensionless and below 1.

        Returns
        -------
        ndarray
            da/dN, in m/cycle; `inf` from fracture on.
        """
        return self.law(*checked(self, delta_k=delta_k, stress_ratio=stress_ratio))

    def life(
        self,
        moment_amplitude: Values,
        angle_deg: Values,
        width: Values,
        height: Values,
        a0: Values,
        a_final: Values,
    ) -> Array:
        """Return the cycles from `a0` to `a_final`, or to fracture if that comes first (Eq. 7).

        Parameters
        ----------
        moment_amplitude : array_like or callable
            Amplitude of the resultant moment in N·m, or a function that gives it from an array of crack
            sizes.
        angle_deg : array_like
            α, angle of the moment: 0° bends, 90° twists, in degrees.
        width : array_like
            b, the side along the crack's front, in m.
        height : array_like
            h, side of the bar that the crack crosses, in m.
        a0 : array_like
            Initial crack size, in m.
        a_final : array_like
            Final crack size, in m.

        Returns
        -------
        ndarray
            Life, in cycles. Yield of the net section is not checked; `mechanics.crack_end` does that.
        """
        factor, moment = None, moment_amplitude
        if callable(moment_amplitude):
            factor, moment = moment_amplitude, 1.0
        bar = Bar(width, height, angle_deg, self.poisson_ratio, self.printed_mode_iii, factor)
        (moment,) = checked(self, bar, moment_amplitude=moment)
        return crack_life(self.law, bar, 2 * moment, a0, a_final, STRESS_RATIO)
