"""Saved inputs. Every kind has the same routes, and some can be uploaded as files too."""

import re
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

from fastapi import APIRouter, Depends, Path, Query, Request, Response
from pydantic import BaseModel, Field

from debtsim.api import examples
from debtsim.api.access import Caller, TheCaller, TheService
from debtsim.api.bodies import TheDocument, TheFile, TheFuturesFiles, takes, takes_file
from debtsim.api.parameters import Limit, NameCursor, SavedName, example
from debtsim.estimators.request import Period
from debtsim.formats.mapping import read_mapping
from debtsim.formats.options import DateOrder, DecimalMark, RateUnit, ReadOptions, TenorUnit
from debtsim.formats.portfolios import SAVING_HINT
from debtsim.formats.source import Source
from debtsim.formats.unrated_bills import BillRate
from debtsim.simulator.errors import InputError, Problem
from debtsim.simulator.request.curves import Compounding, RateType
from debtsim.simulator.request.fields import Currency, Date, Name, Unit
from debtsim.storage import inputs
from debtsim.storage.inputs import InputKind, InputSummary, SavedInput
from debtsim.storage.records import Page
from debtsim.workers import saved
from debtsim.workers.extension import extended
from debtsim.workers.saved import Draft
from debtsim.workers.service import Service

router = APIRouter(tags=["saved inputs"])

_PLURALS: dict[InputKind, str] = {
    "portfolio": "portfolios",
    "curve": "curves",
    "model": "models",
    "strategy": "strategies",
    "series": "series",
    "futures": "futures",
}
_SAVING: dict[str, Any] = {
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
    root: str
    response: Response

    def save(self, kind: InputKind, draft: Draft, extend: bool = False) -> InputSummary:
        with self.service.database.write() as connection:
            if extend:
                latest = inputs.hold(connection, kind, self.name)
                draft = extended(latest or inputs.get(connection, kind, self.name), draft)
            content, source, warnings = draft
            version, is_new = inputs.save(
                connection, kind, self.name, content, self.caller.name, source, warnings
            )
        place = f"{self.root}/v1/{_PLURALS[kind]}/{self.name}/versions/{version.version}"
        self.response.headers["Location"] = place
        self.response.status_code = 201 if is_new else 200
        return version

    def save_file(
        self, kind: InputKind, read: Callable[[], Draft], extend: bool = False
    ) -> InputSummary:
        try:
            draft = read()
        except InputError as error:
            problems = [Problem(where, _as_parameters(text)) for where, text in error.problems]
            raise InputError(*problems[0], problems[1:]) from None
        return self.save(kind, draft, extend)


def _as_parameters(message: str) -> str:
    """The readers name the command line's flags, which here are query parameters."""
    message = message.replace(SAVING_HINT, "").replace("--expiries", "the form's `expiries`")
    return re.sub(
        r"(?<=[ (])--([a-z][a-z-]+)", lambda flag: "?" + flag[1].replace("-", "_"), message
    )


async def _saver(
    name: SavedName, service: TheService, caller: TheCaller, request: Request, response: Response
) -> Saver:
    return Saver(service, caller, name, request.scope.get("root_path", ""), response)


TheSaver = Annotated[Saver, Depends(_saver)]


class TableOptions(BaseModel):
    """What a file does not say itself."""

    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    sheet: Name | None = None
    encoding: Name | None = None


class FileOptions(TableOptions):
    rate_unit: RateUnit | None = None


class PortfolioOptions(FileOptions):
    as_of: Date | None = None
    currency: Currency | None = None
    unit: Unit | None = None
    bill_rate: BillRate | None = None
    mapping: str | None = Field(None, min_length=1, description="A column mapping, as JSON.")


class SeriesOptions(FileOptions):
    extend: Extend = False
    column: Name | None = None
    first: Period | None = None


class FuturesOptions(TableOptions):
    extend: Extend = False


class CurveOptions(FileOptions):
    extend: Extend = False
    tenor_unit: TenorUnit | None = None
    curve_type: RateType | None = None
    compounding: Compounding | None = None


def _add_routes(kind: InputKind, plural: str) -> None:
    def save(document: TheDocument, saver: TheSaver) -> InputSummary:
        """Adds a version. Earlier ones never change."""
        return saver.save(kind, saved.from_document(kind, document))

    def save_data(document: TheDocument, saver: TheSaver, extend: Extend = False) -> InputSummary:
        """Adds a version. Earlier ones never change."""
        return saver.save(kind, saved.from_document(kind, document), extend)

    body = takes(saved.CONTENTS[kind], made_up=examples.SAVED[kind])
    route = router.post(f"/{plural}/{{name}}", name=f"save_{kind}", openapi_extra=body, **_SAVING)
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
        """The latest version."""
        with service.database.read() as connection:
            return inputs.get(connection, kind, name)

    @router.get(f"/{plural}/{{name}}/versions", name=f"list_{kind}_versions")
    def versions(
        name: SavedName,
        service: TheService,
        limit: Limit = 50,
        cursor: Annotated[int | None, Query(**_VERSION_BOUNDS)] = None,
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
        with service.database.read() as connection:
            return inputs.get(connection, kind, name, version)


@router.post(
    "/portfolios/{name}/file", openapi_extra=takes_file(examples.PORTFOLIO_FILE), **_SAVING
)
def upload_portfolio(
    file: TheFile, saver: TheSaver, options: Annotated[PortfolioOptions, Query()]
) -> InputSummary:
    """Adds a version from any file that `debtsim portfolio` reads. The options are its flags."""
    flags = dict(options)
    if options.mapping:
        flags["mapping"] = read_mapping(Source("mapping", options.mapping.encode()))
    return saver.save_file(
        "portfolio", lambda: saved.portfolio_from_file(file, ReadOptions(**flags))
    )


@router.post("/curves/{name}/file", openapi_extra=takes_file(examples.CURVE_FILE), **_SAVING)
def upload_curves(
    file: TheFile, saver: TheSaver, options: Annotated[CurveOptions, Query()]
) -> InputSummary:
    """Adds a version from any file that `debtsim curve` reads, with all of its dates."""
    flags = dict(options)
    extend = flags.pop("extend")
    style = flags.pop("curve_type"), flags.pop("compounding")
    return saver.save_file(
        "curve", lambda: saved.curves_from_file(file, ReadOptions(**flags), *style), extend
    )


@router.post("/series/{name}/file", openapi_extra=takes_file(examples.SERIES_FILE), **_SAVING)
def upload_series(
    file: TheFile, saver: TheSaver, options: Annotated[SeriesOptions, Query()]
) -> InputSummary:
    """Adds a version from any file that `debtsim fit` reads. The options are its flags."""
    flags = dict(options)
    extend, choice = flags.pop("extend"), (flags.pop("column"), flags.pop("first"))
    return saver.save_file(
        "series", lambda: saved.series_from_file(file, ReadOptions(**flags), *choice), extend
    )


@router.post(
    "/futures/{name}/file", openapi_extra=takes_file(examples.FUTURES_FILE, "expiries"), **_SAVING
)
def upload_futures(
    files: TheFuturesFiles, saver: TheSaver, options: Annotated[FuturesOptions, Query()]
) -> InputSummary:
    """Adds a version from a file of nearby contracts. Their calendar is a form's `expiries`."""
    flags = dict(options)
    extend, file, expiries = flags.pop("extend"), files["file"], files.get("expiries")
    return saver.save_file(
        "futures", lambda: saved.futures_from_file(file, ReadOptions(**flags), expiries), extend
    )


for _kind, _plural in _PLURALS.items():
    _add_routes(_kind, _plural)
