"""Warnings about a request that is valid, but may not mean what its author thinks."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from debtsim.simulator.caveats import foresight, late_operations
from debtsim.simulator.economy.stress import in_force
from debtsim.simulator.grid import Grid, tenor_years
from debtsim.simulator.inflation_advice import inflation_warnings, real_rate_warnings
from debtsim.simulator.instalments import priced_term
from debtsim.simulator.model_age import age_warnings
from debtsim.simulator.request import Instrument, Loan, PathCurve, Security, SimulationRequest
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
) -> list[str]:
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


def path_warnings(request: SimulationRequest, assumptions: Assumptions | None) -> list[str]:
    """About the paths as they came out."""
    if assumptions is None:
        return []
    return [*_negative_rates(request, assumptions), *real_rate_warnings(request, assumptions)]


def _negative_rates(request: SimulationRequest, assumptions: Assumptions) -> list[str]:
    if isinstance(request.model.curve, PathCurve):
        return []
    low = assumptions.short_rate.quantiles["p05"]
    if min(low) > min(_DEEPLY_NEGATIVE, assumptions.curve.zero_rates[0] + _DEEPLY_NEGATIVE / 2):
        return []
    return [
        f"model.curve: on one path in twenty the short rate is below {min(low):.1%} in year "
        f"{low.index(min(low)) + 1}. If rates cannot go that low, mean cost is understated."
    ]


def _curves(request: SimulationRequest) -> Iterator[tuple[str | None, str, AnyCurve]]:
    """Each curve, after its foreign currency and its field."""
    yield None, "model.curve", request.model.curve
    for code, currency in request.model.currencies.items():
        yield code, f"model.currencies.{code}.curve", currency.curve


def _history(request: SimulationRequest) -> Iterator[str]:
    blocks = [*dict(request.model).values(), *(c.curve for c in request.model.currencies.values())]
    presets = [name for block in blocks if (name := getattr(block, "preset", None))]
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
        model.fiscal.volatility
        or model.fiscal.recession_impact
        or model.inflation
        or request.gdp
        or model.currencies
        or model.stress
        or any(any(each.exposure) or each.spread_impact for each in model.commodities.values())
    )
    if request.precision is not None:  # a simulation has put a number of paths in its place
        yield f"precision: only a simulation seeks it; this ran on {request.paths:,} paths."
    if tail < _FEW_TAIL_PATHS and not certain:
        yield (
            f"paths: only about {tail:.0f} lie beyond the cost-at-risk, so it and its standard "
            f"error are rough. Use {_FEW_TAIL_PATHS / (1 - request.confidence):,.0f} or more."
        )


def _percentages(request: SimulationRequest) -> Iterator[str]:
    """Below 1, a figure typed in per cent passes for a fraction."""
    book, instruments, inflation = request.portfolio, request.instruments, request.model.inflation
    prices = unexplained(request, [inflation.volatility]) if inflation else []

    def of(line: Security | Loan | Instrument, rates: list[float]) -> list[float]:
        return unexplained(request, rates) if follows_prices(line, request.currency) else rates

    operations = [each for strategy in request.strategies for each in strategy.operations]
    for field, what, values, bound in [
        (
            "portfolio",
            "coupon",
            [r for s in book.securities for r in of(s, [s.coupon or 0.0])],
            _HIGH_RATE,
        ),
        (
            "portfolio",
            "rate",
            [r for x in book.loans for r in of(x, x.rates or [x.rate or 0])],
            _HIGH_RATE,
        ),
        ("portfolio", "spread", [line.spread or 0.0 for _, _, line in book.lines()], _HIGH_SPREAD),
        (
            "instruments",
            "rate",
            [r for x in instruments for r in of(x, x.rates or [x.rate or 0])],
            _HIGH_RATE,
        ),
        ("instruments", "spread", [i.spread for i in instruments], _HIGH_SPREAD),
        (
            "instruments",
            "slope",
            [i.price_impact.slope for i in instruments if i.price_impact],
            _HIGH_SPREAD,
        ),
        ("strategies", "spread", [each.spread for each in operations], _HIGH_SPREAD),
        *(
            (field, "rate", rates if code else unexplained(request, rates), _HIGH_RATE)
            for code, field, curve in _curves(request)
            for rates in [curve.stated_rates()]
        ),
        ("model.inflation", "rate", prices, _HIGH_RATE),
        ("model.inflation", "premium", [inflation.premium] if inflation else [], _HIGH_SPREAD),
    ]:
        largest = max(values, key=abs, default=0.0)
        if abs(largest) >= bound:
            yield (
                f"{field}: a {what} of {largest:g} means {largest:.0%}. "
                f"If {largest:g}% was meant, write {largest / 100:g}."
            )


def _fractions(request: SimulationRequest) -> Iterator[str]:
    """A fraction typed where per cent is expected, as on the page, is a hundredth of itself."""
    for _, field, curve in _curves(request):
        if isinstance(curve, PathCurve):
            quoted = {"zero_rates": [rate for row in curve.zero_rates for rate in row]}
        else:
            named = {"today": curve.today, "long_run": curve.long_run}
            quoted = {name: quotes.rates for name, quotes in named.items() if quotes}
        for name, rates in quoted.items():
            if 0 < (top := max(map(abs, rates))) < _LOW_RATE:
                yield (
                    f"{field}.{name}: its highest rate is only {100 * top:.3g}%. "
                    f"Check that {1e4 * top:.3g}% was not meant."
                )


def _units(request: SimulationRequest) -> Iterator[str]:
    debt, fiscal = request.portfolio.home_total(), request.model.fiscal
    if request.gdp and debt and not 0.005 < debt / request.gdp < 5:
        yield (
            f"gdp: the opening debt is {debt / request.gdp:.3g} times GDP. "
            f"Check that both are in the request's unit, {request.unit}."
        )
    if request.revenue and debt and not 0.02 < debt / request.revenue[0] < 50:
        yield (
            f"revenue: the opening debt is {debt / request.revenue[0]:.3g} times revenue. It is an "
            f"amount in the request's unit, {request.unit}; for a share, give revenue_to_gdp."
        )
    for name, each in request.model.commodities.items():
        rate = request.portfolio.exchange_rates.get(each.currency, 1.0)
        worth = max(map(abs, each.exposure)) * each.prices.today.prices[0] * rate
        what, size = ("GDP", request.gdp) if request.gdp else ("the debt", debt)
        if worth and size and not 2e-4 < worth / size < (0.7 if request.gdp else 20):
            yield (
                f"model.commodities.{name}.exposure: at today's price it is worth "
                f"{worth / size:.3g} times {what} a year. It is a yearly volume in the request's "
                f"unit, {request.unit}."
            )
    figures = [*(fiscal.plan or []), fiscal.mean, fiscal.volatility, fiscal.recession_impact]
    largest = max(abs(figure) for figure in figures)
    if fiscal.scale == "amount" and 0 < largest < 2e-4 * debt:
        yield (
            f"model.fiscal: its figures (at most {largest:g}) are tiny beside a debt of "
            f"{debt:,.0f}. They are amounts; for shares of GDP, set scale: gdp."
        )


def _curve_range(request: SimulationRequest) -> Iterator[str]:
    per_year, shortest = request.steps_per_year, f"{12 // request.steps_per_year}M"
    for code, field, curve in _curves(request):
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
            yield (
                f"{field} was fitted to tenors up to {fitted}, so its rates out to {longest} are "
                "the model's extrapolation."
            )
        for name, tenors in quoted.items():
            if isinstance(curve, PathCurve) and len(tenors) == 1:
                continue  # plainly meant to be flat
            if tenor_years(longest) > tenor_years(tenors[-1]):
                yield f"{field}.{name} ends at {tenors[-1]}, and is taken as flat out to {longest}."
            if tenor_years(tenors[0]) > tenor_years(shortest):
                yield (
                    f"{field}.{name} starts at {tenors[0]}, "
                    f"and is taken as flat back to {shortest}."
                )


def _calendar(request: SimulationRequest) -> Iterator[str]:
    if request.fiscal_year_end and (grid := request.grid()).short_first_year:
        yield (
            f"Year 1 runs only to {grid.year_end(1)}, {grid.year_lengths[0]:.1%} of a year. "
            "Its amounts are for that time, and it takes that share of the first yearly plan, "
            "auction size, cap and revenue. Its rates and ratios to GDP are scaled up to a year, "
            "which magnifies redemptions and risk, so do not compare them with later years'."
        )


def _classes(request: SimulationRequest) -> Iterator[str]:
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
        yield (
            f"portfolio.classes: the last year's interest of {', '.join(doubtful[:5])} looks like "
            "a whole year's, but the principal is taken as repaid evenly and is refinanced from "
            "mid-year. If it falls due at each year's end, give repaid: at_year_end."
        )


def _buybacks(request: SimulationRequest) -> Iterator[str]:
    buyers = [strategy for strategy in request.strategies if strategy.operations]
    if not buyers:
        return
    named = securities_by_name(request.portfolio)
    with_spreads = {
        request.foreign(i.currency) for i in request.instruments if i.kind == "fixed" and i.spread
    }
    for strategy in buyers:
        bought = [(each, named[each.security][0]) for each in strategy.operations]
        if late := late_operations(request, strategy):
            yield (
                f"Strategy {strategy.name!r} buys back {late[0].security!r}, which outlives the "
                "horizon. The whole gain or loss is in its charges, but only part of the interest "
                "that offsets it, so the gain is no saving and the loss no cost."
            )
        for operation, security in bought:
            if not operation.spread and request.foreign(security.currency) in with_spreads:
                yield (
                    f"Strategy {strategy.name!r} buys back {security.name!r} with no spread over "
                    "the curve, though new bonds in its currency pay one. That may overstate its "
                    "price; give the operation a spread."
                )
                break


def foresight_warnings(
    request: SimulationRequest, signals: Iterable[str], field: str
) -> Iterator[str]:
    if quarters := foresight(request, set(signals)):
        yield (
            f"{field}: this model's curve knows of recessions {quarters} quarters ahead, more "
            "surely than a real one does, which flatters a tilt on its slope or level. Try "
            "lead_quarters: 0 too."
        )


def _debt_growth(request: SimulationRequest) -> Iterator[str]:
    by_stock = [s for s in request.strategies if s.rule == "stock_shares"]
    if others := [s for s in by_stock if s.debt_growth != by_stock[0].debt_growth]:
        first, other = by_stock[0], others[0]
        yield (
            f"strategies: debt_growth is {first.debt_growth:g} in {first.name!r} but "
            f"{other.debt_growth:g} in {other.name!r}. With less growth, the same weights issue "
            "shorter debt. To compare weights, give every strategy the same debt_growth."
        )


def _tilts(request: SimulationRequest) -> Iterator[str]:
    signals = (tilt.signal for s in request.strategies if s.responds for tilt in s.tilts)
    return foresight_warnings(request, signals, "strategies")


def shock_warnings(shocks: Sequence[AnyShock], grid: Grid, field: str) -> Iterator[str]:
    for i, shock in enumerate(shocks):
        if shock.kind in _OF_RATES and abs(size := shock.size) >= _HIGH_RATE:
            yield (
                f"{field}: a size of {size:g} means {size:.0%}. "
                f"If {size:g}% was meant, write {size / 100:g}."
            )
        if shock.size and shock.kind not in _OF_FLOWS and not in_force(shock, grid.times).any():
            yield (
                f"{field}[{i}] begins and ends between two of the ledger's dates, so it changes "
                "nothing. Make it last a whole step."
            )


def _shocks(request: SimulationRequest) -> Iterator[str]:
    if request.shocks:
        yield from shock_warnings(request.shocks, request.grid(), "shocks")


def _currencies(
    request: SimulationRequest, short_rates: Mapping[str | None, float]
) -> Iterator[str]:
    rates = {code: currency.exchange_rate for code, currency in request.model.currencies.items()}
    for code, rate in rates.items():
        steps = request.steps_per_year
        parity = ((steps + short_rates[None]) / (steps + short_rates[code])) ** steps - 1
        stated = (rate.drift or [parity])[: request.horizon_years]
        drift = max((abs(each - parity), each) for each in stated)[1]
        if abs(drift - parity) > _STRONG_VIEW:
            yield (
                f"model.currencies.{code}: the drift stated is {drift:.1%} a year, where "
                f"today's short rates imply about {parity:.1%}. That view alone makes debt in "
                f"{code} {'cheaper' if drift < parity else 'dearer'} than home debt."
            )
    moving = [rate for rate in rates.values() if rate.volatility]
    if len(moving) > 1 and not any(rate.common_correlation for rate in moving):
        yield (
            "model.currencies: with no common_correlation, the exchange rates' own shocks are "
            "independent, which understates the risk of a fall against all of them at once."
        )
