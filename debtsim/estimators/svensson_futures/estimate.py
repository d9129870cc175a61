"""The specifications fitted, scored and compared, from request to result."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from pydantic import ValidationError

from debtsim.estimators.data import Series
from debtsim.estimators.nelson_siegel import checks
from debtsim.estimators.nelson_siegel.gibbs import Chain
from debtsim.estimators.nelson_siegel.panel import Panel
from debtsim.estimators.nelson_siegel.parameters import Parameters, Prior, average
from debtsim.estimators.nelson_siegel.posterior import ROUND, Posterior, summarised, unmixed
from debtsim.estimators.nelson_siegel.start import FACTOR_NAMES, set_up
from debtsim.estimators.periods import span
from debtsim.estimators.svensson_futures import block
from debtsim.estimators.svensson_futures.checks import Trial, with_gaps
from debtsim.estimators.svensson_futures.contracts import FEWEST_BEFORE_TEST, Contracts, rolled
from debtsim.estimators.svensson_futures.forecasts import out_of_sample
from debtsim.estimators.svensson_futures.request import (
    FEWEST_TEST_DAYS,
    SvenssonFuturesRequest,
    Volatility,
)
from debtsim.estimators.svensson_futures.result import (
    USUAL_CONFIDENCE,
    Specification,
    SvenssonFuturesFit,
)
from debtsim.simulator.control import Runner
from debtsim.simulator.curves.factor_loadings import loadings
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats

_TEST_DAYS, _MOST_ROUNDS, _PILOT_CYCLES = 250, 3, 80
# The paper's first hump peaks near the longest contract, so the prior must reach beyond it.
_LONGEST_OVER_HUMP = 0.5
# Each is some minutes of work: days × cycles × (contracts + 20), and days × particles.
_MOST_SAMPLING, _MOST_FILTERING = 4_000_000_000, 30_000_000
_POOR_FIT, _REJECTED, _STORMY = 0.01, 0.01, 1.5
_MOST_EXPECTED = 0.25  # the share of a value-at-risk that the expected return may be
_MOST_STILL = 0.5  # the share of returns that may be zero


class _Fitted(NamedTuple):
    """In the paper's factors, with covariances a year."""

    result: Specification
    decays: Floats
    covariance: Floats  # the sample's average
    factors: Floats  # [date, factor]
    covariances: Floats  # [date, factor, factor]: expected of the next shock
    warnings: list[str]


def _first_tested(request: SvenssonFuturesRequest, contracts: Contracts) -> int:
    dates, name = contracts.dates, contracts.taken.name
    first = len(dates) - min(_TEST_DAYS, len(dates) // 5)
    if request.test_start:
        first = bisect_left(dates, span(request.test_start)[0])
    whole = np.isfinite(contracts.log_prices[:first]).sum(axis=1) > request.most_factors
    if whole.sum() < FEWEST_BEFORE_TEST or len(dates) - first < FEWEST_TEST_DAYS:
        raise InputError(
            "test_start" if request.test_start else name,
            f"the test needs {FEWEST_BEFORE_TEST} usable dates before it and {FEWEST_TEST_DAYS} "
            f"in it, and has {whole.sum():,} and {len(dates) - first:,}; the prices run from "
            f"{dates[0]} to {dates[-1]}",
        )
    returns = contracts.returns[:first][np.isfinite(contracts.returns[:first])]
    if not len(returns):
        raise InputError(name, "no contract has the same expiry on two days running; check `days`")
    if np.mean(returns == 0) > _MOST_STILL:
        raise InputError(name, "most prices are the same as the day before; expected traded ones")
    return first


def _require_affordable(request: SvenssonFuturesRequest, panel: Panel) -> None:
    days, contracts = panel.values.shape
    cycles = request.burn_in + (request.draws or ROUND * _MOST_ROUNDS)
    if cycles > (most := _MOST_SAMPLING // (days * (contracts + 20))):
        raise InputError(
            "draws",
            f"with {days:,} days of {contracts} contracts, draws and burn_in may come to {most:,}, "
            f"not {cycles:,}; give fewer of them, or fewer contracts or dates",
        )
    if request.volatility != "constant" and request.particles > (most := _MOST_FILTERING // days):
        raise InputError("particles", f"with {days:,} days, the limit is {most:,}")


def _set_up(
    panel: Panel, factors: int, wishart: bool, days_a_year: float, rng: np.random.Generator
) -> tuple[Panel, Prior, Parameters]:
    """The Wishart filter opens on the covariance of a short chain with constant volatility.

    That of least squares has the pricing errors in it, which the filter takes months to forget.
    """
    panel, prior, start = set_up(
        panel, factors, "drifting", wishart, days_a_year, _LONGEST_OVER_HUMP
    )
    if not wishart:
        return panel, prior, start
    chain, draws = Chain(panel, prior._replace(wishart=False), start, rng), []
    for _ in range(_PILOT_CYCLES):
        chain.cycle(tune=True)
        draws.append(chain.parameters)
    opening = average(draws[_PILOT_CYCLES // 2 :]).covariance
    return panel, prior._replace(covariance=opening), start._replace(covariance=opening)


def _figures(posterior: Posterior, days_a_year: float) -> dict[str, Floats]:
    """The draws of each figure that is reported, and judged for convergence."""
    draws = posterior.draws
    decays = np.array([p.decays for p in draws])
    basis = posterior.panel.basis(decays.mean(axis=0))
    covariances = basis @ posterior.average_covariances @ basis.T
    lists = {
        "decays": decays,
        "drifts": days_a_year * np.array([p.location for p in draws]) @ basis.T,
        "volatilities": np.sqrt(days_a_year * np.diagonal(covariances, axis1=1, axis2=2)),
    }
    figures = {f"{name}[{i}]": x for name, rows in lists.items() for i, x in enumerate(rows.T)}
    if posterior.prior.wishart:
        figures["degrees_of_freedom"] = np.array([p.freedom for p in draws])
    return figures | {"price_error": np.array([p.error for p in draws])}


def _fit(
    request: SvenssonFuturesRequest,
    contracts: Contracts,
    trial: Trial,
    factors: int,
    volatility: Volatility,
    runner: Runner,
    share: float,
) -> _Fitted:
    panel, wishart, yearly = contracts.panel(), volatility == "wishart", contracts.days_a_year
    scoring, testing = share * (0.45 if wishart else 0.05), share * (0.15 if wishart else 0.25)
    rng = np.random.default_rng([request.seed, 1])
    posterior = Posterior(*_set_up(panel, factors, wishart, yearly, rng), request.seed)
    figures = partial(_figures, posterior, yearly)
    sampling = share - scoring - testing
    posterior.run(request.burn_in, request.draws, _MOST_ROUNDS, figures, runner, sampling)
    deviance = posterior.deviance(request.particles, runner, scoring)

    origin, rng = int(trial.rows[0]), np.random.default_rng([request.seed, 2])
    before, prior, start = _set_up(panel.part(0, origin), factors, wishart, yearly, rng)
    whole = panel._replace(portfolios=before.portfolios)
    forecasts = out_of_sample(
        whole, prior, start, origin, request.burn_in, request.particles, rng, runner, testing
    )
    named, decays = figures(), posterior.mean.decays
    stuck, basis = unmixed(named), posterior.panel.basis(decays)
    result = Specification(
        factors=factors,
        volatility=volatility,
        converged=not stuck,
        draws=len(posterior.draws),
        parameters=[summarised(name, draws) for name, draws in named.items()],
        deviance=deviance,
        rmse=np.sqrt(np.nanmean(posterior.panel.residuals(decays, posterior.states) ** 2)),
        **trial.score(forecasts),
    )
    return _Fitted(
        result,
        decays,
        yearly * basis @ posterior.average_covariances.mean(axis=0) @ basis.T,
        posterior.states[contracts.rows] @ basis.T,
        yearly * basis @ posterior.covariances[contracts.rows] @ basis.T,
        [
            *checks.sampling(stuck, None),
            *checks.decays(np.array([p.decays for p in posterior.draws]), posterior.prior),
        ],
    )


def _warnings(best: Specification, others: list[Specification]) -> Iterator[str]:
    for other in others:
        noise = np.hypot(best.deviance.standard_error, other.deviance.standard_error)
        if other.deviance.dic - best.deviance.dic < 2 * noise:
            yield (
                f"the DIC of {other.name} is within simulation error of the lowest. More draws and "
                "particles (--draws, --particles) make the choice surer."
            )
    if best.rmse > _POOR_FIT:
        yield (
            f"the fit misses the prices by {best.rmse:.1%}, which is poor. The curve has no "
            "seasons, as gas and crops do, so neither the model nor the value-at-risk of a spread "
            "is to be trusted. For a seasonal commodity, fit regime_futures."
        )
    for row in best.usual_risks:
        mean = row.expected_return or 0.0
        if abs(mean) > _MOST_EXPECTED * (centred := (row.next_day or 0.0) + mean):
            yield (
                f"the next day's value-at-risk of {row.portfolio!r} counts on a return of "
                f"{mean:.3g}, as if the fit's errors vanished overnight. Real ones last: "
                f"without it, the {row.confidence:.0%} figure is {centred:.3g}."
            )
    failed = dict.fromkeys(
        repr(row.portfolio)
        for row in best.value_at_risk
        if row.confidence == USUAL_CONFIDENCE
        and min(row.coverage_p_value, 1 if row.joint_p_value is None else row.joint_p_value)
        < _REJECTED
    )
    if failed:
        yield (
            f"the {USUAL_CONFIDENCE:.0%} value-at-risk of {', '.join(failed)} fails its test at "
            f"the {_REJECTED:.0%} level: it was broken too often, too seldom or in runs."
        )


def estimate(request: SvenssonFuturesRequest, runner: Runner, share: float) -> SvenssonFuturesFit:
    warnings: list[str] = []
    contracts = rolled(request, warnings)
    _require_affordable(request, contracts.panel())
    trial = Trial(contracts, _first_tested(request, contracts), request.portfolios)
    kinds: list[Volatility] = (
        [request.volatility] if request.volatility else ["constant", "wishart"]
    )
    choices = list(product([request.factors] if request.factors else [3, 4], kinds))
    costs = np.array([factors * (2 if kind == "wishart" else 1) for factors, kind in choices])
    fits = [
        _fit(request, contracts, trial, *choice, runner, share * part)
        for choice, part in zip(choices, (costs / costs.sum()).tolist(), strict=True)
    ]
    best, months = min(fits, key=lambda fit: fit.result.deviance.dic), block.months_of(contracts)
    try:
        model = block.factor_prices(best.decays, best.covariance, months, block.today(contracts))
    except ValidationError as error:
        raise InputError(
            contracts.taken.name,
            f"the fitted `{error.errors()[0]['loc'][0]}` are beyond what futures can have. Check "
            "that the prices are all of one commodity, in one unit",
        ) from None
    nearest = loadings(months[0] / 12, best.decays)
    usual = float(np.sqrt(nearest @ best.covariance @ nearest))
    volatilities = np.sqrt(nearest @ best.covariances @ nearest)
    outlook = block.outlook(model, usual, contracts)
    warnings += [f"{fit.result.name}: {text}" for fit in fits for text in fit.warnings]
    warnings += _warnings(best.result, [fit.result for fit in fits if fit is not best])
    warnings += block.advice(outlook, contracts)
    if volatilities[-1] > _STORMY * usual:
        warnings.append(
            f"the price's volatility is {volatilities[-1]:.0%} a year on the last date. The model "
            f"has the sample's average of {usual:.0%}, so it understates the next months' risk."
        )

    def series(name: str, values: Floats) -> Series:
        return Series(name=name, dates=contracts.dates, values=values.tolist())

    return SvenssonFuturesFit(
        converged=best.result.converged,
        warnings=warnings,
        data=[contracts.taken],
        model=model,
        specifications=sorted((fit.result for fit in fits), key=lambda each: each.deviance.dic),
        returns=[
            Series(name=name, dates=trial.dates, values=with_gaps(gains))
            for name, gains in trial.returns.items()
        ],
        random_walk_rmse=trial.random_walk_rmse,
        outlook=outlook,
        factors=[series(*pair) for pair in zip(FACTOR_NAMES, best.factors.T, strict=False)],
        volatilities=[series(f"{model.tenors[0]} price", volatilities)]
        * (best.result.volatility == "wishart"),
    )
