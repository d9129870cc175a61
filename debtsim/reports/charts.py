"""Charts that describe themselves, for those who cannot see them, and the parts of fans."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from debtsim.reports.document import Band, Chart, Lines, Plot, Ranges, Scatter, Trace
from debtsim.reports.wording import amount, listed

# A description is read aloud, and the tables have every figure.
_MOST_SPOKEN = 24


def chart_of(name: str, title: str, plots: Sequence[Plot], note: str = "") -> Chart:
    spoken = (f"{plot.title or plot.y.heading}: {'; '.join(_figures(plot))}." for plot in plots)
    return Chart(name, title, " ".join([f"{title}.", *spoken]), plots, note.strip())


def _figures(plot: Plot) -> Iterator[str]:
    def at(x: float | date, y: float | None) -> str:
        return f"{said(y)} at {x if isinstance(x, date) else amount(x, plot.x.scale)}"

    def said(y: float | None) -> str:
        return "unknown" if y is None else amount(y, plot.y.scale)

    if isinstance(plot, Scatter):
        for name, xs, ys, *_ in (group for group in plot.groups if group.colour is not None):
            yield f"{name}, {' to '.join(dict.fromkeys(at(xs[i], ys[i]) for i in (0, -1)))}"
    elif isinstance(plot, Ranges):
        name, low, high = plot.bands[0]
        for i, x in enumerate(plot.xs):
            yield f"{x}, {said(low.values[i])} to {said(high.values[i])} ({name})"
    elif places := [x for x in plot.xs if not isinstance(x, str)]:
        for name, values, _ in plot.traces:
            greatest = max(range(len(values)), key=lambda i: values[i] or 0.0)
            marks = sorted({0, greatest, len(values) - 1})
            yield f"{name}, {listed(at(places[i], values[i]) for i in marks)}"
    else:
        for i, row in enumerate(plot.xs[: _MOST_SPOKEN // len(plot.traces)]):
            yield f"{row}, {listed(f'{said(t.values[i])} ({t.name})' for t in plot.traces)}"


def bands(quantiles: dict[str, list[float]]) -> list[Band]:
    def edge(level: int) -> Trace:
        return Trace(f"{level}th percentile", quantiles[f"p{level:02}"])

    return [Band("90% of paths", edge(5), edge(95)), Band("Half of paths", edge(25), edge(75))]


def on_one_scale(panels: Sequence[Lines]) -> list[Lines]:
    traces = [t for p in panels for t in (*p.traces, *(e for b in p.bands for e in b[1:]))]
    values = [value for trace in traces for value in trace.values if value is not None]
    return [replace(panel, limits=(min(values), max(values))) for panel in panels]
