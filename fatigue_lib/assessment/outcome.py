"""What a stage of a life gives."""

from enum import StrEnum
from typing import Any, NamedTuple

from fatigue_lib.quantities import Array, Values

__all__: list[str] = []


class End(StrEnum):
    """What ends a life. The first five are also the causes that `mechanics` gives."""

    FINAL_SIZE = "a_final"
    FRACTURE = "fracture"
    YIELD = "net-section yield"
    ARREST = "arrest"
    EDGE = "edge of the formula's range"
    FIRST_CRACK = "first crack"
    OVERLOAD = "tensile strength"
    SMOOTH = "smooth material"  # it fails, at a life that the model does not give
    TOO_LARGE = "a0 above a_final"


class Outcome(NamedTuple):
    life: Values  # in the load's unit
    size: Values  # of the crack at the end, in m; NaN where the model has none
    ended_by: Any  # an End, or an array of them


class Estimate(NamedTuple):
    """A prediction, and the value that like tests should exceed; that is NaN where the error is untested."""

    value: Values
    lower: Values
    scatter: Array | None = None  # the 5 % and 95 % points, if the card states a scatter
