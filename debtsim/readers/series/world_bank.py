"""The World Bank's monthly commodity workbook (the Pink Sheet): prices, indices and weights."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from debtsim.estimators.data import Series
from debtsim.estimators.diagnostics.index_forecast.basket import Basket, Component
from debtsim.estimators.periods import MONTH, label, period_of
from debtsim.readers.headings import key
from debtsim.readers.series.dated_tables import checked, data_name, printable
from debtsim.readers.series.dates import is_period, read_periods
from debtsim.readers.series.world_bank_groups import (
    BASE_YEAR,
    GROUPS,
    INDICES,
    NEW_RUBBER,
    OLD_RUBBER,
    RUBBER_CHANGED,
    SPELLINGS,
    TOTAL,
    UNPRINTED,
)
from debtsim.readers.source import Source
from debtsim.readers.tables import workbooks
from debtsim.readers.tables.cells import Cell, Column, listed, shown, text_of
from debtsim.readers.tables.numerals import Floats, read_numbers
from debtsim.simulator.errors import InputError
from debtsim.simulator.request.fields import nearest

_PRICES, _INDICES, _WEIGHTS = "Monthly Prices", "Monthly Indices", "Index Weights"
_MONTHLY = {_PRICES, _INDICES}
_FOOTNOTE = re.compile(r"(?: ?\*+| \d/)+$")
Grid = Sequence[Sequence[Cell]]


def _name(cell: Cell) -> str:
    return printable(_FOOTNOTE.sub("", text_of(cell)[:100]))


class Sheet(NamedTuple):
    place: str
    dates: list[date]
    columns: dict[str, Floats]

    def figures(self, name: str) -> Floats:
        for heading, values in self.columns.items():
            if key(heading) == key(name):
                return values.copy()
        raise InputError(self.place, f"expected a column {name!r}, as the World Bank publishes it")

    def series(self, name: str, values: Floats) -> Series:
        figures = [None if np.isnan(value) else value for value in values.tolist()]
        fields = {"name": name, "dates": self.dates, "values": figures}
        return checked(Series, fields, f"{self.place}, column {name!r}")


def is_pink_sheet(source: Source, sheet: str | None) -> bool:
    """Unless `sheet` asks for one that a user has added."""
    if not workbooks.is_workbook(source) or key(sheet or _PRICES) not in map(key, _MONTHLY):
        return False
    return workbooks.read_workbook(source, None).sheets.keys() >= _MONTHLY


class PinkSheet:
    def __init__(self, source: Source) -> None:
        self._source, self._grids = source, workbooks.read_workbook(source, None).sheets
        self.warnings: list[str] = []
        self.prices, self.indices = self._sheet(_PRICES), self._sheet(_INDICES)
        if self.prices.dates != self.indices.dates:
            raise InputError(
                source.name, f"expected the same months on {_PRICES!r} and {_INDICES!r}"
            )

    def basket(self, wanted: str | None = None) -> Basket:
        """A published index with its components, or one price alone. By default the total."""
        name = self._find(wanted or TOTAL)
        title = f"{data_name(self._source.name)[:90]}, {name}"
        if name not in INDICES:
            return Basket(name=title, index=self.prices.series(name, self.prices.columns[name]))
        components = {
            price: Component(prices=self.prices.series(price, self._relative(price)), weight=weight)
            for price, weight in self._weights(name).items()
        }
        index = self.indices.series(name, self.indices.figures(name))
        return Basket(name=title, components=components, index=index, base=str(BASE_YEAR))

    def _find(self, wanted: str) -> str:
        names = [*INDICES, *self.prices.columns]
        for name in names:
            short = re.sub(r" \(.*| Index$", "", name.replace("&", "and"))
            if key(_name(wanted)) in (key(name), key(short)):
                return name
        close = nearest(wanted, names)
        hint = f"did you mean {close!r}?" if close else f"it has {listed([*map(repr, names)], 20)}"
        raise InputError(self._source.name, f"no index or price {shown(wanted)}; {hint}")

    def _sheet(self, sheet: str) -> Sheet:
        """A column is named by its first text: headings are staggered, above units and codes."""
        place, grid = f"{self._source.name}, sheet {sheet!r}", self._grids[sheet]
        rows = [n for n, cells in enumerate(grid) if any(map(text_of, cells[1:]))]
        top = next((n for n in rows if is_period(grid[n][0])), None)
        if top is None:
            raise InputError(place, "expected a row for each month, such as 1960M01, found none")
        head, body = [n for n in rows if n < top], [n for n in rows if n >= top]

        def column(j: int) -> Column:
            name = next(filter(None, (_name(grid[n][j]) for n in head)), "")
            return Column(place, name, [n + 1 for n in body], [grid[n][j] for n in body])

        named = [each for each in map(column, range(1, len(grid[top]))) if each.heading]
        headings = [each.heading for each in named]
        if len(set(map(key, headings))) < len(headings):
            raise InputError(place, "two columns have one name; expected it as published")
        figures = read_numbers(named, [], "point", None)[0]
        dates = read_periods(column(0), None, self.warnings)
        return Sheet(place, dates, dict(zip(headings, figures, strict=True)))

    def _weights(self, index: str) -> dict[str, float]:
        """By price, summing to 1."""
        place = f"{self._source.name}, sheet {_WEIGHTS!r}"
        printed = _printed_weights(self._grids.get(_WEIGHTS, []))

        def weight_of(row: str) -> float:
            if (weight := printed.get(key(row), 0.0)) <= 0:
                raise InputError(place, f"expected a weight for {row!r}, as it is published")
            return weight

        if index == TOTAL:
            shares = {part: weight_of(part) for part in ("Energy", "Non-energy")}
            weights = {
                price: share * weight
                for part, share in shares.items()
                for price, weight in self._weights(part).items()
            }
        else:
            weights = {
                price: weight_of(row) * share
                for group in INDICES[index]
                for row, prices in GROUPS[group].items()
                for price, share in prices.items()
            }
        # The printed weights of non-energy sum to 100.046. The indices show the excess as barley's.
        excess = printed.get(key("Non-energy sum"), 100) - 100
        if index != TOTAL and 0 < excess < weights.get("Barley", 0) / 5:
            weights["Barley"] -= excess
        total = sum(weights.values())
        return {price: weight / total for price, weight in weights.items()}

    def _rebased(self, price: str) -> Floats:
        values = self.prices.figures(price)
        base = values[[day.year == BASE_YEAR for day in self.prices.dates]]
        if len(base) != 12 or not (base > 0).all():
            raise InputError(
                f"{self.prices.place}, column {price!r}",
                f"expected a price for each month of {BASE_YEAR}, the base year",
            )
        return 100 * values / float(base.mean())

    def _relative(self, price: str) -> Floats:
        """The price as the indices use it, with the base year's as 100."""
        if price == "Rubber":
            later = [day >= RUBBER_CHANGED for day in self.prices.dates]
            return np.where(later, self._rebased(NEW_RUBBER), self._rebased(OLD_RUBBER))
        values = self._rebased(price)
        if (group := UNPRINTED.get(price)) and np.isnan(values).any():
            weights = self._weights(group)
            own = weights.pop(price)
            others = sum(weight * self._rebased(other) for other, weight in weights.items())
            implied = (self.indices.figures(group) - others) / own
            if len(gaps := np.flatnonzero(np.isnan(values) & (implied > 0))):
                values[gaps] = implied[gaps]
                months = [label(period_of(self.prices.dates[i], MONTH), MONTH) for i in gaps]
                self.warnings.append(
                    f"{self.prices.place}: {price} has no price for {listed(months, 1)}, so it is "
                    f"taken from what the same month's {group} index implies"
                )
        return values


def _printed_weights(grid: Grid) -> dict[str, float]:
    """Each row's first figure: its share of energy, of non-energy or of precious metals.

    Energy and non-energy each have two rows: their share of the total, and then their `sum`.
    """
    weights: dict[str, float] = {}
    for cells in grid:
        name = next((key(_name(c)) for c in cells if isinstance(c, str) and text_of(c)), "")
        if figures := [cell for cell in cells if not isinstance(cell, str)]:
            name = SPELLINGS.get(name, name)
            weights[name + "sum" * (name in weights)] = figures[0]
    return weights
