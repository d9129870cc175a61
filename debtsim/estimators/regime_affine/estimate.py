"""Fits `regime_affine`: both stages, and what the user should know of them."""

from collections.abc import Iterator

import numpy as np

from debtsim.estimators.affine import em
from debtsim.estimators.affine.checks import failures, stage_warnings
from debtsim.estimators.affine.reduced import Likelihood
from debtsim.estimators.affine.structural import second_stage
from debtsim.estimators.affine.wald import Stages
from debtsim.estimators.regime_affine import premia
from debtsim.estimators.regime_affine.block import curve_block
from debtsim.estimators.regime_affine.exact import recursion_errors
from debtsim.estimators.regime_affine.request import RegimeAffineRequest
from debtsim.estimators.regime_affine.result import RegimeAffineFit, RegimePremium, RegimeSummary
from debtsim.estimators.regime_affine.yields import Yields, read_yields
from debtsim.estimators.result import TenorError
from debtsim.simulator.control import Runner
from debtsim.simulator.curves.quotes import years
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request.regime_affine import RegimeAffineCurve

_FACTOR_NAMES = ("Level", "Slope", "Curvature")
_SHORT_YEARS = 10
_POOR_FIT = 0.003
_NARROW_BAND = 0.02
_BELOW_FLOOR = 0.005


def estimate(request: RegimeAffineRequest, runner: Runner, share: float) -> RegimeAffineFit:
    from scipy.special import chdtrc

    warnings: list[str] = []
    yields = read_yields(request, warnings)
    likelihood = Likelihood(yields.panel)
    first = em.first_stage(likelihood, request.starts, request.seed, runner, 0.6 * share)
    if first is None:
        raise InputError(
            yields.history.name,
            f"no start found two regimes of {em.LEAST_MONTHS} months or more; try a longer sample, "
            "more starts or a kind of curve without regimes",
        )
    second = second_stage(first, yields.claims, runner, 0.4 * share)
    problems = failures(first, second)
    warnings += problems
    model = curve_block(request, yields, first, second, warnings)

    factors, regimes = yields.panel.factors, first.regimes
    states = np.column_stack([factors, regimes.smoothed[:, 0]])
    weights = regimes.smoothed[yields.present]
    typical = np.column_stack([(weights / weights.sum(axis=0)).T @ factors[yields.present], [1, 0]])
    errors = list(_errors(model, yields, states))
    rmse = float(np.sqrt(np.mean([error.rmse**2 for error in errors if error.fitted])))
    warnings += stage_warnings(first, second, searched=request.cycle is None)
    warnings += _warnings(yields, rmse)
    warnings += _reach(model, yields, states[-1])
    stages = Stages(first, second, yields.tenors, "short_rate", 12)
    recursion_error, log_linear_error = recursion_errors(second.model.pricing, yields.claims.months)
    return RegimeAffineFit(
        model=model,
        converged=not problems,
        warnings=warnings,
        data=[yields.history.taken],
        first_stage=stages.reduced_estimates(),
        parameters=stages.structural_estimates(),
        wald_tests=stages.tests(),
        log_likelihood=regimes.log_likelihood,
        observations=int(yields.present.sum()),
        starts_at_peak=first.starts_at_peak,
        chi_square=second.chi_square,
        degrees_of_freedom=second.freedom,
        p_value=chdtrc(second.freedom, second.chi_square),
        recursion_error=recursion_error,
        log_linear_error=log_linear_error,
        rmse=rmse,
        errors=errors,
        regimes=list(_summaries(model, yields, states, typical)),
        term_premia=list(_premia(model, yields, typical)),
        outlook=premia.outlook(model, states[-1]),
        last_date=yields.last_date,
        factors=list(map(yields.series, _FACTOR_NAMES, factors.T)),
        filtered=yields.series("Regime 0, filtered", regimes.filtered[:, 0].clip(0, 1)),
        smoothed=yields.series("Regime 0, smoothed", regimes.smoothed[:, 0].clip(0, 1)),
        term_premium=yields.series(
            f"{model.priced_to} term premium",
            premia.term_premia(model, states, yields.claims.months[-1]),
        ),
    )


def _errors(model: RegimeAffineCurve, yields: Yields, states: Floats) -> Iterator[TenorError]:
    tenors = [*yields.tenors, *(rate.tenor for rate in model.long_end)]
    observed = yields.rates[:, [yields.history.tenors.index(tenor) for tenor in tenors]]
    misses = observed - premia.zero_rates(model, states, years(tenors))
    for tenor, miss in zip(tenors, misses.T, strict=True):
        mean, rmse = np.nanmean(miss), np.sqrt(np.nanmean(miss**2))
        yield TenorError(tenor=tenor, fitted=tenor in yields.tenors, mean=mean, rmse=rmse)


def _summaries(
    model: RegimeAffineCurve, yields: Yields, states: Floats, typical: Floats
) -> Iterator[RegimeSummary]:
    tau = years(["3M", model.priced_to])
    changes = np.diff(premia.zero_rates(model, states, tau)[:, 0])
    seen = ~np.isnan(changes)
    for j, (short, long) in enumerate(premia.zero_rates(model, typical, tau)):
        weights = np.abs(states[:, -1] - j)  # the probability of regime j
        yield RegimeSummary(
            regime=j,
            months=weights[yields.present].sum(),
            duration_months=1 / (1 - model.regimes[j].staying),
            short_rate=short,
            slope=long - short,
            yearly_change=12 * np.average(changes[seen], weights=weights[:-1][seen]),
        )


def _premia(model: RegimeAffineCurve, yields: Yields, typical: Floats) -> Iterator[RegimePremium]:
    for tenor, months in zip(yields.tenors, yields.claims.months.tolist(), strict=True):
        if months > 1:
            premium = premia.term_premia(model, typical, months)
            excess = premia.excess_returns(model, typical, months)
            for j in range(2):
                yield RegimePremium(
                    tenor=tenor, regime=j, term_premium=premium[j], excess_return=excess[j]
                )


def _warnings(yields: Yields, rmse: float) -> Iterator[str]:
    """About the estimates."""
    if rmse > _POOR_FIT:
        yield f"the fit misses the yields by {rmse * 1e4:.0f} basis points, which is poor."
    if (length := yields.present.sum() / 12) < _SHORT_YEARS:
        yield (
            f"the sample is short: {length:.1f} years say little about long-run rates or the "
            f"speed of reversion, and {_SHORT_YEARS} or more are advisable."
        )


def _reach(model: RegimeAffineCurve, yields: Yields, state: Floats) -> Iterator[str]:
    """About where the model goes beyond the data."""
    if yields.claims.months[0] > 3:
        yield (
            f"the shortest fitted tenor is {yields.tenors[0]}, so the short rate and the rates "
            "of shorter bills are extrapolated."
        )
    if years([model.longest_tenor or model.priced_to])[0] < 30:
        yield f"rates beyond {model.longest_tenor} are extrapolated, with a flat forward rate."
    short, lowest = years(["3M"]), np.nanmin(yields.rates[:, yields.columns])
    bands = np.array([premia.band(model, state, short, n)[:, 0] for n in range(12, 121, 12)])
    if (width := bands[-1, 2] - bands[-1, 0]) < _NARROW_BAND:
        yield (
            f"the 3M rate hardly moved in the sample, so ten years on its 90% band is only "
            f"{width * 100:.1f} points wide. That understates cost-at-risk; use a longer sample."
        )
    if (low := bands[:, 0].min()) < min(lowest, 0) - _BELOW_FLOOR:
        yield (
            f"a Gaussian model has no floor: within ten years the 3M rate's 5% quantile falls to "
            f"{low:.2%}, and the sample's lowest rate was {lowest:.2%}. That understates the mean "
            "cost of short debt; cir has a floor."
        )
