"""Batches, and the table that compares their scenarios."""

from typing import Annotated

from fastapi import APIRouter, Depends
from fastapi.concurrency import run_in_threadpool

from debtsim.api import examples
from debtsim.api.access import TheCaller, TheService
from debtsim.api.bodies import takes
from debtsim.api.downloads import CsvResponse
from debtsim.api.parameters import (
    BatchId,
    Cursor,
    LabelFilter,
    Limit,
    OwnerFilter,
    ScheduleFilter,
    Wait,
)
from debtsim.api.submitting import QUEUE_FULL, Submit
from debtsim.api.waiting import TheWatcher
from debtsim.reports.csv_tables import csv_bytes
from debtsim.runs.batches import BatchRequest
from debtsim.storage import batches, results
from debtsim.storage.batches import Batch, BatchSummary
from debtsim.storage.records import Page, Record
from debtsim.storage.results import ComparisonRow
from debtsim.storage.runs import ACTIVE, Status
from debtsim.workers.service import Service

router = APIRouter()


class MissingScenario(Record):
    scenario: str | None
    status: Status
    error: str | None


class Comparison(Record):
    status: Status
    rows: list[ComparisonRow]
    missing: list[MissingScenario]
    """The scenarios that have no rows, and why."""
    warnings: dict[str, list[str]]
    """By scenario."""


def _fetch(service: Service, batch_id: str) -> Batch:
    with service.database.read() as connection:
        return batches.get(connection, batch_id)


async def _after_waiting(
    batch_id: BatchId, service: TheService, watcher: TheWatcher, wait: Wait = 0
) -> Batch:
    batch = await run_in_threadpool(_fetch, service, batch_id)
    if wait and batch.status in ACTIVE:
        await watcher.wait([run.id for run in batch.runs], wait)
        batch = await run_in_threadpool(_fetch, service, batch_id)
    return batch


AwaitedBatch = Annotated[Batch, Depends(_after_waiting)]


@router.post(
    "/batches",
    tags=["batches"],
    status_code=202,
    responses=QUEUE_FULL,
    openapi_extra=takes(
        BatchRequest,
        made_up=examples.BATCH,
        with_saved_inputs=examples.BATCH | {"base": examples.WITH_SAVED},
    ),
)
def submit_batch(submit: Submit, service: TheService) -> Batch:
    """Checks every scenario, and queues all of them or none. Single runs go ahead of them."""
    return _fetch(service, submit("batch"))


@router.get("/batches", tags=["batches"])
def list_batches(
    service: TheService,
    label: LabelFilter = None,
    owner: OwnerFilter = None,
    schedule: ScheduleFilter = None,
    limit: Limit = 50,
    cursor: Cursor = None,
) -> Page[BatchSummary]:
    """The newest first."""
    with service.database.read() as connection:
        equal = {"label": label, "owner": owner, "schedule": schedule}
        return batches.listing(connection, limit, cursor, equal)


@router.get("/batches/{id}", tags=["batches"])
async def get_batch(batch: AwaitedBatch) -> Batch:
    """With the run of each scenario."""
    return batch


@router.get("/batches/{id}/comparison", tags=["batches"])
def get_comparison(batch: AwaitedBatch, service: TheService) -> Comparison:
    """A row for each scenario and strategy."""
    done = {run.id for run in batch.runs if run.status == "succeeded"}
    with service.database.read() as connection:
        rows = [row for row in results.comparison(connection, batch.id) if row.run_id in done]
    missing = [
        MissingScenario(scenario=r.scenario, status=r.status, error=r.error and r.error.detail)
        for r in batch.runs
        if r.id not in done
    ]
    warnings = {str(run.scenario): run.warnings for run in batch.runs if run.warnings}
    return Comparison(status=batch.status, rows=rows, missing=missing, warnings=warnings)


@router.get("/batches/{id}/comparison.csv", tags=["batches"], response_class=CsvResponse)
def get_comparison_csv(batch: AwaitedBatch, service: TheService) -> CsvResponse:
    """A scenario with no result has a row that says why."""
    comparison = get_comparison(batch, service)
    header = [*ComparisonRow.model_fields, "status", "error", "warnings"]
    records = [dict(row, status="succeeded") for row in comparison.rows]
    records += map(dict, comparison.missing)
    for record in records:
        record["warnings"] = " | ".join(comparison.warnings.get(record["scenario"], []))
    content = csv_bytes(header, (map(record.get, header) for record in records))
    return CsvResponse.named(f"comparison-{batch.id}", content)


@router.post("/batches/{id}/cancel", tags=["cancelling"])
def cancel_batch(batch_id: BatchId, caller: TheCaller, service: TheService) -> Batch:
    """Stops the scenarios that have not ended. Results that are in stay."""
    with service.database.write() as connection:
        caller.require_own(batches.get(connection, batch_id).owner, "this batch")
        return batches.cancel(connection, batch_id)


@router.delete("/batches/{id}", tags=["deleting"], status_code=204)
def delete_batch(batch_id: BatchId, caller: TheCaller, service: TheService) -> None:
    """With its runs and their results."""
    with service.database.write() as connection:
        caller.require_own(batches.get(connection, batch_id).owner, "this batch")
        batches.remove(connection, batch_id)
