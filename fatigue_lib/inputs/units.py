"""Numbers with units, as people type them, converted to library units.

Each word is looked up in data/units.toml, in any letter case, and an unknown one is refused. A general
library would read `MPa√m` as MPa·m and `Nm` as a yarn count, and takes half a second to start; the tests
hold these sizes against pint's.
"""

import math
import re
import tomllib
import unicodedata
from fractions import Fraction
from functools import lru_cache

from fatigue_lib.data import FOLDER
from fatigue_lib.errors import InputError
from fatigue_lib.quantities import QUANTITIES, check

__all__: list[str] = []

_LISTED = tomllib.loads((FOLDER / "units.toml").read_text("utf-8"))
SECONDS = {word: seconds for words, seconds in _LISTED["seconds"].items() for word in words.split()}
_WORDS = {
    word: (size, dimension["bases"])
    for dimension in _LISTED["dimensions"]
    for words, size in dimension["sizes"].items()
    for word in words.split()
}
_REWRITES = (
    (r"(?:sqrt|root|√)\s*\(\s*(\w+)\s*\)", r"√\1"),
    ("sqrt|root", "√"),
    (r"\bper\b", "/"),
    (r" of (?=cycles)", " "),
    (r"\b(?:sq\.?|square) ?([^\W\d]+)", r"\1^2"),
    (r"\bcubic ([^\W\d]+)", r"\1^3"),
    (r"[·⋅×]|(?<=[a-z])[-.](?=[a-z√])", "*"),
    (r"(?<=in)\.(?!\d)", ""),
    (r"\b(hv|hb[ws]?)\s*\d[\d.,/]*", r"\1"),  # the test's load
    (r"\b(mpa|ksi|mn|kn)(mm|m|in)(?![a-z])", r"\1 \2"),
    (r"\bnmm(?![a-z])", "n mm"),
    (r"(?<=\d),(?=\d)", "."),
    (r"\{(.*?)\}", r"(\1)"),
)
_POWER = r"(?:\s*(?:\^|\*\*)\s*)?(?P<power>\(?-?(?:\d{1,2}(?:[./]\d{1,4})?|\.\d{1,4})\)?)?"
_TERM = re.compile(rf"\s*(?P<join>[*/]?)\s*(?P<root>√?)\s*(?P<word>[^\W\d_]+|[%‰°]){_POWER}\s*")
_SCALE = re.compile(  # "10E6" is left out: it is 1e7 to a computer, and 1e6 to most who type it
    r"[x*]?\s*(?:10\^\(?(?P<power>[-+]?\d{1,2})\)?|(?P<plain>1e[-+]?\d{1,2}|10*))(?![\d.^-])\s*\*?"
)
_SUPERSCRIPTS = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_NUMBER = re.compile(
    r"([-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(?:[x×*·⋅]\s*10\^\(?([-+]?\d{1,3})\)?)?\s*(.*)", re.S
)
GROUPED = r"[-+]?[1-9]\d{{0,2}}(?:\{0}\d{{3}})+"  # filled with the mark that might group thousands


def tidy(text: str) -> str:
    """Return text with superscripts as powers and with plain spaces and minus signs."""
    text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(r"^\g<0>", text.replace("½", "^0.5")))
    return re.sub("[−–‐]", "-", text).strip()


@lru_cache(4096)
def _measure(unit: str, moment: bool = False) -> tuple[float, dict[str, Fraction]] | None:
    """Return a typed unit's size and dimension, or None if it is unknown."""
    text = tidy(unit).casefold().replace("_", " ").replace("⁄", "/").replace("^^", "^")
    for old, new in _REWRITES:
        text = re.sub(old, new, text)
    if moment:
        text = re.sub(r"\bnm\b", "n m", text)
    size, position = 1.0, 0
    powers: dict[str, Fraction] = {}
    if scale := _SCALE.match(text):
        size, position = float(scale["plain"] or f"1e{scale['power']}"), scale.end()
    while text[position:].strip() not in ("", "-"):
        term = _TERM.match(text, position)
        if not term or term["word"] not in _WORDS:
            return None
        own, dimension = _WORDS[term["word"]]
        try:
            power = Fraction((term["power"] or "1").strip("()")) / (2 if term["root"] else 1)
            power *= -1 if term["join"] == "/" else 1
            size *= float(own) ** float(power)
        except ArithmeticError:
            return None
        for base, times in dimension.items():
            powers[base] = powers.get(base, Fraction(0)) + times * power
        position = term.end()
    return (size, {base: power for base, power in powers.items() if power}) if 0 < size < math.inf else None


def is_unit(text: str) -> bool:
    """Tell whether `text` is a known unit, of whatever dimension."""
    return 0 < len(text) < 60 and _measure(text) is not None


def factor(unit: str, target: str) -> float:
    """Return the size of `unit` in the library unit `target`.

    >>> round(factor("N/mm^1.5", "MPa√m"), 5), round(factor("Nm", "N·m"), 5)
    (0.03162, 1.0)
    """
    if unit == target:
        return 1.0
    if target == "law":
        raise InputError(
            f"a growth law's coefficient takes no unit ({unit!r}); state the law's units in its _units key"
        )
    typed, wanted = (_measure(text[:200], target == "N·m") for text in (unit, target))
    if not typed or not wanted or len(unit) > 200:
        raise InputError(f"unknown unit {unit[:60]!r}")
    if typed[1] != wanted[1]:
        raise InputError(f"{unit!r} cannot be converted to {target or 'a pure number'}")
    return float(f"{typed[0] / wanted[0]:.15g}")  # so that N/mm² is exactly MPa


def duration_words(seconds: float) -> str:
    """Return a time in the largest unit that it fills.

    >>> duration_words(0.14), duration_words(5400), duration_words(SECONDS["year"])
    ('0.14 seconds', '1.5 hours', '1 year')
    """
    unit = next((unit for unit in ("year", "day", "hour", "minute") if seconds >= SECONDS[unit]), "second")
    number = f"{seconds / SECONDS[unit]:.3g}"
    return f"1 {unit}" if number == "1" else f"{number} {unit}s"


def plain_digits(text: str) -> str:
    """Return tidy text without the spaces or apostrophes that group thousands."""
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", tidy(text))


def split_number(text: str) -> tuple[float, str]:
    """Return the number at the start of `text`, and the rest. A decimal comma is accepted if unambiguous.

    >>> split_number("1,5 mm")
    (1.5, 'mm')
    """
    match = _NUMBER.fullmatch(re.sub(r"^([-+]?)10\^", r"\g<1>1*10^", plain_digits(text)))
    text = text[:60]
    if not match or match[3] == "-":  # a trailing minus would pass as the unit "[-]"
        raise InputError(f"{text!r} is not a number")
    digits, power, rest = match.groups()
    if digits.count(",") == 1 and re.fullmatch(GROUPED.format(","), digits):
        raise InputError(
            f"{text!r} is ambiguous; write {digits.replace(',', '')} or {digits.replace(',', '.')}"
        )
    for group, point in (",.", ".,"):
        is_grouped = re.fullmatch(GROUPED.format(group) + rf"(?:\{point}\d+)?", digits)
        if is_grouped and len(re.findall("[.,]", digits)) > 1:
            digits = digits.replace(group, "")
    try:
        return float(digits.replace(",", ".")) * float(f"1e{power or 0}"), rest
    except ValueError:
        raise InputError(f"{text!r} is not a number") from None


def convert(name: str, value: object, like: str = "") -> float:
    """Return one number, bare or as text with a unit, in the library unit of `like` (default: `name`)."""
    if isinstance(value, str):
        try:
            number, unit = split_number(value)
            return number * factor(unit, QUANTITIES[like or name].unit) if unit else number
        except InputError as error:
            raise InputError(
                f"{name}: {error}; expected a number in {QUANTITIES[like or name].allowed}"
            ) from None
    is_scalar = hasattr(value, "__float__") and not getattr(value, "ndim", None)
    if not is_scalar or isinstance(value, bool) or hasattr(value, "magnitude"):
        raise InputError(f"{name} = {value!r:.60} must be one number, or text such as '47.6 ksi'")
    try:
        return float(value)  # type: ignore[arg-type]
    except OverflowError:  # a whole number of hundreds of digits
        return math.inf


def parse(name: str, value: object, like: str = "") -> float:
    """Return `convert`'s number once it is inside its allowed range."""
    return float(check(name, convert(name, value, like), like))
