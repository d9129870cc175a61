"""`result.summary()`, whose words come from a higher layer.

A summary is the text of the result's document, and `reports` imports the results. So the package's
`__init__`, which runs before any result can exist, supplies the function that writes it.
"""

from collections.abc import Callable
from typing import ClassVar


class Summarised:
    _write_summary: ClassVar[Callable[[object, bool], str]]

    @staticmethod
    def summarise_with(write: Callable[[object, bool], str]) -> None:
        Summarised._write_summary = write

    def summary(self, warnings: bool = True) -> str:
        """The result as plain text, as its command prints it."""
        return Summarised._write_summary(self, warnings)
