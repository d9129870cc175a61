"""Log prices of an affine model with two regimes: −A[n, regime] − B[n] · X at n months.

This is equations 2.14 and 2.15 of Zhecheva (2017). They are exact: B is the same in both regimes,
so the sum over next month's regime factors out of the expectation.
"""

import math
from typing import NamedTuple

import numpy as np

from debtsim.simulator.grid import tenor_steps, tenor_years
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import kernel
from debtsim.simulator.request.regime_affine import RegimeAffineCurve

_FLAT_FORWARD_YEARS = 30


class RiskNeutral(NamedTuple):
    """X' = drift[regime] + persistence X + a normal shock, over a month."""

    intercepts: Floats  # [regime]: A of the shortest claim, which for bonds is δ₀
    loadings: Floats  # [factor]: its B, or δ₁
    drift: Floats  # [regime, factor]
    persistence: Floats  # [factor, factor]
    covariance: Floats  # [regime, factor, factor]
    staying: Floats  # [regime]


def risk_neutral(curve: RegimeAffineCurve) -> RiskNeutral:
    return RiskNeutral(
        np.array([regime.short_rate for regime in curve.regimes]) / 12,
        np.array(curve.short_rate_loadings) / 12,
        np.array([regime.risk_neutral_drift for regime in curve.regimes]),
        np.array(curve.risk_neutral_persistence),
        np.array([regime.covariance for regime in curve.regimes]),
        np.array([regime.risk_neutral_staying for regime in curve.regimes]),
    )


def zero_rate_loadings(curve: RegimeAffineCurve, tau: Floats) -> tuple[Floats, Floats]:
    """The intercept [tau] and slopes [tau, feature]: on the factors, and on being in regime 0.

    Forward rates are flat between the recursion's months and between the `long_end`'s tenors.
    """
    a, b = price_terms(risk_neutral(curve), tenor_steps(curve.priced_to, 12))
    knots = np.arange(len(a) + 1) / 12
    logs = np.vstack([np.zeros(b.shape[1] + 2), np.column_stack([a[:, 1], b, a[:, 0] - a[:, 1]])])
    last_priced = logs[-1] / knots[-1]
    for rate in curve.long_end:
        knots = np.append(knots, tenor_years(rate.tenor))
        spread = np.array([rate.spread, *rate.loadings, 0.0])
        logs = np.vstack([logs, knots[-1] * (last_priced + spread)])
    if (left := _FLAT_FORWARD_YEARS - knots[-1]) > 0:
        logs = np.vstack([logs, logs[-1] + left * (logs[-1] - logs[-2]) / (knots[-1] - knots[-2])])
        knots = np.append(knots, _FLAT_FORWARD_YEARS)
    held = np.minimum(tau, knots[-1])
    rates = np.column_stack([np.interp(held, knots, column) / held for column in logs.T])
    return rates[:, 0], rates[:, 1:]


def price_terms(model: RiskNeutral, months: int, discounts: bool = True) -> tuple[Floats, Floats]:
    """A [month, regime] and B [month, factor], from the shortest claim on.

    A bond `discounts` at the shortest claim's rate. A futures contract ties up no money.
    """
    a, b = np.empty((months, 2)), np.empty((months, len(model.loadings)))
    plain = RiskNeutral(*(np.ascontiguousarray(part, float) for part in model))
    _recurse(plain, float(discounts), a, b)
    return a, b


@kernel
def _recurse(model: RiskNeutral, discounts: float, a: Floats, b: Floats) -> None:
    factors = len(model.loadings)
    for j in range(2):
        a[0, j] = model.intercepts[j]
    for f in range(factors):
        b[0, f] = model.loadings[f]
    for n in range(1, len(a)):
        for j in range(2):
            leaving = 1.0 - model.staying[j]
            total = a[n - 1, j] - math.log1p(leaving * math.expm1(a[n - 1, j] - a[n - 1, 1 - j]))
            for f in range(factors):
                total += b[n - 1, f] * model.drift[j, f]
                for g in range(factors):
                    total -= 0.5 * b[n - 1, f] * model.covariance[j, f, g] * b[n - 1, g]
            a[n, j] = total + discounts * model.intercepts[j]
        for f in range(factors):
            total = discounts * model.loadings[f]
            for g in range(factors):
                total += b[n - 1, g] * model.persistence[g, f]
            b[n, f] = total
