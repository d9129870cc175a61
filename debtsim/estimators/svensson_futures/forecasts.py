"""Forecasts of each day's prices from the days before it alone (section 4.3).

The paper samples afresh each day. Here one chain is given another month of data at a time, and
between those refits a filter updates the factors and their volatility daily.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtri, ndtr, ndtri

from debtsim.estimators.nelson_siegel import particles, states
from debtsim.estimators.nelson_siegel.gibbs import Chain
from debtsim.estimators.nelson_siegel.panel import Panel, Sums
from debtsim.estimators.nelson_siegel.parameters import Normal, Parameters, Prior, average
from debtsim.estimators.nelson_siegel.triangular import inverse
from debtsim.simulator.control import Runner
from debtsim.simulator.curves.factor_loadings import loadings
from debtsim.simulator.numerics import Floats

REFIT_DAYS, MOST_REFITS, REFIT_CYCLES = 21, 24, 40
_RUN_UP = 60  # days in which a filter forgets how it opened


class Forecast(NamedTuple):
    """The next day's states, as an equal mixture of normals."""

    parameters: Parameters
    basis: Floats  # [factor, state]
    means: Floats  # [component, state]
    covariances: Floats  # [component, state, state]: expected, before the scales
    scales: Floats  # [component]: of the covariance, which make a shock Student's

    def _slopes(self, years: Floats) -> Floats:
        return loadings(years, self.parameters.decays) @ self.basis

    def moments(self, years: Floats) -> tuple[Floats, Floats]:
        """The mean and variance of the log prices so many years from expiry (equation 20)."""
        slopes, mean = self._slopes(years), self.means.mean(axis=0)
        gaps = self.means - mean
        covariance = self.covariances.mean(axis=0) + gaps.T @ gaps / len(gaps)
        return slopes @ mean, (slopes @ covariance * slopes).sum(axis=1) + self.parameters.error**2

    def quantiles(self, years: Floats, weights: Floats, levels: Floats) -> Floats:
        """Of the weighted sum of those log prices (equation 37, solved and not simulated)."""
        slopes, noise = weights @ self._slopes(years), self.parameters.error**2 * weights @ weights
        means = self.means @ slopes
        spreads = np.sqrt(self.scales * (self.covariances @ slopes @ slopes) + noise)

        def quantile(level: float) -> float:
            own, margin = means + spreads * ndtri(level), float(spreads.min())
            low, high = own.min() - margin, own.max() + margin
            return float(
                brentq(
                    lambda x: ndtr((x - means) / spreads).mean() - level,
                    low,
                    high,
                    xtol=1e-6 * margin,
                )
            )

        return np.array([quantile(level) for level in levels])


def filtered(
    panel: Panel, p: Parameters, first: Normal, count: int, rng: np.random.Generator
) -> Iterator[tuple[float, Forecast]]:
    """For each day, the log density of its prices given earlier ones, and then the forecast."""
    sums, basis = panel.sums(p.decays), panel.basis(p.decays)
    if math.isfinite(p.freedom):
        freedom = p.freedom - len(basis) + 1
        scales = rng.permutation((freedom - 2) / chdtri(freedom, (np.arange(count) + 0.5) / count))
        for density, now, roots in particles.filter_dates(sums, p, first, count, rng):
            yield density, Forecast(p, basis, now + p.intercept, roots @ roots.mT, scales)
        return
    # Kalman's filter: each day is the first of a panel whose prior is the day before's forecast.
    for t in range(len(panel.values)):
        day = Sums(*(part[t : t + 1] for part in sums))
        given = states.condition(day, p, first, np.empty((0, *basis.shape)))
        density = given.height + np.linalg.slogdet(first.precision)[1] / 2
        spread, means = inverse(np.tril(given.diagonal[0])), given.states() + p.intercept
        covariance = spread.T @ spread + p.covariance
        first = Normal(means[0], inverse(covariance))
        yield density, Forecast(p, basis, means, covariance[None], np.ones(1))


def out_of_sample(
    panel: Panel,
    prior: Prior,
    start: Parameters,
    origin: int,
    burn_in: int,
    count: int,
    rng: np.random.Generator,
    runner: Runner,
    share: float,
) -> Iterator[tuple[Forecast, float]]:
    """The forecast of each day from `origin`, and the log density that it gave the prices.

    The last is of the day after the panel, with NaN. `prior` and `start` must not know those days.
    """
    days = len(panel.values)
    origins = [*range(origin, days, max(REFIT_DAYS, -((origin - days) // MOST_REFITS))), days]
    whole = np.flatnonzero((panel.which >= 0).sum(axis=1) > len(start.location))
    chain = Chain(panel.part(0, origin), prior, start, rng)
    each = share / (burn_in + REFIT_CYCLES * (len(origins) - 1))
    for _ in range(burn_in):
        chain.cycle(tune=True)
        runner.advance(each)
    for begin, end in pairwise(origins):
        opening = int(whole[whole <= begin - _RUN_UP].max(initial=0))
        chain.extend(panel.part(0, begin))
        draws = []
        for _ in range(REFIT_CYCLES):
            chain.cycle()
            p = chain.parameters
            if chain.roots is not None:
                p = p._replace(covariance=chain.roots[opening] @ chain.roots[opening].T)
            draws.append(p)
            runner.advance(each)
        steps = filtered(panel.part(opening, end), average(draws), prior.first_state, count, rng)
        for day, ((_, forecast), (density, following)) in enumerate(pairwise(steps), opening + 1):
            if day >= begin:
                yield forecast, density
            if day == days - 1:
                yield following, math.nan
