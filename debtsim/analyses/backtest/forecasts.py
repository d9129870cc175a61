"""One family at one origin: the refit, its forecasts, and the outcomes that followed."""

import math
from typing import NamedTuple

import numpy as np

from debtsim.analyses.backtest.replay import Document, Replay, par_rates, path_curve
from debtsim.analyses.backtest.request import Family, months_of
from debtsim.analyses.backtest.result import Refit
from debtsim.analyses.backtest.schedule import Schedule
from debtsim.estimators.fits import AnyResult, fit
from debtsim.estimators.history import History
from debtsim.estimators.periods import QUARTER
from debtsim.simulator.control import IsCancelled, Progress
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import DT
from debtsim.simulator.notices import Notice
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request.stochastic_curve import StochasticCurve
from debtsim.simulator.result import Figures

LEVELS = {"p05": 0.05, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p95": 0.95}
# Charges that differ by less than this share of them differ by rounding alone.
_SAME = 1e-9


class Forecast(Figures):
    actual: float
    random_walk: float
    mean: float
    quantiles: list[float]  # at `LEVELS`
    at_risk: float
    pit: float
    crps: float


class Trial(Figures):
    refit: Refit
    forecasts: list[Forecast | None]  # by target. None where there is nothing to judge.


class Outcomes(NamedTuple):
    """By target. `actual` is NaN where the history does not have it."""

    actual: Floats
    random_walk: Floats


def crps(ordered: Floats, actual: float) -> float:
    """E|X − y| − E|X − X′| / 2 from an ascending sample, over its pairs of different paths."""
    n = len(ordered)
    half_spread = (2 * np.arange(n) - n + 1) @ (ordered - ordered[0]) / (n * (n - 1))
    return float(np.abs(ordered - actual).mean() - half_spread)


def scored(sample: Floats, actual: float, random_walk: float, confidence: float) -> Forecast:
    ordered = np.sort(sample)
    *quantiles, at_risk = np.quantile(ordered, [*LEVELS.values(), confidence]).tolist()
    return Forecast(
        actual=actual,
        random_walk=random_walk,
        mean=ordered.mean(),
        quantiles=quantiles,
        at_risk=at_risk,
        pit=((ordered < actual).mean() + (ordered <= actual).mean()) / 2,
        crps=crps(ordered, actual),
    )


def _rows(history: History, rows: slice | list[int]) -> History:
    places = np.arange(len(history.dates))[rows]
    return history._replace(
        dates=[history.dates[i] for i in places],
        periods=history.periods[places],
        rates=history.rates[places],
    )


class Forecaster:
    def __init__(
        self, schedule: Schedule, threads: int | None = None, cancelled: IsCancelled | None = None
    ) -> None:
        self.schedule, self.cancelled = schedule, cancelled
        self.replay = Replay(schedule, threads, cancelled)
        self._quarters = [months_of(horizon) // QUARTER for horizon in schedule.horizons]
        self._years = [quarters // 4 - 1 for quarters in self._quarters if quarters % 4 == 0]
        self._outcomes: dict[int, Outcomes] = {}

    def trial(self, family: Family, origin: int, progress: Progress | None = None) -> Trial:
        schedule, outcomes = self.schedule, self.outcomes(origin)
        refit = Refit(
            family=family.label,
            origin=schedule.date_of(origin),
            status="failed",
            error=None,
            warnings=[],
        )
        try:
            fitted = self.refit(family, origin, progress)
            refit.warnings += fitted.warnings
            if not isinstance(fitted.model, StochasticCurve):
                raise InputError("model", "the fit gave no curve to simulate")
            samples, notes = self._samples(fitted.model, origin)
        # One date's data may defeat a fit's arithmetic, and the other dates still count.
        except (ValueError, ArithmeticError) as error:
            cause = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
            refit.error = f"{cause}{error}".replace("\n", "; ")[:500]
            return Trial(refit=refit, forecasts=[None] * len(outcomes.actual))
        refit.status = "converged" if fitted.converged else "not_converged"
        refit.notices += notes
        forecasts: list[Forecast | None] = []
        for target, sample, actual, walk in zip(schedule.targets, samples, *outcomes, strict=True):
            # Charges that no rate can move would count as forecasts that came true.
            certain = target.variable == "charges" and (
                np.abs(sample - actual).max() <= _SAME * abs(actual)
            )
            confidence = schedule.request.simulation.confidence
            unscored = certain or math.isnan(actual)
            forecasts.append(None if unscored else scored(sample, actual, walk, confidence))
        return Trial(refit=refit, forecasts=forecasts)

    def refit(self, family: Family, origin: int, progress: Progress | None) -> AnyResult:
        return fit(family.fit_request(self._known(origin)), progress, self.cancelled)

    def _known(self, origin: int) -> Document:
        """The curves up to the origin, with no trace of later ones: not even their tenors."""
        history, window = self.schedule.history, self.schedule.request.window
        earliest = origin - months_of(window) if window else -1
        known = _rows(
            history, slice(*np.searchsorted(history.periods, [earliest, origin], "right"))
        )
        quoted = ~np.isnan(known.rates).all(axis=0)
        rates = known.rates[:, quoted]
        return {
            "name": history.name,
            "dates": known.dates,
            "tenors": np.array(history.tenors)[quoted].tolist(),
            "rates": np.where(np.isnan(rates), None, rates.astype(object)).tolist(),  # type: ignore[call-overload]
        }

    def _samples(self, curve: StochasticCurve, origin: int) -> tuple[Floats, list[Notice]]:
        """[target, path], from the curve of the origin, and the simulation's warnings."""
        schedule, history = self.schedule, self.schedule.history
        today = history.rates[schedule.row(origin)]
        quoted = ~np.isnan(today)
        # Every origin is replayed as if it were `as_of`, so its fit and its curve are of that day.
        as_of = schedule.request.simulation.as_of
        quotes = {
            "date": as_of,
            "tenors": np.array(history.tenors)[quoted].tolist(),
            "rates": today[quoted].tolist(),
            "type": "zero",
            "compounding": "continuous",
        }
        model: Document = {"curve": dict(curve) | {"today": quotes, "data_end": as_of}}
        if schedule.request.draws_parameters:
            if not curve.has_uncertainty:
                raise InputError("parameter_uncertainty", "the fit gave no `uncertainty`")
            model["parameter_uncertainty"] = True
        # Each origin has its own draws, whichever other origins there are. Families share them.
        seed = int(np.random.SeedSequence([schedule.seed, origin]).generate_state(1)[0])
        rates = self.replay.par_rates(model, schedule.paths, seed, self._quarters)
        charges, notes = self.replay.charges(model, schedule.paths, seed)
        samples = np.vstack([*rates, *charges[:, self._years]])
        if not np.isfinite(samples).all():
            raise InputError("model", "its rates grew without bound on some paths")
        return samples, [note for note in notes if note.field.startswith("model.curve")]

    def outcomes(self, origin: int) -> Outcomes:
        if origin not in self._outcomes:
            rates = np.array([self._par(origin + QUARTER * k) for k in self._quarters]).T
            still = np.repeat(self._par(origin)[:, None], len(self._quarters), axis=1)
            rates[np.isnan(still)] = np.nan
            paid, frozen = self._charges(origin)
            self._outcomes[origin] = Outcomes(np.append(rates, paid), np.append(still, frozen))
        return self._outcomes[origin]

    def _par(self, month: int) -> Floats:
        """[tenor]: NaN for those outside that month's quotes."""
        row, terms = self.schedule.row(month), self.replay.terms
        if row is None:
            return np.full(len(terms), np.nan)
        curve = _rows(self.schedule.history, [row])
        par = par_rates(curve.curves(DT * np.arange(1.0, terms.max() + 1))[0])[terms - 1]
        quoted = curve.tau[~np.isnan(curve.rates[0])]
        inside = (quoted[0] - 1e-6 <= DT * terms) & (DT * terms <= quoted[-1] + 1e-6)
        return np.where(inside, par, np.nan)

    def _charges(self, origin: int) -> tuple[Floats, Floats]:
        """[strategy, year]: on the actual curves, and on the origin's throughout."""
        schedule, grid = self.schedule, self.replay.grid
        monthly = not grid.is_quarters and schedule.history.taken.frequency != "quarterly"
        step, rows = 1 if monthly else QUARTER, []
        for month in range(origin, origin + 12 * schedule.years + 1, step):
            if (row := schedule.row(month)) is None:
                break
            rows.append(row)
        followed = _rows(schedule.history, rows)
        zeros = followed.curves(followed.tau)
        paid, frozen = (
            self.replay.charges({"curve": path_curve(followed.tenors, given, monthly)})[0][..., 0]
            for given in (zeros, zeros[:1])
        )
        # A year's charges depend on the curves up to the start of its last step, and a buyback's
        # price on that at its end.
        paid[:, 12 * grid.times[grid.year_ends[1:]] > step * (len(rows) - 1) + 1e-6] = np.nan
        return paid[:, self._years], frozen[:, self._years]
