"""Statistics whose standard errors suit the way the paths were drawn.

The kernels of `statistics` take the paths as independent. Under `sampling: sobol` only whole tiles
are, so each error is made again from the tiles' sums of its influence function.
"""

import math

import numpy as np

from debtsim.simulator.grid import Grid
from debtsim.simulator.ledger import indicators
from debtsim.simulator.ledger.indicators import pool_tiles
from debtsim.simulator.ledger.outcomes import Outcomes
from debtsim.simulator.measures import statistics
from debtsim.simulator.measures.fields import Fields
from debtsim.simulator.measures.statistics import AT_RISK, MEAN, RELATIVE, STD, TAIL
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import kernel_in_place
from debtsim.simulator.numerics.lanes import LANES, stack_rows, sum_lanes
from debtsim.simulator.request import SimulationRequest

_RISK = ("mean", "std", "cost_at_risk", "relative_cost_at_risk", "tail_cost_at_risk")


class Sample:
    """Rows are [row, path], with any spare paths at the end."""

    def __init__(self, request: SimulationRequest) -> None:
        self._paths, self._level = request.paths, request.confidence
        self._tiles = request.paths // LANES if request.sampling == "sobol" else 0
        assert self._tiles * LANES in (0, request.paths)

    def describe(self, rows: Floats) -> Floats:
        figures = statistics.describe(rows, self._paths, self._level)
        if self._tiles:
            given = figures.T[[MEAN, STD, AT_RISK, AT_RISK + 1]]
            errors = self._risk_errors(rows, *given)
            figures.T[[column + 1 for column in (MEAN, STD, AT_RISK, RELATIVE, TAIL)]] = errors
        return figures

    def means(self, rows: Floats) -> Floats:
        """[row, 2]: the mean and its error."""
        figures = statistics.means(rows, self._paths)
        if self._tiles:
            figures[:, 1] = self._error(self._by_tile(rows - figures[:, :1]))
        return figures

    def share_positive(self, rows: Floats) -> tuple[Floats, Floats]:
        """[row]: the share of paths above zero, and its error."""
        positive = rows[:, : self._paths] > 0
        share = np.count_nonzero(positive, axis=1) / self._paths
        if self._tiles:
            return share, self._error(self._by_tile(positive))
        return share, np.sqrt(share * (1 - share) / (self._paths - 1))

    def conditional_volatility(self, rows: Floats) -> tuple[float, float]:
        value, error = statistics.conditional_volatility(rows, self._paths, np.empty(rows.shape[1]))
        return value, self._change_errors(rows, value, 0.0, 0.0)[0] if self._tiles else error

    def pool(self, moments: Floats) -> Floats:
        """As `pool_tiles`: [indicator, year, the mean, its error and the count]."""
        pooled = pool_tiles(moments)
        if self._tiles:
            counts, means = moments.T[:2]
            shares = counts / np.maximum(pooled[..., 2:], 1.0)
            pooled[..., 1] = self._error(self._paths * shares * (means - pooled[..., :1]))
        return pooled

    def mend_costs(
        self, fields: Fields, grid: Grid, out: Outcomes, s: int, baseline: Floats
    ) -> None:
        """Replaces the errors in what `cost_measures` made of the same arguments."""
        if not self._tiles:
            return
        charges, horizon, years = out.charges[s], fields["horizon"], grid.times[-1]
        total = charges.sum(axis=0, keepdims=True)
        for group, rows in ((fields["debt_charges"], charges), (horizon["total_charges"], total)):
            given = (np.atleast_1d(group[name]) for name in (*_RISK[:3], "cost_at_risk_se"))
            for name, error in zip(_RISK, self._risk_errors(rows, *given), strict=True):
                group[f"{name}_se"] = error.reshape(np.shape(group[name])).tolist()
        fields["debt"]["mean_se"] = self.pool(out.indicators[s])[indicators.DEBT, :, 1].tolist()

        debt = out.net_debt[s, : self._paths]
        errors = {
            "mean_yearly_charges": horizon["total_charges"]["mean_se"] / years,
            "difference_from_baseline": self.means(total - baseline)[0, 1] / years,
        }
        if (cost := horizon["average_cost"]) is not None:
            errors["average_cost"] = self.means(total / years - cost * debt)[0, 1] / debt.mean()
        changes = ("conditional_cost_volatility", "yearly_rise_at_risk")
        if horizon[changes[0]] is not None:
            figures = (horizon[name] for name in (*changes, "yearly_rise_at_risk_se"))
            found = self._change_errors(charges[int(grid.short_first_year) :], *figures)
            errors |= zip(changes, found, strict=True)
        horizon |= {f"{name}_se": float(error) for name, error in errors.items()}

    def _by_tile(self, rows: np.ndarray) -> Floats:
        sums: Floats = rows[:, : self._paths].reshape(len(rows), self._tiles, LANES).sum(axis=2)
        return sums

    def _error(self, sums: Floats) -> Floats:
        """Of a mean over all paths, from sums [..., tile]."""
        error: Floats = sums.std(axis=-1, ddof=1) * math.sqrt(self._tiles) / self._paths
        return error

    def _risk_errors(
        self, rows: Floats, mean: Floats, std: Floats, at_risk: Floats, at_risk_error: Floats
    ) -> Floats:
        """[each of `_RISK`, row]. The error for independent paths gives the quantile's slope."""
        sums = np.empty((4, len(rows), self._tiles))
        _fill_sums(rows, mean, at_risk, sums)
        gaps, squares, counts, excess = sums
        slope = at_risk_error * math.sqrt(self._paths / (self._level * (1 - self._level)))
        quantile = slope[:, None] * counts
        spread = squares / (2 * np.where(std > 0, std, 1.0))[:, None]
        tail = excess * self._paths / np.maximum(counts.sum(axis=1, keepdims=True), 1.0)
        errors = self._error(np.array([gaps, spread, quantile, quantile - gaps, tail]))
        # However even the tiles, a quantile is no finer than the gap from one path to the next.
        errors[2:4] = np.maximum(errors[2:4], slope / self._paths)
        return errors

    def _change_errors(
        self, rows: Floats, volatility: float, rise: float, rise_error: float
    ) -> tuple[float, float]:
        """Of the conditional volatility, and of the quantile of the yearly rise."""
        sums = np.empty((5, self._tiles))
        _fill_change_sums(rows, statistics.means(rows, self._paths)[:, 0].copy(), rise, sums)
        before, cross, after, counts, count_squares = sums
        slope = cross.sum() / before.sum() if before.any() else 0.0
        residuals = after - 2 * slope * cross + slope**2 * before
        mean = residuals.sum() / self._paths
        surprise = 0.5 * volatility * self._error(residuals) / mean if mean > 0 else 0.0
        variance = count_squares.sum() / self._paths - (counts.sum() / self._paths) ** 2
        kept = self._error(counts) / math.sqrt(variance / self._paths) if variance > 0 else 0.0
        return float(surprise), float(rise_error * kept)


@kernel_in_place
def _fill_sums(rows: Floats, means: Floats, thresholds: Floats, out: Floats) -> None:
    """[4, row, tile]: of the gap from the mean and its square, and of the count of paths at or
    above the threshold and their excess."""
    terms = stack_rows(4)
    for row in range(len(rows)):
        mean, threshold = means[row], thresholds[row]
        for tile in range(out.shape[2]):
            first = np.uint64(tile * LANES)
            for lane in range(LANES):
                value = rows[row, first + np.uint64(lane)]
                terms[0, lane], terms[1, lane] = value - mean, (value - mean) ** 2
                terms[2, lane] = 1.0 if value >= threshold else 0.0
                terms[3, lane] = value - threshold if value > threshold else 0.0
            for i in range(4):
                out[i, row, tile] = sum_lanes(terms[i])


@kernel_in_place
def _fill_change_sums(rows: Floats, means: Floats, rise: float, out: Floats) -> None:
    """[5, tile]: of x², xy and y² for each row x and the next y, about their means, and of each
    path's count of steps up by more than `rise`, and its square."""
    terms = stack_rows(5)
    for tile in range(out.shape[1]):
        first = np.uint64(tile * LANES)
        for i in range(4):
            for lane in range(LANES):
                terms[i, lane] = 0.0
        for row in range(1, len(rows)):
            x_mean, y_mean = means[row - 1], means[row]
            for lane in range(LANES):
                x, y = rows[row - 1, first + np.uint64(lane)], rows[row, first + np.uint64(lane)]
                terms[0, lane] += (x - x_mean) ** 2
                terms[1, lane] += (x - x_mean) * (y - y_mean)
                terms[2, lane] += (y - y_mean) ** 2
                terms[3, lane] += 1.0 if y - x > rise else 0.0
        for lane in range(LANES):
            terms[4, lane] = terms[3, lane] ** 2
        for i in range(5):
            out[i, tile] = sum_lanes(terms[i])
