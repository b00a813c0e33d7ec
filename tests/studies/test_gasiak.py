"""Long cracks, against the closed Paris integral."""

import numpy as np
import pandas as pd
import pytest

from fatigue_lib import InputError
from fatigue_lib.runner.notebooks import build_study
from fatigue_lib.studies import gasiak
from fatigue_lib.studies.gasiak import synthetic_check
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
)


def paris_life(stress_range, a0, a_final):
    return 2 * (a0**-0.5 - a_final**-0.5) / (1e-11 * (stress_range * np.sqrt(np.pi)) ** 3)


@pytest.mark.parametrize(
    "geometry", [{}, {"geometry": lambda a, stress: stress * np.sqrt(np.pi * a), "shape_factor": None}]
)
def test_gasiak_takes_other_geometries_and_paris(geometry):
    assert build_study("gasiak", material=DUCTILE, **LOADED_PLATE | geometry).results[
        "life [cycles]"
    ] == pytest.approx(PANEL_LIFE)


def test_the_synthetic_check_recovers_table_1s_constants():
    _, fit = synthetic_check()
    assert fit.coefficient_interval[0] < 0.186e-6 < fit.coefficient_interval[1]
    assert fit.exponent_interval[0] < 1.2 < fit.exponent_interval[1]


def test_a_paris_fit_is_not_shadowed_by_the_cards_forman_constants(samples):
    card = build_study("gasiak", law="paris", data=samples / "crack_lengths.csv").card
    assert build_study("gasiak", material=card).case["law"] == "paris"


def test_the_ranking_gives_the_exponents_of_the_closed_form():
    ranking = (
        build_study("gasiak", material=DUCTILE, **LOADED_PLATE).sensitivity().set_index("input")["life [%]"]
    )
    assert ranking[["max_stress", "paris_coefficient", "a0", "a_final"]].tolist() == [-3, -1, -1, 0.5]
    assert ranking.abs().is_monotonic_decreasing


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


def test_a_panel_ends_by_whichever_of_yield_and_fracture_comes_first(warned):
    ductile, brittle = (
        gasiak.Study(BARE_PARIS | {"yield_strength": 400, "fracture_toughness": k}, **PANEL)
        for k in (200, 30)
    )
    assert ductile.results["final crack size [mm]"] == pytest.approx(25)  # 200/(1 − 2a/W) = 400
    assert warned(ductile, "net-section yield at 25 mm")
    a = 1e-3 * brittle.results["final crack size [mm]"]
    assert 200 * np.sqrt(np.pi * a / np.cos(np.pi * a / 0.1)) == pytest.approx(30)
    assert warned(brittle, "ends by fracture at")


def test_the_bars_constants_do_not_move_to_a_panel(warned):
    study = gasiak.Study("18G2A", **PANEL)
    assert warned(study, "do not move", "too long")
    assert np.isnan(study.results["life, lower bound [cycles]"])
    assert study.answer().rows[0].lower_bound == "untested"


def test_a_weld_opens_the_crack_and_leaves_the_sections_load_alone(mild):
    case = SURFACE | {"c0": 5e-3, "max_stress": 250, "stress_ratio": 0.1}
    plain, welded = (gasiak.Study(mild, **case, welded=welded).results for welded in (False, "true"))
    assert welded[LIFE] == pytest.approx(plain[LIFE] * 3.98 / 5.86, rel=1e-3)  # BS 7910's two upper stages
    assert welded["final crack size [mm]"] == pytest.approx(plain["final crack size [mm]"], rel=1e-3)
    shut = gasiak.Study(PARIS, **PLATE, a_final=0.01, history=[-150, -50], welded=True)
    assert shut.results["life [repeats]"] == pytest.approx(paris_life(100, 1e-3, 0.01), rel=1e-3)


def test_bs_7910_has_no_bound_for_a_steel_beyond_its_range(warned):
    card = {"material_class": "steel", "yield_strength": 1500, "tensile_strength": 1700}
    study = gasiak.Study(card, **PLATE, a_final=0.01, max_stress=100, stress_ratio=0)
    assert np.isnan(study.results[LOWER])
    assert study.cautions[0].decisive
    assert warned(study, "does not hold for so strong a steel")


def test_the_bound_does_not_hang_on_the_step_in_bs_7910(mild):
    panel = {"geometry": "centre_crack", "width": 0.1, "a0": 1e-3}
    below, at = (
        gasiak.Study(mild, **panel, max_stress=40 / (1 - r), stress_ratio=r).results for r in (0.499, 0.5)
    )
    assert below[LIFE] > 100 * at[LIFE]
    assert below[LOWER] == pytest.approx(at[LOWER], rel=0.01)


@pytest.mark.parametrize("law", ["forman", "bs7910", "mcevily"])
@pytest.mark.parametrize("part", [PLATE, SURFACE], ids=["through", "surface"])
def test_a_crack_that_only_the_factored_load_would_break_keeps_a_bound(law, part):
    card = SHEET | {"forman_coefficient": 1e-9, "forman_exponent": 2.5, "fracture_toughness": 20}
    results = gasiak.Study(card, law=law, threshold=3, max_stress=240, stress_ratio=0, **part).results
    assert 0 < results[LOWER] < results[LIFE]
