"""The application: its routes, their guards, and Swagger UI."""

from typing import Any

from fastapi import Depends, FastAPI
from fastapi_offline import FastAPIOffline
from prometheus_client import CollectorRegistry

from debtsim.api import problems, schema
from debtsim.api.access import authorise
from debtsim.api.monitoring import Observed, RunMetrics
from debtsim.api.page import routes as page
from debtsim.api.parameters import refuse_unknown
from debtsim.api.routes import (
    batches,
    health,
    inputs,
    paths,
    reports,
    results,
    runs,
    schedules,
    submissions,
    uploads,
)
from debtsim.api.waiting import Watcher
from debtsim.simulator import __version__
from debtsim.workers.service import Service

_DESCRIPTION = """\
Compares a government's financing strategies by cost and cost-at-risk.

Every route has an example that runs when you press **Execute**. Go down the page: the later ones
use what the earlier ones made. Rates and shares are fractions, so 0.045 is 4.5%.

A submission is answered at once with a run's `id`. Fetch what it gives from
`/v1/runs/{id}/result?wait=60`. A body may be JSON or YAML.
"""
# In this order, each example finds what it needs.
_SECTIONS = ["runs", "results", "saved inputs", "batches", "schedules", "cancelling"]
_SECTIONS += ["deleting", "health"]
_GUARDED: dict[str, Any] = {
    "dependencies": [Depends(authorise), Depends(refuse_unknown)],
    "responses": problems.documented(
        {
            401: "The key is missing, unknown or revoked.",
            403: "The key may not do this.",
            404: "There is no such thing.",
            422: "The input is at fault; `errors` says where.",
            503: "The database is unavailable.",
        }
    ),
}


def create_app(service: Service) -> FastAPI:
    app = FastAPIOffline(
        title="debtsim",
        version=__version__,
        description=_DESCRIPTION,
        openapi_tags=[{"name": name} for name in _SECTIONS],
        redoc_url=None,
        redirect_slashes=False,  # curl would show nothing, and a proxy's https would be lost
        generate_unique_id_function=lambda route: route.name,
        # Swagger UI would otherwise send the schema's address to a validator on the internet.
        swagger_ui_parameters={"validatorUrl": None, "tryItOutEnabled": True},
    )
    for module in (submissions, runs, results, paths, reports, uploads, inputs, batches, schedules):
        app.include_router(module.router, prefix="/v1", **_GUARDED)
    app.include_router(health.probes)
    app.include_router(health.router, **_GUARDED)
    page.install(app)

    problems.install(app)
    app.state.service, app.state.watcher = service, Watcher(service)
    app.state.metrics = CollectorRegistry()
    app.state.metrics.register(RunMetrics(service))
    app.add_middleware(Observed, registry=app.state.metrics)
    app.state.query_parameters = schema.query_parameters(schema.complete(app))
    return app
