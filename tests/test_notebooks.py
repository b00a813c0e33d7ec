"""What nbval cannot see: a notebook that never ran, the inside of a figure, and a changed constant."""

import ast
import os
import shutil
import subprocess
import sys

import matplotlib as mpl
import nbformat
import pytest

from fatigue_lib import papers
from fatigue_lib.report import figures, page
from fatigue_lib.runner.notebooks import NAMES, defaults, notebook_path, tags


def unexecuted(notebook):
    counts = [cell.execution_count for cell in notebook.cells if cell.cell_type == "code"]
    return counts != list(range(1, len(counts) + 1)) or not any(
        cell.get("outputs") for cell in notebook.cells
    )


def nbval(folder, notebook):
    nbformat.write(notebook, folder / "copy.ipynb")
    arguments = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-x", "copy.ipynb"]
    return subprocess.run(
        arguments, cwd=folder, capture_output=True, text=True, env=os.environ | {"PYTHONPATH": str(folder)}
    )


@pytest.mark.parametrize("name", NAMES)
def test_a_committed_notebook_ran_from_top_to_bottom_and_hides_nothing(name, root):
    notebook = nbformat.read(notebook_path(name), 4)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not unexecuted(notebook)
    assert {output.output_type for output in outputs} == {"display_data"}
    assert "nbval" not in str([(cell.source, cell.metadata) for cell in notebook.cells]).casefold()
    assert str(root) not in nbformat.writes(notebook)
    pictures = [output.data for output in outputs if "image/png" in output.data]
    assert pictures
    assert all(": x " in picture["text/plain"] for picture in pictures)


def test_an_unexecuted_notebook_fails_that_check():
    notebook = nbformat.read(notebook_path("khazhinsky"), 4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    assert unexecuted(notebook)


def test_nbval_fails_on_a_changed_constant(tmp_path, root):
    shutil.copytree(root / "fatigue_lib", tmp_path / "fatigue_lib")
    card = tmp_path / "fatigue_lib/data/cards/S35C.toml"
    card.write_text(card.read_text("utf-8").replace("max_opening_k = 3.0", "max_opening_k = 3.01"), "utf-8")
    result = nbval(tmp_path, nbformat.read(notebook_path("mcevily"), 4))
    assert result.returncode == 1
    assert "Cell outputs differ" in result.stdout


def test_nbval_fails_on_a_change_that_only_a_figure_shows(tmp_path):
    notebook = nbformat.read(notebook_path("khazhinsky"), 4)
    (cell,) = (cell for cell in notebook.cells if "semilogx(curves" in cell.source)
    cell.source = cell.source.replace("semilogx(curves", "semilogx(1.001 * curves")
    result = nbval(tmp_path, notebook)
    assert result.returncode == 1
    assert "mismatch 'text/plain'" in result.stdout


def code_cells(name):
    return [cell for cell in nbformat.read(notebook_path(name), 4).cells if cell.cell_type == "code"]


@pytest.fixture
def run_paper(monkeypatch, tmp_path):
    """Run a notebook up to its claims, less the user's part, with no kernel and no pixels.

    Return the files that it wrote, and the sentence that stands under its title at the end.
    """
    places = {}

    def display(shown, display_id=None, **_):
        places[display_id] = shown["text/plain"]

    monkeypatch.setattr("IPython.display.display", display)
    monkeypatch.setattr(figures, "render", lambda figure, form: b"")
    monkeypatch.setattr(page, "_SCORES", {})

    def run_paper(name, old="", new=""):
        cells = [cell for cell in code_cells(name) if "paper" in tags(cell) or "import numpy" in cell.source]
        source = "\n".join(cell.source for cell in cells)
        assert not old or source.count(old) == 1
        folder = tmp_path / ("changed" if old else "plain")
        with mpl.rc_context():
            exec(source.replace(old, new), {"report": page.Report(folder)})
        files = {(path.parent.name, path.stem): path.read_bytes() for path in folder.glob("*/*.csv")}
        return files, places[page._SCORES[name]]

    return run_paper


@pytest.mark.parametrize(
    ("name", "old", "new", "as_printed", "score"),
    [
        ("khazhinsky", "u_0th = 0.5", "u_0th = 0.3", "", "changed below"),
        # The introduction's threshold gives r_e = 1.83 and 0.42 µm, and Table 2 prints 1.3 and 0.3.
        ("mcevily", "ΔK_effth = 2.5", "ΔK_effth = 3.0", "table1 eq4", "none of the paper's 2"),
        ("gasiak", "8e-3, 10e-3", "9e-3, 11e-3", "unknown_geometry", "“calibrated” for 14"),
        ("karzov", "σ_T = 500", "σ_T = 350", "", "15 of the paper's 18"),  # an identity suits any steel
        # An n′ of 0.1328 gives 0.1655, 0.2871 and 0.5170 for the printed 0.1655, 0.2870 and 0.5169.
        (
            "vergani",
            "1777, 0.133",
            "1777, 0.1328",
            "table1 readings energy_balance energy_against_life",
            "changed",
        ),
    ],
)
def test_a_changed_constant_reaches_every_table_figure_and_verdict(
    run_paper, name, old, new, as_printed, score
):
    """`as_printed` do not depend on that constant. The run also passes the worked case's own assertions."""
    before, _ = run_paper(name)
    after, sentence = run_paper(name, old, new)
    unmoved = {file for (kind, file), content in before.items() if content == after[kind, file]}
    assert unmoved == {"sketch", *as_printed.split()}
    assert score in sentence


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("khazhinsky", "(1 + ν) * Δτ", "Δτ"),
        ("mcevily", "(K_opmax + ΔK / 2)", "(K_opmax - ΔK / 2)"),  # as Eq. 10 is misprinted
        ("gasiak", "2 * h / (np.pi * a)", "2 * h / a"),  # as Eq. 5 is
        ("karzov", "σ.mean(axis=0) - ρ", "σ.mean(axis=0)"),
        ("vergani", "2 ** (1 - n_1)", "2 ** (n_1 - 1)"),  # as Eq. 5 is
    ],
)
def test_a_slip_in_the_worked_case_stops_the_notebook(run_paper, name, old, new):
    with pytest.raises(AssertionError, match="Not equal to tolerance"):
        run_paper(name, old, new)


@pytest.mark.parametrize("name", papers.__all__)
def test_no_cell_overwrites_a_parameter_or_a_constant_of_the_worked_case(name):
    """Either would change what an earlier cell gives when it is run again."""
    cells = code_cells(name)
    constants = next(cell for cell in cells if "worked" in tags(cell))
    kept = {*defaults(name), *stored(constants)}
    for cell in cells:
        if cell is not constants and "parameters" not in tags(cell):
            assert not kept & stored(cell)


def stored(cell):
    names = (node for node in ast.walk(ast.parse(cell.source)) if isinstance(node, ast.Name))
    return {node.id for node in names if isinstance(node.ctx, ast.Store)}
