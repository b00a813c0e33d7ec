"""Endurance limits, against Table 1 and closed forms."""

import numpy as np
import pandas as pd
import pytest

from fatigue_lib.runner.notebooks import build_study
from fatigue_lib.studies import khazhinsky
from tests.studies.common import SHEET, study_of


@pytest.mark.parametrize("rows", [[0, 1], [1, 2, 3]], ids=["with the axial limit", "without it"])
def test_khazhinsky_finds_the_alpha_of_a_row_of_table_1(table, rows):
    limits = {
        "loading": ["axial", "axial", "bending", "torsion_tube"],
        "R": [-1, 0, -1, -1],
        "limit": [300, 231, 399, 198],
    }
    study = build_study("khazhinsky", material={}, data=table(pd.DataFrame(limits).iloc[rows]))
    assert study.card["microplastic_ratio"] == pytest.approx(0.06, abs=0.002)
    assert study.card["axial_fatigue_limit"] == pytest.approx(300, abs=1.5)
    assert (study.limits()["basis"] == "fitted").sum() == len(rows)


def test_a_porous_steel_is_warned_of(warned):
    assert warned(study_of("khazhinsky")(SHEET | {"material_class": "sintered steel"}), "pores set the limit")


@pytest.mark.parametrize(("loading", "factor"), [("axial", 1), ("bending", 1), ("torsion_solid", np.sqrt(3))])
@pytest.mark.parametrize("ratio", [0.8, -20])
def test_no_limit_peaks_above_the_tensile_strength(loading, factor, ratio, warned):
    study = khazhinsky.Study(
        {"tensile_strength": 790, "axial_fatigue_limit": 420}, loading=loading, stress_ratio=ratio
    )
    peak = factor * study.results["endurance limit [MPa]"] * 2 * max(1, -ratio) / (1 - ratio)
    assert peak == pytest.approx(790)
    assert warned(study, "tensile strength of 790 MPa sets this limit")
    table = study.limits()
    assert (2 * table["endurance limit [MPa]"] / (1 - table["stress_ratio"])).max() <= 790 * (1 + 1e-9)


def test_torsion_at_r_and_its_inverse_is_one_load():
    one, other = (
        khazhinsky.Study({"axial_fatigue_limit": 400}, loading="torsion_solid", stress_ratio=r).results
        for r in (-0.1, -10)
    )
    assert one == pytest.approx(other)


def test_the_bound_in_bending_is_not_below_the_axial_one():
    card = {"material_class": "steel", "axial_fatigue_limit": 350, "tensile_strength": 800}
    axial, bending = (khazhinsky.Study(card, loading=loading) for loading in ("axial", "bending"))
    label = "endurance limit, lower bound [MPa]"
    assert bending.results[label] >= axial.results[label]
    assert "small polished specimen" in " ".join(bending.notes)
