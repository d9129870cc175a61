"""A simulation's section on the budget, where commodity prices move it."""

from collections.abc import Iterator
from itertools import pairwise

from debtsim.reports.document import Chart, Column, Parts, Section, Table, percent
from debtsim.reports.kinds.run import FAN_NOTE, Run, on_one_scale
from debtsim.reports.wording import amount, named
from debtsim.simulator.request.hedges import Hedge
from debtsim.simulator.result import StrategyResult


def _applies(run: Run) -> bool:
    return bool(run.result.assumptions and run.result.assumptions.commodity_prices)


def hedge_words(commodity: str, hedge: Hedge | None) -> str:
    if hedge is None or not any(hedge.share):
        return f"It does not hedge {commodity}."
    changes = enumerate(pairwise(hedge.share), 1)
    share = "".join(f"{100 * a:g}% to year {year}, then " for year, (a, b) in changes if a != b)
    share += f"{100 * hedge.share[-1]:g}%"
    means = "futures"
    if hedge.kind == "puts":
        means = f"options struck at {100 * hedge.strike:g}% of the futures price"
    fee = f", for a fee of {100 * hedge.cost:g}%" * bool(hedge.cost)
    return f"It hedges {share} of {commodity}, {hedge.ahead} ahead, with {means}{fee}."


def _deficit_at_risk(strategy: StrategyResult) -> tuple[float, float]:
    assert strategy.budget is not None
    return -strategy.budget.budget_at_risk[-1], strategy.budget.budget_at_risk_se[-1]


def budget_finding(run: Run) -> Iterator[str]:
    if not (_applies(run) and run.judges_risk):
        return
    ranking = run.ranking("deficit_at_risk", _deficit_at_risk)
    base, (best, *tied) = ranking.find(run.result.baseline), ranking.leaders()
    money = run.money_like(base.value)
    text = (
        f"Commodity prices move the budget too. In {run.last_year}, there is a {run.tail} chance "
        f"that the balance under {named(base.name)} is below {amount(-base.value, money)}."
    )
    if best.name != base.name and ranking.clearly_below(base):
        text += f" Under {named(best.name)} that figure is {amount(-best.value, money)}"
        text += "." if tied else ", the best of all."
    if any(strategy.hedging for strategy in run.result.strategies):
        text += " What a hedge costs or pays is in this balance, and not in the debt charges."
    yield text


def budget_section(run: Run) -> Section:
    return Section("Commodity prices and the budget", list(_budget(run)) if _applies(run) else [])


def _budget(run: Run) -> Parts:
    money = run.money_like(max(abs(s.budget.budget_at_risk[-1]) for s in run.drawn if s.budget))
    yield Table(
        f"The budget after interest and hedges, in {run.last_year}",
        [
            Column("Strategy"),
            Column("Mean balance", money),
            Column(f"Budget-at-risk, at {run.level}", money),
            Column("Its Monte Carlo error", money),
            Column("95th percentile of debt", percent(1, "of GDP")),
        ],
        [
            [
                s.name,
                s.budget.mean[-1],
                s.budget.budget_at_risk[-1],
                s.budget.budget_at_risk_se[-1],
                s.debt_to_gdp.quantiles["p95"][-1] if s.debt_to_gdp else None,
            ]
            for s in run.listed
            if s.budget
        ],
        "A negative balance is a deficit. The revaluation of foreign debt is not in the budget.",
        most_on_page=run.few,
    )
    hedged, y = (
        [(s, s.hedging) for s in run.drawn if s.hedging],
        Column("Paid to the budget", money),
    )
    if hedged and len(run.ends) - run.first_whole > 1:
        panels = [run.fan(s.name, fan, y, run.colour(s), run.first_whole) for s, fan in hedged]
        means = "; ".join(f"{s.name}, {amount(fan.mean[-1], money)}" for s, fan in hedged)
        title = "What the hedges pay, net of their cost"
        alt = f"{title}. Means in {run.ends[-1]}: {means}."
        yield Chart("hedges", title, alt, on_one_scale(panels), FAN_NOTE)
