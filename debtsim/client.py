"""A client for the REST service."""

import json
import os
import uuid
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, Protocol, Self, TypeVar, cast, get_args

from pydantic import BaseModel

from debtsim.analyses.backtest import BacktestResult
from debtsim.analyses.frontier_result import FrontierResult
from debtsim.analyses.results import StressResult, SweepResult
from debtsim.api.paths import INPUT_PATHS
from debtsim.estimators.fits import AnyResult
from debtsim.readers.documents import read_document
from debtsim.readers.source import Source
from debtsim.reports.files import checked_format, write_whole
from debtsim.reports.table_files import checked_table
from debtsim.runs.planning import RunKind
from debtsim.runs.registry import KINDS
from debtsim.simulator.errors import InputError
from debtsim.simulator.request.fields import suggest
from debtsim.simulator.result import SimulationResult
from debtsim.storage.inputs import InputKind
from debtsim.transport import Body, Json, Transport

_Kind = TypeVar("_Kind", bound=str)
_Result = TypeVar("_Result", covariant=True)
FileKind = Literal["portfolio", "curve", "series", "futures", "scenarios"]
AnyRunResult = (
    SimulationResult | FrontierResult | SweepResult | StressResult | BacktestResult | AnyResult
)


def _path(paths: Mapping[_Kind, str], kind: _Kind) -> str:
    if kind not in paths:
        raise InputError("kind", f"unknown kind {kind!r}; {suggest(str(kind), paths)}")
    return paths[kind]


class _RunMethod(Protocol[_Result]):
    def __call__(self, request: Body, *, timeout: float | None = None) -> _Result: ...


class Client:
    """A method is named as its route's operation, less any `get_` or `list_`.

    Bad input raises `InputError`, and any other refusal `ServiceError`.

    A request that meets an outage is tried again for `patience` seconds. That is safe, since every
    submission carries an idempotency key. A method with a `timeout` waits for the run or batch to
    end, by default for ever, and raises `TimeoutError` after that many seconds.
    """

    # Every kind of run has its method, made below. These are for type checkers.
    simulate: _RunMethod[SimulationResult]
    frontier: _RunMethod[FrontierResult]
    sweep: _RunMethod[SweepResult]
    stress_test: _RunMethod[StressResult]
    backtest: _RunMethod[BacktestResult]

    def __init__(self, url: str, key: str | None = None, *, patience: float = 60) -> None:
        self._service = Transport(url, key, patience)

    def close(self) -> None:
        self._service.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def fit(
        self, request: Body, *, save_as: str | None = None, timeout: float | None = None
    ) -> AnyResult:
        """Submits a fit, and waits for its result. `save_as` names the model that it saves."""
        saving = {} if save_as is None else {"save_as": save_as}
        return cast(AnyResult, self._answer("fit", dict(request) | saving, timeout))

    def _answer(self, kind: RunKind, request: Body, timeout: float | None) -> AnyRunResult:
        return self.result(self.submit(request, kind=kind)["id"], timeout=timeout)

    def submit(
        self,
        request: Body,
        *,
        kind: RunKind = "simulation",
        label: str | None = None,
        idempotency_key: str | None = None,
    ) -> Json:
        """Queues a run of any kind, and gives it at once. A fit's `save_as` is in its request."""
        return self._submit(
            _path({name: each.route for name, each in KINDS.items()}, kind),
            request,
            label,
            idempotency_key,
        )

    def run(self, run_id: str) -> Json:
        return self._service.json("GET", ["runs", run_id])

    def wait(self, run_id: str, *, timeout: float | None = None) -> Json:
        """The run once it has ended, in whatever way."""
        return self._service.wait(["runs", run_id], timeout)

    def runs(self, **filters: Any) -> Iterator[Json]:
        """The newest first. Pages of `limit` are fetched as they are needed."""
        return self._service.pages(["runs"], filters)

    def request(self, run_id: str) -> Json:
        return self._service.json("GET", ["runs", run_id, "request"])

    def result(self, run_id: str, *, timeout: float | None = None) -> AnyRunResult:
        """Raises `ServiceError`, with the reason, if the run failed or was cancelled."""
        kind = self.wait(run_id, timeout=timeout)["kind"]
        body = self._service.send("GET", ["runs", run_id, "result"]).content
        return cast(AnyRunResult, KINDS[kind].load().parsed(body))

    def write_report(
        self, run_id: str, path: str | os.PathLike[str], *, timeout: float | None = None
    ) -> None:
        """As `.html` or `.xlsx`."""
        query = {"format": checked_format(Path(path))}
        write_whole(Path(path), self._once_ended(["runs", run_id, "report"], query, timeout))

    def result_csv(
        self, run_id: str, table: str | None = None, *, timeout: float | None = None
    ) -> bytes:
        """By default its main table."""
        return self._once_ended(["runs", run_id, "result.csv"], {"table": table}, timeout)

    def quantiles(
        self,
        run_id: str,
        level: float | Iterable[float],
        strategy: str | None = None,
        *,
        timeout: float | None = None,
    ) -> list[Json]:
        levels = list(level) if isinstance(level, Iterable) else [level]
        query = {"level": levels, "strategy": strategy}
        return list(json.loads(self._once_ended(["runs", run_id, "quantiles"], query, timeout)))

    def histogram(
        self,
        run_id: str,
        strategy: str,
        year: int | None = None,
        bins: int = 40,
        *,
        timeout: float | None = None,
    ) -> Json:
        query = {"strategy": strategy, "year": year, "bins": bins}
        return dict(json.loads(self._once_ended(["runs", run_id, "histogram"], query, timeout)))

    def save_paths(
        self, run_id: str, path: str | os.PathLike[str], *, timeout: float | None = None
    ) -> None:
        """A simulation's series by strategy, path and year, as `.csv` or `.parquet`."""
        query = {"format": checked_table(Path(path), ("csv", "parquet"))}
        self.wait(run_id, timeout=timeout)
        write_whole(Path(path), self._service.chunks(["runs", run_id, "paths"], query))

    def cancel_run(self, run_id: str) -> Json:
        return self._service.json("POST", ["runs", run_id, "cancel"])

    def delete_run(self, run_id: str) -> None:
        self._service.send("DELETE", ["runs", run_id])

    def save(self, kind: InputKind, name: str, content: Body, extend: bool = False) -> Json:
        """`extend` adds these dates to a saved series, or to saved curves or futures."""
        return self._service.json(
            "POST", [_path(INPUT_PATHS, kind), name], {"extend": extend or None}, content
        )

    def upload(
        self, kind: FileKind, name: str, path: str | os.PathLike[str], **options: Any
    ) -> Json:
        """`options` are `extend`, and the command line's flags for the file, such as `unit`.

        A `mapping` is a path or a dict, and `expiries` is a path.
        """
        route = _path({each: INPUT_PATHS[each] for each in get_args(FileKind)}, kind)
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
        return self._service.json("POST", [route, name, "file"], options, files=files)

    def saved(self, kind: InputKind, name: str, version: int | None = None) -> Json:
        path = [_path(INPUT_PATHS, kind), name] + (
            [] if version is None else ["versions", str(version)]
        )
        return self._service.json("GET", path)

    def list_saved(self, kind: InputKind, name: str | None = None) -> Iterator[Json]:
        """The latest version of each, or every version of one."""
        path = [_path(INPUT_PATHS, kind)] + ([] if name is None else [name, "versions"])
        return self._service.pages(path, {})

    def submit_batch(
        self, batch: Body, *, label: str | None = None, idempotency_key: str | None = None
    ) -> Json:
        return self._submit("batches", batch, label, idempotency_key)

    def batch(self, batch_id: str) -> Json:
        return self._service.json("GET", ["batches", batch_id])

    def batches(self, **filters: Any) -> Iterator[Json]:
        return self._service.pages(["batches"], filters)

    def comparison(self, batch_id: str, *, timeout: float | None = None) -> Json:
        """Waits for every scenario. Those that failed are under `missing`."""
        return self._service.wait(["batches", batch_id, "comparison"], timeout)

    def comparison_csv(self, batch_id: str, *, timeout: float | None = None) -> bytes:
        return self._once_ended(["batches", batch_id, "comparison.csv"], {}, timeout)

    def cancel_batch(self, batch_id: str) -> Json:
        return self._service.json("POST", ["batches", batch_id, "cancel"])

    def delete_batch(self, batch_id: str) -> None:
        self._service.send("DELETE", ["batches", batch_id])

    def put_schedule(self, name: str, schedule: Body) -> Json:
        return self._service.json("PUT", ["schedules", name], body=schedule)

    def schedule(self, name: str) -> Json:
        return self._service.json("GET", ["schedules", name])

    def schedules(self) -> Iterator[Json]:
        return self._service.pages(["schedules"], {})

    def delete_schedule(self, name: str) -> None:
        self._service.send("DELETE", ["schedules", name])

    def _once_ended(self, path: list[str], query: Json, timeout: float | None) -> bytes:
        self._service.wait(path[:2], timeout)
        return self._service.send("GET", path, query).content

    def _submit(self, route: str, body: Body, label: str | None, key: str | None) -> Json:
        if not isinstance(body, BaseModel | Mapping):
            got = type(body).__name__
            raise InputError("request", f"expected a dict, or what load_request gives; got a {got}")
        headers = {"Idempotency-Key": key or uuid.uuid4().hex}
        return self._service.json("POST", [route], {"label": label}, body, headers=headers)


def _add_method(kind: RunKind, name: str) -> None:
    def method(self: Client, request: Body, *, timeout: float | None = None) -> AnyRunResult:
        """Submits a request, and waits for its result."""
        return self._answer(kind, request, timeout)

    method.__name__, method.__qualname__ = name, f"Client.{name}"
    method.__annotations__["return"] = KINDS[kind].load().result_type
    setattr(Client, name, method)


for _kind, _entry in KINDS.items():
    if not hasattr(Client, _entry.function):
        _add_method(_kind, _entry.function)
