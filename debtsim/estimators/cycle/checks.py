"""Whether a fitted cycle is a business cycle, and what else its user should know."""

from collections.abc import Iterator

import numpy as np

from debtsim.estimators.cycle.growth import Growth
from debtsim.estimators.cycle.request import CycleRequest
from debtsim.estimators.cycle.result import Agreement, FoundPeak, Regime
from debtsim.estimators.inference import start_warnings
from debtsim.estimators.prepare import OUTLIER, OUTLIERS_DROPPED, OUTLIERS_REMEDY
from debtsim.simulator.numerics import Floats

STATIONARY = 0.9999
_NEAR_UNIT_ROOT = 0.95
_SHORT_YEARS = 25
# Recessions are a small share of the time, and last some months to a few years.
_SHARES, _MONTHS = (0.02, 0.35), (5, 36)
_LEAST_CORRELATION = 0.5


def largest_root(ar: Floats) -> float:
    return float(np.abs(np.roots([1.0, *-ar])).max(initial=0.0))


def unlike_recessions(regimes: list[Regime], months: int) -> list[str]:
    low, usual = regimes[0], sum(regime.share * regime.mean_growth for regime in regimes)
    objections = []
    if not _SHARES[0] <= low.share <= _SHARES[1]:
        objections.append(f"it covers {low.share:.1%} of the time")
    if not _MONTHS[0] <= months * low.expected_duration <= _MONTHS[1]:
        objections.append(f"it lasts {months * low.expected_duration:,.0f} months on average")
    if low.mean_growth > usual - abs(usual) / 2:
        objections.append(f"its growth is {low.mean_growth:.2%}, against an average of {usual:.2%}")
    return objections


def agreement(smoothed: Floats, recessions: Floats) -> Agreement:
    covered = ~np.isnan(recessions)
    known, probability = recessions[covered] == 1, smoothed[covered]
    called, varies = probability > 0.5, known.std() > 0 and probability.std() > 1e-12
    return Agreement(
        periods=len(known),
        recession_periods=int(known.sum()),
        recessions_called=int((called & known).sum()),
        false_calls=int((called & ~known).sum()),
        concordance=float((called == known).mean()),
        correlation=np.corrcoef(probability, known)[0, 1] if varies else None,
    )


def disagreement(found: Agreement | None) -> list[str]:
    if found is None or found.correlation is None or found.correlation >= _LEAST_CORRELATION:
        return []
    return [f"its correlation with the known recessions is only {found.correlation:.2f}"]


def outlier_warnings(growth: Growth, request: CycleRequest, smoothed: Floats) -> Iterator[str]:
    if not growth.outliers.any():
        return
    periods = growth.regular.labels(np.flatnonzero(growth.outliers))
    found = (
        f"growth in {periods} is more than {OUTLIER:g} robust standard deviations from the usual"
    )
    if request.outliers == "drop":
        yield f"{found}, {OUTLIERS_DROPPED}"
        return
    for regime, probability in enumerate(smoothed.T):
        own = probability > 0.5
        if (own & growth.outliers).any() and own.sum() <= 2 * growth.outliers.sum():
            yield (
                f"{found}, and captures a regime of its own: regime {regime} holds only "
                f"{growth.regular.labels(np.flatnonzero(own))}. {OUTLIERS_REMEDY}"
            )
            return
    yield f"{found}, and may distort the fit. {OUTLIERS_REMEDY}"


def maximum_warnings(
    objections: list[str], maxima: list[FoundPeak], request: CycleRequest
) -> Iterator[str]:
    chosen = next(maximum for maximum in maxima if maximum.chosen)
    if objections:
        other = next((p for p in maxima if p.looks_like_recessions and not p.chosen), None)
        hint = ""
        if other and not chosen.looks_like_recessions:
            hint = (
                f" It does at a lower peak, of {other.log_likelihood:.2f}, which peak: recessions "
                "(--peak recessions) takes."
            )
        yield (
            f"regime 0 does not look like recessions: {'; '.join(objections)}. A simulation would "
            f"still treat it as recession.{hint}"
        )
    if chosen is not maxima[0]:
        yield (
            f"this is not the highest peak of the likelihood ({chosen.log_likelihood:.2f}, against "
            f"{maxima[0].log_likelihood:.2f}), but the highest at which regime 0 looks like "
            "recessions."
        )
    yield from start_warnings(chosen.starts, request.starts)


def sample_warnings(ar: Floats, periods: int, months: int) -> Iterator[str]:
    if (root := largest_root(ar)) ** (3 / months) > _NEAR_UNIT_ROOT:
        yield f"growth is near a unit root ({root:.3f}), so its means are poorly known."
    if (years := periods * months / 12) < _SHORT_YEARS:
        yield (
            f"the sample is short: {years:.0f} years hold few recessions, and {_SHORT_YEARS} or "
            "more are advisable."
        )
