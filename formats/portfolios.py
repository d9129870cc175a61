"""A portfolio file in any known layout, recognised by its header."""

from collections.abc import Callable
from typing import Any, NamedTuple

from formats import plain_portfolio, us_mspd
from formats.book import PortfolioReading
from formats.cells import listed, shown
from formats.options import NO_OPTIONS, ReadOptions
from formats.source import Source
from formats.table import Table, find_table
from simulator.errors import InputError
from simulator.request.fields import nearest

__all__ = ["PortfolioReading", "read_portfolio", "stated_in_full"]


class _Layout(NamedTuple):
    name: str
    required: tuple[str, ...]
    missing: Callable[[list[str]], list[str]]
    """The required columns that a header lacks."""
    read: Callable[[Table, ReadOptions], PortfolioReading]


_LAYOUTS = [
    _Layout(module.NAME, module.REQUIRED, module.missing_columns, module.read)
    for module in (us_mspd, plain_portfolio)
]


def read_portfolio(source: Source, options: ReadOptions = NO_OPTIONS) -> PortfolioReading:
    table = find_table(source, options, lambda header: _layout(header) is not None, _explain)
    layout = _layout(table.header)
    assert layout is not None
    return layout.read(table, options)


def stated_in_full(source: Source, reading: PortfolioReading) -> dict[str, Any]:
    """The date, currency and unit, where there is no request to supply those that are lacking."""
    stated = {"as_of": reading.as_of, "currency": reading.currency, "unit": reading.unit}
    if lacking := [name for name, value in stated.items() if value is None]:
        needed = ", ".join("--" + name.replace("_", "-") for name in lacking)
        raise InputError(source.name, f"it does not state its {', '.join(lacking)}; give {needed}")
    return stated


def _layout(header: list[str]) -> _Layout | None:
    return next((layout for layout in _LAYOUTS if not layout.missing(header)), None)


def _explain(rows: list[list[str]]) -> str:
    known = "; ".join(f"{layout.name} ({', '.join(layout.required)})" for layout in _LAYOUTS)
    message = f"no known layout. These are known, with the columns they need: {known}."

    def closeness(pair: tuple[_Layout, list[str]]) -> tuple[int, int]:
        layout, row = pair
        return len(layout.required) - len(layout.missing(row)), sum(map(bool, row))

    pairs = [(layout, row) for row in rows for layout in reversed(_LAYOUTS) if any(row)]
    if not pairs:
        return message
    layout, row = max(pairs, key=closeness)
    lacks = [
        f"{name!r} (is it {close!r}?)" if (close := nearest(name, row)) else repr(name)
        for name in layout.missing(row)
    ]
    headings = listed([shown(cell) for cell in row if cell])
    return f"{message} As a {layout.name}, the row with {headings} lacks {', '.join(lacks)}"
