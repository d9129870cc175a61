"""The part of a request that can be checked without its model."""

import hashlib
import secrets
from collections.abc import Iterable
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from debtsim.simulator import limits
from debtsim.simulator.grid import STEPS_PER_YEAR, Grid
from debtsim.simulator.request.debt import Instrument, Strategy
from debtsim.simulator.request.fields import (
    LARGEST_AMOUNT,
    NOT_BOOLEAN,
    Currency,
    Date,
    FieldError,
    MonthDay,
    Name,
    Unit,
    YearlyAmounts,
    YearlyShares,
    fraction_below,
    omitted,
    require_unique,
    require_within,
    suggest,
    within,
)
from debtsim.simulator.request.plans import check_caps, check_operations, securities_by_name
from debtsim.simulator.request.portfolio import Portfolio
from debtsim.simulator.request.versioned import VersionedRequest


class Financing(VersionedRequest):
    """The debt, the strategies that would finance it, and the size of the run."""

    currency: Currency
    unit: Unit
    as_of: Date
    horizon_years: Annotated[int, Field(ge=1, le=limits.HORIZON_YEARS), NOT_BOOLEAN]
    """With a fiscal year, the first of them is what is left of the one under way."""
    step: Literal["quarter", "month"] = omitted("quarter")
    fiscal_year_end: MonthDay | None = omitted(None)
    """As MM-DD. Without it, years run from `as_of`."""
    paths: Annotated[int, Field(ge=1, le=limits.PATHS), NOT_BOOLEAN] = 10_000
    precision: Annotated[float, Field(ge=1e-6), NOT_BOOLEAN, fraction_below(1)] | None = omitted(
        None
    )
    """In place of `paths`: the largest standard error wanted in each year's mean charges,
    cost-at-risk and tail cost-at-risk, as a share of the figure."""
    max_paths: Annotated[int, Field(ge=limits.LEAST_SOBOL_PATHS, le=limits.PATHS), NOT_BOOLEAN] = (
        omitted(limits.USUAL_MAX_PATHS)
    )
    """Where the search for `precision` stops."""
    sampling: Literal["independent", "sobol"] | None = omitted(None)
    """`sobol` spreads the paths evenly, for smaller errors. It is the default for `precision`."""
    seed: Annotated[int, Field(ge=0, lt=2**63), NOT_BOOLEAN] | None = None
    """With none, one is drawn and reported."""
    confidence: Annotated[float, Field(ge=0.5), NOT_BOOLEAN, fraction_below(1)] = 0.95
    detail: Literal["full", "costs"] = "full"
    """`costs` keeps only debt charges, mean debt and the horizon's cost measures."""
    baseline: Name | None = None
    """The strategy that the others are compared with. By default the first."""
    gdp: Annotated[float, Field(gt=0, le=LARGEST_AMOUNT), NOT_BOOLEAN] | None = None
    """Nominal GDP at `as_of`, at an annual rate."""
    revenue: YearlyAmounts | None = omitted(None)
    """The government's revenue, by year."""
    revenue_to_gdp: YearlyShares | None = omitted(None)
    """Or as a share of each path's GDP."""
    portfolio: Portfolio
    instruments: list[Instrument] = Field(min_length=1, max_length=limits.INSTRUMENTS)
    strategies: list[Strategy] = Field(min_length=1, max_length=limits.STRATEGIES)

    @property
    def runs(self) -> int:
        """How many times a simulation runs every strategy. A model may ask for more."""
        return 1

    def seeded(self) -> Self:
        """With a seed, which is drawn if there is none."""
        return self.model_copy(update={"seed": secrets.randbits(32)}) if self.seed is None else self

    def seed_for(self, purpose: str) -> int:
        """For paths that must be independent of the seeded request's own."""
        assert self.seed is not None
        return int.from_bytes(hashlib.sha256(f"{purpose} {self.seed}".encode()).digest()[:7])

    @property
    def baseline_strategy(self) -> Strategy:
        return next(s for s in self.strategies if self.baseline in (None, s.name))

    @property
    def replicate_paths(self) -> int:
        """How many paths are drawn together, independently of the rest."""
        return limits.SOBOL_PATHS if self.sampling == "sobol" else 1

    @property
    def steps_per_year(self) -> int:
        return 12 if self.step == "month" else STEPS_PER_YEAR

    @property
    def opening_revenue(self) -> float | None:
        if self.revenue_to_gdp and self.gdp:
            return self.revenue_to_gdp[0] * self.gdp
        return self.revenue[0] if self.revenue else None

    def grid(self) -> Grid:
        return Grid(self.as_of, self.horizon_years, self.steps_per_year, self.fiscal_year_end)

    def foreign(self, currency: str | None) -> str | None:
        """A line's or an instrument's currency, or None if that is the home one."""
        return None if currency == self.currency else currency

    @field_validator("as_of")
    @classmethod
    def _in_living_memory(cls, as_of: date) -> date:
        if not 1800 <= as_of.year <= 2500:
            raise ValueError(f"expected a year from 1800 to 2500, got {as_of}")
        return as_of

    @model_validator(mode="after")
    def _sobol_has_whole_replicates(self) -> Self:
        if self.sampling == "sobol":
            if self.paths < limits.LEAST_SOBOL_PATHS:
                raise FieldError(
                    ["paths"],
                    f"sampling: sobol needs at least {limits.LEAST_SOBOL_PATHS:,} for its standard "
                    f"errors, got {self.paths:,}",
                )
            size = limits.SOBOL_PATHS
            self.paths = size * min(-(-self.paths // size), limits.PATHS // size)
        return self

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        path_years, strategies = self.paths * self.horizon_years, len(self.strategies)
        for field, product, size, limit in [
            ("paths", "paths × horizon_years", path_years, limits.PATH_YEARS),
            (
                "paths",
                "paths × horizon_years × strategies",
                path_years * strategies * self.runs,
                limits.STRATEGY_PATH_YEARS,
            ),
            (
                "strategies",
                "strategies × horizon_years × instruments",
                strategies * self.horizon_years * len(self.instruments),
                limits.PLAN_CELLS,
            ),
            (
                "strategies",
                "the count of strategies, with models or parameter_uncertainty,",
                strategies * (self.runs > 1),
                limits.COMPARED_STRATEGIES,
            ),
            (
                "instruments",
                "steps × instruments",
                self.horizon_years * self.steps_per_year * len(self.instruments),
                limits.STEP_INSTRUMENTS,
            ),
            (
                "strategies",
                "the count of different operations",
                len(
                    {(o.security, o.date, o.spread) for s in self.strategies for o in s.operations}
                ),
                limits.PURCHASES,
            ),
        ]:
            require_within(field, product, size, limit)
        return self

    @model_validator(mode="after")
    def _names_resolve(self) -> Self:
        instruments = [instrument.name for instrument in self.instruments]
        strategies = [strategy.name for strategy in self.strategies]
        require_unique("instruments", instruments)
        require_unique("strategies", strategies)
        for i, strategy in enumerate(self.strategies):
            places: list[tuple[list[str | int], Iterable[str]]] = [
                (["weights"], strategy.weights),
                (["amounts"], strategy.amounts),
            ]
            for j, tilt in enumerate(strategy.tilts):
                places.append((["tilts", j, "shifts"], tilt.shifts))
            for path, names in places:
                for name in names:
                    if name not in instruments:
                        raise FieldError(
                            ["strategies", i, *path],
                            f"unknown instrument {name[:60]!r}; {suggest(name, instruments)}",
                        )
        if self.baseline is not None and self.baseline not in strategies:
            known = suggest(self.baseline, strategies)
            raise FieldError(["baseline"], f"unknown strategy {self.baseline!r}; {known}")
        return self

    @model_validator(mode="after")
    def _nothing_has_matured(self) -> Self:
        self.portfolio.check_outstanding(self.as_of, within=["portfolio"])
        for i, line in enumerate(self.portfolio.classes):
            if line.first_year_end is None and (grid := self.grid()).short_first_year:
                raise FieldError(
                    ["portfolio", "classes", i, "first_year_end"],
                    f"required, since year 1 is short: {grid.year_end(1)} if the first amounts are "
                    "what is left to pay by then, or else the day on which their year ends",
                )
        return self

    @model_validator(mode="after")
    def _instruments_fit_the_grid(self) -> Self:
        for i, instrument in enumerate(self.instruments):
            with within("instruments", i):
                instrument.check_on_grid(self.steps_per_year)
        return self

    @model_validator(mode="after")
    def _strategies_can_be_carried_out(self) -> Self:
        caps = {each.name: each.cap for each in self.instruments if each.cap is not None}
        if not caps and not any(strategy.operations for strategy in self.strategies):
            return self
        grid, named = self.grid(), securities_by_name(self.portfolio)
        instruments = {each.name: each for each in self.instruments}
        for i, strategy in enumerate(self.strategies):
            with within("strategies", i):
                check_caps(strategy, caps, self.horizon_years)
                check_operations(strategy, named, instruments, grid)
        return self

    @model_validator(mode="after")
    def _revenue_is_one_thing(self) -> Self:
        if self.revenue and self.revenue_to_gdp:
            raise FieldError(["revenue_to_gdp"], "give this or revenue, not both")
        if self.revenue and not min(self.revenue):
            raise FieldError(["revenue", self.revenue.index(0)], "expected more than 0")
        if self.revenue_to_gdp and self.gdp is None:
            raise FieldError(["gdp"], "required by revenue_to_gdp")
        return self
