"""The result of a fit of the whole model."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from debtsim.estimators.cycle.result import CycleFit
from debtsim.estimators.families import AnyCurveFit
from debtsim.estimators.fiscal.result import FiscalFit
from debtsim.estimators.inflation.result import InflationFit
from debtsim.estimators.result import Fit, percent, prose, table
from debtsim.simulator.request import Model
from debtsim.simulator.result import Figures


class Moment(Figures):
    name: str
    historical: float
    simulated: float
    """The mean over paths of a century, each cut to as many last years as the history has."""
    low: float
    """The 5% quantile over paths."""
    high: float
    """The 95% quantile."""

    @property
    def is_missed(self) -> bool:
        return not self.low <= self.historical <= self.high


class Calibration(Fit):
    kind: Literal["calibrate"] = "calibrate"
    model: Model
    as_of: date
    """The date of the curve that the model starts from."""
    moments: list[Moment]
    cycle: CycleFit
    inflation: InflationFit | None
    fiscal: FiscalFit
    curve: Annotated[AnyCurveFit, Field(discriminator="kind")]

    def sections(self) -> Iterator[str]:
        for part in (self.cycle, self.inflation, self.fiscal, self.curve):
            if part is not None:
                yield from part.sections()
                yield "=" * 80
        verdict = "Every part converged" if self.converged else "SOME PARTS DID NOT CONVERGE"
        yield prose(f"{verdict}. The model starts from the curve of {self.as_of}.")
        yield table(
            "History and the model, in per cent. Each path runs a century from the last state, "
            "and gives a sample as long as the history. The range holds 90% of them; * marks "
            "history outside it",
            ["Moment", "History", "Model", "From", "To", ""],
            (
                [
                    m.name,
                    *map(percent, (m.historical, m.simulated, m.low, m.high)),
                    "*" * m.is_missed,
                ]
                for m in self.moments
            ),
        )
