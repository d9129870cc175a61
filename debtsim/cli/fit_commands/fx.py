"""`debtsim fit fx`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from debtsim.cli import fit_flags as fits
from debtsim.cli import flags
from debtsim.cli.fit_steps import Files, earlier_fit, fit_and_print
from debtsim.cli.flag_groups import with_groups


@with_groups
def fx(
    file: Annotated[Path, typer.Argument(help="Home currency for one foreign unit, by date.")],
    column: fits.Column = None,
    invert: Annotated[
        bool, typer.Option("--invert", help="FILE has foreign currency for one home unit.")
    ] = False,
    quoted: Annotated[
        Literal["end", "average"] | None,
        typer.Option(help="Whether a month's or quarter's figure is its last or its mean."),
    ] = None,
    drift: Annotated[
        Literal["parity", "sample"],
        typer.Option(help="The model's: interest parity, or history's."),
    ] = "parity",
    short_rate: Annotated[
        Path | None, typer.Option(help="The home short rate, for its correlation.")
    ] = None,
    short_rate_column: fits.Column = None,
    start: fits.From = None,
    end: fits.To = None,
    cycle: fits.Cycle = None,
    exclude: fits.Exclude = None,
    as_json: flags.Json = False,
    report: flags.Report = None,
    first: fits.First = None,
    *,
    options: flags.TableOptions,
) -> None:
    """Fit an exchange rate."""
    files = Files(file, options, first)
    fit_and_print(
        files.notes,
        as_json,
        report,
        kind="fx",
        series=files.series(file, column),
        short_rate=files.series(short_rate, short_rate_column, "short-rate"),
        cycle=earlier_fit(cycle, "cycle"),
        invert=invert,
        quoted=quoted,
        drift=drift,
        start=start,
        end=end,
        exclude=exclude,
    )
