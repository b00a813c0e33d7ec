"""The jobs' answers for the terminal, and as one table."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from fatigue_lib.display import counted, engineering, shown
from fatigue_lib.quantities import QUANTITIES
from fatigue_lib.report.record import to_json
from fatigue_lib.runner.plan import Job
from fatigue_lib.studies.answer import Answer, Row

__all__: list[str] = []

_WORST_ROWS = 10
_LEFT_TO_CSV = ["normal_amplitude [MPa]", "shear_amplitude [MPa]", "measured [cycles]", "runout"]


def answer_of(record: Mapping[str, Any]) -> Answer:
    """Return the answer that a run.json holds."""
    stored = record.get("answer") or _answer_of_first_version(record)
    unranked = {"decisive": len(record["warnings"])}  # before version 0.3 all warnings weighed the same
    stored = unranked | stored | {"rows": [Row(*row) for row in stored["rows"]]}
    return Answer(material=record["material"], warnings=record["warnings"], **stored)


def _answer_of_first_version(record: Mapping[str, Any]) -> dict[str, Any]:
    """Version 0.1 stored only the numbers."""
    case = ", ".join(
        f"{name} = {engineering(name, value) if name in QUANTITIES else value}"
        for name, value in record["case"].items()
    )
    rows = [(name, shown(float(value)), "") for name, value in record["results"].items()]
    return {"load_case": case, "rows": rows, "notes": []}


def texts(jobs: list[Job]) -> Iterator[str]:
    """Yield each answer; of a table of materials, one table a notebook."""
    batches = defaultdict(list)
    for job in jobs:
        if job.status == "done" and job.row:
            batches[job.name].append(job)
        elif job.status == "done" and "answer" in job.record:
            yield f"{job.name}, {answer_of(job.record).text()}"
    for name, batch in batches.items():
        yield "\n  ".join([f"{name}, {counted(len(batch), 'material')}", *_batch_lines(batch)])


def _batch_lines(jobs: list[Job]) -> Iterator[str]:
    answers = [answer_of(job.record) for job in jobs]
    is_shared = len({answer.load_case for answer in answers}) == 1
    rows, notes, warnings = [], defaultdict(list), defaultdict(list)
    for answer in answers:
        cells = {"material": answer.material}
        if answer.verdict:
            cells["verdict"] = answer.verdict.lower()
        for row in answer.rows:
            cells[row.name] = f"{row.value} ({row.lower_bound})" if row.lower_bound else row.value
        if not is_shared:
            cells["load case"] = answer.load_case
        rows.append(cells)
        for note in answer.notes:
            notes[note].append(answer.material)
        for warning in answer.warnings:
            warnings[f"warning: {warning}"].append(answer.material)
    if is_shared:
        yield answers[0].load_case
    yield from _aligned(pd.DataFrame(rows).fillna(""))
    if any(row.lower_bound for answer in answers for row in answer.rows):
        yield "Lower bounds are in brackets."
    if answers[0].verdict:  # the table has the verdicts, so only the notes that hold for all are kept
        bounds = np.array([float(job.record["results"]["safety factor, lower bound"]) for job in jobs])
        best = [answers[at].material for at in np.flatnonzero(bounds >= 0.999 * bounds.max())]
        rank = "is the best" if len(best) == 1 else "are equally good"
        yield f"{' and '.join(best)} {rank}, by the lower bound of the safety factor."
        notes = defaultdict(list, {note: names for note, names in notes.items() if len(names) == len(jobs)})
    for remark, names in (notes | warnings).items():
        yield remark if len(names) == len(answers) else f"{remark} ({', '.join(names)})"


def _aligned(table: pd.DataFrame) -> list[str]:
    columns = [[str(name), *map(shown, column)] for name, column in table.items()]
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _predictions_of(job: Job) -> pd.DataFrame | None:
    return job.study.predictions if job.status == "done" else None


def worst_rows(table: pd.DataFrame) -> str:
    """Return the predictions for a list of defects, or of a long list the worst."""
    title = "Each row of the data:"
    if len(table) > _WORST_ROWS:
        title = f"The {_WORST_ROWS} rows with the lowest safety factor; --csv gives all {len(table):,}:"
        table = table.loc[table["safety_factor"].fillna(0).nsmallest(_WORST_ROWS).index]
    return "\n  ".join([title, *_aligned(table.drop(columns=_LEFT_TO_CSV, errors="ignore"))])


def summary(jobs: list[Job]) -> pd.DataFrame:
    """Return a row a job, with its results and load case."""
    rows = []
    for job in jobs:
        row = {"row": job.row, "material": job.material or job.record.get("material"), "notebook": job.name}
        row |= {"status": job.status, "note": job.note}
        if job.status == "done":
            row["note"] = " ".join(job.record["warnings"])
            row |= {name: float(value) for name, value in job.record["results"].items()} | job.record["case"]
        rows.append(row)
    return pd.DataFrame(rows)


def predictions(jobs: list[Job]) -> pd.DataFrame | None:
    """Return a row a defect, if the data is a list of them; with many materials, a row for each of those."""
    tables = [(job, table) for job in jobs if (table := _predictions_of(job)) is not None]
    tables = [(job, table) for job, table in tables if job.name == tables[0][0].name]  # their columns differ
    if not any(job.row for job, _ in tables):
        return tables[0][1] if tables else None
    named = pd.concat(
        [table for _, table in tables], keys=[job.material for job, _ in tables], names=["material"]
    )
    return named.reset_index("material")


def as_json(jobs: list[Job]) -> str:
    """Return a list with an object a job: what its run.json would hold, and its predictions by column."""
    records = []
    for job in jobs:
        record: dict[str, Any] = {"row": job.row, "material": job.material, "notebook": job.name}
        record["status"] = job.status
        record |= job.provenance() | job.record if job.status == "done" else {"note": job.note}
        if (table := _predictions_of(job)) is not None:
            record["predictions"] = {name: column.tolist() for name, column in table.items()}
        records.append(record)
    return to_json(records).decode("utf-8").rstrip()
