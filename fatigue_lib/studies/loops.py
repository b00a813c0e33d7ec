"""Split a recorded stress–strain history into closed loops, and measure each."""

from itertools import pairwise

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError
from fatigue_lib.papers.vergani import loop_area
from fatigue_lib.quantities import Array

__all__: list[str] = []

_MIN_POINTS = 4


def measure_loops(record: pd.DataFrame, youngs_modulus: float | None) -> pd.DataFrame:
    """Return each closed loop's stress amplitude, plastic strain amplitude and area.

    Loops are the `cycle` column's groups, or else run from one strain peak to the next. Without Young's
    modulus the plastic strain range is the loop's width at its middle stress.
    """
    strain, stress = record["strain"].to_numpy(), record["stress"].to_numpy()
    rows = []
    for number, points in _pieces(record, strain).items():
        x, y = strain[points], stress[points]
        if x.size >= _MIN_POINTS and np.ptp(y) > 0 and _is_closed(x):
            width = np.ptp(x) - np.ptp(y) / youngs_modulus if youngs_modulus else _width_at_middle(x, y)
            rows.append((number, np.ptp(y) / 2, max(width, 0) / 2, loop_area(x, y)))
    if not rows:
        raise InputError("too few points: the record holds no closed loop")
    return pd.DataFrame(rows, columns=["cycle", "stress_amplitude", "plastic_strain_amplitude", "area"])


def _pieces(record: pd.DataFrame, strain: Array) -> dict:
    if "cycle" in record and record["cycle"].nunique() * _MIN_POINTS <= len(record):
        return record.groupby("cycle").indices
    from scipy.signal import find_peaks

    padded = np.pad(strain, 1, constant_values=strain.min())  # so that either end can be a peak
    # The window bounds the search from each peak, which on equal peaks would cross the whole record.
    peaks = find_peaks(padded, prominence=0.2 * np.ptp(strain), wlen=min(padded.size * 2, 20001))[0] - 1
    spans = [slice(start, end + 1) for start, end in pairwise(peaks)]
    return dict(enumerate([span for span in spans if _is_closed(strain[span])] or [slice(None)], 1))


def _is_closed(strain: Array) -> bool:
    """A loop ends where it began, give or take a sampling step."""
    gap, size = abs(strain[-1] - strain[0]), np.ptp(strain)
    return bool(gap < min(max(0.1 * size, 1.5 * np.abs(np.diff(strain)).max()), 0.6 * size))


def _width_at_middle(strain: Array, stress: Array) -> float:
    level = stress - (stress.max() + stress.min()) / 2
    after, following = np.roll(level, -1), np.roll(strain, -1)
    crossing = (level > 0) != (after > 0)
    share = level[crossing] / (level - after)[crossing]
    return float(np.ptp(strain[crossing] + share * (following - strain)[crossing]))
