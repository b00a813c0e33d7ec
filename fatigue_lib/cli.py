"""The `fatigue-lib` command. Each subcommand imports what it needs, so that `--help` is instant."""

import io
import signal
import sys
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from fatigue_lib import __version__, papers
from fatigue_lib.errors import InputError

__all__: list[str] = []

_FAILED, _BAD_INPUT = 1, 2


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="fatigue-lib")
def cli() -> None:
    """Five papers on metal fatigue, as reports that you can check and re-run on your own steel.

    Exit status: 0 done, 1 a run or check failed, 2 bad input.
    """


def _flags(*flags: Any) -> Any:
    """Return one decorator for several options, which --help lists in this order."""

    def decorate(command: Any) -> Any:
        for flag in reversed(flags):
            command = flag(command)
        return command

    return decorate


def _only(name: str, values: Iterable[Any]) -> Any:
    """Return the one value that a flag was given, or None."""
    different = list(dict.fromkeys(values))
    if len(different) > 1:
        raise InputError(f"{name} is given twice, as {different[0]!r} and {different[1]!r}; keep one")
    return different[0] if different else None


def _once(*names: str, **settings: Any) -> Any:
    """Return an option that refuses a second value, where click would keep the last."""
    return click.option(
        *names, multiple=True, callback=lambda _, __, values: _only(names[0], values), **settings
    )


def _pairs(*names: str, metavar: str, help: str) -> Any:
    def by_name(_: Any, __: Any, pairs: list[tuple[str, str]]) -> dict[str, str]:
        return {
            name: _only(f"{names[0]} {name}", [value for key, value in pairs if key == name])
            for name, _ in pairs
        }

    return click.option(*names, nargs=2, multiple=True, metavar=metavar, help=help, callback=by_name)


_reading = _flags(
    _pairs("--column", "columns", metavar="NAME HEADING", help="Say which column is which."),
    _pairs("--unit", "units", metavar="NAME UNIT", help="Give a column its unit."),
    _once("--sheet", metavar="NAME", help="The sheet of a workbook."),
    _once("--section", metavar="SIZE", help="For forces an area, '78.5 mm2'; for moments a modulus, in mm3."),
    _once("--scale", metavar="MPA", help="The stress for one unit of a history or spectrum."),
    _once("--decimal", type=click.Choice([".", ","]), help="The decimal mark, if the file leaves it open."),
    _once("--encoding", metavar="NAME", help="The code page of a file that is not Unicode."),
)
_load_case = _flags(
    click.argument("notebooks", nargs=-1, metavar="[NOTEBOOK]..."),
    click.option(
        "--material",
        "materials",
        multiple=True,
        metavar="NAME|CARD|TABLE",
        help="A bundled name, a TOML card, or a table of them. Repeat it to compare several.",
    ),
    _once("--data", metavar="FILE", help="Your tests or defects, as CSV, text or a workbook."),
    _pairs("-p", "--parameter", "parameters", metavar="NAME VALUE", help='As in -p a0 "80 um".'),
)


def _request(notebooks: Any, materials: Any, data: Any, parameters: dict[str, str], **options: Any) -> Any:
    from fatigue_lib.runner.request import Request
    from fatigue_lib.studies.parameters import is_unset

    if "material" in parameters:
        materials = [*materials, parameters.pop("material")]
    if "data" in parameters:
        data = _only("--data", filter(None, [data, parameters.pop("data")]))
    first, *others = dict.fromkeys(materials or [None])
    data = None if is_unset(data) else data
    return Request(notebooks, Path(), first, data, parameters, options, other_materials=others)


def _plan(request: Any, snapshot: Any) -> list[Any]:
    from fatigue_lib.runner.plan import Planner
    from fatigue_lib.runner.progress import progress

    with progress("checking and computing") as advance:
        return Planner(request, snapshot).jobs(advance)


def _tell_problems(request: Any, jobs: list[Any], err: bool = False) -> int:
    """Say which jobs gave no answer and why, and return the exit status."""
    for note in request.notes:
        click.echo(note, err=err)
    skipped = Counter(job.name for job in jobs if job.status == "skipped")
    for job in jobs:
        line = f"{_label(job)}: {job.status}: {' '.join(job.note.splitlines())}"
        if job.status == "skipped" and (number := skipped.pop(job.name, 0)):
            click.echo(line + (f" (and {number - 1} more skipped)" if number > 1 else ""), err=err)
        elif job.status not in ("done", "skipped"):
            click.echo(line, err=True)
    statuses = {job.status for job in jobs}
    if statuses & {"failed", "interrupted"}:
        return _FAILED
    return _BAD_INPUT if "refused" in statuses else 0


def _label(job: Any) -> str:
    return " ".join(filter(None, [job.material, job.name]))


@cli.command()
@_load_case
@click.option("--brief", is_flag=True, help="Leave out the paper and the code: a few pages to sign.")
@_once("--out", default=["build"], metavar="DIR", help="The folder to write.  [default: build]")
@_once("--jobs", "workers", type=click.IntRange(1), metavar="N", help="How many notebooks run at once.")
@_reading
def report(brief: bool, out: str, workers: int | None, **flags: Any) -> int:
    """Run notebooks and write HTML reports.

    NOTEBOOK is part, stress_life, khazhinsky, mcevily, gasiak, karzov, vergani, comparison, or the path of
    your own .ipynb. Without one, all run that the material suits.
    """
    from fatigue_lib.report.folders import Folder, WriteError
    from fatigue_lib.runner.answers import texts
    from fatigue_lib.runner.snapshot import snapshot

    request = _request(**flags)
    request.out, request.brief = Path(out).expanduser(), brief
    Folder(request.out).check(["index.html"])
    with snapshot() as inputs:
        jobs = _plan(request, inputs)

        # Where JupyterLab is installed, jsonschema would spend a second on this grammar that we never use.
        sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
        from fatigue_lib.runner.index import write_index
        from fatigue_lib.runner.runs import run

        run(request, jobs, inputs, workers)
    for text in texts(jobs):
        click.echo(text + "\n")
    status = _tell_problems(request, jobs)
    for job in jobs:
        if job.status == "done":
            click.echo(f"{_label(job)}: {job.folder / 'report.html'}")
            if job.note:
                click.echo(f"{_label(job)} also printed, outside the report:\n{job.note}", err=True)
    for name in dict.fromkeys(job.name for job in jobs if not job.notebook.file):
        if name in request.names and Path(f"{name}.ipynb").is_file():
            click.echo(f"That is the bundled {name}; to run your copy, name {name}.ipynb.")
    try:
        write_index(request, jobs)
    except WriteError as error:
        click.echo(f"error: {error}", err=True)
        return _FAILED
    click.echo(f"index: {request.out / 'index.html'}")
    return status


@cli.command()
@_load_case
@_once("--csv", "csv_file", metavar="FILE", help="Also write a row a material, or a row a defect.")
@click.option("--json", "as_json", is_flag=True, help="Print everything as JSON instead.")
@_reading
def predict(csv_file: str | None, as_json: bool, **flags: Any) -> int:
    """Print the notebooks' answers, without running them.

    NOTEBOOK is part, stress_life, khazhinsky, mcevily, gasiak, karzov, vergani or comparison. Without one,
    all answer that the material suits.
    """
    from fatigue_lib.runner import answers
    from fatigue_lib.runner.progress import progress
    from fatigue_lib.runner.snapshot import snapshot

    request = _request(**flags)
    for name in request.names:
        if name.casefold().endswith(".ipynb"):
            raise InputError(
                f"predict runs no notebook; name a bundled one, or use: fatigue-lib report {name}"
            )
    with snapshot() as inputs:
        jobs = [job for job in _plan(request, inputs) if job.row or not request.is_batch]
        for job in jobs:
            job.status = "done" if job.status == "waiting" else job.status
        with progress("predicting and writing"):
            rows = answers.predictions(jobs)
            if csv_file:
                _write_csv(csv_file, answers.summary(jobs) if rows is None else rows, inputs.files)
            text = answers.as_json(jobs) if as_json else "\n\n".join(answers.texts(jobs))
    click.echo(text)
    if rows is not None and not as_json:
        click.echo(answers.worst_rows(rows))
    return _tell_problems(request, jobs, err=as_json)


def _write_csv(name: str, table: Any, inputs: Iterable[Path]) -> None:
    """Write a table, over nothing but an empty file or an unedited one of our own."""
    from fatigue_lib.report.folders import Folder
    from fatigue_lib.report.tables import to_csv

    path = Path(name).expanduser()
    if path.is_file() and not path.is_symlink() and not path.stat().st_size:
        path.unlink()
    Folder(path.parent, inputs).write({path.name: to_csv(table)})


@cli.command()
@click.argument("file")
@_once("--kind", metavar="KIND", help="The kind of table, if its headings fit more than one.")
@_once("--csv", "csv_file", metavar="FILE", help="Also write the table as it was read.")
@_reading
def read(file: str, kind: str | None, csv_file: str | None, **options: Any) -> None:
    """Show how a data file is read, without running anything."""
    from fatigue_lib.inputs.tables import describe

    text, table = describe(file, kind, **{name: value for name, value in options.items() if value})
    if csv_file:
        _write_csv(csv_file, table, [Path(file)])
    click.echo(text)


@cli.command()
@click.argument("names", nargs=-1, metavar="[PAPER]...")
@_once("--csv", "csv_file", metavar="FILE", help="Also write the claims to this file.")
def validate(names: tuple[str, ...], csv_file: str | None) -> int:
    """Recompute what the papers print. Fails if a verdict has changed."""
    import pandas as pd

    from fatigue_lib.claims import changed_verdicts, claims_table
    from fatigue_lib.report.page import headline

    tables = {name: claims_table(name) for name in [name.casefold() for name in names] or papers.__all__}
    if csv_file:
        _write_claims(Path(csv_file), pd.concat(tables.values()))
    for name, table in tables.items():
        what, counts = headline(name)
        click.echo(
            f"{name}: {', '.join(f'{number} {verdict}' for verdict, number in counts.items())} ({what})"
        )
        for row in table.itertuples():
            computed = f", computed {row.computed}" if row.computed else ""
            note = f" ({row.note})" if row.note and row.verdict != "reproduced" else ""
            click.echo(f"  {row.verdict:<16} {row.claim}: printed {row.printed}{computed}{note}")
    changes = [line for name in tables for line in changed_verdicts(name)]
    click.echo("\n".join(changes) or "Every verdict is as pinned.", err=bool(changes))
    return _FAILED if changes else 0


def _write_claims(path: Path, table: Any) -> None:
    from fatigue_lib.report.tables import to_csv

    try:
        heading = (
            path.read_bytes().partition(b"\n")[0].decode("utf-8-sig", "replace") if path.is_file() else ""
        )
        is_claims = {*heading.strip().split(","), "kind"} == {*table, "kind"}  # version 0.1 had no kinds
        if path.is_file() and path.stat().st_size and not is_claims:
            raise InputError(
                f"{path} is not a table of claims, and would be overwritten; choose another name"
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(to_csv(table))
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


@cli.command()
@click.argument("name", required=False)
@_once("--search", "text", default=[""], metavar="TEXT", help="List only the steels that match.")
def materials(name: str | None, text: str) -> None:
    """List the bundled steels, or print one as a TOML card."""
    from fatigue_lib.inputs.cards import load_material
    from fatigue_lib.inputs.catalogue import search

    if name and text:
        raise InputError("give a NAME or --search, not both")
    if name:
        click.echo(load_material(name).to_toml(), nl=False)
        return
    found = search(text)
    width = max((len(steel) for steel, _ in found), default=0)
    lines = [f"{steel:<{width}}  {description}" for steel, description in found]
    click.echo("\n".join(lines) or f"No bundled steel matches {text!r}.")


@cli.command()
@click.argument("folder", metavar="DIR")
def init(folder: str) -> None:
    """Copy the notebooks, a commented card and sample tables into DIR."""
    from fatigue_lib.runner.notebooks import copy_starter

    copied, kept = copy_starter(Path(folder).expanduser())
    for name in kept:
        click.echo(f"kept your {name}")
    click.echo(f"Copied {len(copied)} files. Edit {Path(folder, 'my_steel.toml')}, then run in that folder:")
    click.echo("  fatigue-lib report --material my_steel.toml --out reports")


def main(arguments: list[str] | None = None) -> int:
    """Run the command and return its exit status. An error is one line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe would default to a code page without σ
            stream.reconfigure(encoding="utf-8", errors="replace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        # On Windows, click would take a name such as tests[1].csv for a pattern.
        return cli.main(arguments, "fatigue-lib", standalone_mode=False, windows_expand_args=False) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
    except (InputError, click.ClickException) as error:
        message = error.format_message() if isinstance(error, click.ClickException) else str(error)
        click.echo(f"error: {' '.join(message.splitlines())}", err=True)
    except OSError as error:
        click.echo(f"error: {error}", err=True)
        return _FAILED
    except click.Abort:
        click.echo("interrupted", err=True)
        return _FAILED
    return _BAD_INPUT
