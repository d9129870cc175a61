"""A curve fit from request to result."""

from functools import partial
from typing import Any

import numpy as np

from debtsim.estimators import inference, prepare
from debtsim.estimators.cir import checks
from debtsim.estimators.cir.likelihood import Extra, Likelihood
from debtsim.estimators.cir.macro import Macro, covered
from debtsim.estimators.cir.request import CirRequest
from debtsim.estimators.cir.result import CirFit
from debtsim.estimators.history import (
    History,
    fitted_tenors,
    read_history,
    require_panel,
    rms,
    tenor_errors,
)
from debtsim.estimators.periods import MONTH, QUARTER, Regular
from debtsim.simulator.control import Runner
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.request import CirCurve

_LEAST_DATES = 24
_MOST_YIELDS = 300_000
# With no room below the rates seen, a fit explains steep curves near zero by a far too large σ.
# The likelihood would often take any depth, so the floor is held near the lowest rate, or zero.
_NEAR_ZERO, _DEEPEST_SHIFT = 0.005, 0.01
_SAME_HEIGHT = 0.1
_MAXIMA_LINKED = 3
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
    if yields.size > _MOST_YIELDS:
        raise InputError(
            "tenors", f"dates × tenors to fit is {yields.size:,}; the limit is {_MOST_YIELDS:,}"
        )
    require_panel(history.name, yields, request.factors)
    lowest, shift, extras = float(np.nanmin(yields)), request.shift or 0.0, {}
    if request.shift is None and lowest < _NEAR_ZERO:
        deepest = min(lowest, 0.0) - _DEEPEST_SHIFT
        shift, extras["shift"] = deepest + _DEEPEST_SHIFT / 2, Extra(0.01, deepest, 0.0)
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
    """The highest maximum, and how many starts reached the highest of the factors alone."""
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
        starts = [np.append(x, unlinked) for x in distinct[:_MAXIMA_LINKED]]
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
    block["uncertainty"] = {"covariance": np.diag(likelihood.reversion_variances(x)).tolist()}
    return block | ({"lead_quarters": request.lead_quarters} if likelihood.macro else {})


def _examine(likelihood: Likelihood, x: Floats) -> inference.Maximum:
    maximum = inference.examine(likelihood.score, x, likelihood.bounds)
    if maximum.covariance is None:
        return maximum
    scores = likelihood.scores(maximum.x)[1][:, maximum.free]
    return maximum._replace(covariance=inference.sandwich(maximum.covariance, scores))


def estimate(request: CirRequest, runner: Runner, share: float) -> CirFit:
    warnings: list[str] = []
    history = _history(request, warnings)
    columns = fitted_tenors(history, request.tenors)
    stages = _likelihoods(request, history, columns)
    x, reached = _search(stages, request, runner, share)
    likelihood = stages[-1]
    maximum = runner.map(partial(_examine, likelihood), [x], 0.05 * share)[0]
    x = likelihood.at_sample_means(maximum.x) if request.means == "sample" else maximum.x
    heights, states = (found[0] for found in likelihood.filter(x[None]))
    last = states[-1, : request.factors]
    block = _model(likelihood, x, last, request) | {"longest_tenor": history.tenors[columns[-1]]}
    model = inference.model_block(CirCurve, block, history.name)

    priced, rows = likelihood.models(x[None], history.tau), likelihood.panel.rows
    fitted = priced.intercept[0, rows] + np.einsum("dtf,df->dt", priced.slopes[0, rows], states)
    misses = history.rates - fitted
    rmse = rms(misses[:, columns])
    long_run = checks.long_run(model, likelihood.macro.usual_weight if likelihood.macro else 0.0)
    at_bound = [name for name, free in zip(likelihood.names, maximum.free, strict=True) if not free]
    unknown = at_bound.copy()
    if request.means == "sample":
        at_bound = [name for name in at_bound if not name.endswith(".kappa")]
        unknown += [n for n in likelihood.names if n.endswith(("kappa", "theta", "risk_price"))]
    warnings += inference.convergence_warnings(maximum) + inference.bound_warnings(at_bound)
    warnings += checks.advice(model, long_run, history, rmse, request)
    warnings += checks.volatility(likelihood, x, [history.tenors[j] for j in columns])
    warnings += checks.weak_links(likelihood, maximum, _LINKS)
    warnings += inference.start_warnings(reached, request.starts)
    return CirFit(
        model=model,
        converged=maximum.problem is None,
        warnings=warnings,
        data=[history.taken],
        parameters=inference.estimates(partial(_named, likelihood), maximum._replace(x=x), unknown),
        log_likelihood=heights.sum(),
        observations=len(history.dates),
        rmse=rmse,
        rmse_all_tenors=rms(misses),
        errors=tenor_errors(history.tenors, misses, columns),
        last_date=history.dates[-1],
        last_factors=last.tolist(),
        long_run=long_run,
        starts_at_peak=reached,
        peak_log_likelihood=likelihood.score(maximum.x)[0],
        means=request.means,
    )
