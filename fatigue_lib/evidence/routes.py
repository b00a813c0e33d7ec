"""A route is a model with the kind of input that it had. Each has a row in the shipped table of bounds."""

import csv
from enum import StrEnum
from functools import cache
from typing import NamedTuple

from fatigue_lib import data
from fatigue_lib.display import counted

__all__: list[str] = []


class Origin(StrEnum):
    """Where a model's constants came from."""

    DATA_SHEET = "from a data sheet"
    HARDNESS = "from hardness"
    MEASURED_LIMIT = "from a measured limit"
    CYCLIC_CONSTANTS = "from cyclic constants"
    ANOTHER_HEAT = "from another heat's constants"
    TWO_LIMITS = "fitted to two limits"
    AXIAL_TESTS = "fitted to axial tests"
    THIS_RATIO = "fitted at this R"
    ANOTHER_RATIO = "fitted at another R"


class Route(NamedTuple):
    model: str
    case: str = ""  # the kind of load, or of result
    origin: Origin | None = None

    @property
    def name(self) -> str:
        """The text in the tables' column `route`."""
        return ", ".join(part for part in (self.case, self.origin) if part)


class Row(NamedTuple):
    stress: float
    life: float
    tests: str  # what the factors were measured in, such as "41 tests of 2 steels"


LOADINGS = {
    "axial": "axial",
    "bending": "bending",
    "torsion_tube": "tube torsion",
    "torsion_solid": "solid torsion",
}
ESTIMATED_LIMIT = Route("Khazhinsky", "axial", Origin.DATA_SHEET)
MEASURED_LIMIT = Route("measured limit", "another heat of like hardness")
AUSTENITIC_TORSION = Route("Khazhinsky", "torsion, austenitic")
DEFECT_LIMIT = Route("McEvily", "defect limit")
DEFECT_LIFE = Route("McEvily", "defect life")
DEFECT_WITH_MEAN = Route("McEvily", "defect life, mean stress")
NOTCHED = Route("Vergani", "notched", Origin.DATA_SHEET)
# The growth laws that take no constant from a fit.
FIXED_LAWS = {
    "bs7910": Route("BS 7910", "mean curve"),
    "bs7910_upper": Route("BS 7910", "upper curve"),
    "mcevily": Route("McEvily", "long crack"),
}


def row_of(route: Route) -> Row:
    return _rows()[route.model, route.name]


@cache
def _rows() -> dict[tuple[str, str], Row]:
    return {
        (row["model"], row["route"]): Row(float(row["stress"]), float(row["life"]), _tests(row))
        for row in csv.DictReader(data.lines("measured/bounds"))
    }


def _tests(row: dict[str, str]) -> str:
    points, on_curves, steels = int(row["own_points"]), int(row["on_curves"]), int(row["own_steels"])
    kinds = []
    if points > on_curves:
        kinds.append(counted(points - on_curves, "test"))
    if on_curves:
        kinds.append(f"{on_curves:,} points on published curves")
    words = f"{' and '.join(kinds)} of {counted(steels, 'steel')}"
    return f"{words} and on a similar case that has more steels" if row["pooled_with"] else words
