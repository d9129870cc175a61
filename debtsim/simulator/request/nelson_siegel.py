"""The `nelson_siegel` curve's block of a request."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from debtsim.simulator.request.fields import (
    NOT_BOOLEAN,
    Block,
    Correlation,
    FieldError,
    Parameter,
    PositiveRate,
    Rate,
    omitted,
)
from debtsim.simulator.request.stochastic_curve import StochasticCurve

MOST_DRAWS = 2_000
_ILL_CONDITIONED = 1e8

_BY_FACTOR, _BY_DRAW = Field(min_length=3, max_length=4), Field(min_length=1, max_length=MOST_DRAWS)
_Speed = Annotated[float, Field(ge=0, le=1e4), NOT_BOOLEAN]
_Scale = Annotated[float, Field(ge=-100, le=100), NOT_BOOLEAN]
_Factors = Annotated[list[Rate], _BY_FACTOR]
_Volatilities = Annotated[list[PositiveRate], _BY_FACTOR]
_Correlations = Annotated[list[Annotated[list[Correlation], _BY_FACTOR]], _BY_FACTOR]


def _require_length(path: list[str | int], values: list[float] | None, count: int) -> None:
    if values is not None and len(values) != count:
        raise FieldError(path, f"expected {count} numbers, to suit the decays; got {len(values)}")


def _require_rows(path: list[str | int], rows: list[list[float]], count: int, size: int) -> None:
    if len(rows) != count:
        raise FieldError(path, f"expected {count} rows, got {len(rows)}")
    for i, row in enumerate(rows):
        _require_length([*path, i], row, size)


def _require_correlations(path: list[str | int], rows: list[list[float]] | None, size: int) -> None:
    if rows is None:
        return
    _require_rows(path, rows, size, size)
    matrix = np.array(rows)
    if np.abs(matrix - matrix.T).max() > 1e-9 or np.abs(matrix.diagonal() - 1).max() > 1e-9:
        raise FieldError(path, "expected a symmetric matrix with ones on its diagonal")
    if np.linalg.eigvalsh(matrix)[0] < 1e-12:
        raise FieldError(path, "expected a positive definite matrix; these contradict each other")


class WishartVolatility(Block):
    """A covariance that moves with the shocks, and reverts to the curve's own."""

    volatilities: _Volatilities
    """At `as_of`."""
    correlations: _Correlations | None = None
    """At `as_of`. By default the curve's own."""
    variability: Annotated[float, Field(ge=0, le=1), NOT_BOOLEAN]
    """Times the root of a step's length in years, the weight of its shock in the new covariance."""
    half_life_years: Annotated[float, Field(ge=0.01, le=100), NOT_BOOLEAN]
    """How fast the covariance reverts."""


class NelsonSiegelDraws(Block):
    """Posterior draws, a row for each. They are relative, so they follow an edit of the curve."""

    mean_shifts: Annotated[list[_Factors], _BY_DRAW]
    """Added to `means`."""
    reversion_ratios: Annotated[list[Annotated[list[_Speed], _BY_FACTOR]], _BY_DRAW]
    """They multiply `reversions`."""
    shock_scales: Annotated[list[Annotated[list[_Scale], Field(max_length=10)]], _BY_DRAW]
    """A lower triangle, by rows. It multiplies the covariance's Cholesky root from the right."""


class NelsonSiegelCurve(StochasticCurve):
    """Gaussian level, slope and one or two curvatures, in that order in every list."""

    kind: Literal["nelson_siegel"] = "nelson_siegel"
    decays: Annotated[
        list[Annotated[float, Field(ge=0.001, le=1000), NOT_BOOLEAN]],
        Field(min_length=1, max_length=2),
    ]
    """λ, a year. One gives Nelson and Siegel's three factors, and two give Svensson's four."""
    initial: _Factors | None = None
    """The factors at `as_of`. Required without `today`."""
    means: _Factors | None = None
    """Their long-run means. Required unless every reversion is 0."""
    reversions: Annotated[list[_Speed], _BY_FACTOR]
    """κ, a year, of each of the `components`. 0 makes a random walk."""
    components: Annotated[list[Annotated[list[Parameter], _BY_FACTOR]], _BY_FACTOR] | None = None
    """For each reversion, the mix of factors that fades at that speed. By default each alone."""
    volatilities: _Volatilities
    """Of the factors, a year."""
    correlations: _Correlations | None = None
    """Of their shocks. By default none."""
    wishart: WishartVolatility | None = omitted(None)
    """Stochastic volatility. Without it, volatility is constant."""
    uncertainty: NelsonSiegelDraws | None = omitted(None)

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        size = len(self.decays) + 2
        if size == 4 and abs(self.decays[0] / self.decays[1] - 1) < 0.01:
            raise FieldError(["decays"], "expected two that differ, or else one and three factors")
        for name in ("initial", "means", "reversions", "volatilities"):
            _require_length([name], getattr(self, name), size)
        if self.initial is None and self.today is None:
            raise FieldError(["initial"], "required when there is no `today` to fit it to")
        if self.means is None and any(self.reversions):
            raise FieldError(["means"], "required unless every reversion is 0")
        _require_correlations(["correlations"], self.correlations, size)
        if self.components is not None:
            _require_rows(["components"], self.components, size, size)
            sizes = np.linalg.svd(self.components, compute_uv=False)
            if sizes[-1] <= max(sizes[0], 1) / _ILL_CONDITIONED:
                raise FieldError(["components"], "expected rows that are linearly independent")
        if wishart := self.wishart:
            _require_length(["wishart", "volatilities"], wishart.volatilities, size)
            _require_correlations(["wishart", "correlations"], wishart.correlations, size)
            if min(self.volatilities) < 1e-9:
                raise FieldError(["volatilities"], "expected each to be above 0, with `wishart`")
        if draws := self.uncertainty:
            widths = {"mean_shifts": size, "reversion_ratios": size}
            for name, width in (widths | {"shock_scales": size * (size + 1) // 2}).items():
                rows = getattr(draws, name)
                _require_rows(["uncertainty", name], rows, len(draws.mean_shifts), width)
        return self

    @property
    def has_shocks(self) -> bool:
        return any(self.volatilities)

    def stated_rates(self) -> list[float]:
        return [*super().stated_rates(), *(f[0] for f in (self.initial, self.means) if f)]
