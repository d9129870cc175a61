"""The gaps between strategies in the figures that rank them, with errors on their common paths."""

from collections.abc import Iterator, Mapping

import numpy as np

from debtsim.simulator.ledger.outcomes import INTEREST
from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.measures.statistics import AT_RISK, conditional_volatility, describe
from debtsim.simulator.numerics import Floats
from debtsim.simulator.passes import Booked, Passes
from debtsim.simulator.result import Gaps, RankedFigure

# Of more strategies, each is set against only the baseline and those that lead by some figure.
_ALL_PAIRS = 8


def ranked_figures(passes: Passes, booked: Booked) -> dict[RankedFigure, Estimate]:
    request, grid, paths = passes.request, passes.economy.grid, passes.request.paths
    charges, figures = booked.out.charges[booked.place], booked.out.figures[booked.place]
    interest = figures[INTEREST] if len(figures) > INTEREST else charges
    together = request.replicate_paths

    def yearly_mean(rows: Floats) -> Estimate:
        values = rows[:, :paths].sum(axis=0) / grid.times[-1]
        return Estimate.of(values.mean(), values, together)

    def at_risk(row: Floats) -> Estimate:
        [described] = describe(row[None], paths, request.confidence)
        return Estimate.described(row[:paths], described, AT_RISK, request.confidence, together)

    found: dict[RankedFigure, Estimate] = {
        "cost": yearly_mean(charges),
        "cost_at_risk": at_risk(charges[-1]),
    }
    if len(whole_years := charges[int(grid.short_first_year) :]) > 1:
        squares = np.empty(charges.shape[1])
        value = conditional_volatility(whole_years, paths, squares)[0]
        slope = 0.5 * value / squares[:paths].mean() if value else 0.0
        found["conditional_cost_volatility"] = Estimate.of(value, slope * squares[:paths], together)
    if passes.yearly and request.model.currencies:
        found |= {"interest": yearly_mean(interest), "interest_at_risk": at_risk(interest[-1])}
    if passes.yearly and request.model.commodities:
        borrowed = interest[-1] * (request.model.fiscal.basis == "primary")
        found["deficit_at_risk"] = at_risk(borrowed - passes.yearly.balance(booked.programme)[-1])
    return {figure: estimate.pooled() for figure, estimate in found.items()}


def gaps_among(
    strategies: Mapping[str, Mapping[RankedFigure, Estimate]], baseline: str
) -> Iterator[Gaps]:
    names = list(strategies)
    stacked = {
        figure: Estimate.stacked([own[figure] for own in strategies.values()])
        for figure in strategies[baseline]
    }
    leaders = [names[estimates.value.argmin()] for estimates in stacked.values()]
    references = dict.fromkeys([baseline, *(names if len(names) <= _ALL_PAIRS else leaders)])
    for figure, estimates in stacked.items():
        for against in references:
            gap = estimates - strategies[against][figure]
            yield Gaps(
                figure=figure,
                against=against,
                gap=dict(zip(names, gap.value.tolist(), strict=True)),
                gap_se=dict(zip(names, gap.error.tolist(), strict=True)),
            )
