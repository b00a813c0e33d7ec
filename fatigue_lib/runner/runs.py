"""Run jobs side by side, and publish each report only once it is whole."""

import json
import os
import platform
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from importlib.metadata import version
from pathlib import Path
from typing import Any

import nbformat
from tqdm import tqdm

from fatigue_lib import __version__
from fatigue_lib.errors import InputError
from fatigue_lib.report.folders import FITTED_CARD, Folder, WriteError
from fatigue_lib.report.record import RECORD, STAGING, to_json
from fatigue_lib.runner.html import report_page
from fatigue_lib.runner.kernels import Kernels, show_parameters, take_stderr
from fatigue_lib.runner.plan import Job
from fatigue_lib.runner.request import Request
from fatigue_lib.runner.snapshot import Snapshot

__all__: list[str] = []

_PACKAGES = ("numpy", "scipy", "pandas", "matplotlib", "papermill")
_MOST_WORKERS = 8  # unless asked for more; a kernel takes 200 MB
_FILES_A_KERNEL, _FILES_SPARE = 24, 64  # open files; a kernel was measured at 21


def workers(asked: int | None) -> int:
    """Return how many kernels to run at once."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    wanted = asked or min(cores or 1, _MOST_WORKERS)
    if sys.platform == "win32":
        return wanted
    import resource

    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return wanted if limit < 0 else max(1, min(wanted, (limit - _FILES_SPARE) // _FILES_A_KERNEL))


def run(request: Request, jobs: list[Job], snapshot: Snapshot, asked: int | None) -> None:
    """Run every waiting job, and set its status. Ctrl-C ends the kernels and keeps what is done."""
    jobs, kernels = [job for job in jobs if job.status == "waiting"], Kernels()
    Folder(request.out, snapshot.files).check(["index.html", *(["summary.csv"] if request.is_batch else [])])
    for job in jobs:
        folder = Folder(job.folder, snapshot.files)
        fitted = [FITTED_CARD] if job.study and job.study.fitted_keys else []
        folder.check(
            ["report.html", "notebook.ipynb", RECORD, "tables/inputs.csv", *fitted, *folder.recorded()]
        )
    cells = sum(len(job.notebook.code_cells(request.brief)) for job in jobs)
    cells += len([job for job in jobs if job.parameters or job.copies])  # papermill injects one
    pace = 0.2 if sys.stderr.isatty() else 10
    with (
        tqdm(total=cells, unit="cell", mininterval=pace, delay=pace, leave=False) as bar,
        ThreadPoolExecutor(workers(asked)) as pool,
    ):
        running = [pool.submit(_run_one, job, request.brief, snapshot, kernels, bar.update) for job in jobs]
        while True:
            try:
                if not wait(running, timeout=0.5).not_done:  # Windows delivers no Ctrl-C to an endless wait
                    break
            except KeyboardInterrupt:
                kernels.stop()
    for future in running:
        future.result()


def _run_one(
    job: Job, brief: bool, snapshot: Snapshot, kernels: Kernels, on_cell: Callable[[], object]
) -> None:
    job.record = {}  # from here on it is the kernel's, so that it cannot differ from the page
    if kernels.stopped.is_set():
        job.status, job.note = "interrupted", "not started"
        return
    folder, own = Folder(job.folder, snapshot.files), job.notebook.file
    try:
        with tempfile.TemporaryDirectory(prefix="fatigue-lib-", ignore_cleanup_errors=True) as staging:
            output = Path(staging, "output")
            # Kernels run side by side, and a user's IPython start-up files must not change a report.
            environment = {"OPENBLAS_NUM_THREADS": "1", "IPYTHONDIR": staging, STAGING: str(output)}
            environment |= {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
            environment |= {
                "PYDEVD_DISABLE_FILE_VALIDATION": "1"
            }  # or an older ipykernel warns at each start
            notebook, error, is_bad_input = kernels.execute(
                job.notebook.content | {"cells": job.notebook.cells(brief)},
                job.notebook.injected | job.parameters | job.copies,
                own.path.parent.absolute() if own else Path(staging),
                environment,
                on_cell,
            )
            saved = [path for path in sorted(output.rglob("[!.]*")) if path.is_file()]
            files = {path.relative_to(output).as_posix(): path.read_bytes() for path in saved}
        show_parameters(notebook, job.notebook.injected | job.parameters)
        error = snapshot.as_given(error)
        if is_bad_input:
            raise InputError(error)
        if error:
            job.status, job.note = (
                ("interrupted", "stopped") if kernels.stopped.is_set() else ("failed", error)
            )
            folder.write({"failed.ipynb": _as_file(notebook)})
            job.note += f"; the notebook is kept as {job.folder / 'failed.ipynb'}"
            return
        job.note = take_stderr(notebook).strip()
        record = _record(job, json.loads(files.get(RECORD, "{}")), brief)
        page = report_page(notebook, record, own.path.parent if own else None)
        files |= {
            "notebook.ipynb": _as_file(notebook),
            "report.html": page.encode("utf-8"),
            RECORD: to_json(record),
        }
        folder.write(files, fresh=True)
        job.status, job.record = "done", record
    except (InputError, OSError) as refusal:
        is_ours = isinstance(refusal, WriteError | OSError) or job.status != "waiting"
        job.status = "failed" if is_ours else "refused"
        job.note = "; ".join(filter(None, [job.note, str(refusal)]))


def _as_file(notebook: Any) -> bytes:
    return nbformat.writes(notebook).encode("utf-8") + b"\n"


def _record(job: Job, of_study: dict[str, Any], brief: bool) -> dict[str, Any]:
    """Return the content of run.json. A notebook of the user's may have shown no study."""
    none = {"material": "", "constants": {}, "case": {}, "results": {}, "warnings": [], "extensions": []}
    versions = {"python": platform.python_version(), "fatigue-lib": __version__}
    versions |= {name: version(name) for name in _PACKAGES}
    return (
        job.provenance()
        | none
        | of_study
        | {"about": job.notebook.about, "brief": brief, "versions": versions}
    )
