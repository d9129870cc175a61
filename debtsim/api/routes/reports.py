"""A run's report."""

import json
from functools import lru_cache
from typing import Annotated

from fastapi import APIRouter, Query, Response

from debtsim.api.access import TheService
from debtsim.api.downloads import attachment
from debtsim.api.routes.results import NO_RESULT, Succeeded
from debtsim.reports.document import MOST_DRAWN, Document
from debtsim.reports.files import Format
from debtsim.reports.render import rendered
from debtsim.runs.registry import KINDS
from debtsim.simulator.request.fields import Name
from debtsim.storage import results, runs
from debtsim.storage.database import Database

router = APIRouter(tags=["results"], responses=NO_RESULT)

_MEDIA_TYPES: dict[Format, str] = {
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# These replies hold users' text. It is escaped, and a browser is told to run nothing besides.
INERT = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; sandbox"}
Strategies = Annotated[
    list[Name],
    Query(
        default_factory=list,
        max_length=MOST_DRAWN,
        description="A simulation's, to draw. By default all of a few, or the notable of many.",
    ),
]


def stored_document(
    database: Database, run_id: str, kind: str, strategies: tuple[str, ...]
) -> Document:
    with database.read() as connection:
        body, request = results.body(connection, run_id), runs.request(connection, run_id)
    run = KINDS[kind].load()
    # Only the reports of simulated results use their requests.
    stated = json.loads(request) if KINDS[kind].simulates else None
    return run.document(run.parsed(body), stated, strategies)


@lru_cache(maxsize=4)
def _report(
    database: Database, run_id: str, kind: str, strategies: tuple[str, ...], form: Format
) -> bytes:
    """Kept, since it takes seconds to draw."""
    return rendered(stored_document(database, run_id, kind, strategies), form)


@router.get(
    "/runs/{id}/report",
    response_class=Response,
    responses={200: {"content": {media_type: {} for media_type in _MEDIA_TYPES.values()}}},
)
def get_report(
    run: Succeeded,
    service: TheService,
    strategy: Strategies,
    form: Annotated[Format, Query(alias="format")] = "html",
) -> Response:
    """What the command line's `--report` writes: one HTML file, or a workbook."""
    content = _report(service.database, run.id, run.kind, tuple(strategy), form)
    headers = attachment(f"{run.kind}-{run.id}.{form}") | INERT
    return Response(content, headers=headers, media_type=_MEDIA_TYPES[form])
