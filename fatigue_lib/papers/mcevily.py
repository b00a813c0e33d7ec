"""A. J. McEvily, M. Endo and S. Ishihara, "The influence of biaxial stress on the fatigue behavior of
defect-containing steels".

A defect is a crack of depth a0 with no closure. Closure builds over the new growth λ = a − a0, so a crack
may start and then arrest. The paper's loading is in phase and fully reversed (R = −1).

The rest is our extension. At another R, Eq. 5 keeps its Kmin and r_e stays. F is taken at the peak that opens
the crack, and never below the amplitude, so compression does no harm. A residual stress shifts the mean; a
compressive one relaxes as far as the cycle's trough would yield. The crack breaks when the Kmax of Eq. 3
reaches the toughness. The searches and integrals are in `_arrest`.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fatigue_lib.errors import MissingKeysError
from fatigue_lib.inputs.estimates import TYPICAL
from fatigue_lib.inputs.material import Material, Resolved
from fatigue_lib.mechanics.life import require_growth
from fatigue_lib.mechanics.spectra import Classes
from fatigue_lib.mechanics.spectrum_growth import TOLERANCE
from fatigue_lib.mechanics.stress import mises_factor
from fatigue_lib.numerics.arrays import checked
from fatigue_lib.papers._model import PaperModel
from fatigue_lib.quantities import Array, Values, check, require

from . import _arrest

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["Model", "crack_depth", "murakami_limit"]

KNEE = 1e6  # cycles by which a steel above its smooth limit must be expected to fail


def crack_depth(sqrt_area: Values) -> Array:
    """Return a0 = √(2/π)·√area, the radius of the semicircle with a defect's area (Section 3).

    Parameters
    ----------
    sqrt_area : array_like
        √area, root of a defect's projected area, in m.

    Returns
    -------
    ndarray
        a0, in m.
    """
    return np.sqrt(2 / np.pi) * check("sqrt_area", sqrt_area)


def plasticity_factor(stress_amplitude: Values, yield_strength: Values) -> Array:
    """Return F, by which yielding at the tip lengthens the crack (Eq. 7; Eq. 4 with the biaxial yield).

    >>> round(float(plasticity_factor(200.0, 300.0)), 6)  # sec 60° = 2
    1.5
    """
    return (1 / np.cos(np.pi / 2 * stress_amplitude / yield_strength) + 1) / 2


def murakami_limit(
    vickers_hardness: Values, sqrt_area: Values, biaxiality: Values = 0, stress_ratio: Values = -1
) -> Array:
    """Return Murakami's estimate of the fatigue limit with a surface defect, to set beside the model's.

    σ1 − 0.18·σ2 = 1.43·(HV + 120)/√area^(1/6) · ((1 − R)/2)^(0.226 + HV/10⁴), with √area in µm. It was
    drawn from defects up to about 1 mm, and knows neither yield nor the smooth limit.

    Parameters
    ----------
    vickers_hardness : array_like
        Vickers hardness, in HV.
    sqrt_area : array_like
        √area, root of a defect's projected area, in m.
    biaxiality : array_like
        σ2/σ1, dimensionless: 0 in tension, −1 in torsion.
    stress_ratio : array_like
        R, minimum over maximum of the applied load, dimensionless and below 1.

    Returns
    -------
    ndarray
        Amplitude of σ1, in MPa.

    Examples
    --------
    >>> round(float(murakami_limit(280, 64e-6)))  # 1.43 × 400 / 2
    286
    """
    hardness, size, biaxiality, ratio = checked(
        vickers_hardness=vickers_hardness,
        sqrt_area=sqrt_area,
        biaxiality=biaxiality,
        stress_ratio=stress_ratio,
    )
    reversed_limit = 1.43 * (hardness + 120) / (1e6 * size) ** (1 / 6) / (1 - 0.18 * biaxiality)
    return reversed_limit * (1 / _crest(1, (1 + ratio) / (1 - ratio), biaxiality)) ** (0.226 + hardness / 1e4)


def _crest(amplitude: Values, mean: Values, biaxiality: Values) -> Array:
    """Return the largest opening stress. It is σ2's if that is higher, so in torsion R and 1/R are alike."""
    return np.maximum(mean + amplitude, np.where(biaxiality < 0, biaxiality * (mean - amplitude), -np.inf))


class Cycle(NamedTuple):
    """A stress cycle as the crack feels it. Times `k_per_stress`, `span` is ΔK and `crest` is Kmax."""

    span: Array  # 2σa·√F
    crest: Array  # σmax·√F
    tip: Array  # the term of Eq. 3 that does not grow with the crack


class Loading(NamedTuple):
    """All of a load but its amplitude."""

    mean: Array  # mean over amplitude, (1 + R)/(1 − R)
    crest: Array  # largest opening stress over amplitude
    biaxiality: Array
    residual: Array
    strength: Array  # the biaxial yield stress
    tip: Array
    scale: Values = 1.0  # of a spectrum
    depth: Values = np.inf  # of the layer that holds the residual stress, under a spectrum

    def relaxed(self, trough: Values) -> Array:
        """Return the residual stress that is left once an applied `trough` has yielded the rest away."""
        return np.maximum(self.residual, -self.strength - trough)

    def of_class(self, stress_range: Array, mean: Array) -> Cycle:
        """Return the cycle of a spectrum's class, whose mean takes the place of R."""
        span = self.scale * stress_range
        crest = _crest(span / 2, self.scale * mean, self.biaxiality) + self.residual
        return self._with_plasticity(Cycle(span, crest, self.tip))

    def elastic(self, amplitude: Values) -> Cycle:
        residual = self.relaxed((self.mean - 1) * amplitude)
        return Cycle(2 * amplitude, self.crest * amplitude + residual, self.tip)

    def factor(self, elastic: Cycle) -> Array:
        peak = np.maximum(elastic.crest, elastic.span / 2)
        return plasticity_factor(np.minimum(peak / self.strength, 1), 1)

    def cycle(self, amplitude: Values) -> Cycle:
        return self._with_plasticity(self.elastic(amplitude))

    def _with_plasticity(self, elastic: Cycle) -> Cycle:
        root = np.sqrt(self.factor(elastic))
        return Cycle(root * elastic.span, root * elastic.crest, self.tip)

    def yield_scale(self, crest: Values, trough: Values) -> Array:
        """Return the factor at which applied stresses between `trough` and `crest` yield either way."""
        in_tension = (self.strength - np.maximum(self.residual, 0)) / np.maximum(crest, 1e-30)
        in_compression = self.strength / np.maximum(-trough, 1e-30)
        return np.minimum(in_tension, in_compression).clip(0)

    def yield_amplitude(self) -> Array:
        return self.yield_scale(self.crest, self.mean - 1)


@dataclass(frozen=True, eq=False)
class Model(PaperModel):
    """Fatigue limit and life of a steel with a defect.

    Parameters
    ----------
    yield_strength : array_like
        Yield strength σY (σT in Karzov), in MPa.
    axial_fatigue_limit : array_like
        Smooth fatigue limit σ₋₁ or σw0, amplitude at R = −1, in MPa.
    effective_threshold : array_like
        ΔKeffth, closure-free threshold, in MPa·√m.
    max_opening_k : array_like
        Kopmax, opening level of a long crack, in MPa·√m.
    closure_rate : array_like
        k, rate at which closure builds, in 1/m.
    mcevily_coefficient : array_like
        A of Eq. 1, for m/cycle with ΔK in MPa·√m.
    shape_factor : array_like
        Y, geometry factor of a crack, dimensionless.
    fracture_toughness : array_like, optional
        Kc, in MPa·√m, at which a life ends.
    """

    yield_strength: Values
    axial_fatigue_limit: Values
    effective_threshold: Values
    max_opening_k: Values
    closure_rate: Values
    mcevily_coefficient: Values = TYPICAL["mcevily_coefficient"]
    shape_factor: Values = 0.73  # a semicircular surface crack
    fracture_toughness: Values = None

    def __post_init__(self) -> None:
        super().__post_init__()
        limit, strength = self.axial_fatigue_limit, self.yield_strength
        message = "axial_fatigue_limit = {:g} MPa is outside the allowed range (0, yield_strength = {:g}) MPa"
        require(limit < strength, message, limit, strength)

    @classmethod
    def _inputs(cls, material: Material) -> dict[str, Resolved]:
        found = super()._inputs(material)
        limit = found["axial_fatigue_limit"].value
        if "axial_fatigue_limit" not in material and np.any(limit >= found["yield_strength"].value):
            raise MissingKeysError(
                f"the card of {material.name} lacks axial_fatigue_limit, and its estimate of "
                f"{np.max(limit):g} MPa is not below yield_strength"
            )
        return found

    # The equations.

    def _k_per_stress(self, a: Values, tip: Array) -> Array:
        """Eq. 3 over Δσ·√F."""
        return tip + self.shape_factor * np.sqrt(np.pi) * np.sqrt(a)

    def _rate(self, a: Array, a0: Array, cycle: Cycle) -> Array:
        """Eq. 2, with the closure of Eq. 5. A crack whose Kmin is above Kopmax never closes."""
        k = self._k_per_stress(a, cycle.tip)
        k_min = (cycle.crest - cycle.span) * k
        closure = (1 - np.exp(self.closure_rate * (a0 - a))) * np.maximum(self.max_opening_k - k_min, 0)
        return self._law(cycle.span * k - closure)

    def _law(self, effective_range: Array) -> Array:
        """Eq. 1."""
        return self.mcevily_coefficient * np.maximum(effective_range - self.effective_threshold, 0) ** 2

    def _utilisation(self, k_lambda: Values, a0: Array, cycle: Cycle) -> Array:
        """Return the load over its threshold, after a growth of kλ (Eq. 9)."""
        a = a0 + k_lambda / self.closure_rate
        return self._k_per_stress(a, cycle.tip) * self._severity(k_lambda, cycle)

    def _severity(self, k_lambda: Values, cycle: Cycle) -> Array:
        """Return Δσ·√F over the ΔK at threshold: Eq. 10's second line (its first misprints a sign)."""
        built = 1 - np.exp(-k_lambda)
        threshold = self.effective_threshold + built * self.max_opening_k
        closing = (cycle.span + built * (cycle.crest - cycle.span)) / threshold
        return np.minimum(closing, cycle.span / self.effective_threshold)

    def _critical_size(self, cycle: Cycle) -> Array:
        """Return the size at which Kmax reaches the toughness; `inf` without one."""
        toughness = np.inf if self.fracture_toughness is None else self.fracture_toughness
        return self._size(toughness, cycle.crest, cycle.tip)

    def _open_size(self, cycle: Cycle) -> Array:
        """Return the size from which Kmin is above Kopmax."""
        return self._size(self.max_opening_k + 1e-12, cycle.crest - cycle.span, cycle.tip)

    def _size(self, k: Values, stress: Array, tip: Array) -> Array:
        """Eq. 3, solved for a."""
        return (np.maximum(k / np.maximum(stress, 1e-30) - tip, 0) / self.shape_factor) ** 2 / np.pi

    @property
    def intrinsic_length(self) -> Array:
        """r_e in m: the crack size that is at threshold at the smooth fatigue limit (Eq. 6)."""
        limit = self.axial_fatigue_limit
        span = 2 * limit * np.sqrt(plasticity_factor(limit, self.yield_strength))
        return (self.effective_threshold / (span * (np.sqrt(2) + self.shape_factor))) ** 2 / np.pi

    def biaxial_yield(self, biaxiality: Values = 0) -> Array:
        """Return σ1 at von Mises yield, where F has its pole and the model ends (Eq. 4).

        Parameters
        ----------
        biaxiality : array_like
            σ2/σ1, dimensionless: 0 in tension, −1 in torsion.

        Returns
        -------
        ndarray
            Stress, in MPa.
        """
        (biaxiality,) = checked(self, biaxiality=biaxiality)
        return self.yield_strength / mises_factor(biaxiality)

    # What follows from them.

    def yield_amplitude(
        self, biaxiality: Values = 0, stress_ratio: Values = -1, residual_stress: Values = 0
    ) -> Array:
        """Return the amplitude at which either peak of the cycle yields, and the model ends.

        Parameters
        ----------
        biaxiality : array_like
            σ2/σ1, dimensionless: 0 in tension, −1 in torsion.
        stress_ratio : array_like
            R, minimum over maximum of the applied load, dimensionless and below 1.
        residual_stress : array_like
            Residual stress that adds to the mean of σ1, in MPa; tension is positive.

        Returns
        -------
        ndarray
            Amplitude of σ1, in MPa; 0 if a tensile residual stress alone yields.
        """
        return self._loading(biaxiality, stress_ratio, residual_stress)[0].yield_amplitude()

    def smooth_limit(
        self, biaxiality: Values = 0, stress_ratio: Values = -1, residual_stress: Values = 0
    ) -> Array:
        """Return the fatigue limit without a defect (Eq. 8, whose right side is ΔKeffth by Eq. 6).

        A tensile mean stress acts only through F, and a compressive one has no effect short of yield.

        Parameters
        ----------
        biaxiality : array_like
            σ2/σ1, dimensionless: 0 in tension, −1 in torsion.
        stress_ratio : array_like
            R, minimum over maximum of the applied load, dimensionless and below 1.
        residual_stress : array_like
            Residual stress that adds to the mean of σ1, in MPa; tension is positive.

        Returns
        -------
        ndarray
            Amplitude of σ1, in MPa.
        """
        (loading,) = self._loading(biaxiality, stress_ratio, residual_stress)
        return _arrest.threshold_amplitude(self, 0.0, self.intrinsic_length, loading)

    def defect_limit(
        self, a0: Values, biaxiality: Values = 0, stress_ratio: Values = -1, residual_stress: Values = 0
    ) -> Array:
        """Return the largest stress at which the defect's crack arrests, unbroken (Eqs. 9 and 10).

        Parameters
        ----------
        a0 : array_like
            Initial crack size, in m.
        biaxiality : array_like
            σ2/σ1, dimensionless: 0 in tension, −1 in torsion.
        stress_ratio : array_like
            R, minimum over maximum of the applied load, dimensionless and below 1.
        residual_stress : array_like
            Residual stress that adds to the mean of σ1, in MPa; tension is positive.

        Returns
        -------
        ndarray
            Amplitude of σ1, in MPa; `yield_amplitude` if compression keeps the crack shut up to there.
        """
        loading, a0 = self._loading(biaxiality, stress_ratio, residual_stress, a0=a0)
        return _arrest.limit(self, a0, loading)

    def fatigue_limit(
        self, a0: Values, biaxiality: Values = 0, stress_ratio: Values = -1, residual_stress: Values = 0
    ) -> Array:
        """Return the defect's limit, or the smooth material's where that is lower (Section 4.1).

        Parameters
        ----------
        a0 : array_like
            Initial crack size, in m.
        biaxiality : array_like
            σ2/σ1, dimensionless: 0 in tension, −1 in torsion.
        stress_ratio : array_like
            R, minimum over maximum of the applied load, dimensionless and below 1.
        residual_stress : array_like
            Residual stress that adds to the mean of σ1, in MPa; tension is positive.

        Returns
        -------
        ndarray
            Amplitude of σ1, in MPa.
        """
        load = (biaxiality, stress_ratio, residual_stress)
        return np.minimum(self.defect_limit(a0, *load), self.smooth_limit(*load))

    def arrest_length(
        self, a0: Values, biaxiality: Values = 0, stress_ratio: Values = -1, residual_stress: Values = 0
    ) -> Array:
        """Return the growth that is hardest to pass, where the crack stops when loaded at `defect_limit`.

        Parameters
        ----------
        a0 : array_like
            Initial crack size, in m.
        biaxiality : array_like
            σ2/σ1, dimensionless: 0 in tension, −1 in torsion.
        stress_ratio : array_like
            R, minimum over maximum of the applied load, dimensionless and below 1.
        residual_stress : array_like
            Residual stress that adds to the mean of σ1, in MPa; tension is positive.

        Returns
        -------
        ndarray
            λ, in m.
        """
        loading, a0 = self._loading(biaxiality, stress_ratio, residual_stress, a0=a0)
        return _arrest.arrest(self, a0, loading)[1]

    def threshold_stress(
        self,
        crack_length: Values,
        a0: Values,
        biaxiality: Values = 0,
        stress_ratio: Values = -1,
        residual_stress: Values = 0,
    ) -> Array:
        """Return the stress that just moves a crack grown from `a0` to `crack_length` (Eq. 10).

        Parameters
        ----------
        crack_length : array_like
            Crack size a; half the length of a centre crack, in m.
        a0 : array_like
            Initial crack size, in m.
        biaxiality : array_like
            σ2/σ1, dimensionless: 0 in tension, −1 in torsion.
        stress_ratio : array_like
            R, minimum over maximum of the applied load, dimensionless and below 1.
        residual_stress : array_like
            Residual stress that adds to the mean of σ1, in MPa; tension is positive.

        Returns
        -------
        ndarray
            Amplitude of σ1, in MPa; at most `yield_amplitude`.
        """
        loading, a, a0 = self._loading(
            biaxiality, stress_ratio, residual_stress, crack_length=crack_length, a0=a0
        )
        require_growth(a0, a)
        return _arrest.threshold_amplitude(self, self.closure_rate * (a - a0), a0, loading)

    def growth_rate(
        self,
        stress_amplitude: Values,
        crack_length: Values,
        a0: Values,
        biaxiality: Values = 0,
        stress_ratio: Values = -1,
        residual_stress: Values = 0,
    ) -> Array:
        """Return the growth rate of a crack grown from `a0` to `crack_length` (Eqs. 2, 3 and 5).

        Parameters
        ----------
        stress_amplitude : array_like
            Half the stress range, in MPa.
        crack_length : array_like
            Crack size a; half the length of a centre crack, in m.
        a0 : array_like
            Initial crack size, in m.
        biaxiality : array_like
            σ2/σ1, dimensionless: 0 in tension, −1 in torsion.
        stress_ratio : array_like
            R, minimum over maximum of the applied load, dimensionless and below 1.
        residual_stress : array_like
            Residual stress that adds to the mean of σ1, in MPa; tension is positive.

        Returns
        -------
        ndarray
            da/dN, in m/cycle; 0 below threshold.
        """
        loading, stress, a, a0 = self._loading(
            biaxiality,
            stress_ratio,
            residual_stress,
            stress_amplitude=stress_amplitude,
            crack_length=crack_length,
            a0=a0,
        )
        require_growth(a0, a)
        return self._rate(a, a0, _below_yield(loading, stress))

    def long_crack_rate(self, delta_k: Values, stress_ratio: Values = -1) -> Array:
        """Return the growth rate once closure is complete (Eq. 1 with ΔKeff = Kmax − Kopmax, at most ΔK).

        Parameters
        ----------
        delta_k : array_like
            ΔK, the full range also below R = 0, in MPa·√m.
        stress_ratio : array_like
            R, minimum over maximum of the applied load, dimensionless and below 1.

        Returns
        -------
        ndarray
            da/dN, in m/cycle; 0 below threshold.
        """
        return self._long_crack(*checked(self, delta_k=delta_k, stress_ratio=stress_ratio))

    def final_size(
        self,
        stress_amplitude: Values,
        stress_ratio: Values = -1,
        a_final: Values = 5e-3,
        residual_stress: Values = 0,
        biaxiality: Values = 0,
    ) -> Array:
        """Return the size at which a life ends: `a_final`, or the smaller one at which the crack breaks.

        Kmax is that of Eq. 3, with F, so the crack breaks somewhat earlier than an elastic one would.

        Parameters
        ----------
        stress_amplitude : array_like
            Half the stress range, in MPa.
        stress_ratio : array_like
            R, minimum over maximum of the applied load, dimensionless and below 1.
        a_final : array_like
            Final crack size, in m.
        residual_stress : array_like
            Residual stress that adds to the mean of σ1, in MPa; tension is positive.
        biaxiality : array_like
            σ2/σ1, dimensionless: 0 in tension, −1 in torsion.

        Returns
        -------
        ndarray
            Crack depth, in m.
        """
        loading, stress, a_final = self._loading(
            biaxiality, stress_ratio, residual_stress, stress_amplitude=stress_amplitude, a_final=a_final
        )
        return np.minimum(a_final, self._critical_size(_below_yield(loading, stress)))

    def life(
        self,
        stress_amplitude: Values,
        a0: Values,
        biaxiality: Values = 0,
        a_final: Values = 5e-3,
        stress_ratio: Values = -1,
        residual_stress: Values = 0,
    ) -> Array:
        """Return the cycles that grow the defect's crack to `final_size` (Section 4.2).

        Compare the stress with `fatigue_limit` too: above `smooth_limit` the steel fails even if a harmless
        defect's crack arrests, and the paper gives no life for that.

        Parameters
        ----------
        stress_amplitude : array_like
            Half the stress range, in MPa.
        a0 : array_like
            Initial crack size, in m.
        biaxiality : array_like
            σ2/σ1, dimensionless: 0 in tension, −1 in torsion.
        a_final : array_like
            Final crack size, in m.
        stress_ratio : array_like
            R, minimum over maximum of the applied load, dimensionless and below 1.
        residual_stress : array_like
            Residual stress that adds to the mean of σ1, in MPa; tension is positive.

        Returns
        -------
        ndarray
            Life, in cycles; `inf` where the crack arrests, 0 where it breaks in the first cycle.
        """
        loading, stress, a0, a_final = self._loading(
            biaxiality,
            stress_ratio,
            residual_stress,
            stress_amplitude=stress_amplitude,
            a0=a0,
            a_final=a_final,
        )
        require_growth(a0, a_final)
        return _arrest.life(self, a0, a_final, _below_yield(loading, stress))

    def allowable_defect(
        self,
        stress_amplitude: Values,
        biaxiality: Values = 0,
        stress_ratio: Values = -1,
        cycles: Values = np.inf,
        residual_stress: Values = 0,
        a_final: Values = 5e-3,
    ) -> Array:
        """Return the largest defect that lasts `cycles`, with no safety factor.

        Above `smooth_limit` even a sound steel fails, at a life that the model does not give. There no defect
        is allowed for a million cycles or more; for fewer, the answer holds for the defect's crack alone.

        Parameters
        ----------
        stress_amplitude : array_like
            Half the stress range, in MPa.
        biaxiality : array_like
            σ2/σ1, dimensionless: 0 in tension, −1 in torsion.
        stress_ratio : array_like
            R, minimum over maximum of the applied load, dimensionless and below 1.
        cycles : array_like
            Life, in cycles.
        residual_stress : array_like
            Residual stress that adds to the mean of σ1, in MPa; tension is positive.
        a_final : array_like
            Final crack size, in m.

        Returns
        -------
        ndarray
            a0, in m: at most `final_size`, and 0 if no defect lasts.
        """
        loading, stress, cycles, a_final = self._loading(
            biaxiality,
            stress_ratio,
            residual_stress,
            stress_amplitude=stress_amplitude,
            required_life=check("cycles", cycles, "required_life"),
            a_final=a_final,
        )
        cycle = _below_yield(loading, stress)
        sound = self._utilisation(0.0, self.intrinsic_length, cycle) <= 1 + _arrest.AT_THE_LIMIT
        return _arrest.largest_defect(self, a_final, cycle, cycles) * (sound | (cycles < KNEE))

    @property
    def law(self) -> _arrest.LongCrack:
        """`long_crack_rate` in m/cycle as a law for `mechanics`, with the model's toughness."""
        return _arrest.LongCrack(self, self.fracture_toughness)

    def spectrum_life(
        self,
        spectrum: Any,
        a0: Values,
        biaxiality: Values = 0,
        a_final: Values = 5e-3,
        residual_stress: Values = 0,
        scale: Values = 1,
        residual_depth: Values = None,
    ) -> Array:
        """Return the repeats of a spectrum of σ1 that grow the defect's crack to `a_final` or to fracture.

        The classes' growth is summed, each with its own R and F, and their order is ignored. Fracture is
        judged at the peak. A class that yields is refused. As in `life`, the smooth limit is not checked.

        Parameters
        ----------
        spectrum : DataFrame
            One repeat: `stress_range` and `mean_stress` in MPa and `count` in cycles, as from `count_cycles`.
        a0 : array_like
            Initial crack size, in m.
        biaxiality : array_like
            σ2/σ1, dimensionless: 0 in tension, −1 in torsion.
        a_final : array_like
            Final crack size, in m.
        residual_stress : array_like
            Residual stress that adds to the mean of σ1, in MPa; tension is positive.
        scale : array_like
            Factor on every stress of the spectrum, dimensionless.
        residual_depth : array_like, optional
            Depth of the layer that holds the residual stress, in m. Without it, the whole section does.

        Returns
        -------
        ndarray
            Life, in repeats; `inf` where the crack arrests, 0 where it breaks at once.
        """
        case = self._repeated(spectrum, a0, biaxiality, a_final, residual_stress, scale, residual_depth)
        return _arrest.life(*_spectrum_below_yield(*case), TOLERANCE)

    def growth_shares(
        self,
        spectrum: Any,
        a0: Values,
        biaxiality: Values = 0,
        a_final: Values = 5e-3,
        residual_stress: Values = 0,
        residual_depth: Values = None,
    ) -> "DataFrame":
        """Return each class's share of a repeat's growth, averaged over the life of one defect.

        Parameters
        ----------
        spectrum : DataFrame
            One repeat: `stress_range` and `mean_stress` in MPa and `count` in cycles, as from `count_cycles`.
        a0 : array_like
            Initial crack size, in m.
        biaxiality : array_like
            σ2/σ1, dimensionless: 0 in tension, −1 in torsion.
        a_final : array_like
            Final crack size, in m.
        residual_stress : array_like
            Residual stress that adds to the mean of σ1, in MPa; tension is positive.
        residual_depth : array_like, optional
            Depth of the layer that holds the residual stress, in m. Without it, the whole section does.

        Returns
        -------
        DataFrame
            The classes in MPa and cycles, with a column `share`, as from `mechanics.growth_shares`.
        """
        case = self._repeated(spectrum, a0, biaxiality, a_final, residual_stress, 1, residual_depth)
        return _arrest.shares(*_spectrum_below_yield(*case))

    def _repeated(
        self,
        spectrum: Any,
        a0: Values,
        biaxiality: Values,
        a_final: Values,
        residual_stress: Values,
        scale: Values,
        residual_depth: Values,
    ) -> tuple[_arrest.Repeated, Array, Array, Loading]:
        loading, a0, a_final = self._loading(biaxiality, -1, residual_stress, a0=a0, a_final=a_final)
        require_growth(a0, a_final)
        depth = np.inf if residual_depth is None else check("residual_depth", residual_depth)
        loading = loading._replace(scale=check("scale", scale, "load_range"), depth=depth)
        return _arrest.Repeated(self, Classes.of(spectrum)), a0, a_final, loading

    def _long_crack(self, delta_k: Values, stress_ratio: Values) -> Array:
        return self._law(np.minimum(delta_k / (1 - stress_ratio) - self.max_opening_k, delta_k))

    def _loading(
        self, biaxiality: Values, stress_ratio: Values, residual_stress: Values, **others: Values
    ) -> list[Any]:
        """Check a method's arguments; return the Loading, then `others`."""
        *rest, biaxiality, ratio, residual = checked(
            self, **others, biaxiality=biaxiality, stress_ratio=stress_ratio, residual_stress=residual_stress
        )
        mean, strength = (1 + ratio) / (1 - ratio), self.yield_strength / mises_factor(biaxiality)
        tip = (1 - biaxiality) * np.sqrt(2 * np.pi * self.intrinsic_length)
        return [Loading(mean, _crest(1, mean, biaxiality), biaxiality, residual, strength, tip), *rest]


def _below_yield(loading: Loading, stress: Array) -> Cycle:
    end = loading.yield_amplitude()
    message = "stress_amplitude = {:g} MPa is outside the allowed range [0, {:.4g}) MPa, up to yield"
    require(stress < end, message, stress, end)
    return loading.cycle(stress)


def _spectrum_below_yield(
    repeated: _arrest.Repeated, a0: Array, a_final: Array, loading: Loading
) -> tuple[Any, Array, Array, Loading]:
    classes = repeated.classes
    peak = np.maximum(
        loading.scale * classes.peak + np.maximum(loading.residual, 0), -loading.scale * classes.valley
    )
    message = "the spectrum reaches {:g} MPa, outside the allowed range [0, {:.4g}) MPa, up to yield"
    require(loading.scale < repeated.yield_scale(loading), message, peak, loading.strength)
    return repeated, a0, a_final, loading
