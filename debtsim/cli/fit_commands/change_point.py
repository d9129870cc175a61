"""`debtsim fit change_point`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from debtsim import InputError
from debtsim.cli import fit_flags as fits
from debtsim.cli.fit_commands.curves import curve_command
from debtsim.cli.fit_steps import Files, earlier_fit

_SERIES = "FILE[:COLUMN]"


@curve_command
def change_point(
    files: Files,
    previous: Annotated[
        Path | None,
        typer.Option(help="What `fit change_point --json` printed, to update with later curves."),
    ] = None,
    macro: Annotated[
        list[str] | None,
        typer.Option(metavar=_SERIES, help="A series that moves the factors. May be repeated."),
    ] = None,
    macro_growth: Annotated[
        list[str] | None,
        typer.Option(metavar=_SERIES, help="Likewise, by its growth on a year earlier."),
    ] = None,
    activity: Annotated[
        Path | None, typer.Option(help="A monthly index such as the CFNAI, for the Granger test.")
    ] = None,
    activity_column: fits.Column = None,
    lags: Annotated[int, typer.Option(help="Of the Granger test.")] = 3,
    tenors: Annotated[
        str | None, typer.Option(help="As 3M,2Y,10Y, or all. By default up to 24.")
    ] = None,
    decay: Annotated[
        float | None, typer.Option(help="A year. By default 0.7308, or 0.55 beyond ten years.")
    ] = None,
    particles: Annotated[int | None, typer.Option(help="By default 2,000.")] = None,
    break_prior: Annotated[
        str | None, typer.Option(help="Beta prior of a month's chance of a break. By default 1,24.")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="Of the particles. By default 0.")] = None,
) -> dict[str, Any]:
    """Fit Nelson-Siegel factors with breaks to a history of yield curves."""
    variables: dict[str, Any] = {}
    for flag, transform, given in [
        ("--macro", "none", macro),
        ("--macro-growth", "growth", macro_growth),
    ]:
        for text in given or []:
            path, column = _file_and_column(text)
            if (name := column or path.stem) in variables:
                raise InputError(flag, f"{name!r} is given twice")
            try:
                variables[name] = {"series": files.series(path, column), "transform": transform}
            except InputError as error:
                where, message = error.problems[0]
                raise InputError(
                    where, message.replace("--column", f"{flag} FILE:COLUMN")
                ) from None
    return {
        "previous": earlier_fit(previous, "change_point"),
        "macro": variables,
        "activity": files.series(activity, activity_column, "activity"),
        "lags": lags,
        "tenors": tenors,
        "decay": decay,
        "particles": particles,
        "break_prior": None if break_prior is None else break_prior.split(","),
        "seed": seed,
    }


def _file_and_column(text: str) -> tuple[Path, str | None]:
    """A file's name may hold a colon of its own."""
    file, colon, column = text.rpartition(":")
    return (Path(text), None) if not colon or Path(text).exists() else (Path(file), column)
