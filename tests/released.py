"""What users kept from versions 0.1.0 and 0.2.0 still works. `make released` runs this.

The notebooks, samples and examples come from git history, so no later edit can reach them. Version 0.2.0
wrote the files in stored/0.2.0, and names.json there lists what it gave for each of `CASES`.
"""

import doctest
import json
import re
import shlex
import shutil
import subprocess
import sys
import tarfile
import tomllib
from pathlib import Path

import griffe
import pandas as pd
import pytest

from fatigue_lib import load_material, read_table
from fatigue_lib.report import figures

RELEASES = {"0.1.0": "cfada52", "0.2.0": "1801978"}
STORED = Path(__file__).parent / "stored/0.2.0"
PAPERS = ["khazhinsky", "mcevily", "gasiak", "karzov", "vergani"]

# Each case is a notebook and its parameters. Files are those of the release's folder of samples.
CARD = {"material": "my_steel.toml"}
FIRST_CASES = {name: (name, {}) for name in (*PAPERS, "comparison")} | {
    "khazhinsky-card": ("khazhinsky", CARD),
    "khazhinsky-limits": ("khazhinsky", {"data": "limits.csv"}),
    "mcevily-card": ("mcevily", CARD),
    "mcevily-defects": ("mcevily", {"data": "defects.csv"}),
    "gasiak-crack_lengths": ("gasiak", {"data": "crack_lengths.csv"}),
    "karzov-growth_rates": ("karzov", {"data": "growth_rates.csv"}),
    "vergani-card": ("vergani", CARD),
    "vergani-strain_life": ("vergani", {"data": "strain_life.csv"}),
    "vergani-loops": ("vergani", {"data": "loops.csv"}),
    "comparison-limits": ("comparison", CARD | {"data": "limits.csv"}),
}
PLATE = {
    "geometry": "surface_crack",
    "thickness": "20 mm",
    "width": "400 mm",
    "c0": "5 mm",
    "a_final": "10 mm",
}
CRACK = {"geometry": "constant_y", "shape_factor": 1.12, "a0": "1 mm", "a_final": "10 mm"}
INSPECTED = {"max_stress": 250, "stress_ratio": 0.1, "detectable_size": "2 mm", "inspection_factor": 3}
CASES = FIRST_CASES | {
    "mcevily-pores": ("mcevily", CARD | {"data": "pores.csv", "stress_amplitude": 200}),
    "mcevily-spectrum": ("mcevily", CARD | {"history": "spectrum.csv"}),
    "gasiak-inspection": ("gasiak", CARD | PLATE | INSPECTED),
    "gasiak-history": ("gasiak", CARD | CRACK | {"history": "history.csv"}),
    "karzov-card": ("karzov", CARD),
    "vergani-history": ("vergani", CARD | {"history": "history.csv", "kt": 2.5, "root_radius": "2 mm"}),
}


@pytest.fixture(scope="module")
def released(root, tmp_path_factory):
    """The folder of each release."""
    folders = {version: tmp_path_factory.mktemp("released") for version in RELEASES}
    for version, folder in folders.items():
        subprocess.run(["git", "archive", "-o", folder / "all.tar", RELEASES[version]], cwd=root, check=True)
        with tarfile.open(folder / "all.tar") as archive:
            archive.extractall(folder, filter="data")
    return folders


@pytest.fixture
def execute(monkeypatch, tmp_path):
    """Run a notebook's cells as papermill would, but with no kernel and no pixels, which take most time."""
    monkeypatch.setattr(figures, "render", lambda figure, form: b"")

    def execute(release, name, parameters):
        monkeypatch.chdir(release / "fatigue_lib/data/samples")
        names = {}
        for cell in json.loads((release / f"notebooks/{name}.ipynb").read_bytes())["cells"]:
            if cell["cell_type"] == "code":
                exec("".join(cell["source"]), names)
            if "parameters" in cell["metadata"].get("tags", []):
                names |= parameters | {"output_dir": tmp_path}
        return names["study"]

    return execute


def blocks(path, language):
    return re.findall(rf"```{language}\n(.*?)```", path.read_text("utf-8"), re.S)


def columns(path):
    return list(pd.read_csv(path, nrows=0))


def stems(folder, pattern):
    return {path.stem for path in folder.glob(pattern)}


@pytest.mark.parametrize("case", FIRST_CASES)
def test_a_notebook_of_0_1_0_runs(released, execute, tmp_path, case):
    name, parameters = FIRST_CASES[case]
    assert execute(released["0.1.0"], name, parameters).results
    assert stems(tmp_path, "figures/*.png") >= stems(released["0.1.0"], f"figures/{name}/*.png")
    assert (tmp_path / "fitted.toml").exists() == ("data" in parameters and name != "comparison")


@pytest.mark.parametrize("case", CASES)
def test_a_notebook_of_0_2_0_gives_every_name_that_it_gave(released, execute, tmp_path, case):
    then = json.loads((STORED / "names.json").read_bytes())[case]
    study = execute(released["0.2.0"], *CASES[case])
    assert [name for name in then["attributes"].split() if not hasattr(study, name)] == []
    assert set(then["results"]) <= set(study.results)
    assert set(then["figures"].split()) <= stems(tmp_path, "figures/*.png")
    for table, headings in then["tables"].items():
        assert set(headings) <= set(columns(tmp_path / f"tables/{table}.csv")), table
    assert (tmp_path / "fitted.toml").exists() == (STORED / f"{case}.toml").exists()


@pytest.mark.parametrize("version", RELEASES)
def test_the_command_runs_a_released_notebook(released, command, tmp_path, version):
    card = released[version] / "fatigue_lib/data/samples/my_steel.toml"
    status, output, errors = command(
        "report", released[version] / "notebooks/khazhinsky.ipynb", "--material", card
    )
    assert status == 0, errors
    assert "My steel" in output
    record = json.loads((tmp_path / "build/khazhinsky/run.json").read_bytes())
    assert set(record) >= set(json.loads((STORED / "run.json").read_bytes()))


@pytest.mark.parametrize(("version", "page"), [("0.1.0", "commands"), ("0.2.0", "parameters")])
def test_the_released_papermill_line_runs(released, tmp_path, version, page):
    for file in ("notebooks/mcevily.ipynb", "fatigue_lib/data/samples/my_steel.toml"):
        shutil.copy(released[version] / file, tmp_path)
    lines = "".join(blocks(released[version] / f"docs/{page}.md", "sh")).replace("\\\n", "")
    (line,) = re.findall(r"^papermill .*", lines, re.M)
    subprocess.run([sys.executable, "-m", *shlex.split(line)], cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "output/mcevily/tables/results.csv").exists()


def assert_doctests_pass(*pages):
    for page in pages:
        result = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
        assert result.attempted
        assert not result.failed


def test_the_examples_of_0_1_0_run(released, command, write, tmp_path):
    readme, docs = released["0.1.0"] / "README.md", released["0.1.0"] / "docs"
    (card,) = blocks(readme, "toml")
    write(card, "my.toml")
    (line,) = (block for block in blocks(readme, "sh") if block.startswith("fatigue-lib"))
    assert command(*shlex.split(line)[1:])[0] == 0
    assert "My steel" in (tmp_path / "out/mcevily/report.html").read_text("utf-8")

    # The README's card leaves these to estimates that have since been corrected. Version 0.1.0 took:
    then = "axial_fatigue_limit = 400\neffective_threshold = 3\nmax_opening_k = 3\nclosure_rate = 40791\n"
    write(card + then, "my.toml")
    assert_doctests_pass(readme, docs / "reference.md")


def test_the_python_examples_of_0_2_0_run(released):
    pages = ("README.md", "docs/reference.md", "docs/parameters.md")
    assert_doctests_pass(*(released["0.2.0"] / page for page in pages))


@pytest.mark.parametrize(
    "page", ["README.md", "docs/pore-list.md", "docs/notched-part.md", "docs/inspection-interval.md"]
)
def test_the_commands_of_0_2_0_run(released, command, write, tmp_path, page):
    """Their numbers and words may have been corrected since."""
    page, samples = released["0.2.0"] / page, released["0.2.0"] / "fatigue_lib/data/samples"
    shutil.copytree(samples, tmp_path / "samples")
    shutil.copy(samples / "my_steel.toml", tmp_path)
    for file, card in re.findall(r"as `(\w+\.toml)`.*?```toml\n(.*?)```", page.read_text("utf-8"), re.S):
        write(card, file)
    assert blocks(page, "console")
    for block in blocks(page, "console"):
        status, _, errors = command(*shlex.split(block.splitlines()[0])[2:])
        assert status == 0, errors


@pytest.mark.parametrize("version", RELEASES)
def test_the_cards_of_a_released_manual_load(released, version):
    cards = blocks(released[version] / "docs/materials.md", "toml")
    assert cards
    assert all(load_material(tomllib.loads(card)) for card in cards)


@pytest.mark.parametrize("card", sorted(STORED.glob("*.toml")), ids=lambda card: card.stem)
def test_a_card_fitted_by_0_2_0_opens_whole_and_gives_an_answer(command, card):
    assert {"format_version": 1, **load_material(card)} == tomllib.loads(card.read_text("utf-8"))
    status, output, errors = command("predict", CASES[card.stem][0], "--material", card, "--json")
    assert status == 0, errors
    assert "fitted" in {constant["origin"] for constant in json.loads(output)[0]["constants"].values()}


@pytest.mark.parametrize(
    ("table", "arguments"),
    [
        ("judged.csv", ["mcevily", "--data", "pores.csv", "-p", "stress_amplitude", 200]),
        ("summary.csv", [*PAPERS, "--material", "materials.csv"]),
    ],
)
def test_predict_writes_the_columns_that_0_2_0_wrote(released, command, tmp_path, table, arguments):
    shutil.copytree(released["0.2.0"] / "fatigue_lib/data/samples", tmp_path, dirs_exist_ok=True)
    status, _, errors = command("predict", *arguments, "--csv", table)
    assert status == 0, errors
    assert set(columns(STORED / table)) <= set(columns(tmp_path / table))


def test_a_table_written_by_0_2_0_reads_as_its_source(released):
    source = read_table(released["0.2.0"] / "fatigue_lib/data/samples/pores.csv", "defects")
    written = read_table(STORED / "read.csv", "defects")
    pd.testing.assert_frame_equal(written.reset_index(drop=True), source.reset_index(drop=True))


def test_a_run_of_0_2_0_stays_in_the_index(command, write, tmp_path):
    write((STORED / "run.json").read_bytes(), "build/mcevily/run.json")
    assert command("report", "khazhinsky", "--brief")[0] == 0
    index = (tmp_path / "build/index.html").read_text("utf-8")
    assert all(words in index for words in ("earlier run", "My steel", "allowable defect depth"))


@pytest.mark.parametrize("version", RELEASES)
def test_griffe_finds_no_break_in_a_public_name(released, root, version):
    """This is `griffe check`, but for the modules whose empty `__all__` made them private.

    It also passes over a changed value of an attribute, which to griffe is any change in the line's text.
    """
    old, new = (
        griffe.load("fatigue_lib", search_paths=[top], resolve_aliases=True, try_relative_path=False)
        for top in (released[version], root)
    )
    breaks = list(griffe.find_breaking_changes(old, new))

    def counts(breakage):
        was_public = old[breakage.obj.module.path.removeprefix("fatigue_lib.")].exports
        return was_public and breakage.kind != griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE

    if version == "0.1.0":  # it does see a move
        assert any(one.obj.path == "fatigue_lib.mechanics.roots" for one in breaks)
    assert [one.explain() for one in breaks if counts(one)] == []
