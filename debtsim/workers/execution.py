"""One job, from claim to result. Every kind of worker does it this way."""

import json
import logging
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Self, TypeVar

from sqlalchemy import Connection

from debtsim.runs import simulation
from debtsim.runs.registry import KINDS
from debtsim.runs.run import Control
from debtsim.simulator.errors import Cancelled
from debtsim.simulator.versions import upgraded
from debtsim.storage import jobs, results, runs
from debtsim.storage.errors import NotFound, Unavailable
from debtsim.storage.jobs import Lease
from debtsim.workers import refits
from debtsim.workers.failures import failure_of
from debtsim.workers.service import Service

T = TypeVar("T")
log = logging.getLogger(__name__)

HEARTBEAT_SECONDS = 0.5
# So long a finished job waits for the database to come back, before it is left to be done again.
_PATIENCE_SECONDS = 300


def warm_up() -> None:
    try:
        simulation.warm_up()
    except Exception:  # runs then fail with their reason, which is better than waiting for ever
        log.exception("the engine could not be warmed up")


class _Heartbeat:
    """Keeps a lease alive from a thread of its own, so that no long step can let it lapse."""

    def __init__(self, service: Service, lease: Lease, abandoned: Callable[[], bool]) -> None:
        self._service, self._lease, self._abandoned = service, lease, abandoned
        self._progress, self._lost, self._done = 0.0, False, threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._beat, name="heartbeat", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()

    def report(self, progress: float) -> None:
        self._progress = min(progress, 0.99)  # 1 is for a result that is stored

    def should_stop(self) -> bool:
        return self._lost or self._service.stopping.is_set() or self._abandoned()

    def _beat(self) -> None:
        while not self._lost and not self._done.wait(HEARTBEAT_SECONDS):
            try:
                with self._service.database.write_once() as connection:
                    self._lost = not jobs.heartbeat(connection, self._lease, self._progress)
            except Unavailable:
                continue  # the work goes on, and the lease may well outlast the outage


def _patiently(service: Service, transaction: Callable[[Connection], T]) -> T:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            with service.database.write() as connection:
                return transaction(connection)
        except Unavailable:
            if time.monotonic() > deadline or service.stopping.wait(0.5):
                raise


def work_on(
    service: Service,
    run_id: str,
    part: int,
    worker: str,
    abandoned: Callable[[], bool] = lambda: False,
) -> None:
    """Does the job if it is waiting. If the database is lost meanwhile, the sweep recovers it."""
    about = {"run_id": run_id, "part": part, "worker": worker}
    try:
        with service.database.write() as connection:
            lease = jobs.claim(connection, run_id, part, worker)
        if lease is None:
            return
        log.info("started", extra=about | {"attempt": lease.attempts})
        start = time.monotonic()
        with _Heartbeat(service, lease, abandoned) as heartbeat:
            outcome = _attempt(service, lease, heartbeat)
        log.info(outcome, extra=about | {"seconds": round(time.monotonic() - start, 3)})
        refits.release(service)
    except Unavailable as failure:
        log.warning("the database is unavailable", extra=about | {"reason": str(failure)})


def _attempt(service: Service, lease: Lease, heartbeat: _Heartbeat) -> str:
    run_id, gone = lease.run_id, "dropped: the run has ended, or another worker has it"

    def load(connection: Connection) -> tuple[str, str]:
        return runs.get(connection, run_id).kind, runs.request(connection, run_id)

    def complete(connection: Connection) -> bool:
        if (parts := jobs.complete(connection, lease, part)) is None:
            return False
        if result := run.joined(parts) if parts else None:  # only the last job is given them
            result.warnings[:0] = runs.get(connection, run_id).warnings
        run.store(connection, run_id, result)
        if result:
            results.succeed(connection, run_id, result)
        return True

    try:
        kind, request = _patiently(service, load)
        run = KINDS[kind].load()(json.loads(request))
        control = Control(heartbeat.report, heartbeat.should_stop, service.settings.threads)
        part = run.work(upgraded("job", lease.format_version, lease.share), control)
        return "done" if _patiently(service, complete) else gone
    except (Cancelled, NotFound):
        handed_back = _patiently(service, partial(jobs.requeue, lease=lease, counts=False))
        return "handed back" if handed_back else gone
    except Unavailable:
        raise
    except Exception as error:
        failure = failure_of(error, run_id=run_id)
    failed = _patiently(service, partial(jobs.fail, lease=lease, failure=failure))
    return f"failed: {failure.detail}" if failed else gone
