"""Each fit's command: what it reads, and the help of its flags."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from debtsim.cli.fit_commands import files, returns
from debtsim.cli.fit_commands.making import fit_command
from debtsim.cli.flags import option

commands = typer.Typer()


def _add(kind: str, summary: str, read: Callable[..., files.Files], /, **flags: Any) -> None:
    commands.command(kind, help=summary)(fit_command(kind, read, **flags))


_SAMPLER = {
    "draws": "Kept from each of two chains. By default, until converged.",
    "burn_in": "Cycles dropped first.",
    "seed": "Of the sampler's draws.",
}

_add(
    "cycle",
    "Fit Hamilton's business cycle to output.",
    files.series("A table with a row for each date."),
    measure="What the output is, for the model.",
    regimes="2 or 3.",
    lags="0 to 4. By default chosen by AIC.",
    peak="The highest peak, or the highest that looks like recessions.",
    recessions="Known recessions, as 1 or 0, to compare with.",
    indicator="A series that moves the odds of changing regime.",
    step="The model's.",
)
_add(
    "cir",
    "Fit Cox-Ingersoll-Ross factors to a history of yield curves.",
    files.curves,
    factors="1 to 3.",
    shift="The floor of rates. Fitted if they come near 0.",
    means="sample sets each factor's long-run mean to its mean over the sample.",
    inflation="What `fit inflation --json` printed, for its effect.",
    lead_quarters="How far ahead rates see recessions.",
)
_add(
    "regime_affine",
    "Fit a Gaussian affine model with two regimes to a history of yield curves.",
    files.curves,
    tenors="5 to 20 of them, as 3M,1Y,... By default up to ten, as far as 10Y.",
    means="The long-run curve. bounded is within a point of the sample's average.",
    dispersion="bounded keeps rates from straying over 1.5 times as far as they did.",
    cycle="What `fit cycle --json` printed, for regimes that follow the cycle.",
)
_add(
    "nelson_siegel",
    "Fit Nelson-Siegel or Svensson factors to a history of yield curves.",
    files.curves,
    factors="3 for Nelson-Siegel, 4 for Svensson.",
    volatility="wishart lets it change over time.",
    dynamics="Whether the factors revert.",
    step="The last curve of each is fitted.",
    dic="Compute the deviance information criterion.",
    particles="For the DIC with Wishart volatility.",
    **_SAMPLER,
)
_add(
    "change_point",
    "Fit Nelson-Siegel factors with breaks to a history of yield curves.",
    files.curves_and_macro,
    previous="What `fit change_point --json` printed, to update with later curves.",
    activity="A monthly index such as the CFNAI, for the Granger test.",
    lags="Of the Granger test.",
    tenors="As 3M,2Y,10Y, or all. By default up to 24.",
    decay="A year. By default 0.7308, or 0.55 beyond ten years.",
    particles="By default 2,000.",
    seed="Of the particles. By default 0.",
)
_add(
    "fiscal",
    "Fit the primary balance, as a share of GDP.",
    files.flows,
    basis="With no interest: whether the balance is before it or after.",
    timing_noise="Allow for jumps that do not last, as in cash.",
)
_add(
    "inflation",
    "Fit inflation to a price index.",
    files.series("A table with a row for each date."),
    real="Real GDP, to get the deflator from a FILE of nominal GDP.",
)
_add(
    "fx",
    "Fit an exchange rate.",
    files.series("Home currency for one foreign unit, by date."),
    invert="FILE has foreign currency for one home unit.",
    quoted="Whether a month's or quarter's figure is its last or its mean.",
    drift="The model's: interest parity, or history's.",
    short_rate="The home short rate, for its correlation.",
)
_add(
    "regime_futures",
    "Fit an affine model with two regimes to a commodity's futures prices.",
    files.futures,
    tenors="4 to 20 whole months, as 3M,6M,9M,1Y, or all. By default 3M to 9M.",
    seasonality="remove takes out the usual premium of each month of delivery.",
    half_life_years="Of a shock to prices in a simulation. By default from the curves.",
    samples="Of each test for two regimes: 199 by default, and 0 to skip them.",
)
_add(
    "svensson_futures",
    "Fit Svensson factors to daily futures prices, and test their value-at-risk.",
    files.futures_and_portfolios,
    factors="3 for Nelson-Siegel, 4 for Svensson. By default both.",
    volatility="wishart lets it change over time. By default both.",
    contracts="How many to fit. By default all.",
    test_start=Annotated[
        str | None,
        option("Test forecasts from here. By default the last year.", "DATE", "--test-from"),
    ],
    particles="With Wishart volatility.",
    **_SAMPLER,
)
_add(
    "factors",
    "Count the factors that move futures prices or yield curves.",
    files.futures_or_curves,
    most="The most factors to try. By default 5.",
    terms="Futures: of each loading's polynomial. 6, or 12 over 15 contracts.",
    contracts="Futures: how many of the nearest. By default all.",
)
_add(
    "discount_factor",
    "Test whether a discount factor prices futures or other returns.",
    returns.returns,
    contracts="The nearest so many futures. By default 1.",
    discount_factor="A discount factor of your own, to test.",
    population="To divide consumption by.",
    price_index="To make the returns real.",
    beta="Patience over a period. By default estimated.",
    instruments="Price also bets on the last period. By default, with consumption.",
)
_add(
    "index_forecast",
    "Compare forecasts of a price index, made directly and from its components.",
    files.basket,
    training="The months of the first fit. By default 72.",
    lags="The most for AR(p). By default 12.",
)
