"""The base of the linear families, through a plain Nelson-Siegel VAR."""

from datetime import date

import numpy as np
import pytest
from scipy.linalg import expm, solve_continuous_lyapunov

from debtsim.simulator.curves.factor_loadings import loadings
from debtsim.simulator.curves.gaussian import (
    Var,
    gaussian_region,
    lower_root,
    on_grid,
    over,
)
from debtsim.simulator.grid import Grid
from debtsim.simulator.numerics.blocks import block_draws
from debtsim.simulator.numerics.draws import independent
from debtsim.simulator.numerics.lanes import LANES, aligned_empty
from debtsim.simulator.request import Cycle
from debtsim.simulator.request.stochastic_curve import StochasticCurve
from debtsim.simulator.scenarios.bolder.cycle import empty_cycle_paths, prepare_cycle
from debtsim.simulator.scenarios.bolder.linear import LinearRates, Start
from debtsim.simulator.scenarios.bolder.rates import Setting

MEAN = np.array([0.05, -0.02, 0.0])
PULL = np.array([[0.1, 0.05, 0.0], [0.0, 0.4, -0.5], [0.0, 0.5, 0.8]])  # with complex roots
NOISE = 1e-4 * np.array([[1.0, -0.5, 0.1], [-0.5, 2.0, 0.2], [0.1, 0.2, 4.0]])
CYCLE = prepare_cycle(Cycle.model_validate("bolder-2002-gdp"))
QUOTED = {"type": "zero", "compounding": "continuous", "tenors": ["3M", "2Y", "10Y", "30Y"]}


def ornstein_uhlenbeck(years):
    move, settled = expm(-PULL * years), solve_continuous_lyapunov(PULL, NOISE)
    return Var(MEAN - move @ MEAN, move, settled - move @ settled @ move.T)


class Plain(LinearRates):
    reach = 5.0

    def __init__(self, curve, setting):
        self.steps = on_grid(ornstein_uhlenbeck(1 / 12), 1 / 12, setting.grid)
        super().__init__(curve, setting)
        self.shocks = self.short_rate_shocks(self.steps.root[1])

    def loadings(self, tau):
        return -1e-5 * tau, loadings(tau, np.array([0.7]))

    def default_start(self):
        return Start(np.array([0.03, -0.01, 0.01]), [0, 1, 2])

    def region(self):
        return gaussian_region(self.steps, self.start, self.setting.grid, self.reach)

    def draw_features(self, seed, first_path, cycle, out):
        tiles, dates = out.shape[:2]
        variables = self.setting.variable + np.arange(3)
        z = np.stack([block_draws(seed, v, first_path, tiles, dates)[1] for v in variables], 2)
        for k in range(1, dates):
            intercept, transition, root = (part[min(k - 1, 1)] for part in self.steps)
            out[:, k] = intercept[:, None] + transition @ out[:, k - 1] + root @ z[:, k]


def drawn(grid, tiles=8, **curve):
    terms = grid.per_year * np.array([1, 10, 30])
    rates = Plain(StochasticCurve(**curve), Setting(CYCLE, None, terms, grid, 16))
    cycle = empty_cycle_paths(CYCLE, tiles, grid.quarters)
    short = aligned_empty(tiles, grid.steps + 1, LANES)
    par = aligned_empty(tiles, grid.steps + 1, 3, LANES)
    rates.draw(independent(1), 0, cycle, short, par)
    return rates, cycle, short, par


@pytest.mark.parametrize(("period", "length"), [(1 / 12, 0.25), (0.25, 1 / 12), (1 / 252, 0.1)])
def test_a_var_over_another_period_is_the_same_continuous_process(period, length):
    moved = over(ornstein_uhlenbeck(period), length / period)
    for found, expected in zip(moved, ornstein_uhlenbeck(length), strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-13)


def test_part_of_a_period_allows_unit_negative_and_repeated_roots():
    moves = np.array([np.eye(2), np.diag([-0.5, 0.9]), [[0.9, 1], [0, 0.9]]])
    part = over(Var(np.ones((3, 2)), moves, np.array([np.eye(2)] * 3)), 0.25)
    np.testing.assert_allclose(part.transition, 0.75 * np.eye(2) + 0.25 * moves)
    np.testing.assert_allclose(part.intercept, 0.25)
    np.testing.assert_allclose(part.covariance, [0.25 * np.eye(2)] * 3)


def test_a_singular_covariance_has_a_root():
    covariance = np.array([NOISE, np.outer([0, 1, 2], [0, 1, 2]), 0 * NOISE])
    root = lower_root(covariance)
    np.testing.assert_allclose(root @ root.mT, covariance, atol=1e-15)


@pytest.mark.parametrize("reach", [5.0, 0.5])
@pytest.mark.parametrize("per_year", [4, 12])
def test_par_rates_and_values_are_the_plain_sums(per_year, reach, monkeypatch):
    monkeypatch.setattr(Plain, "reach", reach)
    grid = Grid(date(2020, 2, 10), 10, per_year, "12-31")
    rates, cycle, _, par = drawn(grid, tiles=2, shift=0.002)
    assert not rates.pricing.always_exact
    tau = grid.dt * np.arange(1, 30 * per_year + 1)
    intercept, slopes = rates.loadings(tau)
    zero = (
        np.einsum("jf,tkfl->tklj", slopes, rates.features(independent(1), 0, cycle))
        + intercept
        + 0.002
    )
    prices = np.exp(-zero * tau)
    plain = ((1 - prices) / (grid.dt * prices.cumsum(axis=-1)))[..., rates.setting.terms - 1]
    assert np.abs(np.moveaxis(par, 2, 3) - plain).max() < 1e-6
    flows = np.linspace(1, 2, len(tau) + 1)
    value = rates.value(rates.features(independent(1), 0, cycle), np.array([7]), flows[None])
    np.testing.assert_allclose(value[:, 0], flows[0] + prices[:, 7] @ flows[1:], rtol=1e-12)


def test_factors_have_the_process_s_moments_after_a_short_first_step():
    grid = Grid(date(2020, 2, 10), 3, 4, "12-31")
    rates, cycle, _, _ = drawn(grid, tiles=160)
    features = rates.features(independent(1), 0, cycle)
    for k in (1, grid.steps):
        exact, sample = ornstein_uhlenbeck(grid.times[k]), np.hstack(features[:, k])
        centred = sample - (exact.intercept + exact.transition @ rates.start)[:, None]
        white = np.linalg.solve(np.linalg.cholesky(exact.covariance), centred)
        np.testing.assert_allclose(white.mean(axis=1), 0, atol=0.025)
        np.testing.assert_allclose(np.cov(white), np.eye(3), atol=0.035)


def test_the_curve_starts_at_today_and_settles_at_the_long_run():
    today, view = [0.01, 0.02, 0.035, 0.03], [0.07, 0.07, 0.08, 0.08]
    rates, _, short, _ = drawn(
        Grid(date(2020, 1, 1), 50),
        tiles=40,
        today=QUOTED | {"rates": today},
        long_run=QUOTED | {"rates": view},
        half_life_years=2,
        shift=0.01,
    )
    np.testing.assert_allclose(rates.opening_zero_rates[[0, 7, 39, 119]], today, atol=1e-12)
    np.testing.assert_allclose(short[:, 0], 4 * np.expm1(0.01 / 4), atol=1e-12)
    last = 4 * np.log1p(short[:, -1] / 4)
    assert last.mean() == pytest.approx(0.07, abs=4 * last.std() / last.size**0.5)
