"""The report of a simulation."""

from collections.abc import Sequence
from functools import partial

from debtsim.reports.charts import bands, chart_of
from debtsim.reports.document import Column, Document, Parts, Ranges, Trace, percent
from debtsim.reports.kinds.assumptions import assumed_parts, economy_parts
from debtsim.reports.kinds.commodities import budget_finding, budget_parts
from debtsim.reports.kinds.cost import cost_parts
from debtsim.reports.kinds.detail import detail_sheets
from debtsim.reports.kinds.finding import finding, method
from debtsim.reports.kinds.model_risk import model_risk_finding, model_risk_parts
from debtsim.reports.kinds.outline import outlined
from debtsim.reports.kinds.refinancing import refinancing_parts
from debtsim.reports.kinds.run import Run
from debtsim.reports.tables import Entry, Row
from debtsim.reports.wording import counted
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.result import Fan, SimulationResult, StrategyResult


def simulation_document(
    result: SimulationResult, request: SimulationRequest | None, chosen: Sequence[str] = ()
) -> Document:
    """`chosen` are the strategies to draw. By default, all of a few or the notable of many."""
    run = Run(result, request, chosen)
    count = len(result.strategies)
    first, *rest = finding(run)
    if result.comparison and result.comparison.depends_on_model:
        first += " The ranking depends on the model."
    rest += [*budget_finding(run), *model_risk_finding(run)]
    return outlined(
        run,
        title="Financing strategies compared" if count > 1 else "A financing strategy simulated",
        subject=counted(count, "strategy", "strategies"),
        finding=[first, *rest, *([result.precision.verdict] if result.precision else [])],
        warnings=result.warnings,
        sections={
            "Cost and risk" if run.is_random else "Cost": cost_parts(run),
            "Year by year": _year_by_year(run) if len(result.years) > 1 else [],
            "Distribution of charges": _distribution(run) if run.is_random else [],
            "Commodity prices and the budget": budget_parts(run),
            "Redemption profile": refinancing_parts(run),
            "Model risk": model_risk_parts(run),
            "The economy assumed": economy_parts(run),
        },
        assumed=assumed_parts(run),
        method=method(run),
        drawn=[strategy.name for strategy in run.drawn],
        sheets=partial(detail_sheets, run),
    )


def _year_by_year(run: Run) -> Parts:
    y = Column("Charges", run.money)
    yield from run.fans("charges", "Debt charges", y, lambda s: s.debt_charges, run.first_whole)
    yield run.by_year(
        "Mean debt charges",
        lambda y: (Entry(s.name, s.debt_charges.mean[y], run.money) for s in run.drawn),
        run.short_note,
    )
    if run.is_random:
        yield run.by_year(
            f"Cost-at-risk at {run.level}",
            lambda y: (Entry(s.name, s.debt_charges.cost_at_risk[y], run.money) for s in run.drawn),
        )
    if run.baseline.debt_to_gdp:
        y = Column("Debt", percent(1, "of GDP"))
        yield from run.fans("debt", "Debt as a share of GDP", y, lambda s: s.debt_to_gdp)
    elif run.baseline.debt.quantiles:
        y, title = (
            Column("Debt", run.money_like(max(run.drawn[0].debt.mean))),
            "Debt at each year's end",
        )
        yield from run.fans("debt", title, y, lambda s: Fan.model_validate(s.debt.model_dump()))


def _distribution(run: Run) -> Parts:
    totals = [s.horizon.total_charges for s in run.drawn]
    money = run.money_like(max(abs(total.mean) for total in totals))
    levels = list(totals[0].quantiles)
    marks = [
        Trace("Mean", [total.mean for total in totals]),
        Trace(f"Mean of the worst {run.tail}", [total.tail_cost_at_risk for total in totals]),
    ]
    plot = Ranges(
        Column("Strategy"),
        [s.name for s in run.drawn],
        Column("Total charges", money),
        bands({level: [total.quantiles[level] for total in totals] for level in levels}),
        marks,
        [run.colour(s) for s in run.drawn],
    )
    note = f"Each path's charges, summed {run.period}."
    yield chart_of("distribution", "Total charges over the whole period", [plot], note)

    def row(s: StrategyResult) -> Row:
        total = s.horizon.total_charges
        quantiles = (Entry(f"{int(p[1:])}th", total.quantiles[p], money) for p in levels)
        return [*quantiles, Entry("Mean", total.mean, money)]

    yield run.by_strategy("Percentiles of total charges", row, is_detail=True)
