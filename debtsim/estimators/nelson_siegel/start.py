"""Least squares date by date, which starts the chains and gives the prior its scale."""

import itertools
import math

import numpy as np

from debtsim.estimators.nelson_siegel.panel import Panel, squared_errors
from debtsim.estimators.nelson_siegel.parameters import Dynamics, Normal, Parameters, Prior
from debtsim.estimators.nelson_siegel.triangular import inverse
from debtsim.simulator.numerics import Floats

FACTOR_NAMES = ("level", "slope", "curvature", "second curvature")
HUMP = 1.7933  # a curvature's loading peaks where decay × maturity is this
_DECAY_RATIO = 2.0
_GRID = 16
_LONGEST_HALF_LIFE_YEARS = 50
_SPARE_FREEDOM = (2.0, 1000.0)
_LEAST_ERROR = 1e-5
_FIRST_STATE_REACH = 10  # times the figures' root mean square


def _regress(panel: Panel, decays: Floats, ridge: float) -> tuple[Floats, float]:
    """Each date's factors, and the squared errors. The ridge pulls toward the pooled factors."""
    sums, eye = panel.sums(decays), np.eye(len(decays) + 2)
    pooled = np.linalg.solve(sums.zz.sum(axis=0) + 1e-9 * eye, sums.zy.sum(axis=0))
    pulled = (sums.zy + ridge * pooled)[..., None]
    factors = np.asarray(np.linalg.solve(sums.zz + ridge * eye, pulled)[..., 0], np.float64)
    return factors, squared_errors(sums, factors) + ridge * float(((factors - pooled) ** 2).sum())


def _spread(rows: Floats) -> Floats:
    """Their covariance, kept clear of singular."""
    covariance = np.cov(rows.T)
    spread: Floats = covariance + (1e-4 * covariance.diagonal().min() + 1e-14) * np.eye(len(rows.T))
    return spread


def set_up(
    panel: Panel,
    factors: int,
    dynamics: Dynamics,
    wishart: bool,
    periods_per_year: float,
    longest_over_hump: float = 1.5,
) -> tuple[Panel, Prior, Parameters]:
    """Some three dates must have more figures than there are factors.

    Stationary states are the curve's principal components. The factors themselves move against
    each other, and reverting at different speeds would undo that and inflate long-run variances.
    So are drifting ones, for which it changes only the prior, and lets the decays mix faster.
    """
    counts = (panel.which >= 0).sum(axis=1)
    full = np.flatnonzero(counts > factors)
    dense = Panel(panel.values[full], panel.maturities, panel.which[full])
    # A hump that peaks at or past the data's end cannot be told from the level.
    shortest, longest = panel.maturities[panel.maturities > 0][[0, -1]]
    high = HUMP / min(max(shortest, longest / 120), longest / 8)
    low = HUMP / (longest / longest_over_hump)
    grid = np.geomspace(low, high, _GRID + 2)[1:-1]
    candidates = [
        np.array(decays)
        for decays in itertools.permutations(grid, factors - 2)
        if factors == 3 or max(decays) >= _DECAY_RATIO * min(decays)
    ]
    freedom, variance = (counts[full] - factors).sum(), float(np.nanvar(dense.values)) + 1e-14
    # The ridge is what a prior as wide as the figures' own spread, doubled, would give.
    noise = min(_regress(dense, decays, 1e-9)[1] for decays in candidates[::3]) / freedom
    ridge = max(noise / (4 * variance), 1e-9)
    decays = min(candidates, key=lambda decays: _regress(dense, decays, ridge)[1])
    found, squares = _regress(dense, decays, ridge)
    stationary = dynamics == "stationary"
    if dynamics != "random_walk":
        axes, sizes = np.linalg.qr(dense.table(decays))
        components = np.linalg.eigh(np.cov(sizes @ found.T))[1][:, ::-1] / math.sqrt(len(axes))
        panel, found = panel._replace(portfolios=axes @ components), found @ sizes.T @ components

    shocks = _spread(np.diff(found, axis=0) / np.sqrt(np.diff(full))[:, None])
    location = Normal(found.mean(axis=0), inverse(_spread(found)))
    if not stationary:
        location = Normal(np.zeros(factors), inverse(shocks))
    reach = _FIRST_STATE_REACH**2 * float(np.nanmean(panel.values**2)) + 1e-12
    slowest = math.log(2) / (_LONGEST_HALF_LIFE_YEARS * periods_per_year)
    prior = Prior(
        dynamics=dynamics,
        wishart=wishart,
        decays=(low, high),
        decay_ratio=_DECAY_RATIO,
        error=(1.0, _LEAST_ERROR**2),
        reversion=(slowest, 3.0),
        location=location,
        first_state=Normal(np.zeros(factors), np.eye(factors) / reach),
        covariance=shocks,
        covariance_freedom=factors + 2,
        spare_freedom=_SPARE_FREEDOM,
    )
    start = Parameters(
        decays=decays,
        error=max(math.sqrt(squares / freedom), _LEAST_ERROR),
        persistence=np.full(factors, math.exp(-0.5 / periods_per_year) if stationary else 1.0),
        location=location.mean,
        covariance=shocks,
        freedom=factors + 21.0 if wishart else math.inf,
    )
    return panel, prior, start


def scattered(start: Parameters, prior: Prior, rng: np.random.Generator) -> Parameters:
    """A start of its own for each chain, so that their agreement means something."""

    def ratio(size: int, width: float) -> Floats:
        return np.exp(rng.uniform(-width, width, size))

    factors = len(start.location)
    decays = start.decays * ratio(factors - 2, 0.2)
    return start._replace(
        decays=decays if prior.allows(decays) else start.decays,
        error=start.error * float(ratio(1, 0.5)[0]),
        persistence=start.persistence ** ratio(factors, 1.0),
        freedom=factors + 1 + (start.freedom - factors - 1) * float(ratio(1, 1.0)[0]),
    )
