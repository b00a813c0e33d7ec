"""The sentences of the part's answer."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fatigue_lib.assessment.outcome import End
from fatigue_lib.assessment.part import COLLAPSE, Assessment, Part
from fatigue_lib.assessment.site import PEENED_DEPTH
from fatigue_lib.display import engineering, shown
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
_STRESSES = {
    "axial": "an axial stress",
    "bending": "a bending stress",
    "torsion": "a shear stress in torsion",
}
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


def notes(found: Assessment) -> Iterator[str]:
    yield _verdict(found)
    if 0 < found.life.value < np.inf:
        last = (
            f"The life ends at a crack {worded(1e3 * found.final_size, 'mm')} deep, {_ENDS[found.ended_by]}"
        )
        yield f"{last}; a first crack is one of {engineering('a0', found.crack_size)}."
    if found.part.residual_stress:
        free = _changed(found, residual_stress=None, residual_depth=None)
        life, factor = worded(free.life_to(np.inf), found.load.unit), worded(_factor(free), down=True)
        yield f"Without the residual stress the life would be {life}, and the safety factor {factor}."
    if found.verdict != "accept" and found.life.value > 0:
        yield from _advice(found)
    nucleation, growth = (f"{100 * (factor - 1):.0f} %" for factor in found.overload)
    if found.curve:
        raised = f" at {nucleation} more load" if found.overload.nucleation > 1.005 else ""
        yield (
            f"The lower bound takes the design curve of the card's S–N tests{raised}, and grows a crack at "
            f"{growth} more load."
        )
        yield "Those tests end at fracture, so a smooth part's first crack is put no earlier than that."
    else:
        yield (
            f"The lower bound takes {nucleation} more load to start a crack, and {growth} more to grow it. "
            "It held for over 90 % of each of nine sets of tests, and is no code's safety factor."
        )


def _verdict(found: Assessment) -> str:
    required = float(found.required_life)
    demand = "for ever" if np.isinf(required) else f"the required {shown(required)} {found.load.unit}"
    return {
        "accept": f"Even by its lower bound, the part lasts {demand}.",
        "doubtful": f"The part is predicted to last {demand}, but not by its lower bound.",
        "reject": f"The part is not predicted to last {demand}.",
    }[str(found.verdict)]


def _advice(found: Assessment) -> Iterator[str]:
    """Name the change of the part that gains most, and the test that bears on the bound."""
    value, lower, _ = found.safety_factor
    factors = {words: _factor(changed) for words, changed in _changes(found)}
    if factors and factors[best := max(factors, key=factors.__getitem__)] > 1.02 * value:
        gained = worded(factors[best], down=True)
        yield f"Of the simple changes, {best} helps most: the safety factor would be {gained}."
    if (found.part.residual_stress or 0) < 0 and found.part.residual_depth is None:
        yield "The layer's depth bears on the bound, so that is the measurement to make."
    elif found.curve:
        return
    elif value > 1.05 * found.overload.nucleation * lower:
        yield "The growth of a crack decides the bound, so the test to make is one of growth rates."
    elif value > 1.01 * lower:
        yield "The start of a crack decides the bound, so the test to make is an S–N series."


def _changes(found: Assessment) -> Iterator[tuple[str, Assessment]]:
    part: Part = found.part
    if part.roughness:
        yield "polishing", _changed(found, roughness=None)
    if part.kt and part.root_radius and part.kt_shear is None and part.shape != "plate_hole":
        blunter = {"kt": 1 + (part.kt - 1) / np.sqrt(2), "root_radius": min(2 * part.root_radius, 0.09)}
        yield "twice the root radius", _changed(found, **blunter)
    if part.has_defect:
        name = "a0" if part.a0 else "sqrt_area"
        yield "halving the defect", _changed(found, **{name: getattr(part, name) / 2})
    if not (part.residual_stress or part.welded or part.has_defect):
        stress = -float(found.crack.steel.yield_strength) / 2
        words = f"peening to {stress:.0f} MPa over {engineering('a0', PEENED_DEPTH)}"
        yield words, _changed(found, residual_stress=stress, residual_depth=PEENED_DEPTH)


def _changed(found: Assessment, **changes: float | None) -> Assessment:
    return replace(found, part=replace(found.part, **changes))  # type: ignore[arg-type]


def _factor(found: Assessment) -> float:
    return float(found.strength(found.required_life))
