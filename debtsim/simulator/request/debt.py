"""What the government can issue, and how it chooses."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, WithJsonSchema, field_validator, model_validator

from debtsim.simulator import limits
from debtsim.simulator.grid import DAYS_PER_YEAR, by_year, tenor_steps, tenor_years
from debtsim.simulator.request.fields import (
    NOT_BOOLEAN,
    SUM_TOLERANCE,
    Amount,
    Block,
    Currency,
    Date,
    FieldError,
    LoanRate,
    Name,
    NominalRate,
    PaymentsPerYear,
    PositiveRate,
    Rate,
    Repayment,
    Share,
    SignedAmount,
    Tenor,
    Weight,
    YearlyAmounts,
    YearlyRates,
    omitted,
)
from debtsim.simulator.request.hedges import Hedge
from debtsim.simulator.request.legs import KINDS, Leg
from debtsim.simulator.request.portfolio import check_loan_terms

# The key under which results report what is left of the opening securities.
OPENING = "opening portfolio"
# A bill named in weeks counts as the whole months that are within this many days of it.
_DAYS_OFF_MONTHS = 5
_LOAN_FIELDS = ("repayment", "grace", "payments_per_year", "schedule", "rate_type", "rate", "rates")


Signal = Literal["slope", "level", "recession", "deficit", "deficit_to_gdp"]


def _known(kind: str) -> str:
    if kind not in KINDS:
        raise ValueError(f"expected one of {', '.join(KINDS)}, got {kind[:40]!r}")
    return kind


class PriceImpact(Block):
    """The yield rises by slope × (pace / usual size − 1), where a step's pace is above usual."""

    usual_size: YearlyAmounts
    """Gross issuance in a year, in the instrument's currency. A bill counts each time it rolls."""
    slope: PositiveRate
    """The rise in yield at twice the usual size."""
    growth: NominalRate = omitted(0.0)
    """How fast the usual size grows, by year."""

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        if not min(self.usual_size):
            raise FieldError(["usual_size"], "expected more than 0")
        return self


class Instrument(Block):
    """Something that can be issued."""

    name: Name
    kind: Annotated[
        str, AfterValidator(_known), WithJsonSchema({"enum": [*KINDS], "type": "string"})
    ]
    tenor: Tenor
    """To the last repayment."""
    spread: Rate = 0.0
    """Added to the par rate, or for a floater to the short rate."""
    currency: Currency | None = omitted(None)
    """By default the request's."""
    cap: YearlyAmounts | None = omitted(None)
    """The most that is on offer in a year, in the instrument's currency."""
    floor: YearlyAmounts | None = omitted(None)
    """The least that every strategy issues in a year, in the instrument's currency."""
    price_impact: PriceImpact | None = omitted(None)
    repayment: Repayment | None = omitted(None)
    """This and the fields below are for loans only."""
    grace: Tenor | None = omitted(None)
    """The first instalment comes one period after it."""
    payments_per_year: PaymentsPerYear = omitted(2)
    schedule: Annotated[list[Share], Field(max_length=limits.TENOR_YEARS)] = omitted([])
    """For `repayment: schedule`: the share repaid at the end of each year of the loan's life."""
    rate_type: LoanRate = omitted("fixed")
    rate: NominalRate | None = omitted(None)
    """The lender's fixed rate. Without it, the par rate for the loan's average life."""
    rates: YearlyRates | None = omitted(None)
    """The administered rate in each year of the run, paid on all that is outstanding."""

    @property
    def legs(self) -> list[Leg]:
        terms = {field: value for field, value in vars(self).items() if field in Leg._fields}
        return KINDS[self.kind](Leg(self.name, **terms))

    @property
    def lender_sets_rate(self) -> bool:
        return self.rate is not None or bool(self.rates)

    @model_validator(mode="after")
    def _sizes_can_hold(self) -> Self:
        if self.price_impact and self.lender_sets_rate:
            raise FieldError(["price_impact"], "the lender sets this loan's rate, so it has none")
        if self.floor and self.cap:
            years = max(len(self.floor), len(self.cap))
            if (above := by_year(self.floor, years) > by_year(self.cap, years)).any():
                raise FieldError(["floor"], f"it is above the cap in year {above.argmax() + 1}")
        return self

    @field_validator("name")
    @classmethod
    def _not_reserved(cls, name: str) -> str:
        if name == OPENING:
            raise ValueError(f"results use {OPENING!r} for the old debt; choose another name")
        return name

    @model_validator(mode="after")
    def _terms_suit_kind(self) -> Self:
        if self.kind != "loan":
            for field in _LOAN_FIELDS:
                if getattr(self, field) != type(self).model_fields[field].default:
                    raise FieldError([field], f"only loans have it, and this is {self.kind}")
            return self
        if self.repayment is None:
            raise FieldError(
                ["repayment"], "required for a loan: equal_principal, annuity, bullet or schedule"
            )
        check_loan_terms(self.rate_type, self.rate, self.rates, self.repayment, bool(self.schedule))
        if self.spread and self.lender_sets_rate:
            raise FieldError(["spread"], "the lender sets this loan's rate, so it has no spread")
        if self.grace and self.repayment in ("bullet", "schedule"):
            raise FieldError(
                ["grace"], f"only equal_principal and annuity use it, not {self.repayment}"
            )
        if self.grace and tenor_years(self.grace) >= tenor_years(self.tenor):
            raise FieldError(["grace"], f"expected less than the tenor, {self.tenor}")
        if self.schedule:
            if len(self.schedule) != tenor_years(self.tenor) or not self.schedule[-1]:
                raise FieldError(
                    ["schedule"],
                    f"expected a share for each year of the tenor, {self.tenor}, the last above 0",
                )
            _require_sum_of_one(sum(self.schedule), ["schedule"])
        return self

    def check_on_grid(self, per_year: int) -> None:
        for field, tenor in (("tenor", self.tenor), ("grace", self.grace)):
            if tenor is None or self._is_whole(tenor, per_year):
                continue
            if per_year == 12:
                raise FieldError(
                    [field],
                    f"{tenor} is off the monthly grid; expected whole months, or a bill of "
                    "4W, 8W, 13W, 17W, 26W or 52W",
                )
            raise FieldError(
                [field],
                f"{tenor} is off the quarterly grid; expected a multiple of 3 months, "
                "such as 3M, 18M or 10Y"
                + (", or step: month" if self._is_whole(tenor, 12) else ""),
            )
        if self.repayment not in ("equal_principal", "annuity"):
            return
        if self.payments_per_year > per_year:
            raise FieldError(["payments_per_year"], "monthly instalments need step: month")
        paying = tenor_steps(self.tenor, 12) - tenor_steps(self.grace or "0M", 12)
        if paying % (12 // self.payments_per_year):
            raise FieldError(
                ["payments_per_year"],
                f"instalments every {12 // self.payments_per_year} months do not fill the "
                f"{paying} months from the end of any grace to maturity",
            )

    def _is_whole(self, tenor: str, per_year: int) -> bool:
        steps = tenor_steps(tenor, per_year)
        if self.kind == "bill" and per_year == 12 and tenor.strip().upper().endswith("W"):
            days = 7 * 52 * tenor_years(tenor)
            return steps > 0 and abs(days - steps * DAYS_PER_YEAR / 12) < _DAYS_OFF_MONTHS
        return abs(tenor_years(tenor) * per_year - steps) < 1e-9


class Operation(Block):
    """A buyback of part of an opening security at its model price, or a switch out of it."""

    date: Date
    """It is done at the end of the step that holds this date."""
    security: Name
    amount: Amount
    """Principal, in the security's currency."""
    into: Name | None = None
    """The instrument that is issued in exchange. Without it, the price is paid in cash."""
    spread: Rate = 0.0
    """The security's yield over its currency's curve."""


class Tilt(Block):
    """Each weight moves by its shift × (the signal − `around`), as known on the day of issue."""

    signal: Signal
    """`slope` is the ten-year rate less the short one, `level` the ten-year rate, `recession` its
    filtered probability, and `deficit` that of the past year on the fiscal basis."""
    around: SignedAmount
    """The signal's value at which the weights are as given."""
    shifts: dict[str, Annotated[float, Field(ge=-1e12, le=1e12), NOT_BOOLEAN]] = Field(
        max_length=limits.INSTRUMENTS
    )
    """By instrument, summing to 0. With 5, a slope one point steeper adds five points of weight."""
    reach: Amount | None = omitted(None)
    """The signal counts only this far either side of `around`."""

    @model_validator(mode="after")
    def _only_moves_weight(self) -> Self:
        total, moved = sum(self.shifts.values()), sum(map(abs, self.shifts.values()))
        if abs(total) > SUM_TOLERANCE * moved:
            raise FieldError(["shifts"], f"must sum to 0, but sum to {total:.7g}")
        if self.signal != "deficit" and abs(self.around) > (
            1 if self.signal == "recession" else 0.5
        ):
            raise FieldError(
                ["around"],
                f"expected a fraction, got {self.around:g}; "
                f"for {self.around:g}% write {self.around / 100:g}",
            )
        return self


class Strategy(Block):
    """How each step's need is split among the instruments."""

    name: Name
    rule: Literal["issuance_shares", "stock_shares", "auction_sizes"]
    weights: dict[str, Weight] = Field(max_length=limits.INSTRUMENTS)
    """Shares of issuance, of the steady-state stock, or of what the auctions leave to fund. Each
    is a share, or a list by year whose last entry repeats."""
    amounts: dict[str, YearlyAmounts] = Field(default={}, max_length=limits.INSTRUMENTS)
    """`auction_sizes` only: yearly issuance by instrument, in the instrument's currency."""
    debt_growth: NominalRate = 0.0
    """`stock_shares` only: the yearly growth of the debt in the steady state."""
    cash_buffer: YearlyAmounts | None = omitted(None)
    """The cash to hold, by year. It is borrowed like any other need."""
    operations: Annotated[list[Operation], Field(max_length=limits.OPERATIONS)] = omitted([])
    tilts: Annotated[list[Tilt], Field(max_length=5)] = omitted([])
    """How the weights respond to the economy."""
    hedges: Annotated[dict[Name, Hedge | None], Field(max_length=limits.COMMODITIES)] = omitted({})
    """By commodity, in place of the model's `hedge`. Null is no hedge."""

    @property
    def responds(self) -> bool:
        return any(any(tilt.shifts.values()) for tilt in self.tilts)

    @property
    def weights_change(self) -> bool:
        return any(isinstance(weight, list) for weight in self.weights.values())

    def yearly_weights(self, years: int) -> dict[str, list[float]]:
        return _by_year(self.weights, years)

    @field_validator("weights")
    @classmethod
    def _sum_to_one(cls, weights: dict[str, Weight]) -> dict[str, Weight]:
        lists = [weight for weight in weights.values() if isinstance(weight, list)]
        if not lists:
            _require_sum_of_one(sum(w for w in weights.values() if not isinstance(w, list)), [])
            return weights
        yearly = _by_year(weights, max(map(len, lists)))
        for year, row in enumerate(zip(*yearly.values(), strict=True), 1):
            _require_sum_of_one(sum(row), [], f" in year {year}")
        return weights

    @model_validator(mode="after")
    def _fields_suit_rule(self) -> Self:
        if self.rule == "auction_sizes" and not self.amounts:
            raise FieldError(["amounts"], "required by auction_sizes: yearly amounts by instrument")
        if self.rule != "auction_sizes" and self.amounts:
            raise FieldError(["amounts"], f"only auction_sizes uses them, not {self.rule}")
        if len({tilt.signal for tilt in self.tilts}) < len(self.tilts):
            raise FieldError(["tilts"], "a signal is named twice")
        if self.rule != "stock_shares" and self.debt_growth:
            raise FieldError(["debt_growth"], f"only stock_shares uses it, not {self.rule}")
        return self


def _by_year(weights: dict[str, Weight], years: int) -> dict[str, list[float]]:
    return {
        name: by_year(weight, years).tolist() if isinstance(weight, list) else [weight] * years
        for name, weight in weights.items()
    }


def _require_sum_of_one(total: float, path: list[str], when: str = "") -> None:
    if abs(total - 1) > SUM_TOLERANCE:
        hint = "; write fractions, not per cent" if abs(total - 100) < 1 else ""
        raise FieldError(path, f"must sum to 1, but sum to {total:.7g}{when}{hint}")
