"""The manual, the set-up files and the layout stay in step with the code."""

import ast
import doctest
import importlib
import re
import shlex
import tomllib

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from fatigue_lib import __version__, load_material, papers
from fatigue_lib.claims import count
from fatigue_lib.inputs.cards import TEXT_KEYS
from fatigue_lib.quantities import CARD_KEYS
from fatigue_lib.runner.index import write_index
from fatigue_lib.runner.notebooks import NAMES, defaults, notebook_path
from fatigue_lib.runner.request import Request

LAYERS = [
    "errors",
    "quantities",
    "data",
    "display",
    "numerics",
    "mechanics",
    "inputs",
    "papers",
    "fitting",
    "claims",
    "evidence",
    "assessment",
    "studies",
    "report",
    "runner",
    "cli",
]


@pytest.fixture
def page(root):
    return lambda name: (root / name).read_text("utf-8")


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.S)


@pytest.mark.parametrize(
    "name",
    [
        "README.md",
        "docs/pore-list.md",
        "docs/notched-part.md",
        "docs/inspection-interval.md",
        "docs/stress-life.md",
        "docs/part.md",
    ],
)
def test_the_manuals_commands_print_what_it_shows(page, command, write, name):
    command("init", ".")
    for file, card in re.findall(r"as `(\w+\.toml)`.*?```toml\n(.*?)```", page(name), re.S):
        write(card, file)
    assert blocks(page(name), "console")
    for block in blocks(page(name), "console"):
        line, _, shown = block.partition("\n")
        status, output, _ = command(*shlex.split(line)[2:])
        assert (status, output.rstrip()) == (0, shown.rstrip())


@pytest.mark.parametrize("name", ["README.md", "docs/reference.md", "docs/parameters.md", "docs/part.md"])
def test_the_manuals_python_examples_run(root, name):
    result = doctest.testfile(str(root / name), module_relative=False, encoding="utf-8")
    assert result.attempted
    assert not result.failed


def test_the_citation_file_has_this_version_and_the_five_papers(page):
    citation = yaml.safe_load(page("CITATION.cff"))
    assert citation["version"] == __version__
    first_authors = [paper["authors"][0]["family-names"].casefold() for paper in citation["references"]]
    assert first_authors == papers.__all__


@pytest.mark.parametrize("paper", papers.__all__)
def test_the_readme_has_todays_verdict_counts(page, paper):
    (row,) = (line for line in page("README.md").splitlines() if line.startswith(f"| [{paper}]"))
    assert [int(cell) for cell in row.split("|")[3:-1]] == list(count(paper).values())


def test_every_link_of_the_manual_leads_somewhere(root):
    for source in (root / "README.md", *root.glob("docs/*.md")):
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", source.read_text("utf-8")):
            target = source.parent / file if file else source
            assert target.is_file()
            assert not anchor or f"# {anchor.replace('-', ' ')}" in target.read_text("utf-8").casefold()


def test_every_card_key_and_parameter_is_in_the_manual(page):
    materials = page("docs/materials.md")
    for key, quantity in CARD_KEYS.items():
        assert re.search(rf"`{key}` .*{re.escape(quantity.allowed.removesuffix(quantity.suffix))}", materials)
    assert all(f"`{key}`" in materials for key in TEXT_KEYS)
    assert all(load_material(tomllib.loads(card)) for card in blocks(materials, "toml"))
    assert [
        key for name in NAMES for key in defaults(name) if f"`{key}`" not in page("docs/parameters.md")
    ] == []


@pytest.mark.parametrize("name", ["mechanics", *(f"papers.{paper}" for paper in papers.__all__)])
def test_every_public_name_is_in_the_reference(page, name):
    module = importlib.import_module(f"fatigue_lib.{name}")
    methods = [
        key
        for key in vars(getattr(module, "Model", object))
        if not key.startswith("_") and key not in CARD_KEYS
    ]
    assert [key for key in (*module.__all__, *methods) if f"`{key}" not in page("docs/reference.md")] == []


@pytest.mark.parametrize("name", NAMES)
def test_a_notebook_uses_public_names_only(name):
    cells = nbformat.read(notebook_path(name), 4).cells
    tree = ast.parse("\n".join(cell.source for cell in cells if cell.cell_type == "code"))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    for node, alias in ((line, alias) for line in imports for alias in line.names):
        try:
            module = importlib.import_module(f"{node.module}.{alias.name}")
            used = set(re.findall(rf"(?<![\w.]){alias.asname or alias.name}\.(\w+)", ast.unparse(tree)))
        except ModuleNotFoundError:
            module, used = importlib.import_module(node.module), {alias.name}
        assert used <= set(module.__all__)


def test_every_module_has_a_layer(root):
    modules = {path.relative_to(root).parts[1] for path in root.glob("fatigue_lib/**/*.py")}
    assert {name.removesuffix(".py") for name in modules} <= {*LAYERS, "__init__", "__main__"}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(root, layer):
    """A layer is a folder or a single module. It imports no later layer, and no paper imports another."""
    for file in (*root.glob(f"fatigue_lib/{layer}/**/*.py"), *root.glob(f"fatigue_lib/{layer}.py")):
        imported = set()
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                imported |= {f"{node.module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
        barred = [f"fatigue_lib.{later}." for later in LAYERS[LAYERS.index(layer) + 1 :]] + ["tools."]
        if layer == "papers":
            barred += [f"fatigue_lib.papers.{paper}." for paper in papers.__all__]
        assert [name for name in imported if f"{name}.".startswith(tuple(barred))] == [], file


def test_conda_and_the_pins_match_pyproject(page):
    def parsed(lines):
        return {canonicalize_name(need.name): need.specifier for need in map(Requirement, lines)}

    project = tomllib.loads(page("pyproject.toml"))["project"]
    extras = project["optional-dependencies"]
    _, *conda, _, pip = yaml.safe_load(page("environment.yml"))["dependencies"]
    assert parsed(conda + pip["pip"][:-1]) == parsed(project["dependencies"] + extras["lab"])
    pins = dict(line.split("==") for line in page("constraints.txt").splitlines()[1:])
    for name, allowed in parsed(
        project["dependencies"] + [need for extra in extras.values() for need in extra]
    ).items():
        assert pins[name] in allowed


def test_files_of_format_1_open_whole(root, tmp_path, write):
    card = root / "tests/stored/card-1.toml"
    assert {"format_version": 1, **load_material(card)} == tomllib.loads(card.read_text("utf-8"))
    write((root / "tests/stored/run-1.json").read_bytes(), "gasiak/run.json")
    write_index(Request([], tmp_path), [])
    index = (tmp_path / "index.html").read_text("utf-8")
    assert all(words in index for words in ("earlier run", "18G2A, refitted", "final crack size"))
