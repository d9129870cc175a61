"""Charts as SVG, whose text stays text."""

import io
import math
import re
import textwrap
import threading
import warnings
from collections.abc import Sequence
from datetime import date
from html import escape
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from formats.reports.document import (
    COLOURS,
    GREY,
    YEAR,
    Bars,
    Chart,
    Column,
    Lines,
    Plot,
    Ranges,
    Scatter,
    Values,
    colour_of,
)
from formats.reports.wording import all_shortened, printable, shortened
from simulator.numerics import Floats

# In points, which a page shows as pixels.
WIDE, NARROW, _GAP = 700, 340, 20
_INK, _LINE, _LETTER = "#1F2933", 15, 6.6
_MARKERS, _DASHES = "osD^vPX*", ("-", "--", "-.", ":")
_SHADES = (0.18, 0.42)
_STYLE: dict[str, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "debtsim",  # the same result gives the same bytes
    "text.parse_math": False,  # or a name with two dollar signs would be a formula
    "font.sans-serif": ["Arial", "Helvetica", "Liberation Sans", "DejaVu Sans"],
    "font.size": 12,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.edgecolor": "#7B8794",
    "grid.color": "#E4E7EB",
    "legend.frameon": False,
} | dict.fromkeys(["text.color", "axes.labelcolor", "xtick.color", "ytick.color"], _INK)
# matplotlib's settings are global.
_DRAWING = threading.Lock()

Keys = list[tuple[Artist, str]]


class Drawing(NamedTuple):
    width: int
    height: int
    body: str

    def svg(self, alt: str) -> str:
        size = f'width="{self.width}" height="{self.height}"'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
            f'{size} viewBox="0 0 {self.width} {self.height}" role="img" '
            f'aria-label="{escape(printable(alt))}"><rect {size} fill="#fff"/>{self.body}</svg>'
        )


def chart_svg(chart: Chart, narrow: bool = False) -> str:
    if len(chart.plots) == 1:
        [plot], width = chart.plots, NARROW if narrow else WIDE
        return draw(plot, width, chart.name, shortened(plot.title, 42)).svg(chart.alt)
    panels, across = draw_panels(chart), 1 if narrow else 2
    height = max(panel.height for panel in panels)
    body = "".join(
        f'<g transform="translate({i % across * (NARROW + _GAP)} {i // across * height})">'
        f"{panel.body}</g>"
        for i, panel in enumerate(panels)
    )
    rows = math.ceil(len(panels) / across)
    return Drawing(NARROW if narrow else WIDE, rows * height, body).svg(chart.alt)


def draw_panels(chart: Chart) -> list[Drawing]:
    titles = all_shortened([plot.title for plot in chart.plots], 42)
    return [
        draw(plot, NARROW, f"{chart.name}-{i}", title)
        for i, (plot, title) in enumerate(zip(chart.plots, titles, strict=True))
    ]


def draw(plot: Plot, width: int, key: str, title: str = "") -> Drawing:
    """`key` keeps its ids apart from those of the other drawings on a page."""
    with _DRAWING, matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # The reader's browser sets the text, and has the scripts that matplotlib's font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(dpi=72)
        height = _lay_out(figure, plot, width, printable(title))
        text = io.StringIO()
        figure.savefig(text, format="svg", transparent=True)
    whole = text.getvalue()
    body = whole[whole.index('<g id="figure_1">') : whole.rindex("</svg>")]

    def own_ids(tag: re.Match[str]) -> str:
        bare = re.sub(r'^<g id="[^"]*"', "<g", " ".join(tag[0].split()))
        return re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{key}-{width}-", bare)

    return Drawing(width, height, re.sub(r"<[^>]+>(\n *)?", own_ids, body))


def _lay_out(figure: Figure, plot: Plot, width: int, title: str) -> int:
    """Margins are reckoned from the lengths of the labels, since measuring them draws it twice."""
    axes, letters = figure.add_axes((0, 0, 1, 1)), int(width / _LETTER)
    ticks = 7 if width == WIDE else 4
    match plot:
        case Lines():
            keys = _lines(axes, plot, ticks)
        case Scatter():
            keys = _scatter(axes, plot, ticks)
        case Bars():
            keys = _bars(axes, plot, ticks)
        case Ranges():
            keys = _ranges(axes, plot)
    inner = 250 if width == WIDE else 150 if title else 210
    if names := _names(plot):
        labels = _wrapped(names, 30 if width == WIDE else 17, 3)
        axes.set_yticks(range(len(labels)), labels)
        axes.set_ylim(len(labels) - 0.5, -0.5)
        axes.tick_params(axis="y", length=0)
        abreast = len(plot.traces) if isinstance(plot, Bars) and not plot.overlaid else 1
        inner = len(labels) * max(_LINE * max(map(_height, labels)) + 14, 11 * abreast + 12)
        below, above = plot.y.label, ""
        _number(axes.xaxis, plot.y, ticks - 1)
        axes.grid(axis="x")
    else:
        below, above = plot.x.label, plot.y.label
        labels = _number(axes.yaxis, plot.y, 5)
        axes.grid(axis="both" if isinstance(plot, Scatter) else "y")
    left, right = 14 + _LETTER * max(map(_width, labels), default=0), 22
    above, below = (textwrap.fill(printable(text), letters) for text in (above, below))
    # One line needs no key, and the chart's note explains the shades of its panels.
    if (len(keys) == 1 and not isinstance(plot, Scatter)) or (title and len(_colours(plot)) == 1):
        keys = []
    entries = _wrapped([name for _, name in keys], letters - 6, 2)
    across = max(letters // (max(map(_width, entries), default=0) + 7), 1)
    across = len(entries) if 0 < sum(_width(entry) + 7 for entry in entries) <= letters else across
    legend = math.ceil(len(entries) / across) * (_LINE * max(map(_height, entries), default=0) + 4)
    heading = 4 + 19 * bool(title)
    top, bottom = heading + _LINE * _height(above) + 10, 34 + _LINE * _height(below) + legend
    height = top + inner + bottom
    figure.set_size_inches(width / 72, height / 72)
    axes.set_position((left / width, bottom / height, 1 - (left + right) / width, inner / height))
    figure.text(0.004, 1 - 4 / height, title, va="top", weight="bold", size=13)
    figure.text(0.004, 1 - heading / height, above, va="top")
    # Under the axes where there is room, or else under the whole drawing.
    middle = min((left + width - right) / 2, width - _LETTER * _width(below) / 2)
    figure.text(middle / width, (bottom - 25) / height, below, va="top", ha="center")
    if keys:
        figure.legend(
            [handle for handle, _ in keys],
            entries,
            loc="upper center",
            bbox_to_anchor=(0.5, (legend + 4) / height),
            ncols=across,
            borderaxespad=0,
            borderpad=0.2,
            columnspacing=1.2,
            handletextpad=0.5,
            labelspacing=0.4,
        )
    return height


def _names(plot: Plot) -> list[str]:
    return [] if isinstance(plot, Scatter) else [x for x in plot.xs if isinstance(x, str)]


def _colours(plot: Plot) -> Sequence[object]:
    return plot.groups if isinstance(plot, Scatter) else plot.traces


def _wrapped(names: Sequence[str], letters: int, lines: int) -> list[str]:
    short = all_shortened([printable(name) for name in names], (letters - 4) * lines)
    return [textwrap.fill(name, letters) for name in short]


def _height(text: str) -> int:
    return len(text.splitlines())


def _width(text: str) -> int:
    """In ordinary letters. Capitals and East Asian characters take more room."""
    widths = (
        sum(1.9 if ord(c) >= 0x2E80 else 1.35 if c.isupper() else 1 for c in line)
        for line in text.splitlines()
    )
    return math.ceil(max(widths, default=0))


def _scaled(values: Values, column: Column) -> Floats:
    return np.array(values, float) * column.scale.times


def _number(axis: Axis, column: Column, ticks: int) -> list[str]:
    """Labels the axis in full, with no offset or exponent to overlook."""
    low, high = map(float, axis.get_view_interval())
    if high - low < (least := 1e-6 * max(abs(low), abs(high))):  # rounding is not to be magnified
        low, high = low - 5e4 * least, high + 5e4 * least
        axis.set_view_interval(low, high, ignore=True)  # type: ignore[no-untyped-call]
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
        _number(axes.xaxis, plot.x, ticks + 1)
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
    _number(axes.xaxis, plot.x, ticks)
    return keys


def _bars(axes: Axes, plot: Bars, ticks: int) -> Keys:
    lying = bool(_names(plot))
    places = np.arange(len(plot.xs)) if lying else np.array(plot.xs) * plot.x.scale.times
    room = 0.72 * (np.diff(places).min() if len(places) > 1 else 1)
    abreast = 1 if plot.overlaid else len(plot.traces)
    sizes = np.array([_scaled(trace.values, plot.y) for trace in plot.traces])
    # Where overlaid bars point the same way, the shorter goes in front.
    ranks = np.abs(sizes).argsort(axis=0).argsort(axis=0)
    keys: Keys = []
    for i, trace in enumerate(plot.traces):
        shifted = places + (i % abreast - (abreast - 1) / 2) * room / abreast
        colour = colour_of(trace, i)
        bars = (axes.barh if lying else axes.bar)(shifted, sizes[i], room / abreast, color=colour)
        for bar, rank in zip(bars, ranks[i], strict=True):
            bar.set_zorder(1 + 1 / (2 + rank))
        keys.append((Patch(color=colour), trace.name))
    (axes.axvline if lying else axes.axhline)(0, color=_INK, linewidth=0.8)
    if not lying:
        _share_scale(axes, plot)
        _number(axes.xaxis, plot.x, ticks + 1)
    return keys


def _ranges(axes: Axes, plot: Ranges) -> Keys:
    places = np.arange(len(plot.xs))
    colours = [COLOURS[colour] for colour in plot.colours or [0]]
    keys: Keys = []
    axes.use_sticky_edges = False
    for band, shade in zip(plot.bands, _SHADES, strict=False):
        low, high = (_scaled(edge.values, plot.y) for edge in (band.low, band.high))
        axes.barh(places, high - low, 0.6, low, color=colours, alpha=shade + 0.1)
        key = Patch(color=_INK if plot.colours else colours[0], alpha=shade + 0.05, linewidth=0)
        keys.append((key, band.name))
    for trace, marker, fill in zip(plot.traces, "oDs", (_INK, "white", GREY), strict=False):
        [line] = axes.plot(_scaled(trace.values, plot.y), places, marker, color=_INK, mfc=fill)
        keys.append((line, trace.name))
    return keys
