"""A checked material card, and where each of its values comes from."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import tomli_w

from fatigue_lib.display import html_table
from fatigue_lib.errors import MissingKeysError
from fatigue_lib.inputs import cautions
from fatigue_lib.inputs.estimates import PARTNERS, Estimate, estimate_for
from fatigue_lib.quantities import CARD_KEYS, Values

__all__ = ["Material"]

FORMAT_VERSION = 1
SCATTER = "_scatter"  # ends the key that holds a constant's coefficient of variation

_DATA_SHEET = ("vickers_hardness", "brinell_hardness", "tensile_strength")


class Resolved(NamedTuple):
    value: Values
    origin: str  # "given", "fitted" or "estimated: <rule>"


class Material(Mapping[str, Any]):
    """A read-only mapping of the keys that a card gives, in library units. `load_material` makes one.

    Indexing gives only what the card states. `resolve` also gives estimates, and says which is which.

    Parameters
    ----------
    values : mapping
        Card keys and their values in MPa, m, MPa·√m and m/cycle. They are not checked here.
    """

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = dict(values)
        self._stand_ins: frozenset[str] = frozenset()  # estimates that `varied` replaced

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __contains__(self, key: object) -> bool:
        return key in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Material({self._values!r})"

    def _repr_html_(self) -> str:
        rows = [(key, "", value, "", "") for key, value in self.items() if key not in (*CARD_KEYS, "name")]
        rows += [
            (key, quantity.meaning, found.value, _unit(key), found.origin)
            for key, quantity in CARD_KEYS.items()
            if (found := self.resolve(key))
        ]
        return html_table(["key", "meaning", "value", "unit", "origin"], rows, self.name)

    @property
    def name(self) -> str:
        """The name that reports show."""
        return self.get("name") or "unnamed material"

    @property
    def fitted(self) -> list[str]:
        """The keys that came from a fit."""
        return self.get("fitted", "").replace(",", " ").split()

    @property
    def scatter(self) -> dict[str, float]:
        """The coefficient of variation of each constant that has one."""
        return {
            key.removesuffix(SCATTER): value for key, value in self.items() if key.endswith(SCATTER) and value
        }

    @cached_property
    def is_steel(self) -> bool:
        """False if the class, Young's modulus or, without a class, the name is another metal's."""
        return not cautions.other_metal(self)

    @property
    def is_ferritic(self) -> bool:
        """True for a steel, unless it is austenitic, duplex, or stainless of unstated kind."""
        return self.is_steel and not cautions.may_be_austenitic(self)

    def resolve(self, key: str) -> Resolved | None:
        """Return a constant and its origin: the card's value, else an estimate, else None.

        Parameters
        ----------
        key : str
            A card key, such as ``"axial_fatigue_limit"``.

        Returns
        -------
        Resolved or None
            `value` in library units, and `origin`: "given", "fitted" or "estimated: <rule>".

        >>> float(Material({"vickers_hardness": 250}).resolve("axial_fatigue_limit").value)
        350.0
        """
        if key in self:
            return Resolved(self[key], "fitted" if key in self.fitted else "given")
        rule = self._rule(key)
        return self.estimate(rule) if rule else None

    def value(self, key: str) -> Values:
        """Return the constant `key` in library units, given or estimated; NaN if it is neither."""
        return found.value if (found := self.resolve(key)) else np.nan

    def estimate(self, estimate: Estimate) -> Resolved | None:
        """Apply one rule of `inputs.estimates`; None if what it needs is neither given nor estimated."""
        values = []
        for key in estimate.needs:
            if not (found := self.resolve(key)):
                return None
            values.append(found.value)
        value = estimate.formula(*values, **{key: self[key] for key in estimate.limits if key in self})
        return Resolved(value if np.ndim(value) else float(value), f"estimated: {estimate.rule}")

    def sources(self, key: str) -> set[str]:
        """Return the keys, given or estimated, that the estimate of `key` is made from, through every step.

        It is empty for a key that the card gives, and for a typical value.

        >>> sorted(Material({"brinell_hardness": 200}).sources("cyclic_strength_coefficient"))
        ['brinell_hardness', 'tensile_strength', 'vickers_hardness']
        """
        if key in self or not (rule := self._rule(key)):
            return set()
        direct = {*rule.needs, *(limit for limit in rule.limits if limit in self)}
        return direct.union(*map(self.sources, direct))

    def cautions(self, keys: Iterable[str]) -> list[str]:
        """Return the warnings that are due in a calculation with this card.

        Parameters
        ----------
        keys : iterable of str
            The constants that the calculation reads.

        Returns
        -------
        list of str
            Sentences on the kind of metal, on estimates outside their rule's range, and on constants that
            contradict each other.
        """
        read = set(keys)
        read = read.union(*map(self.sources, read))
        return [*cautions.of_class(self), *cautions.of_constants(self, read, self.value, self.sources)]

    def require(self, *keys: str) -> None:
        """Raise an InputError that names every one of `keys` that is neither given nor can be estimated."""
        lacking = [key for key in keys if self.resolve(key) is None]
        halves = [key for key in lacking if key in PARTNERS and self._gives(PARTNERS[key])]
        # Half of a pair comes first and alone, as other estimates may only be waiting for it.
        missing = {key: self._instead(key, keys) for key in halves or lacking}
        if missing:
            last = {hint: key for key, hint in missing.items()}  # say each hint once
            named = (
                f"{key} ({hint})" if hint and last[hint] == key else key for key, hint in missing.items()
            )
            raise MissingKeysError(f"the card of {self.name} lacks {', '.join(named)}")

    def varied(self, values: Mapping[str, Values]) -> "Material":
        """Return a copy with some constants replaced, unchecked.

        Parameters
        ----------
        values : mapping
            Card keys and their new values in library units; they may be arrays. Estimates made from them
            follow. Replacing an estimate does not change which rule gives any other.
        """
        copy = Material({**self, **values})
        copy._stand_ins = self._stand_ins | {key for key in values if key not in self and self._rule(key)}
        return copy

    def to_toml(self) -> str:
        """Return the card as text that `load_material` reads back to the same values."""
        lines = [f"format_version = {FORMAT_VERSION}"]
        for key, value in self.items():
            # A file name in another encoding reaches Python as lone surrogates, which no file can hold.
            plain = value.encode(errors="replace").decode() if isinstance(value, str) else float(value)
            unit = _unit(key)
            lines.append(tomli_w.dumps({key: plain}).rstrip("\n") + (f"  # {unit}" if unit else ""))
        return "\n".join(lines) + "\n"

    def _gives(self, key: str) -> bool:
        return key in self and key not in self._stand_ins

    def _rule(self, key: str, pending: tuple[str, ...] = ()) -> Estimate | None:
        """Return the first rule for `key` that this card can feed without using any of `pending`."""
        rule, pending = estimate_for(key, self._gives), (*pending, key)
        half_given = key in PARTNERS and self._gives(PARTNERS[key])
        while rule:
            barred = rule.steel_only and (half_given or not self.is_steel)
            if not barred and all(
                need in self or (not half_given and need not in pending and self._rule(need, pending))
                for need in rule.needs
            ):
                return rule
            rule = rule.otherwise
        return None

    def _instead(self, key: str, asked: tuple[str, ...]) -> str:
        """Say what else would let `key` be estimated, or why nothing would."""
        if not (rule := estimate_for(key, self._gives)):
            return ""
        if key in PARTNERS and self._gives(PARTNERS[key]):
            return f"not estimated beside a given {PARTNERS[key]}; give both or neither"
        if self.is_steel and self.varied({"tensile_strength": 1.0})._rule(key):
            return f"or {', '.join(_DATA_SHEET[:-1])} or {_DATA_SHEET[-1]}, for an estimate"
        if rule.steel_only:
            return f"estimated only for steel; {cautions.other_metal(self)}"
        others = [need for need in rule.needs if need not in asked and not self.resolve(need)]
        return f"or {' and '.join(others)}, to estimate it" if others else ""


def _unit(key: str) -> str:
    if key not in CARD_KEYS:
        return ""
    return "for m/cycle and MPa√m" if CARD_KEYS[key].unit == "law" else CARD_KEYS[key].suffix.strip()
