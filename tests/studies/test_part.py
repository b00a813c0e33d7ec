import numpy as np
import pandas as pd
import pytest

from fatigue_lib import InputError, Load, Part, assess
from fatigue_lib.data import FOLDER
from fatigue_lib.papers import mcevily
from fatigue_lib.report import part_plots
from fatigue_lib.report.figures import close
from fatigue_lib.studies import stress_life
from fatigue_lib.studies.part import Study

SHAFT = {"shape": "round", "diameter": 0.04, "loading": "bending", "kt": 1.9, "root_radius": 2e-3}
MILD = {"tensile_strength": 510, "yield_strength": 355}
SAMPLES = FOLDER / "samples"


@pytest.mark.parametrize(("stress", "verdict"), [(200, "Accept"), (270, "Doubtful"), (350, "Reject")])
def test_the_answer_opens_with_the_verdict_that_its_numbers_give(stress, verdict):
    study = Study(stress_amplitude=stress, **SHAFT)
    results = study.results
    assert repr(study).startswith(f"SCM435: {verdict}. ")
    assert (results["safety factor, lower bound"] >= 1) == (verdict == "Accept")
    assert (results["safety factor"] < 1) == (verdict == "Reject")
    assert results["fatigue limit [MPa]"] == pytest.approx(stress * results["safety factor"])


def test_a_moment_and_a_torque_go_through_the_section():
    study = Study(stress_amplitude="2 kN·m", mean_shear="1 kN·m", **SHAFT)
    bending, shear = 32 * 2e-3 / (np.pi * 0.04**3), 16 * 1e-3 / (np.pi * 0.04**3)
    expected = assess("SCM435", Part(**SHAFT), Load.constant(bending, mean_shear=shear))
    assert study.results["life [cycles]"] == pytest.approx(expected.life.value)
    hole = Study(
        shape="plate_hole", width=0.08, thickness=0.01, root_radius=0.01, max_stress="120 kN", stress_ratio=0
    )
    assert hole.assessment.load.peak == pytest.approx(200)


def test_a_timed_history_gives_repeats_and_hours():
    record = pd.DataFrame({"time [s]": np.arange(8) * 9.0, "stress [MPa]": [0, 400, -300, 200] * 2})
    results = Study(history=record, **SHAFT).results
    assert results["life [hours]"] == pytest.approx(results["life [repeats]"] * 72 / 3600, rel=0.15)
    assert "fatigue limit [MPa]" not in results


def test_each_pore_gets_the_answer_that_it_would_get_alone():
    pores = pd.DataFrame(
        {"id": list("abc"), "sqrt_area [um]": [20, 400, 400], "distance to surface [mm]": [np.nan, 3, 0.1]}
    )
    study = Study(data=pores, stress_amplitude=230)
    assert study.predictions["verdict"].tolist() == ["accept", "doubtful", "reject"]
    alone = Study(sqrt_area=400e-6, defect_distance=1e-4, stress_amplitude=230)
    assert study.results == pytest.approx(alone.results, rel=1e-4)
    assert "Defect “c” is the worst" in study.notes[0]


def test_the_sentences_on_peening_and_on_a_change_are_true():
    plain = Study(stress_amplitude=350, kt_shear=1.5, **SHAFT)  # with two Kt, no other radius is tried
    peened = Study(stress_amplitude=350, residual_stress=-425.5, residual_depth=2e-4, **SHAFT)
    without, with_it = (study.answer().rows[-1].value for study in (plain, peened))
    assert any(note.endswith(f"and the safety factor {without}.") for note in peened.notes)
    assert any("Peening" in note and note.endswith(f"would be {with_it}.") for note in plain.notes)


def test_s_n_tests_as_data_give_their_own_curve():
    tests = SAMPLES / "stress_life.csv"
    found, fitted = (
        Study(data=tests, stress_amplitude=330),
        stress_life.Study(data=tests, stress_amplitude=330),
    )
    for label in ("life [cycles]", "life, lower bound [cycles]", "fatigue limit, lower bound [MPa]"):
        assert found.results[label] == pytest.approx(fitted.results[label], rel=0.01)


def test_growth_rates_as_data_set_the_law():
    delta_k = np.array([8.0, 12, 20, 30])
    rates = mcevily.Model.from_material("SCM435").long_crack_rate(delta_k, 0.1) * np.array([4, 2.25, 3, 3])
    table = pd.DataFrame({"delta_k [MPa√m]": delta_k, "growth_rate [m/cycle]": rates, "stress_ratio": 0.1})
    lives = [
        Study(data=data, a0=1e-3, stress_amplitude=200).results["life [cycles]"] for data in (None, table)
    ]
    assert lives[0] / lives[1] == pytest.approx(3)


def test_the_sensitivity_is_that_of_a_changed_parameter():
    study = Study(stress_amplitude=350, **SHAFT)
    effect = study.sensitivity().set_index("input").loc["stress_amplitude"]
    higher = study.varied(stress_amplitude=353.5).results["life [cycles]"]
    assert effect["safety factor [%]"] == pytest.approx(-1, abs=0.01)
    assert effect["life [%]"] == pytest.approx(
        np.log(higher / study.results["life [cycles]"]) / np.log(1.01), rel=0.05
    )


@pytest.mark.parametrize(
    "load", [{"stress_amplitude": 0}, {"stress_amplitude": 2000}, {"shear_amplitude": 500}]
)
def test_the_figure_is_drawn_for_any_load(load):
    figure = part_plots.answer(Study(**load))
    assert any(ax.lines or ax.texts for ax in figure.axes)
    close(figure)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"stress_amplitude": 100, "max_stress": 200}, "not both"),
        ({"stress_ratio": 0, "mean_stress": 50}, "not both"),
        ({"stress_amplitude": "10 kN"}, "needs the section"),
        ({"stress_amplitude": "10 kN", **SHAFT}, "a force contradicts the loading"),
        ({"history": SAMPLES / "history.csv", "shear_amplitude": 50}, "leave out shear_amplitude"),
        ({"data": SAMPLES / "pores.csv", "a0": 1e-4}, "leave out a0"),
    ],
)
def test_a_contradiction_is_named(parameters, message):
    with pytest.raises(InputError, match=message):
        Study(**parameters)


def test_a_phase_is_refused_for_what_it_is(command):
    status, _, errors = command("predict", "part", "-p", "phase", "90")
    assert status != 0
    assert "in phase" in errors


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        # The plastic torque is 1.45 kN·m, and Shigley's factor against first yield 355/525.
        ({"mean_shear": "1.6 kN·m"}, "yields the whole section"),
        ({"mean_shear": "1.6 kN·m"}, "first yield is 0.67"),
        ({"mean_stress": 540}, "yields the surface"),
        ({"mean_stress": 540}, "against collapse"),
        ({"mean_stress": -300}, "far side"),
    ],
)
def test_the_answer_says_what_a_shafts_verdict_leaves_out(parameters, words):
    study = Study(MILD, shape="round", diameter=0.03, loading="bending", stress_amplitude=50, **parameters)
    assert words in repr(study)


def test_a_bent_plate_is_told_its_axis():
    study = Study(shape="plate", width=0.2, thickness=0.01, loading="bending", stress_amplitude="1 kN·m")
    assert "in its own plane" in study.answer().load_case
    assert "swap width and thickness" in study.warnings[0]


def test_the_test_that_is_advised_can_change_the_answer():
    pore = {"sqrt_area": 3e-4, "stress_amplitude": 130}
    assert any("effective_threshold" in note for note in Study(MILD, **pore).notes)
    bounds = [
        Study(MILD | {"effective_threshold": k}, **pore).results["safety factor, lower bound"]
        for k in (2.5, 4)
    ]
    assert bounds[1] > 1.1 * bounds[0]


def test_the_constants_that_are_shown_are_those_that_are_used():
    study = Study(MILD, stress_amplitude=250, **SHAFT)
    typed = Study({key: found.value for key, found in study.constants.items()}, stress_amplitude=250, **SHAFT)
    assert typed.results == pytest.approx(study.results)
    higher = Study(MILD | {"yield_strength": 355 * 1.01}, stress_amplitude=250, **SHAFT)
    change = np.log(higher.results["life [cycles]"] / study.results["life [cycles]"]) / np.log(1.01)
    assert study.sensitivity().set_index("input").loc["yield_strength", "life [%]"] == pytest.approx(
        change, rel=0.05
    )


def test_the_safety_factor_of_a_strain_record_is_on_the_strain():
    record = pd.DataFrame({"strain [%]": [0.5, -0.5, 0.2, -0.1]})
    results = Study(MILD, history=record, required_life=500).results
    for factor, life in (("safety factor", "life"), ("safety factor, lower bound", "life, lower bound")):
        raised = Study(MILD, history=record * results[factor]).results
        assert raised[f"{life} [repeats]"] == pytest.approx(500, rel=0.01)


def test_several_steels_name_the_best(command):
    _, output, _ = command("predict", "part", "--material", "S355", "--material", "SCM435")
    assert "SCM435 is the best" in output


@pytest.mark.parametrize("strain", [0.004, 0.008])
@pytest.mark.parametrize("kt", [1, 1.8])
def test_a_strain_read_on_a_yielded_bar_cracks_it_as_soon_in_bending_as_in_tension(strain, kt):
    """The gauge reads the surface's true strain, which the section's relief cannot lower a second time."""
    bar = {"shape": "round", "diameter": 0.03, "kt": kt}
    record = pd.DataFrame({"strain [m/m]": [strain, -strain]})
    bent, pulled = (
        Study(MILD, history=record, loading=loading, **bar).results["life to a first crack [repeats]"]
        for loading in ("bending", "axial")
    )
    assert bent == pytest.approx(pulled, rel=0.02)


def test_a_strain_in_torsion_is_refused_and_the_advice_gives_the_shear():
    record, bar = pd.DataFrame({"strain [m/m]": [0.002, -0.002]}), SHAFT | {"loading": "torsion"}
    with pytest.raises(InputError, match=r"--scale NUMBER, from G·γ"):
        Study(history=record, **bar)
    assert Study(history=record, history_options={"scale": 80e3}, **bar).assessment.load.peak == 160


@pytest.mark.parametrize("notch", [{"kt": 2.2, "root_radius": 5e-3}, {"kt": 2.2}])
def test_a_force_or_moment_on_a_notched_plate_needs_the_depth_of_the_notch(notch):
    plate = {"shape": "plate", "width": 0.05, "thickness": 0.01, "loading": "bending", **notch}
    with pytest.raises(InputError, match="give notch_depth"):
        Study(stress_amplitude="480 Nm", **plate)
    study = Study(stress_amplitude="480 Nm", notch_depth=0.01, **plate)
    assert "On the net section, 480 Nm gives 180 MPa." in study.notes  # 6M/(10 × 40²)


def test_a_stated_section_may_be_smaller_than_the_bars_but_no_larger():
    record = pd.DataFrame({"moment [N·m]": [1000, -1000]})
    with pytest.raises(InputError, match="larger than the 6283 mm³"):
        Study(history=record, history_options={"section": "9000 mm3"}, **SHAFT)
    hollow = Study(history=record, history_options={"section": "5000 mm3"}, **SHAFT)
    assert hollow.assessment.load.peak == pytest.approx(200)


@pytest.mark.parametrize(
    ("typed", "repeats"),
    [("1e6 cycles", 5e5), ("2 Mcycles", 1e6), ("300 repeats", 300), ("300", 300), ("10 h", 9000)],
)
def test_a_required_life_keeps_its_unit_under_a_history(typed, repeats):
    record = pd.DataFrame({"time [s]": range(5), "stress [MPa]": [0, 300, -200, 100, 0]})  # two cycles
    study = Study(history=record, required_life=typed, **SHAFT)
    assert study.case["required_life"] == pytest.approx(repeats)


def test_a_required_time_needs_a_clock():
    with pytest.raises(InputError, match="time column"):
        Study(stress_amplitude=200, required_life="10 h", **SHAFT)


def test_scaling_to_a_tiny_tensile_peak_is_named_as_the_cause():
    with pytest.raises(InputError, match="takes its trough to -10500 MPa"):
        Study(history=[10, -300, -20, -250], max_stress=350, **SHAFT)


def test_the_warnings_of_a_fit_are_given_once_and_the_answer_names_its_curve():
    study = Study(data=SAMPLES / "stress_life.csv", stress_amplitude=200, **SHAFT)
    assert not any("When this card was fitted" in text for text in study.warnings)
    assert "a limit of 289 MPa" in repr(study)
