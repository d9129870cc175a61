"""Who is calling, and what they may do."""

import ipaddress
from typing import Annotated, NamedTuple
from urllib.parse import urlsplit

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from debtsim.storage import keys
from debtsim.storage.keys import Role
from debtsim.workers.service import Service

# The owner of what is made before there are any keys.
LOCAL = "local"

_BEARER = HTTPBearer(
    scheme_name="key",
    description="From `debtsim keys create`. None is needed until the first is made.",
    auto_error=False,
)


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]


class Caller(NamedTuple):
    name: str
    role: Role

    def require_own(self, owner: str, what: str) -> None:
        if owner != self.name and self.role != "admin":
            raise HTTPException(
                403, f"{what} belongs to {owner!r}; only they or an admin may change it"
            )


def is_loopback(host: str) -> bool:
    """By its spelling alone: any other name could be pointed here by whoever owns it."""
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _foreign(request: Request) -> str | None:
    """Why a request may come from beyond this machine's own programs and pages."""
    headers, host = request.headers, request.headers.get("host", "")
    try:
        name = urlsplit(f"//{host}").hostname or ""
    except ValueError:
        name = ""
    if not is_loopback(name):
        return "is addressed to a name other than localhost"
    if any(header in headers for header in ("forwarded", "x-forwarded-for", "x-real-ip")):
        return "came through a proxy"
    if not (request.client and is_loopback(request.client.host)):
        return "came from another machine"
    own_page = headers.get("sec-fetch-site", "none") in ("none", "same-origin")
    if not own_page or headers.get("origin", f"http://{host}") != f"http://{host}":
        return "came from another site's page"
    return None


def _unauthorised(detail: str) -> HTTPException:
    return HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})


def _identify(
    request: Request,
    service: TheService,
    given: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)],
) -> Caller:
    with service.database.read() as connection:
        key = keys.find(connection, given.credentials) if given else None
        if not given and not keys.any_made(connection):
            if reason := _foreign(request):
                raise HTTPException(
                    403,
                    f"this request {reason}, and a server with no keys serves only its own "
                    "machine; make one with `debtsim keys create`",
                )
            return Caller(LOCAL, "admin")
    if key is None:
        raise _unauthorised("unknown key" if given else "send a key as `Authorization: Bearer KEY`")
    if key.revoked_at:
        raise _unauthorised(f"the key {key.name!r} was revoked on {key.revoked_at.date()}")
    request.state.caller = key.name
    return Caller(key.name, key.role)


TheCaller = Annotated[Caller, Depends(_identify)]


async def authorise(request: Request, caller: TheCaller) -> None:
    """Guards every route of the service, so that a new one cannot be left open by mistake."""
    if request.method != "GET" and caller.role == "reader":
        raise HTTPException(403, f"this needs the role analyst, and the key's is {caller.role}")
