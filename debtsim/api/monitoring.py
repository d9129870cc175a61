"""A log line for each request, and the metrics."""

import logging
import time
from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from debtsim.storage import jobs, runs, schedules
from debtsim.storage.database import now
from debtsim.workers.service import Service

log = logging.getLogger(__name__)

_POLLED = {"get_health", "get_readiness", "get_metrics", "get_run"}


class RunMetrics(Collector):
    """Read from SQL at each scrape, so that every server reports all workers' runs alike."""

    def __init__(self, service: Service) -> None:
        self._service = service

    def collect(self) -> Iterator[Metric]:
        with self._service.database.read() as connection:
            counts, oldest = runs.count_by_status(connection), runs.oldest_queued(connection)
            age = (now(connection) - oldest).total_seconds() if oldest else 0.0
            overdue = schedules.count_overdue(connection, now(connection))
            retried = jobs.count_retried(connection)
        by_status = GaugeMetricFamily("debtsim_runs", "Stored runs.", labels=["status"])
        for status, count in counts.items():
            by_status.add_metric([status], count)
        yield by_status
        yield GaugeMetricFamily("debtsim_oldest_queued_seconds", "The longest wait now.", age)
        yield GaugeMetricFamily("debtsim_overdue_schedules", "Over two minutes late.", overdue)
        yield GaugeMetricFamily("debtsim_retried_jobs", "Stored jobs that lost a worker.", retried)


class Observed:
    """Middleware that counts, times and logs requests, and keeps replies out of others' frames."""

    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        self._count = Counter(
            "debtsim_http_requests", "Replies.", ["route", "status"], registry=registry
        )
        self._seconds = Histogram(
            "debtsim_http_request_seconds", "Time to reply.", ["route"], registry=registry
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        status, start = 500, time.perf_counter()

        async def sending(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, headers = message["status"], MutableHeaders(scope=message)
                headers["X-Frame-Options"], headers["X-Content-Type-Options"] = "DENY", "nosniff"
            await send(message)

        try:
            await self._app(scope, receive, sending)
        finally:
            self._record(scope, status, time.perf_counter() - start)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        route = getattr(scope.get("route"), "name", None) or "unknown"
        self._count.labels(route, status).inc()
        self._seconds.labels(route).observe(seconds)
        if status >= 400 or route not in _POLLED:
            about = {"status": status, "seconds": round(seconds, 4)}
            about |= {"caller": scope.get("state", {}).get("caller")}
            if "/runs/" in scope["path"]:
                about["run_id"] = scope.get("path_params", {}).get("id")
            log.info(f"{scope['method']} {scope['path'][:200]}", extra=about)
