"""Plots as a workbook's own charts, drawn from cells.

Every name is a reference to a cell, since XlsxWriter takes a name like `=1+1` for a formula.
"""

import math
from datetime import date
from typing import Any

from matplotlib.ticker import MaxNLocator
from xlsxwriter.utility import xl_range_abs

from debtsim.reports.document import (
    COLOURS,
    GREY,
    YEAR,
    Bars,
    Cell,
    Chart,
    Column,
    Lines,
    Plot,
    Ranges,
    Scatter,
    Table,
    Trace,
    colour_of,
    decimals_for,
)
from debtsim.reports.sheets import Sheet, number_format, stored
from debtsim.reports.wording import all_shortened

_MARKERS = ("circle", "square", "diamond", "triangle")
_FONT = {"size": 9, "bold": False}
_GRID = {"visible": True, "line": {"color": "#E4E7EB"}}


class _Cells:
    """A plot's figures on the sheet of chart data."""

    def __init__(self, sheet: Sheet, table: Table, axes: list[Column]) -> None:
        self.sheet = sheet.cells.get_name()
        self.top = sheet.table(table)
        self.title, self.count = [self.sheet, self.top - 1, 0], len(table.rows)
        sheet.text(0, "Axes", "note")
        for i, axis in enumerate(axes, 1):
            sheet.text(i, axis.label, "note")
        self.axes = [[self.sheet, sheet.row, i] for i in (1, 2)]
        sheet.row += 1

    def name(self, column: int, row: int = -1) -> list[Any]:
        return [self.sheet, self.top + 1 + row, column]

    def values(self, column: int, first: int = 0, count: int = 0) -> list[Any]:
        start = self.top + 1 + first
        return [self.sheet, start, column, start + (count or self.count) - 1, column]

    def formula(self, column: int, first: int = 0, count: int = 0) -> str:
        return f"='{self.sheet}'!{xl_range_abs(*self.values(column, first, count)[1:])}"


def add_chart(book: Any, data: Sheet, chart: Chart, plot: Plot) -> Any:
    cells = _Cells(data, _table(plot, plot.title or chart.title), [plot.x, plot.y])
    match plot:
        case Lines():
            native, x, y = _lines(book, cells, plot)
        case Scatter():
            native, x, y = _scatter(book, cells, plot)
        case Bars():
            native, x, y = _bars(book, cells, plot)
        case Ranges():
            native, x, y = _ranges(book, cells, plot)
    common = {"name_font": _FONT, "num_font": _FONT, "label_position": "low"}
    x, y = common | {"name": cells.axes[0]} | x, common | {"name": cells.axes[1]} | y
    y["major_gridlines"] = _GRID
    lying = isinstance(plot, Bars) and isinstance(plot.xs[0], str)
    native.set_x_axis(y if lying else x)
    native.set_y_axis(x if lying else y)
    named = {"name": cells.title, "name_font": {"size": 10}}
    native.set_title(named if plot.title else {"none": True})
    native.set_chartarea({"border": {"color": "#D9DEE4"}})
    alone = isinstance(plot, Lines | Bars) and len(_traces(plot)) == 1
    native.set_legend({"none": True} if alone else {"position": "bottom", "font": _FONT})
    return native


def _traces(plot: Lines | Bars | Ranges) -> list[Trace]:
    bands = [] if isinstance(plot, Bars) else plot.bands
    return [*plot.traces, *(edge for band in bands for edge in (band.low, band.high))]


def _table(plot: Plot, title: str) -> Table:
    rows: list[list[Cell]] = []
    if isinstance(plot, Scatter):
        for name, group in zip(_short([g.name for g in plot.groups]), plot.groups, strict=True):
            none = [None] * len(group.xs)
            points = (group.xs, group.ys, group.x_margins or none, group.y_margins or none)
            rows += ([name, *point] for point in zip(*points, strict=True))
        margins = [Column("Margin across", plot.x.scale), Column("Margin up", plot.y.scale)]
        return Table(title, [Column("Series"), plot.x, plot.y, *margins], rows)
    traces = _traces(plot)
    if isinstance(plot, Ranges):
        for band in plot.bands:
            edges = zip(band.low.values, band.high.values, strict=True)
            widths = [None if low is None or high is None else high - low for low, high in edges]
            traces.append(Trace(f"Width: {band.name}", widths))
    xs = _short([x for x in plot.xs if isinstance(x, str)]) or plot.xs
    rows += map(list, zip(xs, *(trace.values for trace in traces), strict=True))
    # The legend reads these headings, so the unit is left to the axis.
    scale = plot.y.scale
    columns = [_Unlabelled(name, scale) for name in _short([trace.name for trace in traces])]
    return Table(title, [plot.x, *columns], rows)


class _Unlabelled(Column):
    @property
    def unit(self) -> str:
        return ""


def _short(names: list[str]) -> list[str]:
    return all_shortened(names, 48)


def _axis(column: Column, values: Any, with_zero: bool = False) -> dict[str, Any]:
    """Round limits about the figures, where Excel would start most axes at zero."""
    known = [value for value in values if value is not None] + [0.0] * with_zero or [0.0]
    if isinstance(known[0], date):
        first, last = min(known), max(known)
        limits = {"min": _serial(first), "max": _serial(last)} if first.year > 1900 else {}
        return {"num_format": "yyyy" if last.year - first.year > 10 else "yyyy-mm"} | limits
    low, high = (stored(edge(known), column.scale) for edge in (min, max))
    if column.scale == YEAR:
        return {"min": low, "max": high, "major_unit": (high - low) // 10 + 1, "num_format": "0"}
    if high - low <= 1e-6 * abs(high):
        low, high = low - 0.05 * abs(low), high + (0.05 * abs(high) or 1)
    marks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high)
    step = marks[1] - marks[0]
    places = decimals_for(1.01 * step * (100 if column.scale.is_percent else 1), 1)
    ends = {"min": float(marks[0]), "max": float(marks[-1]), "major_unit": float(step)}
    return {"num_format": number_format(column.scale, places), **ends}


def _serial(day: date) -> int:
    return (day - date(1899, 12, 30)).days


def _all_values(plot: Lines | Bars | Ranges) -> list[float | None]:
    shared = [] if isinstance(plot, Ranges) else list(plot.limits or ())
    return [*shared, *(value for trace in _traces(plot) for value in trace.values)]


def _marker(colour: str, shape: str, size: int) -> dict[str, Any]:
    return {"type": shape, "size": size, "fill": {"color": colour}, "border": {"color": colour}}


def _error_bars(plus: str, minus: str | None, line: dict[str, Any]) -> dict[str, Any]:
    bars = {"type": "custom", "plus_values": plus, "minus_values": minus or [0], "line": line}
    return bars | {"end_style": 0, "direction": "both" if minus else "plus"}


Made = tuple[Any, dict[str, Any], dict[str, Any]]


def _lines(book: Any, cells: _Cells, plot: Lines) -> Made:
    native = book.add_chart({"type": "scatter", "subtype": "straight"})
    for i, trace in enumerate(_traces(plot)):
        line: dict[str, Any] = {
            "color": colour_of(trace, i),
            "width": 2 if len(plot.xs) < 100 else 1,
        }
        if (edge := i - len(plot.traces)) >= 0:
            line = {"color": colour_of(plot.traces[0], 0), "width": 0.75}
            line["dash_type"] = "dash" if edge < 2 else "solid"
        series = {"categories": cells.values(0), "values": cells.values(i + 1), "line": line}
        if len(plot.xs) == 1:
            series["marker"] = _marker(colour_of(trace, i), "circle", 7)
        native.add_series(series | {"name": cells.name(i + 1)})
    return native, _axis(plot.x, plot.xs), _axis(plot.y, _all_values(plot))


def _scatter(book: Any, cells: _Cells, plot: Scatter) -> Made:
    native, first = book.add_chart({"type": "scatter"}), 0
    reach: dict[str, list[float]] = {"x": [], "y": []}
    for group in plot.groups:
        rows = (first, len(group.xs))
        colour = GREY if group.colour is None else COLOURS[group.colour]
        size = 3 if group.colour is None else 5 if group.joined else 9
        series = {
            "name": cells.name(0, first),
            "categories": cells.values(1, *rows),
            "values": cells.values(2, *rows),
            "marker": _marker(colour, _MARKERS[(group.colour or 0) % len(_MARKERS)], size),
            "line": {"color": colour, "width": 1.5} if group.joined else {"none": True},
        }
        sides = [("x", 3, group.xs, group.x_margins), ("y", 4, group.ys, group.y_margins)]
        for axis, column, values, margins in sides:
            reach[axis] += values
            if margins:
                given = cells.formula(column, *rows)
                series[f"{axis}_error_bars"] = _error_bars(given, given, {"color": colour})
                reach[axis] += (
                    v + s * m for v, m in zip(values, margins, strict=True) for s in (-1, 1)
                )
        native.add_series(series)
        first += len(group.xs)
    return native, _axis(plot.x, reach["x"]), _axis(plot.y, reach["y"])


def _bars(book: Any, cells: _Cells, plot: Bars) -> Made:
    lying = isinstance(plot.xs[0], str)
    stacked, rows = (
        plot.layout == "stacked",
        list(zip(*(t.values for t in plot.traces), strict=True)),
    )
    # A tornado's bars go side by side if one would hide another that points its way.
    apart = all(math.prod(value or 0.0 for value in row) <= 0 for row in rows)
    shared = stacked or (plot.layout == "overlaid" and apart)
    native = book.add_chart(
        {"type": "bar" if lying else "column", "subtype": "stacked" * stacked or None}
    )
    for i, trace in enumerate(plot.traces):
        series = {"name": cells.name(i + 1), "categories": cells.values(0)}
        style = {"fill": {"color": colour_of(trace, i)}, "gap": 40, "overlap": 100 * shared}
        native.add_series(series | style | {"values": cells.values(i + 1)})
    totals = [round(sum(filter(None, row)), 3) for row in rows] * stacked
    y = _axis(plot.y, [*_all_values(plot), *totals], with_zero=True)
    if lying:
        return native, {"reverse": True, "name": None}, y | {"label_position": "high"}
    return native, {}, y


def _ranges(book: Any, cells: _Cells, plot: Ranges) -> Made:
    native, traces = book.add_chart({"type": "line"}), _traces(plot)
    for i in [*range(len(plot.traces), len(traces)), *range(len(plot.traces))]:  # marks in front
        series = {"name": cells.name(i + 1), "categories": cells.values(0)}
        series |= {"values": cells.values(i + 1)}
        style: dict[str, Any] = {"line": {"none": True}}
        if (edge := i - len(plot.traces)) < 0:
            style["marker"] = _marker(("#1F2933", COLOURS[1])[i % 2], _MARKERS[2 * i % 4], 8)
        else:
            shade = ("#A6CEE8", "#4C9BCB")[edge // 2]
            style["marker"] = _marker(shade, "long_dash", 12)
            if edge % 2 == 0:  # a band is an error bar that rises from its lower edge
                widths = cells.formula(len(traces) + 1 + edge // 2)
                line = {"color": shade, "width": 2 + 2 * edge}
                style["y_error_bars"] = _error_bars(widths, None, line)
        native.add_series(series | style)
    return native, {"name": None}, _axis(plot.y, _all_values(plot))
