"""What a user should know beside the life of a part."""

from collections.abc import Iterator

import numpy as np

from fatigue_lib.assessment.cautions import Caution, of_card
from fatigue_lib.assessment.part_life import BRITTLE, PartLife
from fatigue_lib.assessment.site import PEENED_DEPTH, TOE_FLAW
from fatigue_lib.assessment.steel import STEEL_KEYS
from fatigue_lib.display import engineering

__all__: list[str] = []

_HARDEST = 1200  # MPa; above this the tabulated curves part from the estimates
_TOUGHEST = 300  # MPa·√m; hardly a steel bears more
_OTHER_LAWS = ("paris_coefficient", "forman_coefficient", "walker_coefficient")
_PLASTIC_SHEAR = 4 / 3 / np.sqrt(3)  # over σY: the nominal shear of a round bar's fully plastic torque


def cautions_of(found: PartLife) -> Iterator[Caution]:
    yield from _of_strength(found)
    yield from _of_fracture(found)
    yield from _of_notch(found)
    yield from _of_surface(found)
    yield from _of_steel(found)
    yield from of_card(found.card, STEEL_KEYS)


def _of_strength(found: PartLife) -> Iterator[Caution]:
    steel, site, stresses = found.near
    uniform = stresses.reference(site.section, 0.0, stresses.peak_normal, 0.0)
    plastic = np.hypot(uniform, stresses.peak_shear / _PLASTIC_SHEAR) / steel.yield_strength
    elastic = np.hypot(stresses.peak_normal, np.sqrt(3) * stresses.peak_shear) / steel.yield_strength
    if np.any(found.final_size == 0):
        stress, strength = np.max(found.near.static_stress), np.min(steel.strength)
        text = f"The section collapses in the first cycle: its load is worth a uniform {stress:.0f} MPa, and"
        yield Caution("critical", f"{text} the tensile strength is {strength:.0f} MPa.", True)
    elif np.any(found.final_size <= site.defect):
        yield Caution("critical", "The defect is deep enough to break the part in the first cycle.", True)
    elif np.any(np.maximum(elastic, plastic) > 1):
        where = "the whole section" if np.any(plastic > 1) else "the surface of the section"
        text = f"The peak load yields {where}, so the part will deform. The verdict is on breaking alone; the"
        factor = 1 / np.max(np.maximum(elastic, plastic))
        yield Caution("yield", f"{text} factor against first yield is {np.floor(100 * factor) / 100}.", True)


def _of_fracture(found: PartLife) -> Iterator[Caution]:
    if "fracture_toughness" in found.card:
        return
    size, defect = found.final_size, found.near.site.defect
    text = "Fracture is unchecked, as the card has no fracture_toughness."
    if (now := np.max(found.unchecked_k)) >= BRITTLE:
        text += f" The defect bears {now:.0f} MPa√m at once, which may break it, so the part is not accepted."
        yield Caution("no toughness", text, True)
    elif np.any(np.isfinite(found.life.lower) & (size > defect)):
        last = np.choose(found.weakest, [chain.crack.peak_k(size) for chain in found.chains])
        borne = f"{np.max(last):.0f}" if np.max(last) < _TOUGHEST else f"over {_TOUGHEST}"
        text += f" By the end of the life the crack would have to bear {borne} MPa√m."
        yield Caution("no toughness", text, bool(np.any(found.first_crack.value < found.life.value / 2)))


def _of_notch(found: PartLife) -> Iterator[Caution]:
    part, site, stresses = found.part, found.near.site, found.near.stresses
    if part.shape is None and np.any(stresses.gradient_share > 0):
        text = "With no shape, the stress gradient helps as in a 10 mm specimen. A larger part is weaker."
        yield Caution("size", text, True)
    if np.any((stresses.kt > 1) & np.isinf(site.radius)):
        text = "Without root_radius the whole Kt acts at every depth, which is very cautious if it is sharp."
        yield Caution("no radius", text)
    has_shear_at_notch = np.any((stresses.peak_shear > 0) & (stresses.kt > 1))
    if has_shear_at_notch and part.kt_shear is None and part.loading != "torsion":
        yield Caution("kt in shear", "Without kt_shear, the shear takes the normal Kt, which is cautious.")
    if part.kt is None and part.kt_shear is not None and np.any(stresses.peak_normal):
        text = f"Without kt, the normal stress takes {np.max(stresses.kt_normal):.3g}, from kt_shear."
        yield Caution("kt from shear", text, True)
    if part.shape == "plate_hole" and np.any((stresses.kt < 2) & (part.depth >= part.radius)):
        yield Caution("low kt", "A round hole has a Kt of 2 to 3 on the net section. Check kt.", True)
    if part.shape == "plate_hole" and np.any(part.bent_share):
        text = "The edge's bending stress is taken to act at the hole, which is cautious."
        yield Caution("bent hole", text)
    if part.thickness is not None and np.any(part.bent_share * (part.thickness < part.width)):
        text = "The plate is bent about its stiff axis. If it bends the easy way, swap width and thickness."
        yield Caution("stiff axis", text, True)
    if found.load.reversals is None and found.load.counts.size > 1:
        yield Caution("order", "A spectrum has no order, so each cycle is put where it does the most harm.")


def _of_surface(found: PartLife) -> Iterator[Caution]:
    part, site, stresses = found.part, found.near.site, found.near.stresses
    if part.roughness is None and not part.welded:
        yield Caution("polished", "The surface is taken as polished. Give roughness for any other finish.")
    if part.residual_stress is not None and np.any(site.residual != part.residual_stress):
        yield Caution("residual", "The residual stress is cut to the yield strength.")
    if part.residual_depth is None and np.any(site.residual < 0):
        text = f"The compressive layer is taken to be {engineering('a0', PEENED_DEPTH)} deep, as after shot"
        yield Caution("layer", f"{text} peening. The bound gives it no credit without residual_depth.", True)
    if part.welded:
        text = (
            f"The weld toe has a crack of at least {engineering('a0', TOE_FLAW)}, which never closes. Its Kt "
            "must be that of this thickness. The weld's root and any misalignment are not assessed, and a "
            "design code's curve comes before this estimate."
        )
        yield Caution("weld", text)
    if part.welded and np.all(stresses.kt == 1):
        text = "Without kt the weld is taken as ground flush. A toe has a Kt of about 2 to 4."
        yield Caution("flush weld", text, True)
    if part.has_defect and not part.welded and np.any(stresses.opening[1] > 0):
        text = "Under a tensile mean, pores have broken at loads predicted to be safe. Trust the lower bound."
        yield Caution("defect with a mean", text, bool(np.any(found.verdict == "doubtful")))
    borrowed = {
        "roughness (the FKM guideline)": np.any(site.roughness > 1e-6),
        "size (Siebel and Stieler)": np.any((site.size_share < 1) & (stresses.gradient_share > 0)),
        "a buried defect (Murakami)": np.any(site.distance),
        "residual stress (a weight function)": np.any(site.residual),
        "a weld (the IIW and BS 7910)": part.welded,
    }
    if used := [rule for rule, is_used in borrowed.items() if is_used]:
        yield Caution("borrowed", f"No test of ours checks the rules borrowed for {'; '.join(used)}.")


def _of_steel(found: PartLife) -> Iterator[Caution]:
    card, steel, curve = found.card, found.near.steel, found.curve
    for key in ("tensile_strength", "yield_strength"):
        if key in found.missing:
            assumed = np.max(card[key])
            text = f"The card has no {key}, so a rough {assumed:.0f} MPa is assumed. Give the real one."
            yield Caution("rough strength", text, True)
    if "mcevily_coefficient" not in card and any(key in card for key in _OTHER_LAWS):
        text = "The crack grows by McEvily's law, which is matched to the card's own law at one rate only."
        yield Caution("other law", text)
    if not curve:
        if np.any(steel.limit < 0.99 * card.get("axial_fatigue_limit", 0)):
            lowered = np.min(steel.limit)
            text = f"The card's fatigue limit lies above its curve, and is cut to {lowered:.0f} MPa."
            yield Caution("high limit", text, True)
        if np.any(steel.strength > _HARDEST):
            text = (
                f"Above a tensile strength of {_HARDEST:,} MPa inclusions often set the life, and no such "
                "steel is behind the lower bound. Give the largest inclusion as sqrt_area, or fit your own "
                "tests."
            )
            yield Caution("hard steel", text, True)
        return
    if curve.loading != found.part.loading:
        yield Caution("other load", f"The card's {curve.loading} S–N tests are converted to this load.")
    cycles = found.first_crack.value * found.load.counts.sum()
    if curve.has_line and np.any(cycles < curve.line(curve.highest) / 2):
        yield Caution("beyond the fit", "The life is an extrapolation, shorter than the card's S–N tests.")
    if stored := card.get("stress_life_fit_warnings"):
        yield Caution("fit", f"When this card was fitted: {stored}")
