"""What the commands that fit futures share: the files, their flags and the dates."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from debtsim.cli import fit_flags as fits
from debtsim.cli import flags
from debtsim.cli.fit_steps import Files, fit_and_print, own_flags
from debtsim.cli.flag_groups import with_groups


def futures_command(own: Callable[..., dict[str, Any]]) -> Callable[..., None]:
    """The command for the kind that `own` is named after. See `own_flags` for what `own` is."""

    def command(
        file: Annotated[
            Path, typer.Argument(help="A row for each date, a column for each nearby contract.")
        ],
        expiries: fits.Expiries = None,
        start: fits.From = None,
        end: fits.To = None,
        *,
        own_fields: Annotated[Callable[[Files], dict[str, Any]], own_flags(own)],
        as_json: flags.Json = False,
        report: flags.Report = None,
        options: flags.TableOptions,
    ) -> None:
        from debtsim.readers.series.futures import read_futures
        from debtsim.readers.source import Source

        calendar = None if expiries is None else Source.from_path(expiries)
        futures, notes = read_futures(Source.from_path(file), options, calendar)
        files = Files(file, replace(options, sheet=None), None)
        fields = {"kind": own.__name__, "futures": futures, "start": start, "end": end}
        fields |= own_fields(files)
        fit_and_print(notes + files.notes, as_json, report, **fields)

    command.__name__, command.__doc__ = own.__name__, own.__doc__
    return with_groups(command)
