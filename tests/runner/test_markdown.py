"""Expected is what JupyterLab shows for the same cell."""

import pytest

from fatigue_lib.runner.markdown import Renderer


@pytest.mark.parametrize(
    "markup",
    [
        "K<sub>t</sub> and m<sup>2</sup><br>next",
        '<div align="center" style="color:red">R &lt; 0</div>',
        '<a href="#limits">limits</a>',
        '<table><tr><td colspan="2">1</td></tr></table>',
    ],
)
def test_harmless_markup_is_kept(markup):
    assert markup in Renderer().html(markup)


@pytest.mark.parametrize(
    "text", ["<!-- private -->\nshown", "shown <!-- private -->", "<!--\nprivate\n\nprivate\n-->\nshown"]
)
def test_a_comment_vanishes(text):
    html = Renderer().html(text)
    assert "shown" in html
    assert "private" not in html


def test_whatever_would_run_or_load_does_not():
    html = Renderer().html(
        '<script>f()</script>\n\n<b onclick="f()" style="background:url(a.png)">x</b> <img src="lost.png"> '
        "`<b>` <unknown> 1 < 2"
    )
    assert "&lt;script&gt;" in html
    assert '<b>x</b> <a href="lost.png">' in html
    assert "<code>&lt;b&gt;</code> &lt;unknown&gt; 1 &lt; 2" in html


def test_a_picture_in_a_tag_is_embedded(tmp_path):
    (tmp_path / "part.png").write_bytes(b"abc")
    assert 'src="data:image/png;base64,YWJj"' in Renderer(tmp_path).html('<img src="part.png"/>')


@pytest.mark.parametrize(
    "text",
    [
        "$$x=1$$",
        "so \\begin{equation}x=1\\end{equation} holds",
        "<center>$$x=1$$</center>",
        "So\n\\begin{equation}\nx = a\n- b \\label{one}\n\\end{equation}\nholds.",
        "\\begin{align}\nx &= 1 \\\\\ny &= 2\n\\end{align}",
    ],
)
def test_an_equation_is_drawn_and_leaves_nothing_behind(text):
    before, drawn = Renderer().html(text).split('<div class="equation"><svg')
    assert not set("$\\") & set(before + drawn.split("</svg>")[-1])


def test_a_comment_vanishes_wherever_it_starts_but_in_code():
    assert Renderer().html("a <!-- one\n\ntwo --> b") == "<p>a  b</p>\n"
    assert "&lt;!-- kept --&gt;" in Renderer().html("`<!-- kept -->`")
    assert "$x$" in Renderer().html("<pre>$x$</pre>")
    assert "$5 or $6" in Renderer().html("<div>$5 or $6</div>")
