"""Every error as a problem document (RFC 9457)."""

import json
import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from debtsim.api import page_messages
from debtsim.api.routing import methods_at, unknown_path
from debtsim.readers.portfolios.reader import SAVING_HINT
from debtsim.readers.spellings import flags_in, respelt_flags
from debtsim.runs import names
from debtsim.simulator.errors import InputError, Problem
from debtsim.simulator.request.explain import dotted
from debtsim.storage.errors import Conflict, NotFound, Unavailable
from debtsim.storage.runs import Failure, Run, Status
from debtsim.workers.submission import QueueFull

log = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"


class ProblemDetails(Failure):
    """An error, as RFC 9457 has it. `errors` names the fields at fault."""

    type: str = "about:blank"
    title: str
    status: int
    run_status: Status | None = None
    """Where a run has no result to give, how it stands."""


class NoResult(Exception):
    def __init__(self, run: Run) -> None:
        self.run = run


def documented(descriptions: Mapping[int, str]) -> dict[int | str, dict[str, Any]]:
    """For a route's `responses`."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDetails"}}}
    return {
        status: {"description": text, "content": content} for status, text in descriptions.items()
    }


def _reply(
    status: int,
    failure: Failure | str | dict[str, object],
    headers: Mapping[str, str] | None = None,
    run_status: Status | None = None,
) -> Response:
    fields = failure.model_dump() if isinstance(failure, Failure) else failure
    fields = {"detail": fields} if isinstance(fields, str) else fields
    body = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status}
    body |= {"errors": [], **fields, "run_status": run_status}
    return Response(json.dumps(body), status, headers, MEDIA_TYPE)


def _of_parameters(error: RequestValidationError) -> InputError:
    problems = []
    for fault in error.errors():
        message = fault["msg"].replace("Input should be", "expected").removeprefix("Value error, ")
        if fault.get("ctx", {}).get("pattern") == names.NAME:
            message = names.EXPECTED
        elif fault["type"].startswith(("datetime", "timezone")):
            message = "expected a time with its zone, such as 2026-12-01T00:00:00Z; write + as %2B"
        problems.append(Problem(dotted(fault["loc"][1:]), message[0].lower() + message[1:]))
    return InputError.of(problems)


def _for_face(request: Request, error: InputError) -> Failure | dict[str, object]:
    if page_messages.HEADER in request.headers:
        return page_messages.page_failure(error)
    if request.url.path.endswith("/file"):
        error = InputError.of((where, _as_parameters(text)) for where, text in error.problems)
    return Failure.of(error)


def _as_parameters(message: str) -> str:
    """The readers name the command line's flags, which for an upload are query parameters."""
    spellings = {name: f"?{name}" for name in flags_in(message) if name != "data_binary"}  # curl's
    spellings["expiries"] = "the form's `expiries`"
    return respelt_flags(message.replace(SAVING_HINT, ""), spellings)


def _no_result(run: Run) -> Response:
    if run.error:
        failure = Failure(detail=f"the run failed: {run.error.detail}", errors=run.error.errors)
        return _reply(409, failure, run_status=run.status)
    if run.status == "cancelled":
        return _reply(409, "the run was cancelled", run_status=run.status)
    detail = f"the run is still {run.status}; ask again, with ?wait=30 to wait for it"
    return _reply(409, detail, {"Retry-After": "1"}, run.status)


async def _handle(request: Request, error: Exception) -> Response:
    match error:
        case InputError():
            return _reply(422, _for_face(request, error))
        case RequestValidationError():
            return _reply(422, _for_face(request, _of_parameters(error)))
        case HTTPException(status_code=404) if "route" not in request.scope:
            return _reply(404, unknown_path(request))
        case HTTPException(status_code=405) if allowed := ", ".join(methods_at(request)):
            detail = f"this path takes {allowed}; /docs lists every route"
            return _reply(405, detail, {"Allow": allowed})
        case HTTPException():
            return _reply(error.status_code, error.detail, error.headers)
        case NoResult():
            return _no_result(error.run)
        case NotFound():
            return _reply(404, str(error))
        case Conflict():
            return _reply(409, str(error))
        case QueueFull():
            return _reply(429, str(error), {"Retry-After": "30"})
        case ClientDisconnect():
            return _reply(400, "the body was cut short")
        case Unavailable():
            log.warning("the database is unavailable", extra={"reason": str(error)})
            return _reply(503, "the database is unavailable; try again", {"Retry-After": "2"})
    return _reply(500, "debtsim failed unexpectedly; the server's log has the details")


def install(app: FastAPI) -> None:
    expected = (InputError, RequestValidationError, HTTPException, NoResult, ClientDisconnect)
    for kind in (*expected, NotFound, Conflict, QueueFull, Unavailable, Exception):
        app.add_exception_handler(kind, _handle)
