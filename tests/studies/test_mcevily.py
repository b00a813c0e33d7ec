"""Defects, lists and histories, against closed forms and the values of a separate calculation."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from fatigue_lib.papers.mcevily import Model as McEvilyModel
from fatigue_lib.runner.notebooks import build_study
from fatigue_lib.studies import mcevily
from fatigue_lib.studies.mcevily import limit_diagram
from tests.studies.common import LIFE, LOWER, SHEET, card_with, sine


def test_each_defect_gets_its_own_status(table):
    defects = {
        "√area [um]": [100, 100, 100, 9000, 20, 100],
        "stress": [150, 220, 400, 100, 0, 0],
        "shear": [0, 0, 0, 0, 140, 0],
    }
    rows = build_study("mcevily", data=table(defects)).predictions
    for status, words in zip(
        rows["status"], ["below", "reaches a_final", "yield", "a0 is above", "smooth", "below"], strict=True
    ):
        assert words in status
    assert_allclose(
        rows["safety_factor"][[0, 1, 4, 5]], [196.3 / 150, 196.3 / 220, 136.0 / 140, np.inf], rtol=5e-4
    )
    assert rows["life [cycles]"].isna().tolist() == [False, False, True, True, True, False]


def test_mcevily_fits_a_and_keeps_predictions_apart(table):
    stress = np.array([260, 300, 350, 220.0])
    lives = np.minimum(2 * McEvilyModel.from_material("SCM435").life(stress, 2e-4), 1e7)
    tests = {"a0 [um]": 200, "stress": stress, "N": lives, "runout": ["no", "no", "no", "yes"]}
    study = build_study("mcevily", material="SCM435", data=table(tests))
    assert [1e10 * study.card["mcevily_coefficient"], study.card["effective_threshold"]] == pytest.approx(
        [2, 2.5]
    )
    assert study.predictions["life [cycles]"][1] == pytest.approx(2.039e5, abs=50)


def test_a_refused_fit_of_a_still_gives_the_predictions(table):
    study = build_study("mcevily", data=table({"a0 [um]": 100, "stress": [150, 160], "N": 1e7, "runout": 1}))
    assert any("refused: there are only run-outs" in warning for warning in study.warnings)
    assert not study.fitted_keys
    assert len(study.predictions) == 2


def test_the_limit_diagram_runs_from_tension_to_torsion():
    normal, shear = limit_diagram(McEvilyModel.from_material("S35C"))
    assert [normal[0], shear[0], normal[-1], shear[-1]] == pytest.approx([230, 0, 0, 136.0], abs=0.05)


def test_scatter_reaches_through_an_estimate_and_bad_draws_are_counted():
    study = build_study(
        "mcevily", material={"yield_strength": 330, "vickers_hardness": 190, "vickers_hardness_scatter": 0.1}
    )
    low, high = study.bands()["fatigue limit [MPa]"]
    assert low < study.results["fatigue limit [MPa]"] < high
    card = {"yield_strength": 330, "axial_fatigue_limit": 300, "axial_fatigue_limit_scatter": 0.1}
    assert any("draws fell outside" in warning for warning in build_study("mcevily", material=card).warnings)
    assert build_study("mcevily").bands() == {}


def test_a_column_that_the_model_ignores_is_warned_of(table):
    study = build_study("mcevily", data=table({"a0 [um]": [100], "stress": 150, "operator": "A"}))
    assert any("not used" in warning and "operator" in warning for warning in study.warnings)


def test_a_safety_factor_needs_a_stress_of_the_users():
    assert "safety factor" not in build_study("mcevily").results
    results = build_study("mcevily", sqrt_area="100 um", stress_amplitude=100).results
    assert results["safety factor"] == pytest.approx(1.963, abs=5e-4)


@pytest.mark.parametrize(
    ("ratio", "stress", "limit", "life"), [(0, 150, 119.5, 234_670), (0.5, 80, 64.1, 577_106)]
)
def test_mcevily_at_a_mean_stress_by_parameter_column_or_residual_stress(ratio, stress, limit, life):
    case = {"a0": 2e-4, "stress_amplitude": stress}
    rows = pd.DataFrame({"a0": [2e-4], "normal_amplitude": stress, "stress_ratio": ratio})
    study = mcevily.Study("SCM435", rows, stress_ratio=ratio, **case)
    shifted = mcevily.Study("SCM435", residual_stress=stress * (1 + ratio) / (1 - ratio), **case)
    lives = [study.results[LIFE], study.predictions[LIFE][0], shifted.results[LIFE]]
    assert lives == pytest.approx([life] * 3, abs=1)
    assert study.results["fatigue limit [MPa]"] == pytest.approx(limit, abs=0.05)
    assert study.predictions[LOWER][0] == pytest.approx(study.results[LOWER])
    murakami = 1.43 * 444 / (200 * np.sqrt(np.pi / 2)) ** (1 / 6) * ((1 - ratio) / 2) ** 0.2584
    assert study.predictions["Murakami's limit [MPa]"][0] == pytest.approx(murakami)
    assert "borrowed" in " ".join(study.notes)


def test_the_allowable_defect_and_its_bound():
    study = mcevily.Study("SCM435", stress_amplitude=200)
    assert study.results["allowable defect depth [µm]"] == pytest.approx(305, abs=0.5)
    cautious = study.varied(a0=1e-6 * study.results["allowable defect depth, lower bound [µm]"])
    assert cautious.results["fatigue limit, lower bound [MPa]"] == pytest.approx(200)
    finite = mcevily.Study("SCM435", stress_amplitude=300, required_life=203_867)
    assert finite.results["allowable defect depth [µm]"] == pytest.approx(200, abs=0.01)


@pytest.mark.parametrize("case", [{"a0": 2e-4}, {"a0": 1e-5, "biaxiality": -1}], ids=["defect", "smooth"])
def test_within_the_models_error_of_the_limit_the_bound_of_life_is_finite(case):
    limit = mcevily.Study("SCM435", **case).results["fatigue limit [MPa]"]
    near, far = (
        mcevily.Study("SCM435", stress_amplitude=share * limit, **case).results for share in (0.95, 0.4)
    )
    assert near[LIFE] == far[LIFE] == far[LOWER] == np.inf
    assert 0 < near[LOWER] < 1e8


def test_a_pore_list_without_stresses_takes_the_load_case_and_names_the_worst(cases):
    study = mcevily.Study(
        data=cases / "defect-list-no-stress.csv",
        data_options={"units": {"area": "um2"}},
        stress_amplitude=210,
    )
    assert (study.predictions["a0 [µm]"] / np.sqrt(2 / np.pi)).tolist() == pytest.approx([30, 50, 70])
    assert study.predictions["σ1 [MPa]"].tolist() == [210] * 3
    assert "Defect “3” is the worst" in study.notes[0]
    mean = mcevily.Study(data=cases / "defects-mean-stress-ignored.csv").predictions
    assert mean["status"].tolist() == ["below the limit", "beyond the model: above yield"]


def test_a_pore_list_and_a_required_life_under_a_history():
    pores, case = pd.DataFrame({"a0": [2e-5, 2e-4]}), {"history": sine(0, 300), "required_life": 234_670 / 5}
    study = mcevily.Study("SCM435", pores, **case)
    assert study.predictions["life [repeats]"].tolist() == pytest.approx([np.inf, 234_670 / 5], rel=1e-3)
    assert study.results["allowable defect depth [µm]"] == pytest.approx(200, rel=1e-3)


def test_a_lists_bounds_take_the_cards_scatter_and_its_details_are_of_the_worst_row():
    card = SHEET | {"effective_threshold": 2.5, "effective_threshold_scatter": 0.3}
    card |= {"axial_fatigue_limit": 230, "axial_fatigue_limit_scatter": 0.2}
    pores = pd.DataFrame({"a0": [20e-6, 500e-6], "stress_ratio": [-1, 0]})
    study = mcevily.Study(card, pores, stress_amplitude=172)
    assert (study.single.case["a0"], study.single.case["stress_ratio"]) == pytest.approx((500e-6, 0))
    assert not study.bands()
    small = mcevily.Study(card, a0=np.float32(20e-6), stress_amplitude=172)
    lowest = small.bands()["fatigue limit [MPa]"][0]
    assert study.predictions["fatigue limit, lower bound [MPa]"][0] <= lowest < 172
    assert np.isfinite([small.results[LOWER], study.predictions[LOWER][0]]).all()


def test_a_defect_that_is_critical_has_no_life(warned):
    study = mcevily.Study(card_with("SCM435", fracture_toughness=15), a0=6e-4, stress_amplitude=500)
    assert study.results["life [cycles]"] == study.results["life, lower bound [cycles]"] == 0
    assert "first cycle" in study.warnings[0]
    tough, brittle = (
        mcevily.Study(card_with("SCM435", fracture_toughness=k), a0=2e-4, stress_amplitude=300)
        for k in (99, 15)
    )
    assert tough.results["life [cycles]"] == pytest.approx(203_867, abs=1)
    assert brittle.results["life [cycles]"] < 203_000
    assert warned(brittle, "Fracture ends the life")
    assert not tough.warnings


@pytest.mark.parametrize("a0", [20e-6, 45e-6, 300e-6])
def test_classes_that_work_together_set_the_safety_factor_and_the_allowable_defect(strong, a0):
    spectrum = pd.DataFrame({"stress_range": [600, 200], "mean_stress": [0, 400], "count": [1, 1000]})
    results = mcevily.Study(strong, a0=a0, history=spectrum).results
    assert results["allowable defect depth [µm]"] == pytest.approx(33, abs=0.7)  # a search on the life itself
    assert (results["safety factor"] < 1) == np.isfinite(results["life [repeats]"]) == (a0 > 33e-6)
    lives = McEvilyModel.from_material(strong).spectrum_life(
        spectrum, a0, scale=results["safety factor"] * np.array([0.999, 1.001])
    )
    assert lives[0] == np.inf > lives[1]


def test_a_peened_layer_does_not_reach_a_deep_crack(strong, warned):
    plain = mcevily.Study(strong, a0=2e-3, stress_amplitude=200)
    assert plain.results[LIFE] == pytest.approx(78_270, rel=1e-3)
    unknown = plain.varied(residual_stress=-400)
    for label in (LOWER, "fatigue limit, lower bound [MPa]", "allowable defect depth, lower bound [µm]"):
        assert unknown.results[label] == pytest.approx(plain.results[label])
    assert warned(unknown, "no credit")
    thin, thick, whole = (unknown.varied(residual_depth=depth).results for depth in (1e-7, 2e-4, 0.05))
    assert thin[LIFE] == pytest.approx(plain.results[LIFE], rel=1e-3)
    assert plain.results[LIFE] < thick[LIFE] < 1.5 * plain.results[LIFE]
    assert thick["allowable defect depth [µm]"] < 1000
    assert whole["fatigue limit [MPa]"] == pytest.approx(unknown.results["fatigue limit [MPa]"], rel=1e-6)


def test_the_bound_is_above_zero_and_falls_steadily_while_the_true_load_does_not_yield(mild):
    studies = [mcevily.Study(mild, a0=2e-5, stress_amplitude=s, stress_ratio=0.5) for s in (62, 67, 75, 88)]
    bounds = [study.results[LOWER] for study in studies]
    assert bounds[-1] > 0
    assert bounds == sorted(bounds, reverse=True)


def test_compression_does_not_lower_the_limit_or_its_bound(mild):
    plain, peened = (mcevily.Study(mild, a0=2e-5, residual_stress=stress).results for stress in (0, -180))
    assert plain["fatigue limit [MPa]"] == pytest.approx(223, abs=0.5)
    for label in ("fatigue limit [MPa]", "fatigue limit, lower bound [MPa]"):
        assert peened[label] >= plain[label] * (1 - 1e-12)


def test_a_mean_stress_is_told_with_what_the_tests_show(warned):
    assert warned(mcevily.Study("SCM435", stress_ratio=0.1), "tests of it disagree", "most cautious")


def test_beside_a_list_the_default_defect_is_reported_or_the_answer_says_why_not():
    pores = pd.DataFrame({"a0": [2e-5, 2e-4]})
    asked, default = (mcevily.Study("SCM435", pores, a0=a0, stress_amplitude=200) for a0 in ("80 um", 80e-6))
    assert "80 µm defect: life" in repr(asked)
    assert "80 µm is left out" in repr(default)
    assert "a0" not in set(default.inputs()["input"])


def test_a_long_list_under_a_history_is_judged_a_little_cautiously(strong):
    sizes, history = np.geomspace(2e-5, 1e-3, 700), sine(0, 400)
    lives = mcevily.Study(strong, pd.DataFrame({"a0": sizes}), history=history).predictions["life [repeats]"]
    exact = McEvilyModel.from_material(strong).life(200, sizes, stress_ratio=0) / 5
    assert (lives <= exact * 1.001).all()
    assert_allclose(lives[-100:], exact[-100:], rtol=0.02)


@pytest.mark.parametrize(
    "case",
    [
        {"a0": 2e-5, "stress_ratio": -5, "stress_amplitude": 212},
        {
            "a0": 93e-6,
            "stress_ratio": 0,
            "stress_amplitude": 175,
            "residual_stress": -170,
            "residual_depth": 2e-3,
        },
    ],
    ids=["mean", "layer"],
)
def test_where_yield_sets_the_limit_the_bound_still_sees_the_raised_load(mild, case):
    results = mcevily.Study(mild, **case).results
    assert results["fatigue limit, lower bound [MPa]"] < 0.8 * case["stress_amplitude"]
    assert 0 < results[LOWER] < np.inf
    assert results["allowable defect depth, lower bound [µm]"] == 0


def test_harmless_small_cycles_leave_the_allowable_defect_alone(strong):
    spectrum = pd.DataFrame({"stress_range": [950, 1], "mean_stress": 0, "count": [1, 1e5]})
    noisy, clean = (
        mcevily.Study(strong, history=rows, required_life=100).results for rows in (spectrum, spectrum[:1])
    )
    assert noisy["allowable defect depth [µm]"] == pytest.approx(clean["allowable defect depth [µm]"])
    assert clean["allowable defect depth [µm]"] > 1000


def test_a_deeper_layer_moves_limit_and_bound_one_way():
    card = {
        "material_class": "steel",
        "yield_strength": 600,
        "tensile_strength": 780,
        "fracture_toughness": 60,
    }
    depths = [1e-4, 3e-4, 5e-4, 2e-3, 0.02]
    pulled = mcevily.Study(card, a0=1e-4, stress_amplitude=80, residual_stress=200)
    limits = [pulled.varied(residual_depth=depth).results["fatigue limit [MPa]"] for depth in depths]
    assert (np.diff([*limits, pulled.results["fatigue limit [MPa]"]]) < 1e-3).all()
    peened = mcevily.Study(card, a0=1e-4, stress_amplitude=330, residual_stress=-300)
    bounds = [peened.varied(residual_depth=depth).results[LOWER] for depth in depths]
    assert (np.diff([peened.results[LOWER], *bounds]) > -1).all()


def test_no_defect_is_allowed_by_the_bound_where_the_smooth_material_falls_short(strong):
    study = mcevily.Study(strong, a0=1e-6, stress_amplitude=400)
    longer, shorter = (
        study.varied(required_life=share * study.results[LOWER]).results for share in (1.1, 0.9)
    )
    assert longer["allowable defect depth, lower bound [µm]"] == 0
    assert shorter["allowable defect depth, lower bound [µm]"] > 1
