"""What a reader must know before ranking a request's strategies."""

from debtsim.simulator.figures import Figures
from debtsim.simulator.request import CirCurve, SimulationRequest, Strategy
from debtsim.simulator.request.debt import Operation
from debtsim.simulator.request.plans import securities_by_name


class Caveats(Figures):
    """What a reader must know before ranking the strategies."""

    unranked: list[str]
    """Strategies that differ from the baseline in buying back debt that outlives the horizon.
    Their charges hold the whole gain or loss, but only part of the interest that offsets it."""
    debt_growth: dict[str, float]
    """Of each strategy under `stock_shares`, if they differ. Their weights then do not compare."""
    revalued: list[str]
    """The foreign currencies whose revaluation, realised or not, is in the charges."""
    stated_drift: list[str]
    """Those whose exchange rate follows a stated drift in place of interest parity."""
    foresighted: list[str]
    """Strategies that respond to a curve which knows of recessions ahead."""


def caveats_of(request: SimulationRequest) -> Caveats | None:
    """None if there are none."""
    strategies, currencies = request.strategies, request.model.currencies
    growth = {s.name: s.debt_growth for s in strategies if s.rule == "stock_shares"}
    bought = _late_purchases(request, request.baseline_strategy)
    caveats = Caveats(
        unranked=[s.name for s in strategies if _late_purchases(request, s) != bought],
        debt_growth=growth if len(set(growth.values())) > 1 else {},
        revalued=list(currencies),
        stated_drift=[
            code for code, each in request.model.stated_exchange_rates.items() if each.drift
        ],
        foresighted=[
            s.name
            for s in strategies
            if s.responds and foresight(request, {tilt.signal for tilt in s.tilts})
        ],
    )
    return caveats if any(value for _, value in caveats) else None


def late_operations(request: SimulationRequest, strategy: Strategy) -> list[Operation]:
    """Those on a security that outlives the horizon."""
    if not strategy.operations:
        return []
    named = securities_by_name(request.portfolio)
    end = request.grid().year_end(request.horizon_years)
    return [each for each in strategy.operations if named[each.security][0].maturity > end]


def _late_purchases(request: SimulationRequest, strategy: Strategy) -> list[tuple[object, ...]]:
    """How they are paid for does not change the gain."""
    late = late_operations(request, strategy)
    return sorted((each.date, each.security, each.amount, each.spread) for each in late)


def foresight(request: SimulationRequest, signals: set[str]) -> int:
    """How many quarters ahead these signals know of a recession."""
    curve = request.model.stated_curves.get(None)
    if not isinstance(curve, CirCurve) or curve.recession_risk_price is None:
        return 0
    return curve.lead_quarters if {"slope", "level"} & signals else 0
