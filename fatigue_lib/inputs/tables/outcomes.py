"""Step 4, convert: the words of a table, and the ways in which labs mark a run-out."""

import re
from typing import Any

import numpy as np

from fatigue_lib.errors import InputError, unknown
from fatigue_lib.inputs.tables.headings import squeezed
from fatigue_lib.inputs.tables.numbers import Cells, each, text_of
from fatigue_lib.inputs.tables.record import NONE, flag
from fatigue_lib.inputs.tables.wording import LOADINGS, PHRASES, WORDS

__all__: list[str] = []

_ANSWERS = dict.fromkeys(WORDS["yes"], True) | dict.fromkeys(WORDS["no"], False)
_MARKS = dict.fromkeys(WORDS["runout_marks"], True) | dict.fromkeys(WORDS["failure_marks"], False)
_STOP = 1e6  # cycles: no S–N test is stopped sooner
_OVERRUN = 0.002  # a rig stops within this share of its set count


def loadings(cells: Cells, rows: Cells, kind: str) -> Cells:
    def loading(cell: Any) -> str:
        found = [name for name, said in LOADINGS.items() if said.search(squeezed(text_of(cell)))]
        return found[0] if len(found) == 1 else ""

    values = each(loading, cells, object)
    for at in np.flatnonzero(values == "")[:1]:
        raise InputError(f"row {rows[at]}: {unknown('loading', text_of(cells[at]), LOADINGS)}")
    for at in np.flatnonzero((values == "torsion") & (kind == "limits"))[:1]:
        raise InputError(f"row {rows[at]}: 'torsion' is ambiguous; write torsion_tube or torsion_solid")
    return values


def says_runout(text: str) -> bool:
    return bool(PHRASES["says_runout"].fullmatch(text.strip()))


def hints_runout(text: str) -> bool:
    return bool(PHRASES["hints_runout"].search(text))


def _outcome(cell: Any, yes: bool) -> float:
    """Return 1 for a run-out, 0 for a failure, NaN for no word and −1 for an unknown one."""
    text = re.sub(r"^([01])[.,]0+$", r"\1", text_of(cell))
    word = squeezed(text)
    if word in _ANSWERS and text[0] != "-":
        return float(_ANSWERS[word] == yes)
    if word in WORDS["failure"] or says_runout(text):
        return float(word not in WORDS["failure"])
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

    def bare(cell: Any) -> str | None:
        text = text_of(cell)[:80].strip()
        if not (starred := re.fullmatch(r"(.*\d)\s*([*†‡]+)", text)):
            marked = PHRASES["marked_life"].fullmatch(text)
            return marked[1] if marked and marked[1] != text else None
        footnote = rf"\W*?(?<![*†‡]){re.escape(starred[2])}(?![*†‡])"
        if any(re.match(footnote, note) and says_runout(note) for note in notes):
            return starred[1]
        raise InputError(
            f"row {rows[cells == cell][0]}: {text[:60]!r} has a footnote's mark; remove it, and mark any "
            "run-out in a runout column"
        )

    lives = each(bare, cells, object)
    marked = lives.astype(bool)
    return np.where(marked, lives, cells), marked


def in_comments(cells: Cells, rows: Cells, heading: str, strict: bool) -> Cells:
    """Return which cells of an unused column call their row a run-out. A mere hint is refused if `strict`."""
    hinted = each(lambda cell: hints_runout(text_of(cell)), cells)
    said = hinted.copy()
    said[hinted] = each(lambda cell: says_runout(text_of(cell)), cells[hinted])
    if said.any():  # this column has its own word for a run-out
        hinted &= ~each(lambda cell: bool(PHRASES["retest"].search(text_of(cell))), cells)
    for at in np.flatnonzero(hinted & ~said & strict)[:1]:
        other = "" if said.any() else f", or use {flag('runout', NONE)} if every test failed"
        raise InputError(
            f"row {rows[at]}: {text_of(cells[at])[:60]!r} under {heading} may mark a run-out; add a runout "
            f"column of yes and no{other}"
        )
    return said
