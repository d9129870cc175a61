"""How the client talks to the service: JSON, errors, retries, waiting and pages."""

import json
import math
import time
from collections.abc import Iterator, Mapping
from contextlib import closing
from datetime import date
from typing import Any
from urllib.parse import quote

import httpx
from pydantic import BaseModel

from debtsim.simulator.errors import InputError, Problem

Json = dict[str, Any]
Body = BaseModel | Mapping[str, Any]

_LONGEST_WAIT = 25  # seconds in one request, which is under the usual proxies' limits
_PASSING = (502, 503, 504)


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
    response.read()
    is_problem = response.headers.get("content-type") == "application/problem+json"
    problem = response.json() if is_problem else {}
    if response.status_code == 422 and problem.get("errors"):
        problems = [Problem(fault["field"], fault["message"]) for fault in problem["errors"]]
        raise InputError(*problems[0], problems[1:])
    detail = problem.get("detail", response.reason_phrase)
    raise ServiceError(f"{response.status_code}: {detail}", response.status_code, problem)


class Transport:
    """A path is a list of its parts under `/v1`."""

    def __init__(self, url: str, key: str | None, patience: float) -> None:
        if not url.lower().startswith(("http://", "https://")):
            raise InputError("url", f"expected one such as 'http://127.0.0.1:8000', got {url!r}")
        self._http = httpx.Client(
            base_url=url.rstrip("/").removesuffix("/v1"),
            headers={"Authorization": f"Bearer {key.strip()}"} if key else {},
            timeout=httpx.Timeout(120, connect=5),
        )
        self._patience = patience

    def close(self) -> None:
        self._http.close()

    def wait(self, path: list[str], timeout: float | None) -> Json:
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        while True:
            wait = min(max(deadline - time.monotonic(), 0), _LONGEST_WAIT)
            found = self.json("GET", path, {"wait": wait})
            if found["status"] not in ("queued", "running"):
                return found
            if time.monotonic() >= deadline:
                raise TimeoutError(f"{path[1]} is still {found['status']} after {timeout} seconds")

    def pages(self, path: list[str], query: Json) -> Iterator[Json]:
        while True:
            page = self.json("GET", path, query)
            yield from page["items"]
            if page["next"] is None:
                return
            query = query | {"cursor": page["next"]}

    def json(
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
        return dict(self.send(method, path, query, **more).json())

    def chunks(self, path: list[str], query: Json) -> Iterator[bytes]:
        """A reply that may be too large to hold."""
        try:
            with closing(self.send("GET", path, query, stream=True)) as response:
                yield from response.iter_bytes()
        except httpx.TransportError as error:
            raise ServiceError(f"the reply was cut short: {error}") from None

    def send(
        self, method: str, path: list[str], query: Json | None = None, **more: Any
    ) -> httpx.Response:
        # Dots would name another route.
        if any(not isinstance(part, str) or part in ("", ".", "..") for part in path):
            hint = '; give its ["id"]' if isinstance(path[1], Mapping) else ""
            raise InputError("name", f"expected a name or an id, got {path[1]!r:.60}{hint}")
        url = "/v1/" + "/".join(quote(part, safe="") for part in path)
        given = {name: value for name, value in (query or {}).items() if value is not None}
        params = {name: _plain(v) if isinstance(v, date) else v for name, v in given.items()}
        failing_since, pause, stream = None, 0.1, more.pop("stream", False)
        while True:
            try:
                request = self._http.build_request(method, url, params=params, **more)
                response = self._http.send(request, stream=stream)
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
