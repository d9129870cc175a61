"""The model's parameters and their prior. Time is counted in periods, and maturity in years."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from debtsim.simulator.numerics import Floats

# `drifting` is the paper's random walk, with an intercept.
Dynamics = Literal["stationary", "random_walk", "drifting"]


class Parameters(NamedTuple):
    """One value of each, or with a first axis of draws, a sample."""

    decays: Floats  # λ
    error: float  # σ
    persistence: Floats  # Φ's diagonal
    location: Floats  # the means of stationary factors, or the drifts of random walks
    covariance: Floats  # of the shocks; with Wishart volatility, that expected of the first
    freedom: float  # ν, infinite with constant volatility

    @property
    def weights(self) -> Floats:
        """α over `location`."""
        return np.where(self.persistence < 1, 1 - self.persistence, 1.0)

    @property
    def intercept(self) -> Floats:
        return self.weights * self.location

    def shocks(self, states: Floats) -> Floats:
        """η for each date but the first."""
        return states[1:] - self.intercept - self.persistence * states[:-1]


def average(draws: Sequence[Parameters]) -> Parameters:
    means: list[Any] = [np.mean(field, axis=0) for field in zip(*draws, strict=True)]
    return Parameters(*means)


class Normal(NamedTuple):
    mean: Floats
    precision: Floats


class Prior(NamedTuple):
    """It is proper throughout. A range is that of a variable whose logarithm is uniform."""

    dynamics: Dynamics
    wishart: bool
    decays: tuple[float, float]
    decay_ratio: float  # the least by which two decays differ, lest their factors merge
    error: tuple[float, float]  # 1/σ² is gamma with this shape and rate
    reversion: tuple[float, float]  # −log φ, of which the square root is uniform instead
    location: Normal
    first_state: Normal
    covariance: Floats  # the mean of the shocks' covariance
    covariance_freedom: float  # of its inverse Wishart, with constant volatility
    spare_freedom: tuple[float, float]  # ν − m − 1

    def allows(self, decays: Floats) -> bool:
        low, high = decays.min(), decays.max()
        apart = len(decays) == 1 or high >= self.decay_ratio * low
        return bool(apart and self.decays[0] <= low and high <= self.decays[1])
