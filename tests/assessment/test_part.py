"""The chain against closed forms and the papers' own models, and what it refuses."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

from fatigue_lib import InputError, Load, Part, assess, data, load_material
from fatigue_lib.assessment.nucleation import Root
from fatigue_lib.evidence.parts import part_errors, part_factors
from fatigue_lib.inputs.sn_curves import sn_curves
from fatigue_lib.mechanics import patterns, root_loops
from fatigue_lib.mechanics.sections import shoulder_kt
from fatigue_lib.papers import khazhinsky, mcevily
from tools.validation import parts

SHEET = {
    "yield_strength": 560,
    "tensile_strength": 800,
}  # a yield ratio that leaves the estimates as they are
SHAFT = Part("round", diameter=0.04, loading="bending", kt=1.9, root_radius=2e-3, roughness=10e-6)
LINE = (
    "slope 12; stress 400; cycles 2e5; life_scatter 0.25; failures 15; spread 0.08; lowest 350; highest 460"
)
PULSATING = (
    "slope 9; stress 280; cycles 2e5; life_scatter 0.25; failures 15; spread 0.08; lowest 240; highest 310"
)


def limit(part, card=SHEET, ratio=-1):
    return assess(card, part, Load.constant(100, ratio)).fatigue_limit.value


def test_a_smooth_bar_cracks_on_basquins_line_and_follows_walkers_rule():
    # The cyclic curve is that of the strain–life curve, so the stress alone gives the life.
    basquin = (420 / 1200) ** (-1 / 0.087) / 2
    assert assess(SHEET, Part(), Load.constant(420)).first_crack.value == pytest.approx(basquin, rel=1e-3)
    assert limit(Part(), ratio=0) == pytest.approx(350 / 2 ** (1 - 0.7218), rel=1e-4)


def test_the_limits_in_bending_and_torsion_are_khazhinskys():
    model = khazhinsky.Model(350, 0.02)
    assert limit(Part(loading="bending")) == pytest.approx(model.endurance_limit("bending"), rel=1e-4)
    assert limit(Part(loading="torsion")) == pytest.approx(model.endurance_limit("torsion_solid"), rel=0.02)
    assert 350 < limit(Part("round", diameter=1, loading="bending")) < 1.07 * 350


def test_roughness_lowers_the_limit_by_the_fkm_factor():
    assert limit(Part(roughness=100e-6)) == pytest.approx(350 * (1 - 0.22 * 2 * np.log10(4)), rel=1e-4)


def test_a_defect_has_about_the_limit_and_life_of_mcevilys_model():
    model, ratios = mcevily.Model.from_material("SCM435"), np.array([-1, 0.3])
    assert limit(Part(a0=2e-4), "SCM435", ratios) == pytest.approx(
        model.fatigue_limit(2e-4, 0, ratios), rel=0.02
    )
    life = assess("SCM435", Part(a0=2e-4), Load.constant(280)).life.value
    assert life == pytest.approx(model.life(280, 2e-4), rel=0.1)


def test_an_open_crack_in_a_wide_plate_meets_the_integral_of_its_law():
    card = SHEET | {"mcevily_coefficient": 3e-10}
    tip = 2.5 / 700 * np.sqrt(2) / (np.sqrt(2) + 0.73)

    def cycles_per_metre(a):
        return 1 / (3e-10 * (60 * (1.122 * np.sqrt(np.pi * a) + tip) - 2.5) ** 2)

    found = assess(card, Part("plate", 3, a0=1e-3, welded=True), Load.constant(30), a_final=0.01)
    assert found.life.value == pytest.approx(quad(cycles_per_metre, 1e-3, 0.01)[0], rel=0.015)


def test_the_life_ends_on_the_failure_assessment_diagram():
    hole, load = Part("plate_hole", 0.1, root_radius=0.005), Load.constant(100, 0)
    ductile = assess(SHEET, hole, load)
    assert (ductile.ended_by, ductile.final_size) == ("collapse", pytest.approx(0.045 * (1 - 200 / 800)))
    brittle = assess(SHEET | {"fracture_toughness": 15}, Part(a0=1e-3), load)
    line = (0.3 + 0.7 * np.exp(-0.368 * (200 / 560) ** 6)) / np.sqrt(1 + (200 / 560) ** 2 / 2)
    assert brittle.ended_by == "fracture"
    assert brittle.final_size == pytest.approx((15 * line / (0.73 * 200)) ** 2 / np.pi, rel=1e-4)


def test_a_bent_section_bears_more_than_its_tensile_strength():
    lives = assess(SHEET, Part("plate", 0.05, loading="bending"), Load.constant([1100, 1201])).life
    assert (lives.lower[0] > 0, lives.value[1]) == (True, 0)


def test_a_buried_pore_has_murakamis_higher_limit():
    surface, buried = limit(Part(sqrt_area=3e-4, defect_distance=[0, 5e-3]), "SCM435")
    assert buried / surface == pytest.approx(0.65 / 0.5, rel=0.03)


def test_peening_helps_a_notch_but_not_the_core_of_a_smooth_bar_nor_a_deep_crack():
    layer = {"residual_stress": -400, "residual_depth": 2e-4}
    assert limit(Part(kt=2.5, root_radius=1e-3, **layer)) > 1.2 * limit(Part(kt=2.5, root_radius=1e-3))
    assert limit(Part(**layer)) == pytest.approx(limit(Part()), rel=1e-4)
    assert np.isfinite(assess(SHEET, Part(a0=2e-3, **layer), Load.constant(200)).life.value)
    unknown, none = (
        assess(SHEET, Part(kt=2.5, root_radius=1e-3, residual_stress=stress), Load.constant(200)).life
        for stress in (-400, 0)
    )
    assert (unknown.value > none.value, unknown.lower) == (True, pytest.approx(none.lower))


def test_the_chain_sees_the_loops_of_the_memory_rule():
    load = Load.from_history(np.random.default_rng(5).normal(-60, 120, 120))
    found = assess(SHEET, Part(kt=3), load)
    steel, site, stresses = found.near
    own = Root.of(steel, site, stresses, 3.0).loops(
        found.chains[0].pattern, np.array([stresses.amplitude]), stresses.mean, 0
    )
    ductility = 0.59 * (1.375 - 125 * 800 / 206e3)  # the uniform material law's
    loops = root_loops(load, 3, 206e3, 1200 / ductility**0.15, 0.15)
    expected = np.maximum(loops.peak_stress, 0) ** 0.2782 * (loops.stress_range / 2) ** 0.7218
    assert np.sort(own.equivalent.ravel()) == pytest.approx(np.sort(expected), abs=1e-4)


def test_thinning_a_long_history_changes_its_life_little(monkeypatch):
    load = Load.from_history(np.random.default_rng(0).normal(20, 70, 15_000))
    thinned = assess(SHEET, SHAFT, load).life[:2]
    monkeypatch.setattr(patterns, "_FEW", 10**6)
    assert thinned == pytest.approx(assess(SHEET, SHAFT, load).life[:2], rel=0.02)


def test_hot_spots_get_the_answers_that_each_would_get_alone():
    history, scales = np.random.default_rng(1).normal(0.3, 0.4, 60), np.array([300, -350, 0, 60])
    together = assess(SHEET, SHAFT, Load.from_history(history).scaled(scales), required_life=1e4)
    for spot in (0, 1, 3):
        alone = assess(SHEET, SHAFT, Load.from_history(scales[spot] * history), required_life=1e4)
        assert together.life.value[spot] == pytest.approx(alone.life.value)
        assert together.safety_factor.lower[spot] == pytest.approx(alone.safety_factor.lower, rel=1e-4)
    assert (together.life.lower[2], together.safety_factor.value[2]) == (np.inf, np.inf)


def test_a_spectrum_lasts_no_longer_than_the_history_that_it_counts():
    history = Load.from_history(np.random.default_rng(2).normal(-30, 110, 100))
    ordered, counted = (
        assess(SHEET, SHAFT, load).life.value for load in (history, Load.from_spectrum(history.spectrum))
    )
    assert 0.5 * ordered < counted < ordered


def test_a_twist_has_no_sense_and_a_shear_alone_is_torsion():
    bar = {"shape": "round", "diameter": 0.02, "kt": 1.5, "root_radius": 1e-3}
    twisted = assess(
        SHEET, Part(loading="torsion", **bar), Load.from_history([300, -150, 200, -250]).scaled([1, -1])
    )
    assert twisted.life.value[0] == pytest.approx(twisted.life.value[1])
    sheared = assess(SHEET, Part(notch_depth=2e-4, **bar), Load.constant(0, shear_amplitude=260))
    twisted = assess(SHEET, Part(loading="torsion", notch_depth=2e-4, **bar), Load.constant(260))
    assert sheared.life[:2] == pytest.approx(twisted.life[:2])


@pytest.mark.parametrize("loading", ["axial", "bending"])
def test_a_specimen_lies_on_each_of_the_users_curves_and_its_bound_on_the_design_curve(loading):
    tested = (
        f"loading {loading}; stress_ratio -1; {LINE}; limit 340; lower_limit 310 | "
        f"loading {loading}; stress_ratio 0; {PULSATING}; limit 230; lower_limit 205"
    )
    card = load_material({"yield_strength": 850, "tensile_strength": 1000, "stress_life_fit": tested})
    for curve in sn_curves(card):
        stress = np.array([1.02 * curve.lowest, curve.stress, curve.highest])
        found = assess(
            card, Part("round", diameter=0.008, loading=loading), Load.constant(stress, curve.stress_ratio)
        )
        assert found.life.value == pytest.approx(curve.life(stress), rel=0.03)
        assert found.life.lower == pytest.approx(curve.lower_life(stress), rel=0.03)
        assert found.fatigue_limit.value == pytest.approx(curve.limit, rel=0.005)


def test_the_scatter_on_a_card_reaches_the_life():
    life = assess(SHEET | {"tensile_strength_scatter": 0.2}, SHAFT, Load.constant(300)).life
    assert life.lower <= life.scatter[0] < life.value < life.scatter[1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Part("plate", 0.05, kt=1.2, root_radius=1e-4, notch_depth=0.01), "far too low"),
        (lambda: Part("plate_hole", 0.08, kt=1.2, root_radius=8e-3), "far too low"),
        (lambda: Part("plate", 0.05, kt=1.5, root_radius=5e-4, notch_depth=0.01), "far too low"),
        (lambda: Part("plate_hole", 0.08, kt_shear=1.2, root_radius=8e-3), "plate in shear"),
        (lambda: Part("plate", 0.05, a0=2e-3, defect_distance=0.01), "starts at the surface"),
        (lambda: Part(welded=True, a0=2e-4, defect_distance=0.01), "starts at the surface"),
        (lambda: Part("plate", 0.05, 2e-3, sqrt_area=5e-4, defect_distance=0.01), "beyond the middle"),
        (lambda: Part("plate", 0.05, 1e-3, sqrt_area=3e-3), "runs through the plate"),
        (lambda: Part(welded=True, residual_stress=-300), "peened weld"),
        (lambda: limit(Part(residual_stress=-2000)), "exceeds the tensile strength"),
        (lambda: limit(Part("plate", 0.01, residual_stress=-300, residual_depth=0.01)), "balance"),
        (lambda: limit(Part(), SHEET | {"axial_fatigue_limit": 700}), "not a range"),
        (lambda: limit(Part(), SHEET | {"youngs_modulus": 69e3}), "modulus"),
        (lambda: assess(SHEET, Part(), Load.constant(600), crack_size=0.02), "crack_size is 0.02 m"),
        (lambda: Part(kt=0.9), "kt = 0.9"),
        (lambda: Part(kt=2, notch_depth=0, root_radius=1e-3), "notch_depth = 0"),
        (lambda: Part("plate", 0.02, kt=3, notch_depth=0.03), "leaves nothing of the section"),
        (lambda: Part("round"), "needs its diameter"),
        (lambda: Part(diameter=0.02), "shape 'round'"),
        (lambda: Part(a0=1e-4, sqrt_area=1e-4), "not both"),
        (lambda: Part(loading="torsion", bending_share=0.5), "contradicts"),
        (lambda: Part(root_radius=1e-3), "needs its kt"),
        (lambda: Part(roughness=10), "10 µm"),
        (lambda: Part("plate", 0.1, loading="torsion"), "not covered"),
        (lambda: assess(SHEET, Part(a0=0.006), Load.constant(100)), "raise a_final"),
        (lambda: assess(SHEET, Part(kt=[1, 2]), Load.constant([1, 2, 3])), "do not broadcast"),
        (lambda: assess(SHEET, Part(loading="torsion"), Load.constant(9, mean_shear=9)), "is the shear"),
        (lambda: assess(SHEET | {"material_class": "aluminium"}, Part(), Load.constant(9)), "not a steel"),
        (lambda: assess({"yield_strength": 300}, Part(), Load.constant(9)), "tensile_strength"),
    ],
)
def test_what_it_cannot_treat_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    "notch",
    [  # Kt as Peterson's charts roughly give it
        {"shape": "round", "diameter": 0.04, "notch_depth": 0.04, "root_radius": 8e-3, "kt": 1.45},
        {"shape": "round", "diameter": 0.04, "notch_depth": 5e-3, "root_radius": 4e-4, "kt": 3},
        {"shape": "plate", "width": 0.1, "notch_depth": 0.05, "root_radius": 0.01, "kt": 1.6},
        {"notch_depth": 0.01, "root_radius": 1e-3, "kt_shear": 1.7, "loading": "torsion"},
    ],
)
def test_a_shoulders_kt_is_no_contradiction(notch):
    assert 350 / 4 < limit(Part(**notch)) < 350


def test_a_kt_in_shear_never_stands_for_the_normal_one():
    assert Part(kt_shear=1.5, root_radius=2e-3).concentrations == (2, 1.5)  # a circular notch has 3 and 2


@pytest.mark.parametrize(
    "part",
    [
        SHAFT,
        Part("plate", 0.05, loading="bending"),
        Part("plate_hole", 0.08, root_radius=8e-3, loading="bending"),
    ],
)
@pytest.mark.parametrize(
    "load", [Load.constant(270, mean_stress=200), Load.from_history([0, 700, 500, 650, -100])]
)
def test_the_sign_of_a_moment_does_not_matter_to_a_symmetric_section(part, load):
    found = assess(SHEET, part, load.scaled([1.5, -1.5]))
    for pair in (*found.life[:2], *found.safety_factor[:2], found.final_size):
        assert np.isfinite(pair[0])
        assert pair[0] == pytest.approx(pair[1])


def test_a_plate_whose_notch_is_pressed_shut_fails_at_its_plain_edge():
    notched = Part("plate", 0.05, loading="bending", kt=1.1, notch_depth=1e-3)
    pressed = assess(SHEET, notched, Load.constant(400, mean_stress=-400))
    plain = assess(SHEET, Part("plate", 0.049, loading="bending"), Load.constant(400, mean_stress=400))
    assert pressed.life.value == pytest.approx(plain.life.value)
    assert np.isfinite(plain.life.value)


def test_a_residual_stress_stays_below_yield_and_is_balanced():
    at_yield, beyond = limit(Part(kt=2, root_radius=1e-3, residual_stress=[-560, -790], residual_depth=1e-3))
    assert beyond == at_yield
    # A layer of a tenth of the section at −450 MPa leaves 50 MPa in the core.
    core = limit(Part("plate", 0.02, residual_stress=-450, residual_depth=1e-3))
    assert (core + 50) ** 0.2782 * core**0.7218 == pytest.approx(350, rel=0.02)


def test_a_pore_in_a_thin_sheet_is_nearly_a_through_crack():
    thin, thick = limit(Part("plate", 0.05, [1e-3, 0.02], sqrt_area=1e-3))
    assert limit(Part("plate", 0.05, a0=0.8e-3)) < thin < 0.9 * thick


def test_a_welds_bound_lies_below_the_knee_of_its_fat_class():
    toe = Part("plate", 0.02, kt=1.5, root_radius=1e-3, welded=True)
    assert 2 * assess(SHEET, toe, Load.constant(40, 0)).fatigue_limit.lower < 90 * 0.2 ** (1 / 3)


def test_a_crack_that_may_break_at_once_is_not_accepted_without_a_toughness():
    part, load = Part("plate", 0.2, a0=0.02), Load.constant(2, mean_stress=300)
    found = assess(SHEET, part, load)
    assert (found.verdict, found.life.lower) == ("doubtful", np.inf)
    assert found.unchecked_k == pytest.approx(1.19 * 302 * np.sqrt(np.pi * 0.02), rel=0.01)
    assert assess(SHEET | {"fracture_toughness": 200}, part, load).verdict == "accept"


def test_a_given_growth_coefficient_is_used_as_it_is():
    cards = [SHEET | {"mcevily_coefficient": value} for value in (3.99e-10, 4e-10, 8e-10)]
    lives = np.array([assess(card, Part(a0=2e-3), Load.constant(250)).life.value for card in cards])
    assert lives / lives[1] == pytest.approx([4 / 3.99, 1, 0.5])


def test_the_shipped_errors_bear_out_what_the_answer_says_of_its_bound():
    errors = part_errors()
    assert len(errors) == 9
    assert (errors["above_bound"] > 0.9).all()
    assert (errors["margin"] <= 8).all()
    assert part_factors() == tuple(errors.loc[0, ["on_nucleation", "on_growth"]])


def test_the_manual_quotes_the_shipped_errors(root):
    page = (root / "docs" / "part.md").read_text("utf-8")
    for row in part_errors().itertuples():
        errors = f"{row.error:.1f} | {row.missed} | {row.textbook_error:.1f}"
        assert (
            f"| {row.data} | {row.tests} | {errors} | {100 * row.above_bound:.0f} | {row.margin:.1f} |"
            in page
        )
    nucleation, growth = (f"{100 * (factor - 1):.0f} %" for factor in part_factors())
    assert f"by {nucleation} to start a crack and {growth} to grow it" in page


def test_the_shipped_errors_are_those_of_the_data(external):
    for name, table in parts.tables(external).items():
        shipped = data.table(f"measured/{name}")
        pd.testing.assert_frame_equal(shipped, table.reset_index(drop=True), rtol=2e-3, check_dtype=False)


def test_a_weld_goes_by_its_range_under_a_compressive_mean():
    toe, scales = Part("plate", 0.02, kt=2.5, root_radius=5e-4, welded=True), np.linspace(0.5, 1.5, 11)
    pressed, free = (assess(SHEET, toe, Load.constant(50, mean_stress=m).scaled(scales)) for m in (-100, 0))
    assert pressed.first_crack.value == pytest.approx(free.first_crack.value, rel=0.01)
    assert pressed.first_crack.lower == pytest.approx(free.first_crack.lower, rel=0.01)
    assert np.isfinite(pressed.life.lower).all()


def test_a_pore_under_a_steady_shear_is_no_stronger_than_any_of_its_planes():
    pore, twice = Part(sqrt_area=3e-4), np.radians(np.arange(0, 91, 10))
    on_planes = Load.constant(55 * (1 + np.cos(twice)), mean_stress=200 * np.sin(twice))
    worst = assess(SHEET, pore, on_planes).safety_factor.value.min()
    assert 0.85 * worst < assess(SHEET, pore, Load.constant(110, mean_shear=200)).safety_factor.value <= worst


@pytest.mark.parametrize("ratio", [0.03, 0.1, 0.2])
def test_the_mildest_notch_is_a_shoulder_of_petersons_chart(ratio):
    """Norton's power law for that chart, at D/d = 2."""
    assert shoulder_kt(0.5, ratio, 1) == pytest.approx(0.90879 * ratio**-0.28598, rel=0.06)
