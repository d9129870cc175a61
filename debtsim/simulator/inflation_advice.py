"""Warnings about high inflation: that it may be mistyped, and that rates do not go with it."""

import math
from collections.abc import Iterator

import numpy as np

from debtsim.simulator.notices import Notice, notice
from debtsim.simulator.request import Model, SimulationRequest
from debtsim.simulator.result import Assumptions

_HIGH_INFLATION = 0.25
_STRANGE_REAL_RATE = 0.15


def _largest(request: SimulationRequest) -> float:
    inflation = request.model.inflation if isinstance(request.model, Model) else None
    return max(inflation.initial, inflation.mean, key=abs) if inflation else 0.0


def inflation_warnings(request: SimulationRequest) -> Iterator[Notice]:
    if abs(rate := _largest(request)) >= _HIGH_INFLATION:
        yield notice(
            "high_inflation",
            "model.inflation",
            rate=rate,
            yearly=math.expm1(rate),
            logarithm=math.log1p(rate),
        )


def real_rate_warnings(request: SimulationRequest, assumptions: Assumptions) -> Iterator[Notice]:
    """The curve and inflation each take their own path, and high ones can be far apart."""
    if _largest(request) < _HIGH_INFLATION or assumptions.inflation is None:
        return
    per_year, prices = request.steps_per_year, np.array(assumptions.inflation.mean)
    year_ends = per_year * np.log1p(np.array(assumptions.short_rate.mean) / per_year)
    opening = np.append(assumptions.curve.zero_rates[0], year_ends[:-1])
    real = (opening + year_ends) / 2 - prices
    if abs(real[year := int(np.abs(real).argmax())]) > _STRANGE_REAL_RATE:
        rate = math.expm1(real[year])
        yield notice("strange_real_rate", "model.curve", year=year + 1, rate=rate, grows=rate > 0)
