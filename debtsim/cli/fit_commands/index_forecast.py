"""`debtsim fit index_forecast`."""

from pathlib import Path
from typing import Annotated

import typer

from debtsim.cli import fit_flags as fits
from debtsim.cli import flags
from debtsim.cli.fit_steps import fit_and_print
from debtsim.cli.flag_groups import with_groups


@with_groups
def index_forecast(
    file: Annotated[
        Path, typer.Argument(help="The World Bank's monthly workbook, or a table of prices.")
    ],
    column: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="The published index. In the workbook, by default Total."
        ),
    ] = None,
    weights: Annotated[
        Path | None, typer.Option(help="A table of the components' names and weights.")
    ] = None,
    base: Annotated[
        str | None,
        typer.Option(
            metavar="PERIOD",
            help="When the weights hold, by default the first month; none weights the prices as "
            "they stand.",
        ),
    ] = None,
    start: fits.From = None,
    end: fits.To = None,
    training: Annotated[
        int | None, typer.Option(help="The months of the first fit. By default 72.")
    ] = None,
    lags: Annotated[int | None, typer.Option(help="The most for AR(p). By default 12.")] = None,
    as_json: flags.Json = False,
    report: flags.Report = None,
    *,
    options: flags.TableOptions,
) -> None:
    """Compare forecasts of a price index, made directly and from its components."""
    from debtsim.readers.series.baskets import read_basket
    from debtsim.readers.source import Source

    stated = None if weights is None else Source.from_path(weights)
    basket, notes = read_basket(Source.from_path(file), options, column, stated, base)
    fit_and_print(
        notes,
        as_json,
        report,
        kind="index_forecast",
        basket=basket,
        start=start,
        end=end,
        training=training,
        lags=lags,
    )
