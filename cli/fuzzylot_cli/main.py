"""The commands and their flags. Each imports what it needs when it runs, so that --help is quick."""

import gc
import io
import os
import sys
from enum import StrEnum
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from fuzzylot_cli.failure import CommandError, printable

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_FILES = "Reading the item file"


class Format(StrEnum):
    text = "table"
    json = "json"
    csv = "csv"
    xlsx = "xlsx"


def _show_version(wanted: bool) -> None:
    if wanted:
        print(version("fuzzylot"))
        raise typer.Exit


@app.callback()
def about(
    _version: Annotated[bool, Option("--version", callback=_show_version, help="Show the release.")] = False,
) -> None:
    """How much to order or produce, when, and at what price, when the inputs are only roughly known."""


@app.command()
def serve(
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 takes a free one.")] = 8000,
    data_dir: Annotated[Path | None, Option(help="Where the SQLite database is kept.")] = None,
    workers: Annotated[int, Option(min=1, help="Embedded solver processes.")] = min(_CORES, 4),
    allow_anonymous: Annotated[
        bool, Option("--allow-anonymous", help="Serve other machines without API keys.")
    ] = False,
) -> None:
    """Run the API and the console. Without FUZZYLOT_BROKER_URL it solves the jobs too."""
    from fuzzylot_cli.daemons import run_server

    run_server(host, port, data_dir, workers, allow_anonymous)


@app.command()
def worker(concurrency: Annotated[int, Option(min=1, help="Solver processes.")] = _CORES) -> None:
    """Solve jobs from FUZZYLOT_BROKER_URL and FUZZYLOT_DATABASE_URL."""
    from fuzzylot_cli.daemons import run_celery_worker

    raise typer.Exit(run_celery_worker(concurrency))


@app.command()
def solve(
    spec: Annotated[Path, Argument(help="The job spec as JSON; - reads standard input.")],
    items: Annotated[Path | None, Option(help="A CSV or XLSX file with an item on each line.")] = None,
    output: Annotated[Path | None, Option(help="Write the rows to a .json, .csv or .xlsx file.")] = None,
    orders: Annotated[Path | None, Option(help="Write every order to a .csv file.")] = None,
    form: Annotated[Format | None, Option("--format", help="Default: by the suffix of --output, or a table.")] = None,
    url: Annotated[str | None, Option(help="Solve on this server instead of in process.")] = None,
    key: Annotated[str | None, Option("--api-key", envvar="FUZZYLOT_API_KEY", help="For --url.")] = None,
    decimal: Annotated[str | None, Option(help="point or comma.", rich_help_panel=_FILES)] = None,
    date_order: Annotated[str | None, Option(help="dmy or mdy.", rich_help_panel=_FILES)] = None,
    encoding: Annotated[str | None, Option(help="Such as windows-1250.", rich_help_panel=_FILES)] = None,
    sheet: Annotated[str | None, Option(help="The sheet with the items.", rich_help_panel=_FILES)] = None,
    ignore_columns: Annotated[str | None, Option(help="Comma-separated headers.", rich_help_panel=_FILES)] = None,
) -> None:
    """Solve a spec. The exit status is 0 only if every row has a plan."""
    from fuzzylot_cli.solving import Destination, Order, run_solve

    hints = {
        "decimal": decimal,
        "date_order": date_order,
        "encoding": encoding,
        "sheet": sheet,
        "ignore_columns": ignore_columns,
    }
    order = Order.read(spec, items, {name: hint for name, hint in hints.items() if hint})
    run_solve(order, Destination.chosen(output, form and form.value, orders), url, key)


@app.command("warm-up")
def warm_up() -> None:
    """Compile the solvers now, so that the first start is quick."""
    from fuzzylot.warm_up import warm_up

    warm_up(print)


def main() -> None:
    gc.set_threshold(50_000)  # imports and large specs make many objects to search, and no garbage
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # an id that the terminal cannot show must not lose the rows
    try:
        app()
    except CommandError as error:
        sys.exit(f"fuzzylot: {printable(str(error))}")
