"""The documents of the fits of the cycle, inflation, the balance and an exchange rate."""

import math
from collections.abc import Iterator

import numpy as np

from debtsim.estimators.autoregression import AutoregressionFit
from debtsim.estimators.cycle.result import CycleFit
from debtsim.estimators.fiscal.recession_cost import COST_YEARS
from debtsim.estimators.fiscal.result import FiscalFit
from debtsim.estimators.fx.result import FxFit
from debtsim.estimators.inflation.result import InflationFit
from debtsim.estimators.periods import MONTH, QUARTER, Regular, period_of
from debtsim.estimators.result import LikelihoodFit
from debtsim.reports.document import RATE, SHARE, Document
from debtsim.reports.kinds.fit_columns import HUNDREDTHS
from debtsim.reports.kinds.fit_frame import ending, framed, likelihood, said
from debtsim.reports.wording import counted, day, listed
from debtsim.simulator.grid import DT


def _ending(fit: LikelihoodFit, period: str = "quarter") -> str:
    return ending(fit, likelihood(fit.log_likelihood, fit.observations, period))


def cycle_document(fit: CycleFit) -> Document:
    months, smoothed = QUARTER if fit.step == "quarter" else MONTH, fit.smoothed[0]
    chances = Regular(period_of(smoothed.dates[0], months), months, smoothed.array())
    spells = chances.labels(np.flatnonzero(chances.values > 0.5), most=40)
    last = (next(p for p in each.values[::-1] if p is not None) for each in fit.filtered)
    finding = [
        _ending(fit, fit.step),
        f"Regime 0 is more likely than not (smoothed) in: {spells or 'none'}. The regimes' last "
        f"filtered probabilities are {listed(said(p, SHARE) for p in last)}.",
    ]
    if known := fit.agreement:
        finding.append(
            f"Against the known recessions: it calls {known.recessions_called} of their "
            f"{known.recession_periods} {fit.step}s and {known.false_calls} others, and is right "
            f"in {known.concordance:.1%} of {known.periods}. The correlation is "
            f"{said(known.correlation, HUNDREDTHS)}."
        )
    title = f"Business cycle: {len(fit.regimes)} regimes, {counted(fit.lags, 'lag')}"
    return framed(fit, title, finding)


def _seasons(fit: AutoregressionFit, unit: str, times: float) -> str:
    if fit.seasons is None:
        return "No seasonal pattern was removed."
    parts = (f"Q{i} {RATE.text(times * part)}" for i, part in enumerate(fit.seasons, 1))
    return f"A seasonal pattern was removed, in {unit} at an annual rate: {', '.join(parts)}."


def inflation_document(fit: InflationFit) -> Document:
    path = (
        f"It starts from {said(fit.model.initial)} a year, in the quarter to "
        f"{day(fit.rates.dates[-1])}, and tends to {said(fit.model.mean)}."
    )
    return framed(fit, "Inflation", [_ending(fit), path, _seasons(fit, "points of inflation", 1)])


def fiscal_document(fit: FiscalFit) -> Document:
    title = f"The {fit.model.basis} balance, a quarter's over a year's GDP"
    return framed(fit, title, _fiscal_finding(fit))


def _fiscal_finding(fit: FiscalFit) -> Iterator[str]:
    yield _ending(fit)
    yield (
        f"At an annual rate it starts from {said(fit.model.initial / DT)} of GDP, in the quarter "
        f"to {day(fit.balance.dates[-1])}, and tends to {said(fit.long_run_balance)}. A shock "
        f"halves in {math.log(2) / fit.model.reversion:.1f} years."
    )
    if fit.recessions:
        each = ", ".join(f"{said(r.cost, SHARE)} from {r.began}" for r in fit.recessions)
        average = sum(r.cost for r in fit.recessions) / len(fit.recessions)
        yield (
            f"A recession costs {said(average, SHARE)} of a year's GDP in its first {COST_YEARS} "
            "years, against the balance of the year before. That is the average of the sample's: "
            f"{each}."
        )
    yield _seasons(fit, "per cent of GDP", 1 / DT)
    if fit.timing_noise is not None:
        yield (
            f"Noise of {said(fit.timing_noise / DT)} of GDP at an annual rate was taken for the "
            "timing of payments, and is not in the model."
        )


def fx_document(fit: FxFit) -> Document:
    used = "has that drift" if fit.model.drift else "follows interest parity instead"
    rates = (
        f"One unit of the foreign currency cost {fit.first_rate:.6g} of the home one at the start "
        f"and {fit.last_rate:.6g} at the end; if that is the wrong way up, invert it. Its mean "
        f"rose by {said(fit.depreciation.value)} a year, with a standard error of "
        f"{said(fit.depreciation.standard_error)}. The model {used}."
    )
    return framed(fit, "Exchange rate", [_ending(fit), rates])
