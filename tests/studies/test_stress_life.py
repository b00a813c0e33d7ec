"""From a table of S–N tests to the answer and the card. All tables but the external ones are synthetic."""

import numpy as np
import pandas as pd
import pytest

from fatigue_lib import InputError, Load, Part, assess, load_material
from fatigue_lib.inputs.sn_curves import sn_curve, sn_curves
from fatigue_lib.report import sn_plots
from fatigue_lib.report.figures import close
from fatigue_lib.studies import khazhinsky, mcevily
from fatigue_lib.studies.stress_life import Study

LIMIT = "fatigue limit [MPa]"


def series_at(limit, **columns):
    """Lives in pairs about a line of slope 10, and outcomes that are even in ln S about `limit`."""
    shares = np.array([1.4, 1.4, 1.2, 1.2, 1.04, 1.04, 1.04, 1 / 1.04, 1 / 1.04, 1 / 1.04, 1 / 1.2, 1 / 1.2])
    scatter = [1.3, 1 / 1.3, 1.3, 1 / 1.3, 1.3, 1 / 1.3, np.inf, 1, np.inf, np.inf, np.inf, np.inf]
    lives = 5e5 * shares**-10.0 * scatter
    table = {"stress_amplitude": limit * shares, "cycles": lives.clip(0, 1e7), "runout": lives > 1e7}
    return pd.DataFrame(table | columns)


def test_the_answer_has_the_curve_that_made_the_tests():
    results = Study(data=series_at(300), stress_amplitude="0.36 GPa").results
    expected = {"slope": 10, "knee [cycles]": 5e5, LIMIT: 300, "life [cycles]": 5e5 * 1.2**-10}
    assert {label: results[label] for label in expected} == pytest.approx(expected, rel=1e-3)
    assert results["fatigue limit, lower bound [MPa]"] < 300 / 1.04
    assert results["life, lower bound [cycles]"] < expected["life [cycles]"] / 1.3


def test_lives_outside_the_tests_are_warned_of_or_withheld(warned):
    study = Study(data=series_at(300), stress_amplitude=285)
    assert study.results["life [cycles]"] == np.inf > study.results["life, lower bound [cycles]"]
    assert warned(study.varied(stress_amplitude=450), "No specimen was tested above 420 MPa")
    assert np.isnan(study.varied(stress_amplitude=900).results["life [cycles]"])
    assert warned(Study(data=series_at(300)[:6], stress_amplitude=200), "extrapolation")


def test_two_stress_ratios_give_walkers_exponent_though_r_is_noisy():
    noise = np.resize([-0.004, 0, 0.004], 12)
    pulsating = series_at(300 * (2 / 0.9) ** (0.6 - 1), stress_ratio=0.1 + noise)
    study = Study(data=pd.concat([series_at(300, stress_ratio=-1 + noise), pulsating]), stress_ratio=0.1)
    assert study.results["mean-stress exponent"] == pytest.approx(0.6, abs=1e-3)
    assert study.card["mean_stress_exponent"] == study.results["mean-stress exponent"]
    assert study.results[LIMIT] == pytest.approx(sn_curve(study.card, "axial", 0).limit, rel=1e-5)
    assert study.card["axial_fatigue_limit"] == pytest.approx(300, rel=1e-3)


def test_tests_at_one_mean_stress_are_one_series():
    tests = series_at(200)
    tests["stress_ratio"] = (200 - tests["stress_amplitude"]) / (200 + tests["stress_amplitude"])
    study = Study(data=tests)
    assert study.results["slope"] == pytest.approx(10, rel=1e-3)
    assert sn_curve(study.card).stress_ratio == pytest.approx(0, abs=1e-3)
    assert not sn_curve(study.card).has_line


def test_two_materials_are_fitted_apart_and_the_card_takes_one(warned):
    table = pd.concat([series_at(300, series="A"), series_at(400, series="B"), series_at(9, series="C")[:2]])
    study = Study(data=table, series="B")
    assert [fit.curve.limit for fit in study.fits.values()] == pytest.approx([300, 400], rel=1e-3)
    assert [curve.limit for curve in sn_curves(study.card)] == pytest.approx([400], rel=1e-3)
    assert warned(study, "leaves out series “C", "too few tests")
    with pytest.raises(InputError, match="too few tests"):
        study.varied(series="C")
    with pytest.raises(InputError, match="there are: A, axial, R = -1; B"):
        study.varied(series="D")


@pytest.mark.parametrize(
    ("loading", "ratio"), [("axial", -1), ("bending", -1), ("torsion_solid", -1), ("axial", 0.1)]
)
def test_khazhinskys_notebook_gives_the_tested_limit_back_under_the_tested_load(
    loading, ratio, write, warned
):
    fitted = Study("SCM435", series_at(300), loading=loading, stress_ratio=ratio)
    card = write(fitted.card.to_toml(), "fitted.toml")
    paper = khazhinsky.Study(card, loading=loading, stress_ratio=ratio)
    assert paper.results["endurance limit [MPa]"] == pytest.approx(300, rel=1e-3)
    assert paper.results["endurance limit, lower bound [MPa]"] < 1.001 * fitted.curve.lower_limit
    is_direct = (loading, ratio) == ("axial", -1)
    assert (abs(load_material(card)["axial_fatigue_limit"] - 300) < 1) == is_direct
    assert warned(mcevily.Study(card), "was not tested") != is_direct


def test_a_second_load_joins_the_card_and_the_same_load_replaces_its_curve():
    card = Study(data=series_at(340), loading="bending").card
    for limit in (280, 300):
        card = Study(card, series_at(limit), loading="axial").card
    assert [curve.limit for curve in sn_curves(card)] == pytest.approx([300, 340], rel=1e-3)
    assert khazhinsky.Study(card).results["endurance limit [MPa]"] == pytest.approx(340, rel=2e-3)


def test_a_card_from_tests_alone_says_what_it_lacks_and_what_was_assumed():
    card = Study(data=series_at(300)).card
    assert "taken as axial" in card["stress_life_fit_warnings"]
    with pytest.raises(InputError, match="lacks yield_strength"):
        mcevily.Study(card)


def test_sound_tests_of_any_metal_get_no_warning():
    assert (
        Study({"material_class": "aluminium"}, series_at(300, loading="axial", stress_ratio=-1)).warnings
        == []
    )


def test_the_synthetic_example_reaches_no_card(warned):
    study = Study("SCM435")
    assert (study.card.name, study.fitted_keys) == ("Synthetic example", [])
    assert warned(study, "synthetic")


@pytest.mark.parametrize("rows", [slice(6), slice(4, None)], ids=["no limit", "no line"])
def test_what_the_tests_do_not_fix_is_still_drawn_and_saved(rows):
    study = Study(data=series_at(300)[rows])
    assert np.isnan(study.results["knee [cycles]"])
    assert study.fitted_keys
    for figure in (sn_plots.curves(study), sn_plots.residuals(study)):
        assert figure.axes[-1].lines
        close(figure)


@pytest.mark.parametrize("name", ["plain", "fractures"])
def test_pylifes_files_run_unedited_with_no_card(command, external, name):
    status, output, _ = command(
        "predict", "stress_life", "--data", external / f"pylife_fatigue_data_{name}.csv"
    )
    assert status == 0
    assert "30 tests, of which 8 ran out" in output
    assert "295 MPa" in output  # pyLife gives 294.6


@pytest.mark.parametrize(("loading", "ratio"), [("axial", -1), ("bending", -1), ("axial", 0.1)])
@pytest.mark.parametrize("material", [None, {"tensile_strength": 900, "yield_strength": 750}])
def test_a_part_like_the_specimens_passes_through_the_tests(material, loading, ratio):
    card = Study(material, series_at(250), loading=loading, stress_ratio=ratio).card
    shares = np.array([0.97, 1.04, 1.2])
    found = assess(card, Part(loading=loading), Load.constant(250 * shares, stress_ratio=ratio))
    assert found.life.value == pytest.approx([np.inf, *5e5 * shares[1:] ** -10], rel=0.02)
    assert np.all(found.life.lower <= 1.02 * sn_curve(card).lower_life(250 * shares))


def test_the_parameter_gives_maxima_their_ratio():
    tests = series_at(300)
    maxima = tests.assign(stress_amplitude=tests["stress_amplitude"] / 0.45)
    study = Study(data=maxima.rename(columns={"stress_amplitude": "Smax"}), stress_ratio=0.1)
    assert study.results[LIMIT] == pytest.approx(300, rel=1e-3)
    with pytest.raises(InputError, match="set stress_ratio"):
        study.varied(stress_ratio=None)
    with pytest.raises(InputError, match="may be no amplitude"):
        Study(data=maxima.rename(columns={"stress_amplitude": "Stress"}), stress_ratio=0.1)


def test_an_infinite_life_names_the_specimens_that_broke_there(warned):
    assert warned(
        Study(data=series_at(300), stress_amplitude=295), "broke at no more than this stress (row 8)"
    )


def test_very_late_failures_do_not_flatten_the_line(warned):
    late = pd.DataFrame({"stress_amplitude": [245, 230], "cycles": [9e7, 3e8], "runout": False})
    study = Study(data=pd.concat([series_at(300), late]), stress_amplitude=360)
    assert study.results["life [cycles]"] == pytest.approx(5e5 * 1.2**-10, rel=0.02)
    assert np.isnan(study.results[LIMIT])
    assert warned(study, "long after the run-outs were stopped (rows 13, 14)")


def test_uneven_and_wide_scatter_are_warned_of(warned):
    stress = np.repeat([420, 380, 340, 320], 2)
    lives = 5e5 * (stress / 300) ** -10.0 * np.array([1.1, 1.1, 3, 3]).repeat(2) ** np.tile([1, -1], 4)
    assert warned(Study(data=pd.DataFrame({"Sa": stress, "Nf": lives})), "Up to 340 MPa the lives scatter")
    weak = pd.DataFrame({"stress_amplitude": [230], "cycles": [4e6], "runout": False})
    assert warned(Study(data=pd.concat([series_at(300), weak])), "unusually wide")


def test_a_life_under_one_cycle_is_refused():
    with pytest.raises(InputError, match="under one cycle"):
        Study(data=series_at(300).assign(cycles=lambda tests: tests["cycles"] / 1e6))


def test_the_design_table_lies_on_the_curves_whose_lives_the_answer_gives():
    study = Study()
    table = study.design_table().set_index("cycles")
    median, design = table.loc["200,000"]
    assert study.varied(stress_amplitude=median).results["life [cycles]"] == pytest.approx(2e5)
    assert study.varied(stress_amplitude=design).results["life, lower bound [cycles]"] == pytest.approx(
        2e5, 0.01
    )
    assert table.loc["the limit", "median [MPa]"] == study.results["fatigue limit [MPa]"]
