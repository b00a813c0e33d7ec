"""McEvily's model at any mean stress, with a toughness, and under a spectrum."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.optimize import brentq

from fatigue_lib import InputError
from fatigue_lib.mechanics import count_cycles
from fatigue_lib.papers.mcevily import Model, murakami_limit

STEEL = Model.from_material("SCM435")
GROWN = np.linspace(0, 3e-4, 30_001)
loads = st.tuples(st.floats(-1, 1), st.floats(-3, 0.9), st.floats(-400, 400))


def k_per_stress(amplitude, mean, a, beta=0):
    """Eqs. 3 and 4 for SCM435, with F at the tensile peak, and at least at the amplitude."""
    f = (
        1 / np.cos(np.pi * (amplitude + np.maximum(mean, 0)) / (2 * 851) * np.sqrt(1 - beta + beta**2)) + 1
    ) / 2
    return (1 - beta) * np.sqrt(2 * np.pi * STEEL.intrinsic_length * f) + 0.73 * np.sqrt(np.pi * a * f)


def excess(amplitude, mean, a, a0, beta=0):
    """The bracket of Eq. 2, with Eq. 5 as it is printed."""
    k = k_per_stress(amplitude, mean, a, beta)
    return 2 * amplitude * k - (1 - np.exp(-6e4 * (a - a0))) * np.maximum(3 - (mean - amplitude) * k, 0) - 2.5


def test_values_of_a_separate_calculation():
    ratios = [-1, 0, 0.5]
    assert STEEL.fatigue_limit(2e-4, 0, ratios) == pytest.approx([232.1, 119.5, 64.1], abs=0.05)
    assert STEEL.smooth_limit(0, ratios) == pytest.approx([518.0, 364.9, 204.6], abs=0.05)
    assert STEEL.life([300, 150, 80], 2e-4, stress_ratio=ratios) == pytest.approx(
        [203_867, 234_670, 577_106], abs=1
    )
    assert STEEL.allowable_defect(200) == pytest.approx(305e-6, abs=0.5e-6)


@pytest.mark.parametrize(("a0", "beta"), [(3e-5, 0), (5e-4, -0.4)])
@pytest.mark.parametrize(
    ("ratio", "residual"), [(-1, 200), (-1, -100), (-1.5, 0), (0.3, 0), (0.5, -300), (0.8, 50)]
)
def test_limit_and_life_agree_with_a_plain_search_and_quadrature(a0, beta, ratio, residual):
    def bracket(stress, a):
        return excess(stress, stress * (1 + ratio) / (1 - ratio) + residual, a, a0, beta)

    load = (beta, ratio, residual)
    top = STEEL.yield_amplitude(*load)
    limit = brentq(lambda stress: bracket(stress, a0 + GROWN).min(), 1, top * (1 - 1e-9))
    slowest = a0 + GROWN[bracket(limit, a0 + GROWN).argmin()]
    assert STEEL.defect_limit(a0, *load) == pytest.approx(limit, rel=1e-7)
    assert a0 + STEEL.arrest_length(a0, *load) == pytest.approx(slowest, abs=2e-8)
    assert STEEL.threshold_stress(slowest, a0, *load) == pytest.approx(limit, rel=1e-7)
    for stress in limit + (top - limit) * np.array([1e-3, 0.3]):
        assert_allclose(STEEL.growth_rate(stress, 1e-3, a0, *load), 4e-10 * bracket(stress, 1e-3) ** 2)
        life = quad(
            lambda a, s=stress: bracket(s, a) ** -2 / 4e-10,
            a0,
            5e-3,
            points=[slowest, slowest + 1e-4],
            limit=300,
        )[0]
        assert STEEL.life(stress, a0, beta, 5e-3, ratio, residual) == pytest.approx(life, rel=1e-6)


def test_either_peak_can_yield():
    assert STEEL.yield_amplitude() == 851
    found = STEEL.yield_amplitude(0, [0, -3, -1, -1, 0.5, -1], [0, 0, 251, -251, -149, -900])
    assert found == pytest.approx([425.5, 851 / 1.5, 600, 851, 851 / 4, 851])
    assert STEEL.fatigue_limit(2e-4, 0, -1, [851, 900]).tolist() == [0, 0]
    with pytest.raises(InputError, match=r"430 MPa .* 425.5"):
        STEEL.life(430, 2e-4, stress_ratio=0)


def test_compression_relaxes_as_far_as_the_trough_yields():
    # Under ±700 MPa no more than 851 − 700 MPa of compression is left.
    assert STEEL.life(700, 2e-4, residual_stress=[-151, -600]) == pytest.approx(
        STEEL.life(700, 2e-4, residual_stress=-151)
    )
    assert STEEL.life(700, 2e-4, residual_stress=-140) < STEEL.life(700, 2e-4, residual_stress=-151)
    assert STEEL.life(250, 2e-4, residual_stress=-600) == np.inf


@given(st.floats(1e-6, 2e-3), st.floats(0, 1), st.floats(-1, 0.7))
def test_compression_never_lowers_a_limit(a0, beta, ratio):
    by_residual = STEEL.fatigue_limit(a0, -beta, ratio, np.linspace(0, -800, 9))
    assert (np.diff(by_residual) > -1e-6).all()
    ratios = np.array([-1, -1.5, -3, -10])
    least = np.minimum(STEEL.fatigue_limit(a0), STEEL.yield_amplitude(0, ratios))
    assert (STEEL.fatigue_limit(a0, 0, ratios) > least - 1e-6).all()


def test_a_layer_acts_on_a_crack_by_the_weight_function():
    def rate(a):
        return 4e-10 * excess(450, -100 * 2 / np.pi * np.arcsin(min(3e-4 / a, 1)), a, 2e-4) ** 2

    life = quad(lambda a: 1 / rate(a), 2e-4, 5e-3, points=[2.5e-4, 3e-4, 4e-4], limit=300)[0]
    cycle = {"stress_range": 2, "mean_stress": 0, "count": 1}
    assert STEEL.spectrum_life(cycle, 2e-4, 0, 5e-3, -100, 450, 3e-4) == pytest.approx(life, rel=1e-4)


def test_in_torsion_a_ratio_and_its_inverse_are_one_load():
    for found in (
        STEEL.fatigue_limit(2e-4, -1, [-10, -0.1]),
        STEEL.life(150, 2e-4, -1, 5e-3, [-10, -0.1]),
        murakami_limit(300, 1e-4, -1, [-10, -0.1]),
    ):
        assert found[0] == pytest.approx(found[1])


def test_murakami_by_hand():
    # 1.43 × 360/2 = 257.4 at R = −1. At 240 HV the exponent of (1 − R)/2 is 1/4.
    assert murakami_limit(240, 64e-6, [0, -1, 0], [-1, -1, 0.875]) == pytest.approx(
        [257.4, 257.4 / 1.18, 128.7]
    )


def test_a_life_ends_at_the_toughness():
    brittle = replace(STEEL, fracture_toughness=15)
    end = brentq(lambda a: 300 * k_per_stress(150, 150, a) - 15, 1e-6, 1)
    assert brittle.final_size([150, 50, 0], 0) == pytest.approx([end, 5e-3, 5e-3])
    assert brittle.final_size(150, residual_stress=150) == pytest.approx(end)
    assert brittle.life(150, 2e-4, stress_ratio=0) == pytest.approx(STEEL.life(150, 2e-4, 0, end, 0))
    assert brittle.life(500, 6e-4) == 0
    assert brittle.allowable_defect(150, 0, 0, cycles=1e-3) == pytest.approx(end)
    assert STEEL.final_size(300) == 5e-3
    card = {"yield_strength": 851, "axial_fatigue_limit": 518, "fracture_toughness": 15}
    assert Model.from_material(card).fracture_toughness == 15


def test_fracture_caps_the_limit():
    brittle = replace(STEEL, fracture_toughness=15)
    breaks = brentq(lambda s: 20 * s * k_per_stress(s, 19 * s, 6e-4) - 15, 1, 42)
    assert brittle.fatigue_limit(6e-4, 0, 0.9) == pytest.approx(breaks)
    assert brittle.life([0.999 * breaks, 1.001 * breaks], 6e-4, stress_ratio=0.9).tolist() == [np.inf, 0]
    assert brittle.fatigue_limit(4e-3, 0, -1, 400) == 0


@given(loads, st.floats(2e-5, 3e-3), st.sampled_from([None, 12]))
def test_limit_life_and_allowable_defect_agree(load, a0, toughness):
    model = replace(STEEL, fracture_toughness=toughness)
    beta, ratio, residual = load
    limit, top = model.defect_limit(a0, *load), model.yield_amplitude(*load)
    if not 0 < limit < 0.99 * min(top, model.smooth_limit(*load)):
        return
    below, above = model.life([0.9999 * limit, 1.005 * limit], a0, beta, 5e-3, ratio, residual)
    assert below == np.inf > above
    assert model.allowable_defect(limit, beta, ratio, np.inf, residual) == pytest.approx(a0, rel=1e-5)
    if above:
        assert model.allowable_defect(1.005 * limit, beta, ratio, above, residual) == pytest.approx(
            a0, rel=1e-5
        )


def test_the_allowable_defect_at_its_extremes():
    assert STEEL.allowable_defect([0, 10, 519]) == pytest.approx([5e-3, 5e-3, 0])
    sizes = STEEL.allowable_defect(550, cycles=[1e4, 1e6])
    assert (STEEL.life(550, sizes[0]), sizes[1]) == pytest.approx((1e4, 0))
    assert STEEL.life([10, 200], STEEL.allowable_defect([10, 200])).tolist() == [np.inf, np.inf]
    with pytest.raises(InputError, match="cycles = 0"):
        STEEL.allowable_defect(200, cycles=0)


@pytest.mark.parametrize(
    ("beta", "ratio", "residual"), [(0, -1, 0), (-1, -4, 0), (-0.4, 0.2, -60), (0.5, 0, 100)]
)
def test_a_constant_history_gives_the_constant_amplitude_life(beta, ratio, residual):
    model = replace(STEEL, closure_rate=[[2e4], [6e4]], fracture_toughness=20)
    a0, peak = [1e-6, 3e-4, 4e-3], 2 * 170 / (1 - ratio)
    life = model.spectrum_life(count_cycles([peak, ratio * peak] * 3, True), a0, beta, 5e-3, residual)
    assert_allclose(3 * life, model.life(170, a0, beta, 5e-3, ratio, residual), rtol=1e-4)


def test_a_spectrum_agrees_with_growth_repeat_by_repeat():
    spectrum = {
        "stress_range": np.array([700, 300, 120]),
        "mean_stress": np.array([0, 100, 200]),
        "count": [1, 2, 9],
    }
    a, repeats, shares = 2e-4, 0, 0
    while a < 2e-3:
        each = (
            4e-10
            * np.maximum(excess(spectrum["stress_range"] / 2, spectrum["mean_stress"] + 20, a, 2e-4), 0) ** 2
            * [1, 2, 9]
        )
        a, repeats, shares = a + 4 * each.sum(), repeats + 4, shares + 4 * each / each.sum()
    assert STEEL.spectrum_life(spectrum, 2e-4, 0, 2e-3, 20) == pytest.approx(repeats, rel=1e-3)
    assert_allclose(STEEL.growth_shares(spectrum, 2e-4, 0, 2e-3, 20)["share"], shares / repeats, atol=2e-3)


def test_one_rare_cycle_decides_arrest_fracture_and_yield():
    def spectrum(amplitude):
        return {"stress_range": [300, 2 * amplitude], "mean_stress": 0, "count": [1e6, 1]}

    limit = STEEL.fatigue_limit(2e-4)
    assert (
        STEEL.spectrum_life(spectrum(0.9999 * limit), 2e-4)
        == np.inf
        > STEEL.spectrum_life(spectrum(1.0001 * limit), 2e-4)
    )
    assert not STEEL.growth_shares(spectrum(0.9999 * limit), 2e-4)["share"].any()
    assert replace(STEEL, fracture_toughness=15).spectrum_life(spectrum(500), 6e-4) == 0
    with pytest.raises(InputError, match="reaches 860 MPa"):
        STEEL.spectrum_life(spectrum(800), 2e-4, residual_stress=60)


def test_a_tensile_residual_stress_yields_the_peak_and_a_compressive_one_offsets_the_mean():
    spectrum = {"stress_range": [400], "mean_stress": [400], "count": [1]}
    with pytest.raises(InputError, match="reaches 900 MPa"):
        STEEL.spectrum_life(spectrum, 2e-4, residual_stress=300)
    assert STEEL.spectrum_life(spectrum, 2e-4, residual_stress=-300) == pytest.approx(
        STEEL.life(200, 2e-4, residual_stress=100), rel=1e-4
    )


def test_the_defaults_are_fully_reversed_tension_to_5_mm():
    spectrum = {"stress_range": [700, 300], "mean_stress": [0, 100], "count": [1, 20]}
    assert STEEL.spectrum_life(spectrum, 2e-4) == STEEL.spectrum_life(spectrum, 2e-4, 0, 5e-3, 0)
    assert STEEL.growth_shares(spectrum, 2e-4).equals(STEEL.growth_shares(spectrum, 2e-4, 0, 5e-3, 0))
    assert murakami_limit(240, 64e-6) == pytest.approx(257.4)


def test_a_defect_is_allowed_up_to_the_smooth_limit_and_no_further():
    at, above = STEEL.allowable_defect([518, 518.001])
    assert at > above == 0
