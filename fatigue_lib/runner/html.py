"""An executed notebook as one HTML file that needs no network."""

import base64
import re
from collections import Counter
from html import escape
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from fatigue_lib import display
from fatigue_lib.runner.markdown import Renderer, picture
from fatigue_lib.runner.notebooks import tags

__all__: list[str] = []

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("fatigue_lib.runner"), autoescape=True, trim_blocks=True
)
TEMPLATES.filters |= {
    "typeset": lambda text: Markup(display.typeset(text)),
    "badge": lambda verdict, text="": Markup(display.badge(verdict, text)),
    "answer": lambda answer: Markup(display.answer_html(answer)),
    "counted": display.counted,
}
_FORMATTER = HtmlFormatter(cssclass="code")
_CAPTIONED = re.compile(r'(<img [^>]*>\n<div[^>]*><p class="caption">.*?</div>)')


def _output(output: Any, markdown: Any) -> str:
    data = output.get("data", {})
    text = data.get("text/plain", output.get("text", output.get("evalue", "")))
    for form in ("image/png", "image/jpeg", "image/svg+xml"):
        if form in data:
            content = base64.b64encode(data[form].encode()).decode() if "svg" in form else data[form]
            return picture(form, content, text.split("\n")[0], output.metadata.get(form, {}).get("width"))
    if html := data.get("text/html"):
        return html
    prose = data.get("text/markdown") or data.get("text/latex")
    return markdown(prose) if prose else f"<pre>{escape(text)}</pre>"


def _is_in_use(cell: Any, extensions: list[str]) -> bool:
    """Tell whether a brief report shows a cell: not if it is about extensions that the load case lacks."""
    named = {found[1] for tag in tags(cell) if (found := re.fullmatch("extension-(.*)", tag))}
    if named:
        return not named.isdisjoint(extensions)
    return bool(extensions) or "extension" not in tags(cell)


def _renumbered(page: str) -> str:
    """Close the gaps that cells left out of the page leave among the figures and tables."""
    counts: Counter[str] = Counter()

    def label(found: re.Match[str]) -> str:
        counts[found[1]] += 1
        return f"{found[1]} {counts[found[1]]}"

    return re.sub(r'(?<=<b class="label">)(Figure|Table) \d+', label, page)


def report_page(notebook: Any, record: dict[str, Any], folder: Path | None = None) -> str:
    """Return the page. `folder` is where the notebook's own pictures lie."""
    renderer = Renderer(folder)
    cells: list[dict[str, Any]] = []
    for cell in notebook.cells:
        if record["brief"] and not _is_in_use(cell, record["extensions"]):
            continue
        if cell.cell_type == "markdown":
            renderer.attachments = cell.get("attachments", {})
            cells.append({"text": Markup(renderer.html(cell.source))})
        elif cell.cell_type == "code":
            code = Markup("" if record["brief"] else highlight(cell.source, PythonLexer(), _FORMATTER))
            outputs = "\n".join(_output(output, renderer.html) for output in cell.outputs)
            outputs = _CAPTIONED.sub(r"<figure>\1</figure>", outputs)
            has_parameters = "parameters" in tags(cell)
            # Code that shows nothing shares one fold with the next.
            if cells and "code" in cells[-1] and not cells[-1]["text"]:
                earlier = cells.pop()
                code, has_parameters = earlier["code"] + code, has_parameters or earlier["has_parameters"]
            cells.append({"code": code, "text": Markup(outputs), "has_parameters": has_parameters})
            cells[-1]["is_open"] = "worked" in tags(cell)  # the code is the lesson
    contents = [(anchor, text) for level, anchor, text in renderer.contents if level == 2]
    page = TEMPLATES.get_template("report.html").render(
        cells=cells,
        contents=contents if len(contents) > 2 and not record["brief"] else [],
        record=record,
        code_style=Markup(_FORMATTER.get_style_defs(".code")),
    )
    return _renumbered(page)
