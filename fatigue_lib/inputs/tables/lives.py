"""Step 4, convert: S–N and staircase tests as one row a test, each with its outcome and its series."""

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.tables.columns import Heading
from fatigue_lib.inputs.tables.convert import Converter, labels
from fatigue_lib.inputs.tables.headings import column_of, words
from fatigue_lib.inputs.tables.kinds import TALLIES
from fatigue_lib.inputs.tables.numbers import Cells, has_number
from fatigue_lib.inputs.tables.outcomes import is_flag, stopped
from fatigue_lib.inputs.tables.record import NONE, flag, listed
from fatigue_lib.inputs.tables.wording import PHRASES, WORDS

__all__: list[str] = []


def one_row_a_test(values: dict[str, Cells], rows: Cells, converter: Converter) -> Cells:
    """Complete `values` with `cycles` and `runout`, and return the file's row for each test."""
    if "cycles" not in values:
        values["cycles"] = values.get("reversals", np.full(len(rows), np.nan)) / 2
    if "series" in converter.found:
        values["series"] = _names(converter.found["series"][0], values["series"])
    if "series" not in converter.chosen:
        _split_series(values, rows, converter)
    texts = [*values.get("series", []), *(text for _, text in converter.record.left_out[:400])]
    if notch := next(filter(PHRASES["notched"].search, texts), ""):
        converter.record.urge(f"{notch[:80]!r} speaks of a notch, but a card takes the specimens as smooth.")
    if "stress_amplitude" in values:
        values.pop("max_stress", None)
    if "tested" in values or "failure_count" in values:
        return _expand(values, rows)
    if "runout" in values:
        return rows
    for at in np.flatnonzero(np.isnan(values["cycles"]))[:1]:
        raise InputError(f"row {rows[at]} has neither a life nor an outcome; fill it in or remove the row")
    values["runout"] = stopped(values["cycles"]) & ("runout" not in converter.chosen)
    if values["runout"].any():
        ends = values["cycles"][values["runout"]]
        converter.record.warn(
            f"The file marks no run-outs. Tests that end at {ends.min():,.0f} cycles or a like round count "
            f"({ends.size} of them) are taken as such; if they broke, say so with {flag('runout', NONE)}."
        )
    return rows


def _split_series(values: dict[str, Cells], rows: Cells, converter: Converter) -> None:
    """Tests of another material or at another temperature are another series."""
    record = converter.record
    for one, cells in converter.unused():
        series, said = values.get("series", np.full(len(rows), "", object)), words(one.text)
        names = _names(one, labels(cells[np.searchsorted(converter.table.rows, rows)], "series"))
        if not len(set(series)) < len(set(zip(series, names, strict=True))) <= len(rows) / 2:
            continue
        if column_of(one.text, "stress_life") == "series" or said & {"temperature", "temp"}:
            values["series"] = pd.Series(series + " " + names).str.strip().to_numpy(object)
            converter.found.setdefault("series", []).append(one)
            record.notes.append(f"The series are also told apart by {one}.")
        elif not said & WORDS["remarks"] and not any(has_number(name) or is_flag(name) for name in names):
            record.urge(
                f"The tests differ in {one} ({listed(dict.fromkeys(names), 3)}), but are fitted as one "
                f"series; {flag('series', one.key)} keeps them apart."
            )


def _names(heading: Heading, names: Cells) -> Cells:
    """A series "3" under Kt is "Kt 3"."""
    return "Kt " + names if "kt" in words(heading.text) else names


def _expand(values: dict[str, Cells], rows: Cells) -> Cells:
    """Turn the counts at each level of a staircase into tests. A count of cycles is then the run-outs'."""
    tested, broken, unbroken = (values.get(name) for name in TALLIES)
    broken = values["tested"] - values["runout_count"] if broken is None else broken
    unbroken = values["tested"] - broken if unbroken is None else unbroken
    total = broken + unbroken
    wrong = (broken < 0) | (unbroken < 0) | (broken % 1 != 0) | (unbroken % 1 != 0)
    for at in np.flatnonzero(wrong if tested is None else wrong | (tested != total))[:1]:
        raise InputError(f"row {rows[at]}: the failures and run-outs do not add up to the specimens tested")
    counts = np.column_stack([broken, unbroken]).astype(int).ravel()
    level = np.repeat(np.arange(len(rows)), total.astype(int))
    if not level.size:
        raise InputError("the table counts no specimen")
    for name in values:
        values[name] = values[name][level]
    values["runout"] = np.repeat(np.tile([False, True], len(rows)), counts)
    if total.max() > 1:
        values["cycles"] = np.where(values["runout"], values["cycles"], np.nan)
    return rows[level]
