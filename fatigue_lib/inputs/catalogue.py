"""The steels that come with the package: the papers' cards, and a catalogue of published constants."""

import csv
import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from fatigue_lib import data
from fatigue_lib.errors import InputError
from fatigue_lib.quantities import CARD_KEYS

__all__ = ["search"]

FILE = data.FOLDER / "cards" / "catalogue.csv"
_SUFFIX = re.compile(
    r"(?<=^s\d{3})(?:[jk][r02]\w*|[nm][lc]?)(?:\+.*)?$|\+.*"
)  # toughness and delivery: S355J2+N


def bundled() -> dict[str, Path]:
    """Return the files of the papers' cards, by name."""
    return {path.stem: path for path in sorted(FILE.parent.glob("*.toml"))}


def search(text: str = "") -> list[tuple[str, str]]:
    """Return the name and description of each bundled steel that matches, the papers' cards first.

    Parameters
    ----------
    text : str
        Words that must all occur in the name or the description. Letter case, hyphens and a leading SAE or
        AISI do not matter. Without any, every steel is listed. A grade also finds its equivalents.

    >>> [name for name, _ in search("aisi 1045")]
    ['SAE 1045 225 HB', 'SAE 1045 410 HB', 'S45C 234 HB']
    """
    steels = [(name, tomllib.loads(path.read_text("utf-8"))["source"]) for name, path in bundled().items()]
    for row in _rows():
        strengths = f"Yield {row['yield_strength']} MPa, tensile {row['tensile_strength']} MPa"
        steels.append((row["name"], f"{strengths}. {_source(row)}"))
    words = [_plain(word) for word in text.split()]
    # A number is a grade or a hardness, not a page or a strength that happens to hold those digits.
    found = {
        name: description
        for name, description in steels
        if all(word in _plain(name if word.isdigit() else f"{name}/{description}") for word in words)
    }
    for name in _equivalents(text):
        found.setdefault(name, f"An equivalent of {text}, not the same heat. {dict(steels)[name]}")
    return list(found.items())


def _equivalents(typed: str) -> list[str]:
    """Return the bundled steels that another standard calls by this name."""
    groups = [set(map(_plain, names)) for names in csv.reader(data.lines("cards/equivalents"))]
    grade = _SUFFIX.sub("", _plain(typed))
    alike = set().union(*(group for group in groups if grade in group))
    grades = {name: name for name in bundled()} | {row["name"]: row["grade"] for row in _rows()}
    return [name for name, own in grades.items() if _plain(own) in alike]


def _equivalent(typed: str, names: list[str]) -> dict[str, Any]:
    if len(names) > 1:
        raise InputError(
            f"material {typed!r} is not bundled; choose from its equivalents {', '.join(map(repr, names))}, "
            "none of which is the same heat as yours"
        )
    (name,) = names
    card = tomllib.loads(bundled()[name].read_text("utf-8")) if name in bundled() else entry(name)
    caution = (
        f"{typed} is not bundled, so its equivalent {name} stands in. An equivalent has nearly the same "
        "composition, but is not the same heat or heat treatment: compare its strength with your steel's."
    )
    return card | {"caution": f"{caution} {card.get('caution', '')}"}


def entry(name: str) -> dict[str, Any]:
    """Return the card of the one catalogue steel that `name` stands for."""
    typed, cards = _plain(name), bundled()
    if same := [card for card in cards if _plain(card) == typed]:  # never the catalogue's steel of that grade
        raise InputError(f"unknown material {name!r}; did you mean {same[0]!r}?")
    rows = [row for row in _rows() if typed in _aliases(row)]
    if len(rows) > 1:
        names = ", ".join(repr(row["name"]) for row in rows)
        raise InputError(f"material {name!r} fits {len(rows)} heat treatments; choose from {names}")
    if not rows and (names_alike := _equivalents(name)):
        return _equivalent(name, names_alike)
    if not rows:
        raise InputError(
            f"unknown material {name!r}; {_advice(typed, [*cards, *(r['name'] for r in _rows())])}"
        )
    (row,) = rows
    card: dict[str, Any] = {"name": row["name"], "source": _source(row), "material_class": "steel"}
    if row["caution"]:
        card["caution"] = row["caution"]
    return card | {key: float(value) for key, value in row.items() if key in CARD_KEYS and value}


@cache
def _rows() -> list[dict[str, str]]:
    return list(csv.DictReader(data.lines("cards/catalogue")))


def _source(row: dict[str, str]) -> str:
    heat = f"One heat, {row['label']}" if row["label"] else "One heat"
    return f"{heat}, second-hand: {row['source']}."


def _plain(name: str) -> str:
    return re.sub(r"^(sae|aisi)", "", re.sub(r"[\s()_-]", "", name.casefold()))


def _aliases(row: dict[str, str]) -> set[str]:
    ends = ("", row["label"], f"{row['brinell_hardness']} HB", f"HB {row['brinell_hardness']}")
    return {_plain(row["name"]), *(_plain(row["grade"] + end) for end in ends)}


def _advice(typed: str, names: list[str]) -> str:
    """One character apart is another steel (S35C, S45C, S355), so only swapped letters count as a slip."""

    def marks(name: str) -> tuple[list[str], list[str]]:
        return re.findall(r"\d+", name), sorted(name)

    if swapped := [name for name in names if marks(_plain(name)) == marks(typed)]:
        return f"did you mean {swapped[0]!r}?"
    if typed and (longer := [name for name in names if _plain(name).startswith(typed)]):
        return f"names that begin so: {', '.join(longer)}"
    return "give the path of a card, or find a bundled steel with `fatigue-lib materials --search TEXT`"
