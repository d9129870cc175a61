"""The paper's perpetual contracts, each of which is rolled before the month of its expiry."""

from datetime import date
from typing import NamedTuple

import numpy as np

from debtsim.estimators import prepare
from debtsim.estimators.futures import DAYS_A_YEAR, panel
from debtsim.estimators.nelson_siegel.panel import Panel
from debtsim.estimators.result import Taken
from debtsim.estimators.svensson_futures.request import FEWEST_TEST_DAYS, SvenssonFuturesRequest
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats, Ints

FEWEST_BEFORE_TEST = 120
_LONGEST_HOLIDAY = 3  # in weekdays from one date to the next
_LARGEST_MOVE = 3  # as a factor, in a day
_LEAST_SPAN_YEARS = 0.25


class Contracts(NamedTuple):
    """The arrays are [date, contract], with NaN for a gap."""

    taken: Taken
    dates: list[date]
    rows: Ints  # each date's trading day, counted from 0, so that missing days take their time
    log_prices: Floats
    years: Floats
    returns: Floats  # of the same contract, since the date before

    @property
    def span_years(self) -> float:
        return (self.dates[-1] - self.dates[0]).days / DAYS_A_YEAR

    @property
    def days_a_year(self) -> float:
        return int(self.rows[-1]) / self.span_years

    def panel(self) -> Panel:
        values, years = np.full((2, self.rows[-1] + 1, self.years.shape[1]), np.nan)
        values[self.rows], years[self.rows] = self.log_prices, self.years
        return Panel.of(values, years)


def rolled(request: SvenssonFuturesRequest, warnings: list[str]) -> Contracts:
    nearby = panel(request.futures, request, warnings, sampling="day")
    name, factors = nearby.taken.name, request.most_factors
    if nearby.taken.frequency != "daily":
        raise InputError(name, f"expected daily prices, got {nearby.taken.frequency} ones")
    days, width = np.array(nearby.dates, "datetime64[D]"), nearby.years.shape[1]
    expiring = nearby.expiries.astype("datetime64[M]") == days.astype("datetime64[M]")[:, None]
    skipped = (expiring * np.arange(1, width + 1)).max(axis=1)
    left = width - int(skipped.max())
    has = f"has {left}, apart from any in the month of its expiry"
    if (count := request.contracts or left) > left:
        raise InputError("contracts", f"{name} {has}; got {count}")
    if count <= factors:
        needs = f"too little data: {factors} factors need at least {factors + 1} contracts"
        if request.contracts:
            raise InputError("contracts", f"{needs}, got {count}")
        raise InputError(name, f"{needs}, and it {has}")
    columns = skipped[:, None] + np.arange(count)
    log_prices, years, returns = (
        np.take_along_axis(table, columns, 1)
        for table in (nearby.log_prices, nearby.years, nearby.returns())
    )
    priced = np.isfinite(log_prices).sum(axis=1)
    full, unit = priced > factors, f"dates with {factors + 1} or more prices"
    prepare.require_length(name, int(full.sum()), FEWEST_BEFORE_TEST + FEWEST_TEST_DAYS, unit)
    # A filter must open on a whole curve, and the model on one.
    whole = np.flatnonzero(full)
    kept = np.array([i for i in range(whole[0], whole[-1] + 1) if priced[i]])
    if whole[-1] < len(days) - 1:
        warnings.append(
            f"{name}: the fit ends on {days[whole[-1]]}, its last date with {factors + 1} or more "
            "prices"
        )
    if np.nanmax(years) - np.nanmin(years) < _LEAST_SPAN_YEARS:
        raise InputError(name, "too little data: the expiries must span three months or more")
    if len(jumps := np.argwhere(np.abs(returns) > np.log(_LARGEST_MOVE))):
        i, j = jumps[0].tolist()
        warnings.append(
            f"{name}: contract {j + 1}'s price moves by a factor of "
            f"{np.exp(abs(returns[i, j])):.3g} on {days[i]}. If that is a slip or a change of "
            "unit, the volatility is far too high"
        )
    steps = np.busday_count(days[kept][:-1], days[kept][1:])
    rows = np.concatenate([[0], np.where(steps > _LONGEST_HOLIDAY, steps, 1).cumsum()])
    dates = [nearby.dates[i] for i in kept]
    how = f"the log prices of the nearest {count} contracts that expire after the month"
    taken = Taken.of(name, "daily", dates, how)
    return Contracts(taken, dates, rows, log_prices[kept], years[kept], returns[kept])
