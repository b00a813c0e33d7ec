"""Fits to strain–life tests."""

import numpy as np
import pytest

from fatigue_lib import read_table
from fatigue_lib.studies import vergani

EXPONENT = "cyclic_hardening_exponent"


def test_a_near_elastic_test_does_not_bend_the_cyclic_curve(samples, write, warned):
    plain = vergani.Study(data=samples / "strain_life.csv")
    study = vergani.Study(
        data=write((samples / "strain_life.csv").read_text("utf-8") + "0.10,205,1500000,no\n")
    )
    tests = read_table(samples / "strain_life.csv", "strain_life")[:5]
    plastic = tests["strain_amplitude"] - tests["stress_amplitude"] / 220_000
    slope = np.polyfit(np.log(plastic), np.log(tests["stress_amplitude"]), 1)[0]
    assert [plain.card[EXPONENT], study.card[EXPONENT]] == pytest.approx([slope, slope])
    assert warned(study, "leaves out row 9", "too small to measure")


@pytest.mark.parametrize("name", ["runout-in-comment.csv", "runout-in-cycles-cell.csv"])
def test_run_outs_beyond_the_line_lengthen_the_long_lives(cases, name):
    with_them, without = (
        vergani.Study(data=cases / file, stress_range=470) for file in (name, "name-with-symbol.csv")
    )
    assert [with_them.card[EXPONENT], without.card[EXPONENT]] == pytest.approx([0.199, 0.199], abs=1e-3)
    assert with_them.tests["runout"].sum() == 3
    assert with_them.results["life [cycles]"] > 1.2 * without.results["life [cycles]"]
