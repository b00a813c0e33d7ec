"""What every study does: read the card and the tables, adopt a fit, and word what `assessment` finds.

A study's `__init__` parses its keywords into `_case`, reads and fits, and ends with `_conclude`.
"""

from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from fatigue_lib.assessment import cautions, uncertainty
from fatigue_lib.assessment.cautions import Caution
from fatigue_lib.display import answer_html
from fatigue_lib.errors import InputError, located
from fatigue_lib.evidence.bounds import Bound
from fatigue_lib.fitting.adoption import Adoption
from fatigue_lib.inputs.cards import MaterialLike, card_path, is_bundled, load_material
from fatigue_lib.inputs.material import Material, Resolved
from fatigue_lib.inputs.tables import read_any, row_numbers
from fatigue_lib.papers._model import PaperModel
from fatigue_lib.quantities import QUANTITIES, Array
from fatigue_lib.studies.answer import Answer, Result, Row, numbers_of, worded
from fatigue_lib.studies.history import History, Setting, cumulated, in_repeats, read_history
from fatigue_lib.studies.parameters import Case, DataLike, FixedCase, Options, reading_options, table_source

__all__: list[str] = []

POLISHED = "These results are for a small polished specimen. The part notebook allows for roughness and size."
_MEANING = (
    "A lower bound is what 95 % of like tests should exceed: a measured error, not a code's safety factor."
)
_FIXED = ("card", "case", "model", "load", "law", "spectrum", "data", "bound")


class BaseStudy:
    """A card, an optional table of tests and a load case, checked and ready to report."""

    paper: ClassVar[str] = ""
    model_class: ClassVar[type[PaperModel]]
    kinds: ClassVar[tuple[str, ...]] = ()  # the kinds of table that `data` may be
    optional: ClassVar[tuple[str, ...]] = ()  # columns for which a parameter can stand in
    # Version 0.2.0 published these two, so they stay; nothing here reads them.
    ranked: ClassVar[tuple[str, ...]] = ()
    banded: ClassVar[tuple[str, ...]] = ("life", "inspection")
    results: dict[str, float]  # by label. Each limit and life has its lower bound, NaN if untested.
    scatter_factor: float  # of the fit's 5–95 % band, once there is a fit
    bound: Bound

    def __init__(
        self, material: MaterialLike, data: DataLike, data_options: Options, **keywords: Any
    ) -> None:
        """`keywords` are the study's other parameters as they were given, for `varied`."""
        self._keywords, self._case = keywords, Case()
        self.card = load_material(material)
        self.card_file = None if isinstance(material, Mapping) else card_path(material)
        self.is_bundled = is_bundled(material)
        self.cautions: list[Caution] = []
        self.reading_notes: list[str] = []
        self.extensions: set[str] = set()  # those of ours that the load case uses
        self.sliders: dict[str, tuple[float, float]] = {}
        self.fitted_keys: list[str] = []
        self.fitting: Any = None  # the Fit, once constants are fitted to `data`
        self.predictions: Any = None
        self.data: Any = None
        self.data_name = ""
        data, options = table_source("data", data), reading_options(data_options)
        self.data_file = None if data is None or isinstance(data, pd.DataFrame) else Path(data)
        if data is not None:
            self._take_table(self.read(data, options))

    @classmethod
    def read(cls, data: Any, options: Options = None) -> pd.DataFrame:
        """Read a table as this study would, so that it can be given to many.

        Parameters
        ----------
        data : path or DataFrame
        options : mapping, optional
            The keyword arguments of `read_table`.
        """
        if not cls.kinds:
            raise InputError("this notebook takes no data")
        return read_any(data, list(cls.kinds), optional=cls.optional, **reading_options(options))

    # What each study supplies.

    def _constants(self) -> dict[str, Resolved]:
        return self.model_class._inputs(self.card)

    def _results(self) -> Iterable[Result]:
        raise NotImplementedError

    def _ranked_results(self, card: Material, case: Mapping[str, Any]) -> Iterable[Result]:
        """Return the results that `sensitivity` ranks, for any card and load case."""
        raise NotImplementedError

    def _load_case(self) -> str:
        raise NotImplementedError

    def _notes(self) -> Iterable[str]:
        raise NotImplementedError

    def _cautions(self) -> Iterable[Caution]:
        raise NotImplementedError

    # The steps of building one.

    def _take_table(self, table: pd.DataFrame) -> None:
        self.data, self.rows = table, row_numbers(table)  # the rows' numbers in the file
        self._read_as, table.attrs = table.attrs, {}  # pandas would copy them at every step
        self.data_name = self._read_as["name"]
        self.reading_notes += self._read_as["notes"]
        columns = {text: column for column, text in self._read_as.get("unchecked", {}).items()}
        for text in self._read_as["warnings"]:
            code = f"stated {columns[text]}" if text in columns else "reading"
            self.cautions.append(Caution(code, text, decisive=text in self._read_as.get("decisive", ())))
        if self.is_bundled:
            text = f"Constants not fitted to your data are those of the bundled card {self.card.name}."
            self.cautions.append(Caution("bundled card", text))

    def _fill_columns(self, *names: str) -> None:
        """Give the table the parameter of each of `names` that it lacks, and say so."""
        for name in names:
            if name not in self.data:
                self.data[name] = self._case[name]
                text = f"The table gives no {name}, so the parameter's {self._case.worded(name)} is used."
                self.cautions.append(Caution("filled column", text, decisive=True))

    def _adopt(self, adoption: Adoption) -> None:
        fit, card = adoption.fit, adoption.card(self.card, self.paper, self.data_name)
        if self.is_bundled:  # it is no longer that steel
            card = load_material({**card, "name": f"{card.name}, refitted to {self.data_name}"})
        self.card, self.fitting, self.fitted_keys, self.scatter_factor = (
            card,
            fit,
            list(fit.constants),
            fit.factor,
        )
        self.cautions += [Caution("fit", text) for text in fit.warnings]
        if fit.factor > 3:
            text = f"Even after the fit, its 5–95 % band is a factor of {fit.factor:.2g} either way."
            self.cautions.append(Caution("wide fit", text, decisive=True))

    def _conclude(self) -> None:
        """Work out the answer. From here on, what it rests on cannot be changed."""
        self._found = list(self._results())
        self.results = numbers_of(self._found)
        found = [*self.cautions, *self._cautions(), *cautions.of_card(self.card, self.constants, self.draws)]
        if (stored := self.card.get(f"{self._fit_name}_fit_warnings")) and not self.fitting:
            found.append(Caution("fit", f"When this card was fitted: {stored}"))
        self.cautions = sorted(dict.fromkeys(found), key=_urgency)
        self.warnings = [caution.text for caution in self.cautions]  # the decisive ones come first
        self.notes = [*self._notes(), *self._scatter_notes()]
        self.case = FixedCase(self._case)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _FIXED and "case" in vars(self):
            raise InputError(
                f"a study's {name} cannot be changed; make a new study, or use study.varied(...)"
            )
        super().__setattr__(name, value)

    @property
    def _fit_name(self) -> str:
        return self.paper

    def _resolved(self, *keys: str) -> dict[str, Resolved]:
        return {key: found for key in keys if (found := self.card.resolve(key))}

    def _bound_notes(self, bound: Bound) -> Iterable[str]:
        yield bound.sentence
        if not uncertainty.is_tested(bound):
            return
        if (band := uncertainty.fit_band(self.card, self._fit_name)) > 1:
            yield f"The bound also keeps below the 5–95 % band of the card's own fit, a factor of {band:.3g}."
        yield _MEANING

    def _scatter_notes(self) -> Iterable[str]:
        for result in self._found:
            if result.scatter is not None and np.isfinite(result.scatter[0]):
                low, high = (worded(end, result.unit) for end in result.scatter)
                yield f"With the card's scatter alone, the {result.name} is {low} at 5 % and {high} at 95 %."

    def _rows(self) -> list[Row]:
        return [result.row() for result in self._found]

    # What it gives.

    @cached_property
    def constants(self) -> dict[str, Resolved]:
        """The card's constants that the model reads, each with its origin."""
        fitted = {key: Resolved(self.card[key], "fitted: to your data") for key in self.fitted_keys}
        return self._constants() | fitted

    @cached_property
    def draws(self) -> Any:
        """The card with its scattered constants drawn; None if no scatter reaches the model."""
        return uncertainty.draw(self.card, self.constants)

    def warn(self, message: str, when: Any = True) -> None:
        """Add a warning of your own to the answer."""
        if when and message not in self.warnings:
            self.cautions.append(Caution("own", message))
            self.warnings.append(message)

    def answer(self) -> Answer:
        """Return the load case, the results with their lower bounds, and the warnings, in words."""
        decisive = sum(caution.decisive for caution in self.cautions)
        return Answer(self.card.name, self._load_case(), self._rows(), self.notes, self.warnings, decisive)

    def _repr_html_(self) -> str:
        return answer_html(self.answer())

    def __repr__(self) -> str:
        return self.answer().text()

    def varied(self, **parameters: Any) -> Self:
        """Return this study with other `parameters`, on the same card; nothing is read or fitted again."""
        keywords = self._keywords | self._settled() | parameters
        return type(self)(self.card, **keywords)

    def _settled(self) -> dict[str, Any]:
        """Return the parameters that must not be derived anew when another one changes."""
        return {name: self.case[name] for name in self._case.origins}

    def bands(self) -> dict[str, Array]:
        """Return the 5 % and 95 % points of those results that the card's scatter reaches."""
        return {result.label: result.scatter for result in self._found if result.scatter is not None}

    def fit_table(self) -> pd.DataFrame:
        """Return the constants fitted to `data`, with their 95 % intervals."""
        constants = self.fitting.constants if self.fitting else {}
        rows = [(*_described(key), *constant) for key, constant in constants.items()]
        return pd.DataFrame(
            rows, columns=["constant", "unit", "fitted", "95 % from", "95 % to"], dtype=object
        )

    def _parameters(self) -> dict[str, Resolved]:
        """Return the parameters that the answer depends on, each with its origin."""
        case = self._case
        used = [name for name in case if name not in case.unused]
        return {name: Resolved(case[name], case.origins.get(name, "parameter")) for name in used}

    def inputs(self) -> pd.DataFrame:
        """Return every constant and parameter that was used, with its unit and origin."""
        found = self.constants | self._parameters()
        sources = set(self.card.scatter).union(*map(self.card.sources, self.constants))
        found |= self._resolved(*sorted(sources - set(found)))
        rows = [(name, *_described(name), value, origin) for name, (value, origin) in found.items()]
        table = pd.DataFrame(rows, columns=["input", "meaning", "unit", "value", "origin"])
        table = table[["input", "meaning", "value", "unit", "origin"]]
        if self.card.scatter:
            table["scatter [%]"] = 100 * table["input"].map(self.card.scatter)
        return table

    def _ranked_parameters(self) -> list[str]:
        return [name for name, (value, _) in self._parameters().items() if isinstance(value, float) and value]

    def sensitivity(self) -> pd.DataFrame:
        """Return the per cent change of each result for +1 % of each input, the strongest input first.

        A change of a constant carries through the estimates made from it. Idle inputs are left out.
        """
        on_card = uncertainty.card_inputs(self.card, self.constants)
        inputs = on_card | {name: self._parameters()[name] for name in self._ranked_parameters()}

        def results_at(name: str, scale: float) -> list[float]:
            card, case = self.card, dict(self.case)
            if name in on_card:
                card = uncertainty.nudged_card(card, on_card, name, scale)
            else:
                case[name] *= scale
            return [float(result.value) for result in self._ranked_results(card, case)]

        columns = [f"{result.name} [%]" for result in self._ranked_results(self.card, self.case)]
        effects = np.empty((len(inputs), len(columns)))
        for row, name in enumerate(inputs):
            effects[row] = np.round(uncertainty.elasticities(partial(results_at, name)), 2) + 0.0  # not −0
        table = pd.DataFrame(effects, columns=columns)
        table.insert(0, "input", list(inputs))
        table.insert(1, "origin", [found.origin.split(":")[0] for found in inputs.values()])
        strength = table[columns].abs().fillna(0)
        order = strength[strength.any(axis=1)].sort_values(columns, ascending=False, kind="stable").index
        return table.loc[order].reset_index(drop=True)


class HistoryStudy(BaseStudy):
    """A study whose load may vary. `spectrum` then has the classes of one repeat."""

    spectrum: Any = None
    history_name = ""
    _history: History | None = None

    def _read_history(self, history: Any, options: Options, **setting: Any) -> None:
        """`setting` are further fields of `Setting`."""
        case = self._case
        setting = {"stress_ratio": case.get("stress_ratio"), "max_stress": case.get("max_stress")} | setting
        if not (found := read_history(history, options, Setting(self.card, **setting))):
            return
        self._history, self.history_name, self.spectrum = found, found.name, found.load.spectrum
        self.reading_notes += found.notes
        self.cautions += found.cautions
        self.extensions.add("history")
        if found.sets_ratio:
            case.unused.add("stress_ratio")

    def _take_required_life(self, given: Any) -> None:
        with located("required_life"):
            life = in_repeats(given, self._history)
        self._case.parse(required_life=life)

    def _conclude(self) -> None:
        super()._conclude()
        if self._history:
            self.notes[:0] = self._history.conversion

    def _history_load(self, history: History, case: Mapping[str, Any]) -> Any:
        """Return the history's load at the peak that `case` gives it, if any."""
        if "max_stress" not in case:
            return history.load
        return history.load.scaled(case["max_stress"] / self._case["max_stress"])

    def _ranked_parameters(self) -> list[str]:
        """A spectrum was given its R when it was read."""
        return [
            name for name in super()._ranked_parameters() if not (self._history and name == "stress_ratio")
        ]

    def _settled(self) -> dict[str, Any]:
        return super()._settled() | ({"history": self._history.table} if self._history else {})

    def _shares(self) -> pd.DataFrame:
        """Return the classes with their `share` of the growth or damage."""
        raise NotImplementedError

    def damage(self) -> pd.DataFrame:
        """Return the spectrum from its largest range down, with the cycles and the damage so far.

        The columns are stress_range in MPa, cycles in one repeat, and share of the growth or damage.
        """
        return cumulated(self._shares())


def _urgency(caution: Caution) -> int:
    """A part that fails at once comes first, then whatever else can change the decision."""
    if caution.code == "critical":
        return 0
    return 1 if caution.decisive else 2


def _described(name: str) -> tuple[str, str]:
    if name not in QUANTITIES:
        return "", ""
    quantity = QUANTITIES[name]
    return quantity.meaning, "for m/cycle, MPa√m" if quantity.unit == "law" else quantity.suffix.strip()
