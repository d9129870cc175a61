"""The opening portfolio as dated repayments, in home currency at `as_of`'s exchange rates.

Each instalment of a loan is a small bullet bond at the loan's rate. Those that fall on one day are
pooled, so that a book of any size comes down to a few columns.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from debtsim.simulator.grid import DAY_BEFORE_EPOCH, Grid, add_months, by_year, is_month_end
from debtsim.simulator.limits import TENOR_YEARS
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.request import DebtClass, Loan, Portfolio, Security


@dataclass(frozen=True)
class Tranche:
    """Repayments in one currency, as columns."""

    currency: str | None  # None at home
    maturity: Ints  # ordinals
    amount: Floats
    rate: Floats  # [year, row], the last year repeating; a floater's margin
    floats: NDArray[np.bool_]
    linked: NDArray[np.bool_]
    administered: bool = False
    # A class's interest is stated as amounts: the days on which years end, and the sum up to each.
    stated: tuple[Ints, Floats] | None = None

    def margins(self, short_rate: float) -> Floats:
        """`rate`, less today's short rate where the stated interest already holds that."""
        return self.rate - short_rate * self.floats if self.stated else self.rate

    def stated_until(self, days: Ints) -> Floats:
        return np.interp(days, *self.stated) if self.stated else np.zeros(len(days))


def tranches(portfolio: Portfolio, grid: Grid, home: str | None) -> list[Tranche]:
    def foreign(line: Security | Loan | DebtClass) -> str | None:
        return None if line.currency == home else line.currency

    def price(currency: str | None) -> float:
        return portfolio.exchange_rates[currency] if currency else 1.0

    securities: dict[str | None, list[Security]] = defaultdict(list)
    loans: dict[tuple[str | None, str], list[Loan]] = defaultdict(list)
    for security in portfolio.securities:
        securities[foreign(security)].append(security)
    for loan in portfolio.loans:
        loans[foreign(loan), loan.rate_type].append(loan)
    return [
        *(of_securities(lines, code, price(code)) for code, lines in securities.items()),
        *(_of_loans(lines, grid, code, price(code)) for (code, _), lines in loans.items()),
        *(_of_class(c, grid, foreign(c), price(foreign(c))) for c in portfolio.classes),
    ]


def of_securities(lines: Sequence[Security], currency: str | None, price: float) -> Tranche:
    return Tranche(
        currency,
        maturity=np.array([line.maturity.toordinal() for line in lines], np.int64),
        amount=price * np.array([line.amount for line in lines], float),
        rate=np.array([[(line.coupon or 0.0) + line.spread for line in lines]], float),
        floats=np.array([line.kind == "floating" for line in lines], bool),
        linked=np.array([line.kind == "linked" for line in lines], bool),
    )


def _of_loans(loans: list[Loan], grid: Grid, currency: str | None, price: float) -> Tranche:
    """Of loans with one type of rate."""
    listed = min(max(len(loan.rates or [0]) for loan in loans), grid.years + 1)
    if loans[0].rate_type == "administered":
        rates = np.array([by_year(loan.rates or [], listed) for loan in loans]).T
    else:
        rates = np.array([[(loan.rate or 0.0) + loan.spread for loan in loans]])
    # By day from `as_of`: the principal due, and then that times each year's rate.
    today = grid.as_of.toordinal()
    sums = np.zeros((1 + listed, max(loan.maturity for loan in loans).toordinal() - today + 1))
    weights = np.vstack([np.ones(len(loans)), rates])

    def add(owners: Ints, days: Ints, amounts: Floats) -> None:
        for row, weight in zip(sums, weights, strict=True):
            np.add.at(row, days - today, amounts * weight[owners])

    regular = np.array([i for i, loan in enumerate(loans) if not loan.schedule], np.int64)
    if len(regular):
        for rows, days, amounts in _instalments([loans[i] for i in regular], grid.as_of):
            add(regular[rows], days, amounts)
    for i, loan in enumerate(loans):
        if loan.schedule and loan.amount:
            amounts = np.array([instalment.amount for instalment in loan.schedule])
            days = np.array([instalment.date.toordinal() for instalment in loan.schedule])
            add(np.full(len(days), i), days, amounts * (loan.amount / amounts.sum()))
    due = np.flatnonzero(sums[0])
    return Tranche(
        currency,
        maturity=due + today,
        amount=price * sums[0, due],
        rate=sums[1:, due] / sums[0, due],
        floats=np.full(len(due), loans[0].rate_type == "floating"),
        linked=np.zeros(len(due), bool),
        administered=loans[0].rate_type == "administered",
    )


def _instalments(loans: list[Loan], as_of: date) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Every loan's last instalment, then the one before, and so on: loans, days and amounts."""
    # Months are numbered from that of `as_of`. `starts` has the day before each begins.
    calendar = np.datetime64(as_of, "M") + np.arange(12 * TENOR_YEARS + 2)
    starts = calendar.astype("datetime64[D]").astype(np.int64) + DAY_BEFORE_EPOCH
    ends = [loan.maturity for loan in loans]
    last = np.array([12 * (end.year - as_of.year) + end.month - as_of.month for end in ends])
    day = np.array([31 if is_month_end(end) else end.day for end in ends])
    apart = np.array([12 // loan.payments_per_year for loan in loans])

    def dates(rows: Ints, month: Ints) -> Ints:
        days: Ints = np.minimum(starts[month] + day[rows], starts[month + 1])
        return days

    everyone = np.arange(len(loans))
    count = last // apart + (dates(everyone, last % apart) > as_of.toordinal())
    for i, loan in enumerate(loans):
        if loan.repayment == "bullet":
            count[i] = 1
        elif loan.first_repayment is not None:
            count[i] = min(count[i], loan.instalments_from(loan.first_repayment))
    # An annuity's principal grows by the period's rate, and equal instalments by nothing.
    growth = np.log1p(apart / 12 * [(x.rate or 0.0) * (x.repayment == "annuity") for x in loans])
    whole = np.expm1(-growth * count)
    share = np.divide(np.expm1(-growth), whole, out=1 / count, where=whole != 0)
    final = share * [loan.amount for loan in loans]
    rows = everyone
    for back in range(count.max()):
        rows = rows[count[rows] > back]
        days = dates(rows, last[rows] - back * apart[rows])
        yield rows, days, final[rows] * np.exp(-back * growth[rows])


def _of_class(line: DebtClass, grid: Grid, currency: str | None, price: float) -> Tranche:
    """A year's principal falls due in twelve equal parts: each in the middle of its twelfth, or all
    on its last day."""
    first, years = line.first_year_end or grid.year_end(1), len(line.principal)
    ends = [grid.as_of, *(add_months(first, 12 * year) for year in range(years))]
    days = np.array([end.toordinal() for end in ends], np.int64)
    due = np.ceil(np.interp((np.arange(12 * years) + 0.5) / 12, np.arange(years + 1), days))
    if line.repaid == "at_year_end":
        due = np.repeat(days[1:], 12)
    return Tranche(
        currency,
        maturity=due.astype(np.int64),
        amount=np.repeat(line.principal, 12) * price / 12,
        rate=np.full((1, len(due)), line.spread or 0.0),
        floats=np.full(len(due), line.rate_type == "floating"),
        linked=np.zeros(len(due), bool),
        stated=(days, price * np.cumsum([0.0, *line.interest])) if line.interest else None,
    )
