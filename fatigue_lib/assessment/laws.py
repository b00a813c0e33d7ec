"""The long-crack growth laws by name, built from a card."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fatigue_lib.errors import MissingKeysError
from fatigue_lib.evidence.bounds import bounding_law
from fatigue_lib.inputs.material import Material, Resolved
from fatigue_lib.mechanics import BS7910, Forman, Paris, Walker
from fatigue_lib.mechanics.growth import Law, Limited
from fatigue_lib.numerics.arrays import Constants
from fatigue_lib.papers import karzov, mcevily
from fatigue_lib.quantities import CARD_KEYS, Array, Values

__all__: list[str] = []

FITTED = ("forman", "paris")  # to crack lengths
OPEN_RATIO = 0.5  # the least R of a crack in an as-welded joint, as BS 7910 takes it
_ON_THE_CARD: dict[str, tuple[Any, tuple[str, ...]]] = {
    "forman": (Forman, ("forman_coefficient", "forman_exponent", "fracture_toughness")),
    "paris": (Paris, ("paris_coefficient", "paris_exponent")),
    "walker": (Walker, ("walker_coefficient", "walker_exponent", "walker_gamma")),
}
_MODELS: dict[str, Any] = {"mcevily": mcevily.Model, "karzov": karzov.Model}


def default_law(card: Material, fitting: bool) -> str:
    """Return the first law whose coefficient the card has; failing that, BS 7910's for a ferritic steel."""
    if fitting:
        return "forman" if "fracture_toughness" in card else "paris"
    for name in _ON_THE_CARD:
        if f"{name}_coefficient" in card:
            return name
    is_described = any(key in CARD_KEYS for key in card)
    return "bs7910" if card.is_ferritic and is_described else "forman"


def law_constants(name: str, card: Material) -> dict[str, Resolved]:
    """Return the constants that a law reads, or name those that the card lacks."""
    if name == "karzov":
        card.require(*karzov.GROWTH_KEYS)
    if name in _MODELS:
        return _MODELS[name]._inputs(card)
    if name in _ON_THE_CARD:
        _, keys = _ON_THE_CARD[name]
        card.require(*keys)
        return {key: found for key in keys if (found := card.resolve(key))}
    if not card.is_ferritic:
        raise MissingKeysError(f"BS 7910's law is for ferritic steel; give {card.name} a law of its own")
    return {}


@dataclass(frozen=True, eq=False)
class _Adjusted(Constants):
    """A law that sees `factor` times the range, and an R of at least `least_ratio`."""

    law: Law
    factor: float
    least_ratio: float

    def __call__(self, delta_k: Values, stress_ratio: Values = 0.0) -> Array:
        return self.law(self.factor * np.asarray(delta_k), np.maximum(stress_ratio, self.least_ratio))


def build_law(
    name: str,
    card: Material,
    threshold: float | None = None,
    welded: bool = False,
    factor: float | None = None,
) -> Limited:
    """Return the law with the card's toughness.

    With a `factor`, it is the law of a lower bound: as fast as under that many times the load, though the
    crack breaks where it did.
    """
    if name in _ON_THE_CARD:
        kind, keys = _ON_THE_CARD[name]
        law = kind(*(card[key] for key in keys))
    elif name in _MODELS:
        law = _MODELS[name].from_material(card).law
    else:
        law = BS7910(upper=name == "bs7910_upper")
    on_range = 1.0
    if factor is not None:
        law, on_range, threshold = bounding_law(law), factor, threshold and threshold / factor
    if isinstance(law, Forman):  # a higher range would reach its toughness
        law = replace(law, forman_coefficient=law.forman_coefficient * on_range**law.forman_exponent)
        on_range = 1.0
    if welded or on_range != 1:
        law = _Adjusted(law, on_range, OPEN_RATIO if welded else -np.inf)
    return Limited(law, threshold or None, card.get("fracture_toughness"))
