"""A `model` that is a scenario file, and what the rest of the request needs of that file."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from debtsim.simulator.request.economy import Cycle
from debtsim.simulator.request.fields import FieldError, omitted
from debtsim.simulator.request.financing import Financing
from debtsim.simulator.request.model import EconomyModel
from debtsim.simulator.request.scenario_set import BALANCES, GROWTHS, ScenarioSet


class FileModel(EconomyModel):
    """The economy's paths are given. Shocks, `stress` and `commodities` are laid over them."""

    kind: Literal["file"] = "file"
    scenarios: ScenarioSet
    cycle: Cycle | None = omitted(None)
    """Only for commodities with a `recession_impact`: the odds that their prices allow for."""

    @property
    def has_inflation(self) -> bool:
        return "inflation" in self.scenarios.columns

    @property
    def usual_inflation(self) -> float:
        if not self.has_inflation:
            return 0.0
        return float(self.scenarios.series("inflation").mean(axis=0).max())

    @property
    def growth_measure(self) -> Literal["nominal", "real"]:
        return "real" if "real_growth" in self.scenarios.columns else "nominal"

    @property
    def has_cycle(self) -> bool:
        return self.cycle is not None and "recession" in self.scenarios.columns

    @property
    def has_recession_signal(self) -> bool:
        return "recession_probability" in self.scenarios.columns

    def check(self, request: Financing) -> None:
        if problem := next(self._problems(request), None):
            raise FieldError(["model", "scenarios"], f"{self.scenarios.name} {problem}")

    def _problems(self, request: Financing) -> Iterator[str]:
        file, end = self.scenarios, request.grid().year_end(request.horizon_years)
        if not file.dates[0] <= request.as_of < file.dates[1]:
            yield (
                f"starts on {file.dates[0]}; expected its first rows to be for as_of, "
                f"{request.as_of}, or for the last of its dates before that"
            )
        if file.dates[-1] < end:
            yield (
                f"ends on {file.dates[-1]}, short of the horizon, {end}; add rows, or lower "
                "horizon_years"
            )
        if request.paths > file.paths:
            yield f"has {file.paths:,} paths, fewer than the {request.paths:,} asked for"
        if request.precision is not None:
            yield "has only its own paths, so no precision can be sought"
        balance = str(file.among(BALANCES))
        if not balance.startswith(self.fiscal.basis):
            yield f"has {balance}, but model.fiscal.basis is {self.fiscal.basis}"
        if balance.endswith("gdp") and request.gdp is None:
            yield f"has {balance}, which needs the request's gdp"
        for found, series, user in self._needs(request):
            if not found:
                yield f"has no {series}, which {user} needs"
        for code in self.currencies.keys() & request.portfolio.exchange_rates:
            spot = request.portfolio.exchange_rates[code]
            first = float(file.series(f"exchange_rate_{code}")[0, 0])
            if abs(np.log(first * spot)) + 0.1 < abs(np.log(first / spot)) / 2:
                yield (
                    f"starts exchange_rate_{code} at {first:.6g}, against {spot:.6g} at as_of; "
                    f"expected what one {code} costs in {request.currency}, and not the inverse"
                )

    def _needs(self, request: Financing) -> Iterator[tuple[object, str, str]]:
        """Whether the file has each series that the request needs, its name, and what needs it."""
        file, lines = self.scenarios, list(request.portfolio.lines())
        owed = {x.currency: f"portfolio.{field}[{i}]" for field, i, x in lines}
        owed |= {x.currency: f"instrument {x.name!r}" for x in request.instruments}
        owed |= {x.currency: f"commodity {name!r}" for name, x in self.commodities.items()}
        for code, user in (dict.fromkeys(self.currencies, "model.currencies") | owed).items():
            if request.foreign(code):
                yield file.curve(code), f"{code} curve, such as {code}_par_10Y", user
                yield f"exchange_rate_{code}" in file.columns, f"exchange_rate_{code}", user
        if any(line.kind == "linked" for line in request.portfolio.securities):
            yield self.has_inflation, "inflation", "the portfolio's linked debt"
        for each in request.instruments:
            if any(leg.indexed for leg in each.legs):
                yield self.has_inflation, "inflation", f"instrument {each.name!r}"
                yield file.curve("real"), "real curve, such as real_par_10Y", repr(each.name)
        if request.gdp:
            yield file.among(GROWTHS), " or ".join(GROWTHS), "gdp"
            yield self.has_inflation or self.growth_measure != "real", "inflation", "nominal GDP"
        if any(tilt.signal == "recession" for s in request.strategies for tilt in s.tilts):
            yield self.has_recession_signal, "recession_probability", "a tilt on recession"
        if any(each.recession_impact for each in self.commodities.values()):
            yield "recession" in file.columns, "recession", "a commodity's recession_impact"
