"""What a sweep varies if it names no field. The ranges are round, and not estimates."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from debtsim.analyses.parameters import Parameter
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import DT
from debtsim.simulator.request import CirCurve, Model, SimulationRequest
from debtsim.simulator.request.explain import dotted

_POINT = 0.01
# Not parameters, or not ones that can move alone.
_NOT_USUAL = {"today", "long_run", "start", "initial", "uncertainty", "transition"}
# A view of the long run sets mean rates in place of these.
_UNDER_A_VIEW = {"theta", "risk_price", "shift"}


def model_parameters(request: SimulationRequest) -> dict[str, Parameter]:
    """By field. A name in one of these may hold any character, so its field cannot be parsed."""
    parameters = {field: Parameter(request, field) for field, _ in _levels(request)}
    skipped = _NOT_USUAL | ({"cycle"} if request.model.kind == "file" else set())
    for path in _single_numbers(request.model, ["model"], skipped):
        parameter = Parameter(request, dotted(path), [str(part) for part in path])
        parameters.setdefault(parameter.field, parameter)
    return parameters


def default_sweep(request: SimulationRequest) -> Iterator[tuple[Parameter, list[float]]]:
    """The budget, growth and rates by a point either way, and other parameters by a fifth."""
    reaches = dict(_levels(request))
    for field, parameter in model_parameters(request).items():
        base = parameter.base or 0.0
        reach = reaches.get(field) or abs(base) / 5
        ends = (float(f"{x:.12g}") for x in (base - reach, base + reach) if reach)
        if values := [x for x in ends if _takes(parameter, x)]:
            yield parameter, values


def _levels(request: SimulationRequest) -> Iterator[tuple[str, float]]:
    """A fifth of these would mean nothing, as they may be near 0 or differ by year or tenor."""
    if not isinstance(model := request.model, Model):
        return
    plan = model.fiscal.plan
    size = 1.0 if model.fiscal.scale == "gdp" else request.gdp or request.portfolio.home_total()
    if plan is None:
        yield "model.fiscal.mean", _POINT * size * DT
    else:
        yield "model.fiscal.plan" + "+" * (len(set(plan)) > 1), _POINT * size
    if request.gdp:  # growth moves nothing else
        yield "model.cycle.means+", _POINT * DT
    # Under parity, foreign rates act mostly through the exchange rate.
    curves = {
        f"model.currencies.{code}.curve": each.curve
        for code, each in model.currencies.items()
        if each.exchange_rate.drift is not None
    }
    for field, curve in ({"model.curve": model.curve} | curves).items():
        if getattr(curve, "long_run", None):
            yield f"{field}.long_run.rates+", _POINT
        elif not isinstance(curve, CirCurve):  # whose levels are single numbers
            yield f"{field}.shift", _POINT


def _single_numbers(
    value: Any, path: list[str | int], skipped: set[str]
) -> Iterator[list[str | int]]:
    if isinstance(value, BaseModel | dict):
        if getattr(value, "long_run", None):
            skipped = skipped | _UNDER_A_VIEW
        if getattr(value, "plan", None):  # the paths centre on it
            skipped = skipped | {"mean"}
        for name, inner in dict(value).items():
            if name not in skipped:
                yield from _single_numbers(inner, [*path, name], skipped)
    elif isinstance(value, list) and value and isinstance(value[0], BaseModel):
        for i, inner in enumerate(value):
            yield from _single_numbers(inner, [*path, i], skipped)
    elif type(value) is float or (path[-1] == "exposure" and value):
        yield path


def _takes(parameter: Parameter, value: float) -> bool:
    try:
        parameter.set_to(value)
    except InputError:
        return False
    return True
