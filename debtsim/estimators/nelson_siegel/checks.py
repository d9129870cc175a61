"""What a fitted curve implies for the next ten years, and what its user should know."""

import math
from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from debtsim.estimators.history import (
    History,
    nearest_tenors,
    sample_warnings,
)
from debtsim.estimators.nelson_siegel.diagnostics import LEAST_EFFECTIVE_SIZE, MOST_R_HAT
from debtsim.estimators.nelson_siegel.parameters import Prior
from debtsim.estimators.nelson_siegel.result import DevianceCriterion, TenorOutlook, YearlyMove
from debtsim.estimators.periods import MONTH
from debtsim.simulator.curves.quotes import years
from debtsim.simulator.grid import DAYS_PER_YEAR, tenor_years
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request.nelson_siegel import NelsonSiegelCurve
from debtsim.simulator.scenarios.bolder.nelson_siegel import Process, accumulated, paired

_TENORS = ["3M", "2Y", "10Y", "30Y"]
_HORIZON = 10
_LONG_HALF_LIFE = 15
_LONGEST_BILL = 0.5
_VOLATILITY_RATIO = 1.4
_NOISY_DIC = 10
_DEEP_RATE, _DEEP_CHANCE = -0.01, 0.05


def outlook(model: NelsonSiegelCurve, history: History) -> list[TenorOutlook]:
    process, tau = Process(model), years(_TENORS)
    slopes, (mean, spread) = process.slopes(tau), process.outlook(tau, _HORIZON)
    sample = history.curves(tau).mean(axis=0)
    return [
        TenorOutlook(
            tenor=tenor,
            sample_mean=sample[j] if history.tau[0] <= tau[j] <= history.tau[-1] else None,
            last=slopes[j] @ process.initial,
            mean_in_ten_years=mean[j],
            std_in_ten_years=spread[j],
            long_run=slopes[j] @ process.mean if model.means else None,
        )
        for j, tenor in enumerate(_TENORS)
    ]


def yearly_moves(model: NelsonSiegelCurve, history: History, factors: Floats) -> list[YearlyMove]:
    """Of a short and a long rate, from the same dates in the data and under the model."""
    process, months = Process(model), history.periods * history.months
    _, before, after = np.intersect1d(months + 12, months, return_indices=True)
    reversions, states = process.reversions[0], np.linalg.solve(process.basis, factors[before].T).T
    drifts = -np.expm1(-reversions) * (process.mean - states)
    covariance = process.covariance * accumulated(paired(reversions), 1.0)
    moves = []
    for j in nearest_tenors(history.tau, np.array([0.25, 10.0])):
        slopes, seen = process.slopes(history.tau[j]), history.rates[after, j]
        seen = seen - history.rates[before, j]
        if (known := ~np.isnan(seen)).any():
            implied = np.mean((drifts[known] @ slopes) ** 2) + slopes @ covariance @ slopes
            sample = math.sqrt(np.mean(seen[known] ** 2))
            moves.append(YearlyMove(tenor=history.tenors[j], sample=sample, model=implied**0.5))
    return moves


def volatility(moves: list[YearlyMove], months: int) -> Iterator[str]:
    """Rates move in runs, which shocks that are independent from month to month leave out."""
    for move in moves:
        if max(move.model, move.sample) > _VOLATILITY_RATIO * min(move.model, move.sample):
            calm = move.model < move.sample
            remedy = "fit quarters (--step quarter), or " if calm and months == MONTH else ""
            yield (
                f"the model moves the {move.tenor} rate by {move.model * 100:.2f} points in a "
                f"year, where the sample's moved by {move.sample * 100:.2f}. That "
                f"{'understates' if calm else 'overstates'} cost-at-risk; {remedy}scale the "
                "block's volatilities."
            )


def sampling(unmixed: list[str], deviance: DevianceCriterion | None) -> Iterator[str]:
    if unmixed:
        yield (
            f"the chains have not converged: the effective sample size is under "
            f"{LEAST_EFFECTIVE_SIZE}, or R-hat over {MOST_R_HAT}, for {', '.join(unmixed)}. Give "
            "more draws and burn_in (--draws, --burn-in), or fit a simpler model."
        )
    if deviance and (deviance.standard_error > _NOISY_DIC or deviance.effective_parameters < 0):
        yield (
            f"the DIC is unreliable: its simulation error is {deviance.standard_error:.0f}, and it "
            f"counts {deviance.effective_parameters:.0f} effective parameters. More draws, or with "
            "Wishart volatility more particles (--particles), make it surer."
        )


def decays(draws: Floats, prior: Prior) -> Iterator[str]:
    middle = np.median(draws, axis=0)
    nudges = np.exp(0.03 * np.vstack([np.eye(len(middle)), -np.eye(len(middle))]))
    if not all(prior.allows(middle * nudge) for nudge in nudges):
        yield (
            "a decay is held at the edge of its range, which keeps each hump inside the tenors and "
            "apart from any other. The data would take it further, to where factors merge."
        )


def advice(
    model: NelsonSiegelCurve, rows: list[TenorOutlook], history: History, rmse: float
) -> Iterator[str]:
    span = (history.dates[-1] - history.dates[0]).days / DAYS_PER_YEAR
    if not any(model.reversions):
        yield (
            "random walks never revert: the last curve's slope stays for good on average, and the "
            "bands widen without limit."
        )
    elif (half_life := math.log(2) / min(model.reversions)) > min(span, _LONG_HALF_LIFE):
        yield (
            f"the curve is near a unit root: its slowest shock halves in {half_life:.0f} years, so "
            "the long run is poorly known. A request's long_run states your own view."
        )
    short, ten = rows[0], rows[2]
    floor = min(_DEEP_RATE, float(np.nanmin(history.rates)))
    chance = NormalDist(short.mean_in_ten_years, short.std_in_ten_years).cdf(floor)
    if chance > _DEEP_CHANCE:
        yield (
            f"the model has no floor: in ten years the 3-month rate is below {floor:.1%} on about "
            f"{chance:.0%} of paths, which flatters short debt."
        )
    if (slope := ten.mean_in_ten_years - short.mean_in_ten_years) < -1e-4:
        yield (
            f"in ten years the curve is still inverted on average, by {-slope * 100:.2f} points "
            "from three months to ten years, so long debt will look cheaper than short."
        )
    if model.longest_tenor and tenor_years(model.longest_tenor) < tenor_years(_TENORS[-1]):
        yield f"rates beyond {model.longest_tenor}, where the fitted tenors end, are extrapolated."
    if history.tau[0] > _LONGEST_BILL:
        yield f"rates below {history.tenors[0]}, where the data begin, are extrapolated."
    yield from sample_warnings(rmse, span)
