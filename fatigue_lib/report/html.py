"""An executed notebook as one HTML file that needs no network."""

import re
import threading
from functools import cache
from html import escape, unescape
from typing import Any

import jinja2
import mistune
import ziamath
from markupsafe import Markup
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

__all__: list[str] = []

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("fatigue_lib.report"), autoescape=True, trim_blocks=True
)
_FORMATTER = HtmlFormatter(cssclass="code")
_TYPESETTING = threading.Lock()  # ziamath reads all glyphs through one file position


@cache
def equation(tex: str, inline: bool = False) -> str:
    """Return TeX as SVG, with its number beside it. ziamath would draw an unknown command as letters."""
    tag = re.search(r"\\tag\{([^}]*)\}", tex)
    with _TYPESETTING:
        ziamath.config.svg2 = False  # plain paths: ids that repeat across equations would clash
        ziamath.config.precision = 2
        drawn = ziamath.Latex(tex.replace(tag[0], "") if tag else tex, size=18, inline=inline)
        if unknown := re.search(r">(\\[A-Za-z]+)<", drawn.mathmlstr()):
            raise ValueError(f"unknown TeX command {unknown[1]} in {tex!r}")
        look = f"vertical-align:{drawn.getyofst():.1f}px" if inline else ""
        svg = drawn.svg().replace(
            "<svg ", f'<svg class="math" role="img" aria-label="{escape(tex)}" style="{look}" ', 1
        )
    return (
        svg
        if inline
        else f'<div class="equation">{svg}<span>{f"({escape(tag[1])})" if tag else ""}</span></div>\n'
    )


class _Renderer(mistune.HTMLRenderer):
    def __init__(self) -> None:
        super().__init__()
        self.contents: list[tuple[int, str, Markup]] = []

    def heading(self, text: str, level: int, **_: Any) -> str:
        anchor = "-".join(re.findall(r"\w+", unescape(text).casefold()))
        self.contents.append((level, anchor, Markup(text)))
        return f'<h{level} id="{anchor}">{text}</h{level}>\n'

    def block_math(self, text: str) -> str:
        return equation(text)

    def inline_math(self, text: str) -> str:
        return equation(text, inline=True)


def _output(output: Any) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        caption = escape(data["text/plain"].split("\n")[0])
        return f'<img src="data:image/png;base64,{data["image/png"].strip()}" alt="{caption}">'
    return data.get("text/html") or f"<pre>{escape(data.get('text/plain', output.get('text', '')))}</pre>"


def report_page(notebook: Any, record: dict[str, Any]) -> str:
    renderer = _Renderer()
    markdown = mistune.create_markdown(renderer=renderer, plugins=["math", "table"])
    cells: list[dict[str, Any]] = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cells.append({"text": Markup(markdown(cell.source))})
        elif cell.cell_type == "code":
            code, outputs = (
                highlight(cell.source, PythonLexer(), _FORMATTER),
                "\n".join(map(_output, cell.outputs)),
            )
            outputs = re.sub(
                r'(<img [^>]*>\n<div[^>]*><p class="caption">.*?</div>)', r"<figure>\1</figure>", outputs
            )
            is_open = "parameters" in cell.metadata.get("tags", [])
            if not is_open and cells and cells[-1].get("is_parameters") is False and not cells[-1]["text"]:
                code = cells.pop()["code"] + Markup(code)  # one fold for cells that show nothing between them
            cells.append({"code": Markup(code), "text": Markup(outputs), "is_parameters": is_open})
    page = {
        "cells": cells,
        "contents": renderer.contents,
        "record": record,
        "about": notebook.metadata["fatigue_lib"],
    }
    return TEMPLATES.get_template("report.html").render(
        page, code_style=Markup(_FORMATTER.get_style_defs(".code"))
    )
