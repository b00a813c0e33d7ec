"""Step 4, convert: what a table's layout says. Columns and blocks stand for specimens, loops or ratios."""

import re

import numpy as np

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.tables.columns import Heading
from fatigue_lib.inputs.tables.convert import Converter, labels
from fatigue_lib.inputs.tables.kinds import KINDS
from fatigue_lib.inputs.tables.numbers import Cells, each, text_of
from fatigue_lib.inputs.tables.outcomes import says_runout
from fatigue_lib.inputs.tables.statements import lacks_ratio, ratio_in, read_statements
from fatigue_lib.inputs.tables.wording import PHRASES

__all__: list[str] = []


def stacked(converter: Converter) -> tuple[dict[str, Cells], Cells]:
    """Return the table's values and row numbers, with columns that stand side by side one under another."""
    found, table, kind = converter.found, converter.table, converter.kind
    count = max(map(len, found.values()))
    wide = [name for name in KINDS[kind].series if len(found.get(name, [])) == count]
    parts: list[dict[str, Cells]] = []
    texts = []
    for at in range(count):
        headings = {column: ones[at % len(ones)] for column, ones in found.items()}
        own = [headings[column] for column in wide]
        keep = _filled(converter, own) if count > 1 else slice(None)
        part = converter.columns(headings, keep) | {"row": table.rows[keep]}
        if at and kind == "growth_rates" and _is_copy(parts[0], part):
            converter.record.warn(
                f"The columns from number {min(one.position for one in own) + 1} on repeat the first rates "
                "in other units, and are left out. The units are taken to be those of the first."
            )
            continue
        parts.append(part)
        texts.append(" ".join(one.text for one in own or headings.values()))
    phrase = "ratio_label" if wide else "ratio"
    has_ratios = lacks_ratio(converter) and _ratios(converter, parts, texts, phrase)
    # N1, N2 and N3 beside one stress are repeats of a test, not series.
    repeats = wide == ["cycles"] and all(one.label.isdigit() for one in found["cycles"])
    if len(parts) > 1 and (kind == "crack_lengths" or not (has_ratios or repeats)):
        converter.record.notes.append(f"The columns side by side are {len(parts)} specimens or series.")
        group = "series" if kind == "stress_life" else "specimen"
        names = [one.label for one in found[wide[0]]]
        for at, part in enumerate(parts):
            name = np.full(len(part["row"]), names[at] if len(set(names)) == count else str(at + 1), object)
            part[group] = part[group] + " " + name if group in part else name
    if any("runout" in part for part in parts):
        parts = [{"runout": np.zeros(len(part["row"]), bool)} | part for part in parts]
    values = {column: np.concatenate([part[column] for part in parts]) for column in parts[0]}
    rows = values.pop("row")
    read_statements(converter, values, rows)
    _from_blocks(converter, values, rows)
    return values, rows


def _filled(converter: Converter, headings: list[Heading]) -> Cells:
    """Return the rows that these columns reach; those beside them may be longer."""
    columns = [converter.table.columns[one.position] for one in headings]
    return np.any([each(lambda cell: text_of(cell).strip("-–") != "", cells) for cells in columns], 0)


def _ratios(converter: Converter, parts: list[dict[str, Cells]], headings: list[str], phrase: str) -> bool:
    """Give each part the R that its headings state, and tell whether they do."""
    ratios = [ratio_in(text, phrase) for text in headings]
    if np.isnan(ratios).all():
        if re.search(r"(?<![^\W_])R\s*=", headings[-1]):
            raise InputError("the headings state an R that is not one number below 1; give R a column")
        return False
    if np.isnan(ratios).any():
        raise InputError("some of the columns state their R and some do not; give each its R, as in R=0.1")
    for part, ratio in zip(parts, ratios, strict=True):
        part["stress_ratio"] = np.full(len(part["row"]), ratio)
    converter.record.notes.append(f"The headings give R = {', '.join(f'{one:g}' for one in ratios)}.")
    return True


def _is_copy(first: dict[str, Cells], other: dict[str, Cells]) -> bool:
    """Tell whether two sets of rates are in proportion, as inches are to millimetres or to metres."""
    if "delta_k" not in first or not len(first["delta_k"]) == len(other["delta_k"]) > 1:
        return False
    ranges, rates = (first[name] / other[name] for name in KINDS["growth_rates"].series)
    sizes = (25.4, 0.0254, 1000, 1 / 25.4, 1 / 0.0254, 0.001)
    return np.allclose(ranges, ranges[0], 0.01, 0) and any(np.allclose(rates, one, 0.01, 0) for one in sizes)


def _from_blocks(converter: Converter, values: dict[str, Cells], rows: Cells) -> None:
    kind, record = converter.kind, converter.record
    captions, blocks = converter.table.captions, converter.table.blocks_of(rows)
    if kind == "loops" and "cycle" not in values and len(captions) > 1:
        if "cycle" not in converter.chosen and _one_loop_each(values["strain"], blocks):
            stored = [PHRASES["cycle"].search(caption) for caption in captions]
            cycles = [float(one[1] or one[2]) for one in stored if one]
            cycles = cycles if len(set(cycles)) == len(captions) else list(range(1, len(captions) + 1))
            values["cycle"] = np.array(cycles, float)[blocks]
            record.notes.append(f"Each of the {len(captions):,} blocks is one cycle.")
    elif kind == "stress_life":
        names = [_series_name(caption) for caption in captions]
        if names[0] and any(names[1:]) and "series" not in {*values, *converter.chosen}:
            values["series"] = labels(np.array(names, object), "series")[blocks]
            record.notes.append("Each series is named by the caption above it.")
    elif KINDS[kind].series and "specimen" not in values and "specimen" not in converter.chosen:
        names = ["".join(PHRASES["specimen"].findall(caption)[-1:]) for caption in captions]
        starts = np.append(True, np.diff(blocks) > 0) & np.array([bool(name) for name in names])[blocks]
        starts[0] = True
        if kind == "crack_lengths":
            starts |= _restarts(values["cycles"])
        if starts.sum() > 1:
            titles = [names[block] for block in blocks[starts]]
            if len(set(filter(None, titles))) < len(titles):
                titles = [str(number + 1) for number in range(len(titles))]
            values["specimen"] = np.array(titles, object)[np.cumsum(starts) - 1]
            record.notes.append(f"The second of {len(titles):,} specimens starts in row {rows[starts][1]}.")


def _series_name(caption: str) -> str:
    """Return the last line over a block, unless it is a remark or says that the tests ran out."""
    line = caption.strip().split("\n")[-1]
    is_remark = line.startswith(("#", "//")) and not re.search("series|batch|group|material", line, re.I)
    return "" if is_remark or says_runout(line) else line.lstrip("#/ ")


def _restarts(cycles: Cells) -> Cells:
    """Return where the count starts again. Rows that are merely out of order are not taken for that."""
    drops = np.flatnonzero(np.diff(cycles) < 0) + 1
    edges = np.concatenate([[0], drops, [len(cycles)]])
    starts = np.zeros(len(cycles), bool)
    if np.diff(edges).min() > 1:
        starts[drops] = cycles[drops] < (cycles[edges[:-2]] + cycles[drops - 1]) / 2
    return starts


def _one_loop_each(strain: Cells, blocks: Cells) -> bool:
    """A rig also repeats its headings whenever its buffer is full, in the middle of any loop."""
    for piece in np.split(strain, np.flatnonzero(np.diff(blocks)) + 1):
        level = (piece - piece.min()) / (np.ptp(piece) or 1)
        ends = level[np.abs(level - 0.5) > 0.25] > 0.5
        if np.count_nonzero(np.diff(ends)) > 2 or np.abs(np.diff(level)).sum() < 1.5:
            return False
    return True
