"""Fits `regime_futures`: both stages, the tests, and what the user should know of them."""

import math
from collections.abc import Iterator

import numpy as np

from debtsim.estimators.affine import em
from debtsim.estimators.affine.checks import failures, stage_warnings
from debtsim.estimators.affine.panel import Panel
from debtsim.estimators.affine.reduced import Likelihood, Reduced
from debtsim.estimators.affine.structural import Claims, second_stage
from debtsim.estimators.affine.wald import Stages
from debtsim.estimators.periods import MONTH, Regular
from debtsim.estimators.regime_futures.block import outlook, price_block
from debtsim.estimators.regime_futures.existence import regime_tests
from debtsim.estimators.regime_futures.request import LEVEL, RegimeFuturesRequest
from debtsim.estimators.regime_futures.result import (
    Coefficients,
    MarketRegime,
    PriceSpread,
    PricingError,
    RegimeFuturesFit,
    RegimeTest,
)
from debtsim.estimators.regime_futures.returns import holding_returns
from debtsim.estimators.regime_futures.sample import Sample, read_sample
from debtsim.simulator.control import Runner
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats, Ints

_SHORT_YEARS = 10
_SEASONAL = 0.2  # of the slope's variance
_JUMP = 3  # of a price in a month, which is more likely a mistake than a market
_FAR = 1.5  # the sample's spread of prices over the model's


def fit_stages(
    panel: Panel, months: Ints, starts: int, seed: int, runner: Runner, share: float
) -> Stages | None:
    """None without two regimes. Regime 0 is the one whose curve rises more: contango."""
    first = em.first_stage(Likelihood(panel), starts, seed, runner, 0.8 * share, _backwardation)
    if first is None:
        return None
    claims = Claims(months, -np.ones(len(months)), int(months[0]), discounts=False)
    second = second_stage(first, claims, runner, 0.2 * share)
    return Stages(first, second, [f"{n}M" for n in months], "shortest", -1)


def _backwardation(model: Reduced) -> Floats:
    return model.intercepts[:, 0] - model.intercepts[:, -1]


def estimate(request: RegimeFuturesRequest, runner: Runner, share: float) -> RegimeFuturesFit:
    warnings: list[str] = []
    sample = read_sample(request, warnings)
    panel, part = sample.panel, share * (0.1 if request.samples else 1.0)
    stages = fit_stages(panel, sample.months, request.starts, request.seed, runner, part)
    if stages is None:
        raise InputError(
            sample.taken.name,
            f"no start found two regimes of {em.LEAST_MONTHS} months or more; try a longer sample, "
            "more starts or svensson_futures",
        )
    first, second = stages.first, stages.second
    tests: list[RegimeTest] = []
    if request.samples:
        tests += regime_tests(panel.values, request.samples, request.seed, runner, share - part)
    model = price_block(request, sample, stages)
    spreads = list(outlook(model, second.model.dynamics.persistence[0, 0], sample))
    a, b = second.restrictions.coefficients(second.model.pricing)
    misses = panel.values - first.regimes.smoothed @ a - panel.factors @ b.T
    whole = panel.values[~np.isnan(panel.values).any(axis=1)]
    variances = np.linalg.eigvalsh(np.cov(whole.T))
    seasonal = _seasonal_share(sample)
    warnings += [*failures(first, second), *stage_warnings(first, second, searched=True)]
    warnings += _warnings(request, sample, tests, seasonal, spreads)
    return RegimeFuturesFit(
        model=model,
        warnings=warnings,
        data=[sample.taken],
        regime_tests=tests,
        regimes=list(_regimes(sample, stages)),
        holding_returns=list(holding_returns(sample, stages)),
        outlook=spreads,
        coefficients=[
            Coefficients(tenor=tenor, a_in_0=a[0, n], a_in_1=a[1, n], b=b[n, 0])
            for n, tenor in enumerate(stages.labels)
        ],
        errors=[
            PricingError(tenor=tenor, mean=np.nanmean(miss), rmse=np.sqrt(np.nanmean(miss**2)))
            for tenor, miss in zip(stages.labels, misses.T, strict=True)
        ],
        first_stage=[*stages.reduced_estimates(), *stages.error_variances()],
        level_share=variances[-1] / variances.sum(),
        seasonal_share=seasonal,
        level=sample.series("Level", panel.factors[:, 0]),
        slope=sample.series(f"{stages.labels[-1]} over {stages.labels[0]}", sample.slope),
        **stages.figures(sample.panel, sample.first),
    )


def _seasonal_share(sample: Sample) -> float:
    shortest, longest = sample.months[[0, -1]] - 1
    before, after = (
        np.nanvar(logs[:, longest] - logs[:, shortest]) for logs in (sample.quoted, sample.adjusted)
    )
    return max(float(1 - after / before), 0.0)


def _regimes(sample: Sample, stages: Stages) -> Iterator[MarketRegime]:
    (dynamics, pricing, _), seen = stages.second.model, ~np.isnan(sample.slope)
    for j, weights in enumerate(stages.first.regimes.smoothed.T):
        leaving, priced = 1 - dynamics.staying[j], 1 - pricing.staying[j]
        yield MarketRegime(
            regime=j,
            months=weights[sample.panel.present].sum(),
            duration_months=1 / leaving,
            slope=np.average(sample.slope[seen], weights=weights[seen]),
            contango_share=np.average(sample.slope[seen] > 0, weights=weights[seen]),
            volatility=abs(pricing.loadings[0]) * dynamics.spread[j, 0, 0] * math.sqrt(12),
            switch_risk_price=None if j in stages.second.at_bound else math.log(leaving / priced),
        )


def _warnings(
    request: RegimeFuturesRequest,
    sample: Sample,
    tests: list[RegimeTest],
    seasonal: float,
    spreads: list[PriceSpread],
) -> Iterator[str]:
    if (p_value := max((test.p_value for test in tests), default=0.0)) > LEVEL:
        yield (
            f"the data do not show two regimes (p = {p_value:.2f}). Read the regimes as a split "
            "of the curve's slope, and not as two states of the market."
        )
    if seasonal > _SEASONAL and request.seasonality == "keep":
        yield (
            f"the season of delivery explains {seasonal:.0%} of the curve's slope, so the regimes "
            "and their expected returns are partly the calendar; see --seasonality remove."
        )
    if (length := sample.panel.present.sum() / 12) < _SHORT_YEARS:
        yield (
            f"the sample is short: {length:.1f} years say little of how far prices stray, and "
            f"{_SHORT_YEARS} or more are advisable; see half_life_years (--half-life-years)."
        )
    moves = np.abs(np.diff(sample.panel.values, axis=0))
    if len(jumps := np.flatnonzero((moves > math.log(_JUMP)).any(axis=1))):
        yield (
            f"prices move by a factor of over {_JUMP} in "
            f"{Regular(sample.first, MONTH, moves[:, 0]).labels(jumps + 1)}. Check their unit: "
            "such a move sets the volatility of every simulated year."
        )
    for spread in spreads:
        if spread.sample and spread.model * _FAR < spread.sample:
            yield (
                f"by year {spread.years} the model's log price strays by {spread.model:.2f}, "
                f"and the sample's did by {spread.sample:.2f}. That understates the risk; see "
                "half_life_years (--half-life-years)."
            )
