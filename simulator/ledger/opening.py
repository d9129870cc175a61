"""The opening portfolio, reduced to figures by step so that its size costs nothing on a path."""

from datetime import date
from typing import NamedTuple

import numpy as np

from simulator.grid import DT, STEPS_PER_YEAR, step_date
from simulator.ledger.profile import Securities
from simulator.numerics import Floats
from simulator.request import Portfolio


class Flows(NamedTuple):
    """By step, from 0."""

    due: Floats  # principal that matures
    interest: Floats  # interest that is known today
    floating: Floats  # principal that accrues the short rate for the whole step


class OpeningBook(NamedTuple):
    total: float
    cash: float
    nominal: Flows
    # Linkers' flows are `linked_before` × I_{k−1} + `linked_after` × I_k: within a step, the index
    # at a maturity is interpolated by days.
    linked_before: Flows
    linked_after: Flows
    indexed: Floats  # [step]: the principal that gains the step's rise in the index
    nominal_profile: Floats  # [year, column], from year 0
    linked_profile: Floats  # the same, to be multiplied by the index


def opening_book(portfolio: Portfolio, as_of: date, steps: int) -> OpeningBook:
    book = Securities(portfolio)
    days = np.array([step_date(as_of, k).toordinal() for k in range(steps + 2)])
    # The step in which each security matures, and the share of that step's days that it lives.
    # One step past the horizon stands for all later ones.
    last = np.minimum(np.searchsorted(days, book.maturity), steps + 1)
    lived = np.minimum((book.maturity - days[last - 1]) / (days[last] - days[last - 1]), 1.0)

    def maturing(values: Floats) -> Floats:
        return np.bincount(last, values, steps + 2)[:-1].astype(float)

    def outliving(values: Floats) -> Floats:
        return np.bincount(last, values, steps + 2)[::-1].cumsum(dtype=float)[::-1][1:]

    def flows(through: Floats, ending: Floats) -> Flows:
        """Of principal `through` in the steps that it outlives, and `ending` in its last."""
        interest = outliving(through * book.rate) + maturing(ending * book.rate * lived)
        bridged = ending * np.where(book.floats, 1.0, 1 - lived)
        floating = outliving(through * book.floats) + maturing(bridged)
        return Flows(maturing(ending), DT * interest, floating)

    def profiles(amount: Floats) -> Floats:
        years = range(steps // STEPS_PER_YEAR + 1)
        return np.array([book.profile(amount, as_of, year) for year in years])

    nominal, linked = book.amount * ~book.linked, book.amount * book.linked
    return OpeningBook(
        total=float(book.amount.sum()),
        cash=portfolio.cash,
        nominal=flows(nominal, nominal),
        linked_before=flows(np.zeros_like(linked), linked * (1 - lived)),
        linked_after=flows(linked, linked * lived),
        indexed=outliving(linked) + maturing(linked * lived),
        nominal_profile=profiles(nominal),
        linked_profile=profiles(linked),
    )
