"""The errors that callers are meant to catch."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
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

    @staticmethod
    def of(problems: Iterable[tuple[str, str]]) -> "InputError":
        first, *more = map(Problem._make, problems)
        return InputError(*first, more)

    def within(self, field: str) -> "InputError":
        """The same problems, in a request that is itself a field of something larger."""
        return InputError.of((f"{field}.{where}", message) for where, message in self.problems)


@contextmanager
def restated(restate: Callable[[str, str], tuple[str, str]]) -> Iterator[None]:
    """Gives each problem raised inside the place and message that the caller's user would know."""
    try:
        yield
    except InputError as error:
        raise InputError.of(restate(*problem) for problem in error.problems) from None


class Cancelled(Exception):
    """The caller asked a run to stop."""
