"""Runs: what was asked, and how far it has got.

A transaction that changes a run and its jobs takes the run's row first, so none can deadlock.
"""

import uuid
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, Self, get_args

from pydantic import Field
from sqlalchemy import Connection, delete, func, insert, select, update

from debtsim.simulator import __version__
from debtsim.simulator.errors import InputError
from debtsim.simulator.versions import current
from debtsim.storage.columns import Now
from debtsim.storage.errors import Conflict, NotFound
from debtsim.storage.inputs import InputVersion
from debtsim.storage.records import Page, Record, matching, page
from debtsim.storage.tables import distributions, jobs, requests, runs

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
ACTIVE = ("queued", "running")
# In the order that workers serve them: runs of one job, runs of several, and unattended work.
QueueName = Literal["single", "split", "batch"]
QUEUES: tuple[QueueName, ...] = get_args(QueueName)


class Fault(Record):
    field: str
    """A field such as `strategies[1].weights`, or a file with its row and column."""
    message: str


class Failure(Record):
    detail: str
    errors: list[Fault] = Field(default=[])

    @classmethod
    def of(cls, error: InputError) -> Self:
        faults = [Fault(field=where, message=message) for where, message in error.problems]
        return cls(detail=str(error), errors=faults)


class Run(Record):
    id: str
    kind: str
    status: Status
    progress: float
    """From 0 to 1."""
    label: str | None
    owner: str
    """The name of the key that asked for it."""
    batch_id: str | None
    scenario: str | None
    schedule: str | None
    scheduled_for: datetime | None
    fit_id: str | None
    """The run that refits its model first."""
    saved: InputVersion | None
    """The model that a fit has saved."""
    seed: int | None
    engine_version: str
    inputs: list[InputVersion]
    """The saved versions that its request was built from."""
    warnings: list[str]
    """About those inputs, and once it has succeeded, all of its result's."""
    jobs: int
    attempts: int
    """The most times that one of its jobs was started."""
    error: Failure | None
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


@dataclass(frozen=True)
class Origin:
    """Who or what asked for a run."""

    owner: str
    label: str | None = None
    schedule: str | None = None
    scheduled_for: datetime | None = None
    batch_id: str | None = None
    scenario: str | None = None


@dataclass(frozen=True)
class Plan:
    """A run that is ready to be queued."""

    kind: str
    request: str
    """JSON with nothing left to look up or to draw."""
    shares: Sequence[dict[str, Any]]
    """What each job is to do."""
    seed: int | None = None
    inputs: Sequence[InputVersion] = ()
    warnings: list[str] = field(default_factory=list)
    fit: "Plan | None" = None
    """What must run first. Until it has, there are no shares, and the request is not resolved."""


def _of_jobs(figure: Any, name: str) -> Any:
    return func.coalesce(
        select(figure).where(jobs.c.run_id == runs.c.id).scalar_subquery(), 0
    ).label(name)


_RUNS = select(
    runs,
    _of_jobs(func.avg(jobs.c.progress), "progress"),
    _of_jobs(func.count(), "jobs"),
    _of_jobs(func.max(jobs.c.attempts), "attempts"),
)


def _planned(plan: Plan, unattended: bool) -> dict[str, Any]:
    return {
        "queue": "batch" if unattended else "split" if len(plan.shares) > 1 else "single",
        "seed": plan.seed,
        "inputs": [version.model_dump() for version in plan.inputs],
        "warnings": plan.warnings,
    }


def _add_jobs(connection: Connection, run_id: str, plan: Plan) -> None:
    fresh = {"run_id": run_id, "status": "queued", "attempts": 0, "progress": 0.0}
    fresh["format_version"] = current("job")
    if rows := [fresh | {"part": part, "share": s} for part, s in enumerate(plan.shares)]:
        connection.execute(insert(jobs), rows)


def add(
    connection: Connection,
    plan: Plan,
    origin: Origin,
    unattended: bool = False,
    fit_id: str | None = None,
) -> str:
    run_id = uuid.uuid4().hex
    row = vars(origin) | _planned(plan, unattended) | {"id": run_id, "fit_id": fit_id}
    row |= {"kind": plan.kind, "status": "queued", "engine_version": __version__}
    connection.execute(insert(runs).values(created_at=Now()), row)
    connection.execute(insert(requests), {"run_id": run_id, "body": plan.request})
    _add_jobs(connection, run_id, plan)
    return run_id


_HAS_JOBS = select(jobs.c.part).where(jobs.c.run_id == runs.c.id).exists()


def released_by_fits(connection: Connection) -> list[tuple[str, str]]:
    """Each run that still waits for a fit that has ended, with the fit's id."""
    fit = runs.alias()
    unfinished = select(fit.c.id).where(fit.c.id == runs.c.fit_id, fit.c.status.in_(ACTIVE))
    query = select(runs.c.id, runs.c.fit_id).order_by(runs.c.number)
    query = query.where(runs.c.status == "queued", runs.c.fit_id.is_not(None))
    rows = connection.execute(query.where(~_HAS_JOBS, ~unfinished.exists()))
    return [(row.id, row.fit_id) for row in rows]


def replan(connection: Connection, run_id: str, plan: Plan) -> bool:
    """Gives jobs to a run that has waited for a fit. False if it has them, or has ended."""
    if not hold(connection, run_id):
        return False
    queue = connection.scalar(select(runs.c.queue).where(runs.c.id == run_id, ~_HAS_JOBS))
    if queue is None:
        return False
    change_active(connection, run_id, **_planned(plan, queue == "batch"))
    connection.execute(update(requests).where(requests.c.run_id == run_id), {"body": plan.request})
    _add_jobs(connection, run_id, plan)
    return True


def hold(connection: Connection, run_id: str) -> bool:
    """Keeps others from changing a run until this transaction ends. False if it has ended."""
    active = select(runs.c.id).where(runs.c.id == run_id, runs.c.status.in_(ACTIVE))
    return connection.execute(active.with_for_update(key_share=True)).first() is not None


def get(connection: Connection, run_id: str) -> Run:
    row = connection.execute(_RUNS.where(runs.c.id == run_id)).first()
    if row is None:
        raise NotFound(f"there is no run {run_id}")
    return Run.model_validate(row)


def request(connection: Connection, run_id: str) -> str:
    body: str | None = connection.scalar(select(requests.c.body).where(requests.c.run_id == run_id))
    if body is None:
        raise NotFound(f"there is no run {run_id}")
    return body


def listing(
    connection: Connection,
    limit: int,
    before: int | None = None,
    since: datetime | None = None,
    until: datetime | None = None,
    equal: Mapping[str, str | None] | None = None,
) -> Page[Run]:
    """The newest first. `equal` filters on columns."""
    query = _RUNS.where(*matching(runs, equal))
    if before is not None:
        query = query.where(runs.c.number < before)
    if since is not None:
        query = query.where(runs.c.created_at >= since)
    if until is not None:
        query = query.where(runs.c.created_at < until)
    rows = connection.execute(query.order_by(runs.c.number.desc()).limit(limit + 1)).all()
    return page(Run, rows, limit, "number")


def of_batch(connection: Connection, batch_id: str) -> list[Run]:
    rows = connection.execute(_RUNS.where(runs.c.batch_id == batch_id).order_by(runs.c.number))
    return [Run.model_validate(row) for row in rows]


def still_active(connection: Connection, run_ids: Collection[str]) -> set[str]:
    query = select(runs.c.id).where(runs.c.id.in_(run_ids), runs.c.status.in_(ACTIVE))
    return set(connection.scalars(query))


def count_active(connection: Connection, owner: str, unattended: bool) -> int:
    query = select(func.count()).where(runs.c.status.in_(ACTIVE), runs.c.owner == owner)
    queue = runs.c.queue == "batch" if unattended else runs.c.queue != "batch"
    return connection.execute(query.where(queue)).scalar_one()


def count_by_status(connection: Connection) -> dict[str, int]:
    rows = connection.execute(select(runs.c.status, func.count()).group_by(runs.c.status))
    return dict.fromkeys(get_args(Status), 0) | dict(rows.all())


def oldest_queued(connection: Connection) -> datetime | None:
    query = select(func.min(runs.c.created_at)).where(runs.c.status == "queued")
    oldest: datetime | None = connection.scalar(query)
    return oldest


def change_active(connection: Connection, run_id: str, **values: Any) -> bool:
    """Changes a run and holds its row, unless it has ended."""
    change = update(runs).where(runs.c.id == run_id, runs.c.status.in_(ACTIVE)).values(values)
    return connection.execute(change).rowcount == 1


def stop(connection: Connection, run_id: str, failure: Failure | None = None) -> bool:
    """Ends a run without a result: failed, or else cancelled. False if it had already ended."""
    status, error = ("failed", failure.model_dump()) if failure else ("cancelled", None)
    if not change_active(connection, run_id, status=status, error=error, finished_at=Now()):
        return False
    dropped = update(jobs).where(jobs.c.run_id == run_id)
    connection.execute(dropped.values(status="dropped", lease=None, output=None))
    connection.execute(delete(distributions).where(distributions.c.run_id == run_id))
    return True


def cancel(connection: Connection, run_id: str) -> Run:
    stop(connection, run_id)
    return get(connection, run_id)


def remove(connection: Connection, run_id: str) -> None:
    """With all that belongs to it. A worker that has it loses its lease, and stops."""
    hold(connection, run_id)
    run = get(connection, run_id)
    if run.batch_id:
        raise Conflict(f"run {run_id} is a scenario of batch {run.batch_id}; delete the batch")
    if run.saved:
        raise Conflict(
            f"run {run_id} holds the data behind model {run.saved.name!r}, "
            f"version {run.saved.version}, so it is kept"
        )
    connection.execute(delete(runs).where(runs.c.id == run_id))
