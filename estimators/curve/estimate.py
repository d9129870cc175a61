"""A curve fit from request to result."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from estimators import inference, prepare
from estimators.curve.history import History, fitted_tenors, read_history
from estimators.curve.likelihood import Extra, Likelihood
from estimators.curve.macro import Macro, covered
from estimators.kinds.cir import CirFit, CirRequest, LongRun, TenorError
from estimators.periods import MONTH, QUARTER, Regular
from simulator.control import Runner
from simulator.curves.cir_prices import affine_zero_rates
from simulator.errors import InputError
from simulator.numerics import Floats, Ints
from simulator.request import CirCurve

_LEAST_DATES = 24
_SHORT_YEARS = 10
# An estimated shift lies at most this far below the lowest rate seen.
_DEEPEST_SHIFT = 0.02
_SAME_HEIGHT = 0.1
_PEAKS_LINKED = 3
_LINKS = {
    "recession_risk_price": Extra(0.1, -5.0, 5.0),  # less the first factor's risk price
    "recession_shift": Extra(0.01, -0.2, 0.2),
    "inflation_loading": Extra(0.1, -5.0, 5.0),
}


def _history(request: CirRequest, warnings: list[str]) -> History:
    if request.cycle is None:
        return read_history(request.curves, request, MONTH)
    history = read_history(request.curves, request, QUARTER)
    known = covered(request.cycle, request.inflation, history.periods)
    prepare.require_length(
        history.name, int(known.sum()), _LEAST_DATES, "quarters that the other fits cover too"
    )
    if not known.all():
        timeline = Regular(0, QUARTER, np.zeros(history.periods[-1] + 1))
        warnings.append(
            "left out, as the fit of the cycle or of inflation does not cover them: "
            f"{timeline.labels(history.periods[~known])}."
        )
    rates = history.rates[known]
    quoted = ~np.isnan(rates).all(axis=0)
    return history._replace(
        dates=[day for day, kept in zip(history.dates, known, strict=True) if kept],
        periods=history.periods[known],
        tenors=np.array(history.tenors)[quoted].tolist(),
        rates=rates[:, quoted],
    )


def _likelihoods(request: CirRequest, history: History, columns: Ints) -> list[Likelihood]:
    """That of the factors alone, and with a cycle that of the whole model too."""
    yields = history.rates[:, columns]
    dated = int((~np.isnan(yields).all(axis=1)).sum())
    prepare.require_length(history.name, dated, _LEAST_DATES, "dates, a month or more apart")
    if len(columns) <= request.factors:
        raise InputError(
            history.name,
            f"too little data: {request.factors} factors need at least {request.factors + 1} "
            f"tenors, and there are {len(columns)}",
        )
    if (np.nanmax(yields, axis=0) - np.nanmin(yields, axis=0)).max() < 1e-6:
        raise InputError(
            history.name, "the data are constant (no rate ever moves), so there is nothing to fit"
        )
    lowest, shift, extras = float(np.nanmin(yields)), request.shift or 0.0, {}
    if request.shift is None and lowest < 0:
        shift = lowest - _DEEPEST_SHIFT / 2
        extras["shift"] = Extra(0.01, lowest - _DEEPEST_SHIFT, 0.0)
    years = np.append(np.inf, np.diff(history.periods) * history.months / 12)
    make = partial(Likelihood, yields, years, history.tau[columns], request.factors, shift)
    if request.cycle is None:
        return [make(extras, None)]
    macro = Macro(request.cycle, request.inflation, history.periods, request.lead_quarters)
    links = dict(list(_LINKS.items())[: 3 if request.inflation else 2])
    return [make(extras, None), make(extras | links, macro)]


def _search(
    stages: list[Likelihood], request: CirRequest, runner: Runner, share: float
) -> tuple[Floats, int]:
    """The highest peak, and how many starts reached the highest of the factors alone."""
    plain, whole = stages[0], stages[-1]
    points = plain.starting_points(request.starts, request.seed)
    ends = runner.map(plain.climb, points, 0.9 * share / len(stages))
    ends = sorted(((h, plain.in_order(x)) for h, x in ends), key=lambda end: -end[0])
    reached = sum(height > ends[0][0] - _SAME_HEIGHT for height, _ in ends)
    if whole is not plain:
        distinct = [
            x for i, (h, x) in enumerate(ends) if not i or ends[i - 1][0] - h > _SAME_HEIGHT
        ]
        unlinked = np.zeros(len(whole.extras) - len(plain.extras))
        starts = [np.append(x, unlinked) for x in distinct[:_PEAKS_LINKED]]
        ends = runner.map(whole.climb, starts, 0.45 * share)
    best = max(ends, key=lambda end: end[0])
    polished = runner.map(partial(whole.climb, tolerance=1e-9), [best[1]], 0.05 * share)[0]
    return max(best, polished, key=lambda end: end[0])[1], reached


def _named(likelihood: Likelihood, x: Floats) -> dict[str, float]:
    p = likelihood.parameters(x[None])
    by_factor = p.factors._asdict() | {"risk_price": p.risk_price}
    figures = {
        f"factors[{i}].{name}": float(values[0, i])
        for i in range(likelihood.factors)
        for name, values in by_factor.items()
    }
    figures |= {name: float(getattr(p, name)[0]) for name in likelihood.extras}
    return figures | {"yield_error": float(p.error[0])}


def _model(likelihood: Likelihood, x: Floats, last: Floats, request: CirRequest) -> dict[str, Any]:
    figures, names = _named(likelihood, x), ("kappa", "theta", "sigma", "risk_price")
    factors = [
        {name: figures[f"factors[{i}].{name}"] for name in names} | {"initial": initial}
        for i, initial in enumerate(last.tolist())
    ]
    block = {"factors": factors, "shift": likelihood.shift}
    block |= {name: figures[name] for name in likelihood.extras}
    return block | ({"lead_quarters": request.lead_quarters} if likelihood.macro else {})


def _examine(likelihood: Likelihood, x: Floats) -> inference.Peak:
    peak = inference.examine(likelihood.score, x, likelihood.bounds)
    if peak.covariance is None:
        return peak
    scores = likelihood.scores(peak.x)[1][:, peak.free]
    return peak._replace(covariance=inference.sandwich(peak.covariance, scores))


def estimate(request: CirRequest, runner: Runner, share: float) -> CirFit:
    warnings: list[str] = []
    history = _history(request, warnings)
    columns = fitted_tenors(history, request.tenors)
    stages = _likelihoods(request, history, columns)
    x, reached = _search(stages, request, runner, share)
    likelihood = stages[-1]
    peak = runner.map(partial(_examine, likelihood), [x], 0.05 * share)[0]
    heights, states = (found[0] for found in likelihood.filter(peak.x[None]))
    last = states[-1, : request.factors]
    model = inference.model_block(CirCurve, _model(likelihood, peak.x, last, request), history.name)

    priced, rows = likelihood.models(peak.x[None], history.tau), likelihood.panel.rows
    fitted = priced.intercept[0, rows] + np.einsum("dtf,df->dt", priced.slopes[0, rows], states)
    misses = history.rates - fitted
    rmse = math.sqrt(np.nanmean(misses[:, columns] ** 2))
    long_run = _long_run(model, likelihood.macro.usual_weight if likelihood.macro else 0.0)
    at_bound = [name for name, free in zip(likelihood.names, peak.free, strict=True) if not free]
    warnings += inference.convergence_warnings(peak) + inference.bound_warnings(at_bound)
    warnings += _advice(model, long_run, history, rmse)
    if reached == 1:
        warnings.append(
            f"only one start of {request.starts} reached this peak, so there may be a higher one; "
            "give more starts (--starts)."
        )
    return CirFit(
        model=model,
        converged=peak.problem is None,
        warnings=warnings,
        data=[history.taken],
        parameters=inference.estimates(partial(_named, likelihood), peak, at_bound),
        log_likelihood=heights.sum(),
        observations=len(history.dates),
        rmse=rmse,
        rmse_all_tenors=math.sqrt(np.nanmean(misses**2)),
        errors=[
            TenorError(
                tenor=tenor,
                fitted=j in columns,
                mean=np.nanmean(misses[:, j]),
                rmse=math.sqrt(np.nanmean(misses[:, j] ** 2)),
            )
            for j, tenor in enumerate(history.tenors)
        ],
        last_date=history.dates[-1],
        last_factors=last.tolist(),
        long_run=long_run,
        starts_at_peak=reached,
    )


def _long_run(model: CirCurve, weight: float) -> LongRun:
    intercept, slopes = affine_zero_rates(model, weight, np.array([0.25, 10.0, 30.0]))
    short, ten, thirty = intercept + slopes @ [factor.theta for factor in model.factors]
    return LongRun(
        short_rate=short, ten_year_rate=ten, thirty_year_rate=thirty, term_premium=ten - short
    )


def _advice(model: CirCurve, long_run: LongRun, history: History, rmse: float) -> Iterator[str]:
    years = (history.dates[-1] - history.dates[0]).days / 365.25
    remedy = "Give the request a `long_run` curve to set your own view."
    for i, factor in enumerate(model.factors):
        if (half_life := math.log(2) / factor.kappa) > min(years, 15):
            yield (
                f"factors[{i}] is near a unit root: a shock halves in {half_life:.0f} years, so "
                "its long-run mean is poorly known."
            )
    short, ten = history.curves(np.array([0.25, 10.0])).mean(axis=0)
    if not -0.005 <= long_run.short_rate <= 0.12 or abs(long_run.short_rate - short) > 0.015:
        yield (
            f"the long-run 3-month rate of {long_run.short_rate:.2%} may be implausible; the "
            f"sample's shortest rate averaged {short:.2%}. {remedy}"
        )
    premium, reaches = long_run.term_premium, history.tau[-1] >= 10
    if not 0 <= premium <= 0.03 or (reaches and abs(premium - (ten - short)) > 0.005):
        seen = f"; the sample's slope averaged {(ten - short) * 100:.2f}" if reaches else ""
        yield (
            f"the long-run term premium, ten years over three months, of {premium * 100:.2f} "
            f"points may be implausible{seen}. It decides what short debt saves. {remedy}"
        )
    if history.tau[-1] < 20 and abs(long_run.thirty_year_rate - long_run.ten_year_rate) > 0.015:
        yield (
            f"the long-run 30-year rate of {long_run.thirty_year_rate:.2%} may be implausible: it "
            f"is extrapolated from curves that end at {history.tenors[-1]}."
        )
    if model.shift > (lowest := np.nanmin(history.rates)) + 0.001:
        yield f"rates fell to {lowest:.2%}, below the model's floor (shift) of {model.shift:.2%}."
    if rmse > 0.003:
        yield f"the fit misses the yields by {rmse * 1e4:.0f} basis points, which is poor."
    if years < _SHORT_YEARS:
        yield (
            f"the sample is short: {years:.1f} years say little about long-run rates or the "
            f"speed of reversion, and {_SHORT_YEARS} or more are advisable."
        )
