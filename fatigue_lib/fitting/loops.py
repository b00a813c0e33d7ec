"""The cyclic curve from a recorded stress–strain history: its closed loops, measured."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError, located
from fatigue_lib.fitting.misfit import misfit, numbered
from fatigue_lib.fitting.regression import Fit, Regression
from fatigue_lib.papers.vergani import CURVE_KEYS, Model, loop_area, loop_energy
from fatigue_lib.quantities import Array, Values

__all__: list[str] = []

_MIN_POINTS, _COARSE = 4, 20
_GATE = 0.1  # a reversal is a retreat by this share of the record's strain range
_GAP = 0.05  # a loop is closed if it ends within this share of its ranges from where it began
_SLOPES = (0.5, 1.6)  # unloading slope over Young's modulus


@dataclass(frozen=True, eq=False)
class LoopsFit(Fit):
    loops: pd.DataFrame  # cycle, stress_amplitude, plastic_strain_amplitude, area, fitted


def _reversals(strain: Array) -> list[int]:
    """Return alternate crests and troughs, by range as in a rainflow count: ties and noise make none."""
    gate, moved = _GATE * np.ptp(strain), np.flatnonzero(np.diff(strain))
    turns = moved[1:][np.diff(np.sign(np.diff(strain)[moved])) != 0]
    found: list[int] = []
    high = low = sense = 0
    for index in (*turns.tolist(), strain.size - 1):
        if strain[index] > strain[high]:
            high = index
        if strain[index] < strain[low]:
            low = index
        if sense >= 0 and strain[high] - strain[index] > gate:
            found, sense, low = [*found, high], -1, index
        elif sense <= 0 and strain[index] - strain[low] > gate:
            found, sense, high = [*found, low], 1, index
    return [*found, high if sense > 0 else low]


def _from_reversals(strain: Array, stress: Array) -> Iterator[tuple[int, Array, Array]]:
    """Yield each closed path from a reversal to the next and back, cut where it passes its first strain."""
    turns, taken = _reversals(strain), -1
    for start, middle, end in zip(turns, turns[1:], turns[2:], strict=False):
        sense = np.sign(strain[start] - strain[middle])
        past = np.flatnonzero(sense * (strain[middle : end + 1] - strain[start]) > 0)
        last = middle + past[0] if past.size else end
        x, y = strain[start : last + 1].copy(), stress[start : last + 1].copy()
        if past.size:
            x[-1], y[-1] = x[0], np.interp(sense * x[0], sense * x[-2:], y[-2:])
        # No branch serves two loops, and a record may stop one reading short of its last crest.
        if start != taken and _is_closed(x, y, one_step_short=not past.size and end == strain.size - 1):
            taken = middle
            yield start, x, y


def _is_closed(strain: Array, stress: Array, one_step_short: bool) -> bool:
    if strain.size < _MIN_POINTS or not np.ptp(stress) or not np.ptp(strain):
        return False
    path = np.column_stack([strain / np.ptp(strain), stress / np.ptp(stress)])
    gap, step = np.hypot(*(path[-1] - path[0])), np.hypot(*np.diff(path, axis=0).T).max()
    return bool(gap <= _GAP or (one_step_short and gap <= min(1.1 * step, 0.7)))


def closed_loops(record: pd.DataFrame) -> dict[float, tuple[int, Array, Array]]:
    """Return each closed loop's first reading, strains and stresses, by its number.

    Loops are the `cycle` column's groups where those are closed, or else run from a reversal back to it.
    """
    strain, stress = record["strain"].to_numpy(), record["stress"].to_numpy()
    groups = record.groupby("cycle").indices if "cycle" in record else {}
    numbered_loops = {
        number: (own[0], strain[own], stress[own])
        for number, own in groups.items()
        if _is_closed(strain[own], stress[own], True) and len(_reversals(strain[own])) <= 4
    }
    loops = [] if numbered_loops else list(_from_reversals(strain, stress))
    if not (numbered_loops or loops) and _is_closed(strain, stress, True) and len(_reversals(strain)) <= 4:
        loops = [(0, strain, stress)]
    return numbered_loops or dict(enumerate(loops, 1))


def _width_at_middle(strain: Array, stress: Array) -> float:
    level = stress - (stress.max() + stress.min()) / 2
    after, following = np.roll(level, -1), np.roll(strain, -1)
    crossing = (level > 0) != (after > 0)
    share = level[crossing] / (level - after)[crossing]
    return float(np.ptp(strain[crossing] + share * (following - strain)[crossing]))


def _unloading_slope(strain: Array, stress: Array) -> float:
    """Return the secant over the first quarter of the stress range after the loop's tip."""
    tip = (strain / np.ptp(strain) + stress / np.ptp(stress)).argmax()
    x, y = np.roll(strain, -tip), np.roll(stress, -tip)
    unloaded = (y <= y[0] - np.ptp(y) / 4).argmax()
    return float((y[0] - y[unloaded]) / max(x[0] - x[unloaded], 1e-12))


def fit_loops(record: pd.DataFrame, youngs_modulus: float | None, rows: Values = None) -> LoopsFit:
    """Fit n′ to the median share of its rectangle that a loop fills, and K′ to the loops' tips.

    Without Young's modulus the plastic strain range is the loop's width at its middle stress.
    """
    if not (found := closed_loops(record)):
        raise InputError(
            "too few points: the record holds no closed loop, one that returns to where it began"
        )
    slope = np.median([_unloading_slope(x, y) for _, x, y in found.values()])
    modulus, (low, high) = youngs_modulus or 2e5, _SLOPES
    if not youngs_modulus:
        low /= 2  # it may be another metal
    if not low < slope / modulus < high:
        raise InputError(
            f"the loops unload at a slope of {slope:,.4g} MPa, which is not the steel's modulus of "
            f"{modulus:,.0f} MPa; check the units of stress and strain, and youngs_modulus"
        )
    measures = []
    for number, (first, x, y) in found.items():
        width = np.ptp(x) - np.ptp(y) / youngs_modulus if youngs_modulus else _width_at_middle(x, y)
        measures.append((number, np.ptp(y) / 2, max(width, 0) / 2, loop_area(x, y), first))
    loops = pd.DataFrame(
        measures, columns=["cycle", "stress_amplitude", "plastic_strain_amplitude", "area", "at"]
    )
    _, stress, plastic, area, _ = loops.to_numpy(dtype=float).T
    used = (plastic >= np.maximum(1e-4, 0.1 * stress / modulus)) & (area > 0)
    if not used.any():
        raise InputError("no loop shows a measurable plastic strain, so there is nothing to fit")
    rows = numbered(rows, len(record))[loops.pop("at")][used]
    stress, plastic, area = stress[used], plastic[used], area[used]

    def exponent_of(unknowns: Array) -> float:
        return -np.tanh(unknowns[0] / 2)  # (1 − share)/(1 + share)

    shape = _median(np.log(area / (4 * stress * plastic)))
    exponent, log_plastic = shape.constant(exponent_of), np.log(plastic)
    tips = _median(np.log(stress) - exponent.value * log_plastic)
    turned = shape.covariance * ((1 - exponent.value**2) / 2 * log_plastic.mean()) ** 2  # K′ follows n′
    strength = tips._replace(covariance=tips.covariance + turned).constant(lambda x: x[0], log=True)
    with located("the fit gives an implausible card"):
        model = Model(strength.value, exponent.value)
    along = {"the strain amplitude": log_plastic} if np.ptp(log_plastic) > 0.2 else {}
    warnings = misfit("loop areas", shape.residuals, shape.design, along, rows, 1.05, 1.2)
    warnings += misfit("loops' stresses", tips.residuals, tips.design, along, rows, 1.05, 1.2)
    if used.sum() < 3:
        warnings.append("Fewer than three closed loops cannot show their scatter.")
    if np.median([x.size for _, x, _ in found.values()]) < _COARSE:
        warnings.append(
            f"With under {_COARSE} readings a loop, the areas come out too small and n′ too high."
        )
    if not used.all():
        warnings.append(
            f"The fit leaves out {(~used).sum():,} of the loops, as their plastic strain is too small."
        )
    loops["fitted"] = loop_energy(
        loops["stress_amplitude"], loops["plastic_strain_amplitude"], exponent.value
    )
    ratios, factor = np.full(used.size, np.nan), float(shape.band(shape.design[0]))
    ratios[used] = np.exp(shape.residuals)
    constants = dict(zip(CURVE_KEYS, (strength, exponent), strict=True))
    return LoopsFit(model, constants, ratios, lambda: np.array(factor), factor, warnings, loops)


def _median(values: Array) -> Regression:
    """A median shrugs off the first loops, in which the steel still hardens; its variance is π/2 a mean's."""
    centre, freedom = np.median(values), max(values.size - 1, 1)
    variance = np.sum((values - values.mean()) ** 2) / freedom
    covariance = np.array([[np.pi / 2 * variance / values.size]])
    return Regression(
        np.array([centre]), covariance, np.sqrt(variance), freedom, values - centre, np.ones((values.size, 1))
    )
