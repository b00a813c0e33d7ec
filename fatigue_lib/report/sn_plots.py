"""The figures of the stress_life notebook."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtr, ndtri

from fatigue_lib.fitting.stress_life import CurveFit
from fatigue_lib.report import plots

__all__ = ["curves", "residuals"]

_MARKERS = "osD^vP"


def curves(study: Any) -> Figure:
    """Draw the tests and median curve of each series of a Study, with its design curve."""
    figure, ax = plt.subplots(figsize=(7, 3.6))
    if not any(np.any(fit.tests.cycles > 0) for fit in study.fits.values()):
        for number, (key, fit) in enumerate(study.fits.items()):
            _outcomes(ax, fit, number, plots.plain(key))
        return figure
    for number, (key, fit) in enumerate(study.fits.items()):
        _series(ax, fit, number, plots.plain(key), is_answer=fit is study.fitting)
    lives = [study.curve.lower_life(study.asked_stress), study.curve.life(study.asked_stress)]
    if lives := [life for life in lives if 100 < life < np.inf]:
        ax.plot(lives, [study.asked_stress] * len(lives), "k|:", markersize=10, label="the life asked for")
    ax.set(xscale="log", yscale="log", xlabel="cycles", ylabel="stress amplitude [MPa]")
    ax.set_ylim(bottom=max(ax.get_ylim()[0], 0.6 * study.data["stress_amplitude"].min()))
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), ncols=1 + len(study.fits) // 14)
    return figure


def residuals(study: Any) -> Figure:
    """Draw the lives over the line, and the outcomes against the limit, of the answer's series."""
    figure, (left, right) = plt.subplots(1, 2)
    tests, curve = study.fitting.tests, study.curve
    if curve.has_line:
        stress, band = tests.stress[tests.timed], np.exp(ndtri(0.95) * curve.life_scatter)
        plots.residuals(left, stress, tests.cycles[tests.timed] / curve.line(stress), 1 / band, band)
        left.set(xlabel="stress amplitude [MPa]", ylabel="measured / fitted life")
    else:
        left.text(0.5, 0.5, "These tests give no line.", ha="center")
        left.set_axis_off()
    _outcomes(right, study.fitting, 0, "tests")
    return figure


def _look(number: int) -> dict[str, Any]:
    """The seven colours come round again with other markers."""
    return {"color": f"C{number}", "marker": _MARKERS[number % len(_MARKERS)], "linestyle": ""}


def _series(ax: Axes, fit: CurveFit, number: int, label: str, is_answer: bool) -> None:
    tests, curve, colour = fit.tests, fit.curve, f"C{number}"
    ax.plot(tests.cycles[~tests.runout], tests.stress[~tests.runout], label=label, **_look(number))
    plots.runouts(ax, tests.cycles[tests.runout], tests.stress[tests.runout], color=colour)
    stopped = pd.DataFrame({"cycles": tests.cycles, "stress": tests.stress})[tests.runout].dropna()
    while len(stopped):  # those that would hide each other are counted together
        first = stopped.iloc[0]
        is_near = np.isclose(stopped, first, rtol=[0.05, 0.005]).all(axis=1)
        if (count := is_near.sum()) > 1:
            ax.annotate(f"×{count}", tuple(first), (14, -3), textcoords="offset points", color=colour, size=8)
        stopped = stopped[~is_near]

    longest = np.nanmax(tests.cycles, initial=0) or 1e7
    design = (
        f"design curve: {100 * curve.survival:g} % survive,\nwith {100 * curve.confidence:g} % confidence"
    )
    lines = [
        (curve.line, curve.strength, "-", "median"),
        (curve.lower_line, curve.lower_strength, "--", design),
    ]
    for life, strength, style, name in lines:
        # Without a line, the limit says nothing of shorter lives.
        shortest = np.clip(life(curve.highest), 100, longest) if curve.has_line else longest / 2
        cycles = np.geomspace(shortest, 2 * longest, 200)
        ax.plot(cycles, strength(cycles), style, color=colour, label=name if is_answer else "")


def _outcomes(ax: Axes, fit: CurveFit, number: int, label: str) -> None:
    tests, curve, colour = fit.tests, fit.curve, f"C{number}"
    known = ~tests.stopped_early
    shares = 100 * pd.Series(~tests.runout[known]).groupby(tests.stress[known]).mean()
    ax.plot(shares, label=label, **_look(number))
    if curve.has_limit:
        stress = np.linspace(curve.lower_limit, tests.stress.max(), 200)
        scatter = np.nan_to_num(curve.limit_scatter, nan=1e-9)
        ax.plot(stress, 100 * ndtr(np.log(stress / curve.limit) / scatter), "-", color=colour, label="fit")
        ax.axvline(curve.lower_limit, linestyle="--", color=colour, label="design limit")
    ax.set(xlabel="stress amplitude [MPa]", ylabel="specimens that broke [%]", ylim=(-5, 105))
    ax.legend()
