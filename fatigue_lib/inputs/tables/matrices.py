"""Step 1, decode: a rainflow matrix or a staircase's chart, as a page with a row for each entry."""

import re
from collections.abc import Iterator

from fatigue_lib.inputs.tables.numbers import is_number, text_of
from fatigue_lib.inputs.tables.pages import Page, Row
from fatigue_lib.inputs.tables.wording import PHRASES, WORDS

__all__: list[str] = []

_ACROSS = {"from": "to", "to": "from", "range": "mean", "amplitude": "mean"}
_COUNT = re.compile(r"|-|\d+([.,][05]0*)?")
_ADVICE = (
    "It looks like a rainflow matrix. Say what its rows and columns are: --column stress_range rows --column "
    "mean_stress columns, or from and to as --column min_stress rows --column max_stress columns"
)


class Unfolded(Page):
    def rows(self) -> Iterator[Row]:
        return iter(self.content)


def unfolded(page: Page) -> Page | None:
    """Return the classes of a matrix, whose corner cell names the rows and then the columns."""
    for at, (start, (corner, *across)) in enumerate(page.head[:20]):
        across = [cell for cell in across if text_of(cell)]
        if len(across) < 2 or not all(map(is_number, across)):
            continue
        corner, below = text_of(corner), [cells for _, cells in page.head[at + 1 : at + 3]]
        axes = [axis.casefold() for axis in PHRASES["axis"].findall(corner)]
        if is_number(corner):
            return None
        counts = all(_COUNT.fullmatch(text_of(cell)) for cells in below for cell in cells[1:])
        if len(below) < 2 or not all(is_number(cells[0]) for cells in below):
            continue
        marks = {text_of(cell).casefold() for cells in below for cell in cells[1:]} - {""}
        if marks and marks <= WORDS["failure_marks"] | WORDS["runout_marks"]:  # the tests run across
            rows = [*page.head[:at], (start, [corner or "stress", "result"])]
            for number, cells in page.head[at + 1 :]:
                rows += [(number, [cells[0], mark]) for mark in filter(text_of, cells[1:])]
            return Unfolded(rows, page.delimiter, page.sheet, page.remark)
        is_headed = at > 0 and sum(bool(text_of(cell)) for cell in page.head[at - 1][1]) > len(across)
        if not (axes or (counts and not corner and not is_headed)):
            return None
        if len(axes) == 1 and axes[0] in _ACROSS:
            axes.append(_ACROSS[axes[0]])
        rest = re.findall(r"[\[(].*?[\])]|[^\W_]+", PHRASES["axis"].sub(" ", corner))
        rest = [word for word in dict.fromkeys(rest) if word != "vs"]  # the quantity and its unit
        names = axes if len(axes) == 2 else ["rows", "columns"]
        rows = [*page.head[:at], (start, [*(" ".join([name, *rest]) for name in names), "count"])]
        for number, cells in page.rows():
            if number > start and any(map(text_of, cells[len(across) + 1 :])):
                rows.append((number, cells))  # to be refused as too long
            elif number > start:
                pairs = zip(across, cells[1:], strict=False)
                rows += [(number, [cells[0], *pair]) for pair in pairs if text_of(pair[1]).strip("0-")]
        advice = "" if len(axes) == 2 else _ADVICE
        return Unfolded(rows, page.delimiter or "\t", page.sheet, page.remark, advice)
    return None
