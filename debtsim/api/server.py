"""The server's process. Without Redis it is the worker and the scheduler too."""

import logging
import socket
import threading
from collections.abc import Callable
from functools import partial
from types import FrameType

import uvicorn

from debtsim.api.access import is_loopback
from debtsim.api.app import create_app
from debtsim.simulator.errors import InputError
from debtsim.storage import keys
from debtsim.workers import execution, loops
from debtsim.workers.queues import LocalQueue
from debtsim.workers.service import Service

log = logging.getLogger(__name__)

_GRACE_SECONDS = 4


class _Server(uvicorn.Server):
    def __init__(self, service: Service) -> None:
        super().__init__(
            uvicorn.Config(
                create_app(service),
                log_config=None,
                access_log=False,
                proxy_headers=False,
                timeout_graceful_shutdown=_GRACE_SECONDS,
            )
        )
        self._service = service

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Frees the requests that wait. uvicorn's own would kill the process before a job is
        handed back."""
        self.should_exit = True
        self._service.stop()


def _listen(service: Service, host: str, port: int) -> socket.socket:
    with service.database.read() as connection:
        if not is_loopback(host) and not keys.any_made(connection):
            raise InputError(
                "--host",
                f"with no API key, anyone who could reach {host!r} would be an admin; make one "
                "with `debtsim keys create NAME --role admin`, or listen on 127.0.0.1",
            )
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as failure:
        raise InputError("--host and --port", f"cannot listen there: {failure.strerror}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # connections inherit it
    return listener


def _work(service: Service, queue: LocalQueue) -> None:
    execution.warm_up()
    loops.work_from_database(service, queue)


def serve(service: Service, host: str, port: int, announce: Callable[[str], None]) -> None:
    listener, server = _listen(service, host, port), _Server(service)
    local = service.queue if isinstance(service.queue, LocalQueue) else None
    tasks = [partial(loops.keep_house, service, fire_schedules=local is not None)]
    if local:
        tasks.append(partial(_work, service, local))
    threads = [threading.Thread(target=task, daemon=True) for task in tasks]
    for thread in threads:
        thread.start()
    shown = f"[{host}]" if ":" in host else host
    announce(f"http://{shown}:{listener.getsockname()[1]}")
    try:
        server.run([listener])
    finally:
        service.stop()
        for thread in threads:
            thread.join()
    log.info("stopped")
