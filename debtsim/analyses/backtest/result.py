"""What a backtest returns. Rates are fractions, and charges are in the request's unit."""

from datetime import date
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from debtsim.estimators.result import Taken
from debtsim.estimators.summaries import Summarised
from debtsim.simulator import __version__
from debtsim.simulator.request.fields import Unit
from debtsim.simulator.result import Figures, Notices, VersionedResult

if TYPE_CHECKING:
    import pandas as pd

Variable = Literal["rate", "charges"]
SIGNIFICANT = 0.05
_KEY = ["family", "variable", "name", "horizon"]


class Refit(Figures):
    family: str
    origin: date
    status: Literal["converged", "not_converged", "failed"]
    """One that did not converge is scored like the rest. One that failed has no forecast."""
    error: str | None
    """Why it failed."""
    warnings: list[str]
    """The fit's and the simulation's."""
    notices: Notices = Field(default_factory=list)
    """The codes and values behind the simulation's."""


class Forecasts(Figures):
    """Each list has an entry for each origin that has both a forecast and an outcome."""

    origins: list[date]
    actual: list[float]
    random_walk: list[float]
    """The outcome had the curve stayed as it was at the origin."""
    mean: list[float]
    quantiles: dict[str, list[float]]
    """By level: p05, p25, p50, p75 and p95."""
    at_risk: list[float]
    """The quantile at the simulation's confidence. For charges, this is cost-at-risk."""
    pit: list[float]
    """The probability integral: the share of paths below the outcome."""
    crps: list[float]


class Coverage(Figures):
    nominal: float
    """The share of outcomes that a right model would have there."""
    observed: float
    p_value: float | None
    """Null with fewer than two effective observations, like the other p-values."""


class Score(Figures):
    """How one family forecast one thing at one horizon."""

    family: str
    variable: Variable
    name: str
    """The par rate's tenor, or the strategy."""
    horizon: str
    """Rates are those at its end, and charges those of the year that ends there."""
    observations: int
    effective_observations: float
    """How many independent ones they are worth, given the overlap of their horizons."""
    band_50: Coverage
    """Outcomes from p25 to p75."""
    band_90: Coverage
    """Outcomes from p05 to p95."""
    above_at_risk: Coverage
    """Outcomes above `at_risk`. Its test is one-sided: are there too many?"""
    pit_histogram: list[int]
    """Counts in ten equal bins. A right model's are level."""
    pit_p_value: float | None
    crps: float
    """The mean continuous ranked probability score, in the variable's unit. Lower is better."""
    bias: float
    """The mean forecast less the outcome, on average."""
    rmse: float
    random_walk_rmse: float
    random_walk_crps: float
    """Its mean absolute error, which is the CRPS of a forecast with no spread."""
    rmse_ratio: float | None
    """Below 1, the family beat the random walk. Null if that made no error."""
    rmse_p_value: float | None
    """Of equal mean squared errors."""
    forecasts: Forecasts


class FamilyStanding(Figures):
    """A family over everything of one variable, on the origins that all ranked families share."""

    score: float
    """CRPS over the random walk's, averaged over the horizons and the tenors or strategies."""
    rank: int
    p_value: float | None
    """Of a score equal to the best family's. Null for that one."""
    band_90: float
    """The share of outcomes from p05 to p95."""
    above_at_risk: float


class FamilyResult(Figures):
    name: str
    kind: str
    converged: int
    """This and the next two count its refits."""
    not_converged: int
    failed: int
    rates: FamilyStanding | None
    """Null if it is not ranked, as when over a tenth of its refits failed."""
    charges: FamilyStanding | None


class BacktestResult(VersionedResult, Summarised):
    kind: Literal["backtest"] = "backtest"
    engine_version: str = __version__
    currency: str
    unit: Unit
    paths: int
    seed: int
    confidence: float
    data: Taken
    origins: list[date]
    horizons: list[str]
    tenors: list[str]
    strategies: list[str]
    verdict: str
    """What the figures say, in a few sentences."""
    scope: list[str]
    """What was moved back in time and what was held known, and so what is tested."""
    families: list[FamilyResult]
    scores: list[Score]
    """By family, then rates by tenor and charges by strategy, then horizon."""
    refits: list[Refit]
    warnings: list[str]

    def tables(self) -> "dict[str, pd.DataFrame]":
        """pandas tables: `families`, `scores`, `pit_histograms`, `forecasts` and `refits`."""
        import pandas as pd

        scores = [score.model_dump() for score in self.scores]
        histograms, forecasts = [], []
        for score in scores:
            key, counts = {name: score[name] for name in _KEY}, score.pop("pit_histogram")
            histograms.append(
                key | {f"to {(i + 1) / len(counts):g}": n for i, n in enumerate(counts)}
            )
            columns = score.pop("forecasts")
            columns |= {
                f"quantiles.{level}": row for level, row in columns.pop("quantiles").items()
            }
            columns["origin"] = columns.pop("origins")
            rows = zip(*columns.values(), strict=True)
            forecasts += [key | dict(zip(columns, row, strict=True)) for row in rows]
        refits = [dict(refit) | {"warnings": " ".join(refit.warnings)} for refit in self.refits]
        families = [family.model_dump(exclude_none=True) for family in self.families]

        def frame(rows: list[dict[str, object]], index: list[str]) -> "pd.DataFrame":
            return (pd.json_normalize(rows) if rows else pd.DataFrame(columns=index)).set_index(
                index
            )

        return {
            "families": frame(families, ["name"]),
            "scores": frame(scores, _KEY),
            "pit_histograms": frame(histograms, _KEY),
            "forecasts": frame(forecasts, [*_KEY, "origin"]),
            "refits": frame(refits, ["family", "origin"]),
        }
