"""Warnings about a request that is valid, but may not mean what its author thinks."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from debtsim.simulator.caveats import foresight, late_operations
from debtsim.simulator.grid import Grid, tenor_years
from debtsim.simulator.inflation_advice import inflation_warnings, real_rate_warnings
from debtsim.simulator.instalments import priced_term
from debtsim.simulator.model_age import age_warnings
from debtsim.simulator.notices import Notice, notice
from debtsim.simulator.request import (
    EconomyModel,
    Instrument,
    Loan,
    Model,
    PathCurve,
    Security,
    SimulationRequest,
)
from debtsim.simulator.request.curves import AnyCurve
from debtsim.simulator.request.high_rates import follows_prices, unexplained
from debtsim.simulator.request.plans import securities_by_name
from debtsim.simulator.request.stress import AnyShock
from debtsim.simulator.result import Assumptions

_HIGH_RATE = 0.25
_LOW_RATE = 0.0025
_HIGH_SPREAD = 0.1
_FEW_TAIL_PATHS = 25
# A stated drift this far from interest parity decides a comparison of currencies by itself.
_STRONG_VIEW = 0.01
_RATE_JUMP = 1.4
_DEEPLY_NEGATIVE = -0.0125
_OF_RATES = ("parallel", "twist", "spread", "inflation")
_OF_FLOWS = ("deficit", "inflation")


def request_warnings(
    request: SimulationRequest, short_rates: Mapping[str | None, float]
) -> list[Notice]:
    """`short_rates` are today's, by foreign currency and under None for home."""
    checks = (
        _history,
        _basis,
        _sample_size,
        _percentages,
        _fractions,
        inflation_warnings,
        _units,
        _curve_range,
        _calendar,
        _classes,
        _buybacks,
        _debt_growth,
        _tilts,
        _shocks,
    )
    warnings = [warning for check in checks for warning in check(request)]
    ages = age_warnings(request, short_rates[None])
    return [*ages, *warnings, *_currencies(request, short_rates)]


def path_warnings(request: SimulationRequest, assumptions: Assumptions | None) -> list[Notice]:
    """About the paths as they came out."""
    if assumptions is None:
        return []
    return [*_negative_rates(request, assumptions), *real_rate_warnings(request, assumptions)]


def _negative_rates(request: SimulationRequest, assumptions: Assumptions) -> list[Notice]:
    if isinstance(request.model.stated_curves.get(None), PathCurve | None):
        return []
    low = assumptions.short_rate.quantiles["p05"]
    if min(low) > min(_DEEPLY_NEGATIVE, assumptions.curve.zero_rates[0] + _DEEPLY_NEGATIVE / 2):
        return []
    return [notice("negative_rates", "model.curve", rate=min(low), year=low.index(min(low)) + 1)]


def _curves(model: EconomyModel) -> Iterator[tuple[str | None, str, AnyCurve]]:
    """Each curve, after its foreign currency and its field."""
    for code, curve in model.stated_curves.items():
        yield code, f"model.currencies.{code}.curve" if code else "model.curve", curve


def uncertain_blocks(model: EconomyModel) -> dict[str, bool]:
    """By field, whether paths can draw the parameters of each block that has some."""
    if not isinstance(model, Model):
        return {"model": True}
    curves = {x: c.has_uncertainty for _, x, c in _curves(model) if not isinstance(c, PathCurve)}
    return {"model.cycle": model.cycle.uncertainty is not None} | curves


def _history(request: SimulationRequest) -> Iterator[Notice]:
    if not isinstance(model := request.model, Model):
        return
    blocks = [*dict(model).values(), *(c.curve for c in model.currencies.values())]
    presets = [name for block in blocks if (name := getattr(block, "preset", None))]
    if presets:
        yield notice("presets_are_history", "model", presets=presets)
    if model.fiscal.preset and (request.currency, request.unit) != ("CAD", "billion"):
        yield notice(
            "preset_unconverted", "model.fiscal", currency=request.currency, unit=request.unit
        )


def _basis(request: SimulationRequest) -> Iterator[Notice]:
    model = request.model
    if model.fiscal.basis == "overall":
        yield notice("overall_basis", "model.fiscal.basis")
    if request.gdp and model.has_inflation and model.growth_measure is None:
        yield notice("growth_taken_as_nominal", "model.cycle.measure")


def _sample_size(request: SimulationRequest) -> Iterator[Notice]:
    model, tail = request.model, request.paths * (1 - request.confidence)
    certain = (
        isinstance(model, Model)
        and isinstance(model.curve, PathCurve)
        and not (
            model.fiscal.volatility
            or model.fiscal.recession_impact
            or model.inflation
            or request.gdp
            or model.currencies
            or model.stress
            or any(any(each.exposure) or each.spread_impact for each in model.commodities.values())
        )
    )
    if request.precision is not None:  # a simulation has put a number of paths in its place
        yield notice("precision_not_sought", "precision", paths=request.paths)
    if tail < _FEW_TAIL_PATHS and not certain:
        yield notice(
            "few_tail_paths", "paths", tail=tail, enough=_FEW_TAIL_PATHS / (1 - request.confidence)
        )


def _percentages(request: SimulationRequest) -> Iterator[Notice]:
    """Below 1, a figure typed in per cent passes for a fraction."""
    for field, what, values in _stated_rates(request):
        largest = max(values, key=abs, default=0.0)
        if abs(largest) >= (_HIGH_RATE if what in ("coupon", "rate") else _HIGH_SPREAD):
            yield notice("perhaps_per_cent", field, what=what, value=largest)


def _stated_rates(request: SimulationRequest) -> Iterator[tuple[str, str, list[float]]]:
    """By field and kind, but for those that the request's inflation explains."""
    book, instruments = request.portfolio, request.instruments

    def of(line: Security | Loan | Instrument, rates: list[float]) -> list[float]:
        return unexplained(request, rates) if follows_prices(line, request.currency) else rates

    yield "portfolio", "coupon", [r for s in book.securities for r in of(s, [s.coupon or 0.0])]
    yield "portfolio", "rate", [r for x in book.loans for r in of(x, x.rates or [x.rate or 0])]
    yield "portfolio", "spread", [line.spread or 0.0 for _, _, line in book.lines()]
    yield "instruments", "rate", [r for x in instruments for r in of(x, x.rates or [x.rate or 0])]
    yield "instruments", "spread", [i.spread for i in instruments]
    yield "instruments", "slope", [i.price_impact.slope for i in instruments if i.price_impact]
    yield "strategies", "spread", [each.spread for s in request.strategies for each in s.operations]
    for code, field, curve in _curves(request.model):
        rates = curve.stated_rates()
        yield field, "rate", rates if code else unexplained(request, rates)
    if isinstance(request.model, Model) and (inflation := request.model.inflation):
        yield "model.inflation", "rate", unexplained(request, [inflation.volatility])
        yield "model.inflation", "premium", [inflation.premium]


def _fractions(request: SimulationRequest) -> Iterator[Notice]:
    """A fraction typed where per cent is expected, as on the page, is a hundredth of itself."""
    for _, field, curve in _curves(request.model):
        if isinstance(curve, PathCurve):
            quoted = {"zero_rates": [rate for row in curve.zero_rates for rate in row]}
        else:
            named = {"today": curve.today, "long_run": curve.long_run}
            quoted = {name: quotes.rates for name, quotes in named.items() if quotes}
        for name, rates in quoted.items():
            if 0 < (top := max(map(abs, rates))) < _LOW_RATE:
                yield notice("perhaps_fraction", f"{field}.{name}", rate=top, meant=100 * top)


def _units(request: SimulationRequest) -> Iterator[Notice]:
    debt = request.portfolio.home_total()
    gdp, unit = request.gdp, request.unit
    if gdp and debt and not 0.005 < debt / gdp < 5:
        yield notice("gdp_out_of_scale", "gdp", ratio=debt / gdp, unit=unit)
    if request.revenue and debt and not 0.02 < debt / request.revenue[0] < 50:
        yield notice("revenue_out_of_scale", "revenue", ratio=debt / request.revenue[0], unit=unit)
    for name, each in request.model.commodities.items():
        rate = request.portfolio.exchange_rates.get(each.currency, 1.0)
        worth = max(map(abs, each.exposure)) * each.prices.today.prices[0] * rate
        field, size = f"model.commodities.{name}.exposure", gdp or debt
        if worth and size and not 2e-4 < worth / size < (0.7 if gdp else 20):
            yield notice(
                "exposure_out_of_scale", field, ratio=worth / size, of_gdp=bool(gdp), unit=unit
            )
    if not isinstance(request.model, Model):
        return
    fiscal = request.model.fiscal
    figures = [*(fiscal.plan or []), fiscal.mean, fiscal.volatility, fiscal.recession_impact]
    largest = max(abs(figure) for figure in figures)
    if fiscal.scale == "amount" and 0 < largest < 2e-4 * debt:
        yield notice("budget_out_of_scale", "model.fiscal", largest=largest, debt=debt)


def _curve_range(request: SimulationRequest) -> Iterator[Notice]:
    per_year, shortest = request.steps_per_year, f"{12 // request.steps_per_year}M"
    for code, field, curve in _curves(request.model):
        if isinstance(curve, PathCurve):
            quoted = {"tenors": curve.tenors}
        else:
            named = {"today": curve.today, "long_run": curve.long_run}
            quoted = {name: quotes.tenors for name, quotes in named.items() if quotes}
        priced = [
            f"{priced_term(i, per_year) / per_year:.4g}Y" if i.repayment else i.tenor
            for i in request.legs
            if i.at_market and request.foreign(i.currency) == code
        ]
        longest = max(priced, key=tenor_years, default=shortest)
        fitted = None if isinstance(curve, PathCurve) else curve.longest_tenor
        if fitted and tenor_years(longest) > tenor_years(fitted):
            yield notice("extrapolated_tenors", field, fitted=fitted, longest=longest)
        for name, tenors in quoted.items():
            if isinstance(curve, PathCurve) and len(tenors) == 1:
                continue  # plainly meant to be flat
            if tenor_years(longest) > tenor_years(tenors[-1]):
                yield notice("flat_long_end", f"{field}.{name}", last=tenors[-1], longest=longest)
            if tenor_years(tenors[0]) > tenor_years(shortest):
                yield notice(
                    "flat_short_end", f"{field}.{name}", first=tenors[0], shortest=shortest
                )


def _calendar(request: SimulationRequest) -> Iterator[Notice]:
    if request.fiscal_year_end and (grid := request.grid()).short_first_year:
        end, length = grid.year_end(1), grid.year_lengths[0]
        yield notice("short_first_year", "fiscal_year_end", end=end, length=length)


def _classes(request: SimulationRequest) -> Iterator[Notice]:
    """Interest for a whole year on what is repaid in mid-year would be paid twice."""
    doubtful = []
    for i, line in enumerate(request.portfolio.classes):
        if line.repaid != "evenly" or not line.interest or not line.amount:
            continue
        last = max(year for year, amount in enumerate(line.principal) if amount)
        # The first year may be short, so the last is set against the one before it.
        if last and line.interest[last - 1] > 0:
            final = line.principal[last]
            before = line.interest[last - 1] / (final + line.principal[last - 1] / 2)
            if line.interest[last] / (final / 2) > _RATE_JUMP * before:
                doubtful.append(repr(line.name) if line.name else f"[{i}]")
    if doubtful:
        yield notice("interest_paid_twice", "portfolio.classes", classes=doubtful[:5])


def _buybacks(request: SimulationRequest) -> Iterator[Notice]:
    buyers = [strategy for strategy in request.strategies if strategy.operations]
    if not buyers:
        return
    named = securities_by_name(request.portfolio)
    with_spreads = {
        request.foreign(i.currency) for i in request.instruments if i.kind == "fixed" and i.spread
    }
    for strategy in buyers:
        name = strategy.name
        bought = [(each, named[each.security][0]) for each in strategy.operations]
        if late := late_operations(request, strategy):
            yield notice(
                "buyback_outlives_horizon", "strategies", strategy=name, security=late[0].security
            )
        for operation, security in bought:
            if not operation.spread and request.foreign(security.currency) in with_spreads:
                yield notice(
                    "buyback_without_spread", "strategies", strategy=name, security=security.name
                )
                break


def foresight_warnings(
    request: SimulationRequest, signals: Iterable[str], field: str
) -> Iterator[Notice]:
    if quarters := foresight(request, set(signals)):
        yield notice("foresight", field, quarters=quarters)


def _debt_growth(request: SimulationRequest) -> Iterator[Notice]:
    by_stock = [s for s in request.strategies if s.rule == "stock_shares"]
    if others := [s for s in by_stock if s.debt_growth != by_stock[0].debt_growth]:
        first, other = by_stock[0], others[0]
        yield notice(
            "debt_growth_differs",
            "strategies",
            strategy=first.name,
            growth=first.debt_growth,
            other=other.name,
            other_growth=other.debt_growth,
        )


def _tilts(request: SimulationRequest) -> Iterator[Notice]:
    signals = (tilt.signal for s in request.strategies if s.responds for tilt in s.tilts)
    return foresight_warnings(request, signals, "strategies")


def shock_warnings(shocks: Sequence[AnyShock], grid: Grid, field: str) -> Iterator[Notice]:
    for i, shock in enumerate(shocks):
        if shock.kind in _OF_RATES and abs(shock.size) >= _HIGH_RATE:
            yield notice("perhaps_per_cent", field, what="size", value=shock.size)
        if shock.size and shock.kind not in _OF_FLOWS and not shock.in_force(grid.times).any():
            yield notice("shock_between_steps", f"{field}[{i}]")


def _shocks(request: SimulationRequest) -> Iterator[Notice]:
    if request.shocks:
        yield from shock_warnings(request.shocks, request.grid(), "shocks")


def _currencies(
    request: SimulationRequest, short_rates: Mapping[str | None, float]
) -> Iterator[Notice]:
    rates = request.model.stated_exchange_rates
    for code, rate in rates.items():
        steps = request.steps_per_year
        parity = ((steps + short_rates[None]) / (steps + short_rates[code])) ** steps - 1
        stated = (rate.drift or [parity])[: request.horizon_years]
        drift = max((abs(each - parity), each) for each in stated)[1]
        if abs(drift - parity) > _STRONG_VIEW:
            yield notice(
                "drift_far_from_parity",
                f"model.currencies.{code}",
                currency=code,
                drift=drift,
                parity=parity,
                cheaper=bool(drift < parity),
            )
    moving = [rate for rate in rates.values() if rate.volatility]
    if len(moving) > 1 and not any(rate.common_correlation for rate in moving):
        yield notice("independent_currencies", "model.currencies")


def rival_price_warnings(request: SimulationRequest) -> Iterator[Notice]:
    """A rival with cheap oil and the same budget would look safer, and no poorer."""
    for model, rival in request.models.items():
        for name, theirs in (rival.commodities or {}).items():
            own = request.model.commodities.get(name)
            if own and not rival.fiscal and any(theirs.exposure):
                first, second = ((x.prices.today.prices, x.prices.growth) for x in (own, theirs))
                if first != second:
                    yield notice("rival_mean_price", f"models.{model}.commodities.{name}.prices")
