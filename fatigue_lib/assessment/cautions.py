"""What a user should know beside a number: the ranges in which the models were tried, and a card's limits."""

from collections.abc import Iterable, Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from fatigue_lib.assessment.uncertainty import SAMPLES, Draws
from fatigue_lib.display import engineering_unit, shown
from fatigue_lib.inputs.fit_record import fit_record
from fatigue_lib.inputs.material import Material
from fatigue_lib.quantities import Values

__all__: list[str] = []


class Caution(NamedTuple):
    code: str  # names the kind, for programs; the text may be reworded
    text: str
    decisive: bool = False  # it can change the decision, so it is shown first


class Range(NamedTuple):
    low: float
    high: float
    text: str  # may show {value}, {low} and {high}


RANGES = {
    "microplastic ratio": Range(0.02, 0.2, "α₋₁ = {value:.3g} is outside the paper's {low} to {high}."),
    # From Endo's smallest hole that we have a value for, to the paper's pre-cracks.
    "defect depth": Range(
        66,
        600,
        "A depth of {value:,.0f} µm is outside the sizes for which we can trace tests, {low} to {high} µm.",
    ),
    "defect biaxiality": Range(-1, 0, "σ2/σ1 = {value:g} is outside the paper's −1 to 0."),
    "defect steel": Range(
        328, 851, "The yield strength of {value:.0f} MPa is outside the paper's {low} to {high} MPa."
    ),
    "near yield": Range(0, 0.9, "The load is {value:.0%} of that which yields the steel and ends the model."),
    "bar angle": Range(0, 45, "The paper tested angles up to {high}°."),
    "short crack": Range(
        1e-3,
        inf,
        "A crack under about 1 mm can grow faster than a long-crack law says, and below its threshold. The "
        "mcevily and part notebooks allow for that.",
    ),
    "tip compression": Range(0, inf, "The paper is silent below R = 0; only the tensile part of ΔK counts."),
    "tip ratio": Range(-inf, 0.8, "The paper's case has R up to {high}."),
    "notch life": Range(  # Table II
        10_000, 85_000, "The life at this range is outside the paper's tests, {low:,} to {high:,} cycles."
    ),
    "notch limit": Range(0, 1e6, "Near the fatigue limit the plastic work is too small to rule the life."),
}

NO_TOUGHNESS = Caution(
    "no toughness",
    "Fracture is unchecked, so the part may break sooner. Give fracture_toughness on the card.",
    decisive=True,
)
NO_STRENGTH = Caution(
    "no strength",
    "The peak stress is unchecked. Give tensile_strength or a hardness on the card.",
    decisive=True,
)
SEQUENCE = Caution(
    "sequence",
    "Under a varying load sequence effects are left out, and no measurement tests this sum of the cycles.",
)

_RATIOS = ("stress_ratio", "biaxiality")
_FITTED_OVER = {
    "stress_ratio": "R = {}",
    "biaxiality": "σ2/σ1 = {}",
    "delta_k": "ΔK = {}",
    "a0": "defect depths of {}",
    "cycles": "lives of {}",
}


def is_outside(code: str, values: Values) -> Values:
    return np.less(values, RANGES[code].low) | np.greater(values, RANGES[code].high)


def outside(code: str, values: Values) -> Iterator[Caution]:
    """Yield the caution of the range `code`, if any of `values` lies outside it."""
    low, high, text = RANGES[code]
    beyond = np.extract(is_outside(code, values), values)
    if beyond.size:
        yield Caution(code, text.format(value=beyond[0], low=low, high=high))


def of_card(card: Material, keys: Iterable[str], draws: Draws | None = None) -> Iterator[Caution]:
    """Yield the cautions on a card of which the constants `keys` are read."""
    for text in card.cautions(keys):
        yield Caution("card", text)
    if draws and draws.dropped:
        text = f"{draws.dropped} of {SAMPLES} draws fell outside the model's range; the band leaves them out."
        yield Caution("dropped draws", text)


def beyond_fit(card: Material, paper: str, where: str = "here", **used: Values) -> Iterator[Caution]:
    """Yield a caution for each quantity in `used` that leaves the data to which the card was fitted."""
    record = fit_record(card, paper)
    if not record:
        return
    for name, (low, high) in record.spans.items():
        lowest, highest = np.min(used.get(name, low)), np.max(used.get(name, high))
        if name in _RATIOS:
            is_inside = lowest >= low - 0.05 and highest <= high + 0.05
        else:
            is_inside = lowest >= 0.9 * low and highest <= 1.1 * high
        if not (is_inside or np.isnan(lowest)):
            text = (
                f"The card was fitted at {_span(name, low, high)}, and is used {where} at "
                f"{_span(name, lowest, highest)}. Outside its data a fit can be far off, on the unsafe "
                "side too."
            )
            yield Caution("beyond the fit", text, decisive=True)


def _span(name: str, low: float, high: float) -> str:
    scale, unit = engineering_unit(name, high)
    rounded = (round(end, 2) if name in _RATIOS else float(f"{scale * end:.3g}") for end in (low, high))
    ends = " to ".join(dict.fromkeys(map(shown, rounded)))
    return _FITTED_OVER.get(name, "{}").format(ends + unit)
