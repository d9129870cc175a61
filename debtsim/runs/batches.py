"""A batch's request, and the run of each of its scenarios."""

import json
import secrets
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from debtsim.readers.spellings import respelt
from debtsim.runs.overrides import overridden
from debtsim.runs.saved import Document
from debtsim.simulator.errors import InputError, Problem
from debtsim.simulator.request import SimulationRequest, validate
from debtsim.simulator.request.fields import Block, Name, require_unique
from debtsim.storage.runs import Plan

MOST_SCENARIOS = 200
# Of all a batch's requests once resolved, since each run keeps its own.
MOST_BATCH_BYTES = 100 * 2**20
# What a user chooses beside the parameters, and would not expect to go with a block's replacement.
_VIEWS = ("model.curve.today", "model.curve.long_run", "model.fiscal.plan", "portfolio.cash")

# Gives the plan of a request. Told to be quick, it checks only a line or two of the portfolio.
Planner = Callable[[Document, bool], Plan]


def _storable(document: Document) -> Document:
    try:
        json.dumps(document, allow_nan=False, ensure_ascii=False).encode()
    except ValueError:
        raise ValueError("expected finite numbers and valid Unicode throughout") from None
    return document


# Kept as it was given, so the checks of a request do not see all of it.
Stored = Annotated[dict[str, Any], AfterValidator(_storable)]


class Scenario(Block):
    name: Name
    overrides: Stored = Field(default={})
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


def checked(document: Document) -> BatchRequest:
    """With its requests in the spelling that a simulation takes."""

    def spelt(field: str, request: Document) -> Document:
        try:
            return respelt(request, SimulationRequest)
        except InputError as error:
            raise error.within(field) from None

    batch = validate(BatchRequest, document)
    batch.base = spelt("base", batch.base)
    for i, scenario in enumerate(batch.scenarios):
        scenario.overrides = spelt(f"scenarios[{i}].overrides", scenario.overrides)
    return batch


def plan(batch: BatchRequest, planner: Planner) -> list[Plan]:
    base, seed = batch.base, batch.base.get("seed")
    seed = secrets.randbits(32) if seed is None else seed
    documents = []
    for scenario in batch.scenarios:
        document = base | {k: overridden(base.get(k), v) for k, v in scenario.overrides.items()}
        documents.append(document | {"seed": seed} if document.get("seed") is None else document)
    _check_refits(base, documents)

    def planned(i: int) -> Plan:
        try:
            return planner(documents[i], False)
        except InputError as error:
            inherited = error.problems[0] in _problems(planner, base, quick=False)
            raise error.within("base" if inherited else f"scenarios[{i}].overrides") from None

    # So that a slip in the last is not found a minute later. A quick check can be wrong, as when a
    # buyback names a security that it has not seen, so the full one has the last word.
    unfounded: list[list[Problem]] = [[]]
    for i, document in enumerate(documents):
        if (problems := _problems(planner, document, quick=True)) not in unfounded:
            planned(i)
            unfounded.append(problems)
    plans, sizes = [], dict[int, int]()
    for i, document in enumerate(documents):
        found = planned(i)
        plans.append(replace(found, warnings=[*_dropped(base, document), *found.warnings]))
        sizes |= {id(part): len(part.request) for part in (plans[-1], found.fit) if part}
        alike = sum(later.get("portfolio") is document.get("portfolio") for later in documents[i:])
        if sum(sizes.values()) + (alike - 1) * len(found.request) > MOST_BATCH_BYTES:
            message = f"their requests come to over {MOST_BATCH_BYTES >> 20} MB; split the batch"
            raise InputError("scenarios", message)
    return plans


def _problems(planner: Planner, document: Document, quick: bool) -> list[Problem]:
    try:
        planner(document, quick)
    except InputError as error:
        return error.problems
    return []


def _at(document: Any, path: str) -> Any:
    for name in path.split("."):
        document = document.get(name, ...) if isinstance(document, dict) else ...
    return document


def _dropped(base: Document, document: Document) -> Iterator[str]:
    for path in _VIEWS:
        if _at(base, path) not in (..., None, 0) and _at(document, path) is ...:
            yield f"{path}: the base's is not used, as this scenario replaces the whole block"


def _check_refits(base: Document, documents: list[Document]) -> None:
    """Or a what-if would become the latest version of the model that everyone uses."""
    by_name: dict[str, Document] = {}
    for i, document in enumerate([base, *documents], -1):
        if isinstance(refit := _at(document, "model.refit"), dict):
            name = str(refit.get("save_as") or f"fitted-{refit.get('kind')}")
            if by_name.setdefault(name, refit) != refit:
                raise InputError(
                    f"scenarios[{i}].overrides.model.refit.save_as",
                    f"another fit in this batch is saved as {name[:60]!r}; give this one its own",
                )
