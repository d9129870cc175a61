"""Daily futures prices drawn from Kleppe et al.'s model. Also for benchmarks."""

import numpy as np

from debtsim.estimators.nelson_siegel.parameters import Normal, Parameters
from debtsim.simulator.curves.factor_loadings import loadings
from tests.estimators.joint_distribution import draw_precisions, draw_states

DECAYS, ERROR, FREEDOM = np.array([1.3, 5.7]), 0.001, 24.0
DRIFTS = np.array([4e-4, -2e-4, 0.0, 0.0])
SIZES = np.array([0.013, 0.016, 0.017, 0.012])
COVARIANCE = np.outer(SIZES, SIZES) * (0.9 * np.eye(4) + 0.1)


def simulated(days, contracts=10, seed=0, freedom=FREEDOM, factors=4):
    """Contracts expire on the 20th of every other month. Also returns the true factors."""
    rng = np.random.default_rng(seed)
    dates = np.busday_offset("2010-01-04", np.arange(days))
    calendar = (np.datetime64("2010-01") + 2 * np.arange(400)).astype("datetime64[D]") + 19
    expiries = calendar[np.searchsorted(calendar, dates)[:, None] + np.arange(contracts)]
    left, m = (expiries - dates[:, None]).astype(int), factors
    p = Parameters(DECAYS[: m - 2], ERROR, np.ones(m), DRIFTS[:m], COVARIANCE[:m, :m], freedom)
    first = Normal(np.array([4.0, 0.1, 0.0, 0.0])[:m], 1e4 * np.eye(m))
    states = draw_states(p, first, draw_precisions(p, days - 1, rng), rng)
    logs = np.einsum("tcf,tf->tc", loadings(left / 365.25, p.decays), states)
    prices = np.exp(logs + ERROR * rng.standard_normal(logs.shape))
    futures = {"name": "oil", "dates": dates.tolist(), "prices": prices.tolist()}
    return futures | {"days": left.tolist()}, states


def true_values(states, days_a_year):
    """The volatilities are those of the shocks that were drawn, as the fit's are."""
    shocks = np.diff(states, axis=0) - DRIFTS
    lists = {
        "decays": DECAYS,
        "drifts": days_a_year * DRIFTS,
        "volatilities": np.sqrt(days_a_year * (shocks**2).mean(axis=0)),
    }
    values = {f"{name}[{i}]": x for name, row in lists.items() for i, x in enumerate(row)}
    return values | {"degrees_of_freedom": FREEDOM, "price_error": ERROR}
