"""Every life and limit respects the card's toughness and strengths, and says what ended it."""

import numpy as np
import pytest

from fatigue_lib import load_material
from fatigue_lib.studies import gasiak, karzov, khazhinsky, mcevily, vergani

PARIS = {"paris_coefficient": 1e-11, "paris_exponent": 3, "material_class": "steel"}
PANEL = {
    "geometry": "centre_crack",
    "width": 0.1,
    "max_stress": 200,
    "stress_ratio": 0,
    "a0": 2e-3,
    "a_final": 0.04,
}


def card(name, **more):
    return dict(load_material(name)) | more


def test_a_defect_that_is_critical_has_no_life(warned):
    study = mcevily.Study(card("SCM435", fracture_toughness=15), a0=6e-4, stress_amplitude=500)
    assert study.results["life [cycles]"] == study.results["life, lower bound [cycles]"] == 0
    assert "first cycle" in study.warnings[0]
    tough, brittle = (
        mcevily.Study(card("SCM435", fracture_toughness=k), a0=2e-4, stress_amplitude=300) for k in (99, 15)
    )
    assert tough.results["life [cycles]"] == pytest.approx(203_867, abs=1)
    assert brittle.results["life [cycles]"] < 203_000
    assert warned(brittle, "Fracture ends the life")
    assert not tough.warnings


def test_the_weld_ends_where_kmax_with_the_residual_stress_reaches_the_toughness(warned):
    study = karzov.Study(card("Fe510", fracture_toughness=60), weld_stresses=[280, 280, 280])
    assert study.weld["crack_length"].iloc[-1] == pytest.approx((60 / 350) ** 2 / np.pi)
    assert study.results["life of the weld [cycles]"] == pytest.approx(
        study.weld["cycles"].iloc[-1], rel=1e-4
    )
    assert warned(study, "Fracture ends the weld's life")
    assert study.varied(delta_k=40, stress_ratio=0.5).results["growth rate [m/cycle]"] == np.inf
    assert study.varied(stress_range=400).results["life of the weld [cycles]"] == 0


@pytest.mark.parametrize(
    "study", [lambda: mcevily.Study(), lambda: karzov.Study(), lambda: gasiak.Study(PARIS, **PANEL)]
)
def test_without_a_toughness_fracture_is_said_to_be_unchecked(study, warned):
    assert warned(study(), "Fracture is unchecked")


def test_a_panel_ends_by_whichever_of_yield_and_fracture_comes_first(warned):
    ductile, brittle = (
        gasiak.Study(PARIS | {"yield_strength": 400, "fracture_toughness": k}, **PANEL) for k in (200, 30)
    )
    assert ductile.results["final crack size [mm]"] == pytest.approx(25)  # 200/(1 − 2a/W) = 400
    assert warned(ductile, "net-section yield at 25 mm")
    a = 1e-3 * brittle.results["final crack size [mm]"]
    assert 200 * np.sqrt(np.pi * a / np.cos(np.pi * a / 0.1)) == pytest.approx(30)
    assert warned(brittle, "ends by fracture at")


@pytest.mark.parametrize(("loading", "factor"), [("axial", 1), ("bending", 1), ("torsion_solid", np.sqrt(3))])
@pytest.mark.parametrize("ratio", [0.8, -20])
def test_no_limit_peaks_above_the_tensile_strength(loading, factor, ratio, warned):
    study = khazhinsky.Study(
        {"tensile_strength": 790, "axial_fatigue_limit": 420}, loading=loading, stress_ratio=ratio
    )
    peak = factor * study.results["endurance limit [MPa]"] * 2 * max(1, -ratio) / (1 - ratio)
    assert peak == pytest.approx(790)
    assert warned(study, "tensile strength of 790 MPa sets this limit")
    table = study.limits()
    assert (2 * table["endurance limit [MPa]"] / (1 - table["stress_ratio"])).max() <= 790 * (1 + 1e-9)


def test_torsion_at_r_and_its_inverse_is_one_load():
    one, other = (
        khazhinsky.Study({"axial_fatigue_limit": 400}, loading="torsion_solid", stress_ratio=r).results
        for r in (-0.1, -10)
    )
    assert one == pytest.approx(other)


@pytest.mark.parametrize("paper", [khazhinsky, mcevily])
def test_an_austenitic_steel_is_warned_of(paper, warned):
    assert warned(paper.Study(card("S35C", material_class="austenitic stainless steel")), "austenitic")


def test_the_bars_constants_do_not_move_to_a_panel(warned):
    study = gasiak.Study("18G2A", **PANEL)
    assert warned(study, "do not move", "too long")
    assert np.isnan(study.results["life, lower bound [cycles]"])
    assert study.answer().rows[0].lower_bound == "untested"


def test_vergani_says_which_stress_is_meant_and_doubts_a_contradictory_curve(warned):
    assert warned(vergani.Study("A533B-stress", stress_range=1050), "real stress at the root", "nominal")
    assert warned(vergani.Study(card("A533B-stress", yield_strength=480)), "contradicts")


def test_the_nozzles_k_is_a_choice_and_its_effect_is_told(warned):
    plain, nozzle = (vergani.Study(biaxiality=0.8, strain_state=state) for state in ("uniaxial", "nozzle"))
    energy = nozzle.results["plastic energy [MJ/m³]"]
    assert nozzle.results["life [cycles]"] == pytest.approx((energy / 58.44) ** (1 / -0.546))
    assert warned(plain, "3.2 times shorter")


@pytest.mark.parametrize(
    "load", [{"stress_range": 1200}, {"nominal_stress_range": 300, "kt": 1, "stress_ratio": 0.5}]
)
def test_a_notch_loaded_above_the_tensile_strength_has_no_life(load):
    study = vergani.Study(**load)
    assert study.results["life [cycles]"] == study.results["life, lower bound [cycles]"] == 0
    assert "first cycle" in study.warnings[0]
