"""A simulation's section on what it assumed: the strategies, the economy and the opening debt."""

from statistics import fmean

from debtsim.reports.document import (
    Chart,
    Column,
    Figure,
    Part,
    Section,
    Table,
    percent,
)
from debtsim.reports.kinds.curve import curve_chart
from debtsim.reports.kinds.portfolio import indicators_table
from debtsim.reports.kinds.request import request_parts
from debtsim.reports.kinds.run import FAN_NOTE, Run
from debtsim.reports.kinds.shocks import series_column
from debtsim.reports.wording import amount, day, money_scale
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.result import Assumptions, Average, Fan, SimulationResult

# A gap between the mean balance and its mean ratio to GDP that a reader would notice, of GDP.
_NOTICED = 5e-4


def assumptions_section(run: Run, request: SimulationRequest | None) -> Section:
    stated = request_parts(request, [strategy.name for strategy in run.drawn])
    parts: list[Part] = []
    if assumed := run.result.assumptions:
        curve, book, today = assumed.curve, assumed.portfolio, day(run.result.as_of)
        note = "Zero-coupon rates, continuously compounded, as the model has them."
        parts += [
            _economy(run, assumed, request),
            *balance_note(run.result),
            curve_chart(f"The yield curve on {today}", curve.tenors, curve.zero_rates, note),
            indicators_table(f"The debt on {today}", book, run.money_like(book.total)),
        ]
    return Section("Assumptions", [*parts, *stated])


def balance_note(result: SimulationResult) -> list[str]:
    """Why the mean balance is not its mean share of GDP times mean GDP, where that shows."""
    assumed, last = result.assumptions, result.years[-1]
    if not (assumed and assumed.gdp and assumed.fiscal_balance_to_gdp) or last.year < 2:
        return []
    (before, after), ratios = assumed.gdp.mean[-2:], assumed.fiscal_balance_to_gdp
    balance, ratio = assumed.fiscal_balance.mean[-1], ratios.mean[-1]
    gdp = fmean(before * (after / before) ** (quarter / 4) for quarter in range(1, 5))
    if abs(balance - ratio * gdp) < _NOTICED * gdp:
        return []
    scale = money_scale(result.currency, result.unit, max(abs(balance), abs(ratio * gdp)))
    tendency = "better" if balance > ratio * gdp else "worse"
    return [
        f"In the year to {day(last.end)} the balance averages {ratio:.2%} "
        f"±{ratios.mean_se[-1]:.2%} of GDP, which on mean GDP would be "
        f"{amount(ratio * gdp, scale)}. Its mean amount is {amount(balance, scale)}, because paths "
        f"with a higher GDP tend to have a {tendency} balance, and they weigh more in money. A "
        "plan in shares of GDP sets the mean share, and not the mean amount."
    ]


def _economy(run: Run, assumed: Assumptions, request: SimulationRequest | None) -> Table | Chart:
    names = ["short_rate", "ten_year_rate", "growth", "inflation", "fiscal_balance"]
    names.append("fiscal_balance_to_gdp")
    series: dict[str, Average | None] = {name: getattr(assumed, name) for name in names}
    series |= {
        f"exchange_rates.{code}": fan for code, fan in (assumed.exchange_rates or {}).items()
    }
    series |= {f"commodity_prices.{k}": fan for k, fan in (assumed.commodity_prices or {}).items()}
    series["stress_so_far"] = assumed.stress_so_far
    given = []
    for name, figures in series.items():
        if figures:
            title, scale, *_ = series_column(name, run, max(map(abs, figures.mean)))
            if name == "fiscal_balance_to_gdp":
                title = series_column("fiscal_balance", run, 1.0).heading + ", to GDP"
                scale = percent(2, "of GDP")
            if name == "growth" and request:
                title = f"{request.model.cycle.measure or 'nominal'} growth".capitalize()
            given.append((name, title, scale, figures))
    note = (
        "Rates are at the year's end, growth and inflation are changes in logs, and a negative "
        "balance is a deficit."
    )
    if len(run.ends) - run.first_whole > 1:
        panels = [
            run.fan(
                title, fan, Column("", scale), first=run.first_whole * (name == "fiscal_balance")
            )
            for name, title, scale, fan in given
        ]
        means = "; ".join(f"{title}, {amount(fan.mean[-1], s)}" for _, title, s, fan in given)
        alt = f"The economy by year. Means in {run.ends[-1]}: {means}."
        heading = "The economy that every strategy met"
        return Chart("economy", heading, alt, panels, f"{FAN_NOTE} {note}")
    return Table(
        f"The economy in {run.last_year}",
        [Column(text) for text in ("Figure", "Mean", "5th percentile", "95th percentile")],
        [
            [
                Column(title, scale).label,
                Figure(fan.mean[-1], scale),
                *(
                    Figure(fan.quantiles[level][-1], scale) if isinstance(fan, Fan) else None
                    for level in ("p05", "p95")
                ),
            ]
            for _, title, scale, fan in given
        ],
        note,
    )
