"""What a family of curves is given, and what it gives back."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from debtsim.simulator.curves.par_rates import Pricing, value_flows
from debtsim.simulator.grid import Grid
from debtsim.simulator.notices import Notice
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.draws import Seed
from debtsim.simulator.request import Inflation
from debtsim.simulator.scenarios.bolder.cycle import CycleModel, CyclePaths


class Setting(NamedTuple):
    """What a curve needs to know of the request around it."""

    cycle: CycleModel
    inflation: Inflation | None
    terms: Ints  # [row]: the length in steps of each par rate wanted
    grid: Grid
    variable: int  # the first of the curve's `CURVE_VARIABLES` addresses
    uncertain: bool = False  # whether each path draws its own parameters


class Rates(ABC):
    """A curve model, made ready for some terms. A `cycle` is by quarters, whatever the steps."""

    lead = 0  # how many quarters past the horizon it needs the cycle
    opening_zero_rates: Floats  # at t_0, for terms of 1, 2, ... steps
    opening_factors: Sequence[float] = ()
    # The short rate's standard normal shock, as the weight of the normal draw at each address.
    shocks: dict[int, float]
    warnings: Sequence[Notice] = ()
    pricing: Pricing

    @abstractmethod
    def draw(
        self, seed: Seed, first_path: int, cycle: CyclePaths, short: Floats, par: Floats
    ) -> None:
        """Fills `short` [tile, step, lane] and `par` [tile, step, term, lane]."""

    @abstractmethod
    def features(self, seed: Seed, first_path: int, cycle: CyclePaths) -> Floats:
        """[tile, step, feature, lane]: what log prices are linear in."""

    def value(self, features: Floats, steps: Ints, flows: Floats) -> Floats:
        """[tile, row, lane]: the worth of each row of `flows` [row, term from 0] at its step."""
        return value_flows(self.pricing, features, steps, flows)
