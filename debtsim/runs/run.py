"""What a kind of run defines. It must have `compute`, and may share its work out among jobs."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, Protocol, Self, TypeVar

from pydantic import BaseModel

from debtsim.reports.notices.results import worded
from debtsim.simulator.control import IsCancelled, Progress
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import validate

if TYPE_CHECKING:  # these are slow to import, and only the service and reports need them
    from sqlalchemy import Connection

    from debtsim.reports.document import Document
    from debtsim.runs.references import Resolver

Q = TypeVar("Q", bound=BaseModel)
R = TypeVar("R", bound=BaseModel)
Json = dict[str, Any]


class Control(NamedTuple):
    progress: Progress | None = None
    cancelled: IsCancelled | None = None
    threads: int | None = None


class Limits(Protocol):
    """A server's."""

    max_work: int
    strategies_per_job: int


class Run(ABC, Generic[Q, R]):
    """One checked request. A subclass's docstring is that of its route.

    Shares and parts are stored, so those of an earlier release must still be understood.
    """

    request_type: ClassVar[Any]
    result_type: ClassVar[Any]
    """A model, or a union of them, with `format_version`, `engine_version` and `warnings`."""
    example: ClassVar[Json]
    """The request that Swagger UI offers."""
    purpose: ClassVar[str | None] = None
    """How its Python function's docstring begins. By default as its command's help."""

    def __init__(self, request: object) -> None:
        self.request: Q = validate(self.request_type, request)

    @classmethod
    def submitted(cls, document: Json, resolver: "Resolver") -> Self:
        """The run that a route's body asks for, with nothing left to look up or to draw."""
        return cls(document)

    @abstractmethod
    def compute(self, control: Control) -> R:
        """The whole run, in this process. Its warnings are still to be worded."""

    def whole(self, control: Control) -> R:
        return worded(self.compute(control), self.request)

    def split(self, limits: Limits) -> list[Json]:
        """Each job's share. It refuses what is too large, and may settle the request's defaults."""
        return [{}]

    def work(self, share: Json, control: Control) -> str:
        """One job's part of the result. An only job need hand nothing on."""
        self._computed = self.compute(control)
        return ""

    def join(self, parts: Sequence[str]) -> R:
        """The parts are in the order of the shares. It runs in a transaction, so must be quick."""
        assert len(parts) == 1, "a run that splits its work must join it"
        return self._computed.model_copy(deep=True)  # the transaction may be tried again

    def joined(self, parts: Sequence[str]) -> R:
        return worded(self.join(parts), self.request)

    def store(self, connection: "Connection", run_id: str, result: R | None) -> None:
        """Stores what goes beside the result, as each job ends. Only the last has the `result`."""

    @classmethod
    def parsed(cls, text: str | bytes) -> R:
        result: R = cls.result_type.model_validate_json(text)
        return result

    @classmethod
    def document(cls, result: R, request: object, strategies: Sequence[str] = ()) -> "Document":
        """What the terminal, the reports and the page show."""
        from debtsim.reports.render import document_of

        return document_of(result, request, strategies)


def even_shares(count: int, jobs: int) -> list[Json]:
    return [{"first": count * i // jobs, "last": count * (i + 1) // jobs} for i in range(jobs)]


def require_within(field: str, product: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(field, f"{product} is {size:,}; this server's limit is {limit:,}")


def require_alike(versions: Iterable[str]) -> None:
    """Of the engines that worked a run's jobs."""
    if len(different := sorted(set(versions))) > 1:
        raise InputError(
            "workers",
            f"parts of this run were worked by debtsim {' and '.join(different)}; "
            "submit it again once all workers are alike",
        )
