"""The opening portfolio, reduced to figures by step so that its size costs nothing on a path."""

from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from debtsim.simulator.grid import Grid
from debtsim.simulator.ledger.profile import REFIXING, profile, redemptions
from debtsim.simulator.ledger.tranches import Tranche, of_securities
from debtsim.simulator.numerics import Floats


class Flows(NamedTuple):
    """By step, from 0."""

    due: Floats  # principal that matures
    interest: Floats  # interest that is known today
    floating: Floats  # principal that accrues the short rate for the whole step


class OpeningBook(NamedTuple):
    """What is owed in one currency, valued at the exchange rate of `as_of`."""

    nominal: Flows
    # Linkers' flows are `linked_before` × I_{k−1} + `linked_after` × I_k: within a step, the index
    # at a maturity is interpolated by days.
    linked_before: Flows
    linked_after: Flows
    indexed: Floats  # [step]: the principal that gains the step's rise in the index
    outstanding: Floats  # [step]: the nominal principal at its start
    nominal_profile: Floats  # [year, column], from year 0
    linked_profile: Floats  # the same, to be multiplied by the index
    nominal_later: Floats  # [year past the horizon]: principal that matures
    linked_later: Floats


def opening_book(
    parts: Sequence[Tranche], grid: Grid, currency: str | None, short_rate: float
) -> OpeningBook:
    """Of the tranches in `currency`, whose short rate today is `short_rate`."""
    own = [part for part in parts if part.currency == currency] or [of_securities([], None, 1.0)]
    book: OpeningBook = reduce(_added, (_reduce(part, grid, short_rate) for part in own))
    return book


def _added(first: Any, second: Any) -> Any:
    """Books, or any of their fields."""
    if isinstance(first, OpeningBook | Flows):
        return type(first)(*map(_added, first, second))
    return first + second


def _reduce(part: Tranche, grid: Grid, short_rate: float) -> OpeningBook:
    steps, days = grid.steps, grid.days(grid.steps + 1)
    # The step in which each row matures, and the share of that step's days that it lives.
    # One step past the horizon stands for all later ones.
    last = np.minimum(np.searchsorted(days, part.maturity), steps + 1)
    lived = np.minimum((part.maturity - days[last - 1]) / (days[last] - days[last - 1]), 1.0)

    def maturing(values: Floats) -> Floats:
        return np.bincount(last, values, steps + 2)[:-1].astype(float)

    def outliving(values: Floats) -> Floats:
        return np.bincount(last, values, steps + 2)[::-1].cumsum(dtype=float)[::-1][1:]

    def flows(through: Floats, ending: Floats) -> Flows:
        """Of principal `through` in the steps that it outlives, and `ending` in its last."""
        rates = part.margins(short_rate)
        by_rates = np.array([outliving(through * r) + maturing(ending * r * lived) for r in rates])
        interest = by_rates[np.minimum(grid.year_of, len(rates) - 1), np.arange(steps + 1)]
        bridged = ending * np.where(part.floats, 1.0, 1 - lived)
        floating = outliving(through * part.floats) + maturing(bridged)
        return Flows(maturing(ending), grid.lengths * interest, floating)

    def profiles(amount: Floats) -> Floats:
        if not amount.any():
            return np.zeros((grid.years + 1, REFIXING + 1))
        return np.array([profile(part, amount, grid, year) for year in range(grid.years + 1)])

    nominal, linked = part.amount * ~part.linked, part.amount * part.linked
    known = flows(nominal, nominal)
    known.interest[1:] += np.diff(part.stated_until(days[:-1]))
    return OpeningBook(
        nominal=known,
        linked_before=flows(np.zeros_like(linked), linked * (1 - lived)),
        linked_after=flows(linked, linked * lived),
        indexed=outliving(linked) + maturing(linked * lived),
        outstanding=outliving(nominal) + maturing(nominal),
        nominal_profile=profiles(nominal),
        linked_profile=profiles(linked),
        nominal_later=redemptions(part, nominal, grid, grid.years),
        linked_later=redemptions(part, linked, grid, grid.years),
    )
