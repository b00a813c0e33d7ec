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
import numpy as np
from tqdm import tqdm

from fatigue_lib import __version__
from fatigue_lib.errors import InputError
from fatigue_lib.report.folders import LEDGER, file_hash
from fatigue_lib.report.html import report_page
from fatigue_lib.report.kernels import Kernels
from fatigue_lib.report.notebooks import code_cells, defaults, notebook_path
from fatigue_lib.report.plan import Job

__all__: list[str] = []

_PACKAGES = ("numpy", "scipy", "pandas", "matplotlib", "pint", "papermill")


def run(jobs: list[Job]) -> None:
    """Run every job that has a study, and set its status. Ctrl-C ends the kernels and keeps what is done."""
    jobs, kernels = [job for job in jobs if job.study], Kernels()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    cells = sum(len(code_cells(job.name)) + bool(job.parameters) for job in jobs)
    pace = 0.2 if sys.stderr.isatty() else 10
    with (
        tqdm(total=cells, unit="cell", mininterval=pace, disable=not jobs) as bar,
        ThreadPoolExecutor(cores) as pool,
    ):
        running = [pool.submit(_run_one, job, kernels, bar.update) for job in jobs]
        while True:
            try:
                if not wait(running, timeout=0.5).not_done:  # Windows delivers no Ctrl-C to an endless wait
                    break
            except KeyboardInterrupt:
                kernels.stop()
    for future in running:
        future.result()


def _run_one(job: Job, kernels: Kernels, on_cell: Callable[[], object]) -> None:
    if kernels.stopped.is_set():
        job.status, job.note = "interrupted", "not started"
        return
    with tempfile.TemporaryDirectory(prefix="fatigue-lib-", ignore_cleanup_errors=True) as staging:
        notebook, error = kernels.execute(
            notebook_path(job.name), _kernel_parameters(job), Path(staging), on_cell
        )
        written = nbformat.writes(notebook).encode("utf-8") + b"\n"
        try:
            if error:
                job.status = "interrupted" if kernels.stopped.is_set() else "failed"
                kept = f"the notebook is kept as {job.folder.path / 'failed.ipynb'}"
                job.note = kept if kernels.stopped.is_set() else f"{error}; {kept}"
                job.folder.write({"failed.ipynb": written})
                return
            output = Path(staging) / defaults(job.name)["output_dir"]
            files = {
                path.relative_to(output).as_posix(): path.read_bytes()
                for path in output.rglob("*")
                if path.is_file()
            }
            del files[LEDGER]
            record = _record(job)
            page = report_page(notebook, record)
            text = json.dumps(record, indent=1, ensure_ascii=False, allow_nan=False) + "\n"
            files |= {
                "notebook.ipynb": written,
                "report.html": page.encode("utf-8"),
                "run.json": text.encode("utf-8"),
            }
            job.folder.write(files, fresh=True)
            job.status = "done"
        except InputError as refusal:
            job.status, job.note = "refused", str(refusal)


def _kernel_parameters(job: Job) -> dict[str, Any]:
    """The kernel runs in a folder of its own, so it needs the user's files by their full paths."""
    assert job.study is not None
    files = {"material": None if job.study.is_bundled else job.study.card_file, "data": job.study.data_file}
    return job.parameters | {name: str(path.absolute()) for name, path in files.items() if path}


def _record(job: Job) -> dict[str, Any]:
    """Return the content of run.json."""
    study = job.study
    assert study is not None
    files = {"material": job.table or study.card_file, "data": study.data_file}
    return {
        "format_version": 1,
        "notebook": job.name,
        "material": study.card.name,
        "parameters": defaults(job.name) | job.parameters | {"output_dir": "."},
        "files": {
            role: {"name": path.name, "sha256": file_hash(path)} for role, path in files.items() if path
        },
        "constants": {
            key: {"value": float(value), "origin": origin} for key, (value, origin) in study.constants.items()
        },
        "case": study.case,
        "results": {
            name: value if np.isfinite(value) else str(value) for name, value in study.results.items()
        },
        "warnings": study.warnings,
        "versions": {"python": platform.python_version(), "fatigue-lib": __version__}
        | {name: version(name) for name in _PACKAGES},
    }
