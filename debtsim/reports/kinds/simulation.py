"""The report of a simulation."""

from collections.abc import Sequence
from functools import partial

from debtsim.reports.document import (
    Chart,
    Column,
    Document,
    Parts,
    Ranges,
    Section,
    Table,
    Trace,
    percent,
)
from debtsim.reports.kinds.assumptions import assumptions_section
from debtsim.reports.kinds.commodities import budget_finding, budget_section
from debtsim.reports.kinds.cost import cost_section
from debtsim.reports.kinds.detail import detail_sheets
from debtsim.reports.kinds.finding import finding, method
from debtsim.reports.kinds.model_risk import model_risk_finding, model_risk_section
from debtsim.reports.kinds.refinancing import refinancing_section
from debtsim.reports.kinds.run import FAN_NOTE, Run, bands, on_one_scale
from debtsim.reports.kinds.shocks import conditions
from debtsim.reports.wording import amount, counted
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.result import Fan, SimulationResult


def simulation_document(
    result: SimulationResult, request: SimulationRequest | None, chosen: Sequence[str] = ()
) -> Document:
    """`chosen` are the strategies to draw. By default, all of a few or the notable of many."""
    run = Run(result, chosen)
    count = len(result.strategies)
    first, *rest = finding(run)
    if result.comparison and result.comparison.depends_on_model:
        first += " The ranking depends on the model."
    return Document(
        title="Financing strategies compared" if count > 1 else "A financing strategy simulated",
        subtitle=run.subtitle(counted(count, "strategy", "strategies")),
        finding=[
            first,
            *conditions(run, request),
            *rest,
            *budget_finding(run),
            *model_risk_finding(run),
            *([result.precision.verdict] if result.precision else []),
        ],
        warnings=result.warnings,
        sections=[
            cost_section(run),
            Section("Year by year", list(_year_by_year(run))),
            Section("Distribution of charges", list(_distribution(run)) if run.is_random else []),
            budget_section(run),
            refinancing_section(run),
            model_risk_section(run),
            assumptions_section(run, request),
        ],
        method=method(run),
        strategies=[strategy.name for strategy in run.drawn],
        sheets=partial(detail_sheets, run, request),
    )


def _fans(run: Run, name: str, title: str, y: Column, fans: Sequence[Fan], first: int) -> Chart:
    pairs = list(zip(run.drawn, fans, strict=True))
    panels = [run.fan(s.name, fan, y, run.colour(s), first) for s, fan in pairs]
    figures = "; ".join(
        f"{s.name}, from {amount(fan.mean[first], y.scale)} to {amount(fan.mean[-1], y.scale)}"
        for s, fan in pairs
    )
    note = [FAN_NOTE] * any(panel.bands for panel in panels)
    note += ["The panels share one scale."] * (len(panels) > 1)
    note += ["The short first year is left out."] * first
    alt = f"{title}, {run.ends[first]} to {run.ends[-1]}. Means: {figures}."
    return Chart(name, title, alt, on_one_scale(panels), " ".join(note))


def _year_by_year(run: Run) -> Parts:
    years = run.result.years
    if len(years) < 2:
        return
    if len(years) - run.first_whole > 1:
        fans, y = [s.debt_charges for s in run.drawn], Column("Charges", run.money)
        yield _fans(run, "charges", "Debt charges", y, fans, run.first_whole)
    yield Table(
        "Mean debt charges",
        [Column("Year to"), *(Column(s.name, run.money) for s in run.drawn)],
        [[year.end, *(s.debt_charges.mean[y] for s in run.drawn)] for y, year in enumerate(years)],
        run.short_note,
        most_on_page=100,
    )
    if ratios := [s.debt_to_gdp for s in run.drawn if s.debt_to_gdp]:
        y = Column("Debt", percent(1, "of GDP"))
        yield _fans(run, "debt", "Debt as a share of GDP", y, ratios, 0)
    elif run.baseline.debt.quantiles:
        stocks = [Fan.model_validate(s.debt.model_dump()) for s in run.drawn]
        y = Column("Debt", run.money_like(max(stocks[0].mean)))
        yield _fans(run, "debt", "Debt at each year's end", y, stocks, 0)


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
    figures = "; ".join(
        f"{s.name}, {amount(t.quantiles['p05'], money)} to {amount(t.quantiles['p95'], money)}"
        for s, t in zip(run.drawn, totals, strict=True)
    )
    yield Chart(
        "distribution",
        "Total charges over the whole period",
        f"The range of total charges on 90% of paths: {figures}.",
        [plot],
        f"Each path's charges, summed {run.period}.",
    )
    yield Table(
        "Percentiles of total charges",
        [
            Column("Strategy"),
            *(Column(f"{int(level[1:])}th", money) for level in levels),
            Column("Mean", money),
        ],
        [
            [s.name, *s.horizon.total_charges.quantiles.values(), s.horizon.total_charges.mean]
            for s in run.listed
        ],
        most_on_page=run.few,
    )
