"""The result of a test of stochastic discount factors."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

import numpy as np

from debtsim.estimators.diagnostics.discount_factor.candidates import Candidate
from debtsim.estimators.periods import Frequency
from debtsim.estimators.result import Fit, figure, prose, table
from debtsim.simulator.figures import Figures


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
