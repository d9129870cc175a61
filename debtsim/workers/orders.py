"""What can be asked for, checked and planned before anything is stored."""

from functools import partial
from typing import NamedTuple

from debtsim.readers.spellings import respelt
from debtsim.runs import batches
from debtsim.runs.batches import Scenario
from debtsim.runs.planning import plan_run
from debtsim.runs.references import Library, Resolver
from debtsim.runs.registry import KINDS
from debtsim.runs.saved import Document
from debtsim.simulator.request import SimulationRequest
from debtsim.storage.runs import Plan
from debtsim.workers import refits
from debtsim.workers.service import Service

ORDER_KINDS = (*KINDS, "batch")


class Order(NamedTuple):
    plans: list[Plan]
    scenarios: list[Scenario] | None = None
    """One for each plan, if this is a batch."""


def prepare(service: Service, kind: str, document: Document) -> Order:
    """`kind` is one of `ORDER_KINDS`."""
    library, settings = Library(service.database), service.settings

    def simulated(kind: str, document: Document, quick: bool = False) -> Plan:
        plan = refits.plan if refits.asks_for_refit(document) else plan_run
        return plan(kind, document, Resolver(library, quick=quick), settings)

    if kind == "batch":
        batch = batches.checked(document)
        return Order(batches.plan(batch, partial(simulated, "simulation")), batch.scenarios)
    if KINDS[kind].simulates:
        return Order([simulated(kind, respelt(document, SimulationRequest))])
    return Order([plan_run(kind, document, Resolver(library), settings)])
