"""The `change_point` curve's block of a request. Its period is a month."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from debtsim.simulator.request.fields import (
    NOT_BOOLEAN,
    SUM_TOLERANCE,
    Block,
    FieldError,
    Name,
    Probability,
    Rate,
    omitted,
)
from debtsim.simulator.request.sampling import is_covariance
from debtsim.simulator.request.stochastic_curve import StochasticCurve

MOST_MACRO_VARIABLES = 6
_MOST_DRAWS = 1_000
_LARGEST_SHOCK = 0.1  # a month

Matrix = list[list[float]]


def _small(rows: Matrix) -> Matrix:
    if (largest := float(np.diag(rows).max()) ** 0.5) > _LARGEST_SHOCK:
        raise ValueError(
            f"it gives monthly shocks of {largest:.0%}; expected squared fractions, so that a "
            "shock of 0.3% is 9e-6"
        )
    return rows


def _stationary(rows: Matrix) -> Matrix:
    if (root := np.abs(np.linalg.eigvals(rows)).max()) >= 1:
        raise ValueError(f"its largest root is {root:.4g}; expected less than 1, so rates revert")
    return rows


_Number = Annotated[float, Field(ge=-1e6, le=1e6), NOT_BOOLEAN]
_Scale = Annotated[float, Field(ge=0, le=50), NOT_BOOLEAN]
_THREE = Field(min_length=3, max_length=3)
_BY_MACRO = Field(min_length=1, max_length=MOST_MACRO_VARIABLES)
_Factors = Annotated[list[Rate], _THREE]
_Square = Annotated[list[Annotated[list[_Number], _THREE]], _THREE]
_Transition = Annotated[_Square, AfterValidator(_stationary)]
_Shocks = Annotated[_Square, AfterValidator(is_covariance), AfterValidator(_small)]
_Effects = Annotated[list[_Factors], Field(max_length=MOST_MACRO_VARIABLES)]


class BreakJump(Block):
    scale: _Scale
    """Of the shocks in the month of a break, as a multiple of the new regime's."""
    probability: Probability


class BreakVolatility(Block):
    scale: _Scale
    """Of a regime's shocks, as a multiple of those of `covariance`."""
    probability: Probability
    """That a new regime has it."""
    initial: Probability
    """The probability that today's regime has it."""


class Breaks(Block):
    """A break starts a regime with its own volatility and drift, and may begin with a jump."""

    probability: Probability
    """In any month."""
    volatilities: list[BreakVolatility] = Field(min_length=1, max_length=32)
    jumps: list[BreakJump] = Field(min_length=1, max_length=32)
    drift: Annotated[float, Field(ge=0, le=2), NOT_BOOLEAN] = 0.0
    """The standard deviation of a new regime's monthly drift, in that regime's shocks."""
    initial_drift: _Factors = Field(default=[0.0, 0.0, 0.0])
    """The mean of the monthly drift of today's regime."""
    initial_drift_spread: _Scale = 0.0
    """Its standard deviation, in the shocks of `covariance`."""

    @model_validator(mode="after")
    def _probabilities_sum_to_one(self) -> Self:
        for field, name in [
            ("volatilities", "probability"),
            ("volatilities", "initial"),
            ("jumps", "probability"),
        ]:
            total = sum(getattr(choice, name) for choice in getattr(self, field))
            if abs(total - 1) > SUM_TOLERANCE:
                raise FieldError([field], f"`{name}` sums to {total:.7g}; expected 1")
        return self


class MacroDrivers(Block):
    """Variables that move next month's factors. Each is an AR(1) about zero."""

    names: Annotated[list[Name], _BY_MACRO]
    initial: Annotated[list[_Number], _BY_MACRO]
    persistence: Annotated[list[Annotated[float, Field(gt=-1, lt=1), NOT_BOOLEAN]], _BY_MACRO]
    covariance: Annotated[
        list[Annotated[list[_Number], _BY_MACRO]], _BY_MACRO, AfterValidator(is_covariance)
    ]
    effects: _Effects
    """For each variable, what a unit of it adds to each factor."""

    @model_validator(mode="after")
    def _one_a_variable(self) -> Self:
        for field in ("initial", "persistence", "covariance", "effects"):
            if len(getattr(self, field)) != len(self.names):
                raise FieldError([field], f"expected one for each of the {len(self.names)} names")
        return self


class ChangePointDraw(Block):
    """A draw from the posterior. Its fields stand in for their namesakes."""

    transition: _Transition
    covariance: _Shocks
    offset: _Factors
    """Added to the factors each month. It carries the uncertainty of `means`."""
    break_probability: Probability
    initial_drift: _Factors
    effects: _Effects = omitted([])


class ChangePointCurve(StochasticCurve):
    """Nelson-Siegel factors with breaks."""

    kind: Literal["change_point"] = "change_point"
    decay: Annotated[float, Field(ge=0.05, le=5), NOT_BOOLEAN]
    """Of the loadings, a year."""
    initial: _Factors
    """Level, slope and curvature."""
    means: _Factors
    transition: _Transition
    """A month. A row gives a factor's distance from its mean, from last month's distances."""
    covariance: _Shocks
    """Of a month's shocks, at a volatility of 1."""
    breaks: Breaks
    macro: MacroDrivers | None = omitted(None)
    uncertainty: (
        Annotated[list[ChangePointDraw], Field(min_length=1, max_length=_MOST_DRAWS)] | None
    ) = omitted(None)

    @model_validator(mode="after")
    def _draws_suit_the_macro_variables(self) -> Self:
        count = len(self.macro.names) if self.macro else 0
        for i, draw in enumerate(self.uncertainty or []):
            if len(draw.effects) != count:
                raise FieldError(
                    ["uncertainty", i, "effects"],
                    f"expected a row for each of the {count} macro variables",
                )
        return self

    @property
    def has_shocks(self) -> bool:
        return bool(np.any(self.covariance))

    def stated_rates(self) -> list[float]:
        return [*super().stated_rates(), self.initial[0], self.means[0]]
