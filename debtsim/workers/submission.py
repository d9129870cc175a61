"""Accepting runs. A run is accepted once its rows are committed, whatever becomes of the queue."""

import logging
from dataclasses import replace
from typing import NamedTuple

from sqlalchemy import Connection

from debtsim.runs.batches import MOST_SCENARIOS
from debtsim.runs.saved import Document
from debtsim.storage import batches, idempotency, jobs, runs
from debtsim.storage.database import lock
from debtsim.storage.idempotency import Attempt
from debtsim.storage.jobs import Ticket
from debtsim.storage.runs import Origin
from debtsim.workers.orders import Order, prepare
from debtsim.workers.service import Service

log = logging.getLogger(__name__)


class QueueFull(Exception):
    """The caller has as many unfinished runs as it may."""


class Accepted(NamedTuple):
    id: str
    """Of the batch, or else of the run."""
    tickets: list[Ticket]
    replayed: bool = False


def submit(
    service: Service, kind: str, document: Document, origin: Origin, attempt: Attempt | None
) -> Accepted:
    scenarios = document.get("scenarios") if kind == "batch" else None
    with service.database.read() as connection:
        # Before it is checked: a retry must succeed even if its inputs have since changed.
        if attempt and (made := idempotency.recall(connection, attempt)):
            return Accepted(made, [], replayed=True)
        count = min(len(scenarios), MOST_SCENARIOS) if isinstance(scenarios, list) else 1
        _require_room(service, connection, origin.owner, kind == "batch", count)
    order = prepare(service, kind, document)
    with service.database.write() as connection:
        accepted = accept(service, connection, order, origin, attempt)
    announce(service, accepted.tickets)
    return accepted


def _require_room(
    service: Service, connection: Connection, owner: str, unattended: bool, count: int
) -> None:
    """Unattended runs are counted apart, so that they cannot use up a person's allowance."""
    active, limit = (
        runs.count_active(connection, owner, unattended),
        service.settings.max_queued_runs,
    )
    if active + count > limit:
        raise QueueFull(
            f"{owner!r} has {active:,} unfinished {'batch' if unattended else 'single'} runs, and "
            f"{count:,} more would pass the limit of {limit:,}"
        )


def accept(
    service: Service,
    connection: Connection,
    order: Order,
    origin: Origin,
    attempt: Attempt | None = None,
) -> Accepted:
    """Stores the order. If it raises, it has stored nothing."""
    lock(connection, f"submit {origin.owner}")
    if attempt and (made := idempotency.recall(connection, attempt)):
        return Accepted(made, [], replayed=True)
    unattended = bool(order.scenarios or origin.schedule)
    fits = {id(plan.fit): plan.fit for plan in order.plans if plan.fit}  # scenarios share one
    _require_room(service, connection, origin.owner, unattended, len(order.plans) + len(fits))
    origins, batch_id = [origin], None
    if order.scenarios:
        batch_id = batches.add(connection, [s.model_dump() for s in order.scenarios], origin)
        origins = [replace(origin, batch_id=batch_id, scenario=s.name) for s in order.scenarios]
    fit_ids = {key: runs.add(connection, fit, origin, unattended) for key, fit in fits.items()}
    run_ids = [
        runs.add(connection, plan, whence, unattended, fit_ids.get(id(plan.fit)))
        for plan, whence in zip(order.plans, origins, strict=True)
    ]
    if attempt:
        idempotency.remember(connection, attempt, None if batch_id else run_ids[0], batch_id)
    return Accepted(batch_id or run_ids[0], jobs.waiting(connection, [*fit_ids.values(), *run_ids]))


def announce(service: Service, tickets: list[Ticket]) -> None:
    for run_id in dict.fromkeys(ticket.run_id for ticket in tickets):
        log.info("queued", extra={"run_id": run_id})
    if tickets:
        service.queue.announce(tickets)
