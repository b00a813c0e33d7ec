"""Step 4, convert: what the text around a table says of its load. That is used or refused, never lost."""

import re

import numpy as np

from fatigue_lib.errors import InputError, located
from fatigue_lib.inputs.tables.convert import Converter, check_range
from fatigue_lib.inputs.tables.headings import GENERAL, bare_name, words
from fatigue_lib.inputs.tables.kinds import KINDS, LOADS, MEANS
from fatigue_lib.inputs.tables.numbers import Cells
from fatigue_lib.inputs.tables.outcomes import hints_runout
from fatigue_lib.inputs.tables.record import NONE, flag, listed
from fatigue_lib.inputs.units import factor, is_unit, split_number, tidy

__all__: list[str] = []

_UNIT = r"\s*(?:mm|[µμu]?m|in|(?i:ohms?)|Ω)\b"  # that of a radius or a resistance
_VALUE = rf"\+?(-?\d*[.,]?\d+)(?![\d.]*\d|{_UNIT}|\s*(?:and|to|or|[,;/&…-])\s*-?\.?\d)"
_R = r"(?<![^\W_])R"
_RATIO_NAME = (
    r"(?i:(?:stress|load|force)[ _]ratio|\br[- _]?(?:ratio|value)|spannungsverh\w+|rapport de charge|"
    r"\b[pfksσ]?_?min ?/ ?[pfksσ]?_?max)(?:\W+R\b\)?)?"
)
RATIO = re.compile(
    rf"(?:{_R}\s*[=:,]|{_R}[ _]?(?=-?0\.\d|-1\b)|{_RATIO_NAME}(?: of| is| was|\s*[=:,])?)[\s,]*{_VALUE}"
)
RATIO_LABEL = re.compile(rf"{_R}\s*=?\s*{_VALUE}")
_HINTS_RATIO = re.compile(
    rf"(?:{_R}\s*[=:≈~]\s*[-+]?|{_RATIO_NAME}[^\d\n]{{0,25}})[.,]?\d(?![\d.,]*{_UNIT})|"
    r"(?i:\bpulsating\b|\b(?:zero|tension)[- ](?:to[- ])?(?:tension|max)|schwellend)"
)
_OTHER_R = re.compile(
    r"(?i:radius|fillet|resistance|gauge|pre-?crack\w*(?: at| with)?)[ :(]+R\)?\s*[=:]?\s*[-\d.]+"
)
_STRESS_NAMES = {
    "mean_stress": r"(?:mean|static|pre-?)[ _]?stress|mittelspannung|\b(?:σ|sigma|s)_?m(?:ean)?\b",
    "residual_stress": r"residual[ _]stress|eigenspannung|\b(?:σ|sigma)_?res\b",
}
_AMOUNT = (  # a unit in brackets, a number, and the word after it
    r"(?:es)?\s*(?:[\[(]([^\])]*)[\])])?(?: of| is| was)?[\s=:,]*"
    r"([-+]?\d*[.,]?\d+)(?![.,]?\d)[\s,]*([^\s,;)]*)"
)
_OTHER_LOAD = re.compile(r"(?:amplitude|stress|σa|Δσ|load|force)[^\d\n]{0,20}\d", re.I)
_NO_AMPLITUDE = re.compile(
    r"(?:\branges?|\bmax\w*|\bpeaks?|\bdouble amplitude)\b(?![^\d,;]{0,12}\d)|"
    r"Δ[σεS]|\b[Sσε]_?max\b(?! ?[=:])",
    re.I,
)
_FAMILIES = {"stress": r"stress|σ|\bS_?max|peak[- ]to|values", "strain": r"strain|ε|values"}
# Words that make a column another quantity, unless its heading has them too; and the columns.
_RESCALING = {
    r"\bin (?:thousand|million)s|[x×*] ?1,?000\b|kilocycle|\bkcycle": ("cycles", "count"),
    r"\b(?:in|are|as) reversals|half[- ]cycles": ("cycles", "count"),
    r"cumulative|exceedance": ("count",),
    r"\b2a\b": ("crack_length",),
    r"torsion|shear stress": ("normal_amplitude", "stress_amplitude"),
}
# What is said of a load, and has no place in the tidy table.
_UNUSED = re.compile(
    r"\bmean(?: (?:stress|load|force)\D{0,20}|\s*[=:,]\s*)-?0*\.?0*[1-9]|mean removed|"
    r"(?:residual stress|pre-?(?:load|stress)|\b[PFK]_?m(?:in|ax))\D{0,20}\d|"
    r"(?:strain ratio|\bR_?ε)\W*(?<!-)\b\d",
    re.I,
)
_LOADS = ("stress_range", "max_stress", "force", "force_range", "max_force")
_MEANS = {"stress_ratio", "k_min", *MEANS}


def ratio_in(pattern: re.Pattern[str], text: str) -> float:
    """Return the one R below 1 that `text` states, or NaN."""
    ratios = {float(found.replace(",", ".")) for found in pattern.findall(tidy(text))}
    return ratios.pop() if len(ratios) == 1 and max(ratios) < 1 else np.nan


def lacks_ratio(converter: Converter) -> bool:
    """Tell whether the table could have an R, and neither a column nor a flag has settled it."""
    found = set(converter.found)
    settled = "stress_ratio" in converter.options.columns or _MEANS & found or {"delta_k", "k_max"} <= found
    return "stress_ratio" in KINDS[converter.header.kind].columns and not settled


def read_statements(converter: Converter, values: dict[str, Cells], blocks: Cells, rows: Cells) -> None:
    """Add to `values` the R, mean stress and residual stress that titles, notes or the sheet's name state."""
    kind, header, chosen = KINDS[converter.header.kind], converter.header, converter.options.columns
    captions = [
        _OTHER_R.sub("", converter.table.captions.get(block, "")) for block in range(blocks.max() + 1)
    ]
    notes = [_OTHER_R.sub("", text) for _, text in converter.record.left_out[-400:]]
    lines = [
        tidy(line)
        for line in dict.fromkeys([header.page.sheet, *"\n".join(captions).split("\n"), *notes])
        if line
    ]
    _refuse_other_quantities(converter, lines)
    if lacks_ratio(converter) and "stress_ratio" not in values:
        _ratio(converter, values, captions, lines, blocks, rows)
    unused = [line for line in lines if _UNUSED.search(line) and not RATIO.search(line)]
    for column, name in _STRESS_NAMES.items():
        said = [line for line in lines if re.search(name, line, re.I)]
        stressed = header.kind not in LOADS or set(LOADS[header.kind]["stress"]) & set(values)
        if column in kind.columns and kind.stress and stressed:
            unused = [line for line in unused if line not in said]
            if not {*values, *chosen} & (_MEANS if column == "mean_stress" else {column}):
                _stress(converter, values, column, said, rows)
    if kind.stress and header.kind not in LOADS and not {kind.stress, *_LOADS} & set(values):
        unused += [line for line in lines if _OTHER_LOAD.search(line)]
    if unused:
        converter.record.warnings.append(
            f"What the file says of the load in {listed(dict.fromkeys(unused), 3)} is not used; see that the "
            "columns and parameters hold it."
        )


def _refuse_other_quantities(converter: Converter, lines: list[str]) -> None:
    """A title can say that "Stress" is a range, or that lives are in thousands."""
    found = {name: ones[0] for name, ones in converter.found.items() if name not in converter.options.columns}
    for column in {KINDS[converter.header.kind].stress, "strain_amplitude"} & set(found) - {"stress"}:
        heading, family = found[column], "strain" if "strain" in column else "stress"
        is_general = words(bare_name(heading.text)) <= GENERAL
        for line in lines:
            denies = _NO_AMPLITUDE.search(line) and re.search(_FAMILIES[family], line, re.I)
            if is_general and denies and not re.search("min ?/", line):
                flags = (flag(name, heading.text) for name in (f"{family}_range", f"max_{family}", column))
                raise InputError(
                    f"{line[:80]!r} says that {heading} may be no amplitude; say what it is with "
                    f"{' or '.join(flags)}"
                )
    for pattern, columns in _RESCALING.items():
        said = [line for line in lines if re.search(pattern, line, re.I) and not hints_runout(line)]
        for column in set(columns) & set(found):
            scaled = column in ("cycles", "count") and converter.scales[found[column].position] != 1
            if said and not scaled and "shear_amplitude" not in converter.found:
                raise InputError(
                    f"{said[0][:80]!r} says that {found[column]} may not be plain {column}; convert it in "
                    f"the file, or if it is, say so with {flag(column, found[column].text)}"
                )


def _in_doubt(line: str, column: str) -> InputError:
    return InputError(
        f"{line[:80]!r} speaks of the load, but gives no one {column} for each row; add that column, or "
        f"leave it out with {flag(column, NONE)}"
    )


def _ratio(
    converter: Converter,
    values: dict[str, Cells],
    captions: list[str],
    lines: list[str],
    blocks: Cells,
    rows: Cells,
) -> None:
    """An R above a block holds until the next one. Elsewhere it must be the only one."""
    ratios = np.array([ratio_in(RATIO, caption) for caption in captions])
    if np.isnan(ratios).all():
        ratios[:] = ratio_in(RATIO, "\n".join(lines))
    stated = ~np.isnan(ratios)
    for line in lines:
        found = ratio_in(RATIO, line)
        if found not in ratios and (not np.isnan(found) or (_HINTS_RATIO.search(line) and not stated.any())):
            raise _in_doubt(line, "stress_ratio")
    if not stated.any():
        return
    if not stated[0]:
        raise InputError(f"R is stated for row {rows[stated[blocks]][0]} but not for the rows before it")
    ratios = ratios[np.maximum.accumulate(np.where(stated, np.arange(len(ratios)), 0))]
    values["stress_ratio"] = ratios[blocks]
    check_range("stress_ratio", values["stress_ratio"], rows)
    converter.record.warnings.append(
        f"R = {', '.join(f'{one:g}' for one in dict.fromkeys(ratios))} is read from the text around "
        f"the rows; {flag('stress_ratio', NONE)} leaves it out."
    )


def _stress(
    converter: Converter, values: dict[str, Cells], column: str, lines: list[str], rows: Cells
) -> None:
    amounts = set()
    for line in (line for line in lines if re.search(r"\d", line)):
        found = re.findall(f"(?:{_STRESS_NAMES[column]}){_AMOUNT}", line, re.I)
        if not found:
            raise _in_doubt(line, column)
        for before, digits, after in found:
            unit = before or after.rstrip(".")
            with located(repr(line[:80])):
                amount = split_number(digits)[0]
                if amount and not is_unit(unit):
                    raise _in_doubt(line, column)
                amount = -abs(amount) if re.search("compress|druck", line, re.I) else amount
                amounts.add(amount * factor(unit, "MPa") if amount else 0)
        if len(amounts) > 1:
            raise _in_doubt(line, column)
    for amount in amounts - {0}:
        if converter.table.blocks.max():  # it may hold for one block only
            raise _in_doubt(lines[0], column)
        values[column] = np.full(len(rows), amount)
        check_range(column, values[column], rows)
        converter.record.warnings.append(
            f"{column} = {amount:.4g} MPa is read from the text around the rows; {flag(column, NONE)} leaves "
            "it out."
        )
