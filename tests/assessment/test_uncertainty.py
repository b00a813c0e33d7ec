"""The bound, the scatter and the sensitivity, on functions whose answers are known in closed form."""

import numpy as np
import pytest

from fatigue_lib import InputError, load_material
from fatigue_lib.assessment import uncertainty
from fatigue_lib.evidence.bounds import Bound


def test_a_bound_raises_the_load_and_then_shortens_the_life():
    assert uncertainty.lower_life(lambda factor: 1e6 / factor**3, Bound(0.5, 0.4, "")) == pytest.approx(5e4)
    assert np.isnan(uncertainty.lower_life(lambda factor: 1e6, Bound(np.nan, np.nan, "")))


def test_a_bound_keeps_below_the_value_the_fit_and_the_scatter_but_stays_untested():
    assert uncertainty.estimate(100, 120).lower == 100
    assert uncertainty.estimate(100, 80, fit_band=2).lower == 50
    assert uncertainty.estimate(100, 80, np.array([30, 300]), 2).lower == 30
    assert np.isnan(uncertainty.estimate(100, np.nan, np.array([30, 300])).lower)


def test_an_elasticity_is_the_exponent_also_at_the_end_of_a_range():
    def capped(scale):
        if scale > 1:
            raise InputError("too large")
        return [scale**-3, 0.0]

    assert uncertainty.elasticities(capped) == pytest.approx([-3, np.nan], nan_ok=True)


def test_a_nudge_moves_the_estimates_made_from_a_constant_and_no_others():
    card = load_material({"tensile_strength": 600, "youngs_modulus": 2e5})
    inputs = uncertainty.card_inputs(
        card, {"cyclic_strength_coefficient": card.resolve("cyclic_strength_coefficient")}
    )
    stronger = uncertainty.nudged_card(card, inputs, "tensile_strength", 1.1)
    assert stronger.value("cyclic_strength_coefficient") == pytest.approx(1.65 * 660)
    measured = uncertainty.nudged_card(card, inputs, "cyclic_strength_coefficient", 1.1)
    assert measured.value("tensile_strength") == 600
