"""Readings of C(T) specimens. Unless they are external they are synthetic, with m = 3 and C = 5e-12."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import cumulative_simpson

from fatigue_lib import InputError, load_material
from fatigue_lib.mechanics import CompactTension
from fatigue_lib.studies.gasiak import Study

STEEL = {"material_class": "steel", "yield_strength": 1500}
SPECIMEN = {
    "geometry": "compact_tension",
    "width": 0.05,
    "thickness": 0.0125,
    "max_load": 5000,
    "stress_ratio": 0,
}
SMALL = SPECIMEN | {"width": "40 mm", "thickness": "4 mm", "max_load": 2400, "stress_ratio": 0.1}
FINE = np.linspace(12.5e-3, 35e-3, 2001)
DELTA_K = CompactTension(0.05, 0.0125)(FINE, 5000)


def readings(count, speeds=(1,), rate=5e-12 * DELTA_K**3):
    a = np.linspace(FINE[0], FINE[-1], count)
    cycles = np.interp(a, FINE, cumulative_simpson(1 / rate, x=FINE, initial=0))
    parts = [
        {"specimen": str(n), "cycles": cycles / speed, "crack_length": a} for n, speed in enumerate(speeds)
    ]
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True)


def constants(study):
    return [study.card["paris_coefficient"] / 5e-12, study.card["paris_exponent"]]


@pytest.mark.parametrize("method", ["rates", "eq8"])
@pytest.mark.parametrize("count", [6, 12, 40])
def test_three_specimens_of_unlike_lives_give_the_true_law(count, method):
    study = Study(STEEL, readings(count, (0.8, 1, 1.25)), fit_method=method, **SPECIMEN)
    assert constants(study) == pytest.approx([1, 3], abs=1e-3)
    assert study.fits()["m"].tolist() == pytest.approx([3, 3], abs=1e-3)
    assert study.card["paris_coefficient_scatter"] == pytest.approx(0.226, abs=1e-3)  # √(exp(ln² 1.25) − 1)


@pytest.mark.parametrize("noise", [1e-5, 1e-4])
def test_a_log_far_denser_than_its_noise(noise):
    cycles = np.linspace(0, readings(2001)["cycles"].max(), 5000)
    a = np.interp(cycles, readings(2001)["cycles"], FINE) + np.random.default_rng(0).normal(0, noise, 5000)
    study = Study(STEEL, pd.DataFrame({"cycles": cycles, "crack_length": a}), **SPECIMEN)
    assert study.fit.exponent == pytest.approx(3, abs=0.1)
    assert study.results["life [cycles]"] == pytest.approx(cycles[-1], rel=0.08)


@pytest.mark.parametrize("waiting", [1, 12])
def test_readings_in_which_the_crack_waits_are_left_out(waiting, warned):
    start = pd.DataFrame(
        {"specimen": "0", "cycles": np.linspace(0, 2e6, waiting + 1)[:-1], "crack_length": FINE[0]}
    )
    data = readings(30)
    study = Study(STEEL, pd.concat([start, data.assign(cycles=data["cycles"] + 2e6)]), **SPECIMEN)
    assert constants(study) == pytest.approx([1, 3], abs=1e-3)
    assert warned(study, "The crack waits")


def test_a_fast_end_is_warned_of_and_a_window_leaves_it_out(warned):
    data = readings(60, rate=5e-12 * DELTA_K**3 * np.maximum(DELTA_K / 25, 1) ** 4)
    assert warned(Study(STEEL, data, **SPECIMEN), "trend with ΔK", "rows")
    study = Study(STEEL, data, delta_k_min=10, delta_k_max="22 MPa√m", **SPECIMEN)
    assert constants(study) == pytest.approx([1, 3], abs=2e-3)
    assert warned(study, "fitted at ΔK = 10")
    with pytest.raises(InputError, match=r"ΔK runs from 8\.8"):
        Study(STEEL, data, delta_k_min=50, **SPECIMEN)


def test_a_specimen_at_another_load_is_named(warned):
    assert warned(Study(STEEL, readings(10, (1, 1.1, 0.9, 1, 6)), **SPECIMEN), "whole specimen of row 4")


@pytest.mark.parametrize(
    ("name", "specimens"),
    [("crack-dwell-at-start.txt", 1), ("stacked-specimens.csv", 2), ("wide-one-column-per-specimen.csv", 3)],
)
def test_lab_files_give_the_true_law(cases, name, specimens):
    study = Study(cases / "steel.toml", cases / name, **SMALL)
    assert constants(study) == pytest.approx([1, 3], rel=0.005)
    assert study.fit.specimens == specimens


def test_a_real_record_that_waits(external):
    real = SMALL | {"width": "40.025 mm", "thickness": "4.05 mm", "max_load": "244.73 kgf"}
    for law in (None, "paris"):
        study = Study(data=external / "CT specimen #4.txt", law=law, **real)
        assert 3.3 < study.fit.exponent < 3.9
        assert study.fit.law(40, 0.1) == pytest.approx(3.0e-7, rel=0.15)  # as measured there


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"stress_ratio": 0}, "fitted at R = -1"),
        ({"max_load": 10_000}, "fitted at ΔK"),
        (
            {"geometry": "edge_crack", "thickness": None, "max_load": None, "max_stress": 20},
            "another geometry (compact tension)",
        ),
        ({"geometry": "bar", "thickness": None, "max_load": None, "height": 0.05}, "do not move"),
    ],
)
def test_a_fitted_card_remembers_where_it_holds(change, words, warned):
    case = SPECIMEN | {"max_load": 2500, "stress_ratio": -1, "a0": 0.013, "a_final": 0.03}
    card = load_material(tomllib.loads(Study(STEEL, readings(12), **case).card.to_toml()))
    assert warned(Study(card, **case | change), words)
    same = Study(card, **case)
    assert not warned(same, words)
    assert warned(same, "When this card was fitted", "Fewer than three specimens")


def test_a_tail_in_the_last_few_readings_is_seen(warned):
    assert warned(
        Study(STEEL, readings(20, (0.9, 1, 1.1), 5e-10 * DELTA_K**3 / (40.5 - DELTA_K)), **SPECIMEN),
        "trend with ΔK",
    )


def test_a_load_that_the_file_states_is_used_or_must_agree(warned):
    table = readings(12).assign(**{"Pmax [kN]": 5 / 0.9, "Pmin [kN]": 0.5 / 0.9})
    study = Study(STEEL, table, **SPECIMEN | {"max_load": None, "stress_ratio": None})
    assert constants(study) == pytest.approx([1, 3], rel=0.02)
    assert not warned(study, "The file states")
    for change, column in (({"max_load": 6000}, "max_force"), ({"max_load": None}, "min_force")):
        with pytest.raises(InputError, match=f"it states {column}"):
            Study(STEEL, table, **SPECIMEN | change)


def test_specimens_that_outlast_the_yield_strength_give_no_critical_size(warned):
    study = Study(STEEL | {"yield_strength": 100}, readings(12), **SPECIMEN)
    assert warned(study, "Your specimens held")
    assert "critical crack size [mm]" not in study.results
