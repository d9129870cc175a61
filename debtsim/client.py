"""A client for the REST service."""

import json
import math
import os
import time
import uuid
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, Literal, Self, cast
from urllib.parse import quote

import httpx
from pydantic import BaseModel, TypeAdapter

from debtsim.estimators.backtest import BacktestResult
from debtsim.estimators.fits import AnyResult
from debtsim.formats.documents import read_document
from debtsim.formats.reports.files import checked_format, write_whole
from debtsim.formats.source import Source
from debtsim.simulator.analyses.results import FrontierResult, StressResult, SweepResult
from debtsim.simulator.errors import InputError, Problem
from debtsim.simulator.result import SimulationResult
from debtsim.workers.result_types import RESULT_TYPES, AnyRunResult

Json = dict[str, Any]
Body = BaseModel | Mapping[str, Any]
Collection = Literal["portfolios", "curves", "models", "strategies", "series", "futures"]

_LONGEST_WAIT = 25  # seconds in one request, which is under the usual proxies' limits
_PASSING = (502, 503, 504)
_ROUTES = {
    "simulation": "simulations",
    "frontier": "frontiers",
    "sweep": "sweeps",
    "stress_test": "stress-tests",
    "backtest": "backtests",
}


class ServiceError(Exception):
    """The service refused, or could not be reached. `problem` is its reply, if it gave one."""

    def __init__(
        self, message: str, status: int | None = None, problem: Json | None = None
    ) -> None:
        super().__init__(message)
        self.status, self.problem = status, problem or {}


def _plain(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, date):
        return value.isoformat()
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        return value.tolist()
    raise TypeError(f"a request cannot hold a {type(value).__name__}")


def _raise_for(response: httpx.Response) -> None:
    if response.is_success:
        return
    is_problem = response.headers.get("content-type") == "application/problem+json"
    problem = response.json() if is_problem else {}
    if response.status_code == 422 and problem.get("errors"):
        problems = [Problem(fault["field"], fault["message"]) for fault in problem["errors"]]
        raise InputError(*problems[0], problems[1:])
    detail = problem.get("detail", response.reason_phrase)
    raise ServiceError(f"{response.status_code}: {detail}", response.status_code, problem)


class Client:
    """Each method is a route, and gives its JSON. Bad input raises `InputError`.

    A request that meets an outage is tried again for `patience` seconds. That is safe, since every
    submission carries an idempotency key. A `timeout` is how long to wait for a run to end.
    """

    def __init__(self, url: str, key: str | None = None, *, patience: float = 60) -> None:
        headers = {"Authorization": f"Bearer {key.strip()}"} if key else {}
        self._http = httpx.Client(
            base_url=url, headers=headers, timeout=httpx.Timeout(120, connect=5)
        )
        self._patience = patience

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def simulate(self, request: Body, *, timeout: float | None = None) -> SimulationResult:
        """Submits a request, and waits for its result."""
        return cast(SimulationResult, self._answer("simulation", request, timeout))

    def fit(
        self, request: Body, *, save_as: str | None = None, timeout: float | None = None
    ) -> AnyResult:
        """The same for a fit."""
        run = self.submit_fit(request, save_as=save_as)
        return cast(AnyResult, self.result(run["id"], timeout=timeout))

    def frontier(self, request: Body, *, timeout: float | None = None) -> FrontierResult:
        return cast(FrontierResult, self._answer("frontier", request, timeout))

    def sweep(self, request: Body, *, timeout: float | None = None) -> SweepResult:
        return cast(SweepResult, self._answer("sweep", request, timeout))

    def stress_test(self, request: Body, *, timeout: float | None = None) -> StressResult:
        return cast(StressResult, self._answer("stress_test", request, timeout))

    def backtest(self, request: Body, *, timeout: float | None = None) -> BacktestResult:
        return cast(BacktestResult, self._answer("backtest", request, timeout))

    def _answer(self, kind: str, request: Body, timeout: float | None) -> AnyRunResult:
        return self.result(self.submit(request, kind=kind)["id"], timeout=timeout)

    def submit(
        self,
        request: Body,
        *,
        kind: str = "simulation",
        label: str | None = None,
        idempotency_key: str | None = None,
    ) -> Json:
        """`kind` may also be frontier, sweep, stress_test or backtest."""
        if kind not in _ROUTES:
            raise InputError("kind", f"expected one of {', '.join(_ROUTES)}, got {kind!r}")
        return self._submit(_ROUTES[kind], request, label, idempotency_key)

    def submit_fit(
        self,
        request: Body,
        *,
        save_as: str | None = None,
        label: str | None = None,
        idempotency_key: str | None = None,
    ) -> Json:
        body = dict(request) | ({} if save_as is None else {"save_as": save_as})
        return self._submit("fits", body, label, idempotency_key)

    def run(self, run_id: str) -> Json:
        return self._json("GET", ["runs", run_id])

    def wait(self, run_id: str, *, timeout: float | None = None) -> Json:
        """The run once it has ended, in whatever way. Raises `TimeoutError` if it has not."""
        return self._wait(["runs", run_id], timeout)

    def runs(self, **filters: Any) -> Iterator[Json]:
        """The newest first, through every page."""
        return self._pages(["runs"], filters)

    def request(self, run_id: str) -> Json:
        return self._json("GET", ["runs", run_id, "request"])

    def result(self, run_id: str, *, timeout: float | None = None) -> AnyRunResult:
        """Raises `ServiceError`, with the reason, if the run failed or was cancelled."""
        kind = self.wait(run_id, timeout=timeout)["kind"]
        body = self._send("GET", ["runs", run_id, "result"]).content
        return TypeAdapter[AnyRunResult](RESULT_TYPES[kind]).validate_json(body)

    def save_report(self, run_id: str, path: str | os.PathLike[str]) -> None:
        """Writes a finished run's report, as `.html` or `.xlsx`."""
        query = {"format": checked_format(Path(path))}
        write_whole(Path(path), self._send("GET", ["runs", run_id, "report"], query).content)

    def result_csv(self, run_id: str, table: str = "debt_charges") -> bytes:
        return self._send("GET", ["runs", run_id, "result.csv"], {"table": table}).content

    def quantiles(
        self, run_id: str, levels: Sequence[float], strategy: str | None = None
    ) -> list[Json]:
        query = {"level": list(levels), "strategy": strategy}
        return list(self._send("GET", ["runs", run_id, "quantiles"], query).json())

    def histogram(
        self, run_id: str, strategy: str, year: int | None = None, bins: int = 40
    ) -> Json:
        query = {"strategy": strategy, "year": year, "bins": bins}
        return self._json("GET", ["runs", run_id, "histogram"], query)

    def cancel(self, run_id: str) -> Json:
        return self._json("POST", ["runs", run_id, "cancel"])

    def delete(self, run_id: str) -> None:
        self._send("DELETE", ["runs", run_id])

    def save(self, collection: Collection, name: str, content: Body, extend: bool = False) -> Json:
        """`extend` adds these dates to a saved series, or to saved curves or futures."""
        return self._json("POST", [collection, name], {"extend": extend or None}, content)

    def upload(
        self, collection: Collection, name: str, path: str | os.PathLike[str], **options: Any
    ) -> Json:
        """`options` are `extend`, and the command line's flags for the file, such as `unit`.

        A `mapping` is a path or a dict, and `expiries` is a path.
        """
        paths = {"file": path, "expiries": options.pop("expiries", None)}
        files = {
            field: (Path(given).name, Source.from_path(given).data)
            for field, given in paths.items()
            if given is not None
        }
        if isinstance(mapping := options.get("mapping"), str | os.PathLike):
            options["mapping"] = read_document(Source.from_path(mapping))
        if mapping is not None:
            options["mapping"] = json.dumps(options["mapping"])
        return self._json("POST", [collection, name, "file"], options, files=files)

    def saved(self, collection: Collection, name: str, version: int | None = None) -> Json:
        path = [collection, name] + ([] if version is None else ["versions", str(version)])
        return self._json("GET", path)

    def list_saved(self, collection: Collection, name: str | None = None) -> Iterator[Json]:
        """The latest version of each, or every version of one."""
        return self._pages([collection] if name is None else [collection, name, "versions"], {})

    def submit_batch(
        self, batch: Body, *, label: str | None = None, idempotency_key: str | None = None
    ) -> Json:
        return self._submit("batches", batch, label, idempotency_key)

    def batch(self, batch_id: str) -> Json:
        return self._json("GET", ["batches", batch_id])

    def batches(self, **filters: Any) -> Iterator[Json]:
        return self._pages(["batches"], filters)

    def comparison(self, batch_id: str, *, timeout: float | None = None) -> Json:
        """Waits for every scenario. Those that failed are under `missing`."""
        return self._wait(["batches", batch_id, "comparison"], timeout)

    def comparison_csv(self, batch_id: str) -> bytes:
        return self._send("GET", ["batches", batch_id, "comparison.csv"]).content

    def cancel_batch(self, batch_id: str) -> Json:
        return self._json("POST", ["batches", batch_id, "cancel"])

    def delete_batch(self, batch_id: str) -> None:
        self._send("DELETE", ["batches", batch_id])

    def put_schedule(self, name: str, schedule: Body) -> Json:
        return self._json("PUT", ["schedules", name], body=schedule)

    def schedule(self, name: str) -> Json:
        return self._json("GET", ["schedules", name])

    def schedules(self) -> Iterator[Json]:
        return self._pages(["schedules"], {})

    def delete_schedule(self, name: str) -> None:
        self._send("DELETE", ["schedules", name])

    def _submit(self, collection: str, body: Body, label: str | None, key: str | None) -> Json:
        headers = {"Idempotency-Key": key or uuid.uuid4().hex}
        return self._json("POST", [collection], {"label": label}, body, headers=headers)

    def _wait(self, path: list[str], timeout: float | None) -> Json:
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        while True:
            wait = min(max(deadline - time.monotonic(), 0), _LONGEST_WAIT)
            found = self._json("GET", path, {"wait": wait})
            if found["status"] not in ("queued", "running"):
                return found
            if time.monotonic() >= deadline:
                raise TimeoutError(f"{path[1]} is still {found['status']} after {timeout} seconds")

    def _pages(self, path: list[str], query: Json) -> Iterator[Json]:
        while True:
            page = self._json("GET", path, query)
            yield from page["items"]
            if page["next"] is None:
                return
            query = query | {"cursor": page["next"]}

    def _json(
        self,
        method: str,
        path: list[str],
        query: Json | None = None,
        body: Body | None = None,
        **more: Any,
    ) -> Json:
        if body is not None:
            more["content"] = json.dumps(body, default=_plain)
            more["headers"] = more.get("headers", {}) | {"Content-Type": "application/json"}
        return dict(self._send(method, path, query, **more).json())

    def _send(
        self, method: str, path: list[str], query: Json | None = None, **more: Any
    ) -> httpx.Response:
        if any(part in ("", ".", "..") for part in path):  # these would name another route
            raise InputError("name", f"expected a name or an id, got {path[1]!r}")
        url = "/v1/" + "/".join(quote(part, safe="") for part in path)
        given = {name: value for name, value in (query or {}).items() if value is not None}
        params = {name: _plain(v) if isinstance(v, date) else v for name, v in given.items()}
        failing_since, pause = None, 0.1
        while True:
            try:
                response = self._http.request(method, url, params=params, **more)
                if method == "DELETE" and response.status_code == 404 and failing_since:
                    return response  # the try whose reply was lost did it
                _raise_for(response)
                return response
            except (httpx.NetworkError, httpx.TimeoutException, httpx.RemoteProtocolError) as error:
                failure = ServiceError(f"cannot reach {self._http.base_url.host}: {error}")
            except ServiceError as error:
                if error.status not in _PASSING:
                    raise
                failure = error
            failing_since = failing_since or time.monotonic()
            if time.monotonic() + pause - failing_since > self._patience:
                raise failure
            time.sleep(pause)
            pause = min(2 * pause, 2.0)
