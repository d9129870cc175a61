"""The errors that callers are meant to catch."""

from collections.abc import Sequence
from typing import NamedTuple


class Problem(NamedTuple):
    where: str  # a field such as `strategies[1].weights`, or a file with its row and column
    message: str


class InputError(ValueError):
    """A request or a file cannot be used. Each problem says where, and what was expected."""

    def __init__(self, where: str, message: str, more: Sequence[Problem] = ()) -> None:
        super().__init__(where, message, more)
        self.problems = [Problem(where, message), *more]

    def __str__(self) -> str:
        return "\n".join(f"{where}: {message}" for where, message in self.problems)

    def within(self, field: str) -> "InputError":
        """The same problems, in a request that is itself a field of something larger."""
        problems = [Problem(f"{field}.{where}", message) for where, message in self.problems]
        return InputError(*problems[0], problems[1:])


class Cancelled(Exception):
    """The caller asked a run to stop."""
