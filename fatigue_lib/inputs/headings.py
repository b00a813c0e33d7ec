"""Recognise a table's heading row: which cell is which column, and in what unit."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.cards import NUMBER_KEYS
from fatigue_lib.inputs.kinds import HEADINGS, KINDS, LABELS, WORDS, squeezed
from fatigue_lib.inputs.units import factor, tidy
from fatigue_lib.quantities import QUANTITIES

__all__: list[str] = []

_BRACKETED = re.compile(r"(.+?)\s*(?:\[(.*)\]|\((.*)\)|,(.+))")
_SEPARATOR = re.compile(r"\s+in\s+|\s*/\s*|[\s_]+|(?=%)")


class Heading(NamedTuple):
    position: int
    text: str
    unit: str


def quantity_of(column: str) -> str | None:
    """Return the quantity that a column holds, or None for text."""
    name = "cycles" if column == "cycle" else NUMBER_KEYS.get(column, column)
    return name if name in QUANTITIES else None


def is_unit(text: str, column: str) -> bool:
    quantity = quantity_of(column)
    try:
        return quantity is not None and factor(text, QUANTITIES[quantity].unit) > 0
    except InputError:
        return False


def _name_and_unit(text: str) -> tuple[str, str]:
    """Split "a [mm]", "a (mm)" or "a, mm"; any other heading gives two empty strings."""
    marked = _BRACKETED.fullmatch(text)
    return (marked[1], (marked[2] or marked[3] or marked[4] or "").strip()) if marked else ("", "")


def _read(text: str, names: Mapping[str, str]) -> tuple[str, str] | None:
    """Return the column and unit that one heading names."""
    name, unit = _name_and_unit(text)
    if name and (column := names.get(squeezed(name))):
        if unit and squeezed(text) in names:
            return (column, unit) if is_unit(unit, column) else (names[squeezed(text)], "")  # "sqrt(area)"
        return column, unit
    if "%" not in text and (column := names.get(squeezed(text))):
        return column, ""
    for split in reversed(list(_SEPARATOR.finditer(text))):
        column, rest = names.get(squeezed(text[: split.start()])), text[split.end() :].strip("[]")
        rest = rest[1:-1] if rest.startswith("(") and rest.endswith(")") else rest
        if column and rest and is_unit(rest, column):
            return column, rest
    # A name with its symbol, as in "Crack length a [mm]".
    if words := re.fullmatch(r"(.+)[\s,]+(\S+)", name):
        column = names.get(squeezed(words[1]))
        if column and column == names.get(squeezed(words[2])):
            return column, unit
    return None


def match(cells: Sequence[Any], kind: str, chosen: Mapping[str, str]) -> dict[str, list[Heading]]:
    """Return the cells of a row that name each column. `chosen` maps a column to the user's heading."""
    names = {name: column for name, column in HEADINGS[kind].items() if column not in chosen}
    own = {squeezed(heading): column for column, heading in chosen.items()}
    found: dict[str, list[Heading]] = {}
    for position, cell in enumerate(cells):
        text = " ".join(tidy(cell).lstrip("#%").split()) if isinstance(cell, str) else ""
        if not re.search(r"[^\W\d_]{2}|^[^\W\d]|^2[nN]|^[√∆]", text) or len(text) > 120:
            continue
        hit = _read(text, own) or _read(text, names)
        if hit and not hit[1] and squeezed(text) in own:
            _, unit = _name_and_unit(text)
            hit = hit[0], unit if is_unit(unit, hit[0]) else ""
        if hit:
            found.setdefault(hit[0], []).append(Heading(position, text, hit[1]))
    return found


def score(found: Mapping[str, object], kind: str) -> tuple[int, int]:
    """Rank a candidate heading row: required columns first, then all."""
    return sum(any(column in found for column in group) for group in KINDS[kind].required), len(found)


def settle(
    cells: Sequence[Any], kind: str, chosen: Mapping[str, str]
) -> tuple[dict[str, Heading], list[str]]:
    """Return each column's one heading and the headings left unused, or say what is wrong with the row."""
    found = match(cells, kind, chosen)
    shown = ", ".join(repr(str(cell).strip()[:40]) for cell in cells[:12] if str(cell).strip())
    for column, heading in chosen.items():
        if column not in found:
            raise InputError(f"no column is headed {heading!r}; the headings are {shown}")
    for group in KINDS[kind].required:
        if not any(column in found for column in group):
            raise InputError(
                f"no {' or '.join(group)} column among {shown}; name it with --column {group[0]} HEADING"
            )
    headings = {}
    for column, candidates in found.items():
        if column in LABELS:  # a second label cannot change a number
            candidates = [one for one in candidates if squeezed(one.text) == column][:1] or candidates[:1]
        if len(candidates) > 1:
            both = " and ".join(repr(one.text) for one in candidates)
            raise InputError(f"{both} could each be {column}; choose with --column {column} HEADING")
        headings[column] = candidates[0]
    used = {heading.position for heading in headings.values()}
    unused = [
        str(cell).strip() for position, cell in enumerate(cells) if position not in used and str(cell).strip()
    ]
    _refuse_near_misses(unused, [column for column in KINDS[kind].columns if column not in headings], kind)
    return headings, unused


def _refuse_near_misses(unused: list[str], absent: list[str], kind: str) -> None:
    """A misspelt optional column must not pass as an extra one: its values would be dropped in silence."""
    wanted = {
        squeezed(column): column
        for column in absent
        if quantity_of(column) or column in WORDS or kind == "materials"
    }
    for text in unused:
        name = squeezed(re.split(r"[\[(,]", text)[0])
        near = get_close_matches(name, wanted, n=1, cutoff=0.85) or [
            key for key in wanted if len(key) > 9 and name.startswith(key)
        ]
        if near:
            column = wanted[near[0]]
            raise InputError(
                f"unknown column {text!r}; did you mean {column!r}? Rename it, or use --column {column} "
                "HEADING"
            )
