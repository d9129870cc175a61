"""A plain portfolio's rows as the request's securities and loans."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from debtsim.readers.tables.cells import Column, is_missing, text_of
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import add_months
from debtsim.simulator.limits import TENOR_YEARS

Line = dict[str, Any]
LOAN_TERMS = ("rate_type", "repayment", "payments_per_year", "first_repayment")
_AS_LOAN = "debt that amortises, or has an administered rate, is of kind loan"


@dataclass(frozen=True)
class Values:
    """What was read of each row. A blank is None, or among rates NaN."""

    columns: Mapping[str, Column]
    kinds: list[str]
    amounts: list[float]
    currencies: list[str | None]
    """None at home."""
    maturities: list[date | None]
    rates: Mapping[str, list[float]]
    """`coupon`, `rate`, `spread`, and any of `rate_2`, `rate_3` and so on."""
    terms: Mapping[str, list[Any]]
    """By `LOAN_TERMS`."""


class Lines:
    """Lines are keyed by their position among the rows. `warned` has the rows of each warning."""

    def __init__(self, values: Values, as_of: date | None) -> None:
        self.values, self.columns = values, values.columns
        self.securities: dict[int, Line] = {}
        self.loans: dict[int, Line] = {}
        self.instalments: defaultdict[int, list[int]] = defaultdict(list)
        self.cash = 0.0
        self.warned: defaultdict[str, list[int]] = defaultdict(list)
        self.names = [text_of(cell) for cell in self.columns["name"].cells]
        self._later = sorted(
            (int(field[5:]), field) for field in values.rates if field.startswith("rate_")
        )
        self._attach_instalments()
        for i, kind in enumerate(values.kinds):
            if kind == "cash":
                self._add_cash(i)
            elif kind != "instalment" and values.amounts[i] == 0 and i not in self.instalments:
                self._warn(i, "left out, as nothing is outstanding")
            elif kind == "loan":
                self.loans[i] = self._loan(i)
            elif kind != "instalment":
                self.securities[i] = self._security(i, kind)
        self._check_dates(as_of)
        self._warn_of_free_debt()

    def _warn(self, i: int, text: str) -> None:
        self.warned[text].append(self.columns["name"].rows[i])

    def _warn_of_free_debt(self) -> None:
        """Lenders' statements show 0 for a rate that varies, or that is not fixed yet."""
        free = [i for i, x in self.loans.items() if 0 in (x.get("rate"), *(x.get("rates") or ()))]
        which = "every loan has" if len(free) == len(self.loans) else "such a loan has"
        for i in free:
            self._warn(
                i,
                f"{which} a rate of 0, and so costs nothing; if 0 stands for a rate that varies "
                "or is not known, give the rate, or a spread",
            )
        bonds = {i: x["coupon"] for i, x in self.securities.items() if x["kind"] == "fixed"}
        if {*bonds.values()} == {0}:
            for i in bonds:
                self._warn(i, "every fixed bond has a coupon of 0, and so costs nothing")

    def _add_cash(self, i: int) -> None:
        values = self.values
        if values.currencies[i]:
            raise self.columns["currency"].error(i, "cash in the home currency")
        if values.maturities[i] or any(abs(rates[i]) > 0 for rates in values.rates.values()):
            self._warn(i, "cash earns the short rate; its rate and date are unused")
        self.cash += values.amounts[i]

    def _line(self, i: int) -> Line:
        values = self.values
        line = {
            "name": self.names[i],
            "amount": values.amounts[i],
            "maturity": values.maturities[i],
        }
        if values.currencies[i]:
            line["currency"] = values.currencies[i]
        if not math.isnan(spread := values.rates["spread"][i]):
            line["spread"] = spread
        return line

    def _rate(self, i: int) -> float | None:
        """Bonds have coupons and loans have rates, but one column may serve both."""
        coupon, rate = self.values.rates["coupon"][i], self.values.rates["rate"][i]
        if abs(coupon - rate) > 0:
            raise self.columns["rate"].error(i, "a coupon or a rate, but not both")
        given = rate if math.isnan(coupon) else coupon
        return None if math.isnan(given) else given

    def _security(self, i: int, kind: str) -> Line:
        terms = self.values.terms
        suits = {"rate_type": "floating" if kind == "floating" else "fixed", "repayment": "bullet"}
        for field in ("rate_type", "repayment", "first_repayment"):
            if terms[field][i] not in (None, suits.get(field, self.values.maturities[i])):
                raise self.columns[field].error(i, f"nothing for a {kind} security", _AS_LOAN)
        self._later_rates(i, allowed=False)
        line = self._line(i) | {"kind": kind, "coupon": self._rate(i)}
        if kind == "floating" and "spread" not in line:
            self._warn(i, "a floater with no spread; taken as 0")
        if kind == "bill" and line["coupon"] == 0:
            self._warn(i, "a bill at 0% costs nothing; leave its yield blank if it is not known")
        return line

    def _loan(self, i: int) -> Line:
        line, rate = self._line(i), self._rate(i)
        for field, values in self.values.terms.items():
            if values[i] is not None:
                line[field] = values[i]
        if "rate_type" not in line and rate is None and "spread" in line:
            line["rate_type"] = "floating"
        administered = line.get("rate_type") == "administered"
        later = self._later_rates(i, administered) if self._later else []
        if administered:
            line["rates"] = None if rate is None else [rate, *later]
        else:
            line["rate"] = rate
        if line.get("rate_type") == "floating" and "spread" not in line:
            self._warn(i, "a floating loan with no spread; taken as 0")
        if i in self.instalments:
            amounts, days = self.values.amounts, self.values.maturities
            line["schedule"] = [
                {"date": days[j], "amount": amounts[j]} for j in self.instalments[i]
            ]
            line.setdefault("repayment", "schedule")
        if (
            line.get("repayment") in ("equal_principal", "annuity")
            and "payments_per_year" not in line
        ):
            self._warn(i, "a loan with no payments_per_year; taken as 2")
        return line

    def _later_rates(self, i: int, allowed: bool) -> list[float]:
        rates: list[float] = []
        for year, field in self._later:
            if math.isnan(rate := self.values.rates[field][i]):
                continue
            if not allowed:
                raise self.columns[field].error(i, "nothing, but for an administered loan")
            if year != len(rates) + 2:
                raise self.columns[field].error(i, f"a rate_{len(rates) + 2} before this one")
            rates.append(rate)
        return rates

    def _attach_instalments(self) -> None:
        values = self.values
        rows = [i for i, kind in enumerate(values.kinds) if kind == "instalment"]
        loans: defaultdict[str, list[int]] = defaultdict(list)
        for i, kind in enumerate(values.kinds if rows else ()):
            if kind == "loan" and self.names[i]:
                loans[self.names[i].casefold()].append(i)
        for i in rows:
            owners = loans[self.names[i].casefold()]
            if len(owners) != 1:
                raise self.columns["name"].error(
                    i, "the name of the instalment's loan", f"{len(owners)} loans have this one"
                )
            currency = self.columns["currency"]
            if (
                not is_missing(currency.cells[i])
                and len({values.currencies[j] for j in (i, *owners)}) > 1
            ):
                raise currency.error(
                    i, f"the currency of its loan, in row {currency.rows[owners[0]]}"
                )
            if any(not math.isnan(rates[i]) for rates in values.rates.values()):
                self._warn(i, "an instalment pays its loan's rate; its own is unused")
            self.instalments[owners[0]].append(i)

    def _check_dates(self, as_of: date | None) -> None:
        column, kinds = self.columns["maturity"], self.values.kinds
        latest = as_of and add_months(as_of, 12 * TENOR_YEARS)
        parts = [j for rows in self.instalments.values() for j in rows]
        for i in sorted([*self.securities, *self.loans, *parts]):
            if (day := self.values.maturities[i]) is None:
                raise column.error(i, "a date such as 2030-05-15")
            if as_of and day <= as_of:
                what = kinds[i] if kinds[i] in ("loan", "instalment") else "security"
                raise InputError(
                    column.where(i),
                    f"this {what} has already matured, on {day}; "
                    f"expected a date after as_of, {as_of}",
                )
            if latest and day > latest:
                if kinds[i] == "loan":
                    raise column.error(i, f"a date within {TENOR_YEARS} years")
                self._warn(i, f"matures in over {TENOR_YEARS} years; check the year")

    def where(self, part: str, position: int, field: str) -> str:
        """The cell behind a field of the request's `securities` or `loans`."""
        i = list(self.loans if part == "loans" else self.securities)[position]
        if field in ("coupon", "rate", "rates"):
            filled = (f for f in ("coupon", "rate") if not is_missing(self.columns[f].cells[i]))
            field = next(filled, "rate" if part == "loans" else "coupon")
        return self.columns.get(field, self.columns["repayment"]).where(i)
