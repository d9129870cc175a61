"""The `regime_affine` curve's block of a request. Its period is a month."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from debtsim.simulator.grid import tenor_years
from debtsim.simulator.request.fields import (
    NOT_BOOLEAN,
    Block,
    FieldError,
    Parameter,
    Probability,
    Rate,
    Tenor,
    omitted,
)
from debtsim.simulator.request.sampling import is_covariance
from debtsim.simulator.request.stochastic_curve import StochasticCurve

FACTORS = 3
UNCERTAIN_PARAMETERS = 29


_BY_FACTOR = Field(min_length=FACTORS, max_length=FACTORS)
_BY_PARAMETER = Field(min_length=UNCERTAIN_PARAMETERS, max_length=UNCERTAIN_PARAMETERS)
_Vector = Annotated[list[Parameter], _BY_FACTOR]
_Matrix = Annotated[list[_Vector], _BY_FACTOR]


class AffineRegime(Block):
    """What differs between the two regimes."""

    short_rate: Rate
    """δ₀: the one-month zero rate, a year, when the factors are zero."""
    drift: _Vector
    """μ: the factors' intercepts."""
    covariance: Annotated[_Matrix, AfterValidator(is_covariance)]
    """Σ: of a month's shocks to the factors."""
    staying: Annotated[float, Field(gt=0, lt=1), NOT_BOOLEAN]
    """The probability that next month is in this regime too."""
    risk_neutral_drift: _Vector
    """μ less the price of risk λ₀."""
    risk_neutral_staying: Probability


class AffineLongRate(Block):
    """A zero rate beyond `priced_to`, as a spread over the rate there."""

    tenor: Tenor
    spread: Rate
    """When the factors are zero."""
    loadings: _Vector
    """Of the spread, on the factors."""


class AffineUncertainty(Block):
    """The sampling distribution of the real-world dynamics: normal, about the block's values."""

    covariance: Annotated[
        list[Annotated[list[Parameter], _BY_PARAMETER]],
        _BY_PARAMETER,
        AfterValidator(is_covariance),
    ]
    """Of each regime's `drift`, `persistence` by rows, the lower Cholesky root of each regime's
    `covariance` by rows with its diagonal as logs, and the log odds of each `staying`."""


class RegimeAffineCurve(StochasticCurve):
    """Three Gaussian factors whose drift and volatility switch between two regimes."""

    kind: Literal["regime_affine"] = "regime_affine"
    regimes: list[AffineRegime] = Field(min_length=2, max_length=2)
    """A fit puts the regime of falling rates first."""
    short_rate_loadings: _Vector
    """δ₁: of the one-month zero rate, a year, on the factors."""
    persistence: _Matrix
    """Φ: next month's factors are `drift`, plus this times today's, plus a shock."""
    risk_neutral_persistence: _Matrix
    """Φ less the price of risk λ₁."""
    initial: _Vector | None = None
    """The factors at `as_of`. Needed unless the curve has `today`, whose fit replaces them."""
    initial_probability: Probability | None = None
    """Of regime 0 at `as_of`. By default its long-run share."""
    follows_cycle: Annotated[bool, Field(strict=True)] = False
    """Whether regime 0 is the cycle's recession. Otherwise the regimes have their own chain."""
    priced_to: Tenor = "10Y"
    """How far the arbitrage-free recursion runs. Beyond its data it soon goes astray."""
    long_end: list[AffineLongRate] = Field(default=[], max_length=20)
    """Longer rates. Past the last, the forward rate is flat to 30 years, and then the zero rate."""
    uncertainty: AffineUncertainty | None = omitted(None)

    @model_validator(mode="after")
    def _can_be_simulated(self) -> Self:
        if self.initial is None and self.today is None:
            raise FieldError(["initial"], "required when there is no `today`")
        if (root := np.abs(np.linalg.eigvals(self.persistence)).max()) >= 1:
            raise FieldError(
                ["persistence"],
                f"expected eigenvalues smaller than 1, so that rates have a long run; one is "
                f"{root:.6g} in size",
            )
        months = 12 * tenor_years(self.priced_to)
        if abs(months - round(months)) > 1e-4 or months < 1:
            raise FieldError(["priced_to"], f"expected whole months, got {self.priced_to}")
        before = self.priced_to
        for i, rate in enumerate(self.long_end):
            if tenor_years(rate.tenor) <= tenor_years(before) + 1e-4:
                raise FieldError(
                    ["long_end", i, "tenor"], f"expected one beyond {before}, got {rate.tenor}"
                )
            before = rate.tenor
        for j, regime in enumerate(self.regimes if self.uncertainty else []):
            if np.linalg.eigvalsh(regime.covariance)[0] <= 1e-11 * np.max(regime.covariance):
                raise FieldError(
                    ["regimes", j, "covariance"], "with `uncertainty`, it must not be singular"
                )
        return self

    @property
    def has_shocks(self) -> bool:
        loadings = np.array(self.short_rate_loadings)
        return any(loadings @ regime.covariance @ loadings > 0 for regime in self.regimes)

    def stated_rates(self) -> list[float]:
        return [*super().stated_rates(), *(regime.short_rate for regime in self.regimes)]
