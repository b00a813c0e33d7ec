"""Numbers with units, as people type them, converted to library units.

Each word is looked up here, in any letter case, and an unknown one is refused. A general library would read
`MPa√m` as MPa·m and `Nm` as a yarn count, and takes half a second to start; the tests hold these sizes
against pint's.
"""

import math
import re
import unicodedata
from fractions import Fraction
from functools import lru_cache

from fatigue_lib.errors import InputError
from fatigue_lib.quantities import QUANTITIES, check

__all__: list[str] = []

_INCH, _POUND, _KILOPOND = 0.0254, 4.4482216152605, 9.80665
_PSI = _POUND / _INCH**2
# Dimension, as powers of its bases -> size in those bases -> spellings. No hardness converts to another.
_SPELLINGS: dict[tuple[tuple[str, int], ...], dict[float, str]] = {
    (("N", 1), ("m", -2)): {
        1: "pa па",
        1e3: "kpa",
        1e6: "mpa мпа megapascal megapascals",
        1e9: "gpa гпа",
        _PSI: "psi",
        1e3 * _PSI: "ksi kpsi",
        1e6 * _PSI: "msi mpsi",
    },
    (("m", 1),): {
        1: "m м meter metre meters metres",
        1e-2: "cm",
        1e-3: "mm мм millimeter millimetre millimeters millimetres",
        1e-6: "um μm мкм micron microns micrometer micrometre micrometers micrometres",
        1e-9: "nm",
        _INCH: "in inch inches",
        1e-3 * _INCH: "mil mils thou",
        1e-6 * _INCH: "uin μin",
        12 * _INCH: "ft",
    },
    (("N", 1),): {
        1: "n н newton newtons",
        10: "dan",
        1e3: "kn кн",
        1e6: "mn",
        _KILOPOND: "kgf kp кгс",
        _POUND: "lbf lb lbs",
        1e3 * _POUND: "kip kips",
    },
    (("N", 1), ("m", 1)): {1: "j", 1e3: "kj", 1e6: "mj"},
    (("deg", 1),): {1: "deg degree degrees °", 180 / math.pi: "rad"},
    (("HV", 1),): {1: "hv"},
    (("HB", 1),): {1: "hb hbw hbs bhn"},
    (("pixel", 1),): {1: "px pixel pixels voxel voxels"},
    (): {
        1e-2: "% pct percent",
        1e-3: "‰ millistrain",
        1e-6: "microstrain με ue μe ustrain μstrain",
        1e2: "hundred hundreds",
        1e3: "kcycle kcycles kilocycles thousand thousands tausend tsd",
        1e6: "mcycle mcycles megacycles million millions millionen mio",
        1e9: "billion billions",
        1: "cycle cycles cyc c цикл reversal reversals fraction strain",
    },
}
SECONDS = {
    word: seconds
    for seconds, words in {
        1e-6: "us μs",
        1e-3: "ms msec milliseconds",
        1.0: "s sec secs second seconds",
        60.0: "min minute minutes",
        3600.0: "h hr hrs hour hours",
        86_400.0: "d day days",
        604_800.0: "week weeks",
        2_629_800.0: "month months",
        31_557_600.0: "a yr year years annum",
    }.items()
    for word in words.split()
}
_WORDS = {
    word: (size, dimension)
    for dimension, sizes in _SPELLINGS.items()
    for size, words in sizes.items()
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
_SCALE = re.compile(
    r"[x*]?\s*(?:10\^\(?(?P<power>[-+]?\d{1,2})\)?|(?P<plain>10*(?:e[-+]?\d{1,2})?))(?![\d.^-])\s*\*?"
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
        for base, times in dimension:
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
        if (
            re.fullmatch(GROUPED.format(group) + rf"(?:\{point}\d+)?", digits)
            and len(re.findall("[.,]", digits)) > 1
        ):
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
    if (
        isinstance(value, bool)
        or not hasattr(value, "__float__")
        or getattr(value, "ndim", None)
        or hasattr(value, "magnitude")
    ):
        raise InputError(f"{name} = {value!r:.60} must be one number, or text such as '47.6 ksi'")
    try:
        return float(value)
    except OverflowError:  # a whole number of hundreds of digits
        return math.inf


def parse(name: str, value: object, like: str = "") -> float:
    """Return `convert`'s number once it is inside its allowed range."""
    return float(check(name, convert(name, value, like), like))
