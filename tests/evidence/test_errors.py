"""The shipped tables against the data, and against a separate calculation of their main rows."""

import numpy as np
import pandas as pd
import pytest

from fatigue_lib import data, evidence
from fatigue_lib.evidence import defects
from fatigue_lib.evidence.routes import Route
from tools.validation.defects import limit_trials
from tools.validation.summary import Pool, Trial, error_table, margin, rms_factor


def test_the_bundled_rows_need_no_external_data():
    own = error_table(list(limit_trials())).set_index(["route", "data"])
    shipped = evidence.errors().set_index(["route", "data"]).loc[own.index]
    pd.testing.assert_frame_equal(shipped, own, rtol=2e-3, check_dtype=False)


@pytest.mark.parametrize(
    ("model", "route", "name", "points", "error"),
    [
        ("Karzov", "from cyclic constants", "S355", 350, 1.48),
        ("BS 7910", "mean curve", "S355", 350, 1.56),
        ("McEvily", "defect life", "Merot", 19, 3.2),
        ("Vergani", "strain with shear, fitted to axial tests", "Chen", 98, 2.1),
        ("Vergani", "notched, from a data sheet", "En3B plates", 74, 4.9),
    ],
)
def test_a_row_agrees_with_a_separate_calculation(model, route, name, points, error):
    row = evidence.errors().set_index(["model", "route", "data"]).loc[model, route, name]
    assert row["points"] == points
    assert row["error"] == pytest.approx(error, rel=0.08)  # the other had 1.6 HV as 316L's smooth limit


def test_merots_limits_agree_with_a_separate_calculation():
    tests = defects.merot_limits().query("blocks_survived > 0 and origin != 'machined hole'")
    pulsating, tests = tests.query("stress_ratio == 0.1"), tests.query("stress_ratio == -1")
    assert pulsating["Murakami"].tolist() == pytest.approx([193, 185, 204], abs=0.6)
    assert abs(tests["Murakami"] / tests["measured"] - 1).mean() == pytest.approx(0.14, abs=0.01)
    assert abs(tests["McEvily"] / tests["measured"] - 1).mean() == pytest.approx(0.10, abs=0.02)
    assert rms_factor(tests["McEvily"] / tests["measured"]) < rms_factor(
        tests["Murakami"] / tests["measured"]
    )


def test_each_model_has_a_hundred_predicted_points():
    points = evidence.errors().query("basis == 'predicted'").groupby("model")["points"].max()
    assert (points[["Khazhinsky", "Paris", "Forman", "Karzov", "Vergani"]] >= 100).all()


@pytest.mark.parametrize("column", ["steels_held", "data_sets_held"])
def test_nine_in_ten_left_out_tests_lie_above_their_bound(column):
    bounds = data.table("measured/bounds").dropna(subset=column)
    above = (bounds[column] * bounds["own_points"]).groupby(bounds["model"]).sum()
    assert (above / bounds.groupby("model")["own_points"].sum() >= 0.9).all()


def test_an_infinite_life_counts_as_missed_and_not_in_the_spread():
    measured = np.array([1e3, 1e4, 1e5])
    trial = Trial(Route("m", "r"), "d", "life", "steel", measured, [2e3, 2e4, np.inf], "b", measured / 3)
    (row,) = error_table([trial]).to_dict("records")
    assert [row[key] for key in ("missed", "high", "error", "baseline_error")] == pytest.approx([1, 2, 2, 3])


def pool(errors, steel, data=0, is_own=True):
    return Pool(*np.broadcast_arrays(errors, steel, data, is_own))


@pytest.mark.parametrize("steels", [1, 3, 8, 30])
def test_the_margin_holds_a_new_steel_in_simulation(steels):
    """Steels differ by an sd of 0.15, and the tests of one by 0.1."""
    rng, held = np.random.default_rng(0), []
    for _ in range(200):
        steel = np.repeat(np.arange(steels), rng.integers(1, 12, steels))
        errors = 0.5 + rng.normal(0, 0.15, steels)[steel] + rng.normal(0, 0.1, steel.size)
        new = rng.normal(0.5, np.hypot(0.15, 0.1), 200)
        held.append((new < margin(pool(errors, steel), 0.15)).mean())
    assert 0.92 < np.mean(held) < 0.99


def test_a_steel_has_one_vote_however_many_its_tests():
    errors, steel = np.linspace(-0.2, 0.3, 11), np.arange(11)
    often = np.repeat(steel, [500] + [1] * 10)
    assert margin(pool(errors[often], often), 0.1) == pytest.approx(margin(pool(errors, steel), 0.1))


def test_many_safe_steels_hide_neither_one_unsafe_data_set_nor_a_route_that_they_lend_to():
    errors, steel = np.append(np.linspace(-0.1, 0.1, 60), [0.8] * 6), np.minimum(np.arange(66), 60)
    assert margin(pool(errors, steel, steel // 20), 0.1) >= 0.8
    assert margin(pool(errors, steel, steel // 20, is_own=steel == 60), 0.1) > 0.8
