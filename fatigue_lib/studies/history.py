"""The `history` parameter: a record against time or a counted spectrum, as a Load of stress."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fatigue_lib.assessment.cautions import Caution
from fatigue_lib.display import shown
from fatigue_lib.errors import InputError, located
from fatigue_lib.inputs.material import Material
from fatigue_lib.inputs.tables import read_any
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.studies.parameters import Options, reading_options, table_source

__all__: list[str] = []

_STEPS = 200  # rows of a table of damage


class Setting(NamedTuple):
    """What a study knows that can turn a record into stresses."""

    card: Material
    stress_ratio: float | None = None  # for a spectrum without mean stresses
    max_stress: float | None = None  # the peak, in MPa, to which the record is scaled
    is_plastic: bool = False  # a strain goes through the cyclic curve, as for a notch, not through E
    area: float | None = None  # of the section that carries a force, in m²
    section_modulus: float | None = None  # of the section that carries a moment, in m³


class History(NamedTuple):
    name: str
    load: Load
    table: pd.DataFrame  # as it was read, so that a varied study need not read the file again
    sets_ratio: bool  # it has mean stresses of its own
    notes: list[str]  # on how it was read
    conversion: list[str]  # sentences for the answer, on how it became a stress
    cautions: list[Caution]
    seconds: float | None = None  # that one repeat takes

    def words(self) -> str:
        load = self.load
        return (
            f"repeats of {self.name}, each of {shown(float(load.counts.sum()))} cycles between "
            f"{shown(load.trough)} and {shown(load.peak)} MPa"
        )


def read_history(history: Any, options: Options, setting: Setting) -> History | None:
    """Return the parameter `history` as a load; None if it is unset."""
    if isinstance(history, pd.Series | np.ndarray | list) and np.ndim(history) == 1:
        history = pd.DataFrame({"stress": history})
    if (history := table_source("history", history)) is None:
        return None
    table = read_any(history, ["spectrum", "history"], **reading_options(options, "history_options"))
    name, ratio = table.attrs["name"], setting.stress_ratio
    notes = [f"History: {name}, {len(table):,} rows.", *table.attrs["notes"]]
    cautions = [Caution("reading", f"{name}: {warning}") for warning in table.attrs["warnings"]]
    sets_ratio = "stress" in table or "mean_stress" in table
    with located(name):
        load = _load_of(table, ratio)
    if not sets_ratio:
        text = f"The spectrum has no mean stresses, so every cycle is taken at R = {ratio:g}."
        cautions.append(Caution("no means", text, decisive=True))
    elif ratio not in (None, -1):
        text = f"stress_ratio = {shown(ratio)} is not used: {name} sets the R of each cycle."
        cautions.append(Caution("unused", text, decisive=True))
    conversion = []
    if setting.max_stress is not None:
        if not load.peak > 0:
            raise InputError(f"{name} has no tensile peak that max_stress could set")
        factor = setting.max_stress / load.peak
        load = load.scaled(factor)
        conversion.append(
            f"The record is multiplied by {shown(factor)}, for a peak of {shown(load.peak)} MPa."
        )
    return History(name, load, table, sets_ratio, notes, conversion, cautions)


def _load_of(table: pd.DataFrame, ratio: float | None) -> Load:
    if "stress" in table:
        return Load.from_history(table["stress"])
    if "mean_stress" in table:
        return Load.from_spectrum(table)
    if ratio is None:
        raise InputError("the spectrum has no mean stresses; add them, or set stress_ratio")
    return Load.from_spectrum(table.assign(mean_stress=table["stress_range"] / 2 * (1 + ratio) / (1 - ratio)))


def cumulated(shares: pd.DataFrame) -> pd.DataFrame:
    """Return classes with their shares from the largest range down, with the cycles and the share so far."""
    table = shares.groupby("stress_range")[["count", "share"]].sum()
    table = table[::-1].cumsum().reset_index().rename(columns={"count": "cycles"})
    if len(table) <= _STEPS:
        return table
    return table.iloc[np.unique(np.geomspace(1, len(table), _STEPS).round().astype(int)) - 1]
