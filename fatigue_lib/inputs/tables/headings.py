"""Read one heading: which column it names, and in what unit."""

import re
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.tables.kinds import KINDS, quantity_of, unit_of
from fatigue_lib.inputs.tables.wording import PHRASES, SYNONYMS, WORDS
from fatigue_lib.inputs.units import factor, is_unit, tidy

__all__: list[str] = []

_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^{}]*)\}")
_SEPARATOR = re.compile(r"\s+in\s+|\s*/\s*|[\s_]+|(?=%)")


class Meaning(NamedTuple):
    column: str
    units: tuple[str, ...]  # all that the heading states, known or not


@lru_cache(20_000)
def _plain(text: str) -> str:
    text = re.sub("[′’´`ʹ]", "'", text.replace("∆", "Δ"))
    text = re.sub(r"'(?=s\b)", "", tidy(text).casefold())
    return re.sub(r"\b(hv|hb[ws]?) ?\d[\d./]*", r"\1", text)


def squeezed(text: object) -> str:
    """Return a heading or word without case, spaces or punctuation. A prime stays: E′ is not E."""
    return re.sub(r"[^\w√'%]|_", "", _plain(str(text)))


@lru_cache(20_000)
def words(text: str) -> frozenset[str]:
    """Return the words that carry a heading's meaning."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", PHRASES["midlife"].sub(" ", text))
    text = re.sub(r"(?i)\b(peak|pk|p)[- ](to[- ])?(peak|pk|p)\b", "range", text)
    found = re.findall(r"δ|[√%]|(?:[^\W_]|')+", _plain(text))
    return frozenset(SYNONYMS.get(word, word) for word in found) - WORDS["fillers"]


@cache
def _names(kind: str) -> dict[object, list[tuple[str, bool]]]:
    """Map each name, squeezed and as words, to its columns and whether it needs a unit."""
    names: dict[object, list[tuple[str, bool]]] = {}
    for column, others in KINDS[kind].columns.items():
        for name in (column, *others):
            for key in (squeezed(name), words(name)):
                names.setdefault(key, []).append((column, name.endswith("!")))
    return names


@lru_cache(20_000)
def _lookup(name: str, kind: str) -> list[tuple[str, bool]]:
    names = _names(kind)
    return names.get(squeezed(name)) or names.get(words(name), [])


@lru_cache(20_000)
def _columns(name: str, kind: str) -> list[tuple[str, bool]]:
    """Return the columns that a name may stand for, also when its symbol follows it."""
    if halved := re.fullmatch(r"(.+?)\s*/\s*2\s*", name):  # Δε/2
        ranges = [column for column, _ in _columns(halved[1], kind) if column.endswith("_range")]
        return [one for column in ranges for one in _lookup(column.replace("range", "amplitude"), kind)]
    if found := _lookup(name, kind):
        return found
    parts = re.split(r"[\s,_]+", name.strip())
    if kind in ("loops", "history") and len(parts) > 1 and re.fullmatch(r"\d", parts[-1]):  # a channel
        return _lookup(" ".join(parts[:-1]), kind)
    for split in range(1, len(parts) if len(parts) < 9 else 0):
        first, second = " ".join(parts[:split]), " ".join(parts[split:])
        left = _lookup(first, kind)
        right = _columns(second, kind) if left else []
        if same := [(one, weak and too) for one, weak in left for other, too in right if one == other]:
            return same
        for general, vague, exact in ((first, left, right), (second, right, left)):
            if vague and exact and words(general) <= WORDS["general"] and _alike(vague[0][0], exact[0][0]):
                return exact
    return []


def _alike(first: str, second: str) -> bool:
    return unit_of(first) == unit_of(second) and bool(quantity_of(first)) == bool(quantity_of(second))


def size(unit: str, column: str) -> float:
    """Return the size of `unit` in the column's library unit."""
    target = unit_of(column)
    if "signal" in column:
        return 1.0
    counted = target == "cycles" or column == "stress_ratio"
    if counted and re.search("%|strain" if column == "reversals" else "%|strain|reversal", unit, re.I):
        raise InputError(f"{unit!r} cannot be converted to {target or 'a ratio'}")
    return factor(unit, target)


def fits(unit: str, column: str) -> bool:
    if not quantity_of(column):
        return column != "loading" or not is_unit(unit)
    try:
        return size(unit, column) > 0
    except InputError:
        return False


@lru_cache(20_000)
def _pieces(text: str) -> tuple[str, list[str]]:
    """Return a heading's name, and what stands in brackets or after a comma."""
    inside = ["".join(found) for found in _BRACKETS.findall(text)]
    name, *after = re.split(r",(?!\d)", _BRACKETS.sub(" ", text))
    asides = [one.strip() for part in inside + after for one in re.split(r"[,;](?!\d)", part)]
    asides = [re.sub(r"^in (?=\S)", "", one) if is_unit(one[3:]) else one for one in asides]
    return name.strip(), [one for one in asides if one.strip("-") and one != "/"]


def _bare(text: str, kind: str) -> str:
    """Take off what is read elsewhere, such as "R = 0.1" or "per year". "Kilocycles" gets a name."""
    text = re.sub(r"\^\((.*?)\)", r"^\1", tidy(text))
    if "stress_ratio" in KINDS[kind].results and KINDS[kind].stress:
        text = re.sub(r"(?<![^\W_])R\s*=\s*-?\d*[.,]?\d+", " ", text)
    if kind == "spectrum":
        text = PHRASES["per"].sub(" ", text).strip("_ ")
    return PHRASES["unit_as_name"].sub(lambda unit: f"{unit['cycles'] or unit['strain']} ({unit[0]})", text)


def _tails(name: str) -> list[tuple[str, str]]:
    """Return each way to split a unit off the end of a name, the longest unit first."""
    splits = [(name[: mark.start()], name[mark.end() :]) for mark in _SEPARATOR.finditer(name)]
    return [(start, unit) for start, unit in splits if start and not unit.isdigit() and is_unit(unit)]


@lru_cache(20_000)
def meaning(text: str, kind: str) -> Meaning | None:
    """Return the column that a heading names. What is neither its name nor its symbol counts as its unit.

    >>> meaning("Total strain range Δε (%)", "strain_life")
    Meaning(column='strain_range', units=('%',))
    """
    if PHRASES["at_life"].search(tidy(text)):
        known = meaning(PHRASES["at_life"].sub(" ", tidy(text)).strip("_ "), kind)
        if known and (unit_of(known.column) == "MPa" or not quantity_of(known.column)):
            return known
    text = _bare(text, kind)
    name, asides = _pieces(text[:120])
    if len(text) > 120 or len(asides) > 4:
        return None
    readings = []
    for (start, tail), named in product(
        [(name, ""), *_tails(name)], product((False, True), repeat=len(asides))
    ):
        units = [one for one, used in zip(asides, named, strict=True) if not used]
        if tail:
            units.append(tail)
        whole = " ".join([start, *(one for one, used in zip(asides, named, strict=True) if used)])
        for column, weak in _columns(whole, kind):
            misfits = [unit for unit in units if not fits(unit, column)]
            if start == "s" or (start in ("R", "r", "S") and any(map(is_unit, misfits))):
                continue  # seconds, a radius, or sulphur
            if tail not in misfits and not (weak and (misfits or not units)):
                spare = 0 if quantity_of(column) else len(units)
                readings.append((len(misfits), spare, Meaning(column, tuple(units))))
    return min(readings, key=lambda reading: reading[:2])[2] if readings else None


def column_of(text: str, kind: str) -> str:
    """Return the column that a heading names, or ""."""
    known = meaning(text, kind)
    return known.column if known else ""


def stated_units(text: str, column: str, kind: str) -> tuple[str, ...]:
    """Return the units in a heading that the user has given to `column`, wherever they stand."""
    known = meaning(text, kind)
    if known and known.column == column:
        return known.units
    text = _bare(PHRASES["per"].sub(" ", text), kind)
    name, asides = _pieces(PHRASES["at_life"].sub(" ", text) if unit_of(column) == "MPa" else text)
    names = [
        one for one in asides if words(one) <= WORDS["qualifiers"] or column in dict(_columns(one, kind))
    ]
    units = [one for one in asides if fits(one, column) or one not in names]
    if unit_of(column) == "m/m":  # there it is the quantity, not a unit
        name = re.sub(r"(?i)(?<![^\W_])(?<!micro.)(?<!milli.)(?<![μu].)strain", "x", name)
    rest, tail = next((split for split in _tails(f"x {name}") if fits(split[1], column)), (name, ""))
    # A lone letter or a word such as "in" or "strain" is more likely part of the name. A multiplier never is.
    loose = [word for word in re.split(r"[\s_]+", rest) if len(word) > 1 and word.casefold() != "in"]
    loose += re.findall(r"(?i)(?:[km]?psi|ksi|[kmg]pa)(?![a-z])|%", rest)
    loose = [word for word in loose if is_unit(word) and not word.isdigit() and word[0] != "-"]
    loose = [word for word in loose if fits(word, "cycles") or not tail]
    return (*units, *(word for word in filter(None, [tail, *loose]) if not _is_plain_count(word)))


def _is_plain_count(word: str) -> bool:
    return word.isalpha() and fits(word, "cycles") and size(word, "cycles") == 1


def bare_name(text: str) -> str:
    """Return a heading without its unit."""
    name = _pieces(tidy(text))[0]
    return next((start for start, _ in _tails(name)), name)
