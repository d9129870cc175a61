"""A price index and its components, from the World Bank's workbook or from any table of prices."""

import math
import re
from dataclasses import replace
from typing import NamedTuple

from debtsim.estimators.data import Series
from debtsim.estimators.diagnostics.index_forecast.basket import MOST_COMPONENTS, Basket
from debtsim.readers.headings import key
from debtsim.readers.options import NO_OPTIONS, ReadOptions
from debtsim.readers.series.dated_tables import (
    checked,
    data_name,
    date_columns_of,
    dated_rows,
    figures_of,
    find_dated,
    is_figure,
    mostly_figures,
    one_by_date,
    printable,
)
from debtsim.readers.series.world_bank import PinkSheet, is_pink_sheet
from debtsim.readers.source import Source
from debtsim.readers.tables.cells import is_missing, listed, shown, text_of
from debtsim.readers.tables.table import Row, Table, find_table
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import validate
from debtsim.simulator.request.fields import nearest

_WEIGHT_KEYS = {
    f"{word}{plural}{unit}"
    for word in ("weight", "share")
    for plural in ("", "s")
    for unit in ("", "%", "percent", "inpercent", "pct")
}
_NAME_KEYS = {"name", "component", "commodity", "item", "series"}
_NOTE = re.compile(r"(?i)[#*`]|(?:source|note)s?\b")
_TOTAL_KEYS = {"index", "total", "totalindex", "aggregate", "all", "allitems", "allcommodities"}


class _Weights(NamedTuple):
    place: str
    by_name: dict[str, float]


def read_basket(
    source: Source,
    options: ReadOptions = NO_OPTIONS,
    column: str | None = None,
    weights: Source | None = None,
    base: str | None = None,
) -> tuple[Basket, list[str]]:
    """`column` names the published index. `weights` is a table of names and weights, which also
    chooses the components. `base` is the period in which they hold."""
    warnings: list[str] = []
    stated = None if weights is None else _weights_file(weights, options, warnings)
    if is_pink_sheet(source, options.sheet):
        book = PinkSheet(source)
        if stated is None:
            if base is not None:
                raise InputError("--base", "the World Bank's weights have their own; omit it")
            return book.basket(column), book.warnings
        if column is not None:
            raise InputError("--column", "the World Bank's indices have their own weights")
        prices = {name: book.prices.series(name, v) for name, v in book.prices.columns.items()}
        warnings += book.warnings
    else:
        prices, in_table = _table_of_prices(source, options, warnings)
        if stated and in_table:
            warnings.append(f"{in_table.place}: not used, since --weights is given")
        stated = stated or in_table
    name, index = data_name(source.name), None
    if column is not None:
        index = prices.pop(_named(column, list(prices), source.name))
    elif stated is None and len(prices) == 1:
        index = prices.popitem()[1]
    elif stated is None and (totals := [n for n in prices if key(n) in _TOTAL_KEYS]):
        raise InputError(
            source.name,
            f"column {totals[0]!r} looks like the index itself; name it with --column, or give "
            "--weights to count it as a component",
        )
    shares = _shares(prices, stated, index, warnings)
    if len(shares) > MOST_COMPONENTS:
        raise InputError(
            source.name,
            f"it has {len(shares):,} components; the limit is {MOST_COMPONENTS}, and --weights "
            "chooses among them",
        )
    fields = {
        "name": f"{name}, column {index.name[:90]}" if index else name,
        "components": {n: {"prices": prices[n], "weight": share} for n, share in shares.items()},
        "index": index,
        "base": base,
    }
    try:
        return validate(Basket, fields), warnings
    except InputError as error:
        where, message = error.problems[-1]
        raise InputError("--base" if where.startswith("base") else source.name, message) from None


def _named(wanted: str, names: list[str], place: str) -> str:
    found = [n for n in names if n == text_of(wanted)] or [
        n for n in names if key(n) == key(wanted)
    ]
    if len(found) == 1:
        return found[0]
    close = nearest(wanted, names)
    hint = f"did you mean {close!r}?" if close else f"there are {listed([*map(repr, names)], 12)}"
    raise InputError(place, f"no column of prices {shown(wanted)}; {hint}")


def _shares(
    prices: dict[str, Series], stated: _Weights | None, index: Series | None, warnings: list[str]
) -> dict[str, float]:
    if stated is None:
        if len(prices) > 1:
            warnings.append(
                f"no weights were given (--weights), so these {len(prices)} count equally: "
                f"{listed([*map(repr, prices)])}"
            )
        return dict.fromkeys(prices, 1.0)
    shares: dict[str, float] = {}
    for name, weight in stated.by_name.items():
        if index is not None and key(name) == key(index.name):
            continue
        if key(name) in _TOTAL_KEYS and math.isclose(
            2 * weight, sum(stated.by_name.values()), rel_tol=0.005
        ):
            continue  # the sum of the others
        if (found := _named(name, list(prices), stated.place)) in shares:
            raise InputError(stated.place, f"{found!r} has two weights; expected one")
        shares[found] = weight
    if not (total := sum(shares.values())):
        raise InputError(stated.place, "expected a weight above zero, found none")
    if not any(math.isclose(total, whole, rel_tol=0.005) for whole in (1, 100, 1000)):
        warnings.append(f"{stated.place}: the weights sum to {total:g}, and are scaled to sum to 1")
    if others := [repr(name) for name in prices if name not in shares]:
        warnings.append(f"{stated.place}: left out, having no weight: {listed(others, 5)}")
    return {name: weight for name, weight in shares.items() if weight}


def _table_of_prices(
    source: Source, options: ReadOptions, warnings: list[str]
) -> tuple[dict[str, Series], _Weights | None]:
    """A column for each price. A row headed `weight`, in place of a date, holds the weights."""
    table = find_dated(source, options)
    if not (dated := date_columns_of(table)):
        raise InputError(table.place, "expected a column of dates, such as 2019-12 or 2019M12")
    marked = [row for row in table.rows if key(text_of(row.cells[dated[0]])) in _WEIGHT_KEYS]
    if len(marked) > 1:
        raise InputError(f"{table.place}, row {marked[1].number}", "a second row of weights")
    for row in marked:
        table.rows.remove(row)
    others = [i for i in range(len(table.header)) if i not in dated and table.is_filled(i)]
    figures = [i for i in others if mostly_figures([row.cells[i] for row in table.rows])]
    if unread := [i for i in others if i not in figures or not table.header[i]]:
        names = listed([shown(table.heading(i)) for i in unread])
        table.warn(f"not read, having no name or no figures: column {names}")
    if not (figures := [i for i in figures if i not in unread]):
        raise InputError(table.place, "expected a column of prices beside the dates, found none")
    rows, dates = dated_rows(table, dated, figures[0])
    prices, weights = {}, {}
    for i in figures:
        if (name := printable(table.header[i])[:200]) in prices:
            raise table.repeated_column(i)
        cells = table.column(i, rows)
        by_date = one_by_date(table, cells, dates, figures_of(table, cells))
        fields = {"name": name, "dates": list(by_date), "values": list(by_date.values())}
        prices[name] = checked(Series, fields, table.where(i))
        if marked and not is_missing(marked[0].cells[i]):
            (weights[name],) = _weights(table, i, marked)
    warnings[:] = dict.fromkeys(warnings + table.warnings)
    return prices, _Weights(f"{table.place}, row {marked[0].number}", weights) if marked else None


def _weights(table: Table, index: int, rows: list[Row]) -> list[float]:
    column = table.column(index, rows)
    values = figures_of(table, column)
    for i, value in enumerate(values):
        if not value >= 0:
            raise column.error(i, "a weight of zero or more")
    return values


def _is_note(row: Row) -> bool:
    """A source or a row of units, and not a component that lacks its weight."""
    if len(row.texts) == 1 and _NOTE.match(row.texts[0]):
        return True
    return not any(map(str.isalnum, "".join(row.texts)))


def _weights_file(source: Source, options: ReadOptions, warnings: list[str]) -> _Weights:
    def is_header(cells: list[str]) -> bool:
        return not _WEIGHT_KEYS.isdisjoint(map(key, cells)) and not any(map(is_figure, cells))

    def explain(_: list[list[str]]) -> str:
        return "expected a header such as name, weight, and then a row for each component"

    table = find_table(source, replace(options, sheet=None), is_header, explain)
    index = table.only(i for i, name in enumerate(table.header) if key(name) in _WEIGHT_KEYS)
    notes = [row for row in table.rows if _is_note(row)]
    table.skip(notes, "being a note")
    rows = [row for row in table.rows if row not in notes]
    worded = (
        i
        for i in range(len(table.header))
        if i != index and table.is_filled(i) and not mostly_figures([r.cells[i] for r in rows])
    )
    named = (i for i, name in enumerate(table.header) if key(name) in _NAME_KEYS)
    names = table.column(next(named, next(worded, int(index == 0))), rows)
    by_name: dict[str, float] = {}
    for i, weight in enumerate(_weights(table, index, rows)):
        if not (name := text_of(names.cells[i])) or name in by_name:
            raise names.error(i, "a component's name, given once")
        by_name[name] = weight
    warnings += table.warnings
    return _Weights(table.place, by_name)
