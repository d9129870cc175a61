"""`debtsim fit nelson_siegel`."""

from typing import Annotated, Any, Literal

import typer

from debtsim.cli import fit_flags as fits
from debtsim.cli.fit_commands.curves import curve_command
from debtsim.cli.fit_steps import Files


@curve_command
def nelson_siegel(
    files: Files,
    factors: Annotated[int, typer.Option(help="3 for Nelson-Siegel, 4 for Svensson.")] = 3,
    volatility: Annotated[
        Literal["constant", "wishart"], typer.Option(help="wishart lets it change over time.")
    ] = "constant",
    dynamics: Annotated[
        Literal["stationary", "random_walk"], typer.Option(help="Whether the factors revert.")
    ] = "stationary",
    step: Annotated[
        Literal["month", "quarter"], typer.Option(help="The last curve of each is fitted.")
    ] = "month",
    tenors: fits.FittedTenors = None,
    draws: Annotated[
        int | None, typer.Option(help="Kept from each of two chains. By default, until converged.")
    ] = None,
    burn_in: Annotated[int | None, typer.Option(help="Cycles dropped first. 250.")] = None,
    dic: Annotated[bool, typer.Option(help="Compute the deviance information criterion.")] = True,
    particles: Annotated[
        int | None, typer.Option(help="For the DIC with Wishart volatility. 1,000.")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="Of the sampler's draws.")] = None,
) -> dict[str, Any]:
    """Fit Nelson-Siegel or Svensson factors to a history of yield curves."""
    return {
        "factors": factors,
        "volatility": volatility,
        "dynamics": dynamics,
        "step": step,
        "tenors": tenors,
        "draws": draws,
        "burn_in": burn_in,
        "dic": dic,
        "particles": particles,
        "seed": seed,
    }
