"""Any result's fields as charts and tables: a series is a chart, and a list of figures a table."""

from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import BaseModel

from debtsim.estimators.data import Series
from debtsim.estimators.result import Fit
from debtsim.reports.document import (
    BASIS_POINTS,
    COUNT,
    PLAIN,
    RATE,
    SHARE,
    Cell,
    Chart,
    Column,
    Figure,
    Lines,
    Part,
    Parts,
    Scale,
    Table,
    Trace,
    decimals_for,
    percent,
)
from debtsim.reports.kinds.request import cell_of
from debtsim.reports.wording import day, heading, listed
from debtsim.simulator.described import description

# For a program to go on from, or shown elsewhere.
_SKIPPED = {"state", "uncertainty", "model", "kind", "warnings", "engine_version", "moments"}
_SKIPPED |= {"format_version"}
_SKIPPED |= {"bayes_factors"}  # which span too much to draw; their logs are drawn
# By class and field: plainer names and units. Any other field is shown as the result has it.
_KNOWN = {
    "Estimate.name": Column("Parameter"),
    "Estimate.value": Column("Estimate"),
    "Taken.name": Column("Series"),
    "Taken.count": Column("Dates"),
    "TenorError.mean": Column("Mean error", BASIS_POINTS),
    "TenorError.rmse": Column("RMSE", BASIS_POINTS),
    "LongRun.short_rate": Column("Three-month rate", RATE),
    "LongRun.ten_year_rate": Column("Ten-year rate", RATE),
    "LongRun.thirty_year_rate": Column("Thirty-year rate", RATE),
    "LongRun.term_premium": Column("Ten years less three months", RATE),
    "Regime.mean_growth": Column("Growth", percent(2, "a period")),
    "Regime.share": Column("Share of time", SHARE),
    "Regime.expected_duration": Column("Duration", Scale("periods", 1)),
    "FoundPeak.looks_like_recessions": Column("Like recessions"),
    "Agreement.concordance": Column("Called rightly", SHARE),
    "CycleFit.growth": Column("Growth", percent(2, "a period")),
    "CycleFit.filtered": Column("Probability of each regime, as known at the time", SHARE),
    "CycleFit.smoothed": Column("Probability of each regime, with hindsight", SHARE),
    "CycleFit.peaks": Column("Peaks of the likelihood, and regime 0 at each"),
    "CycleFit.agreement": Column("Against the known recessions"),
    "FiscalFit.balance": Column("Balance", percent(2, "of GDP")),
    "FiscalFit.long_run_balance": Column("Long-run balance", percent(2, "of GDP")),
    "InflationFit.rates": Column("Inflation", percent(2, "a year")),
    "SampledParameter.name": Column("Parameter"),
    "SampledParameter.value": Column("Posterior mean"),
    "SampledParameter.standard_error": Column("Standard deviation"),
    "SampledParameter.low": Column("5th percentile"),
    "SampledParameter.high": Column("95th percentile"),
    "SampledParameter.effective_sample_size": Column("Effective draws", COUNT),
    "NelsonSiegelFit.factors": Column("Factors", RATE),
    "NelsonSiegelFit.volatilities": Column("Volatility", RATE),
    "ChangePointFit.factors": Column("Factors", RATE),
    "ChangePointFit.break_probabilities": Column("Probability of a break", SHARE),
    "ChangePointFit.filtered_break_probabilities": Column("That probability at the time", SHARE),
    "ChangePointFit.log_bayes_factors": Column("Log Bayes factor for a break"),
    "ChangePointForecast.rmse": Column("RMSE", BASIS_POINTS),
    "ChangePointForecast.random_walk_rmse": Column("A random walk's", BASIS_POINTS),
    "RegimeAffineFit.filtered": Column("Regime 0, as known at the time", SHARE),
    "RegimeAffineFit.smoothed": Column("Regime 0, with hindsight", SHARE),
    "RegimeAffineFit.term_premium": Column("Term premium", RATE),
    "Fit.errors": Column("Observed less fitted rates"),
    "Fit.rmse": Column("RMSE", BASIS_POINTS),
    "Fit.rmse_all_tenors": Column("RMSE over all tenors", BASIS_POINTS),
}

# Every figure of these is a rate.
_OF_RATES = {"TenorOutlook", "AffineOutlook", "RegimePremium"}
# The tables that only a specialist reads.
_LAST = ("first_stage", "data")


def parts_of(figures: BaseModel, prefix: str = "", title: str = "Other figures") -> Parts:
    """Charts, then tables, then under `title` the figures that stand alone."""
    charts, tables, alone = list[Part](), list[Part](), list[list[Cell]]()
    for field, value in sorted(figures, key=lambda pair: pair[0] in _LAST):
        if field in _SKIPPED or value in (None, [], {}) or isinstance(value, Fit):
            continue
        column, note = _column(figures, field), _note(figures, field)
        name = f"{prefix}{field}".replace("_", "-")
        items = list(value.values()) if isinstance(value, dict) else value
        items = items if isinstance(items, list) else [items]
        if all(isinstance(item, Series) for item in items):
            charts.append(_series_chart(name, column, items, note))
        elif isinstance(value, list) and isinstance(value[0], BaseModel):
            tables.append(_table(column.heading, value, note))
        elif isinstance(value, BaseModel):
            tables += parts_of(value, f"{name}-", column.heading)
        else:
            alone += _rows(column, value)
    yield from (*charts, *tables)
    if alone:
        yield Table(title, [Column("Figure"), Column("Value")], alone, most_on_page=60)


def _column(owner: BaseModel, field: str) -> Column:
    names = (f"{kind.__name__}.{field}" for kind in type(owner).__mro__)
    is_rate = type(owner).__name__ in _OF_RATES and field not in ("tenor", "regime")
    usual = Column(heading(field), RATE if is_rate else PLAIN)
    return next((_KNOWN[name] for name in names if name in _KNOWN), usual)


def _note(owner: BaseModel, field: str) -> str:
    text = description(type(owner), field)
    return " ".join(text.replace("`", "").replace("Null", "Blank").split())


def _rows(column: Column, value: Any) -> Iterator[list[Cell]]:
    if isinstance(value, BaseModel):
        value = dict(value)
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        yield [column.label, listed(value, 40)]
    elif isinstance(value, list | dict):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _rows(column._replace(heading=f"{column.heading} [{key}]"), item)
    else:
        cell = cell_of(value)
        yield [column.label, Figure(cell, column.scale) if isinstance(cell, float | int) else cell]


def _cells(item: BaseModel) -> Iterator[tuple[Column, Cell]]:
    for field, value in item:
        if isinstance(value, Series):
            continue
        if isinstance(value, BaseModel):
            yield from _cells(value)
        elif isinstance(value, list):
            texts = (PLAIN.text(v) if isinstance(v, float) else str(v) for v in value)
            yield _column(item, field), listed(texts, 12)
        else:
            yield _column(item, field), cell_of(value)


def _table(title: str, items: Sequence[BaseModel], note: str) -> Table:
    # Of hundreds of tenors, a page has room only for those that were fitted.
    fitted = [item for item in items if getattr(item, "fitted", True)]
    others = [item for item in items if not getattr(item, "fitted", True)]
    rows = [dict(_cells(item)) for item in (*fitted, *others)]
    if type(items[0]).__name__ == "Regime":  # which the rest of the report knows by number
        rows = [{Column("Regime"): i, **row} for i, row in enumerate(rows)]
    columns = list(dict.fromkeys(column for row in rows for column in row))
    return Table(
        title,
        [_aligned(column, [row.get(column) for row in rows]) for column in columns],
        [[row.get(column) for column in columns] for row in rows],
        note,
        most_on_page=min(len(fitted) if len(others) > 20 else len(rows), 60),
    )


def _aligned(column: Column, cells: Sequence[Cell]) -> Column:
    """One count of decimals for a column of unknown unit, enough for its small figures too."""
    sizes = sorted(abs(cell) for cell in cells if isinstance(cell, float) and cell)
    if column.scale != PLAIN or not sizes:
        return column
    decimals = max(decimals_for(sizes[len(sizes) // 2], 4), decimals_for(sizes[0], 3), 2)
    return column._replace(scale=Scale(decimals=min(decimals, 8)))


def _series_chart(name: str, y: Column, series: Sequence[Series], note: str) -> Chart:
    """A panel for each, since lines that cross hundreds of times cannot be read together."""
    plots = [
        Lines(
            Column("Date"),
            each.dates,
            Column("", y.scale),
            [Trace(each.name or y.heading, each.values, i)],
            title=(each.name or f"{y.heading} [{i}]") if len(series) > 1 else "",
        )
        for i, each in enumerate(series)
    ]
    alt = f"{y.heading}, from {day(series[0].dates[0])} to {day(series[0].dates[-1])}."
    return Chart(name, y.heading, alt, plots, note)
