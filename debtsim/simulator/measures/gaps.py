"""The gaps between strategies in the figures that rank them, with errors on their common paths."""

from collections.abc import Iterator, Mapping

from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.measures.paths import Paths
from debtsim.simulator.measures.series import deficit
from debtsim.simulator.result import Gaps, RankedFigure

# Of more strategies, each is set against only the baseline and those that lead by some figure.
_ALL_PAIRS = 8


def ranked_figures(paths: Paths) -> dict[RankedFigure, Estimate]:
    sample, model, full = paths.sample, paths.request.model, paths.request.detail == "full"
    found: dict[RankedFigure, Estimate] = {
        "cost": Estimate.mean(paths.yearly_mean("debt_charges")[0], sample),
        "cost_at_risk": Estimate.at_risk(paths["debt_charges"][-1], sample),
    }
    if len(whole_years := paths.whole_years("debt_charges")) > 1:
        found["conditional_cost_volatility"] = Estimate.volatility(whole_years, sample)[0]
    if full and model.currencies:
        found["interest"] = Estimate.mean(paths.yearly_mean("interest")[0], sample)
        found["interest_at_risk"] = Estimate.at_risk(paths["interest"][-1], sample)
    if full and model.commodities:
        found["deficit_at_risk"] = Estimate.at_risk(paths[deficit][-1], sample)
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
