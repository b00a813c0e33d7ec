"""Fits to the lives of specimens with defects, on synthetic data."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fatigue_lib.papers.mcevily import Model
from fatigue_lib.studies import mcevily

SCM435 = Model.from_material("SCM435")


def test_a_steel_with_a_higher_limit_than_its_cards_gets_its_own_threshold():
    stress, steel = np.array([252, 260, 280, 310, 350, 245.0]), replace(SCM435, effective_threshold=2.97)
    assert steel.fatigue_limit(2e-4) / SCM435.fatigue_limit(2e-4) == pytest.approx(1.07, abs=0.005)
    lives = steel.life(stress, 2e-4) * [1.2, 0.8, 1.1, 0.9, 1, 1]
    tests = pd.DataFrame(
        {"a0": 2e-4, "normal_amplitude": stress, "cycles": lives.clip(0, 2e7), "runout": lives > 2e7}
    )
    study = mcevily.Study("SCM435", tests, a0=2e-4, stress_amplitude=350)
    assert study.card["effective_threshold"] == pytest.approx(2.97, abs=0.03)
    assert study.results["life [cycles]"] == pytest.approx(lives[4], rel=0.15)
    assert "on the safe side: row" in study.warnings[0]


def test_a_test_that_broke_below_the_predicted_limit_is_said_first(write):
    rows = "a0 [um],stress,N,note\n200,300,210000,\n200,209,3000000,x\n200,150,,\n"
    study = mcevily.Study("SCM435", write(rows))
    assert "contradict the model, on the unsafe side: row 3 broke below" in study.warnings[0]
    assert study.predictions["status"].str[:5].tolist() == ["fails", "contr", "below"]
    assert study.predictions["life, lower bound [cycles]"][1] <= 3e6


@pytest.mark.parametrize("count", [1, 4], ids=["too few to fit", "fitted"])
def test_an_untested_defect_does_not_pass_beside_a_like_one_that_broke(count):
    stress, cycles = [178, 176, 220, 260, 320][: count + 1], [np.nan, 8e6, 6e5, 2.5e5, 9e4][: count + 1]
    rows = mcevily.Study(
        "SCM435", pd.DataFrame({"a0": 2e-4, "normal_amplitude": stress, "cycles": cycles})
    ).predictions
    assert rows["life, lower bound [cycles]"][0] < 8e6
    assert (rows["safety_factor"][0] < 1) == (rows["card"][0] == "fitted") == (count == 4)


def test_lives_far_above_the_limit_are_said_not_to_fix_it(warned):
    stress = np.array([420, 440, 460, 480.0])
    lives = SCM435.life(stress, 4e-4) * [1.3, 0.8, 0.8, 1.2]
    tests = pd.DataFrame({"a0": 4e-4, "normal_amplitude": stress, "cycles": lives})
    assert warned(mcevily.Study("SCM435", tests), "hardly fix the threshold")
