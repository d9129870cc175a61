"""A file's name and bytes, wherever they came from."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from debtsim.simulator import limits
from debtsim.simulator.errors import InputError


@dataclass(frozen=True)
class Source:
    name: str
    """For messages only: readers go by the content."""
    data: bytes = field(repr=False)
    opened: dict[object, Any] = field(default_factory=dict, repr=False, compare=False)
    """What was slow to unpack, for a reader that looks for its table a second time."""
    limit: int = field(default_factory=lambda: limits.FILE_BYTES, repr=False)

    def __post_init__(self) -> None:
        _check_size(self.name, len(self.data), self.limit)
        if not self.data:
            raise InputError(self.name, "the file is empty")

    @classmethod
    def from_path(cls, path: str | os.PathLike[str], limit: int = limits.FILE_BYTES) -> Self:
        name = os.fspath(path)
        try:
            with Path(name).open("rb") as file:
                _check_size(name, os.fstat(file.fileno()).st_size, limit)
                # A pipe has no size, so the read is bounded too.
                data = file.read(limit + 1)
        except FileNotFoundError:
            raise InputError(name, "no such file") from None
        except IsADirectoryError:
            raise InputError(name, "expected a file, but this is a folder") from None
        except OSError as failure:
            raise InputError(name, f"cannot be read: {failure.strerror}") from None
        # Warnings name the file, and go into reports, which should not show the writer's folders.
        return cls(Path(name).name, data, limit=limit)


def _check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(name, f"the file is too large; the limit is {limit >> 20} MB")
