"""The request for a fit of the whole model."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from debtsim.estimators.cycle.request import CycleOptions
from debtsim.estimators.families import AnyCurveRequest
from debtsim.estimators.fiscal.request import FiscalOptions
from debtsim.estimators.inflation.request import InflationOptions
from debtsim.estimators.request import Job, Outliers
from debtsim.simulator.request.fields import FieldError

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
