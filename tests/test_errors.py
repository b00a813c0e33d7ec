from itertools import permutations

import pytest

from fatigue_lib.errors import unknown
from fatigue_lib.quantities import QUANTITIES


def test_no_quantity_is_offered_in_place_of_another():
    for typed in QUANTITIES:
        assert "did you mean" not in str(unknown("parameter", typed, set(QUANTITIES) - {typed}))
    for typed, known in permutations(
        ["max_stress", "min_stress", "tension", "torsion", "loading", "load"], 2
    ):
        assert "did you mean" not in str(unknown("parameter", typed, [known]))


@pytest.mark.parametrize("typed", ["max_stres", "Max-Stress", "maxstress", "stress_max", "mxa_stress"])
def test_a_slip_of_the_keys_is_recognised(typed):
    assert "did you mean 'max_stress'?" in str(unknown("parameter", typed, QUANTITIES))
