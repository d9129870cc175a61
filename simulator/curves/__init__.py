"""Yield curves: models, quotes, and par rates on each path."""

from typing import Protocol

from simulator.curves.cir import CirRates
from simulator.curves.path import PathRates
from simulator.economy.cycle import CycleModel
from simulator.numerics import Floats, Ints
from simulator.request import Model, PathCurve


class Rates(Protocol):
    """A curve model, made ready for one request."""

    lead: int  # how many quarters past the horizon it needs the cycle
    opening_zero_rates: Floats  # at t_0, for terms of 1, 2, ... steps
    opening_factors: list[float]
    warnings: list[str]

    def draw(
        self, seed: int, first_path: int, filtered: Floats, short: Floats, par: Floats
    ) -> None:
        """Fills `short` [tile, step, lane] and `par` [tile, step, term, lane]."""


def prepare_curve(model: Model, cycle: CycleModel, terms: Ints, steps: int) -> Rates:
    if isinstance(model.curve, PathCurve):
        return PathRates(model.curve, terms, steps)
    return CirRates(model.curve, cycle, model.inflation, terms, steps)
