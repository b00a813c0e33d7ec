"""The sentences of the part's answer."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from fatigue_lib.assessment.outcome import End
from fatigue_lib.assessment.part import Assessment
from fatigue_lib.assessment.propagation import COLLAPSE
from fatigue_lib.assessment.site import PEENED_DEPTH
from fatigue_lib.display import engineering, shown
from fatigue_lib.errors import InputError
from fatigue_lib.studies.answer import worded
from fatigue_lib.studies.parameters import Case

__all__: list[str] = []

_SHAPES = {
    None: "A part",
    "plate": "A plate {width} wide",
    "plate_hole": "A plate {width} wide with a hole",
    "round": "A round bar of {diameter}",
}
_FEATURES = {
    "kt_shear": "Kt = {} in shear",
    "root_radius": "a root radius of {}",
    "notch_depth": "a notch {} deep",
    "roughness": "Rz = {}",
    "a0": "a crack {} deep",
    "sqrt_area": "a defect of √area = {}",
    "defect_distance": "its centre {} below the surface",
    "residual_stress": "a residual stress of {}",
    "residual_depth": "its layer {} deep",
}
_STRESSES = {"axial": "an axial stress", "bending": "a bending stress", "torsion": "a shear in torsion"}
_ENDS = {
    COLLAPSE: "when the section that is left collapses",
    End.FRACTURE: "when the crack breaks the part",
    End.FINAL_SIZE: "the depth at which the calculation stops (a_final)",
    End.EDGE: "when it has crossed most of the section",
}


def load_case(found: Assessment, case: Case, history: str) -> str:
    part, load = found.part, found.load
    words = {name: engineering(name, value) for name, value in case.items() if isinstance(value, float)}
    features = ["an as-welded toe"] if part.welded else []
    if "kt" in case or part.shape == "plate_hole":
        features.append(f"Kt = {part.concentrations[0]:.3g}")
    features += [text.format(words[name]) for name, text in _FEATURES.items() if case.get(name)]
    body = _SHAPES[part.shape].format(**words) + (f" ({', '.join(features)})" if features else "")
    stress = _STRESSES[part.loading]
    if part.bending_share:
        stress = f"a stress that is {100 * part.bending_share:.3g} % bending"
    if part.is_plate and part.bent_share:
        stress += " (in its own plane, across its width)"
    loads = []
    if history:
        loads.append(f"{stress} in {history}")
    elif load.peak or load.trough:
        loads.append(f"{stress} of {_cycle((load.peak + load.trough) / 2, load.stress_amplitude)}")
    if load.shear_amplitude or load.mean_shear:
        loads.append(f"a shear stress of {_cycle(load.mean_shear, load.shear_amplitude)}")
    return f"{body} under {' and '.join(loads) or 'no load'}."


def _cycle(mean: float, amplitude: float) -> str:
    if not amplitude:
        return f"{shown(mean)} MPa, steady"
    return f"{shown(mean)} ± {shown(amplitude)} MPa" if mean else f"±{shown(amplitude)} MPa"


def notes(found: Assessment, has_factors: bool) -> Iterator[str]:
    """Without `has_factors`, leave out the sentences that quote a safety factor on the stress."""
    if has_factors and found.required_life < np.inf:
        yield f"{_verdict(found)} The safety factor is on the load, for that life."
    else:
        yield _verdict(found)
    if found.weakest and found.part.bent_share:
        yield (
            "The far side of the bent section, whose stress has the other sign, is the weaker, and is judged."
        )
    if 0 < found.life.value < np.inf:
        last, first = worded(1e3 * found.final_size, "mm"), engineering("a0", found.crack_size)
        before = "; a first crack is one of" if found.crack_size < found.final_size else ", before one of"
        yield f"The life ends at a crack {last} deep, {_ENDS[found.ended_by]}{before} {first}."
    static = found.near.static_stress / found.near.steel.strength
    if has_factors and static and static * found.safety_factor.value > 0.95:
        yield "The safety factor is against collapse at the tensile strength, not against fatigue or yield."
    if found.part.residual_stress and has_factors:
        free = _changed(found, residual_stress=None, residual_depth=None)
        life, factor = worded(free.life_to(np.inf), found.load.unit), worded(_factor(free), down=True)
        yield f"Without the residual stress the life would be {life}, and the safety factor {factor}."
    if found.life.lower < found.required_life and found.life.value > 0 and has_factors:
        yield from _advice(found)
    yield from _basis(found)


def _basis(found: Assessment) -> Iterator[str]:
    """Say what the life and its lower bound rest on."""
    nucleation, growth = (f"{100 * (factor - 1):.0f} %" for factor in found.overload)
    if curve := found.curve:
        tested = [f"{curve.loading} at R = {shown(curve.stress_ratio)}"]
        if curve.has_limit:
            tested.append(f"a limit of {worded(curve.limit, 'MPa')}")
        if curve.has_line:
            tested.append(f"a slope of {worded(curve.slope)} up to {worded(curve.highest, 'MPa')}")
        yield f"A crack starts by the card's S–N tests ({', '.join(tested)}), or beyond them by estimate."
        raised = f" at {nucleation} more load" if found.overload.nucleation > 1.005 else ""
        text = f"The lower bound takes the design curve of the card's S–N tests{raised}"
        yield f"{text}, and grows a crack at {growth} more load."
        if found.near.stresses.kt == 1 and not found.near.site.defect:
            yield "Those tests end at fracture, so they cannot tell an earlier first crack."
    else:
        yield (
            f"For the lower bound the load is raised, by {nucleation} to start a crack and {growth} to grow "
            "it. We chose both so that over 90 % of each of nine sets of tests outlast the bound; it is no "
            "code's safety factor."
        )


def _verdict(found: Assessment) -> str:
    required = float(found.required_life)
    demand = "for ever" if np.isinf(required) else f"the required {shown(required)} {found.load.unit}"
    if found.verdict == "accept":
        return f"Even by its lower bound, the part lasts {demand}."
    if found.verdict == "reject":
        return f"The part is not predicted to last {demand}."
    doubt = "but not by its lower bound" if found.life.lower < required else "if it is tough enough"
    return f"The part is predicted to last {demand}, {doubt}."


def _advice(found: Assessment) -> Iterator[str]:
    """Name the change of the part that gains most, and the test that bears on the bound."""
    value, lower, _ = found.safety_factor
    factors = {}
    for words, changes in _changes(found):
        with suppress(InputError):  # the part may have no room for the change
            factors[words] = _factor(_changed(found, **changes))
    if max(factors.values(), default=0) > 1.02 * value:
        best = max(factors, key=lambda words: factors[words])
        gained = worded(factors[best], down=True)
        helps = f"helps most of the {len(factors)} changes tried" if len(factors) > 1 else "would help"
        yield f"{best[0].upper()}{best[1:]} {helps}: the safety factor would be {gained}."
    if (found.part.residual_stress or 0) < 0 and found.part.residual_depth is None:
        yield "The layer's depth bears on the bound, so that is the measurement to make."
    elif found.curve:
        return
    elif value > 1.05 * found.overload.nucleation * lower:
        if np.isinf(found.required_life):
            yield "A crack's threshold decides, so that is what to measure (the card's effective_threshold)."
        elif "mcevily_coefficient" not in found.card:
            yield "Growth, before the first crack too, widens the bound, so it pays to test growth rates."
    elif value > 1.01 * lower:
        yield "The start of a crack decides the bound, so the test to make is an S–N series."


def _changes(found: Assessment) -> Iterator[tuple[str, dict[str, Any]]]:
    part = found.part
    if part.roughness:
        yield "polishing", {"roughness": None}
    if part.kt and part.root_radius and part.kt_shear is None and part.shape != "plate_hole":
        kt, radius = 1 + (part.kt - 1) / np.sqrt(2), 2 * part.root_radius
        yield f"twice the root radius (Kt = {kt:.3g})", {"kt": kt, "root_radius": radius}
    if part.has_defect:
        name = "a0" if part.a0 else "sqrt_area"
        yield "halving the defect", {name: getattr(part, name) / 2}
    if not (part.residual_stress or part.welded or part.has_defect):
        stress = -float(found.near.steel.yield_strength) / 2
        words = f"peening to {stress:.0f} MPa over {engineering('a0', PEENED_DEPTH)}"
        yield words, {"residual_stress": stress, "residual_depth": PEENED_DEPTH}


def _changed(found: Assessment, **changes: Any) -> Assessment:
    return replace(found, part=replace(found.part, **changes))


def _factor(found: Assessment) -> float:
    return float(found.strength(found.required_life))
