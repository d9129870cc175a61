"""What can be asked for, checked and planned before anything is stored."""

from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

from debtsim.readers.spellings import respelt
from debtsim.runs import batches
from debtsim.runs.batches import BatchRequest, Scenario
from debtsim.runs.references import Library, Resolver
from debtsim.runs.saved import Document
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import SimulationRequest, validate
from debtsim.storage.runs import Plan, RunKind
from debtsim.workers import backtests, fits, refits
from debtsim.workers.service import Service
from debtsim.workers.settings import Settings

OrderKind = Literal[RunKind, "batch"]


class Order(NamedTuple):
    plans: list[Plan]
    scenarios: list[Scenario] | None = None
    """One for each plan, if this is a batch."""


def _plan(
    kind: RunKind, library: Library, settings: Settings, document: Document, quick: bool = False
) -> Plan:
    plan = refits.plan if refits.asks_for_refit(document) else refits.plan_without_refit
    return plan(kind, document, Resolver(library, quick=quick), settings)


def _simulated(kind: RunKind, document: Document, library: Library, settings: Settings) -> Order:
    return Order([_plan(kind, library, settings, respelt(document, SimulationRequest))])


def _backtest(document: Document, library: Library, settings: Settings) -> Order:
    return Order([backtests.plan(document, Resolver(library), settings)])


def _fit(document: Document, library: Library, settings: Settings) -> Order:
    return Order([fits.plan(document, Resolver(library))])


def _batch(document: Document, library: Library, settings: Settings) -> Order:
    batch = validate(BatchRequest, document)
    batch.base = _respelt("base", batch.base)
    for i, scenario in enumerate(batch.scenarios):
        scenario.overrides = _respelt(f"scenarios[{i}].overrides", scenario.overrides)
    return Order(
        batches.plan(batch, partial(_plan, "simulation", library, settings)), batch.scenarios
    )


def _respelt(field: str, document: Document) -> Document:
    try:
        return respelt(document, SimulationRequest)
    except InputError as error:
        raise error.within(field) from None


_PLANNERS: dict[OrderKind, Callable[[Document, Library, Settings], Order]] = {
    "simulation": partial(_simulated, "simulation"),
    "frontier": partial(_simulated, "frontier"),
    "sweep": partial(_simulated, "sweep"),
    "stress_test": partial(_simulated, "stress_test"),
    "backtest": _backtest,
    "batch": _batch,
    "fit": _fit,
}


def prepare(service: Service, kind: OrderKind, document: Document) -> Order:
    return _PLANNERS[kind](document, Library(service.database), service.settings)
