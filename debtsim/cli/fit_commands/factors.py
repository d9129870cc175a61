"""`debtsim fit factors`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from debtsim.cli import fit_flags as fits
from debtsim.cli import flags
from debtsim.cli.fit_steps import fit_and_print
from debtsim.cli.flag_groups import with_groups
from debtsim.simulator.errors import InputError


@with_groups
def factors(
    file: Annotated[
        Path, typer.Argument(help="Futures with their maturities or --expiries; or yield curves.")
    ],
    expiries: fits.Expiries = None,
    start: fits.From = None,
    end: fits.To = None,
    most: Annotated[int | None, typer.Option(help="The most factors to try. By default 5.")] = None,
    terms: Annotated[
        int | None,
        typer.Option(help="Futures: of each loading's polynomial. 6, or 12 over 15 contracts."),
    ] = None,
    contracts: Annotated[
        int | None, typer.Option(help="Futures: how many of the nearest. By default all.")
    ] = None,
    tenors: fits.FittedTenors = None,
    as_json: flags.Json = False,
    report: flags.Report = None,
    curve_type: fits.CurveType = None,
    compounding: fits.Compounding = None,
    *,
    options: flags.CurveOptions,
) -> None:
    """Count the factors that move futures prices or yield curves."""
    from debtsim.readers.curves.data import read_curve_data
    from debtsim.readers.series.futures import has_maturities, read_futures
    from debtsim.readers.source import Source

    source = Source.from_path(file)
    calendar = None if expiries is None else Source.from_path(expiries)
    fields: dict[str, Any] = {"most": most, "terms": terms, "contracts": contracts}
    fields |= {"tenors": tenors, "start": start, "end": end}
    if calendar or has_maturities(source, options):
        fields["futures"], notes = read_futures(source, options, calendar)
    else:
        try:
            fields["curves"], notes = read_curve_data(source, options, curve_type, compounding)
        except InputError as error:
            where, text = error.problems[0]
            raise InputError(where, f"{text}; or if these are futures, give --expiries") from None
    fit_and_print(notes, as_json, report, kind="factors", **fields)
