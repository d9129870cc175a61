"""A simulation's section on cost against risk."""

from collections.abc import Iterator
from functools import partial

from debtsim.reports.charts import chart_of
from debtsim.reports.document import Bars, Chart, Column, Parts, Table, Trace, percent
from debtsim.reports.kinds.caveats import unranked
from debtsim.reports.kinds.frame import COST, Placed
from debtsim.reports.kinds.run import Run, cost_of, measured
from debtsim.reports.tables import Entry
from debtsim.simulator.result import DebtCharges, RankedFigure, StrategyResult

_RISKS = {
    "cost_at_risk": "Cost-at-risk",
    "conditional_cost_volatility": "Yearly surprise",
    "interest_at_risk": "Interest at risk",
    "deficit_at_risk": "Deficit at risk",
}


def cost_parts(run: Run) -> Parts:
    if run.is_many:
        yield (
            f"The tables list {len(run.drawn)} notable strategies of the {len(run.listed):,} "
            "first, and then the others from the cheapest up. The charts name those alone."
        )
    if run.is_random:
        risk = f"Cost-at-risk at {run.level} in {run.last_year}"
        yield _against_cost(run, "cost-risk", "Cost against risk", risk, "cost_at_risk")
    else:
        names, costs = [s.name for s in run.drawn], Trace(COST, [cost_of(s) for s in run.drawn])
        yield chart_of(
            "cost", COST, [Bars(Column("Strategy"), names, Column(COST, run.money), [costs])]
        )
    yield _cost_table(run)
    if any(s.interest for s in run.listed):
        yield run.by_strategy("What the mean yearly charges are made of", partial(_parts_row, run))
    if not run.is_random:
        return
    yield from _risk_tables(run)
    if run.has_surprise and len(run.listed) > 1:
        title, risk = "Cost against the yearly surprise", "Yearly surprise in charges"
        yield _against_cost(run, "cost-surprise", title, risk, "conditional_cost_volatility")


def _against_cost(run: Run, name: str, title: str, risk: str, figure: RankedFigure) -> Chart:
    placed = [
        Placed(s.name, cost_of(s), s.horizon.mean_yearly_charges_se, *measured(figure, s)[1:])
        for s in run.listed
    ]
    colours = {s.name: run.colour(s) for s in run.drawn}
    return run.against_cost(name, title, Column(risk, run.money), placed, colours)


def _cost_table(run: Run) -> Table:
    costs, several = run.ranking("cost"), len(run.listed) > 1

    def verdict(s: StrategyResult) -> str:
        if s is run.baseline:
            return "baseline"
        if s.name in unranked(run.result):
            return "not comparable"
        own = costs.find(s.name)
        if costs.differ(own, costs.find(run.baseline.name)):
            return "dearer" if own.value > 0 else "cheaper"
        return "not clear" if own.error > 1e-9 * run.size else "the same"

    def row(s: StrategyResult) -> Iterator[Entry]:
        own = s.horizon
        gap = own.difference_from_baseline, own.difference_from_baseline_se
        yield run.estimate(COST, cost_of(s), own.mean_yearly_charges_se)
        yield run.estimate("Against the baseline", *((None, None) if s is run.baseline else gap))
        yield Entry("Verdict", verdict(s) if several else None)
        yield Entry("Average cost", own.average_cost, percent(2, "of debt"))

    note = "A gap is often known better than either cost, since the strategies share their paths."
    return run.by_strategy(
        "Cost over the whole period", row, note * (run.is_random and several), 15
    )


def _parts_row(run: Run, s: StrategyResult) -> Iterator[Entry]:
    own = s.horizon
    if own.mean_yearly_interest is None:  # then its charges hold nothing else
        yield run.estimate("Interest", cost_of(s), own.mean_yearly_charges_se)
    else:
        yield run.estimate("Interest", own.mean_yearly_interest, own.mean_yearly_interest_se)
    yield run.estimate(
        "Revaluation of foreign debt", own.mean_yearly_revaluation, own.mean_yearly_revaluation_se
    )
    yield run.estimate(
        "Less the gain on buybacks", own.mean_yearly_buyback_gain, own.mean_yearly_buyback_gain_se
    )


def _risk_tables(run: Run) -> Iterator[Table]:
    def at_risk(name: str, own: DebtCharges) -> Iterator[Entry]:
        yield Entry("Mean", own.mean[-1], run.money)
        yield run.estimate(f"{name} at {run.level}", own.cost_at_risk[-1], own.cost_at_risk_se[-1])
        yield Entry("Above the mean", own.relative_cost_at_risk[-1], run.money)
        yield Entry("Tail mean", own.tail_cost_at_risk[-1], run.money)

    def charges(s: StrategyResult) -> Iterator[Entry]:
        own = s.horizon
        yield from at_risk("Cost-at-risk", s.debt_charges)
        if ratio := s.debt_charges_to_gdp:
            yield Entry(
                "Cost-at-risk", ratio.cost_at_risk[-1], percent(2, "of GDP"), is_detail=True
            )
        yield run.estimate(
            "Yearly surprise, all years",
            own.conditional_cost_volatility,
            own.conditional_cost_volatility_se,
        )

    note = (
        f"Charges exceed the cost-at-risk with a chance of {run.tail}. The tail mean is their mean "
        "when they do."
    )
    if run.has_surprise:
        note += " The yearly surprise is their conditional volatility."
    yield run.by_strategy(f"Risk: charges in {run.last_year}", charges, note, 15)
    if run.baseline.revaluation:
        yield run.by_strategy(
            f"Risk: interest alone in {run.last_year}",
            lambda s: at_risk("Interest at risk", s.interest) if s.interest else (),
            "This leaves out the revaluation of foreign debt, which the charges above include.",
            most=15,
        )
    base, left_out = run.baseline.name, {run.baseline.name, *unranked(run.result)}
    gaps = [g for g in run.result.gaps or [] if g.against == base and g.figure in _RISKS]

    def against(s: StrategyResult) -> Iterator[Entry]:
        for each in () if s.name in left_out else gaps:
            yield run.estimate(_RISKS[each.figure], each.gap[s.name], each.gap_se[s.name])

    yield run.by_strategy("Risk against the baseline, on the same paths", against, most=15)
