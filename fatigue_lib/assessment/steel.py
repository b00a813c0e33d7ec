"""The constants that the life of a part takes from a card."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fatigue_lib.assessment import laws
from fatigue_lib.errors import MissingKeysError
from fatigue_lib.inputs.cautions import other_metal
from fatigue_lib.inputs.estimates import BASQUIN, COFFIN_MANSON, CURVE, Estimate, estimate_for
from fatigue_lib.inputs.fit_record import fit_record
from fatigue_lib.inputs.material import Material
from fatigue_lib.inputs.sn_curves import sn_curves
from fatigue_lib.mechanics.cyclic import cyclic_stress
from fatigue_lib.papers import khazhinsky
from fatigue_lib.quantities import Values, require

__all__: list[str] = []

STEEL_KEYS = (
    "youngs_modulus",
    "yield_strength",
    "tensile_strength",
    *CURVE,
    *BASQUIN,
    *COFFIN_MANSON,
    "axial_fatigue_limit",
    "effective_threshold",
    "max_opening_k",
    "closure_rate",
    "mcevily_coefficient",
)
NEUTRAL_YIELD_RATIO = 0.7  # tuned: the σY/Rm at which the uniform material law is taken as it is
GROWTH_SHARE = 0.45  # tuned: of McEvily's typical A, which is also too fast for long cracks in S355
_YIELD_EXPONENT = 0.4  # of σY/Rm in the strength at long lives, over 420 tabulated strain–life curves
_MICROPLASTIC = 0.02  # the lowest α₋₁ of Khazhinsky's Table 1
_EARLIEST_KNEE, _KNEE = 1e5, 5e6  # cycles between which a curve comes down to the fatigue limit
_HIGHEST_LIMIT = 0.7  # over Rm; steels have 0.35 to 0.6


def _basquin_exponent(yield_strength: Values, strength: Values) -> Values:
    """Turn the uniform law's line about its first reversal: a high yield ratio raises its long-life end."""
    ratio = np.clip(yield_strength / strength, 0.5, 1) / NEUTRAL_YIELD_RATIO
    return -0.087 + _YIELD_EXPONENT * np.log(ratio) / np.log(2e6)


class PartCard(Material):
    """A card with the part's own estimates. A constant that the card gives is used as it is."""

    @classmethod
    def of(cls, card: Material) -> "PartCard":
        """Return a steel's card, with rough strengths in place of those that it lacks."""
        if reason := other_metal(card):
            raise MissingKeysError(
                f"{card.name} is not a steel, as {reason}; a part's life is for steel only"
            )
        if card.resolve("tensile_strength"):
            require(
                card.get("axial_fatigue_limit", 0) <= _HIGHEST_LIMIT * card.get("tensile_strength", np.inf),
                "axial_fatigue_limit is {:.0%} of the tensile strength, and steels have 35 to 60 %; it is an "
                "amplitude, not a range",
                card.value("axial_fatigue_limit") / card.value("tensile_strength"),
            )
        elif curves := sn_curves(card):
            peaks = [2 * np.fmax(curve.highest, curve.limit) / (1 - curve.stress_ratio) for curve in curves]
            strength = max(np.nan_to_num(card.value("axial_fatigue_limit")) / 0.45, 1.5 * max(peaks))
            card = Material({**card, "tensile_strength": float(strength)})
        elif all(key in card for key in (*CURVE, *BASQUIN)):
            card = Material({**card, "tensile_strength": cyclic_stress(0.05, *map(card.value, CURVE))})
        card.require("tensile_strength", *CURVE)
        own = cls({"yield_strength": NEUTRAL_YIELD_RATIO * card.value("tensile_strength"), **card})
        own.require(*STEEL_KEYS)
        return own

    def varied(self, values: Mapping[str, Values]) -> "PartCard":
        plain = super().varied(values)
        copy = PartCard(plain)
        copy._stand_ins = plain._stand_ins
        return copy

    def _rule(self, key: str, pending: tuple[str, ...] = ()) -> Estimate | None:
        rule = super()._rule(key, pending)
        if rule and key == BASQUIN[1]:
            words = "the uniform material law's, corrected for the yield ratio"
            return Estimate(words, ("yield_strength", "tensile_strength"), _basquin_exponent)
        if rule and key in CURVE:  # it follows from the strain–life curve, be that given or estimated
            return estimate_for(key, gives=lambda other: other not in CURVE)
        if rule and key == "mcevily_coefficient":
            return _growth_rule(Material(self))
        return rule


class Steel(NamedTuple):
    """The constants of `STEEL_KEYS`, in that order, and what follows from the card besides."""

    modulus: Values
    yield_strength: Values
    strength: Values
    cyclic_coefficient: Values
    cyclic_exponent: Values
    basquin_coefficient: Values
    basquin_exponent: Values
    ductility: Values
    ductility_exponent: Values
    limit: Values
    threshold: Values
    opening: Values
    closure_rate: Values
    growth_coefficient: Values
    toughness: Values = np.inf
    walker: Values = 0.5  # γ
    bending_gain: Values = 1.0  # a small specimen's limit in bending over its axial one
    shear_weight: Values = np.sqrt(3)  # the axial limit over that of a twisted tube
    knee_share: Values = 1.0  # the fatigue limit over the curve's stress at the knee, if that is higher

    @classmethod
    def of(cls, card: Material) -> "Steel":
        steel = cls(*map(card.value, STEEL_KEYS))
        at_knee = steel._stress_at(_KNEE)
        usual = 1.5 * steel.strength * (2 * _KNEE) ** _basquin_exponent(steel.yield_strength, steel.strength)
        # A curve below the usual one draws the limit down to it: soon, but without a jump.
        on_curve = steel._stress_at(_EARLIEST_KNEE) if "axial_fatigue_limit" in card else at_knee
        limit = np.minimum(steel.limit, np.maximum(on_curve, steel.limit * (at_knee / usual) ** 3))
        ratio = card["microplastic_ratio"] if "microplastic_ratio" in card.fitted else _MICROPLASTIC
        smooth = khazhinsky.Model(100, ratio)
        # Dowling's rule for steels; the floor is Smith, Watson and Topper's exponent.
        walker = np.maximum(0.8818 - 0.0002 * steel.strength, 0.5)
        return steel._replace(
            limit=limit,
            knee_share=np.minimum(limit / np.minimum(at_knee, usual), 1),
            toughness=card.get("fracture_toughness", np.inf),
            walker=card.get("mean_stress_exponent", walker),
            bending_gain=smooth.endurance_limit("bending") / 100,
            shear_weight=100 / smooth.endurance_limit("torsion_tube") if card.is_ferritic else np.sqrt(3),
        )

    def _stress_at(self, cycles: float) -> Values:
        return self.basquin_coefficient * (2 * cycles) ** self.basquin_exponent

    @property
    def curve(self) -> tuple[Values, Values, Values]:
        """E, K′ and n′."""
        return self.modulus, self.cyclic_coefficient, self.cyclic_exponent


def _growth_rule(card: Material) -> Estimate:
    """Return the rule for McEvily's A. A card's own law is met in the middle of its tests."""
    name = laws.default_law(card, fitting=False)
    share: Values = GROWTH_SHARE
    words = f"{GROWTH_SHARE} of McEvily's typical value for steel"
    if f"{name}_coefficient" in card:
        record = fit_record(card, "gasiak")
        spans = {"delta_k": (20, 20), "stress_ratio": (0.1, 0.1)} | dict(record.spans if record else {})
        middle = np.sqrt(np.prod(spans["delta_k"])), np.mean(spans["stress_ratio"])
        own, typical = (laws.build_law(law, card)(*middle) for law in (name, "mcevily"))
        if np.all((typical > 0) & np.isfinite(own)):
            words, share = f"matched to the card's {name.capitalize()} law", own / typical
    return Estimate(words, (), lambda: share * card.value("mcevily_coefficient"))
