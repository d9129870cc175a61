"""What a run has produced."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Response
from pydantic import Field

from debtsim.api import examples
from debtsim.api.access import TheService
from debtsim.api.downloads import CsvResponse
from debtsim.api.parameters import example
from debtsim.api.problems import NoResult, documented
from debtsim.api.routes.runs import AwaitedRunId, fetch
from debtsim.reports.csv_tables import ResultTable, TabledResult, result_csv
from debtsim.runs.registry import KINDS
from debtsim.simulator.errors import InputError
from debtsim.simulator.request.fields import Name
from debtsim.storage import results
from debtsim.storage.errors import NotFound
from debtsim.storage.records import Record
from debtsim.storage.runs import Run

NO_RESULT = documented({409: "The run is unfinished, failed or cancelled."})

router = APIRouter(tags=["results"], responses=NO_RESULT)

Level = Annotated[float, Field(ge=0, le=1)]
# Levels × strategies × years, in one reply.
_MOST_QUANTILES = 1_000_000


class Quantile(Record):
    strategy: str
    level: float
    exact: bool
    """False where it is interpolated between the stored levels on either side."""
    by_year: list[float]
    total: float
    """Of charges summed over the horizon."""


class Histogram(Record):
    strategy: str
    year: int | None
    edges: list[float]
    shares: list[float]
    """Of the paths, between each edge and the next."""


def _succeeded(run_id: AwaitedRunId, service: TheService) -> Run:
    run = fetch(service, run_id)
    if run.status != "succeeded":
        raise NoResult(run)
    return run


Succeeded = Annotated[Run, Depends(_succeeded)]


@router.get("/runs/{id}/result")
def get_result(run: Succeeded, service: TheService) -> Response:
    """The same JSON as the command line's `--json`."""
    with service.database.read() as connection:
        return Response(results.body(connection, run.id), media_type="application/json")


@router.get("/runs/{id}/result.csv", response_class=CsvResponse)
def get_result_csv(
    run: Succeeded,
    service: TheService,
    table: Annotated[
        ResultTable | None,
        Query(
            description="By default a simulation's `debt_charges`, a frontier's `points`, a "
            "sweep's `steps`, a stress test's `scenarios` or a backtest's `families`."
        ),
    ] = None,
) -> CsvResponse:
    """One of the result's tables."""
    with service.database.read() as connection:
        body = results.body(connection, run.id)
    if not isinstance(result := KINDS[run.kind].load().parsed(body), TabledResult):
        hint = "ask for /report?format=xlsx"
        raise NotFound(f"run {run.id} is a {run.kind}, which has no tables; {hint}")
    content = result_csv(result, table)
    return CsvResponse.named(f"{table or run.kind}-{run.id}", content)


@router.get("/runs/{id}/quantiles")
def get_quantiles(
    run: Succeeded,
    service: TheService,
    level: Annotated[
        list[Level],
        Query(
            max_length=100,
            description="A fraction. Repeat it for more, as `level=0.9&level=0.99`.",
            openapi_examples=example([0.9, 0.99]),
        ),
    ],
    strategy: Annotated[Name | None, Query(description="By default, all of them.")] = None,
) -> list[Quantile]:
    """A simulation's debt charges at any levels, from the stored distributions."""
    with service.database.read() as connection:
        found = results.distributions_of(connection, run.id, strategy)
    if len(level) * sum(len(d.quantiles) for d in found.values()) > _MOST_QUANTILES:
        raise InputError("level", f"over {_MOST_QUANTILES:,} figures; ask for one strategy")
    quantiles = []
    for name, distribution in found.items():
        for p in level:
            *years, total = distribution.quantile(p)
            exact = distribution.is_exact(p)
            quantiles.append(
                Quantile(strategy=name, level=p, exact=exact, by_year=years, total=total)
            )
    return quantiles


@router.get("/runs/{id}/histogram")
def get_histogram(
    run: Succeeded,
    service: TheService,
    strategy: Annotated[Name, Query(openapi_examples=example(examples.STRATEGY["name"]))],
    year: Annotated[int | None, Query(ge=1, description="By default, the total of all.")] = None,
    bins: Annotated[int, Query(ge=1, le=200)] = 40,
) -> Histogram:
    """Of a strategy's debt charges, from the stored distribution."""
    with service.database.read() as connection:
        distribution = results.distributions_of(connection, run.id, strategy)[strategy]
    if year and year >= len(distribution.quantiles):
        raise InputError("year", f"expected at most {len(distribution.quantiles) - 1}, the horizon")
    edges, shares = distribution.histogram(year - 1 if year else -1, bins)
    return Histogram(strategy=strategy, year=year, edges=edges.tolist(), shares=shares.tolist())
