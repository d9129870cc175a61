"""Geweke's (2004) test of the Nelson-Siegel sampler, in independent trials. Also for benchmarks.

Parameters, factors, precisions and figures are drawn from the model as the paper states it. They
are then a draw from the posterior, so a right sampler leaves the mean of any statistic unchanged.
"""

import math
from unittest import mock

import numpy as np

from debtsim.estimators.nelson_siegel import gibbs, wishart
from debtsim.estimators.nelson_siegel.panel import Panel
from debtsim.estimators.nelson_siegel.parameters import Normal, Parameters, Prior
from debtsim.estimators.nelson_siegel.states import condition
from debtsim.simulator.curves.factor_loadings import loadings

DATES, SERIES = 8, 6
LIMIT = 4.0  # with 21 statistics, a right sampler exceeds it in about one run in 700


def prior_of(factors, with_wishart, dynamics):
    mixed = 0.7 * np.eye(factors) + 0.3
    return Prior(
        dynamics=dynamics,
        wishart=with_wishart,
        decays=(0.3, 2.0),
        decay_ratio=2.0,
        error=(4.0, 0.5),
        reversion=(0.02, 1.5),
        location=Normal(np.linspace(1, -1, factors), mixed),
        first_state=Normal(np.linspace(-1, 1, factors), mixed / 2),
        covariance=mixed,
        covariance_freedom=factors + 4,
        spare_freedom=(2.0, 20.0),
    )


def _normal(mean, precision, rng):
    return mean + np.linalg.solve(np.linalg.cholesky(precision).T, rng.standard_normal(len(mean)))


def _wishart(freedom, scale, rng):
    """Apart from the sampler's own: Bartlett's, written out again."""
    size = len(scale)
    lower = np.diag(np.sqrt(rng.chisquare(freedom - np.arange(size))))
    half = np.linalg.cholesky(scale) @ (lower + np.tril(rng.standard_normal((size, size)), -1))
    return half @ half.T


def draw_parameters(prior, rng):
    m = len(prior.covariance)
    while not prior.allows(decays := np.exp(rng.uniform(*np.log(prior.decays), m - 2))):
        pass
    persistence, covariance, freedom = np.ones(m), prior.covariance, math.inf
    if prior.dynamics == "stationary":
        persistence = np.exp(-(rng.uniform(*np.sqrt(prior.reversion), m) ** 2))
    if prior.wishart:
        freedom = m + 1 + math.exp(rng.uniform(*np.log(prior.spare_freedom)))
    else:
        scale = np.linalg.inv((prior.covariance_freedom - m - 1) * prior.covariance)
        covariance = np.linalg.inv(_wishart(prior.covariance_freedom, scale, rng))
    error = rng.gamma(prior.error[0], 1 / prior.error[1]) ** -0.5
    return Parameters(
        decays, error, persistence, _normal(*prior.location, rng), covariance, freedom
    )


def draw_precisions(p, count, rng):
    """Equations 6, 7 and 9, with Uhlig's singular beta made from two Wisharts."""
    if math.isinf(p.freedom):
        return np.array([np.linalg.inv(p.covariance)] * count)
    m = len(p.covariance)
    gamma = 1 / (1 + 1 / (p.freedom - m - 1))
    found = [_wishart(p.freedom, np.linalg.inv((p.freedom - m) * p.covariance) / gamma, rng)]
    while len(found) < count:
        most, z = _wishart(p.freedom, np.eye(m), rng), rng.standard_normal(m)
        undo = np.linalg.inv(np.linalg.cholesky(most + np.outer(z, z)))
        root = np.linalg.cholesky(found[-1])
        found.append(root @ undo @ most @ undo.T @ root.T / gamma)
    return np.array(found)


def draw_states(p, first, precisions, rng):
    drift = p.location if p.persistence[0] == 1 else (1 - p.persistence) * p.location
    states = [_normal(*first, rng)]
    for precision in precisions:
        states.append(_normal(drift + p.persistence * states[-1], precision, rng))
    return np.array(states)


def _statistics(chain):
    p, states, precisions = chain.parameters, chain.states, chain.precisions
    shocks, sizes = p.shocks(states), np.linalg.slogdet(precisions)[1]
    distances = np.einsum("ti,tij,tj->t", shocks, precisions, shocks)
    residuals = chain.panel.residuals(p.decays, states)
    found = {
        "decay": np.log(p.decays[0]),
        "decay²": np.log(p.decays[-1]) ** 2,
        "error": np.log(p.error),
        "residuals": np.nanmean(residuals**2) / p.error**2,
        "location": p.location[0],
        "location²": ((p.location - chain.prior.location.mean) ** 2).sum(),
        "first state": states[0, 0],
        "first state²": (states[0] ** 2).sum(),
        "last state": np.arctan(states[-1, -1]),
        "shocks": np.log(shocks**2 + 0.01).mean(),
        "distances": distances.mean(),
        "last distance": distances[-1],
        "first precision": sizes[0],
        "last precision": sizes[-1],
        "last precision²": np.abs(sizes[-1]),
        "precisions' correlation": precisions[-1, 0, 1] / np.trace(precisions[-1]),
    }
    if chain.prior.dynamics == "stationary":
        found["persistence"] = p.persistence.mean()
        found["persistence²"] = ((p.persistence - 0.6) ** 2).mean()
    if chain.prior.wishart:
        found["freedom"] = np.log(p.freedom)
        found["change of precision"] = np.log(np.abs(np.diff(sizes)).mean())
        found["freedom × change"] = p.freedom * np.abs(np.diff(sizes)).mean()
    return found


def _slopes(chain):
    """How steep the likelihood is in λ and in ν. It is steeper where a step strays too far."""
    p, least = chain.parameters, len(chain.prior.covariance) + 1
    shocks, first, heights = p.shocks(chain.states), chain.prior.first_state, []
    for ratio in (0.95, 1.05):
        sums, freedom = chain.panel.sums(ratio * p.decays), least + ratio * (p.freedom - least)
        given = condition(sums, p, first, chain.precisions).height
        heights.append([given, wishart.filter_shocks(shocks, freedom, p.covariance).log_likelihood])
    steepness = np.sqrt(np.abs(np.subtract(*heights)))
    return {"slope in decays": steepness[0], "slope in freedom": steepness[1]}


def _metropolis_steps(chain):
    chain.draw_decays_and_states(tune=False)
    chain.draw_freedom_and_precisions(tune=False)


def metropolis_scores(prior, trials, cycles):
    """The two Metropolis steps alone. In a whole cycle, the other draws drown a fault in them."""
    return scores(prior, trials, cycles, _metropolis_steps, _slopes)


def scores(prior, trials, cycles, move=gibbs.Chain.cycle, statistics=_statistics):
    """By statistic: its mean change over its standard error, which is standard normal if all is
    right, and the share of trials in which it changed at all."""
    rng, m = np.random.default_rng(0), len(prior.covariance)
    maturities = np.geomspace(0.25, 10, SERIES) + 0.1 * (np.arange(DATES)[:, None] % 3)
    gaps = np.where(rng.random(maturities.shape) < 0.15, np.nan, 0.0)
    gaps[3] = np.nan
    layout = Panel.of(gaps, maturities)
    if prior.dynamics == "stationary":
        axes = np.linalg.qr(loadings(layout.maturities, [0.5, 1.5][: m - 2]))[0]
        layout = layout._replace(portfolios=axes / 4)
    changes = []
    for _ in range(trials):
        p = draw_parameters(prior, rng)
        precisions = draw_precisions(p, DATES - 1, rng)
        states = draw_states(p, prior.first_state, precisions, rng)
        curves = np.einsum("tsf,tf->ts", layout.table(p.decays)[layout.which], states)
        values = gaps + curves + p.error * rng.standard_normal(gaps.shape)
        chain = gibbs.Chain(layout._replace(values=values), prior, p, rng)
        chain.states, chain.precisions = states, precisions
        chain.decay_walk.root *= 10
        chain.freedom_walk.root *= 2
        before = statistics(chain)
        for _ in range(cycles):
            move(chain)
        changes.append([after - before[name] for name, after in statistics(chain).items()])
    changes = np.array(changes)
    z = changes.mean(axis=0) / changes.std(axis=0, ddof=1) * math.sqrt(trials)
    return dict(zip(before, zip(z, (changes != 0).mean(axis=0), strict=True), strict=True))


def worst(found):
    name = max(found, key=lambda name: abs(found[name][0]))
    return name, abs(found[name][0])


def planted(fault):
    """A context in which the sampler has one of `FAULTS`."""
    return mock.patch.object(*FAULTS[fault])


_draw_wishart, _accepts = wishart.draw_wishart, gibbs.RandomWalk.accepts
FAULTS = {
    "a degree of freedom too few": (
        wishart,
        "draw_wishart",
        lambda freedom, *rest: _draw_wishart(freedom - 1, *rest),
    ),
    "γ as for a martingale in H": (wishart, "memory", lambda freedom, m: freedom / (freedom + 1)),
    "half the Metropolis ratio": (
        gibbs.RandomWalk,
        "accepts",
        lambda walk, log_ratio, *rest: _accepts(walk, log_ratio / 2, *rest),
    ),
}
