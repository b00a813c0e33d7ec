"""Step 4, convert: the words of a table, and the ways in which labs mark a run-out."""

import re
from typing import Any

import numpy as np

from fatigue_lib.errors import InputError, unknown
from fatigue_lib.inputs.tables.headings import squeezed
from fatigue_lib.inputs.tables.numbers import Cells, each, text_of
from fatigue_lib.inputs.tables.record import NONE, flag

__all__: list[str] = []


def _words(choices: dict[Any, str]) -> dict[str, Any]:
    return {squeezed(word): value for value, words in choices.items() for word in words.split(",")}


_LOADINGS = {  # by the words that a cell must have
    "axial": "(?<!bi)(?<!multi)axial|tension|push",
    "bending": "bend",
    "torsion": "^(?!.*(tube|solid)).*torsion",
    "torsion_tube": "torsiontube|tubetorsion",
    "torsion_solid": "torsionsolid|solidtorsion",
}
_ANSWERS = _words(
    {
        True: "1, true, yes, y, x, wahr, ja, vrai, oui, да, истина",
        False: "0, false, no, n, falsch, nein, faux, non, нет, ложь",
    }
)
_FAILURES = {"failed", "failure", "fail", "broken", "fracture", "fractured", "broke", "rupture", "bruch"}
# Whether a mark in a column of results is a run-out. A staircase's chart has × for a failure.
_MARKS = dict.fromkeys(("x", "×", "f"), False) | dict.fromkeys(("o", "○", "s", "r", "pass"), True)
_STOP = 1e6  # cycles: no S–N test is stopped sooner
_OVERRUN = 0.002  # a rig stops within this share of its set count
_RUNOUT = (
    r"run(?:ned)?[-_ ]?outs?|ran[- ]out|r[./]?o\.?|survived|survivor|survival|"
    r"unbroken|unfailed|intact|dnf|censored|"
    r"suspended|durchl(?:ä|ae)ufer|(?:ohne|kein) (?:bruch|anriss|riss)|nicht gebrochen|"
    r"non[- ](?:rompu|cass|rott)\w*|(?:sans|pas de|sin) r[uo]p?tur[ea]|"
    r"(?:не ?|без )(?:разруш|слом)\w*|未断\w*|未破断|"
    r"(?:no|not|did ?n[o']t|without)[-_ ](?:fail|break|broke|fracture|rupture|crack)\w*"
)
_SAYS_RUNOUT = re.compile(
    rf"\W*(?:test |specimen )?(?:{_RUNOUT})(?:[^\w?]*|\W+(?:at|after|stopped|\d)[^?]*)|→|->|>", re.I
)
_HINTS_RUNOUT = re.compile(
    rf"\b(?:{_RUNOUT}|stopped|aborted|interrupted|discontinued)(?!\w)|^(?:→|->|>)$", re.I
)
_MARKED = re.compile(rf"\s*(?:>=?|≥)?\s*(.*?\S)\s*(?:\+|→|->|[(\[]?(?<![a-z])(?:{_RUNOUT})[)\]]?)?\s*", re.I)


def loadings(cells: Cells, rows: Cells, kind: str) -> Cells:
    def loading(cell: Any) -> str:
        found = [name for name, said in _LOADINGS.items() if re.search(said, squeezed(text_of(cell)))]
        return found[0] if len(found) == 1 else ""

    values = each(loading, cells, object)
    for at in np.flatnonzero(values == "")[:1]:
        raise InputError(f"row {rows[at]}: {unknown('loading', text_of(cells[at]), _LOADINGS)}")
    for at in np.flatnonzero((values == "torsion") & (kind == "limits"))[:1]:
        raise InputError(
            f"row {rows[at]}: loading 'torsion' is ambiguous; write torsion_tube or torsion_solid"
        )
    return values


def says_runout(text: str) -> bool:
    return bool(_SAYS_RUNOUT.fullmatch(text.strip()))


def hints_runout(text: str) -> bool:
    return bool(_HINTS_RUNOUT.search(text))


def _outcome(cell: Any, yes: bool) -> float:
    """Return 1 for a run-out, 0 for a failure, NaN for no word and −1 for an unknown one."""
    text = re.sub(r"^([01])[.,]0+$", r"\1", text_of(cell))
    word = squeezed(text)
    if word in _ANSWERS and text[0] != "-":
        return float(_ANSWERS[word] == yes)
    if word in _FAILURES or says_runout(text):
        return float(word not in _FAILURES)
    return -1 if text.strip("-–") else np.nan


def is_flag(cell: str) -> bool:
    return _outcome(cell, True) != -1 or cell.casefold() in _MARKS


def flags(column: str, cells: Cells, rows: Cells) -> Cells:
    """Return a `runout` or `failed` column as 1 for a run-out, 0 for a failure, and NaN where it is empty."""
    values = each(lambda cell: _outcome(cell, column == "runout"), cells, float)
    marks = each(lambda cell: text_of(cell).casefold(), cells, object)
    lettered = np.isin(marks, list(_MARKS))
    if column == "outcome" or {"f", "o", "○"} & set(marks):  # alone, S may be "sí" and x a tick
        values[lettered] = [_MARKS[mark] for mark in marks[lettered]]
    for at in np.flatnonzero(values == -1)[:1]:
        raise InputError(f"row {rows[at]}: {unknown(column, text_of(cells[at]), ['yes', 'no'])}")
    for at in np.flatnonzero(np.isnan(values) & (column == "failed"))[:1]:
        raise InputError(f"row {rows[at]}, failed: the cell is empty; write yes or no")
    return values


def by_lives(cells: Cells, lives: Cells, heading: str) -> Cells:
    """Return which tests ran out, where a column such as "censor" holds 1 and 0 in either sense."""
    yes = each(lambda cell: _outcome(cell, True), cells, float) == 1
    for runout in (yes, ~yes):
        if runout.any() and not runout.all() and lives[runout].min() > np.median(lives[~runout]):
            return runout
    raise InputError(
        f"{heading!r} does not say which tests broke; use {flag('failed', heading)} if 1 or yes is a "
        f"failure, or {flag('runout', heading)} if it is a run-out"
    )


def is_answer(cell: Any) -> bool:
    """Tell whether a cell is a yes or a no, which says nothing without its heading."""
    return _outcome(cell, True) + _outcome(cell, False) == 1 and text_of(cell).casefold() != "x"


def stopped(lives: Cells, least: float = _STOP) -> Cells:
    """Return the tests that ended where a rig would stop: at a count that is round, longest or shared."""
    found = np.zeros(len(lives), bool)
    longest = np.nanmax(lives, initial=0)
    for stop in {longest, *(float(f"{life:.1e}") for life in np.unique(lives[lives >= least]))}:
        there = (lives >= max(stop, least)) & (lives <= (1 + _OVERRUN) * stop)
        is_round = stop >= _STOP and stop == float(f"{stop:.0e}")
        is_longest = longest <= (1 + _OVERRUN) * stop
        if sum([is_round, is_longest, there.sum() > 1]) >= 2:
            found |= there
    return found


def without_marks(cells: Cells, rows: Cells, notes: list[str]) -> tuple[Cells, Cells]:
    """Return lives without such marks as ">1e7", "1e7 (RO)" and a footnote's, and which had one."""
    if cells.dtype != object:
        return cells, np.zeros(len(cells), bool)

    def bare(cell: Any) -> Any:
        if isinstance(cell, str) and (starred := re.fullmatch(r"(.*\d)\s*([*†‡]+)", text_of(cell)[:80])):
            if any(
                re.match(rf"\W*?(?<![*†‡]){re.escape(starred[2])}(?![*†‡])", note) and says_runout(note)
                for note in notes
            ):
                return starred[1]
            raise InputError(
                f"row {rows[cells == cell][0]}: {cell[:60]!r} has a footnote's mark; remove it, and mark any "
                "run-out in a runout column"
            )
        marked = isinstance(cell, str) and not cell.isdigit() and _MARKED.fullmatch(text_of(cell)[:80])
        return marked[1] if marked and marked[1] != text_of(cell)[:80].strip() else None

    lives = each(bare, cells, object)
    marked = lives.astype(bool)
    return np.where(marked, lives, cells), marked


def in_comments(cells: Cells, rows: Cells, heading: str, strict: bool) -> Cells:
    """Return which cells of an unused column call their row a run-out. A mere hint is refused if `strict`."""
    hinted = each(lambda cell: hints_runout(text_of(cell)), cells)
    said = hinted.copy()
    said[hinted] = each(lambda cell: says_runout(text_of(cell)), cells[hinted])
    for at in np.flatnonzero(hinted & ~said & strict)[:1]:
        raise InputError(
            f"row {rows[at]}: {text_of(cells[at])[:60]!r} under {heading} may mark a run-out; add a runout "
            f"column of yes and no, or use {flag('runout', NONE)} if every test failed"
        )
    return said
