"""The comparison across models, and parameter uncertainty, as tables for a terminal."""

import textwrap
from collections.abc import Callable, Iterator

from rich.console import RenderableType

from debtsim.reports.terminal.cells import percent, prose, table_of
from debtsim.simulator.model_risk.result import ModelComparison, ParameterUncertainty

Amount = Callable[[float | None], str]
Estimate = Callable[[float, float], str]


def comparison_view(
    comparison: ModelComparison, level: str, most: int, amount: Amount, estimate: Estimate
) -> Iterator[RenderableType]:
    titles = {
        "cost": "Cost under each model: mean yearly charges",
        "risk": f"Risk under each model: their {level} quantile less their mean",
        "cost_at_risk": "Cost-at-risk under each model: cost plus risk",
    }
    for criterion, ranking in comparison.rankings().items():
        yield from table_of(
            f"{titles[criterion]} (rank in brackets)",
            [
                "Strategy",
                *(textwrap.fill(model, 14) for model in comparison.models),
                "Worst\ncase",
                "Largest\nregret",
            ],
            (
                [
                    s.name,
                    *(f"{amount(each.value)} ({each.rank})" for each in s.under.values()),
                    estimate(s.worst, s.worst_se),
                    estimate(s.largest_regret, s.largest_regret_se),
                ]
                for s in ranking.strategies[:most]
            ),
        )
    yield prose(
        "Regret is the excess over the best strategy under the same model. Strategies within "
        f"{comparison.tie_within_errors:.1f} standard errors of each other tie."
    )
    yield prose("")
    yield prose(comparison.verdict, "bold")


def uncertainty_view(
    uncertainty: ParameterUncertainty, most: int, amount: Amount, estimate: Estimate
) -> Iterator[RenderableType]:
    last = [(s.name, s.by_year[-1]) for s in uncertainty.strategies[:most]]
    yield from table_of(
        f"What uncertain parameters ({', '.join(uncertainty.blocks) or 'none'}) add to the "
        f"charges in year {len(uncertainty.strategies[0].by_year)}",
        [
            "Strategy",
            "Cost-at-risk\nwithout them",
            "Added to\ncost-at-risk",
            "Added to\nthe mean",
            "Share of risk\nabove mean, %",
        ],
        (
            [
                name,
                amount(risk.cost_at_risk_without),
                estimate(risk.added_cost_at_risk, risk.added_cost_at_risk_se),
                estimate(risk.added_mean, risk.added_mean_se),
                "-"
                if risk.share_of_relative_cost_at_risk is None
                else f"{percent(risk.share_of_relative_cost_at_risk, 1)} "
                f"±{percent(risk.share_of_relative_cost_at_risk_se, 1)}",
            ]
            for name, risk in last
        ),
    )
