"""Curves as published, as zero rates by month or quarter, and how well a model fits them."""

from collections.abc import Container, Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from debtsim.estimators.data import Curves
from debtsim.estimators.periods import MONTH, frequency_of, periods_of
from debtsim.estimators.request import Window
from debtsim.estimators.result import Taken, TenorError
from debtsim.simulator.curves.quotes import years, zero_rates
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import tenor_years
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.request import Quotes
from debtsim.simulator.request.fields import suggest

_BENCHMARKS = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30])
_FEW_TENORS = 12
_SHORT_YEARS = 10
POOR_FIT = 0.003


class History(NamedTuple):
    name: str
    dates: list[date]
    months: int  # of a period
    periods: Ints
    tenors: list[str]
    rates: Floats  # [date, tenor], NaN for gaps
    taken: Taken

    @property
    def tau(self) -> Floats:
        return years(self.tenors)

    def curves(self, tau: Floats) -> Floats:
        """Zero rates [date, tau]: linear between each date's tenors, and flat beyond them."""
        own, known = self.tau, ~np.isnan(self.rates)
        rows = zip(self.rates, known, strict=True)
        return np.array([np.interp(tau, own[has], row[has]) for row, has in rows])


def read_history(curves: Curves, window: Window, months: int, least: int = 3) -> History:
    """The last curve of each period of so many months. Fewer than `least` curves are refused."""
    name, (first, last), quoted = curves.name or "curves", window.days, curves.array()
    has_rates = np.isfinite(quoted).sum(axis=1) > 0
    rows = [i for i, day in enumerate(curves.dates) if has_rates[i] and first <= day <= last]
    if len(rows) < least:
        raise InputError(
            name,
            f"too little data: it has {len(rows)} curves from {window.start or 'its start'} to "
            f"{window.end or 'its end'}, and runs from {curves.dates[0]} to {curves.dates[-1]}",
        )
    dates = [curves.dates[i] for i in rows]
    frequency = frequency_of(dates) if len(dates) > 2 else "monthly"  # two cannot tell
    if frequency is None or frequency == "annual":
        raise InputError(name, "expected daily, weekly, monthly or quarterly curves")
    periods = periods_of(dates, months)
    closing = np.append(np.diff(periods) > 0, True)
    if months > MONTH and frequency != "quarterly":  # an unfinished quarter has no macro figures
        closing &= periods_of(dates, MONTH) % months == months - 1
    chosen = np.flatnonzero(closing)
    rates = quoted[np.array(rows)[chosen]]
    used = ~np.isnan(rates).all(axis=0)
    tenors, rates = np.array(curves.tenors)[used], rates[:, used]
    how = f"taken as {curves.compounding} {curves.type} rates"
    if (curves.type, curves.compounding) != ("zero", "continuous"):
        how += " and converted to continuous zero rates"
        for row, i in zip(rates, chosen, strict=True):
            known = ~np.isnan(row)
            row[known] = _zero_rates(curves, tenors[known].tolist(), row[known], dates[i])
    if len(chosen) < len(dates):
        how += f", at the last date of each {'month' if months == MONTH else 'quarter'}"
    taken = Taken.of(name, frequency, dates, how)
    kept = [dates[i] for i in chosen]
    return History(name, kept, months, periods[chosen], tenors.tolist(), rates, taken)


def _zero_rates(curves: Curves, tenors: list[str], rates: Floats, day: date) -> Floats:
    quotes = Quotes.model_construct(
        tenors=tenors, rates=rates.tolist(), type=curves.type, compounding=curves.compounding
    )
    try:
        return zero_rates(quotes, "")
    except InputError as error:
        raise InputError(f"{curves.name or 'curves'}, {day}", error.problems[0].message) from None


def nearest_tenors(tau: Floats, wanted: Floats) -> Ints:
    return np.unique(np.abs(tau[:, None] - wanted).argmin(axis=0))


def fitted_tenors(history: History, wanted: list[str] | None) -> Ints:
    """A long list of tenors is read off a smooth curve, so it holds no more than a short one."""
    tau = history.tau
    if wanted is None:
        return np.arange(len(tau)) if len(tau) <= _FEW_TENORS else nearest_tenors(tau, _BENCHMARKS)
    if wanted == ["all"]:
        return np.arange(len(tau))
    for tenor in wanted:
        if np.abs(tau - tenor_years(tenor)).min() > 1e-6:
            raise InputError(
                "tenors",
                f"{history.name} has no rates at {tenor}; {suggest(tenor, history.tenors)}",
            )
    return nearest_tenors(tau, years(wanted))


def require_panel(name: str, yields: Floats, factors: int) -> None:
    """`yields` [date, tenor] must have a tenor to spare, and must move."""
    if (tenors := yields.shape[1]) <= factors:
        raise InputError(
            name,
            f"too little data: {factors} factors need at least {factors + 1} tenors, and there "
            f"are {tenors}",
        )
    if (np.nanmax(yields, axis=0) - np.nanmin(yields, axis=0)).max() < 1e-6:
        raise InputError(
            name, "the data are constant (no rate ever moves), so there is nothing to fit"
        )


def tenor_errors(tenors: Sequence[str], misses: Floats, fitted: Container[int]) -> list[TenorError]:
    """`misses` is [date, tenor], and `fitted` has places in it. An empty column has no row."""
    return [
        TenorError(tenor=tenor, fitted=j in fitted, mean=np.nanmean(miss), rmse=rms(miss))
        for j, (tenor, miss) in enumerate(zip(tenors, misses.T, strict=True))
        if not np.isnan(miss).all()
    ]


def rms(values: Floats) -> float:
    """The root mean square. NaN is a gap."""
    return float(np.sqrt(np.nanmean(values**2)))


def sample_warnings(rmse: float, span_years: float) -> Iterator[str]:
    if rmse > POOR_FIT:
        yield f"the fit misses the yields by {rmse * 1e4:.0f} basis points, which is poor."
    if span_years < _SHORT_YEARS:
        yield (
            f"the sample is short: {span_years:.1f} years say little about long-run rates or the "
            f"speed of reversion, and {_SHORT_YEARS} or more are advisable."
        )
