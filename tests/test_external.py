"""Other people's data, which is not in the repository."""

import json

import numpy as np
import pandas as pd
import pytest

from fatigue_lib import read_table
from fatigue_lib.fitting.strain_life import fit_tests
from fatigue_lib.mechanics import CentreCrack, crack_life
from fatigue_lib.papers import gasiak, vergani


def test_virkler_panels_are_predicted_by_eq_8_from_the_other_half(external):
    readings = read_table(external / "virkler_2024t3.csv", "crack_lengths")
    is_odd = readings["specimen"].astype(int) % 2 == 1
    odd, lives = readings[is_odd], readings[~is_odd].groupby("specimen")["cycles"].max()
    load = CentreCrack(0.1524), 48.28
    fit = gasiak.fit_growth_law(odd["cycles"], odd["crack_length"], *load, 0.2, odd["specimen"])
    life = crack_life(fit.law, *load, readings["crack_length"].min(), readings["crack_length"].max())
    assert life == pytest.approx(lives.median(), rel=0.05)
    assert fit.exponent == pytest.approx(2.9, abs=0.1)  # a third party's fit
    assert (abs(np.log(lives / life)) < 1.645 * fit.scatter).mean() >= 0.8  # 90 % less 2 sd of 34 draws


def test_sae_1045_torsion_is_predicted_from_its_measured_amplitudes(external):
    tests = pd.read_csv(external / "sae1045_axial_torsion.csv")
    axial = tests[(tests["loading"] == "axial") & ~tests["note"].str.contains("run-out", na=False)]
    stress = axial["stress_amp_MPa"]
    plastic = axial["strain_amp_mm_per_mm"] - stress / 202_000
    model = fit_tests(stress, plastic, axial["cycles_to_failure"]).model
    torsion = tests[tests["loading"] == "torsion"]
    shear = torsion["shear_stress_amp_MPa"]
    plastic = torsion["shear_strain_amp_rad"] - shear / 79_000
    energy = vergani.loop_energy(np.sqrt(3) * shear, plastic / np.sqrt(3), model.cyclic_hardening_exponent)
    ratio = torsion["cycles_to_failure"] / model.life(energy)

    # Another method: a straight line of log life on log energy through the axial tests, by least squares.
    exponent = model.cyclic_hardening_exponent
    axial_energy = vergani.loop_energy(stress, axial["strain_amp_mm_per_mm"] - stress / 202_000, exponent)
    line = np.polyfit(np.log(axial_energy), np.log(axial["cycles_to_failure"]), 1)
    expected = torsion["cycles_to_failure"] / np.exp(np.polyval(line, np.log(energy)))
    assert ratio.tolist() == pytest.approx(expected.tolist(), rel=0.03)
    assert ratio.between(1 / 3, 3).all()  # the customary scatter band of multiaxial fatigue


def test_a_compact_tension_record_runs_unedited(command, external, tmp_path):
    specimen = {
        "geometry": "compact_tension",
        "width": "40.37 mm",
        "thickness": "10.06 mm",
        "max_load": "650 kgf",
        "stress_ratio": 0.1,
    }
    parameters = [word for pair in specimen.items() for word in ("-p", *pair)]
    assert (
        command("report", "gasiak", "--brief", "--data", external / "CT specimen #2.txt", *parameters)[0] == 0
    )
    life = json.loads((tmp_path / "build/gasiak/run.json").read_bytes())["results"]["life [cycles]"]
    assert life == pytest.approx(29_680, rel=0.02)  # the cycles that the record spans


def test_a_record_of_loops_runs_unedited(command, external, tmp_path):
    assert command("report", "vergani", "--brief", "--data", external / "s355j2_loops.csv")[0] == 0
    loops = pd.read_csv(tmp_path / "build/vergani/tables/loops.csv")
    share = loops["measured area"] / (2 * loops["stress_amplitude"] * 0.04)  # of the rectangle at ±2 %
    assert len(loops) >= 10
    assert share.between(0.6, 0.9).all()
