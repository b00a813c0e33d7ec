"""A checked material card, and where each of its values comes from."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from fatigue_lib.errors import MissingKeysError
from fatigue_lib.inputs.estimates import ESTIMATES, Estimate
from fatigue_lib.quantities import CARD_KEYS, Values

__all__ = ["Material"]

FORMAT_VERSION = 1
SCATTER = "_scatter"  # ends the key that holds a constant's coefficient of variation


class Resolved(NamedTuple):
    value: Values
    origin: str  # "given", "fitted" or "estimated: <rule>"


class Material(Mapping[str, Any]):
    """A read-only mapping of the keys that a card gives, in library units. `load_material` makes one."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = dict(values)

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Material({self._values!r})"

    @property
    def name(self) -> str:
        return self.get("name") or "unnamed material"

    @property
    def fitted(self) -> list[str]:
        """The keys that came from a fit."""
        return self.get("fitted", "").replace(",", " ").split()

    @property
    def scatter(self) -> dict[str, float]:
        """The coefficient of variation of each constant that has one."""
        return {
            key.removesuffix(SCATTER): value for key, value in self.items() if key.endswith(SCATTER) and value
        }

    def resolve(self, key: str) -> Resolved | None:
        """Return a constant and its origin: the card's value, else an estimate, else None."""
        if key in self:
            return Resolved(self[key], "fitted" if key in self.fitted else "given")
        return self.estimate(ESTIMATES[key]) if key in ESTIMATES else None

    def estimate(self, estimate: Estimate) -> Resolved | None:
        if not all(key in self for key in estimate.needs):
            return None
        return Resolved(
            estimate.formula(*(self[key] for key in estimate.needs)), f"estimated: {estimate.rule}"
        )

    def require(self, *keys: str) -> None:
        """Name every one of `keys` that is neither given nor can be estimated."""
        missing = []
        for key in keys:
            if self.resolve(key) is None:
                instead = ESTIMATES[key].needs if key in ESTIMATES else ()
                others = [other for other in instead if other not in self and other not in keys]
                missing.append(key + (f" (or {' and '.join(others)}, to estimate it)" if others else ""))
        if missing:
            raise MissingKeysError(f"the card of {self.name} lacks {', '.join(missing)}")

    def varied(self, values: Mapping[str, Values]) -> "Material":
        """Return a copy with some constants replaced, unchecked; they may be arrays."""
        return Material({**self, **values})

    def to_toml(self) -> str:
        """Return the card as text that `load_material` reads back to the same values."""
        lines = [f"format_version = {FORMAT_VERSION}"]
        for key, value in self.items():
            if isinstance(value, str):
                lines.append(f"{key} = {json.dumps(value, ensure_ascii=False)}")
            else:
                unit = CARD_KEYS[key].suffix if key in CARD_KEYS else ""
                unit = " for m/cycle and MPa√m" if key in CARD_KEYS and CARD_KEYS[key].unit == "law" else unit
                lines.append(f"{key} = {float(value)!r}" + (f"  #{unit}" if unit else ""))
        return "\n".join(lines) + "\n"
