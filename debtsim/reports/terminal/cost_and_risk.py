"""What the terminal views of the analyses share."""

from collections.abc import Callable, Iterator, Sequence

from rich.console import RenderableType

from debtsim.analyses.results import (
    CostAndRisk,
)
from debtsim.reports.kinds.caveats import caveat_sentences
from debtsim.reports.kinds.frame import Frame
from debtsim.reports.kinds.shocks import conditions
from debtsim.reports.notices.labels import measure_text
from debtsim.reports.terminal.cells import amounts, money_text, percent, prose, table_of
from debtsim.simulator.request.analyses import Measure
from debtsim.simulator.result import RunResult

# Beyond these a table stops being readable, and `--json` has everything.
MOST_ROWS = 50
_COLUMNS = 7

Shown = Callable[[float | None], str]


def format_of(measure: Measure, figures: Sequence[float]) -> Shown:
    return (lambda x: percent(x, 3)) if measure.scale == "gdp" else amounts(max(map(abs, figures)))


def formats_of(measure: Measure, rows: Sequence[CostAndRisk]) -> tuple[Shown, Shown]:
    return amounts(max(abs(x.cost) for x in rows)), format_of(measure, [x.risk for x in rows])


def with_error(shown: Shown, value: float | None, error: float | None) -> str:
    return shown(value) + ("" if value is None or error is None else f" ±{shown(error)}")


def _named(result: RunResult, measure: Measure) -> str:
    text = measure_text(measure, result.confidence, len(result.years))
    return text + ", in per cent of GDP" * (measure.scale == "gdp")


def opening(result: RunResult, measure: Measure, more: str = "") -> Iterator[RenderableType]:
    yield prose(
        f"From {result.as_of} to {result.years[-1].end}, on {result.paths:,} paths with seed "
        f"{result.seed}. Cost is mean yearly charges, and risk is {_named(result, measure)}{more}. "
        f"Amounts are in {money_text(result.currency, result.unit)}; ± is one Monte Carlo standard "
        "error."
    )
    for text in (*conditions(Frame(result, 1.0), None), *caveat_sentences(result)):
        yield prose(text, "bold")


def in_pieces(
    title: str, headings: Sequence[str], rows: Sequence[Sequence[str]], columns: int = _COLUMNS
) -> Iterator[RenderableType]:
    """A wide table as several, each with the first column."""
    for first in range(1, len(headings), columns):
        heads, *body = ([row[0], *row[first : first + columns]] for row in (headings, *rows))
        yield from table_of(title + ", continued" * (first > 1), heads, body)
