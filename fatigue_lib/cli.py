"""The `fatigue-lib` command. Each subcommand imports what it needs, so that `--help` is instant."""

import io
import signal
import sys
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


@cli.command()
@click.argument("notebooks", nargs=-1, metavar="[NOTEBOOK]...")
@click.option(
    "--material", metavar="NAME|CARD|TABLE", help="A bundled name, a TOML card, or a table of materials."
)
@click.option("--data", metavar="FILE", help="Your tests or defects, as CSV, text or xlsx.")
@click.option(
    "-p", "--parameter", "pairs", nargs=2, multiple=True, metavar="NAME VALUE", help='As in -p a0 "80 um".'
)
@click.option("--out", default="build", show_default=True, metavar="DIR", help="The folder to write.")
@click.option(
    "--column", "columns", nargs=2, multiple=True, metavar="NAME HEADING", help="Say which column is which."
)
@click.option("--unit", "units", nargs=2, multiple=True, metavar="NAME UNIT", help="Give a column its unit.")
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
@click.option(
    "--decimal", type=click.Choice([".", ","]), help="The decimal mark, where the file leaves it open."
)
@click.option("--encoding", metavar="NAME", help="The code page of a file that is not Unicode.")
def report(
    notebooks: tuple[str, ...], material: str | None, data: str | None, pairs: Any, out: str, **options: Any
) -> int:
    """Run notebooks and write HTML reports.

    NOTEBOOK is khazhinsky, mcevily, gasiak, karzov, vergani or comparison. Without one, all run that the
    material suits.
    """
    from fatigue_lib.report.plan import Request, plan

    parameters = dict(pairs)
    material, data = parameters.pop("material", material), parameters.pop("data", data)
    options |= {name: dict(options[name]) for name in ("columns", "units")}
    request = Request(notebooks, Path(out).expanduser(), material, data, parameters, options)
    jobs = plan(request)

    from fatigue_lib.report.index import write_index
    from fatigue_lib.report.runner import run

    run(jobs)
    write_index(request, jobs)
    if request.notes:
        click.echo(f"{material}: {' '.join(request.notes)}")
    for job in jobs:
        label = " ".join(filter(None, [job.material, job.name]))
        outcome = job.folder.path / "report.html" if job.status == "done" else f"{job.status}: {job.note}"
        click.echo(f"{label}: {outcome}", err=job.status not in ("done", "skipped"))
        for warning in job.study.warnings if job.study else ():
            click.echo(f"  warning: {warning}")
    click.echo(f"index: {request.out / 'index.html'}")
    statuses = {job.status for job in jobs}
    return _FAILED if statuses & {"failed", "interrupted"} else _BAD_INPUT if "refused" in statuses else 0


@cli.command()
@click.argument("names", nargs=-1, metavar="[PAPER]...")
@click.option("--csv", "csv_file", metavar="FILE", help="Also write the claims to this file.")
def validate(names: tuple[str, ...], csv_file: str | None) -> int:
    """Recompute what the papers print. Fails if a verdict has changed."""
    import pandas as pd

    from fatigue_lib.claims import changed_verdicts, claims_table, count

    tables = {name: claims_table(name) for name in [name.casefold() for name in names] or papers.__all__}
    if csv_file:
        _write_claims(Path(csv_file), pd.concat(tables.values()))
    for name, table in tables.items():
        click.echo(f"{name}: {', '.join(f'{claims} {verdict}' for verdict, claims in count(name).items())}")
        for row in table.itertuples():
            computed = f", computed {row.computed}" if row.computed else ""
            note = f" ({row.note})" if row.note and row.verdict != "reproduced" else ""
            click.echo(f"  {row.verdict:<16} {row.claim}: printed {row.printed}{computed}{note}")
    changes = [line for name in tables for line in changed_verdicts(name)]
    click.echo("\n".join(changes) or "Every verdict is as pinned.", err=bool(changes))
    return _FAILED if changes else 0


def _write_claims(path: Path, table: Any) -> None:
    from fatigue_lib.report.tables import to_csv

    content = to_csv(table)
    try:
        if (
            path.is_file()
            and path.stat().st_size
            and not path.read_bytes().startswith(content.split(b"\n")[0])
        ):
            raise InputError(
                f"{path} is not a table of claims, and would be overwritten; choose another name"
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


@cli.command()
@click.argument("name", required=False)
def materials(name: str | None) -> None:
    """List the bundled cards, or print one as TOML."""
    from fatigue_lib.inputs.cards import bundled, load_material

    if name:
        click.echo(load_material(name).to_toml(), nl=False)
        return
    for card in bundled():
        click.echo(f"{card:<13} {load_material(card)['source']}")


@cli.command()
@click.argument("folder", metavar="DIR")
def init(folder: str) -> None:
    """Copy the notebooks, a commented card and sample tables into DIR."""
    from fatigue_lib.report.notebooks import copy_starter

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
        return cli.main(arguments, "fatigue-lib", standalone_mode=False) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
    except (InputError, click.ClickException) as error:
        message = error.format_message() if isinstance(error, click.ClickException) else str(error)
        click.echo(f"error: {' '.join(message.splitlines())}", err=True)
    except click.Abort:
        click.echo("interrupted", err=True)
        return _FAILED
    return _BAD_INPUT
