"""A simulation's section on what it assumed: the strategies, the economy and the opening debt."""

from formats.reports.document import (
    RATE,
    Chart,
    Column,
    Figure,
    Part,
    Scale,
    Section,
    Table,
    decimals_for,
    percent,
)
from formats.reports.kinds.curve import curve_chart
from formats.reports.kinds.portfolio import indicators_table
from formats.reports.kinds.request import model_table, strategy_tables
from formats.reports.kinds.run import FAN_NOTE, Run
from formats.reports.wording import amount, day
from simulator.request import SimulationRequest
from simulator.result import Assumptions, Fan


def assumptions_section(run: Run, request: SimulationRequest | None) -> Section:
    parts: list[Part] = []
    if request:
        by_name = {strategy.name: strategy for strategy in request.strategies}
        parts += strategy_tables([by_name[s.name] for s in run.drawn], request)
    if assumed := run.result.assumptions:
        curve, book, today = assumed.curve, assumed.portfolio, day(run.result.as_of)
        note = "Zero-coupon rates, continuously compounded, as the model has them."
        parts += [
            _economy(run, assumed, request),
            curve_chart(f"The yield curve on {today}", curve.tenors, curve.zero_rates, note),
            indicators_table(f"The debt on {today}", book, run.money_like(book.total)),
        ]
    if request:
        parts.append(model_table(request.model))
    return Section("Assumptions", parts)


def _economy(run: Run, assumed: Assumptions, request: SimulationRequest | None) -> Table | Chart:
    result, yearly = run.result, percent(2, "a year")
    balance = run.money_like(max(map(abs, assumed.fiscal_balance.mean)))
    budget = "Balance before interest" if result.basis == "primary" else "Balance after interest"
    growth = (
        f"{request.model.cycle.measure or 'nominal'} growth".capitalize() if request else "Growth"
    )
    fans: dict[str, tuple[Fan | None, Scale]] = {
        "Three-month rate": (assumed.short_rate, RATE),
        "Ten-year rate": (assumed.ten_year_rate, RATE),
        growth: (assumed.growth, yearly),
        "Inflation": (assumed.inflation, yearly),
        budget: (assumed.fiscal_balance, balance),
    }
    for code, rate in (assumed.exchange_rates or {}).items():
        fans[f"Price of one {code}"] = (rate, Scale(result.currency, decimals_for(rate.mean[0], 4)))
    given = [(name, fan, scale) for name, (fan, scale) in fans.items() if fan]
    note = (
        "Rates are at the year's end, growth and inflation are changes in logs, and a negative "
        "balance is a deficit."
    )
    if len(result.years) - run.first_whole > 1:
        panels = [
            run.fan(name, fan, Column("", scale), first=run.first_whole * (name == budget))
            for name, fan, scale in given
        ]
        figures = "; ".join(f"{name}, {amount(fan.mean[-1], s)}" for name, fan, s in given)
        alt = f"The economy by year. Means in {run.ends[-1]}: {figures}."
        title = "The economy that every strategy met"
        return Chart("economy", title, alt, panels, f"{FAN_NOTE} {note}")
    return Table(
        f"The economy in {run.last_year}",
        [Column(text) for text in ("Figure", "Mean", "5th percentile", "95th percentile")],
        [
            [
                Column(name, scale).label,
                Figure(fan.mean[-1], scale),
                *(Figure(fan.quantiles[level][-1], scale) for level in ("p05", "p95")),
            ]
            for name, fan, scale in given
        ],
        note,
    )
