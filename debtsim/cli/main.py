"""The command line. Commands import what they need, so that `--help` is quick."""

import atexit
import gc
import io
import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from debtsim import InputError, __version__
from debtsim.cli import flags, init, paths, runs, service
from debtsim.cli.answers import present
from debtsim.cli.calibrate import calibrate
from debtsim.cli.console import tell
from debtsim.cli.flag_groups import with_groups

app = typer.Typer(
    help="Compare a government's financing strategies by cost and cost-at-risk.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"debtsim {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


app.command()(init.init)
runs.add_commands(app)
app.command()(with_groups(paths.scenarios))


@app.command("portfolio")
@with_groups
def show_portfolio(
    file: Annotated[Path, typer.Argument(help="A debt office's list, or a table of your own.")],
    as_json: flags.Json = False,
    report: flags.Report = None,
    save_mapping: flags.SaveMapping = None,
    *,
    options: flags.PortfolioOptions,
) -> None:
    """Show what is read from a portfolio file."""
    from debtsim.readers.portfolios.reader import indicators_of, read_portfolio, stated_in_full
    from debtsim.readers.source import Source
    from debtsim.reading import write_mapping

    source = Source.from_path(file)
    if save_mapping is not None:
        if report:
            raise InputError("--report", "--save-mapping reads no portfolio; give one or the other")
        saved = write_mapping(source, options, save_mapping)
        print(json.dumps(saved, indent=None if as_json else 2))
        tell("saved", [f"{save_mapping}; check it, and then give --mapping {save_mapping}"])
        return
    reading = read_portfolio(source, options)
    stated = stated_in_full(source, reading)
    found = {"layout": reading.layout} | stated | indicators_of(reading).model_dump()
    found |= {"securities": []} | reading.portfolio.model_dump(exclude_defaults=True)
    text = json.dumps(found | {"warnings": reading.warnings}, default=str) if as_json else None
    present(reading, text, report)


@app.command("curve")
@with_groups
def show_curve(
    file: Annotated[Path, typer.Argument(help="A table of yields by date and tenor.")],
    day: flags.CurveDate = None,
    as_json: flags.Json = False,
    report: flags.Report = None,
    *,
    options: flags.CurveOptions,
) -> None:
    """Show what is read from a file of yield curves."""
    from debtsim.readers.curves.reader import read_curves
    from debtsim.readers.source import Source

    reading = read_curves(Source.from_path(file), options, day).on(day)
    present(reading, json.dumps(vars(reading), default=str) if as_json else None, report)


app.command()(calibrate)
app.add_typer(service.app)


def main() -> None:
    # Imports make many objects and no garbage. Looking them over, as they come and again at exit,
    # would take a fifth of a short command's time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show
    try:
        app(prog_name="debtsim")
    except InputError as error:
        tell("error", (f"{where}: {message}" for where, message in error.problems))
        sys.exit(2)
