"""The bundled notebooks: where they are, their parameters, and a copy for the user."""

import ast
import json
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from fatigue_lib import studies
from fatigue_lib.data import FOLDER
from fatigue_lib.errors import InputError, one_of
from fatigue_lib.report.page import assigned
from fatigue_lib.studies.base import BaseStudy

__all__: list[str] = []

NAMES = studies.__all__


def notebook_path(name: str) -> Path:
    packaged = FOLDER / "notebooks"  # a wheel has them here; a checkout has them at its top
    return (
        packaged if packaged.is_dir() else FOLDER.parents[1] / "notebooks"
    ) / f"{one_of('notebook', name, NAMES)}.ipynb"


@cache
def _content(name: str) -> dict[str, Any]:
    return json.loads(notebook_path(name).read_bytes())


def about(name: str) -> dict[str, str]:
    """Return a notebook's title, question and key figure."""
    return _content(name)["metadata"]["fatigue_lib"]


def code_cells(name: str) -> list[dict[str, Any]]:
    return [cell for cell in _content(name)["cells"] if cell["cell_type"] == "code"]


def defaults(name: str) -> dict[str, Any]:
    """Return the values of a notebook's parameters cell."""
    (cell,) = (cell for cell in code_cells(name) if "parameters" in cell["metadata"].get("tags", []))
    return {key: ast.literal_eval(value) for key, value in assigned("".join(cell["source"])).items()}


def study_class(name: str) -> type[BaseStudy]:
    return import_module(f"fatigue_lib.studies.{one_of('notebook', name, NAMES)}").Study


def build_study(name: str, **parameters: Any) -> Any:
    """Return the Study that the notebook would build from these parameters."""
    values = defaults(name)
    values |= {one_of("parameter", key, values): value for key, value in parameters.items()}
    del values["output_dir"]
    return study_class(name)(**values)


def copy_starter(folder: Path) -> tuple[list[str], list[str]]:
    """Copy the notebooks, a card and the sample tables. Return the names copied, and those already there."""
    sources = {f"{name}.ipynb": notebook_path(name) for name in NAMES} | {
        "my_steel.toml": FOLDER / "samples/my_steel.toml"
    }
    sources |= {f"samples/{path.name}": path for path in sorted((FOLDER / "samples").glob("*.csv"))}
    kept = [name for name in sources if (folder / name).exists() or (folder / name).is_symlink()]
    copied = [name for name in sources if name not in kept]
    try:
        (folder / "samples").mkdir(parents=True, exist_ok=True)
        for name in copied:
            with (folder / name).open("xb") as file:
                file.write(sources[name].read_bytes())
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    return copied, kept
