"""The tables here are synthetic: made from known constants, so that a fit has a right answer."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import lognorm

from fatigue_lib import InputError, load_material
from fatigue_lib.papers import karzov, mcevily
from fatigue_lib.runner.notebooks import build_study
from fatigue_lib.studies.gasiak import synthetic_check
from fatigue_lib.studies.karzov import weld_crack
from fatigue_lib.studies.mcevily import limit_diagram

PARIS = {"paris_coefficient": 1e-11, "paris_exponent": 3, "yield_strength": 400, "material_class": "steel"}
PLATE = {
    "geometry": "constant_y",
    "shape_factor": 1,
    "max_stress": 125,
    "stress_ratio": 0.2,
    "a0": "1 mm",
    "a_final": "4 mm",
}
PLATE_LIFE = 2 * (1e-3**-0.5 - 4e-3**-0.5) / (1e-11 * (100 * np.sqrt(np.pi)) ** 3)


@pytest.fixture
def table(write):
    return lambda columns: write(pd.DataFrame(columns).to_csv(index=False))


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


@pytest.mark.parametrize("rows", [[0, 1], [1, 2, 3]], ids=["with the axial limit", "without it"])
def test_khazhinsky_finds_the_alpha_of_a_row_of_table_1(table, rows):
    limits = {
        "loading": ["axial", "axial", "bending", "torsion_tube"],
        "R": [-1, 0, -1, -1],
        "limit": [300, 231, 399, 198],
    }
    study = build_study("khazhinsky", material={}, data=table(pd.DataFrame(limits).iloc[rows]))
    assert study.card["microplastic_ratio"] == pytest.approx(0.06, abs=0.002)
    assert study.card["axial_fatigue_limit"] == pytest.approx(300, abs=1.5)
    assert (study.limits()["basis"] == "fitted").sum() == len(rows)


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
    lives = np.minimum(2 * mcevily.Model.from_material("SCM435").life(stress, 2e-4), 1e7)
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
    normal, shear = limit_diagram(mcevily.Model.from_material("S35C"))
    assert [normal[0], shear[0], normal[-1], shear[-1]] == pytest.approx([230, 0, 0, 136.0], abs=0.05)


@pytest.mark.parametrize(
    "geometry", [{}, {"geometry": lambda a, stress: stress * np.sqrt(np.pi * a), "shape_factor": None}]
)
def test_gasiak_takes_other_geometries_and_paris(geometry):
    assert build_study("gasiak", material=PARIS, **PLATE | geometry).results[
        "life [cycles]"
    ] == pytest.approx(PLATE_LIFE)


def test_the_synthetic_check_recovers_table_1s_constants():
    _, fit = synthetic_check()
    assert fit.coefficient_interval[0] < 0.186e-6 < fit.coefficient_interval[1]
    assert fit.exponent_interval[0] < 1.2 < fit.exponent_interval[1]


def test_a_paris_fit_is_not_shadowed_by_the_cards_forman_constants(samples):
    card = build_study("gasiak", law="paris", data=samples / "crack_lengths.csv").card
    assert build_study("gasiak", material=card).case["law"] == "paris"


def test_karzov_finds_a_known_element_size(table):
    delta_k, ratio = np.array([8, 12, 20, 9.0]), [0, 0, 0.1, 0.6]
    rates = karzov.Model.from_material(dict(load_material("Fe510")) | {"element_size": 7e-7}).growth_rate(
        delta_k, ratio
    )
    study = build_study(
        "karzov", data=table({"dK [MPa√m]": delta_k, "da/dN [mm/cycle]": 1e3 * rates, "R": ratio})
    )
    assert 1e7 * study.card["element_size"] == pytest.approx(7, rel=1e-5)


def test_the_weld_takes_r_from_0_8_to_0():
    path = build_study("karzov").weld
    assert path["stress_ratio"].iloc[[0, -1]].tolist() == pytest.approx([0.8, 0], abs=0.01)
    assert path["cycles"].iloc[-1] < path["cycles_without"].iloc[-1]


def test_a_uniform_residual_stress_is_a_constant_r_and_a_compressive_one_arrests():
    model, a = karzov.Model.from_material("Fe510"), np.geomspace(2e-3, 0.02, 4001)
    life = np.trapezoid(1 / model.growth_rate(100 * np.sqrt(np.pi * a), 0.5), a)
    assert weld_crack(model, 100, [0, 1], [100, 100], 2e-3, 0.02)["cycles"].iloc[-1] == pytest.approx(
        life, rel=1e-5
    )
    assert weld_crack(model, 100, [0, 0.02], [100, -900], 2e-3, 0.02)["cycles"].iloc[-1] == np.inf


def strain_life(coefficient=200):
    plastic = np.array([0.01, 0.003, 0.001, 0.0003])
    stress = 1000 * plastic**0.15
    cycles = (4 * stress * plastic * 0.85 / 1.15 / coefficient) ** (1 / -0.6)
    return pd.DataFrame({"strain": plastic + stress / 220_000, "stress": stress, "2Nf": 2 * cycles})


def test_vergani_finds_known_constants_and_takes_a_run_out_as_a_lower_bound(table):
    tests = strain_life().assign(runout=[0, 0, 0, 1])
    tests.loc[3, "2Nf"] *= 0.9
    study = build_study("vergani", data=table(tests))
    assert [study.card[key] for key in study.fitted_keys] == pytest.approx([1000, 0.15, 200, -0.6])
    assert study.tests["runout"].sum() == 1


def test_vergani_gives_each_gradient_its_own_k(table):
    tests = pd.concat([strain_life(300).assign(gradient=9), strain_life(200).assign(gradient=2)])
    study = build_study("vergani", data=table(tests))
    assert_allclose(study.gradients, [[2, 200], [9, 300]])
    assert study.card["energy_coefficient"] == pytest.approx(200)


@pytest.mark.parametrize("numbered", [False, True])
@pytest.mark.parametrize("material", ["Fe510", {}])
def test_recorded_loops_are_split_and_measured(table, numbered, material):
    rise = np.linspace(0, 2, 300)  # Masing loops with n′ = 0.1 and amplitudes of 400 MPa and 0.5 %
    stress = np.tile(np.append(1 - rise, rise - 1), 3) * 400
    plastic = 0.005 * (1 - 2 * (rise / 2) ** 10)
    record = {"strain": np.tile(np.append(plastic, -plastic), 3) + stress / 220_000, "stress": stress}
    study = build_study(
        "vergani",
        material=material,
        data=table(record | ({"cycle": np.repeat([1, 2, 3], 600)} if numbered else {})),
    )
    assert_allclose(study.loops["area"], [8 * 0.9 / 1.1] * 3, rtol=1e-3)
    assert study.card["cyclic_hardening_exponent"] == pytest.approx(0.1, abs=0.002)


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
        ("gasiak", PLATE | {"stress_ratio": None}, "needs a value for stress_ratio"),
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
            {"material": {"vickers_hardness": 90, "material_class": "aluminium"}},
            "class is 'aluminium'",
        ),
        (
            "khazhinsky",
            {"material": {"vickers_hardness": 90, "youngs_modulus": "70 GPa"}},
            "not that of a steel",
        ),
        ("khazhinsky", {"stress_ratio": 0.3}, "our extension"),
        ("khazhinsky", {"loading": "axial", "stress_ratio": 0}, "above the yield strength"),
        ("mcevily", {"a0": "2 mm"}, "depth of 2000 µm is outside"),
        ("mcevily", {"biaxiality": -1}, "smooth material governs"),
        ("mcevily", {"biaxiality": 0.5}, "outside the paper's −1 to 0"),
        ("gasiak", {"moment_amplitude": 30}, "net-section yield at 2.061 mm"),  # 10 − √(6·30,000/(8·357))
        ("gasiak", {"moment_amplitude": 150}, "net-section yield comes in the first cycle"),
        ("gasiak", PLATE, "tested only R = −1"),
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
    study = build_study("gasiak", material=PARIS | {"paris_coefficient_scatter": "20 %"}, **PLATE)
    assert_allclose(study.bands()["life [cycles]"], PLATE_LIFE * spread, rtol=3e-3)
    card = dict(load_material("SCM435")) | {"mcevily_coefficient_scatter": 0.2}
    first, second = (
        build_study("mcevily", material=card, a0=2e-4, stress_amplitude=300).bands() for _ in range(2)
    )
    assert_allclose(first["life [cycles]"], 2.039e5 * spread, rtol=3e-3)
    assert first["life [cycles]"].tolist() == second["life [cycles]"].tolist()


def test_scatter_reaches_through_an_estimate_and_bad_draws_are_counted():
    study = build_study(
        "mcevily", material={"yield_strength": 330, "vickers_hardness": 190, "vickers_hardness_scatter": 0.1}
    )
    low, high = study.bands()["fatigue limit [MPa]"]
    assert low < study.results["fatigue limit [MPa]"] < high
    card = {"yield_strength": 330, "axial_fatigue_limit": 300, "axial_fatigue_limit_scatter": 0.1}
    assert any("draws fell outside" in warning for warning in build_study("mcevily", material=card).warnings)
    assert build_study("mcevily").bands() == {}


def test_the_ranking_gives_the_exponents_of_the_closed_form():
    ranking = build_study("gasiak", material=PARIS, **PLATE).sensitivity().set_index("input")["life [%]"]
    assert ranking[["max_stress", "paris_coefficient", "a0", "a_final"]].tolist() == [-3, -1, -1, 0.5]
    assert ranking.abs().is_monotonic_decreasing


def test_a_column_that_the_model_ignores_is_warned_of(table):
    study = build_study("mcevily", data=table({"a0 [um]": [100], "stress": 150, "operator": "A"}))
    assert any("not used" in warning and "operator" in warning for warning in study.warnings)


def test_a_safety_factor_needs_a_stress_of_the_users():
    assert "safety factor" not in build_study("mcevily").results
    results = build_study("mcevily", sqrt_area="100 um", stress_amplitude=100).results
    assert results["safety factor"] == pytest.approx(1.963, abs=5e-4)
