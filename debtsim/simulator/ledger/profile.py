"""A portfolio's maturity and refixing profile, and its other indicators, by actual dates."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import get_args

import numpy as np

from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import DAYS_PER_YEAR, Grid, add_months
from debtsim.simulator.ledger.tranches import Tranche, tranches
from debtsim.simulator.limits import TENOR_YEARS
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import Loan, Portfolio, Security
from debtsim.simulator.request.explain import dotted
from debtsim.simulator.request.fields import FieldError, Kind
from debtsim.simulator.result import LineKind, PortfolioIndicators

# The columns of a profile: what is outstanding on a date, that times the years to maturity and to
# refixing, and how much of it matures and refixes within a year.
STOCK, MATURITY_YEARS, REFIXING_YEARS, MATURING, REFIXING = range(5)


RATIOS = {
    "average_maturity_years": MATURITY_YEARS,
    "average_refixing_years": REFIXING_YEARS,
    "share_maturing_within_year": MATURING,
    "share_refixing_within_year": REFIXING,
}


def profile(part: Tranche, amount: Floats, grid: Grid, year: int) -> Floats:
    """The profile of `amount` at the end of `year`."""
    day = grid.year_end(year).toordinal()
    year_on = grid.year_end(year + 1) if year else add_months(grid.as_of, 12)
    live = amount * (part.maturity > day)
    years, soon = (part.maturity - day) / DAYS_PER_YEAR, part.maturity <= year_on.toordinal()
    refixing = np.minimum(years, np.where(part.floats, grid.dt, 1 if part.administered else np.inf))
    columns = (1.0, years, refixing, soon, soon | part.floats | part.administered)
    return np.array([(live * column).sum() for column in columns])


def redemptions(part: Tranche, amount: Floats, grid: Grid, after: int) -> Floats:
    """What falls due of `amount` in each of `TENOR_YEARS` + 1 years that follow year `after`.

    The last of them also takes all later ones.
    """
    ends = grid.year_end_days[after : after + TENOR_YEARS + 1]
    return np.bincount(np.searchsorted(ends, part.maturity), amount, len(ends) + 1)[1:].astype(
        float
    )


def portfolio_indicators(
    portfolio: Portfolio, as_of: date, currency: str | None = None
) -> PortfolioIndicators:
    """Of a portfolio on its own. `currency` is the home currency, which its lines may name."""
    try:
        portfolio.check_currencies(currency, within=["portfolio"])
    except FieldError as failure:
        raise InputError(dotted(failure.path), str(failure)) from None
    grid = Grid(as_of, 1)
    return book_indicators(portfolio, tranches(portfolio, grid, currency), grid, currency, {})


def book_indicators(
    portfolio: Portfolio,
    parts: Sequence[Tranche],
    grid: Grid,
    currency: str | None,
    short_rates: Mapping[str | None, float],
) -> PortfolioIndicators:
    """`short_rates` are today's, by foreign currency and under None for home, where known."""
    columns, due = np.zeros(REFIXING + 1), np.zeros(TENOR_YEARS + 1)
    foreign: dict[str, float] = defaultdict(float)
    running = interest = foreign_service = 0.0
    known = True
    for part in parts:
        own = profile(part, part.amount, grid, 0)
        columns, due = columns + own, due + redemptions(part, part.amount, grid, 0)
        known &= part.currency in short_rates or bool(part.stated) or not part.floats.any()
        now, soon = _interest(part, grid, short_rates.get(part.currency, 0.0))
        running, interest = running + now, interest + soon
        if part.currency:
            foreign[part.currency] += own[STOCK]
            foreign_service += own[MATURING] + soon

    totals: dict[LineKind, float] = defaultdict(float, dict.fromkeys(get_args(Kind), 0.0))
    counts: dict[LineKind, int] = defaultdict(int, dict.fromkeys(get_args(Kind), 0))
    for _, _, line in portfolio.lines():
        other: LineKind = "loan" if isinstance(line, Loan) else "class"
        kind = line.kind if isinstance(line, Security) else other
        abroad = line.currency not in (None, currency)
        totals[kind] += line.amount * (
            portfolio.exchange_rates[str(line.currency)] if abroad else 1
        )
        counts[kind] += 1
    total, service = columns[STOCK], columns[MATURING] + interest
    return PortfolioIndicators(
        total=total,
        cash=portfolio.cash,
        totals_by_kind=totals,
        counts_by_kind=counts,
        foreign_totals=foreign,
        maturing_within_year=columns[MATURING],
        foreign_share=sum(foreign.values()) / total if total else None,
        foreign_share_of_debt_service=(
            foreign_service / service if service > 0 and (known or not foreign) else None
        ),
        interest_within_year=interest if known else None,
        implied_interest_rate=running / total if total and known else None,
        redemption_profile=np.trim_zeros(due, "b").tolist(),
        **{name: columns[column] / total if total else None for name, column in RATIOS.items()},
    )


def _interest(part: Tranche, grid: Grid, short_rate: float) -> tuple[float, float]:
    """At a yearly rate on `as_of`, and what accrues within a year of it."""
    today, year_on = grid.as_of.toordinal(), add_months(grid.as_of, 12).toordinal()

    def lived(until: int) -> Floats:
        years: Floats = (np.minimum(part.maturity, until) - today) / (year_on - today)
        return years

    if part.stated:
        # The rate that gives the first year's interest on what is outstanding through that year.
        days, paid = part.stated
        owed = part.amount @ lived(days[1])
        soon = part.stated_until(np.array([year_on]))[0]
        return (paid[1] / owed * part.amount.sum() if owed else 0.0), soon
    first, second = (
        part.rate[min(y, len(part.rate) - 1)] + short_rate * part.floats for y in (0, 1)
    )
    early = lived(grid.year_end(1).toordinal())
    accrued = first * early + second * (lived(year_on) - early)
    return float((part.amount * first).sum()), float((part.amount * accrued).sum())
