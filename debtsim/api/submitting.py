"""What the routes that submit runs and batches share."""

import hashlib
import json
from collections.abc import Callable
from typing import Annotated

from fastapi import Depends, Header, Query, Request, Response

from debtsim.api.access import TheCaller, TheService
from debtsim.api.bodies import TheDocument
from debtsim.api.parameters import EXAMPLE, example, locate
from debtsim.api.problems import documented
from debtsim.simulator.request.fields import Name
from debtsim.storage.idempotency import Attempt
from debtsim.storage.runs import Origin
from debtsim.workers import submission

QUEUE_FULL = documented({429: "The key has too many unfinished runs."})

_Label = Annotated[
    Name | None, Query(description="To find it by.", openapi_examples=example(EXAMPLE))
]
_Key = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        pattern="^[ -~]{1,255}$",
        description="Makes a retry safe: the same key and request give the first answer's id.",
    ),
]


async def _submit(
    document: TheDocument,
    service: TheService,
    caller: TheCaller,
    request: Request,
    response: Response,
    label: _Label = None,
    key: _Key = None,
) -> Callable[[str], str]:
    def submit(kind: str) -> str:
        attempt = None
        if key:
            sent = json.dumps([kind, label, document], sort_keys=True)
            attempt = Attempt(caller.name, key, hashlib.sha256(sent.encode()).hexdigest())
        accepted = submission.submit(service, kind, document, Origin(caller.name, label), attempt)
        locate(request, response, f"{'batches' if kind == 'batch' else 'runs'}/{accepted.id}")
        if accepted.replayed:
            response.headers["Idempotent-Replayed"] = "true"
        return accepted.id

    return submit


# Submits the body as the kind that it is given, and gives the id of the run or batch.
Submit = Annotated[Callable[[str], str], Depends(_submit)]
