"""Tell which kind of table a file holds."""

import re
from collections.abc import Sequence

from fatigue_lib.inputs.tables.choices import holds_tests
from fatigue_lib.inputs.tables.columns import score
from fatigue_lib.inputs.tables.header import Header, find_header
from fatigue_lib.inputs.tables.headings import bare_name, words
from fatigue_lib.inputs.tables.kinds import KINDS, LOADS
from fatigue_lib.inputs.tables.pages import Page
from fatigue_lib.inputs.tables.record import FAMILIES, NONE, Options

__all__: list[str] = []

_READINGS_IN_A_LOOP = 8


def ranked(pages: Sequence[Page], kinds: Sequence[str], options: Options) -> tuple[list[Header], Header]:
    """Return the readings as those of `kinds` that fit, the best first; and the likeliest of all."""
    headers = [find_header(pages, kind, options.of(kind)) for kind in kinds]
    asked = {column for column, text in options.columns.items() if text.casefold() != NONE}
    asked |= set(options.units) - set(FAMILIES)

    def likeness(header: Header) -> tuple[float, ...]:
        required, known = score(header.found, header.kind)
        missing = len(KINDS[header.kind].required) - required
        of_flags = len(asked & set(KINDS[header.kind].columns))
        return of_flags, min(header.named, 1), required - missing / 2, known

    possible = [one for one in headers if not (one.kind in ("limits", *LOADS) and holds_tests(one))]
    fitting = [one for one in possible if one.complete]
    # A single channel makes a history whatever its heading, unless the table can be something else.
    guessed = [one for one in fitting if one.kind == "history" and not (asked or _names_its_load(one))]
    fitting = [one for one in fitting if one not in guessed]
    if all(one.kind == "stress_life" for one in fitting):
        fitting += [one for one in possible if not one.complete and _lacks_only_a_load(one)]
    fitting = fitting or guessed or [one for one in headers if one.kind == "history" and "time" in one.found]
    by_kind = {one.kind: one for one in fitting}
    if "loops" in by_kind and "strain_life" in by_kind:
        beaten = "strain_life" if _is_loops(by_kind["loops"]) else "loops"
        fewest = min(likeness(by_kind[kind])[0] for kind in ("loops", "strain_life"))
        if likeness(by_kind[beaten])[0] == fewest:
            fitting = [one for one in fitting if one.kind != beaten]
    most = max((likeness(one)[0] for one in fitting), default=0)
    fitting = [one for one in fitting if likeness(one)[0] == most]
    # A table of lives has stresses and counts too, but is no spectrum.
    fitting = [one for one in fitting if not any(_explains(other, one) for other in fitting)]
    fitting.sort(key=likeness, reverse=True)
    starts = {one.page.sheet: one.after for one in fitting[:1]}  # on one sheet, only the same table counts
    fitting = [one for one in fitting if one.after == starts.get(one.page.sheet, one.after)]
    if set(kinds) == set(LOADS) and not any("count" in one.found for one in headers):
        headers = [one for one in headers if one.kind == "history" or "stress_range" in one.found]
    return fitting, fitting[0] if fitting else max(headers, key=likeness)


def _explains(header: Header, other: Header) -> bool:
    def needed(one: Header) -> set[int]:
        required = [column for group in KINDS[one.kind].required for column in group] or list(one.found)
        return {heading.position for column in required for heading in one.found.get(column, [])}

    if header is other or (header.page.sheet, header.after) != (other.page.sheet, other.after):
        return False
    if other.kind == "materials" or (other.kind, header.kind) == ("limits", "strain_life"):
        return True
    used = {heading.position for ones in header.found.values() for heading in ones}
    if {header.kind, other.kind} == set(LOADS) and "time" in {*header.found, *other.found}:
        history, spectrum = (header, other) if header.kind == "history" else (other, header)
        return (header is history) == (needed(history) < needed(spectrum))  # a rig also counts its cycles
    if {header.kind, other.kind} == {"stress_life", "spectrum"}:
        return False
    if {header.kind, other.kind} == {"stress_life", "defects"}:
        defects = header if header.kind == "defects" else other
        return (other is defects) == _sizes_are_specimens(defects)
    if other.kind == "stress_life":
        return header.kind not in ("history", "materials")
    modest = other.kind in ("history", "spectrum") and header.kind not in ("history", "materials")
    if modest and needed(other) & used and (other.kind == "history" or needed(other) <= used):
        return True
    return header.kind != "history" and needed(other) < needed(header)


def _names_its_load(history: Header) -> bool:
    return any(ones[0].named for name, ones in history.found.items() if name != "time")


def _sizes_are_specimens(header: Header) -> bool:
    """A bare diameter or area of two millimetres or more, beside a life, is that of the specimen."""
    sizes = [header.found[name][0] for name in KINDS["defects"].required[0] if name in header.found]
    return all(
        words(bare_name(one.text)) <= {"diameter", "area"}
        and all(unit.startswith("mm") for unit in one.units)
        and not any(re.match(r"[01]?[.,]", text) for text in header.cells(one))
        for one in sizes
    )


def _lacks_only_a_load(header: Header) -> bool:
    """A list of pores need not give stresses, nor a fatigue limit its load case."""
    found = header.found
    if header.kind == "defects":
        sizes = set(KINDS["defects"].required[0]) & set(found)
        return bool(sizes - {"a0"} if "cycles" in found else sizes)
    if header.kind == "limits" and "amplitude" in found:
        return "loading" in found or bool(words(found["amplitude"][0].text) & {"limit", "strength", "se"})
    return False


def _is_loops(header: Header) -> bool:
    """Strain, stress and cycles could head either kind. Only a loop has many readings to a cycle."""
    cells = {name: header.cells(ones[0]) for name, ones in header.found.items()}
    signed = any(text[0] in "-−" for name in ("stress", "force", "strain") for text in cells.get(name, []))
    cycles = cells.get("cycle", [])
    return "cycle" in cells and (signed or len(cycles) >= _READINGS_IN_A_LOOP * len(set(cycles)))
