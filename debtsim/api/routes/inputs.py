"""Saved inputs. Every kind has the same routes."""

from typing import Annotated, Any, NamedTuple

from fastapi import APIRouter, Depends, Path, Query, Request, Response
from pydantic import Field

from debtsim.api import examples
from debtsim.api.access import Caller, TheCaller, TheService
from debtsim.api.bodies import TheDocument, takes
from debtsim.api.parameters import Limit, NameCursor, SavedName, example, locate
from debtsim.api.paths import INPUT_PATHS
from debtsim.runs import saved
from debtsim.runs.saved import Draft
from debtsim.storage import inputs
from debtsim.storage.inputs import InputKind, InputSummary, SavedInput
from debtsim.storage.records import Page
from debtsim.workers.service import Service

router = APIRouter(tags=["saved inputs"])

SAVING: dict[str, Any] = {
    "status_code": 201,
    "responses": {200: {"model": InputSummary, "description": "The latest version is the same."}},
}
Extend = Annotated[
    bool, Field(description="Adds these dates to the latest version's, and revises those it has.")
]
_VERSION_BOUNDS: dict[str, Any] = {"ge": 1, "lt": 2**31}


class Saver(NamedTuple):
    service: Service
    caller: Caller
    name: str
    request: Request
    response: Response

    def save(self, kind: InputKind, draft: Draft, extend: bool = False) -> InputSummary:
        with self.service.database.write() as connection:
            if extend:
                latest = inputs.hold(connection, kind, self.name)
                draft = saved.extended(latest or inputs.get(connection, kind, self.name), draft)
            content, source, warnings = draft
            version, is_new = inputs.save(
                connection, kind, self.name, content, self.caller.name, source, warnings
            )
        place = f"{INPUT_PATHS[kind]}/{self.name}/versions/{version.version}"
        locate(self.request, self.response, place)
        self.response.status_code = 201 if is_new else 200
        return version


async def _saver(
    name: SavedName, service: TheService, caller: TheCaller, request: Request, response: Response
) -> Saver:
    return Saver(service, caller, name, request, response)


TheSaver = Annotated[Saver, Depends(_saver)]


def _add_routes(kind: InputKind, plural: str) -> None:
    def save(document: TheDocument, saver: TheSaver) -> InputSummary:
        """Adds a version. Earlier ones never change."""
        return saver.save(kind, saved.from_document(kind, document))

    def save_data(document: TheDocument, saver: TheSaver, extend: Extend = False) -> InputSummary:
        """Adds a version. Earlier ones never change."""
        return saver.save(kind, saved.from_document(kind, document), extend)

    body = takes(saved.CONTENTS[kind], made_up=examples.SAVED[kind])
    route = router.post(f"/{plural}/{{name}}", name=f"save_{kind}", openapi_extra=body, **SAVING)
    route(save_data if kind in ("curve", "series", "futures") else save)

    @router.get(f"/{plural}", name=f"list_{plural}")
    def listing(
        service: TheService, limit: Limit = 50, cursor: NameCursor = None
    ) -> Page[InputSummary]:
        """The latest version of each, by name."""
        with service.database.read() as connection:
            return inputs.latest_versions(connection, kind, limit, cursor)

    @router.get(f"/{plural}/{{name}}", name=f"get_{kind}")
    def latest(name: SavedName, service: TheService) -> SavedInput:
        """The latest version, with its content."""
        with service.database.read() as connection:
            return inputs.get(connection, kind, name)

    @router.get(f"/{plural}/{{name}}/versions", name=f"list_{kind}_versions")
    def versions(
        name: SavedName,
        service: TheService,
        limit: Limit = 50,
        cursor: Annotated[
            int | None, Query(description="The last page's `next`.", **_VERSION_BOUNDS)
        ] = None,
    ) -> Page[InputSummary]:
        """The newest first."""
        with service.database.read() as connection:
            return inputs.versions(connection, kind, name, limit, cursor)

    @router.get(f"/{plural}/{{name}}/versions/{{version}}", name=f"get_{kind}_version")
    def one_version(
        name: SavedName,
        version: Annotated[int, Path(openapi_examples=example(1), **_VERSION_BOUNDS)],
        service: TheService,
    ) -> SavedInput:
        """One version, with its content."""
        with service.database.read() as connection:
            return inputs.get(connection, kind, name, version)


for _kind, _plural in INPUT_PATHS.items():
    _add_routes(_kind, _plural)
