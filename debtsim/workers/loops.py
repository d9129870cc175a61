"""The loops that run until the service stops, in the server's threads or as processes."""

import logging
import os
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from debtsim.storage import jobs
from debtsim.storage.errors import Unavailable
from debtsim.workers import execution
from debtsim.workers.queues import LocalQueue
from debtsim.workers.recovery import Sweeper
from debtsim.workers.scheduler import fire_due
from debtsim.workers.service import Service

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.5


def worker_name() -> str:
    return f"{socket.gethostname()}-{os.getpid()}-{os.urandom(3).hex()}"


def _until_stopped(service: Service, step: Callable[[], None]) -> None:
    while not service.stopping.is_set():
        try:
            step()
        except Exception:  # a loop that ended would leave accepted runs waiting for good
            log.exception("unexpected error")
            service.stopping.wait(2)


def keep_house(service: Service, *, fire_schedules: bool) -> None:
    sweeper = Sweeper(service)

    def step() -> None:
        sweeper.sweep_if_due()
        if fire_schedules:
            fire_due(service)
        service.stopping.wait(1)

    _until_stopped(service, step)


def work_from_database(service: Service, queue: LocalQueue) -> None:
    """One job at a time, since the engine uses every core."""
    name = worker_name()

    def step() -> None:
        queue.announced.clear()
        tickets = []
        with suppress(Unavailable), service.database.read() as connection:
            tickets = jobs.waiting(connection, limit=1)
        for run_id, part, _ in tickets:
            execution.work_on(service, run_id, part, name)
        if not tickets:
            queue.announced.wait(_POLL_SECONDS)

    _until_stopped(service, step)


def work_alone(service: Service, queue: LocalQueue) -> None:
    """A worker's process, where there is no Redis."""
    sweep = partial(keep_house, service, fire_schedules=False)
    threading.Thread(target=sweep, daemon=True).start()
    work_from_database(service, queue)
