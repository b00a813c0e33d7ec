"""The S–N fit against closed forms, a second optimiser, other programs' results and simulation."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from fatigue_lib import InputError, read_table
from fatigue_lib.fitting.stress_life import fit_curve
from tools import simulation_stress_life as simulation

LEVELS = np.repeat([270, 285, 300, 315, 340, 380, 420.0], 4)


def synthetic(stress=LEVELS, knee=1e6, limit=300, scatter=0.4):
    random = np.random.default_rng(1)
    lives = knee * (stress / 300) ** -9 * random.lognormal(0, scatter, stress.size)
    lives[stress < limit * random.lognormal(0, 0.05, stress.size)] = np.inf
    return stress, lives.clip(0, 1e7), lives > 1e7


def fit_table(table):
    return fit_curve(table["stress_amplitude"], table["cycles"], table["runout"])


def test_without_run_outs_it_is_least_squares_with_the_textbook_tolerance_limit(warned):
    stress, cycles, _ = synthetic(LEVELS[16:])
    fit, line = fit_curve(stress, cycles), stats.linregress(np.log(stress), np.log(cycles))
    assert fit.curve.slope == pytest.approx(-line.slope)
    sd = np.std(np.log(cycles) - line.slope * np.log(stress), ddof=2)
    factor = stats.nct.ppf(0.9, 10, stats.norm.ppf(0.95) * np.sqrt(12)) / np.sqrt(12)
    assert fit.curve.lower_life(stats.gmean(stress)) == pytest.approx(
        stats.gmean(cycles) * np.exp(-factor * sd)
    )
    assert np.isnan([fit.curve.limit, fit.curve.knee, fit.curve.lower_limit]).all()
    assert warned(fit, "No test ran out")


def test_the_fit_is_the_maximum_that_another_optimiser_finds():
    stress, cycles, runout = synthetic(np.tile(LEVELS, 2), knee=2.5e6, scatter=0.7)

    def deviance(p):
        above = stats.norm.cdf(np.log(stress / 300), p[0], p[1])
        life = stats.norm(p[2] - p[3] * np.log(stress / 300), p[4])
        return -np.log(
            np.where(runout, 1 - above * life.cdf(np.log(cycles)), above * life.pdf(np.log(cycles)))
        ).sum()

    best = optimize.minimize(deviance, [0, 0.05, 14.7, 9, 0.7], method="Nelder-Mead").x
    curve = fit_curve(stress, cycles, runout).curve
    assert [curve.slope, np.log(curve.line(300))] == pytest.approx([best[3], best[2]], rel=1e-3)
    assert curve.limit == pytest.approx(300 * np.exp(best[0]), rel=0.005)


def test_exact_lives_give_the_exact_line_and_the_middle_of_the_gap(warned):
    stress = np.array([250, 250, 320, 360, 400, 450.0])
    fit = fit_curve(stress, np.where(stress > 300, 1e6 * (stress / 300) ** -9, 1e7), stress < 300)
    assert [fit.curve.slope, fit.curve.limit] == pytest.approx([9, np.sqrt(250 * 320)], rel=1e-4)
    assert fit.curve.lower_limit < 250
    assert fit.curve.lower_life(400) < 0.8 * fit.curve.life(400)
    assert warned(fit, "anywhere between")


def test_a_test_that_was_stopped_early_says_next_to_nothing():
    tests = synthetic()
    plain = fit_curve(*tests).curve
    more = fit_curve(*(np.append(old, new) for old, new in zip(tests, (380, 2e4, True), strict=True))).curve
    assert [more.slope, more.limit, more.lower_limit] == pytest.approx(
        [plain.slope, plain.limit, plain.lower_limit], rel=1e-3
    )


def test_a_metal_without_a_knee_gets_its_strength_at_the_run_outs(warned):
    fit = fit_curve(*synthetic(np.repeat(np.geomspace(200, 400, 10), 3), limit=1))
    assert fit.curve.limit == pytest.approx(300 * 10 ** (-1 / 9), rel=0.04)
    assert warned(fit, "no clear knee")


def test_more_survival_or_confidence_lowers_the_design_curve():
    curves = [fit_curve(*synthetic(), *asked).curve for asked in [(0.9, 0.75), (0.95, 0.75), (0.95, 0.95)]]
    assert curves[0].limit > curves[0].lower_limit > curves[1].lower_limit > curves[2].lower_limit
    assert (
        curves[0].life(380)
        > curves[0].lower_life(380)
        > curves[1].lower_life(380)
        > curves[2].lower_life(380)
    )


@pytest.mark.parametrize(
    ("stress", "cycles", "cause"),
    [
        ([300, 400], [1e6, 1e5], "too few tests"),
        ([300] * 5, [1e5, 2e5, 3e5, 1e7, 1e7], "one stress level"),
        ([280, 290, 300], [1e7] * 3, "only run-outs"),
        ([300, 350, 400, 450], [1e4, 5e4, 2e5, 9e5], "lives rise with the stress"),
        ([300, 350, 400, 450], [1e4, 5e4, 2e5, 1e7], "no lower a stress"),
        ([300, 350, 400, 450], [1e5, 5e4, 2e5, 9e4], "do not clearly fall"),
        ([300, 350, 400, 450], [1e6, 0, 2e5, 9e4], "is 0 in row 2"),
    ],
)
def test_hopeless_tests_get_a_message_and_no_number(stress, cycles, cause):
    with pytest.raises(InputError, match=cause):
        fit_curve(stress, cycles, np.equal(cycles, 1e7))


def test_one_stray_run_out_gives_no_limit_and_does_not_tilt_the_line(warned):
    stress, cycles, runout = synthetic(LEVELS[16:])
    fit = fit_curve(np.append(stress, 340), np.append(cycles, 1e7), np.append(runout, True))
    assert fit.curve.slope == pytest.approx(fit_curve(stress, cycles).curve.slope, rel=1e-3)
    assert not fit.curve.has_limit
    assert warned(fit, "lies somewhere below")


@pytest.mark.parametrize("plan", ["even levels", "bare staircase", "a gap at the limit"])
def test_simulated_curves_are_unbiased_and_safe_as_often_as_they_claim(plan):
    table = simulation.simulate(plan, 80)  # 90 % of 80 has a standard error of 3.4 %
    assert (table.filter(like="safe").mean() > 0.83).all()
    assert (abs(table.filter(["slope", "limit"]).median() - 1) < 0.03).all()


@pytest.mark.parametrize("name", ["plain", "fractures"])
def test_pylifes_sample_gives_its_limit_and_from_the_same_failures_its_slope(external, name):
    table = read_table(external / f"pylife_fatigue_data_{name}.csv", "stress_life")
    fit = fit_table(table)
    assert fit.curve.limit == pytest.approx(294.63, abs=0.1)  # pyLife 2.3.1, MaxLikeFull
    for constant, theirs in [("slope", 12.83), ("knee", 1.99e6)]:
        assert fit.constants[constant].low < theirs < fit.constants[constant].high
    # pyLife's line leaves out the failures below the highest level that has a run-out.
    upper = table[(table["stress_amplitude"] > 300) & ~table["runout"]]
    assert fit_table(upper).curve.slope == pytest.approx(12.83, abs=0.005)


def test_steel_45_gives_the_results_of_its_source(external):
    fit = fit_table(read_table(external / "steel45_staircase.csv", "stress_life"))
    assert fit.dixon_mood == pytest.approx((295.921, 6.248), abs=1e-3)
    # Theirs is a normal likelihood, and ours a lognormal one.
    assert [fit.curve.limit, fit.curve.limit * fit.curve.limit_scatter] == pytest.approx(
        [295.52, 6.179], abs=0.1
    )
    assert not fit.curve.has_line


def test_every_nims_series_has_its_limit_where_outcomes_change_and_its_tests_above_the_design_curve(external):
    tests = pd.read_csv(external / "nims_carbon_steel_sn.csv")
    for _, series in tests.groupby(["state", "load"]):
        stress, cycles, runout = series["stress_amplitude_MPa"], series["cycles"], series["survived_1e7"] == 1
        curve = fit_curve(stress, cycles, runout).curve
        low, high = sorted([stress[runout].max(), stress[~runout].min()])
        assert 0.995 * low < curve.limit < 1.005 * high
        assert not np.any(cycles[~runout] < curve.lower_life(stress[~runout]))
