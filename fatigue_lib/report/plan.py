"""Turn a command line into checked jobs, before any kernel starts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fatigue_lib.errors import InputError, MissingKeysError, located, one_of
from fatigue_lib.inputs.cards import load_material
from fatigue_lib.inputs.kinds import KINDS
from fatigue_lib.inputs.material import Material
from fatigue_lib.inputs.tables import kinds_of, read_materials
from fatigue_lib.report.folders import FITTED_CARD, Folder
from fatigue_lib.report.notebooks import NAMES, build_study, defaults, study_class
from fatigue_lib.studies.base import BaseStudy

__all__: list[str] = []

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls")
_GUIDE = "comparison"
_ALWAYS_WRITTEN = ("report.html", "notebook.ipynb", "run.json", "tables/inputs.csv")


@dataclass
class Job:
    """One notebook on one material. Without a study it does not run, and `note` says why."""

    name: str
    folder: Folder
    parameters: dict[str, Any]
    study: BaseStudy | None = None
    status: str = "waiting"  # then done, failed, interrupted; or from the start skipped, refused
    note: str = ""
    row: int | None = None  # in a table of materials
    material: str = ""
    table: Path | None = None


@dataclass
class Request:
    """What the user asked for."""

    names: Sequence[str]
    out: Path
    material: str | None = None
    data: str | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)  # of read_table
    notes: list[str] = field(default_factory=list)  # how a table of materials was read

    @property
    def is_batch(self) -> bool:
        return Path(self.material or "").suffix.casefold() in _TABLE_SUFFIXES


def plan(request: Request) -> list[Job]:
    """Return the jobs. Bad input raises, except that one bad row of a table only refuses its own jobs."""
    names = list(
        dict.fromkeys(
            one_of("notebook", name.casefold().removesuffix(".ipynb"), NAMES) for name in request.names
        )
    )
    card_options, data_options = _split_options(request)
    parameters = _route(request, names or NAMES, data_options)
    if request.is_batch:
        jobs = _batch(request, parameters, bool(names), card_options)
    else:
        if request.material is not None:
            load_material(request.material)
        material = {} if request.material is None else {"material": request.material}
        jobs = [Job(name, Folder(request.out / name), own | material) for name, own in parameters.items()]
        _prepare(jobs, bool(names))
    inputs = [Path(file) for file in (request.material, request.data) if file]
    Folder(request.out, inputs).check(["index.html", *(["summary.csv"] if request.is_batch else [])])
    for job in jobs:
        job.folder = Folder(job.folder.path, inputs)
        if job.study:
            fitted = [FITTED_CARD] if job.study.fitted_keys else []
            job.folder.check([*_ALWAYS_WRITTEN, *fitted, *job.folder.recorded()])
    return jobs


def _split_options(request: Request) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the reading options of the table of materials, and those of the data."""
    options = {name: value for name, value in request.options.items() if value}
    if options and not (request.data or request.is_batch):
        raise InputError(
            "--column, --unit, --sheet, --decimal and --encoding need --data or a table of materials"
        )
    if not (request.data and request.is_batch):
        return (options, {}) if request.is_batch else ({}, options)
    cards: dict[str, Any] = {"columns": {}, "units": {}}
    for name, own in cards.items():
        own |= {
            column: text
            for column, text in options.get(name, {}).items()
            if column in KINDS["materials"].columns
        }
        options[name] = {column: text for column, text in options.get(name, {}).items() if column not in own}
    return cards, options


def _route(request: Request, names: Sequence[str], options: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Give each parameter, and the data, to the notebooks that take it."""
    taken = {name: defaults(name) for name in names}
    known = list(dict.fromkeys(key for keys in taken.values() for key in keys))
    for key in request.parameters:
        if one_of("parameter", key, known) == "output_dir":
            raise InputError("output_dir is set by --out")
    routed = {
        name: {key: value for key, value in request.parameters.items() if key in taken[name]}
        for name in names
    }
    if request.data is not None:
        kinds = list(dict.fromkeys(kind for name in names for kind in study_class(name).kinds))
        found = kinds_of(request.data, kinds, **options) if len(names) > 1 else kinds
        if not found:
            raise InputError(
                f"{request.data}: its headings fit none of {', '.join(kinds)}; name one notebook to see "
                "what it lacks"
            )
        for name in names:
            if set(found) & set(study_class(name).kinds):
                routed[name] |= {"data": request.data} | ({"data_options": options} if options else {})
    return routed


def _prepare(jobs: list[Job], by_name: bool) -> None:
    """Build one material's studies. A notebook that the card does not suit is skipped, unless named."""
    for job in jobs:
        try:
            job.study = build_study(job.name, **job.parameters)
            job.study.results  # noqa: B018 (computing them checks the load case)
        except MissingKeysError as error:
            if by_name or "data" in job.parameters:
                raise MissingKeysError(f"{job.name}: {error}") from None
            job.study, job.status, job.note = None, "skipped", str(error)
        except InputError as error:
            raise InputError(f"{job.name}: {error}") from None
    papers = [job for job in jobs if job.name != _GUIDE]
    if papers and not any(job.study for job in papers):
        raise InputError(
            "the card suits no notebook: " + "; ".join(f"{job.name}: {job.note}" for job in papers)
        )


def _batch(
    request: Request, parameters: dict[str, dict[str, Any]], by_name: bool, options: dict[str, Any]
) -> list[Job]:
    table, jobs = Path(request.material or ""), []
    if not by_name:  # the guide is the same for every row
        jobs = [Job(_GUIDE, Folder(request.out / _GUIDE), parameters.pop(_GUIDE))]
        _prepare(jobs, by_name)
    rows, request.notes = read_materials(table, **options)
    for count, (row, name, card) in enumerate(rows, 1):
        folder = request.out / "-".join([f"{count:02}", *re.findall(r"[^\W_]+", name[:40])])
        material = {"material": dict(card)} if isinstance(card, Material) else {}
        own = [
            Job(notebook, Folder(folder / notebook), values | material, row=row, material=name, table=table)
            for notebook, values in parameters.items()
        ]
        try:
            if isinstance(card, InputError):
                raise card
            with located(f"{table}: row {row}"):
                _prepare(own, by_name)
        except InputError as error:
            own = [Job("", Folder(folder), {}, None, "refused", str(error), row, name)]
        jobs += own
    return jobs
