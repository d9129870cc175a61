"""The fast par rates against the paper's formulas, summed term by term."""

import numba
import numpy as np
import pytest

from debtsim.simulator.curves.cir_prices import features, recession_basis
from debtsim.simulator.curves.par_rates import price_tile
from debtsim.simulator.numerics.draws import independent
from debtsim.simulator.numerics.lanes import LANES
from debtsim.simulator.scenarios.bolder.cir_factors import step_factors
from tests.builders import bolder, draw

HUNDREDTH_OF_A_BASIS_POINT = 1e-6
TENORS = ["3M", "1Y", "5Y", "10Y", "30Y"]


def paper_log_price(factor, risk_price, state, tau):
    kappa, theta, sigma = factor["kappa"], factor["theta"], factor["sigma"]
    gamma = np.sqrt((kappa + risk_price) ** 2 + 2 * sigma**2)
    a = gamma + kappa + risk_price
    denominator = a * np.expm1(gamma * tau) + 2 * gamma
    level = 2 * kappa * theta / sigma**2 * np.log(2 * gamma * np.exp(a * tau / 2) / denominator)
    return level - 2 * np.expm1(gamma * tau) / denominator * state


def paper_zero_rates(curve, weight, state, tau):
    prices = [factor["risk_price"] for factor in curve["factors"]]
    prices[0] = (1 - weight) * prices[0] + weight * curve["recession_risk_price"]
    rows = zip(curve["factors"], prices, state, strict=True)
    return -sum(paper_log_price(*row, tau) for row in rows) / tau + curve.get("shift", 0)


class Exact:
    def __init__(self, request):
        self.curve, self.drawn = request["model"]["curve"], draw(request)
        self.model, self.terms = self.drawn.curve.model, self.drawn.economy.rates.terms[None]
        self.tau = np.arange(1, self.terms.max() + 1)[:, None] / 4
        self.usual, self.gap = 0.0408 / (0.0408 + 0.4652), 0.0
        if today := self.curve.get("today"):
            start = paper_zero_rates(self.curve, self.usual, self.model.factors.initial, self.tau)
            self.gap = np.interp(self.tau, [0.25, 1, 5, 10, 30], today["rates"]) - start

    def rates(self, k, weight, state):
        zeros = paper_zero_rates(self.curve, weight, state, self.tau) + self.gap * 0.5 ** (k / 20)
        price = np.exp(-zeros * self.tau)
        return 4 * (1 / price[0] - 1), (4 * (1 - price) / price.cumsum(axis=0))[self.terms - 1]


@numba.njit
def factor_paths(factors, seed, steps, tiles):
    out = np.empty((steps + 1, len(factors.initial), tiles * LANES))
    for tile in range(tiles):
        state = np.outer(factors.initial, np.ones(LANES))
        for k in range(steps + 1):
            if k:
                step_factors(factors, seed, k, tile * LANES, state)
            out[k, :, tile * LANES : (tile + 1) * LANES] = state
    return out


@numba.njit
def fast_par(pricing, k, tile_features):
    padded = np.zeros((pricing.loadings.shape[1], LANES))
    padded[: len(tile_features)] = tile_features
    prices = np.zeros((pricing.annuity_weights.shape[2], LANES))
    par = np.empty((len(pricing.terms), LANES))
    price_tile(pricing, k, padded, False, prices, np.empty(LANES), par)
    return par


def random_curve_request(seed):
    if seed == 0:
        return bolder(paths=1024)
    rng = np.random.default_rng(seed)
    factors = [
        {
            "kappa": (kappa := np.exp(rng.uniform(-4, 1))),
            "theta": rng.uniform(0.002, 0.06),
            "sigma": rng.uniform(0.04, 0.3),
            "risk_price": -rng.uniform(0, kappa + 0.05),
            "initial": rng.uniform(0, 0.1),
        }
        for _ in range(1 + seed % 3)
    ]
    curve = {"kind": "cir", "factors": factors, "shift": rng.uniform(-0.03, 0)}
    curve |= {"recession_risk_price": rng.uniform(0, 0.3), "lead_quarters": seed % 7}
    if seed % 2:
        rates = (rng.uniform(0, 0.15) + rng.normal(0, 0.01, 5)).tolist()
        curve["today"] = {"tenors": TENORS, "rates": rates, "type": "zero"}
        curve["today"]["compounding"] = "continuous"
    longest = {"instruments.7.tenor": "50Y"} if seed % 5 == 0 else {}
    return bolder({"model.curve": curve} | longest, paths=1024, seed=seed)


@pytest.mark.parametrize("seed", range(25))
def test_rates_on_every_path_are_within_a_hundredth_of_a_basis_point(seed):
    request = random_curve_request(seed)
    exact = Exact(request)
    states = factor_paths(exact.model.factors, independent(request["seed"]), 40, 8)
    for k in range(41):
        weight = exact.drawn.recession[k + exact.curve["lead_quarters"]] if k else exact.usual
        short, par = exact.rates(k, weight, states[k])
        assert np.abs(exact.drawn.short[k] - short).max() < HUNDREDTH_OF_A_BASIS_POINT
        assert np.abs(exact.drawn.par[k] - par).max() < HUNDREDTH_OF_A_BASIS_POINT


@pytest.mark.parametrize("seed", range(25))
def test_the_approximation_holds_wherever_it_may_be_used(seed):
    exact, rng = Exact(random_curve_request(seed) | {"paths": 2}), np.random.default_rng(seed)
    ceiling = exact.model.factors.ceiling
    for k in range(41):
        box = rng.beta(0.3, 0.3, (1 + len(ceiling), LANES))  # crowds the faces and corners
        weight, state = box[0], box[1:] * ceiling[:, None]
        found = features(recession_basis(weight, exact.model.basis_size), state.T).T
        par = fast_par(exact.drawn.curve.pricing, k, np.ascontiguousarray(found))
        assert np.abs(par - exact.rates(k, weight, state)[1]).max() < HUNDREDTH_OF_A_BASIS_POINT


def test_factors_that_leave_the_probed_region_get_the_exact_sum():
    exact = Exact(bolder(paths=LANES))
    economy, far = exact.drawn.economy, np.array([0.9, 3.0])
    exact.drawn.curve.model = exact.model._replace(
        factors=exact.model.factors._replace(initial=far)
    )
    scenarios, _ = economy.sample(1)
    _, par = exact.rates(0, exact.usual, far)
    assert np.abs(scenarios.par[0, 0] - par).max() < HUNDREDTH_OF_A_BASIS_POINT
