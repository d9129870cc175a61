"""A backtest's dates and targets: the request with its defaults filled in.

The defaults depend on which dates and tenors the history has, and never on its rates.
"""

import secrets
from datetime import date
from typing import NamedTuple

import numpy as np

from debtsim.analyses.backtest.request import BacktestRequest, Family, months_of
from debtsim.analyses.backtest.result import Variable
from debtsim.estimators.fits import CURVE_KINDS
from debtsim.estimators.history import History, read_history
from debtsim.estimators.periods import MONTH, QUARTER, Regular, label, last_day, period_of, span
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import tenor_years

ORIGINS = 400
REFITS = 1_000
FORECASTS = 100_000  # they are all in the result

_TRAINING_MONTHS = 120
_USUAL_ORIGINS = 40
_HORIZONS = ("3M", "1Y", "2Y", "5Y", "10Y")
_TENORS = ("3M", "2Y", "10Y")
_DAYS_FROM_MONTH_END = 7


class Target(NamedTuple):
    variable: Variable
    name: str
    horizon: str


class Schedule(NamedTuple):
    request: BacktestRequest
    history: History
    families: list[Family]
    origins: list[int]  # as months, by `period_of`
    horizons: list[str]
    tenors: list[str]
    paths: int
    seed: int
    warnings: list[str]

    @property
    def years(self) -> int:
        return -(-months_of(self.horizons[-1]) // 12)

    @property
    def targets(self) -> list[Target]:
        yearly = [horizon for horizon in self.horizons if months_of(horizon) % 12 == 0]
        names = [strategy.name for strategy in self.request.simulation.strategies]
        rates = [Target("rate", tenor, each) for tenor in self.tenors for each in self.horizons]
        return rates + [Target("charges", name, each) for name in names for each in yearly]

    def row(self, month: int) -> int | None:
        """The history's row for that month, if it has one."""
        row = int(np.searchsorted(self.history.periods, month))
        return row if month in self.history.periods[row : row + 1] else None

    def date_of(self, origin: int) -> date:
        return self.history.dates[int(np.searchsorted(self.history.periods, origin))]


def make_schedule(request: BacktestRequest) -> Schedule:
    simulation, warnings = request.simulation, list[str]()
    history = _finished_months(read_history(request.curves, request, MONTH))
    first = _first_origin(request, history)
    tested = int(history.periods[-1]) - first
    longest = min(max(tested // 3, min(tested, 12), 3), 12 * simulation.horizon_years)
    horizons = request.horizons or [each for each in _HORIZONS if months_of(each) <= longest]
    if months_of(horizons[-1]) > tested:
        raise InputError(
            "horizons" if request.horizons else "first_origin",
            f"too little data: {horizons[-1]} from the first origin, {label(first, MONTH)}, is "
            f"past the last curve, of {history.dates[-1]}",
        )
    seeds = (request.seed, simulation.seed, secrets.randbits(32))
    schedule = Schedule(
        request=request,
        history=history,
        families=request.families or [Family(kind=kind) for kind in CURVE_KINDS],
        origins=_origins(request, history, first, months_of(horizons[0]), warnings),
        horizons=horizons,
        tenors=_tenors(request, history),
        paths=request.paths or min(max(simulation.paths, 1_000), 10_000),
        seed=next(seed for seed in seeds if seed is not None),
        warnings=warnings,
    )
    refits = len(schedule.origins) * len(schedule.families)
    for product, size, limit in [
        ("the count of origins", len(schedule.origins), ORIGINS),
        ("origins × families", refits, REFITS),
        ("origins × families × figures to forecast", refits * len(schedule.targets), FORECASTS),
    ]:
        if size > limit:
            raise InputError("every", f"{product} is {size:,}; the limit is {limit:,}")
    return schedule


def _finished_months(history: History) -> History:
    """Daily curves that stop early in a month do not give that month's end."""
    early = (last_day(int(history.periods[-1]), MONTH) - history.dates[-1]).days
    if history.taken.frequency not in ("daily", "weekly") or early <= _DAYS_FROM_MONTH_END:
        return history
    if len(history.dates) < 2:
        raise InputError(history.name, "too little data: it has no whole month")
    return history._replace(
        dates=history.dates[:-1], periods=history.periods[:-1], rates=history.rates[:-1]
    )


def _first_origin(request: BacktestRequest, history: History) -> int:
    months = history.periods
    if request.first_origin is None:
        wanted = months[0] + min(_TRAINING_MONTHS, (months[-1] - months[0] + 1) // 2) - 1
    else:
        wanted = period_of(span(request.first_origin)[0], MONTH)
        if not months[0] < wanted < months[-1]:
            raise InputError(
                "first_origin",
                f"expected a month after the first curve, of {history.dates[0]}, and before the "
                f"last, of {history.dates[-1]}; got {request.first_origin}",
            )
    return int(months[np.searchsorted(months, wanted)])


def _origins(
    request: BacktestRequest, history: History, first: int, soonest: int, warnings: list[str]
) -> list[int]:
    last = int(history.periods[-1]) - soonest
    if request.last_origin is not None:
        last = min(last, period_of(span(request.last_origin)[1], MONTH))
        if last < first:
            raise InputError(
                "last_origin", f"{request.last_origin} is before the first, {label(first, MONTH)}"
            )
    usual = next((step for step in (3, 6) if (last - first) // step < _USUAL_ORIGINS), 12)
    step = months_of(request.every) if request.every else usual
    if history.taken.frequency == "quarterly" and step % QUARTER:
        raise InputError("every", f"the curves are quarterly; expected quarters, got {step}M")
    wanted = np.arange(first, last + 1, step)
    known = np.isin(wanted, history.periods)
    if not known.all():
        missing = Regular(0, MONTH, np.zeros(last + 1)).labels(wanted[~known])
        warnings.append(f"{history.name}: it has no curve for the origins {missing}; left out.")
    return [int(month) for month in wanted[known]]


def _tenors(request: BacktestRequest, history: History) -> list[str]:
    """Beyond the quoted tenors, an actual rate would be a guess."""
    low, high = history.tau[0] - 1e-6, history.tau[-1] + 1e-6
    quoted = f"{history.name} has tenors from {history.tenors[0]} to {history.tenors[-1]}"
    for i, tenor in enumerate(request.tenors or []):
        if not low <= tenor_years(tenor) <= high:
            raise InputError(f"tenors[{i}]", f"{tenor} has no actual rates: {quoted}")
    tenors = request.tenors or [each for each in _TENORS if low <= tenor_years(each) <= high]
    if not tenors:
        raise InputError("tenors", f"required, since {quoted}")
    return tenors
