"""A strategy's cost and one chosen measure, in a form that can be compared path by path."""

import math
from functools import lru_cache

import numpy as np

from debtsim.simulator.engine import unbounded
from debtsim.simulator.ledger.outcomes import INTEREST, YEAR_END_DEBT
from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.measures.statistics import AT_RISK, MEAN, RELATIVE, TAIL, describe
from debtsim.simulator.numerics import Floats
from debtsim.simulator.passes import Booked, Passes, Workload
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.request.analyses import Measure

# A smoothed quantile takes in this share of the tail, on either side. In a tail of more paths than
# `_FULL_TAIL` the share narrows, so that its bias falls as fast as its error.
_SMOOTHING = 0.8
_FULL_TAIL = 250
# A risk below this share of the mean is rounding error, and must not rank strategies.
_ROUNDING = 1e-12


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

    def yearly_charges(self, booked: Booked) -> Floats:
        """[path]"""
        total: Floats = booked.out.charges[booked.place, :, : self._paths].sum(axis=0)
        if not np.isfinite(total).all():
            raise unbounded(f"the debt of strategy {booked.strategy.name!r}")
        return total / float(self._grid.times[-1])

    def cost(self, booked: Booked) -> Estimate:
        charges = self.yearly_charges(booked)
        return Estimate.of(charges.mean(), charges, self.request.replicate_paths)

    def _rows(self, booked: Booked) -> Floats:
        """[row, path]: the years that the measure is of."""
        measure, out, s = self.measure, booked.out, booked.place
        figures, rows = out.figures[s, :, :, : self._paths], out.charges[s, :, : self._paths]
        if measure.subject == "debt":
            rows = figures[YEAR_END_DEBT]
        elif measure.subject == "deficit":
            interest = figures[INTEREST] if len(figures) > INTEREST else rows
            primary = self.request.model.fiscal.basis == "primary"
            assert self.passes.yearly is not None
            balance = self.passes.yearly.balance(booked.programme)
            rows = interest * primary - balance[:, : self._paths]
        gdp = np.ones((len(rows), 1))
        if measure.scale == "gdp":
            gdp = self.series("gdp")
            gdp = gdp if measure.subject == "debt" else gdp * self._grid.year_lengths[:, None]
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

    def read(self, booked: Booked) -> Estimate:
        """The figure that a simulation's result has."""
        return self.read_with_severity(booked)[0]

    def read_with_severity(self, booked: Booked) -> tuple[Estimate, Floats, int]:
        """Also how bad each path is by this measure, and the last year that it takes in."""
        rows, name, years = self._rows(booked), self.measure.measure, self._grid.years
        if "volatility" in name:
            squares, volatility = _surprises(rows)
            volatility *= volatility > _ROUNDING * abs(rows.mean())
            slope = 0.5 * volatility / squares.mean() if volatility else 0.0
            return (
                Estimate.of(volatility, slope * squares, self.request.replicate_paths),
                squares,
                years,
            )
        column = {"mean": MEAN, "relative": RELATIVE, "tail": TAIL}.get(name.split("_")[0], AT_RISK)
        figures = describe(np.ascontiguousarray(rows), self._paths, self._level)
        worst = int(figures[:, column].argmax())
        values, figure = rows[worst], figures[worst]
        last = self.measure.year if isinstance(self.measure.year, int) else years - len(rows) + 1
        rounding = _ROUNDING * abs(figure[MEAN])
        figure[column] *= abs(figure[column]) > rounding
        estimate = Estimate.described(
            values, figure, column, self._level, self.request.replicate_paths
        )
        return estimate, values, last + worst

    def smoothed(self, booked: Booked) -> Floats:
        """For an optimiser: each row's figure, without a quantile's kink at each path."""
        rows, name, count = self._rows(booked), self.measure.measure, self._paths
        if "volatility" in name:
            return np.array([_surprises(rows)[1]])
        weights = _rank_weights(count, self._level, tail=name.startswith("tail"))
        first = count - len(weights)
        highest = np.sort(np.partition(rows, first, axis=1)[:, first:], axis=1)
        figure: Floats = (highest * weights).sum(axis=1)
        return figure - rows.mean(axis=1) if name.startswith("relative") else figure

    def read_smoothed(self, booked: Booked) -> Estimate:
        """For gaps between strategies that are much alike.

        A quantile is one path's figure, and another path's under each strategy. That alone can
        swamp a small gap, or reverse it. The other measures already take in many paths.
        """
        name = self.measure.measure
        if "volatility" in name or name.startswith("tail"):
            return self.read(booked)
        figures = self.smoothed(booked)
        values, figure = self._rows(booked)[figures.argmax()], figures.max()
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


def _surprises(rows: Floats) -> tuple[Floats, float]:
    """Each path's squared residuals of c_y = a_y + b·c_{y−1}, and their standard deviation."""
    centred = rows - rows.mean(axis=1, keepdims=True)
    before, after = centred[:-1], centred[1:]
    spread = np.square(before).sum()
    slope = (before * after).sum() / spread if spread else 0.0
    squares: Floats = np.square(after - slope * before).sum(axis=0)
    return squares, math.sqrt(squares.sum() / max((rows.shape[1] - 1) * len(after) - 1, 1))
