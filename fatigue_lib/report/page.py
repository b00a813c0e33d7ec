"""What a notebook calls to show a sentence, table or figure, and to save it."""

import ast
import base64
from html import escape
from os import PathLike
from pathlib import Path

import pandas as pd

from fatigue_lib.claims import claims_table, count
from fatigue_lib.errors import InputError, one_of
from fatigue_lib.report.folders import FITTED_CARD, Folder
from fatigue_lib.report.series import Panel
from fatigue_lib.report.tables import shown, to_csv, to_html
from fatigue_lib.studies.base import BaseStudy

__all__ = ["Report", "say", "verdict_summary"]

_MAX_ROWS = 60


def _show(html: str, text: str = "", **more: str) -> None:
    from IPython.display import display

    # The class keeps Jupyter from reading a "$" in a user's text as mathematics.
    wrapped = {"text/html": f'<div class="mathjax_ignore tex2jax_ignore">{html}</div>'} if html else {}
    display(wrapped | {"text/plain": text} | more, raw=True)


def say(text: str) -> None:
    """Show a paragraph of plain text, such as a sentence with computed numbers."""
    _show(f"<p>{escape(text)}</p>", text)


def verdict_summary(paper: str) -> None:
    """Show how many of a paper's claims have each verdict."""
    counts = count(paper)
    meanings = [
        "within half a unit of the last printed digit, or shown true by computation",
        "inside the span that the rounding of the paper's printed inputs allows",
        "outside both",
        "an input that the paper omits was chosen to match, so agreement is no evidence",
        "what it needs is not in the text we worked from",
    ]
    table = pd.DataFrame({"verdict": list(counts), "claims": list(counts.values()), "meaning": meanings})
    _show(to_html(table, "What the paper prints, against our recomputation."), str(counts))


def assigned(source: str) -> dict[str, ast.expr]:
    """Return the names that a parameters cell sets, with their values."""
    statements = [node for node in ast.parse(source).body if isinstance(node, ast.Assign)]
    return {
        target.id: node.value
        for node in statements
        for target in node.targets
        if isinstance(target, ast.Name)
    }


def _refuse_misspelt_parameters() -> None:
    """papermill only warns of an unknown parameter, and then reports on the default value."""
    from IPython import get_ipython

    shell = get_ipython()
    cells = shell.user_ns.get("In", [])[-3:-1] if shell else []
    if len(cells) == 2 and cells[1].startswith("# Parameters\n") and "output_dir" in assigned(cells[0]):
        for name in assigned(cells[1]):
            one_of("parameter", name, assigned(cells[0]))


class Report:
    """Shows tables and figures, and saves them under `output_dir`."""

    def __init__(self, output_dir: str | PathLike[str]) -> None:
        _refuse_misspelt_parameters()
        if not isinstance(output_dir, str | PathLike):
            raise InputError(f"output_dir = {output_dir!r} must be the path of a folder")
        self._folder = Folder(Path(output_dir))
        self._fresh = True

    def _save(self, files: dict[str, bytes]) -> None:
        self._folder.write(files, self._fresh)
        self._fresh = False

    def table(self, name: str, table: pd.DataFrame, caption: str, worst: str | None = None) -> None:
        """Show a table and save it whole. Of a long one only the start is shown, or the lowest in `worst`."""
        self._save({f"tables/{name}.csv": to_csv(table)})
        if len(table) > _MAX_ROWS:
            which = f"25 rows with the lowest {worst}" if worst else "first 25 rows"
            caption += f" These are the {which}; all {len(table):,} are in tables/{name}.csv."
            table = table.nsmallest(25, worst) if worst else table.head(25)
        _show(to_html(table, caption), caption)

    def figure(self, name: str, caption: str, *panels: Panel) -> None:
        """Show panels side by side, and save them as PNG, SVG and CSV."""
        from fatigue_lib.report.drawing import draw

        png, svg = draw(panels)
        data = to_csv(pd.concat([frame for panel in panels for frame in panel.frames()]))
        self._save({f"figures/{name}.png": png, f"figures/{name}.svg": svg, f"figures/{name}.csv": data})
        summary = "\n".join([caption, *(line for panel in panels for line in panel.summary())])
        _show("", summary, **{"image/png": base64.b64encode(png).decode()})
        _show(f'<p class="caption"><i>{escape(caption)}</i></p>', name)

    def claims(self, paper: str) -> None:
        """Show every claim of a paper with its verdict."""
        self.table("claims", claims_table(paper).drop(columns="paper"), "Every claim of the paper.")

    def inputs(self, study: BaseStudy) -> None:
        """Show the material, the warnings, how the data was read and every input; save a fitted card."""
        say(
            f"Material: {study.card.name}. "
            + (f"Source: {study.card['source']}" if "source" in study.card else "")
        )
        if study.warnings:
            items = "".join(f"<li>{escape(warning)}</li>" for warning in study.warnings)
            _show(f'<div class="warnings"><b>Warnings</b><ul>{items}</ul></div>', "\n".join(study.warnings))
        if study.data_file:
            say(f"Data: {study.data_file.name}, {len(study.data):,} rows. {' '.join(study.reading_notes)}")
        if study.constants:
            self.table("inputs", study.inputs(), "Every input, and where it comes from.")
        if study.fitted_keys:
            Folder(self._folder.path, [study.card_file]).write(
                {FITTED_CARD: study.card.to_toml().encode("utf-8")}
            )
            say(
                f"The card with the fitted {', '.join(study.fitted_keys)} is saved as {FITTED_CARD}. Pass "
                "it as the material to use it."
            )

    def results(self, study: BaseStudy) -> None:
        """Show the headline numbers, with their 5–95 % bands if the card has scatter."""
        table = pd.DataFrame({"result": list(study.results), "value": list(study.results.values())})
        caption = "Results for the load case above."
        if bands := study.bands():
            table = table.join(pd.DataFrame(bands, ["5 %", "95 %"]).T, on="result")
            caption += (
                " The band takes the card's scatter as lognormal and independent; model error is not in it."
            )
        self.table("results", table, caption)

    def ranking(self, study: BaseStudy) -> None:
        """Show which inputs move the result most, and which guessed one is most worth measuring."""
        table = study.sensitivity()
        self.table(
            "sensitivity",
            table,
            "Change of each result when one input is 1 % larger in size, the strongest input first.",
        )
        effects = table.set_index("input").iloc[:, 1:].dropna(axis=1, how="all")
        guessed = effects[(table["origin"] == "estimated").to_numpy()]
        if guessed.any(axis=None):
            name = guessed.iloc[:, 0].abs().idxmax()
            say(
                f"Of the estimated constants, {name} matters most: 1 % in it moves the "
                f"{guessed.columns[0].removesuffix(' [%]')} by {shown(abs(guessed.loc[name].iloc[0]))} %. "
                "Before you measure one, weigh its effect against how uncertain it is."
            )
