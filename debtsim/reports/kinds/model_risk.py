"""A simulation's section on rival models and uncertain parameters."""

from collections.abc import Iterator
from functools import partial

from debtsim.reports.charts import chart_of
from debtsim.reports.document import SHARE, Bars, Column, Parts, Table, Trace
from debtsim.reports.kinds.run import Run
from debtsim.reports.tables import Entry, table_of
from debtsim.reports.wording import amount, listed, named
from debtsim.simulator.measures.errors import is_real
from debtsim.simulator.model_risk import ModelComparison, ParameterUncertainty, Standing
from debtsim.simulator.result import StrategyResult

_CRITERIA = {
    "cost": "Cost",
    "risk": "Cost-at-risk above the mean",
    "cost_at_risk": "Cost-at-risk",
}


def model_risk_finding(run: Run) -> Iterator[str]:
    if compared := run.result.comparison:
        yield f"Those figures are under the model {named(compared.models[0])}. {compared.verdict}"
    if (uncertain := run.result.parameter_uncertainty) and run.can_rank_risk:
        own = next(s for s in uncertain.strategies if s.name == run.baseline.name).by_year[-1]
        added = own.added_cost_at_risk
        opening = "The figures allow for error in the model's estimated parameters, which"
        subject = f"the cost-at-risk of {named(run.baseline.name)} in {run.last_year}"
        if is_real(added, own.added_cost_at_risk_se, run.margin, run.size):
            moves = "raises" if added > 0 else "lowers"
            yield f"{opening} {moves} {subject} by {amount(abs(added), run.money)}."
        else:
            yield f"{opening} does not move {subject} by more than Monte Carlo error."


def model_risk_parts(run: Run) -> Parts:
    if compared := run.result.comparison:
        yield from _comparison(run, compared)
    if uncertain := run.result.parameter_uncertainty:
        yield _parameters(run, uncertain)


def _comparison(run: Run, compared: ModelComparison) -> Parts:
    yield (
        "Every strategy was run under each model. Here, cost-at-risk is of a path's mean yearly "
        "charges over the whole period. A strategy's regret under a model is how far it falls "
        f"behind the best one there. Strategies within {compared.tie_within_errors:.1f} standard "
        "errors of each other tie."
    )
    costs = {each.name: each for each in compared.cost.strategies}
    drawn = [s for s in run.drawn if s.name in costs]
    if run.is_several and drawn:
        traces = [
            Trace(s.name, [costs[s.name].under[m].regret for m in compared.models], run.colour(s))
            for s in drawn
        ]
        plot = Bars(Column("Model"), compared.models, Column("Regret in a year", run.money), traces)
        title = "What each strategy costs above the cheapest, under each model"
        yield chart_of("regret", title, [plot], "The cheapest under a model has no bar.")
    for criterion, ranking in compared.rankings().items():
        row = partial(_standing, run, {each.name: each for each in ranking.strategies})
        yield run.by_strategy(f"{_CRITERIA[criterion]} under each model", row)
    reversals = (
        [
            Entry("By", _CRITERIA[criterion]),
            Entry("Strategy", each.first),
            Entry("Beats", each.second),
            Entry("Under", each.first_wins_under),
            Entry("Gap", each.first_wins_by, run.money),
            Entry("But loses under", each.second_wins_under),
            Entry("Gap", each.second_wins_by, run.money),
        ]
        for criterion, ranking in compared.rankings().items()
        for each in ranking.reversals
    )
    title = "Strategies that change places, beyond Monte Carlo error"
    yield table_of(title, reversals, most=15, is_detail=True)


def _standing(run: Run, compared: dict[str, Standing], s: StrategyResult) -> Iterator[Entry]:
    if own := compared.get(s.name):
        yield from (Entry(model, each.value, run.money) for model, each in own.under.items())
        yield Entry("Ranks", ", ".join(str(each.rank) for each in own.under.values()))
        yield Entry("Worst case", own.worst, run.money, own.worst_se)
        yield Entry("Largest regret", own.largest_regret, run.money, own.largest_regret_se)


def _parameters(run: Run, uncertain: ParameterUncertainty) -> Table:
    last = {each.name: each.by_year[-1] for each in uncertain.strategies}

    def row(s: StrategyResult) -> Iterator[Entry]:
        own, heading = last[s.name], "Their share of the risk above the mean"
        yield Entry("Cost-at-risk without them", own.cost_at_risk_without, run.money)
        yield Entry("Added to it", own.added_cost_at_risk, run.money, own.added_cost_at_risk_se)
        yield Entry("Added to the mean", own.added_mean, run.money, own.added_mean_se)
        yield Entry(
            heading,
            own.share_of_relative_cost_at_risk,
            SHARE,
            own.share_of_relative_cost_at_risk_se,
        )

    note = f"Each path drew its own parameters for: {listed(uncertain.blocks) or 'nothing'}."
    return run.by_strategy(
        f"What uncertain parameters add to charges in {run.last_year}", row, note
    )
