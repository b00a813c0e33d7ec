"""The models against data sets that may not be redistributed. Prints the tables of docs/validation.md.

FATIGUE_LIB_EXTERNAL_DATA names the folder that holds the files.
"""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from fatigue_lib import load_material, read_table
from fatigue_lib.mechanics import CentreCrack, Paris, crack_life
from fatigue_lib.papers import gasiak, karzov, vergani
from fatigue_lib.studies import scatter
from fatigue_lib.studies.karzov import fit_element_size
from fatigue_lib.studies.vergani import fit_tests


def virkler(folder: Path) -> dict[str, float]:
    """Fit Paris's law to the odd-numbered panels and predict the lives of the even-numbered ones."""
    readings = read_table(folder / "virkler_2024t3.csv", "crack_lengths")
    is_odd = readings["specimen"].astype(int) % 2 == 1
    odd, lives = readings[is_odd], readings[~is_odd].groupby("specimen")["cycles"].max()
    load = CentreCrack(0.1524), 48.28
    fit = gasiak.fit_growth_law(odd["cycles"], odd["crack_length"], *load, 0.2, odd["specimen"])
    path = readings["crack_length"].min(), readings["crack_length"].max()
    card = load_material({"paris_coefficient": fit.coefficient, "paris_coefficient_scatter": fit.scatter})
    draws = scatter.draw(card, ["paris_coefficient"])
    assert draws is not None
    low, high = scatter.band(
        crack_life(Paris(draws.card["paris_coefficient"], fit.exponent), *load, *path)
    ).ravel()
    median = float(crack_life(fit.law, *load, *path))
    return {
        "panels fitted": odd["specimen"].nunique(),
        "fitted C, for m/cycle and MPa√m": fit.coefficient,
        "fitted m": fit.exponent,
        "fitted scatter of C [%]": 100 * card.scatter["paris_coefficient"],
        "panels predicted": len(lives),
        "predicted median life [cycles]": median,
        "measured median life [cycles]": lives.median(),
        "error of the median [%]": 100 * (median / lives.median() - 1),
        "lives inside the predicted 5–95 % band [%]": 100 * lives.between(low, high).mean(),
    }


def sae1045(folder: Path) -> dict[str, float]:
    """Fit Vergani's criterion to the axial failures and predict the torsion tests from their amplitudes."""
    tests = pd.read_csv(folder / "sae1045_axial_torsion.csv")
    axial = tests[(tests["loading"] == "axial") & ~tests["note"].str.contains("run-out", na=False)]
    stress = axial["stress_amp_MPa"]
    model = fit_tests(stress, axial["strain_amp_mm_per_mm"] - stress / 202_000, axial["cycles_to_failure"])
    torsion = tests[tests["loading"] == "torsion"]
    shear, lives = torsion["shear_stress_amp_MPa"], torsion["cycles_to_failure"]
    plastic = torsion["shear_strain_amp_rad"] - shear / 79_000
    energy = vergani.loop_energy(np.sqrt(3) * shear, plastic / np.sqrt(3), model.cyclic_hardening_exponent)
    ratio = lives / model.life(energy)
    by_stress = lives / model.life(model.multiaxial_energy(np.outer(2 * shear, [1, 0, -1])))
    return {
        "axial tests fitted": len(axial),
        "fitted n′": float(model.cyclic_hardening_exponent),
        "fitted a": float(model.energy_exponent),
        "torsion tests predicted": len(torsion),
        "measured/predicted life, lowest": ratio.min(),
        "measured/predicted life, median": ratio.median(),
        "measured/predicted life, highest": ratio.max(),
        "the same from the stress alone (Eq. 15), lowest": by_stress.min(),
        "the same from the stress alone (Eq. 15), highest": by_stress.max(),
    }


def a36(folder: Path) -> dict[str, float]:
    """Fit the element size of our Karzov extension. Fe510 stands in for the steel, and R is taken as 0."""
    curve = read_table(folder / "a36_growth_rates.csv", "growth_rates")
    model = fit_element_size(karzov.Model.from_material("Fe510"), curve["delta_k"], 0, curve["growth_rate"])
    ratio = model.growth_rate(curve["delta_k"], 0) / curve["growth_rate"]
    return {
        "points fitted": len(curve),
        "lowest ΔK [MPa√m]": curve["delta_k"].min(),
        "highest ΔK [MPa√m]": curve["delta_k"].max(),
        "fitted element size [µm]": 1e6 * float(model.element_size),
        "fitted/measured rate, lowest": ratio.min(),
        "fitted/measured rate, highest": ratio.max(),
        "rms error, as a factor": float(np.exp(np.sqrt(np.mean(np.log(ratio) ** 2)))),
    }


def markdown(name: str, figures: dict[str, float]) -> str:
    shown = {key: f"{value:,.0f}" if value >= 1000 else f"{value:.3g}" for key, value in figures.items()}
    return f"| {name} | |\n|---|---:|\n" + "".join(f"| {key} | {value} |\n" for key, value in shown.items())


CHECKS = {"Virkler": virkler, "SAE 1045": sae1045, "A36": a36}

if __name__ == "__main__":
    if not (external := os.environ.get("FATIGUE_LIB_EXTERNAL_DATA")):
        sys.exit("Set FATIGUE_LIB_EXTERNAL_DATA to the folder of the data sets; see docs/validation.md.")
    print("\n".join(markdown(name, check(Path(external))) for name, check in CHECKS.items()))
