"""Replies that are files."""

from fastapi import Response


def attachment(name: str) -> dict[str, str]:
    """`name` goes into a header, so it must hold no text of a user's."""
    return {"Content-Disposition": f'attachment; filename="{name}"'}


class CsvResponse(Response):
    media_type = "text/csv"

    @classmethod
    def named(cls, name: str, content: bytes) -> "CsvResponse":
        return cls(content, headers=attachment(f"{name}.csv"))
