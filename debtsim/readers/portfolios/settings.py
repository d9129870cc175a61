"""What a portfolio file says about itself: its date, currency, units and exchange rates."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from datetime import date
from functools import partial
from typing import TypeVar

from debtsim.readers.conventions import AmountsIn
from debtsim.readers.headings import CURRENCIES, FILLERS, RATE_UNITS, UNITS, key, words
from debtsim.readers.portfolios.book import agreed
from debtsim.readers.portfolios.conversion import (
    SETTLE,
    Money,
    currencies_in,
    heading_says,
    names_some_money,
)
from debtsim.readers.tables.cells import Column, shown
from debtsim.readers.tables.numerals import Floats
from debtsim.readers.tables.table import Row, Table
from debtsim.simulator.errors import InputError
from debtsim.simulator.request.fields import Unit

T = TypeVar("T")

SPELLINGS = {
    "as_of": "asof asofdate asat",
    "currency": "currency ccy homecurrency",
    "unit": "unit units",
    "rate_unit": "rateunit rateunits",
    "exchange_rate": "exchangerate exchangerates fxrate",
    "amounts_in": "amountsin",
    "first_year_end": "firstyearend",
    "repaid": "repaid",
    "cash": "cash",
}
_FIELDS = {spelling: field for field, known in SPELLINGS.items() for spelling in known.split()}
USUAL = ("as_of", "currency", "unit")
_CODE = "a three-letter code such as USD"


def is_comment(row: Row) -> bool:
    return row.texts[0].startswith("#")


def setting_line(row: Row) -> tuple[str, list[str]] | None:
    """A line such as `unit,million` or `As of: 31 August 2023`, as its field and its values."""
    first, *rest = row.texts
    if ":" in first.rstrip(":") or "=" in first:
        first, value = re.split("[:=]", first, maxsplit=1)
        rest.insert(0, value.strip())
    elif is_comment(row):
        return None  # a line that was commented out
    name, rest = key(first), [*filter(None, rest)]
    if _FIELDS.get(name[:-3]) == "exchange_rate":  # `exchange_rate USD,130`
        name, rest = name[:-3], [name[-3:], *rest]
    return (_FIELDS[name], rest) if name in _FIELDS and rest else None


class Settings:
    """The cells that state each setting: lines of their own, constant columns and headings."""

    def __init__(self, table: Table, notes: Sequence[Row], fields: Collection[str]) -> None:
        """Takes the lines of `notes` that state one of `fields`, and warns of the rest."""
        self.place, self.options = table.place, table.options
        self.cells: defaultdict[str, list[Column]] = defaultdict(list)
        # For each of the cells under "exchange_rate", the currency that it prices.
        self.priced: list[Sequence[str | None]] = []
        # Cells such as `Amount (EUR m)`, which put every amount in one currency.
        self.valued_in: list[Column] = []
        # What the amounts' headings say of conversion. None for one that leaves it in doubt.
        self.headed: dict[str, AmountsIn | None] = {}
        unread = []
        for row in notes:
            if (line := setting_line(row)) and line[0] in fields:
                self._add_line(row.number, *line)
            elif not is_comment(row) and not row.texts[0].startswith("sep="):
                unread.append(row)
        table.skip(unread, "being neither debt nor a setting")

    def _add_line(self, row: int, field: str, values: list[str]) -> None:
        whole = Column(self.place, field, [row], [", ".join(values)])
        if field != "exchange_rate":
            self.cells[field].append(whole)
            return
        code, *price = values if values[1:] else values[0].split(" ", 1)
        if len(price) != 1 or currency_code(code) is None:
            raise whole.error(0, "a currency and what one unit of it costs, such as USD, 130.5")
        self.add_prices(Column(self.place, field, [row], price), [currency_code(code)])

    def add_prices(self, column: Column, currencies: Sequence[str | None]) -> None:
        self.cells["exchange_rate"].append(column)
        self.priced.append(currencies)

    def add_heading(self, table: Table, index: int, codes: Collection[str | None] = ()) -> None:
        """`codes` are the currencies that the table is known to use."""
        heading = table.header[index]
        cell = partial(Column, table.place, heading, [table.header_row])
        self.cells["unit"] += [cell([word]) for word in words(heading) if word in UNITS]
        self.valued_in += [cell([code]) for code in currencies_in(heading, codes)]
        if (said := heading_says(heading, codes)) or names_some_money(heading):
            self.headed[heading] = said

    def one_date(
        self, field: str, days: Sequence[Sequence[date | None]]
    ) -> tuple[date | None, str]:
        """`days` are the field's cells, as read with the table's other dates."""
        read = zip(self.cells[field], days, strict=True)
        return _constant([(day, c, i) for c, some in read for i, day in enumerate(some) if day])

    def as_of(self, days: Sequence[Sequence[date | None]]) -> date | None:
        stated, where = self.one_date("as_of", days)
        return agreed(where, stated, self.options.as_of, "--as-of")

    def repaid(self) -> str:
        timings = {"evenly": "evenly", "atyearend": "at_year_end"}
        found = _one(
            self.cells["repaid"], lambda text: timings.get(key(text)), "evenly or at_year_end"
        )
        return found[0] or "evenly"

    def currency(self) -> str | None:
        stated, where = _one(self.cells["currency"] + self._valuations(), currency_code, _CODE)
        return agreed(
            where, stated, self.options.currency and self.options.currency.upper(), "--currency"
        )

    def _valuations(self) -> list[Column]:
        # `unit: EUR millions` names the currency too.
        return self.valued_in + [
            Column(column.place, column.heading, [column.rows[i]], [word])
            for column in self.cells["unit"]
            for cell, i in column.distinct().items()
            for word in words(cell)
            if word in CURRENCIES
        ]

    def unit(self) -> Unit | None:
        stated, where = _one(self.cells["unit"], _unit, "one, thousand, million or billion")
        return agreed(where, stated, self.options.unit, "--unit")

    def rate_unit(self) -> float | None:
        """What a bare rate is divided by."""
        return _one(self.cells["rate_unit"], _rate_unit, "percent or fraction")[0]

    def money(self, column: Column, codes: Sequence[str | None], prices: Sequence[Floats]) -> Money:
        """The home currency and the exchange rates. `codes` are the lines' currencies, as read
        from `column`, and `prices` the cells under "exchange_rate"."""
        rates: dict[str | None, tuple[float, Column, int]] = {}
        for cells, named, values in zip(
            self.cells["exchange_rate"], self.priced, prices, strict=True
        ):
            for i, (code, price) in enumerate(zip(named, values.tolist(), strict=True)):
                if math.isnan(price):
                    continue
                if not 1e-12 <= price <= 1e12:
                    raise cells.error(i, "a price above 0")
                first, origin, j = rates.setdefault(code, (price, cells, i))
                if price != first:
                    raise cells.error(i, f"{first:g}, as for this currency in row {origin.rows[j]}")
        home = self.currency()
        if home is None and len({*codes}) == 1 and rates.get(codes[0], (1.0,))[0] == 1:
            home = codes[0]
        for own in (None, home):
            if own in rates and (given := rates.pop(own))[0] != 1:
                raise given[1].error(given[2], "1, as this is the home currency")
        priced = {code: price for code, (price, _, _) in rates.items() if code}
        money = Money(home, priced, self._amounts_in())
        abroad = next((i for i, code in enumerate(codes) if code not in (None, home)), None)
        # `unit: EUR million` may be said loosely of a book that has other currencies too.
        named = [*self.headed, *(cell.heading for cell in self._valuations())]
        if abroad is not None and named and money.amounts_in is None:
            raise InputError(
                column.where(abroad),
                f"this line is in {codes[abroad]}, but by {shown(named[0])} its amount may be "
                f"converted already; {SETTLE}",
            )
        return money

    def _amounts_in(self) -> AmountsIn | None:
        stated, where = _one(self.cells["amounts_in"], _amounts_in, "home_currency or own_currency")
        mapped = self.options.mapping.amounts_in if self.options.mapping else None
        if stated and mapped and stated != mapped:
            raise InputError(where, f"the file says {stated}, but the mapping says {mapped}")
        said = {*self.headed.values()}
        return stated or mapped or (said.pop() if len(said) == 1 else None)


def currency_code(text: str) -> str | None:
    return text.upper() if re.fullmatch("[A-Za-z]{3}", text) else CURRENCIES.get(text)


def read_currencies(column: Column) -> list[str | None]:
    return column.parsed(currency_code, _CODE)


def _unit(text: str) -> Unit | None:
    return UNITS.get("".join(w for w in words(text) if w not in CURRENCIES and w not in FILLERS))


def _amounts_in(text: str) -> AmountsIn | None:
    return heading_says(text) if "currency" in words(text) else None


def _rate_unit(text: str) -> float | None:
    return RATE_UNITS.get(key(text))


def _one(
    columns: list[Column], parse: Callable[[str], T | None], expected: str
) -> tuple[T | None, str]:
    values = []
    for column in columns:
        for text, i in column.distinct().items():
            if (value := parse(text)) is None:
                raise column.error(i, expected)
            values.append((value, column, i))
    return _constant(values)


def _constant(values: list[tuple[T, Column, int]]) -> tuple[T | None, str]:
    """The value that all these cells give, and where the first is."""
    if not values:
        return None, ""
    first, origin, j = values[0]
    for value, column, i in values:
        if value != first:
            same = f"{shown(origin.cells[j])} as in row {origin.rows[j]}"
            raise column.error(i, same, "a portfolio has one date, one home currency and one unit")
    return first, origin.where(j)
