"""What the counts take from futures or from yield curves."""

from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from debtsim.estimators.data import Curves
from debtsim.estimators.diagnostics.factors.least_squares import Design
from debtsim.estimators.futures import DAYS_A_YEAR, Futures, panel
from debtsim.estimators.periods import MONTH
from debtsim.estimators.prepare import require_length, require_variation
from debtsim.estimators.request import Window
from debtsim.estimators.result import Taken
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats, Ints

# Closer to its expiry, a contract's price has causes of its own. Ji's data stop here too.
SHORTEST_DAYS = 15
_FEWEST_COLUMNS = 3
_FEWEST_MONTHS = 36
_MOST_COLUMNS = 60
# Wednesday, as in Ji's data, or else the day nearest to it.
_PREFERENCE = (4, 2, 0, 1, 3, 5, 6)


class Grid(NamedTuple):
    """The arrays are [date, contract or tenor]."""

    values: Floats  # NaN for a gap
    months: Ints  # in which each matures, 0 for January

    def on(self, rows: NDArray[np.bool_]) -> "Grid":
        return Grid(self.values[rows], self.months[rows])


class Sample(NamedTuple):
    taken: Taken
    grid: Grid
    basis: Floats  # [date, contract or tenor, term]
    month_ends: Grid  # with no gaps, for the eigenvalues

    @property
    def widths(self) -> Ints:
        """How many figures each date has."""
        widths: Ints = (~np.isnan(self.grid.values)).sum(axis=1)
        return widths

    def with_at_least(self, figures: int) -> "Sample":
        rows = self.widths >= figures
        return self._replace(grid=self.grid.on(rows), basis=self.basis[rows])

    def design(self, seasons: bool) -> Design:
        known, regressors = ~np.isnan(self.grid.values), self.basis
        if seasons:
            dummies = self.grid.months[:, :, None] == np.unique(self.grid.months[known])[1:]
            regressors = np.concatenate([regressors, dummies], axis=2)
        values = np.where(known, self.grid.values - self.grid.values[known].mean(), 0)
        return Design(values, np.where(known[:, :, None], regressors, 0), self.basis.shape[2])

    def eigenvalues(self, seasons: bool) -> Floats:
        """Of the columns about their means, which with seasons are by month of maturity."""
        values, months = self.month_ends
        centred = values.copy()
        for column, groups in zip(centred.T, (months * seasons).T, strict=True):
            column -= np.bincount(groups, column)[groups] / np.bincount(groups)[groups]
        roots: Floats = np.linalg.svd(centred, compute_uv=False) ** 2 / centred.size
        return roots


def of_futures(
    futures: Futures, window: Window, contracts: int | None, terms: int, warnings: list[str]
) -> Sample:
    daily = panel(futures, window, warnings, sampling="day", contracts=contracts)
    monthly = panel(futures, window, [], sampling="month_end", contracts=contracts)
    name, rows = daily.taken.name, _weekly(daily.dates)
    _check_columns(name, daily.log_prices.shape[1], "contracts")
    month_ends = _complete(name, Grid(monthly.log_prices, _months(monthly.expiries)), warnings)
    years = daily.years[rows]
    years[years < SHORTEST_DAYS / DAYS_A_YEAR] = np.nan
    grid = Grid(
        np.where(np.isnan(years), np.nan, daily.log_prices[rows]), _months(daily.expiries[rows])
    )
    if (distinct := len(np.unique(years[~np.isnan(years)]))) < terms:
        raise InputError(
            name, f"expected {terms} maturities of {SHORTEST_DAYS} days or more, got {distinct}"
        )
    scaled = 2 * (years - np.nanmin(years)) / (np.nanmax(years) - np.nanmin(years)) - 1
    how = f", once a week, until {SHORTEST_DAYS} days before their expiry"
    taken = daily.taken.model_copy(update={"transformation": daily.taken.transformation + how})
    basis = np.asarray(np.polynomial.chebyshev.chebvander(scaled, terms - 1), np.float64)
    return Sample(taken, grid, basis, month_ends)


def of_curves(
    curves: Curves, window: Window, tenors: list[str] | None, warnings: list[str]
) -> Sample:
    """Tenors do not change from date to date, so each has loadings of its own."""
    from debtsim.estimators.history import fitted_tenors, read_history

    history = read_history(curves, window, MONTH)
    chosen = fitted_tenors(history, tenors)
    _check_columns(history.name, len(chosen), "tenors")
    months = (history.periods[:, None] + np.rint(12 * history.tau[chosen]).astype(np.int64)) % 12
    grid = Grid(history.rates[:, chosen], months)
    basis = np.broadcast_to(np.eye(len(chosen)), (*months.shape, len(chosen)))
    how = f", at {', '.join(history.tenors[i] for i in chosen)}"
    taken = history.taken.model_copy(update={"transformation": history.taken.transformation + how})
    return Sample(taken, grid, basis, _complete(history.name, grid, warnings))


def _check_columns(name: str, columns: int, field: str) -> None:
    if not _FEWEST_COLUMNS <= columns <= _MOST_COLUMNS:
        raise InputError(
            name,
            f"counting factors takes {_FEWEST_COLUMNS} to {_MOST_COLUMNS} {field} (--{field}), "
            f"got {columns}",
        )


def _weekly(dates: list[date]) -> list[int]:
    """Days in a row share much of their error, which the tests take to be independent."""
    ranked = sorted(range(len(dates)), key=lambda i: -_PREFERENCE[dates[i].weekday()])
    return sorted({dates[i].isocalendar()[:2]: i for i in ranked}.values())


def _months(expiries: NDArray[np.datetime64]) -> Ints:
    return expiries.astype("datetime64[M]").astype(np.int64) % 12


def _complete(name: str, grid: Grid, warnings: list[str]) -> Grid:
    """The columns that are mostly there, on the dates that have them all."""
    known = ~np.isnan(grid.values)
    columns = known.sum(axis=0) >= 0.8 * known.sum(axis=0).max()
    if columns.sum() < _FEWEST_COLUMNS:
        raise InputError(name, f"too little data: only {columns.sum()} columns are mostly filled")
    rows = known[:, columns].all(axis=1)
    require_length(name, int(rows.sum()), _FEWEST_MONTHS, "month ends with no gaps")
    complete = Grid(grid.values[rows][:, columns], grid.months[rows][:, columns])
    changes = np.abs(np.diff(complete.values, axis=0)).max()
    require_variation(name, np.array([1, 1 + changes]), "no figure ever changes")
    if not (rows.all() and columns.all()):
        warnings.append(
            f"{name}: the two ratios allow no gaps, so they rest on {columns.sum()} of its "
            f"{len(columns)} columns and {rows.sum():,} of its {len(known):,} months"
        )
    return complete
