"""Numbers, symbols and small tables as a reader sees them.

The HTML carries its own styles, so that it looks the same in a report and in JupyterLab.
"""

import re
from collections.abc import Iterable
from html import escape
from numbers import Real
from typing import Any

import numpy as np

from fatigue_lib.quantities import QUANTITIES

__all__: list[str] = []

NUMBER = r"[-+−]?[\d.]+(?:[eE][-+]?\d+)?"
_BARE_NUMBER = re.compile(rf"(?:{NUMBER}|-?∞|–)(?: \(.*)?")  # a verdict may follow in brackets
_COLOURS = {
    "reproduced": "#d3efe4",
    "within rounding": "#dcecf8",
    "differs": "#f9d9c4",
    "calibrated": "#faedc4",
    "not checkable": "#e8e8e8",
    "estimated": "#faedc4",
    "fitted": "#dcecf8",
    "untested": "#faedc4",
    "accept": "#d3efe4",
    "doubtful": "#faedc4",
    "reject": "#f9d9c4",
}
# Columns of the user's own labels, and of names to be typed or looked up as they stand.
_AS_TYPED = ("name", "id", "specimen", "series", "material", "steel")
_MARKED = re.compile(rf"^(?:{'|'.join(_COLOURS)})\b|(?<=\()(?:differs|within rounding)(?=\)$)")
_PROMINENT = "border-left:4px solid #d55e00;background-color:#fdf1e7;color:#1b1b1b"
_QUIET = "border-left:2px solid #d55e00;font-size:85%"
_SUBSCRIPTS = {
    "Δ?[σετ]′?": "max|min|eq|nom|w0|[am]0|[123YTaefmpuwxyz]",
    "Δ?K": "effth|opmax|eff|max|min|res|thc|th|op|Ic|[ctf]",
    "[ac]": "0",
    "N": "f",
    "Δ?W": "p",
    "E": "u",
    "R": "m",
    "u₀": "th",
    "₋₁": "[bet]",
    "[A-Za-zσ]_": r"[a-z\d]{1,2}",
}
# Not inside a longer word, a file name or a flag.
_SYMBOL = re.compile(
    r"(?<![A-Za-z_.\\])(?:"
    + "|".join(f"({letter})({subscripts})" for letter, subscripts in _SUBSCRIPTS.items())
    + r")(?![A-Za-z\d_]|\.[a-z])"
)


def shown(value: object) -> str:
    """Return a cell as text; a number gets four significant digits.

    >>> [shown(value) for value in (196.2612, 203874.2, 5.5721e8, 4e-10, float("inf"))]
    ['196.3', '203,900', '5.572e8', '4e-10', '∞']
    """
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return "" if value is None else str(value)
    number = float(value)
    if not np.isfinite(number):
        return "–" if np.isnan(number) else "∞"
    rounded = number if isinstance(value, int | np.integer) else float(f"{number * (1 + 3e-9):.4g}") + 0.0
    return f"{rounded:,.0f}" if 1e4 <= abs(rounded) < 1e7 else re.sub(r"e\+?(-?)0*", r"e\1", f"{rounded:.4g}")


def shown_alike(values: Iterable[float]) -> list[str]:
    """Return a column of numbers with one number of decimals, or of digits where they span decades.

    >>> shown_alike([0.8, 0.6543219, 1]), shown_alike([0.1, 0.25]), shown_alike([2e5, 5.5721e8])
    (['0.800', '0.654', '1.000'], ['0.10', '0.25'], ['2.00e5', '5.57e8'])
    """
    numbers = np.array(list(values), dtype=float)
    sizes = abs(numbers[np.isfinite(numbers) & (numbers != 0)]) * (1 + 3e-9)  # off the edges of rounding
    low, high = np.floor(np.log10([sizes.min(), sizes.max()])).astype(int) if sizes.size else (0, 0)
    decimals = max(3 - high, 2 - low, 0)
    decimals = next((d for d in range(decimals) if np.allclose(sizes.round(d), sizes, 1e-8, 0)), decimals)

    def one(number: float) -> str:
        nudged = number * (1 + 3e-9) + 0.0
        if not np.isfinite(number):
            return shown(number)
        if low < -4 or high > 6:
            return re.sub(r"e\+?(-?)0?", r"e\1", f"{nudged:.2e}") if number else "0"
        if decimals + high > 5 or high > 3:
            return f"{nudged:,.0f}" if 1e3 <= abs(number) < 1e4 else shown(number)
        return f"{nudged:.{decimals}f}"

    return [one(number) for number in numbers]


def engineering_unit(name: str, value: float) -> tuple[float, str]:
    """Return the factor from library units to those in which an engineer would write `value`, and theirs."""
    quantity = QUANTITIES[name]
    if quantity.unit == "m":
        return (1e6, " µm") if 0 < abs(value) < 1e-3 else (1e3, " mm")
    if quantity.unit == "m/m":
        return (100, " %") if "strain" in name else (1, "")
    return {"1/m": (1e-3, " /mm"), "deg": (1, "°")}.get(quantity.unit, (1, quantity.suffix))


def engineering(name: str, value: float) -> str:
    """Return a value of the quantity `name` with the unit that an engineer would write.

    >>> engineering("a0", 8e-5), engineering("a_final", 5e-3), engineering("strain_range", 0.004)
    ('80 µm', '5 mm', '0.4 %')
    """
    scale, suffix = engineering_unit(name, value)
    return shown(scale * float(value)) + suffix


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "warning"), counted(1200, "row")
    ('1 warning', '1,200 rows')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def typeset(text: str) -> str:
    """Return plain text as HTML, with subscripts, powers of ten and true minus signs.

    What stands in “these quotation marks”, such as a user's label, stays as it was typed.

    >>> typeset("Pore “1e5” lasts 1e5 cycles")
    'Pore “1e5” lasts 1×10<sup>5</sup> cycles'
    >>> typeset("Kmax < 2e-3 at R = -1, r_e of a0.csv")
    'K<sub>max</sub> &lt; 2×10<sup>−3</sup> at R = −1, r<sub>e</sub> of a0.csv'
    """
    return re.sub("(“[^”]*”)|“?[^“]*", _typeset_part, escape(text, quote=False))


def _typeset_part(part: re.Match[str]) -> str:
    def symbol(found: re.Match[str]) -> str:
        letter, subscript = filter(None, found.groups())
        return f"{letter.removesuffix('_')}<sub>{subscript}</sub>"

    if quoted := part[1]:
        return quoted
    html = _SYMBOL.sub(symbol, part[0])
    html = re.sub(r"(?<![\w.])(\d(?:\.\d+)?)e\+?(-?)0?(\d\d?)(?!\w|\.\w)", r"\1×10<sup>\2\3</sup>", html)
    html = re.sub(r"\^(?:\(([^()]{1,12})\)|([a-z]\b|-?\d+(?:\.\d+)?))", r"<sup>\1\2</sup>", html)
    return re.sub(r"(?<![^\s(>\[])-(?=\d)", "−", html)


def badge(verdict: str, text: str = "") -> str:
    """Return a verdict or an origin, or `text` in its place, on its colour."""
    look = f"background-color:{_COLOURS[verdict]};color:#1b1b1b;padding:0 0.3em;white-space:nowrap"
    return f'<span style="{look}">{escape(text or verdict)}</span>'


def block(html: str) -> str:
    """Wrap HTML so that Jupyter does not read a "$" in a user's text as mathematics."""
    return f'<div class="mathjax_ignore tex2jax_ignore">{html}</div>'


def html_table(
    headings: Iterable[object], rows: Iterable[Iterable[object]], caption: str = "", label: str = ""
) -> str:
    """Return a table of plain text and numbers as HTML. `label`, such as "Table 2", leads the caption."""
    names, texts = [str(name) for name in headings], [[shown(cell) for cell in row] for row in rows]
    sides = [_side([row[column] for row in texts]) for column in range(len(names))]

    def line(tag: str, cells: Iterable[str]) -> str:
        tagged = (f"<{tag} {side}>{cell}</{tag}>" for side, cell in zip(sides, cells, strict=True))
        return f"<tr>{''.join(tagged)}</tr>"

    def marked(name: str, text: str) -> str:
        if name in _AS_TYPED:
            return escape(text)
        return _MARKED.sub(lambda word: badge(word[0]), typeset(text)).replace(" (<span", "<br>(<span")

    head = line("th", (typeset(name).replace("_", "_<wbr>") for name in names))
    body = "\n".join(line("td", map(marked, names, row)) for row in texts)
    look = "caption-side:top;text-align:left;color:inherit"
    title = f'<caption style="{look}">{labelled(label, caption)}</caption>' if caption or label else ""
    return block(f"<table>{title}<thead>{head}</thead><tbody>\n{body}\n</tbody></table>")


def labelled(label: str, caption: str) -> str:
    return (f'<b class="label">{label}.</b> ' if label else "") + typeset(caption)


def _side(cells: list[str]) -> str:
    """Align a column to the right if most cells are bare numbers, or a paper's digits kept as text."""
    numbers = [cell for cell in cells if _BARE_NUMBER.fullmatch(cell.replace(",", ""))]
    if len(numbers) > len(cells) / 2:
        return 'class="number"'
    is_prose = sum(map(len, cells)) > 22 * len(cells)
    return 'style="text-align:left;min-width:11em"' if is_prose else 'style="text-align:left"'


def warnings_html(warnings: Iterable[str], look: str = _PROMINENT) -> str:
    items = "".join(f"<li>{typeset(warning)}</li>" for warning in warnings)
    look += ";padding:0.3em 0.3em 0.3em 1.6em"
    return f'<ul class="warnings" aria-label="Warnings" style="{look}">{items}</ul>' if items else ""


def answer_html(answer: Any) -> str:
    """Return a study's Answer as HTML. Only the warnings that change the decision stand out."""
    case = f": {typeset(answer.load_case)}" if answer.load_case else ""
    opening = f"<b>{badge(answer.verdict.lower(), answer.verdict)}</b> " if answer.verdict else ""
    parts = [f"<p>{opening}<b>{escape(answer.material)}</b>{case}</p>"]
    if any(row.lower_bound for row in answer.rows):
        parts.append(html_table(["result", "value", "lower bound"], answer.rows))
    elif answer.rows:
        parts.append(html_table(["result", "value"], [(row.name, row.value) for row in answer.rows]))
    parts.append(warnings_html(answer.warnings[: answer.decisive]))
    if answer.notes:
        parts.append(f'<p class="notes" style="font-size:85%">{" ".join(map(typeset, answer.notes))}</p>')
    parts.append(warnings_html(answer.warnings[answer.decisive :], _QUIET))
    return block(f'<div class="answer">{"".join(parts)}</div>')
