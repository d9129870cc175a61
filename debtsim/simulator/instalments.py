"""When a leg's principal is repaid, in steps after its issue."""

import numpy as np

from debtsim.simulator.grid import tenor_steps
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.request import Instrument
from debtsim.simulator.request.legs import Leg


def instalments(leg: Leg, per_year: int) -> tuple[Ints, Floats]:
    """The steps, and the share of the principal that is repaid at each.

    An annuity at the market's rate has other shares on each path. Here they are equal.
    """
    term = tenor_steps(leg.tenor, per_year)
    if leg.repayment in (None, "bullet"):
        return np.array([term], np.int64), np.ones(1)
    if leg.repayment == "schedule":
        shares = np.array(leg.schedule)
        years = np.flatnonzero(shares)
        return (years + 1) * per_year, shares[years] / shares.sum()
    apart = per_year // leg.payments_per_year
    steps = np.arange(tenor_steps(leg.grace or "0M", per_year) + apart, term + 1, apart)
    rate = (leg.rate or 0.0) if leg.repayment == "annuity" else 0.0
    growth = (1 + rate / leg.payments_per_year) ** np.arange(len(steps))
    return steps, growth / growth.sum()


def priced_term(leg: Leg, per_year: int) -> int:
    """The term of its par rate: for a loan, its average life to the nearest step."""
    if leg.repayment is None:
        return tenor_steps(leg.tenor, per_year)
    steps, shares = instalments(leg, per_year)
    return int(steps @ shares + 0.5 + 1e-9) if leg.at_market else 1


def steady_stock(instrument: Instrument, per_year: int, growth: float) -> float:
    """What is outstanding in the steady state, for each unit issued in a step."""
    steps, shares = instalments(instrument.legs[0], per_year)
    return float(np.cumsum((1 + growth) ** (-np.arange(steps[-1]) / per_year))[steps - 1] @ shares)
