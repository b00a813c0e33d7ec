"""Fits to measured endurance limits, on synthetic data."""

import pandas as pd
import pytest

from fatigue_lib.studies import khazhinsky


@pytest.mark.parametrize("torsion", [195, 205])
def test_an_axial_and_a_tube_limit_cannot_fix_alpha(torsion, warned):
    limits = pd.DataFrame(
        {"loading": ["axial", "torsion_tube"], "stress_ratio": -1, "amplitude": [300, torsion]}
    )
    study = khazhinsky.Study({"material_class": "steel"}, limits)
    _, low, high = study.fitting.constants["microplastic_ratio"]
    assert low < 0.02 < 0.2 < high
    assert warned(study, "cannot fix α₋₁")
    assert "cannot fix" in study.card["khazhinsky_fit_warnings"]


def test_a_pulsating_limit_fixes_alpha_and_an_odd_limit_is_named(warned):
    loads = {
        "loading": ["axial", "axial", "bending", "torsion_tube", "torsion_solid"],
        "R": [-1, 0, -1, -1, -1],
    }
    sound, odd = (
        khazhinsky.Study({}, pd.DataFrame(loads | {"amplitude": [300, 255, 414, 195, solid]}))
        for solid in (237, 180)
    )
    assert not sound.fitting.warnings  # the row of Table 1 for α₋₁ = 0.1
    assert warned(odd, "misses the limits of row")
