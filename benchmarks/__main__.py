"""Measure every speed and memory target in one run, and print them as the tables of docs/performance.md."""

import os
import platform
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.peers import mcevily_by_quad, paris_by_damocles
from fatigue_lib.mechanics import ConstantY, Paris, crack_life
from fatigue_lib.papers import mcevily
from fatigue_lib.report.notebooks import build_study

CASES = 100_000
STEEL = mcevily.Model.from_material("SCM435")


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """Return the best time in seconds, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def peak_megabytes(work: Callable[[], Any]) -> float:
    """Return the most that `work` allocates at once, in a run of its own since tracing slows it."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def defects(count: int) -> tuple[Any, Any]:
    random = np.random.default_rng(0)
    a0 = random.uniform(50e-6, 600e-6, count)
    return STEEL.fatigue_limit(a0) * (1 + np.exp(random.uniform(np.log(0.001), np.log(0.3), count))), a0


def cracks(count: int) -> tuple[Any, Any]:
    random = np.random.default_rng(0)
    return random.uniform(80, 200, count), random.uniform(0.5e-3, 2e-3, count)


def paris_lives(stress_range: Any, a0: Any) -> Any:
    return crack_life(Paris(1e-11, 3), ConstantY(1), stress_range, a0, 0.02)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*titles: str) -> None:
    print()
    row(*titles)
    print("|---" + "|---:" * (len(titles) - 1) + "|")


def against_peers() -> None:
    heading(
        f"{CASES:,} lives",
        "ours [s]",
        "peer [s]",
        "ratio",
        "target",
        "our error",
        "peer's error",
        "peak [MB]",
    )
    stress, a0 = defects(CASES)
    ours, lives = timed(partial(STEEL.life, stress, a0))
    peer, reference = timed(lambda: list(map(mcevily_by_quad, stress.tolist(), a0.tolist())), 1)
    error, memory = (
        f"{abs(lives / reference - 1).max():.0e}",
        f"{peak_megabytes(partial(STEEL.life, stress, a0)):.0f}",
    )
    row(
        "McEvily, against a loop of `quad`",
        f"{ours:.3f}",
        f"{peer:.1f}",
        f"{peer / ours:.0f}",
        30,
        error,
        "reference",
        memory,
    )

    stress, a0 = cracks(CASES)
    exact = 2 * (a0**-0.5 - 0.02**-0.5) / (1e-11 * (stress * np.sqrt(np.pi)) ** 3)
    ours, lives = timed(partial(paris_lives, stress, a0))
    peer, theirs = timed(partial(paris_by_damocles, stress, a0))
    errors = (f"{abs(values / exact - 1).max():.0e}" for values in (lives, theirs))
    memory = f"{peak_megabytes(partial(paris_lives, stress, a0)):.0f}"
    row(
        "Paris, against damocles 0.2.0",
        f"{ours:.3f}",
        f"{peer:.1f}",
        f"{peer / ours:.0f}",
        20,
        *errors,
        memory,
    )


def scaling(folder: Path) -> None:
    def table(count: int) -> tuple[Path]:
        stress, a0 = defects(count)
        path = folder / f"{count}.csv"
        np.savetxt(path, np.c_[1e6 * a0, stress], "%.2f", ",", header="a0 [um],normal_amplitude", comments="")
        return (path,)

    def predict(path: Path) -> Any:
        return build_study("mcevily", material="SCM435", data=path)

    heading("scaling", "100,000 [s]", "a million [s]", "100,000 [MB]", "a million [MB]")
    works: dict[str, Any] = {
        "McEvily lives": (STEEL.life, defects),
        "Paris lives": (paris_lives, cracks),
        "a CSV of defects, read and predicted": (predict, table),
    }
    for name, (function, cases) in works.items():
        runs = [partial(function, *cases(count)) for count in (CASES, 10 * CASES)]
        row(
            name,
            *(f"{timed(run, 2)[0]:.2f}" for run in runs),
            *(f"{peak_megabytes(run):.0f}" for run in runs),
        )


def commands(folder: Path) -> None:
    heading("command", "time [s]", "target [s]")
    targets = {
        "report": 60,
        "report mcevily": 15,
        f"report mcevily --data {CASES}.csv": "",
        "validate": 3,
        "--help": 0.5,
    }
    for command, target in targets.items():
        arguments = [sys.executable, "-m", "fatigue_lib", *command.split()]
        run = partial(subprocess.run, arguments, cwd=folder, check=True, capture_output=True)
        row(f"`fatigue-lib {command}`", f"{timed(run, 2)[0]:.2f}", target)


if __name__ == "__main__":
    print(
        f"Python {platform.python_version()}, numpy {np.__version__}, {platform.machine()}, "
        f"{os.cpu_count()} cores"
    )
    against_peers()
    with tempfile.TemporaryDirectory() as scratch:
        scaling(Path(scratch))
        commands(Path(scratch))
