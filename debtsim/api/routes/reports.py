"""A run's report, and its finding and charts one by one, for a page to show."""

import json
from functools import lru_cache
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Response
from pydantic import TypeAdapter

from debtsim.api.access import TheService
from debtsim.api.downloads import attachment
from debtsim.api.parameters import example
from debtsim.api.problems import documented
from debtsim.api.routes.results import Succeeded
from debtsim.formats.reports.document import MOST_DRAWN, Chart, Document, Table
from debtsim.formats.reports.files import Format
from debtsim.formats.reports.grid import text_cells
from debtsim.formats.reports.render import document_of, rendered
from debtsim.formats.reports.wording import printable
from debtsim.simulator.request.fields import Name, suggest
from debtsim.simulator.result import RunResult
from debtsim.storage import results, runs
from debtsim.storage.database import Database
from debtsim.storage.errors import NotFound
from debtsim.storage.records import Record
from debtsim.workers.result_types import RESULT_TYPES

router = APIRouter(
    tags=["results"], responses=documented({409: "The run is unfinished, failed or cancelled."})
)

_SVG = "image/svg+xml"
_MEDIA_TYPES: dict[Format, str] = {
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# These replies hold users' text. It is escaped, and a browser is told to run nothing besides.
_INERT = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; sandbox",
    "X-Content-Type-Options": "nosniff",
}
Strategies = Annotated[
    list[Name],
    Query(
        default_factory=list,
        max_length=MOST_DRAWN,
        description="A simulation's, to draw. By default all of a few, or the notable of many.",
    ),
]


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
    warnings: list[str]
    strategies: list[str]
    """Those that the charts draw."""
    tables: list[TextTable]
    """Those of the report's first section, rounded as it has them."""
    charts: list[ChartEntry]


def _file(*media_types: str) -> dict[int | str, dict[str, Any]]:
    return {200: {"content": {media_type: {} for media_type in media_types}}}


def _document(database: Database, run_id: str, kind: str, strategies: tuple[str, ...]) -> Document:
    with database.read() as connection:
        body, request = results.body(connection, run_id), runs.request(connection, run_id)
    result = TypeAdapter(RESULT_TYPES[kind]).validate_json(body)
    # Only the reports of simulated results use their requests.
    stated = json.loads(request) if isinstance(result, RunResult) else None
    return document_of(result, stated, strategies)


@lru_cache(maxsize=4)
def _report(
    database: Database, run_id: str, kind: str, strategies: tuple[str, ...], form: Format
) -> bytes:
    """Kept, since it takes seconds to draw."""
    return rendered(_document(database, run_id, kind, strategies), form)


@lru_cache(maxsize=8)
def _in_parts(
    database: Database, run_id: str, kind: str, strategies: tuple[str, ...]
) -> tuple[Overview, dict[str, Chart]]:
    """Kept, since a page asks for each chart in turn, and a result never changes."""
    document = _document(database, run_id, kind, strategies)
    tables = [part for part in document.sections[0].parts if isinstance(part, Table) and part.rows]
    overview = Overview(
        title=document.title,
        finding=list(map(printable, document.finding)),
        warnings=list(map(printable, document.warnings)),
        strategies=list(document.strategies),
        tables=[TextTable.model_validate(text_cells(table)) for table in tables],
        charts=[ChartEntry.model_validate(chart) for chart in document.charts()],
    )
    return overview, {chart.name: chart for chart in document.charts()}


@router.get("/runs/{id}/report", response_class=Response, responses=_file(*_MEDIA_TYPES.values()))
def download_report(
    run: Succeeded,
    service: TheService,
    strategy: Strategies,
    form: Annotated[Format, Query(alias="format")] = "html",
) -> Response:
    """What the command line's `--report` writes: one HTML file, or a workbook."""
    content = _report(service.database, run.id, run.kind, tuple(strategy), form)
    headers = attachment(f"{run.kind}-{run.id}.{form}") | _INERT
    return Response(content, headers=headers, media_type=_MEDIA_TYPES[form])


@router.get("/runs/{id}/charts")
def list_charts(run: Succeeded, service: TheService, strategy: Strategies) -> Overview:
    """The report's finding, its first tables, and the names of its charts."""
    return _in_parts(service.database, run.id, run.kind, tuple(strategy))[0]


@router.get("/runs/{id}/charts/{name}", response_class=Response, responses=_file(_SVG))
def get_chart(
    run: Succeeded,
    service: TheService,
    name: Annotated[str, Path(openapi_examples=example("cost-risk"))],
    strategy: Strategies,
    narrow: Annotated[bool, Query(description="For a phone: 340 pixels wide, not 700.")] = False,
) -> Response:
    """One of the report's charts, as SVG."""
    from debtsim.formats.reports.svg import chart_svg  # matplotlib is slow to import

    charts = _in_parts(service.database, run.id, run.kind, tuple(strategy))[1]
    if name not in charts:
        hint = suggest(name, charts) if charts else "it has none"
        raise NotFound(f"run {run.id} has no chart {name[:60]!r}; {hint}")
    return Response(chart_svg(charts[name], narrow), headers=_INERT, media_type=_SVG)
