"""A strategy's cost and one chosen measure, in a form that can be compared path by path."""

from functools import lru_cache

import numpy as np

from debtsim.simulator.engine import unbounded
from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.measures.paths import Paths, Series
from debtsim.simulator.measures.series import deficit, yearly_gdp
from debtsim.simulator.measures.statistics import AT_RISK, MEAN, RELATIVE, TAIL, describe
from debtsim.simulator.numerics import Floats
from debtsim.simulator.passes import Passes, Workload
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.request.analyses import Measure

# A smoothed quantile takes in this share of the tail, on either side. In a tail of more paths than
# `_FULL_TAIL` the share narrows, so that its bias falls as fast as its error.
_SMOOTHING = 0.8
_FULL_TAIL = 250
# A risk below this share of the mean is rounding error, and must not rank strategies.
_ROUNDING = 1e-12
_SERIES: dict[str, Series] = {"charges": "debt_charges", "deficit": deficit, "debt": "debt"}


class Gauge:
    """Reads a measure off the strategies that its `passes` run."""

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
        self.passes = Passes(self.request, request.seed, workload, yearly=yearly, repeated=repeated)
        self.measure, self._grid = measure, self.passes.economy.grid
        self._paths, self._level = request.paths, request.confidence

    def series(self, name: str) -> Floats:
        assert self.passes.yearly is not None
        return self.passes.yearly.series[name][:, : self._paths]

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
        measure = self.measure
        rows = paths[_SERIES[measure.subject]]
        gdp = np.ones((len(rows), 1))
        if measure.scale == "gdp":
            gdp = paths.economy["gdp"] if measure.subject == "debt" else paths[yearly_gdp]
        if measure.year == "total":
            total: Floats = rows.sum(axis=0, keepdims=True)
            return total / gdp.sum(axis=0) if measure.scale == "gdp" else total
        if "volatility" in measure.measure or measure.year == "worst":
            # A short first year is not like the others.
            years = slice(int(self._grid.short_first_year and len(rows) > 1), len(rows))
        else:
            year = len(rows) if measure.year == "last" else measure.year
            years = slice(year - 1, year)
        chosen: Floats = rows[years] / gdp[years]
        return chosen

    def read(self, paths: Paths) -> Estimate:
        """The figure that a simulation's result has."""
        return self.read_with_severity(paths)[0]

    def read_with_severity(self, paths: Paths) -> tuple[Estimate, Floats, int]:
        """Also how bad each path is by this measure, and the last year that it takes in."""
        rows, name, years = self._rows(paths), self.measure.measure, self._grid.years
        if "volatility" in name:
            estimate, squares = Estimate.volatility(rows, paths.sample)
            is_risk = estimate.value > _ROUNDING * abs(rows[:, : self._paths].mean())
            return estimate * float(is_risk), squares, years
        column = {"mean": MEAN, "relative": RELATIVE, "tail": TAIL}.get(name.split("_")[0], AT_RISK)
        figures = describe(rows, paths.sample)
        worst = int(figures[:, column].argmax())
        values, figure = rows[worst], figures[worst]
        last = self.measure.year if isinstance(self.measure.year, int) else years - len(rows) + 1
        rounding = _ROUNDING * abs(figure[MEAN])
        figure[column] *= abs(figure[column]) > rounding
        estimate = Estimate.described(values, figure, column, paths.sample)
        return estimate, values[: self._paths], last + worst

    def smoothed(self, paths: Paths) -> Floats:
        """For an optimiser: each row's figure, without a quantile's kink at each path."""
        rows, name, count = self._rows(paths), self.measure.measure, self._paths
        if "volatility" in name:
            return np.array([Estimate.volatility(rows, paths.sample)[0].value])
        rows = rows[:, :count]
        weights = _rank_weights(count, self._level, tail=name.startswith("tail"))
        first = count - len(weights)
        highest = np.sort(np.partition(rows, first, axis=1)[:, first:], axis=1)
        figure: Floats = (highest * weights).sum(axis=1)
        return figure - rows.mean(axis=1) if name.startswith("relative") else figure

    def read_smoothed(self, paths: Paths) -> Estimate:
        """For gaps between strategies that are much alike.

        A quantile is one path's figure, and another path's under each strategy. That alone can
        swamp a small gap, or reverse it. The other measures already take in many paths.
        """
        name = self.measure.measure
        if "volatility" in name or name.startswith("tail"):
            return self.read(paths)
        figures = self.smoothed(paths)
        values, figure = self._rows(paths)[figures.argmax(), : self._paths], figures.max()
        weights = _rank_weights(self._paths, self._level, tail=False)
        highest = np.argsort(values)[-len(weights) :]
        # The influence of a path is that on each quantile below it, by that quantile's weight.
        steps = np.diff(values[highest]) * (weights[1:] + weights[:-1]) / 2
        influence = -values if name.startswith("relative") else np.zeros(self._paths)
        influence[highest[1:]] += self._paths * steps.cumsum()
        figure *= abs(figure) > _ROUNDING * abs(values.mean())
        return Estimate.of(figure, influence, self.request.replicate_paths)


@lru_cache(16)
def _rank_weights(count: int, level: float, tail: bool) -> Floats:
    """Of the highest paths, in rising order: a bell about the quantile, or a soft step up at it."""
    beyond = (1 - level) * count
    reach = max(_SMOOTHING * beyond * min(_FULL_TAIL / beyond, 1.0) ** 0.25, 1.0)
    offsets = (np.arange(count) - level * (count - 1)) / reach
    weights = np.cos(0.5 * np.pi * np.minimum(offsets[offsets > -1], 1.0)) ** 2
    weights = weights.cumsum() if tail else weights
    return weights / weights.sum()  # type: ignore[no-any-return]
