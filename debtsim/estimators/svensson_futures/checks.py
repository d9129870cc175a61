"""How good the forecasts were: their residuals, and their value-at-risk (section 5.2)."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, xlogy

from debtsim.estimators.autoregression import ljung_box
from debtsim.estimators.futures import DAYS_A_YEAR
from debtsim.estimators.svensson_futures.contracts import Contracts
from debtsim.estimators.svensson_futures.forecasts import Forecast
from debtsim.estimators.svensson_futures.request import EQUAL_WEIGHTS, FEWEST_TEST_DAYS
from debtsim.estimators.svensson_futures.result import CONFIDENCES, ResidualCheck, ValueAtRisk
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats

_LAGS = 10


def _height(counts: NDArray[np.int64], chances: Floats | None = None) -> float:
    """The log-likelihood of each row's outcomes, by default at that row's own frequencies."""
    if chances is None:
        chances = counts / np.maximum(counts.sum(axis=-1, keepdims=True), 1)
    return float(xlogy(counts, chances).sum())


def coverage_tests(breaches: Floats, level: float) -> tuple[float, float | None, float | None]:
    """The p-values of Kupiec's test, and of Christoffersen's of independence and of both.

    `breaches` are 1, 0 or NaN. Independence cannot be tested unless both outcomes have a next day.
    """
    counts = np.array([(breaches == outcome).sum() for outcome in (0, 1)])
    coverage = max(2 * (_height(counts) - _height(counts, np.array([1 - level, level]))), 0.0)
    pairs = 2 * breaches[:-1] + breaches[1:]
    moves = np.array([(pairs == pair).sum() for pair in range(4)]).reshape(2, 2)
    if not moves.sum(axis=1).all():
        return float(chdtrc(1, coverage)), None, None
    runs = max(2 * (_height(moves) - _height(moves.sum(axis=0))), 0.0)
    return float(chdtrc(1, coverage)), float(chdtrc(1, runs)), float(chdtrc(2, coverage + runs))


def with_gaps(values: Floats) -> list[float | None]:
    return [None if np.isnan(value) else value for value in values.tolist()]


class Trial:
    """The test's days. Arrays of holdings have a last row for the day after them."""

    def __init__(
        self, contracts: Contracts, first: int, portfolios: dict[str, dict[int, float]]
    ) -> None:
        self.rows, self.dates = contracts.rows[first:], contracts.dates[first:]
        self.log_prices, returns = contracts.log_prices[first:], contracts.returns[first:]
        self.years = np.vstack([contracts.years[first:], contracts.years[-1] - 1 / DAYS_A_YEAR])
        self.opening = np.vstack([self.log_prices - returns, self.log_prices[-1]])
        known, count = np.isfinite(self.opening), returns.shape[1]
        self.weights = {EQUAL_WEIGHTS: known / known.sum(axis=1, keepdims=True)}
        for name, held in portfolios.items():
            if max(held) > count:
                raise InputError(
                    "portfolios", f"{name!r} holds contract {max(held)}, but the fit has {count}"
                )
            weights = np.array([held.get(n, 0.0) for n in range(1, count + 1)])
            self.weights[name] = np.where(known | (weights == 0), weights, np.nan)
        self.returns = {
            name: (weights[:-1] * np.nan_to_num(returns)).sum(axis=1)
            for name, weights in self.weights.items()
        }
        for name, gains in self.returns.items():
            if (days := int(np.isfinite(gains).sum())) < FEWEST_TEST_DAYS:
                raise InputError(
                    "portfolios" if name in portfolios else "test_start",
                    f"{name!r} has a return on {days} of the test's days, and needs "
                    f"{FEWEST_TEST_DAYS}",
                )
        self.random_walk_rmse = float(np.sqrt(np.nanmean(returns**2)))

    def score(self, forecasts: Iterable[tuple[Forecast, float]]) -> dict[str, Any]:
        """A specification's fields, from its forecast of every trading day and the one after."""
        places = {int(row): i for i, row in enumerate([*self.rows, self.rows[-1] + 1])}
        means, variances = np.empty((2, *self.years.shape))
        losses = {name: np.full((len(places), len(CONFIDENCES)), np.nan) for name in self.weights}
        densities, levels = np.empty(len(places)), 1 - np.array(CONFIDENCES)
        for row, (forecast, density) in enumerate(forecasts, int(self.rows[0])):
            if (i := places.get(row)) is None:
                continue
            densities[i], (means[i], variances[i]) = density, forecast.moments(self.years[i])
            for name, weights in self.weights.items():
                if np.isfinite(weights[i]).all():
                    held = weights[i] != 0
                    floors = forecast.quantiles(self.years[i, held], weights[i, held], levels)
                    losses[name][i] = weights[i, held] @ self.opening[i, held] - floors
        errors = self.log_prices - means[:-1]
        expected = np.nan_to_num(means[-1] - self.opening[-1])
        return {
            "log_predictive_likelihood": densities[:-1].sum(),
            "forecast_rmse": np.sqrt(np.mean(errors[np.isfinite(self.opening[:-1])] ** 2)),
            "residuals": list(_residual_checks(errors / np.sqrt(variances[:-1]))),
            "value_at_risk": [
                self._value_at_risk(name, confidence, limits, weights[-1] @ expected)
                for name, weights in self.weights.items()
                for confidence, limits in zip(CONFIDENCES, losses[name].T, strict=True)
            ],
        }

    def _value_at_risk(
        self, name: str, confidence: float, limits: Floats, expected: float
    ) -> ValueAtRisk:
        gains = self.returns[name]
        breaches = np.where(np.isnan(gains), np.nan, -gains >= limits[:-1])
        coverage, independence, joint = coverage_tests(breaches, 1 - confidence)
        *daily, following = with_gaps(limits)
        return ValueAtRisk(
            portfolio=name,
            confidence=confidence,
            next_day=following,
            expected_return=None if following is None else expected,
            daily=daily,
            breaches=int(np.nansum(breaches)),
            breach_rate=np.nanmean(breaches),
            coverage_p_value=coverage,
            independence_p_value=independence,
            joint_p_value=joint,
        )


def _residual_checks(residuals: Floats) -> Iterator[ResidualCheck]:
    for contract, own in enumerate(residuals.T, 1):
        if np.isfinite(own).sum() >= FEWEST_TEST_DAYS:
            yield ResidualCheck(
                contract=contract,
                mean=np.nanmean(own),
                std=np.nanstd(own, ddof=1),
                p_value=ljung_box(own - np.nanmean(own), _LAGS),
                squares_p_value=ljung_box(own**2 - np.nanmean(own**2), _LAGS),
            )
