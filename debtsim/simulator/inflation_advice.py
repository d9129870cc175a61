"""Warnings about high inflation: that it may be mistyped, and that rates do not go with it."""

import math
from collections.abc import Iterator

import numpy as np

from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.result import Assumptions

_HIGH_INFLATION = 0.25
_STRANGE_REAL_RATE = 0.15


def _largest(request: SimulationRequest) -> float:
    inflation = request.model.inflation
    return max(inflation.initial, inflation.mean, key=abs) if inflation else 0.0


def inflation_warnings(request: SimulationRequest) -> Iterator[str]:
    if abs(rate := _largest(request)) >= _HIGH_INFLATION:
        yield (
            f"model.inflation: {rate:g} means inflation of {math.expm1(rate):.0%} a year, since it "
            f"is ln(1 + inflation). For {rate:g}% write {rate / 100:g}, and for {rate:.0%} write "
            f"{math.log1p(rate):.4g}."
        )


def real_rate_warnings(request: SimulationRequest, assumptions: Assumptions) -> Iterator[str]:
    """The curve and inflation each take their own path, and high ones can be far apart."""
    if _largest(request) < _HIGH_INFLATION or assumptions.inflation is None:
        return
    per_year, prices = request.steps_per_year, np.array(assumptions.inflation.mean)
    year_ends = per_year * np.log1p(np.array(assumptions.short_rate.mean) / per_year)
    opening = np.append(assumptions.curve.zero_rates[0], year_ends[:-1])
    real = (opening + year_ends) / 2 - prices
    if abs(real[year := int(np.abs(real).argmax())]) > _STRANGE_REAL_RATE:
        yield (
            f"model.curve: in year {year + 1} the short rate less inflation is about "
            f"{math.expm1(real[year]):+.0%}, which by itself makes debt "
            f"{'grow' if real[year] > 0 else 'shrink'} fast against GDP. Rates do not follow "
            "inflation by themselves: set the curve's long_run and half_life_years to go with "
            "inflation's mean and persistence."
        )
