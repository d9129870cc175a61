"""Yield curves with a row for each tenor, as one day's curve is usually typed."""

import re
from typing import NamedTuple

from debtsim.readers.curves import header as curve_header
from debtsim.readers.headings import key, words
from debtsim.readers.tables.cells import Column, text_of
from debtsim.readers.tables.table import Row, Table
from debtsim.simulator import limits
from debtsim.simulator.errors import InputError

_TENOR_WORDS = {"tenor", "tenors", "maturity", "maturities", "term"}
_RATE_WORDS = {"yield", "yields", "rate", "rates", "ytm"}


class Places(NamedTuple):
    tenor: int
    rate: int
    date: int | None


class Listing(NamedTuple):
    dates: Column | None
    rates: list[Column]
    """One for each tenor, with a cell for each date."""
    tenors: list[str]
    remarks: list[Row]


def places(header: list[str]) -> Places | None:
    """A tenor, a rate, perhaps a date, and nothing else, since a list of bonds has those too."""
    filled = [i for i, heading in enumerate(header) if heading]
    if len(filled) > 3:
        return None
    dates = [i for i in filled if key(header[i]) in ("date", "asof")]
    rates = [i for i in filled if _RATE_WORDS & {*words(header[i])}]
    tenors = [i for i in filled if _TENOR_WORDS & {*words(header[i])} and i not in rates]
    if len(tenors) != 1 or len(rates) != 1 or len(dates) + 2 != len(filled):
        return None
    return Places(tenors[0], rates[0], dates[0] if dates else None)


def read_listing(table: Table, at: Places) -> Listing:
    rows, remarks = [], []
    for row in table.rows:
        tenor, rate = (text_of(row.cells[i]) for i in (at.tenor, at.rate))
        if curve_header.is_tenor(tenor) or re.match(r"[-+−.,]?\d", rate):
            rows.append(row)
        elif re.match(r"\d", row.texts[0]) and len(row.texts) == 1 < len(row.pieces):
            raise table.unsplit(row)
        else:
            remarks.append(row)
    if not rows:
        raise InputError(table.place, "expected a row for each tenor below the header, found none")
    named = {"months", "years"} & {*words(table.header[at.tenor])}
    unit = named.pop() if len(named) == 1 else table.options.tenor_unit
    tenor_cells = table.column(at.tenor, rows)
    tenors = curve_header.listed_tenors(tenor_cells, unit)

    days: dict[str, Row] = {}
    by_tenor: dict[str, dict[str, Row]] = {}
    for i, (row, tenor) in enumerate(zip(rows, tenors, strict=True)):
        day = "" if at.date is None else text_of(row.cells[at.date])
        days.setdefault(day, row)
        if (first := by_tenor.setdefault(tenor, {}).setdefault(day, row)) is not row:
            message = f"the same tenor as row {first.number}; expected each once for a date"
            raise InputError(tenor_cells.where(i), message)
    if len(by_tenor) > limits.CURVE_TENORS or len(by_tenor) * len(days) > 10 * len(rows) + 1000:
        raise InputError(table.place, "too many different tenors; expected the same for each date")

    def rates_of(quoted: dict[str, Row]) -> Column:
        numbers = [quoted.get(day, first).number for day, first in days.items()]
        cells = [quoted[day].cells[at.rate] if day in quoted else "" for day in days]
        return Column(table.place, table.heading(at.rate), numbers, cells)

    dates = None if at.date is None else table.column(at.date, [*days.values()])
    return Listing(dates, [*map(rates_of, by_tenor.values())], [*by_tenor], remarks)
