"""What the commands that fit a yield curve share: the file, its flags and the dates."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from debtsim.cli import fit_flags as fits
from debtsim.cli import flags
from debtsim.cli.fit_steps import Files, fit_and_print, own_flags
from debtsim.cli.flag_groups import with_groups


def curve_command(own: Callable[..., dict[str, Any]]) -> Callable[..., None]:
    """The command for the kind that `own` is named after. See `own_flags` for what `own` is."""

    def command(
        file: Annotated[Path, typer.Argument(help="A row for each date, a column for each tenor.")],
        start: fits.From = None,
        end: fits.To = None,
        *,
        own_fields: Annotated[Callable[[Files], dict[str, Any]], own_flags(own)],
        as_json: flags.Json = False,
        report: flags.Report = None,
        curve_type: fits.CurveType = None,
        compounding: fits.Compounding = None,
        options: flags.CurveOptions,
    ) -> None:
        from debtsim.readers.curves.data import read_curve_data
        from debtsim.readers.source import Source

        curves, notes = read_curve_data(Source.from_path(file), options, curve_type, compounding)
        files = Files(file, replace(options, sheet=None, rate_unit=None, tenor_unit=None), None)
        fields = {"kind": own.__name__, "curves": curves, "start": start, "end": end}
        fields |= own_fields(files)
        fit_and_print(notes + files.notes, as_json, report, **fields)

    command.__name__, command.__doc__ = own.__name__, own.__doc__
    return with_groups(command)
