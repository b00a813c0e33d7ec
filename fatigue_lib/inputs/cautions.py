"""What kind of metal a card describes, and what a study that reads it must warn of."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from fatigue_lib.inputs.estimates import (
    BASQUIN,
    CLOSURE_STRENGTHS,
    COFFIN_MANSON,
    CURVE,
    CYCLIC_YIELD,
    ENERGY,
    INCLUSION_HARDNESS,
    STRENGTH_PER_HV,
)
from fatigue_lib.inputs.sn_curves import untested_axial_limit

__all__: list[str] = []

_STEEL_MODULI = (170e3, 230e3)
_STEEL = re.compile(r"(?<!non-)(?<!non )(?<!not )(?<!not a )steel|stainless|stahl|acier|acero|сталь")
_STRUCTURE = re.compile(r"(austenitic|duplex|ferritic|martensitic|bainitic|pearlitic)")
_OTHER_METAL = re.compile(
    r"alumin|titani|magnesi|copper|brass|bronze|inconel|superalloy|\biron\b|\bti-?6(al|-?4)|\b[2-7]\d{3}-t\d|"
    r"\bal ?(si|mg|cu|zn|mn|[1-8]\d{3})|\b(aw|aa|ac)[- ]?[1-8]\d{3}|\b(in|alloy)[- ]?(718|625|600|738)\b|"
    r"\b(az|am)[3-9][01]|\bcu ?(zn|sn|al|ni|be)\d|hastelloy|waspaloy|\bcocr|\bgj[slm]\b|\bggg?[- ]?\d"
)
_AUSTENITIC = re.compile(r"austenit|duplex|\b(aisi|sus|ss) ?3\d\d|\b3(04|16)l|\bx ?\d+ ?crni\D*1[78]\D")
_POROUS = re.compile(r"\bcast|sinter|powder|printed|additiv|weld metal|stahlguss")
_STAINLESS = re.compile(r"stainless|\binox")
_FERRITIC = re.compile(r"ferrit|martensit")

# The steels on which the rules were tried.
_TESTED_STRENGTHS = (300, 1800)
_SOFTEST = 100  # HV
# A cyclic yield stress over the static one. Nine in ten tabulated steels lie within 0.66 to 1.22.
_CYCLIC_YIELD_RATIOS = (0.55, 1.5)


def _text(card: Mapping[str, Any], key: str) -> str:
    return str(card.get(key, "")).casefold()


def other_metal(card: Mapping[str, Any]) -> str:
    """Return why a card is not a steel's; empty if it may be one."""
    stated, name = _text(card, "material_class"), _text(card, "name")
    if stated and not (_STEEL.search(stated) or _STRUCTURE.fullmatch(stated)):
        return f"the material class is {card['material_class']!r}"
    if "youngs_modulus" in card:
        modulus = np.median(card["youngs_modulus"])
        if not _STEEL_MODULI[0] <= modulus <= _STEEL_MODULI[1]:
            return f"its Young's modulus of {modulus:,.0f} MPa is not that of a steel at room temperature"
    if not stated and _OTHER_METAL.search(name) and not _STEEL.search(name):
        return f"the card gives no material_class, and {card['name']!r} is not the name of a steel"
    return ""


def may_be_austenitic(card: Mapping[str, Any]) -> bool:
    """Tell whether the class, or failing that the name, is that of an austenitic or unspecified stainless."""
    for text in (_text(card, "material_class"), _text(card, "name")):
        if _AUSTENITIC.search(text):
            return True
        if _FERRITIC.search(text):
            return False
        if _STAINLESS.search(text):
            return True
    return False


def of_class(card: Mapping[str, Any]) -> Iterator[str]:
    caution = "The paper and the estimates are for steel only."
    if reason := other_metal(card):
        yield f"This material is not taken as steel, because {reason}. {caution}"
    elif may_be_austenitic(card):
        yield (
            "The papers and the estimates are for ferritic steel. An austenitic or duplex stainless steel "
            "hardens differently, and its limits and lives can lie far from theirs, on either side."
        )
    elif not card.get("material_class"):
        yield f"The card gives no material_class, so it is taken as steel. {caution}"
    if _POROUS.search(_text(card, "material_class") + " " + _text(card, "name")) and not reason:
        yield (
            "The estimates and the measured errors are those of wrought steel. In a cast, sintered, printed "
            "or welded one, pores set the limit: give the largest to the defect model (the mcevily notebook)."
        )
    if card.get("caution"):
        yield card["caution"]


def of_constants(
    card: Mapping[str, Any], keys: set[str], value: Callable[[str], Any], sources: Callable[[str], set[str]]
) -> Iterator[str]:
    """Yield the warnings on `keys`, which hold all that a study's estimates are made from.

    `value` gives a constant or its estimate, and `sources` the keys that the estimate is made from.
    """
    if "axial_fatigue_limit" in keys:
        yield from untested_axial_limit(card)
    estimated = {key for key in keys if key not in card and not np.isnan(value(key)).all()}
    hardness, strength = value("vickers_hardness"), value("tensile_strength")
    if "axial_fatigue_limit" in estimated:
        if hardness > INCLUSION_HARDNESS:
            yield (
                f"At {hardness:.0f} HV inclusions set the fatigue limit, so its estimate is held at that of "
                f"{INCLUSION_HARDNESS:.0f} HV and may still be too high. Give the largest inclusion to the "
                "defect model (the mcevily notebook)."
            )
        elif hardness < _SOFTEST:
            yield f"The fatigue limit is estimated at {hardness:.0f} HV, by a rule untried below {_SOFTEST}."
        if value("axial_fatigue_limit") >= 0.9 * card.get("yield_strength", np.inf):
            yield "The estimated fatigue limit is held at 0.9 of the yield strength; a test may give more."
    usual = STRENGTH_PER_HV * hardness
    at_odds = not 0.7 < strength / usual < 1.45 or card.get("yield_strength", 0) > 1.25 * usual
    if "vickers_hardness" in keys and at_odds and not other_metal(card):
        yield (
            f"A steel of {hardness:.0f} HV has a tensile strength near {usual:.0f} MPa, "
            "which the card's strengths contradict. Check the hardness scale and the units."
        )
    low, high = _TESTED_STRENGTHS
    from_strength = [key for key in (*CURVE, *BASQUIN, *COFFIN_MANSON) if "tensile_strength" in sources(key)]
    if estimated.intersection(from_strength) and not low <= strength <= high:
        yield (
            f"Cyclic constants are estimated from a tensile strength of {strength:.0f} MPa, outside the "
            f"{low} to {high} MPa in which the rule holds."
        )
    low, high = map(int, CLOSURE_STRENGTHS)
    if "closure_rate" in estimated and not low <= card["yield_strength"] <= high:
        yield (
            "The rate at which closure builds is estimated from the yield strength, which lies outside the "
            f"{low} to {high} MPa of that rule."
        )
    if len(estimated.intersection(ENERGY)) == 1 and keys.issuperset(ENERGY):
        yield "Only one of energy_coefficient and energy_exponent is given; give both or neither."
    if keys.intersection(CURVE) and all(key in card for key in CURVE):
        yield from _of_curve(card)


def _of_curve(card: Mapping[str, Any]) -> Iterator[str]:
    cyclic = CYCLIC_YIELD.formula(*(card[key] for key in CURVE))
    low, high = _CYCLIC_YIELD_RATIOS
    against = {
        "yield_strength": not low <= cyclic / card.get("yield_strength", cyclic) <= high,
        "tensile_strength": cyclic > card.get("tensile_strength", np.inf),
    }
    if key := next((key for key, contradicts in against.items() if contradicts), None):
        yield (
            f"The cyclic curve yields at {cyclic:.0f} MPa, which contradicts the card's "
            f"{key.replace('_', ' ')} of {card[key]:.0f} MPa. A life from a stress can then be wrong by "
            "orders of magnitude."
        )
