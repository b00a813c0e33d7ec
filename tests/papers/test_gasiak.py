from dataclasses import replace
from math import cos, pi, radians, sin, sqrt, tan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from fatigue_lib import InputError
from fatigue_lib.papers.gasiak import Bar, Model, equivalent_range, torsion_coefficient

MODEL = Model.from_material("18G2A")


def k2(aspect):
    """Saint-Venant's series, summed directly."""
    n = np.arange(1, 200, 2)
    x = np.minimum(n * pi * aspect / 2, 300)
    return (1 - 192 / pi**5 / aspect * np.sum(np.tanh(x) / n**5)) / (
        3 * (1 - 8 / pi**2 * np.sum(1 / (n**2 * np.cosh(x))))
    )


def delta_k(a, moment, angle, b, h, printed):
    """Eqs. 1, 2 and 5 in plain floats."""
    short, long = sorted([b, h - a])
    bending = 6 * moment * cos(radians(angle)) / (b * (h - a) ** 2) / 1e6
    torsion = moment * sin(radians(angle)) / (k2(long / short) * long * short**2) / 1e6
    opening = 5 / sqrt(20 - 13 * a / h - 7 * (a / h) ** 2) * 2 * bending
    tearing = sqrt(2 * h / (a if printed else pi * a) * tan(pi * a / (2 * h))) * 2 * torsion
    return sqrt(opening**2 + tearing**2 / 0.7) * sqrt(pi * a)


def test_k2_matches_the_handbook_table_and_the_full_series():
    assert torsion_coefficient(1) == pytest.approx(k2(1), rel=1e-9)
    assert torsion_coefficient([1, 1.5, 2, 3, 10, 1e6]) == pytest.approx(
        [0.208, 0.231, 0.246, 0.267, 0.312, 0.333], abs=6e-4
    )


@pytest.mark.parametrize("printed", [False, True])
@pytest.mark.parametrize(
    ("angle", "width", "drop"), [(0, 8e-3, 0), (30, 8e-3, 0), (45, 5e-3, 40), (90, 12e-3, 80)]
)
def test_life_agrees_with_adaptive_quadrature(angle, width, drop, printed):
    def cycles_per_metre(a):
        k = delta_k(a, 13 * (1 - drop * a), angle, width, 0.01, printed)
        return (2 * 259 - k) / (0.186e-6 * k**1.2)

    moment = (lambda a: 13 * (1 - drop * a)) if drop else 13
    life = replace(MODEL, printed_mode_iii=printed).life(moment, angle, width, 0.01, 2e-4, 3.5e-3)
    assert life == pytest.approx(quad(cycles_per_metre, 2e-4, 3.5e-3, epsrel=1e-10)[0], rel=1e-6)


def test_stresses_and_rate_by_hand():
    bar = Bar(0.01, 0.012, 60)
    assert bar.bending_stress(0.002, 10) == pytest.approx(30)
    assert bar.torsion_stress(0.002, 10) == pytest.approx(8.660 / 0.208, rel=1e-3)
    assert bar.transverse_stress(0.002, 500) == pytest.approx(5)
    assert bar.net_stress(0.002, 10) == pytest.approx(sqrt(30**2 + 3 * (8.660 / 0.208) ** 2), rel=1e-3)
    assert equivalent_range(2, 3, 3, 0.75) == pytest.approx(7)
    assert Model(1e-7, 2, 60).growth_rate([20, 20, 120], [-1, 0.5, -1]) * 1e7 == pytest.approx(
        [4, 40, np.inf]
    )


def test_life_ends_at_fracture_before_a_final():
    first, second = MODEL.life(150, 0, 8e-3, 0.01, 2e-4, [6e-3, 9e-3])
    assert first == pytest.approx(second)
    assert 0 < MODEL.life(150, 0, 8e-3, 0.01, 2e-4, 1e-3) < first


def test_zero_moment_and_no_growth():
    assert MODEL.life([0, 13], 0, 8e-3, 0.01, 2e-4, [3e-3, 2e-4]).tolist() == [np.inf, 0]


def test_a_crack_through_the_bar_is_refused():
    with pytest.raises(InputError, match=r"a_final = 0.01 m .* \[0, 0.01\)"):
        MODEL.life(13, 0, 8e-3, 0.01, 2e-4, 0.01)


@given(st.floats(0.5, 8), st.floats(30, 600), st.floats(0, 90), st.floats(4e-3, 0.05), st.floats(8e-3, 0.05))
def test_lives_fall_with_moment_and_crack_size(exponent, toughness, angle, width, height):
    lives = Model(1e-8, exponent, toughness).life(
        [1, 2, 4], angle, width, height, [[1e-4], [3e-4]], 0.95 * height
    )
    assert np.all(np.isfinite(lives) & (lives > 0))
    assert np.all(np.diff(lives, axis=0) < 0)
    assert np.all(np.diff(lives, axis=1) < 0)


@given(st.floats(0.5, 20))
def test_units_cancel(scale):
    # K is the same in a similar bar if the moment goes as size^2.5, so the life goes as the size.
    sizes = np.array([8e-3, 0.01, 2e-4, 3e-3])
    assert MODEL.life(13 * scale**2.5, 30, *sizes * scale) == pytest.approx(
        scale * MODEL.life(13, 30, *sizes)
    )
