"""The library against its peers, and at ten times the size."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks import peers
from benchmarks.timing import heading, in_turns, peak_megabytes, row
from fatigue_lib import mechanics
from fatigue_lib.papers import mcevily
from fatigue_lib.quantities import Array

STEEL = mcevily.Model.from_material("SCM435")
PARIS = mechanics.Paris(1e-11, 3)
SCALING = "scaling", "size", "time [s]", "at ten times [s]", "ratio", "peak [MB]", "at ten times [MB]"
_RANGES = np.linspace(200, 20, 64)
SPECTRUM = {
    "stress_range": _RANGES,
    "mean_stress": 110 + 10 * np.cos(_RANGES),
    "count": np.geomspace(1, 1e3, 64),
}


def defects(count: int) -> tuple[Array, ...]:
    """Return stresses from 0.1 to 30 % above the limit, sizes, biaxialities and stress ratios."""
    random = np.random.default_rng(0)
    a0, biaxiality, ratio = random.uniform([50e-6, -1, -1], [600e-6, 0, 0.5], (count, 3)).T.copy()
    margin = np.exp(random.uniform(np.log(0.001), np.log(0.3), count))
    return STEEL.defect_limit(a0, biaxiality, ratio) * (1 + margin), a0, biaxiality, ratio


def uniform(*ranges: tuple[float, float]) -> Callable[[int], tuple[Array, ...]]:
    return lambda count: tuple(
        np.random.default_rng(seed).uniform(*ends, count) for seed, ends in enumerate(ranges)
    )


def history(count: int) -> Array:
    return np.random.default_rng(0).normal(60, 30, count)


cracks = uniform((80, 200), (0.5e-3, 2e-3))
scattered_cracks = uniform((0.5e-11, 2e-11), (0.5e-3, 2e-3))
surface_cracks = uniform((80, 200), (0.5e-3, 2e-3), (2.5e-3, 8e-3))


def mcevily_lives(stress: Array, a0: Array, biaxiality: Array, ratio: Array) -> Array:
    return STEEL.life(stress, a0, biaxiality, stress_ratio=ratio)


def paris_lives(stress_range: Array, a0: Array) -> Array:
    return mechanics.crack_life(PARIS, mechanics.ConstantY(), stress_range, a0, 0.02)


def spectrum_lives(coefficient: Array, a0: Array) -> Array:
    return mechanics.spectrum_life(
        mechanics.Walker(coefficient, 3.2, 0.6, 60), mechanics.ConstantY(), SPECTRUM, a0, 0.1
    )


def surface_lives(stress_range: Array, a0: Array, c0: Array) -> Array:
    return mechanics.surface_crack_life(PARIS, mechanics.SurfaceCrack(0.02, 0.2), stress_range, a0, c0, 0.015)


def history_life(stresses: Array) -> Array:
    spectrum = mechanics.count_cycles(stresses, repeated=True)
    return mechanics.spectrum_life(mechanics.BS7910(), mechanics.EdgeCrack(0.05), spectrum, 1e-3, 0.02)


def looped(function: Callable[..., float], **options: float) -> Callable[..., Array]:
    return lambda *columns: np.array([function(*case, **options) for case in np.transpose(columns).tolist()])


def exact_mcevily(stress: Array, a0: Array, *load: Array) -> Array:
    return looped(peers.mcevily_by_quad)(stress, a0, *load, a0 + STEEL.arrest_length(a0, *load))


def exact_paris(stress_range: Array, a0: Array) -> Array:
    return 2 * (a0**-0.5 - 0.02**-0.5) / (1e-11 * (stress_range * np.sqrt(np.pi)) ** 3)


def exact_spectrum(coefficient: Array, a0: Array) -> Array:
    ranges, means, counts = SPECTRUM.values()
    peaks = means + ranges / 2
    per_repeat = coefficient * np.pi**1.6 * (counts @ (ranges**0.6 * peaks**0.4) ** 3.2)
    return (a0**-0.6 - ((60 / peaks.max()) ** 2 / np.pi) ** -0.6) / (0.6 * per_repeat)


def compare(name: str, target: int, cases: Any, ours: Any, peer: Any, exact: Any, sample: int = 0) -> None:
    """Print one row. A peer that is a loop runs on the first `sample` cases, and its time is scaled up."""
    count = len(cases[0])
    some, few = (
        [column[:size] for column in cases] for size in (sample or count, min(sample or count, 3000))
    )
    our_time, peer_time = in_turns(partial(ours, *cases), partial(peer, *some), rounds=5)
    peer_time *= count / len(some[0])
    reference = exact(*few)
    errors = (f"{abs(lives(*few) / reference - 1).max():.0e}" for lives in (ours, peer))
    times = f"{our_time:.3f}", f"{peer_time:.2f}", f"{peer_time / our_time:.0f}"
    row(f"{count:,} {name}", *times, target, *errors, f"{peak_megabytes(partial(ours, *cases)):.0f}")


def against_peers() -> None:
    heading("work", "ours [s]", "peer [s]", "ratio", "target", "our error", "peer's error", "our peak [MB]")
    loop = looped(peers.mcevily_by_quad)
    compare("McEvily lives, against `quad`", 60, defects(100_000), mcevily_lives, loop, exact_mcevily, 10_000)
    compare(
        "Paris lives, against damocles",
        40,
        cracks(100_000),
        paris_lives,
        peers.paris_by_damocles,
        exact_paris,
    )
    peer = partial(peers.spectrum_by_damocles, SPECTRUM)
    compare(
        "spectrum lives, against damocles", 10, scattered_cracks(10_000), spectrum_lives, peer, exact_spectrum
    )
    loop, exact = (looped(peers.surface_crack_by_solve_ivp, tolerance=rtol) for rtol in (1e-6, 1e-10))
    compare(
        "surface cracks, against `solve_ivp`", 30, surface_cracks(10_000), surface_lives, loop, exact, 500
    )


def ten_times(work: Callable[[], Any]) -> None:
    for _ in range(10):
        work()


def scaled(name: str, function: Any, cases: Callable[[int], Any], count: int) -> None:
    """Print the time and memory at `count` cases, and at ten times as many."""
    runs = [partial(function, *cases(size)) for size in (count, 10 * count)]
    # Ten small runs take as long as the large one, so a pause is as likely to hit either.
    ten, large = in_turns(partial(ten_times, runs[0]), runs[1], rounds=2)
    small = ten / 10
    peaks = (f"{peak_megabytes(run):.0f}" for run in runs)
    row(name, f"{count:,}", f"{small:.3f}", f"{large:.2f}", f"{large / small:.1f}", *peaks)


def scaling() -> None:
    heading(*SCALING)
    scaled("McEvily lives", mcevily_lives, defects, 100_000)
    scaled("Paris lives", paris_lives, cracks, 100_000)
    scaled("spectrum lives", spectrum_lives, scattered_cracks, 10_000)
    scaled("surface cracks", surface_lives, surface_cracks, 10_000)
    scaled("points of a history, counted and grown", history_life, lambda count: [history(count)], 100_000)
