"""The figures that the factors explain, and their sums by date."""

from typing import NamedTuple, Self

import numpy as np

from debtsim.estimators.jit import kernel
from debtsim.estimators.nelson_siegel.triangular import inverse
from debtsim.simulator.curves.factor_loadings import loadings
from debtsim.simulator.numerics import Floats, Ints


class Sums(NamedTuple):
    """All that the likelihood needs of each date's figures, at given decays."""

    zz: Floats  # [date, factor, factor]
    zy: Floats  # [date, factor]
    yy: Floats
    counts: Floats


class Panel(NamedTuple):
    """Yields or log prices, one period apart. A date with no figure is a row of NaN."""

    values: Floats  # [date, series]
    maturities: Floats  # the distinct ones, in years, so that each has its loadings computed once
    which: Ints  # [date, series]: the place in `maturities`, or −1 for a gap
    # [maturity, factor]. With these, the states are not the paper's factors but so many weighted
    # sums of the curve that they draw, which mean the same whatever the decays.
    portfolios: Floats | None = None

    @classmethod
    def of(cls, values: Floats, maturities: Floats) -> Self:
        """`maturities` are by series, or by date and series."""
        years = np.broadcast_to(maturities, values.shape)
        known, which = ~np.isnan(values + years), np.full(values.shape, -1, np.int64)
        distinct, which[known] = np.unique(years[known], return_inverse=True)
        return cls(np.ascontiguousarray(np.where(known, values, np.nan)), distinct, which)

    def part(self, start: int, stop: int) -> Self:
        return self._replace(values=self.values[start:stop], which=self.which[start:stop])

    def basis(self, decays: Floats) -> Floats:
        """[factor, state]: the paper's factors are this times the states."""
        if self.portfolios is None:
            return np.eye(len(decays) + 2)
        return inverse(self.portfolios.T @ loadings(self.maturities, decays))

    def table(self, decays: Floats) -> Floats:
        """[maturity, state]"""
        own = loadings(self.maturities, decays)
        return own if self.portfolios is None else own @ inverse(self.portfolios.T @ own)

    def sums(self, decays: Floats) -> Sums:
        dates, factors = len(self.values), len(decays) + 2
        zz, zy = np.zeros((dates, factors, factors)), np.zeros((dates, factors))
        sums = Sums(zz, zy, np.zeros(dates), np.zeros(dates))
        _add_up(self.values, self.which, self.table(decays), sums)
        return sums

    def residuals(self, decays: Floats, states: Floats) -> Floats:
        """[date, series], NaN for gaps."""
        rows = self.table(decays)[self.which]
        errors: Floats = self.values - np.einsum("tsf,tf->ts", rows, states)
        return errors


def squared_errors(sums: Sums, states: Floats) -> float:
    """Σ |y_t − Z_t β_t|²."""
    explained = ((2 * sums.zy - np.einsum("tij,tj->ti", sums.zz, states)) * states).sum(axis=1)
    return max(float((sums.yy - explained).sum()), 0.0)


@kernel
def _add_up(values: Floats, which: Ints, table: Floats, sums: Sums) -> None:
    zz, zy, yy, count = sums
    for t in range(len(values)):
        for s in range(values.shape[1]):
            row, y = which[t, s], values[t, s]
            if row < 0:
                continue
            yy[t] += y * y
            count[t] += 1.0
            for i in range(table.shape[1]):
                zy[t, i] += table[row, i] * y
                for j in range(table.shape[1]):
                    zz[t, i, j] += table[row, i] * table[row, j]
