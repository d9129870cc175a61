"""`debtsim fit svensson_futures`."""

from typing import Annotated, Any, Literal

import typer

from debtsim.cli.fit_commands.futures import futures_command
from debtsim.cli.fit_steps import Files
from debtsim.simulator.errors import InputError


def _weights(text: str) -> dict[int, float]:
    try:
        pairs = [(int(n), float(weight)) for n, weight in (x.split("=") for x in text.split(","))]
    except ValueError:
        expected = "expected contracts and their weights, as 1=1,8=-0.5"
        raise InputError("--portfolio", f"{expected}, got {text[:60]!r}") from None
    if len(weights := dict(pairs)) < len(pairs):
        raise InputError("--portfolio", f"{text[:60]!r} has a contract twice")
    return weights


@futures_command
def svensson_futures(
    files: Files,
    factors: Annotated[
        int | None, typer.Option(help="3 for Nelson-Siegel, 4 for Svensson. By default both.")
    ] = None,
    volatility: Annotated[
        Literal["constant", "wishart"] | None,
        typer.Option(help="wishart lets it change over time. By default both."),
    ] = None,
    contracts: Annotated[int | None, typer.Option(help="How many to fit. By default all.")] = None,
    portfolio: Annotated[
        list[str] | None,
        typer.Option(
            metavar="N=WEIGHT,...",
            help="For value-at-risk, as 1=1,8=-1. Contract 1 is the first to expire after the "
            "month. It may be repeated.",
        ),
    ] = None,
    test_from: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="Test forecasts from here. By default the last year."),
    ] = None,
    draws: Annotated[
        int | None, typer.Option(help="Kept from each of two chains. By default, until converged.")
    ] = None,
    burn_in: Annotated[int | None, typer.Option(help="Cycles dropped first. 250.")] = None,
    particles: Annotated[int | None, typer.Option(help="With Wishart volatility. 500.")] = None,
    seed: Annotated[int | None, typer.Option(help="Of the sampler's draws.")] = None,
) -> dict[str, Any]:
    """Fit Svensson factors to daily futures prices, and test their value-at-risk."""
    return {
        "factors": factors,
        "volatility": volatility,
        "contracts": contracts,
        "portfolios": {text: _weights(text) for text in portfolio or []},
        "test_start": test_from,
        "draws": draws,
        "burn_in": burn_in,
        "particles": particles,
        "seed": seed,
    }
