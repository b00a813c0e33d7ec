"""What the user asked for, and which notebook and file each part of it is meant for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fatigue_lib.errors import InputError, one_of
from fatigue_lib.inputs.tables import KINDS, kinds_of
from fatigue_lib.runner.notebooks import NAMES, Notebook, bundled, study_class
from fatigue_lib.runner.snapshot import Snapshot
from fatigue_lib.studies.parameters import is_unset

__all__: list[str] = []

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
HISTORY_KINDS = ("spectrum", "history")


def is_table(material: str) -> bool:
    return Path(material).suffix.casefold() in _TABLE_SUFFIXES


def _meant_for_others(notebook: Notebook, running: list[Notebook], given: Mapping[str, Any]) -> Iterator[str]:
    """Yield the parameters that mean something else to another notebook of the run, and go to that alone."""
    names = [one.name for one in running]
    if notebook.name == "vergani" and "khazhinsky" in names:
        yield "loading"
    if notebook.name in ("mcevily", "vergani") and len(names) > 1 and is_unset(given.get("history")):
        yield "max_stress"


@dataclass
class Request:
    names: Sequence[str]
    out: Path = Path()
    material: str | None = None
    data: str | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)  # of read_table
    brief: bool = False
    notes: list[str] = field(default_factory=list)  # how each table of materials was read
    other_materials: Sequence[str] = ()  # to compare with the first

    @property
    def materials(self) -> list[str]:
        return [] if self.material is None else [self.material, *self.other_materials]

    @property
    def is_batch(self) -> bool:
        return len(self.materials) > 1 or any(map(is_table, self.materials))

    def notebooks(self, snapshot: Snapshot) -> list[Notebook]:
        """Return those named, or all bundled ones. A file wins over a bundled notebook of its name."""
        found: dict[str, Notebook] = {}
        for name in self.names or self._unnamed():
            path, stem = Path(name), name.casefold().removesuffix(".ipynb")
            if path.suffix.casefold() == ".ipynb" and (path.exists() or stem not in NAMES):
                notebook = Notebook.own(snapshot.take(path))
            else:
                notebook = bundled(one_of("notebook", stem, NAMES))
            if found.setdefault(notebook.name.casefold(), notebook).file != notebook.file:
                raise InputError(f"two notebooks are called {notebook.name}; rename one")
        return list(found.values())

    def _unnamed(self) -> list[str]:
        """Return the notebooks of a run that names none.

        A load case or table for a paper does not describe a part, so then `part` runs only if one of its own
        parameters is given.
        """
        others = [name for name in NAMES if name != "part"]
        of_others = {key for name in others for key in bundled(name).defaults}
        is_for_a_paper = (self.data or self.parameters) and of_others.issuperset(self.parameters)
        return others if is_for_a_paper else NAMES

    def reading_options(self) -> dict[str, dict[str, Any]]:
        """Share the reading flags among the data, a history and a table of materials.

        A flag that names a column goes to the last of the three that may have it, a scale to the history, and
        any other to the first.
        """
        kinds = {}
        if self.data:
            kinds["data"] = [kind for kind in KINDS if kind not in (*HISTORY_KINDS, "materials")]
        if not is_unset(self.parameters.get("history")):
            kinds["history"] = list(HISTORY_KINDS)
        if any(map(is_table, self.materials)):
            kinds["material"] = ["materials"]
        known = {role: {name for kind in own for name in KINDS[kind].columns} for role, own in kinds.items()}
        present = list(kinds)
        options: dict[str, dict[str, Any]] = {"data": {}, "history": {}, "material": {}}
        for flag, value in self.options.items():
            if value and not present:
                raise InputError(
                    "the flags for reading a table need --data, a history or a table of materials"
                )
            if isinstance(value, Mapping):
                for column, text in value.items():
                    takers = [role for role in reversed(present) if column in known[role]] or present
                    options[takers[0]].setdefault(flag, {})[column] = text
            elif value and flag == "scale" and "history" in present:
                options["history"][flag] = value
            elif value:
                options[present[0]][flag] = value
        return options

    def routed(self, notebooks: list[Notebook], snapshot: Snapshot) -> list[dict[str, Any]]:
        """Give each parameter, and the data, to the notebooks that take it."""
        options, given = self.reading_options(), dict(self.parameters)
        for role in ("history", "data"):
            if options[role] and f"{role}_options" in given:
                raise InputError(
                    f"the {role} has both {role}_options and flags for reading it; keep one of the two"
                )
        if options["history"]:
            given["history_options"] = options["history"]
        data = {"data": self.data} | ({"data_options": options["data"]} if options["data"] else {})
        known = list(dict.fromkeys(key for notebook in notebooks for key in notebook.defaults))
        for notebook in notebooks:
            wanted = [*(["material"] if self.material else []), *(data if self.data else [])]
            if lacking := [
                key for key in (*wanted, *([] if known else given)) if key not in notebook.defaults
            ]:
                raise InputError(f"{notebook.name} has no cell tagged 'parameters' that sets {lacking[0]}")
        for key in given:
            if one_of("parameter", key, known) == "output_dir":
                raise InputError("output_dir is set by --out")
        takers = self._takers(notebooks, snapshot, options["data"]) if self.data is not None else []
        routed = []
        for notebook in notebooks:
            own = {key: value for key, value in given.items() if key in notebook.defaults}
            for key in _meant_for_others(notebook, notebooks, given):
                own.pop(key, None)
            routed.append(own | (data if notebook in takers else {}))
        return routed

    def _takers(
        self, notebooks: list[Notebook], snapshot: Snapshot, options: dict[str, Any]
    ) -> list[Notebook]:
        """Return the notebooks whose kind of table the data is. The user's own always get it."""
        kinds = {one.name: study_class(one.name).kinds for one in notebooks if not one.file}
        if len(notebooks) == 1 or not kinds:
            return notebooks
        every = list(dict.fromkeys(kind for own in kinds.values() for kind in own))
        optional = [column for name in kinds for column in study_class(name).optional]
        found = set(kinds_of(snapshot.take(Path(self.data or "")).copy, every, optional=optional, **options))
        if takers := [one for one in notebooks if one.file or found & set(kinds[one.name])]:
            return takers
        raise InputError(
            f"{self.data}: its headings fit none of {', '.join(every)}; name a notebook to see what it lacks"
        )
