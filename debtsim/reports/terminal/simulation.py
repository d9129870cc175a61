"""A simulation's result."""

import textwrap
from collections.abc import Callable, Iterator, Sequence

from rich.console import RenderableType

from debtsim.reports.kinds.assumptions import balance_note
from debtsim.reports.kinds.caveats import caveat_sentences, unranked
from debtsim.reports.kinds.frame import Frame
from debtsim.reports.kinds.shocks import conditions
from debtsim.reports.terminal.cells import amounts, money_text, percent, prose, table_of, years_text
from debtsim.reports.terminal.model_risk import comparison_view, uncertainty_view
from debtsim.simulator.result import (
    Assumptions,
    DebtCharges,
    Fan,
    PortfolioIndicators,
    SimulationResult,
    StrategyResult,
)

# Beyond these a table stops being readable, and `--json` has everything.
_MOST_BY_YEAR = 8
_MOST_STRATEGIES = 50
_RISKS = {
    "cost_at_risk": "Cost-at-\nrisk",
    "conditional_cost_volatility": "Conditional\nvolatility",
    "interest_at_risk": "Interest\nat risk",
    "deficit_at_risk": "Deficit\nat risk",
}


def _lines(book: PortfolioIndicators) -> str:
    loans, classes = book.counts_by_kind.get("loan", 0), book.counts_by_kind.get("class", 0)
    securities = sum(book.counts_by_kind.values()) - loans - classes
    counts = [
        (securities, "security", "securities"),
        (loans, "loan", "loans"),
        (classes, "class of debt", "classes of debt"),
    ]
    *first, last = (f"{n:,} {one if n == 1 else many}" for n, one, many in counts if n)
    return f"{', '.join(first)} and {last}" if first else last


def simulation_view(result: SimulationResult) -> Iterator[RenderableType]:
    level, years = f"{100 * result.confidence:g}%", len(result.years)
    money, shown = money_text(result.currency, result.unit), result.strategies[:_MOST_STRATEGIES]
    amount = amounts(max(abs(s.horizon.mean_yearly_charges) for s in shown))
    yield prose(
        f"From {result.as_of} to {result.years[-1].end}, on {result.paths:,} paths with seed "
        f"{result.seed}. Amounts are in {money}; ± is one Monte Carlo standard error."
    )
    if result.precision:
        yield prose(result.precision.verdict, "" if result.precision.reached else "bold")
    yield from (prose(text, "bold") for text in conditions(Frame(result, 1.0), None))
    if result.assumptions and (book := result.assumptions.portfolio).total:
        yield prose(
            f"Opening debt: {amounts(book.total)(book.total)} in "
            f"{_lines(book)}, with an average maturity of "
            f"{years_text(book.average_maturity_years)} years."
            + (
                f" {percent(book.foreign_share, 1)}% is in foreign currency."
                * bool(book.foreign_totals)
            )
        )

    def estimate(value: float, error: float) -> str:
        # An error that the table's decimals would round to zero keeps one digit of its own.
        tiny = error > 1e-9 * abs(value) and amount(error) == amount(0)
        return f"{amount(value)} ±{amounts(error, digits=1)(error) if tiny else amount(error)}"

    def against_baseline(s: StrategyResult) -> str:
        if s.name in (result.baseline, *unranked(result)):
            return "baseline" if s.name == result.baseline else "not comparable"
        return estimate(s.horizon.difference_from_baseline, s.horizon.difference_from_baseline_se)

    yield from table_of(
        f"Cost, over the {years}-year horizon",
        ["Strategy", "Mean yearly\ncharges", "Against the\nbaseline", "Average\ncost, %"],
        (
            [
                s.name,
                estimate(s.horizon.mean_yearly_charges, s.horizon.mean_yearly_charges_se),
                against_baseline(s),
                percent(s.horizon.average_cost),
            ]
            for s in shown
        ),
    )
    if any(s.interest for s in shown):
        yield from _parts_of_cost(shown, estimate)
    yield from (prose(sentence, "bold") for sentence in caveat_sentences(result))
    yield from _risk(result, shown, amount, estimate)
    if result.assumptions:
        yield from _closing_debt(result)
        yield from _closing_flows(result)
        if result.assumptions.commodity_prices:
            yield from _budget(result, level)
    if len(shown) <= _MOST_BY_YEAR:
        charges = [s.debt_charges for s in shown]
        yield from table_of(
            f"Charges by year: mean / cost-at-risk at {level}",
            ["Year to", *(textwrap.fill(s.name, 14) for s in shown)],
            (
                [
                    str(year.end),
                    *(f"{amount(c.mean[y])} / {amount(c.cost_at_risk[y])}" for c in charges),
                ]
                for y, year in enumerate(result.years)
            ),
        )
    if result.assumptions:
        yield from _economy(result, result.assumptions)
        yield from map(prose, balance_note(result))
        if fans := result.assumptions.exchange_rates:
            yield from _prices(result, f"Exchange rates assumed, in {result.currency}", fans)
        if fans := result.assumptions.commodity_prices:
            yield from _prices(result, "Commodity prices assumed", fans)
    if uncertainty := result.parameter_uncertainty:
        yield from uncertainty_view(uncertainty, len(shown), amount, estimate)
    if result.comparison:
        yield from comparison_view(result.comparison, level, len(shown), amount, estimate)
    if len(shown) < len(result.strategies):
        yield prose(
            f"These are the first {len(shown)} of {len(result.strategies):,}; --json has all."
        )


def _risk(
    result: SimulationResult,
    shown: Sequence[StrategyResult],
    amount: Callable[[float | None], str],
    estimate: Callable[[float, float], str],
) -> Iterator[RenderableType]:
    when = f"in year {len(result.years)}, at {100 * result.confidence:g}%"
    headings = ["Strategy", "Mean", "Cost-at-\nrisk", "Above\nthe mean", "Tail\nmean"]

    def cells(costs: DebtCharges) -> list[str]:
        return [
            amount(costs.mean[-1]),
            estimate(costs.cost_at_risk[-1], costs.cost_at_risk_se[-1]),
            amount(costs.relative_cost_at_risk[-1]),
            amount(costs.tail_cost_at_risk[-1]),
        ]

    yield from table_of(
        f"Risk: charges {when}, and their yearly surprise",
        [*headings, "Conditional\nvolatility"],
        (
            [s.name, *cells(s.debt_charges), amount(s.horizon.conditional_cost_volatility)]
            for s in shown
        ),
    )
    if shown[0].revaluation:
        yield from table_of(
            f"Risk: interest alone {when}, without revaluation",
            headings,
            ([s.name, *cells(s.interest)] for s in shown if s.interest),
        )
    gaps = [g for g in result.gaps or [] if g.against == result.baseline and g.figure in _RISKS]
    others = [s.name for s in shown if s.name not in (result.baseline, *unranked(result))]
    if gaps and others:
        yield from table_of(
            "Risk against the baseline, on the same paths",
            ["Strategy", *(_RISKS[each.figure] for each in gaps)],
            ([name, *(estimate(g.gap[name], g.gap_se[name]) for g in gaps)] for name in others),
        )


def _parts_of_cost(
    shown: Sequence[StrategyResult], estimate: Callable[[float, float], str]
) -> list[RenderableType]:
    parts = {
        "interest": "Interest",
        "revaluation": "Revaluation",
        "buyback_gain": "Less the gain\non buybacks",
    }
    rows = {
        s.name: {k.removeprefix("mean_yearly_"): v for k, v in s.horizon if v is not None}
        for s in shown
    }
    for row in rows.values():
        if "interest" not in row:  # then its charges hold nothing else
            row["interest"], row["interest_se"] = row["charges"], row["charges_se"]
    given = [part for part in parts if any(part in row for row in rows.values())]
    return table_of(
        "What the mean yearly charges are made of",
        ["Strategy", *(parts[part] for part in given)],
        (
            [name, *(estimate(row[p], row[f"{p}_se"]) if p in row else "-" for p in given)]
            for name, row in rows.items()
        ),
    )


def _closing_flows(result: SimulationResult) -> list[RenderableType]:
    shown = [(s, s.refinancing) for s in result.strategies[:_MOST_STRATEGIES] if s.refinancing]
    amount = amounts(max(abs(flows.gross_financing_needs[-1]) for _, flows in shown))
    first = shown[0][0]
    return table_of(
        f"Year {len(result.years)}, mean over paths",
        [
            "Strategy",
            "Financing\nneeds",
            "Implied\nrate, %",
            *["Interest, %\nof revenue"] * bool(first.interest_to_revenue),
            *["Foreign, % of\ndebt service"] * bool(first.foreign),
        ],
        (
            [
                s.name,
                amount(flows.gross_financing_needs[-1]),
                percent(flows.implied_interest_rate[-1]),
                *([percent(s.interest_to_revenue.mean[-1], 1)] if s.interest_to_revenue else []),
                *([percent(s.foreign.share_of_debt_service[-1], 1)] if s.foreign else []),
            ]
            for s, flows in shown
        ),
    )


def _prices(result: SimulationResult, title: str, fans: dict[str, Fan]) -> list[RenderableType]:
    def cell(fan: Fan, y: int) -> str:
        rate = amounts(fan.mean[0])
        low, high = (rate(fan.quantiles[level][y]) for level in ("p05", "p95"))
        return f"{rate(fan.mean[y])} ({low} to {high})"

    return table_of(
        f"{title}: means, with the 5th to 95th percentile",
        ["Year to", *fans],
        (
            [str(year.end), *(cell(fan, y) for fan in fans.values())]
            for y, year in enumerate(result.years)
        ),
    )


def _budget(result: SimulationResult, level: str) -> list[RenderableType]:
    shown = [(s, s.budget) for s in result.strategies[:_MOST_STRATEGIES] if s.budget]
    amount = amounts(max(abs(budget.budget_at_risk[-1]) for _, budget in shown))
    last = len(result.years)
    years = sorted({1, (last + 1) // 2, last})
    return table_of(
        f"Budget-at-risk: at {level}, the balance after interest and hedges is at least",
        ["Strategy", *(f"Year {y}" for y in years)],
        ([s.name, *(amount(budget.budget_at_risk[y - 1]) for y in years)] for s, budget in shown),
    )


def _closing_debt(result: SimulationResult) -> list[RenderableType]:
    shown = result.strategies[:_MOST_STRATEGIES]
    amount = amounts(max(s.debt.mean[-1] for s in shown))
    with_gdp = shown[0].debt_to_gdp is not None
    return table_of(
        f"Debt on {result.years[-1].end}, mean over paths",
        [
            "Strategy",
            "Stock",
            *["% of\nGDP"] * with_gdp,
            "Cash",
            "Maturity,\nyears",
            "Refixing in\na year, %",
            *["Foreign,\n%"] * bool(shown[0].foreign),
        ],
        (
            [
                s.name,
                amount(s.debt.mean[-1]),
                *([percent(s.debt_to_gdp.mean[-1], 1)] if s.debt_to_gdp else []),
                amount(s.debt.cash[-1]),
                years_text(s.refinancing.average_maturity_years[-1]),
                percent(s.refinancing.share_refixing_within_year[-1], 1),
                *([percent(s.foreign.share_of_debt[-1], 1)] if s.foreign else []),
            ]
            for s in shown
            if s.refinancing and s.debt.cash
        ),
    )


def _economy(result: SimulationResult, assumed: Assumptions) -> list[RenderableType]:
    balance = amounts(max(map(abs, assumed.fiscal_balance.mean)))
    ratio = assumed.fiscal_balance_to_gdp
    return table_of(
        "The economy assumed: means, with the 5th to 95th percentile of rates",
        [
            "Year to",
            "Short rate, %",
            "Ten-year rate, %",
            "Growth, %",
            f"{result.basis.title()}\nbalance",
            *["% of\nGDP"] * bool(ratio),
        ],
        (
            [
                str(year.end),
                *(
                    f"{percent(fan.mean[y])} ({percent(fan.quantiles['p05'][y], 1)} to "
                    f"{percent(fan.quantiles['p95'][y], 1)})"
                    for fan in (assumed.short_rate, assumed.ten_year_rate)
                ),
                percent(assumed.growth.mean[y]),
                balance(assumed.fiscal_balance.mean[y]),
                *([percent(ratio.mean[y])] if ratio else []),
            ]
            for y, year in enumerate(result.years)
        ),
    )
