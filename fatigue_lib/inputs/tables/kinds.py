"""The kinds of table and their columns, as data/tables.toml lists them, and what each column may hold."""

import tomllib
from dataclasses import replace
from itertools import chain, product
from math import inf
from typing import NamedTuple

from fatigue_lib.data import FOLDER
from fatigue_lib.inputs.cards import ALL_KEYS, NUMBER_KEYS
from fatigue_lib.quantities import QUANTITIES, Quantity

__all__: list[str] = []

_LISTED = tomllib.loads((FOLDER / "tables.toml").read_text("utf-8"))
_LOAD_UNITS = {"stress": "MPa", "force": "N", "moment": "N·m", "torque": "N·m", "strain": "m/m", "signal": ""}


class Kind(NamedTuple):
    required: tuple[tuple[str, ...], ...]  # one column of each group; the first is what the others become
    results: tuple[str, ...]  # the columns of the tidy table
    columns: dict[str, list[str]]  # every column that can be read, and its other names
    stress: str  # the result that stresses and forces become
    series: tuple[str, ...]  # the columns that may stand side by side, for each specimen
    blanks: dict[str, float]  # the columns whose cells may be empty, and what that means


def _cycle(quantity: str) -> tuple[str, ...]:
    amplitude = "force" if quantity == "force" else f"{quantity}_amplitude"
    return amplitude, f"{quantity}_range", f"max_{quantity}", f"min_{quantity}", f"mean_{quantity}"


# By kind and quantity, the columns of a varying load. A signal is in any other unit, or in none.
LOADS: dict[str, dict[str, tuple[str, ...]]] = {
    "history": {quantity: (quantity,) for quantity in _LOAD_UNITS},
    "spectrum": {quantity: _cycle(quantity) for quantity in _LOAD_UNITS},
}
FORCES = dict(zip(_cycle("force")[1:], _cycle("stress")[1:], strict=True))
MEANS = {f"{end}_{quantity}" for end in ("min", "mean") for quantity in _LOAD_UNITS}  # each sets the mean
ANY_STRESS = _LISTED["groups"]["any_stress"]  # the other columns that give a cycle its size
AREAS = ("area_xy", "area_xz", "area_yz")  # a pore's projections
TALLIES = ("tested", "failure_count", "runout_count")  # the specimens at one level of a staircase


def _spelt_out(text: str) -> list[str]:
    """Return the names that an entry of the list stands for.

    >>> _spelt_out("p|f max!, @load")
    ['p max!', 'f max!', 'load', 'f!', 'p!']
    """
    names = []
    for entry in filter(None, map(str.strip, text.split(","))):
        if entry.startswith("@"):
            names += _spelt_out(_LISTED["names"][entry.removeprefix("@")])
        else:
            mark = "!" if entry.endswith("!") else ""
            choices = [word.split("|") for word in entry.removesuffix("!").split()]
            names += [" ".join(words) + mark for words in product(*choices)]
    return names


def _members(columns: list[str]) -> tuple[str, ...]:
    return tuple(chain(*(_LISTED["groups"].get(column.removeprefix("@"), [column]) for column in columns)))


def _kind(name: str) -> Kind:
    listed = _LISTED["kinds"][name]
    keys = ALL_KEYS if name == "materials" else ()
    columns = dict.fromkeys(chain(keys, *LOADS.get(name, {}).values()), "")
    columns |= {column: f"@{column}" for column in _members(listed.get("shared", []))} | listed["columns"]
    return Kind(
        tuple(map(_members, listed.get("required", []))),
        tuple(listed.get("results", keys)),
        {column: _spelt_out(text) for column, text in columns.items()},
        listed.get("stress", ""),
        tuple(listed.get("series", [])),
        {column: blank for key, blank in listed.get("blanks", {}).items() for column in _members([key])},
    )


KINDS = {name: _kind(name) for name in _LISTED["kinds"]}
LABELS = ("id", "specimen", "series")

_QUANTITIES = {
    column: Quantity(name, unit, -inf, inf, "()")
    for name, unit in _LOAD_UNITS.items()
    for column in (name, *_cycle(name))
}
_QUANTITIES |= QUANTITIES | {column: Quantity(*entry) for column, entry in _LISTED["quantities"].items()}
_QUANTITIES |= {column: _QUANTITIES[like] for column, like in (NUMBER_KEYS | _LISTED["like"]).items()}


def quantity_of(column: str) -> Quantity | None:
    """Return the quantity that a column holds, or None for text."""
    return _QUANTITIES.get(column)


def allowed(column: str, kind: str) -> Quantity:
    """Return what a column may hold. A varying load may be of any size, and wholly compressive."""
    quantity = _QUANTITIES[column]
    if kind not in LOADS or column == "count":
        return quantity
    if column == "stress_ratio":
        return replace(quantity, high=inf, ends="[]")
    if column.endswith(("_range", "_amplitude")):
        return replace(quantity, low=0, high=inf, ends="[)")
    return replace(quantity, low=-inf, high=inf, ends="()")


def unit_of(column: str) -> str:
    """Return a column's library unit; "" for a pure number or text."""
    return _QUANTITIES[column].unit if column in _QUANTITIES else ""
