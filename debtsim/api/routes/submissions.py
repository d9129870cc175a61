"""Submitting runs."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from pydantic import BaseModel

from debtsim.api import examples
from debtsim.api.bodies import TheDocument, takes
from debtsim.api.parameters import TheSubmitter
from debtsim.api.routes.runs import SUBMISSION, fetch, locate
from debtsim.estimators.backtest import BacktestRequest
from debtsim.simulator.request import SimulationRequest
from debtsim.storage.runs import Run
from debtsim.workers.orders import OrderKind
from debtsim.workers.saved import Document

router = APIRouter(tags=["runs"], responses=SUBMISSION)


def _submit(
    document: TheDocument, submitter: TheSubmitter, request: Request, response: Response
) -> Callable[[OrderKind], Run]:
    def submit(kind: OrderKind) -> Run:
        accepted = submitter.submit(kind, document)
        locate(request, response, "runs", accepted)
        return fetch(submitter.service, accepted.id)

    return submit


Submit = Annotated[Callable[[OrderKind], Run], Depends(_submit)]


def _taking(model: type[BaseModel] | str, example: Document) -> dict[str, Any]:
    return {"status_code": 202, "openapi_extra": takes(model, made_up=example)}


@router.post("/simulations", **_taking(SimulationRequest, examples.SIMULATION))
def submit_simulation(submit: Submit) -> Run:
    """Checks a request, and queues it. The body is what `debtsim run` takes, in JSON or YAML.

    `{"saved": NAME}` can stand for the portfolio, a strategy, the model, one of its blocks, or the
    curve's `today`. A model of `{"refit": FIT}` is fitted first.
    """
    return submit("simulation")


@router.post("/frontiers", **_taking(SimulationRequest, examples.FRONTIER))
def submit_frontier(submit: Submit) -> Run:
    """The cheapest strategy at each level of risk. Any simulation's body will do, and its
    `frontier` block holds the options."""
    return submit("frontier")


@router.post("/sweeps", **_taking(SimulationRequest, examples.SWEEP))
def submit_sweep(submit: Submit) -> Run:
    """Varies the numbers that the body's `sweep` block names, or else the model's main ones."""
    return submit("sweep")


@router.post("/stress-tests", **_taking(SimulationRequest, examples.STRESS_TEST))
def submit_stress_test(submit: Submit) -> Run:
    """Tries the shocks and limits of the body's `stress_test` block, or else a standard set."""
    return submit("stress_test")


@router.post("/backtests", **_taking(BacktestRequest, examples.BACKTEST))
def submit_backtest(submit: Submit) -> Run:
    """Refits the curve at past dates, and scores its forecasts against what followed.

    `{"saved": NAME}` can stand for the curves, and within `simulation` as in a simulation.
    """
    return submit("backtest")


@router.post("/fits", **_taking("FitRequest", examples.FIT))
def submit_fit(submit: Submit) -> Run:
    """Checks a fit, and queues it. If it converges, it adds a version to the model `save_as`.

    `{"saved": NAME}` can stand for a series or for curves, and `{"run": ID}` for an earlier fit.
    """
    return submit("fit")
