"""What the user asked of the reader, and the reader's account of what it did."""

import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from math import inf
from typing import Any, NamedTuple

from fatigue_lib.errors import InputError, located, one_of
from fatigue_lib.inputs.tables.kinds import KINDS, unit_of
from fatigue_lib.inputs.text import printable
from fatigue_lib.inputs.units import convert, factor, split_number

__all__: list[str] = []

OPTIONS = ("columns", "units", "sheet", "decimal", "encoding", "section", "scale")
NONE = "none"  # in place of a heading: the file has no such column
FAMILIES = ("stress", "strain", "force", "moment", "torque")


class Section(NamedTuple):
    size: float
    unit: str  # m² for an area, m³ for a section modulus


@dataclass
class Options:
    """The arguments of `read_table`, checked."""

    columns: Any = None
    units: Any = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    section: Any = None
    optional: Collection[str] = ()
    scale: Any = None

    def __post_init__(self) -> None:
        for name in ("columns", "units"):
            given = getattr(self, name) or {}
            if not isinstance(given, Mapping):
                raise InputError(f"{name} = {given!r:.60} must be a mapping from a column's name")
            setattr(self, name, {column: str(text).strip() for column, text in given.items()})
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal = {self.decimal!r} must be '.' or ','")
        if self.encoding is not None:
            self.encoding = str(self.encoding)
        if self.section is not None and not isinstance(self.section, Section):
            with located("section"):
                self.section = _section(self.section)
        if self.scale is not None:
            self.scale = convert("scale", self.scale, like="stress")
            if not 0 < abs(self.scale) < inf:
                raise InputError(f"scale = {self.scale:g} must be the stress in MPa for one unit of the file")
            if self.section:
                raise InputError("scale and section each turn the record into a stress; give one of them")

    def of(self, kind: str) -> "Options":
        """Return these options without those for the columns of other kinds."""
        own = KINDS[kind].columns
        columns = {column: text for column, text in self.columns.items() if column in own}
        units = {column: text for column, text in self.units.items() if column in own}
        for family, column in product(set(self.units) & set(FAMILIES), own):
            alike = unit_of(column) == unit_of(family) and (family in column or family in ("stress", "force"))
            if alike and kind != "materials":  # "--unit stress ksi" is for every stress
                units.setdefault(column, self.units[family])
        return replace(self, columns=columns, units=units)

    def check(self, kinds: Iterable[str]) -> None:
        kinds = [one_of("table kind", kind, KINDS) for kind in kinds]
        known = dict.fromkeys(column for kind in kinds for column in KINDS[kind].columns)
        absent = {name for kind in KINDS.values() for name in kind.columns if self.columns.get(name) == NONE}
        for column in sorted((set(self.columns) - absent) | (set(self.units) - set(FAMILIES))):
            one_of(f"{kinds[0]} column" if len(kinds) == 1 else "column", column, known)


def _section(section: Any) -> Section:
    """Only a number from Python may go without its unit, and is then an area in m²."""
    number, unit = (section, "m²") if isinstance(section, float) else split_number(str(section))
    for target in ("m²", "m³"):
        with suppress(InputError):
            if 0 < (size := number * factor(unit, target)) <= 1:
                return Section(size, target)
    raise InputError(
        f"{section!r} must be an area up to 1 m² with its unit, such as '78.5 mm2', or for a moment a "
        "section modulus, such as '6283 mm3'"
    )


@dataclass
class Record:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    left_out: list[tuple[int, str]] = field(default_factory=list)  # each row's number and text
    unused: list[str] = field(default_factory=list)  # the headings of the columns left out
    stated: dict[str, float] = field(default_factory=dict)  # a test's load, where the file gives it
    unchecked: dict[str, str] = field(default_factory=dict)  # the warning on each such column
    omissions: list[str] = field(default_factory=list)  # the warnings that only name what is left out
    decisive: list[str] = field(default_factory=list)  # and those that may overturn the answer
    bare_stress: str = ""  # what to ask unless R is −1, where a heading says no more than "Stress"
    # Of a history or a spectrum:
    quantity: str = "stress"
    unit_stated: bool = True
    conversion: str = ""  # the sentence that says how it became a stress
    duration: float | None = None  # of one repeat, in seconds

    def warn(self, warning: str) -> None:
        self.warnings.append(printable(warning))

    def urge(self, warning: str) -> None:
        self.warn(warning)
        self.decisive.append(printable(warning))

    def omit(self, warning: str) -> None:
        self.warn(warning)
        self.omissions.append(printable(warning))


def joined(texts: Iterable[object], most: int) -> str:
    texts = list(texts)
    return ", ".join(map(str, texts[:most])) + (f" and {len(texts) - most:,} more" if texts[most:] else "")


def listed(texts: Iterable[object], most: int = 12) -> str:
    """Return a short list of headings or cells, as the user sees them."""
    return joined((repr(printable(text)[:60]) for text in texts), most)


def flag(column: str, heading: object) -> str:
    """Return the flag that gives a heading or a position to a column, ready for a shell."""
    text = printable(heading)
    return f"--column {column} " + (text if re.fullmatch(r"[\w,]+", text) else f'"{text}"')


def optional_fault(column: str, message: str, kind: str = "") -> InputError:
    """Return an error that the user can also settle by doing without a column, unless `kind` needs it."""
    is_needed = kind and any(column in group for group in KINDS[kind].required)
    return InputError(message if is_needed else f"{message}, or leave it out with {flag(column, NONE)}")
