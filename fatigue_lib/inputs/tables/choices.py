"""Step 3, identify the columns: choose among the headings that were matched, or say what is in doubt."""

import re
from collections.abc import Callable, Mapping
from difflib import get_close_matches

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.tables.columns import Found, Heading, positions
from fatigue_lib.inputs.tables.header import Header
from fatigue_lib.inputs.tables.headings import bare_name, column_of, fits, squeezed, stated_units, words
from fatigue_lib.inputs.tables.kinds import AREAS, FORCES, KINDS, LABELS, LOADS, MEANS, TALLIES, quantity_of
from fatigue_lib.inputs.tables.loads import settle_load
from fatigue_lib.inputs.tables.numbers import has_number
from fatigue_lib.inputs.tables.outcomes import is_flag, says_runout
from fatigue_lib.inputs.tables.record import NONE, Options, Record, flag, optional_fault
from fatigue_lib.inputs.tables.wording import LISTED, PHRASES, TELLTALES, WORDS

__all__: list[str] = []

AS_TESTS = "give it as --data to the stress_life notebook, which writes the fatigue limit to a card"


def identify(header: Header, options: Options, record: Record) -> Found:
    """Return each column's heading: one, or one for each specimen or stress ratio."""
    kind, chosen = header.kind, options.columns
    found = {column: list(ones) for column, ones in header.found.items()}
    for column, wanted in chosen.items():
        if column in found:
            for heading in found[column]:
                if not (options.scale and kind == "history"):
                    _refuse_other_quantity(column, heading, header, record)
        elif wanted.casefold() != NONE:
            what = f"there is no column {wanted}" if positions(wanted) else f"no column is headed {wanted!r}"
            raise InputError(f"{what}; {header}")
    taken = [one.position for column in chosen for one in found.get(column, []) if column not in LABELS]
    if twice := [at for at in taken if taken.count(at) > 1]:
        raise InputError(f"column {twice[0] + 1} is given to two names; {header}")
    if kind in ("limits", "spectrum") and holds_tests(header):
        raise InputError(f"it holds the lives or run-outs of S–N tests; {AS_TESTS}")
    if kind == "stress_life":
        _settle_tests(found, header, chosen)
    if kind in LOADS:
        settle_load(found, header, options)
    _drop_spares(found, header, options)
    for group in KINDS[kind].required:
        if not any(column in found for column in group) and group[0] not in options.optional:
            fix = readings(group[0], "HEADING" if header.rows else "POSITION", kind)
            counting = "" if header.rows else ", counted from 1"
            raise InputError(f"no {group[0]} column was found: {header}; name it with {fix}{counting}")
    for column, ones in found.items():
        if len(ones) > 1 and not _are_series(column, found, kind, chosen):
            found[column] = [_choose(column, ones)]
    _refuse_lookalikes(header, found, chosen)
    return found


def _mostly(holds: Callable[[str], bool], cells: list[str]) -> bool:
    return 2 * sum(map(holds, cells)) > len(cells)


def holds_tests(header: Header) -> bool:
    """Tell whether the rows are single tests: they have outcomes, or lives that no fatigue limit has."""
    said = words(" ".join(title.text for title in header.titles))
    for at, title in enumerate(header.titles):
        column, cells = column_of(title.text, "stress_life"), header.cells(Heading(at, "", ()))
        if column in ("runout", "failed", "failure_count") or any(map(says_runout, cells)):
            return True
        if (column == "outcome" or TELLTALES["runout"].search(title.text)) and _mostly(is_flag, cells):
            return True
        if column in ("cycles", "reversals") and header.kind == "limits" and len(set(cells)) > 1:
            short = any(re.fullmatch(r"\d{3,6}(\.0*)?", cell) for cell in cells)
            if short or not said & {"limit", "endurance"}:
                return True
    return False


def _settle_tests(found: Found, header: Header, chosen: Mapping[str, str]) -> None:
    """In a table of S–N tests the cells tell what a heading leaves open."""

    def keep(column: str, holds: Callable[[str], bool]) -> None:
        if column in found and column not in chosen:
            found[column] = [one for one in found[column] if _mostly(holds, header.cells(one))]
            if not found[column]:
                del found[column]

    keep("series", lambda cell: has_number(cell) or len(cell) == 1 or not is_flag(cell))
    keep("loading", lambda cell: not re.fullmatch(r"[-+\d.,e ]+(k?N|MPa|ksi)?", cell))
    keep("outcome", is_flag)
    keep("tested", has_number)
    amplitudes = found.get("stress_amplitude", [])
    if len(amplitudes) > 1 or {"stress_range", "max_stress"} & set(found):  # "Level" then numbers the steps
        amplitudes[:] = [one for one in amplitudes if squeezed(one.text) != "level"]
    if {"runout", "failed"} & {*found, *chosen} and "outcome" not in chosen:
        found.pop("outcome", None)
    if not {"runout", "failed", "outcome"} & {*found, *chosen}:
        named = [one for one in header.unused(found) if words(one.text) & {"runout", "survived"}]
        if flags := [one for one in named if _mostly(is_flag, header.cells(one))]:
            found["runout"] = flags[:1]
    tallies = {"failed": "failure_count", "runout": "runout_count"}
    firsts = {name: header.cells(found[name][0]) for name in tallies if name in found}
    numeric = [name for name, cells in firsts.items() if _mostly(has_number, cells)]
    lives = {"cycles", "reversals"} & set(found)
    if len(numeric) + len(set(TALLIES) & set(found)) > 1 and not (lives and len(numeric) == 2):
        for name in numeric:
            found[tallies[name]] = found.pop(name)
    elif "failure_count" in found and len(set(TALLIES) & set(found)) == 1:
        found.setdefault("failed", found.pop("failure_count"))
    if len(set(TALLIES) & set(found)) == 1:
        found.pop("tested", None)
        found.pop("runout_count", None)


def _drop_spares(found: Found, header: Header, options: Options) -> None:
    """Leave out a column that another makes needless, or whose cells show that it is something else."""
    kind, asked = header.kind, options.columns | options.units
    spare = set()
    if kind == "materials":  # b and c are negative; C is carbon
        for column in ("fatigue_strength_exponent", "fatigue_ductility_exponent"):
            ones = found.get(column, []) if column not in options.columns else []
            for one in [one for one in ones if len(bare_name(one.text)) == 1]:
                if not any(text[0] in "-−–" for text in header.cells(one)):
                    ones.remove(one)
    if "failed" in found and ("runout" in found or not _mostly(is_flag, header.cells(found["failed"][0]))):
        spare.add("failed")
    if kind == "defects":
        spare |= _spare_sizes(found, asked)
    if KINDS[kind].stress and kind not in LOADS:
        forces = {"force", *FORCES} & set(found)
        stresses = {KINDS[kind].stress, "stress_range", "max_stress"} & set(found)
        if stresses and not forces & set(options.columns):
            spare |= forces
        elif forces:
            spare |= stresses
    for column in {"k_max", "k_min"} & set(found):
        is_vague = not (found[column][0].units or column in asked)
        if "delta_k" in found and ("stress_ratio" in found or is_vague):
            spare.add(column)
    if kind == "crack_lengths":
        loads = [column for column in found if column not in KINDS[kind].results]
        spare |= {column for column in loads if not _mostly(has_number, header.cells(found[column][0]))}
    for column in list(found):
        if not found[column] or (column in spare and column not in options.columns):
            del found[column]


def _spare_sizes(found: Found, asked: Mapping[str, str]) -> set[str]:
    """Keep the most direct measure of a defect. In a CT scan a bare "area" may be the pore's surface,
    a bare "diameter" that of the sphere around it, and a bare "depth" its distance from the surface."""
    sizes = set(KINDS["defects"].required[0]) & set(found)
    vague = {column for column in sizes if squeezed(bare_name(found[column][0].text)) in (column, "depth")}
    if own := sizes & set(asked):
        return sizes - own - (set(AREAS) if own & set(AREAS) else set())
    if "sqrt_area" in sizes or ("a0" in sizes and squeezed(bare_name(found["a0"][0].text)) != "depth"):
        return sizes - {"sqrt_area", "a0"}
    if sizes & set(AREAS):
        return sizes - set(AREAS) - ({"area"} - vague)
    order = [column for column in ("area", "diameter") if column not in vague] + ["volume", "area"]
    best = next((column for column in order if column in sizes), None)
    return sizes - {best} if best else set()


def _stranger(heading: Heading, column: str) -> str:
    """Return what a heading stands for, if no flag can make it `column`."""
    said = " ".join(sorted(words(heading.text)))
    for what, sign in LISTED["strangers"].items():
        if re.search(sign["words"], said) and column in (sign["columns"] or [column]):
            return what
    return ""


def _refuse_other_quantity(column: str, heading: Heading, header: Header, record: Record) -> None:
    """A flag may name a column, but not turn a range into an amplitude or an area into its root."""
    known, said = column_of(heading.text, header.kind), words(heading.text)
    columns = KINDS[header.kind].columns
    if not quantity_of(column) or header.kind == "materials" or known == column:
        return
    family = "strain" if "strain" in column else "stress"
    is_amplitude = "amplitude" in said or re.search(r"/\s*2|half", heading.text)
    other = _stranger(heading, column)
    if not other and column in ("sqrt_area", "a0") and not said & {"√", "sqrt", "root"}:
        is_length = heading.units and all(fits(unit, column) for unit in heading.units)
        sizes = ["diameter"] if is_length else ["area", "volume", "diameter"]
        other = next((name for name in sizes if name in said), "")
    elif not other and column.endswith("amplitude") and not is_amplitude:
        said |= words(known)
        names = {"range": f"{family}_range", "mean": f"mean_{family}", "min": f"min_{family}"}
        other = known if "range" in known else next((names[word] for word in names if word in said), "")
        if "max" in said:
            if {"stress_ratio", "min_stress", "mean_stress"} & set(header.found) and family == "stress":
                other = "max_stress"
            record.urge(f"{heading} is taken as an amplitude, which it is only at R = −1.")
    elif not other and (column.endswith("_range") or column.startswith("max_")):
        if "amplitude" in said or PHRASES["amplitude_symbol"].match(heading.text):
            other = _amplitude(column, header.kind) or "amplitude"
        elif "max" in column and "range" in said | words(known):
            other = column.removeprefix("max_") + "_range"
    elif {known, column} == {"cycles", "reversals"}:
        other = known
    if column == KINDS[header.kind].stress and not any(fits(unit, column) for unit in heading.units):
        if header.kind == "history" and known:
            other = known
        elif not other and ("force" in said or any(fits(unit, "force") for unit in heading.units)):
            other = "force"
    if other:
        fix = f"use {flag(other, heading.text)}" if other in columns else "convert it in the file"
        section = ' --section "AREA mm2"' if other == "force" else ""
        raise InputError(f"{heading} is {other} by its heading, not {column}; {fix}{section}")


def _amplitude(column: str, kind: str) -> str:
    return "strain_amplitude" if "strain" in column else KINDS[kind].stress


def readings(column: str, heading: object, kind: str) -> str:
    """Return the flag that gives a heading to a column. The size of a cycle may be any of three."""
    family = "strain" if "strain" in column else "stress"
    sizes = [_amplitude(column, kind), f"{family}_range", f"max_{family}"]
    names = [column, *sizes] if column in sizes and sizes[1] in KINDS[kind].columns else [column]
    return " or ".join(flag(name, heading) for name in dict.fromkeys(names))


def _are_series(column: str, found: Found, kind: str, chosen: Mapping[str, str]) -> bool:
    """Tell whether like columns stand for one specimen or stress ratio each."""
    if column not in KINDS[kind].series:
        return False
    (partner,) = set(KINDS[kind].series) - {column}
    ones, others = found[column], found.get(partner, [])
    if len(others) == len(ones):  # pairs side by side
        places = sorted(ones + others, key=lambda one: one.position)
        alike = len({bare_name(one.text) for one in ones}) == 1 or all(one.label for one in ones)
        pairs = zip(places[::2], places[1::2], strict=True)
        return alike and all((first in ones) != (second in ones) for first, second in pairs)
    labels = {one.label for one in ones}
    told = len(positions(chosen.get(column, ""))) > 1
    return len(others) == 1 and (told or (len(labels) == len(ones) and all(one.needs_label for one in ones)))


def _choose(column: str, ones: list[Heading]) -> Heading:
    if column in (*LABELS, "name", "source", "time"):  # a second label cannot change a number
        return next((one for one in ones if squeezed(one.text) == column), ones[0])
    stable = [one for one in ones if PHRASES["midlife"].search(one.text)]
    true = [one for one in ones if "true" in one.text.casefold()]
    exact = [one for one in ones if "amplitude" in column and words(bare_name(one.text)) - {"stress", "s"}]
    for better in (stable, true, exact):
        if len(better) == 1:
            return better[0]
    flags = " or ".join(flag(column, one.position + 1) for one in ones[:6])
    raise InputError(f"{' and '.join(map(str, ones[:6]))} could each be {column}; choose with {flags}")


def _refuse_lookalikes(header: Header, found: Found, chosen: Mapping[str, str]) -> None:
    """A misspelt or unknown column must not pass as an extra one if it changes what the rows mean."""
    kind, settled = KINDS[header.kind], {*found, *chosen}
    needed = [group[0] for group in kind.required if group[0] not in chosen and not set(group) & set(found)]
    if "stress_ratio" in settled or settled & MEANS:
        settled |= {"stress_ratio", "mean_stress", "min_stress"}
    if "k_min" in found or {"delta_k", "k_max"} <= set(found):
        settled.add("stress_ratio")
    if settled & {"failed", "outcome", *TALLIES}:
        settled.add("runout")
    absent = [column for column in kind.columns if column not in settled]
    spelt = {squeezed(column): column for column in absent if column in kind.results and column not in LABELS}
    for heading in header.unused(found):
        doubted = [column for column in needed if _stands_in_for(column, heading, header)]
        is_known = column_of(heading.text, header.kind) and (kind.stress or not kind.series)
        if heading.text and not is_known:
            name = squeezed(re.split(r"[\[(,]", heading.text)[0])
            near = get_close_matches(name, spelt, n=1, cutoff=0.85)
            for key in near or [key for key in spelt if len(key) > 9 and name.startswith(key)]:
                hint = f"did you mean {spelt[key]!r}? Use {flag(spelt[key], heading.text)}"
                raise optional_fault(spelt[key], f"unknown column {heading}; {hint}")
            doubted += [column for column in absent if _resembles(column, heading, header, found)]
        for column in doubted[:1]:
            use = f"use it with {readings(column, heading.key, header.kind)}"
            if column == "runout":
                use += f" ({flag('failed', heading.key)} if 1 means a failure)"
            elif what := _stranger(heading, column):
                use = f"it is {what}, so convert it in the file"
            raise optional_fault(column, f"{heading} may change what the rows mean; {use}")


def _stands_in_for(column: str, heading: Heading, header: Header) -> object:
    """Tell whether a heading may be a column for which a parameter would be taken. A faint sign will do."""
    text, cells = " ".join(sorted(words(heading.text))), " ".join(header.cells(heading))
    if column == "loading":
        return PHRASES["some_loading"].search(f"{heading.text} {cells}")
    if column == "stress_ratio":
        return PHRASES["some_ratio"].search(text)
    units = stated_units(heading.text, column, header.kind)
    stressed = any(fits(unit, like) for unit in units for like in ("stress", "force"))
    return stressed or PHRASES["some_stress"].search(text) or re.search("(?i)mpa|ksi|psi", cells)


def _resembles(column: str, heading: Heading, header: Header, found: Found) -> object:
    text, cells = " ".join(sorted(words(heading.text))), header.cells(heading)
    if column == "cycles":  # a staircase needs no lives, but they must not be passed over
        counts = _mostly(lambda cell: bool(re.fullmatch(r"\d{5,9}", cell)), cells)
        is_lacking = header.kind == "stress_life" and "reversals" not in found
        return is_lacking and (counts or TELLTALES[column].search(text))
    if column == "stress_ratio" and header.kind == "growth_rates" and re.search(r"\b[pfksσ]?min\b", text):
        raise optional_fault(column, f"{heading} says that the rates have an R of their own; add a column R")
    is_outcome = column == "runout" and PHRASES["some_outcome"].search(text)
    flags = is_outcome and _mostly(lambda cell: cell.casefold() in WORDS["flags"], cells)
    is_stressed = KINDS[header.kind].stress in found and "area" not in found
    mean = column == "mean_stress" and text == "mean" and is_stressed
    return flags or mean or (column in TELLTALES and TELLTALES[column].search(text))
