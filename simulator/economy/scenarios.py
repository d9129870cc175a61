"""Draws blocks of scenarios: the seam between the economy and the ledger."""

from typing import NamedTuple

import numpy as np

from simulator.curves import prepare_curve
from simulator.economy.cycle import (
    CyclePaths,
    draw_cycle,
    empty_cycle_paths,
    expected_regimes,
    prepare_cycle,
)
from simulator.economy.fiscal import draw_balance, prepare_fiscal
from simulator.economy.prices import draw_prices, grow_gdp, prepare_inflation
from simulator.grid import tenor_steps
from simulator.numerics import Floats
from simulator.numerics.lanes import LANES, aligned_empty
from simulator.request import SimulationRequest


class Scenarios(NamedTuple):
    """All that the ledger knows of the economy, as [tile, step, lane] from step 0.

    `price_index` and `gdp` have no steps when the request has no inflation or no GDP.
    """

    short: Floats
    par: Floats  # [tile, step, row, lane]: a row for each instrument (real for linkers), then 10Y
    balance: Floats
    price_index: Floats
    gdp: Floats


class Economy:
    """A request's model, made ready to draw any block of its paths."""

    def __init__(self, request: SimulationRequest, seed: int) -> None:
        model = request.model
        self.seed, self.steps, self.opening_gdp = seed, request.steps, request.gdp
        self.real_growth = model.cycle.measure == "real"
        self.cycle = prepare_cycle(model.cycle)
        tenors = [instrument.tenor for instrument in request.instruments] + ["10Y"]
        self.terms = np.array([tenor_steps(tenor) for tenor in tenors], np.int64)
        self.curve = prepare_curve(model, self.cycle, self.terms, self.steps)
        expected = expected_regimes(self.cycle, self.steps)
        self.fiscal = prepare_fiscal(model.fiscal, expected[:, 0], self.steps)
        self.inflation = model.inflation and prepare_inflation(
            model.inflation, self.cycle, expected, request.instruments
        )

    @property
    def bytes_per_tile(self) -> int:
        return sum(array.nbytes for array in self.empty_scenarios(1))

    def empty_scenarios(self, tiles: int) -> Scenarios:
        dates = self.steps + 1
        return Scenarios(
            short=aligned_empty(tiles, dates, LANES),
            par=aligned_empty(tiles, dates, len(self.terms), LANES),
            balance=aligned_empty(tiles, dates, LANES),
            price_index=aligned_empty(tiles, dates if self.inflation else 0, LANES),
            gdp=aligned_empty(tiles, dates if self.opening_gdp else 0, LANES),
        )

    def empty_cycle(self, tiles: int) -> CyclePaths:
        return empty_cycle_paths(self.cycle, tiles, self.steps + self.curve.lead)

    def draw(self, first_path: int, cycle: CyclePaths, out: Scenarios) -> None:
        """Fills both arguments with the paths that start at `first_path`."""
        seed = self.seed
        draw_cycle(self.cycle, seed, first_path, cycle)
        self.curve.draw(seed, first_path, cycle.filtered, out.short, out.par)
        if self.inflation:
            draw_prices(self.inflation, seed, first_path, cycle.filtered, out.price_index, out.par)
        if self.opening_gdp:
            grow_gdp(self.opening_gdp, cycle.growth, out.price_index, self.real_growth, out.gdp)
        draw_balance(self.fiscal, seed, first_path, cycle.filtered, out.gdp, out.balance)
