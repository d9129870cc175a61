"""Charts as SVG, whose text stays text."""

import io
import math
import re
import textwrap
import threading
import warnings
from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure

from debtsim.reports.document import (
    Bars,
    Chart,
    Plot,
    Scatter,
)
from debtsim.reports.marks import INK, draw_marks, names_of, number_axis
from debtsim.reports.wording import all_shortened, printable

# In points, which a page shows as pixels.
WIDE, NARROW, _GAP = 700, 340, 20
_LINE, _LETTER = 15, 6.6
_STYLE: dict[str, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "debtsim",  # the same result gives the same bytes
    "text.parse_math": False,  # or a name with two dollar signs would be a formula
    "font.sans-serif": ["Arial", "Helvetica", "Liberation Sans", "DejaVu Sans"],
    "font.size": 12,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titley": 1.0,
    "axes.edgecolor": "#7B8794",
    "grid.color": "#E4E7EB",
    "legend.frameon": False,
} | dict.fromkeys(["text.color", "axes.labelcolor", "xtick.color", "ytick.color"], INK)
# matplotlib's settings are global.
_DRAWING = threading.Lock()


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
        return draw(plot, width, chart.name, *_fitted([plot.title], 46)).svg(chart.alt)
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
    titles = _fitted([plot.title for plot in chart.plots], 46)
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
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_label_coords(0, 0)  # or matplotlib measures every tick to place an empty label
    ticks = 7 if width == WIDE else 4
    keys = draw_marks(axes, plot, ticks)
    inner = 250 if width == WIDE else 150 if title else 210
    if names := names_of(plot):
        labels = _wrapped(names, 36, 3) if width == WIDE else _wrapped(names, 24, 5)
        axes.set_yticks(range(len(labels)), labels)
        axes.set_ylim(len(labels) - 0.5, -0.5)
        axes.tick_params(axis="y", length=0)
        abreast = len(plot.traces) if isinstance(plot, Bars) and plot.layout == "abreast" else 1
        inner = len(labels) * max(_LINE * max(map(_height, labels)) + 9, 9 * abreast + 12)
        below, above = plot.y.label, ""
        number_axis(axes.xaxis, plot.y, ticks - 1)
        axes.grid(axis="x")
    else:
        below, above = plot.x.label, plot.y.label
        labels = number_axis(axes.yaxis, plot.y, 5)
        axes.grid(axis="both" if isinstance(plot, Scatter) else "y")
    left, right = 14 + _LETTER * max(map(_width, labels), default=0), 22
    above, below = (textwrap.fill(printable(text), letters) for text in (above, below))
    # One line needs no key, and the chart's note explains the shades of its panels.
    if (len(keys) == 1 and not isinstance(plot, Scatter)) or (title and len(_colours(plot)) == 1):
        keys = []
    entries = _wrapped([name for _, name in keys], letters - 6, 2)
    across = max(letters // (max(map(_width, entries), default=0) + 7), 1)
    across = len(entries) if 0 < sum(_width(entry) + 7 for entry in entries) <= letters else across
    columns = np.array_split([_LINE * _height(entry) + 3 for entry in entries], across)
    legend = int(max(map(sum, columns)))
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


def _colours(plot: Plot) -> Sequence[object]:
    return plot.groups if isinstance(plot, Scatter) else plot.traces


def _fitted(names: Sequence[str], letters: int) -> list[str]:
    safe = [printable(name) for name in names]
    breadth = max((_breadth(name) for name in safe if _width(name) > letters), default=1.0)
    return (
        safe
        if max(map(_width, safe), default=0) <= letters
        else all_shortened(safe, int(letters / breadth))
    )


def _wrapped(names: Sequence[str], letters: int, lines: int) -> list[str]:
    short = _fitted(names, (letters - 4) * lines)
    return [textwrap.fill(name, int(letters / max(_breadth(name), 1))) for name in short]


def _height(text: str) -> int:
    return len(text.splitlines())


def _width(text: str) -> int:
    """In ordinary letters. Capitals and East Asian characters take more room."""
    widths = (
        sum(1.9 if c in "MW@%" or ord(c) >= 0x2E80 else 1.3 if c.isupper() else 1 for c in line)
        for line in text.splitlines()
    )
    return round(max(widths, default=0))


def _breadth(name: str) -> float:
    return _width(name) / max(len(name), 1)
