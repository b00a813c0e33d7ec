"""A study's answer in words and engineers' units: the same on the page, in the index and in the terminal."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fatigue_lib.assessment.outcome import Estimate
from fatigue_lib.display import shown
from fatigue_lib.quantities import Array, Values

__all__: list[str] = []

_ROUGH_UNITS = ("cycles", "repeats", "hours", "years", "m/cycle")  # of results that err by a factor of 2


class Row(NamedTuple):
    name: str  # "fatigue limit"
    value: str  # "196 MPa"
    lower_bound: str  # "160 MPa", "untested", or "" for a result that has none


class Result(NamedTuple):
    """One number of an answer. `results` and the written tables know it by its label."""

    name: str
    unit: str
    value: Values
    lower: Values = None  # None for a result that has no bound, NaN for one that is untested
    scatter: Array | None = None
    missing: str = "none"  # what a NaN means
    rounds_down: bool = False  # so that a safety factor below 1 never reads as 1

    @classmethod
    def of(cls, name: str, unit: str, estimate: Estimate) -> "Result":
        return cls(name, unit, *estimate)

    @property
    def label(self) -> str:
        return label(self.name, self.unit)

    @property
    def lower_label(self) -> str:
        return label(f"{self.name}, lower bound", self.unit)

    def numbers(self) -> dict[str, float]:
        numbers = {self.label: float(self.value)}
        if self.lower is not None:
            numbers[self.lower_label] = float(self.lower)
        return numbers

    def row(self) -> Row:
        value = self.missing if np.isnan(self.value) else worded(self.value, self.unit, self.rounds_down)
        if self.lower is None:
            return Row(self.name, value, "")
        return Row(
            self.name, value, "untested" if np.isnan(self.lower) else worded(self.lower, self.unit, True)
        )


class Answer(NamedTuple):
    """All text, so that run.json can hold it as it is."""

    material: str
    load_case: str
    rows: list[Row]
    notes: list[str]  # what ended each result, and what its lower bound rests on
    warnings: list[str]
    decisive: int = 0  # so many of the first warnings can change the decision
    verdict: str = ""  # "Accept", "Doubtful" or "Reject", where the study gives one

    def text(self) -> str:
        """Return the answer for a terminal: the results, the decisive warnings, the notes, then the rest."""
        table = [Row("result", "value", "lower bound"), *self.rows] if self.rows else []
        name, value = (max((len(row[column]) for row in table), default=0) for column in (0, 1))
        lines = [f"{row.name:<{name}}  {row.value:<{value}}  {row.lower_bound}".rstrip() for row in table]
        warnings = [f"warning: {warning}" for warning in self.warnings]
        lines += [*warnings[: self.decisive], *self.notes, *warnings[self.decisive :]]
        opening = f"{self.verdict}. " if self.verdict else ""
        return "\n  ".join([f"{self.material}: {opening}{self.load_case}", *lines])


def label(name: str, unit: str) -> str:
    """
    >>> label("life", "cycles"), label("safety factor", "")
    ('life [cycles]', 'safety factor')
    """
    return f"{name} [{unit}]" if unit else name


def worded(value: Values, unit: str = "", down: bool = False) -> str:
    """Return a result with its unit, in the digits that a model supports: two for a life, else three.

    >>> worded(52_030, "cycles"), worded(196.26, "MPa"), worded(0.9996, down=True), worded(np.inf, "cycles")
    ('52,000 cycles', '196 MPa', '0.999', 'infinite')
    """
    number = float(value)
    if np.isinf(number):
        return "infinite"
    if number:
        digits = 2 if unit in _ROUGH_UNITS else 3
        step = 10.0 ** (np.floor(np.log10(abs(number))) + 1 - digits)
        number = step * (np.floor(number / step + 1e-6) if down else round(number / step))
    text = f"{number:,.0f}" if 1e3 <= abs(number) < 1e4 else shown(number)
    return f"{text} {unit}".strip()


def numbers_of(results: Iterable[Result]) -> dict[str, float]:
    return {label: number for result in results for label, number in result.numbers().items()}
