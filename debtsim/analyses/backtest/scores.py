"""From each origin's forecasts to scores, and from those to the families' standings."""

import math
from functools import lru_cache

import numpy as np

from debtsim.analyses.backtest.forecasts import LEVELS, Forecast
from debtsim.analyses.backtest.request import months_of
from debtsim.analyses.backtest.result import Coverage, FamilyStanding, Forecasts, Score, Variable
from debtsim.analyses.backtest.schedule import Schedule, Target
from debtsim.estimators.significance import Overlap

_BINS = 10

# By origin, in order: the forecasts of one target that could be judged.
Record = dict[int, Forecast]


def _inside(forecast: Forecast, low: str, high: str) -> bool:
    quantiles = dict(zip(LEVELS, forecast.quantiles, strict=True))
    return quantiles[low] <= forecast.actual <= quantiles[high]


class Scorer:
    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        # Most targets share their origins with others of the same horizon.
        self._overlap = lru_cache(len(schedule.horizons) + 1)(
            lambda origins, horizon: Overlap(np.array(origins), horizon)
        )

    def score(self, family: str, target: Target, record: Record) -> Score:
        overlap: Overlap = self._overlap(tuple(record), months_of(target.horizon))
        forecasts, confidence = list(record.values()), self.schedule.request.simulation.confidence
        fields = [field for field in Forecast.model_fields if field != "quantiles"]
        columns = {field: np.array([getattr(f, field) for f in forecasts]) for field in fields}
        quantiles = np.array([forecast.quantiles for forecast in forecasts]).T
        errors, walk = (columns[field] - columns["actual"] for field in ("mean", "random_walk"))
        rmse, walk_rmse = (math.sqrt((each**2).mean()) for each in (errors, walk))
        above, count = int((columns["actual"] > columns["at_risk"]).sum()), len(forecasts)

        def band(low: str, high: str, nominal: float) -> Coverage:
            inside = sum(_inside(forecast, low, high) for forecast in forecasts)
            p_value = overlap.band(inside, nominal)
            return Coverage(nominal=nominal, observed=inside / count, p_value=p_value)

        return Score(
            family=family,
            **target._asdict(),
            observations=count,
            effective_observations=overlap.effective,
            band_50=band("p25", "p75", 0.5),
            band_90=band("p05", "p95", 0.9),
            above_at_risk=Coverage(
                nominal=round(1 - confidence, 12),
                observed=above / count,
                p_value=overlap.tail(above, confidence),
            ),
            pit_histogram=np.histogram(columns["pit"], _BINS, (0, 1))[0].tolist(),
            pit_p_value=overlap.uniform(columns["pit"]),
            crps=columns["crps"].mean(),
            bias=errors.mean(),
            rmse=rmse,
            random_walk_rmse=walk_rmse,
            random_walk_crps=np.abs(walk).mean(),
            rmse_ratio=rmse / walk_rmse if walk_rmse else None,
            rmse_p_value=overlap.equal(errors**2 - walk**2),
            forecasts=Forecasts(
                origins=[self.schedule.date_of(origin) for origin in record],
                quantiles=dict(zip(LEVELS, quantiles.tolist(), strict=True)),
                **{field: column.tolist() for field, column in columns.items()},
            ),
        )

    def standings(
        self, variable: Variable, records: dict[str, dict[Target, Record]]
    ) -> dict[str, FamilyStanding]:
        """On the forecasts that all of them made, so that none gains by failing at a hard date."""
        shared: dict[Target, dict[int, float]] = {}  # the random walk's errors
        for target in self.schedule.targets if records else []:
            first, *others = (own[target] for own in records.values())
            misses = {
                origin: abs(forecast.random_walk - forecast.actual)
                for origin, forecast in first.items()
                if all(origin in other for other in others)
            }
            if target.variable == variable and any(misses.values()):
                shared[target] = misses
        if not shared:
            return {}
        origins = sorted({origin for misses in shared.values() for origin in misses})
        losses = {family: np.zeros(len(origins)) for family in records}  # they sum to its score
        for family, own in records.items():
            for target, misses in shared.items():
                scores = [own[target][origin].crps for origin in misses]
                scale = sum(misses.values()) * len(shared)
                losses[family][np.searchsorted(origins, list(misses))] += np.array(scores) / scale
        overlap = self._overlap(tuple(origins), max(months_of(t.horizon) for t in shared))
        order, standings = sorted(losses, key=lambda family: losses[family].sum()), {}
        for rank, family in enumerate(order, 1):
            made = [records[family][t][origin] for t, misses in shared.items() for origin in misses]
            standings[family] = FamilyStanding(
                score=losses[family].sum(),
                rank=rank,
                p_value=overlap.equal(losses[family] - losses[order[0]]),
                band_90=sum(_inside(forecast, "p05", "p95") for forecast in made) / len(made),
                above_at_risk=sum(f.actual > f.at_risk for f in made) / len(made),
            )
        return standings
