"""The `history` parameter: a record against time or a counted spectrum, as a Load of stress."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fatigue_lib.assessment.cautions import Caution
from fatigue_lib.display import counted, shown
from fatigue_lib.errors import InputError, located
from fatigue_lib.inputs.estimates import CURVE
from fatigue_lib.inputs.material import Material
from fatigue_lib.inputs.tables import doubt_of, read_any, row_numbers
from fatigue_lib.inputs.tables.kinds import LOADS
from fatigue_lib.inputs.tables.loads import magnitudes
from fatigue_lib.inputs.units import SECONDS, convert, duration_words, split_number
from fatigue_lib.mechanics.loads import Load
from fatigue_lib.mechanics.memory import stresses_from_strains
from fatigue_lib.mechanics.notches import nominal_range_of
from fatigue_lib.quantities import QUANTITIES, Array, Values
from fatigue_lib.studies.parameters import Options, is_unset, reading_options, table_source

__all__: list[str] = []

_STEPS = 200  # rows of a table of damage


class Setting(NamedTuple):
    """What a study knows that can turn a record into stresses."""

    card: Material
    stress_ratio: float | None = None  # for a spectrum without mean stresses
    max_stress: float | None = None  # the peak, in MPa, to which the record is scaled
    plastic_factor: float | None = None  # of a notch's section; a strain then goes by the cyclic curve, not E
    area: float | None = None  # of the section that carries a force, in m²
    section_modulus: float | None = None  # of the section that carries a moment, in m³
    stress_per_load: Callable[[str], Values] | None = None  # a part's MPa for 1 N or N·m, in place of those


class Record(NamedTuple):
    """A load of any quantity: the values of a history, or the classes of a spectrum by their peaks."""

    peaks: Array
    ranges: Array | None = None
    counts: Array | None = None

    def times(self, factor: float) -> Load:
        """Return the load that has `factor` MPa for each unit."""
        if self.ranges is None:
            return Load.from_history(factor * self.peaks)
        ranges, means = factor * self.ranges, factor * (self.peaks - self.ranges / 2)
        return Load.from_spectrum({"stress_range": ranges, "mean_stress": means, "count": self.counts})


class History(NamedTuple):
    name: str
    load: Load
    table: pd.DataFrame  # as it was read, so that a varied study need not read the file again
    sets_ratio: bool  # it has mean stresses of its own
    notes: list[str]  # on how it was read
    conversion: list[str]  # sentences for the answer, on how it became a stress
    cautions: list[Caution]
    seconds: float | None = None  # that one repeat takes
    strains: Record | None = None  # of a strain that went through the cyclic curve
    plastic_factor: float | None = None  # of the section that it went through

    def on(self, card: Material, factor: float = 1) -> Load:
        """Return the load on another card, with `factor` on what was recorded: a strain stays a strain."""
        if self.strains is None:
            return self.load.scaled(factor)
        peaks, ranges, counts = self.strains
        raised = Record(factor * peaks, None if ranges is None else factor * ranges, counts)
        return _on_cyclic_curve(raised, card, self.plastic_factor or 1)[0]

    def words(self) -> str:
        load, count = self.load, float(self.load.counts.sum())
        cycles = counted(round(count), "cycle") if count.is_integer() else f"{shown(count)} cycles"
        return (
            f"repeats of {self.name}, each of {cycles} between {shown(load.trough)} and {shown(load.peak)} "
            "MPa"
        )


def read_history(history: Any, options: Options, setting: Setting) -> History | None:
    """Return the parameter `history` as a load; None if it is unset."""
    if is_array := isinstance(history, pd.Series | np.ndarray | list) and np.ndim(history) == 1:
        is_named = getattr(history, "name", None) in LOADS["history"]
        history = pd.DataFrame(history) if is_named else pd.DataFrame({"values": history})
        history.attrs = {"name": "the array"}
    if (history := table_source("history", history)) is None:
        return None
    table = read_any(history, ["spectrum", "history"], **reading_options(options, "history_options"))
    attrs, ratio = table.attrs, setting.stress_ratio
    name, quantity = attrs["name"], attrs["quantity"]
    notes = [f"The history {name} has {counted(len(table), 'row')}.", *attrs["notes"]]
    cautions = [
        Caution("reading", f"{name}: {text}", decisive=text in attrs["decisive"])
        for text in attrs["warnings"]
    ]
    doubt = doubt_of(table, quantity, attrs["unit_stated"]) if setting.max_stress is None else ""
    with located(name):
        if doubt and (quantity == "signal" or not attrs["unit_stated"]):
            raise InputError(doubt_of(table, quantity, False, in_python=True) if is_array else doubt)
        if quantity == "stress":
            _refuse_dropout(table)
        if section := attrs.get("section"):
            _refuse_larger_section(section.size, section.unit, setting)
        record = _record(table, quantity, ratio)
        load, sentence = _as_stress(record, quantity, setting)
    if doubt:
        cautions.append(Caution("size", f"{name}: {doubt}", decisive=True))
    sets_ratio = quantity in table or f"mean_{quantity}" in table
    if not sets_ratio:
        text = f"The spectrum has no mean stresses, so every cycle is taken at R = {ratio:g}."
        cautions.append(Caution("no means", text, decisive=True))
    elif ratio not in (None, -1):
        text = f"stress_ratio = {shown(ratio)} is not used: {name} sets the R of each cycle."
        cautions.append(Caution("unused", text, decisive=True))
    conversion = [text for text in (attrs["conversion"], sentence) if text]
    if not (conversion or attrs["unit_stated"]):
        conversion.append("The record states no unit, so it is taken as a stress in MPa.")
    if attrs["duration"] and "count" in table:
        conversion.append(f"One repeat of the spectrum lasts {duration_words(attrs['duration'])}.")
    is_strained = quantity == "strain" and setting.plastic_factor and setting.max_stress is None
    found = History(name, load, table, sets_ratio, notes, conversion, cautions, attrs["duration"])
    return found._replace(strains=record, plastic_factor=setting.plastic_factor) if is_strained else found


def _refuse_dropout(table: pd.DataFrame) -> None:
    """Loggers write −999 or −9999 for a reading that they lost."""
    sizes = magnitudes(table, "stress").to_numpy()
    peak = sizes.max()
    is_odd = peak > QUANTITIES["stress"].high / 2 or int(peak) == 999
    if is_odd and peak > 3 * sizes[sizes < peak].max(initial=0) > 0:
        raise InputError(
            f"row {row_numbers(table)[sizes.argmax()]} reaches {peak:.5g} MPa, far beyond the others; if "
            "that marks a lost reading, remove the row"
        )


def _refuse_larger_section(size: float, unit: str, setting: Setting) -> None:
    """A stated section may be smaller than that of the part's sizes, as for a hollow shaft, but no larger."""
    quantity, typed, per_unit = ("force", "mm²", 1e6) if unit == "m²" else ("moment", "mm³", 1e9)
    try:
        own = 1e-6 / _stress_per_load(quantity, setting)
    except InputError:  # the sizes do not tell it
        return
    if size > 1.05 * own:
        raise InputError(
            f"the section of {shown(per_unit * size)} {typed} is larger than the {shown(per_unit * own)} "
            f"{typed} that the sizes give; leave it out, or correct them"
        )


def _record(table: pd.DataFrame, quantity: str, ratio: float | None) -> Record:
    if quantity in table:
        return Record(table[quantity].to_numpy())
    table = table.loc[table["count"] > 0]
    if table.empty:
        raise InputError("the spectrum has no cycles")
    ranges, counts = table[f"{quantity}_range"].to_numpy(), table["count"].to_numpy()
    if f"mean_{quantity}" in table:
        means = table[f"mean_{quantity}"].to_numpy()
    elif ratio is None:
        raise InputError("the spectrum has no mean stresses; add them, or set stress_ratio")
    else:
        means = ranges / 2 * (1 + ratio) / (1 - ratio)
    peaks = means + ranges / 2
    is_extreme = (peaks == peaks.max()) | (peaks - ranges == (peaks - ranges).min())
    # A steady load does no damage, but as an extreme it yields the root or breaks the part, so it stays.
    ranges = np.where(is_extreme & (ranges == 0), 1e-9 * ranges.max(), ranges)
    return Record(peaks, ranges, counts)


def _as_stress(record: Record, quantity: str, setting: Setting) -> tuple[Load, str]:
    """Return the load, and the sentence that states the conversion."""
    if setting.max_stress is not None:
        if not record.peaks.max() > 0:
            raise InputError("the record has no tensile peak that max_stress could set")
        trough = (record.peaks if record.ranges is None else record.peaks - record.ranges).min()
        if (lowest := setting.max_stress * trough / record.peaks.max()) < QUANTITIES["stress"].low:
            raise InputError(
                f"max_stress sets the record's small tensile peak, which takes its trough to {lowest:.0f} "
                "MPa; give the MPa for each unit of the file with --scale NUMBER instead"
            )
        sentence = f"The record is scaled in proportion, to a peak of {shown(setting.max_stress)} MPa."
        return record.times(setting.max_stress / record.peaks.max()), sentence
    if quantity == "stress":
        return record.times(1), ""
    if quantity == "strain" and setting.plastic_factor:
        return _on_cyclic_curve(record, setting.card, setting.plastic_factor)
    if quantity == "strain":
        setting.card.require("youngs_modulus")
        modulus = setting.card.value("youngs_modulus")
        return record.times(modulus), f"The strain is turned into a stress by E = {shown(modulus)} MPa."
    factor = _stress_per_load(quantity, setting)
    each = f"{shown(1000 * factor)} MPa for each {'kN' if quantity == 'force' else 'kN·m'}"
    return record.times(factor), f"The {quantity} is turned into a stress by the section, at {each}."


def _stress_per_load(quantity: str, setting: Setting) -> float:
    if setting.stress_per_load:
        return float(setting.stress_per_load(quantity))
    size = {"force": setting.area, "moment": setting.section_modulus}.get(quantity)
    if size:
        return 1e-6 / size
    example = "AREA mm2" if quantity == "force" else "MODULUS mm3"
    raise InputError(
        f"the record is a {quantity}, and the section that carries it is not known; give it with --section "
        f'"{example}", or the MPa for each unit of the file with --scale NUMBER (in a notebook, as section '
        "or scale in history_options)"
    )


def _on_cyclic_curve(record: Record, card: Material, plastic_factor: float) -> tuple[Load, str]:
    """Return the nominal stresses of a nominal strain, with material memory."""
    keys = ("youngs_modulus", *CURVE)
    card.require(*keys)
    curve = [*map(card.value, keys), plastic_factor]
    stress = "a stress" if plastic_factor == 1 else "the bent section's M/W"
    sentence = f"The strain is taken as the nominal strain, and turned into {stress} by the cyclic curve"
    if record.ranges is None:
        stresses = stresses_from_strains(record.peaks, *curve)
        return Load.from_history(stresses), f"{sentence}, with material memory."
    # The order of a spectrum is unknown. A cycle has its highest mean on the largest loop's rising branch.
    least = (record.peaks - record.ranges).min()
    trough = stresses_from_strains([least, record.peaks.max()], *curve).min()
    peaks = trough + nominal_range_of(record.peaks - least, *curve)
    classes = Record(peaks, nominal_range_of(record.ranges, *curve), record.counts)
    return classes.times(1), f"{sentence}, with each cycle on the rising branch of the largest."


def in_repeats(life: Any, history: History | None) -> Any:
    """Return a life that is typed in cycles, repeats or a unit of time in the unit of the load's lives."""
    if is_unset(life) or not isinstance(life, str) or not any(map(str.isdigit, life)):
        return life
    number, unit = split_number(life)
    if seconds := SECONDS.get(unit.casefold()):
        if not (history and history.seconds):
            raise InputError("a time needs a history with a time column; give a count of cycles")
        return number * seconds / history.seconds
    if not history:
        return life
    if unit.casefold() in ("repeat", "repeats", "block", "blocks"):
        return number
    if "cyc" in unit.casefold():
        return convert("its value", life, "required_life") / float(history.load.counts.sum())
    return life


def cumulated(shares: pd.DataFrame) -> pd.DataFrame:
    """Return classes with their shares from the largest range down, with the cycles and the share so far."""
    table = shares.groupby("stress_range")[["count", "share"]].sum()
    table = table[::-1].cumsum().reset_index().rename(columns={"count": "cycles"})
    if len(table) <= _STEPS:
        return table
    return table.iloc[np.unique(np.geomspace(1, len(table), _STEPS).round().astype(int)) - 1]
