"""Jobs: the parts of a run, each leased to one worker at a time."""

import uuid
from collections.abc import Collection
from datetime import timedelta
from typing import Any, NamedTuple

from sqlalchemy import Connection, Update, case, delete, func, select, update

from debtsim.simulator import __version__
from debtsim.storage import runs as run_queries
from debtsim.storage.columns import Now
from debtsim.storage.database import now
from debtsim.storage.runs import ACTIVE, QUEUES, Failure, QueueName
from debtsim.storage.tables import distributions, jobs, runs


class Ticket(NamedTuple):
    """A job that waits for a worker."""

    run_id: str
    part: int
    queue: QueueName


class Lease(NamedTuple):
    run_id: str
    part: int
    token: str
    attempts: int
    share: dict[str, Any]
    format_version: int


_LEASE = (
    jobs.c.run_id,
    jobs.c.part,
    jobs.c.lease,
    jobs.c.attempts,
    jobs.c.share,
    jobs.c.format_version,
)
_RUNNING = select(*_LEASE).where(jobs.c.status == "running").order_by(jobs.c.run_id)


def waiting(
    connection: Connection, run_ids: Collection[str] | None = None, limit: int | None = None
) -> list[Ticket]:
    """In the order that they should be served."""
    priority = case({queue: rank for rank, queue in enumerate(QUEUES)}, value=runs.c.queue)
    query = select(jobs.c.run_id, jobs.c.part, runs.c.queue).join_from(jobs, runs)
    query = query.where(jobs.c.status == "queued").order_by(priority, runs.c.number, jobs.c.part)
    if run_ids is not None:
        query = query.where(jobs.c.run_id.in_(run_ids))
    return [Ticket(*row) for row in connection.execute(query.limit(limit))]


def _while_held(lease: Lease) -> Update:
    held = (jobs.c.run_id == lease.run_id, jobs.c.part == lease.part, jobs.c.lease == lease.token)
    return update(jobs).where(*held)


def claim(connection: Connection, run_id: str, part: int, worker: str) -> Lease | None:
    """None if the job is not waiting: a queue may deliver it twice, or after a cancellation."""
    if not run_queries.hold(connection, run_id):
        return None
    row = connection.execute(
        update(jobs)
        .where(jobs.c.run_id == run_id, jobs.c.part == part, jobs.c.status == "queued")
        .values(
            status="running",
            attempts=jobs.c.attempts + 1,
            worker=worker,
            lease=uuid.uuid4().hex,
            heartbeat_at=Now(),
        )
        .returning(*_LEASE)
    ).first()
    if row is None:
        return None
    started = func.coalesce(runs.c.started_at, Now())
    run_queries.change_active(connection, run_id, status="running", started_at=started)
    return Lease(*row)


def heartbeat(connection: Connection, lease: Lease, progress: float) -> bool:
    """False once the lease is gone, and the work with it is wasted."""
    beat = _while_held(lease).values(heartbeat_at=Now(), progress=progress)
    return connection.execute(beat).rowcount == 1


def _end_lease(connection: Connection, lease: Lease, **values: Any) -> bool:
    ending = _while_held(lease).values(lease=None, **values)
    return run_queries.hold(connection, lease.run_id) and connection.execute(ending).rowcount == 1


def complete(connection: Connection, lease: Lease, output: str) -> list[str] | None:
    """None if the lease is gone. If this was the run's last job, all their outputs; else none."""
    if not _end_lease(connection, lease, status="done", progress=1.0):
        return None
    of_run = jobs.c.run_id == lease.run_id
    if connection.execute(select(jobs.c.part).where(of_run, jobs.c.status != "done")).first():
        connection.execute(
            update(jobs).where(of_run, jobs.c.part == lease.part), {"output": output}
        )
        return []
    kept = connection.scalars(select(jobs.c.output).where(of_run).order_by(jobs.c.part)).all()
    if len(kept) > 1:
        connection.execute(update(jobs).where(of_run).values(output=None))
    return [output if part == lease.part else text for part, text in enumerate(kept)]


def fail(connection: Connection, lease: Lease, failure: Failure) -> bool:
    held = _end_lease(connection, lease)
    return held and run_queries.stop(connection, lease.run_id, failure)


def requeue(connection: Connection, lease: Lease, *, counts: bool) -> bool:
    """A job that is handed back at a shutdown does not count as an attempt."""
    attempts = lease.attempts if counts else lease.attempts - 1
    if not _end_lease(connection, lease, status="queued", progress=0.0, attempts=attempts):
        return False
    begun = select(jobs.c.part).where(jobs.c.run_id == lease.run_id, jobs.c.status != "queued")
    if not connection.execute(begun).first():
        run_queries.change_active(connection, lease.run_id, status="queued")
    return True


def restart_after_upgrade(connection: Connection) -> None:
    """Unfinished runs of another release start again, since two engines' parts cannot be joined."""
    others = update(runs).where(runs.c.status.in_(ACTIVE), runs.c.engine_version != __version__)
    restart = others.values(status="queued", engine_version=__version__).returning(runs.c.id)
    fresh = {"status": "queued", "attempts": 0, "progress": 0.0, "lease": None, "output": None}
    for run_id in connection.scalars(restart).all():
        connection.execute(update(jobs).where(jobs.c.run_id == run_id).values(fresh))
        connection.execute(delete(distributions).where(distributions.c.run_id == run_id))


def silent(connection: Connection, seconds: float) -> list[Lease]:
    """The leases with no heartbeat for so long."""
    cutoff = now(connection) - timedelta(seconds=seconds)
    return [Lease(*row) for row in connection.execute(_RUNNING.where(jobs.c.heartbeat_at < cutoff))]


def held_by(connection: Connection, worker: str) -> list[Lease]:
    return [Lease(*row) for row in connection.execute(_RUNNING.where(jobs.c.worker == worker))]


def count_retried(connection: Connection) -> int:
    return connection.execute(select(func.count()).where(jobs.c.attempts > 1)).scalar_one()
