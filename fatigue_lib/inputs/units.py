"""Numbers with units, as people type them, converted to library units.

pint does the conversion but never sees the typed text: it reads `MPa√m` as MPa·m, `Nm` as a yarn count and
`1,5` as 15. Each word is looked up here first, in any letter case, and an unknown one is refused.
"""

import re
import unicodedata
from functools import cache
from typing import Any

from fatigue_lib.errors import InputError
from fatigue_lib.quantities import QUANTITIES, check

__all__: list[str] = []

_SPELLINGS = {
    "Pa": "pa па",
    "kPa": "kpa",
    "MPa": "mpa мпа megapascal",
    "GPa": "gpa гпа",
    "psi": "psi",
    "ksi": "ksi",
    "(1000*ksi)": "msi",
    "m": "m м meter metre meters metres",
    "cm": "cm",
    "mm": "mm мм millimeter millimetre millimeters millimetres",
    "um": "um μm мкм micron microns micrometer micrometre micrometers micrometres",
    "nm": "nm",
    "inch": "in inch inches",
    "thou": "mil mils thou",
    "ft": "ft",
    "N": "n н newton",
    "kN": "kn кн",
    "MN": "mn",
    "kgf": "kgf kp кгс",
    "lbf": "lbf",
    "kip": "kip kips",
    "J": "j",
    "kJ": "kj",
    "MJ": "mj",
    "degree": "deg degree degrees °",
    "radian": "rad",
    "percent": "% pct percent",
    "(1e-3)": "‰",
    "(1e-6)": "microstrain με ue",
    "(1e3)": "kcycle kcycles kilocycles thousand thousands",
    "(1e6)": "mcycle mcycles megacycles million millions",
    "(1)": "cycle cycles cyc c цикл reversal reversals hv fraction strain",
}
_WORDS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_MOMENTS = {"nm": "(N*m)", "nmm": "(N*mm)", "knm": "(kN*m)"}
_POWER = r"(?:\s*(?:\^|\*\*)\s*)?(?P<power>\(?-?\d+(?:[./]\d+)?\)?)?"
_TERM = re.compile(rf"\s*(?P<join>[*/]?)\s*(?P<root>√?)\s*(?P<word>[^\W\d_]+|[%‰°]){_POWER}\s*")
_SCALE = re.compile(
    r"[x*]?\s*(?:10\^\(?(?P<power>[-+]?\d{1,2})\)?|(?P<plain>10*(?:e[-+]?\d{1,2})?))(?![\d.^-])\s*\*?"
)
_SUPERSCRIPTS = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_NUMBER = re.compile(
    r"([-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(?:[x×*·]\s*10\^([-+]?\d{1,3}))?\s*(.*)", re.S
)
GROUPED = r"[-+]?[1-9]\d{{0,2}}(?:\{0}\d{{3}})+"  # filled with the mark that might group thousands


def tidy(text: str) -> str:
    """Return text with superscripts as powers and with plain spaces and minus signs."""
    text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(r"^\g<0>", text.replace("½", "^0.5")))
    return re.sub("[−–‐]", "-", text).strip()


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _expression(unit: str, moment: bool) -> str:
    """Rewrite a typed unit as an expression that pint cannot misread."""
    text = tidy(unit).casefold().replace("_", " ").replace("⁄", "/").replace("^^", "^")
    text = re.sub(r"(?:sqrt|root)\s*\(\s*(\w+)\s*\)|√\s*\((\w+)\)", lambda m: f"√{m[1] or m[2]}", text)
    for old, new in (
        ("sqrt|root", "√"),
        (r"\bper\b", "/"),
        (r"[·⋅×]|(?<=[a-z])[-.](?=[a-z√])", "*"),
        (r"hv\s*\d+", "hv"),
    ):
        text = re.sub(old, new, text)
    text = re.sub(r"(?<=\d),(?=\d)", ".", re.sub(r"\b(mpa|ksi)(mm|m|in)(?![a-z])", r"\1 \2", text))
    expression, position = "1", 0
    if scale := _SCALE.match(text):
        expression, position = scale["plain"] or f"1e{scale['power']}", scale.end()
    words = _WORDS | _MOMENTS if moment else _WORDS
    while text[position:].strip() not in ("", "-"):
        term = _TERM.match(text, position)
        if not term or term["word"] not in words:
            raise InputError(f"unknown unit {unit!r}")
        power = f"({(term['power'] or '1').strip('()')})" + ("*0.5" if term["root"] else "")
        expression += f"{term['join'] or '*'}{words[term['word']]}**({power})"
        position = term.end()
    return expression


@cache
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
    expressions = [_expression(text, moment=target == "N·m") for text in (unit, target)]
    try:
        typed, wanted = (_registry().Quantity(_registry()(expression)) for expression in expressions)
        # pint counts angles as pure numbers, and a hardness in MPa is not the HV number.
        if typed.dimensionality != wanted.dimensionality or ("degree" in str(wanted)) != bool(
            re.search("degree|radian", str(typed))
        ):
            raise InputError(f"{unit!r} cannot be converted to {target or 'a pure number'}")
        return float((typed / wanted).to("").magnitude)
    except ArithmeticError:
        raise InputError(f"unknown unit {unit!r}") from None


def plain_digits(text: str) -> str:
    """Return tidy text without the spaces or apostrophes that group thousands."""
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", tidy(text))


def split_number(text: str) -> tuple[float, str]:
    """Return the number at the start of `text`, and the rest. A decimal comma is accepted if unambiguous.

    >>> split_number("1,5 mm")
    (1.5, 'mm')
    """
    match = _NUMBER.fullmatch(plain_digits(text))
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
    return float(value) if abs(value) < 1e308 or value != value else float("inf")  # type: ignore[arg-type]


def parse(name: str, value: object, like: str = "") -> float:
    """Return `convert`'s number once it is inside its allowed range."""
    return float(check(name, convert(name, value, like), like))
