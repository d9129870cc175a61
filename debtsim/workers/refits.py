"""Simulations that refit their model first.

The fit is a run of its own. The simulation has no jobs until that has ended, in whatever way, and
is then planned on the saved version or failed with the fit's reason.
"""

import copy
import json
import logging
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection

from debtsim.simulator.errors import InputError
from debtsim.simulator.request import validate
from debtsim.storage import jobs, results, runs
from debtsim.storage.errors import NotFound, Unavailable
from debtsim.storage.inputs import InputVersion
from debtsim.storage.runs import Failure, Plan, RunKind
from debtsim.workers import analyses, fits, simulations
from debtsim.workers.examples import MODEL, PRICES
from debtsim.workers.failures import failure_of
from debtsim.workers.overrides import beside, is_reference, overridden
from debtsim.workers.references import Library, Reference, Resolver, price_takers, with_prices
from debtsim.workers.saved import Document, SavedModel
from debtsim.workers.service import Service
from debtsim.workers.settings import Settings

log = logging.getLogger(__name__)

# They stand in for what is still to be fitted, so that the rest can be checked before it is queued.
_STAND_INS = MODEL | {"cycle": MODEL["cycle"] | {"measure": "nominal"}}


def asks_for_refit(document: Document) -> bool:
    return isinstance(document.get("model"), dict) and "refit" in document["model"]


def plan_without_refit(
    kind: RunKind, document: Document, resolver: Resolver, settings: Settings
) -> Plan:
    if kind == "simulation":
        return simulations.plan(document, resolver, settings)
    return analyses.plan(kind, document, resolver, settings)


def plan(kind: RunKind, document: Document, resolver: Resolver, settings: Settings) -> Plan:
    library = resolver.library
    model = copy.deepcopy(document["model"])
    if not isinstance(refit := model.pop("refit"), dict):
        raise InputError("model.refit", "expected a fit request")
    try:
        fit = library.once(json.dumps(refit), lambda: fits.plan(refit, Resolver(library)))
    except InputError as error:
        raise error.within("model.refit") from None
    [share] = fit.shares
    if share["kind"] not in fits.BLOCKS:
        raise InputError("model.refit.kind", f"expected one of {', '.join(fits.BLOCKS)}")
    if "saved" not in model:
        with suppress(NotFound):  # a first fit has no earlier version to take other blocks from
            model["saved"] = library.get("model", Reference(saved=share["save_as"])).name

    # All that is not fitted is taken as it is now, and not as it is when the fit has ended.
    pinning = Resolver(library, pin=True, quick=resolver.quick)
    if "saved" in model:
        pinning.fetch("model", "model", model)
    document = dict(document)  # pinning writes into references, so those are copied
    if is_reference(document.get("portfolio")):
        document["portfolio"] = dict(document["portfolio"])
    if "strategies" in document:
        document["strategies"] = copy.deepcopy(document["strategies"])
    stood_in = _with_stand_ins(model, fits.BLOCKS[share["kind"]], share["save_as"])
    trial = plan_without_refit(kind, document | {"model": stood_in}, pinning, settings)
    waiting = document | {"seed": trial.seed, "model": model | {"refit": {"kind": share["kind"]}}}
    return replace(trial, request=json.dumps(waiting), shares=[], warnings=[], fit=fit)


def _with_stand_ins(model: Document, blocks: list[str], save_as: str) -> Document:
    if blocks == ["prices"]:
        if not (takers := _refitted_prices(model, save_as)):
            raise InputError(
                "model.refit",
                f"no commodity takes what it gives; write `prices: {{saved: {save_as}}}` in one",
            )
        for name, reference in takers.items():
            model = with_prices(model, name, PRICES, beside(reference))
        return model
    for block in blocks:
        _check_not_whole(block, model.get(block))
    return model | {b: overridden(_STAND_INS[b], model.get(b) or {}) for b in blocks}


def _refitted_prices(model: Document, save_as: str) -> dict[str, Document]:
    return {
        name: reference
        for name, reference in price_takers(model).items()
        if reference["saved"] == save_as and reference.get("version") is None
    }


def _check_not_whole(block: str, changes: Any) -> None:
    if not changes:
        return
    try:
        validate(SavedModel, {block: changes})
    except InputError:
        if not is_reference(changes):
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
    model, reference = document["model"], {"saved": saved.name, "version": saved.version}
    fitted = library.get("model", validate(Reference, reference)).content
    for block in fitted.keys() & fits.BLOCKS[model.pop("refit")["kind"]]:
        if block == "prices":
            for taker in _refitted_prices(model, saved.name).values():
                taker |= reference
        else:
            model[block] = reference | (model.get(block) or {})
    return plan_without_refit(kind, document, Resolver(library), service.settings)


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
