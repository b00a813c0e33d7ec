"""The S–N curves that a card remembers of the user's own tests, each with its design curve.

The key `stress_life_fit` holds them, apart by "|", as in "loading axial; stress_ratio -1; limit 295; …".
"""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, fields
from math import isnan, nan
from typing import Any

import numpy as np

from fatigue_lib.errors import InputError, located, one_of
from fatigue_lib.quantities import Array, Values, check

__all__: list[str] = []

CURVES_KEY = "stress_life_fit"
LOADINGS = ("axial", "bending", "torsion")
LEAST_DESIGN_SCATTER = 0.1  # of ln N; a few lives that lie closer to a line do so by chance
_LINE = ("slope", "stress", "cycles", "life_scatter", "failures", "spread", "lowest", "highest")


@dataclass(frozen=True)
class Curve:
    """A sloped line and a limit, in nominal amplitudes (MPa; shear in torsion) and cycles to failure.

    What the tests did not fix is NaN: the limit without run-outs, the line for a staircase alone.
    """

    loading: str = "axial"
    stress_ratio: float = -1.0
    slope: float = nan  # k of N = cycles · (S / stress)^−k
    stress: float = nan  # the geometric mean of the failures' amplitudes
    cycles: float = nan  # the median life there
    life_scatter: float = nan  # standard deviation of ln N
    failures: float = nan  # how many tests the line rests on
    spread: float = nan  # standard deviation of their ln S
    lowest: float = nan  # of their amplitudes
    highest: float = nan
    limit: float = nan  # half of the specimens survive it
    limit_scatter: float = nan  # standard deviation of its logarithm
    lower_limit: float = nan  # the level part of the design curve
    survival: float = 0.95  # the share of specimens that outlast the design curve
    confidence: float = 0.9  # that they do

    @property
    def has_line(self) -> bool:
        return not isnan(self.slope)

    @property
    def has_limit(self) -> bool:
        return not isnan(self.limit)

    @property
    def knee(self) -> float:
        """The cycles at which the line meets the limit."""
        return float(self.line(self.limit))

    def line(self, amplitude: Values) -> Array:
        """Return the median life on the sloped line, carried on below the limit."""
        with np.errstate(divide="ignore", over="ignore"):
            return self.cycles * (np.asarray(amplitude, dtype=float) / self.stress) ** -self.slope

    def lower_line(self, amplitude: Values) -> Array:
        """Return the tolerance limit of the line, by the noncentral t. It widens away from the tests."""
        from scipy.special import nctdtrit, ndtri

        distance = np.log(np.maximum(amplitude, 1e-3) / self.stress) / self.spread
        error = np.sqrt((1 + distance**2) / self.failures)  # of the line, in standard deviations of ln N
        factor = error * nctdtrit(self.failures - 2, ndtri(self.survival) / error, self.confidence)
        return self.line(np.maximum(amplitude, 1e-3)) * np.exp(
            -factor * max(self.life_scatter, LEAST_DESIGN_SCATTER)
        )

    def life(self, amplitude: Values) -> Array:
        """Return the median life, which is infinite up to the limit."""
        return np.where(np.less_equal(amplitude, self.limit), np.inf, self.line(amplitude))

    def lower_life(self, amplitude: Values) -> Array:
        """Return the life on the design curve, which is infinite up to the lower limit."""
        return np.where(np.less_equal(amplitude, self.lower_limit), np.inf, self.lower_line(amplitude))

    def strength(self, cycles: Values) -> Array:
        """Return the amplitude that half of the specimens bear for `cycles`; without a line, the limit."""
        on_line = self.stress * (np.asarray(cycles, dtype=float) / self.cycles) ** (-1 / self.slope)
        return np.fmax(on_line, self.limit)

    def lower_strength(self, cycles: Values) -> Array:
        """Return the amplitude on the design curve at `cycles`; without a line, the lower limit."""
        if not self.has_line:
            return np.full(np.shape(cycles), self.lower_limit)
        falling = self.stress * np.geomspace(4, 1 / 20, 400)
        lives = np.maximum.accumulate(np.maximum(self.lower_line(falling), 1e-300))
        on_line = np.exp(np.interp(np.log(cycles), np.log(lives), np.log(falling), right=-np.inf))
        return np.fmax(on_line, self.lower_limit)

    def text(self) -> str:
        numbers = asdict(self)
        parts = [f"loading {numbers.pop('loading')}"]
        parts += [f"{name} {value:.6g}" for name, value in numbers.items() if not isnan(value)]
        return "; ".join(parts)


def sn_curves(card: Mapping[str, Any]) -> list[Curve]:
    """Return every S–N curve on a card."""
    with located(CURVES_KEY):
        return [_parsed(text) for text in card.get(CURVES_KEY, "").split("|") if text.strip()]


def sn_curve(card: Mapping[str, Any], loading: str = "axial", stress_ratio: float = -1) -> Curve | None:
    """Return the card's S–N curve that is nearest to a load, or None if it has none.

    The same kind of load comes first, then a normal stress for a normal stress, then the nearest R.
    The curve is as it was tested: mind its own `loading` and `stress_ratio`.

    >>> card = {"stress_life_fit": "loading bending; stress_ratio -1; limit 300; lower_limit 270"}
    >>> sn_curve(card).loading, sn_curve(card).limit, sn_curve({})
    ('bending', 300.0, None)
    """

    def distance(curve: Curve) -> tuple[bool, bool, float]:
        other_stress = (curve.loading == "torsion") != (loading == "torsion")
        return curve.loading != loading, other_stress, abs(curve.stress_ratio - stress_ratio)

    return min(sn_curves(card), key=distance, default=None)


def untested_axial_limit(card: Mapping[str, Any]) -> Iterator[str]:
    """Yield a warning if the card's fitted σ₋₁ comes from S–N tests under another load."""
    loads = [(curve.loading, round(curve.stress_ratio, 1)) for curve in sn_curves(card) if curve.has_limit]
    if loads and ("axial", -1) not in loads and "axial_fatigue_limit" in card.get("fitted", ""):
        limit = np.max(card["axial_fatigue_limit"])
        yield (
            f"The card's axial fatigue limit at R = −1, {limit:.0f} MPa, was not tested. Khazhinsky's model "
            "converted it from S–N tests under another load, so it can be off by a quarter."
        )


def _parsed(text: str) -> Curve:
    parts = {name: rest for name, _, rest in (part.strip().partition(" ") for part in text.split(";"))}
    loading = one_of("loading", parts.pop("loading", "axial"), LOADINGS)
    numbers = {}
    for name, typed in parts.items():
        one_of("entry", name, [field.name for field in fields(Curve)])
        try:
            numbers[name] = float(typed)
        except ValueError:
            raise InputError(f"{name} must be a plain number, not {typed!r}") from None
        if name != "stress_ratio" and not 0 < numbers[name] < np.inf:
            raise InputError(f"{name} must be above 0, not {typed}")
    curve = Curve(loading, **numbers)
    check("stress_ratio", curve.stress_ratio)
    needed = list(_LINE) if curve.has_line else []
    if curve.has_limit or not curve.has_line:
        needed += ["limit", "lower_limit"]
    if missing := [name for name in needed if name not in numbers]:
        raise InputError(f"the curve lacks {', '.join(missing)}; fit the tests again to write it anew")
    if curve.failures < 3 or curve.lower_limit > curve.limit or max(curve.survival, curve.confidence) >= 1:
        raise InputError("no fit gives these numbers; fit the tests again to write the curve anew")
    return curve
