"""Whether the service is alive and ready, and its metrics."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from redis import RedisError

from debtsim.api.access import TheService
from debtsim.api.problems import documented
from debtsim.simulator import __version__
from debtsim.storage import schedules
from debtsim.storage.database import now
from debtsim.storage.records import Record
from debtsim.workers.queues import RedisQueue

probes = APIRouter(tags=["health"])
router = APIRouter(tags=["health"])

QueueState = Literal["in-process", "redis", "unreachable"]


class Health(Record):
    status: Literal["ok"] = "ok"
    version: str = __version__


class Readiness(Record):
    status: Literal["ready", "degraded"]
    """Degraded: runs are accepted, but wait for Redis, a worker or a scheduler."""
    queue: QueueState
    workers: int | None
    overdue_schedules: int


@probes.get("/health")
async def get_health() -> Health:
    """The process is alive. It needs no key, and touches nothing."""
    return Health()


@probes.get("/ready", responses=documented({503: "The database is unavailable."}))
def get_readiness(service: TheService) -> Readiness:
    """Runs can be accepted. It needs no key."""
    with service.database.read() as connection:
        overdue = schedules.count_overdue(connection, now(connection))
    queue: QueueState = "in-process"
    workers: int | None = 1
    if isinstance(service.queue, RedisQueue):
        try:
            queue, workers = "redis", service.queue.count_workers()
        except RedisError:
            queue, workers = "unreachable", None
    status: Literal["ready", "degraded"] = "ready" if workers and not overdue else "degraded"
    return Readiness(status=status, queue=queue, workers=workers, overdue_schedules=overdue)


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(request: Request) -> Response:
    """For Prometheus, with a reader's key."""
    return Response(generate_latest(request.app.state.metrics), media_type=CONTENT_TYPE_LATEST)
