"""Tables as CSV that a spreadsheet opens as it was meant."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Literal

from debtsim.analyses.backtest.result import BacktestResult
from debtsim.analyses.frontier_result import FrontierResult
from debtsim.analyses.results import StressResult, SweepResult
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import add_months
from debtsim.simulator.result import SimulationResult

TabledResult = SimulationResult | FrontierResult | SweepResult | StressResult | BacktestResult
ResultTable = Literal[
    "debt_charges",
    "horizon",
    "interest",
    "revaluation",
    "buybacks",
    "hedging",
    "debt",
    "debt_charges_to_gdp",
    "debt_to_gdp",
    "interest_to_revenue",
    "budget",
    "refinancing",
    "foreign",
    "redemption_profile",
    "assumptions",
    "gaps",
    "comparison",
    "parameter_uncertainty",
    # A frontier's, a sweep's and a stress test's
    "strategies",
    "points",
    "steps",
    "fields",
    "crossings",
    "scenarios",
    "reverse",
    "worst_paths",
    # A backtest's
    "families",
    "scores",
    "pit_histograms",
    "forecasts",
    "refits",
]


def csv_cell(value: object) -> object:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # a user's text, which a spreadsheet would take for a formula
    return None if value != value else value  # pandas's NaN is the result's null


def csv_bytes(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(csv_cell, row) for row in [header, *rows])
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel guesses a code page


def result_csv(result: TabledResult, name: ResultTable | None = None) -> bytes:
    """By default its main table. Each row says its money, confidence, date and measure of risk,
    since a table travels without its request."""
    tables = result.tables()
    main = "debt_charges" if isinstance(result, SimulationResult) else next(iter(tables))
    if (chosen := tables.get(name or main)) is None:
        present = ", ".join(table for table in tables if table != "years")
        raise InputError("table", f"this run's request did not ask for {name}; it has {present}")
    table = chosen.reset_index()
    if isinstance(result, SimulationResult) and "year" in table:
        ends = [year.end for year in result.years]
        # A redemption profile runs past the result's own years.
        ends += [
            add_months(ends[-1], 12 * y) for y in range(1, table["year"].max() - len(ends) + 1)
        ]
        table.insert(chosen.index.nlevels, "year_end", [ends[year - 1] for year in table["year"]])
    if isinstance(result, FrontierResult | SweepResult | StressResult) and name != "reverse":
        risk = result.options.risk if isinstance(result, FrontierResult) else result.risk
        table = table.assign(**{f"risk.{field}": value for field, value in risk})
    table = table.assign(currency=result.currency, unit=result.unit, confidence=result.confidence)
    return csv_bytes(list(table.columns), table.itertuples(index=False))
