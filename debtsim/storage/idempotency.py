"""What each `Idempotency-Key` was first used for. A key lasts as long as its run or batch."""

from typing import NamedTuple

from sqlalchemy import Connection, insert, select

from debtsim.simulator.errors import InputError
from debtsim.storage.tables import idempotency_keys


class Attempt(NamedTuple):
    owner: str
    key: str
    fingerprint: str
    """Of all that was sent."""


def recall(connection: Connection, attempt: Attempt) -> str | None:
    """The id of the run or batch that the same attempt has already made."""
    keys = idempotency_keys.c
    query = select(idempotency_keys).where(keys.owner == attempt.owner, keys.key == attempt.key)
    row = connection.execute(query).first()
    if row is None:
        return None
    made: str = row.run_id or row.batch_id
    if row.fingerprint != attempt.fingerprint:
        raise InputError(
            "Idempotency-Key", f"already used for a different request, {made}; send a new key"
        )
    return made


def remember(
    connection: Connection, attempt: Attempt, run_id: str | None = None, batch_id: str | None = None
) -> None:
    row = attempt._asdict() | {"run_id": run_id, "batch_id": batch_id}
    connection.execute(insert(idempotency_keys), row)
