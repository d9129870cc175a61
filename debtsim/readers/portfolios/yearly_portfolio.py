"""A book as yearly principal and interest by class of instrument, as MTDS users keep it.

The years run across, with a row for each class and flow, or down, with a row for each class and
year. Across, a `flow` column says which a row is, or else a heading above its block.
"""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from debtsim.readers.headings import key
from debtsim.readers.portfolios.book import PortfolioReading, build_portfolio, figure
from debtsim.readers.portfolios.conversion import conversion_warnings, convert_back
from debtsim.readers.portfolios.plain_header import RATE_TYPES, by_spelling
from debtsim.readers.portfolios.settings import USUAL, Settings, read_currencies
from debtsim.readers.portfolios.totals import check_totals
from debtsim.readers.portfolios.yearly_header import (
    FLOWS,
    field_of,
    first_year_end,
    is_year,
    read_years,
    year_of,
)
from debtsim.readers.portfolios.yearly_rows import Entry, Sheet, lay_out
from debtsim.readers.tables.cells import Column, listed, text_of
from debtsim.readers.tables.numerals import Floats
from debtsim.readers.tables.rate_scale import portfolio_rates
from debtsim.readers.tables.table import Table
from debtsim.simulator import limits
from debtsim.simulator.errors import InputError

NAME = "yearly principal and interest"

_SETTINGS = (*USUAL, "rate_unit", "exchange_rate", "amounts_in", "first_year_end", "repaid", "cash")
_LIKE_A_TOTAL = (
    "counted, though its principal is the sum of its neighbours'; delete it if it is a total"
)
_RATE_TYPES = {word: meant for word, meant in by_spelling(RATE_TYPES).items() if meant[0] == "f"}


class _Flow(NamedTuple):
    amount: float
    entry: Entry


# For each class, by flow and then by year.
_Flows = dict[str, dict[int, _Flow]]


def missing_columns(header: list[str]) -> list[str]:
    fields = set(map(field_of, header))
    if fields >= {"name", "year", "principal"}:
        return []
    named = "name" in fields or field_of(header[0] if header else "") in FLOWS
    years = [i for i, text in enumerate(header) if is_year(text)]
    return ["name"] * (not named) + ["a column for each year"] * (len(years) < 2)


def read(table: Table) -> PortfolioReading:
    sheet = lay_out(table)
    settings = Settings(table, sheet.notes, _SETTINGS)
    columns, labels = sheet.columns, sheet.years
    codes = read_currencies(columns["currency"])
    for index in sheet.headings:
        settings.add_heading(table, index, {*codes, table.options.currency})
    cash, prices = settings.cells["cash"], settings.cells["exchange_rate"]
    numbers, (spreads,) = table.numbers(
        [columns["amount"], *cash, *prices, *sheet.figures], [columns["spread"]]
    )
    stock, cash_read = numbers[0], numbers[1 : 1 + len(cash)]
    prices_read, figures = numbers[1 + len(cash) :][: len(prices)], numbers[-len(sheet.figures) :]
    if cash[1:] or (cash and not cash_read[0][0] >= 0):
        raise cash[-1].error(0, "one amount of cash, 0 or more")
    spread = portfolio_rates(
        {"spread": (columns["spread"], spreads)},
        settings.rate_unit(),
        table.options.rate_unit,
        table.warnings,
    )["spread"]

    dated = replace(labels, cells=["" if year_of(text_of(c)) else c for c in labels.cells])
    *stated, days = table.dates(settings.cells["as_of"], [*settings.cells["first_year_end"], dated])
    count = len(settings.cells["as_of"])
    as_of = settings.as_of(stated[:count])
    years = read_years(labels, days)
    first = min(range(len(years)), key=lambda i: years[i].end)
    end, where = settings.one_date("first_year_end", stated[count:])
    if end and days[first] and end != days[first]:
        raise InputError(where, f"expected the first year's date, {days[first]}, got {end}")
    end = first_year_end(
        labels.where(first), years[first], end or days[first], as_of, table.warnings
    )

    types = columns["rate_type"].parsed(
        lambda text: _RATE_TYPES.get(key(text)), "fixed or floating"
    )
    owners = _owners(sheet, codes, types)
    flows: defaultdict[int, _Flows] = defaultdict(lambda: {flow: {} for flow in FLOWS})
    for entry in sheet.entries:
        if entry.row not in sheet.totals:
            by_year, year = flows[owners[entry.row]][entry.flow], years[entry.year].end
            flow = _Flow(float(figures[entry.column][entry.row]), entry)
            if (earlier := by_year.setdefault(year, flow)) is not flow:
                raise InputError(
                    sheet.where(entry),
                    f"this class's {entry.flow} for {year} is already in row "
                    f"{columns['name'].rows[earlier.entry.row]}",
                )
    if not 0 < len(flows) <= limits.CLASSES:
        raise InputError(
            table.place, f"expected 1 to {limits.CLASSES:,} classes, got {len(flows):,}"
        )
    money = settings.money(
        Column(table.place, "currency", [columns["name"].rows[i] for i in flows], []),
        [codes[i] for i in flows],
        prices_read,
    )

    lines: dict[int, dict[str, Any]] = {}
    margins = _spreads(columns["spread"], spread, owners)
    for i, own in flows.items():
        line = _amounts(sheet, i, own, years[first].end)
        if not any(line["principal"]) and not any(line.get("interest", [])):
            table.warnings.append(
                f"{columns['name'].where(i)}: left out, as nothing is outstanding"
            )
            continue
        lines[i] = line | {
            "name": text_of(columns["name"].cells[i]),
            "currency": None if codes[i] == money.home else codes[i],
            "rate_type": types[i] or ("floating" if i in margins else "fixed"),
            "spread": margins.get(i),
            "first_year_end": end,
            "repaid": settings.repaid(),
        }
    if untyped := [columns["name"].rows[i] for i in lines if not types[i] and i not in margins]:
        table.warn("no rate_type; taken as fixed", untyped)
    free = [i for i, line in lines.items() if "interest" in line and not any(line["interest"])]
    if rows := [columns["name"].rows[i] for i in free]:
        table.warn("its interest is 0, so it costs nothing", rows)

    def cell(_: str, position: int, field: str) -> str:
        i = list(lines)[position]
        flow, _, year = field.rstrip("]").partition("[")
        if year and (found := flows[i][flow].get(years[first].end + int(year))):
            return sheet.where(found.entry)
        return columns.get(field, columns["name"]).where(i)

    table.warnings.extend(convert_back(table.place, lines.values(), money))
    fields = {"classes": list(lines.values()), "exchange_rates": money.rates}
    portfolio = build_portfolio(
        table.place, fields | {"cash": float(cash_read[0][0]) if cash else 0.0}, cell
    )
    worth = [money.worth(codes[owners.get(i, i)]) for i in range(len(codes))]
    table.warnings.extend(_check_sums(sheet, figures, stock, worth))
    if rows := _hidden_subtotals(sheet, lines):
        table.warn(_LIKE_A_TOTAL, rows)
    table.warnings.extend(conversion_warnings(table.place, portfolio, money))
    return PortfolioReading(NAME, as_of, money.home, settings.unit(), portfolio, table.warnings)


def _owners(sheet: Sheet, codes: list[str | None], types: list[str | None]) -> dict[int, int]:
    """For each row, the first row of its class. Later rows need not repeat the class's terms."""
    names, owners = sheet.columns["name"], {}
    classes: defaultdict[str, list[int]] = defaultdict(list)
    for i, cell in enumerate(names.cells):
        if i in sheet.totals:
            continue
        if not text_of(cell):
            raise names.error(i, "the name of the class")
        namesakes = classes[text_of(cell).casefold()]
        same = [
            j for j in namesakes if codes[i] in (None, codes[j]) and types[i] in (None, types[j])
        ]
        if len(same) > 1 or len(namesakes) > limits.CLASSES:
            raise names.error(i, "a name of its own", "several classes have this one")
        if not same:
            namesakes.append(i)
        owners[i] = same[0] if same else i
    return owners


def _spreads(column: Column, spreads: list[float], owners: dict[int, int]) -> dict[int, float]:
    found: dict[int, float] = {}
    for i, owner in owners.items():
        if not math.isnan(spreads[i]) and found.setdefault(owner, spreads[i]) != spreads[i]:
            raise column.error(i, "one spread for the class")
    return found


def _amounts(sheet: Sheet, i: int, flows: _Flows, first: int) -> dict[str, Any]:
    """Up to the last year with a payment. A blank is 0, but a class may have no interest at all."""
    where = sheet.columns["name"].where(i)
    if not flows["principal"]:
        raise InputError(
            where, "this class has interest but no principal; check its name and terms"
        )
    given = [flow for flow in FLOWS if not all(math.isnan(f.amount) for f in flows[flow].values())]
    paid = (year for flow in given for year, f in flows[flow].items() if abs(f.amount) > 0)
    years = range(first, max(paid, default=first) + 1)
    if absent := [year for year in years if year not in flows["principal"]]:
        raise InputError(where, f"this class has nothing for {listed(absent)}; expected every year")
    return {
        flow: [float(np.nan_to_num(flows[flow][year].amount)) for year in years]
        for flow in {"principal", *given}
    }


def _check_sums(
    sheet: Sheet, figures: list[Floats], stock: Floats, worth: list[float]
) -> list[str]:
    """Each total row against the rows of its flow, and each row against its own total."""
    sums = {flow: defaultdict[int, float](float) for flow in FLOWS}
    for entry in sheet.entries:
        if not math.isnan(amount := figures[entry.column][entry.row]):
            sums[entry.flow][entry.row] += amount
    names, warnings = sheet.columns["name"], []
    for flow, by_row in sums.items():
        totals = [i for i in by_row if i in sheet.totals]
        rows = [i for i in by_row if i not in sheet.totals]
        warnings += check_totals(
            Column(names.place, flow, [names.rows[i] for i in totals], []),
            np.round([by_row[i] for i in totals], 9),
            [names.rows[i] for i in rows],
            ["class"] * len(rows),
            np.array([by_row[i] * worth[i] for i in rows]),
        )
    for i, total in sums["principal"].items():
        if abs(stock[i] - total) > 1e-3 * abs(total):
            warnings.append(
                f"{sheet.columns['amount'].where(i)}: it says {figure(stock[i])}, but the years' "
                f"principal adds up to {figure(total)}; the years are used"
            )
    return warnings


def _hidden_subtotals(sheet: Sheet, lines: dict[int, dict[str, Any]]) -> list[int]:
    """A row such as "External debt" looks like a class, but is the sum of its neighbours."""
    table = np.zeros((len(lines) + 1, limits.TENOR_YEARS))
    for k, line in enumerate(lines.values(), 1):
        table[k, : len(line["principal"])] = line["principal"]
    running, names, found = table.cumsum(axis=0), sheet.columns["name"], []
    running = running[:, table.any(axis=0)]
    for k, i in enumerate(lines, 1):
        own = running[k] - running[k - 1]
        runs = np.vstack([running[k + 2 :] - running[k], running[k - 1] - running[: max(k - 2, 0)]])
        if (np.abs(runs - own) <= 1e-4 * own.max(initial=0)).all(axis=1).any():
            found.append(names.rows[i])
    return found
