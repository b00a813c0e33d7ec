"""An S–N curve from failures and run-outs, by maximum likelihood.

Each specimen has a limit of its own, which is lognormal. Above it, the specimen breaks after a lognormal
life about a straight line in log S and log N. A run-out either lay below its limit or was stopped too soon.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri, fdtrc, log_ndtr, ndtr, ndtri, stdtrit

from fatigue_lib.errors import InputError
from fatigue_lib.fitting import staircase
from fatigue_lib.fitting.misfit import misfit, named, numbered
from fatigue_lib.fitting.regression import INTERVAL, Constant, Regression, straight
from fatigue_lib.inputs.sn_curves import LEAST_DESIGN_SCATTER, Curve
from fatigue_lib.quantities import Array, Values

__all__: list[str] = []

_LEAST_RUNOUT = 0.95e6  # cycles; a test that is stopped well short of a million shows no limit
_FULL_RUN = 5e6  # cycles; steel that breaks after a run as long does so by another mechanism
_WIDE_LIMIT, _UNEVEN_CHANCE = 0.08, 0.1  # a limit's scatter, and the chance of a false alarm on the lives'
_ENDS = [1 - INTERVAL, INTERVAL]


@dataclass(frozen=True, eq=False)
class Series:
    """The tests of one material under one kind of load."""

    stress: Array
    cycles: Array  # NaN where only the outcome is known
    runout: Values
    rows: Values

    @property
    def timed(self) -> Values:
        """The failures that have a life."""
        return ~self.runout & (self.cycles > 0)

    @property
    def full_run(self) -> float:
        """The cycles of the longest run-out; 0 if none has any."""
        return float(np.nanmax(self.cycles[self.runout], initial=0))

    @property
    def stopped_early(self) -> Values:
        """The run-outs that might yet have broken as the others did."""
        longest_life = self.cycles[self.timed].max(initial=0)
        enough = max(_LEAST_RUNOUT, longest_life / 3, min(longest_life, self.full_run / 2))
        return self.runout & (self.cycles < enough)

    @property
    def survived(self) -> Values:
        return self.runout & ~self.stopped_early

    def design(self, stress: Values) -> Array:
        """Return the factors of the line's two unknowns: ln N amid the failures, and the slope."""
        centre = np.log(self.stress[self.timed]).mean()
        return np.stack([np.ones(np.shape(stress)), centre - np.log(stress)], axis=-1)

    def line(self, used: Values) -> Regression:
        """Return the line through some of the tests, as if there were no limit."""
        return straight(self.design(self.stress[used]), np.log(self.cycles[used]), self.runout[used])


@dataclass(frozen=True, eq=False)
class CurveFit:
    tests: Series
    curve: Curve
    constants: dict[str, Constant]  # by the curve's own names, with their 95 % intervals
    dixon_mood: tuple[float, float] | None  # the mean and standard deviation of a staircase, in MPa
    warnings: list[str]


def fit_curve(
    stress_amplitude: Values,
    cycles: Values,
    runout: Values = False,
    survival: float = 0.95,
    confidence: float = 0.9,
    rows: Values = None,
) -> CurveFit:
    """Fit one series of tests. What they cannot fix is NaN, and a warning says why."""
    stress, cycles, runout = np.broadcast_arrays(
        np.asarray(stress_amplitude, float), np.asarray(cycles, float), np.asarray(runout, bool)
    )
    tests = Series(stress, cycles, runout, numbered(rows, stress.size))
    _refuse_hopeless(tests)
    no_line, no_limit = _why_no_line(tests), _why_no_limit(tests)
    if no_line and no_limit:
        raise InputError(f"these tests fix no curve. {no_line} {no_limit}")
    curve = Curve(survival=survival, confidence=confidence)
    late = ~runout & (cycles > tests.full_run)
    until_stop = Series(stress, np.minimum(cycles, tests.full_run), runout | late, tests.rows)
    if tests.full_run >= _FULL_RUN and not tests.survived.any() and not _why_no_line(until_stop):
        early = _most_likely(until_stop, until_stop.line(until_stop.timed))[0]
        curve, constants = _with_line(curve, until_stop, early or until_stop.line(until_stop.timed))
        no_limit = (
            f"Specimens broke long after the run-outs were stopped ({named(tests.rows[late])}), so there is "
            f"no fatigue limit. The line is that of the lives up to {tests.full_run:,.0f} cycles, carried on."
        )
        curve = replace(curve, lowest=float(stress[tests.timed].min()))
        return CurveFit(
            tests, curve, constants, None, [no_limit, *_line_warnings(curve, until_stop, constants)]
        )
    if no_limit:
        # A long run-out may owe its life to a limit, even one that the tests cannot place.
        line = _most_likely(tests, tests.line(tests.timed))[0] if tests.survived.any() else None
        curve, constants = _with_line(curve, tests, line or tests.line(cycles > 0))
        return CurveFit(tests, curve, constants, None, [no_limit, *_line_warnings(curve, tests, constants)])

    line, limit, scatter = _most_likely(tests, None if no_line else tests.line(tests.timed))
    curve, constants = _with_limit(replace(curve, limit=limit, limit_scatter=scatter), tests, line)
    warnings = [no_line]
    if line:
        curve, of_line = _with_line(curve, tests, line)
        constants = of_line | {"knee": _knee(curve, tests, line, constants["limit"])} | constants
        warnings = list(_line_warnings(curve, tests, constants))
    warnings += _limit_warnings(curve, tests)
    known = ~tests.stopped_early
    return CurveFit(tests, curve, constants, staircase.dixon_mood(stress[known], runout[known]), warnings)


def _refuse_hopeless(tests: Series) -> None:
    if tests.runout.all():
        raise InputError("there are only run-outs, and a curve needs failures; test at a higher stress")
    if tests.stress.size < 3:
        raise InputError(f"too few tests: a curve needs 3 at the very least, and has {tests.stress.size}")
    if np.any(empty := (tests.stress <= 0) | (tests.cycles <= 0)):
        raise InputError(
            f"the stress or the life is 0 in {named(tests.rows[empty])}; that is no fatigue test"
        )
    if np.any(brief := tests.cycles < 1):
        raise InputError(
            f"the life is under one cycle in {named(tests.rows[brief])}; remove a static test, or if the "
            "lives are in thousands or millions, say so as with --unit cycles millions"
        )
    if tests.stress.max() <= 1.005 * tests.stress.min():
        raise InputError("all tests are at one stress level, which cannot fix a curve; test at other levels")


def _why_no_line(tests: Series) -> str:
    stress = tests.stress[tests.timed]
    if not stress.size:
        return "The failures have no lives, as in a bare staircase, so there is no slope."
    if stress.size < 3:
        return "Fewer than three specimens broke, so there is no slope."
    if stress.max() <= 1.02 * stress.min():
        return "The failures are all at one stress level (within 2 %), so there is no slope."
    line = tests.line(tests.timed)
    slope, doubt = line.unknowns[1], stdtrit(line.freedom, 0.9) * np.sqrt(line.covariance[1, 1])
    if slope < -doubt:
        return "The lives rise with the stress, so there is no slope. Check the columns and the series."
    if slope <= doubt:
        return (
            "The lives do not clearly fall as the stress rises, so there is no slope. Test at higher levels."
        )
    return ""


def _why_no_limit(tests: Series) -> str:
    if not tests.runout.any():
        return "No test ran out, so there is no fatigue limit."
    if not tests.survived.any():
        return "The run-outs were stopped too early to show a fatigue limit."
    if np.sum(~tests.stopped_early) < 4:
        return "Fewer than four tests cannot give a fatigue limit."
    if tests.stress[tests.survived].mean() >= tests.stress[~tests.runout].mean():
        return "The run-outs lie at no lower a stress than the failures, so there is no fatigue limit."
    top = tests.stress[tests.survived].max()
    if top <= tests.stress.min() and tests.survived.sum() < np.sum(~tests.runout & (tests.stress <= top)):
        return "Most specimens broke even at the lowest level, so the fatigue limit lies somewhere below it."
    return ""


def _most_likely(tests: Series, line: Regression | None) -> tuple[Regression | None, float, float]:
    """Fit the limit together with the line, if there is one. Return the line, the limit and its scatter."""
    from scipy.optimize import brentq, minimize

    log_stress, log_cycles = np.log(tests.stress), np.log(tests.cycles)
    timed, survived = tests.timed, tests.survived
    # Where run-outs and failures do not overlap, every limit between them is as likely: start in the middle.
    top, bottom = log_stress[survived].max(), log_stress[~tests.runout].min()
    least, most = staircase.SCATTERS
    scatter = np.clip((top - bottom) / 2, least, most)
    start, scale = np.array([(top + bottom) / 2, np.log(scatter)]), np.array([scatter, 1])
    bounds = [(-np.inf, np.inf), (np.log(least / scatter), np.log(most / scatter))]
    if line:
        design, sd = tests.design(tests.stress), max(line.sd, 1e-3)
        start = np.append(start, [*line.unknowns, np.log(sd)])
        scale = np.append(scale, [sd, sd / line.design[:, 1].std(), 1])
        bounds += [(-np.inf, np.inf), (-np.inf, np.inf), (-1, 5)]

    def deviance(steps: Array) -> float:
        log_limit, log_scatter, *of_line = start + scale * steps
        excess = (log_stress - log_limit) / np.exp(log_scatter)
        above, below = log_ndtr(excess), log_ndtr(-excess)  # ln of the chances, against its own limit
        if not of_line:
            return -2 * (above[~tests.runout].sum() + below[survived].sum())
        gaps = (log_cycles - design @ of_line[:2]) / np.exp(of_line[2])
        unbroken = np.logaddexp(below, above + log_ndtr(-np.nan_to_num(gaps, nan=1e4)))
        of_lives = np.sum(gaps[timed] ** 2 + 2 * of_line[2])
        return of_lives - 2 * np.where(tests.runout, unbroken, above).sum()

    found = start + scale * minimize(deviance, 0 * start, bounds=bounds, tol=1e-11).x
    log_limit, scatter = found[0], np.exp(found[1])
    if not line:
        return None, float(np.exp(log_limit)), float(scatter)
    unknowns, sd = found[2:4], np.exp(found[4])

    def broken(log_stress: float, share: float) -> float:
        gap = np.nanmax(log_cycles) - tests.design(np.exp(log_stress)) @ unknowns
        return ndtr((log_stress - log_limit) / scatter) * ndtr(gap / sd) - share

    # As in a staircase, the limit that we state is the strength at the end of the longest test.
    median, one_lower = (brentq(broken, -300, 300, args=share) for share in (0.5, ndtr(-1)))
    sd *= np.sqrt(timed.sum() / line.freedom)  # as least squares corrects the scatter for two unknowns
    covariance = sd**2 * np.linalg.inv(line.design.T @ line.design)
    line = line._replace(unknowns=unknowns, covariance=covariance, sd=sd)
    return line, float(np.exp(median)), median - one_lower


def _with_line(curve: Curve, tests: Series, line: Regression) -> tuple[Curve, dict[str, Constant]]:
    stress = tests.stress[tests.timed]
    curve = replace(
        curve,
        slope=float(line.unknowns[1]),
        stress=float(np.exp(np.log(stress).mean())),
        cycles=float(np.exp(line.unknowns[0])),
        life_scatter=float(line.sd),
        failures=stress.size,
        spread=float(np.log(stress).std()),
        lowest=float(stress.min()),
        highest=float(stress.max()),
    )
    slope = line.constant(lambda unknowns: unknowns[1])
    slope = slope._replace(low=max(slope.low, 0))
    scatters = line.sd * np.sqrt(line.freedom / chdtri(line.freedom, _ENDS))
    return curve, {"slope": slope, "life_scatter": Constant(curve.life_scatter, *scatters)}


def _with_limit(curve: Curve, tests: Series, line: Regression | None) -> tuple[Curve, dict[str, Constant]]:
    """Add the design limit and the intervals, which rest on the outcomes alone."""
    known, limit, scatter = ~tests.stopped_early, curve.limit, curve.limit_scatter
    if tests.stress[tests.survived].max() <= tests.stress[~tests.runout].min():
        scatter = np.nan  # the likelihood is highest with none at all
    # Lives that scatter widely, taken in stress, let us expect as much of the limit.
    expected = line.sd / (line.unknowns[1] + np.sqrt(line.covariance[1, 1])) if line else 0
    grid = staircase.plausible_limits(tests.stress[known], tests.runout[known], expected)
    design_limits = grid.log_limit - ndtri(curve.survival) * grid.scatter
    lower = min(float(np.exp(grid.quantile(design_limits, 1 - curve.confidence))), limit)
    low, high = np.exp(grid.quantile(grid.log_limit, _ENDS))
    least, most = grid.quantile(grid.scatter, _ENDS)
    return replace(curve, limit_scatter=scatter, lower_limit=lower), {
        "limit": Constant(limit, min(low, limit), max(high, limit)),
        "limit_scatter": Constant(scatter, np.fmin(least, scatter), np.fmax(most, scatter)),
    }


def _knee(curve: Curve, tests: Series, line: Regression, limit: Constant) -> Constant:
    """Return the knee, whose interval joins that of the line to that of the limit."""
    on_line = line.constant(lambda unknowns: tests.design(limit.value) @ unknowns, log=True)
    of_limit = curve.slope * np.log([limit.high / limit.value, limit.value / limit.low])
    shorter, longer = np.hypot(np.log(on_line.high / on_line.value), of_limit)
    return Constant(curve.knee, curve.knee * np.exp(-shorter), curve.knee * np.exp(min(longer, 50)))


def _line_warnings(curve: Curve, tests: Series, constants: dict[str, Constant]) -> Iterator[str]:
    slope, stress = constants["slope"], tests.stress[tests.timed]
    if slope.low < slope.value / 2:
        yield (
            f"These tests hardly fix the slope, which could lie anywhere from {slope.low:.2g} to "
            f"{slope.high:.3g}. Tests at a higher stress would fix it best."
        )
    residuals, design = np.log(tests.cycles[tests.timed] / curve.line(stress)), tests.design(stress)
    yield from misfit(
        "lives", residuals, design, {"stress": design[:, 1]}, tests.rows[tests.timed], 2, np.inf
    )
    is_low = stress < np.median(np.unique(stress))
    low, high = residuals[is_low], residuals[~is_low]
    if min(low.size, high.size) >= 3:
        variances = [max(own @ own / (own.size - 1), LEAST_DESIGN_SCATTER**2) for own in (low, high)]
        if fdtrc(low.size - 1, high.size - 1, variances[0] / variances[1]) < _UNEVEN_CHANCE:
            yield (
                f"Up to {stress[is_low].max():.0f} MPa the lives scatter "
                f"{np.sqrt(variances[0] / variances[1]):.1f} times as widely as above. The design curve "
                "takes one scatter, so there it may be less safe than stated."
            )


def _limit_warnings(curve: Curve, tests: Series) -> Iterator[str]:
    top, bottom = tests.stress[tests.survived].max(), tests.stress[~tests.runout].min()
    full_run = tests.full_run
    if bottom > 1.06 * top:
        yield (
            f"No test lies between the run-outs at {top:.0f} MPa and the failures at {bottom:.0f} MPa, so "
            "the limit could be anywhere between them. The middle is given."
        )
    if np.any(weak := ~tests.runout & (tests.stress < curve.lower_limit)):
        yield (
            f"Specimens broke below even the design limit ({named(tests.rows[weak])}). Find out why before "
            "you use it."
        )
    if curve.limit_scatter > _WIDE_LIMIT:
        yield (
            f"The limit scatters by about {100 * curve.limit_scatter:.0f} %, which is unusually wide, so its "
            "lower bound is less safe than stated. Test more specimens near and below it."
        )
    if curve.limit < 0.99 * tests.stress.min():
        yield "The fatigue limit lies below every test, so it is an extrapolation. Test at lower levels."
    if full_run and curve.knee > full_run / 2:
        yield (
            f"The tests show no clear knee. The limit is the strength at {full_run:,.0f} cycles, and the "
            "curve may go on falling beyond."
        )
    elif 0 < full_run < _FULL_RUN:
        yield f"The limit holds for the {full_run:,.0f} cycles of the tests. Steel can still break later."
