import threading
from typing import NamedTuple

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fatigue_lib import InputError, mechanics
from fatigue_lib.numerics.arrays import in_blocks
from fatigue_lib.numerics.roots import best_peak, crossing, root
from fatigue_lib.numerics.stepping import trace


@pytest.mark.parametrize("power", [0.1, 1, 3, 25])
def test_roots_reach_round_off_from_either_side(power):
    expected = np.geomspace(1e-4, 9, 200)
    for low, high in ((0, 10), (10, 0)):
        assert_allclose(root(lambda x, y: x**power - y, low, high, expected**power), expected, rtol=1e-13)


def test_a_root_at_an_end_at_a_jump_and_beside_an_infinity():
    assert root(lambda x: x, [0, -1, -1], [1, 0, 2]) == pytest.approx([0, 0, 0], abs=1e-15)
    assert root(lambda x: np.where(x > 0.3, np.inf, -1.0), 0, 1) == pytest.approx(0.3, rel=1e-12)


@pytest.mark.parametrize(
    "function", [lambda x: x**2 + 1, lambda x: np.where(abs(x - 0.5) < 0.2, np.nan, x - 0.5)]
)
def test_a_bad_bracket_or_a_nan_raises(function):
    with pytest.raises(ArithmeticError):
        root(function, 0, 1)


def test_a_crossing_keeps_to_its_bracket():
    assert crossing(lambda x, y: x**2 - y, 1, 3, np.array([0, 1, 4, 9, 10.0])) == pytest.approx(
        [1, 1, 2, 3, 3]
    )


@pytest.mark.parametrize(("slope", "near"), [(0.1, 2.5 * np.pi), (-0.1, 0.5 * np.pi)])
def test_the_highest_of_several_peaks_is_found(slope, near):
    shift = np.linspace(0, 1, 7)
    found = best_peak(lambda x, shift: np.sin(x - shift) + slope * x, np.linspace(0, 11, 15), shift)
    assert found == pytest.approx(near + np.arcsin(slope) + shift, abs=1e-4)


def test_blocks_reach_into_tuples_and_keep_their_order():
    class Pair(NamedTuple):
        row: np.ndarray
        column: np.ndarray

    pair = Pair(np.arange(50.0), 100 * np.arange(7.0)[:, None])
    assert_allclose(in_blocks(lambda count, pair: pair.row + pair.column, pair, size=16), sum(pair))


def test_blocks_on_threads_keep_their_order_their_errors_and_the_callers_errstate():
    def inverses(x):
        return in_blocks(lambda count, x: 1 / x, x, size=16, threads=True)

    x = np.arange(-100.0, 100)
    with np.errstate(divide="ignore"):
        assert inverses(x).tolist() == (1 / x).tolist()
    with np.errstate(divide="raise"), pytest.raises(FloatingPointError):
        inverses(x)


@pytest.mark.parametrize("kind", ["ours", "function", "wrapped", "subclass"])
def test_many_lives_match_the_closed_form_and_a_users_law_stays_on_their_thread(kind):
    seen = set()

    def function(delta_k, stress_ratio=0.0):
        seen.add(threading.current_thread())
        return 1e-11 * delta_k**3

    class Own(mechanics.Paris):
        __call__ = staticmethod(function)

    law = {
        "ours": mechanics.Paris(1e-11, 3),
        "function": function,
        "wrapped": mechanics.growth.Limited(function),
        "subclass": Own(1e-11, 3),
    }[kind]
    stress = np.linspace(80, 200, 40_000)
    exact = 2 * (1e-3**-0.5 - 0.02**-0.5) / (1e-11 * (stress * np.sqrt(np.pi)) ** 3)
    assert_allclose(mechanics.crack_life(law, mechanics.ConstantY(), stress, 1e-3, 0.02), exact, rtol=1e-9)
    assert seen == (set() if kind == "ours" else {threading.current_thread()})


def test_each_traced_case_ends_at_its_own_margin():
    def slope(state, end):
        return np.array([np.ones_like(state[0]), np.exp(-state[0])])

    ends = np.array([-1, 0.01, 3, 8])
    *_, (place, time) = trace(slope, lambda state, end: state[0] - end, np.zeros((2, 4)), ends, longest=1)
    assert place == pytest.approx(np.maximum(ends, 0), abs=2e-6)
    assert time == pytest.approx(1 - np.exp(-place), rel=1e-6)


def test_a_slope_of_nan_is_refused():
    with pytest.raises(InputError, match="NaN"):
        list(trace(lambda state: state * np.nan, lambda state: state[0] - 1, np.zeros((2, 1)), longest=1))
