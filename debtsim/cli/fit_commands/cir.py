"""`debtsim fit cir`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from debtsim.cli import fit_flags as fits
from debtsim.cli.fit_commands.curves import curve_command
from debtsim.cli.fit_steps import Files, earlier_fit


@curve_command
def cir(
    files: Files,
    factors: Annotated[int, typer.Option(help="1 to 3.")] = 2,
    tenors: fits.FittedTenors = None,
    shift: Annotated[
        float | None, typer.Option(help="The floor of rates. Fitted if they come near 0.")
    ] = None,
    means: Annotated[
        Literal["estimated", "sample"],
        typer.Option(help="sample sets each factor's long-run mean to its mean over the sample."),
    ] = "estimated",
    cycle: fits.Cycle = None,
    inflation: Annotated[
        Path | None, typer.Option(help="What `fit inflation --json` printed, for its effect.")
    ] = None,
    lead_quarters: Annotated[int, typer.Option(help="How far ahead rates see recessions.")] = 4,
    starts: fits.Starts = None,
    seed: fits.Seed = None,
) -> dict[str, Any]:
    """Fit Cox-Ingersoll-Ross factors to a history of yield curves."""
    return {
        "cycle": earlier_fit(cycle, "cycle"),
        "inflation": earlier_fit(inflation, "inflation"),
        "factors": factors,
        "tenors": tenors,
        "shift": shift,
        "means": means,
        "lead_quarters": lead_quarters,
        "starts": starts,
        "seed": seed,
    }
