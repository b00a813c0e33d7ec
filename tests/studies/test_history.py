"""Records of strain, force, moment and pure numbers as loads, and the advice that leads to them."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest

from fatigue_lib import InputError, load_material
from fatigue_lib.studies import gasiak, vergani
from fatigue_lib.studies.history import Setting, read_history

CRACK = "-p geometry constant_y -p shape_factor 1.12 -p a0 0.001 -p a_final 0.008"
E, K, N = 2e5, 1000, 0.2
CARD = load_material(
    {
        "youngs_modulus": E,
        "cyclic_strength_coefficient": K,
        "cyclic_hardening_exponent": N,
        "tensile_strength": 600,
    }
)


def strain_at(stress):
    return stress / E + (stress / K) ** (1 / N)


def paris_repeats(ranges):
    """The closed integral of Paris's law at C = 1e-11 and m = 3, for the crack above."""
    return (
        2 * (0.001**-0.5 - 0.008**-0.5) / (1e-11 * (1.12 * np.pi**0.5) ** 3 * np.sum(np.power(ranges, 3.0)))
    )


@pytest.fixture
def predict(command, cases):
    def predict(path, flags=""):
        files = "--material", cases / "paris-steel.toml", "-p", "history", path
        status, output, errors = command(
            "predict", "gasiak", *files, *shlex.split(f"{CRACK} {flags}"), "--json"
        )
        return errors if status else json.loads(output)[0]["results"]["life [repeats]"]

    return predict


@pytest.mark.parametrize(
    ("name", "advice", "followed", "life"),
    [  # The lives are from the rainflow package and the closed integral.
        ("normalised-sequence.txt", "-p max_stress NUMBER", "-p max_stress 180", 41_847),
        ("normalised-sequence.txt", "--scale NUMBER", "--scale 180", 41_847),
        ("strain-no-heading.txt", "--unit strain m/m", "--unit strain m/m", 76_035),
        ("strain-no-heading.txt", "--scale NUMBER", "--scale 206000", 76_035),
    ],
)
def test_a_record_without_a_unit_is_refused_and_its_advice_works(
    predict, cases, name, advice, followed, life
):
    assert advice in predict(cases / name)
    assert predict(cases / name, followed) == pytest.approx(life, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "steps"),
    [
        ("t,Force (kN)|0,0|1,15", [('--section "AREA mm2"', '--section "100 mm2"')]),
        ("t,Force (kN)|0,0|1,15", [("--scale NUMBER", "--scale 10")]),
        ("t,Moment (Nm)|0,0|1,300", [('--section "MODULUS mm3"', '--section "2000 mm3"')]),
        ("0|15000", [("--unit force kN", "--unit force N"), ("--section", '--section "100 mm2"')]),
        ("t,Load|0,0|1,150", [("--unit stress MPa", "--unit stress MPa")]),
        (
            "t,A (V),B (V)|0,0,0|1,9,5",
            [("--column signal 3", "--column signal 3"), ("--scale", "--scale 30")],
        ),
        ("strain|0|728.155", [("--unit strain UNIT", "--unit strain um/m")]),
        ("Range (%),Mean (%),n|100,50,1", [("-p max_stress NUMBER", "-p max_stress 150")]),
        ("Range (kN),Mean (kN),n|15,7.5,1", [("--section", '--section "1 cm2"')]),
    ],
)
def test_each_error_leads_on_to_the_life_of_0_to_150_mpa(predict, write, text, steps):
    path, flags = write(text.replace("|", "\n")), ""
    for advice, followed in steps:
        assert advice in predict(path, flags)
        flags += f" {followed}"
    assert predict(path, flags) == pytest.approx(paris_repeats([150]), rel=1e-4)


def test_a_gauge_goes_through_e_for_a_crack_and_the_answer_says_so(cases):
    study = gasiak.Study(
        cases / "paris-steel.toml",
        geometry="constant_y",
        shape_factor=1.12,
        a0=0.001,
        a_final=0.008,
        history=cases / "gauge-microstrain.csv",
    )
    assert study.results["life [repeats]"] == pytest.approx(76_035, rel=1e-4)
    assert "by E = 206,000 MPa" in study.notes[0]


def test_a_stated_unit_of_unlikely_size_warns_and_an_array_is_refused(write):
    found = read_history(write("stress [MPa]\n0\n1\n"), None, Setting(CARD))
    assert [(one.code, one.decisive) for one in found.cautions] == [("size", True)]
    with pytest.raises(InputError, match="states no unit"):
        read_history([0, 1], None, Setting(CARD))
    assert read_history([0, 1], {"scale": 90}, Setting(CARD)).load.peak == 90
    assert read_history(pd.Series([0, 1e-3], name="strain"), None, Setting(CARD)).load.peak == 200


def test_a_force_and_a_moment_go_through_the_section():
    setting = Setting(CARD, area=1e-4, section_modulus=2e-6)
    for record in ({"force": [0, 15e3]}, {"moment": [0, 300]}):
        assert read_history(pd.DataFrame(record), None, setting).load.peak == pytest.approx(150)
    torque = pd.DataFrame({"torque": [0, 300]})
    with pytest.raises(InputError, match="section that carries it"):
        read_history(torque, None, setting)
    found = read_history(torque, None, Setting(CARD, stress_per_load={"torque": 0.25}.get))
    assert found.load.peak == 75
    assert "250 MPa for each kN·m" in found.conversion[0]


def test_a_strain_follows_the_cyclic_curve_as_a_history_and_as_a_spectrum():
    """Masing's rule by hand: a loop of ±400 MPa, and one of 300 MPa from +200 on its rising branch."""
    tip, small = strain_at(400), 2 * strain_at(150)
    turn = -tip + 2 * strain_at(300)
    history = pd.DataFrame({"strain": [tip, -tip, turn, turn - small]})
    spectrum = pd.DataFrame(
        {"strain_range": [2 * tip, small], "mean_strain": [0, turn - small / 2], "count": 1}
    )
    for record in (history, spectrum):
        classes = read_history(record, None, Setting(CARD, plastic_factor=1)).load.spectrum
        np.testing.assert_allclose(classes, [[800, 0, 1], [300, 50, 1]], atol=1e-5)


def test_a_history_of_one_strain_cycle_gives_the_life_of_that_strain_range():
    record = vergani.Study(CARD, kt=1, history=pd.DataFrame({"strain": [0.005, -0.005]}))
    constant = vergani.Study(CARD, strain_range=0.01)
    assert record.results["life [repeats]"] == pytest.approx(constant.results["life [cycles]"], rel=1e-6)


def test_a_repeat_has_its_duration(cases):
    assert read_history(cases / "gauge-microstrain.csv", None, Setting(CARD)).seconds == pytest.approx(0.14)
    yearly = read_history(cases / "spectrum-per-year.csv", None, Setting(CARD, stress_ratio=0))
    assert yearly.seconds == 365.25 * 86_400
    assert "lasts 1 year" in yearly.conversion[0]


def test_conles_smooth_specimens_run_from_their_strain_histories(external):
    """Their source finds Smith, Watson and Topper with Miner 2.6 times too long; ours may err by 5."""
    tests = pd.read_csv(external / "conle_10b20_variable_strain.csv")
    keys = ["youngs_modulus", "cyclic_strength_coefficient", "cyclic_hardening_exponent"]
    keys += [
        f"fatigue_{name}_{end}" for name in ("strength", "ductility") for end in ("coefficient", "exponent")
    ]
    card = dict(zip(keys, tests.iloc[0, 3:], strict=True))
    for name, lives in tests.groupby("history")["blocks_to_failure"]:
        strains = (
            pd.read_csv(external / f"keyhole_history_{name}.csv")["load_999"].rename("strain") * 0.01 / 999
        )
        ratio = vergani.Study(card, kt=1, history=strains).results["life [repeats]"] / lives.mean()
        assert 1 / 5 < ratio < 5, (name, ratio)


def test_an_array_is_refused_in_the_terms_of_python():
    with pytest.raises(InputError, match=r"^the array: .*history_options") as refusal:
        read_history(np.array([0, 2.4, -1.2]), None, Setting(CARD))
    assert "--" not in str(refusal.value)
    assert read_history([0, 2.4, -1.2], {"units": {"stress": "MPa"}}, Setting(CARD)).load.peak == 2.4


@pytest.mark.parametrize("mark", [-999, -9999])
def test_a_lost_reading_is_named_by_its_row(write, mark):
    with pytest.raises(InputError, match=r"row 4 .* lost reading"):
        read_history(write(f"stress [MPa]\n0\n120\n{mark}\n-60\n"), None, Setting(CARD))
