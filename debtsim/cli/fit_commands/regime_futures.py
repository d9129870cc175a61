"""`debtsim fit regime_futures`."""

from typing import Annotated, Any, Literal

import typer

from debtsim.cli import fit_flags as fits
from debtsim.cli.fit_commands.futures import futures_command
from debtsim.cli.fit_steps import Files


@futures_command
def regime_futures(
    _: Files,
    tenors: Annotated[
        str | None,
        typer.Option(help="4 to 20 whole months, as 3M,6M,9M,1Y, or all. By default 3M to 9M."),
    ] = None,
    seasonality: Annotated[
        Literal["keep", "remove"],
        typer.Option(help="remove takes out the usual premium of each month of delivery."),
    ] = "keep",
    half_life_years: Annotated[
        float | None,
        typer.Option(help="Of a shock to prices in a simulation. By default from the curves."),
    ] = None,
    samples: Annotated[
        int | None,
        typer.Option(help="Of each test for two regimes: 199 by default, and 0 to skip them."),
    ] = None,
    starts: fits.Starts = None,
    seed: fits.Seed = None,
) -> dict[str, Any]:
    """Fit an affine model with two regimes to a commodity's futures prices."""
    return {
        "tenors": tenors,
        "seasonality": seasonality,
        "half_life_years": half_life_years,
        "samples": samples,
        "starts": starts,
        "seed": seed,
    }
