import numpy as np
import pytest
from scipy.optimize import brentq

from fatigue_lib import Load
from fatigue_lib.mechanics import neuber, root_loops, root_ranges, stresses_from_strains
from fatigue_lib.papers import vergani

CURVE = E, K, N = 206e3, 1650, 0.15


def strain_of(stress):
    return stress / E + (stress / K) ** (1 / N)


def neuber_amplitude(nominal, kt, q):
    product = (q * kt) ** 2 * nominal / q * strain_of(nominal / q)
    return brentq(lambda stress: stress * strain_of(stress) - product, 0, 1e4, xtol=1e-12)


def simulated(history, curve):
    """Follow a history from rest with Iwan's parallel sliders, which have memory without any rule for it."""
    levels = np.arange(0, abs(history).max() + 2)  # exact for ranges that are even numbers
    slopes = np.diff([curve(level) for level in levels])
    stiffness, held, last, response = slopes - np.r_[slopes[1:], 0], np.zeros(slopes.size), 0, []
    for value in np.tile(history, 2):
        held, last = np.clip(held + value - last, -levels[1:], levels[1:]), value
        response.append(stiffness @ held)
    return np.array(response[len(history) :])


@pytest.mark.parametrize(("mean", "sign", "q"), [(100, 1, 1), (-150, 1, 1.5), (60, -1, 1.7)])
def test_the_loops_are_those_of_a_simulation_reversal_by_reversal(mean, sign, q):
    history = np.random.default_rng(2).normal(mean, 150, 300).round(-1)
    local = simulated(sign * history, lambda nominal: neuber_amplitude(nominal, 3, q))
    expected = Load.from_history(local.round(7))
    loops = root_loops(Load.from_history(history).scaled(sign), 3, *CURVE, q)
    for power in (1, 3):
        assert (loops.stress_range**power * loops.peak_stress).sum() == pytest.approx(
            expected.counts @ (expected.ranges**power * (expected.means + expected.ranges / 2)), rel=1e-7
        )
    assert loops.strain_range == pytest.approx(2 * strain_of(loops.stress_range / 2))


def test_a_strain_history_gives_the_simulated_stresses_and_its_strains_back():
    steps = 2 * np.random.default_rng(3).normal(-50, 125, 200).round()
    local = simulated(steps, lambda step: brentq(lambda s: strain_of(s) - 1e-5 * step, 0, 1e4, xtol=1e-12))
    stresses = stresses_from_strains(1e-5 * steps, *CURVE)
    assert np.sort(stresses) == pytest.approx(np.sort(Load.from_history(local).reversals), abs=1e-6)
    loops = root_loops(Load.from_history(stresses), 1, *CURVE)
    cycles = Load.from_history(steps)
    assert loops.strain_range.sum() == pytest.approx(1e-5 * cycles.ranges @ cycles.counts)


def test_no_order_of_a_spectrum_gives_higher_peaks_than_its_cautious_placing():
    load = Load.from_history(np.random.default_rng(4).normal(-50, 150, 400))
    ordered = root_loops(load, 3, *CURVE)
    placed = root_loops(Load.from_spectrum(load.spectrum), 3, *CURVE)
    gaps = placed.peak_stress - ordered.peak_stress[np.argsort(-ordered.nominal_range)]
    assert gaps.min() == pytest.approx(0, abs=1e-6)
    assert gaps.max() > 100


def test_an_underload_leaves_the_root_in_tension():
    # A separate calculation by Smith, Watson and Topper's rule, with an elastic section, gives 63 repeats.
    table = {"stress_range": [680, 160], "mean_stress": [-260, 0], "count": [1, 1e5]}
    loops = root_loops(Load.from_spectrum(table), 3, *CURVE, plastic_factor=3)
    ductility = 0.59 * (1.375 - 125 * 1000 / E)

    def cycles(work):
        def excess(log):
            return 1500**2 / E * np.exp(-0.174 * log) + 1500 * ductility * np.exp(-0.667 * log) - work

        return np.exp(brentq(excess, 0, 50)) / 2

    lives = [cycles(work) for work in loops.peak_stress * loops.strain_range / 2]
    assert 1 / (loops.counts / lives).sum() == pytest.approx(63, rel=0.02)


def test_a_yielding_section():
    # From a separate calculation: 4,704 cycles at a local range of 700 MPa, and about 1,000 at Kt = 1.5.
    model = vergani.Model.from_material({"yield_strength": 355, "tensile_strength": 510})
    stress, _ = root_ranges(700, [1, 1.5], E, 1.65 * 510, N)
    assert stress[0] == pytest.approx(700)
    assert model.life(model.plastic_energy(stress)) == pytest.approx([4704, 1000], rel=0.1)
    bent, _ = root_ranges(700, 1.5, E, 1.65 * 510, N, 1.5)
    assert neuber(1050, E, 1.65 * 510, N)[0] < bent < stress[1]


def test_an_elastic_section_gives_neubers_rule_and_draws_broadcast():
    assert root_ranges([0, 40], 30, *CURVE)[0] == pytest.approx(neuber([0, 1200], *CURVE)[0], rel=1e-8)
    load, draws = Load.from_history([300, -200, 100, 0]), np.array([[1200], [1650]])
    together = root_loops(load, 3, E, draws, N).peak_stress
    assert together[1] == pytest.approx(root_loops(load, 3, *CURVE).peak_stress)
