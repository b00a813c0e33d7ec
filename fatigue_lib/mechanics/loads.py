"""A load on a part: a constant amplitude, a recorded history or a counted spectrum."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from fatigue_lib.errors import InputError
from fatigue_lib.mechanics.counting import rainflow_classes, reversals_of
from fatigue_lib.mechanics.spectra import spectrum_columns, spectrum_frame
from fatigue_lib.numerics.arrays import checked
from fatigue_lib.quantities import Array, Values, check

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["Load"]


@dataclass(frozen=True, eq=False, repr=False)
class Load:
    """One repeat of a nominal stress, in MPa. `constant`, `from_history` and `from_spectrum` make one.

    Parameters
    ----------
    ranges, means, counts : ndarray
        Its cycles on a last axis, at a scale of 1: in MPa, MPa and cycles.
    reversals : ndarray or None
        A history's peaks and valleys in MPa, in order from the highest peak back to it.
    unit : str
        What a life under this load counts: "cycles" or "repeats".
    scale : array_like
        The factor on every stress, dimensionless. An array gives a result for each of its values.
    shear : tuple of array_like
        The amplitude and the mean of an in-phase shear stress in MPa, at a scale of 1.

    Examples
    --------
    >>> load = Load.from_history([0, 100, 40, 60]).scaled([1, -2])
    >>> load.peak.tolist(), load.unit
    ([100.0, 0.0], 'repeats')
    """

    ranges: Array
    means: Array
    counts: Array
    reversals: Array | None
    unit: str
    scale: Values = 1.0
    shear: tuple[Values, Values] = (0.0, 0.0)

    @classmethod
    def constant(
        cls,
        stress_amplitude: Values,
        stress_ratio: Values = -1,
        *,
        mean_stress: Values = None,
        shear_amplitude: Values = 0,
        mean_shear: Values = 0,
    ) -> Self:
        """Return a constant amplitude, which is a history of one cycle.

        Parameters
        ----------
        stress_amplitude : array_like
            Half the stress range, in MPa.
        stress_ratio : array_like
            R, minimum over maximum stress, dimensionless and below 1.
        mean_stress : array_like, optional
            In MPa, in place of `stress_ratio`.
        shear_amplitude, mean_shear : array_like
            A shear stress in phase with the normal stress, in MPa.

        Returns
        -------
        Load
            Its lives are in cycles.
        """
        steady = check("mean_shear", mean_shear, "stress")
        amplitude, ratio, shear, mean = checked(
            steady,
            stress_amplitude=stress_amplitude,
            stress_ratio=stress_ratio,
            shear_amplitude=shear_amplitude,
            mean_stress=0 if mean_stress is None else mean_stress,
        )
        if mean_stress is None:
            mean = amplitude * (1 + ratio) / (1 - ratio)
        elif np.any(ratio != -1):
            raise InputError("give stress_ratio or mean_stress, not both")
        ranges, means = np.broadcast_arrays(2 * amplitude[..., None], mean[..., None].copy())
        return cls(ranges, means, np.ones(1), None, "cycles", shear=(+shear, +steady))

    @classmethod
    def from_history(cls, stresses: Values) -> Self:
        """Return a record that is repeated end to start. The order of its reversals is kept.

        Parameters
        ----------
        stresses : array_like
            Nominal stresses in the order of time, in MPa.

        Returns
        -------
        Load
            Its lives are in repeats.
        """
        reversals = reversals_of(stresses, repeated=True)
        return cls(*_occurring(*rainflow_classes(reversals)), reversals, "repeats")

    @classmethod
    def from_spectrum(cls, table: Any) -> Self:
        """Return counted cycles, whose order is unknown.

        Parameters
        ----------
        table : DataFrame or mapping
            One repeat: `stress_range` and `mean_stress` in MPa and `count` in cycles.

        Returns
        -------
        Load
            Its lives are in repeats.
        """
        return cls(*_occurring(*spectrum_columns(table)), None, "repeats")

    def scaled(self, factor: Values) -> Self:
        """Return this load with every stress multiplied.

        Parameters
        ----------
        factor : array_like
            The factor, dimensionless. A negative one turns tension into compression. An array broadcasts.

        Returns
        -------
        Load
            The same cycles, with another `scale`.
        """
        return replace(self, scale=self.scale * check("factor", factor, "load")[()])

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the results under this load; () for one load."""
        return np.broadcast_shapes(self.ranges.shape[:-1], *map(np.shape, (self.scale, *self.shear)))

    @property
    def peak(self) -> Values:
        """The highest stress, in MPa."""
        return np.maximum(*self._extremes)

    @property
    def trough(self) -> Values:
        """The lowest stress, in MPa."""
        return np.minimum(*self._extremes)

    @cached_property
    def _extremes(self) -> tuple[Values, Values]:
        high, low = (self.means + self.ranges / 2).max(axis=-1), (self.means - self.ranges / 2).min(axis=-1)
        return self.scale * high + 0.0, self.scale * low + 0.0  # the sum turns −0 into 0

    @property
    def stress_amplitude(self) -> Values:
        """Half the range from the trough to the peak, in MPa."""
        return abs(self.scale) * self.ranges.max(axis=-1) / 2

    @property
    def stress_ratio(self) -> Values:
        """R, the trough over the peak; −1 where the stress does not change."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.peak == self.trough, -1, self.trough / self.peak)[()]

    @property
    def shear_amplitude(self) -> Values:
        """The amplitude of the in-phase shear stress, in MPa."""
        return abs(self.scale) * self.shear[0]

    @property
    def mean_shear(self) -> Values:
        """The mean of the shear stress, in MPa."""
        return self.scale * self.shear[1]

    @property
    def spectrum(self) -> "DataFrame":
        """The cycles of one repeat: `stress_range` and `mean_stress` in MPa, and `count`."""
        if self.shape:
            raise InputError("an array of loads has no one spectrum")
        return spectrum_frame(abs(self.scale) * self.ranges, self.scale * self.means, self.counts)

    def __repr__(self) -> str:
        count, low, high = self.counts.sum(), np.min(self.trough), np.max(self.peak)
        return f"<Load from {low:g} to {high:g} MPa; cycles in a repeat: {count:g}>"


def _occurring(ranges: Array, means: Array, counts: Array) -> tuple[Array, Array, Array]:
    occurs = (ranges > 0) & (counts > 0)
    if not occurs.any():
        raise InputError("the stress never changes, so there is no cycle to count")
    return ranges[occurs], means[occurs], counts[occurs]
