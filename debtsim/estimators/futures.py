"""Nearby futures contracts as published, and the panel of log prices that a fit takes."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from debtsim.estimators.data import CURVE_RATES, DATES, Dates, Value
from debtsim.estimators.periods import MONTH, Regular, frequency_of, last_day, periods_of
from debtsim.estimators.request import Job, Window
from debtsim.estimators.result import Taken
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request.fields import Block, FieldError, Label

MOST_CONTRACTS = 200
DAYS_A_YEAR = 365.25
# An exchange may move an expiry over a holiday. Contracts are a week apart or more.
SAME_CONTRACT = np.timedelta64(4, "D")
# In days. A longer break is missing data, and a month whose prices stop sooner is unfinished.
_LONGEST_HOLIDAY = 10

Days = Annotated[int, Field(strict=True, ge=0, le=20_000)]
Sampling = Literal["day", "month_end"]


class Futures(Block):
    """Nearby contracts as they were published: the next to expire, the one after, and so on."""

    name: Label = ""
    dates: Dates
    prices: list[list[Value | None]] = Field(max_length=DATES)
    """A row for each date, with a price for each nearby contract. Null for a gap."""
    days: list[list[Days | None]] = Field(max_length=DATES)
    """Calendar days to the expiry of each. Null only where the price is."""

    @model_validator(mode="after")
    def _one_price_a_date_and_contract(self) -> Self:
        dates, contracts = len(self.dates), len(self.prices[0]) if self.prices else 0
        widths = {"prices": list(map(len, self.prices)), "days": list(map(len, self.days))}
        for field, rows in widths.items():
            if len(rows) != dates:
                expected = f"expected a row for each of the {dates:,} dates"
                raise FieldError([field], f"{expected}, got {len(rows):,}")
            for i, width in enumerate(rows):
                if width != contracts:
                    expected = f"expected {contracts} figures, as in the first row of prices"
                    raise FieldError([field, i], f"{expected}, got {width}")
        if not 1 <= contracts <= MOST_CONTRACTS:
            raise FieldError(
                ["prices"], f"expected 1 to {MOST_CONTRACTS} contracts, got {contracts:,}"
            )
        if dates * contracts > CURVE_RATES:
            raise FieldError(
                ["prices"],
                f"dates × contracts is {dates * contracts:,}; the limit is {CURVE_RATES:,}",
            )
        prices, days = np.array(self.prices, float), np.array(self.days, float)
        if len(undated := np.argwhere(np.isnan(days) & ~np.isnan(prices))):
            i, j = undated[0].tolist()
            raise FieldError(
                ["days", i, j], f"contract {j + 1} has a price on {self.dates[i]}, but no expiry"
            )
        if len(early := np.argwhere(days[:, 1:] <= np.fmax.accumulate(days, axis=1)[:, :-1])):
            i, j = early[0].tolist()
            raise FieldError(
                ["days", i, j + 1],
                f"on {self.dates[i]}, contract {j + 2} expires no later than one before it; "
                "expected the nearest first",
            )
        return self


class FuturesJob(Job):
    """A fit to futures prices."""

    futures: Futures


@dataclass(frozen=True)
class Panel:
    """The arrays are [date, contract]."""

    taken: Taken
    dates: list[date]
    log_prices: Floats
    """NaN for a gap, or for a price at or below zero."""
    years: Floats
    """To expiry: 0 on a contract's last day, and NaN where the log price is."""
    expiries: NDArray[np.datetime64]
    """NaT where none was given."""

    def returns(self) -> Floats:
        """Each contract's log return since the date before, when it may have been in another
        column. NaN on the first date, without both prices, and across a break in the dates."""
        returns = np.full(self.log_prices.shape, np.nan)
        for j in range(self.log_prices.shape[1]):
            same = np.abs(self.expiries[:-1] - self.expiries[1:, j, None]) <= SAME_CONTRACT
            before = np.take_along_axis(self.log_prices[:-1], same.argmax(axis=1)[:, None], 1)
            returns[1:, j] = np.where(
                same.any(axis=1), self.log_prices[1:, j] - before[:, 0], np.nan
            )
        returns[1:][_breaks(self.dates)] = np.nan
        return returns


def panel(
    futures: Futures,
    window: Window,
    warnings: list[str],
    *,
    sampling: Sampling,
    contracts: int | None = None,
) -> Panel:
    """The nearest `contracts`, by default all. `day` takes each date that has a price.
    `month_end` has a row for every month, and that of a month with no closing price is a gap."""
    name, (first, last) = futures.name or "futures", window.days
    prices, days = np.array(futures.prices, float), np.array(futures.days, float)
    if contracts is not None and contracts > prices.shape[1]:
        raise InputError("contracts", f"{name} has only {prices.shape[1]}, got {contracts}")
    prices, days = prices[:, :contracts], days[:, :contracts]
    inside = np.array([first <= day <= last for day in futures.dates])
    rows = np.flatnonzero(inside & ~np.isnan(prices).all(axis=1))
    if len(rows) < 3:
        raise InputError(
            name,
            f"too little data: it has prices on {len(rows)} dates from "
            f"{window.start or 'its start'} to {window.end or 'its end'}, and runs from "
            f"{futures.dates[0]} to {futures.dates[-1]}",
        )
    dates, prices, days = [futures.dates[i] for i in rows], prices[rows], days[rows]
    frequency = frequency_of(dates)
    if frequency not in ("daily", "weekly", "monthly"):
        raise InputError(name, "expected daily, weekly or monthly prices")
    how = f"the log prices of the nearest {prices.shape[1]} contracts"
    monthly = sampling == "month_end"
    taken = Taken.of(name, frequency, dates, how + ", at the last date of each month" * monthly)
    if monthly:
        dates, chosen = _month_ends(name, dates, frequency == "monthly", warnings)
        gap = np.full((1, prices.shape[1]), np.nan)
        prices, days = np.vstack([prices, gap])[chosen], np.vstack([days, gap])[chosen]
    elif len(breaks := np.flatnonzero(_breaks(dates))):
        warnings.append(
            f"{name}: no prices between {dates[breaks[0]]} and {dates[breaks[0] + 1]}"
            + (f", nor in {len(breaks) - 1:,} later breaks" if len(breaks) > 1 else "")
        )
    _warn_of_prices(name, dates, prices, warnings)
    usable = prices > 0
    return Panel(
        taken,
        dates,
        np.log(np.where(usable, prices, np.nan)),
        np.where(usable, days / DAYS_A_YEAR, np.nan),
        np.array(dates, "datetime64[D]")[:, None] + days.astype("timedelta64[D]"),
    )


def _breaks(dates: list[date]) -> NDArray[np.bool_]:
    steps = np.diff([day.toordinal() for day in dates])
    return steps > max(_LONGEST_HOLIDAY, 1.6 * float(np.median(steps)))


def _month_ends(
    name: str, dates: list[date], monthly: bool, warnings: list[str]
) -> tuple[list[date], list[int]]:
    """A date for each month, and its row, which is -1 for a gap."""
    closing = {
        month: i
        for i, month in enumerate(periods_of(dates, MONTH).tolist())
        if monthly or (last_day(month, MONTH) - dates[i]).days < _LONGEST_HOLIDAY
    }
    if len(closing) < 3:
        raise InputError(name, f"too little data: it has prices at {len(closing)} month ends")
    months = range(min(closing), max(closing) + 1)
    rows = [closing.get(month, -1) for month in months]
    if len(gaps := np.flatnonzero(np.array(rows) < 0)):
        labels = Regular(months[0], MONTH, np.zeros(len(months))).labels(gaps)
        warnings.append(f"{name}: no prices at the end of {labels}")
    return [dates[closing[m]] if m in closing else last_day(m, MONTH) for m in months], rows


def _warn_of_prices(name: str, dates: list[date], prices: Floats, warnings: list[str]) -> None:
    if len(low := np.argwhere(prices <= 0)):
        i, j = low[0].tolist()
        more = f", as are {len(low) - 1:,} more at or below zero" if len(low) > 1 else ""
        warnings.append(
            f"{name}: contract {j + 1}'s price of {prices[i, j]:g} on {dates[i]} has no "
            f"logarithm, so it is taken as a gap{more}. A model of log prices cannot show the "
            "risk of such a price"
        )
    if len(gaps := np.argwhere(np.isnan(prices) & ~np.isnan(prices).all(axis=1, keepdims=True))):
        i, j = gaps[0].tolist()
        warnings.append(
            f"{name}: {len(gaps):,} of {prices.size:,} prices are missing, the first being "
            f"contract {j + 1}'s on {dates[i]}"
        )
