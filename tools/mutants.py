"""Break each paper's module in every simple way, and list the breaks that no test notices. Needs fork."""

import ast
import contextlib
import io
import multiprocessing
import signal
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import pytest

from fatigue_lib import papers

FOLDER = Path(papers.__file__).parent
_OPERATORS: dict[type, Any] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.Pow: ast.Mult,
}
_NAMES = {
    "minimum": "maximum",
    "maximum": "minimum",
    "sin": "cos",
    "cos": "sin",
    "tan": "sin",
    "sqrt": "cbrt",
}


def _changes(node: ast.AST) -> Iterator[tuple[str, object]]:
    """Yield a field of the node, and a wrong value for it."""
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        yield "op", _OPERATORS[type(node.op)]()
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        yield "op", ast.UAdd()
    if isinstance(node, ast.Constant) and type(node.value) in (int, float):
        yield "value", 2 * node.value or 1  # type: ignore[operator]
    if isinstance(node, ast.Attribute) and node.attr in _NAMES:
        yield "attr", _NAMES[node.attr]


def mutants(paper: str) -> Iterator[tuple[str, str, str]]:
    """Yield the paper, a description and the broken source. Only functions and methods are broken."""
    tree = ast.parse((FOLDER / f"{paper}.py").read_text("utf-8"))
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    for node in dict.fromkeys(inner for function in functions for inner in ast.walk(function)):
        for field, wrong in _changes(node):
            right, before = getattr(node, field), ast.unparse(node)
            setattr(node, field, wrong)
            yield (
                paper,
                f"{paper}.py:{getattr(node, 'lineno', '')}: {before} -> {ast.unparse(node)}",
                ast.unparse(tree),
            )
            setattr(node, field, right)


def survives(mutant: tuple[str, str, str]) -> bool:
    paper, _, source = mutant
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.alarm(60)  # a break may also hang
    with contextlib.redirect_stdout(io.StringIO()), contextlib.suppress(Exception):
        exec(source, vars(import_module(f"fatigue_lib.papers.{paper}")))
        own = sorted(map(str, Path("tests/papers").glob(f"test_{paper}*.py")))
        tests = ["tests/claims", *own, "tests/papers/test_interface.py"]
        return pytest.main(["-x", "--tb=no", "-k", f"{paper} and not its_number", *tests]) == 0
    return False


if __name__ == "__main__":
    for library in ("hypothesis", "pandas", "scipy.integrate", "scipy.optimize", "nbval.plugin"):
        import_module(library)  # once, not in every fork
    with multiprocessing.get_context("fork").Pool(maxtasksperchild=1) as pool:
        for name in sys.argv[1:] or papers.__all__:
            if not pool.apply(survives, [(name, "", "")]):
                sys.exit(f"The tests of {name} fail even unbroken.")
            broken = list(mutants(name))
            survived = pool.map(survives, broken, 1)
            missed = [where for (_, where, _), alive in zip(broken, survived, strict=True) if alive]
            summary = f"{name}: {len(broken) - len(missed)} of {len(broken)} noticed"
            print(summary, *missed, sep="\n  ", flush=True)
