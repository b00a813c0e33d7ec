"""G. Khazhinsky, "Mechanics of small cracks in estimation of endurance limits".

At the endurance limit a grain-sized crack just stops growing. Its radius belongs to the steel, not to the
load, so equating its driving force in two load cases gives the ratio of their limits.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fatigue_lib.errors import one_of
from fatigue_lib.inputs.estimates import TYPICAL
from fatigue_lib.numerics.arrays import checked
from fatigue_lib.numerics.roots import root
from fatigue_lib.papers._model import PaperModel
from fatigue_lib.quantities import Array, Values

__all__ = ["LOADINGS", "Model"]

LOADINGS = ("axial", "bending", "torsion_tube", "torsion_solid")
BENDING_FACTORS = {"round": 1.7, "rectangular": 1.5}


class LoadCase(NamedTuple):
    """How a load case scales the terms of Eq. 3."""

    elastic: Values  # factor on the elastic work
    plastic: Values  # factor on the plastic work
    flow: Values  # stress that drives plastic flow, over the nominal stress


@dataclass(frozen=True, eq=False)
class Model(PaperModel):
    """Endurance limits from the one in tension–compression. The defaults are the paper's averages.

    Parameters
    ----------
    axial_fatigue_limit : array_like
        Smooth fatigue limit σ₋₁ or σw0, amplitude at R = −1, in MPa.
    microplastic_ratio : array_like
        α₋₁, plastic over elastic strain at the fatigue limit, dimensionless.
    stress_exponent : array_like
        n, stress exponent of the cyclic curve, dimensionless.
    threshold_opening : array_like
        u₀th, open share of an R = 0 cycle at threshold, dimensionless.
    poisson_ratio : array_like
        Poisson's ratio ν (μ in Karzov), dimensionless.
    bending_factor : array_like
        q, plastic over elastic bending moment, dimensionless.
    torsion_factor : array_like
        q, plastic over elastic torque, dimensionless.
    """

    axial_fatigue_limit: Values
    microplastic_ratio: Values = TYPICAL["microplastic_ratio"]
    stress_exponent: Values = TYPICAL["stress_exponent"]
    threshold_opening: Values = TYPICAL["threshold_opening"]
    poisson_ratio: Values = TYPICAL["poisson_ratio"]
    bending_factor: Values = BENDING_FACTORS["round"]
    torsion_factor: Values = 4 / 3

    def relative_strain(self, stress_amplitude: Values) -> Array:
        """Return the total strain amplitude over the elastic strain at the limit, σ₋₁/E (Eq. 1).

        Parameters
        ----------
        stress_amplitude : array_like
            Half the stress range, in MPa.

        Returns
        -------
        ndarray
            Strain over σ₋₁/E, dimensionless.
        """
        (stress_amplitude,) = checked(self, stress_amplitude=stress_amplitude)
        ratio = stress_amplitude / self.axial_fatigue_limit
        return ratio + self.microplastic_ratio * ratio**self.stress_exponent

    def effective_k_range(
        self, stress_amplitude: Values, a0: Values, loading: str = "axial", stress_ratio: Values = -1
    ) -> Array:
        """Return ΔKjef in MPa·√m for a crack of radius `a0` in m (Eq. 2; in full, Eqs. 3, 6 and 8).

        The crack stops where this equals the critical threshold ΔKthc (Eq. 4).

        Parameters
        ----------
        stress_amplitude : array_like
            Half the stress range, in MPa.
        a0 : array_like
            Initial crack size, in m.
        loading : str
            One of `LOADINGS`.
        stress_ratio : array_like
            R, minimum over maximum of the applied load, dimensionless and below 1.

        Returns
        -------
        ndarray
            ΔKjef, in MPa·√m.
        """
        stress, a0, stress_ratio = checked(
            self, stress_amplitude=stress_amplitude, a0=a0, stress_ratio=stress_ratio
        )
        work = self._work(stress / self.axial_fatigue_limit, loading, stress_ratio)
        return 2 * self.axial_fatigue_limit * np.sqrt(work * np.pi * a0)

    def endurance_limit(self, loading: str, stress_ratio: Values = -1) -> Array:
        """Return the nominal stress amplitude in MPa at the endurance limit; a shear stress in torsion.

        Eq. 4 holds with one crack radius in every load case, so the work of Eq. 3 equals that in
        tension–compression. This one balance is Eq. 5 (axial, R = 0), Eq. 7 (bending), Eq. 9 (tube),
        Eq. 10 (tube, R = 0) and Eq. 11 (solid torsion). R other than −1 and 0 is our extension.

        Parameters
        ----------
        loading : str
            One of `LOADINGS`.
        stress_ratio : array_like
            R, minimum over maximum of the applied load, dimensionless and below 1.

        Returns
        -------
        ndarray
            Amplitude, in MPa. Its peak is not checked against the strength. In torsion R and 1/R give the
            same.

        Examples
        --------
        >>> round(float(Model(100, microplastic_ratio=0.2).endurance_limit("bending")))  # Table 1: 1.42
        142
        """
        (stress_ratio,) = checked(self, stress_ratio=stress_ratio)
        threshold = self._work(1.0, "axial", -1.0)

        def excess(ratio: Array, model: Model, stress_ratio: Array, threshold: Array) -> Array:
            with np.errstate(over="ignore"):
                return np.log(model._work(ratio, loading, stress_ratio) / threshold)

        # No load case comes near the lower end; at the upper one the elastic work alone is too large.
        high = 2 * np.sqrt(threshold) / self._opening(stress_ratio)
        low = 1e-6 * self.threshold_opening
        return self.axial_fatigue_limit * root(excess, low, high, self, stress_ratio, threshold)

    def _opening(self, stress_ratio: Values) -> Array:
        """Return u_th = u₀th/(1 − R), the open share of the cycle (under Eq. 2). The cap at 1 is ours."""
        return np.minimum(self.threshold_opening / (1 - stress_ratio), 1)

    def _load_case(self, loading: str) -> LoadCase:
        return {
            "axial": LoadCase(1, 1, 1),  # Eq. 3
            "bending": LoadCase(1, 1, 1 / self.bending_factor),  # Eq. 6, less a stray ½ that Eq. 7 lacks
            "torsion_tube": LoadCase(1 + self.poisson_ratio, 1.5, np.sqrt(3)),  # Eq. 8
            "torsion_solid": LoadCase(1 + self.poisson_ratio, 1.5, np.sqrt(3) / self.torsion_factor),
        }[one_of("loading", loading, LOADINGS)]

    def _work(self, ratio: Values, loading: str, stress_ratio: Values) -> Array:
        """Return E·(u²·ΔWe + ΔWp)/(2σ₋₁)² at an amplitude of `ratio`·σ₋₁: the bracket of Eq. 3."""
        case, n = self._load_case(loading), self.stress_exponent
        if loading in ("torsion_tube", "torsion_solid"):
            # The sense of a twist is arbitrary, so R and 1/R are one load.
            stress_ratio = np.maximum(stress_ratio, 1 / np.minimum(stress_ratio, -1))
        elastic = case.elastic * self._opening(stress_ratio) ** 2 / 2
        plastic = case.plastic * self.microplastic_ratio / (1 + 1 / n) * (case.flow * ratio) ** (n - 1)
        return ratio**2 * (elastic + plastic)
