"""A history or a spectrum: which channel is the load, what quantity it is, and how long one repeat lasts."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError, one_of
from fatigue_lib.inputs.tables.columns import Found, Heading, channels
from fatigue_lib.inputs.tables.header import Header
from fatigue_lib.inputs.tables.headings import PER, bare_name, fits, stated_units, words
from fatigue_lib.inputs.tables.kinds import LOADS, unit_of
from fatigue_lib.inputs.tables.numbers import Cells, is_number, plain_numbers, text_of
from fatigue_lib.inputs.tables.record import NONE, Options, Record, flag
from fatigue_lib.inputs.units import SECONDS

__all__: list[str] = []

_NAMING = {"stress", "σ", "sigma", "strain", "ε", "force", "moment", "torque"}
# The largest magnitude of a likely record. Below it lie normalised sequences and strains, above it newtons.
_LIKELY = {"stress": (5.0, 3000.0), "strain": (1e-5, 0.03)}


def _by_unit(text: str, kind: str) -> tuple[str, tuple[str, ...]]:
    """Return the quantity that a heading's unit has, and that unit. Per cent may be of anything."""
    for quantity, columns in LOADS[kind].items() if "pressure" not in words(text) else ():
        units = tuple(unit for unit in stated_units(text, columns[0], kind) if fits(unit, columns[0]))
        if units and (quantity != "strain" or re.search(r"(?i)strain|[εe]$|/", units[0])):
            return quantity, units
    return "signal", ()


def settle_load(found: Found, header: Header, options: Options) -> None:
    """Keep the columns of one load in `found`, under the names of its quantity."""
    families = LOADS[header.kind]
    told = [name for name, columns in families.items() if set(columns) & set(options.units)]
    loads: dict[str, dict[int, list[Heading]]] = {}  # by quantity, then by the place in its family
    vague: dict[int, list[Heading]] = {}  # a bare "Mean" is of the same quantity as the range beside it
    chosen = any(column in found for column in options.columns if column in families)
    for named, columns in families.items():
        for place, column in enumerate(columns):
            for one in found.pop(column, []):
                quantity = named
                if chosen and header.kind == "history" and column not in options.columns:
                    continue
                if named == "signal" or not (
                    column in options.columns or (one.named and words(one.text) & _NAMING)
                ):
                    quantity, units = _by_unit(one.text, header.kind)
                    if not (units or one.units or "pressure" in words(one.text)):
                        quantity = told[0] if told else named
                        if quantity == "stress" and header.kind == "spectrum":
                            vague.setdefault(place, []).append(one)
                            continue
                    one = one._replace(units=units or one.units)
                elif told and not one.units and not words(one.text) & _NAMING:
                    quantity = told[0]
                loads.setdefault(quantity, {}).setdefault(place, []).append(one)
    if not loads and header.kind == "history":
        raise _which_channel(header)
    if 0 in vague or 1 in vague:
        loads.setdefault("stress", {})
    preferred = [*told, "stress", "force" if options.section else ""]
    quantity = next((name for name in preferred if name in loads), next(iter(loads), "stress"))
    if len(loads) > 1 and quantity not in preferred and header.kind == "history":
        raise _which_channel(header)
    if told and quantity not in told and not options.scale:
        raise InputError(f"a unit is given for a {told[0]}, but by its heading the load is a {quantity}")
    load = vague | loads.get(quantity, {})
    headings = [one for ones in load.values() for one in ones]
    bare = all(
        not one.units and is_number(row[one.position]) for one in headings for row in header.sample[:1]
    )
    unknown = bare and not (told or options.section) and unit_of(quantity) in ("N", "N·m")
    if options.scale or (unknown and not header.page.has_library_units):
        quantity = "signal"
    found.update({families[quantity][place]: ones for place, ones in load.items()})


def _which_channel(header: Header) -> InputError:
    choices = []
    for at in channels(header.titles):
        text = str(header.titles[at])
        quantity = _by_unit(text, header.kind)[0] if bare_name(text) != text else "stress"
        quantity = "strain" if "strain" in words(text) else quantity
        choices += [f"{flag(quantity, at + 1)} for {text!r}"] if text else []
    if not choices:
        comma = ", or use --decimal , if that is its decimal mark" if header.page.delimiter == "," else ""
        return InputError(f"it is not clear which column is the load; use --column stress POSITION{comma}")
    more = f", or likewise one of {len(choices) - 12} more" if len(choices) > 12 else ""
    return InputError(f"choose the channel of this history that is the load: {', '.join(choices[:12])}{more}")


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
        record.warnings.append("The section is not used: no force or moment is read.")
    record.quantity = "stress" if record.conversion else quantity
    for column, name in zip(columns, LOADS[kind]["stress"], strict=True):
        if column in values:
            values[name] = values.pop(column) * factor
    if "max_stress" in values and "min_stress" in values:  # from and to, in either order
        start, end = values["min_stress"], values["max_stress"]
        if len(start) > 2 and (start < end).all() and (np.sort(start)[1:] == np.sort(end)[:-1]).all():
            raise InputError(
                "each class starts where the last one ends, so these are the edges of a histogram, not the "
                f"ends of cycles; take the upper edge with --column {columns[1]} HEADING "
                f"{flag(columns[3], NONE)}"
            )
        values["min_stress"], values["max_stress"] = np.minimum(start, end), np.maximum(start, end)


def doubt_of(table: pd.DataFrame, quantity: str, unit_stated: bool) -> str:
    """Return why the numbers of a load cannot be taken as they stand, and what to do; or ""."""
    history = quantity in table
    if history:
        peak = table[quantity].abs().max()
    else:
        peak = (abs(table.get(f"mean_{quantity}", 0)) + table[f"{quantity}_range"] / 2).max()
    low, high = _LIKELY.get(quantity, (0, np.inf))
    if quantity != "signal" and (low < peak <= high or peak == 0):
        return ""
    if quantity == "signal":
        doubt = "The record is not stated to be a stress, a strain, a force or a moment."
    elif unit_stated:
        return f"The {quantity} reaches {peak:.3g} {unit_of(quantity)}, which is unlikely; check its unit."
    else:
        doubt = f"The record states no unit and reaches {peak:.3g}, which is unlikely for a {quantity}."
    if quantity == "strain":
        return f'{doubt} State its unit with --unit strain UNIT, such as "%", um/m or m/m.'
    return (
        f"{doubt} Give the MPa for each unit of the file with --scale NUMBER, or its peak with -p max_stress "
        "NUMBER, or say what it is with --unit stress MPa, --unit strain m/m or --unit force kN. In a "
        "notebook, scale and units go in history_options."
    )


def duration_of(
    values: dict[str, Cells], found: Found, options: Options, decimal: str, record: Record
) -> None:
    """Record the seconds of one repeat: the span of a time column, or the year of "Cycles per year"."""
    if "count" in found and (per := PER.search(found["count"][0].text)):
        record.duration = SECONDS.get((per["period"] or "year").casefold())
    if "time" not in values:
        return
    ends, heading = values["time"][[0, -1]], found["time"][0]
    said = [word for word in re.findall(r"[^\W\d_]+", heading.text.casefold()) if word in SECONDS]
    unit = one_of("unit of time", options.units.get("time") or (said[-1] if said else "s"), SECONDS)
    span = np.diff(plain_numbers(ends, decimal))[0] * SECONDS[unit]
    if np.isnan(span):
        with suppress(ValueError):  # a date whose day and month could change places gives no duration
            texts = [re.sub(r"^(?=\d\d:\d\d:\d\d)", "2000-01-01 ", text_of(end)) for end in ends]
            span = np.diff(pd.to_datetime(texts, format="ISO8601"))[0] / pd.Timedelta(seconds=1)
    elif not (said or "time" in options.units):
        record.notes.append("The time is taken in seconds; --unit time UNIT changes that.")
    record.duration = float(span) if span > 0 else None
