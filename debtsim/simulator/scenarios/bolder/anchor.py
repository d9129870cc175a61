"""Ties a random curve to `today`, by a gap added to its zero rates."""

import numpy as np

from debtsim.simulator.curves.quotes import years, zero_rates
from debtsim.simulator.grid import Grid
from debtsim.simulator.notices import Notice, notice
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import Quotes
from debtsim.simulator.request.stochastic_curve import StochasticCurve

# Factors are fitted at the quotes nearest these tenors, so that a file with 360 monthly tenors and
# a table with ten give the same start.
_BENCHMARKS = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30])
_WIDE_GAP = 0.02


class ZeroCurve:
    """Continuous zero rates at the quoted tenors."""

    def __init__(self, quotes: Quotes, name: str) -> None:
        self.tenors, self.rates = years(quotes.tenors), zero_rates(quotes, f"model.curve.{name}")

    def at(self, tau: Floats) -> Floats:
        return np.interp(tau, self.tenors, self.rates)

    def benchmarks(self) -> tuple[Floats, Floats]:
        """The tenors and rates to which starting factors are fitted."""
        chosen = np.unique(np.abs(self.tenors[:, None] - _BENCHMARKS).argmin(axis=0))
        return self.tenors[chosen], self.rates[chosen]


def fading(curve: StochasticCurve, grid: Grid) -> Floats:
    """[step, 1]: the share that is left of a distance at t_0."""
    with np.errstate(over="ignore"):  # a tiny half-life is a weight of zero
        return np.asarray(0.5 ** (grid.times[:, None] / curve.half_life_years))


def gap_warnings(curve: StochasticCurve, opening: Floats, tau: Floats) -> list[Notice]:
    worst = int(np.abs(opening).argmax())
    if abs(opening[worst]) < _WIDE_GAP:
        return []
    gap, fades = float(abs(opening[worst])) * 1e4, not curve.long_run
    return [
        notice("wide_opening_gap", "model.curve", basis_points=gap, years=tau[worst], fades=fades)
    ]
