"""The fit of the whole model."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from debtsim.estimators.kinds.curves import AnyCurveFit, AnyCurveRequest
from debtsim.estimators.kinds.cycle import CycleFit, CycleOptions
from debtsim.estimators.kinds.fiscal import FiscalFit, FiscalOptions
from debtsim.estimators.kinds.inflation import InflationFit, InflationOptions
from debtsim.estimators.request import Job, Outliers
from debtsim.estimators.result import Fit, percent, prose, table
from debtsim.simulator.control import Runner
from debtsim.simulator.request import Model
from debtsim.simulator.request.fields import FieldError
from debtsim.simulator.result import Figures

_LINKS = ("cycle", "inflation")


class CyclePart(CycleOptions):
    """The other parts take regime 0 for recessions, so the defaults here seek them."""

    measure: Literal["nominal", "real"]
    outliers: Outliers = "drop"
    peak: Literal["best", "recessions"] = "recessions"


def _cir_by_default(part: Any) -> Any:
    """A sample in which rates trend says little about θ, and θ sets the term premium."""
    if isinstance(part, dict) and part.get("kind", "cir") == "cir":
        return {"kind": "cir", "means": "sample"} | part
    return part


CurvePart = Annotated[
    AnyCurveRequest, Field(discriminator="kind"), BeforeValidator(_cir_by_default)
]


class CalibrateRequest(Job):
    """Its `start` and `end` hold for each part that has none of its own."""

    kind: Literal["calibrate"] = "calibrate"
    cycle: CyclePart
    curve: CurvePart
    """A fit of any family. By default `cir`, with `means: sample`."""
    fiscal: FiscalOptions
    inflation: InflationOptions | None = None
    """Needed with a real cycle, and for a book with linkers."""
    link_curve: bool | None = None
    """Whether the curve responds to recessions and inflation. By default only `cir` does."""

    @property
    def links(self) -> list[str]:
        """The parts whose fits the curve's is given."""
        linked = self.curve.kind == "cir" if self.link_curve is None else self.link_curve
        return [name for name in _LINKS if linked and name in type(self.curve).model_fields]

    @model_validator(mode="after")
    def _curve_can_be_linked(self) -> Self:
        if self.link_curve and not self.links:
            raise FieldError(["link_curve"], f"a {self.curve.kind} curve cannot follow the cycle")
        for name in _LINKS:
            if getattr(self.curve, name, None) is not None:
                raise FieldError(["curve", name], "leave it out; link_curve gives it this fit's")
        return self

    @model_validator(mode="after")
    def _gdp_can_be_nominal(self) -> Self:
        if self.cycle.measure == "real" and self.inflation is None:
            raise FieldError(
                ["inflation"], "required, to turn the cycle's real growth into nominal"
            )
        return self

    def run(self, runner: Runner, share: float) -> "Calibration":
        from debtsim.estimators.calibration import calibrate

        return calibrate(self, runner, share)


class Moment(Figures):
    name: str
    historical: float
    simulated: float
    """The mean over paths of a century, each cut to as many last years as the history has."""
    low: float
    """The 5% quantile over paths."""
    high: float
    """The 95% quantile."""

    @property
    def is_missed(self) -> bool:
        return not self.low <= self.historical <= self.high


class Calibration(Fit):
    kind: Literal["calibrate"] = "calibrate"
    model: Model
    as_of: date
    """The date of the curve that the model starts from."""
    moments: list[Moment]
    cycle: CycleFit
    inflation: InflationFit | None
    fiscal: FiscalFit
    curve: Annotated[AnyCurveFit, Field(discriminator="kind")]

    def sections(self) -> Iterator[str]:
        for part in (self.cycle, self.inflation, self.fiscal, self.curve):
            if part is not None:
                yield from part.sections()
                yield "=" * 80
        verdict = "Every part converged" if self.converged else "SOME PARTS DID NOT CONVERGE"
        yield prose(f"{verdict}. The model starts from the curve of {self.as_of}.")
        yield table(
            "History and the model, in per cent. Each path runs a century from the last state, "
            "and gives a sample as long as the history. The range holds 90% of them; * marks "
            "history outside it",
            ["Moment", "History", "Model", "From", "To", ""],
            (
                [
                    m.name,
                    *map(percent, (m.historical, m.simulated, m.low, m.high)),
                    "*" * m.is_missed,
                ]
                for m in self.moments
            ),
        )
