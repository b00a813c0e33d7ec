import numpy as np
import pytest
import rainflow

from fatigue_lib import InputError, Load
from fatigue_lib.mechanics import count_cycles


@pytest.mark.parametrize("decimals", [-1, 0, 9])
def test_the_passes_count_what_the_rainflow_package_counts_alone(decimals):
    noise = np.random.default_rng(1).normal(0, 30, 4000)
    ring_down = 200 * np.cos(np.pi * np.arange(500)) * np.linspace(1, 0, 500)
    history = np.r_[noise, ring_down, noise[:99]].round(decimals)
    expected = {}
    for span, mean, count, *_ in rainflow.extract_cycles(history):
        expected[-span, mean] = expected.get((-span, mean), 0) + count
    rows = [[-span, mean, count] for (span, mean), count in sorted(expected.items())]
    assert count_cycles(history).to_numpy().tolist() == rows


def test_a_constant_amplitude_is_a_history_of_one_cycle():
    history = Load.from_history([20, 110, 200, 110])
    for load in (Load.constant(90, 0.1), Load.constant(90, mean_stress=110)):
        assert load.spectrum.to_numpy() == pytest.approx(history.spectrum.to_numpy())
        assert (load.peak, load.trough, load.unit) == (pytest.approx(200), pytest.approx(20), "cycles")


def test_a_scale_broadcasts_and_a_negative_one_turns_the_load_over():
    load = Load.constant(50, 0, shear_amplitude=10, mean_shear=5).scaled([1, -2]).scaled(3)
    assert (load.peak.tolist(), load.trough.tolist()) == ([300, 0], [0, -600])
    assert (load.shear_amplitude.tolist(), load.mean_shear.tolist()) == ([30, 60], [15, -30])
    rows = Load.constant([50, 100, 0], [0, -3, 0.5])
    assert (rows.peak.tolist(), rows.stress_ratio.tolist()) == ([100, 50, 0], [0, -3, -1])


def test_a_spectrum_keeps_the_classes_that_occur():
    load = Load.from_spectrum({"stress_range": [100, 0, 900], "mean_stress": 10, "count": [2, 5, 0]})
    assert load.scaled(-2).spectrum.to_numpy().tolist() == [[200, -20, 2]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Load.constant(100, 0.1, mean_stress=50), "not both"),
        (lambda: Load.constant([100, 200], [0, 0.1, 0.2]), "do not broadcast"),
        (lambda: Load.constant(-1), "stress_amplitude"),
        (lambda: Load.constant(100).scaled([1, np.nan]), "factor"),
        (lambda: Load.constant([100, 200]).spectrum, "array of loads"),
        (lambda: Load.from_history([0, 2e8]), "Pa"),
        (lambda: Load.from_history([5, 5]), "never changes"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_record_in_newtons_is_counted():
    counted = count_cycles([1500, 16000, 4000, 11000, 1500], repeated=True)
    assert counted[["stress_range", "count"]].to_numpy().tolist() == [[14500, 1], [7000, 1]]
