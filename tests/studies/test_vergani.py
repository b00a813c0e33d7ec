"""Notches, against Neuber's rule in plain floats and known constants."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from fatigue_lib.runner.notebooks import build_study
from fatigue_lib.studies import vergani
from tests.studies.common import LIFE, LOWER, SHEET, card_with, fe510_life, fe510_strain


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


def test_vergani_from_a_nominal_stress_or_a_strain():
    results = vergani.Study(nominal_stress_range=280, kt=2.5).results
    assert results[LIFE] == pytest.approx(fe510_life(280, 2.5))
    strain = 2.5**2 * 280 * fe510_strain(280) / results["von Mises range [MPa]"]  # Neuber's product
    assert vergani.Study(strain_range=strain).results[LIFE] == pytest.approx(results[LIFE])
    sharp = vergani.Study(nominal_stress_range=280, kt=2.5, root_radius="0.5 mm").results
    assert sharp["fatigue notch factor"] == pytest.approx(1 + 1.5 / (1 + 0.0254 * (2070 / 580) ** 1.8 / 0.5))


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


def test_two_blocks_sum_by_miners_rule_and_show_their_shares(warned):
    study = vergani.Study(history=pd.DataFrame({"stress_range": [200, 400], "count": [100, 3]}), kt=2)
    damages = np.array([3 / fe510_life(400, 2), 100 / fe510_life(200, 2)])
    assert study.results["life [repeats]"] == pytest.approx(1 / damages.sum())
    assert study.damage()["share"].tolist() == pytest.approx(damages.cumsum() / damages.sum())
    assert warned(study, "sequence effects are left out", "no measurement")


def test_vergani_says_which_stress_is_meant_and_doubts_a_contradictory_curve(warned):
    assert warned(vergani.Study("A533B-stress", stress_range=1050), "real stress at the root", "nominal")
    assert warned(vergani.Study(card_with("A533B-stress", yield_strength=480)), "contradicts")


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


def test_a_notch_root_is_never_less_stressed_than_its_yielding_section(mild):
    plain, local = vergani.Study(mild, nominal_stress_range=700, kt=1), vergani.Study(mild, stress_range=700)
    assert plain.results["von Mises range [MPa]"] == pytest.approx(700)
    assert plain.results[LIFE] == pytest.approx(local.results[LIFE]) == pytest.approx(4704, abs=1)
    notched = plain.varied(kt=1.5)
    assert notched.results[LIFE] == pytest.approx(1000, rel=0.1)  # a separate calculation
    assert notched.varied(loading="bending").results[LIFE] > 2 * notched.results[LIFE]
    assert "small polished specimen" in " ".join(plain.notes)


def test_an_underload_leaves_the_root_in_tension_and_the_bound_sees_it(strong, warned):
    spectrum = pd.DataFrame({"stress_range": [680, 160], "mean_stress": [-260, 0], "count": [1, 100_000]})
    study = vergani.Study(strong, kt=3, history=spectrum)
    # A separate calculation gives 63 repeats by Smith, Watson and Topper's rule, with an elastic section.
    with_mean = study.results["life with the mean stress [repeats]"]
    assert study.results["life, lower bound [repeats]"] < 63 < with_mean < 2 * 63
    assert study.results["life [repeats]"] > 10 * with_mean
    assert warned(study, "mean stress is tensile")


def test_a_change_of_the_strength_carries_through_the_estimates():
    card = {"material_class": "steel", "yield_strength": 750, "tensile_strength": 1000}
    notch = {"nominal_stress_range": 600, "kt": 1.9, "root_radius": 2e-3}
    lives = [vergani.Study(card | {"tensile_strength": rm}, **notch).results[LIFE] for rm in (990, 1010)]
    ranking = vergani.Study(card, **notch).sensitivity().set_index("input")["life [%]"]
    assert ranking["tensile_strength"] == pytest.approx(
        np.log(lives[1] / lives[0]) / np.log(101 / 99), abs=0.01
    )
    assert ranking["tensile_strength"] == pytest.approx(6.2, abs=0.3)
    assert "vickers_hardness" in set(vergani.Study({"vickers_hardness": 300}, **notch).sensitivity()["input"])


def test_the_bound_of_a_recorded_strain_raises_the_strain_and_not_its_stress(strong):
    recorded = vergani.Study(strong, kt=1, history=pd.DataFrame({"strain": [-0.008, 0.008]}))
    steady = vergani.Study(strong, strain_range=0.016)
    assert recorded.results["life [repeats]"] == pytest.approx(steady.results[LIFE])
    raised = vergani.Study(strong, strain_range=0.016 / recorded.bound.stress)
    assert recorded.results["life, lower bound [repeats]"] == pytest.approx(raised.results[LIFE])
    by_strength = [
        one.sensitivity().set_index("input")["life [%]"]["tensile_strength"] for one in (recorded, steady)
    ]
    assert by_strength[0] == pytest.approx(by_strength[1], abs=0.02)


def test_a_bent_section_breaks_at_its_collapse_load(mild):
    lives = [
        vergani.Study(mild, kt=1, loading="bending", nominal_stress_range=s).results[LIFE]
        for s in (1500, 1560)
    ]
    assert lives[0] > lives[1] == 0  # 2 × 1.5 × 510 MPa lies between them


def test_a_steady_underload_in_a_spectrum_counts(strong):
    steady, slight = (
        vergani.Study(
            strong,
            kt=3,
            history=pd.DataFrame({"stress_range": [span, 160], "mean_stress": [-600, 0], "count": [1, 1e5]}),
        )
        for span in (0, 0.01)
    )
    assert steady.results == pytest.approx(slight.results, rel=1e-3)


def test_a_strain_record_on_a_bent_section_gives_the_surface_that_strain():
    record = pd.DataFrame({"strain [%]": [0.6, -0.6]})
    study = vergani.Study(history=record, kt=1, loading="bending")
    assert study.results["local strain range [%]"] == pytest.approx(1.2)
