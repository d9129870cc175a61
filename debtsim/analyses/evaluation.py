"""A strategy's cost and one chosen measure, in a form that can be compared path by path."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from debtsim.simulator.control import Runner
from debtsim.simulator.engine import unbounded
from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.measures.paths import Paths, Series
from debtsim.simulator.measures.series import deficit, yearly_gdp
from debtsim.simulator.measures.statistics import AT_RISK, MEAN, RELATIVE, TAIL, describe
from debtsim.simulator.monte_carlo import MonteCarlo, Workload
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import SimulationRequest, Strategy
from debtsim.simulator.request.analyses import FrontierOptions, Measure

# A smoothed quantile takes in this share of the tail, on either side. In a tail of more paths than
# `_FULL_TAIL` the share narrows, so that its bias falls as fast as its error.
_SMOOTHING = 0.8
_FULL_TAIL = 250
# A risk below this share of the mean is rounding error, and must not rank strategies.
_ROUNDING = 1e-12
# Each measure's series, and its column of `describe`. A conditional volatility has none.
_MEASURES: dict[str, tuple[Series, int | None]] = {
    "mean_charges": ("debt_charges", MEAN),
    "cost_at_risk": ("debt_charges", AT_RISK),
    "relative_cost_at_risk": ("debt_charges", RELATIVE),
    "tail_cost_at_risk": ("debt_charges", TAIL),
    "conditional_cost_volatility": ("debt_charges", None),
    "mean_deficit": (deficit, MEAN),
    "deficit_at_risk": (deficit, AT_RISK),
    "relative_deficit_at_risk": (deficit, RELATIVE),
    "conditional_budget_volatility": (deficit, None),
    "mean_debt": ("debt", MEAN),
    "debt_at_risk": ("debt", AT_RISK),
}


def _gdp_at_year_end(paths: Paths) -> Floats:
    return paths.economy["gdp"]


class CostRisk(NamedTuple):
    name: str
    cost: Estimate
    risk: Estimate
    yearly: dict[str, list[float]]

    def fields(self) -> dict[str, Any]:
        return {"name": self.name} | self.cost.fields("cost") | self.risk.fields("risk")

    def changes(self, base: "CostRisk") -> dict[str, Any]:
        cost, risk = self.cost - base.cost, self.risk - base.risk
        return self.fields() | cost.fields("cost_change") | risk.fields("risk_change")


class Evaluator:
    """Takes one measure of the strategies that its `passes` run."""

    def __init__(
        self,
        request: SimulationRequest,
        measure: Measure,
        workload: Workload,
        *,
        full: bool = False,
        repeated: bool = False,
    ) -> None:
        """The request is seeded. With `full`, the ledger and the economy keep all their figures."""
        assert request.seed is not None
        not_only_interest = request.model.currencies or any(
            strategy.operations for strategy in request.strategies
        )
        full |= measure.subject == "debt" or bool(
            measure.subject == "deficit" and not_only_interest
        )
        self.request = request.model_copy(update={"detail": "full" if full else "costs"})
        yearly = full or measure.subject == "deficit" or measure.scale == "gdp"
        self.monte_carlo = MonteCarlo(
            self.request, request.seed, workload, yearly=yearly, repeated=repeated
        )
        self.measure, (self._series, self._statistic) = measure, _MEASURES[measure.measure]
        self._gdp = _gdp_at_year_end if measure.subject == "debt" else yearly_gdp
        self._paths, self._level = request.paths, request.confidence

    def series(self, name: str) -> Floats:
        assert self.monte_carlo.yearly is not None
        return self.monte_carlo.yearly.series[name][:, : self._paths]

    def yearly_charges(self, paths: Paths) -> Floats:
        """[path]"""
        charges: Floats = paths.yearly_mean("debt_charges")[0, : self._paths]
        if not np.isfinite(charges).all():
            raise unbounded(f"the debt of strategy {paths.strategy.name!r}")
        return charges

    def cost(self, paths: Paths) -> Estimate:
        return Estimate.mean(self.yearly_charges(paths), paths.sample)

    def _rows(self, paths: Paths) -> Floats:
        """[row, path]: the years that the measure is of, with their spare paths."""
        measure, series = self.measure, self._series
        if measure.year == "total":
            total = paths.total(series)
            return total / paths.total(self._gdp) if measure.scale == "gdp" else total
        if self._statistic is None or measure.year == "worst":
            # A short first year is not like the others.
            years = slice(int(paths.grid.short_first_year and paths.grid.years > 1), None)
        else:
            year = paths.grid.years if measure.year == "last" else measure.year
            years = slice(year - 1, year)
        rows = paths[series][years]
        return rows / paths[self._gdp][years] if measure.scale == "gdp" else rows

    def cost_and_risk(self, paths: Paths) -> CostRisk:
        cost = self.cost(paths)
        yearly = {
            "mean_charges": paths.means("debt_charges")[:, 0].tolist(),
            "mean_debt": paths.means("debt")[:, 0].tolist(),
        }
        return CostRisk(paths.strategy.name, cost, self.risk(paths), yearly)

    def risk(self, paths: Paths) -> Estimate:
        """The figure that a simulation's result has."""
        return self.risk_with_losses(paths)[0]

    def risk_with_losses(self, paths: Paths) -> tuple[Estimate, Floats, int]:
        """Also how bad each path is by this measure, and the last year that it takes in."""
        rows, column, years = self._rows(paths), self._statistic, paths.grid.years
        if column is None:
            estimate, squares = Estimate.volatility(rows, paths.sample)
            is_risk = estimate.value > _ROUNDING * abs(rows[:, : self._paths].mean())
            return estimate * float(is_risk), squares, years
        figures = describe(rows, paths.sample)
        worst = int(figures[:, column].argmax())
        values, figure = rows[worst], figures[worst]
        last = self.measure.year if isinstance(self.measure.year, int) else years - len(rows) + 1
        rounding = _ROUNDING * abs(figure[MEAN])
        figure[column] *= abs(figure[column]) > rounding
        estimate = Estimate.described(values, figure, column, paths.sample)
        return estimate, values[: self._paths], last + worst

    def smoothed_by_year(self, paths: Paths) -> Floats:
        """For an optimiser: each row's figure, without a quantile's kink at each path."""
        rows, count = self._rows(paths), self._paths
        if self._statistic is None:
            return np.array([Estimate.volatility(rows, paths.sample)[0].value])
        rows = rows[:, :count]
        weights = _rank_weights(count, self._level, tail=self._statistic == TAIL)
        first = count - len(weights)
        highest = np.sort(np.partition(rows, first, axis=1)[:, first:], axis=1)
        figure: Floats = (highest * weights).sum(axis=1)
        return figure - rows.mean(axis=1) if self._statistic == RELATIVE else figure

    def smoothed_risk(self, paths: Paths) -> Estimate:
        """For gaps between strategies that are much alike.

        A quantile is one path's figure, and another path's under each strategy. That alone can
        swamp a small gap, or reverse it. The other measures already take in many paths.
        """
        if self._statistic in (None, TAIL):
            return self.risk(paths)
        figures = self.smoothed_by_year(paths)
        values, figure = self._rows(paths)[figures.argmax(), : self._paths], figures.max()
        weights = _rank_weights(self._paths, self._level, tail=False)
        highest = np.argsort(values)[-len(weights) :]
        # The influence of a path is that on each quantile below it, by that quantile's weight.
        steps = np.diff(values[highest]) * (weights[1:] + weights[:-1]) / 2
        influence = -values if self._statistic == RELATIVE else np.zeros(self._paths)
        influence[highest[1:]] += self._paths * steps.cumsum()
        figure *= abs(figure) > _ROUNDING * abs(values.mean())
        return Estimate.of(figure, influence, self.request.replicate_paths)


def model_evaluators(
    request: SimulationRequest, options: FrontierOptions, workload: Workload, full: bool
) -> list[Evaluator]:
    """For each model that a frontier's risk is taken under. Only the first keeps `full` detail."""
    names = request.model_names[: None if options.worst_over_models else 1]
    return [
        Evaluator(request.under(name), options.risk, workload, full=full and not i, repeated=True)
        for i, name in enumerate(names)
    ]


def evaluate(
    runner: Runner,
    workload: Workload,
    request: SimulationRequest,
    measure: Measure,
    share: float = 0.0,
    only: Sequence[Strategy] = (),
) -> list[CostRisk]:
    """Of each of the request's strategies, or of `only` these, as `share` of the runner's work."""
    if only:
        request = request.model_copy(update={"strategies": list(only), "baseline": None})
    evaluator = Evaluator(request, measure, workload)
    return evaluator.monte_carlo.run(runner, request.strategies, evaluator.cost_and_risk, share)


Evaluate = Callable[..., list[CostRisk]]  # `evaluate`, given its runner and workload


@lru_cache(16)
def _rank_weights(count: int, level: float, tail: bool) -> Floats:
    """Of the highest paths, in rising order: a bell about the quantile, or a soft step up at it."""
    beyond = (1 - level) * count
    reach = max(_SMOOTHING * beyond * min(_FULL_TAIL / beyond, 1.0) ** 0.25, 1.0)
    offsets = (np.arange(count) - level * (count - 1)) / reach
    weights = np.cos(0.5 * np.pi * np.minimum(offsets[offsets > -1], 1.0)) ** 2
    weights = weights.cumsum() if tail else weights
    return weights / weights.sum()  # type: ignore[no-any-return]
