"""Does a stochastic discount factor price some returns, and if not, at which frequencies?"""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from debtsim.estimators.discount_factor.bounds import variance_bound
from debtsim.estimators.discount_factor.gmm import free_parameters
from debtsim.estimators.discount_factor.inputs import PricingJob
from debtsim.estimators.discount_factor.models import (
    TITLES,
    Model,
    consumption_models,
    linear_model,
)
from debtsim.estimators.discount_factor.sample import Sample, sample_of
from debtsim.estimators.discount_factor.verdicts import Candidate, fitted, judged
from debtsim.estimators.periods import MONTH, Frequency, last_day
from debtsim.estimators.result import Fit, figure, prose, table
from debtsim.simulator.control import Runner
from debtsim.simulator.figures import Figures
from debtsim.simulator.request.fields import NOT_BOOLEAN, FieldError

_MEANS_DRAWN = 41


class DiscountFactorRequest(PricingJob):
    """Tests your own factor, the consumption models and the linear one, as the data allow."""

    kind: Literal["discount_factor"] = "discount_factor"
    beta: Annotated[float, Field(ge=0.5, le=1.5), NOT_BOOLEAN] | None = None
    """The consumer's patience over one period. By default it is estimated."""

    @model_validator(mode="after")
    def _a_consumer_to_be_patient(self) -> Self:
        if self.beta is not None and not self.consumption:
            raise FieldError(["beta"], "it is for the consumption models; give consumption")
        return self

    def run(self, runner: Runner, share: float) -> "DiscountFactorFit":
        warnings: list[str] = []
        sample = sample_of(self, warnings)
        candidates = [] if sample.own is None else [judged(sample, "own", sample.own)]
        models, converged = self._models(sample, warnings), True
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

    def _models(self, sample: Sample, warnings: list[str]) -> list[Model]:
        models = consumption_models(sample, self.beta) if self.consumption else []
        if self.consumption and self.market is None:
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


class Bound(Figures):
    mean: float
    volatility: float
    """The least of a factor that has this mean and prices the payoffs in the sample."""


class DiscountFactorFit(Fit):
    kind: Literal["discount_factor"] = "discount_factor"
    model: None = None
    frequency: Frequency
    first: date
    last: date
    observations: int
    payoffs: list[str]
    """Each asset, and with instruments each bet on it."""
    bounds: list[Bound]
    candidates: list[Candidate]

    def findings(self) -> Iterator[str]:
        count, middle = len(self.payoffs), self.bounds[len(self.bounds) // 2]
        rejected = [each.title.lower() for each in self.candidates if each.rejected]
        if len(self.candidates) > 1:
            names = f": {', '.join(rejected)}" * (0 < len(rejected) < len(self.candidates))
            low = sum(all(f.variance < f.bound for f in c.frequencies) for c in self.candidates)
            below = f" {low} of them {'lie' if low > 1 else 'lies'} below the sample's bound"
            yield (
                f"The data reject {len(rejected) or 'none'} of the {len(self.candidates)} discount "
                f"factors at the 5% level{names}.{f'{below} at every frequency.' * bool(low)}"
            )
        yield from (each.finding() for each in self.candidates)
        yield (
            f"To price the {f'{count} payoffs' if count > 1 else 'payoff'} in this sample, a "
            f"factor with a mean of {middle.mean:.3f} needs a volatility of "
            f"{middle.volatility:.3f}. Chance alone would ask for about "
            f"{np.sqrt(count / self.observations):.3f}, or more if returns are fat-tailed, so a "
            "factor that is not rejected has not been shown to be right."
        )

    def sections(self) -> Iterator[str]:
        yield prose(
            f"Discount factors. Tested on {self.observations:,} {self.frequency} returns, from "
            f"{self.first:%Y-%m} to {self.last:%Y-%m}."
        )
        yield "\n".join(
            prose(
                f"{taken.name}: {taken.count:,} {taken.frequency} dates from {taken.first} to "
                f"{taken.last}; {taken.transformation}."
            )
            for taken in self.data
        )
        yield from map(prose, self.findings())
        if self.candidates:
            yield from self._tables()

    def _tables(self) -> Iterator[str]:
        yield table(
            "Each factor over one period. A small p counts against it",
            ["Factor", "Mean", "Volatility", "Bound", "p", "Distance", "J", "p"],
            (
                [
                    c.title,
                    *(figure(v, 3) for v in (c.mean, c.volatility, c.bound, c.bound_p_value)),
                    figure(c.distance, 3),
                    figure(c.j_test.statistic if c.j_test else None, 1),
                    figure(c.j_test.p_value if c.j_test else None, 3),
                ]
                for c in self.candidates
            ),
        )
        cycles = [str(each.cycles_per_year) for each in self.candidates[0].frequencies]
        for title, field in (
            ("the bound", "bound_p_value"),
            ("the pricing errors", "errors_p_value"),
        ):
            yield table(
                f"The p of {title}, by cycles a year",
                ["Factor", *cycles],
                (
                    [c.title, *(figure(getattr(each, field), 3) for each in c.frequencies)]
                    for c in self.candidates
                ),
            )
        if estimates := [(c.title, p) for c in self.candidates for p in c.parameters]:
            yield table(
                "Parameters, by GMM",
                ["Factor", "Parameter", "Estimate", "Std. error"],
                (
                    [t, p.name, figure(p.value, 4), figure(p.standard_error, 4)]
                    for t, p in estimates
                ),
            )
