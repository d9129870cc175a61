"""The fit of the yield curve."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from debtsim.estimators.request import CurveJob, FittedCycle, FittedInflation, Seed, Starts
from debtsim.estimators.result import LikelihoodFit, figure, percent, prose, table
from debtsim.simulator import limits
from debtsim.simulator.control import Runner
from debtsim.simulator.grid import tenor_years
from debtsim.simulator.request import CirCurve
from debtsim.simulator.request.fields import NOT_BOOLEAN, FieldError
from debtsim.simulator.result import Figures


def _listed(value: Any) -> Any:
    return [part.strip() for part in value.split(",")] if isinstance(value, str) else value


def _tenors_or_all(tenors: list[str]) -> list[str]:
    if tenors != ["all"]:
        for tenor in tenors:
            tenor_years(tenor)
    return tenors


TenorChoice = Annotated[
    list[str],
    Field(min_length=1, max_length=limits.CURVE_TENORS),
    BeforeValidator(_listed),
    AfterValidator(_tenors_or_all),
]


class CirRequest(CurveJob):
    """One to three Cox-Ingersoll-Ross factors."""

    kind: Literal["cir"] = "cir"
    factors: Annotated[int, Field(ge=1, le=3), NOT_BOOLEAN] = 2
    tenors: TenorChoice | None = None
    """Those to fit, or `all`. By default all of up to twelve, or else eleven from 3M to 30Y."""
    shift: Annotated[float, Field(ge=-0.2, le=0.2), NOT_BOOLEAN] | None = None
    """The floor of the short rate. By default 0, or estimated if any rate is below 0.5%."""
    means: Literal["estimated", "sample"] = "estimated"
    """`sample` sets each θ to its factor's mean over the sample, and keeps the fitted prices."""
    lead_quarters: Annotated[int, Field(ge=0, le=40), NOT_BOOLEAN] = 4
    """With a cycle: how far ahead the curve sees recessions."""
    starts: Starts = 8
    seed: Seed = 0

    cycle: FittedCycle | None = None
    """A cycle fit's result, to estimate `recession_risk_price` and `recession_shift`."""
    inflation: FittedInflation | None = None
    """An inflation fit's result, to estimate `inflation_loading` as well."""

    @model_validator(mode="after")
    def _inflation_comes_with_a_cycle(self) -> Self:
        if self.inflation is not None and self.cycle is None:
            raise FieldError(["cycle"], "required with inflation, whose outlook depends on it")
        return self

    def run(self, runner: Runner, share: float) -> "CirFit":
        from debtsim.estimators.curve.estimate import estimate

        return estimate(self, runner, share)


class TenorError(Figures):
    """Of the observed zero rate less the model's, at the filtered factors."""

    tenor: str
    fitted: bool
    """Whether the likelihood used it."""
    mean: float
    rmse: float


class LongRun(Figures):
    """Zero rates with every factor at its mean."""

    short_rate: float
    ten_year_rate: float
    thirty_year_rate: float
    term_premium: float
    """Ten years less three months."""


class CirFit(LikelihoodFit):
    kind: Literal["cir"] = "cir"
    model: CirCurve
    rmse: float
    """Over the fitted tenors."""
    rmse_all_tenors: float
    errors: list[TenorError]
    last_date: date
    last_factors: list[float]
    """Filtered. They are the model's `initial` values."""
    long_run: LongRun
    starts_at_peak: int
    peak_log_likelihood: float
    """Above `log_likelihood` if the means are the sample's."""
    means: Literal["estimated", "sample"]

    def sections(self) -> Iterator[str]:
        yield from self.opening(f"Yield curve: {len(self.last_factors)}-factor CIR")
        if self.means == "sample":
            yield prose(
                "Each theta is its factor's mean over the sample, with kappa and risk_price moved "
                "to keep the fitted prices. That lowers the log-likelihood by "
                f"{self.peak_log_likelihood - self.log_likelihood:.2f} from its peak."
            )
        rows = [
            [error.tenor, figure(error.mean, 1, 1e4), figure(error.rmse, 1, 1e4)]
            for error in self.errors
            if error.fitted
        ]
        rows.append(["These", "", figure(self.rmse, 1, 1e4)])
        if len(rows) <= len(self.errors):
            rows.append([f"All {len(self.errors)}", "", figure(self.rmse_all_tenors, 1, 1e4)])
        yield table("Observed less fitted, in basis points", ["Tenor", "Mean", "RMSE"], rows)
        factors = ", ".join(f"{percent(factor)}%" for factor in self.last_factors)
        yield prose(
            f"The filtered factors on {self.last_date} are {factors}. In the long run the 3-month "
            f"rate averages {percent(self.long_run.short_rate)}%, the 10-year "
            f"{percent(self.long_run.ten_year_rate)}% and the 30-year "
            f"{percent(self.long_run.thirty_year_rate)}%."
        )
