"""Following runs."""

from datetime import UTC, datetime
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Response
from pydantic import AfterValidator, AwareDatetime

from debtsim.api.access import TheCaller, TheService
from debtsim.api.parameters import (
    Cursor,
    LabelFilter,
    Limit,
    OwnerFilter,
    RunId,
    ScheduleFilter,
    Wait,
)
from debtsim.api.problems import documented
from debtsim.api.waiting import TheWatcher
from debtsim.runs import names
from debtsim.runs.planning import RunKind
from debtsim.storage import runs
from debtsim.storage.records import Page
from debtsim.storage.runs import Run, Status
from debtsim.workers.service import Service

router = APIRouter()


def _in_utc(time: datetime) -> datetime:
    if not 1970 <= time.year <= 9000:
        raise ValueError("expected a year from 1970 to 9000")
    return time.astimezone(UTC)


Time = Annotated[AwareDatetime, AfterValidator(_in_utc)]


def fetch(service: Service, run_id: str) -> Run:
    with service.database.read() as connection:
        return runs.get(connection, run_id)


async def _after_waiting(run_id: RunId, watcher: TheWatcher, wait: Wait = 0) -> str:
    await watcher.wait([run_id], wait)
    return run_id


AwaitedRunId = Annotated[str, Depends(_after_waiting)]


@router.get("/runs", tags=["runs"])
def list_runs(
    service: TheService,
    status: Status | None = None,
    kind: RunKind | None = None,
    label: LabelFilter = None,
    owner: OwnerFilter = None,
    batch_id: Annotated[str | None, Query(pattern=names.NAME)] = None,
    schedule: ScheduleFilter = None,
    since: Annotated[Time | None, Query(description="Submitted at or after this.")] = None,
    until: Annotated[Time | None, Query(description="Submitted before this.")] = None,
    limit: Limit = 50,
    cursor: Cursor = None,
) -> Page[Run]:
    """The newest first."""
    equal = {"status": status, "kind": kind, "label": label, "owner": owner}
    equal |= {"batch_id": batch_id, "schedule": schedule}
    with service.database.read() as connection:
        return runs.listing(connection, limit, cursor, since, until, equal)


@router.get("/runs/{id}", tags=["runs"])
def get_run(run_id: AwaitedRunId, service: TheService) -> Run:
    """Its status and progress, and if it failed, why."""
    return fetch(service, run_id)


@router.get("/runs/{id}/request", tags=["runs"], response_model=dict)
def get_request(run_id: RunId, service: TheService) -> Response:
    """With its saved inputs written out and its seed set. Submit it again to repeat the run."""
    with service.database.read() as connection:
        return Response(runs.request(connection, run_id), media_type="application/json")


@router.post("/runs/{id}/cancel", tags=["cancelling"])
def cancel_run(run_id: RunId, caller: TheCaller, service: TheService) -> Run:
    """A worker that has it stops within about a second. A run that has ended stays as it is."""
    with service.database.write() as connection:
        caller.require_own(runs.get(connection, run_id).owner, "this run")
        return runs.cancel(connection, run_id)


@router.delete(
    "/runs/{id}",
    tags=["deleting"],
    status_code=204,
    responses=documented({409: "It is part of a batch, or the record of a model."}),
)
def delete_run(run_id: RunId, caller: TheCaller, service: TheService) -> None:
    """Stops it if need be, and deletes it with its result."""
    with service.database.write() as connection:
        caller.require_own(runs.get(connection, run_id).owner, "this run")
        runs.remove(connection, run_id)
