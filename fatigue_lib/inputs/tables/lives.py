"""Step 4, convert: S–N and staircase tests as one row a test, each with its outcome and its series."""

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError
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
    _split_series(values, rows, converter)
    if "stress_amplitude" in values:
        values.pop("max_stress", None)
    if "tested" in values or "failure_count" in values:
        return _expand(values, rows)
    if "runout" in values:
        return rows
    for at in np.flatnonzero(np.isnan(values["cycles"]))[:1]:
        raise InputError(f"row {rows[at]} has neither a life nor an outcome; fill it in or remove the row")
    values["runout"] = stopped(values["cycles"]) & ("runout" not in converter.options.columns)
    if values["runout"].any():
        converter.record.warnings.append(
            f"The file marks no run-outs. Tests that end at {values['cycles'][values['runout']].min():,.0f} "
            f"cycles or a like round count ({values['runout'].sum()} of them) are taken as run-outs; if they "
            f"broke, say so with {flag('runout', NONE)}."
        )
    return rows


def _split_series(values: dict[str, Cells], rows: Cells, converter: Converter) -> None:
    """Tests of another material or at another temperature are another series."""
    record, named = converter.record, converter.found.get("series", [])
    if named and "kt" in words(named[0].text):
        values["series"] = "Kt " + values["series"]
    for one, cells in [] if "series" in converter.options.columns else converter.unused():
        series, said = values.get("series", np.full(len(rows), "", object)), words(one.text)
        names = labels(cells[np.searchsorted(converter.table.rows, rows)], "series")
        if not len(set(series)) < len(set(zip(series, names, strict=True))) <= len(rows) / 2:
            continue
        if column_of(one.text, "stress_life") == "series" or said & {"temperature", "temp"}:
            values["series"] = (
                pd.Series(series + (" Kt " if "kt" in said else " ") + names).str.strip().to_numpy(object)
            )
            converter.found.setdefault("series", []).append(one)
            record.notes.append(f"The series are also told apart by {one}.")
        elif not said & WORDS["remarks"] and not any(has_number(name) or is_flag(name) for name in names):
            record.urge(
                f"The tests differ in {one} ({listed(dict.fromkeys(names), 3)}), but are fitted as one "
                f"series; {flag('series', one.text or one.position + 1)} keeps them apart."
            )
    texts = [*dict.fromkeys(values.get("series", [])), *(text for _, text in record.left_out[:400])]
    for text in list(filter(PHRASES["notched"].search, texts))[:1]:
        record.urge(
            f"{text[:80]!r} speaks of a notch. The curve is in those specimens' nominal stress, but a card "
            "takes it for that of smooth ones."
        )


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
