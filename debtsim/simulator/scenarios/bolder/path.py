"""The `path` curve: given zero rates, the same on every path."""

import numpy as np

from debtsim.simulator.curves.par_rates import exact_par_rates
from debtsim.simulator.curves.quotes import years
from debtsim.simulator.grid import STEPS_PER_YEAR
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.draws import Seed
from debtsim.simulator.numerics.lanes import LANES
from debtsim.simulator.request import PathCurve
from debtsim.simulator.scenarios.bolder.cycle import CyclePaths
from debtsim.simulator.scenarios.bolder.rates import Rates, Setting


class PathRates(Rates):
    def __init__(self, curve: PathCurve, setting: Setting) -> None:
        terms, grid = setting.terms, setting.grid
        per_quarter = 3 if curve.step == "month" else 1
        dt, given = grid.dt, curve.zero_rates[: grid.quarters * per_quarter + 1]
        positions = np.round(grid.times * STEPS_PER_YEAR * per_quarter, 12)
        whole = positions.astype(np.int64)
        tau, tenors = dt * np.arange(1, terms.max() + 1), years(curve.tenors)
        rows = np.array([np.interp(tau, tenors, row) for row in given])
        before, after = (rows[np.minimum(whole + j, len(rows) - 1)] for j in (0, 1))
        part = (positions - whole)[:, None]
        zeros = before + part * (after - before) + curve.shift
        self._prices = prices = np.exp(-zeros * tau)
        self._short = np.expm1(zeros[:, 0] * dt) / dt
        self._par = exact_par_rates(prices, dt)[:, terms - 1]
        self.opening_zero_rates, self.shocks = zeros[0], {}

    def draw(
        self, seed: Seed, first_path: int, cycle: CyclePaths, short: Floats, par: Floats
    ) -> None:
        short[:] = self._short[:, None]
        par[:] = self._par[:, :, None]

    def features(self, seed: Seed, first_path: int, cycle: CyclePaths) -> Floats:
        return np.empty((len(cycle.growth), len(self._short), 0, LANES))

    def value(self, features: Floats, steps: Ints, flows: Floats) -> Floats:
        values = flows[:, 0] + (flows[:, 1:] * self._prices[steps]).sum(axis=1)
        return np.broadcast_to(values[:, None], (len(features), len(steps), LANES))
