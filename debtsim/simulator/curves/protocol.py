"""What a curve model is given, and what it gives back."""

from typing import NamedTuple, Protocol

from debtsim.simulator.economy.cycle import CycleModel, CyclePaths
from debtsim.simulator.grid import Grid
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.request import Inflation


class Setting(NamedTuple):
    """What a curve needs to know of the request around it."""

    cycle: CycleModel
    inflation: Inflation | None
    terms: Ints  # [row]: the length in steps of each par rate wanted
    grid: Grid
    variable: int  # the first of the curve's `CURVE_VARIABLES` addresses
    uncertain: bool = False  # whether each path draws its own parameters


class Rates(Protocol):
    """A curve model, made ready for one request."""

    lead: int  # how many quarters past the horizon it needs the cycle
    opening_zero_rates: Floats  # at t_0, for terms of 1, 2, ... steps
    opening_factors: list[float]
    # The short rate's standard normal shock, as the weight of the normal draw at each address.
    shocks: dict[int, float]
    warnings: list[str]

    def draw(
        self, seed: int, first_path: int, cycle: CyclePaths, short: Floats, par: Floats
    ) -> None:
        """Fills `short` [tile, step, lane] and `par` [tile, step, term, lane].

        `cycle` is by the economy's quarters, whatever the ledger's steps.
        """

    def value(
        self, seed: int, first_path: int, cycle: CyclePaths, steps: Ints, flows: Floats
    ) -> Floats:
        """[tile, row, lane]: the worth of each row of `flows` [row, term from 0] at its step."""
