"""API keys. Only their digests are stored."""

import hashlib
import secrets
from datetime import datetime
from typing import Literal, NamedTuple

from sqlalchemy import Connection, insert, select, update

from debtsim.storage.columns import Now
from debtsim.storage.database import lock
from debtsim.storage.errors import Conflict, NotFound
from debtsim.storage.tables import api_keys

Role = Literal["reader", "analyst", "admin"]


class Key(NamedTuple):
    name: str
    role: Role
    created_at: datetime
    revoked_at: datetime | None


_KEYS = select(*(api_keys.c[field] for field in Key._fields))
_LIVE = api_keys.c.revoked_at.is_(None)


def _digest(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()


def create(connection: Connection, name: str, role: Role) -> str:
    """Gives the secret, which cannot be had again."""
    lock(connection, "keys")
    if connection.execute(_KEYS.where(api_keys.c.name == name, _LIVE)).first():
        raise Conflict(f"a key named {name!r} is in use; revoke it first, or choose another name")
    secret = f"debtsim_{secrets.token_urlsafe(32)}"
    row = {"digest": _digest(secret), "name": name, "role": role, "created_at": Now()}
    connection.execute(insert(api_keys).values(row))
    return secret


def revoke(connection: Connection, name: str) -> None:
    revocation = update(api_keys).where(api_keys.c.name == name, _LIVE).values(revoked_at=Now())
    if not connection.execute(revocation).rowcount:
        raise NotFound(f"no key named {name!r} is in use")


def find(connection: Connection, secret: str) -> Key | None:
    row = connection.execute(_KEYS.where(api_keys.c.digest == _digest(secret))).first()
    return Key(*row) if row else None


def listing(connection: Connection) -> list[Key]:
    return [Key(*row) for row in connection.execute(_KEYS.order_by(api_keys.c.created_at))]


def any_made(connection: Connection) -> bool:
    """Revoked keys count, so that revoking the last one does not open the server."""
    return connection.execute(_KEYS.limit(1)).first() is not None
