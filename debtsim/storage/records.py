"""What the queries' records share."""

from collections.abc import Mapping, Sequence
from typing import Any, Generic, TypeVar

from pydantic import ConfigDict
from sqlalchemy import ColumnElement, Row, Table

from debtsim.simulator.described import Described


class Record(Described):
    model_config = ConfigDict(
        from_attributes=True,
        defer_build=False,
        json_schema_serialization_defaults_required=True,
    )


R = TypeVar("R", bound=Record)


class Page(Record, Generic[R]):
    items: list[R]
    next: str | None
    """The `cursor` of the following page. Null on the last."""


def matching(table: Table, equal: Mapping[str, str | None] | None) -> list[ColumnElement[bool]]:
    """A filter that is None lets everything through."""
    return [table.c[name] == value for name, value in (equal or {}).items() if value is not None]


def page(record: type[R], rows: Sequence[Row[Any]], limit: int, cursor: str) -> Page[R]:
    """From a query for `limit` + 1 rows, ordered by the column `cursor`."""
    following = str(getattr(rows[limit - 1], cursor)) if len(rows) > limit else None
    return Page(items=[record.model_validate(row) for row in rows[:limit]], next=following)
