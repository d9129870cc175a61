"""The kinds of yield curve. A new one joins `AnyCurve`."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from debtsim.simulator import limits
from debtsim.simulator.request.change_point import ChangePointCurve
from debtsim.simulator.request.fields import (
    NOT_BOOLEAN,
    Block,
    FieldError,
    PositiveRate,
    Rate,
    Tenors,
    omitted,
)
from debtsim.simulator.request.nelson_siegel import NelsonSiegelCurve
from debtsim.simulator.request.presets import CURVES, PresetBlock, Presets, named
from debtsim.simulator.request.regime_affine import RegimeAffineCurve
from debtsim.simulator.request.sampling import SamplingDistribution
from debtsim.simulator.request.stochastic_curve import Compounding as Compounding
from debtsim.simulator.request.stochastic_curve import Quotes as Quotes
from debtsim.simulator.request.stochastic_curve import Rates
from debtsim.simulator.request.stochastic_curve import RateType as RateType
from debtsim.simulator.request.stochastic_curve import StochasticCurve as StochasticCurve

RiskPrice = Annotated[float, Field(ge=-50, le=50), NOT_BOOLEAN]


class CirFactor(Block):
    """dy = κ(θ − y) dt + σ √y dW, priced with κ + λ in place of κ."""

    kappa: Annotated[float, Field(gt=0, le=100), NOT_BOOLEAN]
    theta: PositiveRate
    sigma: PositiveRate
    risk_price: RiskPrice
    """λ. Negative values give a positive term premium."""
    initial: PositiveRate | None = None
    """Needed unless the curve has `today`, whose fit replaces it."""


class CirCurve(StochasticCurve, PresetBlock):
    """One to three independent Cox-Ingersoll-Ross factors."""

    presets: ClassVar[Presets] = CURVES

    kind: Literal["cir"] = "cir"
    factors: list[CirFactor] = Field(min_length=1, max_length=3)
    recession_risk_price: RiskPrice | None = None
    """The first factor's λ when a recession is certain. Without it, λ is constant."""
    lead_quarters: Annotated[int, Field(ge=0, le=40), NOT_BOOLEAN] = 0
    """How far ahead the curve sees recessions."""
    recession_shift: Rate = 0.0
    """How far the short rate moves as the probability of recession goes from 0 to 1."""
    inflation_loading: Annotated[float, Field(ge=-5, le=5), NOT_BOOLEAN] = 0.0
    """How far the short rate moves for each point of inflation above its mean."""
    uncertainty: SamplingDistribution | None = omitted(None)
    """Of the factors' κ, given κθ, κ + λ and σ, which set the prices."""

    @model_validator(mode="after")
    def _uncertainty_is_by_factor(self) -> Self:
        if self.uncertainty is not None:
            self.uncertainty.require_size(len(self.factors), "one for each factor's kappa")
        return self

    @model_validator(mode="after")
    def _has_a_start(self) -> Self:
        for i, factor in enumerate(self.factors):
            if factor.initial is None and self.today is None:
                raise FieldError(["factors", i, "initial"], "required when there is no `today`")
        return self

    @property
    def has_shocks(self) -> bool:
        return any(factor.sigma for factor in self.factors)

    @property
    def follows_inflation(self) -> bool:
        return bool(self.inflation_loading)

    def stated_rates(self) -> list[float]:
        levels = [level or 0.0 for f in self.factors for level in (f.theta, f.initial)]
        return [*super().stated_rates(), *levels]


class PathCurve(Block):
    """The same curves on every path: a scenario, or a replay of history."""

    kind: Literal["path"] = "path"
    tenors: Tenors
    zero_rates: list[Rates] = Field(min_length=1, max_length=limits.HORIZON_YEARS * 12 + 1)
    """Continuously compounded, a row for each `step` from `as_of`. The last row repeats."""
    step: Literal["quarter", "month"] = omitted("quarter")
    shift: Rate = 0.0
    """Added to every zero rate."""

    @model_validator(mode="after")
    def _one_rate_a_tenor(self) -> Self:
        for i, row in enumerate(self.zero_rates):
            if len(row) != len(self.tenors):
                raise FieldError(
                    ["zero_rates", i],
                    f"expected a rate for each of the {len(self.tenors)} tenors, got {len(row)}",
                )
        return self

    has_shocks: ClassVar[bool] = False
    follows_inflation: ClassVar[bool] = False
    has_uncertainty: ClassVar[bool] = False

    def stated_rates(self) -> list[float]:
        return [self.shift, *(rate for row in self.zero_rates for rate in row)]


def _kind_of_preset(value: Any) -> Any:
    value = named(value)
    return {"kind": "cir"} | value if isinstance(value, dict) and "preset" in value else value


AnyCurve = CirCurve | RegimeAffineCurve | NelsonSiegelCurve | ChangePointCurve | PathCurve
Curve = Annotated[AnyCurve, Field(discriminator="kind"), BeforeValidator(_kind_of_preset)]
