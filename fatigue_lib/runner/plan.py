"""Turn a request into checked jobs, before any kernel starts."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fatigue_lib.errors import InputError, MissingKeysError, located
from fatigue_lib.inputs.cards import card_path, is_bundled, load_material
from fatigue_lib.inputs.material import Material
from fatigue_lib.inputs.tables import read_any, read_materials
from fatigue_lib.report.record import record_of
from fatigue_lib.runner.notebooks import Notebook, build_study, study_class
from fatigue_lib.runner.request import HISTORY_KINDS, Request, is_table
from fatigue_lib.runner.snapshot import File, Snapshot
from fatigue_lib.studies.parameters import is_unset, reading_options

__all__: list[str] = []

GUIDE = "comparison"


@dataclass
class Job:
    """One notebook on one material."""

    notebook: Notebook
    folder: Path
    parameters: dict[str, Any]  # as the user gave them
    status: str = "waiting"  # then done, failed, interrupted, refused; or from the start skipped, refused
    note: str = ""  # why it is not done
    row: int | None = None  # in a table of materials
    material: str = ""
    files: dict[str, File] = field(default_factory=dict)  # by their roles
    copies: dict[str, str] = field(default_factory=dict)  # the parameters that name them in the snapshot
    study: Any = None  # of a bundled notebook; what the user's own does is known only once it has run
    record: dict[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.notebook.name

    def provenance(self) -> dict[str, Any]:
        """Return the part of run.json that says what went in."""
        return {
            "format_version": 1,
            "notebook": self.name,
            "parameters": self.notebook.defaults | self.parameters | {"output_dir": "."},
            "files": {
                role: {"name": one.path.name, "sha256": one.sha256} for role, one in self.files.items()
            },
        }


def _depends_on_input(notebook: Notebook, parameters: dict[str, Any]) -> bool:
    """A notebook that needs no material shows only its own example, unless it is given data."""
    return notebook.needs_material or "data" in parameters


class Planner:
    def __init__(self, request: Request, snapshot: Snapshot) -> None:
        self._request, self._snapshot = request, snapshot
        self._tables: dict[str, Any] = {}  # each notebook's, read once for all materials

    def jobs(self, on_material: Callable[[int], object] = lambda total: None) -> list[Job]:
        """Return the jobs. Bad input raises, except that one bad row of a table only refuses its own jobs."""
        request = self._request
        notebooks = request.notebooks(self._snapshot)
        routed = list(zip(notebooks, request.routed(notebooks, self._snapshot), strict=True))
        if request.is_batch:
            return self._batch(routed, on_material)
        material = {} if request.material is None else {"material": request.material}
        jobs = [Job(notebook, request.out / notebook.name, own | material) for notebook, own in routed]
        self._prepare(jobs)
        return jobs

    def _batch(self, routed: list[tuple[Notebook, Any]], on_material: Callable[[int], object]) -> list[Job]:
        request, jobs = self._request, []
        if not request.names:  # the guide is the same for every row
            jobs = [Job(one, request.out / GUIDE, own) for one, own in routed if one.name == GUIDE]
            routed = [(one, own) for one, own in routed if one.name != GUIDE and _depends_on_input(one, own)]
            self._prepare(jobs)
        rows = [row for material in request.materials for row in self._cards(material)]
        self._tables = {  # here, as a fault in them is no one row's
            one.name: self._read_tables(Job(one, request.out, own | {"material": None}))
            for one, own in routed
            if not one.file
        }
        for count, (file, row, name, card) in enumerate(rows, 1):
            where = f"{file.path}: row {row}" if row else name
            row = count if request.other_materials else row
            folder = request.out / "-".join([f"{count:02}", *re.findall(r"[^\W_]+", name[:40])])
            material = {"material": dict(card) if isinstance(card, Material) else None}
            own = [
                Job(
                    one,
                    folder / one.name,
                    values | material,
                    row=row,
                    material=name,
                    files={"material": file},
                )
                for one, values in routed
            ]
            try:
                if isinstance(card, InputError):
                    raise card
                with located(where):
                    self._prepare(own)
            except InputError as error:
                note = self._snapshot.as_given(str(error))
                own = [Job(Notebook("", {}), folder, {}, "refused", note, row, name)]
            jobs += own
            on_material(len(rows))
        return jobs

    def _cards(self, material: str) -> list[tuple[File, int, str, Material | InputError]]:
        """Return the file, row (0 for a card), name and card of each material of one --material."""
        if not is_table(material):
            file = self._snapshot.take(card_path(material))
            card = load_material(material if is_bundled(material) else file.copy)
            return [(file, 0, card.name, card)]
        file = self._snapshot.take(Path(material))
        rows, notes = read_materials(file.copy, **self._request.reading_options()["material"])
        if notes:
            self._request.notes.append(f"{material}: {' '.join(notes)}")
        return [(file, *row) for row in rows]

    def _take_files(self, job: Job) -> None:
        """A file that a parameters cell names lies beside its notebook, as in Jupyter."""
        own = job.notebook.file
        for role in ("material", "data", "history"):
            value = (job.notebook.defaults | job.parameters).get(role)
            if not isinstance(value, str) or is_unset(value):
                continue
            path = Path(value) if role in job.parameters or not own else own.path.parent / value
            if role == "material" and (path == Path(value) or not path.is_file()) and is_bundled(value):
                job.files[role] = self._snapshot.take(card_path(value))
            else:
                job.files[role] = self._snapshot.take(path)
                job.copies[role] = str(job.files[role].copy)
        if own:
            job.files["notebook"] = own

    def _read_tables(self, job: Job) -> dict[str, Any]:
        """Return the data and the history as tables that every material's study can take."""
        self._take_files(job)
        tables = {}
        with located(job.name):
            if "data" in job.copies:
                tables["data"] = study_class(job.name).read(
                    job.copies["data"], job.parameters.get("data_options")
                )
            if "history" in job.copies:
                options = reading_options(job.parameters.get("history_options"), "history_options")
                tables["history"] = read_any(job.copies["history"], HISTORY_KINDS, **options)
        return tables

    def _prepare(self, jobs: list[Job]) -> None:
        """Build one material's studies. A notebook that the card does not suit is skipped, unless named."""
        for job in jobs:
            self._take_files(job)
            if "material" in job.copies and (self._request.material or not job.notebook.file):
                load_material(job.copies["material"])
            if job.notebook.file:
                continue
            is_example = not _depends_on_input(job.notebook, job.parameters)
            request = self._request
            if is_example and not request.names and (request.material or request.data or request.parameters):
                job.status, job.note = "skipped", "it needs your tests, as --data"
                continue
            try:
                with located(job.name):
                    tables = self._tables.get(job.name, {})
                    study = build_study(job.name, **job.parameters | job.copies | tables)
                    job.study, job.record = study, record_of(study)  # computing it checks the load case
            except InputError as error:
                # The part shares names with the papers' parameters, such as width, but not always their use.
                lacks_keys = isinstance(error, MissingKeysError) and "data" not in job.parameters
                if self._request.names or not (lacks_keys or job.name == "part"):
                    raise
                job.status, job.note = "skipped", str(error).removeprefix(f"{job.name}: ")
        papers = [
            job for job in jobs if job.name != GUIDE and _depends_on_input(job.notebook, job.parameters)
        ]
        if papers and all(job.status == "skipped" for job in papers):
            reasons = "; ".join(f"{job.name}: {job.note}" for job in papers)
            raise InputError(f"the card suits no notebook: {reasons}")
