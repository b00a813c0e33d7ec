"""Step 3, identify the columns: the headings that may be each column of a kind."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from fatigue_lib.inputs.tables.headings import (
    bare_name,
    column_of,
    fits,
    meaning,
    squeezed,
    stated_units,
    words,
)
from fatigue_lib.inputs.tables.kinds import KINDS, LOADS, quantity_of, unit_of
from fatigue_lib.inputs.tables.numbers import NO_VALUE, is_number
from fatigue_lib.inputs.tables.wording import PHRASES, WORDS
from fatigue_lib.inputs.units import tidy

__all__: list[str] = []

_LABEL = PHRASES["label"]


class Title(NamedTuple):
    text: str
    group: str  # what stands in the row above
    guessed: bool = False  # True if that stands further left, and nothing says how far it reaches

    def __str__(self) -> str:
        return f"{self.group} {self.text}".strip()

    @property
    def qualifiers(self) -> frozenset[str]:
        """The words such as "range" that only the row above has."""
        return (words(self.group) & WORDS["qualifiers"]) - words(self.text)

    def units_above(self, column: str, kind: str) -> tuple[str, ...]:
        stated = stated_units(self.group, column, kind) if quantity_of(column) else ()
        return tuple(unit for unit in stated if fits(unit, column))


class Heading(NamedTuple):
    position: int
    text: str
    units: tuple[str, ...]
    label: str = ""  # the specimen or stress ratio, where there is a column for each
    named: bool = True  # False if it was found by its position alone
    needs_label: bool = False  # True if it is this column only once its label is taken off

    @property
    def key(self) -> str:
        return self.text or str(self.position + 1)  # as a flag names it

    def __str__(self) -> str:
        return repr(self.text[:120]) if self.text else f"column {self.position + 1}"


Found: TypeAlias = dict[str, list[Heading]]


def positions(text: str) -> list[int]:
    """Return the columns of "3", "2,4" or "2-5", counted from 0."""
    if not re.fullmatch(r"[1-9]\d{0,3}([-,][1-9]\d{0,3})*", text):
        return []
    spans = [part.split("-") for part in text.split(",")]
    return [at - 1 for span in spans for at in range(int(span[0]), int(span[-1]) + 1)]


def _chosen(titles: Sequence[Title], wanted: str) -> list[int]:
    """Return the titles that are `wanted`, by the strictest comparison that finds any."""
    comparisons: list[tuple[str, Callable[[str], str]]] = [
        (wanted, str),
        (tidy(wanted), tidy),
        (wanted, bare_name),
        (squeezed(wanted), squeezed),
        (squeezed(wanted), lambda text: squeezed(bare_name(text))),
    ]
    for name, form in comparisons:
        found = [at for at, one in enumerate(titles) if name and name in (form(one.text), form(str(one)))]
        if found:
            return found
    return []


def _read(at: int, title: Title, kind: str) -> tuple[str, Heading] | None:
    """Return the column that a title names, alone, with the row above, or with a specimen's label."""
    whole = meaning(str(title), kind) if title.group and title.text else None
    lettered = KINDS[kind].series and _LABEL.fullmatch(
        f" {title.group}"
    )  # specimen A, not the crack length a
    if whole and not lettered and all(fits(unit, whole.column) for unit in whole.units):
        return whole.column, Heading(at, str(title), whole.units)
    own = meaning(title.text, kind)
    if KINDS[kind].series and _LABEL.fullmatch(f" {title.text}") and meaning(title.group, kind):
        own = own if title.text in ("N", "R") else None
    if own and all(fits(unit, own.column) or not _LABEL.fullmatch(f" {unit}") for unit in own.units):
        if unit_of(own.column) in ("MPa", "m/m") and title.qualifiers - {"amplitude"}:
            return None
        units = own.units or title.units_above(own.column, kind)
        return own.column, Heading(at, str(title), units, title.group)
    labelled = (title.text, str(title)) if KINDS[kind].series and len(str(title)) < 80 else ()
    for text in labelled:
        for label in _LABEL.finditer(text := re.sub(r"^([aN])(\d+)\b", r"\1 \2", text)):
            known = meaning(f"{text[: label.start()]} {text[label.end() :]}".strip(), kind)
            if known and known.column in KINDS[kind].series:
                units = known.units or title.units_above(known.column, kind)
                return known.column, Heading(at, str(title), units, label[1], needs_label=True)
    return (own.column, Heading(at, title.text, own.units)) if own else None


def match(titles: Sequence[Title], kind: str, chosen: Mapping[str, str]) -> Found:
    """Return the titles that may be each column. `chosen` maps a column to the user's heading or position."""
    found: Found = {}
    for column, wanted in chosen.items():
        by_name = [at for at in _chosen(titles, wanted) if not positions(wanted) or titles[at].text == wanted]
        by_name = by_name if titles[0].text != "0" else []  # a DataFrame's default headings count from 0
        for at in by_name or (at for at in positions(wanted) if at < len(titles)):
            title, known = titles[at], _read(at, titles[at], kind)
            if known and known[0] == column:
                heading = known[1]._replace(needs_label=False)
            else:
                units = stated_units(title.text, column, kind) or title.units_above(column, kind)
                label = title.group or title.text
                heading = Heading(at, str(title), units if quantity_of(column) else (), label, bool(by_name))
            found.setdefault(column, []).append(heading)
    taken = {one.position for ones in found.values() for one in ones}
    for at, title in enumerate(titles):
        known = _read(at, title, kind) if at not in taken and title.text else None
        if known and known[0] not in chosen:
            found.setdefault(known[0], []).append(known[1])
    for column in [column for column in KINDS[kind].series if column in found]:
        # A label marks one of several like columns. Beside a plain heading, "a0" is something else.
        plain = [one for one in found[column] if not one.needs_label]
        labelled = [one for one in found.pop(column) if one.needs_label]
        if plain or len(labelled) > 1 or labelled[0].label.startswith("R"):
            found[column] = plain or labelled
    if kind == "history" and not set(LOADS[kind]) & {*found, *chosen} and len(channels(titles)) == 1:
        (at,) = channels(titles)
        text = titles[at].text
        other = any(meaning(text, other) for other in KINDS if other != "stress_life")
        if not other and not (is_number(text) and text != "0") and not NO_VALUE.fullmatch(text):
            said = [name for name in LOADS[kind] if name in words(text)]
            column = said[0] if said else "stress"
            units = stated_units(text, column, kind)
            # A file of one column is a stress; a channel among others must say what it is.
            found[column if said or len(titles) == 1 else "signal"] = [Heading(at, text, units, named=False)]
    return found


def channels(titles: Sequence[Title]) -> list[int]:
    """Return the columns of a history that may be its load: all but the time and the row's number."""
    if len(titles) == 1 and not titles[0].text:
        return [0]
    timed = [column_of(one.text, "history") == "time" or "time" in words(one.text) for one in titles]
    counted = [PHRASES["counter"].fullmatch(squeezed(one.text)) for one in titles]
    return [at for at in range(len(titles)) if not (timed[at] or counted[at])]


def score(found: Collection[str], kind: str) -> tuple[int, int]:
    """Count the required columns that were found, and all."""
    return sum(any(column in found for column in group) for group in KINDS[kind].required), len(found)
