"""Saved inputs, by kind and name, in versions that never change."""

from datetime import datetime
from typing import Any, Literal

from sqlalchemy import Connection, func, insert, select

from debtsim.simulator.request.fields import suggest
from debtsim.simulator.versions import current, upgraded
from debtsim.storage.columns import Now
from debtsim.storage.database import lock
from debtsim.storage.errors import NotFound
from debtsim.storage.records import Page, Record, page
from debtsim.storage.tables import inputs

InputKind = Literal["portfolio", "curve", "model", "strategy", "series", "futures", "scenarios"]


class InputVersion(Record):
    kind: InputKind
    name: str
    version: int


class InputSummary(InputVersion):
    owner: str
    created_at: datetime
    source: dict[str, Any]
    """Where it came from: a file's name and SHA-256, or for each block of a model, its fit."""
    warnings: list[str]
    """What its reader or its fit had to say. A run that uses it repeats them."""


class SavedInput(InputSummary):
    content: dict[str, Any]


_SUMMARIES = select(*(inputs.c[field] for field in InputSummary.model_fields))


def _named(kind: InputKind, name: str) -> Any:
    return (inputs.c.kind == kind) & (inputs.c.name == name)


def hold(connection: Connection, kind: InputKind, name: str) -> SavedInput | None:
    """The latest version, which stays the latest until this transaction ends."""
    lock(connection, f"input {kind} {name}")
    return find(connection, kind, name)


def save(
    connection: Connection,
    kind: InputKind,
    name: str,
    content: dict[str, Any],
    owner: str,
    source: dict[str, Any],
    warnings: list[str],
) -> tuple[InputSummary, bool]:
    """The version, and whether it is new. Saving the latest again adds none, so a retry is safe."""
    latest = hold(connection, kind, name)
    if latest and (latest.content, latest.source, latest.warnings) == (content, source, warnings):
        return InputSummary.model_validate(dict(latest)), False
    version = latest.version + 1 if latest else 1
    row = {"kind": kind, "name": name, "version": version, "owner": owner, "created_at": Now()}
    row |= {"source": source, "warnings": warnings, "content": content}
    row["format_version"] = current("saved input")
    added = connection.execute(insert(inputs).values(row).returning(*_SUMMARIES.selected_columns))
    return InputSummary.model_validate(added.one()), True


def find(
    connection: Connection, kind: InputKind, name: str, version: int | None = None
) -> SavedInput | None:
    query = select(inputs).where(_named(kind, name)).order_by(inputs.c.version.desc()).limit(1)
    if version is not None:
        query = query.where(inputs.c.version == version)
    row = connection.execute(query).first()
    if row is None:
        return None
    return SavedInput.model_validate(upgraded("saved input", row.format_version, row._asdict()))


def get(
    connection: Connection, kind: InputKind, name: str, version: int | None = None
) -> SavedInput:
    """With no version, the latest."""
    if saved := find(connection, kind, name, version):
        return saved
    raise _absent(connection, kind, name, version)


def _absent(connection: Connection, kind: InputKind, name: str, version: int | None) -> NotFound:
    latest = select(inputs.c.name, func.max(inputs.c.version)).where(inputs.c.kind == kind)
    known = dict(connection.execute(latest.group_by(inputs.c.name)).all())
    if name in known:
        return NotFound(f"{kind} {name!r} has no version {version}; its latest is {known[name]}")
    hint = suggest(name, sorted(known)) if known else "none has been saved yet"
    return NotFound(f"no {kind} is saved as {name!r}; {hint}")


def latest_versions(
    connection: Connection, kind: InputKind, limit: int, after: str | None
) -> Page[InputSummary]:
    later = inputs.alias()
    superseded = select(later.c.version).where(
        later.c.kind == kind, later.c.name == inputs.c.name, later.c.version > inputs.c.version
    )
    query = _SUMMARIES.where(inputs.c.kind == kind, ~superseded.exists())
    if after is not None:
        query = query.where(inputs.c.name > after)
    rows = connection.execute(query.order_by(inputs.c.name).limit(limit + 1)).all()
    return page(InputSummary, rows, limit, "name")


def versions(
    connection: Connection, kind: InputKind, name: str, limit: int, before: int | None
) -> Page[InputSummary]:
    query = _SUMMARIES.where(_named(kind, name))
    if before is not None:
        query = query.where(inputs.c.version < before)
    rows = connection.execute(query.order_by(inputs.c.version.desc()).limit(limit + 1)).all()
    if not rows and before is None:
        raise _absent(connection, kind, name, None)
    return page(InputSummary, rows, limit, "version")
