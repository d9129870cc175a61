"""Batches: runs of one base request under named scenarios."""

import uuid
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, delete, insert, select

from debtsim.storage import runs
from debtsim.storage.columns import Now
from debtsim.storage.errors import NotFound
from debtsim.storage.records import Page, Record, matching, page
from debtsim.storage.runs import ACTIVE, Origin, Run, Status
from debtsim.storage.tables import batches


class BatchSummary(Record):
    id: str
    label: str | None
    owner: str
    schedule: str | None
    created_at: datetime


class Batch(BatchSummary):
    status: Status
    """Once every run has ended: `succeeded` only if all of them did."""
    progress: float
    scenarios: list[dict[str, Any]]
    """As they were given."""
    runs: list[Run]


def add(connection: Connection, scenarios: Sequence[dict[str, Any]], origin: Origin) -> str:
    batch_id = uuid.uuid4().hex
    row = {"id": batch_id, "owner": origin.owner, "label": origin.label, "scenarios": scenarios}
    connection.execute(insert(batches).values(created_at=Now(), schedule=origin.schedule), row)
    return batch_id


def _status(members: list[Run]) -> Status:
    statuses = {run.status for run in members}
    if statuses & set(ACTIVE):
        return "queued" if statuses == {"queued"} else "running"
    if "failed" in statuses:
        return "failed"
    return "cancelled" if "cancelled" in statuses else "succeeded"


def get(connection: Connection, batch_id: str) -> Batch:
    row = connection.execute(select(batches).where(batches.c.id == batch_id)).mappings().first()
    members = runs.of_batch(connection, batch_id)
    if row is None or not members:
        raise NotFound(f"there is no batch {batch_id}")
    progress = sum(run.progress for run in members) / len(members)
    return Batch(**row, status=_status(members), progress=progress, runs=members)


def listing(
    connection: Connection,
    limit: int,
    before: int | None = None,
    equal: Mapping[str, str | None] | None = None,
) -> Page[BatchSummary]:
    """The newest first. `equal` filters on columns."""
    query = select(batches.c.number, *(batches.c[name] for name in BatchSummary.model_fields))
    query = query.where(*matching(batches, equal))
    if before is not None:
        query = query.where(batches.c.number < before)
    rows = connection.execute(query.order_by(batches.c.number.desc()).limit(limit + 1)).all()
    return page(BatchSummary, rows, limit, "number")


def cancel(connection: Connection, batch_id: str) -> Batch:
    """Stops what has not ended, its fits too. Results that are in stay."""
    members = get(connection, batch_id).runs
    for run_id in [run.id for run in members] + sorted(
        {run.fit_id for run in members if run.fit_id}
    ):
        runs.stop(connection, run_id)
    return get(connection, batch_id)


def remove(connection: Connection, batch_id: str) -> None:
    cancel(connection, batch_id)
    connection.execute(delete(batches).where(batches.c.id == batch_id))
