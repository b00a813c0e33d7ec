"""Other people's data, which is not in the repository."""

import json

import pandas as pd
import pytest

from tools import validation


def test_virkler_panels_are_predicted_from_the_other_half(external):
    figures = validation.virkler(external)
    assert figures["panels predicted"] == figures["panels fitted"] == 34
    assert abs(figures["error of the median [%]"]) < 5
    assert figures["fitted m"] == pytest.approx(2.9, abs=0.1)  # a third party's fit
    assert 80 <= figures["lives inside the predicted 5–95 % band [%]"] <= 100  # 90 ± 2 sd of 34 draws


def test_sae_1045_torsion_is_predicted_from_the_axial_tests(external):
    figures = validation.sae1045(external)
    assert figures["torsion tests predicted"] == 23
    extremes = figures["measured/predicted life, lowest"], figures["measured/predicted life, highest"]
    assert extremes == pytest.approx((0.49, 1.79), rel=0.03)  # a separate fit, which kept the run-out


def test_a36_has_an_element_of_the_size_of_a_microstructure(external):
    assert 0.1 < validation.a36(external)["fitted element size [µm]"] < 10


@pytest.mark.parametrize("name", validation.CHECKS)
def test_the_manual_has_todays_figures(external, root, name):
    assert validation.markdown(name, validation.CHECKS[name](external)) in (
        root / "docs/validation.md"
    ).read_text("utf-8")


def test_a_compact_tension_record_runs_unedited(command, external, tmp_path):
    specimen = {
        "geometry": "compact_tension",
        "width": "40.37 mm",
        "thickness": "10.06 mm",
        "max_load": "650 kgf",
        "stress_ratio": 0.1,
    }
    parameters = [word for pair in specimen.items() for word in ("-p", *pair)]
    assert command("report", "gasiak", "--data", external / "CT specimen #2.txt", *parameters)[0] == 0
    life = json.loads((tmp_path / "build/gasiak/run.json").read_bytes())["results"]["life [cycles]"]
    assert life == pytest.approx(29_680, rel=0.02)  # the cycles that the record spans


def test_a_record_of_loops_runs_unedited(command, external, tmp_path):
    assert command("report", "vergani", "--data", external / "s355j2_loops.csv")[0] == 0
    loops = pd.read_csv(tmp_path / "build/vergani/tables/loops.csv")
    share = loops["measured area"] / (2 * loops["stress_amplitude"] * 0.04)  # of the rectangle at ±2 %
    assert len(loops) >= 10
    assert share.between(0.6, 0.9).all()
