"""From data to the result of a test of stochastic discount factors."""

import numpy as np

from debtsim.estimators.diagnostics.discount_factor.bounds import variance_bound
from debtsim.estimators.diagnostics.discount_factor.candidates import evaluate, fitted
from debtsim.estimators.diagnostics.discount_factor.gmm import free_parameters
from debtsim.estimators.diagnostics.discount_factor.models import (
    TITLES,
    Model,
    consumption_models,
    linear_model,
)
from debtsim.estimators.diagnostics.discount_factor.request import DiscountFactorRequest
from debtsim.estimators.diagnostics.discount_factor.result import Bound, DiscountFactorFit
from debtsim.estimators.diagnostics.discount_factor.sample import Sample, sample_of
from debtsim.estimators.periods import MONTH, last_day
from debtsim.simulator.control import Runner

_MEANS_DRAWN = 41


def estimate(request: DiscountFactorRequest, runner: Runner, share: float) -> DiscountFactorFit:
    warnings: list[str] = []
    sample = sample_of(request, warnings)
    candidates = [] if sample.own is None else [evaluate(sample, "own", sample.own)]
    models, converged = _models(request, sample, warnings), True
    runner.advance(share / (1 + len(models)))
    for model in models:
        candidate, has_converged = fitted(sample, model, warnings)
        candidates.append(candidate)
        converged &= has_converged
        runner.advance(share / (1 + len(models)))
    means = [each.mean for each in candidates] or [1 / sample.bill.mean()]
    return DiscountFactorFit(
        converged=converged,
        warnings=warnings,
        data=sample.data,
        frequency="monthly" if sample.months == MONTH else "quarterly",
        first=last_day(int(sample.periods[0]), sample.months),
        last=last_day(int(sample.periods[-1]), sample.months),
        observations=len(sample.periods),
        payoffs=sample.tested.names,
        bounds=[
            Bound(mean=mean, volatility=np.sqrt(variance_bound(sample.tested, mean)))
            for mean in np.linspace(min(means) - 0.01, max(means) + 0.01, _MEANS_DRAWN)
        ],
        candidates=candidates,
    )


def _models(request: DiscountFactorRequest, sample: Sample, warnings: list[str]) -> list[Model]:
    models = consumption_models(sample, request.beta) if request.consumption else []
    if request.consumption and request.market is None:
        warnings.append(f"{TITLES['recursive']} is left out: it needs the market (--market).")
    models += [linear_model(sample)] if sample.factors else []
    kept = []
    for model in models:
        if (needed := free_parameters(model)) <= len(model.payoffs.names):
            kept.append(model)
        else:
            warnings.append(
                f"{TITLES[model.name]} is left out: its {needed} parameters need as many "
                f"payoffs, and there are {len(model.payoffs.names)}. Give more assets, or "
                "--instruments."
            )
    return kept
