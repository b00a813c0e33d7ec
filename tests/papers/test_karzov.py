"""The paper's identities are checked as claims; see tests/claims."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from fatigue_lib import InputError
from fatigue_lib.papers.karzov import Model, elastic_stresses

STEEL, FE510 = Model(2e5, 500, 2000), Model.from_material("Fe510")


@st.composite
def models(draw):
    modulus = draw(st.floats(6e4, 4e5))
    curve = modulus, draw(st.floats(50, 2500)), modulus * draw(st.floats(1e-3, 0.4)), draw(st.floats(0, 0.45))
    return Model(
        *curve, 10 ** draw(st.floats(-8, -4)), draw(st.floats(0.01, 2)), draw(st.floats(-1.2, -0.25))
    )


def test_values_of_a_separate_calculation():
    assert (STEEL.constraint, STEEL.transverse_ratio) == pytest.approx((0.2093, 0.7583), abs=5e-5)
    assert STEEL.plastic_strain_range([20, 40, 100], 20, 5e-6) == pytest.approx(
        [0.0122, 0.0248, 0.0438], abs=5e-5
    )


def test_eq_2_and_the_plastic_zone_by_hand():
    mean = 10 * np.sqrt(3) / 2
    assert elastic_stresses(10, 1 / (2 * np.pi), np.pi / 3, 0.3) == pytest.approx(
        [1.5 * mean, 0.5 * mean, 0.6 * mean]
    )
    assert STEEL.plastic_zone(50) == pytest.approx(0.16 * 0.01 / (2 * np.pi))


def test_the_cyclic_curve_stands_in_for_a_missing_hardening_modulus():
    assert FE510.yield_strength == pytest.approx(998 * 0.002**0.184)
    assert FE510.hardening_modulus == pytest.approx(998 * (0.05**0.184 - 0.002**0.184) / 0.048)


@given(models())
def test_everything_is_continuous_through_first_yield(model):
    r = model.plastic_zone(30) * np.array([1 - 1e-9, 1, 1 + 1e-9])
    for values in (*model.peak_state(30, r)[:4], *model.unloading(30, r)):
        assert np.ptp(values, axis=0) == pytest.approx(0, abs=1e-4 * abs(values).max())


@pytest.mark.parametrize(("delta_k", "ratio"), [(6, 0), (20, 0.1), (12, 0.8), (50, 0.5)])
def test_growth_rate_agrees_with_adaptive_quadrature(delta_k, ratio):
    k_max = delta_k / (1 - ratio)

    def damage(log_r):
        strain = FE510.plastic_strain_range(k_max, delta_k, np.exp(log_r))
        return np.exp(log_r) / (0.5 * (strain / 2 / 0.077) ** (1 / -0.377)) if strain else 0

    rate = quad(damage, np.log(2e-6), np.log(FE510.plastic_zone(k_max)), epsabs=0, epsrel=1e-8, limit=200)[0]
    assert FE510.growth_rate(delta_k, ratio) / rate == pytest.approx(1, rel=1e-6)


def test_the_reversed_zone_ends_where_the_strain_range_does():
    zone = STEEL.reversed_zone(20, 0.5)
    inside, outside = STEEL.plastic_strain_range(40, 20, zone * np.array([0.999, 1.001]))
    assert inside > 0
    assert outside == 0


def test_only_the_tensile_part_counts_below_r_0():
    assert FE510.growth_rate(40, -1) / FE510.growth_rate(20, 0) == pytest.approx(1)
    assert STEEL.plastic_strain_range(20, 40, 5e-6) == STEEL.plastic_strain_range(20, 20, 5e-6)
    assert FE510.growth_rate(0, 0) == 0
    assert STEEL.reversed_zone(40, -1) / STEEL.reversed_zone(20, 0) == pytest.approx(1)


def test_growth_starts_where_the_reversed_zone_passes_the_element():
    threshold = 10 * np.sqrt(2e-6 / FE510.reversed_zone(10, 0))  # the zone goes as ΔK²
    below, above = FE510.growth_rate(threshold * np.array([0.999, 1.001]), 0)
    assert below == 0
    assert above > 0


def test_a_method_names_the_keys_that_it_needs():
    with pytest.raises(InputError, match="element_size, fatigue_ductility_coefficient"):
        STEEL.growth_rate(20, 0)
    with pytest.raises(InputError, match="hardening_modulus = 150000"):
        Model(1e5, 500, 1.5e5)


@given(models(), st.floats(-2, 0.9))
def test_rates_rise_with_delta_k(model, ratio):
    rates = model.growth_rate([1, 3, 10, 30, 100], ratio)
    assert np.all(np.isfinite(rates))
    assert np.all(np.diff(rates, prepend=0) >= 0)


@given(st.floats(0.1, 10))
def test_units_cancel(scale):
    scaled = replace(FE510, element_size=2e-6 * scale**2).growth_rate(20 * scale, 0.3)
    assert scaled / FE510.growth_rate(20, 0.3) == pytest.approx(scale**2)
