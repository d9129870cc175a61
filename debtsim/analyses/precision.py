"""Finds the number of paths that a request's `precision` needs.

A run that stopped as soon as its error looked small would favour samples with thin tails, and so
understate both the risk and its error. So, as in Stein (1945), a pilot on other paths fixes the
number beforehand.
"""

import math
from collections.abc import Callable

from debtsim.simulator import limits
from debtsim.simulator.notices import notice
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.result import Precision, SimulationResult

# Runs a seeded request, as a share of the whole work.
Run = Callable[[float, SimulationRequest], SimulationResult]

_FIGURES = ("mean", "cost_at_risk", "tail_cost_at_risk")
# With fewer paths than these, in all or in the tail, the errors are too rough to plan by.
_LEAST_PATHS, _LEAST_IN_TAIL = 8192, 100
# Errors are themselves estimates. Aiming this much finer seldom misses, and so seldom runs again.
_MARGIN = 1.1


def to_precision(request: SimulationRequest, pilot: Run, run: Run) -> SimulationResult:
    """The result is that of a plain request with the `paths` and `sampling` that it states."""
    assert request.precision is not None
    target = request.precision
    plain = request.model_copy(update={"precision": None, "sampling": request.sampling or "sobol"})
    step = plain.replicate_paths
    most = request.most_paths // step * step
    least = max(_LEAST_PATHS, _LEAST_IN_TAIL / (1 - request.confidence))

    def sized(paths: float) -> SimulationRequest:
        whole = math.ceil(min(max(paths, least), most) / step) * step
        return plain.model_copy(update={"paths": whole})

    following = sized(least)
    if following.paths < most:
        other = {"seed": request.seed_for("precision"), "detail": "costs"}
        found = pilot(0.1, following.under(request.model_names[0]).model_copy(update=other))
        following = sized(_needed(found, target))
    share = 0.85
    while True:
        result = run(share, following)
        if largest_error(result)[0] <= target or result.paths == most:
            return _with_precision(result, target)
        following, share = sized(_needed(result, target)), share / 20


def largest_error(result: SimulationResult) -> tuple[float, str, str, int]:
    """The largest error as a share of its figure, with that figure's name, strategy and year."""
    worst = 0.0, "", "", 0
    for strategy in result.strategies:
        charges = strategy.debt_charges
        for field in _FIGURES:
            values, errors = getattr(charges, field), getattr(charges, f"{field}_se")
            for y, error in enumerate(errors):
                # A figure that is close to zero by chance is set against its spread.
                if error and (share := error / max(abs(values[y]), charges.std[y])) > worst[0]:
                    worst = share, field, strategy.name, y + 1
    return worst


def _needed(result: SimulationResult, target: float) -> float:
    return result.paths * (_MARGIN * largest_error(result)[0] / target) ** 2


def _with_precision(result: SimulationResult, target: float) -> SimulationResult:
    error = largest_error(result)[0]
    reached = error <= target
    result.precision = Precision(target=target, achieved=error, reached=reached, verdict="")
    if not reached:
        needed = float(f"{_needed(result, target):.2g}")
        over = {"over_limit": needed > limits.PATHS, "limit": limits.PATHS}
        result.notices.append(
            notice("precision_not_reached", "precision", paths=result.paths, needed=needed, **over)
        )
    return result
