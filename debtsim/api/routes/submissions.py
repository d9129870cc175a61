"""Submitting runs."""

from collections.abc import Callable

from fastapi import APIRouter
from pydantic import BaseModel

from debtsim.analyses.backtest import BacktestRequest
from debtsim.api import examples
from debtsim.api.access import TheService
from debtsim.api.bodies import takes
from debtsim.api.paths import RUN_PATHS
from debtsim.api.routes.runs import fetch
from debtsim.api.submitting import QUEUE_FULL, Submit
from debtsim.runs.saved import Document
from debtsim.simulator.request import SimulationRequest
from debtsim.storage.runs import Run, RunKind

router = APIRouter(tags=["runs"], responses=QUEUE_FULL)

_Route = Callable[..., Run]


def _route(
    kind: RunKind, model: type[BaseModel] | str, example: Document
) -> Callable[[_Route], _Route]:
    body = takes(model, made_up=example)
    return router.post(f"/{RUN_PATHS[kind]}", status_code=202, openapi_extra=body)


@_route("simulation", SimulationRequest, examples.SIMULATION)
def submit_simulation(submit: Submit, service: TheService) -> Run:
    """Checks a request, and queues it. The body is what `debtsim run` takes, in JSON or YAML.

    `{"saved": NAME}` can stand for the portfolio, a strategy, the model, one of its blocks, or the
    curve's `today`. A model of `{"refit": FIT}` is fitted first.
    """
    return fetch(service, submit("simulation"))


@_route("frontier", SimulationRequest, examples.FRONTIER)
def submit_frontier(submit: Submit, service: TheService) -> Run:
    """The cheapest strategy at each level of risk. Any simulation's body will do, and its
    `frontier` block holds the options."""
    return fetch(service, submit("frontier"))


@_route("sweep", SimulationRequest, examples.SWEEP)
def submit_sweep(submit: Submit, service: TheService) -> Run:
    """Varies the numbers that the body's `sweep` block names, or else the model's main ones."""
    return fetch(service, submit("sweep"))


@_route("stress_test", SimulationRequest, examples.STRESS_TEST)
def submit_stress_test(submit: Submit, service: TheService) -> Run:
    """Tries the shocks and limits of the body's `stress_test` block, or else a standard set."""
    return fetch(service, submit("stress_test"))


@_route("backtest", BacktestRequest, examples.BACKTEST)
def submit_backtest(submit: Submit, service: TheService) -> Run:
    """Refits the curve at past dates, and scores its forecasts against what followed.

    `{"saved": NAME}` can stand for the curves, and within `simulation` as in a simulation.
    """
    return fetch(service, submit("backtest"))


@_route("fit", "FitRequest", examples.FIT)
def submit_fit(submit: Submit, service: TheService) -> Run:
    """Checks a fit, and queues it. If it converges, it adds a version to the model `save_as`.

    `{"saved": NAME}` can stand for a series or for curves, and `{"run": ID}` for an earlier fit.
    """
    return fetch(service, submit("fit"))
