"""Step 5, check: the columns against each other, and against what a test can give."""

import re

import numpy as np

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.tables.choices import unused
from fatigue_lib.inputs.tables.columns import Found
from fatigue_lib.inputs.tables.convert import Converter
from fatigue_lib.inputs.tables.headings import QUALIFIERS, bare_name, column_of, words
from fatigue_lib.inputs.tables.kinds import KINDS, LOADS, quantity_of
from fatigue_lib.inputs.tables.loads import duration_of
from fatigue_lib.inputs.tables.numbers import Cells, each, plain_numbers, text_of
from fatigue_lib.inputs.tables.outcomes import stopped
from fatigue_lib.inputs.tables.record import NONE, Record, flag, listed
from fatigue_lib.inputs.tables.statements import RATIO

__all__: list[str] = []

_SAME_LOAD = 0.03  # a rig holds its load to within this share
_LEAST_STIFFNESS = 1000  # MPa: stress over strain of a soft metal at 10 % strain
_LARGEST_DEFECT = 2e-3  # m: no tested defect is typically so large, and few specimens so small
_CONDITIONS = {"temperature", "temp", "material", "steel", "alloy", "environment", "loading"}


def check(values: dict[str, Cells], rows: Cells, converter: Converter) -> None:
    kind, record = converter.header.kind, converter.record
    for first, second, ratio in (("reversals", "cycles", 2), ("a0", "sqrt_area", np.sqrt(2 / np.pi))):
        if first in values and second in values:
            for at in np.flatnonzero(~np.isclose(values[first], ratio * values[second], 0.01, 0))[:1]:
                raise InputError(
                    f"row {rows[at]}: {first} is not {ratio:.3g} × {second}; leave one out, as with "
                    f"{flag(first, NONE)}"
                )
    if kind in ("loops", "strain_life"):
        _stiffness(values)
    if "runout" in KINDS[kind].columns and {"cycles", "reversals"} & set(values):
        _runouts(values, converter)
    if kind == "defects":
        _sizes(values, converter)
    if kind == "crack_lengths":
        _one_load(values, rows, converter.found, record)
    if kind == "history":
        _history(values, rows, converter)
    if "stress_ratio" in KINDS[kind].columns and "stress_ratio" not in {*values, *converter.options.columns}:
        _no_ratio_in_comments(converter)
    check_unused(converter)
    if kind in LOADS:
        duration_of(values, converter.found, converter.options, converter.proven or ".", record)


def _no_ratio_in_comments(converter: Converter) -> None:
    for one in unused(converter.header, converter.found):
        if (cells := converter.table.columns[one.position]).dtype == object:
            for at in np.flatnonzero(each(lambda cell: bool(RATIO.search(text_of(cell))), cells))[:1]:
                raise InputError(
                    f"row {converter.table.rows[at]} states an R under {one}; give R a column of its own, "
                    f"or leave it out with {flag('stress_ratio', NONE)}"
                )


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
        opposite = flag("failed" if column == "runout" else "runout", heading.text or heading.position + 1)
        doubt = (
            f"the run-outs of {heading} are the short lives; if its flags mean the opposite, use {opposite}"
        )
        if unbroken.size > 1 and unbroken.max() < failed.max() and np.median(unbroken) < failed.min():
            raise InputError(doubt)
        converter.record.warnings.append(f"{doubt[0].upper()}{doubt[1:]}.")
    suspect = lives[stopped(lives, least=1e5) & ~runout]
    if suspect.size > 1 or (suspect.size and "runout" not in values):
        stop = float(f"{suspect.max():.2e}")
        converter.record.warnings.append(
            f"{suspect.size:,} of the failures came at {'exactly' if suspect.max() == stop else 'just over'} "
            f"{stop:,.0f} cycles. If such a test was stopped, mark it in a runout column; it now counts as a "
            "failure."
        )


def _sizes(values: dict[str, Cells], converter: Converter) -> None:
    """A bare diameter or area may be a specimen's, and a total that of many pores."""
    for column in {"area", "diameter", "volume"} & set(converter.found) - set(converter.options.columns):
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
        alike = [
            np.nanmax(np.abs(values[name]), initial=0)
            for name in values
            if getattr(quantity_of(name), "suffix", "") == unit
        ]
        for at in np.flatnonzero(np.abs(load - given[0]) > _SAME_LOAD * (max(alike) if unit else 1))[:1]:
            raise InputError(
                f"row {rows[at]}: {column} changes from {given[0]:g} to {load[at]:g}{unit}, but one fit "
                "takes one load; give each load a file of its own, or leave the column out with "
                + flag(column, NONE)
            )
        usual, sure = float(np.median(given)), column not in found or found[column][0].units or unit != " N"
        if sure:
            record.stated[column] = usual
        record.unchecked[column] = (
            f"The file states {column} = {usual:g}{unit if sure else ''}. The fit takes its load from the "
            "parameters; see that they agree."
        )
        record.warnings.append(record.unchecked[column])


def _history(values: dict[str, Cells], rows: Cells, converter: Converter) -> None:
    if "time" in values:  # dates and clock times are left alone
        time = plain_numbers(values["time"], converter.proven or ".")
        for at in np.flatnonzero(np.diff(time) < 0)[:1]:
            raise InputError(
                f"row {rows[at + 1]}: the time goes back; sort the rows, or if they are in the order of "
                f"loading use {flag('time', NONE)}"
            )
    if "time" in values or converter.options.columns:
        return
    for one in unused(converter.header, converter.found):
        if column_of(one.text, "spectrum") == "count":
            steps = np.diff(plain_numbers(converter.table.columns[one.position], "."))
            if not ((steps >= 0) & (steps <= 1)).all():
                raise InputError(
                    f"{one} seems to count cycles, as in a spectrum; name its stress with --column "
                    "stress_range HEADING or --column stress_amplitude HEADING, or that of a history with "
                    "--column stress HEADING"
                )


def check_unused(converter: Converter) -> None:
    """Name the columns that were not read, and those among them that tell the rows apart."""
    header, names = converter.header, []
    for one in unused(header, converter.found):
        cells = converter.table.columns[one.position]
        if not one.text and not each(lambda cell: text_of(cell) != "", cells[:1000]).any():
            continue
        if one.position not in converter.comments:
            names.append(one.text or f"column {one.position + 1}")
        said = words(one.text)
        if header.kind == "materials":
            continue
        if header.kind == "strain_life" and said & {"shear", "torsion", "torque"} and not said & {"modulus"}:
            for at in np.flatnonzero(np.abs(plain_numbers(cells, converter.proven or ".")) > 0)[:1]:
                raise InputError(
                    f"row {converter.table.rows[at]} has {one}, but only axial tests can be read"
                )
        if said & (_CONDITIONS | {"load", "mode"}) and cells.dtype == object:
            twisted = each(lambda cell: bool(re.match("tors|shear", text_of(cell), re.I)), cells)
            if twisted.any() and KINDS[header.kind].stress and not _has_shear(converter):
                raise InputError(
                    f"row {converter.table.rows[twisted.argmax()]} is a torsion test by {one}, but its "
                    "stress would be read as a normal one; remove it, or give it under shear_amplitude"
                )
        in_series = "series" in converter.found and column_of(one.text, header.kind) == "series"
        if (
            said & _CONDITIONS
            and not in_series
            and len(different := dict.fromkeys(map(text_of, cells[:10_000]))) > 1
        ):
            converter.record.warnings.append(
                f"The rows differ in {one} ({listed(different, 3)}), but are all read as alike."
            )
    for ones in converter.found.values():
        for one in (one for one in ones if header.titles[one.position].guessed):
            title = header.titles[one.position]
            if (words(title.group) & QUALIFIERS) - words(title.text):
                converter.record.warnings.append(
                    f"{title.group!r} is taken to stand over {title.text!r} too; if it does not, end it with "
                    "a word above that column."
                )
    if names:
        more = f" and {len(names) - 40:,} more" if len(names) > 40 else ""
        converter.record.omit(f"These columns are not used: {', '.join(names[:40])}{more}.")
    converter.record.unused = names


def _has_shear(converter: Converter) -> bool:
    return bool({"shear_amplitude", "loading"} & {*converter.found, *converter.options.columns})
