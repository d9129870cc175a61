"""A simulation's section on what it assumed: the strategies, the economy and the opening debt."""

from collections.abc import Collection, Iterator
from functools import partial
from statistics import fmean

from debtsim.reports.charts import chart_of
from debtsim.reports.document import Column, Parts
from debtsim.reports.kinds.curve import curve_chart
from debtsim.reports.kinds.portfolio import indicators_table
from debtsim.reports.kinds.run import FAN_NOTE, Run
from debtsim.reports.kinds.shocks import series_column
from debtsim.reports.tables import Entry
from debtsim.reports.wording import amount, day, money_scale
from debtsim.simulator.result import Assumptions, Average, Fan, SimulationResult

# A gap between the mean balance and its mean ratio to GDP that a reader would notice, of GDP.
_NOTICED = 5e-4
_RATES, _LESSER = ("short_rate", "ten_year_rate"), ("inflation", "stress_so_far")
_HOME = (*_RATES, "growth", "inflation", "fiscal_balance", "fiscal_balance_to_gdp", "stress_so_far")
_PRICES = {"exchange_rates": "Exchange rates", "commodity_prices": "Commodity prices"}


def assumed_parts(run: Run) -> Parts:
    if assumed := run.result.assumptions:
        curve, book, today = assumed.curve, assumed.portfolio, day(run.result.as_of)
        note = "Zero-coupon rates, continuously compounded, as the model has them."
        yield curve_chart(f"The yield curve on {today}", curve.tenors, curve.zero_rates, note)
        yield indicators_table(f"The debt on {today}", book, run.money_like(book.total))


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


def _series(run: Run, assumed: Assumptions) -> Iterator[tuple[str, Column, Average]]:
    series = {name: getattr(assumed, name) for name in _HOME}
    for name in _PRICES:
        series |= {f"{name}.{code}": fan for code, fan in (getattr(assumed, name) or {}).items()}
    for name, fan in series.items():
        if fan:
            column = series_column(name, run, max(map(abs, fan.mean)))
            if name == "growth" and run.request:
                measure = run.request.model.growth_measure or "nominal"
                column = Column(f"{measure.capitalize()} growth", column.scale)
            yield name, column, fan


def economy_parts(run: Run) -> Parts:
    if (assumed := run.result.assumptions) is None:
        return
    series = list(_series(run, assumed))
    note = (
        "Rates are at the year's end, growth and inflation are changes in logs, and a negative "
        "balance is a deficit."
    )
    if is_drawn := len(run.ends) - run.first_whole > 1:
        panels = []
        for name, column, fan in series:
            first = run.first_whole * (name == "fiscal_balance")
            panels.append(run.fan(column.heading, fan, Column("", column.scale), first=first))
        title = "The economy that every strategy met"
        yield chart_of("economy", title, panels, f"{FAN_NOTE} {note}")

    def row(fields: Collection[str], y: int) -> Iterator[Entry]:
        for name, column, fan in series:
            field, _, code = name.partition(".")
            if field not in fields:
                continue
            yield Entry(column.heading, fan.mean[y], column.scale, is_detail=field in _LESSER)
            is_ranged = field in (*_RATES, *_PRICES)
            if isinstance(fan, Fan) and (is_ranged or not is_drawn):
                for level in (5, 95):
                    heading, value = f"{code} {level}th".strip(), fan.quantiles[f"p{level:02}"][y]
                    yield Entry(heading, value, column.scale, is_detail=not is_ranged)

    key = "The 5th and 95th are percentiles of the figure before them."
    yield run.by_year("The economy's means by year", partial(row, _HOME), f"{key} {note}")
    yield from balance_note(run.result)
    for field, title in _PRICES.items():
        if getattr(assumed, field):
            yield run.by_year(f"{title} assumed: means, and percentiles", partial(row, [field]))
