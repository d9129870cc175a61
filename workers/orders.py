"""What can be asked for, checked and planned before anything is stored."""

import secrets
from collections.abc import Callable
from typing import Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from formats.spellings import respelt
from simulator.errors import InputError
from simulator.request import SimulationRequest, validate
from simulator.request.fields import Block, Name, require_unique
from storage.runs import Plan
from workers import fits, refits, simulations
from workers.references import Library, Resolver, overridden
from workers.saved import Document
from workers.service import Service
from workers.settings import Settings

OrderKind = Literal["simulation", "batch", "fit"]

MOST_SCENARIOS = 200
# Of all a batch's requests once resolved, since each run keeps its own.
MOST_BATCH_BYTES = 100 * 2**20


class Scenario(Block):
    name: Name
    overrides: dict[str, Any] = Field(default={})
    """Changes to the base. Mappings are merged field by field, and lists are replaced whole."""


class BatchRequest(Block):
    """One simulation under several scenarios. They share a seed, and so the same random draws."""

    base: dict[str, Any]
    """A simulation request."""
    scenarios: list[Scenario] = Field(min_length=1, max_length=MOST_SCENARIOS)

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        require_unique("scenarios", (scenario.name for scenario in self.scenarios))
        return self


class Order(NamedTuple):
    plans: list[Plan]
    scenarios: list[Scenario] | None = None
    """One for each plan, if this is a batch."""


def _plan(document: Document, library: Library, settings: Settings) -> Plan:
    document = respelt(document, SimulationRequest)
    if refits.asks_for_refit(document):
        return refits.plan(document, library, settings)
    return simulations.plan(document, Resolver(library), settings)


def _simulation(document: Document, library: Library, settings: Settings) -> Order:
    return Order([_plan(document, library, settings)])


def _fit(document: Document, library: Library, settings: Settings) -> Order:
    return Order([fits.plan(document, Resolver(library))])


def _batch(document: Document, library: Library, settings: Settings) -> Order:
    batch = validate(BatchRequest, document)
    base = batch.base
    if base.get("seed") is None:
        base = base | {"seed": secrets.randbits(32)}

    def problems_of_base() -> list[Any]:
        try:
            _plan(base, library, settings)
        except InputError as error:
            return error.problems
        return []

    plans, texts = [], dict[int, int]()
    for i, scenario in enumerate(batch.scenarios):
        changed = {name: overridden(base.get(name), v) for name, v in scenario.overrides.items()}
        try:
            plans.append(_plan(base | changed, library, settings))
        except InputError as error:
            inherited = error.problems[0] in problems_of_base()
            raise error.within("base" if inherited else f"scenarios[{i}].overrides") from None
        texts |= {id(plan): len(plan.request) for plan in (plans[-1], plans[-1].fit) if plan}
        if sum(texts.values()) > MOST_BATCH_BYTES:
            raise InputError(
                "scenarios",
                f"the first {i + 1} requests come to over {MOST_BATCH_BYTES >> 20} MB; "
                "split the batch",
            )
    return Order(plans, batch.scenarios)


_PLANNERS: dict[OrderKind, Callable[[Document, Library, Settings], Order]] = {
    "simulation": _simulation,
    "batch": _batch,
    "fit": _fit,
}


def prepare(service: Service, kind: OrderKind, document: Document) -> Order:
    return _PLANNERS[kind](document, Library(service.database), service.settings)
