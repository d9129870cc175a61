"""The `regime_affine` curve: its prices, its paths and its block."""

import itertools
from datetime import date

import numpy as np
import pytest
from scipy.linalg import solve_discrete_lyapunov

from debtsim.estimators.regime_affine.exact import (
    exact_intercepts,
    log_linear_intercepts,
    recursion_errors,
)
from debtsim.simulator.curves.regime_dynamics import SLOWEST_ROOT, Dynamics, dynamics_of
from debtsim.simulator.curves.regime_prices import price_terms, risk_neutral, zero_rate_loadings
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import Grid
from debtsim.simulator.numerics.blocks import block_draws
from debtsim.simulator.numerics.draws import independent
from debtsim.simulator.numerics.lanes import LANES, aligned_empty
from debtsim.simulator.request import Cycle, validate
from debtsim.simulator.request.regime_affine import RegimeAffineCurve
from debtsim.simulator.scenarios.bolder.cycle import draw_cycle, empty_cycle_paths, prepare_cycle
from debtsim.simulator.scenarios.bolder.families import prepare_curve
from debtsim.simulator.scenarios.bolder.rates import Setting
from tests.builders import assert_mean, changed
from tests.regime_samples import CURVE, MONTHS, ONE_REGIME

CYCLE = prepare_cycle(Cycle.model_validate("bolder-2002-gdp"))
START = date(2020, 3, 31)
QUOTED = {"type": "zero", "compounding": "continuous", "tenors": ["3M", "2Y", "10Y", "30Y"]}
# Regimes so far apart that an approximation would show.
APART = changed(CURVE, {"regimes.1.short_rate": 0.4, "regimes.1.risk_neutral_drift": [3, -1, 1]})


def block(curve=CURVE, **changes):
    return validate(RegimeAffineCurve, curve | changes)


def prepared(curve, grid, tiles=64, uncertain=False, first_path=0):
    terms = grid.per_year * np.array([1, 10, 30])
    rates = prepare_curve(curve, Setting(CYCLE, None, terms, grid, 16, uncertain))
    cycle = empty_cycle_paths(CYCLE, tiles, grid.quarters)
    draw_cycle(CYCLE, independent(1), first_path, cycle)
    return rates, cycle


def paths(curve, grid, first_path=0, **options):
    """[step, feature, path]"""
    rates, cycle = prepared(curve, grid, first_path=first_path, **options)
    return np.concatenate(rates.features(independent(1), first_path, cycle), axis=-1)


def enumerated(model, x, first, months):
    """A bond's price, over every path of regimes. On each the sum of short rates is normal."""
    staying = model.staying
    move = np.block([[model.persistence, np.zeros((3, 1))], [model.loadings, 1.0]])
    total = 0.0
    for later in itertools.product(range(2), repeat=months - 1):
        regimes, mean, covariance = (first, *later), np.append(x, 0.0), np.zeros((4, 4))
        for j in regimes:
            mean = move @ mean + np.append(model.drift[j], model.intercepts[j])
            covariance = move @ covariance @ move.T
            covariance[:3, :3] += model.covariance[j]
        steps = itertools.pairwise(regimes)
        chance = np.prod([staying[i] if i == j else 1 - staying[i] for i, j in steps])
        total += chance * np.exp(covariance[3, 3] / 2 - mean[3])
    return total


def test_identical_regimes_price_as_the_one_regime_closed_form():
    curve = block(ONE_REGIME, priced_to="30Y")
    model, x = risk_neutral(curve), np.array([1.0, -0.5, 0.2])
    # In the eigenvectors' coordinates every sum is geometric.
    roots, vectors = np.linalg.eig(model.persistence)
    inverse, n = np.linalg.inv(vectors), np.array([1, 3, 12, 120, 360])[:, None]
    weights = model.loadings @ vectors / (1 - roots)

    def summed(ratio):
        return (1 - ratio**n) / (1 - ratio)

    mean = weights * (
        (1 - roots**n) * (inverse @ x) + (n - summed(roots)) * (inverse @ model.drift[0])
    )
    mean = n[:, 0] * model.intercepts[0] + mean.sum(axis=1)
    shocks = (np.outer(weights, weights) * (inverse @ model.covariance[0] @ inverse.T)).ravel()
    left, right = np.repeat(roots, 3), np.tile(roots, 3)
    variance = (n - summed(left) - summed(right) + summed(left * right)) @ shocks
    intercept, slopes = zero_rate_loadings(curve, n[:, 0] / 12)
    for regime in (0.0, 1.0):
        found = intercept + slopes @ np.append(x, regime)
        np.testing.assert_allclose(found, (mean - variance / 2).real * 12 / n[:, 0], atol=1e-12)


def test_the_recursion_is_exact_and_the_log_linear_one_is_not():
    model, x = risk_neutral(block(APART)), np.array([1.0, -0.5, 0.2])
    a, b = price_terms(model, 8)
    exact = np.array([-np.log(enumerated(model, x, j, 8)) for j in range(2)]) - b[-1] @ x
    np.testing.assert_allclose(a[-1], exact, atol=1e-14)
    np.testing.assert_allclose(exact_intercepts(model, 8), exact, atol=1e-14)
    assert (log_linear_intercepts(model, 8) - exact).min() > 1e-4  # Jensen's inequality
    paper, shortcut = recursion_errors(model, MONTHS)
    assert paper < 1e-14
    assert shortcut > 0.01


def test_a_futures_price_is_the_expected_price_of_the_shortest_contract():
    model = risk_neutral(block(APART))
    a, b = price_terms(model, 2, discounts=False)
    for j in range(2):
        chances = np.where(np.arange(2) == j, model.staying[j], 1 - model.staying[j])
        growth = b[0] @ model.covariance[j] @ b[0] / 2 - b[0] @ model.drift[j]
        assert np.exp(-a[1, j]) == pytest.approx(chances @ np.exp(growth - a[0]), rel=1e-14)
    np.testing.assert_allclose(b[1], b[0] @ model.persistence)


def test_an_explosive_recursion_is_not_run_beyond_its_data():
    explosive = (1.01 * np.array(CURVE["risk_neutral_persistence"])).tolist()
    state, tau = np.array([1.0, -0.5, 0.2, 1.0]), np.array([119 / 12, 10, 20, 30, 100])

    def rates(**changes):
        curve = block(risk_neutral_persistence=explosive, **changes)
        intercept, slopes = zero_rate_loadings(curve, tau)
        return intercept + slopes @ state

    assert abs(rates(priced_to="50Y")[-1]) > 1
    flat = rates()
    forwards = np.diff(flat * tau) / np.diff(tau)
    np.testing.assert_allclose(forwards[1:3], forwards[0])
    assert flat[4] == pytest.approx(flat[3])
    long = rates(long_end=[{"tenor": "30Y", "spread": 0.004, "loadings": [0.001, 0, 0]}])
    assert long[3] == pytest.approx(flat[1] + 0.005)


def moments(curve, months):
    """The mean and second moment of the factors, by a recursion within each regime."""
    chance = np.array([curve.initial_probability, 1 - curve.initial_probability])
    x = np.append(curve.initial, 1.0)
    second = chance[:, None, None] * np.outer(x, x)
    p, q = (regime.staying for regime in curve.regimes)
    for _ in range(months):
        for j, regime in enumerate(curve.regimes):
            move = np.vstack([np.column_stack([curve.persistence, regime.drift]), [0, 0, 0, 1]])
            second[j] = move @ second[j] @ move.T
            second[j, :3, :3] += second[j, 3, 3] * np.array(regime.covariance)
        second = np.tensordot([[p, 1 - q], [1 - p, q]], second, 1)
    return second.sum(axis=0)[:3], second[0, 3, 3]


@pytest.mark.parametrize(
    ("per_year", "year_end", "months"),
    [(4, None, {1: 3, 12: 36}), (12, None, {1: 1, 36: 36}), (4, "04-30", {1: 1, 8: 22})],
)
def test_paths_have_the_monthly_model_s_moments_on_any_grid(per_year, year_end, months):
    curve = block()
    drawn = paths(curve, Grid(START, 3, per_year, year_end))
    for step, passed in months.items():
        expected, chance = moments(curve, passed)
        x = np.vstack([drawn[step, :3], np.ones(drawn.shape[-1])])
        assert_mean(x[:3, None] * x, expected)
        assert_mean(drawn[step, 3], chance)


def test_part_of_a_month_has_that_part_of_its_variance():
    grid = Grid(date(2020, 4, 20), 1, 12, "04-30")
    drawn = paths(block(initial_probability=1.0), grid)[1]
    assert_mean((drawn[0] - drawn[0].mean()) ** 2, 0.14 / 3)
    assert_mean(drawn[3], 1 - 0.12 / 3)


def test_the_joint_autoregression_has_the_long_run_moments():
    dynamics, (expected, chance) = dynamics_of(block()), moments(block(), 1500)
    _, transition, shocks = dynamics.joint()
    np.testing.assert_allclose([*dynamics.mean, dynamics.shares[0]], [*expected[:, 3], chance])
    covariance = expected[:, :3] - np.outer(dynamics.mean, dynamics.mean)
    np.testing.assert_allclose(solve_discrete_lyapunov(transition, shocks)[:3, :3], covariance)


@pytest.mark.parametrize("follows", [False, True])
def test_the_curve_starts_at_today_and_settles_at_the_long_run(follows):
    today, long_run = [0.01, 0.015, 0.025, 0.03], [0.03, 0.035, 0.04, 0.042]
    views = {"today": QUOTED | {"rates": today}, "long_run": QUOTED | {"rates": long_run}}
    curve = block(initial=None, half_life_years=2, follows_cycle=follows, **views)
    rates, cycle = prepared(curve, Grid(START, 40), tiles=32)
    np.testing.assert_allclose(rates.opening_zero_rates[[0, 7, 39, 119]], today, atol=1e-12)
    assert not rates.pricing.always_exact
    flows = np.eye(121)[[1, 8, 40, 120]]
    prices = np.concatenate(
        rates.value(rates.features(independent(1), 0, cycle), np.full(4, 160), flows), axis=-1
    )
    assert_mean(-np.log(prices) / np.array([[0.25], [2], [10], [30]]), long_run)


def test_regimes_follow_the_cycle_only_if_asked():
    grid = Grid(START, 5)
    recession = np.concatenate(prepared(block(), grid)[1].in_recession, axis=-1)
    np.testing.assert_array_equal(paths(block(follows_cycle=True), grid)[1:, 3], recession[1:])
    assert abs(np.corrcoef(paths(block(), grid)[-1, 3], recession[-1])[0, 1]) < 0.05


def test_an_exchange_rate_can_share_the_short_rate_s_shock():
    rates, cycle = prepared(block(initial_probability=None), Grid(START, 1))
    short, par = aligned_empty(64, 5, LANES), aligned_empty(64, 5, 3, LANES)
    rates.draw(independent(1), 0, cycle, short, par)
    shock = sum(
        size * block_draws(independent(1), at, 0, 64, 2)[1][:, 1]
        for at, size in rates.shocks.items()
    )
    assert shock.std() == pytest.approx(1, abs=0.03)
    assert np.corrcoef(shock.ravel(), short[:, 1].ravel())[0, 1] > 0.75


def uncertain(errors, curve=CURVE):
    return block(curve, uncertainty={"covariance": np.diag(np.square(errors)).tolist()})


def test_paths_draw_their_own_parameters_and_keep_their_shocks():
    grid, errors = Grid(START, 2, 12), np.zeros(29)
    plain = paths(block(), grid)
    np.testing.assert_allclose(paths(uncertain(errors), grid, uncertain=True), plain, atol=1e-12)
    errors[[0, 3]] = 0.05, 0.02  # the first factor's drift in each regime
    np.testing.assert_array_equal(paths(uncertain(errors), grid), plain)
    drawn = paths(uncertain(errors), grid, uncertain=True)
    assert_mean((drawn - plain)[1, 0] ** 2, 0.9 * 0.05**2 + 0.1 * 0.02**2)
    later = paths(uncertain(errors), grid, uncertain=True, tiles=1, first_path=3 * LANES)
    np.testing.assert_array_equal(later, drawn[..., 3 * LANES : 4 * LANES])


def test_a_drawn_persistence_is_scaled_down_only_if_it_is_too_slow():
    errors, quiet = np.zeros(29), (1e-20 * np.eye(3)).tolist()
    errors[6:15] = 0.03
    regime = CURVE["regimes"][0] | {"covariance": quiet, "drift": [0, 0, 0]}
    curve = uncertain(errors, CURVE | {"regimes": [regime] * 2})
    drawn = paths(curve, Grid(START, 1, 12), uncertain=True, tiles=4)[1, :3].T
    normals = np.concatenate(block_draws(independent(1), 25, 0, 4, 29)[1], axis=-1).T
    phi = np.array([Dynamics.of(dynamics_of(curve).vector() + errors * z, 3)[1] for z in normals])
    scale = np.minimum(SLOWEST_ROOT / np.abs(np.linalg.eigvals(phi)).max(axis=1), 1)
    assert 0.2 < (scale < 1).mean() < 0.95
    np.testing.assert_allclose(drawn, scale[:, None] * (phi @ curve.initial), atol=1e-6)


@pytest.mark.parametrize(
    ("changes", "where", "words"),
    [
        ({"initial": ...}, "initial", "no `today`"),
        ({"persistence.0.0": 1.05}, "persistence", "eigenvalues"),
        ({"regimes.0.covariance.0.1": 0.1}, "regimes[0].covariance", "not symmetric"),
        ({"regimes.1.covariance.2.2": 0.0}, "regimes[1].covariance", "negative variance"),
        ({"regimes.1.staying": 1}, "regimes[1].staying", "1"),
        ({"regimes.0.short_rate": 4.3}, "regimes[0].short_rate", "0.043"),
        ({"priced_to": "6W"}, "priced_to", "whole months"),
        ({"long_end": [{"tenor": "7Y", "spread": 0, "loadings": [0] * 3}]}, "long_end[0]", "10Y"),
        ({"uncertainty": {"covariance": [[1.0]]}}, "uncertainty.covariance", "29"),
    ],
)
def test_a_bad_block_is_refused_by_field(changes, where, words):
    with pytest.raises(InputError) as refusal:
        block(changed(CURVE, changes))
    assert refusal.value.problems[0].where.startswith(where)
    assert words in refusal.value.problems[0].message


def test_a_drift_that_leads_to_absurd_rates_is_refused():
    with pytest.raises(InputError, match="in the long run"):
        prepared(block(changed(CURVE, {"regimes.0.drift": [-80, 10, 4]})), Grid(START, 1))
