"""What a user should know beside the life of a part."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from fatigue_lib.assessment.cautions import Caution, of_card
from fatigue_lib.assessment.site import PEENED_DEPTH, TOE_FLAW
from fatigue_lib.assessment.steel import STEEL_KEYS
from fatigue_lib.display import engineering

if TYPE_CHECKING:
    from fatigue_lib.assessment.part import Assessment

__all__: list[str] = []

_HARDEST = 1200  # MPa; above this the tabulated curves part from the estimates
_OTHER_LAWS = ("paris_coefficient", "forman_coefficient", "walker_coefficient")


def cautions_of(found: "Assessment") -> Iterator[Caution]:
    yield from _of_strength(found)
    yield from _of_part(found)
    yield from _of_steel(found)
    yield from of_card(found.card, STEEL_KEYS)


def _of_strength(found: "Assessment") -> Iterator[Caution]:
    crack, size = found.crack, found.final_size
    steel, stress = crack.steel, np.max(crack.static_stress)
    if np.any(size == 0):
        text = f"The section collapses in the first cycle: its load is worth a uniform {stress:.0f} MPa, and"
        yield Caution("critical", f"{text} the tensile strength is {np.min(steel.strength):.0f} MPa.", True)
    elif np.any(size <= crack.site.defect):
        yield Caution("critical", "The defect is deep enough to break the part in the first cycle.", True)
    elif np.any(crack.static_stress > steel.yield_strength):
        text = "The peak load yields the whole section. The life allows for that, but the part will deform."
        yield Caution("yield", text, True)
    may_crack = np.isfinite(found.life.lower) | (crack.site.defect > 0)
    if np.all(np.isinf(steel.toughness)) and np.any(may_crack & (size > crack.site.defect)):
        text = (
            "Fracture is unchecked, as the card has no fracture_toughness. By the end of the life the crack "
            f"would have to bear {np.max(crack.peak_k(size)):.0f} MPa√m."
        )
        mostly_growth = np.any(found.first_crack.value < found.life.value / 2)
        yield Caution("no toughness", text, bool(mostly_growth))


def _of_part(found: "Assessment") -> Iterator[Caution]:
    part, (_, site, stresses) = found.part, found.crack
    if part.roughness is None and not part.welded:
        yield Caution("polished", "The surface is taken as polished. Give roughness for any other finish.")
    if part.shape is None and np.any(stresses.gradient_share > 0):
        text = (
            "With no shape, the part gains from its stress gradient as a 10 mm specimen does. A larger one "
            "is weaker."
        )
        yield Caution("size", text, True)
    if np.any((stresses.kt > 1) & np.isinf(site.radius)):
        text = (
            "Without root_radius the whole Kt acts at every depth, which is very cautious for a sharp notch."
        )
        yield Caution("no radius", text)
    if (
        part.kt_shear is None
        and part.loading != "torsion"
        and np.any(stresses.peak_shear * (stresses.kt - 1))
    ):
        yield Caution(
            "kt in shear", "Without kt_shear, the shear takes the normal stress's Kt, which is cautious."
        )
    if part.shape == "plate_hole" and (part.loading == "bending" or np.any(part.bending_share)):
        yield Caution(
            "bent hole", "A hole's bending stress is taken as uniform across the plate, which is cautious."
        )
    if part.residual_depth is None and np.any(site.residual < 0):
        text = (
            f"The compressive layer is taken to be {engineering('a0', PEENED_DEPTH)} deep, as after shot "
            "peening. The lower bound gives it no credit until you give residual_depth."
        )
        yield Caution("layer", text, True)
    if part.welded:
        text = (
            f"The weld toe has a crack of at least {engineering('a0', TOE_FLAW)}, which never closes. Its "
            "root and any misalignment are not assessed, and a design code's curve comes before this "
            "estimate."
        )
        yield Caution("weld", text)
        if np.all(stresses.kt == 1):
            text = (
                "Without kt the weld is taken as ground flush. A toe has a Kt of about 1.5 to 4, and a "
                "shorter life."
            )
            yield Caution("flush weld", text, True)
    if part.has_defect and not part.welded and np.any(stresses.opening[1] > 0):
        text = (
            "Under a tensile mean stress, pores in a printed steel broke at loads that this prediction calls "
            "safe. Trust the lower bound, which holds for those tests."
        )
        yield Caution("defect with a mean", text, bool(np.any(found.verdict == "doubtful")))
    if found.load.reversals is None and found.load.counts.size > 1:
        yield Caution(
            "order", "A spectrum has no order, so each cycle is placed where it does the most harm."
        )
    borrowed = {
        "roughness (the FKM guideline)": np.any(site.roughness > 1e-6),
        "size (Siebel and Stieler)": np.any((site.size_share < 1) & (stresses.gradient_share > 0)),
        "a buried defect (Murakami)": np.any(site.distance),
        "residual stress (a weight function)": np.any(site.residual),
        "a weld (the IIW and BS 7910)": part.welded,
    }
    if used := [rule for rule, is_used in borrowed.items() if is_used]:
        yield Caution("borrowed", f"No test of ours checks the rules borrowed for {'; '.join(used)}.")


def _of_steel(found: "Assessment") -> Iterator[Caution]:
    card, steel, curve = found.card, found.crack.steel, found.curve
    for key in ("tensile_strength", "yield_strength"):
        if key in found.missing:
            text = (
                f"The card has no {key}, so a rough {np.max(card[key]):.0f} MPa is assumed. Give the real "
                "one."
            )
            yield Caution("rough strength", text, True)
    if np.any(steel.strength > _HARDEST) and not curve:
        text = (
            f"Above a tensile strength of {_HARDEST:,} MPa inclusions often set the life, and no such steel "
            "is behind the lower bound. Give the largest inclusion as sqrt_area, or fit your own tests."
        )
        yield Caution("hard steel", text, True)
    if "mcevily_coefficient" in found.estimated and any(key in card for key in _OTHER_LAWS):
        text = "The crack grows by McEvily's law, which is matched to the card's own law at one rate only."
        yield Caution("other law", text)
    if curve and curve.loading != found.part.loading:
        yield Caution(
            "other load",
            f"The card's S–N tests were {_TESTED[curve.loading]}, and are converted to this load.",
        )
    if (
        curve
        and curve.has_line
        and np.any(found.first_crack.value * found.load.counts.sum() < curve.line(curve.highest) / 2)
    ):
        yield Caution(
            "beyond the fit",
            "The life is shorter than those of the card's S–N tests, so it is an extrapolation.",
        )
    if curve and (stored := card.get("stress_life_fit_warnings")):
        yield Caution("fit", f"When this card was fitted: {stored}")


_TESTED = {"axial": "axial", "bending": "in bending", "torsion": "in torsion"}
