"""Bond prices under Cox-Ingersoll-Ross factors: Bolder (2002), equations 61 to 63."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from debtsim.simulator import refusals
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import CirCurve, CirFactor

# The error allowed in a zero rate for treating the recession weight Λ by a polynomial: 0.0002 bp,
# with the first factor as high as 100%.
_TOLERANCE = 2e-8


class FactorArrays(NamedTuple):
    """Many factors' parameters, to be priced at once."""

    kappa: Floats
    theta: Floats
    sigma: Floats


def coefficients(
    factor: CirFactor | FactorArrays, risk_price: Floats | float, tau: Floats
) -> tuple[Floats, Floats]:
    """A and B of ln P = A − B y. `risk_price` and `tau` broadcast.

    The paper's form divides by σ² and cancels badly as σ shrinks. This one is equal to it: both are
    even in γ, and giving γ the sign of κ + λ keeps γ + κ + λ away from zero.
    """
    speed = np.asarray(factor.kappa + risk_price)
    speed = np.where(abs(speed) < 1e-8, 1e-8, speed)  # with σ = 0 too, γ would vanish
    gamma = np.copysign(np.sqrt(speed**2 + 2 * factor.sigma**2), speed)
    span = -np.expm1(-gamma * tau) / gamma
    x = -(factor.sigma**2) * span / (gamma + speed)
    log_ratio = np.divide(np.log1p(x), x, out=np.ones_like(x), where=x != 0)
    return -2 * factor.kappa * factor.theta * (tau - span * log_ratio) / (gamma + speed), span / (
        1 + x
    )


def affine_zero_rates(curve: CirCurve, weight: float, tau: Floats) -> tuple[Floats, Floats]:
    """Zero rates at recession weight Λ, as intercept [tau] + slopes [tau, factor] @ factors."""
    prices = [_first_risk_price(curve, weight), *(f.risk_price for f in curve.factors[1:])]
    a, b = np.stack(
        [coefficients(f, p, tau) for f, p in zip(curve.factors, prices, strict=True)], 2
    )
    return curve.shift - a.sum(axis=1) / tau, b / tau[:, None]


def _first_risk_price(curve: CirCurve, weight: Floats | float) -> Floats | float:
    calm, recession = curve.factors[0].risk_price, curve.recession_risk_price
    return calm + weight * (0.0 if recession is None else recession - calm)


def _first_factor_series(curve: CirCurve, tau: Floats) -> tuple[Floats, Floats]:
    """The first factor's A and B as Chebyshev series in 2Λ − 1, each [degree, tau]."""
    for points in (16, 64):
        x = chebyshev.chebpts1(points)
        values = coefficients(curve.factors[0], _first_risk_price(curve, (x[:, None] + 1) / 2), tau)
        transform = chebyshev.chebvander(x, points - 1).T * (2 / points)
        transform[0] /= 2
        a, b = transform @ values[0], transform @ values[1]
        dropped = ((abs(a) + abs(b)) / tau)[::-1].cumsum(axis=0)[::-1].max(axis=1)
        kept = max(int((~(dropped <= _TOLERANCE)).sum()), 1)
        if kept <= points - 3:
            return a[:kept], b[:kept]
    raise refusals.exploding_long_rates()


def log_price_loadings(curve: CirCurve, tau: Floats) -> tuple[Floats, int]:
    """Loadings [tau, feature] of ln P on `features`, and the number of Chebyshev terms."""
    a, b = _first_factor_series(curve, tau)
    others = [coefficients(factor, factor.risk_price, tau) for factor in curve.factors[1:]]
    a[0] += sum(level for level, _ in others) - curve.shift * tau
    return np.vstack([a, -b, *(-slope for _, slope in others)]).T, len(a)


def recession_basis(weight: Floats, terms: int) -> Floats:
    """T_m(2Λ − 1), as [state, m]."""
    return np.asarray(chebyshev.chebvander(2 * weight - 1, terms - 1), float)


def features(basis: Floats, factors: Floats) -> Floats:
    """[state, feature]: the basis, the basis times the first factor, then the other factors."""
    return np.hstack([basis, basis * factors[:, :1], factors[:, 1:]])
