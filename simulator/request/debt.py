"""What the government owes, what it can issue, and how it chooses."""

from collections.abc import Sequence
from datetime import date
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from simulator import limits
from simulator.grid import STEPS_PER_YEAR, tenor_steps, tenor_years
from simulator.request.fields import (
    SUM_TOLERANCE,
    Amount,
    Block,
    Date,
    FieldError,
    Kind,
    Label,
    Name,
    Rate,
    Share,
    Tenor,
    YearlyAmounts,
)

# The key under which results report what is left of the opening securities.
OPENING = "opening portfolio"


class Security(Block):
    """One line of the opening portfolio."""

    name: Label = ""
    kind: Kind
    amount: Amount
    """Principal outstanding. A linker's includes its uplift up to `as_of`."""
    maturity: Date
    coupon: Rate | None = None
    """Yearly rate: a bill's yield, a bond's coupon, a linker's real coupon."""
    spread: Rate = 0.0
    """A floater's margin over the short rate."""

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


class Portfolio(Block):
    """The debt and cash at `as_of`."""

    securities: list[Security] = Field(max_length=limits.SECURITIES)
    cash: Amount = 0.0
    """Spent before anything is borrowed; earns the short rate until then."""

    def check_outstanding(self, as_of: date, within: Sequence[str] = ()) -> None:
        for i, security in enumerate(self.securities):
            if security.maturity <= as_of:
                raise FieldError(
                    [*within, "securities", i, "maturity"],
                    f"{repr(security.name) if security.name else 'this security'} has already "
                    f"matured, on {security.maturity}; expected a date after as_of, {as_of}",
                )


class Instrument(Block):
    """Something that can be issued."""

    name: Name
    kind: Kind
    tenor: Tenor
    spread: Rate = 0.0
    """Added to the par rate, or for a floater to the short rate."""

    @field_validator("name")
    @classmethod
    def _not_reserved(cls, name: str) -> str:
        if name == OPENING:
            raise ValueError(f"results use {OPENING!r} for the old debt; choose another name")
        return name

    @field_validator("tenor")
    @classmethod
    def _on_grid(cls, tenor: str) -> str:
        if tenor_years(tenor) * STEPS_PER_YEAR != tenor_steps(tenor):
            raise ValueError(
                f"{tenor} is off the quarterly grid; expected a multiple of 3 months, "
                "such as 3M, 18M or 10Y"
            )
        return tenor


class Strategy(Block):
    """How each quarter's need is split among the instruments."""

    name: Name
    rule: Literal["issuance_shares", "stock_shares", "auction_sizes"]
    weights: dict[str, Share] = Field(max_length=limits.INSTRUMENTS)
    """Shares of issuance, of the steady-state stock, or of what the auctions leave to fund."""
    amounts: dict[str, YearlyAmounts] = Field(default={}, max_length=limits.INSTRUMENTS)
    """`auction_sizes` only: yearly issuance by instrument."""
    debt_growth: Rate = 0.0
    """`stock_shares` only: the yearly growth of the debt in the steady state."""

    @field_validator("weights")
    @classmethod
    def _sum_to_one(cls, weights: dict[str, float]) -> dict[str, float]:
        total = sum(weights.values())
        if abs(total - 1) > SUM_TOLERANCE:
            hint = "; write fractions, not per cent" if abs(total - 100) < 1 else ""
            raise ValueError(f"must sum to 1, but sum to {total:.7g}{hint}")
        return weights

    @model_validator(mode="after")
    def _fields_suit_rule(self) -> Self:
        if self.rule == "auction_sizes" and not self.amounts:
            raise FieldError(["amounts"], "required by auction_sizes: yearly amounts by instrument")
        if self.rule != "auction_sizes" and self.amounts:
            raise FieldError(["amounts"], f"only auction_sizes uses them, not {self.rule}")
        if self.rule != "stock_shares" and self.debt_growth:
            raise FieldError(["debt_growth"], f"only stock_shares uses it, not {self.rule}")
        return self
