"""A cycle fit from request to result."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from debtsim.estimators import inference, prepare
from debtsim.estimators.cycle import checks, search
from debtsim.estimators.cycle.growth import Growth, read_growth
from debtsim.estimators.cycle.hamilton import Probabilities, Sample, empty_probabilities, score
from debtsim.estimators.cycle.request import MOST_LAGS, CycleRequest
from debtsim.estimators.cycle.result import Agreement, CycleFit, FoundPeak, LagChoice, Regime
from debtsim.estimators.data import Series
from debtsim.simulator.control import Runner
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import Cycle
from debtsim.simulator.scenarios.bolder.cycle import ergodic

_STARTS_A_TASK = 10
_SHOWN_MAXIMA = 4
# Climbs that end this close in log-likelihood, with like means, are at the same maximum.
_SAME_HEIGHT, _SAME_MEAN = 0.05, 0.2


@dataclass
class _Optimum:
    height: float
    x: Floats
    starts: int


class _Problem:
    """The likelihood with so many lags, and what its scaled parameters mean."""

    def __init__(self, growth: Growth, regimes: int, lags: int, skipped: int) -> None:
        self.growth, self.sample = growth, growth.sample(regimes, lags, skipped)
        self.count = int(self.sample.scored.sum())
        self.size = len(search.bounds(self.sample).lower)

    def log_likelihood(self, height: float) -> float:
        return height - self.count * math.log(100 * self.growth.spread)

    def aic(self, height: float) -> float:
        return 2 * self.size - 2 * self.log_likelihood(height)

    def probabilities(self, x: Floats) -> Probabilities:
        out = empty_probabilities(self.sample)
        score(x, self.sample, out)
        return out

    def by_regime(self, by_state: Floats) -> Floats:
        summed = by_state.reshape(len(by_state), -1, self.sample.regimes).sum(axis=1)
        return np.asarray(np.clip(summed, 0.0, 1.0))

    def means(self, x: Floats) -> Floats:
        return self.growth.centre + self.growth.spread * x[: self.sample.regimes]

    def ar(self, x: Floats) -> Floats:
        return x[self.sample.regimes :][: self.sample.lags]

    def sigma(self, x: Floats) -> float:
        return self.growth.spread * math.exp(x[self.sample.regimes + self.sample.lags])

    def transition(self, x: Floats) -> Floats:
        """With an indicator, at its mean."""
        weights = np.exp(search.odds_of(self.sample, x)[0])
        rows: Floats = weights / weights.sum(axis=1, keepdims=True)
        return rows

    def regimes(self, x: Floats) -> list[Regime]:
        transition = self.transition(x)
        shares = ergodic(transition)
        if self.growth.indicator is not None:
            shares = self.by_regime(self.probabilities(x).smoothed).mean(axis=0)
        return [
            Regime(mean_growth=mean, share=share, expected_duration=1 / (1 - stay))
            for mean, share, stay in zip(self.means(x), shares, transition.diagonal(), strict=True)
        ]

    def objections(self, x: Floats) -> list[str]:
        """The ways in which regime 0 is not like recessions."""
        unlike = checks.unlike_recessions(self.regimes(x), self.growth.months)
        return unlike + checks.disagreement(self.agreement(x))

    def agreement(self, x: Floats) -> Agreement | None:
        if self.growth.recessions is None:
            return None
        smoothed = self.by_regime(self.probabilities(x).smoothed)[:, 0]
        return checks.agreement(smoothed, self.growth.recessions.values)

    def named(self, x: Floats) -> dict[str, float]:
        figures = {f"means[{i}]": mean for i, mean in enumerate(self.means(x))}
        figures |= {f"ar[{i}]": phi for i, phi in enumerate(self.ar(x))}
        figures["sigma"] = self.sigma(x)
        if self.growth.indicator is None:
            return figures | {
                f"transition[{i}][{j}]": p for (i, j), p in np.ndenumerate(self.transition(x))
            }
        level, slope = search.odds_of(self.sample, x)
        slope = slope / self.growth.indicator.spread
        level = level - slope * self.growth.indicator.centre
        for name, odds in (("log_odds", level), ("log_odds_slope", slope)):
            figures |= {f"{name}[{i}][{j}]": v for (i, j), v in np.ndenumerate(odds) if i != j}
        return figures

    def at_bound(self, maximum: inference.Maximum) -> list[str]:
        names, m = list(self.named(maximum.x)), self.sample.regimes
        if self.growth.indicator is not None:
            return [name for name, free in zip(names, maximum.free, strict=True) if not free]
        free = [
            *maximum.free[: -m * (m - 1)],
            *(abs(self.transition(maximum.x) - 0.5) < 0.4999).ravel(),
        ]
        return [name for name, is_free in zip(names, free, strict=True) if not is_free]


def _optima(
    problem: _Problem, request: CycleRequest, runner: Runner, share: float
) -> list[_Optimum]:
    """The local maxima with a stationary autoregression, highest first."""
    sample = problem.sample
    points = search.starting_points(sample, request.starts, request.seed)
    tasks = [points[i : i + _STARTS_A_TASK] for i in range(0, len(points), _STARTS_A_TASK)]
    ends = [
        end for ends in runner.map(partial(search.climb_all, sample), tasks, share) for end in ends
    ]
    optima: list[_Optimum] = []
    for height, x in sorted(ends, key=lambda end: -end[0]):
        x = search.in_order(sample, x)
        if same := next((s for s in optima if _same(sample, s, height, x)), None):
            same.starts += 1
        elif checks.largest_root(problem.ar(x)) < checks.STATIONARY:
            optima.append(_Optimum(height, x, 1))
    # A climb stops a little short, so any maximum that might be the highest is finished.
    for optimum in optima[:_SHOWN_MAXIMA]:
        if optimum is optima[0] or optimum.height > optima[0].height - 1:
            _finish(problem, optimum)
    return sorted(optima, key=lambda optimum: -optimum.height)


def _same(sample: Sample, optimum: _Optimum, height: float, x: Floats) -> bool:
    near = abs(optimum.x - x)[: sample.regimes].max() < _SAME_MEAN
    merged = max(np.diff(y[: sample.regimes]).min() for y in (x, optimum.x)) < 3 * _SAME_MEAN
    return bool(abs(optimum.height - height) < _SAME_HEIGHT and (near or merged))


def _finish(problem: _Problem, optimum: _Optimum) -> None:
    height, x = search.polish(problem.sample, optimum.x)
    if checks.largest_root(problem.ar(x)) < checks.STATIONARY:
        optimum.height, optimum.x = height, x


def _choose(problem: _Problem, optima: list[_Optimum], request: CycleRequest) -> _Optimum:
    if not optima:
        raise InputError(
            problem.growth.name,
            "growth has a unit root or is explosive at every peak found; check that levels were "
            "not taken as growth (--transform), or give fewer lags",
        )
    if request.peak == "recessions":
        for optimum in optima:
            if not problem.objections(optimum.x):
                _finish(problem, optimum)
                if not problem.objections(optimum.x):
                    return optimum
    return optima[0]


def _choose_lags(
    growth: Growth, request: CycleRequest, runner: Runner, share: float
) -> tuple[int, list[LagChoice]]:
    choices, ranks = [], []
    for lags in range(MOST_LAGS + 1):
        problem = _Problem(growth, request.regimes, lags, MOST_LAGS)
        optima = _optima(problem, request, runner, share / (MOST_LAGS + 1))
        if optima or not lags:
            optimum = _choose(problem, optima, request)
            fit, aic = problem.log_likelihood(optimum.height), problem.aic(optimum.height)
            choices.append(LagChoice(lags=lags, log_likelihood=fit, aic=aic))
            unwanted = request.peak == "recessions" and bool(problem.objections(optimum.x))
            ranks.append((unwanted, aic, lags))
    return min(ranks)[2], choices


def estimate(request: CycleRequest, runner: Runner, share: float) -> CycleFit:
    warnings: list[str] = []
    growth = read_growth(request, warnings)
    lags, choices = request.lags, list[LagChoice]()
    largest = _Problem(growth, request.regimes, *[MOST_LAGS if lags is None else lags] * 2)
    prepare.require_length(
        growth.name, largest.count, max(24, 3 * largest.size), f"{request.step}s"
    )
    if lags is None:
        lags, choices = _choose_lags(growth, request, runner, 0.8 * share)
    problem = _Problem(growth, request.regimes, lags, lags)
    optima = _optima(problem, request, runner, 0.2 * share if choices else share)
    optimum, sample = _choose(problem, optima, request), problem.sample
    scorer: Callable[[Floats], tuple[float, Floats]]
    scorer = partial(score, sample=sample, out=empty_probabilities(sample))
    maximum = inference.examine(scorer, optimum.x, search.bounds(sample))

    x, at_bound = maximum.x, problem.at_bound(maximum)
    states = problem.probabilities(x)
    filtered, smoothed = problem.by_regime(states.filtered), problem.by_regime(states.smoothed)
    regular = growth.regular
    objections = problem.objections(x)
    maxima = [
        FoundPeak(
            log_likelihood=problem.log_likelihood(found.height),
            starts=found.starts,
            regime_0=problem.regimes(found.x)[0],
            looks_like_recessions=not problem.objections(found.x),
            chosen=found is optimum,
        )
        for found in optima
    ]
    warnings += inference.convergence_warnings(maximum)
    warnings += checks.outlier_warnings(growth, request, smoothed)
    warnings += checks.maximum_warnings(objections, maxima, request)
    warnings += inference.bound_warnings(at_bound)
    warnings += checks.sample_warnings(problem.ar(x), problem.count, growth.months)
    model = None
    if request.indicator is None and request.step == "quarter":
        model = _model(problem, maximum, states, request, warnings)

    def by_regime(name: str, columns: Floats) -> list[Series]:
        return [
            Series.of(f"{name}, regime {i}", regular.holding(p)) for i, p in enumerate(columns.T)
        ]

    return CycleFit(
        model=model,
        converged=maximum.problem is None,
        warnings=warnings,
        data=growth.taken,
        parameters=inference.estimates(problem.named, maximum, at_bound),
        log_likelihood=problem.log_likelihood(optimum.height),
        observations=problem.count,
        step=request.step,
        lags=lags,
        aic=problem.aic(optimum.height),
        lag_choice=choices,
        regimes=problem.regimes(x),
        peaks=[found for i, found in enumerate(maxima) if i < _SHOWN_MAXIMA or found.chosen],
        looks_like_recessions=not objections,
        agreement=problem.agreement(x),
        outliers=[regular.label(i) for i in np.flatnonzero(growth.outliers)],
        growth=Series.of("growth", regular),
        filtered=by_regime("filtered", np.where(sample.scored[:, None], filtered, np.nan)),
        smoothed=by_regime("smoothed", smoothed),
    )


def _model(
    problem: _Problem,
    maximum: inference.Maximum,
    states: Probabilities,
    request: CycleRequest,
    warnings: list[str],
) -> Cycle:
    growth, sample, x = problem.growth, problem.sample, maximum.x
    recent = slice(len(sample.growth) - sample.lags, None)
    # A quarter that was left out starts the paths at its regimes' mean, so with no shock.
    usual = problem.by_regime(states.smoothed) @ problem.means(x)
    opening = np.where(growth.gaps, usual, growth.regular.values)[recent]
    if not sample.scored[-1]:
        counted = int(np.flatnonzero(sample.scored)[-1])
        warnings.append(
            f"the last quarter that the filter can use is {growth.regular.label(counted)}, so the "
            f"starting regime in {growth.regular.label(-1)} is a forecast from then, and growth "
            "that was left out is replaced by its expected value."
        )
    block = {
        "transition": problem.transition(x).tolist(),
        "means": problem.means(x).tolist(),
        "ar": problem.ar(x).tolist(),
        "sigma": problem.sigma(x),
        "measure": request.measure,
        "start": {
            "growth": opening.tolist(),
            "probabilities": states.filtered[-1].reshape(sample.regimes, -1).sum(axis=0).tolist(),
        },
        "uncertainty": search.sampling_distribution(sample, maximum, growth.spread),
    }
    return inference.model_block(Cycle, block, growth.name)
