"""A worker on rq. Each job runs in a forked child, so a job that dies leaves the worker alive."""

import gc
import logging
import os
import signal
from contextlib import suppress
from typing import Any

import rq
from redis import RedisError
from rq.exceptions import StopRequested
from rq.serializers import JSONSerializer

from debtsim.simulator.versions import current
from debtsim.storage import jobs
from debtsim.storage.errors import Unavailable
from debtsim.workers import execution
from debtsim.workers.loops import worker_name
from debtsim.workers.queues import QUEUE_NAMES, connect
from debtsim.workers.recovery import Sweeper, give_up_on
from debtsim.workers.service import Service

log = logging.getLogger(__name__)

_forked_from: "_Worker | None" = None


def perform(run_id: str, part: int, format_version: int) -> None:
    """The function that every job in Redis names."""
    worker = _forked_from
    assert worker is not None, "these jobs are for `debtsim worker`, not `rq worker`"
    if format_version > current("job"):  # the sweep offers it again, until a newer worker takes it
        log.error("this job is from a later debtsim; upgrade this worker", extra={"run_id": run_id})
        return
    # The child of a killed worker hands its job back, and does not live on unmanaged.
    execution.work_on(
        worker.service, run_id, part, worker.name, abandoned=lambda: os.getppid() != worker.pid
    )


class _Worker(rq.Worker):
    """It keeps to one thread, since a lock that another held at the fork would stay locked."""

    max_connection_wait_time = 2.0  # rq would back off to a minute

    def __init__(self, service: Service, url: str, sweeper: Sweeper) -> None:
        self.service, self._sweeper = service, sweeper
        super().__init__(
            list(QUEUE_NAMES.values()),
            worker_name(),
            connection=connect(url),
            serializer=JSONSerializer,
            worker_ttl=16,  # rq waits for a job 15 seconds less than this, between heartbeats
            job_monitoring_interval=2,
        )

    def subscribe(self) -> None:
        """rq's commands would take a thread. Cancellation goes through SQL."""

    def setup_work_horse_signals(self) -> None:
        """The child keeps the parent's handler, and so stops between blocks of paths."""

    def request_stop(self, signum: int, frame: Any) -> None:
        self.service.stop()
        if self.horse_pid and not self.is_horse:
            with suppress(ProcessLookupError):
                os.kill(self.horse_pid, signal.SIGTERM)

    def heartbeat(self, timeout: int | None = None, pipeline: Any = None) -> None:
        if not self.is_horse and not self.horse_pid and pipeline is None:  # between jobs
            if self.service.stopping.is_set():
                raise StopRequested
            self._sweeper.sweep_if_due()
        super().heartbeat(timeout, pipeline)

    def maintain_heartbeats(self, *arguments: Any, **more: Any) -> None:
        self.service.show_life()
        with suppress(RedisError):  # the job needs no Redis, and must still be watched
            super().maintain_heartbeats(*arguments, **more)

    def fork_work_horse(self, job: Any, queue: Any) -> None:
        if self.service.database.is_sqlite:  # whose connections must not cross a fork at all
            self.service.database.engine.dispose()
        super().fork_work_horse(job, queue)

    def main_work_horse(self, job: Any, queue: Any) -> None:
        global _forked_from
        _forked_from = self
        os.nice(self.service.settings.niceness)
        self.service.database.engine.dispose(close=False)  # those connections are the parent's
        super().main_work_horse(job, queue)

    def wait_for_horse(self) -> Any:
        pid, status, usage = super().wait_for_horse()
        self._exit_code = os.waitstatus_to_exitcode(status or 0)
        return pid, status, usage

    def execute_job(self, job: Any, queue: Any) -> None:
        self._exit_code = 0
        try:
            super().execute_job(job, queue)
        finally:
            if self._exit_code:
                self._recover(self._exit_code)

    def _recover(self, code: int) -> None:
        """The sweep would find a dead child's job too, but later and without the cause."""
        cause = f"was killed by {signal.Signals(-code).name}" if code < 0 else "crashed"
        with suppress(Unavailable):
            with self.service.database.read() as connection:
                leases = jobs.held_by(connection, self.name)
            for lease in leases:
                give_up_on(self.service, lease, cause)


def work(service: Service, url: str) -> None:
    gc.freeze()  # or each child's collector would touch, and so copy, all that the parent loaded
    sweeper = Sweeper(service)
    while not service.stopping.is_set():
        try:
            _Worker(service, url, sweeper).work(
                logging_level="WARNING"
            )  # rq gives up at most errors
        except RedisError as failure:
            log.warning("Redis is unavailable", extra={"reason": str(failure)})
        sweeper.sweep_if_due()
        service.stopping.wait(1)
