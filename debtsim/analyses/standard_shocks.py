"""The scenarios of a stress test that names none. Their sizes are round, and not estimates."""

from collections.abc import Iterator

from debtsim.simulator.grid import Grid, tenor_years
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.request.analyses import StressScenario
from debtsim.simulator.request.stress import (
    AnyShock,
    ClosedMarket,
    DeficitShock,
    DepreciationShock,
    InflationShock,
    ParallelShift,
    PriceShock,
    Recession,
    Twist,
)

_YEARS_TO_TAKE_EFFECT = 5.0


def standard_scenarios(request: SimulationRequest) -> list[StressScenario]:
    """Each starts today, when all strategies hold the same debt, and again once they differ."""
    named: dict[str, list[AnyShock]] = {name: [shock] for name, shock in _suiting(request)}
    if owed := _foreign_debt(request):
        named["Foreign rates up 2 points"] = [ParallelShift(size=0.02, currency=x) for x in owed]
    if (grid := request.grid()).steps > 2:  # a new rate is first paid two steps after the start
        named |= {
            f"{name}, later": [_later(shock, grid) for shock in shocks]
            for name, shocks in named.items()
        }
    return [StressScenario(name=name, shocks=shocks) for name, shocks in named.items()]


def _later(shock: AnyShock, grid: Grid) -> AnyShock:
    """Five years on if that leaves time to feel it, or about half way if that is later."""
    horizon = float(grid.times[-1])
    # A depreciation strikes the whole stock at once. The others work through new debt.
    felt_in = 1 if shock.kind == "depreciation" else 3
    start = max(min(_YEARS_TO_TAKE_EFFECT, horizon - felt_in), horizon // 2)
    if start < _YEARS_TO_TAKE_EFFECT:
        start = max(start, float(grid.times[grid.steps // 2]))
    return shock.model_copy(update={"start": start})


def _used(request: SimulationRequest) -> set[str]:
    return {name for s in request.strategies for name in (*s.weights, *s.amounts)}


def _foreign_debt(request: SimulationRequest) -> list[str]:
    """A currency may be in the model only to price a commodity."""
    used = _used(request) | {each.into for s in request.strategies for each in s.operations}
    owed = {line.currency for _, _, line in request.portfolio.lines()}
    owed |= {each.currency for each in request.instruments if each.name in used or each.floor}
    return [code for code in request.model.currencies if code in owed]


def _suiting(request: SimulationRequest) -> Iterator[tuple[str, AnyShock]]:
    yield "Rates up 2 points", ParallelShift(size=0.02)
    yield "Rates down 1 point", ParallelShift(size=-0.01)
    yield "Curve 2 points steeper", Twist(size=0.02)
    yield "Curve 2 points flatter", Twist(size=-0.02)
    if has_recessions := "recession" in request.model.own_shocks:
        yield "Recession of a year or more", Recession(size=4)
    if request.gdp:
        size = 0.02 * (1.0 if request.model.fiscal.scale == "gdp" else request.gdp)
        yield "Deficit up 2% of GDP for 3 years", DeficitShock(size=size, years=3)
    elif debt := request.portfolio.home_total():
        yield "Deficit up 3% of debt for 3 years", DeficitShock(size=0.03 * debt, years=3)
    if request.model.has_inflation:
        yield "Inflation up 3 points for 3 years", InflationShock(size=0.03, years=3)
    if request.model.currencies:
        yield "Foreign currency up 30%", DepreciationShock(size=0.3)
    for name, commodity in request.model.commodities.items():
        size, verb = (-0.5, "halves") if sum(commodity.exposure) >= 0 else (1.0, "doubles")
        yield (
            f"Price of {name[:100]} {verb} for 3 years",
            PriceShock(size=size, years=3, commodity=name),
        )
    yield from _closed_market(request)
    if has_recessions:
        yield "Recession of usual length", Recession(size=1)


def _closed_market(request: SimulationRequest) -> Iterator[tuple[str, AnyShock]]:
    """The longest market in use closes, and the shortest one at home takes its place."""
    used = _used(request) - {each.into for s in request.strategies for each in s.operations}
    # Of two as long, the plain bond is the main market.
    by_tenor = sorted(request.instruments, key=lambda x: (tenor_years(x.tenor), x.kind == "fixed"))
    closed = [x.name for x in by_tenor if x.name in used and not x.lender_sets_rate]
    free = [x.name for x in by_tenor if x.cap is None and not request.foreign(x.currency)]
    if closed and free and closed[-1] != free[0]:
        shock = ClosedMarket(instrument=closed[-1], size=4, instead=free[0])
        yield f"No {closed[-1][:100]} for a year", shock
