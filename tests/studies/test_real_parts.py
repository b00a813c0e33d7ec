"""Mean stresses, notches, surface cracks, histories and bounds, against closed forms and reference values."""

import inspect
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from fatigue_lib import InputError, load_material, papers
from fatigue_lib.runner.notebooks import defaults
from fatigue_lib.studies import gasiak, mcevily, vergani

LIFE, LOWER = "life [cycles]", "life, lower bound [cycles]"
SHEET = {"material_class": "steel", "yield_strength": 500, "brinell_hardness": 210}
PARIS = {"paris_coefficient": 1e-11, "paris_exponent": 3, "fracture_toughness": 50, "yield_strength": 900}
PLATE = {"geometry": "constant_y", "shape_factor": 1, "a0": 1e-3}
SURFACE = {"geometry": "surface_crack", "thickness": 0.02, "width": 0.4, "a0": 2e-3, "c0": 4e-3}


def study_of(name):
    return import_module(f"fatigue_lib.studies.{name}").Study


def paris_life(stress_range, a0, a_final):
    return 2 * (a0**-0.5 - a_final**-0.5) / (1e-11 * (stress_range * np.sqrt(np.pi)) ** 3)


def sine(low, high, cycles=5):
    return pd.DataFrame({"stress": [low, high] * cycles})


@pytest.mark.parametrize("name", papers.__all__)
def test_a_study_has_its_notebooks_defaults_and_documents_them(name):
    parameters = inspect.signature(study_of(name).__init__).parameters
    own = {key: value.default for key, value in parameters.items() if value.default is not value.empty}
    own = {key: list(value) if isinstance(value, tuple) else value for key, value in own.items()}
    assert own | {"output_dir": f"output/{name}"} == defaults(name)
    assert [key for key in own if key not in study_of(name).__doc__] == []


@pytest.mark.parametrize("name", papers.__all__)
@pytest.mark.parametrize("hardness", ["brinell_hardness", "vickers_hardness", "tensile_strength"])
def test_a_data_sheet_runs_every_study_with_a_bound(name, hardness):
    study = study_of(name)({"yield_strength": 500, hardness: 700 if "strength" in hardness else 210})
    bounds = {label: value for label, value in study.results.items() if "lower bound" in label}
    assert bounds
    assert all(
        0 <= value < study.results[label.replace(", lower bound", "")] for label, value in bounds.items()
    )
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


def fe510_strain(stress_range):
    return stress_range / 220_000 + 2 * (stress_range / 1996) ** (1 / 0.184)


def fe510_life(nominal, kt):
    """Neuber's rule for a yielding section and Eqs. 1, 3 and 7, in plain floats."""
    stress = brentq(lambda x: x * fe510_strain(x) - kt**2 * nominal * fe510_strain(nominal), 1, 2e3)
    return (stress * 2 * (stress / 1996) ** (1 / 0.184) * 0.816 / 1.184 / 109.44) ** (1 / -0.546)


def test_vergani_from_a_nominal_stress_or_a_strain():
    results = vergani.Study(nominal_stress_range=280, kt=2.5).results
    assert results[LIFE] == pytest.approx(fe510_life(280, 2.5))
    strain = 2.5**2 * 280 * fe510_strain(280) / results["von Mises range [MPa]"]  # Neuber's product
    assert vergani.Study(strain_range=strain).results[LIFE] == pytest.approx(results[LIFE])
    sharp = vergani.Study(nominal_stress_range=280, kt=2.5, root_radius="0.5 mm").results
    assert sharp["fatigue notch factor"] == pytest.approx(1 + 1.5 / (1 + 0.0254 * (2070 / 580) ** 1.8 / 0.5))


def test_the_critical_size_and_the_inspection_interval():
    study = gasiak.Study(
        PARIS, **PLATE, max_stress=200, stress_ratio=0, detectable_size="3 mm", inspection_factor=4
    )
    critical = (50 / 200) ** 2 / np.pi
    assert study.results["critical crack size [mm]"] == pytest.approx(1e3 * critical)
    assert study.results[LIFE] == pytest.approx(paris_life(200, 1e-3, critical))
    assert study.results["inspection interval [cycles]"] == pytest.approx(paris_life(200, 3e-3, critical) / 4)
    assert study.varied(detectable_size=0.03).results["inspection interval [cycles]"] == 0


def test_an_interval_never_counts_from_a_smaller_crack_than_the_stated_one():
    case = PLATE | {"a0": 0.01, "max_stress": 100, "stress_ratio": 0, "detectable_size": 1e-3, "threshold": 6}
    results = gasiak.Study(PARIS, **case).results
    assert results["inspection interval [cycles]"] == pytest.approx(results[LIFE] / 2)


def test_a_surface_crack_is_inspected_along_its_own_path_and_may_start_deep_and_short():
    case = SURFACE | {"max_stress": 150, "stress_ratio": 0, "a0": 1e-3, "c0": 0.01, "width": 0.2}
    whole, early = (
        gasiak.Study(PARIS, **case, detectable_size=6e-3),
        gasiak.Study(PARIS, **case, a_final=6e-3),
    )
    rest = whole.results[LIFE] - early.results[LIFE]
    assert 2 * whole.results["inspection interval [cycles]"] == pytest.approx(rest, rel=1e-3)
    short, longer = (gasiak.Study(PARIS, **case | {"c0": c0}).results[LIFE] for c0 in (5e-4, 5.01e-4))
    assert short == pytest.approx(longer, rel=2e-3)


@pytest.mark.parametrize(
    ("classes", "words"),
    [
        ([(100, 0, 1), (100, 200, 2)], "fitted at R"),
        ([(110, 67, 1), (20, 12.2, 1e5)], "fitted at ΔK"),
    ],
)
def test_a_spectrum_is_held_against_a_fits_range_by_the_cycles_that_do_the_growth(classes, words, warned):
    card = PARIS | {"fitted": "paris_coefficient", "gasiak_fit": "stress_ratio 0.1; delta_k 8 to 39"}
    spectrum = pd.DataFrame(classes, columns=["stress_range", "mean_stress", "count"])
    study = gasiak.Study(card, **PLATE | {"a0": 4e-3}, a_final=8e-3, history=spectrum)
    assert warned(study, words)
    assert study.results["ΔK at the start [MPa√m]"] == pytest.approx(classes[0][0] * np.sqrt(np.pi * 4e-3))


def test_a_notch_that_acts_as_a_crack_is_warned_of_and_has_no_bound(warned):
    blunt, sharp = (
        vergani.Study(SHEET, nominal_stress_range=200, kt=1 + 2 * (3e-3 / r) ** 0.5, root_radius=r)
        for r in (5e-4, 2e-5)
    )
    assert [warned(study, "acts as a crack") for study in (blunt, sharp)] == [False, True]
    assert np.isnan(sharp.results[LOWER])


def test_a_tensile_mean_lowers_verganis_bound_by_smith_watson_and_topper():
    pulsating, reversed_ = (
        vergani.Study(stress_range=300, stress_ratio=0),
        vergani.Study(stress_range=300 * 2**0.5),
    )
    assert pulsating.results[LOWER] == pytest.approx(reversed_.results[LOWER])
    assert vergani.Study(strain_range=0.19).results[LOWER] > 0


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


def test_a_pore_list_and_a_required_life_under_a_history():
    pores, case = pd.DataFrame({"a0": [2e-5, 2e-4]}), {"history": sine(0, 300), "required_life": 234_670 / 5}
    study = mcevily.Study("SCM435", pores, **case)
    assert study.predictions["life [repeats]"].tolist() == pytest.approx([np.inf, 234_670 / 5], rel=1e-3)
    assert study.results["allowable defect depth [µm]"] == pytest.approx(200, rel=1e-3)


def test_a_porous_steel_is_warned_of(warned):
    assert warned(study_of("khazhinsky")(SHEET | {"material_class": "sintered steel"}), "pores set the limit")


def test_a_crack_just_under_its_threshold_has_a_finite_bound():
    start = 100 * np.sqrt(np.pi * 1e-3)
    near, far = (
        gasiak.Study(PARIS, **PLATE, max_stress=100, stress_ratio=0, threshold=share * start).results
        for share in (1.05, 3)
    )
    assert near[LIFE] == far[LOWER] == np.inf
    assert near[LOWER] < np.inf


def test_a_steel_without_a_law_takes_bs_7910s_and_another_metal_does_not():
    study = gasiak.Study(SHEET, **PLATE | {"a0": 5e-3}, a_final=0.02, max_stress=200, stress_ratio=0)
    exact = (5**-0.44 - 20**-0.44) / (0.44 * 3.98e-13 * (200 * np.sqrt(np.pi)) ** 2.88)  # stage B, in mm
    assert study.results[LIFE] == pytest.approx(exact)
    for law in (None, "bs7910"):
        with pytest.raises(InputError):
            gasiak.Study(SHEET | {"material_class": "aluminium"}, law=law)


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


def test_two_blocks_sum_by_miners_rule_and_show_their_shares(warned):
    study = vergani.Study(history=pd.DataFrame({"stress_range": [200, 400], "count": [100, 3]}), kt=2)
    damages = np.array([3 / fe510_life(400, 2), 100 / fe510_life(200, 2)])
    assert study.results["life [repeats]"] == pytest.approx(1 / damages.sum())
    assert study.damage()["share"].tolist() == pytest.approx(damages.cumsum() / damages.sum())
    assert warned(study, "sequence effects are left out", "no measurement")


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


def test_a_ratio_that_a_history_overrules_is_named(warned):
    plate = PLATE | {"a_final": 0.01, "history": np.array([-50, 50])}
    assert warned(gasiak.Study(PARIS, **plate, stress_ratio=0.5), "stress_ratio = 0.5 is not used")
    study = gasiak.Study(PARIS, **plate)
    assert study.results["life [repeats]"] == pytest.approx(paris_life(100, 1e-3, 0.01), rel=1e-3)
    assert not warned(study, "is not used")


def test_an_intervals_bound_takes_the_cards_scatter():
    card = PARIS | {"paris_coefficient_scatter": 1.0}
    study = gasiak.Study(card, **PLATE, a_final=0.01, max_stress=100, stress_ratio=0, detectable_size=2e-3)
    lowest = paris_life(100, 2e-3, 0.01) / 2 / np.exp(1.645 * np.sqrt(np.log(2)))
    assert study.bands()["inspection interval [cycles]"][0] == pytest.approx(lowest, rel=0.02)
    assert study.results["inspection interval, lower bound [cycles]"] <= 1.02 * lowest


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
