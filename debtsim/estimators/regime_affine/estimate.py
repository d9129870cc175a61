"""Fits `regime_affine`: both stages, and what the user should know of them."""

from collections.abc import Iterator

import numpy as np

from debtsim.estimators.affine import em
from debtsim.estimators.affine.checks import failures, stage_warnings
from debtsim.estimators.affine.reduced import Likelihood
from debtsim.estimators.affine.structural import second_stage
from debtsim.estimators.affine.wald import Stages
from debtsim.estimators.history import sample_warnings, tenor_errors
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
_NARROW_BAND = 0.02
_BELOW_FLOOR = 0.005


def estimate(request: RegimeAffineRequest, runner: Runner, share: float) -> RegimeAffineFit:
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
    warnings += failures(first, second)
    model = curve_block(request, yields, first, second, warnings)

    factors, regimes = yields.panel.factors, first.regimes
    states = np.column_stack([factors, regimes.smoothed[:, 0]])
    weights = regimes.smoothed[yields.panel.present]
    typical = np.column_stack(
        [(weights / weights.sum(axis=0)).T @ factors[yields.panel.present], [1, 0]]
    )
    errors = _errors(model, yields, states)
    rmse = float(np.sqrt(np.mean([error.rmse**2 for error in errors if error.fitted])))
    warnings += stage_warnings(first, second, searched=request.cycle is None)
    warnings += sample_warnings(rmse, yields.panel.present.sum() / 12)
    warnings += _reach(model, yields, states[-1])
    stages = Stages(first, second, yields.tenors, "short_rate", 12)
    recursion_error, log_linear_error = recursion_errors(second.model.pricing, yields.claims.months)
    return RegimeAffineFit(
        model=model,
        warnings=warnings,
        data=[yields.history.taken],
        first_stage=stages.reduced_estimates(),
        recursion_error=recursion_error,
        log_linear_error=log_linear_error,
        rmse=rmse,
        errors=errors,
        regimes=list(_summaries(model, yields, states, typical)),
        term_premia=list(_premia(model, yields, typical)),
        outlook=premia.outlook(model, states[-1]),
        last_date=yields.last_date,
        factors=list(map(yields.series, _FACTOR_NAMES, factors.T)),
        term_premium=yields.series(
            f"{model.priced_to} term premium",
            premia.term_premia(model, states, yields.claims.months[-1]),
        ),
        **stages.figures(yields.panel, yields.first),
    )


def _errors(model: RegimeAffineCurve, yields: Yields, states: Floats) -> list[TenorError]:
    tenors = [*yields.tenors, *(rate.tenor for rate in model.long_end)]
    observed = yields.rates[:, [yields.history.tenors.index(tenor) for tenor in tenors]]
    misses = observed - premia.zero_rates(model, states, years(tenors))
    return tenor_errors(tenors, misses, range(len(yields.tenors)))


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
            months=weights[yields.panel.present].sum(),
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
