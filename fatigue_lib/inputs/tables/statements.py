"""Step 4, convert: what the text around a table says of its load. That is used or refused, never lost."""

import re
from itertools import filterfalse
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib.errors import InputError, located
from fatigue_lib.inputs.sn_curves import LOADINGS
from fatigue_lib.inputs.tables.choices import readings
from fatigue_lib.inputs.tables.convert import Converter, check_range
from fatigue_lib.inputs.tables.headings import bare_name, words
from fatigue_lib.inputs.tables.kinds import ANY_STRESS, KINDS, LOADS, MEANS
from fatigue_lib.inputs.tables.numbers import Cells
from fatigue_lib.inputs.tables.outcomes import hints_runout
from fatigue_lib.inputs.tables.record import NONE, flag, listed, optional_fault
from fatigue_lib.inputs.tables.wording import PHRASES, RESCALING, WORDS
from fatigue_lib.inputs.units import factor, is_unit, split_number, tidy

__all__: list[str] = []

_MEANS = {"stress_ratio", "k_min", *MEANS}


def ratio_in(text: str, phrase: str = "ratio") -> float:
    """Return the one R below 1 that `text` states, or NaN."""
    ratios = {float(found.replace(",", ".")) for found in PHRASES[phrase].findall(tidy(text))}
    return ratios.pop() if len(ratios) == 1 and max(ratios) < 1 else np.nan


def lacks_ratio(converter: Converter) -> bool:
    """Tell whether the table could have an R, and neither a column nor a flag has settled it."""
    found = set(converter.found)
    settled = "stress_ratio" in converter.chosen or _MEANS & found or {"delta_k", "k_max"} <= found
    return "stress_ratio" in KINDS[converter.kind].columns and not settled


def read_statements(converter: Converter, values: dict[str, Cells], rows: Cells) -> None:
    """Add to `values` the R, loading, mean and residual stress that titles, notes or a sheet's name state."""
    kind, header, chosen, record = KINDS[converter.kind], converter.header, converter.chosen, converter.record
    captions = [PHRASES["other_r"].sub("", caption) for caption in converter.table.captions]
    notes = [PHRASES["other_r"].sub("", text) for _, text in converter.record.left_out[-400:]]
    texts = [header.page.sheet, *"\n".join(captions).split("\n"), *notes]
    lines = [tidy(line) for line in dict.fromkeys(texts) if line]
    _refuse_other_quantities(converter, lines)

    def take(column: str, stated: Any, name: str, unit: str = "") -> None:
        if stated is not None:
            values[column] = np.full(len(rows), stated)
            check_range(column, values[column], rows)
            what = f"{name} = {', '.join(f'{one:.4g}' for one in dict.fromkeys(values[column]))}{unit}"
            record.warn(f"{what} is read from the text around the rows; {flag(column, NONE)} leaves it out.")

    if lacks_ratio(converter) and "stress_ratio" not in values:
        take("stress_ratio", _ratios(captions, lines, converter.table.blocks_of(rows), rows), "R")
    headings = [one.text for ones in converter.found.values() for one in ones]
    lacks_loading = header.kind == "stress_life" and not {"loading", "shear_amplitude"} & {*values, *chosen}
    if lacks_loading and (loading := _loading(lines + headings)):
        values["loading"] = np.full(len(rows), loading, object)
        record.notes.append(f"The text around the rows says that the load is {loading}.")
    unused = list(filterfalse(PHRASES["ratio"].search, filter(PHRASES["unused_load"].search, lines)))
    for column in ("mean_stress", "residual_stress"):
        said = list(filter(PHRASES[column].search, lines))
        stressed = header.kind not in LOADS or set(LOADS[header.kind]["stress"]) & set(values)
        if column in kind.columns and kind.stress and stressed:
            unused = [line for line in unused if line not in said]
            if not {*values, *chosen} & (_MEANS if column == "mean_stress" else {column}):
                take(column, _stress(column, said, len(captions) > 1), column, " MPa")
    if kind.stress and header.kind not in LOADS and not {kind.stress, *ANY_STRESS} & set(values):
        unused += [line for line in lines if PHRASES["other_load"].search(line)]
    if unused:
        record.warn(
            f"What the file says of the load in {listed(dict.fromkeys(unused), 3)} is not used; see that the "
            "columns and parameters hold it."
        )


def _refuse_other_quantities(converter: Converter, lines: list[str]) -> None:
    """A title can say that "Stress" is a range, or that lives are in thousands."""
    found = {name: ones[0] for name, ones in converter.found.items() if name not in converter.chosen}
    for column in {KINDS[converter.kind].stress, "strain_amplitude"} & set(found) - {"stress"}:
        heading, family = found[column], "strain" if "strain" in column else "stress"
        is_general = words(bare_name(heading.text)) <= WORDS["general"]
        for line in lines:
            denies = PHRASES["no_amplitude"].search(line) and PHRASES[f"of_{family}"].search(line)
            if is_general and denies and not re.search("min ?/", line):
                fix = readings(column, heading.text, converter.kind)
                raise InputError(f"{line[:80]!r} says that {heading} may be no amplitude; use {fix}")
    for column in [column for column in found if column in RESCALING]:
        said = [line for line in lines if RESCALING[column].search(line) and not hints_runout(line)]
        scaled = column in ("cycles", "count") and converter.scales[found[column].position] != 1
        if said and not scaled and "shear_amplitude" not in converter.found:
            raise InputError(
                f"{said[0][:80]!r} says that {found[column]} may not be plain {column}; convert it in "
                f"the file, or if it is, say so with {flag(column, found[column].text)}"
            )


def _in_doubt(line: str, column: str) -> InputError:
    doubt = f"{line[:80]!r} speaks of the load, but gives no one {column} for each row; add that column"
    return optional_fault(column, doubt)


def _ratios(captions: list[str], lines: list[str], blocks: Cells, rows: Cells) -> Cells | None:
    """An R above a block holds until the next one. Elsewhere it must be the only one."""
    ratios = np.array([ratio_in(caption) for caption in captions])
    if np.isnan(ratios).all():
        ratios[:] = ratio_in("\n".join(lines))
    stated = ~np.isnan(ratios)
    for line in lines:
        found, is_hinted = ratio_in(line), PHRASES["hints_ratio"].search(line) and not stated.any()
        if found not in ratios and (is_hinted or not np.isnan(found)):
            raise _in_doubt(line, "stress_ratio")
    if not stated.any():
        return None
    if not stated[0]:
        raise InputError(f"R is stated for row {rows[stated[blocks]][0]} but not for the rows before it")
    return pd.Series(ratios).ffill().to_numpy()[blocks]


def _loading(lines: list[str]) -> str | None:
    said = {name: line for name in LOADINGS for line in filter(PHRASES[name].search, lines)}
    if len(said) > 1:
        raise _in_doubt(said.popitem()[1], "loading")
    return next(iter(said), None)


def _stress(column: str, lines: list[str], has_blocks: bool) -> float | None:
    """Return the one mean or residual stress that the lines state, unless it is 0."""
    amounts = set()
    for line in (line for line in lines if re.search(r"\d", line)):
        found = re.findall(f"(?:{PHRASES[column].pattern}){PHRASES['amount'].pattern}", line, re.I)
        for before, digits, after in found:
            unit = before or after.rstrip(".")
            with located(repr(line[:80])):
                amount = split_number(digits)[0]
                if amount and not is_unit(unit):
                    raise _in_doubt(line, column)
                amount = -abs(amount) if re.search("compress|druck", line, re.I) else amount
                amounts.add(amount * factor(unit, "MPa") if amount else 0)
        if not found or len(amounts) > 1 or (any(amounts) and has_blocks):  # it may hold for one block only
            raise _in_doubt(line, column)
    return max(amounts, default=0) or None
