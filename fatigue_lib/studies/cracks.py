"""The Gasiak notebook's geometries and laws by name, and the words for how a crack's life ends."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from fatigue_lib.assessment.cautions import Caution
from fatigue_lib.assessment.crack import FAILURES, Crack, PlateCrack
from fatigue_lib.assessment.outcome import End, Outcome
from fatigue_lib.display import engineering
from fatigue_lib.mechanics import CentreCrack, CompactTension, ConstantY, EdgeCrack, SurfaceCrack
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.papers.gasiak import Bar
from fatigue_lib.studies.parameters import Case

__all__: list[str] = []

OWN = "your own function"
LAW_NAMES = {
    "forman": "Forman's law",
    "paris": "Paris's law",
    "walker": "Walker's law",
    "bs7910": "the mean curve of BS 7910",
    "bs7910_upper": "the mean + 2 sd curve of BS 7910",
    "mcevily": "McEvily's long-crack law",
    "karzov": "our rate from Karzov's model",
}


class Shape(NamedTuple):
    load: str
    sizes: tuple[str, ...]  # the arguments of `build`
    words: str
    build: Any = None

    @property
    def parameters(self) -> tuple[str, ...]:
        return self.load, *self.sizes

    def described(self, case: Case) -> str:
        words = self.words.format(**{name: case.worded(name) for name in self.sizes})
        if (share := case.get("bending_share")) is not None:
            words += {0: ", in tension", 1: ", in bending"}.get(share, f", {100 * share:g} % in bending")
        return f"{words}, as welded" if "welded" in case else words


def _bar(angle: float, drop: float, width: float, height: float) -> Bar:
    return Bar(width, height, angle, moment_factor=lambda a: 1 - drop * a / height)


SHAPES = {
    "bar": Shape(
        "moment_amplitude",
        ("angle_deg", "moment_drop", "width", "height"),
        "an edge crack in a bar of {width} × {height}",
        _bar,
    ),
    "centre_crack": Shape("max_stress", ("width",), "a centre crack in a panel {width} wide", CentreCrack),
    "compact_tension": Shape(
        "max_load",
        ("width", "thickness"),
        "a C(T) specimen with W = {width} and B = {thickness}",
        CompactTension,
    ),
    "constant_y": Shape("max_stress", ("shape_factor",), "a crack with Y = {shape_factor}", ConstantY),
    "edge_crack": Shape(
        "max_stress", ("width",), "an edge crack in a plate {width} wide, in tension", EdgeCrack
    ),
    "edge_crack_bending": Shape(
        "max_stress",
        ("width",),
        "an edge crack in a beam {width} deep, in bending",
        lambda width: EdgeCrack(width, "bending"),
    ),
    "surface_crack": Shape(
        "max_stress",
        ("thickness", "width", "c0", "bending_share"),
        "a surface crack with a half-length of {c0}, in a plate {thickness} thick and {width} wide",
    ),
    OWN: Shape("max_stress", (), "a crack of your own geometry"),
}


def crack_of(case: Mapping[str, Any], own: Callable[..., Any] | None) -> Crack:
    name = case["geometry"]
    growth = case["law"], case["a0"], case.get("a_final"), case.get("threshold"), "welded" in case
    if name == "surface_crack":
        plate = SurfaceCrack(case["thickness"], case["width"])
        return PlateCrack(name, plate, *growth, c0=case["c0"], bending_share=case["bending_share"])
    return Crack(name, own or SHAPES[name].build(*(case[size] for size in SHAPES[name].sizes)), *growth)


def constant_load(case: Mapping[str, Any]) -> Load:
    """Return the load in the geometry's own unit. The bar's is an amplitude, the others' a peak."""
    unit = Load.constant(1, case["stress_ratio"])
    size = case[SHAPES[case["geometry"]].load]
    return unit.scaled(size if case["geometry"] == "bar" else size / unit.peak)


def section_of(case: Mapping[str, Any]) -> dict[str, float]:
    """Return the gross section on which a recorded force or moment acts, where the parameters give it."""
    if case["geometry"] != "surface_crack" or not {"width", "thickness"} <= set(case):
        return {}
    width, thickness = case["width"], case["thickness"]
    if case.get("bending_share") == 1:
        return {"section_modulus": width * thickness**2 / 6}
    return {} if case.get("bending_share") else {"area": width * thickness}


def _is_critical(crack: Crack, outcome: Outcome) -> bool:
    return outcome.size <= crack.a0 * (1 + 1e-9) and outcome.ended_by in FAILURES


def end_notes(crack: Crack, outcome: Outcome, runs_to_failure: bool) -> Iterator[str]:
    where = engineering("a0", outcome.size)
    if outcome.ended_by == End.ARREST:
        yield "The crack stands still, below the law's threshold."
    elif outcome.ended_by == End.FINAL_SIZE:
        yield f"The life ends at a crack of {where}."
    elif runs_to_failure and outcome.ended_by in FAILURES and not _is_critical(crack, outcome):
        yield f"The life ends by {outcome.ended_by}, at {where}."


def end_cautions(crack: Crack, outcome: Outcome, runs_to_failure: bool) -> Iterator[Caution]:
    where, cause = engineering("a0", outcome.size), outcome.ended_by
    if _is_critical(crack, outcome):
        yield Caution("critical", f"The crack is critical as it is: {cause} comes in the first cycle.", True)
    elif cause == End.EDGE:
        yield Caution("edge", f"The life is counted to {where}, the {cause}, short of failure.")
    elif cause in FAILURES and not runs_to_failure:
        text = f"The life ends by {cause} at {where}, before the final size that was asked for."
        yield Caution("early end", text, decisive=True)
