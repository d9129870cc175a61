"""What the page needs that `/v1` does not give."""

import json
from dataclasses import replace
from datetime import date
from typing import Annotated

from fastapi import APIRouter, Query

from debtsim.api.access import TheCaller, TheService
from debtsim.api.page.shipped import EXAMPLES, ExampleName, borrowed_model, request_of
from debtsim.api.page_messages import page_fault, page_warnings
from debtsim.api.parameters import RunId, SavedName
from debtsim.api.routes.results import Succeeded
from debtsim.api.routes.runs import fetch
from debtsim.readers.curves.history import CurveReading
from debtsim.readers.portfolios.book import checked_portfolio
from debtsim.readers.portfolios.reader import indicators_of
from debtsim.runs.references import title
from debtsim.runs.saved import Document, SavedPortfolio, curve_history
from debtsim.simulator.errors import InputError
from debtsim.simulator.notices import Notice
from debtsim.storage import inputs, results, runs
from debtsim.storage.inputs import InputSummary

router = APIRouter()

Version = Annotated[int | None, Query(ge=1, lt=2**31)]


def _book(content: Document, warnings: list[str]) -> Document:
    reading = checked_portfolio(SavedPortfolio, content).reading(warnings)
    indicators = indicators_of(reading).model_dump(mode="json")
    return {"content": content, "indicators": indicators, "warnings": page_warnings(warnings)}


def _book_in(request: Document) -> Document:
    if "portfolio" not in request:
        raise InputError("id", "this run has no portfolio")
    stated = {field: request[field] for field in ("as_of", "currency", "unit")}
    return _book(request["portfolio"] | stated, [])


@router.get("/caller")
def page_caller(caller: TheCaller) -> Document:
    return caller._asdict()


@router.get("/examples")
def page_examples() -> list[Document]:
    return [
        example._asdict()
        | {"name": name, "request": request_of(name), "total": _total_of(request_of(name))}
        for name, example in EXAMPLES.items()
    ]


def _total_of(request: Document) -> float:
    return float(_book_in(request)["indicators"]["total"])


@router.post("/examples/{name}/borrow")
def page_borrow(name: ExampleName, caller: TheCaller, service: TheService) -> InputSummary:
    content, source, warnings = borrowed_model(name)
    with service.database.write() as connection:
        saved, _ = inputs.save(
            connection, "model", f"borrowed-{name}", content, caller.name, source, warnings
        )
    return saved


@router.get("/books/example/{name}")
def page_example_book(name: ExampleName) -> Document:
    return _book_in(request_of(name))


@router.get("/books/run/{id}")
def page_run_book(run_id: RunId, service: TheService) -> Document:
    with service.database.read() as connection:
        request = runs.request(connection, run_id)
    return _book_in(json.loads(request))


@router.get("/books/saved/{name}")
def page_saved_book(name: SavedName, service: TheService, version: Version = None) -> Document:
    with service.database.read() as connection:
        saved = inputs.get(connection, "portfolio", name, version)
    return _book(saved.content, saved.warnings)


@router.get("/curves/{name}")
def page_curve(
    name: SavedName, on: date, service: TheService, version: Version = None
) -> CurveReading:
    """The curve that a run of that date would take."""
    with service.database.read() as connection:
        saved = inputs.get(connection, "curve", name, version)
    reading = curve_history(title(saved), saved.content, saved.warnings).on(on)
    return replace(reading, warnings=page_warnings(reading.warnings))


@router.get("/models/{name}")
def page_model(name: SavedName, service: TheService) -> Document:
    with service.database.read() as connection:
        saved = inputs.get(connection, "model", name, None)
    warnings = page_warnings(saved.warnings)
    return {"content": saved.content, "version": saved.version, "warnings": warnings}


@router.get("/runs/{id}/warnings")
def page_run_warnings(run: Succeeded, service: TheService) -> list[str]:
    with service.database.read() as connection:
        result = json.loads(results.body(connection, run.id))
    return page_warnings(result["warnings"], [Notice(**x) for x in result.get("notices", [])])


@router.get("/runs/{id}/faults")
def page_run_faults(run_id: RunId, service: TheService) -> list[Document]:
    """Why it failed, if it did."""
    if (error := fetch(service, run_id).error) is None:
        return []
    return [page_fault(**dict(each)) for each in error.errors] or [page_fault("", error.detail)]
