"""Counting and a part's life, beside pyLife where it is installed."""

import contextlib
import io
import math
import warnings
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd
import rainflow

from benchmarks.library import SCALING, history, scaled
from benchmarks.timing import heading, in_turns, peak_megabytes, row
from fatigue_lib import Load, Part, assess
from fatigue_lib.mechanics import count_cycles
from fatigue_lib.quantities import Array

STEEL = {"material_class": "steel", "yield_strength": 650, "tensile_strength": 850, "fracture_toughness": 90}
SHAFT = Part(shape="round", diameter=0.04, loading="bending", kt=1.9, root_radius=2e-3, roughness=10e-6)


def ring_down(count: int) -> Array:
    """Return swings that only shrink, so that no cycle closes before the last."""
    return np.linspace(300, 1, count) * (-1.0) ** np.arange(count)


def reversals(count: int) -> Array:
    return 40 + np.random.default_rng(0).rayleigh(70, count) * (-1.0) ** np.arange(count)


def scales(count: int) -> Array:
    return np.linspace(0.7, 1.3, count)


def part_lives(stresses: Array, nodes: int = 0) -> Any:
    load = Load.from_history(stresses)
    life = assess(STEEL, SHAFT, load.scaled(scales(nodes)) if nodes else load).life
    return life.value, life.lower


def count_by_pylife(stresses: Array) -> Any:
    from pylife.stress.rainflow import FourPointDetector
    from pylife.stress.rainflow.recorders import LoopValueRecorder

    return FourPointDetector(recorder=LoopValueRecorder()).process(stresses)


def first_crack_by_pylife(loads: Array | pd.Series) -> Any:
    from pylife.strength.fkm_nonlinear.assessment_nonlinear_standard import perform_fkm_nonlinear_assessment

    steel = {"MatGroupFKM": "Steel", "FinishingFKM": "none", "R_m": 850, "R_z": 10, "P_A": 0.5, "P_L": 50}
    notch = {"c": SHAFT.kt, "A_sigma": 500, "A_ref": 500, "G": 1.0, "K_p": 1.7 * SHAFT.kt}
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
        return perform_fkm_nonlinear_assessment(
            pd.Series(steel | notch), pd.Series(loads), calculate_P_RAJ=False
        )


def hot_spots_by_pylife(stresses: Array, nodes: int) -> None:
    """Assess a hundred hot spots at a time, since pyLife holds about 6 MB for each under this record."""
    for batch in np.array_split(scales(nodes), math.ceil(nodes / 100)):
        steps = [range(len(stresses)), range(len(batch))]
        index = pd.MultiIndex.from_product(steps, names=["load_step", "node_id"])
        first_crack_by_pylife(pd.Series(np.outer(stresses, batch).ravel(), index))


def count_by_rainflow(stresses: Array) -> Any:
    return list(rainflow.extract_cycles(stresses.tolist()))


def compare(name: str, target: float, rounds: int, ours: Any, peer: Any, *case: Any) -> None:
    """Print one row. Without pyLife, only our side of its rows is timed."""
    work = partial(ours, *case)
    if peer is count_by_rainflow or find_spec("pylife"):
        our_time, peer_time = in_turns(work, partial(peer, *case), rounds=rounds)
        beside = f"{peer_time:.3f}", f"{our_time / peer_time:.2f}"
    else:
        (our_time,), beside = in_turns(work, rounds=rounds), ("–", "–")
    row(name, f"{our_time:.3f}", *beside, target, f"{peak_megabytes(work):.0f}")


def against_pylife() -> None:
    heading("work", "ours [s]", "peer [s]", "ours over peer", "target", "our peak [MB]")
    noise, swings, record = history(1_000_000), ring_down(1_000_000), reversals(10_000)
    compare("counting a million points of noise", 2, 7, count_cycles, count_by_pylife, noise)
    compare("counting a ring-down as long, against `rainflow`", 3, 2, count_cycles, count_by_rainflow, swings)
    compare("a part's life and bound under 10,000 reversals", 1, 3, part_lives, first_crack_by_pylife, record)
    compare("the same at 1,000 hot spots", 0.1, 2, part_lives, hot_spots_by_pylife, record, 1000)


def scaling_of_parts() -> None:
    heading(*SCALING)
    record = reversals(10_000)
    scaled("points of noise, counted", count_cycles, lambda count: [history(count)], 1_000_000)
    scaled("reversals in a part's life", part_lives, lambda count: [reversals(count)], 10_000)
    scaled("hot spots", part_lives, lambda count: [record, count], 1000)
