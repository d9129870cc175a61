"""The sweep, which finds work that was lost. Every process runs it, and any one is enough."""

import logging
import time

from redis import RedisError

from debtsim.storage import jobs
from debtsim.storage.errors import Unavailable
from debtsim.storage.jobs import Lease
from debtsim.storage.runs import Failure
from debtsim.workers import refits
from debtsim.workers.queues import RedisQueue
from debtsim.workers.service import Service

log = logging.getLogger(__name__)

SWEEP_SECONDS = 2.0


def give_up_on(service: Service, lease: Lease, cause: str) -> None:
    """Queues a dead worker's job again, or fails its run if that keeps happening."""
    with service.database.write() as connection:
        if lease.attempts < service.settings.max_attempts:
            changed, outcome = jobs.requeue(connection, lease, counts=True), "queued again"
        else:
            reason = (
                f"its worker died on each of {lease.attempts} attempts; the last one {cause}. "
                "Running out of memory is the usual cause: try fewer paths or years"
            )
            changed, outcome = jobs.fail(connection, lease, Failure(detail=reason)), "failed"
        tickets = jobs.waiting(connection, [lease.run_id])
    if changed:
        log.warning(f"{outcome}: its worker {cause}", extra={"run_id": lease.run_id})
        service.queue.announce([ticket for ticket in tickets if ticket.part == lease.part])


class Sweeper:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._tried = -SWEEP_SECONDS
        self._reached = 0.0  # by the wall clock, which counts a laptop's sleep

    def sweep_if_due(self) -> None:
        self._service.show_life()
        if time.monotonic() - self._tried < SWEEP_SECONDS:
            return
        self._tried = time.monotonic()
        try:
            self._sweep()
        except Unavailable as failure:
            self._reached = 0.0
            log.warning("the database is unavailable", extra={"reason": str(failure)})
        except RedisError as failure:
            log.warning("Redis is unavailable", extra={"reason": str(failure)})
        except Exception:  # it must not take down the worker that it runs in
            log.exception("unexpected error")

    def _sweep(self) -> None:
        service, seconds = self._service, self._service.settings.lease_seconds
        with service.database.read() as connection:
            silent = jobs.silent(connection, seconds)
        # Just after an outage or a sleep, live workers have not yet had the chance to speak.
        steady, self._reached = time.time() - self._reached < 5 * SWEEP_SECONDS, time.time()
        for lease in silent if steady else []:
            give_up_on(service, lease, f"was silent for {seconds:g} seconds")
        if isinstance(service.queue, RedisQueue):
            with service.database.read() as connection:
                waiting = jobs.waiting(connection)
            for ticket in service.queue.restore(waiting) if waiting else []:
                log.info("put in the queue by the sweep", extra={"run_id": ticket.run_id})
        refits.release(service)
