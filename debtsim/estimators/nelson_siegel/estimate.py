"""A fit to yield curves, from request to result."""

import numpy as np

from debtsim.estimators import prepare
from debtsim.estimators.data import Series
from debtsim.estimators.history import (
    History,
    fitted_tenors,
    nearest_tenors,
    read_history,
    require_panel,
    rms,
    tenor_errors,
)
from debtsim.estimators.inference import model_block
from debtsim.estimators.nelson_siegel import checks
from debtsim.estimators.nelson_siegel.block import Yearly
from debtsim.estimators.nelson_siegel.panel import Panel
from debtsim.estimators.nelson_siegel.posterior import ROUND, Posterior, summarised, unmixed
from debtsim.estimators.nelson_siegel.request import NelsonSiegelRequest
from debtsim.estimators.nelson_siegel.result import NelsonSiegelFit
from debtsim.estimators.nelson_siegel.start import FACTOR_NAMES, set_up
from debtsim.estimators.periods import MONTH, QUARTER
from debtsim.simulator.control import Runner
from debtsim.simulator.curves.factor_loadings import loadings
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.request.nelson_siegel import NelsonSiegelCurve

_LEAST_DATES = 24
_MOST_ROUNDS = 6
# Each is some minutes of work: periods × cycles × (tenors + 20), and periods × particles.
_MOST_SAMPLING, _MOST_FILTERING = 2_000_000_000, 20_000_000


def _panel(request: NelsonSiegelRequest, history: History, columns: Ints, rows: Ints) -> Panel:
    yields, factors = history.rates[:, columns], request.factors
    require_panel(history.name, yields, factors)
    full = int((np.isfinite(yields).sum(axis=1) > factors).sum())
    unit = f"dates, a {request.step} or more apart, with {factors + 1} or more rates"
    prepare.require_length(history.name, full, _LEAST_DATES, unit)
    periods, cycles = int(rows[-1]) + 1, request.burn_in + (request.draws or ROUND * _MOST_ROUNDS)
    if cycles > (most := _MOST_SAMPLING // (periods * (len(columns) + 20))):
        raise InputError(
            "draws",
            f"with {periods:,} periods of {len(columns)} tenors, draws and burn_in may come to "
            f"{most:,}, not {cycles:,}; give fewer of them, or fewer tenors or dates",
        )
    filtering = request.dic and request.volatility == "wishart"
    if filtering and request.particles > (most := _MOST_FILTERING // periods):
        raise InputError("particles", f"with {periods:,} periods, the limit is {most:,}")
    values = np.full((periods, len(columns)), np.nan)
    values[rows] = yields
    return Panel.of(values, history.tau[columns])


def estimate(request: NelsonSiegelRequest, runner: Runner, share: float) -> NelsonSiegelFit:
    history = read_history(request.curves, request, MONTH if request.step == "month" else QUARTER)
    columns, wishart = fitted_tenors(history, request.tenors), request.volatility == "wishart"
    months = QUARTER if history.taken.frequency == "quarterly" else history.months
    rows = history.periods * history.months // months
    rows -= rows[:1]
    panel = _panel(request, history, columns, rows)
    panel, prior, start = set_up(panel, request.factors, request.dynamics, wishart, 12 / months)

    scoring = share * (0.4 if wishart else 0.05) if request.dic else 0.0
    posterior = Posterior(panel, prior, start, request.seed)

    def figures() -> dict[str, Floats]:
        return Yearly(posterior, months / 12).named()

    posterior.run(request.burn_in, request.draws, _MOST_ROUNDS, figures, runner, share - scoring)
    yearly = Yearly(posterior, months / 12)
    block = yearly.block() | {"longest_tenor": history.tenors[columns[-1]]}
    advice = "the unit of the rates, and that the tenors span enough years for the factors"
    model = model_block(NelsonSiegelCurve, block, history.name, advice)
    deviance = posterior.deviance(request.particles, runner, scoring) if request.dic else None

    factors, slopes = posterior.states[rows] @ yearly.basis.T, loadings(history.tau, model.decays)
    misses = history.rates - factors @ slopes.T
    rmse = rms(misses[:, columns])

    def series(name: str, values: Floats) -> Series:
        return Series(name=name, dates=history.dates, values=values.tolist())

    volatilities = [
        series(f"{history.tenors[j]} rate", np.sqrt(slopes[j] @ yearly.filtered[rows] @ slopes[j]))
        for j in nearest_tenors(history.tau, np.array([0.25, 10.0]))
        if wishart
    ]
    named = yearly.named()
    stuck = unmixed(named)
    outlook, moves = checks.outlook(model, history), checks.yearly_moves(model, history, factors)
    warnings = [
        *checks.sampling(stuck, deviance),
        *checks.decays(yearly.decays, prior),
        *checks.volatility(moves, months),
        *checks.advice(model, outlook, history, rmse),
    ]
    return NelsonSiegelFit(
        converged=not stuck,
        warnings=warnings,
        data=[history.taken],
        model=model,
        parameters=[summarised(name, draws) for name, draws in named.items()],
        observations=int((panel.which >= 0).any(axis=1).sum()),
        draws=len(yearly.decays),
        deviance=deviance,
        rmse=rmse,
        errors=tenor_errors(history.tenors, misses, columns),
        outlook=outlook,
        yearly_moves=moves,
        last_date=history.dates[-1],
        factors=[
            series(name, values) for name, values in zip(FACTOR_NAMES, factors.T, strict=False)
        ],
        volatilities=volatilities,
    )
