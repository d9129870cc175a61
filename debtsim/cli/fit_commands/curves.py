"""What the commands that fit a yield curve share: the file, its flags and the dates."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from debtsim.cli import fit_flags as fits
from debtsim.cli import flags
from debtsim.cli.fit_steps import Files, fit_and_print
from debtsim.formats.options import ReadOptions


def curve_command(own: Callable[..., dict[str, Any]]) -> Callable[..., None]:
    """The command for the kind that `own` is named after.

    `own` takes a reader for any further series and then its own flags, and returns its fields of
    the request. Those that are None keep their defaults.
    """

    def command(
        file: Annotated[Path, typer.Argument(help="A row for each date, a column for each tenor.")],
        start: fits.From = None,
        end: fits.To = None,
        as_json: flags.Json = False,
        report: flags.Report = None,
        curve_type: fits.CurveType = None,
        compounding: fits.Compounding = None,
        rate_unit: flags.RateScale = None,
        date_order: flags.Order = None,
        decimal: flags.Decimal = None,
        tenor_unit: flags.Tenors = None,
        sheet: flags.Sheet = None,
        encoding: flags.Encoding = None,
        **own_flags: Any,
    ) -> None:
        from debtsim.formats.curve_data import read_curve_data
        from debtsim.formats.source import Source

        options = ReadOptions(
            rate_unit=rate_unit,
            date_order=date_order,
            decimal=decimal,
            tenor_unit=tenor_unit,
            sheet=sheet,
            encoding=encoding,
        )
        curves, notes = read_curve_data(Source.from_path(file), options, curve_type, compounding)
        files = Files(
            file, ReadOptions(date_order=date_order, decimal=decimal, encoding=encoding), None
        )
        fields = {"kind": own.__name__, "curves": curves, "start": start, "end": end}
        fields |= own(files, **own_flags)
        fit_and_print(notes + files.notes, as_json, report, **fields)

    # Typer reads the flags from the signature. The kind's own go after the dates.
    *shared, _ = inspect.signature(command).parameters.values()
    _, *added = inspect.signature(own).parameters.values()
    merged = [p.replace(kind=p.KEYWORD_ONLY) for p in (*shared[:3], *added, *shared[3:])]
    command.__signature__ = inspect.Signature(merged)  # type: ignore[attr-defined]
    command.__annotations__ = {p.name: p.annotation for p in merged}
    command.__name__, command.__doc__ = own.__name__, own.__doc__
    return command
