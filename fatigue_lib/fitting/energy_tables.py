"""From a table of strain–life tests or of recorded loops to Vergani's constants."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fatigue_lib.fitting.adoption import Adoption
from fatigue_lib.fitting.loops import fit_loops
from fatigue_lib.fitting.strain_life import fit_tests
from fatigue_lib.inputs.material import Material
from fatigue_lib.papers.vergani import loop_energy
from fatigue_lib.quantities import Values

__all__: list[str] = []


class EnergyFit(NamedTuple):
    adoption: Adoption
    notes: list[str]  # on how the plastic strain was found
    tests: Any = None
    gradients: Any = None
    loops: Any = None


def fit_lives(data: pd.DataFrame, card: Material, rows: Values) -> EnergyFit:
    tests, notes = data.assign(runout=data.get("runout", False)), []
    if "cycles" not in tests:
        tests["cycles"] = tests["reversals"] / 2
    if "plastic_strain_amplitude" not in tests:
        card.require("youngs_modulus")
        modulus = card.value("youngs_modulus")
        plastic = tests["strain_amplitude"] - tests["stress_amplitude"] / modulus
        tests["plastic_strain_amplitude"] = plastic.clip(lower=0)
        origin = "the card's" if "youngs_modulus" in card else "an estimated"
        notes.append(f"Plastic strain is the total less stress/E, with {origin} E of {modulus:,.0f} MPa.")
    gradient = tests.get("gradient", pd.Series(0.0, tests.index))
    amplitudes = tests["stress_amplitude"], tests["plastic_strain_amplitude"]
    fit = fit_tests(*amplitudes, tests["cycles"], tests["runout"], gradient, rows)
    if "stress_ratio" in tests and (abs(tests["stress_ratio"] + 1) > 0.1).any():
        fit.warnings.append(
            "Some tests are not at R = −1. The criterion has no mean-stress term, and fits them as if they "
            "were."
        )
    tests = tests.assign(energy=fit.energy, model=tests["cycles"] / fit.ratios)[np.isfinite(fit.energy)]
    tests = tests.assign(band=fit.band(tests["energy"], gradient[tests.index]))
    failed, gradients = tests[~tests["runout"]], None
    if len(fit.lines) > 1:
        gradients = pd.DataFrame(fit.lines.items(), columns=["gradient [1/m]", "K [MJ/m³]"])
        fit.warnings.append(
            f"K depends on the gradient. The card takes that of the lowest, {min(fit.lines):g} 1/m."
        )
    elif gradient[failed.index].nunique() > 1:
        per_test = failed["energy"] / failed["cycles"] ** fit.model.energy_exponent
        gradients = pd.DataFrame({"gradient [1/m]": failed["gradient"], "K [MJ/m³]": per_test})
        fit.warnings.append(
            "Too few tests share a gradient for parallel lines. One line is fitted, and K is shown per test."
        )
    return EnergyFit(Adoption(fit, {"cycles": failed["cycles"]}), notes, tests, gradients)


def fit_record_of_loops(data: pd.DataFrame, card: Material, rows: Values) -> EnergyFit:
    """Hold the areas against Eq. 6 with the card's n′, then fit the n′ and K′ that match them."""
    modulus = card.get("youngs_modulus")
    fit = fit_loops(data, modulus, rows)
    rule = f"the total less stress/E, with E = {modulus:,.0f} MPa" if modulus else "each loop's width"
    if "cyclic_hardening_exponent" in card:
        amplitudes = fit.loops["stress_amplitude"], fit.loops["plastic_strain_amplitude"]
        fit.loops["predicted"] = loop_energy(*amplitudes, card["cyclic_hardening_exponent"])
    fit.warnings.append(
        "n′ comes from the loops' shape, and can differ from that of a curve through their tips."
    )
    return EnergyFit(Adoption(fit, {}), [f"Plastic strain is {rule}."], loops=fit.loops)
