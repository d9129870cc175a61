"""Submitting runs. Each kind has a route."""

import inspect

from fastapi import APIRouter

from debtsim.api.access import TheService
from debtsim.api.bodies import takes
from debtsim.api.routes.runs import fetch
from debtsim.api.submitting import QUEUE_FULL, Submit
from debtsim.runs.registry import KINDS
from debtsim.storage.runs import Run

router = APIRouter(tags=["runs"], responses=QUEUE_FULL)


def _add_route(kind: str) -> None:
    run = KINDS[kind].load()
    is_union = not inspect.isclass(run.request_type)
    body = f"{kind.title()}Request" if is_union else run.request_type

    @router.post(
        f"/{KINDS[kind].route}",
        name=f"submit_{kind}",
        description=inspect.getdoc(run),
        status_code=202,
        openapi_extra=takes(body, made_up=run.example),
    )
    def submit_run(submit: Submit, service: TheService) -> Run:
        return fetch(service, submit(kind))


for _kind in KINDS:
    _add_route(_kind)
