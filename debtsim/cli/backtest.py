"""`debtsim backtest`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from debtsim.cli import fit_flags, flags
from debtsim.cli.answers import answer
from debtsim.cli.flag_groups import group
from debtsim.cli.flags import option

_FIELDS = group(
    dict,
    start=fit_flags.From,
    end=fit_flags.To,
    first_origin=Annotated[str | None, option("The first date to forecast from.", "DATE")],
    last_origin=Annotated[str | None, option("The last.", "DATE")],
    every=Annotated[str | None, option("The time between origins.", "6M")],
    window=Annotated[str | None, option("Fit only so much of the past.", "10Y")],
    horizons=Annotated[str | None, option("How far ahead to forecast.", "3M,1Y,5Y")],
    tenors=Annotated[str | None, option("The par rates to test.", "3M,10Y")],
    parameter_uncertainty=Annotated[bool | None, option("Each path draws its own parameters.")],
    paths=Annotated[int | None, option("Paths at each origin.", "N")],
    seed=Annotated[int | None, option("Replaces the request's seed.", "N")],
)


def backtest(
    request: Annotated[
        Path, typer.Argument(help="A backtest's request, or any simulation's, in JSON or YAML.")
    ],
    curve: Annotated[Path | None, option("A file of past yield curves.", "FILE")] = None,
    data: Annotated[
        Path | None, option("Where the request's curves are. By default beside it.", "FOLDER")
    ] = None,
    portfolio: Annotated[
        Path | None, option("A file that replaces the portfolio and as_of.", "FILE")
    ] = None,
    families: Annotated[
        list[str] | None,
        option("A kind of curve fit. May be repeated. By default all.", "KIND", "--family"),
    ] = None,
    *,
    fields: Annotated[dict[str, Any], _FIELDS],
    as_json: flags.Json = False,
    report: flags.Report = None,
    curve_type: fit_flags.CurveType = None,
    compounding: fit_flags.Compounding = None,
    options: flags.RequestOptions,
) -> None:
    from debtsim.backtesting import read_backtest

    fields |= {"families": ",".join(families)} if families else {}
    read = read_backtest(request, data, curve, portfolio, curve_type, compounding, options, fields)
    answer("backtest", *read, as_json, report)
