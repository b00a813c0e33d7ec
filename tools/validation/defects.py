"""McEvily's limits and lives with a defect: Merot's and Endo's bundled tests, Feng's pores, and slits."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from fatigue_lib.evidence.defects import MEROT_CARD, hole_limits, merot_limits, merot_lives, paris_lives
from fatigue_lib.evidence.routes import DEFECT_LIFE, DEFECT_LIMIT, DEFECT_WITH_MEAN, ESTIMATED_LIMIT, Route
from fatigue_lib.papers import mcevily
from fatigue_lib.quantities import Array
from tools.validation import growth, smooth
from tools.validation.summary import Trial, factor, overload, pooled

# As a defect vanishes, its limit becomes the estimated smooth one.
NEIGHBOURS = {DEFECT_LIMIT: ESTIMATED_LIMIT, DEFECT_WITH_MEAN: ESTIMATED_LIMIT}


def _life(model: mcevily.Model, stress: Array, a0: Array, stress_ratio: float) -> Array:
    """Return the life; a raised load is held just below yield, where the model ends."""
    below_yield = np.minimum(stress, 0.999 * model.yield_amplitude(0, stress_ratio))
    return model.life(below_yield, a0, stress_ratio=stress_ratio)


def _limit(route: Route, name: str, steel: str, tests: pd.DataFrame, spread: float = np.nan) -> Trial:
    measured, predicted, baseline = tests[["measured", "McEvily", "Murakami"]].to_numpy().T
    broke_at = tests.get("stress_amplitude")
    return Trial(
        route, name, "limit", steel, measured, predicted, "Murakami", baseline, spread, broke_at=broke_at
    )


def limit_trials() -> Iterator[Trial]:
    """Yield the bundled limits. Rows that are safe for a reason of their own set no bound."""
    merot = merot_limits().query("blocks_survived > 0")
    is_reversed, is_machined = merot["stress_ratio"] == -1, merot["origin"] == "machined hole"
    yield _limit(DEFECT_LIMIT, "Merot", "Merot's 316L", merot[is_reversed & ~is_machined], smooth.SPREAD)
    yield _limit(DEFECT_LIMIT, "Endo", "SCM435", hole_limits(), smooth.SPREAD)
    yield _limit(Route("McEvily", "defect limit, machined holes"), "Merot", "316L", merot[is_machined])
    yield _limit(Route("McEvily", "defect limit, R = 0.1"), "Merot", "316L", merot[~is_reversed])


def _reversed_lives(load_factor: float) -> Trial:
    """The error that is left at the limit's raised load becomes a factor on life."""
    columns = ["stress_amplitude", "sqrt_area", "measured", "McEvily", "Paris"]
    stress, size, measured, predicted, paris = merot_lives()[columns].to_numpy().T
    model = mcevily.Model.from_material(MEROT_CARD)
    raised = _life(model, stress / load_factor, mcevily.crack_depth(size), -1)
    about = (DEFECT_LIFE, "Merot", "life", "316L", measured, predicted, "Paris, fitted", paris)
    return Trial(*about, growth.SPREAD, load_factor=load_factor, at_higher_load=raised)


def _with_mean(name: str, card: dict, tests: pd.DataFrame, stress_ratio: float) -> Trial:
    """Many of these failures lie near the limit, so the error is on the load."""
    stress, a0, cycles = tests[["stress_amplitude", "a0", "cycles"]].to_numpy().T
    model = mcevily.Model.from_material(card)
    raised = overload(lambda scale: _life(model, scale * stress, a0, stress_ratio) <= cycles, len(tests))
    predicted, paris = _life(model, stress, a0, stress_ratio), paris_lives(stress, a0, cycles)
    about = (DEFECT_WITH_MEAN, name, "life", name, cycles, predicted, "Paris, fitted", paris)
    return Trial(*about, smooth.SPREAD, overload=raised)


def feng(folder: Path) -> pd.DataFrame:
    tests = pd.read_csv(folder / "feng_316l_defects.csv").rename(columns=lambda name: name.split()[0])
    return tests.assign(a0=mcevily.crack_depth(1e-6 * tests["sqrt_area"].to_numpy()))


def trials(folder: Path) -> Iterator[Trial]:
    limits = list(limit_trials())
    yield from limits
    own = [trial for trial in limits if trial.route == DEFECT_LIMIT]
    yield _reversed_lives(factor(pooled(own, list(smooth.estimated_axial_trials(folder))), smooth.SPREAD))

    yield _with_mean("Feng", MEROT_CARD, feng(folder), 0.1)  # the source gives no hardness either
    slits = smooth.printed_tests(folder).query("slit_depth_mm > 0 and not survived")
    card = slits.iloc[0][["yield_strength", "tensile_strength"]].to_dict()
    yield _with_mean("printed steels", card, slits.assign(a0=1e-3 * slits["slit_depth_mm"]), 0.0)
