"""From data to the result of a fit of inflation."""

import math

import numpy as np

from debtsim.estimators import inference, prepare
from debtsim.estimators.autoregression import (
    HIGHEST_PERSISTENCE,
    Terms,
    fit_autoregression,
)
from debtsim.estimators.data import Series
from debtsim.estimators.inflation.request import InflationRequest
from debtsim.estimators.inflation.result import InflationFit
from debtsim.estimators.periods import QUARTER
from debtsim.simulator.control import Runner
from debtsim.simulator.grid import DT
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import Inflation

_PLAUSIBLE_MEAN = (-0.01, 0.10)

_LARGE_IMPACT = 0.02


def _error_of_mean(values: Floats) -> float:
    """As if they were an AR(1)."""
    centred = values - values.mean()
    rho = min(centred[1:] @ centred[:-1] / (centred @ centred), HIGHEST_PERSISTENCE)
    return math.sqrt(values.var() * (1 + rho) / (1 - rho) / len(values))


def _estimate(request: InflationRequest) -> InflationFit:
    warnings: list[str] = []
    observed = prepare.observe(request.series, request, "series")
    growth, taken = prepare.log_growth(observed, request.transform, QUARTER, warnings)
    data = [taken]
    if request.real is not None:
        volume = prepare.observe(request.real, request, "real")
        real, taken = prepare.log_growth(volume, request.transform, QUARTER, warnings)
        taken.transformation += "; taken from the growth above, to leave the deflator's"
        growth = growth.holding(growth.values - real.at(growth.periods)).trimmed()
        data.append(taken)
    rates = growth.holding(growth.values / DT)
    found = fit_autoregression(
        observed.name, rates, request, request.cycle, -HIGHEST_PERSISTENCE, warnings
    )

    # The mean is the sample's average, so its error is that at the sample's own share of recession.
    recession = found.recession[np.isfinite(found.recession)]
    seen = float(recession.mean())
    gap = found.terms.long_run(found.usual_recession) - found.terms.long_run(seen)

    def named(terms: Terms) -> dict[str, float]:
        return {
            "mean": terms.long_run(seen) + gap,
            "persistence": terms.persistence,
            "recession_impact": terms.impact,
            "volatility": terms.noise,
        }

    block = named(found.terms) | {"initial": found.last}
    model = inference.model_block(Inflation, block, observed.name)
    parameters = found.estimates(named, "persistence", warnings)
    if request.cycle is not None and (error := parameters[0].standard_error) is not None:
        effect = model.recession_impact / (1 - model.persistence)
        parameters[0].standard_error = math.hypot(error, effect * _error_of_mean(recession))
        impact = parameters[2]
        if _LARGE_IMPACT < abs(impact.value) < 2 * (impact.standard_error or 0.0):
            warnings.append(
                f"a quarter of recession moves inflation by {impact.value * 100:+.1f} points at an "
                "annual rate, but that is within two standard errors of no effect. One episode "
                "may account for it; see what exclude (--exclude) changes."
            )
    if not _PLAUSIBLE_MEAN[0] <= model.mean <= _PLAUSIBLE_MEAN[1]:
        warnings.append(
            f"a long-run inflation rate of {model.mean:.1%} is implausible for most economies; "
            "check the dates and the transformation."
        )
    return InflationFit(
        model=model,
        converged=True,
        warnings=warnings,
        data=data,
        parameters=parameters,
        log_likelihood=found.log_likelihood,
        observations=found.observations,
        seasons=found.seasons,
        outliers=found.outliers,
        rates=Series.of("inflation", found.adjusted),
    )


def estimate(request: InflationRequest, runner: Runner, share: float) -> InflationFit:
    return runner.map(_estimate, [request], share)[0]
