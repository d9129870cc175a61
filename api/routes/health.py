"""Whether the service is alive and ready, and its metrics."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from redis import RedisError

from api.access import TheService
from api.problems import documented
from simulator import __version__
from storage.database import now
from storage.records import Record
from workers.queues import RedisQueue

probes = APIRouter(tags=["health"])
router = APIRouter(tags=["health"])


class Health(Record):
    status: Literal["ok"] = "ok"
    version: str = __version__


class Readiness(Record):
    status: Literal["ready", "degraded"]
    """Degraded: runs are accepted, but wait for Redis or for a worker."""
    queue: Literal["in-process", "redis", "unreachable"]
    workers: int | None


@probes.get("/health")
async def get_health() -> Health:
    """The process is alive. It needs no key, and touches nothing."""
    return Health()


@probes.get("/ready", responses=documented({503: "The database is unavailable."}))
def get_readiness(service: TheService) -> Readiness:
    """Runs can be accepted. It needs no key."""
    with service.database.read() as connection:
        now(connection)
    if not isinstance(service.queue, RedisQueue):
        return Readiness(status="ready", queue="in-process", workers=1)
    try:
        workers = service.queue.count_workers()
    except RedisError:
        return Readiness(status="degraded", queue="unreachable", workers=None)
    return Readiness(status="ready" if workers else "degraded", queue="redis", workers=workers)


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(request: Request) -> Response:
    """For Prometheus, with a reader's key."""
    return Response(generate_latest(request.app.state.metrics), media_type=CONTENT_TYPE_LATEST)
