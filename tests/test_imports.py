"""No module of the package imports itself by way of others, even inside a function or for typing."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name

import pytest


def imports(folder):
    """Return the package's modules that each of them names in an import."""
    files = {
        ".".join(path.relative_to(folder.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in folder.rglob("*.py")
    }
    graph = {name: set() for name in files}
    for name, path in files.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                graph[name] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                package = name if path.stem == "__init__" else name.rpartition(".")[0]
                module = resolve_name("." * node.level + (node.module or ""), package)
                wholes = [f"{module}.{alias.name}" for alias in node.names]
                graph[name] |= {whole if whole in files else module for whole in wholes}
    return {name: needs & set(files) for name, needs in graph.items()}


def test_the_package_has_no_import_circle(root):
    graph = imports(root / "fatigue_lib")
    assert "fatigue_lib.inputs.tables" in graph["fatigue_lib.cli"]  # imported inside a function
    TopologicalSorter(graph).prepare()


def test_a_circle_through_a_function_would_be_seen(write):
    write("def late():\n    from pack import second\n", "pack/first.py")
    folder = write("from pack.first import late\n", "pack/second.py").parent
    with pytest.raises(CycleError):
        TopologicalSorter(imports(folder)).prepare()
