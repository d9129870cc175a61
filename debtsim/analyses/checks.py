"""What the analyses check before they start. Nothing here needs the engine."""

from debtsim.simulator import limits
from debtsim.simulator.errors import InputError
from debtsim.simulator.notices import Notice, notice
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.request.analyses import Measure


def check_measure(measure: Measure, request: SimulationRequest, field: str) -> None:
    years = request.horizon_years
    if measure.scale == "gdp" and request.gdp is None:
        raise InputError("gdp", f"required by {field}.scale: gdp")
    if isinstance(measure.year, int) and measure.year > years:
        raise InputError(f"{field}.year", f"expected at most {years}, the horizon")
    if "volatility" in measure.measure and years - request.grid().short_first_year < 2:
        raise InputError(f"{field}.measure", "a conditional volatility needs two whole years")
    if measure.subject == "deficit" and request.model.fiscal.basis == "overall":
        raise InputError(
            f"{field}.measure",
            "with model.fiscal.basis: overall, the balance already includes interest, so the "
            "budget depends on neither rates nor strategy; use basis: primary, or another measure",
        )


def check_few_strategies(request: SimulationRequest, what: str) -> None:
    if (count := len(request.strategies)) > limits.ANALYSED_STRATEGIES:
        raise InputError(
            "strategies", f"{what} takes at most {limits.ANALYSED_STRATEGIES}, got {count:,}"
        )


def rivals_unused(request: SimulationRequest, by_frontier: bool = False) -> list[Notice]:
    return [notice("rivals_unused", "models", by_frontier=by_frontier)] if request.models else []
