"""A whole simulation request, and the checks that span its blocks."""

from typing import Annotated, Self

from pydantic import Field, ValidationError, model_validator

from debtsim.simulator import limits
from debtsim.simulator.request.analyses import FrontierOptions, StressOptions, SweepOptions
from debtsim.simulator.request.bolder import RivalModel
from debtsim.simulator.request.commodity_checks import check_commodities, commodity_series
from debtsim.simulator.request.explain import dotted
from debtsim.simulator.request.fields import (
    FieldError,
    Name,
    omitted,
    require_within,
    within,
)
from debtsim.simulator.request.high_rates import check_high_rates
from debtsim.simulator.request.modelled import Modelled
from debtsim.simulator.request.portfolio import FOREIGN_LINKER
from debtsim.simulator.request.shock_checks import check_regime, check_same_deficits, check_shocks
from debtsim.simulator.request.stress import Shocks

# What the request's own model is called beside `models`.
OWN_MODEL = "base"


class SimulationRequest(Modelled):
    """Strategies to compare, the debt that they start from, and the economy that they meet."""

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
                type(rival.model).model_validate(rival.model)
                rival._check_model()
                check_same_deficits(self.shocks, self.model, rival.model)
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
        if "recession" in signals and not self.model.has_recession_signal:
            raise FieldError(
                ["strategies"],
                f"a tilt follows the chance of a recession, which this {self.model.kind} model "
                "does not give",
            )
        if not self.model.has_inflation:
            old = any(security.kind == "linked" for security in self.portfolio.securities)
            if old or any(leg.indexed for leg in self.legs):
                raise FieldError(
                    ["model", "inflation"],
                    "required, since the portfolio or instruments have linkers",
                )
            if self.gdp is not None and self.model.growth_measure == "real":
                raise FieldError(
                    ["model", "inflation"], "required, to turn the cycle's real growth into nominal"
                )
        check_commodities(self)
        if self.model.stress:
            with within("model", "stress"):
                check_regime(self.model.stress, self)
        with within("shocks"):
            check_shocks(self.shocks, self)
