"""A whole simulation request, and the checks that span its blocks."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from simulator import limits
from simulator.grid import STEPS_PER_YEAR
from simulator.request.curves import CirCurve, Curve
from simulator.request.debt import Instrument, Portfolio, Strategy
from simulator.request.economy import Cycle, Fiscal, Inflation
from simulator.request.fields import (
    LARGEST_AMOUNT,
    NOT_BOOLEAN,
    Block,
    Currency,
    Date,
    FieldError,
    Name,
    Unit,
    fraction_below,
    require_unique,
    suggest,
)


class Model(Block):
    """The economy."""

    cycle: Cycle
    curve: Curve
    fiscal: Fiscal
    inflation: Inflation | None = None

    @model_validator(mode="after")
    def _inflation_is_there_to_load(self) -> Self:
        if isinstance(self.curve, CirCurve) and self.curve.inflation_loading and not self.inflation:
            raise FieldError(["inflation"], "required by curve.inflation_loading")
        return self


class SimulationRequest(Block):
    """Strategies to compare, the debt that they start from, and the economy that they meet."""

    currency: Currency
    unit: Unit
    as_of: Date
    horizon_years: Annotated[int, Field(ge=1, le=limits.HORIZON_YEARS), NOT_BOOLEAN]
    paths: Annotated[int, Field(ge=2, le=limits.PATHS), NOT_BOOLEAN] = 10_000
    seed: Annotated[int, Field(ge=0, lt=2**63), NOT_BOOLEAN] | None = None
    """With none, one is drawn and reported."""
    confidence: Annotated[float, Field(ge=0.5), NOT_BOOLEAN, fraction_below(1)] = 0.95
    detail: Literal["full", "costs"] = "full"
    """`costs` keeps only debt charges, mean debt and the horizon's cost measures."""
    baseline: Name | None = None
    """The strategy that the others are compared with. By default the first."""
    gdp: Annotated[float, Field(gt=0, le=LARGEST_AMOUNT), NOT_BOOLEAN] | None = None
    """Nominal GDP at `as_of`, at an annual rate."""
    portfolio: Portfolio
    instruments: list[Instrument] = Field(min_length=1, max_length=limits.INSTRUMENTS)
    strategies: list[Strategy] = Field(min_length=1, max_length=limits.STRATEGIES)
    model: Model

    @property
    def steps(self) -> int:
        return self.horizon_years * STEPS_PER_YEAR

    @field_validator("as_of")
    @classmethod
    def _in_living_memory(cls, as_of: date) -> date:
        if not 1800 <= as_of.year <= 2500:
            raise ValueError(f"expected a year from 1800 to 2500, got {as_of}")
        return as_of

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        path_years, strategies = self.paths * self.horizon_years, len(self.strategies)
        for field, product, size, limit in [
            ("paths", "paths × horizon_years", path_years, limits.PATH_YEARS),
            (
                "paths",
                "paths × horizon_years × strategies",
                path_years * strategies,
                limits.STRATEGY_PATH_YEARS,
            ),
            (
                "strategies",
                "strategies × horizon_years × instruments",
                strategies * self.horizon_years * len(self.instruments),
                limits.PLAN_CELLS,
            ),
        ]:
            if size > limit:
                raise FieldError([field], f"{product} is {size:,}; the limit is {limit:,}")
        return self

    @model_validator(mode="after")
    def _names_resolve(self) -> Self:
        instruments = [instrument.name for instrument in self.instruments]
        strategies = [strategy.name for strategy in self.strategies]
        require_unique("instruments", instruments)
        require_unique("strategies", strategies)
        for i, strategy in enumerate(self.strategies):
            for field, names in (("weights", strategy.weights), ("amounts", strategy.amounts)):
                for name in names:
                    if name not in instruments:
                        raise FieldError(
                            ["strategies", i, field],
                            f"unknown instrument {name[:60]!r}; {suggest(name, instruments)}",
                        )
        if self.baseline is not None and self.baseline not in strategies:
            known = suggest(self.baseline, strategies)
            raise FieldError(["baseline"], f"unknown strategy {self.baseline!r}; {known}")
        return self

    @model_validator(mode="after")
    def _nothing_has_matured(self) -> Self:
        self.portfolio.check_outstanding(self.as_of, within=["portfolio"])
        return self

    @model_validator(mode="after")
    def _model_is_complete(self) -> Self:
        if self.model.fiscal.scale == "gdp" and self.gdp is None:
            raise FieldError(["gdp"], "required by model.fiscal.scale: gdp")
        if self.model.inflation is None:
            kinds = {s.kind for s in self.portfolio.securities} | {i.kind for i in self.instruments}
            if "linked" in kinds:
                raise FieldError(
                    ["model", "inflation"],
                    "required, since the portfolio or instruments have linkers",
                )
            if self.gdp is not None and self.model.cycle.measure == "real":
                raise FieldError(
                    ["model", "inflation"], "required, to turn the cycle's real growth into nominal"
                )
        return self
