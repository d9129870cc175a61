"""From a day's shocks to prices that can be simulated for years.

The paper's factors are random walks, so the nearest contract's volatility would add up for ever.
But a futures price is about the expected spot price, so a shock that moves near contracts more than
far ones is expected to fade, as fast as the curve says. The block keeps the fitted loadings and
shocks, and takes its persistence from that: loadings(τ) · persistence ≈ loadings(τ + a month).
The longest contract stays a random walk, since the data say nothing of what lies beyond it.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import block_diag

from debtsim.estimators.futures import DAYS_A_YEAR
from debtsim.estimators.svensson_futures.contracts import Contracts
from debtsim.estimators.svensson_futures.result import PriceOutlook
from debtsim.simulator.curves.factor_loadings import loadings
from debtsim.simulator.economy.commodity_prices import price_outlook
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request.commodities import FactorPrices, FuturesCurve, PriceRegime

_STEPS = 30  # in a month
_HORIZONS = [1, 2, 5, 10]
_VOLATILITY_RATIO, _LEAST_YEARS = 1.4, 5
# The standard deviations of ten-year changes in nine tenths of the World Bank's log prices.
BELIEVABLE = (0.35, 1.0)


def months_of(contracts: Contracts) -> tuple[int, int]:
    """The shortest tenor and the longest that the data usually reach."""
    ends = (np.nanmin(contracts.years), np.median(np.nanmax(contracts.years, axis=1)))
    first = max(round(12 * ends[0]), 1)
    return first, max(round(12 * ends[1]), first + 1)


def today(contracts: Contracts) -> FuturesCurve:
    known = np.isfinite(contracts.log_prices[-1])
    return FuturesCurve(
        tenors=[f"{12 * years:.2f}M" for years in contracts.years[-1, known]],
        prices=[float(f"{price:.12g}") for price in np.exp(contracts.log_prices[-1, known])],
        date=contracts.dates[-1],
    )


def factor_prices(
    decays: Floats, covariance: Floats, months: tuple[int, int], curve: FuturesCurve
) -> FactorPrices:
    """`covariance` is that of the paper's factors, a year.

    The block's factors are the longest contract, and orthogonal shapes of the curve beside it.
    """
    first, last = months
    own = loadings(np.arange(first * _STEPS, last * _STEPS + 1) / (12 * _STEPS), decays)
    shapes, sizes = np.linalg.qr((own - own[-1])[:, 1:])
    # Least squares of each row on the one before. It shrinks, as a shift does, so it is stable.
    step = block_diag(1.0, shapes[:-1].T @ shapes[1:])
    size = len(own) ** 0.5
    turn = np.vstack([own[-1], np.column_stack([np.zeros(len(sizes)), sizes / size])])
    shock = turn @ covariance @ turn.T / (12 * _STEPS)
    month = np.zeros_like(shock)
    for _ in range(_STEPS):
        month = step @ month @ step.T + shock
    return FactorPrices(
        today=curve,
        tenors=[f"{count}M" for count in range(first, last + 1)],
        loadings=np.column_stack([np.ones(len(own)), size * shapes])[::_STEPS].tolist(),
        persistence=np.linalg.matrix_power(step, _STEPS).tolist(),
        regimes=[PriceRegime(covariance=((month + month.T) / 2).tolist())],
    )


def outlook(
    model: FactorPrices, nearest_volatility: float, contracts: Contracts
) -> list[PriceOutlook]:
    priced = np.isfinite(contracts.log_prices[:, 0])
    days = np.array([day.toordinal() for day in contracts.dates])[priced]
    prices = contracts.log_prices[priced, 0]

    def sample(years: int) -> float | None:
        later = np.searchsorted(days, days + years * DAYS_A_YEAR).clip(max=len(days) - 1)
        paired = np.abs(days[later] - days - years * DAYS_A_YEAR) < 7
        if contracts.span_years < 1.5 * years or not paired.any():
            return None
        return float(np.sqrt(np.mean((prices[later] - prices)[paired] ** 2)))

    return [
        PriceOutlook(
            years=years,
            model=spread,
            random_walks=nearest_volatility * years**0.5,
            sample=sample(years),
        )
        for years, spread in zip(_HORIZONS, price_outlook(model, _HORIZONS), strict=True)
    ]


def advice(rows: list[PriceOutlook], contracts: Contracts) -> Iterator[str]:
    (year, *_, decade), (low, high) = rows, BELIEVABLE
    if not low <= decade.model <= high:
        yield (
            f"the ten-year fan may be too {'narrow' if decade.model < low else 'wide'}: the log "
            f"price's standard deviation is {decade.model:.2f}, where most commodities' has been "
            f"{low} to {high}. Fit more years or longer contracts, or state two_factor prices."
        )
    if round(contracts.span_years, 1) < _LEAST_YEARS:
        yield (
            f"the sample is short: the model keeps the volatility of these "
            f"{contracts.span_years:.1f} years for good, and {_LEAST_YEARS} or more are advisable."
        )
    elif year.sample and not 1 / _VOLATILITY_RATIO < year.model / year.sample < _VOLATILITY_RATIO:
        yield (
            f"the model moves the log price by {year.model:.2f} in a year, where the sample's "
            f"moved by {year.sample:.2f}, so it may "
            f"{'understate' if year.model < year.sample else 'overstate'} the budget's risk."
        )
    if (first := months_of(contracts)[0]) > 2:
        yield (
            f"no contract is nearer than {first} months, so the spot price is taken to move as "
            "that one does, which understates its risk."
        )
