"""A notebook to run, bundled or the user's own; and a copy of the bundled ones for the user."""

import ast
import json
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from fatigue_lib import studies
from fatigue_lib.data import FOLDER
from fatigue_lib.errors import InputError, one_of
from fatigue_lib.report.page import assigned
from fatigue_lib.runner.snapshot import File

__all__: list[str] = []

NAMES = studies.__all__


def tags(cell: Any) -> list[str]:
    return cell["metadata"].get("tags", [])


@dataclass
class Notebook:
    name: str
    content: dict[str, Any]
    file: File | None = None  # of the user's own

    @classmethod
    def own(cls, file: File) -> "Notebook":
        try:
            notebook = cls(file.path.stem, json.loads(file.copy.read_bytes()), file)
            _ = notebook.about, notebook.defaults
        except SyntaxError as error:
            raise InputError(f"{file.path}: its parameters cell is not plain Python: {error.msg}") from None
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(f"{file.path} is not a Jupyter notebook of format 4") from None
        return notebook

    @cached_property
    def about(self) -> dict[str, str]:
        """Its title, question and key figure."""
        plain = {"title": self.name, "question": "", "key_figure": "answer"}
        return plain | self.content["metadata"].get("fatigue_lib", {})

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """The values of its parameters; one that is computed is None here."""
        return self._assigned("parameters") | self.injected

    @property
    def needs_material(self) -> bool:
        """False for a bundled notebook that works from tests alone, and so has no default material."""
        return bool(self.file or self.defaults["material"])

    @cached_property
    def injected(self) -> dict[str, Any]:
        """The parameters of an earlier run, of which this is the executed copy. papermill would drop them."""
        return self._assigned("injected-parameters")

    def _assigned(self, tag: str) -> dict[str, Any]:
        cells = [cell for cell in self.code_cells() if tag in tags(cell)]
        values: dict[str, Any] = {}
        for key, node in assigned("".join(cells[0]["source"]) if cells else "").items():
            values[key] = None
            with suppress(ValueError):
                values[key] = ast.literal_eval(node)
        return values

    def cells(self, brief: bool = False) -> list[dict[str, Any]]:
        return [cell for cell in self.content["cells"] if not (brief and "paper" in tags(cell))]

    def code_cells(self, brief: bool = False) -> list[dict[str, Any]]:
        return [cell for cell in self.cells(brief) if cell["cell_type"] == "code"]


def notebook_path(name: str) -> Path:
    packaged = FOLDER / "notebooks"  # a wheel has them here; a checkout has them at its top
    folder = packaged if packaged.is_dir() else FOLDER.parents[1] / "notebooks"
    return folder / f"{one_of('notebook', name, NAMES)}.ipynb"


@cache
def bundled(name: str) -> Notebook:
    return Notebook(name, json.loads(notebook_path(name).read_bytes()))


def code_cells(name: str) -> list[dict[str, Any]]:
    return bundled(name).code_cells()


def defaults(name: str) -> dict[str, Any]:
    return dict(bundled(name).defaults)


def study_class(name: str) -> Any:
    return import_module(f"fatigue_lib.studies.{one_of('notebook', name, NAMES)}").Study


def build_study(name: str, **parameters: Any) -> Any:
    """Return the Study that the notebook would build from these parameters."""
    values = defaults(name)
    values |= {one_of("parameter", key, values): value for key, value in parameters.items()}
    del values["output_dir"]
    return study_class(name)(**values)


def copy_starter(folder: Path) -> tuple[list[str], list[str]]:
    """Copy the notebooks, a card and the sample tables. Return the names copied, and those already there."""
    sources = {f"{name}.ipynb": notebook_path(name) for name in NAMES}
    sources["my_steel.toml"] = FOLDER / "samples/my_steel.toml"
    sources |= {f"samples/{path.name}": path for path in sorted((FOLDER / "samples").glob("*.csv"))}
    try:
        kept = [name for name in sources if (folder / name).exists() or (folder / name).is_symlink()]
        copied = [name for name in sources if name not in kept]
        (folder / "samples").mkdir(parents=True, exist_ok=True)
        for name in copied:
            with (folder / name).open("xb") as file:
                file.write(sources[name].read_bytes())
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    return copied, kept
