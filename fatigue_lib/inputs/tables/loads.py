"""A history or a spectrum: which channel is the load, what quantity it is, and how long one repeat lasts."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError, one_of
from fatigue_lib.inputs.tables.columns import Found, Heading, channels
from fatigue_lib.inputs.tables.header import Header
from fatigue_lib.inputs.tables.headings import bare_name, fits, stated_units, words
from fatigue_lib.inputs.tables.kinds import LOADS, unit_of
from fatigue_lib.inputs.tables.numbers import Cells, is_number, number_and_unit, text_of
from fatigue_lib.inputs.tables.record import NONE, Options, Record, flag, joined
from fatigue_lib.inputs.tables.wording import PHRASES, WORDS
from fatigue_lib.inputs.units import SECONDS, tidy

__all__: list[str] = []

_AMPLITUDE, _RANGE, _MAX, _MIN, _MEAN = range(5)  # the places of a spectrum's columns in their family
# The largest magnitude of a likely record. Below it lie normalised sequences and strains, above it newtons.
_LIKELY = {"stress": (5.0, 3000.0), "strain": (1e-5, 0.03)}


def by_unit(text: str, kind: str) -> tuple[str, tuple[str, ...]]:
    """Return the quantity that a heading's unit has, and that unit. Per cent may be of anything."""
    for quantity, columns in LOADS[kind].items():
        units = tuple(unit for unit in stated_units(text, columns[0], kind) if fits(unit, columns[0]))
        if units and quantity == "stress" and "pressure" in words(text):
            break
        if units and (quantity != "strain" or re.search(r"(?i)strain|[εe]$|/", f"{text} {units[0]}")):
            return quantity, units
    return "signal", ()


def _quantity(one: Heading, found_as: str, kind: str, is_chosen: bool, told: str) -> tuple[str, Heading]:
    """Return a column's quantity: by its name, its unit or the user's unit. A bare "Mean" has none."""
    if (one.named and words(one.text) & WORDS["quantities"]) or (is_chosen and (one.units or not told)):
        return found_as, one
    quantity, units = by_unit(one.text, kind)
    if units or one.units or "pressure" in words(one.text):
        return quantity, one._replace(units=units or one.units)
    if kind == "spectrum" and found_as == "stress":
        return told, one
    return told or found_as, one


def settle_load(found: Found, header: Header, options: Options) -> None:
    """Keep the columns of one load in `found`, under the names of its quantity."""
    kind, families = header.kind, LOADS[header.kind]
    told = next((name for name, columns in families.items() if set(columns) & set(options.units)), "")
    channel = set(families) & set(found) & set(options.columns) if kind == "history" else set()
    loads: dict[str, dict[int, list[Heading]]] = {}  # by quantity, then by the place in its family
    for name, columns in families.items():
        for place, column in enumerate(columns):
            for one in found.pop(column, []):
                if column in channel or not channel:
                    is_chosen = column in options.columns and name != "signal"
                    quantity, heading = _quantity(one, name, kind, is_chosen, told)
                    loads.setdefault(quantity, {}).setdefault(place, []).append(heading)
    vague = loads.pop("", {})
    if vague.keys() & {_AMPLITUDE, _RANGE}:
        loads.setdefault("stress", {})
    preferred = [name for name in (told, "stress", "force" if options.section else "") if name in loads]
    if kind == "history" and len(loads) != 1 and not preferred:
        raise _which_channel(header)
    quantity = [*preferred, *loads, "stress"][0]
    if told and quantity != told and not options.scale:
        raise InputError(f"a unit is given for a {told}, but by its heading the load is a {quantity}")
    load = vague | loads.get(quantity, {})
    has_unit = told or options.section or header.page.has_library_units or _states_unit(load, header)
    notes = " ".join(text_of(cell) for _, cells in [*header.above, *header.rows] for cell in cells)
    named = any(words(one.text) & WORDS["quantities"] for ones in load.values() for one in ones if one.named)
    denies = PHRASES["no_stress"].search(notes) and "MPa" not in notes
    is_other = quantity == "stress" and not named and denies
    if options.scale or (not has_unit and (is_other or unit_of(quantity) in ("N", "N·m"))):
        quantity = "signal"
    found.update({families[quantity][place]: ones for place, ones in load.items()})


def _states_unit(load: dict[int, list[Heading]], header: Header) -> bool:
    headings = [one for ones in load.values() for one in ones]
    return any(one.units or not is_number(row[one.position]) for one in headings for row in header.sample[:1])


def _which_channel(header: Header) -> InputError:
    choices = []
    for at in channels(header.titles):
        if text := str(header.titles[at]):
            quantity = by_unit(text, header.kind)[0] if bare_name(text) != text else "stress"
            choices.append(f"{flag(quantity, at + 1)} for {text!r}")
    if not choices:
        comma = ", or use --decimal , if that is its decimal mark" if header.page.delimiter == "," else ""
        return InputError(f"it is not clear which column is the load; use --column stress POSITION{comma}")
    return InputError(f"choose the channel of this history that is the load: {joined(choices, 40)}")


def as_stress(values: dict[str, Cells], kind: str, options: Options, record: Record) -> None:
    """Give the load's columns the names of a stress, and make them one if a scale or a section is given."""
    quantity, columns = next((name, own) for name, own in LOADS[kind].items() if set(own) & set(values))
    factor, needs = 1.0, {"force": "m²", "moment": "m³", "torque": "m³"}.get(quantity)
    if options.scale:
        if options.scale < 0 and kind == "spectrum":
            raise InputError("the scale of a spectrum must be positive")
        factor = options.scale
        record.conversion = f"Each unit of the file is taken as {factor:.6g} MPa."
    elif options.section and needs:
        size, unit = options.section
        if unit != needs:
            what = "an area in mm2" if quantity == "force" else "a section modulus in mm3"
            raise InputError(f"the file gives a {quantity}, so its section must be {what}")
        factor = 1e-6 / size
        shown = f"{1e6 * size:.6g} mm²" if quantity == "force" else f"modulus {1e9 * size:.6g} mm³"
        record.conversion = f"The {quantity} is turned into a stress on a section of {shown}."
    if options.section and not needs:
        record.warn("The section is not used: no force or moment is read.")
    record.quantity = "stress" if record.conversion else quantity
    for column, name in zip(columns, LOADS[kind]["stress"], strict=True):
        if column in values:
            values[name] = values.pop(column) * factor
    if "max_stress" in values and "min_stress" in values:  # from and to, in either order
        start, end = values["min_stress"], values["max_stress"]
        adjoin = (start < end).all() and (np.sort(start)[1:] == np.sort(end)[:-1]).all()
        if adjoin and len(start) > 2 and not options.columns:
            raise InputError(
                "each class starts where the last one ends, so these are the edges of a histogram, not the "
                f"ends of cycles; take the upper edge with --column {columns[_RANGE]} HEADING "
                f"{flag(columns[_MIN], NONE)}"
            )
        values["min_stress"], values["max_stress"] = np.minimum(start, end), np.maximum(start, end)


def doubt_of(table: pd.DataFrame, quantity: str, unit_stated: bool, in_python: bool = False) -> str:
    """Return why the numbers of a load cannot be taken as they stand, and what to do; or ""."""
    peak = magnitudes(table, quantity).max()
    low, high = _LIKELY.get(quantity, (0, np.inf))
    if quantity == "signal":
        doubt = "The record is not stated to be a stress, a strain, a force or a moment."
    elif low < peak <= high or peak == 0:
        return ""
    elif unit_stated:
        return f"The {quantity} reaches {peak:.3g} {unit_of(quantity)}, which is unlikely; check its unit."
    else:
        doubt = f"The record states no unit and reaches {peak:.3g}, which is unlikely for a {quantity}."
    if in_python:
        options = f"{{'scale': MPa for each unit}} or {{'units': {{'{quantity}': UNIT}}}}"
        return f"{doubt} Set max_stress, or history_options to {options}."
    if quantity == "strain":
        return f'{doubt} State its unit with --unit strain UNIT, such as "%", um/m or m/m.'
    fix = "Give the MPa for each unit of the file with --scale NUMBER, or its peak with -p max_stress NUMBER"
    if not unit_stated:
        fix += ", or say what it is with --unit stress MPa, --unit strain m/m or --unit force kN"
    return f"{doubt} {fix}. In a notebook, scale and units go in history_options."


def magnitudes(table: pd.DataFrame, quantity: str) -> pd.Series:
    """Return the largest magnitude in each row of a history or a spectrum."""
    if quantity in table:
        return table[quantity].abs()
    return abs(table.get(f"mean_{quantity}", 0)) + table[f"{quantity}_range"] / 2


def duration_of(
    values: dict[str, Cells], found: Found, options: Options, decimal: str, record: Record
) -> None:
    """Record the seconds of one repeat: the span of a time column, or the year of "Cycles per year"."""
    if "count" in found and (per := PHRASES["per"].search(found["count"][0].text)):
        seconds = SECONDS.get((per["period"] or "year").casefold())
        record.duration = seconds * int(per["number"] or 1) if seconds else None
    if "time" not in values:
        return
    ends = [tidy(text_of(end)) for end in values["time"][[0, -1]]]
    said = re.findall(r"[^\W\d_]+", f"{found['time'][0].text} {ends[1]}".casefold())
    units = [word for word in said if word in SECONDS and word != "a"]
    unit = one_of("unit of time", options.units.get("time") or ["s", *units][-1], SECONDS)
    span = _span(ends, decimal, SECONDS[unit])
    if ":" in ends[0] and "date" in map(str.casefold, record.unused):  # the clock alone misses whole days
        span = np.nan
    if not span > 0:
        record.warn(f"The time from {ends[0]!r} to {ends[1]!r} gives no duration.")
        return
    record.duration = span
    if is_number(ends[1]) and not (units or "time" in options.units):
        record.notes.append("The time is taken in seconds; --unit time UNIT changes that.")


def _span(ends: list[str], decimal: str, seconds: float) -> float:
    """Return the seconds between two numbers, clock times or ISO dates. Other dates are ambiguous."""
    with suppress(ValueError):
        (first, unit), (last, same) = (number_and_unit(end, decimal) for end in ends)
        if unit == same and (not unit or unit.casefold() in SECONDS):
            return (last - first) * seconds
    with suppress(ValueError):
        dated = [re.sub(r"^(?=\d\d:\d\d:\d\d)", "2000-01-01 ", end) for end in ends]
        times = pd.to_datetime(dated, format="ISO8601")
        return float((times[1] - times[0]) / pd.Timedelta(seconds=1))
    return np.nan
