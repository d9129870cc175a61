"""Replies that are files."""

from fastapi import Response


class CsvResponse(Response):
    media_type = "text/csv"

    @classmethod
    def named(cls, name: str, content: bytes) -> "CsvResponse":
        """`name` goes into a header, so it must hold no text of a user's."""
        return cls(content, headers={"Content-Disposition": f'attachment; filename="{name}.csv"'})
