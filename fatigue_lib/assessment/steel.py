"""The constants that the life of a part takes from a card."""

from typing import NamedTuple

import numpy as np

from fatigue_lib.assessment import laws
from fatigue_lib.errors import MissingKeysError
from fatigue_lib.inputs.estimates import BASQUIN, COFFIN_MANSON, CURVE
from fatigue_lib.inputs.fit_record import fit_record
from fatigue_lib.inputs.material import Material
from fatigue_lib.inputs.sn_curves import sn_curves
from fatigue_lib.mechanics.cyclic import cyclic_stress
from fatigue_lib.papers import khazhinsky
from fatigue_lib.quantities import Values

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
_EARLIEST_KNEE = 1e5
_KNEE = 5e6  # cycles by which a curve has come down to the fatigue limit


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
    def of(cls, card: Material, estimated: frozenset[str]) -> "Steel":
        """Return the constants of a card. Those that are `estimated` are corrected; the user's are not."""
        steel = cls(*map(card.value, STEEL_KEYS))
        if BASQUIN[0] in estimated:
            steel = steel._with_yield_ratio(CURVE[0] in estimated)
        if "mcevily_coefficient" in estimated:
            steel = steel._replace(growth_coefficient=_growth_share(card) * steel.growth_coefficient)
        at_knee = steel.basquin_coefficient * (2 * _KNEE) ** steel.basquin_exponent
        if "axial_fatigue_limit" in estimated and BASQUIN[0] not in estimated:
            steel = steel._replace(limit=np.minimum(steel.limit, at_knee))
        else:
            steel = steel._replace(knee_share=np.minimum(steel.limit / at_knee, 1))
        if BASQUIN[0] not in estimated:  # no limit lies where the measured curve has its short lives
            at_earliest = steel.basquin_coefficient * (2 * _EARLIEST_KNEE) ** steel.basquin_exponent
            steel = steel._replace(limit=np.minimum(steel.limit, at_earliest))
        ratio = card["microplastic_ratio"] if "microplastic_ratio" in card.fitted else _MICROPLASTIC
        smooth = khazhinsky.Model(100, ratio)
        # Dowling's rule for steels; the floor is Smith, Watson and Topper's exponent.
        walker = np.maximum(0.8818 - 0.0002 * steel.strength, 0.5)
        return steel._replace(
            toughness=card.get("fracture_toughness", np.inf),
            walker=card.get("mean_stress_exponent", walker),
            bending_gain=smooth.endurance_limit("bending") / 100,
            shear_weight=100 / smooth.endurance_limit("torsion_tube") if card.is_ferritic else np.sqrt(3),
        )

    def _with_yield_ratio(self, with_curve: bool) -> "Steel":
        """Turn Basquin's line about its first reversal: a high yield ratio means a higher long-life end."""
        ratio = np.clip(self.yield_strength / self.strength, 0.5, 1) / NEUTRAL_YIELD_RATIO
        exponent = self.basquin_exponent + _YIELD_EXPONENT * np.log(ratio) / np.log(2e6)
        hardening = self.cyclic_exponent * (exponent / self.basquin_exponent if with_curve else 1)
        return self._replace(basquin_exponent=exponent, cyclic_exponent=hardening)

    @property
    def curve(self) -> tuple[Values, Values, Values]:
        """E, K′ and n′."""
        return self.modulus, self.cyclic_coefficient, self.cyclic_exponent


def _growth_share(card: Material) -> Values:
    """Return the factor on McEvily's typical A. A card's own law is met in the middle of its tests."""
    name = laws.default_law(card, fitting=False)
    if f"{name}_coefficient" not in card:
        return GROWTH_SHARE
    record = fit_record(card, "gasiak")
    spans = {"delta_k": (20, 20), "stress_ratio": (0.1, 0.1)} | dict(record.spans if record else {})
    at = np.sqrt(np.prod(spans["delta_k"])), np.mean(spans["stress_ratio"])
    typical = laws.build_law("mcevily", card)(*at)
    own = laws.build_law(name, card)(*at)
    return own / typical if np.all((typical > 0) & np.isfinite(own)) else GROWTH_SHARE


def without_typed_estimates(card: Material) -> Material:
    """Return the card less those constants that only repeat their estimates, so that they change nothing."""
    for keys in (BASQUIN, COFFIN_MANSON, CURVE, ("axial_fatigue_limit",), ("mcevily_coefficient",)):
        typed = [key for key in keys if key in card and key not in card.fitted]
        rest = Material({key: value for key, value in card.items() if key not in typed})
        if typed and all(np.allclose(rest.value(key), card[key], rtol=5e-4, atol=0) for key in typed):
            card = rest
    return card


def with_strengths(card: Material) -> Material:
    """Return a steel's card with rough strengths in place of those that it lacks, if anything tells them."""
    if not card.is_steel:
        raise MissingKeysError(
            f"{card.name} is not a steel, and the life of a part is built and tested for steels only"
        )
    if not card.resolve("tensile_strength"):
        if curves := sn_curves(card):
            peaks = [2 * np.fmax(curve.highest, curve.limit) / (1 - curve.stress_ratio) for curve in curves]
            strength = max(np.nan_to_num(card.value("axial_fatigue_limit")) / 0.45, 1.5 * max(peaks))
            card = Material({**card, "tensile_strength": float(strength)})
        elif all(key in card for key in (*CURVE, *BASQUIN)):
            card = Material({**card, "tensile_strength": cyclic_stress(0.05, *map(card.value, CURVE))})
    card.require("tensile_strength", *CURVE)
    if "yield_strength" not in card:
        card = Material({**card, "yield_strength": NEUTRAL_YIELD_RATIO * card.value("tensile_strength")})
    card.require(*STEEL_KEYS)
    return card
