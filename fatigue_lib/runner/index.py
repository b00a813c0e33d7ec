"""The index page of an output folder, and the summary of a table of materials."""

import base64
import json
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from fatigue_lib import papers
from fatigue_lib.report.folders import Folder
from fatigue_lib.report.page import headline
from fatigue_lib.report.record import RECORD
from fatigue_lib.report.tables import to_csv
from fatigue_lib.runner.answers import answer_of, summary
from fatigue_lib.runner.html import TEMPLATES
from fatigue_lib.runner.notebooks import NAMES, bundled
from fatigue_lib.runner.plan import GUIDE, Job
from fatigue_lib.runner.request import Request

__all__: list[str] = []


def write_index(request: Request, jobs: list[Job]) -> None:
    """List this run's reports, then any that earlier runs left in the folder."""
    out, rows = request.out, [job for job in jobs if job.row]
    own, folder = {job.name: job for job in jobs if not job.row}, Folder(request.out)
    with folder.locked():
        names = dict.fromkeys(
            ["part", *own, *NAMES, *sorted(path.parent.name for path in out.glob(f"*/{RECORD}"))]
        )
        entries = [entry for name in names if (entry := _entry(out / name, own.get(name)))]
        entries.sort(key=lambda entry: not (entry["job"] and entry["job"].status == "done"))
        chart = _chart([job for job in rows if job.name == "part" and job.status == "done"])
        page = TEMPLATES.get_template("index.html").render(
            entries=entries,
            rows=[_row(job, out) for job in rows],
            has_guide=any(entry["link"] == GUIDE and entry["answer"] for entry in entries),
            notes=request.notes,
            chart=base64.b64encode(chart).decode(),
        )
        files = {"index.html": page.encode("utf-8")}
        if rows:
            files["summary.csv"] = to_csv(summary(rows))
        if chart:
            files["materials.png"] = chart
        folder.write(files)


def _chart(jobs: list[Job]) -> bytes:
    """Return the chart of one part in several materials, as PNG; nothing for fewer than two."""
    if len(jobs) < 2:
        return b""
    from fatigue_lib.report import figures, part_plots  # matplotlib is slow to load

    figures.use_style()
    factors, bounds = (
        [float(job.record["results"][label]) for job in jobs]
        for label in ("safety factor", "safety factor, lower bound")
    )
    return figures.render(part_plots.materials([job.material for job in jobs], factors, bounds), "png")


def _row(job: Job, out: Path) -> tuple[Job, str, Any]:
    answer = answer_of(job.record) if job.status == "done" else None
    return job, quote(job.folder.relative_to(out).as_posix()), answer


def _entry(folder: Path, job: Job | None) -> dict[str, Any] | None:
    name, figure = folder.name, b""
    about = bundled(name).about if name in NAMES else {}
    if job:
        about = job.notebook.about
    try:
        record = json.loads((folder / RECORD).read_bytes())
        answer, about = answer_of(record), record.get("about", about)
        with suppress(OSError):
            figure = (folder / "figures" / f"{about['key_figure']}.png").read_bytes()
        is_reproduction = (
            name in papers.__all__ and not record.get("brief") and "notebook" not in record["files"]
        )
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        answer, is_reproduction = None, False
    if not (answer or job):
        return None
    entry = {"link": quote(name), "job": job, "answer": answer, "figure": base64.b64encode(figure).decode()}
    return about | entry | {"verdicts": headline(name) if is_reproduction else None}
