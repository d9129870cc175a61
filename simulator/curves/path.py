"""The `path` curve: given zero rates, the same on every path."""

import numpy as np

from simulator.curves.quotes import years
from simulator.grid import DT
from simulator.numerics import Floats, Ints
from simulator.request import PathCurve


class PathRates:
    lead = 0

    def __init__(self, curve: PathCurve, terms: Ints, steps: int) -> None:
        tau, tenors = DT * np.arange(1, terms.max() + 1), years(curve.tenors)
        rows = np.array([np.interp(tau, tenors, row) for row in curve.zero_rates[: steps + 1]])
        zeros = rows[np.minimum(np.arange(steps + 1), len(rows) - 1)] + curve.shift
        prices = np.exp(-zeros * tau)
        self._short = np.expm1(zeros[:, 0] * DT) / DT
        self._par = ((1 - prices) / (DT * prices.cumsum(axis=1)))[:, terms - 1]
        self.opening_zero_rates: Floats = zeros[0]
        self.opening_factors: list[float] = []
        self.warnings: list[str] = []

    def draw(
        self, seed: int, first_path: int, filtered: Floats, short: Floats, par: Floats
    ) -> None:
        short[:] = self._short[:, None]
        par[:] = self._par[:, :, None]
