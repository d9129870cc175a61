"""What a reader of a frontier must be told: where its points are few, or unlike the strategies."""

from collections.abc import Callable, Iterator, Sequence

from debtsim.analyses.checks import rivals_unused
from debtsim.analyses.frontier_result import FrontierResult
from debtsim.analyses.space import Space
from debtsim.simulator.advice import foresight_warnings, rival_price_warnings
from debtsim.simulator.caveats import Caveats, caveats_of, foresight, late_operations
from debtsim.simulator.grid import by_year
from debtsim.simulator.notices import Notice, notice
from debtsim.simulator.request import SimulationRequest, Strategy

_LITTLE = 0.1  # of a point's weight


def caveats_beside(request: SimulationRequest, points: Sequence[Strategy]) -> Caveats | None:
    """Here the strategies are compared with the points, which buy nothing back."""
    with_point = request.model_copy(update={"strategies": [*request.strategies, points[0]]})
    caveats = caveats_of(with_point)
    late = [s.name for s in request.strategies if late_operations(request, s)]
    tilted = [p.name for p in points if foresight(request, {tilt.signal for tilt in p.tilts})]
    if caveats is None and not tilted:
        return None
    caveats = caveats or Caveats(
        unranked=[], debt_growth={}, revalued=[], stated_drift=[], foresighted=[]
    )
    foresighted = list(dict.fromkeys(caveats.foresighted + tilted))
    return caveats.model_copy(update={"unranked": late, "foresighted": foresighted})


def unlike_the_points(request: SimulationRequest) -> dict[str, list[str]]:
    """By field, the strategies that differ in it from the baseline, which the points follow."""
    policies: dict[str, Callable[[Strategy], object]] = {
        "hedges": request.hedges_of,
        "cash_buffer": lambda s: by_year(s.cash_buffer or [0.0], request.horizon_years).tolist(),
    }
    baseline = request.baseline_strategy
    return {
        field: names
        for field, policy in policies.items()
        if (names := [s.name for s in request.strategies if policy(s) != policy(baseline)])
    }


def piled_into(
    request: SimulationRequest, space: Space, points: Sequence[Strategy]
) -> dict[str, float]:
    """The instruments of which a point asks much, though nothing limits them, with that weight."""
    most = {
        each.name: max(point.yearly_weights(1).get(each.name, [0.0])[0] for point in points)
        for each, high in zip(request.instruments, space.high, strict=True)
        if high == 1 and not (each.price_impact or each.cap)
    }
    much = max(0.6, 1.5 / len(request.instruments))
    return {name: weight for name, weight in most.items() if weight > much}


def frontier_warnings(request: SimulationRequest, result: FrontierResult) -> Iterator[Notice]:
    if result.options.worst_over_models:
        yield from rival_price_warnings(request)
    else:
        yield from rivals_unused(request, by_frontier=True)
    for field, names in (result.unlike or {}).items():
        yield notice(
            "points_follow_baseline",
            "frontier",
            policy=field,
            baseline=result.baseline,
            strategies=names,
        )
    point = result.points[0].strategy
    stocks = [s for s in request.strategies if s.rule == point.rule == "stock_shares"]
    if names := [s.name for s in stocks if s.debt_growth != point.debt_growth]:
        yield notice("points_debt_growth", "frontier", growth=point.debt_growth, strategies=names)
    yield from foresight_warnings(request, result.options.tilts, "frontier.tilts")
    yield from _mostly_capped(request, [each.strategy for each in result.points])
    if piled := result.piled_into:
        name = max(piled, key=piled.__getitem__)
        yield notice("unlimited_demand", "frontier", instrument=name, weight=piled[name])


def _mostly_capped(request: SimulationRequest, points: Sequence[Strategy]) -> Iterator[Notice]:
    """A table of such weights hides what the points borrow."""
    capped = [each.name for each in request.instruments if each.cap is not None]
    rests = [
        {name: row[0] for name, row in point.yearly_weights(1).items() if name not in capped}
        for point in points
    ]
    if min(sum(rest.values()) for rest in rests) < _LITTLE:
        safest, cheapest = (
            [(name, weight / sum(rest.values())) for name, weight in rest.items()]
            for rest in (rests[0], rests[-1])
        )
        yield notice("mostly_capped", "frontier", capped=capped, safest=safest, cheapest=cheapest)


def too_few(asked: int, found: int, broken: Sequence[Sequence[str]], kept: int) -> Iterator[Notice]:
    """`broken` holds the constraints broken by each point that was left out for that."""
    constraints = list(dict.fromkeys(name for each in broken for name in each))
    counts = {"asked": asked, "kept": kept, "infeasible": len(broken), "constraints": constraints}
    if found < asked or (kept == 1 and not broken):
        yield notice("points_coincide", "frontier", **counts, also=bool(broken))
    elif beaten := found - len(broken) - kept:
        yield notice("points_dominated", "frontier", **counts, dominated=beaten, also=bool(broken))
    elif broken:
        yield notice("points_infeasible", "frontier", **counts)
