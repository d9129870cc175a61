"""A simulation's section on rival models and uncertain parameters."""

from collections.abc import Iterator

from debtsim.reports.document import (
    SHARE,
    Bars,
    Chart,
    Column,
    Parts,
    Section,
    Table,
    Trace,
    with_error,
)
from debtsim.reports.kinds.run import Run
from debtsim.reports.wording import amount, listed, named
from debtsim.simulator.measures.errors import is_real
from debtsim.simulator.model_risk.result import ModelComparison, ParameterUncertainty

_CRITERIA = {
    "cost": "Cost",
    "risk": "Cost-at-risk above the mean",
    "cost_at_risk": "Cost-at-risk",
}


def model_risk_finding(run: Run) -> Iterator[str]:
    if compared := run.result.comparison:
        yield f"Those figures are under the model {named(compared.models[0])}. {compared.verdict}"
    if (uncertain := run.result.parameter_uncertainty) and run.judges_risk:
        own = next(s for s in uncertain.strategies if s.name == run.baseline.name).by_year[-1]
        added = own.added_cost_at_risk
        opening = "The figures allow for error in the model's estimated parameters, which"
        subject = f"the cost-at-risk of {named(run.baseline.name)} in {run.last_year}"
        if is_real(added, own.added_cost_at_risk_se, run.margin, run.size):
            moves = "raises" if added > 0 else "lowers"
            yield f"{opening} {moves} {subject} by {amount(abs(added), run.money)}."
        else:
            yield f"{opening} does not move {subject} by more than Monte Carlo error."


def model_risk_section(run: Run) -> Section:
    compared, uncertain = run.result.comparison, run.result.parameter_uncertainty
    parts = [*_comparison(run, compared)] if compared else []
    return Section("Model risk", [*parts, *([_parameters(run, uncertain)] if uncertain else [])])


def _comparison(run: Run, compared: ModelComparison) -> Parts:
    yield (
        "Every strategy was run under each model. Here, cost-at-risk is of a path's mean yearly "
        "charges over the whole period. A strategy's regret under a model is how far it falls "
        "behind the best one there."
    )
    costs = {each.name: each for each in compared.cost.strategies}
    drawn = [s for s in run.drawn if s.name in costs]
    if run.is_several and drawn:
        traces = [
            Trace(s.name, [costs[s.name].under[m].regret for m in compared.models], run.colour(s))
            for s in drawn
        ]
        figures = "; ".join(
            f"{s.name}, {amount(costs[s.name].largest_regret, run.money)}" for s in drawn
        )
        yield Chart(
            "regret",
            "What each strategy costs above the cheapest, under each model",
            f"Regret in mean yearly charges by model. The largest of each strategy: {figures}.",
            [Bars(Column("Model"), compared.models, Column("Regret in a year", run.money), traces)],
            "The cheapest under a model has no bar.",
        )
    for criterion, ranking in compared.rankings().items():
        by_name = {each.name: each for each in ranking.strategies}
        yield Table(
            f"{_CRITERIA[criterion]} under each model",
            [
                Column("Strategy"),
                *(Column(model, run.money) for model in compared.models),
                *with_error("Largest regret", run.money),
            ],
            [
                [
                    own.name,
                    *(own.under[model].value for model in compared.models),
                    *(own.largest_regret, own.largest_regret_se),
                ]
                for own in (by_name[s.name] for s in run.listed if s.name in by_name)
            ],
            most_on_page=run.few,
        )
    yield Table(
        "Strategies that change places, beyond Monte Carlo error",
        [
            *map(Column, ("By", "Strategy", "Beats", "Under")),
            Column("Gap", run.money),
            Column("But loses under"),
            Column("Gap", run.money),
        ],
        [
            [
                *(_CRITERIA[criterion], r.first, r.second),
                *(r.first_wins_under, r.first_wins_by, r.second_wins_under, r.second_wins_by),
            ]
            for criterion, ranking in compared.rankings().items()
            for r in ranking.reversals
        ],
        most_on_page=15,
    )


def _parameters(run: Run, uncertain: ParameterUncertainty) -> Table:
    last = {each.name: each.by_year[-1] for each in uncertain.strategies}
    return Table(
        f"What uncertain parameters add to charges in {run.last_year}",
        [
            Column("Strategy"),
            Column("Cost-at-risk without them", run.money),
            *with_error("Added to it", run.money),
            *with_error("Added to the mean", run.money),
            *with_error("Their share of the risk above the mean", SHARE),
        ],
        [
            [
                *(s.name, own.cost_at_risk_without),
                *(own.added_cost_at_risk, own.added_cost_at_risk_se),
                *(own.added_mean, own.added_mean_se),
                *(own.share_of_relative_cost_at_risk, own.share_of_relative_cost_at_risk_se),
            ]
            for s in run.listed
            for own in [last[s.name]]
        ],
        f"Each path drew its own parameters for: {listed(uncertain.blocks)}.",
        most_on_page=run.few,
    )
