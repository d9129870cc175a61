"""The business cycle, the fiscal position and inflation."""

import math
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, field_validator, model_validator

from debtsim.simulator.request.fields import (
    NOT_BOOLEAN,
    SUM_TOLERANCE,
    Amount,
    Block,
    FieldError,
    PositiveRate,
    Rate,
    Share,
    SignedAmount,
    YearlyBalances,
    fraction_below,
    omitted,
    too_large,
)
from debtsim.simulator.request.fitted import FittedBlock
from debtsim.simulator.request.model import FiscalBasis
from debtsim.simulator.request.presets import CYCLES, FISCAL_CASES, PresetBlock, Presets
from debtsim.simulator.request.sampling import SamplingDistribution

_HIGHEST_INFLATION = 3  # in logs: prices rise twentyfold in a year

Growth = Annotated[float, NOT_BOOLEAN, fraction_below(0.25)]
Coefficient = Annotated[float, Field(ge=-100, le=100), NOT_BOOLEAN]


def _log_inflation(rate: float) -> float:
    if not -1 < rate < _HIGHEST_INFLATION:
        high = f", and for {rate:.0%} its log, {math.log1p(rate):.4g}" if 0 < rate < 19 else ""
        raise ValueError(too_large(rate, 1 if rate < 0 else _HIGHEST_INFLATION) + high)
    return rate


LogInflation = Annotated[float, NOT_BOOLEAN, AfterValidator(_log_inflation)]


class CycleStart(Block):
    """Where a fitted cycle stands at `as_of`."""

    growth: list[Rate] = Field(default=[], max_length=4)
    """The last quarterly log growth rates, one for each lag, oldest first."""
    probabilities: list[Share] = Field(max_length=81)
    """Filtered probability of each regime history over those quarters (with no lags, of each
    regime), in lexicographic order with the oldest quarter first."""


class Cycle(PresetBlock, FittedBlock):
    """Hamilton's Markov-switching autoregression for quarterly log growth."""

    presets: ClassVar[Presets] = CYCLES

    transition: list[Annotated[list[Share], Field(max_length=3)]] = Field(
        min_length=2, max_length=3
    )
    """Row = from, column = to. Regime 0 is recession."""
    means: list[Growth] = Field(max_length=3)
    ar: list[Coefficient] = Field(default=[], max_length=4)
    sigma: Annotated[float, Field(ge=0), NOT_BOOLEAN, fraction_below(0.25)]
    measure: Literal["nominal", "real"] | None = None
    """Whether growth leaves inflation out. Taken as nominal unless stated."""
    start: CycleStart | None = None
    """Without it, the start is stationary."""
    uncertainty: SamplingDistribution | None = omitted(None)
    """Of `means`, `ar`, ln `sigma`, and row by row the log odds of each move against staying."""

    @field_validator("transition")
    @classmethod
    def _stochastic(cls, rows: list[list[float]]) -> list[list[float]]:
        size = len(rows)
        if any(len(row) != size for row in rows):
            raise ValueError(f"expected a square matrix: {size} rows of {size} probabilities")
        for i, row in enumerate(rows):
            if abs(sum(row) - 1) > SUM_TOLERANCE:
                hint = ""
                if all(abs(sum(column) - 1) <= SUM_TOLERANCE for column in zip(*rows, strict=True)):
                    hint = "; the columns do, so transpose it (row = from, column = to)"
                raise FieldError([i], f"each row must sum to 1, got {sum(row):.7g}{hint}")
        reaches = np.linalg.matrix_power(np.array(rows) + np.eye(size), size) > 0
        if not reaches.all(axis=0).any():
            raise ValueError(
                "some regimes never lead to each other, so there is no single long run; "
                "expected a regime that can be reached from all the others"
            )
        return rows

    @field_validator("ar")
    @classmethod
    def _stationary(cls, ar: list[float]) -> list[float]:
        root = max(np.abs(np.roots([1.0, *(-phi for phi in ar)])), default=0.0)
        if root > 1 - 1e-6:
            raise ValueError(
                f"the autoregression is explosive or has a unit root (largest root {root:.4g}); "
                "expected every root below 1"
            )
        return ar

    @model_validator(mode="after")
    def _sizes_agree(self) -> Self:
        regimes, lags = len(self.transition), len(self.ar)
        if len(self.means) != regimes:
            raise FieldError(["means"], f"expected one for each of the {regimes} regimes")
        if self.means[0] > min(self.means):
            raise FieldError(["means"], "regime 0 is recession, so the lowest mean must come first")
        if self.uncertainty is not None:
            self.uncertainty.require_size(
                regimes**2 + lags + 1, "for the means, the lags, sigma and each change of regime"
            )
        if self.start is not None:
            if len(self.start.growth) != lags:
                raise FieldError(["start", "growth"], f"expected one for each of the {lags} lags")
            histories, given = regimes ** max(lags, 1), self.start.probabilities
            if len(given) != histories or abs(sum(given) - 1) > SUM_TOLERANCE:
                raise FieldError(
                    ["start", "probabilities"],
                    f"expected {histories} that sum to 1, one for each history of regimes; "
                    f"got {len(given)} that sum to {sum(given):.7g}",
                )
        return self


class Fiscal(FiscalBasis, PresetBlock, FittedBlock):
    """A quarter's surplus (+) or deficit (−): mean-reverting, and hit by recessions."""

    presets: ClassVar[Presets] = FISCAL_CASES

    plan: YearlyBalances | None = None
    """The budget forecast, by year. The paths centre on it."""
    initial: SignedAmount
    mean: SignedAmount
    reversion: Annotated[float, Field(ge=0, le=1000), NOT_BOOLEAN]
    recession_impact: SignedAmount
    volatility: Amount

    @model_validator(mode="after")
    def _shares_are_fractions(self) -> Self:
        if self.scale != "gdp":
            return self
        figures: dict[tuple[str | int, ...], float] = {
            (name,): getattr(self, name)
            for name in ("initial", "mean", "recession_impact", "volatility")
        }
        figures |= {("plan", year): value for year, value in enumerate(self.plan or [])}
        for path, value in figures.items():
            if abs(value) >= 0.5:
                raise FieldError(
                    path,
                    f"with scale: gdp, expected a fraction of GDP smaller than 0.5, got {value:g}; "
                    f"for {value:g}% write {value / 100:g}",
                )
        return self


class Inflation(FittedBlock):
    """Annualised log inflation: a quarterly AR(1) that responds to recessions."""

    initial: LogInflation
    """As ln(1 + inflation): 0.0296 for 3% a year, and 1.099 for 200%. So is `mean`."""
    mean: LogInflation
    persistence: Annotated[float, NOT_BOOLEAN]
    recession_impact: Rate = 0.0
    volatility: PositiveRate
    premium: Rate = 0.0
    """The inflation risk premium that a new linker saves."""

    @field_validator("persistence")
    @classmethod
    def _stationary(cls, persistence: float) -> float:
        if abs(persistence) >= 1:
            raise ValueError(
                f"{persistence:g} makes the autoregression explosive or gives it a unit root; "
                "expected a value between -1 and 1"
            )
        return persistence
