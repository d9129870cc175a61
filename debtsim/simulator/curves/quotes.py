"""Quoted curves as continuous zero rates: linear between tenors, and flat beyond them."""

import math
from collections.abc import Sequence

import numpy as np

from debtsim.simulator import refusals
from debtsim.simulator.grid import tenor_years
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import Quotes

# A continuous par rate is read as the continuous yield of a bond that pays monthly.
_PAYMENTS = {"annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12, "continuous": 12}


def years(tenors: Sequence[str]) -> Floats:
    return np.array([tenor_years(tenor) for tenor in tenors])


def zero_rates(quotes: Quotes, field: str) -> Floats:
    """The continuous zero rate at each quoted tenor. `field` names the quotes in errors."""
    rates, payments = np.array(quotes.rates), _PAYMENTS[quotes.compounding]
    continuous = quotes.compounding == "continuous"
    if quotes.type == "zero":
        return rates if continuous else payments * np.log1p(rates / payments)
    coupons = payments * np.expm1(rates / payments) if continuous else rates
    tenors, zeros = years(quotes.tenors), np.empty(len(rates))
    for i, coupon in enumerate(coupons):
        zero = _bootstrap(tenors[: i + 1], zeros[:i], coupon, payments)
        if zero is None:
            raise refusals.no_zero_rate(f"{field}.rates[{i}]", quotes.tenors[i], rates[i])
        zeros[i] = zero
    return zeros


def _bootstrap(tenors: Floats, shorter: Floats, coupon: float, payments: int) -> float | None:
    """The last tenor's zero rate that prices its bond at par. Any odd period comes first."""
    from scipy.optimize import brentq

    maturity = tenors[-1]
    times = maturity - np.arange(math.ceil(maturity * payments - 1e-9))[::-1] / payments
    flows = coupon * np.diff(times, prepend=0.0)
    flows[-1] += 1

    def premium(zero: float) -> float:
        curve = np.interp(times, tenors, np.append(shorter, zero))
        return float(flows @ np.exp(-curve * times)) - 1

    if not premium(-2.0) > 0 > premium(8.0):
        return None
    return float(brentq(premium, -2.0, 8.0, xtol=1e-14, maxiter=500))
