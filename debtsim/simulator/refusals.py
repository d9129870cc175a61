"""Errors that the compiled modules raise. Their words are here, so an edit recompiles nothing."""

from typing import SupportsFloat

from debtsim.simulator.errors import InputError

_STABLE = "kappa + risk_price to be positive or only slightly negative"


def no_zero_rate(field: str, tenor: str, coupon: float) -> InputError:
    return InputError(
        field,
        f"no zero rate prices a {tenor} bond at par with a coupon of {coupon:g}, given the shorter "
        "rates; check the rate, and that the type is par",
    )


def exploding_long_rates() -> InputError:
    return InputError(
        "model.curve.factors[0]",
        f"long rates explode under this risk_price or recession_risk_price; expected {_STABLE}",
    )


def high_factors(highest: float) -> InputError:
    return InputError(
        "model.curve.factors", f"they give zero rates above {highest:.0%}; expected each {_STABLE}"
    )


def wild_zero_rates(highest: float, years: float) -> InputError:
    return InputError(
        "model.curve",
        f"its parameters give zero rates beyond ±{highest:.0%} at {years:.4g} years; check that "
        "they are fractions, and that the curve is not explosive at long tenors",
    )


def wild_drifts(settled: SupportsFloat) -> InputError:
    return InputError(
        "model.curve.regimes",
        f"their drifts move the short rate by {float(settled):.0%} in the long run; a drift is a "
        "month's, in the factors' units",
    )


def few_usable_cycles(share: float) -> InputError:
    return InputError(
        "model.cycle.uncertainty",
        f"only {share:.1%} of its draws give a stationary cycle in which regime 0 grows least; "
        "expected a smaller covariance",
    )


def missing_series(kind: str, name: str) -> InputError:
    return InputError("model", f"this {kind} model gives no {name}, which the request needs")
