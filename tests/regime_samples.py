"""A `regime_affine` curve near the paper's, and histories drawn from it in plain NumPy."""

import numpy as np

from debtsim.estimators.affine.em import first_stage
from debtsim.estimators.affine.panel import Panel
from debtsim.estimators.affine.reduced import Likelihood
from debtsim.estimators.affine.structural import Claims, second_stage
from debtsim.estimators.periods import last_day
from debtsim.estimators.regime_affine.request import RegimeAffineRequest
from debtsim.estimators.regime_affine.yields import read_yields
from debtsim.simulator.control import running
from debtsim.simulator.curves.regime_prices import price_terms, risk_neutral
from debtsim.simulator.request.regime_affine import RegimeAffineCurve

MONTHS = np.array([1, 3, 6, 12, 24, 48, 60, 108, 120])
BONDS = Claims(MONTHS, 1200 / MONTHS, 1, True)
CURVE = {
    "kind": "regime_affine",
    "regimes": [
        {
            "short_rate": 0.043,
            "drift": [-0.08, 0.01, 0.004],
            "covariance": [[0.14, 0.04, -0.018], [0.04, 0.033, -0.007], [-0.018, -0.007, 0.006]],
            "staying": 0.88,
            "risk_neutral_drift": [0.065, -0.005, -0.005],
            "risk_neutral_staying": 0.93,
        },
        {
            "short_rate": 0.041,
            "drift": [0.1, -0.02, -0.005],
            "covariance": [[0.22, 0.067, -0.028], [0.067, 0.045, -0.006], [-0.028, -0.006, 0.009]],
            "staying": 0.83,
            "risk_neutral_drift": [0.1, -0.035, 0.025],
            "risk_neutral_staying": 0.9,
        },
    ],
    "short_rate_loadings": [0.0057, -0.0082, 0.0144],
    "persistence": [[0.975, -0.04, -0.3], [-0.003, 0.965, 0.4], [0.002, 0.001, 0.85]],
    "risk_neutral_persistence": [
        [1.004, 0.064, -0.242],
        [-0.0102, 0.9826, 0.2432],
        [0.0065, -0.005, 0.873],
    ],
    "initial": [-1.0, 0.5, 0.1],
    "initial_probability": 0.9,
}
ONE_REGIME = CURVE | {"regimes": [CURVE["regimes"][0] | {"drift": [0.0, 0.0, 0.0]}] * 2}
PAPER_RISK_PRICES = [[-0.1632, 0.0081, 0.0148], [-0.0452, 0.0162, -0.0338]]  # Table 2.3


def diagonal_second_stage(gsw):
    """On the paper's sample, with no weight on the first stage's correlations."""
    yields = read_yields(RegimeAffineRequest(curves=gsw, start="1990", end="2007"), [])
    with running(1, None, None) as runner:
        first = first_stage(Likelihood(yields.panel), 1, 0, runner, 0)
        first = first._replace(information=np.diag(first.information.diagonal()))
        return second_stage(first, yields.claims, runner, 0)


def history(curve, months, seed, noise=0.02, claims=BONDS):
    """A panel of the true factors and of prices with independent errors, and the true regimes."""
    curve, generator = RegimeAffineCurve.model_validate(curve), np.random.default_rng(seed)
    roots = [np.linalg.cholesky(regime.covariance) for regime in curve.regimes]
    x, s, factors, regimes = np.zeros(3), 0, [], []
    for _ in range(months + 100):
        factors.append(x)
        regimes.append(s)
        x = curve.regimes[s].drift + curve.persistence @ x + roots[s] @ generator.normal(size=3)
        s = s if generator.random() < curve.regimes[s].staying else 1 - s
    factors, regimes = np.array(factors[100:]), np.array(regimes[100:])
    a, b = price_terms(risk_neutral(curve), claims.months[-1], claims.discounts)
    rows = claims.months - claims.shortest
    values = (a[rows].T[regimes] + factors @ b[rows].T) * claims.scales
    values += generator.normal(0, noise, values.shape)
    groups, unknown = np.zeros(len(rows), np.int64), np.full(months, np.nan)
    return Panel(values, factors, groups, unknown, 1e-4), regimes


def curves(panel):
    """The panel as a fit request's `curves`, from January 1990."""
    return {
        "dates": [last_day(12 * 1990 + t, 1) for t in range(len(panel.values))],
        "tenors": [f"{n}M" for n in MONTHS],
        "rates": np.where(np.isnan(panel.values), None, panel.values / 100).tolist(),
    }


def true_values(curve):
    """By the names of the second stage's estimates."""
    found = {}

    def add(name, array):
        for place in np.ndindex(np.shape(array)):
            found[name + "".join(f"[{i}]" for i in place)] = np.array(array)[place]

    for j, regime in enumerate(curve["regimes"]):
        for name, value in regime.items():
            add(f"regimes[{j}].{name}", value)
        add(f"regimes[{j}].risk_price", np.subtract(regime["drift"], regime["risk_neutral_drift"]))
    add("persistence", curve["persistence"])
    add("short_rate_loadings", curve["short_rate_loadings"])
    add("risk_slope", np.subtract(curve["persistence"], curve["risk_neutral_persistence"]))
    return found
