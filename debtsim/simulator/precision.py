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

_FIGURES = {
    "mean": "mean",
    "cost_at_risk": "cost-at-risk",
    "tail_cost_at_risk": "tail cost-at-risk",
}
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
        if _worst(result)[0] <= target or result.paths == most:
            return _judged(result, target)
        following, share = sized(_needed(result, target)), share / 20


def _worst(result: SimulationResult) -> tuple[float, str]:
    """The largest error as a share of its figure, and which that is."""
    worst = 0.0, ""
    for strategy in result.strategies:
        charges = strategy.debt_charges
        for field, name in _FIGURES.items():
            values, errors = getattr(charges, field), getattr(charges, f"{field}_se")
            for y, error in enumerate(errors):
                # A figure that is close to zero by chance is set against its spread.
                if error and (share := error / max(abs(values[y]), charges.std[y])) > worst[0]:
                    worst = share, f"the {name} of {strategy.name!r} in year {y + 1}"
    return worst


def _needed(result: SimulationResult, target: float) -> float:
    return result.paths * (_MARGIN * _worst(result)[0] / target) ** 2


def _judged(result: SimulationResult, target: float) -> SimulationResult:
    error, figure = _worst(result)
    reached = error <= target
    verdict = (
        f"The precision of {100 * target:.3g}% was {'reached' if reached else 'not reached'}: on "
        f"{result.paths:,} paths the largest standard error in yearly charges is {100 * error:.3g}%"
        + (f", for {figure}." if figure else ".")
    )
    result.precision = Precision(target=target, achieved=error, reached=reached, verdict=verdict)
    if not reached:
        needed = float(f"{_needed(result, target):.2g}")
        over = {"over_limit": needed > limits.PATHS, "limit": limits.PATHS}
        result.notices.append(
            notice("precision_not_reached", "precision", paths=result.paths, needed=needed, **over)
        )
    return result
