"""A whole simulation request, and the checks that span its blocks."""

import hashlib
import secrets
from collections.abc import Iterable
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from debtsim.simulator import limits
from debtsim.simulator.grid import STEPS_PER_YEAR, Grid
from debtsim.simulator.request.analyses import FrontierOptions, StressOptions, SweepOptions
from debtsim.simulator.request.commodities import Commodity
from debtsim.simulator.request.commodity_checks import check_commodities, commodity_series
from debtsim.simulator.request.currencies import ForeignCurrency
from debtsim.simulator.request.curves import Curve
from debtsim.simulator.request.debt import Instrument, Strategy
from debtsim.simulator.request.economy import Cycle, Fiscal, Inflation
from debtsim.simulator.request.explain import dotted
from debtsim.simulator.request.fields import (
    LARGEST_AMOUNT,
    NOT_BOOLEAN,
    Block,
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
    suggest,
)
from debtsim.simulator.request.hedges import Hedge
from debtsim.simulator.request.plans import check_caps, check_operations, securities_by_name
from debtsim.simulator.request.portfolio import FOREIGN_LINKER, Portfolio
from debtsim.simulator.request.shock_checks import check_regime, check_same_deficits, check_shocks
from debtsim.simulator.request.stochastic_curve import StochasticCurve
from debtsim.simulator.request.stress import Shocks, StressRegime
from debtsim.simulator.request.versioned import VersionedRequest

# What the request's own model is called beside `models`.
OWN_MODEL = "base"
Commodities = Annotated[dict[Name, Commodity], Field(max_length=limits.COMMODITIES)]


class Model(Block):
    """The economy."""

    cycle: Cycle
    curve: Curve
    fiscal: Fiscal
    inflation: Inflation | None = None
    currencies: Annotated[dict[Currency, ForeignCurrency], Field(max_length=limits.CURRENCIES)] = (
        omitted({})
    )
    commodities: Commodities = omitted({})
    stress: StressRegime | None = omitted(None)
    parameter_uncertainty: bool = omitted(False)
    """Each path draws its own parameters, from the `uncertainty` of the cycle and the curves."""

    @model_validator(mode="after")
    def _inflation_is_there_to_load(self) -> Self:
        if self.curve.follows_inflation and not self.inflation:
            raise FieldError(["inflation"], "required by curve.inflation_loading")
        return self

    @model_validator(mode="after")
    def _uncertainty_is_there_to_draw(self) -> Self:
        curves = [self.curve, *(currency.curve for currency in self.currencies.values())]
        stated = self.cycle.uncertainty or any(curve.has_uncertainty for curve in curves)
        if self.parameter_uncertainty and not stated:
            raise FieldError(
                ["parameter_uncertainty"],
                "neither the cycle nor a curve has an `uncertainty` to draw from; "
                "the `model` of a fit has one",
            )
        return self

    @model_validator(mode="after")
    def _rates_have_shocks_to_share(self) -> Self:
        for code, currency in self.currencies.items():
            if currency.exchange_rate.rate_correlation and not self.curve.has_shocks:
                raise FieldError(
                    ["currencies", code, "exchange_rate", "rate_correlation"],
                    "the home curve has no shocks to be correlated with; leave it out",
                )
        return self


class RivalModel(Block):
    """Blocks that replace those of the request's model."""

    cycle: Cycle | None = omitted(None)
    curve: Curve | None = omitted(None)
    """Unless it has its own, it takes the `today` and `long_run` of the request's."""
    fiscal: Fiscal | None = omitted(None)
    inflation: Inflation | None = omitted(None)
    commodities: Commodities | None = omitted(None)
    """Unless it has its own, each takes the `hedge` of the request's."""
    stress: StressRegime | None = omitted(None)

    def over(self, model: Model) -> Model:
        blocks = {name: block for name, block in self if block is not None}
        if not blocks:
            raise ValueError(f"expected one or more of {', '.join(type(self).model_fields)}")
        if isinstance(self.curve, StochasticCurve) and isinstance(model.curve, StochasticCurve):
            anchors = ("today", "long_run")
            shared = {x: getattr(model.curve, x) for x in anchors if not getattr(self.curve, x)}
            blocks["curve"] = self.curve.model_copy(update=shared)
        if self.commodities:  # a hedge is a policy, which is what the models are to judge
            hedges = {name: each.hedge for name, each in model.commodities.items()}
            blocks["commodities"] = {
                name: each.model_copy(update={"hedge": each.hedge or hedges.get(name)})
                for name, each in self.commodities.items()
            }
        return model.model_copy(update=blocks)


class SimulationRequest(VersionedRequest):
    """Strategies to compare, the debt that they start from, and the economy that they meet."""

    currency: Currency
    unit: Unit
    as_of: Date
    horizon_years: Annotated[int, Field(ge=1, le=limits.HORIZON_YEARS), NOT_BOOLEAN]
    """With a fiscal year, the first of them is what is left of the one under way."""
    step: Literal["quarter", "month"] = omitted("quarter")
    fiscal_year_end: MonthDay | None = omitted(None)
    """As MM-DD. Without it, years run from `as_of`."""
    paths: Annotated[int, Field(ge=2, le=limits.PATHS), NOT_BOOLEAN] = 10_000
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
    model: Model
    models: Annotated[dict[Name, RivalModel], Field(max_length=limits.MODELS)] = omitted({})
    """Rival models by name, under which the strategies are compared too."""
    shocks: Shocks = omitted([])
    """Laid over every path."""
    frontier: FrontierOptions | None = omitted(None)
    """This and the next two are read only by their own commands."""
    sweep: SweepOptions | None = omitted(None)
    stress_test: StressOptions | None = omitted(None)

    @property
    def model_names(self) -> list[str]:
        return [OWN_MODEL, *self.models]

    @property
    def runs(self) -> int:
        """How many times a simulation runs every strategy."""
        return len(self.model_names) + self.model.parameter_uncertainty

    def under(self, name: str) -> Self:
        """The request with one of `model_names` as its only model."""
        model = self.model if name == OWN_MODEL else self.models[name].over(self.model)
        return self.model_copy(update={"model": model, "models": {}})

    def hedges_of(self, strategy: Strategy) -> dict[str, Hedge]:
        """By commodity: those that cover something."""
        return {
            name: hedge
            for name, commodity in self.model.commodities.items()
            if (hedge := strategy.hedges.get(name, commodity.hedge))
            and any(hedge.share)
            and any(commodity.exposure)
        }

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
    def most_paths(self) -> int:
        """`max_paths`, or fewer if more would pass a limit."""
        variants = [self.under(name) for name in self.model_names]
        series = max(max(len(v.model.currencies), commodity_series(v), 1) for v in variants)
        return min(
            self.max_paths,
            limits.PATH_YEARS // (self.horizon_years * series),
            limits.STRATEGY_PATH_YEARS // (self.horizon_years * len(self.strategies) * self.runs),
        )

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
                "paths",
                "paths × horizon_years × currencies",
                path_years * len(self.model.currencies),
                limits.PATH_YEARS,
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
            try:
                instrument.check_on_grid(self.steps_per_year)
            except FieldError as failure:
                raise failure.within("instruments", i) from None
        return self

    @model_validator(mode="after")
    def _currencies_are_modelled(self) -> Self:
        modelled = self.model.currencies
        if self.currency in modelled:
            raise FieldError(
                ["model", "currencies", self.currency], "this is the request's own; leave it out"
            )
        self.portfolio.check_currencies(self.currency, within=["portfolio"])
        used = {
            line.currency: f"portfolio.{field}[{i}]"
            for field, i, line in self.portfolio.lines()
            if line.currency
        }
        for i, instrument in enumerate(self.instruments):
            if code := self.foreign(instrument.currency):
                used[code] = f"instruments[{i}]"
                if instrument.kind == "linked":
                    raise FieldError(["instruments", i, "currency"], FOREIGN_LINKER)
        for code, user in used.items():
            if code != self.currency and code not in modelled:
                raise FieldError(
                    ["model", "currencies", code],
                    f"required by {user}: the currency's curve and exchange_rate",
                )
        for code in modelled:
            if code not in self.portfolio.exchange_rates:
                raise FieldError(
                    ["portfolio", "exchange_rates"],
                    f"required for {code}: what one {code} costs in {self.currency} at as_of",
                )
        return self

    @model_validator(mode="after")
    def _strategies_can_be_carried_out(self) -> Self:
        caps = {each.name: each.cap for each in self.instruments if each.cap is not None}
        if not caps and not any(strategy.operations for strategy in self.strategies):
            return self
        grid, named = self.grid(), securities_by_name(self.portfolio)
        instruments = {each.name: each for each in self.instruments}
        for i, strategy in enumerate(self.strategies):
            try:
                check_caps(strategy, caps, self.horizon_years)
                check_operations(strategy, named, instruments, grid)
            except FieldError as failure:
                raise failure.within("strategies", i) from None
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

    @model_validator(mode="after")
    def _models_are_complete(self) -> Self:
        self._check_model()
        if OWN_MODEL in self.models:
            raise FieldError(["models", OWN_MODEL], "results call `model` this; rename it")
        for name in self.models:
            try:
                rival = self.under(name)
                Model.model_validate(rival.model)
                rival._check_model()
                check_same_deficits(self, rival)
            except ValidationError as failure:
                problem = failure.errors()[0]["msg"].removeprefix("Value error, ")
                path = getattr(failure.errors()[0].get("ctx", {}).get("error"), "path", ())
                raise FieldError(["models", name, *path], problem) from None
            except FieldError as failure:
                raise FieldError(["models", name], f"{dotted(failure.path)}: {failure}") from None
            except ValueError as failure:
                raise FieldError(["models", name], str(failure)) from None
        return self

    def _check_model(self) -> None:
        if self.model.fiscal.scale == "gdp" and self.gdp is None:
            raise FieldError(["gdp"], "required by model.fiscal.scale: gdp")
        signals = {tilt.signal for strategy in self.strategies for tilt in strategy.tilts}
        if "deficit_to_gdp" in signals and self.gdp is None:
            raise FieldError(["gdp"], "required by a tilt on deficit_to_gdp")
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
        check_commodities(self)
        try:
            if self.model.stress:
                check_regime(self.model.stress, self)
        except FieldError as failure:
            raise failure.within("model", "stress") from None
        try:
            check_shocks(self.shocks, self)
        except FieldError as failure:
            raise failure.within("shocks") from None
