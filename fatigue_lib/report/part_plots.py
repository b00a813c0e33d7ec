"""The figures of the part notebook."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fatigue_lib.assessment.part import Assessment
from fatigue_lib.report.plots import plain

__all__ = ["answer", "materials"]


def answer(study: Any) -> Figure:
    """Draw the S–N curve of a Study's part with its load, and its crack's growth or its list of defects."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(7, 3.3))
    found = study.assessment
    limit = float(found.strength(np.inf))
    if not 0 < limit < np.inf:
        left.text(0.5, 0.5, "This load has no S–N curve.")
        return figure
    _curve(left, found, limit)
    if study.predictions is None:
        _growth(right, found, 1.0 if 0 < found.life.value < np.inf else 1.2 * limit)
    else:
        _defects(right, study.predictions)
    return figure


def _defects(ax: Axes, table: Any) -> None:
    size = "sqrt_area [µm]" if "sqrt_area [µm]" in table else "a0 [µm]"
    ax.plot(table[size], table["safety_factor"], "C0o", markersize=4, label="predicted")
    ax.plot(table[size], table["safety factor, lower bound"], "C1s", fillstyle="none", label="lower bound")
    ax.axhline(1, color="0.4", linestyle=":")
    ax.set(xlabel="size of the defect [µm]", ylabel="safety factor", ylim=(0, None), title="Every defect")
    ax.legend()


def _amplitude(found: Assessment) -> float:
    load = found.load
    return float((load.peak - load.trough) / 2 or load.shear_amplitude)


def _curve(ax: Axes, found: Assessment, limit: float) -> None:
    life, required, amplitude = found.life.value, found.required_life, _amplitude(found)
    cycles = found.load.counts.sum()
    marked = [value for value in (life, required) if 0 < value < np.inf]
    low = min([1e3 / cycles, *(value / 3 for value in marked)])
    high = max([1e7, *(3 * value for value in marked)])
    for lower, look, label in ((False, "C0-", "predicted"), (True, "C0--", "lower bound")):
        least = float(found.strength(np.inf, lower)) if lower else limit
        factors = least * (1 + np.geomspace(3e-5, 8, 120))
        lives = np.clip(found.life_to(np.inf, factors, lower), low / 10, 10 * high)
        shown = np.r_[True, lives[:-1] > low]  # up to the first point beyond the left edge
        ax.plot(np.r_[10 * high, lives[shown]], amplitude * np.r_[least, factors[shown]], look, label=label)
    ax.axhline(amplitude, color="C1", linestyle="-.", label="your load")
    if required < np.inf:
        ax.axvline(required, ymax=0.7, color="0.4", linestyle=":", label="required life")
    ax.set(xscale="log", xlim=(low, high), ylim=(0, None), title="The part's S–N curve")
    ax.set(xlabel=f"life [{found.load.unit}]", ylabel="largest nominal amplitude [MPa]")
    ax.legend()


def _growth(ax: Axes, found: Assessment, factor: float) -> None:
    crack = found.chains[found.weakest].scaled(factor).crack
    start, end = float(crack.site.defect), float(crack.final_size(found.a_final))
    if end <= start or np.isinf(found.life_to(np.inf, factor)):
        ax.text(0.5, 0.5, "The part fails before a crack can grow.", ha="center")
        ax.set_axis_off()
        return
    first = min(max(float(found.crack_size), start), end)
    for low, high, look, label in (
        (start or min(1e-5, first / 10), first, "C2:", "to the first crack"),
        (first, end, "C2-", "growth"),
    ):
        if high > low:
            sizes = np.geomspace(low, high, 40)
            ax.plot(found.life_to(sizes, factor), 1e3 * sizes, look, label=label)
    ax.plot(found.life_to(end, factor), 1e3 * end, "C1X", label="end of life")
    where = "under your load" if factor == 1 else f"at {factor * _amplitude(found):.0f} MPa, not your load"
    ax.set(xlabel=found.load.unit, ylabel="depth of the crack [mm]", title=f"The crack {where}")
    ax.set(xlim=(0, None), ylim=(0, None))
    ax.legend(loc="upper left")


def materials(names: Sequence[str], factors: Sequence[float], bounds: Sequence[float]) -> Figure:
    """Draw the safety factors of one part in several steels, the best at the top."""
    order = np.argsort(factors, kind="stable")[-40:]
    figure = Figure(figsize=(7, 1.1 + 0.28 * order.size), layout="constrained")
    ax, rows = figure.subplots(), np.arange(order.size)
    value, lower = np.take(factors, order), np.take(bounds, order)
    ax.hlines(rows, lower, value, color="0.6", linewidth=1)
    ax.plot(value, rows, "C0o", label="predicted")
    ax.plot(lower, rows, "C1s", fillstyle="none", label="lower bound")
    ax.axvline(1, color="0.4", linestyle=":")
    ax.set_yticks(rows, [plain(names[row][:40]) for row in order])
    ax.set(xlabel="safety factor", xlim=(0, None), ylim=(-0.6, order.size - 0.4))
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure
