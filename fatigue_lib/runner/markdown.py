"""A notebook's Markdown as HTML that needs no network: equations as SVG, and pictures embedded."""

import base64
import mimetypes
import re
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from html import escape, unescape
from html.parser import HTMLParser
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import mistune
import ziamath
from markupsafe import Markup

__all__: list[str] = []

_TYPESETTING = threading.Lock()  # ziamath reads all glyphs through one file position
_ENVIRONMENT = r"\\begin\{(?P<environment>[a-z]+\*?)\}(?P<body>[\s\S]*?)\\end\{(?P=environment)\}"
_MATH = re.compile(rf"\$\$(?P<shown>[\s\S]+?)\$\$|\$(?P<inline>[^\s$][^$\n]*?)(?<!\s)\$(?!\d)|{_ENVIRONMENT}")
_CODE_OR_COMMENT = re.compile(
    r"(?P<code>(?P<fence>`+|~{3,})[\s\S]*?(?P=fence)|\n\n(?: {4}.*\n?)+)|<!--[\s\S]*?-->"
)
_HARMLESS_TAG = re.compile(
    "a|b|big|blockquote|br|caption|center|code|d[dlt]|del|details|div|em|figcaption|figure|font|h[1-6r]|i|ins"
    "|kbd|li|mark|[ou]l|p|pre|s|small|span|strong|su[bp]|summary|table|tbody|t[dhrt]|thead|u"
)
_VERBATIM = ("code", "pre", "script", "style")
_HARMLESS_ATTRIBUTES = {"align", "color", "colspan", "href", "id", "name", "rowspan", "style", "title"}
_LOADS_OR_RUNS = re.compile(r"url\s*\(|script\s*:|data\s*:", re.IGNORECASE)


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
        opening = f'<svg class="math" role="img" aria-label="{escape(tex)}" style="{look}" '
        svg = drawn.svg().replace("<svg ", opening, 1)
    if inline:
        return svg
    number = f"({escape(tag[1])})" if tag else ""
    return f'<div class="equation">{svg}<span>{number}</span></div>\n'


def _math(tex: str, inline: bool) -> str:
    try:
        return equation(tex, inline)
    except Exception:  # ziamath has no error class of its own; a user's TeX must not cost them the report
        return f"<code>{escape(tex)}</code>"


def _tex(found: re.Match[str]) -> str:
    is_single = found["environment"] in ("equation", "equation*", "displaymath")
    return re.sub(r"\\label\{[^}]*\}", "", found["body"] if is_single else found[0]).strip()


def _environment(_: Any, found: re.Match[str], state: Any) -> int:
    """Take a TeX environment for an equation, as Jupyter does without any dollar signs."""
    state.append_token({"type": "block_math", "raw": _tex(found)})
    return found.end()


def _with_math(text: str) -> str:
    """Return the text between HTML tags, with its equations drawn."""
    html, end = "", 0
    for found in _MATH.finditer(text):
        tex = found["shown"] or found["inline"] or _tex(found)
        html += escape(text[end : found.start()]) + _math(tex.strip(), bool(found["inline"]))
        end = found.end()
    return html + escape(text[end:])


def _drop_comments(_: Any, state: Any) -> None:
    """Take comments out first: one that spans a blank line would be parted into paragraphs."""
    state.process(_CODE_OR_COMMENT.sub(lambda found: found["code"] or "", state.src))


def picture(form: str, content: str, caption: str, width: int | None = None) -> str:
    size = f' width="{int(width)}"' if width else ""
    return f'<img src="data:{escape(form)};base64,{escape(content.strip())}" alt="{escape(caption)}"{size}>'


class _Harmless(HTMLParser):
    """Keeps markup that only formats. Comments vanish, and any other tag is shown as text."""

    def __init__(self, html: str, image: Callable[[str, str], str]) -> None:
        super().__init__()
        self.image, self.kept, self.is_code = image, "", False
        self.feed(html)
        self.close()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        values = {name: value or "" for name, value in attrs}
        self.is_code |= tag in _VERBATIM
        if tag == "img":
            self.kept += self.image(escape(values.get("alt", "")), values.get("src", ""))
        elif _HARMLESS_TAG.fullmatch(tag):
            self.kept += f"<{tag}"
            for name, value in values.items():
                if name in _HARMLESS_ATTRIBUTES and not _LOADS_OR_RUNS.search(value):
                    self.kept += f' {name}="{escape(value)}"'
            self.kept += ">"
        else:
            self.kept += escape(self.get_starttag_text() or "")

    handle_startendtag = handle_starttag

    def handle_endtag(self, tag: str) -> None:
        self.is_code &= tag not in _VERBATIM
        self.kept += f"</{tag}>" if _HARMLESS_TAG.fullmatch(tag) else escape(f"</{tag}>")

    def handle_data(self, data: str) -> None:
        self.kept += escape(data) if self.is_code else _with_math(data)


class Renderer(mistune.HTMLRenderer):
    """`folder` is where the notebook's own pictures lie."""

    def __init__(self, folder: Path | None = None) -> None:
        super().__init__(escape=False)
        self.folder = folder
        self.attachments: dict[str, dict[str, str]] = {}  # of the cell in hand
        self.contents: list[tuple[int, str, Markup]] = []
        self.html = mistune.create_markdown(renderer=self, plugins=["math", "strikethrough", "table"])
        self.html.block.register("tex", f"^ {{0,3}}{_ENVIRONMENT}", _environment, before="list")
        self.html.inline.register("tex", _ENVIRONMENT, _environment, before="escape")
        self.html.before_parse_hooks.append(_drop_comments)

    def heading(self, text: str, level: int, **_: Any) -> str:
        anchor = "-".join(re.findall(r"\w+", unescape(re.sub("<[^>]*>", "", text)).casefold()))
        self.contents.append((level, anchor, Markup(text)))
        return f'<h{level} id="{anchor}">{text}</h{level}>\n'

    def image(self, text: str, url: str, title: str | None = None) -> str:
        """Embed a pasted picture or one beside the notebook; any other becomes a link."""
        name = unquote(url)
        for form, content in self.attachments.get(name.removeprefix("attachment:"), {}).items():
            return picture(form, content, text)
        if self.folder and (kind := mimetypes.guess_type(name)[0] or "").startswith("image/"):
            with suppress(OSError):
                return picture(kind, base64.b64encode((self.folder / name).read_bytes()).decode(), text)
        return self.link(text or escape(url), url)

    def inline_html(self, html: str) -> str:
        return _Harmless(html, self.image).kept

    def block_html(self, html: str) -> str:
        return self.inline_html(html) + "\n"

    def block_math(self, text: str) -> str:
        return _math(text, False)

    def inline_math(self, text: str) -> str:
        return _math(text, True)
