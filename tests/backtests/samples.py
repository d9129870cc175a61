"""Histories from known models, and backtests on them. Also for benchmarks."""

from types import SimpleNamespace

import numpy as np
from scipy import stats

from debtsim.analyses.backtest import validate_backtest
from debtsim.analyses.backtest.conclusions import conclude
from debtsim.analyses.backtest.forecasts import Forecaster
from debtsim.analyses.backtest.schedule import make_schedule
from debtsim.estimators.significance import Overlap
from debtsim.simulator.request import CirCurve
from tests.builders import bolder, draw
from tests.estimators.samples import FACTORS, curves, every_quarter, zero_rates

CIR = CirCurve(factors=FACTORS)
TERMS = [1, 2, 4, 8, 12, 20, 28, 40]
SIMULATION = bolder(paths=1000, strategies=bolder()["strategies"][:2])
# Each family with options that make its fit quick.
QUICK = {
    "cir": {"kind": "cir", "starts": 1},
    "regime_affine": {"kind": "regime_affine", "starts": 2},
    "nelson_siegel": {"kind": "nelson_siegel", "draws": 20, "burn_in": 20, "dic": False},
    "change_point": {"kind": "change_point", "particles": 100},
}


def histories(count, years, curve=CIR, noise=0.0, seed=1):
    """Quarterly curves from March 1940, as a request takes them."""
    request = every_quarter(
        40, model__curve=curve.model_dump(), paths=max(count, 2), horizon_years=years, seed=seed
    )
    zeros = zero_rates(draw(request).par[1:, :40].transpose(2, 0, 1))[..., np.array(TERMS) - 1]
    zeros += np.random.default_rng(seed).normal(0, noise, zeros.shape)
    return [curves(rates, TERMS) for rates in zeros[:count]]


def monthly(months, seed=0):
    """Three factors that wander, for any family to fit."""
    rng, tau = np.random.default_rng(seed), np.array(TERMS) / 4
    slope = -np.expm1(-0.7 * tau) / (0.7 * tau)
    factors = np.zeros((months, 3))
    for t in range(1, months):
        factors[t] = 0.95 * factors[t - 1] + rng.normal(0, [0.002, 0.003, 0.004])
    loadings = np.array([np.ones(len(tau)), slope, slope - np.exp(-0.7 * tau)])
    rates = (factors + np.array([0.06, -0.015, 0])) @ loadings
    return curves(rates + rng.normal(0, 0.0003, rates.shape), TERMS, months=1)


def knowing(curve, history, **fields):
    """A backtest in which every refit finds `curve`."""

    class Knowing(Forecaster):
        def refit(self, *_):
            return SimpleNamespace(model=curve, converged=True, warnings=[])

    request = {"simulation": SIMULATION, "curves": history, "families": [curve.kind]}
    schedule = make_schedule(validate_backtest(request | fields))
    forecaster = Knowing(schedule, threads=1)
    return conclude(schedule, [forecaster.trial(schedule.families[0], o) for o in schedule.origins])


def rejections(origins, every, horizon, samples, half_life=60, width=1.0):
    """How often each test rejects at 5%, on a monthly autoregression.

    The bands are right if `width` is 1. The two point forecasts are equally good: the random walk,
    and its mirror image in the true mean. `plain` tests take the forecasts as independent.
    """
    rng, rho = np.random.default_rng(1), 0.5 ** (1 / half_life)
    months = np.arange(origins) * every
    rates = rng.standard_normal((months[-1] + horizon + 1, samples))
    for t in range(1, len(rates)):
        rates[t] = rho * rates[t - 1] + np.sqrt(1 - rho**2) * rates[t]
    now, later = rates[months].T, rates[months + horizon].T
    mean = rho**horizon * now
    pits = stats.norm.cdf((later - mean) / (width * np.sqrt(1 - rho ** (2 * horizon))))
    losses = (2 * mean - now - later) ** 2 - (now - later) ** 2
    inside, overlap = (np.abs(pits - 0.5) <= 0.45).sum(axis=1), Overlap(months, horizon)
    tails = np.minimum(
        stats.binom.cdf(inside, origins, 0.9), stats.binom.sf(inside - 1, origins, 0.9)
    )
    p_values = {
        "band": [overlap.band(count, 0.9) for count in inside],
        "tail": [overlap.tail(count, 0.95) for count in (pits > 0.95).sum(axis=1)],
        "uniform": [overlap.uniform(row) for row in pits],
        "equal": [overlap.equal(row) for row in losses],
        "plain band": 2 * tails,
        "plain equal": stats.ttest_1samp(losses, 0, axis=1).pvalue,
    }
    return {name: float(np.mean(np.array(p) < 0.05)) for name, p in p_values.items()}
