"""From futures prices to the monthly panel of section 1.5.1."""

from datetime import date
from typing import NamedTuple

import numpy as np

from debtsim.estimators import futures
from debtsim.estimators.affine.panel import Panel, principal_components
from debtsim.estimators.data import Series
from debtsim.estimators.periods import MONTH, Regular, periods_of
from debtsim.estimators.regime_futures.request import RegimeFuturesRequest
from debtsim.estimators.result import Taken
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import tenor_years
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.request.commodities import FuturesCurve

_PAPER_MONTHS = np.arange(3, 10)
_LEAST_TENORS, _MOST_TENORS, _LONGEST = 4, 20, 60
_LEAST_SAMPLE, _MOST_SAMPLE = 48, 1_200  # months
_COVERAGE = 0.8  # the share of months in which a tenor has a price
_LEAST_ERROR = 1e-4


class Sample(NamedTuple):
    taken: Taken
    first: int  # the first month
    months: Ints  # the fitted tenors
    quoted: Floats  # [month, tenor]: log prices at 1M, 2M and so on
    adjusted: Floats  # the same without seasons
    panel: Panel
    today: FuturesCurve

    @property
    def slope(self) -> Floats:
        return self.panel.values[:, -1] - self.panel.values[:, 0]

    def series(self, name: str, values: Floats) -> Series:
        return Series.of(name, Regular(self.first, MONTH, values))


def panel_of(logs: Floats) -> Panel:
    """Of log prices [month, tenor], with their first principal component as the factor."""
    level = principal_components(logs, 1, standardise=False)
    return Panel(logs, level, np.arange(logs.shape[1]), np.full(len(logs), np.nan), _LEAST_ERROR)


def _by_months(years: Floats, logs: Floats) -> Floats:
    """One date's log prices at 1M, 2M and so on, between its contracts. NaN outside them."""
    if not (seen := ~np.isnan(logs)).any():
        return np.full(_LONGEST, np.nan)
    return np.interp(np.arange(1, _LONGEST + 1) / 12, years[seen], logs[seen], np.nan, np.nan)


def _with_front(curve: Floats, logs: Floats, shortest: int) -> Floats:
    """The nearest contract stands in for shorter tenors, but not for one that is fitted."""
    front = np.cumsum(~np.isnan(curve)) == 0
    front[shortest - 1 :] = False
    return np.where(front, logs[np.argmax(~np.isnan(logs))], curve)


def read_sample(request: RegimeFuturesRequest, warnings: list[str]) -> Sample:
    ends = futures.panel(request.futures, request, warnings, sampling="month_end")
    name, opening = ends.taken.name, int(periods_of(ends.dates, MONTH)[0])
    if len(ends.dates) > _MOST_SAMPLE:
        raise InputError(name, f"regime_futures takes {_MOST_SAMPLE:,} months at most")
    curves = np.array([*map(_by_months, ends.years, ends.log_prices)])
    priced = ~np.isnan(ends.log_prices).all(axis=1)
    covered = (~np.isnan(curves)).sum(axis=0) / max(priced.sum(), 1)
    months = _fitted(request.tenors, covered, name)
    longest = int(np.flatnonzero(covered >= _COVERAGE)[-1]) + 1
    quoted = np.array(
        [_with_front(*pair, months[0]) for pair in zip(curves, ends.log_prices, strict=True)]
    )[:, :longest]

    whole = ~np.isnan(quoted[:, months - 1]).any(axis=1)
    if (moves := int((whole[:-1] & whole[1:]).sum())) + 1 < _LEAST_SAMPLE:
        raise InputError(
            name,
            f"regime_futures needs {_LEAST_SAMPLE} months with every fitted tenor, each next to "
            f"another; there are {moves + bool(moves)}",
        )
    _require_movement(quoted[whole][:, months - 1], name)
    present = np.flatnonzero(panel_of(quoted[:, months - 1]).present)
    if len(gaps := np.setdiff1d(np.flatnonzero(priced), present)):
        labels = Regular(opening, MONTH, quoted[:, 0]).labels(gaps)
        warnings.append(f"{name}: months with too few prices are left out: {labels}.")
    first, quoted = int(opening + present[0]), quoted[present[0] : present[-1] + 1]
    deliveries = (first + np.add.outer(np.arange(len(quoted)), np.arange(longest))) % 12
    spanned = curves[present[0] : present[-1] + 1, :longest]
    premia = season_premia(spanned, deliveries)
    # A contract that stands in for shorter tenors brings its own season with it.
    nearest = np.argmax(~np.isnan(spanned), axis=1)[:, None]
    seasons = np.take_along_axis(premia[deliveries], np.maximum(np.arange(longest), nearest), 1)
    adjusted, removes = quoted - seasons, request.seasonality == "remove"
    steps = f"log prices at {months[0]}M to {months[-1]}M on each month's last date"
    taken = ends.taken.model_copy(update={"transformation": steps + ", less seasons" * removes})
    panel = panel_of((adjusted if removes else quoted)[:, months - 1])
    ahead = np.roll(premia, -deliveries[-1, 0])
    today = _today(request, months[0], longest, ends.dates[present[-1]], ahead)
    return Sample(taken, first, months, quoted, adjusted, panel, today)


def season_premia(logs: Floats, deliveries: Ints) -> Floats:
    """[month of delivery], summing to 0. Each date has its own level, and each tenor its mean."""
    design = np.concatenate(
        [np.eye(12)[deliveries], np.tile(np.eye(logs.shape[1]), (len(logs), 1, 1))], axis=2
    )
    rows = np.concatenate([design, logs[:, :, None]], axis=2)
    seen = ~np.isnan(logs)
    rows[~seen] = 0.0
    rows -= rows.sum(axis=1, keepdims=True) / np.maximum(seen.sum(axis=1), 1)[:, None, None]
    premia: Floats = np.linalg.lstsq(rows[seen][:, :-1], rows[seen][:, -1])[0][:12]
    return premia - float(premia.mean())


def _today(
    request: RegimeFuturesRequest, shortest: int, longest: int, month_end: date, premia: Floats
) -> FuturesCurve:
    """The last curve after `month_end` that spans `shortest` to `longest`, or else that date's.

    A simulation holds the last price for ever, so one more is added, without its season. `premia`
    are those of 1M to 12M at `month_end`.
    """
    daily = futures.panel(request.futures, request, [], sampling="day")
    for t in reversed(range(daily.dates.index(month_end), len(daily.dates))):
        curve = _by_months(daily.years[t], daily.log_prices[t])
        if not np.isnan(curve[[shortest - 1, longest - 1]]).any():
            break
    logs = _with_front(curve, daily.log_prices[t], shortest)[:longest]
    known = np.flatnonzero(~np.isnan(logs))
    delivery = known[-1] + 12 * (daily.dates[t] - month_end).days / futures.DAYS_A_YEAR
    beyond = logs[known[-1]] - np.interp(delivery, np.arange(12), premia, period=12)
    return FuturesCurve(
        tenors=[f"{n + 1}M" for n in [*known, known[-1] + 1]],
        prices=np.exp([*logs[known], beyond]).tolist(),
        date=daily.dates[t],
    )


def _fitted(tenors: list[str] | None, covered: Floats, name: str) -> Ints:
    spanned = np.flatnonzero(covered[1:] >= _COVERAGE) + 2
    if len(spanned) < _LEAST_TENORS:
        raise InputError(
            name,
            f"regime_futures needs contracts that span {_LEAST_TENORS} whole months from 2M on, "
            f"in {_COVERAGE:.0%} of the months; these span {len(spanned)}",
        )
    if tenors == ["all"]:
        months = spanned[:_MOST_TENORS]
    elif tenors is None:
        months = _PAPER_MONTHS
    else:
        exact = [12 * tenor_years(tenor) for tenor in tenors]
        for tenor, n in zip(tenors, exact, strict=True):
            if abs(n - round(n)) > 1e-6 or not 2 <= round(n) <= _LONGEST:
                raise InputError("tenors", f"expected whole months from 2M to 5Y, got {tenor}")
        months = np.unique(np.rint(exact).astype(np.int64))
    if not _LEAST_TENORS <= len(months) <= _MOST_TENORS:
        raise InputError(
            "tenors", f"expected {_LEAST_TENORS} to {_MOST_TENORS} that differ, got {len(months)}"
        )
    for n in months[covered[months - 1] < _COVERAGE]:
        raise InputError(
            "tenors",
            f"the contracts of {name} span {n}M in {covered[n - 1]:.0%} of its months; expected "
            f"{_COVERAGE:.0%} or more. Choose from {spanned[0]}M to {spanned[-1]}M (--tenors)",
        )
    return months


def _require_movement(logs: Floats, name: str) -> None:
    sizes = np.linalg.svd(logs - logs.mean(axis=0), compute_uv=False) / np.sqrt(len(logs))
    if sizes[1] < 10 * _LEAST_ERROR:
        raise InputError(name, "regime_futures needs prices whose level and slope both move")
