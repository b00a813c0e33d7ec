"""Step 5, check: the columns against each other, and against what a test can give."""

import re
from collections.abc import Callable
from itertools import chain

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.tables.choices import AS_TESTS, readings
from fatigue_lib.inputs.tables.columns import Found, Heading
from fatigue_lib.inputs.tables.convert import Converter
from fatigue_lib.inputs.tables.headings import bare_name, column_of, words
from fatigue_lib.inputs.tables.kinds import KINDS, LOADS, MEANS, quantity_of, unit_of
from fatigue_lib.inputs.tables.loads import by_unit, duration_of
from fatigue_lib.inputs.tables.numbers import Cells, each, plain_numbers, text_of
from fatigue_lib.inputs.tables.outcomes import is_flag, stopped
from fatigue_lib.inputs.tables.record import NONE, Record, flag, joined, listed, optional_fault
from fatigue_lib.inputs.tables.statements import lacks_ratio
from fatigue_lib.inputs.tables.wording import PHRASES, WORDS

__all__: list[str] = []

_SAME_LOAD = 0.03  # a rig holds its load to within this share
_LEAST_STIFFNESS = 1000  # MPa: stress over strain of a soft metal at 10 % strain
_LARGEST_DEFECT = 2e-3  # m: no tested defect is typically so large, and few specimens so small
_MOST_LIMITS, _SAME_LIMIT = 3, 1.15  # more than so many, further apart, are no repeats of one limit


def check(values: dict[str, Cells], rows: Cells, converter: Converter) -> None:
    kind, record = converter.kind, converter.record
    for first, second, ratio in (("reversals", "cycles", 2), ("a0", "sqrt_area", np.sqrt(2 / np.pi))):
        if first in values and second in values:
            for at in np.flatnonzero(~np.isclose(values[first], ratio * values[second], 0.01, 0))[:1]:
                raise optional_fault(first, f"row {rows[at]}: {first} is not {ratio:.3g} × {second}; fix it")
    if kind in ("loops", "strain_life"):
        _stiffness(values)
    if "runout" in KINDS[kind].columns and {"cycles", "reversals"} & set(values):
        _runouts(values, converter)
    if kind == "defects":
        _sizes(values, converter)
    if kind == "crack_lengths":
        _one_load(values, rows, converter.found, record)
    if kind == "limits":
        _one_limit_a_load(values, rows)
    if kind in ("limits", "stress_life", "defects"):
        _bare_stress(values, converter)
    check_unused(converter, "stress_ratio" not in values and lacks_ratio(converter))
    if kind in LOADS:
        load = next(ones[0] for name, ones in converter.found.items() if name in chain(*LOADS[kind].values()))
        _kind_of_stress(values, load, record)
        if kind == "history":
            _history(values, rows, load, converter)
        duration_of(values, converter.found, converter.options, converter.proven or ".", record)


def _one_limit_a_load(values: dict[str, Cells], rows: Cells) -> None:
    loads = [values.get("loading", 0 * rows), np.round(values.get("stress_ratio", 0 * rows), 2)]
    for _, own in pd.Series(values["amplitude"], rows).groupby(loads):
        if own.nunique() > _MOST_LIMITS and own.max() > _SAME_LIMIT * own.min():
            raise InputError(
                f"rows {joined(own.index, 6)} have one load case and amplitudes from {own.min():.0f} to "
                f"{own.max():.0f} MPa, so they are not one steel's limit. If they are S–N tests, {AS_TESTS}"
            )


def _bare_stress(values: dict[str, Cells], converter: Converter) -> None:
    """Only at R = −1 is "Stress" an amplitude. At any other, labs as often list the maximum."""
    kind, record = converter.kind, converter.record
    column = KINDS[kind].stress
    if column in converter.chosen or {"max_stress", "stress_range", *MEANS} & set(converter.found):
        return
    for one in converter.found.get(column, []):
        if one.named and words(bare_name(one.text)) - {"r"} <= WORDS["bare_stress"]:
            fix = readings(column, one.position + 1, kind)
            record.bare_stress = f"R is not −1, so {one} may be no amplitude; say what it is with {fix}"
    if record.bare_stress and np.any(np.abs(values.get("stress_ratio", -1) + 1) > 0.05):
        if kind == "stress_life":
            raise InputError(record.bare_stress)
        record.urge(f"{record.bare_stress}. It is now taken as one.")


def _kind_of_stress(values: dict[str, Cells], one: Heading, record: Record) -> None:
    if PHRASES["unsigned"].search(one.text) and np.min(values.get("stress", -1)) >= 0:
        record.urge(
            f"{one} has no sign, so a cycle through zero counts as two of half the range, and the life can "
            "be many times too long. Give a signed stress, unless the load never reverses."
        )
    if PHRASES["shear"].search(one.text) and record.quantity != "torque":
        record.urge(f"{one} gives a shear stress. Unless the loading is torsion, it counts as a normal one.")


def _stiffness(values: dict[str, Cells]) -> None:
    if "strain" in values:
        stress, strain = np.ptp(values["stress"]), np.ptp(values["strain"])
        names = "stress", "strain"
    else:
        names = "stress_amplitude", "strain_amplitude"
        stress, strain = (np.median(values.get(name, 0)) for name in names)
    if 0 < stress < _LEAST_STIFFNESS * strain:
        raise InputError(
            f"a stress of {stress:.3g} MPa over a strain of {strain:.3g} is far too soft for a metal, "
            f"so a unit is wrong; state them with --unit {names[0]} UNIT and --unit {names[1]} UNIT"
        )


def _runouts(values: dict[str, Cells], converter: Converter) -> None:
    lives = values["cycles"] if "cycles" in values else values["reversals"] / 2
    runout = values.get("runout", np.zeros(len(lives), bool))
    unbroken, failed = lives[runout & (lives > 0)], lives[~runout & (lives > 0)]
    column = next((name for name in ("runout", "failed") if name in converter.found), None)
    if column and unbroken.size and failed.size and np.median(unbroken) < np.median(failed):
        heading = converter.found[column][0]
        opposite = flag("failed" if column == "runout" else "runout", heading.key)
        doubt = f"the run-outs of {heading} are the short lives; if it means the opposite, use {opposite}"
        if unbroken.size > 1 and unbroken.max() < failed.max() and np.median(unbroken) < failed.min():
            raise InputError(doubt)
        converter.record.warn(f"{doubt[0].upper()}{doubt[1:]}.")
    suspect = lives[stopped(lives, least=1e5) & ~runout]
    if suspect.size > 1 or (suspect.size and "runout" not in values):
        stop = float(f"{suspect.max():.2e}")
        converter.record.warn(
            f"{suspect.size:,} of the failures came at {'exactly' if suspect.max() == stop else 'just over'} "
            f"{stop:,.0f} cycles. They count as failures; if one was stopped, mark it in a runout column."
        )


def _sizes(values: dict[str, Cells], converter: Converter) -> None:
    """A bare diameter or area may be a specimen's, and a total that of many pores."""
    for column in {"area", "diameter", "volume"} & set(converter.found) - set(converter.chosen):
        heading = converter.found[column][0]
        large = "cycles" in values and np.median(values["sqrt_area"]) > _LARGEST_DEFECT
        if (large and len(words(bare_name(heading.text))) == 1) or "total" in heading.text.casefold():
            raise InputError(
                f"{heading} seems to be {'that of a specimen' if large else 'a sum'}, not of one defect; if "
                f"it is a defect's, say so with {flag(column, heading.text)}"
            )


def _one_load(values: dict[str, Cells], rows: Cells, found: Found, record: Record) -> None:
    """Crack lengths are fitted at one load, which the parameters give."""
    for column in [column for column in values if column not in KINDS["crack_lengths"].results]:
        load, unit = values[column], getattr(quantity_of(column), "suffix", "")
        if not (given := load[~np.isnan(load)]).size:
            continue
        alike = [values[name] for name in values if unit and unit_of(name) == unit_of(column)]
        largest = np.nanmax(np.abs(alike)) if alike else 1
        for at in np.flatnonzero(np.abs(load - given[0]) > _SAME_LOAD * largest)[:1]:
            change = f"row {rows[at]}: {column} changes from {given[0]:g} to {load[at]:g}{unit}"
            raise optional_fault(column, f"{change}, but one fit takes one load; give each a file of its own")
        usual, sure = float(np.median(given)), column not in found or found[column][0].units or unit != " N"
        if sure:
            record.stated[column] = usual
        record.unchecked[column] = (
            f"The file states {column} = {usual:g}{unit if sure else ''}. The fit takes its load from the "
            "parameters; see that they agree."
        )
        record.warn(record.unchecked[column])


def _history(values: dict[str, Cells], rows: Cells, load: Heading, converter: Converter) -> None:
    if "time" in values:  # dates and clock times are left alone
        time = plain_numbers(values["time"], converter.proven or ".")
        for at in np.flatnonzero(np.diff(time) < 0)[:1]:
            raise InputError(
                f"row {rows[at + 1]}: the time goes back; sort the rows, or if they are in the order of "
                f"loading use {flag('time', NONE)}"
            )
    if set(converter.chosen) - {"time"}:
        return
    own, rivals = by_unit(load.text, "history")[0], []
    for one, cells in converter.unused():
        if column_of(one.text, "spectrum") == "count" and not ("time" in values or converter.chosen):
            steps = np.diff(plain_numbers(cells, "."))
            if not ((steps >= 0) & (steps <= 1)).all():
                fix = readings("stress_range", "HEADING", "spectrum")
                raise InputError(
                    f"{one} seems to count cycles, as in a spectrum; name its stress with {fix}, or that of "
                    "a history with --column stress HEADING"
                )
        other = "stress" if "stress" in words(one.text) else by_unit(one.text, "history")[0]
        if other in ("stress", "moment", "torque") or other == own != "signal":
            rivals.append(f"{flag(other, one.position + 1)} for {one}")
    if rivals:
        converter.record.urge(
            f"Only {load} is used, but the file has other loads: {joined(rivals, 6)}. If they act "
            "together, give their sum as a stress."
        )


def check_unused(converter: Converter, needs_ratio: bool = False) -> None:
    """Name the columns that were not read, and look in them for what would change the rows' meaning."""
    header, record = converter.header, converter.record
    for one, cells in converter.unused():
        if one.text or each(lambda cell: text_of(cell) != "", cells[:1000]).any():
            if one.position not in converter.comments:
                record.unused.append(one.text or f"column {one.position + 1}")
            if header.kind != "materials":
                _look_into(one, cells, converter, needs_ratio)
    for title in (header.titles[one.position] for ones in converter.found.values() for one in ones):
        if title.guessed and title.qualifiers:
            record.warn(
                f"{title.group!r} is taken to stand over {title.text!r} too; if it does not, end it with "
                "a word above that column."
            )
    if record.unused:
        record.omit(f"These columns are not used: {joined(record.unused, 40)}.")


def _look_into(one: Heading, cells: Cells, converter: Converter, needs_ratio: bool) -> None:
    kind, said, rows, record = converter.kind, words(one.text), converter.table.rows, converter.record

    def rows_with(holds: Callable[[str], object]) -> Cells:
        texts = cells if cells.dtype == object else cells[:0]
        return rows[np.flatnonzero(each(lambda cell: bool(holds(text_of(cell))), texts))]

    if needs_ratio and (stating := rows_with(PHRASES["ratio"].search)).size:
        raise optional_fault("stress_ratio", f"row {stating[0]} states an R under {one}; give R a column")
    if kind == "strain_life" and said & {"shear", "torsion", "torque"} and "modulus" not in said:
        for row in rows[np.abs(plain_numbers(cells, converter.proven or ".")) > 0][:1]:
            raise InputError(f"row {row} has {one}, but only axial tests can be read")
    has_shear = {"shear_amplitude", "loading"} & {*converter.found, *converter.chosen}
    if said & (WORDS["conditions"] | {"load", "mode"}) and KINDS[kind].stress and not has_shear:
        for row in rows_with(re.compile("tors|shear", re.I).match)[:1]:
            raise InputError(
                f"row {row} is a torsion test by {one}, but its stress would be read as a normal one; remove "
                "it, or give it under shear_amplitude"
            )
    in_series = "series" in converter.found and column_of(one.text, kind) == "series"
    if said & WORDS["conditions"] and not in_series:
        if len(different := dict.fromkeys(map(text_of, cells[:10_000]))) > 1:
            record.warn(f"The rows differ in {one} ({listed(different, 3)}), but are all read as alike.")
    elif kind == "stress_life" and (said & WORDS["remarks"] or one.position in converter.comments):
        remarked = rows_with(lambda text: not (is_flag(text) or PHRASES["sound_failure"].fullmatch(text)))
        if remarked.size:
            remarks = listed(dict.fromkeys(map(text_of, cells[np.isin(rows, remarked)])), 3)
            record.urge(
                f"These rows have remarks that are not understood: {joined(remarked, 12)} ({remarks}). "
                "Remove a test that is invalid, and mark one that did not break as a run-out."
            )
