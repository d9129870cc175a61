"""A portfolio's maturity and refixing profile, by actual dates."""

from datetime import date
from typing import get_args

import numpy as np

from simulator.grid import DAYS_PER_YEAR, DT, STEPS_PER_YEAR, step_date
from simulator.numerics import Floats
from simulator.request import Portfolio
from simulator.request.fields import Kind
from simulator.result import PortfolioIndicators

# The columns of a profile: what is outstanding on a date, that times the years to maturity and to
# refixing, and how much of it matures and refixes within a year.
STOCK, MATURITY_YEARS, REFIXING_YEARS, MATURING, REFIXING = range(5)


RATIOS = {
    "average_maturity_years": MATURITY_YEARS,
    "average_refixing_years": REFIXING_YEARS,
    "share_maturing_within_year": MATURING,
    "share_refixing_within_year": REFIXING,
}


class Securities:
    """A portfolio as columns."""

    def __init__(self, portfolio: Portfolio) -> None:
        lines = portfolio.securities
        self.amount = np.array([line.amount for line in lines], float)
        self.rate = np.array([(line.coupon or 0.0) + line.spread for line in lines], float)
        self.maturity = np.array([line.maturity.toordinal() for line in lines], np.int64)
        self.floats = np.array([line.kind == "floating" for line in lines], bool)
        self.linked = np.array([line.kind == "linked" for line in lines], bool)

    def profile(self, amount: Floats, as_of: date, year: int) -> Floats:
        """The profile of `amount` at the end of `year`, by actual dates."""
        day, year_on = (step_date(as_of, STEPS_PER_YEAR * y).toordinal() for y in (year, year + 1))
        live = amount * (self.maturity > day)
        years, soon = (self.maturity - day) / DAYS_PER_YEAR, self.maturity <= year_on
        refixing = np.where(self.floats, np.minimum(years, DT), years)
        columns = (1.0, years, refixing, soon, soon | self.floats)
        return np.array([(live * column).sum() for column in columns])


def portfolio_indicators(portfolio: Portfolio, as_of: date) -> PortfolioIndicators:
    book = Securities(portfolio)
    profile = book.profile(book.amount, as_of, 0)
    totals, counts = dict.fromkeys(get_args(Kind), 0.0), dict.fromkeys(get_args(Kind), 0)
    for security in portfolio.securities:
        totals[security.kind] += security.amount
        counts[security.kind] += 1
    total = profile[STOCK]
    return PortfolioIndicators(
        total=total,
        cash=portfolio.cash,
        totals_by_kind=totals,
        counts_by_kind=counts,
        maturing_within_year=profile[MATURING],
        **{name: profile[column] / total if total else None for name, column in RATIOS.items()},
    )
