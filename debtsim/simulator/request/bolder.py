"""Bolder's economy as a request's `model`, and the rivals that replace some of its blocks."""

import math
from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from debtsim.simulator.request.currencies import ExchangeRate, ForeignCurrency
from debtsim.simulator.request.curves import AnyCurve, Curve
from debtsim.simulator.request.economy import Cycle, Fiscal, Inflation
from debtsim.simulator.request.fields import Block, Currency, FieldError, omitted
from debtsim.simulator.request.model import FEW_CURRENCIES, Commodities, EconomyModel
from debtsim.simulator.request.stochastic_curve import USUAL_HALF_LIFE, StochasticCurve
from debtsim.simulator.request.stress import StressRegime


class _Leading(Block):
    """As the last base, it puts these first in the JSON."""

    cycle: Cycle
    curve: Curve
    fiscal: Fiscal
    inflation: Inflation | None = None


class Model(EconomyModel, _Leading):
    """The economy: Bolder's (2002) business cycle, which moves the curve and the budget."""

    own_shocks: ClassVar[frozenset[str]] = frozenset({"recession"})

    kind: Literal["bolder"] = omitted("bolder")
    fiscal: Fiscal
    currencies: Annotated[dict[Currency, ForeignCurrency], FEW_CURRENCIES] = omitted({})  # type: ignore[assignment]

    @property
    def has_inflation(self) -> bool:
        return self.inflation is not None

    @property
    def usual_inflation(self) -> float:
        inflation = self.inflation
        return math.expm1(max(inflation.initial, inflation.mean)) if inflation else 0.0

    @property
    def growth_measure(self) -> Literal["nominal", "real"] | None:
        return self.cycle.measure

    @property
    def has_cycle(self) -> bool:
        return True

    @property
    def stated_curves(self) -> dict[str | None, AnyCurve]:
        return {None: self.curve, **{code: each.curve for code, each in self.currencies.items()}}

    @property
    def stated_exchange_rates(self) -> dict[str, ExchangeRate]:
        return {code: each.exchange_rate for code, each in self.currencies.items()}

    @model_validator(mode="after")
    def _inflation_is_there_to_load(self) -> Self:
        if self.curve.follows_inflation and not self.inflation:
            raise FieldError(["inflation"], "required by curve.inflation_loading")
        return self

    @model_validator(mode="after")
    def _uncertainty_is_there_to_draw(self) -> Self:
        curves = self.stated_curves.values()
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

    def over(self, model: EconomyModel) -> EconomyModel:
        blocks = {name: block for name, block in self if block is not None}
        if not blocks:
            raise ValueError(f"expected one or more of {', '.join(type(self).model_fields)}")
        for name in blocks if not isinstance(model, Model) else ():
            if name in _Leading.model_fields:
                raise FieldError([name], f"a {model.kind} model has no such block to replace")
        own = model.stated_curves.get(None)
        if isinstance(self.curve, StochasticCurve) and isinstance(own, StochasticCurve):
            anchors = ("today", "long_run")
            shared = {x: getattr(own, x) for x in anchors if not getattr(self.curve, x)}
            # The half-life is part of the view. A stored request spells the usual one out.
            if shared.get("long_run") and self.curve.half_life_years == USUAL_HALF_LIFE:
                shared["half_life_years"] = own.half_life_years
            blocks["curve"] = self.curve.model_copy(update=shared)
        if self.commodities:  # a hedge is a policy, which is what the models are to judge
            hedges = {name: each.hedge for name, each in model.commodities.items()}
            blocks["commodities"] = {
                name: each.model_copy(update={"hedge": each.hedge or hedges.get(name)})
                for name, each in self.commodities.items()
            }
        return model.model_copy(update=blocks)
