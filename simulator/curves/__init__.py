"""Yield curves: models, quotes, and par rates on each path."""

from typing import Protocol

from simulator.curves.cir import CirRates
from simulator.curves.path import PathRates
from simulator.economy.cycle import CycleModel
from simulator.errors import InputError
from simulator.grid import Grid
from simulator.numerics import Floats, Ints
from simulator.numerics.draws import CURVE_FACTORS, currency_variable
from simulator.request import Model, PathCurve


class Rates(Protocol):
    """A curve model, made ready for one request."""

    lead: int  # how many quarters past the horizon it needs the cycle
    opening_zero_rates: Floats  # at t_0, for terms of 1, 2, ... steps
    opening_factors: list[float]
    # The short rate's standard normal shock, as the weight of the normal draw at each address.
    shocks: dict[int, float]
    warnings: list[str]

    def draw(
        self, seed: int, first_path: int, filtered: Floats, short: Floats, par: Floats
    ) -> None:
        """Fills `short` [tile, step, lane] and `par` [tile, step, term, lane]."""

    def value(
        self, seed: int, first_path: int, filtered: Floats, steps: Ints, flows: Floats
    ) -> Floats:
        """[tile, row, lane]: the worth of each row of `flows` [row, term from 0] at its step."""


def prepare_curve(
    model: Model, currency: str | None, cycle: CycleModel, terms: Ints, grid: Grid
) -> Rates:
    """The curve of a foreign `currency`, or the home one."""
    curve = model.currencies[currency].curve if currency else model.curve
    if isinstance(curve, PathCurve):
        return PathRates(curve, terms, grid)
    if currency is None:
        return CirRates(curve, cycle, model.inflation, terms, grid, CURVE_FACTORS)

    def moved(text: str) -> str:
        return text.replace("model.", f"model.currencies.{currency}.", 1)

    try:
        variable = currency_variable(currency) + CURVE_FACTORS
        rates = CirRates(curve, cycle, None, terms, grid, variable)
    except InputError as failure:
        where, message = failure.problems[0]
        raise InputError(moved(where), message) from None
    rates.warnings = [moved(warning) for warning in rates.warnings]
    return rates
