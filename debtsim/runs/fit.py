"""A fit as a run. It is one job, and gives a new version of a saved model."""

from typing import TYPE_CHECKING, Annotated, Self

from pydantic import AfterValidator, TypeAdapter

from debtsim.estimators.fits import AnyRequest, AnyResult, FitResult, fit, validate_fit
from debtsim.runs import examples
from debtsim.runs.names import check_name
from debtsim.runs.run import Control, Json, Limits, Run
from debtsim.simulator.request import validate
from debtsim.simulator.request.fields import Block

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from debtsim.runs.references import Resolver


class Saving(Block):
    save_as: Annotated[str, AfterValidator(check_name)] | None = None
    """The model that gets a new version. By default `fitted-` and the kind."""


class Fit(Run[AnyRequest, AnyResult]):
    """Checks a fit, and queues it. If it converges, it adds a version to the model `save_as`.

    `{"saved": NAME}` can stand for a series or for curves, and `{"run": ID}` for an earlier fit.
    """

    request_type = AnyRequest
    result_type = AnyResult
    example = examples.FIT

    def __init__(self, request: object, save_as: str | None = None) -> None:
        self.request = validate_fit(request)
        self._save_as = save_as or f"fitted-{self.request.kind}"

    @classmethod
    def submitted(cls, document: Json, resolver: "Resolver") -> Self:
        from debtsim.runs.saved_fits import with_data

        document = dict(document)
        name = validate(Saving, {"save_as": document.pop("save_as", None)}).save_as
        return cls(with_data(document, "", resolver), name)

    def compute(self, control: Control) -> AnyResult:
        return fit(self.request, control.progress, control.cancelled)

    def split(self, limits: Limits) -> list[Json]:
        return [{"save_as": self._save_as, "kind": self.request.kind}]

    def work(self, share: Json, control: Control) -> str:
        self._save_as = share["save_as"]
        return super().work(share, control)

    def store(self, connection: "Connection", run_id: str, result: AnyResult | None) -> None:
        from debtsim.runs.saved_fits import save

        if result is None or result.model is None:
            return
        if result.converged:
            save(connection, self._save_as, run_id, result)
        else:  # or the next night's runs would take it as the latest
            unsaved = f"it did not converge, so it was not saved as model {self._save_as!r}."
            result.warnings.append(unsaved)

    @classmethod
    def parsed(cls, text: str | bytes) -> AnyResult:
        return TypeAdapter[AnyResult](FitResult).validate_json(text)
