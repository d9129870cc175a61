"""From a history of curves to the panel of section 2.3."""

from datetime import date
from typing import NamedTuple

import numpy as np

from debtsim.estimators import prepare
from debtsim.estimators.affine.em import LEAST_MONTHS
from debtsim.estimators.affine.panel import Panel, principal_components
from debtsim.estimators.affine.structural import Claims
from debtsim.estimators.data import Series
from debtsim.estimators.history import History, fitted_tenors, nearest_tenors, read_history
from debtsim.estimators.periods import MONTH, QUARTER, Regular, label
from debtsim.estimators.regime_affine.request import RegimeAffineRequest
from debtsim.estimators.request import FittedCycle
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.request.regime_affine import FACTORS

_PAPER_MONTHS = np.array([1, 3, 6, 12, 24, 48, 60, 108, 120])
_FEW_TENORS = 10
_LEAST_TENORS, _MOST_TENORS = 5, 20
LEAST_SAMPLE = 48  # months
_COVERAGE = 0.8  # the share of months in which a fitted tenor has a rate
_LEAST_ERROR = 0.005  # per cent: quotes are rounded to a basis point


class Yields(NamedTuple):
    history: History
    columns: Ints  # of the history's tenors that are fitted
    first: int  # the panel's first month
    rates: Floats  # [month, the history's tenor], in fractions
    panel: Panel  # in per cent, as in the paper
    claims: Claims

    @property
    def tenors(self) -> list[str]:
        return [self.history.tenors[i] for i in self.columns]

    @property
    def last_date(self) -> date:
        last = self.first + len(self.rates) - 1
        return self.history.dates[int(np.searchsorted(self.history.periods, last))]

    def series(self, name: str, values: Floats) -> Series:
        return Series.of(name, Regular(self.first, MONTH, values))


def read_yields(request: RegimeAffineRequest, warnings: list[str]) -> Yields:
    history = read_history(request.curves, request, MONTH)
    if history.taken.frequency == "quarterly":
        raise InputError(history.name, "regime_affine needs a curve a month; these are quarterly")
    _require_months(history, len(history.dates))
    columns = _columns(history, request.tenors)
    months = np.rint(12 * history.tau[columns]).astype(np.int64)
    rows = history.periods - history.periods[0]
    rates = np.full((rows[-1] + 1, len(history.tenors)), np.nan)
    rates[rows] = history.rates
    # As in the paper, a rate under three months has an error of its own and no part in the factors.
    steady = months >= 3
    factors = _factors(history, 100 * rates[:, columns[steady]])
    present = np.flatnonzero(~np.isnan(factors[:, 0]))
    kept = slice(present[0], present[-1] + 1)
    first, rates, factors = int(history.periods[0] + present[0]), rates[kept], factors[kept]
    _require_months(history, int((np.diff(present) == 1).sum()) + 1)
    if len(gaps := np.setdiff1d(np.arange(rows[-1] + 1), present)):
        warnings.append(
            f"{history.name}: {len(gaps)} months have too few rates and are left out, from "
            f"{label(int(history.periods[0] + gaps[0]), MONTH)}."
        )
    known = np.full(len(rates), np.nan)
    if request.cycle is not None:
        known = _cycle_regimes(request.cycle, first + np.arange(len(rates)), factors)
    groups = (steady != steady[0]).astype(np.int64)
    panel = Panel(100 * rates[:, columns], factors, groups, known, _LEAST_ERROR)
    return Yields(history, columns, first, rates, panel, Claims(months, 1200 / months, 1, True))


def _require_months(history: History, count: int) -> None:
    if count < LEAST_SAMPLE:
        raise InputError(
            history.name,
            f"too little data: regime_affine needs curves for {LEAST_SAMPLE} months that follow "
            f"one another, and it has {count}",
        )


def _columns(history: History, wanted: list[str] | None) -> Ints:
    months, covered = 12 * history.tau, (~np.isnan(history.rates)).mean(axis=0)
    whole = (np.abs(months - np.rint(months)) < 1e-4) & (months > 0.5)
    if wanted is None:
        columns = np.flatnonzero(whole & (covered >= _COVERAGE))
        if len(within := columns[months[columns] < _PAPER_MONTHS[-1] + 0.5]) >= _LEAST_TENORS:
            columns = within
        if len(columns) > _FEW_TENORS:
            near = nearest_tenors(months[columns], _PAPER_MONTHS.astype(float))
            columns = columns[near] if len(near) >= _LEAST_TENORS else columns[:_FEW_TENORS]
    else:
        columns = fitted_tenors(history, wanted)
        for i in columns:
            if not whole[i]:
                raise InputError("tenors", f"expected whole months, got {history.tenors[i]}")
            if covered[i] < _COVERAGE:
                raise InputError(
                    "tenors",
                    f"{history.name} has {history.tenors[i]} in {covered[i]:.0%} of its months; "
                    f"expected {_COVERAGE:.0%} or more",
                )
    if (
        not _LEAST_TENORS <= len(columns) <= _MOST_TENORS
        or (months[columns] > 2.5).sum() <= FACTORS
    ):
        raise InputError(
            history.name if wanted is None else "tenors",
            f"regime_affine needs {_LEAST_TENORS} to {_MOST_TENORS} tenors in whole months and "
            f"with few gaps, {FACTORS + 1} of them from 3M up; there are {len(columns)}",
        )
    return columns


def _factors(history: History, yields: Floats) -> Floats:
    whole = yields[~np.isnan(yields).any(axis=1)]
    if len(whole) < LEAST_SAMPLE // 2:
        raise InputError(
            history.name, f"only {len(whole)} months have every fitted tenor; choose other tenors"
        )
    sizes = np.linalg.svd(whole - whole.mean(axis=0), compute_uv=False) / np.sqrt(len(whole))
    if whole.std(axis=0).min() < 1e-6 or sizes[FACTORS - 1] < 1e-4:
        raise InputError(
            history.name,
            "regime_affine needs curves whose level, slope and curvature all move, and no rate "
            "that never does; try cir, with fewer factors",
        )
    return principal_components(yields, FACTORS, standardise=True)


def _cycle_regimes(cycle: FittedCycle, months: Ints, factors: Floats) -> Floats:
    """A month is in regime 0 if a recession was more likely than not in its quarter."""
    recession = prepare.quarterly(cycle.filtered[0], "cycle.filtered").at(months // QUARTER)
    known = np.where(np.isnan(recession), np.nan, recession <= 0.5)
    # Growth is published late, so the curve's last few months may have to speak for themselves.
    if (unknown := int(np.isnan(known).sum())) > 12:
        raise InputError(
            "cycle",
            f"its fit leaves out {unknown} of the curves' months; fit it to the same dates, or "
            "give start and end (--from, --to)",
        )
    counts = [int((known[~np.isnan(factors[:, 0])][:-1] == j).sum()) for j in range(2)]
    if min(counts) < LEAST_MONTHS:
        raise InputError(
            "cycle",
            f"the curves' dates hold {counts[0]} months of recession and {counts[1]} of "
            f"expansion; regimes that follow the cycle need {LEAST_MONTHS} of each",
        )
    return known
