"""The S–N curves on a card."""

import tomllib
from dataclasses import replace

import numpy as np
import pytest

from fatigue_lib import InputError, load_material
from fatigue_lib.inputs.sn_curves import Curve, sn_curve

LINE = {"slope": 10, "stress": 400, "cycles": 1e5, "life_scatter": 0.3, "failures": 10, "spread": 0.1}
CURVE = Curve(**LINE, lowest=330, highest=480, limit=320, limit_scatter=0.03, lower_limit=290)


def card_of(*curves):
    return load_material({"stress_life_fit": " | ".join(curve.text() for curve in curves)})


def test_a_curve_comes_back_from_a_saved_card():
    assert sn_curve(load_material(tomllib.loads(card_of(CURVE).to_toml()))) == CURVE
    assert sn_curve(load_material("SCM435")) is None


def test_the_nearest_load_is_chosen():
    loads = [("torsion", 0.0), ("bending", -1.0), ("bending", 0.1)]
    card = card_of(*(replace(CURVE, loading=loading, stress_ratio=ratio) for loading, ratio in loads))
    for asked, nearest in [(("torsion", -1), 0), (("bending", -0.8), 1), (("axial", 0), 2)]:
        curve = sn_curve(card, *asked)
        assert (curve.loading, curve.stress_ratio) == loads[nearest]


def test_amid_the_tests_the_design_curve_has_the_tabled_tolerance_factor():
    # A line on 11 failures has 9 degrees of freedom; tables give 2.568 for 10 tests and 2.503 for 11.
    factor = np.log(1e5 / replace(CURVE, failures=11).lower_life(400)) / 0.3
    assert 2.503 < factor < 2.568


def test_life_and_strength_are_inverses_down_to_the_limit():
    assert CURVE.knee == pytest.approx(1e5 * 1.25**10)
    stress = np.array([321, 400, 600])
    assert CURVE.strength(CURVE.life(stress)) == pytest.approx(stress)
    assert CURVE.lower_strength(CURVE.lower_life(stress)) == pytest.approx(stress, 1e-4)
    assert (CURVE.strength(np.inf), CURVE.lower_strength(np.inf)) == (320, 290)
    assert CURVE.life(300) == CURVE.lower_life(0) == np.inf > CURVE.lower_life(300)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("loading twisting; limit 300; lower_limit 280", "unknown loading"),
        ("limit 300", "lacks lower_limit"),
        ("slope 10", "lacks stress, cycles"),
        ("limit high", "plain number"),
        ("limit -3", "above 0"),
        ("limit 300; lower_limit 310", "no fit gives"),
    ],
)
def test_a_damaged_record_is_refused(text, cause):
    with pytest.raises(InputError, match=f"stress_life_fit: .*{cause}"):
        load_material({"stress_life_fit": text})
