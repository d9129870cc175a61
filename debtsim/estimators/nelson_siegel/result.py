"""The result of a fit of the `nelson_siegel` curve."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

from debtsim.estimators.data import Series
from debtsim.estimators.result import Fit, TenorError, figure, percent, prose, table
from debtsim.simulator.request.nelson_siegel import NelsonSiegelCurve
from debtsim.simulator.result import Figures


class SampledParameter(Figures):
    """A parameter's posterior, and how well the chains explored it."""

    name: str
    """Its place in the model block, where it has one."""
    value: float
    """The posterior mean."""
    standard_error: float
    """The posterior standard deviation."""
    low: float
    """The 5% quantile."""
    high: float
    """The 95% quantile."""
    effective_sample_size: float
    r_hat: float | None
    """Near 1 if the halves of the chains agree. Null if none of them moved."""


def posterior_table(title: str, parameters: list[SampledParameter]) -> str:
    return table(
        f"{title}, with effective sample sizes",
        ["Parameter", "Mean", "Std. dev.", "5%", "95%", "ESS", "R-hat"],
        (
            [
                p.name,
                *(figure(x, 5) for x in (p.value, p.standard_error, p.low, p.high)),
                figure(p.effective_sample_size, 0),
                figure(p.r_hat),
            ]
            for p in parameters
        ),
    )


class DevianceCriterion(Figures):
    """A lower DIC is a better model of the same dates and tenors."""

    log_likelihood: float
    """At the posterior mean."""
    effective_parameters: float
    dic: float
    standard_error: float
    """Of the DIC, from simulation."""


class TenorOutlook(Figures):
    """A zero rate in the data, and under the model with its parameters taken as known."""

    tenor: str
    sample_mean: float | None
    """Null beyond the data."""
    last: float
    """The model's, on the last date."""
    mean_in_ten_years: float
    std_in_ten_years: float
    long_run: float | None
    """Null for random walks."""


class YearlyMove(Figures):
    """The root mean square of a zero rate's change over a year."""

    tenor: str
    sample: float
    model: float


class NelsonSiegelFit(Fit):
    kind: Literal["nelson_siegel"] = "nelson_siegel"
    model: NelsonSiegelCurve
    parameters: list[SampledParameter]
    observations: int
    """Dates with a rate."""
    draws: int
    """Kept, from both chains together."""
    deviance: DevianceCriterion | None
    rmse: float
    """Over the fitted tenors, at the smoothed factors."""
    errors: list[TenorError]
    outlook: list[TenorOutlook]
    yearly_moves: list[YearlyMove]
    last_date: date
    factors: list[Series]
    """Their posterior means."""
    volatilities: list[Series]
    """With Wishart volatility: that of a short and a long zero rate, a year, as it was filtered."""

    def sections(self) -> Iterator[str]:
        model = self.model
        yield prose(
            f"Yield curve: {'Svensson' if len(model.decays) == 2 else 'Nelson-Siegel'}, with "
            f"{'stationary factors' if any(model.reversions) else 'random walks'} and "
            f"{'Wishart' if model.wishart else 'constant'} volatility. "
            f"{'Converged' if self.converged else 'DID NOT CONVERGE'}, with {self.draws:,} draws "
            f"on {self.observations:,} periods."
        )
        for taken in self.data:
            yield prose(
                f"{taken.name}: {taken.count:,} {taken.frequency} dates from {taken.first} to "
                f"{taken.last}; {taken.transformation}."
            )
        yield posterior_table("Posterior, as a request takes it (0.01 is 1%)", self.parameters)
        if found := self.deviance:
            yield prose(
                f"The DIC is {found.dic:,.1f}, with a simulation error of "
                f"{found.standard_error:.1f}: a log-likelihood of {found.log_likelihood:,.1f}, and "
                f"{found.effective_parameters:.1f} effective parameters."
            )
        rows = [
            [error.tenor, figure(error.mean, 1, 1e4), figure(error.rmse, 1, 1e4)]
            for error in self.errors
            if error.fitted
        ]
        rows.append(["These", "", figure(self.rmse, 1, 1e4)])
        yield table("Observed less fitted, in basis points", ["Tenor", "Mean", "RMSE"], rows)
        yield table(
            "A year's move, as a root mean square, in points",
            ["Tenor", "Sample", "Model"],
            ([move.tenor, percent(move.sample), percent(move.model)] for move in self.yearly_moves),
        )
        yield table(
            "Zero rates, in per cent",
            ["Tenor", "Sample", f"{self.last_date}", "In 10 years", "Std. dev.", "Long run"],
            (
                [row.tenor, *(percent(rate) for name, rate in row if name != "tenor")]
                for row in self.outlook
            ),
        )
