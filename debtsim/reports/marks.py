"""Each kind of plot, drawn on matplotlib's axes. Each gives the keys of its legend."""

import math
from datetime import date
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from debtsim.reports.document import (
    COLOURS,
    GREY,
    YEAR,
    Bars,
    Column,
    Lines,
    Plot,
    Ranges,
    Scatter,
    Values,
    colour_of,
)
from debtsim.simulator.numerics import Floats

INK = "#1F2933"
_MARKERS, _DASHES = "osD^v<>p", ("-", "--", "-.", ":")
_SHADES = (0.18, 0.42)

Keys = list[tuple[Artist, str]]


def draw_marks(axes: Axes, plot: Plot, ticks: int) -> Keys:
    match plot:
        case Lines():
            return _lines(axes, plot, ticks)
        case Scatter():
            return _scatter(axes, plot, ticks)
        case Bars():
            return _bars(axes, plot, ticks)
        case Ranges():
            return _ranges(axes, plot)


def names_of(plot: Plot) -> list[str]:
    """Those of its rows, if it lies down."""
    return [] if isinstance(plot, Scatter) else [x for x in plot.xs if isinstance(x, str)]


def _scaled(values: Values, column: Column) -> Floats:
    scaled: Floats = np.array(values, float) * column.scale.times
    return scaled


def number_axis(axis: Axis, column: Column, ticks: int) -> list[str]:
    """Labels the axis in full, with no offset or exponent to overlook."""
    low, high = map(float, axis.get_view_interval())
    if high - low < (least := 1e-6 * max(abs(low), abs(high))):  # rounding is not to be magnified
        low, high = low - 5e4 * least, high + 5e4 * least
        axis.set_view_interval(low, high, ignore=True)
    locator = MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=column.scale == YEAR, min_n_ticks=1)
    if column.scale != YEAR:
        locator.set_params(min_n_ticks=3)
    marks = locator.tick_values(low, high)
    places = max(-math.floor(math.log10(marks[1] - marks[0]) + 1e-6), 0)

    def text(mark: float, _: object = None) -> str:
        return column.scale.text(mark / column.scale.times, places)

    axis.set_major_locator(locator)
    axis.set_major_formatter(FuncFormatter(text))
    return [text(mark) for mark in marks if low <= mark <= high]


def _share_scale(axes: Axes, plot: Lines | Bars) -> None:
    if plot.limits:
        axes.update_datalim([(0, y) for y in _scaled(plot.limits, plot.y)], updatex=False)
        axes.autoscale_view()


def _lines(axes: Axes, plot: Lines, ticks: int) -> Keys:
    dated = isinstance(plot.xs[0], date)
    xs = np.array(plot.xs, "datetime64[D]") if dated else np.array(plot.xs) * plot.x.scale.times
    keys: Keys = []
    for i, trace in enumerate(plot.traces):
        ys = _scaled(trace.values, plot.y)
        few = not plot.bands and np.isfinite(ys).sum() <= 30
        [line] = axes.plot(
            xs,
            ys,
            color=colour_of(trace, i),
            linewidth=2 if len(xs) < 100 else 1.2,
            linestyle="-" if few else _DASHES[i % len(_DASHES)],
            marker=_MARKERS[(trace.colour or i) % len(_MARKERS)] if few else "",
            markersize=4.5,
        )
        keys.append((line, trace.name))
    for band, shade in zip(plot.bands, _SHADES, strict=False):
        low, high = (_scaled(edge.values, plot.y) for edge in (band.low, band.high))
        colour = colour_of(plot.traces[0], 0)
        keys.append((axes.fill_between(xs, low, high, color=colour, alpha=shade, lw=0), band.name))
    axes.margins(x=0.02)
    _share_scale(axes, plot)
    if dated:
        locator = AutoDateLocator(minticks=2, maxticks=ticks + 2)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))  # type: ignore[no-untyped-call]
    else:
        number_axis(axes.xaxis, plot.x, ticks + 1)
    return keys


def _scatter(axes: Axes, plot: Scatter, ticks: int) -> Keys:
    keys: Keys = []
    for group in plot.groups:
        xs, ys = _scaled(group.xs, plot.x), _scaled(group.ys, plot.y)
        if group.colour is None:
            style: dict[str, Any] = {"color": GREY, "marker": "o", "markersize": 3, "zorder": 1}
        else:
            style = {"color": COLOURS[group.colour], "marker": _MARKERS[group.colour]}
            style |= {"markersize": 9, "markeredgecolor": "white", "zorder": 3}
        if group.joined:
            style |= {"marker": "o", "markersize": 6, "zorder": 2}
        [line] = axes.plot(xs, ys, linestyle="-" if group.joined else "", **style)
        if group.x_margins or group.y_margins:
            across = _scaled(group.x_margins, plot.x) if group.x_margins else None
            up = _scaled(group.y_margins, plot.y) if group.y_margins else None
            axes.errorbar(xs, ys, up, across, fmt="none", ecolor=style["color"], lw=1, alpha=0.6)
        keys.append((line, group.name))
    axes.margins(0.08)
    number_axis(axes.xaxis, plot.x, ticks)
    return keys


def _bars(axes: Axes, plot: Bars, ticks: int) -> Keys:
    lying = bool(names_of(plot))
    places = np.arange(len(plot.xs)) if lying else np.array(plot.xs) * plot.x.scale.times
    room = 0.72 * (np.diff(places).min() if len(places) > 1 else 1)
    abreast = len(plot.traces) if plot.layout == "abreast" else 1
    sizes = np.array([_scaled(trace.values, plot.y) for trace in plot.traces])
    # Where overlaid bars point the same way, the shorter goes in front.
    ranks = np.abs(sizes).argsort(axis=0).argsort(axis=0)
    keys: Keys = []
    for i, trace in enumerate(plot.traces):
        shifted = places + (i % abreast - (abreast - 1) / 2) * room / abreast
        colour = colour_of(trace, i)
        start = sizes[:i].sum(axis=0) if plot.layout == "stacked" else 0
        draw = axes.barh if lying else axes.bar
        bars = draw(shifted, sizes[i], room / abreast, start, color=colour)
        for bar, rank in zip(bars, ranks[i], strict=True):
            bar.set_zorder(1 + 1 / (2 + rank))
        keys.append((Patch(color=colour), trace.name))
    (axes.axvline if lying else axes.axhline)(0, color=INK, linewidth=0.8)
    if not lying:
        _share_scale(axes, plot)
        number_axis(axes.xaxis, plot.x, ticks + 1)
    return keys


def _ranges(axes: Axes, plot: Ranges) -> Keys:
    places = np.arange(len(plot.xs))
    colours = [COLOURS[colour] for colour in plot.colours or [0]]
    keys: Keys = []
    axes.use_sticky_edges = False
    for band, shade in zip(plot.bands, _SHADES, strict=False):
        low, high = (_scaled(edge.values, plot.y) for edge in (band.low, band.high))
        axes.barh(places, high - low, 0.6, low, color=colours, alpha=shade + 0.1)
        key = Patch(color=INK if plot.colours else colours[0], alpha=shade + 0.05, linewidth=0)
        keys.append((key, band.name))
    for trace, marker, fill in zip(plot.traces, "oDs", (INK, "white", GREY), strict=False):
        [line] = axes.plot(_scaled(trace.values, plot.y), places, marker, color=INK, mfc=fill)
        keys.append((line, trace.name))
    return keys
