"""Simulations that refit their model first.

The fit is a run of its own. The simulation has no jobs until that has ended, in whatever way, and
is then planned on the saved version or failed with the fit's reason. No one knows the fitted
blocks' shape before then, so the checks at submission are those that can do without them.
"""

import copy
import json
import logging
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from sqlalchemy import Connection

from debtsim.readers.portfolios.book import is_unrated
from debtsim.runs.overrides import beside, is_reference, overridden
from debtsim.runs.planning import plan_run
from debtsim.runs.references import Library, Reference, Resolver, takers
from debtsim.runs.saved import PARTS, Document, SavedModel
from debtsim.runs.saved_fits import BLOCKS
from debtsim.runs.simulation import check_size
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import SimulationRequest, validate
from debtsim.simulator.request.explain import check_unfinished
from debtsim.simulator.request.financing import Financing
from debtsim.storage import jobs, results, runs
from debtsim.storage.errors import NotFound, Unavailable
from debtsim.storage.inputs import InputVersion
from debtsim.storage.runs import Failure, Plan
from debtsim.workers.failures import failure_of
from debtsim.workers.service import Service
from debtsim.workers.settings import Settings

log = logging.getLogger(__name__)


def asks_for_refit(document: Document) -> bool:
    return isinstance(document.get("model"), dict) and "refit" in document["model"]


def plan(kind: str, document: Document, resolver: Resolver, settings: Settings) -> Plan:
    library = resolver.library
    model = copy.deepcopy(document["model"])
    if not isinstance(refit := model.pop("refit"), dict):
        raise InputError("model.refit", "expected a fit request")
    try:
        fit = library.once(
            json.dumps(refit), lambda: plan_run("fit", refit, Resolver(library), settings)
        )
    except InputError as error:
        raise error.within("model.refit") from None
    [share] = fit.shares
    if share["kind"] not in BLOCKS:
        raise InputError("model.refit.kind", f"expected one of {', '.join(BLOCKS)}")
    if "saved" not in model:
        with suppress(NotFound):  # a first fit has no earlier version to take other blocks from
            model["saved"] = library.get("model", Reference(saved=share["save_as"])).name
    awaited = _awaited(share["kind"], refit)
    for block in awaited.keys() - PARTS.keys():
        _check_not_whole(block, model.get(block))

    # All that is not fitted is taken as it is now, and not as it is when the fit has ended.
    # Pinning writes into references, so those are copied.
    document = document | {
        field: copy.deepcopy(value)
        for field, value in document.items()
        if field in ("strategies", "models") or is_reference(value)
    }
    trial = dict(model)
    places = _refer_to_fit(trial, awaited, {"saved": share["save_as"]})
    pinning = _BeforeFit(library, {path: awaited[b] for path, b in places.items()}, resolver.quick)
    if "saved" in model:
        pinning.fetch("model", "model", model)
    resolved = pinning.simulation(document | {"model": trial})
    check_unfinished(SimulationRequest, resolved, places)
    own = {field: value for field, value in resolved.items() if field in Financing.model_fields}
    financing = validate(Financing, own).seeded()
    check_size(financing, settings)
    model["refit"] = {"kind": share["kind"], "blocks": list(awaited)}
    waiting = json.dumps(document | {"seed": financing.seed, "model": model})
    return Plan(kind, waiting, [], financing.seed, pinning.inputs, fit=fit)


def _awaited(kind: str, refit: Document) -> dict[str, Document]:
    """The blocks that a fit will give, each with what is already known of it: its kind."""
    family = refit["curve"].get("kind", "cir") if kind == "calibrate" else kind
    kinds = {"curve": {"kind": family}, "prices": {"kind": "factors"}}
    return {
        block: kinds.get(block, {})
        for block in BLOCKS[kind]
        if kind != "calibrate" or refit.get(block)
    }


def _refer_to_fit(model: Document, blocks: Iterable[str], reference: Document) -> dict[str, str]:
    """Puts the reference wherever a fitted block goes, and gives those fields with their blocks."""
    places = {}
    for block in blocks:
        if block not in PARTS:
            model[block] = reference | (model.get(block) or {})
            places[f"model.{block}"] = block
            continue
        holder, entry = PARTS[block]
        for name, taker in takers(model, block).items():
            if taker["saved"] == reference["saved"] and taker.get("version") is None:
                taker |= reference
                places[f"model.{holder}.{name}.{block}"] = block
        if not places:
            raise InputError(
                "model.refit",
                f"no {entry} takes what it gives; write `{block}: {{saved: {reference['saved']}}}` "
                "in one",
            )
    return places


class _BeforeFit(Resolver):
    """Pins what is saved. A block that is still to be fitted has only the changes to it."""

    def __init__(self, library: Library, known: dict[str, Document], quick: bool) -> None:
        super().__init__(library, pin=True, quick=quick)
        self._known = known

    def _block(self, field: str, block: str, reference: Document) -> Any:
        if field in self._known:
            return overridden(self._known[field], beside(reference))
        return super()._block(field, block, reference)

    def _rate_bills(self, request: Document) -> Document:
        """Their rates may wait for the fitted curve, and no check depends on them."""
        book = request["portfolio"]
        if not isinstance(book.get("securities"), list):
            return request
        lines = [x | {"coupon": 0} if is_unrated(x) else x for x in book["securities"]]
        return request | {"portfolio": book | {"securities": lines}}


def _check_not_whole(block: str, changes: Any) -> None:
    if not changes:
        return
    if not isinstance(changes, dict | str):
        raise InputError(f"model.{block}", "expected a mapping of names to values")
    try:
        validate(SavedModel, {block: changes})
    except InputError:
        if isinstance(changes, dict) and not is_reference(changes):
            return
    raise InputError(
        f"model.{block}",
        "this would replace all that model.refit gives; leave it out, or give only what should "
        "differ from the fit",
    )


def release(service: Service) -> None:
    """Plans or fails every simulation whose fit has ended."""
    with service.database.read() as connection:
        ready = runs.released_by_fits(connection)
    library = Library(service.database)
    for run_id, fit_id in ready:
        try:
            outcome = _outcome(service, library, run_id, fit_id)
        except Unavailable:
            raise
        except Exception as error:  # one run must not hold up the others, or wait for ever
            outcome = failure_of(error, run_id=run_id)
        if outcome is None:
            continue
        with service.database.write() as connection:
            if isinstance(outcome, Failure):
                changed = runs.stop(connection, run_id, outcome)
            else:
                changed = runs.replan(connection, run_id, outcome)
            tickets = jobs.waiting(connection, [run_id])
        if changed:
            said = f"failed: {outcome.detail}" if isinstance(outcome, Failure) else "queued"
            log.info(said, extra={"run_id": run_id, "fit_id": fit_id})
            service.queue.announce(tickets)


def _outcome(service: Service, library: Library, run_id: str, fit_id: str) -> Plan | Failure | None:
    try:
        with service.database.read() as connection:
            saved = _saved_by(connection, fit_id)
            kind = runs.get(connection, run_id).kind
            document = json.loads(runs.request(connection, run_id))
    except NotFound:
        return Failure(detail=f"its fit, run {fit_id}, was deleted")
    if isinstance(saved, Failure):
        return saved
    if not asks_for_refit(document):
        return None  # another process has just planned it
    refit, reference = (
        document["model"].pop("refit"),
        {"saved": saved.name, "version": saved.version},
    )
    fitted = library.get("model", validate(Reference, reference)).content
    # A run that an earlier release queued names no blocks.
    blocks = refit.get("blocks") or fitted.keys() & BLOCKS[refit["kind"]]
    _refer_to_fit(document["model"], blocks, reference)
    return plan_run(kind, document, Resolver(library), service.settings)


def _saved_by(connection: Connection, fit_id: str) -> InputVersion | Failure:
    fit, its_fit = runs.get(connection, fit_id), f"its fit, run {fit_id},"
    if fit.saved:
        return fit.saved
    if fit.error:
        return Failure(detail=f"{its_fit} failed: {fit.error.detail}", errors=fit.error.errors)
    if fit.status == "cancelled":
        return Failure(detail=f"{its_fit} was cancelled")
    if json.loads(results.body(connection, fit_id))["model"] is None:
        return Failure(detail=f"{its_fit} gives no model that can be simulated")
    return Failure(detail=f"{its_fit} did not converge")
