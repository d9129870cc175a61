"""Tables as CSV that a spreadsheet opens as it was meant."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Literal

from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import add_months
from debtsim.simulator.result import SimulationResult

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
    "comparison",
    "parameter_uncertainty",
]


def _cell(value: object) -> object:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # a user's text, which a spreadsheet would take for a formula
    return None if value != value else value  # pandas's NaN is the result's null


def csv_bytes(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in [header, *rows])
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel guesses a code page


def result_csv(result: SimulationResult, name: ResultTable) -> bytes:
    """Each row says its money, confidence and date, since a table travels without its request."""
    tables = result.tables()
    if name not in tables:
        present = ", ".join(table for table in tables if table != "years")
        raise InputError("table", f"this run's request did not ask for {name}; it has {present}")
    table, keys = tables[name].reset_index(), tables[name].index.nlevels
    if "year" in table:
        ends = [year.end for year in result.years]
        # A redemption profile runs past the result's own years.
        ends += [
            add_months(ends[-1], 12 * y) for y in range(1, table["year"].max() - len(ends) + 1)
        ]
        table.insert(keys, "year_end", [ends[year - 1] for year in table["year"]])
    table = table.assign(currency=result.currency, unit=result.unit, confidence=result.confidence)
    return csv_bytes(list(table.columns), table.itertuples(index=False))
