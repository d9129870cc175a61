"""What every process of the service works with."""

import logging
import os
import signal
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field

from sqlalchemy import URL

from debtsim.simulator.errors import InputError
from debtsim.storage.database import Database
from debtsim.storage.schema import ensure_current
from debtsim.workers.queues import LocalQueue, RedisQueue
from debtsim.workers.settings import Settings

log = logging.getLogger(__name__)

# Docker allows ten seconds between SIGTERM and SIGKILL.
STOP_SECONDS = 8


@dataclass(frozen=True)
class Service:
    settings: Settings
    database: Database
    queue: LocalQueue | RedisQueue
    stopping: threading.Event = field(default_factory=threading.Event)

    def stop_on_signals(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: self.stop())

    def stop(self) -> None:
        # A signal handler that set the event itself could deadlock with the `wait` it interrupts.
        threading.Thread(target=self._stop_in_time, daemon=True).start()

    def _stop_in_time(self) -> None:
        self.stopping.set()
        time.sleep(STOP_SECONDS)
        # Compiling cannot be interrupted. Nothing is lost: a lease that is still held will lapse.
        log.warning("stopped without waiting any longer")
        os._exit(0)

    def show_life(self) -> None:
        """For a container's health check, where a process has no port to ask."""
        if self.settings.health_file:
            with suppress(OSError):  # the check then fails, which is the message
                self.settings.health_file.touch()


def open_database(settings: Settings) -> Database:
    if settings.database_url:
        return Database(settings.database_url)
    try:
        folder = settings.data_dir.expanduser().resolve()
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    except (OSError, RuntimeError) as failure:
        raise InputError("DEBTSIM_DATA_DIR", f"expected a writable folder: {failure}") from None
    return Database(URL.create("sqlite", database=str(folder / "debtsim.sqlite")))


def open_service(settings: Settings) -> Service:
    queue = RedisQueue(settings.redis_url) if settings.redis_url else LocalQueue()
    database = open_database(settings)
    ensure_current(database)
    return Service(settings, database, queue)
