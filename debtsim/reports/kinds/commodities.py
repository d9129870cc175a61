"""A simulation's section on the budget, where commodity prices move it."""

from collections.abc import Iterator
from itertools import pairwise

from debtsim.reports.document import Column, Parts, percent
from debtsim.reports.kinds.run import Run
from debtsim.reports.tables import Entry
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


def budget_finding(run: Run) -> Iterator[str]:
    if not (_applies(run) and run.can_rank_risk):
        return
    ranking = run.ranking("deficit_at_risk")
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


def budget_parts(run: Run) -> Parts:
    if not _applies(run):
        return
    money = run.money_like(max(abs(s.budget.budget_at_risk[-1]) for s in run.drawn if s.budget))
    last = len(run.ends)

    def row(s: StrategyResult) -> Iterator[Entry]:
        assert s.budget is not None
        at_risk, errors = s.budget.budget_at_risk, s.budget.budget_at_risk_se
        for y in sorted({1, (last + 1) // 2, last}):
            yield Entry(f"Year {y}", at_risk[y - 1], money, errors[y - 1])
        yield Entry(f"Mean balance in year {last}", s.budget.mean[-1], money)
        if ratio := s.debt_to_gdp:
            heading = f"95th percentile of debt in year {last}"
            yield Entry(heading, ratio.quantiles["p95"][-1], percent(1, "of GDP"), is_detail=True)

    yield run.by_strategy(
        f"Budget-at-risk: at {run.level}, the least balance after interest and hedges",
        row,
        "A negative balance is a deficit. The revaluation of foreign debt is not in the budget.",
    )
    title, y = "What the hedges pay, net of their cost", Column("Paid to the budget", money)
    yield from run.fans("hedges", title, y, lambda s: s.hedging, run.first_whole)
