"""The parameters that routes share."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from fastapi import Depends, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.openapi.models import Example
from sqlalchemy import Connection

from debtsim.api.access import TheCaller, TheService
from debtsim.runs import names
from debtsim.simulator.errors import InputError
from debtsim.simulator.request.fields import Name, suggest
from debtsim.storage import batches, runs
from debtsim.storage.errors import NotFound
from debtsim.storage.records import Page
from debtsim.workers.service import Service

# The label and the name of what the examples in Swagger UI make.
EXAMPLE = "example"


def example(value: Any) -> dict[str, Example]:
    return {EXAMPLE: {"value": value}}


SavedName = Annotated[str, Path(pattern=names.NAME, openapi_examples=example(EXAMPLE))]
LabelFilter = Annotated[Name | None, Query(description="The whole label.")]
OwnerFilter = Annotated[str | None, Query(pattern=names.NAME, description="The key's name.")]
ScheduleFilter = Annotated[
    str | None, Query(pattern=names.NAME, description="The name of the schedule that made it.")
]
Limit = Annotated[int, Query(ge=1, le=500, description="The most items on a page.")]
Cursor = Annotated[int | None, Query(ge=0, lt=2**63, description="The last page's `next`.")]
NameCursor = Annotated[str | None, Query(pattern=names.NAME, description="The last page's `next`.")]
Wait = Annotated[
    float,
    Query(
        ge=0,
        le=300,
        description="Seconds to wait for the end, before answering.",
        openapi_examples=example(30),
    ),
]
_Id = Annotated[
    str,
    Path(
        alias="id",
        description=f"Or `{EXAMPLE}`, for your latest simulation or batch with that label.",
        openapi_examples=example(EXAMPLE),
    ),
]


async def _identified(
    what: str, given: str, service: Service, examples: Callable[[Connection], Page[Any]]
) -> str:
    def latest_example() -> str:
        with service.database.read() as connection:
            for found in examples(connection).items:
                return str(found.id)
        raise NotFound(f"you have no {what} labelled {EXAMPLE}; submit the example first")

    if given == EXAMPLE:
        return await run_in_threadpool(latest_example)
    if not names.is_id(given):
        raise NotFound(f"there is no {what} {given[:60]!r}")
    return given


async def _run_id(given: _Id, caller: TheCaller, service: TheService) -> str:
    mine = {"owner": caller.name, "label": EXAMPLE, "kind": "simulation", "queue": "single"}
    return await _identified("run", given, service, partial(runs.listing, limit=1, equal=mine))


async def _batch_id(given: _Id, caller: TheCaller, service: TheService) -> str:
    mine = {"owner": caller.name, "label": EXAMPLE}
    return await _identified("batch", given, service, partial(batches.listing, limit=1, equal=mine))


RunId = Annotated[str, Depends(_run_id)]
BatchId = Annotated[str, Depends(_batch_id)]


def locate(request: Request, response: Response, path: str) -> None:
    """Says where what was made is, under `/v1`."""
    response.headers["Location"] = f"{request.scope.get('root_path', '')}/v1/{path}"


async def refuse_unknown(request: Request) -> None:
    """A misspelt filter that was ignored would give a plausible, wrong answer."""
    known = request.app.state.query_parameters[request.scope["route"].name]
    for name in request.query_params:
        if name not in known:
            hint = suggest(name, known) if known else "this route takes none"
            raise InputError(name[:60], f"unknown parameter; {hint}")
        if len(request.query_params.getlist(name)) > 1 and not known[name]:
            raise InputError(name, "given more than once; expected one value")
