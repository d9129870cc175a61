"""`debtsim fit regime_affine`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from debtsim.cli import fit_flags as fits
from debtsim.cli.fit_commands.curves import curve_command
from debtsim.cli.fit_steps import Files, earlier_fit


@curve_command
def regime_affine(
    files: Files,
    tenors: Annotated[
        str | None,
        typer.Option(help="5 to 20 of them, as 3M,1Y,... By default up to ten, as far as 10Y."),
    ] = None,
    means: Annotated[
        Literal["bounded", "estimated", "sample"],
        typer.Option(help="The long-run curve. bounded is within a point of the sample's average."),
    ] = "bounded",
    dispersion: Annotated[
        Literal["bounded", "estimated"],
        typer.Option(help="bounded keeps rates from straying over 1.5 times as far as they did."),
    ] = "bounded",
    cycle: Annotated[
        Path | None,
        typer.Option(help="What `fit cycle --json` printed, for regimes that follow the cycle."),
    ] = None,
    starts: fits.Starts = None,
    seed: fits.Seed = None,
) -> dict[str, Any]:
    """Fit a Gaussian affine model with two regimes to a history of yield curves."""
    return {
        "cycle": earlier_fit(cycle, "cycle"),
        "tenors": tenors,
        "means": means,
        "dispersion": dispersion,
        "starts": starts,
        "seed": seed,
    }
