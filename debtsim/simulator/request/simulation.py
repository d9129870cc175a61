"""A whole simulation request, and the checks that span its blocks."""

from typing import Annotated, Self

from pydantic import Field, ValidationError, model_validator

from debtsim.simulator import limits
from debtsim.simulator.request.analyses import FrontierOptions, StressOptions, SweepOptions
from debtsim.simulator.request.commodities import Commodity
from debtsim.simulator.request.commodity_checks import check_commodities, commodity_series
from debtsim.simulator.request.currencies import ForeignCurrency
from debtsim.simulator.request.curves import Curve
from debtsim.simulator.request.debt import Strategy
from debtsim.simulator.request.economy import Cycle, Fiscal, Inflation
from debtsim.simulator.request.explain import dotted
from debtsim.simulator.request.fields import (
    Block,
    Currency,
    FieldError,
    Name,
    omitted,
)
from debtsim.simulator.request.financing import Financing, require_within
from debtsim.simulator.request.hedges import Hedge
from debtsim.simulator.request.high_rates import check_high_rates
from debtsim.simulator.request.legs import Leg
from debtsim.simulator.request.portfolio import FOREIGN_LINKER
from debtsim.simulator.request.shock_checks import check_regime, check_same_deficits, check_shocks
from debtsim.simulator.request.stochastic_curve import USUAL_HALF_LIFE, StochasticCurve
from debtsim.simulator.request.stress import Shocks, StressRegime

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
    """Unless it has its own, it takes the request's `today`, `long_run` and half-life."""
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
            # The half-life is part of the view. A stored request spells the usual one out.
            if shared.get("long_run") and self.curve.half_life_years == USUAL_HALF_LIFE:
                shared["half_life_years"] = model.curve.half_life_years
            blocks["curve"] = self.curve.model_copy(update=shared)
        if self.commodities:  # a hedge is a policy, which is what the models are to judge
            hedges = {name: each.hedge for name, each in model.commodities.items()}
            blocks["commodities"] = {
                name: each.model_copy(update={"hedge": each.hedge or hedges.get(name)})
                for name, each in self.commodities.items()
            }
        return model.model_copy(update=blocks)


class SimulationRequest(Financing):
    """Strategies to compare, the debt that they start from, and the economy that they meet."""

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
        return len(self.model_names) + self.model.parameter_uncertainty

    def under(self, name: str) -> Self:
        """The request with one of `model_names` as its only model."""
        model = self.model if name == OWN_MODEL else self.models[name].over(self.model)
        return self.model_copy(update={"model": model, "models": {}})

    @property
    def legs(self) -> list[Leg]:
        return [leg for instrument in self.instruments for leg in instrument.legs]

    def hedges_of(self, strategy: Strategy) -> dict[str, Hedge]:
        """By commodity: those that cover something."""
        return {
            name: hedge
            for name, commodity in self.model.commodities.items()
            if (hedge := strategy.hedges.get(name, commodity.hedge))
            and any(hedge.share)
            and any(commodity.exposure)
        }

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

    @model_validator(mode="after")
    def _high_rates_go_with_inflation(self) -> Self:
        check_high_rates(self)
        return self

    @model_validator(mode="after")
    def _currencies_are_modelled(self) -> Self:
        modelled = self.model.currencies
        size = self.paths * self.horizon_years * len(modelled)
        require_within("paths", "paths × horizon_years × currencies", size, limits.PATH_YEARS)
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
                if any(leg.indexed for leg in instrument.legs):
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
            old = any(security.kind == "linked" for security in self.portfolio.securities)
            if old or any(leg.indexed for leg in self.legs):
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
