"""Legs, of which every instrument is made. The ledger and the pricing know nothing else."""

from collections.abc import Callable
from typing import NamedTuple

from debtsim.simulator.request.fields import LoanRate, Repayment


class Leg(NamedTuple):
    """One stream of payments, on a principal that is the amount issued."""

    instrument: str
    currency: str | None
    tenor: str
    rate_type: LoanRate
    rate: float | None  # fixed by the lender; with none, a fixed leg takes the par rate at issue
    rates: list[float] | None  # administered, by year
    spread: float
    repayment: Repayment | None  # a security has none, and is repaid at once
    grace: str | None
    payments_per_year: int
    schedule: list[float]
    indexed: bool = False  # whether its principal follows the price index
    sign: int = 1  # −1 if the government receives it
    principal: bool = True  # whether its principal changes hands, and so counts as debt

    @property
    def floats(self) -> bool:
        return self.rate_type == "floating"

    @property
    def at_market(self) -> bool:
        """Whether its coupon is set by the curve at issue."""
        return self.rate_type == "fixed" and self.rate is None


# Each kind of instrument makes its legs from the plain one that its fields describe. The signs of
# those whose principal changes hands must sum to 1, since an issue raises its amount.
KINDS: dict[str, Callable[[Leg], list[Leg]]] = {
    "bill": lambda leg: [leg],
    "fixed": lambda leg: [leg],
    "floating": lambda leg: [leg._replace(rate_type="floating")],
    "linked": lambda leg: [leg._replace(indexed=True)],
    "loan": lambda leg: [leg],
}
