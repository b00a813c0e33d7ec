"""What every study does. Tables here are synthetic, made from known constants."""

import inspect
import tomllib
from copy import deepcopy
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import lognorm

from fatigue_lib import InputError, load_material, papers
from fatigue_lib.quantities import CARD_KEYS
from fatigue_lib.runner.notebooks import build_study, defaults
from fatigue_lib.studies import gasiak, karzov, khazhinsky, mcevily, vergani
from tests.studies.common import (
    BARE_PARIS,
    DUCTILE,
    LIFE,
    LOADED_PLATE,
    LOWER,
    PANEL,
    PANEL_LIFE,
    PARIS,
    PLATE,
    SHEET,
    SURFACE,
    card_with,
    fe510_life,
    sine,
    study_of,
)

WITHOUT_TESTS = []  # the papers whose error has not been measured, so that they have no bound


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("khazhinsky", "limits"),
        ("mcevily", "defects"),
        ("gasiak", "crack_lengths"),
        ("karzov", "growth_rates"),
        ("vergani", "strain_life"),
        ("vergani", "loops"),
    ],
)
def test_a_fitted_card_can_be_passed_straight_back(samples, name, kind):
    data = samples / f"{kind}.csv"
    case = build_study(name, data=data).case  # both runs state it, since a default may give fewer results
    fitted = build_study(name, data=data, **case)
    card = load_material(tomllib.loads(fitted.card.to_toml()))
    again = build_study(name, material=card, **case)
    assert again.results == pytest.approx(fitted.results, rel=1e-12, abs=0)
    assert fitted.fitted_keys
    assert all(again.constants[key].origin == "fitted" for key in fitted.fitted_keys)


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("vergani", "strain,stress,Nf\n0.01,400,900\n0.01,410,1000\n0.01,420,1100\n", "one load level"),
        ("vergani", "strain,stress,Nf,runout\n0.002,250,1e7,1\n0.003,260,1e7,1\n", "only run-outs"),
        ("vergani", "strain,stress,Nf\n0.01,400,900\n0.005,350,9000\n", "too few points"),
        ("vergani", "strain,stress,Nf\n0.01,400,900\n0.005,350,900\n0.003,300,900\n", "hardly change"),
        ("vergani", "strain,stress\n0,0\n0.01,400\n0.02,450\n0.03,460\n", "no closed loop"),
        ("karzov", "dK [MPa√m],da/dN [m]\n10,1e-8\n10,2e-8\n10,3e-8\n", "one load level"),
        ("khazhinsky", "loading,R,limit\naxial,-1,200\naxial,-1,210\n", "two load cases"),
        ("gasiak", "N,a [mm]\n0,14\n1,15\n", "set the parameter geometry"),
    ],
)
def test_a_hopeless_fit_is_refused_with_the_reason(write, name, text, reason):
    with pytest.raises(InputError, match=rf"table\.csv: .*{reason}"):
        build_study(name, data=write(text))


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("gasiak", {"max_load": 100}, "does not apply to geometry 'bar'"),
        ("gasiak", LOADED_PLATE | {"stress_ratio": None}, "needs a value for stress_ratio"),
        ("karzov", {"weld_depths": "[0, 5 mm]"}, "each of two or more weld_stresses"),
        ("mcevily", {"data_options": "mm"}, "must be a mapping"),
    ],
)
def test_parameters_that_do_not_go_together(name, parameters, message):
    with pytest.raises(InputError, match=message):
        build_study(name, **parameters)


@pytest.mark.parametrize(
    ("name", "parameters", "words"),
    [
        (
            "khazhinsky",
            {"material": {"axial_fatigue_limit": 120, "material_class": "aluminium"}},
            "class is 'aluminium'",
        ),
        (
            "khazhinsky",
            {"material": {"axial_fatigue_limit": 120, "youngs_modulus": "70 GPa"}},
            "not that of a steel",
        ),
        ("khazhinsky", {"stress_ratio": 0.3}, "our extension"),
        ("khazhinsky", {"loading": "axial", "stress_ratio": 0}, "above the yield strength"),
        ("mcevily", {"a0": "2 mm"}, "depth of 2,000 µm is outside"),
        ("mcevily", {"biaxiality": -1}, "smooth material governs"),
        ("mcevily", {"biaxiality": 0.5}, "outside the paper's −1 to 0"),
        ("gasiak", {"moment_amplitude": 30}, "net-section yield at 2.061 mm"),  # 10 − √(6·30,000/(8·357))
        ("gasiak", {"moment_amplitude": 150}, "net-section yield comes in the first cycle"),
        ("gasiak", LOADED_PLATE, "tested only R = −1"),
        ("karzov", {"stress_ratio": -1}, "silent below R = 0"),
        ("karzov", {"stress_range": 200}, "reaches 480 MPa"),
        ("vergani", {"stress_range": 900}, "outside the paper's tests"),
    ],
)
def test_a_case_beyond_the_paper_is_warned_of(name, parameters, words):
    assert any(words in warning for warning in build_study(name, **parameters).warnings)
    assert not any(words in warning for warning in build_study(name).warnings)


def test_bands_meet_the_lognormal_closed_form_and_repeat():
    spread = lognorm(np.sqrt(np.log(1 + 0.2**2))).ppf([0.05, 0.95])
    study = build_study("gasiak", material=DUCTILE | {"paris_coefficient_scatter": "20 %"}, **LOADED_PLATE)
    assert_allclose(study.bands()["life [cycles]"], PANEL_LIFE * spread, rtol=3e-3)
    card = dict(load_material("SCM435")) | {"mcevily_coefficient_scatter": 0.2}
    first, second = (
        build_study("mcevily", material=card, a0=2e-4, stress_amplitude=300).bands() for _ in range(2)
    )
    assert_allclose(first["life [cycles]"], 2.039e5 * spread, rtol=3e-3)
    assert first["life [cycles]"].tolist() == second["life [cycles]"].tolist()


@pytest.mark.parametrize("name", papers.__all__)
def test_a_study_has_its_notebooks_defaults_and_documents_them(name):
    parameters = inspect.signature(study_of(name).__init__).parameters
    own = {key: value.default for key, value in parameters.items() if value.default is not value.empty}
    own = {key: list(value) if isinstance(value, tuple) else value for key, value in own.items()}
    assert own | {"output_dir": f"output/{name}"} == defaults(name)
    assert [key for key in own if key not in study_of(name).__doc__] == [], "the docstring lacks these"


@pytest.mark.parametrize("name", papers.__all__)
@pytest.mark.parametrize("hardness", ["brinell_hardness", "vickers_hardness", "tensile_strength"])
def test_a_data_sheet_runs_every_study_with_a_bound(name, hardness):
    study = study_of(name)({"yield_strength": 500, hardness: 700 if "strength" in hardness else 210})
    bounds = {label: value for label, value in study.results.items() if "lower bound" in label}
    assert bounds
    for label, value in bounds.items():
        if name in WITHOUT_TESTS:
            assert np.isnan(value), label
        else:
            assert 0 <= value < study.results[label.replace(", lower bound", "")], label
    assert study.answer().load_case in repr(study)
    assert "<table>" in study._repr_html_()


@pytest.mark.parametrize("name", papers.__all__)
def test_every_slider_runs_to_its_ends_or_refuses(name):
    study, answered = study_of(name)(), 0
    for parameter, ends in study.sliders.items():
        for end in ends:
            try:
                assert study.varied(**{parameter: end}).case[parameter] == end
                answered += 1
            except InputError as error:
                assert "yield" in str(error)
    assert answered >= len(study.sliders)


def test_the_cards_scatter_reaches_every_bound():
    low = np.exp(-1.645 * np.sqrt(np.log(1 + 0.5**2)))
    notch = {
        "strain_range": 0.01,
        "material": dict(load_material("Fe510")) | {"energy_coefficient_scatter": 0.5},
    }
    results = vergani.Study(**notch).results
    assert results[LOWER] == pytest.approx(results[LIFE] * low ** (1 / 0.546), rel=0.02)
    limit = study_of("khazhinsky")(
        {"axial_fatigue_limit": 230, "axial_fatigue_limit_scatter": 0.5}, loading="axial"
    )
    assert limit.results["endurance limit, lower bound [MPa]"] == pytest.approx(230 * low, rel=0.01)


@pytest.mark.parametrize("law", ["paris", "walker", "bs7910", "bs7910_upper", "mcevily", "karzov"])
@pytest.mark.parametrize(
    "part", [SURFACE, {"geometry": "edge_crack_bending", "width": 0.05, "a0": 2e-3}], ids=["surface", "edge"]
)
def test_under_every_law_a_constant_history_gives_the_constant_amplitude_life(law, part):
    card = (
        SHEET
        | PARIS
        | {"walker_coefficient": 1e-11, "walker_exponent": 3, "walker_gamma": 0.6, "yield_strength": 500}
    )
    steady = gasiak.Study(card, law=law, max_stress=220, stress_ratio=0.1, **part)
    varying = gasiak.Study(card, law=law, history=sine(22, 220), **part)
    assert 5 * varying.results["life [repeats]"] == pytest.approx(steady.results[LIFE], rel=1e-3)
    assert 5 * varying.results["life, lower bound [repeats]"] == pytest.approx(
        steady.results[LOWER], rel=1e-3
    )
    assert steady.curve()["cycles"].iloc[-1] == pytest.approx(steady.results[LIFE], rel=1e-3)


def test_a_constant_history_in_mcevily_and_vergani():
    defect = mcevily.Study("SCM435", a0=2e-4, history=sine(0, 300))
    assert 5 * defect.results["life [repeats]"] == pytest.approx(234_670, rel=1e-3)
    assert defect.varied(a0=2e-4).results == pytest.approx(defect.results)
    notch = vergani.Study(history=sine(-140, 140), kt=2.5)
    assert 5 * notch.results["life [repeats]"] == pytest.approx(fe510_life(280, 2.5))


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("vergani", {"nominal_stress_range": 200}, "needs a value for kt"),
        ("vergani", {"kt": 3}, "applies only to nominal_stress_range"),
        ("vergani", {"strain_range": 0.01, "history": sine(0, 9), "kt": 1}, "not both"),
        ("mcevily", {"history": sine(0, 100), "stress_amplitude": 100}, "not both"),
        ("mcevily", {"history": sine(-200, -100)}, "wholly compressive"),
        ("mcevily", {"residual_stress": 400}, "alone yields"),
        ("gasiak", {"history": sine(0, 100)}, "a history gives a stress, but geometry 'bar'"),
        ("gasiak", {"inspection_factor": 3}, "detectable_size"),
        ("gasiak", SURFACE | {"a0": 0.019, "max_stress": 50, "stress_ratio": 0}, "Newman and Raju"),
        (
            "gasiak",
            PLATE | {"material": SHEET, "max_stress": 50, "stress_ratio": 0},
            "needs a value for a_final",
        ),
    ],
)
def test_a_load_case_that_does_not_add_up_is_refused(name, parameters, message):
    with pytest.raises(InputError, match=message):
        study_of(name)(**parameters)


@pytest.mark.parametrize(
    "study", [lambda: mcevily.Study(), lambda: karzov.Study(), lambda: gasiak.Study(BARE_PARIS, **PANEL)]
)
def test_without_a_toughness_fracture_is_said_to_be_unchecked(study, warned):
    assert warned(study(), "Fracture is unchecked")


@pytest.mark.parametrize("paper", [khazhinsky, mcevily])
def test_an_austenitic_steel_is_warned_of(paper, warned):
    assert warned(paper.Study(card_with("S35C", material_class="austenitic stainless steel")), "austenitic")


def test_a_finished_study_refuses_a_change_that_would_leave_its_answer_stale():
    study = mcevily.Study(stress_amplitude=150)
    with pytest.raises(InputError, match="varied"):
        study.case["stress_amplitude"] = 200
    with pytest.raises(InputError, match="varied"):
        study.card = load_material("SCM435")
    assert (study.case | {"a0": 1e-4})["stress_amplitude"] == deepcopy(study).case["stress_amplitude"] == 150


def test_the_inputs_list_only_what_was_used():
    history = sine(0, 100)
    for study in (
        vergani.Study(history=history, kt=2),
        gasiak.Study(PARIS, **PLATE, history=history, stress_ratio=-1),
    ):
        assert "stress_ratio" not in set(study.inputs()["input"])
    ranges = pd.DataFrame({"stress_range": [200], "count": [10]})
    assert "stress_ratio" in set(vergani.Study(history=ranges, kt=2).inputs()["input"])


def test_the_warnings_that_change_the_decision_come_first():
    study = mcevily.Study(card_with("SCM435", fracture_toughness=15), a0=2e-3, stress_amplitude=500)
    answer = study.answer()
    assert [caution.code for caution in study.cautions[: answer.decisive]] == ["critical"]
    assert answer.text().index(answer.warnings[0]) < answer.text().index(answer.notes[0])


@pytest.mark.parametrize("name", papers.__all__)
def test_a_default_that_a_model_takes_for_a_card_key_is_shown_as_an_estimate(name):
    card = load_material(SHEET)
    typical = [field for field in fields(study_of(name).model_class) if isinstance(field.default, float)]
    assert [field.name for field in typical if field.name in CARD_KEYS and not card.resolve(field.name)] == []
