"""What a fitted curve implies for the long run, and what its user should know."""

import math
from collections.abc import Container, Iterator

import numpy as np

from debtsim.estimators import inference
from debtsim.estimators.cir.likelihood import Likelihood
from debtsim.estimators.cir.request import CirRequest
from debtsim.estimators.history import (
    History,
    nearest_tenors,
    sample_warnings,
)
from debtsim.estimators.result import LongRun
from debtsim.simulator.curves.cir_prices import affine_zero_rates
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import CirCurve

_LONG_HALF_LIFE = 15
_VOLATILITY_RATIO = 1.5
# What a long run may be, and how far from the sample's average.
_SHORT_RATES, _SHORT_RATE_GAP = (-0.005, 0.12), 0.015
_PREMIUMS, _PREMIUM_GAP = (0.0, 0.03), 0.005


def weak_links(
    likelihood: Likelihood, maximum: inference.Maximum, links: Container[str]
) -> Iterator[str]:
    if maximum.covariance is None:
        return
    names, errors = np.array(likelihood.names)[maximum.free], np.sqrt(maximum.covariance.diagonal())
    if weak := [name for name in names[abs(maximum.x[maximum.free]) < 2 * errors] if name in links]:
        yield f"within two standard errors of having no effect: {', '.join(weak)}."


def volatility(likelihood: Likelihood, x: Floats, tenors: list[str]) -> Iterator[str]:
    """σ also bends the curve, so a fit can buy a shape with a volatility that rates never had."""
    panel, models = likelihood.panel, likelihood.models(x[None], likelihood.tau)
    states = likelihood.filter(x[None])[1][0]
    months = np.rint(12 * np.append(0, panel.years[1:].cumsum()))
    _, before, after = np.intersect1d(months + 12, months, return_indices=True)
    kappa, theta, y = models.kappa[0], models.theta[0], states[before]
    reverted = -np.expm1(-kappa)
    variance = models.sigma[0] ** 2 * reverted / kappa * (y + (theta / 2 - y) * reverted)
    slopes = models.slopes[0, panel.rows[before]]
    implied = np.einsum("dtf,df->dt", slopes**2, variance)
    implied += np.einsum("dtf,df->dt", slopes, (theta - y) * reverted) ** 2
    seen = (panel.yields[after] - panel.yields[before]) ** 2
    for j in nearest_tenors(likelihood.tau, np.array([1.0, 10.0])):
        known = ~np.isnan(seen[:, j])
        if (moved := seen[known, j].sum()) > 0:
            ratio = math.sqrt(implied[known, j].sum() / moved)
            if not 1 / _VOLATILITY_RATIO < ratio < _VOLATILITY_RATIO:
                yield (
                    f"the factors make the {tenors[j]} rate {ratio:.1f} times as volatile over a "
                    "year as it was, which misstates cost-at-risk; try other factors, tenors or "
                    "shift."
                )


def long_run(model: CirCurve, weight: float) -> LongRun:
    intercept, slopes = affine_zero_rates(model, weight, np.array([0.25, 10.0, 30.0]))
    short, ten, thirty = intercept + slopes @ [factor.theta for factor in model.factors]
    return LongRun(
        short_rate=short, ten_year_rate=ten, thirty_year_rate=thirty, term_premium=ten - short
    )


def advice(
    model: CirCurve, long_run: LongRun, history: History, rmse: float, request: CirRequest
) -> Iterator[str]:
    years = (history.dates[-1] - history.dates[0]).days / 365.25
    remedy = "Check the dates and the unit of the rates."
    if request.means == "estimated":
        remedy = "To take the long run from the sample, give means: sample (--means sample)."
    for i, factor in enumerate(model.factors):
        if (half_life := math.log(2) / factor.kappa) > min(years, _LONG_HALF_LIFE):
            yield (
                f"factors[{i}] is near a unit root: a shock halves in {half_life:.0f} years, so "
                "its long-run mean is poorly known."
            )
    short, ten = history.curves(np.array([0.25, 10.0])).mean(axis=0)
    rate = long_run.short_rate
    if not _SHORT_RATES[0] <= rate <= _SHORT_RATES[1] or abs(rate - short) > _SHORT_RATE_GAP:
        yield (
            f"the long-run 3-month rate of {long_run.short_rate:.2%} may be implausible; the "
            f"sample's shortest rate averaged {short:.2%}. {remedy}"
        )
    premium, reaches = long_run.term_premium, history.tau[-1] >= 10
    far = reaches and abs(premium - (ten - short)) > _PREMIUM_GAP
    if far or not _PREMIUMS[0] <= premium <= _PREMIUMS[1]:
        seen = f"; the sample's slope averaged {(ten - short) * 100:.2f}" if reaches else ""
        yield (
            f"the long-run term premium, ten years over three months, of {premium * 100:.2f} "
            f"points may be implausible{seen}. It decides what short debt saves. {remedy}"
        )
    if history.tau[-1] < 20 and abs(long_run.thirty_year_rate - long_run.ten_year_rate) > 0.015:
        yield (
            f"the long-run 30-year rate of {long_run.thirty_year_rate:.2%} may be implausible: it "
            f"is extrapolated from curves that end at {history.tenors[-1]}."
        )
    if model.shift > (lowest := np.nanmin(history.rates)) + 0.001:
        yield f"rates fell to {lowest:.2%}, below the model's floor (shift) of {model.shift:.2%}."
    elif request.shift is None and model.shift < -0.001:
        yield (
            f"rates fell to {lowest:.2%}, so a shift was fitted, and simulated rates can fall to "
            f"{model.shift:.2%}; shift (--shift) sets that floor."
        )
    yield from sample_warnings(rmse, years)
