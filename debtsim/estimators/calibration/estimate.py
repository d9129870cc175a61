"""Fits the parts of the model in turn, each given those before it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from functools import partial
from typing import Any, TypeVar

import numpy as np

from debtsim.estimators.calibration.moments import compare
from debtsim.estimators.calibration.request import CalibrateRequest
from debtsim.estimators.calibration.result import Calibration
from debtsim.estimators.cycle.request import CycleRequest
from debtsim.estimators.fiscal.request import FiscalRequest
from debtsim.estimators.history import History, nearest_tenors, read_history
from debtsim.estimators.inflation.request import InflationRequest
from debtsim.estimators.periods import MONTH, QUARTER, label, period_of
from debtsim.estimators.request import Job, Window
from debtsim.estimators.result import Fit
from debtsim.simulator.control import Runner
from debtsim.simulator.errors import InputError, Problem
from debtsim.simulator.request import Model, Quotes, validate

J = TypeVar("J", bound=Job)

# Linear interpolation between these follows a published curve to about a basis point.
_TODAY = np.array([0.25, 0.5, 0.75, 1, 1.5, *range(2, 11), 12, 15, 17, 20, 22, 25, 27, 30, 40, 50])
_FAR_APART_DAYS = 200


@contextmanager
def _part(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        first, *more = (Problem(f"{name}: {where}", text) for where, text in error.problems)
        raise InputError(*first, more) from None


def _request(kind: type[J], part: Window, whole: Window, end: str | None, **given: Any) -> J:
    window = {"start": part.start or whole.start, "end": part.end or end}
    return validate(kind, dict(part) | window | given)


def estimate(
    request: CalibrateRequest,
    runner: Runner,
    share: float,
    fit_part: Callable[[Any, Runner, float], Any],
) -> Calibration:
    # A quarter that is still running on the last day was not known then.
    following = period_of(request.days[1] + timedelta(days=1), QUARTER)
    end = request.end and label(following - 1, QUARTER)
    with _part("cycle"):
        cycle = fit_part(_request(CycleRequest, request.cycle, request, end), runner, 0.3 * share)
    inflation = None
    if request.inflation is not None:
        with _part("inflation"):
            prices = _request(InflationRequest, request.inflation, request, end, cycle=cycle)
            inflation = fit_part(prices, runner, 0.0)
    with _part("fiscal"):
        fiscal = fit_part(
            _request(FiscalRequest, request.fiscal, request, end, cycle=cycle), runner, 0.0
        )
    with _part("curve"):
        earlier = {"cycle": cycle, "inflation": inflation}
        links = {name: earlier[name] for name in request.links}
        rates = _request(type(request.curve), request.curve, request, request.end, **links)
        curve = fit_part(rates, runner, 0.6 * share)
        if curve.model is None:
            raise InputError("kind", "with these options the fit gives no model to simulate")
        history = read_history(rates.curves, rates, MONTH)

    blocks = {
        "cycle": cycle.model,
        "fiscal": fiscal.model,
        "inflation": inflation and inflation.model,
    }
    model = validate(Model, blocks | {"curve": dict(curve.model) | {"today": _today(history)}})
    quarters = read_history(rates.curves, rates, QUARTER)
    task = partial(compare, curves=quarters, cycle=cycle, fiscal=fiscal, inflation=inflation)
    moments = runner.map(task, [model], 0.1 * share)[0]

    parts: dict[str, Fit] = {"cycle": cycle, "fiscal": fiscal, "curve": curve}
    ends = {
        "cycle": cycle.growth.dates[-1],
        "fiscal": fiscal.balance.dates[-1],
        "curve": history.dates[-1],
    }
    if inflation is not None:
        parts["inflation"], ends["inflation"] = inflation, inflation.rates.dates[-1]
    warnings = [f"{name}: {text}" for name, part in parts.items() for text in part.warnings]
    warnings += _start_warnings(ends)
    if missed := [moment.name for moment in moments if moment.is_missed]:
        warnings.append(f"history lies outside the model's 90% range for: {'; '.join(missed)}.")
    return Calibration(
        model=model,
        converged=all(part.converged for part in parts.values()),
        warnings=warnings,
        data=[taken for part in parts.values() for taken in part.data],
        as_of=history.dates[-1],
        moments=moments,
        cycle=cycle,
        inflation=inflation,
        fiscal=fiscal,
        curve=curve,
    )


def _today(history: History) -> Quotes:
    quoted = np.flatnonzero(~np.isnan(history.rates[-1]))
    chosen = quoted[nearest_tenors(history.tau[quoted], _TODAY)]
    return Quotes(
        tenors=[history.tenors[j] for j in chosen],
        rates=history.rates[-1, chosen].tolist(),
        type="zero",
        compounding="continuous",
        date=history.dates[-1],
    )


def _start_warnings(ends: dict[str, date]) -> Iterator[str]:
    if (max(ends.values()) - min(ends.values())).days > _FAR_APART_DAYS:
        listed = ", ".join(f"{name} {day}" for name, day in ends.items())
        yield (
            f"the parts start from different dates ({listed}), which a simulation takes as one; "
            "extend the older data, or give an `end`."
        )
