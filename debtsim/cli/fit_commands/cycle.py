"""`debtsim fit cycle`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from debtsim.cli import fit_flags as fits
from debtsim.cli import flags
from debtsim.cli.fit_steps import Files, fit_and_print
from debtsim.cli.flag_groups import with_groups


@with_groups
def cycle(
    file: fits.SeriesFile,
    column: fits.Column = None,
    start: fits.From = None,
    end: fits.To = None,
    measure: Annotated[
        Literal["nominal", "real"] | None, typer.Option(help="What the output is, for the model.")
    ] = None,
    regimes: Annotated[int, typer.Option(help="2 or 3.")] = 2,
    lags: Annotated[int | None, typer.Option(help="0 to 4. By default chosen by AIC.")] = None,
    outliers: fits.Outliers = None,
    exclude: fits.Exclude = None,
    peak: Annotated[
        Literal["best", "recessions"],
        typer.Option(help="The highest peak, or the highest that looks like recessions."),
    ] = "best",
    recessions: Annotated[
        Path | None, typer.Option(help="Known recessions, as 1 or 0, to compare with.")
    ] = None,
    recessions_column: fits.Column = None,
    indicator: Annotated[
        Path | None, typer.Option(help="A series that moves the odds of changing regime.")
    ] = None,
    indicator_column: fits.Column = None,
    step: Annotated[Literal["quarter", "month"], typer.Option(help="The model's.")] = "quarter",
    starts: fits.Starts = None,
    seed: fits.Seed = None,
    as_json: flags.Json = False,
    report: flags.Report = None,
    transform: fits.Transform = None,
    first: fits.First = None,
    *,
    options: flags.TableOptions,
) -> None:
    """Fit Hamilton's business cycle to output."""
    files = Files(file, options, first)
    fit_and_print(
        files.notes,
        as_json,
        report,
        kind="cycle",
        series=files.series(file, column),
        recessions=files.series(recessions, recessions_column, "recessions"),
        indicator=files.series(indicator, indicator_column, "indicator"),
        start=start,
        end=end,
        transform=transform,
        measure=measure,
        regimes=regimes,
        lags=lags,
        outliers=outliers,
        exclude=exclude,
        peak=peak,
        step=step,
        starts=starts,
        seed=seed,
    )
