"""What a strategy's worst paths have in common."""

import numpy as np

from debtsim.analyses.evaluation import Evaluator
from debtsim.analyses.results import Driver
from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.numerics import Floats


def drivers(evaluator: Evaluator, losses: Floats, last_year: int) -> list[Driver]:
    """Of the paths beyond the confidence level. What is the same on all paths is left out."""
    assert evaluator.monte_carlo.yearly is not None
    count = max(round(len(losses) * (1 - evaluator.request.confidence)), 2)
    if np.ptp(losses) <= 1e-12 * abs(losses).max():
        return []
    order, found = np.argsort(-losses), []
    # Chance also decides which paths are the worst, by trading them for those at the edge.
    reach = max(count // 4, 1)
    worst, edge = order[:count], order[count - reach : count + reach]
    for name in evaluator.monte_carlo.yearly.series:
        series = evaluator.series(name)
        average = series[:last_year].mean(axis=0)
        if name == "fiscal_balance":  # a short first year holds only part of a year's
            average /= evaluator.monte_carlo.economy.grid.year_lengths[:last_year].mean()
        if (spread := average.std()) <= 1e-12 * abs(average.mean()):
            continue
        influence = np.zeros(len(average))
        influence[worst] = (average[worst] - average[edge].mean()) * len(average) / count
        estimate = Estimate.of(average[worst].mean(), influence, evaluator.request.replicate_paths)
        found.append(
            Driver(
                name=name,
                **estimate.fields("worst"),
                usual=average.mean(),
                standard_deviations=(estimate.value - average.mean()) / spread,
                worst_by_year=series[:, worst].mean(axis=1).tolist(),
                usual_by_year=series.mean(axis=1).tolist(),
            )
        )
    return sorted(found, key=lambda driver: -abs(driver.standard_deviations))
