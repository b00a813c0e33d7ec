"""Read and check material cards: bundled names, TOML files and mappings."""

import re
import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from fatigue_lib.errors import InputError, located, one_of, unknown
from fatigue_lib.inputs import catalogue
from fatigue_lib.inputs.catalogue import bundled
from fatigue_lib.inputs.fit_record import RECORD_KEYS, check_records
from fatigue_lib.inputs.material import FORMAT_VERSION, SCATTER, Material
from fatigue_lib.inputs.text import decode, read_bytes
from fatigue_lib.inputs.units import convert, factor, parse
from fatigue_lib.mechanics.growth import Forman, Paris
from fatigue_lib.quantities import CARD_KEYS, check

__all__ = ["load_material"]

MaterialLike: TypeAlias = str | PathLike[str] | Mapping[str, Any]

LAWS = ("forman", "paris", "walker", "mcevily")
TEXT_KEYS = (
    "name",
    "source",
    "material_class",
    "caution",
    "fitted",
    *(f"{law}_units" for law in LAWS),
    *RECORD_KEYS,
)
NUMBER_KEYS = {key: key for key in CARD_KEYS} | {key + SCATTER: "scatter" for key in CARD_KEYS}
ALL_KEYS = (*TEXT_KEYS, *NUMBER_KEYS, "format_version")
_TYPED_KEYS = ("name", "source", "material_class", *CARD_KEYS)  # those that a user would look for

# Growth rates of metals at ΔK = 10 MPa√m, in m/cycle. Steel is near 1e-8, and 1e-5 if C was meant for mm.
_PLAUSIBLE_RATES = (1e-13, 2e-6)


def card_path(material: str | PathLike[str]) -> Path:
    """Return the file that a bundled name, in any letter case, or a path stands for."""
    typed = str(material)
    for name, card in bundled().items():
        if name.casefold() == typed.strip().casefold():
            return card
    path = Path(typed)
    if path.is_file() or (path.suffix and not re.fullmatch(r"1\.\d{4}", typed)):  # 1.7225 is a steel's number
        return path
    catalogue.entry(typed)
    return catalogue.FILE


def is_bundled(material: MaterialLike) -> bool:
    """Tell whether `material` names a card or a catalogue steel that comes with the package."""
    return not isinstance(material, Mapping) and card_path(material) in (*bundled().values(), catalogue.FILE)


def load_material(material: MaterialLike) -> Material:
    """Return the checked card of a bundled name, a path to a TOML file, or a mapping.

    Parameters
    ----------
    material : str, path or mapping
        A name that ``fatigue-lib materials --search`` finds; the path of a card; or a card's keys and
        values. A bare number is in MPa, m, MPa·√m or m/cycle, and text may carry its own unit.

    Returns
    -------
    Material
        The values in library units. An unknown key or an implausible value raises `InputError`.

    >>> load_material({"yield_strength": "0.4 GPa"})["yield_strength"]
    400.0
    """
    if isinstance(material, Material):
        return material
    if isinstance(material, Mapping):
        return _checked(material)
    if not (isinstance(material, str | PathLike) or type(material) is int):  # papermill makes 1020 a number
        raise InputError(f"material = {material!r:.60} must be a bundled name, a path to a card or a mapping")
    if (path := card_path(material)) == catalogue.FILE:
        return _checked(catalogue.entry(str(material)))
    with located(material):
        text, _ = decode(read_bytes(path))
        try:
            return _checked({"name": path.stem} | {_key(key): value for key, value in _toml(text).items()})
        except tomllib.TOMLDecodeError as error:
            line = re.search(r"line (\d+)", str(error))
            shown = text.split("\n")[int(line[1]) - 1] if line else text.strip().split("\n")[-1]
            fix = 'write key = value, quoting text and any value with a unit or a comma ("47.6 ksi")'
            raise InputError(f"not valid TOML at {shown.strip()[:60]!r}: {error}; {fix}") from None


def _key(typed: object) -> str:
    return re.sub(r"[\s-]+", "_", str(typed).strip().casefold())


def _toml(text: str) -> dict[str, Any]:
    raw = tomllib.loads(text.replace("\xa0", " "))
    if not raw:
        raise InputError("the card is empty")
    _refuse_repeats(raw)
    return raw


def _refuse_repeats(raw: Mapping[str, Any]) -> None:
    keys = [_key(key) for key in raw]
    if repeated := [key for key in keys if keys.count(key) > 1]:
        raise InputError(f"{repeated[0]} is given twice; keep one")


def _checked(raw: Mapping[str, Any]) -> Material:
    _refuse_repeats(raw)
    given = {_key(key): value for key, value in raw.items() if value is not None}
    if (version := given.pop("format_version", FORMAT_VERSION)) not in (FORMAT_VERSION, str(FORMAT_VERSION)):
        raise InputError(
            f"format_version = {version!r}, but this release reads {FORMAT_VERSION}; upgrade fatigue-lib"
        )
    values: dict[str, Any] = {}
    for key, value in given.items():
        if isinstance(value, Mapping):
            raise InputError(f"a card is flat; remove the [{key}] heading")
        if key not in ALL_KEYS:
            raise unknown("key", key, ALL_KEYS, f"remove it, or choose from {', '.join(_TYPED_KEYS)}")
        if key in TEXT_KEYS:
            text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
            values[key] = " ".join(text.split())
        elif key in CARD_KEYS and CARD_KEYS[key].unit == "law":  # checked once its units are known
            values[key] = convert(key, value)
        else:
            values[key] = parse(key, value, NUMBER_KEYS[key])
    for law in LAWS:
        _convert_law(law, values)
    material = Material(values)
    _check_together(material)
    return material


def _convert_law(law: str, values: dict[str, Any]) -> None:
    """Bring a growth law's coefficient to m/cycle and MPa·√m; the factor depends on its exponent."""
    key, units = f"{law}_coefficient", values.pop(f"{law}_units", None)
    if key not in values:
        return
    if units:
        with located(f"{law}_units"):
            parts = re.split(r"\s*(?:;|,(?!\d))\s*", units)
            exponent = 2 if law == "mcevily" else values.get(f"{law}_exponent")
            if len(parts) != 2 or exponent is None:
                raise InputError(
                    "give the rate's unit and K's, as in 'mm/cycle, MPa√mm', and the law's exponent"
                )
            power = exponent - 1 if law == "forman" else exponent  # Forman divides by one K
            values[key] *= factor(parts[0], "m/cycle") / factor(parts[1], "MPa√m") ** power
    try:
        check(key, values[key])
        _check_rate(law, values)
    except InputError as error:
        raise InputError(
            f'{error}; if it is for other units, say so: {law}_units = "mm/cycle, MPa√m"'
        ) from None


def _check_rate(law: str, values: dict[str, Any]) -> None:
    if f"{law}_exponent" not in values:
        return
    constants = values[f"{law}_coefficient"], values[f"{law}_exponent"]
    toughness = max(values.get("fracture_toughness", 100), 10)
    # At R = 0 Walker's law is Paris's.
    rate = Forman(*constants, toughness)(10, -1) if law == "forman" else Paris(*constants)(10)
    low, high = _PLAUSIBLE_RATES
    if not low <= rate <= high:
        raise InputError(
            f"{law}_coefficient = {constants[0]:g} gives {rate:.2g} m/cycle at ΔK = 10 MPa√m, "
            f"outside the range of metals [{low:g}, {high:g}]"
        )


def _check_together(material: Material) -> None:
    check_records(material)
    for key in material.fitted:
        with located("fitted"):
            one_of("key", key, CARD_KEYS)
    for key in material.scatter:
        if material.resolve(key) is None:
            raise InputError(f"{key}{SCATTER} is given, but {key} is not")
    strength = material.get("tensile_strength", float("inf"))
    for key in ("yield_strength", "axial_fatigue_limit"):
        if material.get(key, 0) > strength:
            raise InputError(
                f"{key} = {material[key]:g} MPa is above tensile_strength = {strength:g} MPa; check the units"
            )
