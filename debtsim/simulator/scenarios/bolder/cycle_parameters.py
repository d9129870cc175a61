"""The sets of the cycle's parameters that paths choose from."""

from typing import NamedTuple

import numpy as np

from debtsim.simulator import refusals
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.blocks import normal_pool
from debtsim.simulator.request import Cycle

# The filter divides by σ. At this size growth is certain for every purpose, and still far above
# rounding error.
_LEAST_SIGMA = 1e-12
_LARGEST_ROOT = 0.999


class Parameters(NamedTuple):
    transition: Floats  # [draw, from, to]
    means: Floats  # [draw, regime]
    ar: Floats  # [draw, lag]
    sigma: Floats  # [draw]


def stated_parameters(cycle: Cycle) -> Parameters:
    transition = np.array([cycle.transition])
    return Parameters(
        transition / transition.sum(axis=2, keepdims=True),
        np.array([cycle.means]),
        np.array([cycle.ar or [0.0]]),  # no lags is one lag of no weight
        np.array([max(cycle.sigma, _LEAST_SIGMA)]),
    )


def drawn_parameters(cycle: Cycle) -> Parameters:
    """From the sampling distribution, less the draws that a request could not state."""
    assert cycle.uncertainty is not None
    stated, regimes = stated_parameters(cycle), len(cycle.means)
    errors = normal_pool(np.array(cycle.uncertainty.covariance))
    means, ar, log_sigma, moves = np.split(errors, np.cumsum([regimes, len(cycle.ar), 1]), axis=1)
    log_odds = np.zeros((len(errors), regimes, regimes))
    log_odds[:, ~np.eye(regimes, dtype=bool)] = moves
    weights = stated.transition * np.exp(log_odds.clip(-30, 30))
    drawn = Parameters(
        weights / weights.sum(axis=2, keepdims=True),
        stated.means + means,
        stated.ar + (ar if cycle.ar else 0 * log_sigma),
        np.maximum(stated.sigma * np.exp(log_sigma[:, 0]), _LEAST_SIGMA),
    )
    companions = np.tile(np.eye(drawn.ar.shape[1], k=-1), (len(errors), 1, 1))
    companions[:, 0] = drawn.ar
    kept = np.abs(np.linalg.eigvals(companions)).max(axis=1) < _LARGEST_ROOT
    kept &= drawn.means.argmin(axis=1) == 0
    kept &= (np.abs(drawn.means).max(axis=1) < 0.25) & (drawn.sigma < 0.25)
    if kept.mean() < 0.1:
        raise refusals.few_usable_cycles(kept.mean())
    return Parameters._make(array[kept] for array in drawn)
