"""The version of everything that is kept, and the steps that bring an old one up to date.

To change a format, append a step to its list in `UPGRADES`. That raises its version, and all that
was kept in an earlier one passes through the step as it is read. Tables are Alembic's.
"""

from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeVar

from debtsim.simulator import __version__
from debtsim.simulator.errors import InputError

T = TypeVar("T")
Format = Literal[
    "request", "result", "mapping", "change-point state", "saved input", "distribution", "job"
]

# The first step of a list turns version 1 into 2. It gives a new value, and leaves its own alone.
UPGRADES: dict[Format, list[Callable[[Any], Any]]] = {
    "request": [],  # of any kind of run; its fields are not yet checked
    "result": [],  # of any kind of run, or the part of a fit's that a later fit needs
    "mapping": [],
    "change-point state": [],  # a step must renew the checksum
    "saved input": [],  # its row, for the `content` of any `kind`
    "distribution": [],  # the packed `levels` and `quantiles` of one strategy
    "job": [],  # its share of a run
}


def current(kind: Format) -> int:
    return 1 + len(UPGRADES[kind])


def upgraded(kind: Format, version: object, content: T) -> T:
    """`content`, which was kept in `version`, as this release has it."""
    if not isinstance(version, int) or isinstance(version, bool) or version < 1:
        raise InputError(
            "format_version", f"expected a whole number from 1, got {repr(version)[:40]}"
        )
    if version > current(kind):
        raise InputError(
            "format_version",
            f"this {kind} is from a later debtsim, and {__version__} reads only up to version "
            f"{current(kind)}; upgrade debtsim",
        )
    for step in UPGRADES[kind][version - 1 :]:
        content = step(content)
    return content


def upgraded_document(kind: Format, document: Mapping[str, Any]) -> dict[str, Any]:
    """The same, for one that states its own version. With none, it is the first."""
    fields = dict(document)
    version = fields.pop("format_version", 1)
    return {"format_version": current(kind)} | upgraded(kind, version, fields)
