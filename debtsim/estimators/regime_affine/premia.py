"""What a `regime_affine` curve implies: term premia, excess returns and the outlook.

A state is the three factors and then the probability of regime 0.
"""

import numpy as np

from debtsim.estimators.regime_affine.result import AffineOutlook
from debtsim.simulator.curves.gaussian import over
from debtsim.simulator.curves.quotes import years
from debtsim.simulator.curves.regime_dynamics import dynamics_of
from debtsim.simulator.curves.regime_prices import zero_rate_loadings
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request.regime_affine import RegimeAffineCurve

_OUTLOOK_TENORS = ["3M", "2Y", "5Y", "10Y", "30Y"]
_BAND = 1.6449  # the normal distribution's 95% quantile


def zero_rates(curve: RegimeAffineCurve, states: Floats, tau: Floats) -> Floats:
    """[state, tau]"""
    intercept, slopes = zero_rate_loadings(curve, tau)
    rates: Floats = intercept + states @ slopes.T
    return rates


def term_premia(curve: RegimeAffineCurve, states: Floats, months: int) -> Floats:
    """[state]: the zero rate less the average one-month rate expected over its term."""
    intercept, transition, _ = dynamics_of(curve).joint()
    expected, total = states, np.zeros(states.shape)
    for _ in range(months):
        total, expected = total + expected, intercept + expected @ transition.T
    average = zero_rates(curve, total / months, np.array([1 / 12]))
    premia: Floats = (zero_rates(curve, states, np.array([months / 12])) - average)[:, 0]
    return premia


def excess_returns(curve: RegimeAffineCurve, states: Floats, months: int) -> Floats:
    """[state]: the expected log return of a month over the one-month rate, times twelve."""
    intercept, transition, _ = dynamics_of(curve).joint()
    short, bought = zero_rates(curve, states, np.array([1, months]) / 12).T
    sold = zero_rates(curve, intercept + states @ transition.T, np.array([months - 1]) / 12)
    returns: Floats = months * bought - (months - 1) * sold[:, 0] - short
    return returns


def band(curve: RegimeAffineCurve, state: Floats, tau: Floats, months: int) -> Floats:
    """[5% quantile or mean or 95% quantile, tau] of the zero rates so many months on."""
    intercept, transition, covariance = over(dynamics_of(curve).joint(), months)
    mean = zero_rates(curve, intercept + transition @ state, tau)
    slopes = zero_rate_loadings(curve, tau)[1]
    span = _BAND * np.sqrt((slopes @ covariance * slopes).sum(axis=1))
    return np.array([mean - span, mean, mean + span])


def outlook(curve: RegimeAffineCurve, state: Floats) -> list[AffineOutlook]:
    dynamics, tau = dynamics_of(curve), years(_OUTLOOK_TENORS)
    settled = np.append(dynamics.mean, dynamics.shares[0])
    last, long_run = zero_rates(curve, np.array([state, settled]), tau)
    low, mean, high = band(curve, state, tau, 120)
    return [
        AffineOutlook(
            tenor=tenor,
            last=last[i],
            mean_in_ten_years=mean[i],
            low_in_ten_years=low[i],
            high_in_ten_years=high[i],
            long_run=long_run[i],
        )
        for i, tenor in enumerate(_OUTLOOK_TENORS)
    ]
