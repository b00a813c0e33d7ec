"""What a notebook calls to show a sentence, table or figure, and to save it."""

import ast
import os
from collections.abc import Callable
from html import escape
from importlib.util import find_spec
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any
from uuid import uuid4

import pandas as pd

from fatigue_lib import claims
from fatigue_lib.display import (
    answer_html,
    block,
    counted,
    engineering,
    labelled,
    shown,
    typeset,
    warnings_html,
)
from fatigue_lib.errors import InputError, one_of
from fatigue_lib.quantities import QUANTITIES
from fatigue_lib.report.folders import FITTED_CARD, Folder
from fatigue_lib.report.record import RECORD, STAGING, record_of, to_json
from fatigue_lib.report.series import Panel
from fatigue_lib.report.tables import flat, to_csv, to_html
from fatigue_lib.studies.base import BaseStudy

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Report", "say", "score", "verdict_summary"]

_MAX_ROWS = 60
# The names shown so far, by folder and kind. They outlive a Report, so that its cell can be run again.
_NUMBERED: dict[tuple[Path, str], dict[str, int]] = {}
_SCORES: dict[str, str] = {}  # the place at which each paper's score was shown


def _show(html: str, text: str, place: str | None = None, update: bool = False) -> None:
    """What is shown at a named `place` can be replaced there by an `update`."""
    from IPython.display import display

    display({"text/html": html, "text/plain": text}, raw=True, display_id=place, update=update)


def say(text: str) -> None:
    """Show a paragraph of plain text, such as a sentence with computed numbers."""
    _show(block(f"<p>{typeset(text)}</p>"), text)


def headline(paper: str, verdicts: pd.DataFrame | None = None) -> tuple[str, dict[str, int]]:
    """Return what is counted, and its verdicts: a paper's results, or its identities if it prints none."""
    counts = claims.count(paper, "result", verdicts)
    if any(counts.values()):
        return "results", counts
    return "identities", claims.count(paper, "identity", verdicts)


def _score(paper: str, verdicts: pd.DataFrame | None = None) -> tuple[str, str]:
    what, counts = headline(paper, verdicts)
    reproduced = counts["reproduced"] or "none"
    text = f"We reproduce {reproduced} of the paper's {sum(counts.values())} {what} as printed."
    if rest := [f"“{name}” for {count}" for name, count in counts.items() if count and name != "reproduced"]:
        text += f" The verdict is {' and '.join(rest)}."
    if (what, counts) != headline(paper):
        text += " That is with the constants as they were changed below."
    return block(f"<p><b>{text}</b></p>"), text


def score(paper: str) -> None:
    """Show in a sentence how many results of `paper` are reproduced. `verdict_summary` keeps it current."""
    _SCORES[paper] = uuid4().hex
    _show(*_score(paper), _SCORES[paper])


def verdict_summary(paper: str, verdicts: pd.DataFrame | None = None) -> None:
    """Show how many of the results that `paper` prints have each verdict, by your `claims_table` if given."""
    if paper in _SCORES:
        _show(*_score(paper, verdicts), _SCORES[paper], update=True)
    what, counts = headline(paper, verdicts)
    meanings = [
        "within half a unit of the last printed digit, or shown true by computation",
        "inside the span that the rounding of the paper's printed inputs allows",
        "outside both",
        "an input that the paper omits was chosen to match, so agreement is no evidence",
        "what it needs is not in the text we worked from",
    ]
    table = pd.DataFrame({"verdict": list(counts), what: list(counts.values()), "meaning": meanings})
    caption = {
        "results": "The results that the paper prints, against our recomputation.",
        "identities": "The paper prints no results, so these are the identities of its equations.",
    }
    _show(to_html(table, caption[what]), str(counts))


def assigned(source: str) -> dict[str, ast.expr]:
    """Return the names that a parameters cell sets, with their values."""
    found: dict[str, ast.expr] = {}
    for node in ast.parse(source).body:
        if isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            found |= {target.id: node.value for target in targets if isinstance(target, ast.Name)}
    return found


def _shell() -> Any:
    from IPython import get_ipython

    return get_ipython()


def _refuse_misspelt_parameters() -> None:
    """papermill only warns of an unknown parameter, and then reports on the default value."""
    for own, injected in pairwise(getattr(_shell(), "user_ns", {}).get("In", [])):
        if injected.startswith("# Parameters\n") and "output_dir" in own and "output_dir" in assigned(own):
            for name in assigned(injected):
                one_of("parameter", name, assigned(own))


def _is_live() -> bool:
    """Tell a person's front end from papermill and nbval, which allow no input."""
    kernel = getattr(_shell(), "kernel", None)
    return bool(kernel and kernel.get_parent().get("content", {}).get("allow_stdin"))


class Report:
    """Shows numbered tables and figures, and saves them. Making one turns on the plot style.

    Parameters
    ----------
    output_dir : path
        The folder for `figures/`, `tables/` and a fitted card. What an earlier run saved there is replaced.
    """

    def __init__(self, output_dir: str | PathLike[str]) -> None:
        from fatigue_lib.report.figures import use_style

        _refuse_misspelt_parameters()
        if not isinstance(output_dir, str | PathLike):
            raise InputError(f"output_dir = {output_dir!r} must be the path of a folder")
        use_style()
        self._is_staged, self._output_dir = STAGING in os.environ, Path(output_dir)
        self._folder = Folder(Path(os.environ.get(STAGING, output_dir)))
        self._fresh = not self._is_staged
        self._answered: BaseStudy | None = None
        self._answer_place = ""
        self._figure_place: str | None = None  # of the last figure, if that is the answer's

    def _save(self, files: dict[str, bytes]) -> None:
        self._folder.write(files, self._fresh)
        self._fresh = False

    def _label(self, kind: str, name: str) -> str:
        numbers = _NUMBERED.setdefault((self._folder.path, kind), {})
        return f"{kind} {numbers.setdefault(name, len(numbers) + 1)}"

    def _show_table(self, name: str, table: pd.DataFrame, caption: str) -> None:
        _show(to_html(table, caption, self._label("Table", name)), caption)

    def table(self, name: str, table: pd.DataFrame, caption: str, worst: str | None = None) -> None:
        """Show a table, and save it whole as `tables/<name>.csv`.

        Parameters
        ----------
        name : str
        table : DataFrame
            Its index is shown too, unless that only counts the rows.
        caption : str
            Plain text.
        worst : str, optional
            Of a long table, show the rows that are lowest in this column, not the first ones.
        """
        table = flat(table)
        self._save({f"tables/{name}.csv": to_csv(table)})
        if len(table) > _MAX_ROWS:
            which = f"25 rows with the lowest {worst.replace('_', ' ')}" if worst else "first 25 rows"
            caption += f" These are the {which}; all {len(table):,} are in tables/{name}.csv."
            table = table.nsmallest(25, worst) if worst else table.head(25)
        self._show_table(name, table, caption)

    def figure(self, name: str, caption: str, *panels: "Figure | Panel") -> None:
        """Show a figure and close it. Save it under `figures/` as PNG and SVG, and its numbers as CSV.

        Parameters
        ----------
        name : str
        caption : str
            Plain text that says what to see.
        *panels
            One matplotlib Figure, or the parts of a sketch.
        """
        from IPython.display import display

        from fatigue_lib.report import drawing, figures

        content: Any = panels
        if panels and all(isinstance(panel, Panel) for panel in panels):
            png, svg = drawing.draw(content)
        elif len(panels) == 1 and isinstance(figure := panels[0], figures.Figure):
            figures.close(figure)
            png, svg = figures.render(figure, "png"), figures.render(figure, "svg")
            content = figures.panels_of(figure)
        else:
            raise InputError("report.figure takes a name, a caption and one matplotlib Figure")
        data = to_csv(pd.concat([frame for panel in content for frame in panel.frames()] or [pd.DataFrame()]))
        self._save({f"figures/{name}.png": png, f"figures/{name}.svg": svg, f"figures/{name}.csv": data})
        summary = "\n".join([caption, *(line for panel in content for line in panel.summary())])
        self._figure_place = uuid4().hex if name == "answer" else None
        forms, size = figures.picture(png, summary)
        display(forms, raw=True, metadata=size, display_id=self._figure_place)
        _show(block(f'<p class="caption">{labelled(self._label("Figure", name), caption)}</p>'), name)

    def claims(self, paper: str, verdicts: pd.DataFrame | None = None) -> None:
        """Show every claim of `paper` with its verdict, by your `claims_table` if given."""
        table = (claims.claims_table(paper) if verdicts is None else verdicts).drop(columns="paper")
        self._save({"tables/claims.csv": to_csv(table)})
        self._show_table("claims", table, "Every claim of the paper.")

    def _keep(self, study: BaseStudy) -> None:
        """Save the fitted card, and for the runner the record."""
        if self._is_staged:
            self._save({RECORD: to_json(record_of(study))})
        if study.fitted_keys:
            card = {FITTED_CARD: study.card.to_toml().encode("utf-8")}
            Folder(self._folder.path, [study.card_file]).write(card)

    def answer(self, study: BaseStudy) -> None:
        """Show the load case, results, lower bounds and warnings of `study`; save them and a fitted card."""
        self._save({"tables/results.csv": to_csv(_results(study))})
        self._keep(study)
        self._answered, answer = study, study.answer()
        self._answer_place = uuid4().hex
        _show(answer_html(answer), answer.text(), self._answer_place)
        self._name_card(study)

    def _name_card(self, study: BaseStudy) -> None:
        if study.fitted_keys and self._is_staged:
            say(f"The fitted card is saved beside this report as {FITTED_CARD}. Give it as the material.")
        elif study.fitted_keys:
            path = (self._output_dir / FITTED_CARD).as_posix()
            say(f'The fitted card is saved. To use it in another notebook, set material = "{path}".')

    def sliders(self, study: BaseStudy, draw: "Callable[[Any], Figure]") -> None:
        """In JupyterLab, show sliders for the load case. Elsewhere, nothing.

        Just after the answer of `study` and the figure named "answer", they move those two. Anywhere else
        they bring an answer and a figure of their own.

        Parameters
        ----------
        study : Study
            Where the sliders start. Moving them changes neither it nor any saved file.
        draw : function
            Takes a Study and returns a matplotlib Figure.
        """
        if _is_live() and find_spec("ipywidgets"):
            from fatigue_lib.report.sliders import show_sliders

            has_both = self._answered is study and self._figure_place
            show_sliders(study, draw, (self._answer_place, self._figure_place) if has_both else None)
        elif _is_live():
            say("Sliders need ipywidgets, which the extra “lab” installs.")

    def inputs(self, study: BaseStudy) -> None:
        """Show where the card of `study` comes from, how its data was read, and every input."""
        source = f" Source: {typeset(study.card['source'])}" if "source" in study.card else ""
        _show(block(f"<p>Material: {escape(study.card.name)}.{source}</p>"), f"Material: {study.card.name}.")
        if self._answered is not study and study.warnings:
            _show(block(warnings_html(study.warnings)), "\n".join(study.warnings))
        if study.data is not None:
            say(
                f"Data: {study.data_name}, {counted(len(study.data), 'row')}. {' '.join(study.reading_notes)}"
            )
        elif study.reading_notes:
            say(" ".join(study.reading_notes))
        if study.constants:
            table = study.inputs()
            self._save({"tables/inputs.csv": to_csv(table)})
            values = [_with_unit(*row) for row in table[["input", "value", "unit"]].itertuples(index=False)]
            table = table.assign(input=table["input"].map(_meaning), value=values, name=table["input"])
            caption = "Every input, where it comes from, and its name on a card or as a parameter."
            self._show_table("inputs", table.drop(columns=["meaning", "unit"]), caption)
        self._keep(study)
        if self._answered is not study:
            self._name_card(study)

    def results(self, study: BaseStudy) -> None:
        """Show the results of `study` as a table, with their 5–95 % bands if the card has scatter."""
        table, caption = _results(study), "Results for the load case above."
        if "5 %" in table:
            caption += " The band is of the card's scatter alone, taken as lognormal and independent."
        self._save({"tables/results.csv": to_csv(table)})
        self._keep(study)
        self._show_table("results", table.astype(object), caption)  # the rows differ in unit, so in digits

    def ranking(self, study: BaseStudy) -> None:
        """Show which inputs of `study` move the result most, and which estimate is most worth measuring."""
        table = study.sensitivity()
        self._save({"tables/sensitivity.csv": to_csv(table)})
        table = table.assign(input=table["input"].map(_meaning))
        caption = "Change of each result when one input is 1 % larger in size, the strongest input first."
        self._show_table("sensitivity", table, caption)
        effects = table.set_index("input").iloc[:, 1:].dropna(axis=1, how="all")
        guessed = effects[(table["origin"] == "estimated").to_numpy()]
        if guessed.any(axis=None):
            effect = guessed.iloc[:, 0].abs()
            say(
                f"Of the estimated constants, this one matters most: {effect.idxmax()}. 1 % in it moves the "
                f"{guessed.columns[0].removesuffix(' [%]')} by {shown(effect.max())} %. "
                "Before you measure one, weigh its effect against how uncertain it is."
            )


def _results(study: BaseStudy) -> pd.DataFrame:
    table = pd.DataFrame({"result": list(study.results), "value": list(study.results.values())})
    bands = study.bands()
    return table.join(pd.DataFrame(bands, ["5 %", "95 %"]).T, on="result") if bands else table


def _meaning(name: str) -> str:
    return QUANTITIES[name].meaning if name in QUANTITIES else name.replace("_", " ")


def _with_unit(name: str, value: Any, unit: str) -> str:
    if name in QUANTITIES and QUANTITIES[name].unit != "law" and not isinstance(value, str):
        return engineering(name, value)
    return f"{shown(value)} {unit}".strip()
