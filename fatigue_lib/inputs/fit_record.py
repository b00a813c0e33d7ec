"""What a card remembers of a fit: where its data lay, how far they scattered, and its warnings.

`gasiak_fit = "geometry compact_tension; stress_ratio 0.1; delta_k 11 to 42; band 1.3"` is such a record.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from fatigue_lib.errors import InputError, located, one_of
from fatigue_lib.inputs.sn_curves import CURVES_KEY, sn_curves
from fatigue_lib.quantities import QUANTITIES

__all__: list[str] = []

_PAPERS = ("khazhinsky", "mcevily", "gasiak", "karzov", "vergani")
RECORD_KEYS = tuple(f"{paper}_fit{end}" for paper in _PAPERS for end in ("", "_warnings"))
RECORD_KEYS += (CURVES_KEY, f"{CURVES_KEY}_warnings")


class FitRecord(NamedTuple):
    spans: Mapping[str, tuple[float, float]]  # the lowest and highest value of each quantity in the data
    geometry: str = ""
    band: float = 1.0  # the factor either way of the fit's 5–95 % prediction band

    def text(self) -> str:
        parts = [f"geometry {self.geometry}"] if self.geometry else []
        for name, ends in self.spans.items():
            parts.append(f"{name} {' to '.join(dict.fromkeys(f'{end:.4g}' for end in ends))}")
        return "; ".join(parts + ([f"band {self.band:.4g}"] if self.band > 1 else []))


def fit_record(card: Mapping[str, Any], paper: str) -> FitRecord | None:
    """Return the card's record of a fit of one paper's constants, if it has one."""
    if not (text := card.get(f"{paper}_fit")):
        return None
    parts = {name: rest for name, _, rest in (part.strip().partition(" ") for part in text.split(";"))}
    with located(f"{paper}_fit"):
        geometry = parts.pop("geometry", "")
        try:
            numbers = {name: [float(end) for end in rest.split(" to ")] for name, rest in parts.items()}
        except ValueError:
            raise InputError("write it as in 'geometry bar; stress_ratio 0.1; delta_k 11 to 42'") from None
        band = max(*numbers.pop("band", [1.0]), 1.0)
        spans = {
            one_of("quantity", name, QUANTITIES): (min(ends), max(ends)) for name, ends in numbers.items()
        }
    return FitRecord(spans, geometry, band)


def check_records(card: Mapping[str, Any]) -> None:
    for paper in _PAPERS:
        fit_record(card, paper)
    sn_curves(card)
