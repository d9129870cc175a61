"""`debtsim fit inflation`."""

from pathlib import Path
from typing import Annotated

import typer

from debtsim.cli import fit_flags as fits
from debtsim.cli import flags
from debtsim.cli.fit_steps import Files, earlier_fit, fit_and_print
from debtsim.cli.flag_groups import with_groups


@with_groups
def inflation(
    file: fits.SeriesFile,
    column: fits.Column = None,
    real: Annotated[
        Path | None, typer.Option(help="Real GDP, to get the deflator from a FILE of nominal GDP.")
    ] = None,
    real_column: fits.Column = None,
    start: fits.From = None,
    end: fits.To = None,
    cycle: fits.Cycle = None,
    seasonality: fits.Seasonality = None,
    outliers: fits.Outliers = None,
    exclude: fits.Exclude = None,
    as_json: flags.Json = False,
    report: flags.Report = None,
    transform: fits.Transform = None,
    first: fits.First = None,
    *,
    options: flags.TableOptions,
) -> None:
    """Fit inflation to a price index."""
    files = Files(file, options, first)
    fit_and_print(
        files.notes,
        as_json,
        report,
        kind="inflation",
        series=files.series(file, column),
        real=files.series(real, real_column, "real"),
        cycle=earlier_fit(cycle, "cycle"),
        start=start,
        end=end,
        transform=transform,
        seasonality=seasonality,
        outliers=outliers,
        exclude=exclude,
    )
