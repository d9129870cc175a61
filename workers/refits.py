"""Simulations that refit their model first.

The fit is a run of its own. The simulation has no jobs until that has ended, in whatever way, and
is then planned on the saved version or failed with the fit's reason.
"""

import copy
import json
import logging
from dataclasses import replace

from sqlalchemy import Connection

from simulator.errors import InputError
from storage import inputs, jobs, results, runs
from storage.errors import NotFound
from storage.inputs import InputVersion
from storage.runs import Failure, Plan
from workers import fits, simulations
from workers.examples import MODEL
from workers.references import Library, Resolver, overridden
from workers.saved import Document
from workers.service import Service
from workers.settings import Settings

log = logging.getLogger(__name__)

# They stand in for what is still to be fitted, so that the rest can be checked before it is queued.
_STAND_INS = MODEL | {"cycle": MODEL["cycle"] | {"measure": "nominal"}}


def asks_for_refit(document: Document) -> bool:
    return isinstance(document.get("model"), dict) and "refit" in document["model"]


def plan(document: Document, library: Library, settings: Settings) -> Plan:
    document = copy.deepcopy(document)
    changes = {name: value for name, value in document["model"].items() if name != "refit"}
    if not isinstance(refit := document["model"]["refit"], dict) or "saved" in changes:
        raise InputError("model.refit", "expected a fit request, whose save_as names the model")
    try:
        fit = library.once(json.dumps(refit), lambda: fits.plan(refit, Resolver(library)))
    except InputError as error:
        raise error.within("model.refit") from None
    [share] = fit.shares
    with library.database.read() as connection:
        latest = inputs.find(connection, "model", share["save_as"])
    model = latest.content if latest else {}
    model |= {block: _STAND_INS[block] for block in fits.BLOCKS.get(share["kind"], [])}
    # What the request refers to is taken as it is now, and not as it is when the fit has ended.
    resolver = Resolver(library, pin=True)
    trial = simulations.plan(document | {"model": overridden(model, changes)}, resolver, settings)
    waiting = json.dumps(document | {"seed": trial.seed})
    return replace(trial, request=waiting, shares=[], warnings=[], fit=fit)


def release(service: Service) -> None:
    """Plans or fails every simulation whose fit has ended."""
    with service.database.read() as connection:
        ready = runs.released_by_fits(connection)
    library = Library(service.database)
    for run_id, fit_id in ready:
        if (outcome := _outcome(service, library, run_id, fit_id)) is None:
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
            document = json.loads(runs.request(connection, run_id))
    except NotFound:
        return Failure(detail=f"its fit, run {fit_id}, was deleted")
    if isinstance(saved, Failure):
        return saved
    if not asks_for_refit(document):
        return None  # another process has just planned it
    changes = {name: value for name, value in document["model"].items() if name != "refit"}
    model = changes | {"saved": saved.name, "version": saved.version}
    try:
        return simulations.plan(document | {"model": model}, Resolver(library), service.settings)
    except InputError as error:
        return Failure.of(error)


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
