"""What a recession costs, measured without a model, and the impact that gives a model that cost.

The cost is how far a flow falls short of its level in the year before a recession, summed over the
years from its start. A regression gives the impact of one quarter, which a simulation multiplies by
its own spells. Those can be twice as long as the ones that the filter marked in the sample, which
miss a recession's mild quarters and any that the cycle's fit left out.
"""

import math
from typing import NamedTuple

import numpy as np

from debtsim.estimators.autoregression import Autoregression
from debtsim.simulator.grid import STEPS_PER_YEAR
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.request import Cycle

# Most of a recession's deficits have come by then, and later policy has not yet swamped them.
COST_YEARS = 3
_BEFORE, _LEAST_BEFORE = STEPS_PER_YEAR, 2
_TILES, _BURN_IN, _LEAST_SIMULATED = 8, 40, 100
_STEP = 1e-3


class Costs(NamedTuple):
    """One entry for each recession that can be measured."""

    quarters: Ints  # in which it began
    paths: Ints
    shortfalls: Floats  # [quarter since, recession]; after `COST_YEARS` there may be gaps

    @property
    def costs(self) -> Floats:
        return np.asarray(self.shortfalls.sum(axis=0))

    def by_path(self, paths: int) -> Floats:
        """Each quarter's mean over the recessions that have it, summed. NaN if none has."""
        total = np.zeros(paths)
        for shortfall in self.shortfalls:
            counts = np.bincount(self.paths, np.isfinite(shortfall), paths)
            sums = np.bincount(self.paths, np.nan_to_num(shortfall), paths)
            total += sums / np.where(counts, counts, np.nan)
        return total


def recession_costs(flow: Floats, recession: Floats, years: int = COST_YEARS) -> Costs:
    """Both are [quarter] or [quarter, path], with NaN for a gap.

    A recession begins when its probability reaches a half, after a year below that.
    """
    flow, after = flow.reshape(len(flow), -1), years * STEPS_PER_YEAR
    marked = recession.reshape(flow.shape) >= 0.5
    begins = marked.copy()
    for lag in range(1, _BEFORE + 1):
        begins[lag:] &= ~marked[:-lag]
    quarters, paths = np.nonzero(begins)
    padded = np.pad(flow, ((_BEFORE, after), (0, 0)), constant_values=np.nan)
    spans = padded[quarters + np.arange(_BEFORE + after)[:, None], paths]
    before, since = spans[:_BEFORE], spans[_BEFORE:]
    seen = np.isfinite(before).sum(axis=0) >= _LEAST_BEFORE
    seen &= np.isfinite(since[: COST_YEARS * STEPS_PER_YEAR]).all(axis=0)
    return Costs(quarters[seen], paths[seen], np.nanmean(before[:, seen], axis=0) - since[:, seen])


def _simulated_recessions(cycle: Cycle, quarters: int) -> Floats:
    from debtsim.simulator.numerics.draws import independent
    from debtsim.simulator.scenarios.bolder.cycle import (
        draw_cycle,
        empty_cycle_paths,
        prepare_cycle,
    )

    model = prepare_cycle(cycle)
    paths = empty_cycle_paths(model, _TILES, _BURN_IN + quarters - 1)
    draw_cycle(model, independent(0), 0, paths)
    return np.concatenate(paths.filtered[:, :, 0], axis=-1)


def with_cost(found: Autoregression, cycle: Cycle, costs: Floats) -> Autoregression | None:
    """With the impact at which the cycle's recessions cost, on average, what these did.

    None if the cycle has too few recessions to tell. The long run stays where it was.
    """
    from scipy.signal import lfilter

    terms, usual = found.terms, found.usual_recession
    recession = _simulated_recessions(cycle, len(found.gaps))

    def accumulated(pushes: Floats, persistence: float) -> Floats:
        return np.asarray(lfilter([1.0], [1.0, -persistence], pushes, axis=0)[_BURN_IN:])

    def unit_costs(persistence: float) -> Floats:
        flow = accumulated(recession - usual, persistence)
        return recession_costs(flow, recession[_BURN_IN:]).costs

    if len(each := unit_costs(terms.persistence)) < _LEAST_SIMULATED:
        return None
    unit, average = each.mean(), terms.long_run(usual)
    impact = costs.mean() / unit
    x = np.array([average * (1 - terms.persistence) - impact * usual, terms.persistence, impact])
    maximum = found.maximum._replace(x=np.append(x, terms.noise))
    if maximum.covariance is None:
        return found._replace(maximum=maximum)

    # The errors of the sample's average and cost are those of samples drawn from this model.
    shocks, timing = np.random.default_rng(0).standard_normal((2, *recession.shape))
    samples = accumulated(impact * (recession - usual) + terms.noise * shocks, terms.persistence)
    samples += (found.timing_noise or 0.0) * timing[_BURN_IN:]
    drawn = recession_costs(samples, recession[_BURN_IN:])
    averages, means = samples.mean(axis=0), drawn.by_path(samples.shape[1])
    errors = np.array([averages.std(), drawn.costs.std() / math.sqrt(len(costs))])
    correlation = np.corrcoef(np.array([averages, means])[:, np.isfinite(means)])
    covariance = np.zeros((4, 4))  # of the average, the persistence, the cost and the noise
    covariance[np.ix_(maximum.free, maximum.free)] = maximum.covariance
    covariance[::2], covariance[:, ::2] = 0.0, 0.0
    covariance[::2, ::2] = correlation * np.outer(errors, errors)

    slopes = np.eye(4)  # of the terms, with respect to those
    steeper = (unit - unit_costs(terms.persistence - _STEP).mean()) / _STEP
    slopes[2] = [0, -impact * steeper / unit, 1 / unit, 0]
    slopes[0] = [1 - terms.persistence, -average, 0, 0] - usual * slopes[2]
    covariance = (slopes @ covariance @ slopes.T)[np.ix_(maximum.free, maximum.free)]
    return found._replace(maximum=maximum._replace(covariance=covariance))
