"""A run's finding and charts one by one, for the page to show."""

from dataclasses import replace
from functools import lru_cache

from fastapi import APIRouter, Response

from debtsim.api.access import TheService
from debtsim.api.routes.reports import INERT, Strategies, stored_document
from debtsim.api.routes.results import Succeeded
from debtsim.reports.document import Chart, Table
from debtsim.reports.grid import text_cells
from debtsim.reports.wording import printable
from debtsim.simulator.request.fields import suggest
from debtsim.storage.database import Database
from debtsim.storage.errors import NotFound
from debtsim.storage.records import Record

router = APIRouter()


class ChartEntry(Record):
    name: str
    title: str
    alt: str
    """What it shows, for those who cannot see it."""
    note: str
    """How to read it."""


class TextTable(Record):
    title: str
    note: str
    headings: list[str]
    rows: list[list[str]]


class Overview(Record):
    """All of it is plain text."""

    title: str
    finding: list[str]
    """Sentences, the most important first."""
    strategies: list[str]
    """Those that the charts draw."""
    tables: list[TextTable]
    """Those that are not detail, rounded as the report has them."""
    charts: list[ChartEntry]


@lru_cache(maxsize=8)
def _in_parts(
    database: Database, run_id: str, kind: str, strategies: tuple[str, ...]
) -> tuple[Overview, dict[str, Chart]]:
    """Kept, since a page asks for each chart in turn, and a result never changes."""
    document = stored_document(database, run_id, kind, strategies)
    tables = [part for part in document.brief() if isinstance(part, Table)]
    tables[:1] = (replace(t, note=f"{document.legend} {t.note}") for t in tables[:1])
    overview = Overview(
        title=document.title,
        finding=list(map(printable, document.finding)),
        strategies=list(document.strategies),
        tables=[TextTable.model_validate(text_cells(table)) for table in tables],
        charts=[ChartEntry.model_validate(chart) for chart in document.charts()],
    )
    return overview, {chart.name: chart for chart in document.charts()}


@router.get("/runs/{id}/charts")
def page_overview(run: Succeeded, service: TheService, strategy: Strategies) -> Overview:
    """The report's finding, its main tables, and the names of its charts."""
    return _in_parts(service.database, run.id, run.kind, tuple(strategy))[0]


@router.get("/runs/{id}/charts/{name}")
def page_chart(
    run: Succeeded,
    service: TheService,
    name: str,
    strategy: Strategies,
    narrow: bool = False,
) -> Response:
    """One of the report's charts, as SVG. A `narrow` one is for a phone."""
    from debtsim.reports.svg import chart_svg  # matplotlib is slow to import

    charts = _in_parts(service.database, run.id, run.kind, tuple(strategy))[1]
    if name not in charts:
        hint = suggest(name, charts) if charts else "it has none"
        raise NotFound(f"run {run.id} has no chart {name[:60]!r}; {hint}")
    return Response(chart_svg(charts[name], narrow), headers=INERT, media_type="image/svg+xml")
