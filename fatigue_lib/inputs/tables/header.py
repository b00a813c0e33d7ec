"""Step 2, find the blocks: the page and the rows that hold a table's headings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

from fatigue_lib.errors import InputError
from fatigue_lib.inputs.tables.columns import Found, Heading, Title, match, positions, score
from fatigue_lib.inputs.tables.headings import fits, meaning, words
from fatigue_lib.inputs.tables.kinds import KINDS, quantity_of
from fatigue_lib.inputs.tables.numbers import NO_VALUE, has_number, is_number, text_of
from fatigue_lib.inputs.tables.pages import ALIGNED, MAX_ROWS, SPACED, FramePage, Page, Row
from fatigue_lib.inputs.tables.record import Options, listed
from fatigue_lib.inputs.tables.wording import PHRASES, WORDS
from fatigue_lib.inputs.units import is_unit, plain_digits, tidy

__all__: list[str] = []

_MOST_ROWS = 4  # that one heading may take
_TWO_NUMBERS = re.compile(r"[-+\d.,eE]*\d[\s;|]+[-+.]?\d[-+\d.,eE\s;|]*")
_BRACKETED = re.compile(r"[\[(].*[\])]")


@dataclass
class Header:
    page: Page
    kind: str
    titles: list[Title]
    rows: list[Row]  # the rows of the headings; none in a file without them
    after: int  # the number of the last row before the data
    found: Found
    filled: int = 0  # the cells of its main row; a row with gaps is more likely to group the headings

    @property
    def above(self) -> list[Row]:
        """The titles and comments before the headings."""
        first = self.rows[0][0] if self.rows else self.after + 1
        return [row for row in self.page.head if row[0] < first]

    @cached_property
    def sample(self) -> list[list[Any]]:
        """The first rows of data, as wide as the headings."""
        below = [cells for number, cells in self.page.head if number > self.after and _is_data(cells)]
        return [cells + [""] * (len(self.titles) - len(cells)) for cells in below]

    def cells(self, heading: Heading) -> list[str]:
        """Return the first cells under a heading that are not empty."""
        return [text for cells in self.sample if (text := text_of(cells[heading.position]))]

    def unused(self, found: Found) -> list[Heading]:
        taken = {one.position for ones in found.values() for one in ones}
        titles = enumerate(self.titles)
        return [Heading(at, str(one) if one.text else "", ()) for at, one in titles if at not in taken]

    def __str__(self) -> str:
        if not any(title.text for title in self.titles):
            return f"the file has no headings, and {len(self.titles)} columns"
        return f"the headings are {listed(title for title in self.titles if title.text)}"

    @property
    def named(self) -> int:
        """How many columns were found by a heading, not by a position."""
        return sum(ones[0].named for ones in self.found.values())

    @property
    def complete(self) -> bool:
        required, known = score(self.found, self.kind)
        return required == len(KINDS[self.kind].required) and known >= (2 if self.kind == "materials" else 1)


def is_comment(cells: Sequence[Any]) -> bool:
    first = text_of(cells[0]) if cells else ""
    return first.startswith(("#", "//")) and not re.match(r"#(N/A|[A-Z/0]+[!?]|#+)$", first)


def _is_data(cells: Sequence[Any]) -> bool:
    texts = [text for text in map(text_of, cells) if has_number(text) or re.fullmatch(r"\([\d.,]+\)", text)]
    if not texts:
        return False
    worded = all(PHRASES["like_a_number"].fullmatch(tidy(text)) for text in texts)
    return not (worded and any(_is_word(text_of(cell)) for cell in cells if not is_number(cell)))


def _is_word(text: str) -> bool:
    """Tell whether a cell can only go on with a heading: a unit, or a word such as "range"."""
    unit = is_unit(text) and text.strip("-–") != "" and not re.fullmatch(r"[A-Za-z]|10+", text)
    return unit or bool(_BRACKETED.search(text) or words(text) & WORDS["qualifiers"]) or text == "m"


def is_units_row(cells: Sequence[Any]) -> bool:
    texts = [text for text in map(text_of, cells) if text.strip("-–")]
    units = [text for text in texts if is_unit(text.lstrip("#% ") or text) or _BRACKETED.fullmatch(text)]
    units += [text for text in texts if text.casefold() in ("s", "sec", "hz", "segments")]
    return not _is_data(cells) and 2 * len(units) >= len(texts) > 0


def _texts(cells: Sequence[Any]) -> list[str]:
    texts = [" ".join(text_of(cell).split()) for cell in cells]
    return [re.sub(r"^(#+|//|%(?=\s*\w))\s*", "", texts[0]), *texts[1:]]


def _joined(texts: list[str], lower: Sequence[Any]) -> list[str]:
    units, added = is_units_row(lower), _texts(lower)
    added = [f"[{text}]" if units and text and not _BRACKETED.search(text) else text for text in added]
    width = max(len(texts), len(added))
    pairs = zip(texts + [""] * (width - len(texts)), added + [""] * (width - len(added)), strict=True)
    return [f"{text} {more}".strip() if more.strip("[]-–") else text for text, more in pairs]


def _is_statement(cells: Sequence[Any], kind: str) -> bool:
    """Tell a title such as "Run-out at 1e6" from headings. "R=0.1" or "Test 2" can head a curve."""
    texts = [re.sub(r"[\[(].*?[\])]", "", text) for text in _texts(cells) if text]
    brief = all(len(re.findall(r"[\w.-]+", text)) < 3 for text in texts)
    labels = KINDS[kind].series and len(texts) > 1 and brief
    return all(re.search(r"=|:\s|\s[-+]?\d", text) for text in texts) and not labels


def _groups(upper: Row | None, number: int, width: int, kind: str, page: Page) -> list[tuple[str, bool]]:
    """Return what stands over each heading, and whether that is a guess. A merged cell is stored once."""
    if upper and upper[0] == number - 1 and not is_comment(upper[1]) and not _is_statement(upper[1], kind):
        texts = _texts(upper[1])[:width]
        named = meaning(texts[0], kind) or frozenset() < words(texts[0]) <= WORDS["qualifiers"]
        titled = texts[0] and not any(texts[1:]) and not named
        if not titled and not any(is_number(text) or text.endswith(":") for text in texts):
            groups = [(text, False) for text in texts + [""] * (width - len(texts))]
            merged = page.merged.get(upper[0])
            for at in range(1, width):
                if not groups[at][0] and (not merged or at in merged):
                    groups[at] = groups[at - 1][0], not merged
            return groups
    return [("", False)] * width


def _candidates(page: Page, kind: str, options: Options) -> Iterator[Header]:
    """Yield each row that might hold the headings, joined with the rows that go on with them."""
    head = page.head

    def header(at: int, rows: list[Row], texts: list[str]) -> Header:
        width = len(texts) if page.delimiter else max(len(cells) for _, cells in head)
        groups = _groups(head[at - 1] if at else None, rows[0][0], width, kind, page)
        texts = texts + [""] * (width - len(texts))
        titles = [Title(text, *group) for text, group in zip(texts, groups, strict=True)]
        if kind == "growth_rates" and at + len(rows) < len(head):
            titles = _matrix(titles, head[at + len(rows)][1], page) or titles
        rows = [head[at - 1], *rows] if any(group for group, _ in groups) else rows
        found, filled = match(titles, kind, options.columns), sum(map(bool, _texts(head[at][1])))
        return Header(page, kind, titles, rows, rows[-1][0], found, filled)

    for at in [0] if isinstance(page, FramePage) else page.wordy:
        cells = head[at][1]
        texts = _texts(cells)
        numbers = sum(map(has_number, texts))
        if 2 * numbers > sum(map(bool, texts)) and kind != "growth_rates" and not isinstance(page, FramePage):
            continue
        units = any(_is_word(text) and is_unit(text) and not meaning(text, kind) for text in texts)
        if units and at and is_units_row(cells) and len(head[at - 1][1]) >= len(cells) > 1:
            continue
        below = head[min(at + 1, len(head) - 1)][1]
        if sum(map(bool, texts)) < len(below) and _is_statement(cells, kind):
            continue
        if page.delimiter == SPACED and numbers and len(below) == 1 < len(cells):  # a sentence
            continue
        best = header(at, [head[at]], texts)
        if numbers and not best.named and not isinstance(page, FramePage):
            continue
        for end in range(at + 1, min(at + _MOST_ROWS, len(head))):
            lower = head[end][1]
            alone = sum(map(bool, _texts(cells))) == 1 < len(lower)
            is_remark = is_comment(lower) and not is_comment(cells)
            if _is_data(lower) or end not in page.wordy or alone or is_remark:
                break
            lost = any(NO_VALUE.fullmatch(text) for text in map(text_of, lower))
            is_alike = len(lower) == len(cells) > 2
            goes_on = is_units_row(lower) or (is_alike and any(map(_is_word, _texts(lower))))
            if lost or (is_comment(cells) and not goes_on):
                break
            longer = header(at, head[at : end + 1], texts := _joined(texts, lower))
            filled = [text for text in _texts(lower) if text]
            caption = len(filled) == 1 < len(cells) and text_of(lower[0]) and not is_units_row(lower)
            symbols = sum(bool(meaning(text, kind)) for text in filled) > 1
            gain = score(longer.found, kind) > score(best.found, kind) or symbols
            worded = any(map(_is_word, filled)) or is_units_row(lower)
            if caption or not (worded or (gain and kind != "materials")):
                break
            best = longer
        yield best


def _matrix(titles: list[Title], below: list[Any], page: Page) -> list[Title] | None:
    """Name the columns of a matrix that has one column for each stress ratio."""
    texts, cells = [title.text for title in titles], [text_of(cell) for cell in below]
    if page.delimiter in (ALIGNED, SPACED) and len(texts) == len(cells) - 1:
        texts = ["", *texts]
    ratios = [re.fullmatch(r"(?:R\s*=?\s*)?(-\d+(?:[.,]\d+)?|0?[.,]\d+|0)", tidy(text)) for text in texts[1:]]
    if not (ratios and all(ratios) and len(cells) > 1 and is_number(cells[0])) or has_number(texts[0]):
        return None
    known = meaning(texts[0], "growth_rates")
    # No rate is as large as 0.1 mm/cycle where a curve starts, and no ΔK as small.
    small = re.match(r"0?[.,]0|.*[eE]-0*[2-9]|.*[eE]-1\d", cells[0])
    rates = known.column == "growth_rate" if known else bool(small)
    first, rest = ("da/dN", "ΔK") if rates else ("ΔK", "da/dN")
    pairs = zip(ratios, titles[-len(ratios) :], strict=True)
    others = [Title(f"{rest} R={ratio[1]}", title.group) for ratio, title in pairs if ratio]
    return [Title(texts[0] if known else first, ""), *others]


def _without_headings(page: Page, kind: str, options: Options) -> tuple[int, Header | None]:
    """Return the number of the first row of data, and the reading that has no headings above it."""
    numeric = [at for name, text in options.columns.items() if quantity_of(name) for at in positions(text)]
    above: list[Any] = []
    for number, cells in page.head:
        wanted = [cells[at] for at in numeric if at < len(cells)]
        starts = all(map(has_number, wanted)) if numeric else has_number(cells[-1]) and has_number(cells[0])
        if starts and not is_comment(cells) and max(numeric, default=0) < len(cells):
            prose = is_comment(above) and len(" ".join(_texts(above)).split()) > 3 * len(cells)
            if len(above) == len(cells) and not (prose or any(map(is_number, above))):
                return number, None
            titles = [Title("", "")] * len(cells)
            return number, Header(page, kind, titles, [], number - 1, match(titles, kind, options.columns))
        above = cells
    return MAX_ROWS, None


def _rank(header: Header, options: Options) -> tuple[float, ...]:
    """Rank a reading by how it splits the data, which columns it names, and how near the data it stands."""
    mark, width = header.page.delimiter, len(header.titles)
    below = (cells for number, cells in header.page.head if number > header.after)
    rows = (cells for cells in below if not is_comment(cells) or any(map(is_number, cells[1:])))
    plain = list(islice(rows, 8))
    data = next(filter(_is_data, plain), [])
    required, known = score(header.found, header.kind)
    clean = sum(map(is_number, data)) / max(len(data), 1)
    splits = min(width, len(data) or 2) > 1 and (bool(header.rows) or options.decimal != mark)
    # Of the delimiters that give each heading one whole cell, a space is the least to be trusted.
    even = len(data) == width or (mark not in (ALIGNED, SPACED) and 1 < len(data) < width)
    whole = even and not any(_TWO_NUMBERS.fullmatch(plain_digits(text_of(cell))) for cell in data)
    trust = {SPACED: 1, ALIGNED: 2}.get(mark, 3) if whole else 0
    if mark == "," and width == 2 and known == 1 and fits(header.titles[1].text or "?", "stress"):
        splits, trust = False, 0  # "Stress, MPa" over "12,5" is one column
    stated = [fits(unit, name) for name, ones in header.found.items() for unit in ones[0].units]
    sure = bool(header.named or (known and options.columns)) and (width > 1 or all(stated))
    split_words = 0 < len(data) < width or (width == 1 and any(len(cells) > 1 for cells in plain))
    split_words = split_words or any(is_number(title.text) for title in header.titles)
    sure = sure and not (mark in (ALIGNED, SPACED) and split_words)
    adjacent = bool(plain) and _is_data(plain[0])
    comment = bool(header.rows) and is_comment(header.rows[0][1])
    shape = sure, splits and clean + header.named > 0, trust if mark else 0
    return *shape, required, header.named, adjacent, known, clean, not comment, header.filled


def _best(page: Page, kind: str, options: Options) -> Header | None:
    headers: list[Header] = []
    for header in _candidates(page, kind, options):
        # A later table must not be taken in place of this one: it would be read without it.
        if any(one.complete and _rows_between(one, header) for one in headers[-_MOST_ROWS:]):
            break
        headers.append(header)
    if isinstance(page, FramePage):
        return headers[0]
    first, bare = _without_headings(page, kind, options)
    # A row of text under the first data is no heading, unless it names a column.
    headers = [one for one in headers if one.after < first or one.named] + ([bare] if bare else [])
    return max(headers, key=lambda header: _rank(header, options), default=None)


def _rows_between(first: Header, second: Header) -> bool:
    at = [one.position for column, ones in first.found.items() if quantity_of(column) for one in ones[:1]]
    rows = [cells for number, cells in first.page.head if first.after < number < second.rows[0][0]]
    return any(at and all(one < len(cells) and has_number(cells[one]) for one in at) for cells in rows)


def find_header(pages: Sequence[Page], kind: str, options: Options) -> Header:
    """Return the best reading of the headings as those of `kind`, however poor."""
    headers = [header for page in pages if (header := _best(page, kind, options))]
    if not headers:
        empty = "the workbook is empty or damaged" if pages and pages[0].sheet else "the file is empty"
        raise InputError("no table was found" if any(page.head for page in pages) else empty)
    return max(headers, key=lambda header: _rank(header, options))


def refuse_rivals(pages: Sequence[Page], header: Header, options: Options) -> None:
    if header.page.sheet and len(pages) > 1 and header.found:
        least = score(header.found, header.kind)[0]
        others = filter(None, (_best(page, header.kind, options) for page in pages))
        scores = {other.page.sheet: score(other.found, header.kind) for other in others}
        rivals = [
            sheet for sheet, (needed, known) in scores.items() if needed >= least and (least or known > 1)
        ]
        if len(rivals) > 1:
            raise InputError(f"the sheets {listed(rivals)} each hold such a table; choose with --sheet NAME")
