"""Curves with planted breaks, and exact answers for the filter. Also for benchmarks."""

import itertools
from contextlib import contextmanager
from unittest import mock

import numpy as np
from scipy.special import betaln, gammaln, logsumexp, multigammaln

from debtsim.estimators.change_point import particles
from debtsim.estimators.change_point.particles import JUMPS, VOLATILITIES, Prior, Reading
from debtsim.estimators.periods import last_day

TENORS = {"3M": 0.25, "1Y": 1, "2Y": 2, "3Y": 3, "5Y": 5, "7Y": 7, "10Y": 10}
SHOCKS = np.array([[0.25, 0, 0], [-0.12, 0.27, 0], [0.05, 0.05, 0.5]])  # per cent
_SCALED = 0.7308 * np.array(list(TENORS.values()))
_SLOPE = (1 - np.exp(-_SCALED)) / _SCALED
LOADINGS = np.column_stack([np.ones(len(TENORS)), _SLOPE, _SLOPE - np.exp(-_SCALED)])


def dates(months):
    return [last_day(1980 * 12 + i, 1) for i in range(months)]


def series(values):
    return {"dates": dates(len(values)), "values": [None if np.isnan(v) else v for v in values]}


def curves(rates, first=0):
    rows = [[None if np.isnan(rate) else rate for rate in row] for row in rates.tolist()]
    return {"dates": dates(len(rows))[first:], "tenors": list(TENORS), "rates": rows[first:]}


def planted(months, seed, shifts=None, volatilities=None, pushes=None, persistence=0.97):
    """Rates [month, tenor]. From the month that is its key, a shift moves the factors and their
    mean at once, and a volatility scales the shocks. `pushes` are added to the level."""
    rng = np.random.default_rng(seed)
    mean, gap, scale, rows = np.array([6.0, -1.5, 0.0]), np.zeros(3), 1.0, []
    for month in range(months):
        mean = mean + (shifts or {}).get(month, 0)
        scale = (volatilities or {}).get(month, scale)
        gap = persistence * gap + scale * SHOCKS @ rng.standard_normal(3)
        gap[0] += 0 if pushes is None else pushes[month]
        rows.append(LOADINGS @ (mean + gap) + 0.03 * rng.standard_normal(len(TENORS)))
    return np.array(rows) / 100


def filtered(factors, prior, count, seed=0, noise=0.0, macro=None):
    """The last particles, the log evidence, and each month's probability of a break at the time."""
    macro = np.zeros((len(factors), 0)) if macro is None else macro
    now = particles.start(prior, factors[0], macro.shape[1], count)
    rng, evidence, breaks = np.random.default_rng(seed), 0.0, [0.0]
    for month in range(1, len(factors)):
        reading = Reading(factors[month], noise * np.eye(3))
        now, found = particles.step(now, reading, macro[month - 1], prior, rng)
        evidence += found.log_density
        breaks.append(now.recent_breaks()[0])
    return now, evidence, np.array(breaks)


def _level_chances(jump, before):
    odds = particles._VOLATILITY_ODDS * ((np.arange(len(VOLATILITIES)) != before) | (jump > 0))
    return odds / odds.sum()


def enumerated(factors, macro, prior):
    """The log evidence and each month's probability of a break, from every possible history.

    Each history's density is a matrix t, taken in one piece with no recursion.
    """
    months, freedom = len(factors) - 1, 4 + particles._PRIOR_MONTHS
    lagged, errors = factors[:-1], factors[1:] - prior.persistence * factors[:-1]
    shared = lagged @ np.linalg.solve(prior.covariance, lagged.T)
    shared = prior.tightness**2 * shared + prior.constant**2
    shared += prior.macro**2 * macro[:-1] @ macro[:-1].T
    outcomes = [None, *itertools.product(range(len(JUMPS)), range(len(VOLATILITIES)))]
    chances = np.array(
        [[_level_chances(j, v) for v in range(len(VOLATILITIES))] for j in (0, 1, 2)]
    )
    rows = []
    for history in itertools.product(outcomes, repeat=months):
        level, chance, row = len(VOLATILITIES) // 2, 1.0, []
        for outcome in history:
            if outcome:
                chance, level = chance * chances[outcome[0], level, outcome[1]], outcome[1]
            row.append((outcome[0] if outcome else -1, level, chance))
        rows.append(row)
    jump, level, chance = np.array(rows)[np.array(rows)[:, -1, 2] > 0].transpose(2, 0, 1)
    broken, scale = jump >= 0, VOLATILITIES[level.astype(int)]
    regime, shock = broken.cumsum(axis=1), scale * np.where(broken, JUMPS[jump.astype(int)], 1)
    across = shared + (regime[:, None] == regime[..., None]) * (prior.drift * scale[:, None]) ** 2
    across += shock[:, None] ** 2 * np.eye(months)
    squares = particles._PRIOR_MONTHS * prior.covariance
    after = squares + errors.T @ np.linalg.inv(across) @ errors
    log = freedom * np.linalg.slogdet(squares)[1] - (freedom + months) * np.linalg.slogdet(after)[1]
    log = (log - 3 * np.linalg.slogdet(across)[1] - 3 * months * np.log(np.pi)) / 2
    log += multigammaln((freedom + months) / 2, 3) - multigammaln(freedom / 2, 3)
    count, alphas = broken.sum(axis=1), particles._JUMP_PRIOR
    log += betaln(prior.broken + count, prior.unbroken + months - count)
    log += np.log(chance[:, -1]) - betaln(prior.broken, prior.unbroken)
    log += sum(gammaln(a + (jump == j).sum(axis=1)) - gammaln(a) for j, a in enumerate(alphas))
    log += gammaln(alphas.sum()) - gammaln(alphas.sum() + count)
    return logsumexp(log), np.exp(log - logsumexp(log)) @ broken


@contextmanager
def known_parameters(chance):
    """A prior so tight that only the regimes are unknown. The factors are then random walks."""
    with (
        mock.patch.object(particles, "_PRIOR_MONTHS", 10**6),
        mock.patch.object(particles, "_JUMP_PRIOR", 1e9 * particles._JUMP_PRIOR),
    ):
        yield Prior(SHOCKS @ SHOCKS.T, 1e9 * chance, 1e9 * (1 - chance), 1.0, 0.0, 0.0)


def product_partition(factors, chance, drift):
    """Barry and Hartigan's recursion under `known_parameters`, over the start of the last regime.

    Gives the log evidence, and each month's probability of a break at the time.
    """
    errors = np.linalg.solve(SHOCKS, np.diff(factors, axis=0).T).T
    levels, jumps = range(len(VOLATILITIES)), particles._JUMP_PRIOR / particles._JUMP_PRIOR.sum()
    moves = np.array([[jumps[j] * _level_chances(j, v) for v in levels] for j in range(len(JUMPS))])

    def regime(start, end):
        """[jump, level]: the log density of its months, with its drift integrated out."""
        variance = np.ones((len(JUMPS), end - start))
        variance[:, 0] = JUMPS**2
        block, precision = errors[start:end], 1 / variance
        shrink = drift**2 / (1 + drift**2 * precision.sum(axis=1))
        length = precision @ (block**2).sum(axis=1) - shrink * ((precision @ block) ** 2).sum(
            axis=1
        )
        spread = np.log(2 * np.pi * variance).sum(axis=1) + np.log(drift**2 / shrink)
        scaled = 3 * np.log(VOLATILITIES) + np.log(np.linalg.det(SHOCKS))
        log = -1.5 * spread[:, None] - length[:, None] / (2 * VOLATILITIES**2)
        return log - (end - start) * scaled + (end - start - 1) * np.log1p(-chance)

    with np.errstate(divide="ignore"):
        first, log_moves = np.log(np.eye(len(levels))[len(levels) // 2]), np.log(chance * moves)
    ending, entering, breaks = first, [], [0.0]
    for end in range(1, len(errors) + 1):
        entering.append(logsumexp(ending[:, None] + log_moves, axis=1))
        starts = [logsumexp(entering[s] + regime(s, end), axis=0) for s in range(end)]
        ending = logsumexp([first + regime(0, end)[0] + np.log1p(-chance), *starts], axis=0)
        breaks.append(np.exp(logsumexp(starts[-1]) - logsumexp(ending)))
    return logsumexp(ending), np.array(breaks)


def wandering(months, seed):
    """Factors with a turbulent spell, a calm one and a jump."""
    scale = np.select([np.arange(months) < months * s for s in (0.3, 0.5, 0.75)], [1, 2.5, 0.6], 1)
    changes = scale[:, None] * np.random.default_rng(seed).standard_normal((months, 3)) @ SHOCKS.T
    changes[months * 9 // 10, 0] += 1.2
    return np.cumsum(changes, axis=0)
