"""Fits to recorded stress–strain loops, as untidy as real ones."""

import numpy as np
import pandas as pd
import pytest

from fatigue_lib import InputError
from fatigue_lib.studies import vergani

EXPONENT = "cyclic_hardening_exponent"


def record(points, loops=10, noise=0.0):
    """Masing loops with K′ = 1000 and n′ = 0.15 under a sine of stress, strain rounded to 0.001 %."""
    phase = np.linspace(0, loops, loops * points + 1)
    sense = np.where(phase % 1 < 0.5, 1, -1)
    retreat = 400 * (1 - sense * np.cos(2 * np.pi * phase))
    stress = sense * (400 - retreat)
    strain = stress / 206e3 + sense * (0.4 ** (1 / 0.15) - 2 * (retreat / 2000) ** (1 / 0.15))
    jitter = np.random.default_rng(0).normal(0, noise, phase.size)
    return pd.DataFrame({"strain": (strain + jitter).round(5), "stress": stress})


@pytest.mark.parametrize(("points", "noise"), [(600, 0), (600, 5e-6), (80_000, 0)])
def test_ties_and_noise_on_a_crest_make_no_loops(points, noise):
    study = vergani.Study({"youngs_modulus": 206e3}, record(points, noise=noise))
    assert len(study.loops) == 10
    assert [study.card["cyclic_strength_coefficient"] / 1000, study.card[EXPONENT] / 0.15] == pytest.approx(
        [1, 1], rel=0.03
    )


@pytest.mark.parametrize(
    ("name", "options", "loops", "exponent"),
    [
        ("tied-peaks.csv", {}, 10, 0.15),
        ("variable-amplitude-loops.csv", {}, 2, 0.18),
        ("mts-repeated-blocks.dat", {}, 2, 0.19),
        ("wavematrix-wrong-hint.csv", {}, 1, 0.18),
        ("force-taken-as-stress.csv", {"section": "78.5 mm2"}, 1, 0.18),
    ],
)
def test_lab_records_give_their_closed_loops(cases, name, options, loops, exponent):
    material = {"youngs_modulus": 206e3} if "tied" in name else cases / "steel.toml"
    study = vergani.Study(material, cases / name, options)
    assert len(study.loops) == loops
    assert study.card[EXPONENT] == pytest.approx(exponent, abs=0.015)  # coarse polygons cut the corners


def test_a_real_record_of_changing_amplitude_is_used(external):
    rising, steady = (
        vergani.Study(data=external / f"s355j2_{name}.csv") for name in ("rising_loops", "loops")
    )
    _, low, high = rising.fitting.constants[EXPONENT]
    assert len(rising.loops) >= 3
    assert low < steady.card[EXPONENT] + 0.02 < high


@pytest.mark.parametrize("scale", [1 / 6.895, 10])
def test_stresses_that_are_not_mpa_are_refused(scale, cases):
    loops = record(100, 2)
    with pytest.raises(InputError, match="not the steel's modulus"):
        vergani.Study(data=loops.assign(stress=scale * loops["stress"]))
    with pytest.raises(InputError, match="a unit is wrong"):
        vergani.Study(cases / "steel.toml", cases / "bare-stress-not-mpa.csv")
