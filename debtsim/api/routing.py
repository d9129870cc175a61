"""What to tell a caller whose path or method is not a route's."""

import re

from fastapi import Request
from starlette.routing import compile_path

from debtsim.runs.registry import KINDS
from debtsim.simulator.request.fields import nearest


def _path(request: Request) -> str:
    return str(request.scope["path"]).removeprefix(request.scope.get("root_path", ""))


def methods_at(request: Request, ending: str = "") -> list[str]:
    """Those of the request's path, with `ending` added. Starlette names only its first route's."""
    path = _path(request) + ending
    return [
        method.upper()
        for template, operations in request.app.openapi()["paths"].items()
        if compile_path(template)[0].match(path)
        for method in operations
    ]


def unknown_path(request: Request) -> str:
    parts = _path(request).removeprefix("/v1").strip("/").split("/")
    if len(parts) > 1:
        if any(parts[0] == kind.route for kind in KINDS.values()):
            return "there is no such route; a run of any kind is at /v1/runs/{id}"
        parts[1] = "{}"  # an id or a name, which would drown the likeness
    paths = {re.sub("{.*?}", "{}", path): path for path in request.app.openapi()["paths"]}
    asked = "/".join(["/v1", *parts])
    begun = [path for path in paths if path.startswith(asked)]
    close = min(begun, key=len) if begun and parts[0] else nearest(asked, paths)
    guess = f"the nearest is {paths[close]}, and " if close else ""
    return f"there is no such route; {guess}/docs lists them all"
