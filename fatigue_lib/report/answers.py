"""The figure under each paper's answer. Each function takes that paper's Study and returns a Figure."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from fatigue_lib.studies.khazhinsky import haigh
from fatigue_lib.studies.vergani import masing_loop

__all__ = ["gasiak", "karzov", "khazhinsky", "mcevily", "vergani"]

_YOURS: Any = {"color": "black", "fillstyle": "none", "zorder": 3}
_SCATTER: Any = {"alpha": 0.16, "label": "the card's scatter, 5–95 %"}


def khazhinsky(study: Any) -> Figure:
    """Draw the Haigh diagram, with the load case and its lower bound."""
    loading, ratio = study.case["loading"], study.case["stress_ratio"]
    limit, lower = study.results["endurance limit [MPa]"], study.results["endurance limit, lower bound [MPa]"]
    mean = (1 + ratio) / (1 - ratio)
    figure, ax = plt.subplots(figsize=(6, 2.7))
    ax.plot(*haigh(study.model, loading, study.tensile_strength), label="endurance limit")
    ax.plot(mean * limit, limit, "o", label="your load case", **_YOURS)
    ax.plot(mean * lower, lower, "v", label="its lower bound", **_YOURS)
    if "yield_strength" in study.card:
        first_yield = study.card["yield_strength"] / (np.sqrt(3) if "torsion" in loading else 1)
        ax.plot([0, first_yield], [first_yield, 0], ":", color="grey", label="first yield")
    ax.set(xlabel="mean stress [MPa]", ylabel="amplitude [MPa]", ylim=(0, None))
    ax.legend()
    return figure


def mcevily(study: Any) -> Figure:
    """Draw the fatigue limit against the defect's depth. A list under mixed loads shows its worst defect."""
    line = "fatigue limit, fitted to your tests" if study.fitting else "fatigue limit"
    if study.shares_load:
        label = "your defects"
        depth, stress = 1e-6 * study.predictions["a0 [µm]"], study.predictions["σ1 [MPa]"]
    else:
        label = "your defect" if study.single is study else "your worst defect"
        study = study.single
        depth, stress = study.case["a0"], study.case["stress_amplitude"]
    depths = np.geomspace(min(5e-6, np.min(depth)), max(2e-3, np.max(depth)), 50)
    limits, lower = study.limits(depths)
    figure, ax = plt.subplots(figsize=(6, 2.7))
    ax.semilogx(1e6 * depths, limits, label=line)
    ax.semilogx(1e6 * depths, lower, label="its lower bound")
    if study.draws:
        ax.fill_between(1e6 * depths, *study.limit_band(depths), **_SCATTER)
    ax.plot(1e6 * depth, stress, "o", label=label, **_YOURS)
    top = 1.12 * max(np.max(stress), limits.max())
    ax.set(xlabel="defect depth a₀ [µm]", ylabel="amplitude of σ₁ [MPa]", ylim=(0, top))
    ax.legend(loc="lower left")
    return figure


def gasiak(study: Any) -> Figure:
    """Draw the crack's size against time, with the lower bound of its life."""
    path, unit = study.curve(), "cycles" if study.spectrum is None else "repeats"
    life, lower = study.results[f"life [{unit}]"], study.results[f"life, lower bound [{unit}]"]
    lengths = path["crack_length"].to_numpy()
    figure, ax = plt.subplots(figsize=(6, 2.7))
    ax.plot(path["cycles"], 1e3 * lengths, label="crack size a")
    if "half_length" in path:
        ax.plot(path["cycles"], 1e3 * path["half_length"], label="half-length c")
    elif study.draws and study.spectrum is None:
        ax.fill_betweenx(1e3 * lengths, *study.life_band(lengths), **_SCATTER)
    if np.isfinite(lower):
        ax.axvline(lower, color="black", linestyle=":", label="lower bound of the life")
    if life in (0, np.inf):
        ax.set_title("The crack stands still" if life else "The life ends in the first cycle")
        ax.plot(0, 1e3 * study.case["a0"], "o", clip_on=False, **_YOURS)
    ax.set(xlabel=unit, ylabel="size [mm]", xlim=(0, None), ylim=(0, None))
    ax.legend()
    return figure


def karzov(study: Any) -> Figure:
    """Draw the plastic strain range against R and, if the card gives one, the growth rate against ΔK."""
    delta_k, ratios = study.case["delta_k"], np.linspace(0, 0.9, 46)
    figure, axes = plt.subplots(1, 1 if study.lacks else 2, squeeze=False, figsize=(7, 2.7))
    left, right = axes[0, 0], axes[0, -1]
    left.plot(ratios, study.model.plastic_strain_range(delta_k / (1 - ratios), delta_k, study.case["r"]))
    left.plot(study.case["stress_ratio"], study.results["plastic strain range"], "o", **_YOURS)
    left.set(xlabel="stress ratio R", ylabel="plastic strain range [m/m]", ylim=(0, None))
    if not study.lacks:
        ranges = np.geomspace(2, 60, 80)
        for ratio in (0, 0.5, 0.8):
            right.loglog(ranges, study.model.growth_rate(ranges, ratio).clip(1e-30), label=f"R = {ratio}")
        right.plot(delta_k, study.results["growth rate [m/cycle]"], "o", label="your case", **_YOURS)
        right.set(xlabel="ΔK [MPa√m]", ylabel="growth rate [m/cycle]", ylim=(1e-11, None))
        right.legend()
    return figure


def vergani(study: Any) -> Figure:
    """Draw the largest loop at the notch root and, if the card gives a life, the work against it."""
    results, energy = study.results, study.results["plastic energy [MJ/m³]"]
    figure, axes = plt.subplots(1, 2 if study.has_life else 1, squeeze=False, figsize=(7, 2.7))
    left, right = axes[0, 0], axes[0, -1]
    strain, stress = masing_loop(study.model, results["von Mises range [MPa]"])
    left.plot(100 * strain, stress)
    left.set(xlabel="plastic strain [%]", ylabel="stress about the mean [MPa]")
    if study.has_life:
        lives = np.geomspace(1e2, 1e7, 6)
        right.loglog(lives, study.model.energy_per_cycle(lives), label="Eq. 1")
        right.axhline(energy, color="grey", linewidth=0.8, label="work of this loop")
        for name, marker in (("life", "o"), ("life with the mean stress", "s"), ("life, lower bound", "<")):
            if f"{name} [cycles]" in results:  # a history's lives are in repeats
                right.plot(results[f"{name} [cycles]"], energy, marker, label=name, **_YOURS)
        right.set(xlabel="life [cycles]", ylabel="plastic work a cycle [MJ/m³]")
        right.legend()
    return figure
