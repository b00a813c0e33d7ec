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


def compare(name: str, ours: Callable[[], Any], peer: Callable[[], Any], exact: Any, target: int) -> None:
    (our_time, our_lives), (peer_time, peer_lives) = timed(ours), timed(peer)
    errors = (f"{abs(lives / exact - 1).max():.0e}" for lives in (our_lives, peer_lives))
    times = f"{our_time:.3f}", f"{peer_time:.1f}", f"{peer_time / our_time:.0f}"
    row(name, *times, target, *errors, f"{peak_megabytes(ours):.0f}")


def against_peers() -> None:
    times = "ours [s]", "peer [s]", "ratio", "target"
    heading(f"{CASES:,} lives", *times, "our error", "peer's error", "our peak [MB]")

    def quad_loop(*columns: Any) -> Any:
        return np.array(list(map(mcevily_by_quad, *(column.tolist() for column in columns))))

    stress, a0 = defects(CASES)
    exact = quad_loop(stress, a0, a0 + STEEL.arrest_length(a0))
    compare(
        "McEvily, against `quad`", partial(STEEL.life, stress, a0), partial(quad_loop, stress, a0), exact, 30
    )

    stress, a0 = cracks(CASES)
    exact = 2 * (a0**-0.5 - 0.02**-0.5) / (1e-11 * (stress * np.sqrt(np.pi)) ** 3)
    compare(
        "Paris, against damocles",
        partial(paris_lives, stress, a0),
        partial(paris_by_damocles, stress, a0),
        exact,
        20,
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
