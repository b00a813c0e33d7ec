"""Dixon and Mood's rule, and the weighing of limits by outcomes."""

import numpy as np
import pytest
from scipy import stats

from fatigue_lib.fitting.staircase import dixon_mood, plausible_limits


def counted(levels, failed, survived):
    stress = np.repeat([*levels, *levels], [*failed, *survived]).astype(float)
    return stress, np.arange(stress.size) >= sum(failed)


def test_dixon_and_mood_worked_by_hand():
    # The 7 failures are rarer: i = 0, 1, 2 with 2, 3, 2 of them, so A = 7 and B = 11.
    mean, deviation = dixon_mood(*counted([290, 300, 310, 320], [0, 2, 3, 2], [3, 3, 2, 0]))
    assert mean == pytest.approx(300 + 10 * (7 / 7 - 0.5))
    assert deviation == pytest.approx(1.62 * 10 * ((7 * 11 - 7**2) / 7**2 + 0.029))


def test_tests_on_the_slope_do_not_enter_a_staircase():
    with_them = counted([290, 300, 310, 320, 400], [0, 2, 3, 2, 4], [3, 3, 2, 0, 0])
    assert dixon_mood(*with_them)[0] == pytest.approx(305)


@pytest.mark.parametrize(
    "tests", [([290, 300, 310, 320], [1, 2, 4, 5], [4, 3, 1, 0]), ([280, 300, 305], [0, 2, 2], [2, 2, 0])]
)
def test_other_plans_are_no_staircase(tests):
    assert dixon_mood(*counted(*tests)) is None


def test_many_outcomes_outweigh_the_prior():
    levels = np.linspace(250, 350, 9)
    failed = np.round(2000 * stats.norm.cdf(np.log(levels / 300) / 0.12)).astype(int)
    grid = plausible_limits(*counted(levels, failed, 2000 - failed), 0)
    assert np.exp(grid.quantile(grid.log_limit, [0.05, 0.95])) == pytest.approx([300, 300], rel=0.005)
    assert grid.quantile(grid.scatter, 0.5) == pytest.approx(0.12, rel=0.02)
