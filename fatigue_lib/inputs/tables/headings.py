"""Read one heading: which column it names, and in what unit."""

import re
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.tables.kinds import KINDS, quantity_of
from fatigue_lib.inputs.units import factor, is_unit, tidy

__all__: list[str] = []

_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^{}]*)\}")
_SEPARATOR = re.compile(r"\s+in\s+|\s*/\s*|[\s_]+|(?=%)")
_SHORT = {
    **dict.fromkeys(("amp", "ampl"), "amplitude"),
    **dict.fromkeys(("maximum", "peak", "upper"), "max"),
    **dict.fromkeys(("minimum", "valley", "lower"), "min"),
    **dict.fromkeys(
        ("delta", "δ", "ranges", "schwingbreite", "spannungsschwingbreite", "étendue", "размах"), "range"
    ),
    "oberspannung": "max",
    "unterspannung": "min",
    "mittelspannung": "mean",
    **dict.fromkeys(("hbw", "hbs"), "hb"),
    "cycles": "cycle",
    "stresses": "stress",
    "strains": "strain",
    "lengths": "length",
    "dia": "diameter",
    "diam": "diameter",
}
MIDLIFE = re.compile(r"(?:mid|half)[-_ ]?life|stabili[sz]ed|stable|saturat(?:ed|ion)", re.I)
# The life at which a strength holds, as in "sigma_w_1e7_ksi". Before Pa or psi such a number is a scale.
_AT_LIFE = re.compile(
    r"(?<![^\W_])(?:\d ?e\+?0?|(?:\d ?[x×*·] ?)?10\^)[6-9](?:[ _]?cycles)?"
    r"(?=[\s_,]*(?:$|[\[\]()]|mpa|ksi|n/mm))",
    re.I,
)
PER = re.compile(  # what a spectrum's counts are for
    r"(?:(?<![^\W_])per[ _]|1?/ ?)(?:(?P<number>\d+)[ _])?"
    r"(?P<period>year|yr|annum|a|month|week|day|hour|hr?|block|repeat|pass|flight|lap|km|mile)s?(?![^\W_])"
    r"|annual|yearly",
    re.I,
)
_FILLERS = {"of", "the", "at", "value", "axial", "total", "true", "nominal", "measured", "applied"}
_FILLERS |= {"engineering", "eng", "all"}
QUALIFIERS = {"range", "amplitude", "max", "min", "mean", "plastic", "elastic", "shear"}
# A bare "Stress" is taken as an amplitude, but gives way to a symbol that says more, as in "Stress Δσ".
GENERAL = {"stress", "strain", "load", "force", "life", "σ", "s", "sigma", "ε"}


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
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", MIDLIFE.sub(" ", text))
    text = re.sub(r"(?i)\b(peak|pk|p)[- ](to[- ])?(peak|pk|p)\b", "range", text)
    found = re.findall(r"δ|[√%]|(?:[^\W_]|')+", _plain(text))
    return frozenset(_SHORT.get(word, word) for word in found) - _FILLERS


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
            if vague and exact and words(general) <= GENERAL and _unit(vague[0][0]) == _unit(exact[0][0]):
                return exact
    return []


def _unit(column: str) -> str | None:
    quantity = quantity_of(column)
    return quantity.unit if quantity else None


def size(unit: str, column: str) -> float:
    """Return the size of `unit` in the column's library unit."""
    target = _unit(column) or ""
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


def _without_ratio(text: str, kind: str) -> str:
    """Take "R = 0.1" off the heading of a stress; `series` reads it."""
    stated = "stress_ratio" in KINDS[kind].results and KINDS[kind].stress
    return re.sub(r"(?<![^\W_])R\s*=\s*-?\d*[.,]?\d+", " ", tidy(text)) if stated else tidy(text)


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
    text = re.sub(r"\^\((.*?)\)", r"^\1", _without_ratio(text, kind))
    if kind == "spectrum":
        text = PER.sub(" ", text).strip("_ ")
    if _AT_LIFE.search(text):
        known = meaning(_AT_LIFE.sub(" ", text).strip("_ "), kind)
        if known and _unit(known.column) in ("MPa", None):
            return known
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
    text = _without_ratio(PER.sub(" ", text), kind)
    name, asides = _pieces(_AT_LIFE.sub(" ", text) if _unit(column) == "MPa" else text)
    units = [
        one
        for one in asides
        if fits(one, column)
        or not (words(one) <= QUALIFIERS or column in (other for other, _ in _columns(one, kind)))
    ]
    if _unit(column) == "m/m":  # there it is the quantity, not a unit
        name = re.sub(r"(?i)(?<![^\W_])(?<!micro.)(?<!milli.)(?<![μu].)strain", "x", name)
    tails = [unit for _, unit in _tails(f"_ {name}")]
    if fitting := [unit for unit in tails if fits(unit, column)]:
        return (*units, fitting[0])
    # A lone letter or a word such as "in" or "strain" is more likely part of the name.
    loose = [word for word in re.split(r"[\s_]+", name) if word.casefold() != "in"]
    loose += re.findall(r"(?i)(?:[km]?psi|ksi|[kmg]pa)(?![a-z])|%", name)
    loose = [word for word in loose if is_unit(word) and not word.isdigit() and word != "-"]
    plain = [word for word in loose if word == "%" or (len(word) > 1 and word[0] != "-")]
    return (*units, *(word for word in plain if not (fits(word, "cycles") and size(word, "cycles") == 1)))


def bare_name(text: str) -> str:
    """Return a heading without its unit."""
    name = _pieces(tidy(text))[0]
    return next((start for start, _ in _tails(name)), name)
