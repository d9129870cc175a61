"""Warnings about a request that is valid, but may not mean what its author thinks."""

from collections.abc import Iterator

from simulator.grid import DT, tenor_years
from simulator.request import PathCurve, SimulationRequest

_HIGH_RATE = 0.25
_HIGH_SPREAD = 0.1
_FEW_TAIL_PATHS = 25


def request_warnings(request: SimulationRequest) -> list[str]:
    checks = (_history, _basis, _sample_size, _percentages, _units, _curve_range)
    return [warning for check in checks for warning in check(request)]


def _history(request: SimulationRequest) -> Iterator[str]:
    presets = [name for _, block in request.model if (name := getattr(block, "preset", None))]
    if presets:
        yield (
            f"The presets used ({', '.join(presets)}) are history: Bolder's (2002) parameters for "
            "Canada, to 2001. They do not describe today's economy."
        )
    if request.model.fiscal.preset and (request.currency, request.unit) != ("CAD", "billion"):
        yield (
            "model.fiscal: the preset's amounts are billions of CAD, and were taken unconverted "
            f"in this request's {request.currency} and unit {request.unit}."
        )


def _basis(request: SimulationRequest) -> Iterator[str]:
    model = request.model
    if model.fiscal.basis == "overall":
        yield (
            "model.fiscal.basis is overall: the balance already includes interest, so the debt and "
            "budget measures ignore rates and strategy. With basis primary, interest feeds back."
        )
    if request.gdp and model.inflation and model.cycle.measure is None:
        yield (
            "model.cycle.measure is not stated, so growth is taken as nominal and inflation is not "
            "added to GDP. State nominal or real."
        )


def _sample_size(request: SimulationRequest) -> Iterator[str]:
    model, tail = request.model, request.paths * (1 - request.confidence)
    certain = isinstance(model.curve, PathCurve) and not (
        model.fiscal.volatility or model.fiscal.recession_impact or model.inflation or request.gdp
    )
    if tail < _FEW_TAIL_PATHS and not certain:
        yield (
            f"paths: only about {tail:.0f} lie beyond the cost-at-risk, so it and its standard "
            f"error are rough. Use {_FEW_TAIL_PATHS / (1 - request.confidence):,.0f} or more."
        )


def _percentages(request: SimulationRequest) -> Iterator[str]:
    """Below 1, a figure typed in per cent passes for a fraction."""
    curve, securities = request.model.curve, request.portfolio.securities
    if isinstance(curve, PathCurve):
        rates = [rate for row in curve.zero_rates for rate in row]
    else:
        rates = [rate for q in (curve.today, curve.long_run) if q for rate in q.rates]
        rates += [x or 0.0 for factor in curve.factors for x in (factor.theta, factor.initial)]
        rates.append(curve.recession_shift)
    inflation = request.model.inflation
    prices = [inflation.initial, inflation.mean, inflation.volatility] if inflation else []
    for field, what, values, bound in [
        ("portfolio", "coupon", [s.coupon or 0.0 for s in securities], _HIGH_RATE),
        ("portfolio", "spread", [s.spread for s in securities], _HIGH_SPREAD),
        ("instruments", "spread", [i.spread for i in request.instruments], _HIGH_SPREAD),
        ("model.curve", "rate", [*rates, curve.shift], _HIGH_RATE),
        ("model.inflation", "rate", prices, _HIGH_RATE),
        ("model.inflation", "premium", [inflation.premium] if inflation else [], _HIGH_SPREAD),
    ]:
        largest = max(values, key=abs, default=0.0)
        if abs(largest) >= bound:
            yield (
                f"{field}: a {what} of {largest:g} means {largest:.0%}. "
                f"If {largest:g}% was meant, write {largest / 100:g}."
            )


def _units(request: SimulationRequest) -> Iterator[str]:
    debt, fiscal = sum(s.amount for s in request.portfolio.securities), request.model.fiscal
    if request.gdp and debt and not 0.005 < debt / request.gdp < 5:
        yield (
            f"gdp: the opening debt is {debt / request.gdp:.3g} times GDP. "
            f"Check that both are in the request's unit, {request.unit}."
        )
    figures = [*(fiscal.plan or []), fiscal.mean, fiscal.volatility, fiscal.recession_impact]
    largest = max(abs(figure) for figure in figures)
    if fiscal.scale == "amount" and 0 < largest < 2e-4 * debt:
        yield (
            f"model.fiscal: its figures (at most {largest:g}) are tiny beside a debt of "
            f"{debt:,.0f}. They are amounts; for shares of GDP, set scale: gdp."
        )


def _curve_range(request: SimulationRequest) -> Iterator[str]:
    curve = request.model.curve
    if isinstance(curve, PathCurve):
        quoted = {"tenors": curve.tenors}
    else:
        named = {"today": curve.today, "long_run": curve.long_run}
        quoted = {name: quotes.tenors for name, quotes in named.items() if quotes}
    priced = [i.tenor for i in request.instruments if i.kind != "floating"]
    longest = max(priced, key=tenor_years, default="3M")
    for name, tenors in quoted.items():
        if isinstance(curve, PathCurve) and len(tenors) == 1:
            continue  # plainly meant to be flat
        if tenor_years(longest) > tenor_years(tenors[-1]):
            yield f"model.curve.{name} ends at {tenors[-1]}, and is taken as flat out to {longest}."
        if tenor_years(tenors[0]) > DT:
            yield f"model.curve.{name} starts at {tenors[0]}, and is taken as flat back to 3M."
