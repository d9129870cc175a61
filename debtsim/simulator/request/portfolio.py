"""What the government owes at `as_of`: securities, loans, and classes of debt by year."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from debtsim.simulator import limits
from debtsim.simulator.grid import add_months
from debtsim.simulator.request.fields import (
    NOT_BOOLEAN,
    Amount,
    Block,
    Currency,
    Date,
    FieldError,
    Kind,
    Label,
    LoanRate,
    NominalRate,
    PaymentsPerYear,
    Rate,
    Repayment,
    SignedAmount,
    YearlyRates,
    omitted,
)

FOREIGN_LINKER = "a linker follows home prices, so it cannot be in a foreign currency"
# A schedule's instalments may miss the loan's amount by this share of it, as rounding would.
_SCHEDULE_TOLERANCE = 1e-4
# A first repayment may miss its regular date by this much, as a move to a business day would.
_DAYS_OFF_CYCLE = 7
_YEARS = Field(max_length=limits.TENOR_YEARS)


class Security(Block):
    """One bill or bond of the opening portfolio."""

    name: Label = ""
    kind: Kind
    amount: Amount
    """Principal outstanding, in its own currency. A linker's includes its uplift up to `as_of`."""
    maturity: Date
    coupon: NominalRate | None = None
    """Yearly rate: a bill's yield, a bond's coupon, a linker's real coupon."""
    spread: Rate = 0.0
    """A floater's margin over the short rate, or over its currency's `reference_rate`."""
    currency: Currency | None = omitted(None)
    """By default the request's."""

    @model_validator(mode="after")
    def _rate_suits_kind(self) -> Self:
        if self.kind == "floating":
            if self.coupon:
                raise FieldError(
                    ["coupon"], "a floater pays the short rate plus its spread; leave coupon out"
                )
        elif self.coupon is None:
            what = "its yield" if self.kind == "bill" else "its yearly coupon rate"
            raise FieldError(["coupon"], f"required for a {self.kind} security: give {what}")
        elif self.spread:
            raise FieldError(["spread"], f"only floaters have one, and this is {self.kind}")
        return self


class Instalment(Block):
    date: Date
    amount: Amount
    """Principal, in the loan's currency."""


class Loan(Block):
    """One loan of the opening portfolio."""

    name: Label = ""
    amount: Amount
    """Principal disbursed and outstanding, in its own currency."""
    currency: Currency | None = None
    """By default the request's."""
    maturity: Date
    """The date of the last instalment."""
    repayment: Repayment
    payments_per_year: PaymentsPerYear = 2
    """Of `equal_principal` and `annuity`, whose instalments are counted back from `maturity`."""
    first_repayment: Date | None = None
    """Where the grace period ends. Without it, repayment has begun."""
    schedule: list[Instalment] = Field(default_factory=list, max_length=12 * limits.TENOR_YEARS)
    """For `repayment: schedule`: the instalments still to pay."""
    rate_type: LoanRate = "fixed"
    rate: NominalRate | None = None
    """A fixed loan's yearly rate, with any service charge."""
    spread: Rate = 0.0
    """A floating loan's margin over its currency's short rate, or over its `reference_rate`."""
    rates: YearlyRates | None = None
    """An administered loan's rate in each year of the run. The last entry repeats."""

    @model_validator(mode="after")
    def _terms_agree(self) -> Self:
        if self.rate_type == "fixed" and self.rate is None:
            raise FieldError(["rate"], "required for a fixed loan: give its yearly rate")
        if self.spread and self.rate_type != "floating":
            raise FieldError(
                ["spread"], f"only floating loans have one, and this is {self.rate_type}"
            )
        check_loan_terms(self.rate_type, self.rate, self.rates, self.repayment, bool(self.schedule))
        if self.schedule:
            self._check_schedule()
        if self.first_repayment is not None:
            self._check_first_repayment(self.first_repayment)
        return self

    def _check_schedule(self) -> None:
        total, last = math.fsum(i.amount for i in self.schedule), max(i.date for i in self.schedule)
        if abs(total - self.amount) > _SCHEDULE_TOLERANCE * self.amount:
            raise FieldError(
                ["schedule"], f"its instalments sum to {total:,.9g}; expected {self.amount:,.9g}"
            )
        if last != self.maturity:
            raise FieldError(["schedule"], f"it ends on {last}; expected maturity, {self.maturity}")

    def _check_first_repayment(self, first: date) -> None:
        if self.repayment not in ("equal_principal", "annuity"):
            raise FieldError(
                ["first_repayment"],
                f"only equal_principal and annuity use it, not {self.repayment}",
            )
        if first > self.maturity:
            raise FieldError(["first_repayment"], f"{first} is after maturity, {self.maturity}")
        if first.year < 1800:
            raise FieldError(["first_repayment"], f"expected a year from 1800, got {first}")
        months = 12 // self.payments_per_year
        regular = add_months(self.maturity, -months * (self.instalments_from(first) - 1))
        if abs((regular - first).days) > _DAYS_OFF_CYCLE:
            raise FieldError(
                ["first_repayment"],
                f"instalments every {months} months up to {self.maturity} fall on {regular}, not "
                f"{first}; check payments_per_year, or give a schedule",
            )

    def instalments_from(self, first: date) -> int:
        return round((self.maturity - first).days * self.payments_per_year / 365.25) + 1


def check_loan_terms(
    rate_type: LoanRate,
    rate: float | None,
    rates: list[float] | None,
    repayment: Repayment,
    has_schedule: bool,
) -> None:
    """The rules that old and new loans share."""
    if rate is not None and rate_type != "fixed":
        instead = "spread" if rate_type == "floating" else "rates"
        raise FieldError(["rate"], f"only fixed loans have one; a {rate_type} loan takes {instead}")
    if rates is None and rate_type == "administered":
        raise FieldError(["rates"], "required for an administered loan: its rate by year")
    if rates is not None and rate_type != "administered":
        raise FieldError(["rates"], f"only administered loans have them, and this is {rate_type}")
    if repayment == "annuity" and rate_type != "fixed":
        raise FieldError(
            ["repayment"],
            f"an annuity needs a fixed rate, and this is {rate_type}; give its principal as a "
            "schedule, or use equal_principal",
        )
    if repayment == "schedule" and not has_schedule:
        raise FieldError(["schedule"], "required by repayment: schedule")
    if repayment != "schedule" and has_schedule:
        raise FieldError(["schedule"], f"only repayment: schedule uses it, not {repayment}")


class DebtClass(Block):
    """A class of instruments as yearly principal and interest, as the MTDS workbook keeps it."""

    name: Label = ""
    currency: Currency | None = None
    """By default the request's."""
    rate_type: Literal["fixed", "floating"] = "fixed"
    principal: Annotated[list[Amount], _YEARS, Field(min_length=1)]
    """Still to repay in each year, in its own currency. The sum is what is outstanding."""
    interest: Annotated[list[SignedAmount], _YEARS] | None = None
    """Still to pay in each year. A floating class's is as projected at today's short rate."""
    spread: Rate | None = None
    """For a floating class, in place of `interest`: its margin over the short rate."""
    first_year_end: Date | None = None
    """When the first of those years ends. By default, when the run's first year does."""
    repaid: Literal["evenly", "at_year_end"] = "evenly"
    """When in each year the principal falls due. It must be what `interest` has assumed."""

    @property
    def amount(self) -> float:
        return math.fsum(self.principal)

    @model_validator(mode="after")
    def _interest_suits_principal(self) -> Self:
        if self.spread is not None and (self.rate_type == "fixed" or self.interest is not None):
            raise FieldError(["spread"], "only a floating class without `interest` has one")
        if self.interest is None:
            if self.spread is None:
                other = ", or a spread" if self.rate_type == "floating" else ""
                raise FieldError(["interest"], f"required: an amount for each year{other}")
            return self
        if len(self.interest) != len(self.principal):
            raise FieldError(
                ["interest"],
                f"expected an amount for each of the {len(self.principal)} years of principal, "
                f"got {len(self.interest)}",
            )
        for year, interest in enumerate(self.interest):
            if abs(interest) > (owed := math.fsum(self.principal[year:])):
                raise FieldError(
                    ["interest", year],
                    f"{interest:,.6g} is more than the {owed:,.6g} of principal still owed",
                )
        return self


class Portfolio(Block):
    """The debt and cash at `as_of`."""

    securities: list[Security] = Field(default=[], max_length=limits.SECURITIES)
    loans: Annotated[list[Loan], Field(max_length=limits.SECURITIES)] = omitted([])
    classes: Annotated[list[DebtClass], Field(max_length=limits.CLASSES)] = omitted([])
    exchange_rates: Annotated[
        dict[Currency, Annotated[float, Field(ge=1e-12, le=1e12), NOT_BOOLEAN]],
        Field(max_length=200),
    ] = omitted({})
    """What one unit of each foreign currency costs in the request's currency, at `as_of`."""
    cash: Amount = 0.0
    """Spent before anything is borrowed; earns the short rate until then."""

    @model_validator(mode="before")
    @classmethod
    def _lists_its_debt(cls, value: Any) -> Any:
        if isinstance(value, dict) and value.keys() <= {"cash", "exchange_rates"}:
            raise FieldError(["securities"], "required, unless there are loans or classes")
        return value

    def lines(self) -> Iterator[tuple[str, int, Security | Loan | DebtClass]]:
        """Each line, after its field and its place there."""
        for field in ("securities", "loans", "classes"):
            for i, line in enumerate(getattr(self, field)):
                yield field, i, line

    def home_total(self) -> float:
        rates = self.exchange_rates
        return sum(x.amount * rates.get(x.currency or "", 1.0) for _, _, x in self.lines())

    def check_outstanding(self, as_of: date, within: Sequence[str] = ()) -> None:
        latest = add_months(as_of, 12 * limits.TENOR_YEARS)
        for field, i, line in self.lines():
            where: list[str | int] = [*within, field, i]
            if isinstance(line, DebtClass):
                end = line.first_year_end
                if end is not None and not as_of < end <= add_months(as_of, 12):
                    raise FieldError(
                        [*where, "first_year_end"],
                        f"expected a date within a year after as_of, {as_of}, got {end}",
                    )
            elif line.maturity <= as_of:
                unnamed = "this loan" if isinstance(line, Loan) else "this security"
                raise FieldError(
                    [*where, "maturity"],
                    f"{repr(line.name) if line.name else unnamed} has already "
                    f"matured, on {line.maturity}; expected a date after as_of, {as_of}",
                )
            elif isinstance(line, Loan):
                if line.maturity > latest:
                    raise FieldError(
                        [*where, "maturity"],
                        f"expected a date within {limits.TENOR_YEARS} years, got {line.maturity}",
                    )
                for j, instalment in enumerate(line.schedule):
                    if instalment.date <= as_of:
                        raise FieldError(
                            [*where, "schedule", j, "date"],
                            f"{instalment.date} is past; list only instalments after {as_of}",
                        )

    def check_currencies(self, home: str | None, within: Sequence[str] = ()) -> None:
        """That each line in a currency other than `home` can be valued in it."""
        if home is not None and self.exchange_rates.get(home, 1.0) != 1.0:
            raise FieldError(
                [*within, "exchange_rates", home], "this is the home currency, so expected 1"
            )
        for field, i, line in self.lines():
            if line.currency is None or line.currency == home:
                continue
            if line.currency not in self.exchange_rates:
                raise FieldError(
                    [*within, "exchange_rates"],
                    f"required for {line.currency}, the currency of {field}[{i}]: what one "
                    f"{line.currency} costs in {home or 'the home currency'}",
                )
            if isinstance(line, Security) and line.kind == "linked":
                raise FieldError([*within, field, i, "currency"], FOREIGN_LINKER)
