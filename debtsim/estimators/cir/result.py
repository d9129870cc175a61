"""The result of a fit of the `cir` curve."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

from debtsim.estimators.result import (
    LikelihoodFit,
    LongRun,
    TenorError,
    figure,
    percent,
    prose,
    table,
)
from debtsim.simulator.request import CirCurve


class CirFit(LikelihoodFit):
    kind: Literal["cir"] = "cir"
    model: CirCurve
    rmse: float
    """Over the fitted tenors."""
    rmse_all_tenors: float
    errors: list[TenorError]
    last_date: date
    last_factors: list[float]
    """Filtered. They are the model's `initial` values."""
    long_run: LongRun
    starts_at_peak: int
    peak_log_likelihood: float
    """Above `log_likelihood` if the means are the sample's."""
    means: Literal["estimated", "sample"]

    def sections(self) -> Iterator[str]:
        yield from self.opening(f"Yield curve: {len(self.last_factors)}-factor CIR")
        if self.means == "sample":
            yield prose(
                "Each theta is its factor's mean over the sample, with kappa and risk_price moved "
                "to keep the fitted prices. That lowers the log-likelihood by "
                f"{self.peak_log_likelihood - self.log_likelihood:.2f} from its peak."
            )
        rows = [
            [error.tenor, figure(error.mean, 1, 1e4), figure(error.rmse, 1, 1e4)]
            for error in self.errors
            if error.fitted
        ]
        rows.append(["These", "", figure(self.rmse, 1, 1e4)])
        if len(rows) <= len(self.errors):
            rows.append([f"All {len(self.errors)}", "", figure(self.rmse_all_tenors, 1, 1e4)])
        yield table("Observed less fitted, in basis points", ["Tenor", "Mean", "RMSE"], rows)
        factors = ", ".join(f"{percent(factor)}%" for factor in self.last_factors)
        yield prose(
            f"The filtered factors on {self.last_date} are {factors}. In the long run the 3-month "
            f"rate averages {percent(self.long_run.short_rate)}%, the 10-year "
            f"{percent(self.long_run.ten_year_rate)}% and the 30-year "
            f"{percent(self.long_run.thirty_year_rate)}%."
        )
