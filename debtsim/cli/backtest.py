"""`debtsim backtest`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from debtsim.cli import fit_flags, flags
from debtsim.cli.flag_groups import with_groups
from debtsim.cli.reports import save_reports


def _option(text: str, metavar: str, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, show_default=False)


@with_groups
def backtest(
    request: Annotated[
        Path, typer.Argument(help="A backtest's request, or any simulation's, in JSON or YAML.")
    ],
    curve: Annotated[Path | None, _option("A file of past yield curves.", "FILE")] = None,
    data: Annotated[
        Path | None, _option("Where the request's curves are. By default beside it.", "FOLDER")
    ] = None,
    portfolio: Annotated[
        Path | None, _option("A file that replaces the portfolio and as_of.", "FILE")
    ] = None,
    families: Annotated[
        list[str] | None,
        _option("A kind of curve fit. May be repeated. By default all.", "KIND", "--family"),
    ] = None,
    start: fit_flags.From = None,
    end: fit_flags.To = None,
    first_origin: Annotated[str | None, _option("The first date to forecast from.", "DATE")] = None,
    last_origin: Annotated[str | None, _option("The last.", "DATE")] = None,
    every: Annotated[str | None, _option("The time between origins.", "6M")] = None,
    window: Annotated[str | None, _option("Fit only so much of the past.", "10Y")] = None,
    horizons: Annotated[str | None, _option("How far ahead to forecast.", "3M,1Y,5Y")] = None,
    tenors: Annotated[str | None, _option("The par rates to test.", "3M,10Y")] = None,
    parameter_uncertainty: Annotated[
        bool | None, typer.Option(help="Each path draws its own parameters.", show_default=False)
    ] = None,
    paths: Annotated[int | None, _option("Paths at each origin.", "N")] = None,
    seed: Annotated[int | None, _option("Replaces the request's seed.", "N")] = None,
    as_json: flags.Json = False,
    report: flags.Report = None,
    curve_type: fit_flags.CurveType = None,
    compounding: fit_flags.Compounding = None,
    *,
    options: flags.RequestOptions,
) -> None:
    """Refit at past dates, and see whether the bands would have held."""
    from debtsim import backtesting
    from debtsim.backtesting import read_backtest
    from debtsim.cli.console import progress_bar, tell

    fields = {
        "families": ",".join(families) if families else None,
        "start": start,
        "end": end,
        "first_origin": first_origin,
        "last_origin": last_origin,
        "every": every,
        "window": window,
        "horizons": horizons,
        "tenors": tenors,
        "parameter_uncertainty": parameter_uncertainty,
        "paths": paths,
        "seed": seed,
    }
    given = {name: value for name, value in fields.items() if value is not None}
    checked, notes = read_backtest(
        request, data, curve, portfolio, curve_type, compounding, options, given
    )
    with progress_bar("Refitting and simulating") as progress:
        result = backtesting.backtest(checked, progress)
    result.warnings[:0] = notes
    print(result.model_dump_json() if as_json else result.summary(warnings=False))
    tell("warning", result.warnings)
    save_reports(report, result, checked)
