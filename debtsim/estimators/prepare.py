"""From a series as published to a figure for each month or quarter."""

import re
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from debtsim.estimators.data import Series
from debtsim.estimators.periods import (
    MONTH,
    MONTHS_IN,
    QUARTER,
    Frequency,
    Regular,
    frequency_of,
    label,
    period_of,
    periods_of,
)
from debtsim.estimators.request import Transform, Window, days_of
from debtsim.estimators.result import Taken
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats

Mask = NDArray[np.bool_]
Pooling = Literal["mean", "sum"]

# A month of daily or weekly figures is a gap if it has fewer than this share of the usual number.
_FULL_MONTH = 0.75
# In robust standard deviations. The worst US quarter of 2008 lies within 7, and those of 2020
# beyond 9: a recession should not be dropped, however deep.
OUTLIER = 8.0
OUTLIERS_DROPPED = "and was left out. The model then holds no shock of that size."
OUTLIERS_REMEDY = (
    "To take outliers as gaps, give outliers: drop (--outliers drop), or name the periods with "
    "exclude (--exclude)."
)
_TRANSFORMS = (
    "give transform (--transform): level, log (of the level), percent (growth on the period "
    "before), annual_percent (the same at an annual rate) or fraction. Growth on a year earlier "
    "cannot be used"
)
# Logs taken as levels seem to move 1/log as fast as the level does. For ln x and for 100 ln x:
# the range of the figures, and the median quarterly change that levels of that size would pass.
_LOGS = [(2.0, 40.0, 0.003), (200.0, 4000.0, 0.0015)]
_NAMED_AS_LOGS = re.compile(r"(?<![a-z])(logs?|ln)(?![a-z])", re.IGNORECASE)


class Observed(NamedTuple):
    """The figures of a series that fall in a window, without its gaps."""

    name: str
    frequency: Frequency
    series: Series

    @property
    def months(self) -> int:
        """The length of the shortest periods that it fills."""
        return MONTHS_IN.get(self.frequency, MONTH)

    def taken(self, transformation: str) -> Taken:
        return Taken.of(self.name, self.frequency, self.series.dates, transformation)

    def regular(self, pooling: Pooling, values: Floats | None = None) -> Regular:
        """By its own periods, or if daily or weekly by month. `values` replace its own."""
        periods = periods_of(self.series.dates, self.months)
        values = self.series.array() if values is None else values
        counts = np.bincount(periods - periods[0])
        divisor = np.maximum(counts, 1) if pooling == "mean" else 1
        totals = np.bincount(periods - periods[0], values) / divisor
        full = counts >= _FULL_MONTH * np.median(counts[counts > 0])
        return Regular(int(periods[0]), self.months, np.where(full, totals, np.nan))


def observe(series: Series, window: Window, field: str) -> Observed:
    name = series.name or field
    known = [(d, v) for d, v in zip(series.dates, series.values, strict=True) if v is not None]
    dates = [day for day, _ in known]
    if len(dates) < 3:
        raise InputError(name, f"too little data: it has {len(dates)} figures")
    frequency = frequency_of(dates)
    if frequency is None or frequency == "annual":
        found = "are a year apart" if frequency else "have no usual step that is one of these"
        raise InputError(name, f"expected daily, weekly, monthly or quarterly dates; these {found}")
    first, last = window.days
    if months := MONTHS_IN.get(frequency):
        periods = periods_of(dates, months)
        if len(twice := np.flatnonzero(np.diff(periods) == 0)):
            i = int(twice[0])
            raise InputError(
                name,
                f"the dates are {frequency}, but {dates[i]} and {dates[i + 1]} are both in "
                f"{label(int(periods[i]), months)}; expected one figure for each period",
            )
        inside = list((periods >= period_of(first, months)) & (periods <= period_of(last, months)))
    else:
        inside = [first <= day <= last for day in dates]
    kept = [pair for pair, wanted in zip(known, inside, strict=True) if wanted]
    if len(kept) < 3:
        raise InputError(
            name,
            f"too little data: it has {len(kept)} figures from {window.start or 'its start'} to "
            f"{window.end or 'its end'}, and runs from {dates[0]} to {dates[-1]}",
        )
    cut = Series.model_construct(dates=[d for d, _ in kept], values=[v for _, v in kept])
    return Observed(name, frequency, cut)


def pooled(regular: Regular, months: int, pooling: Pooling) -> Regular:
    """By periods of so many months. One that lacks any of its parts is a gap."""
    parts = months // regular.months
    first, last = regular.first // parts, int(regular.periods[-1]) // parts
    values = regular.at(np.arange(first * parts, (last + 1) * parts)).reshape(-1, parts)
    return Regular(first, months, values.sum(axis=1) / (parts if pooling == "mean" else 1))


def by_period(observed: Observed, months: int, pooling: Pooling) -> Regular:
    _require_step(observed, months)
    return pooled(observed.regular(pooling), months, pooling)


def quarterly(series: Series, field: str) -> Regular:
    """A series that an earlier fit gave by quarter."""
    observed = observe(series, Window(), field)
    if observed.frequency != "quarterly":
        raise InputError(field, f"expected quarterly figures, got {observed.frequency} ones")
    return observed.regular("mean")


def _require_step(observed: Observed, months: int) -> None:
    if observed.months > months:
        raise InputError(observed.name, "a step of a month needs monthly data; these are quarterly")


def log_growth(
    observed: Observed, transform: Transform | None, months: int, warnings: list[str]
) -> tuple[Regular, Taken]:
    """Log growth over each period of so many months."""
    _require_step(observed, months)
    values, step = observed.series.array(), "quarter" if months == QUARTER else "month"
    require_variation(observed.name, values, "every figure is the same")
    if transform in (None, "level") and (sign := _sign_of_logs(observed)):
        problem = (
            f"the figures look like logs: {sign}. For natural logs give transform: log "
            "(--transform log), after dividing any 100 × log by 100"
        )
        if transform is None:
            raise InputError(observed.name, f"{problem}; for levels give transform: level")
        warnings.append(f"{observed.name}: {problem}")
    if transform is None and not _looks_like_levels(observed):
        raise InputError(observed.name, f"it is not clear that these are levels; {_TRANSFORMS}")
    finer = observed.frequency != f"{step}ly"
    if transform in (None, "level", "log"):
        if transform == "log":
            values = _levels_from_logs(observed)
        else:
            _require_above(observed, 0.0, "a level above zero")
        levels = pooled(_bridged(observed, values, months, warnings), months, "mean")
        growth = levels.holding(np.log(levels.values)).changes()
        what = "natural logs of levels" if transform == "log" else "levels"
        how = f"taken as {what}, and growth as the log difference of each {step}"
        how += "'s mean" if finer else ""
    elif transform == "annual_percent":
        _require_above(observed, -100.0, "growth above -100%")
        logs = observed.regular("mean", np.log1p(values / 100) * months / 12)
        growth = pooled(logs, months, "mean")
        how = (
            f"taken as growth in per cent at an annual rate, and turned into a {step}'s log growth"
        )
    else:
        logs = observed.regular("sum", values / (100 if transform == "percent" else 1))
        growth = pooled(logs, months, "sum")
        unit = "in per cent" if transform == "percent" else "as a fraction"
        how = f"taken as log growth on the period before, {unit}"
        how += f", and summed by {step}" if finer else ""
    growth = growth.trimmed()
    if len(wild := np.flatnonzero(np.abs(growth.values) >= 0.5)):
        raise InputError(
            observed.name,
            f"{how}, it changes by {growth.values[wild[0]]:.0%} in {growth.label(wild[0])}; check "
            f"that figure and its unit, or {_TRANSFORMS}",
        )
    if len(gaps := np.flatnonzero(np.isnan(growth.values))):
        warnings.append(f"{observed.name}: gaps leave no growth for {growth.labels(gaps)}")
    return growth, observed.taken(how)


def _looks_like_levels(observed: Observed) -> bool:
    """Output and prices are positive and move by small steps, far from where they began."""
    values = observed.regular("mean").values
    values = values[~np.isnan(values)]
    if len(values) < 3 or values.min() <= 0:
        return False
    steps = np.diff(np.log(values))
    small = np.median(np.abs(steps)) < 0.02 * observed.months
    # A rate of growth or inflation can be as smooth, but it does not keep rising.
    return bool(small and np.abs(steps).max() < 0.3 and (steps > 0).mean() > 0.6)


def _sign_of_logs(observed: Observed) -> str | None:
    """Why the figures seem to be the logs of output or prices, if they do."""
    values = pooled(observed.regular("mean"), QUARTER, "mean").values
    changes = np.abs(np.diff(values) / values[1:])
    if values.size < 2 or np.isnan(changes).all():
        return None
    size, change = np.nanmedian(values), np.nanmedian(changes)
    # Under high inflation even logs move fast, and only their name gives them away.
    named = _NAMED_AS_LOGS.search(observed.name) is not None
    for low, high, least in _LOGS:
        if low < size < high and change < least * (10 if named else 1):
            return f"as levels they would change by {change:.2%} in a typical quarter"
    return None


def _levels_from_logs(observed: Observed) -> Floats:
    logs = observed.series.array()
    if (largest := np.abs(logs).max()) > 50:
        raise InputError(
            observed.name, f"{largest:g} is too large for a natural log; if it is 100 × log, divide"
        )
    return np.exp(logs)


def looks_like_percent_growth(observed: Observed) -> bool:
    """Of both signs and the size of a period's growth: annual rates are larger or smoother."""
    values = observed.series.array()
    if observed.frequency not in MONTHS_IN or values.min() >= 0 or not 0.2 < values.std() < 1.5:
        return False
    centred = values - values.mean()
    return bool(0 < values.mean() < 1.25 and centred[1:] @ centred[:-1] < 0.6 * centred @ centred)


def _require_above(observed: Observed, floor: float, expected: str) -> None:
    values = observed.series.array()
    if values.min() <= floor:
        day = observed.series.dates[int(values.argmin())]
        raise InputError(observed.name, f"expected {expected}, got {values.min():g} on {day}")


def _bridged(observed: Observed, figures: Floats, months: int, warnings: list[str]) -> Regular:
    """Levels, with any lone missing month filled, since it would cost two quarters of growth."""
    levels = observed.regular("mean", figures)
    if levels.months < months:
        values, missing = levels.values, np.isnan(levels.values)
        if len(lone := 1 + np.flatnonzero(missing[1:-1] & ~missing[:-2] & ~missing[2:])):
            values[lone] = np.sqrt(values[lone - 1] * values[lone + 1])
            warnings.append(
                f"{observed.name}: no figure for {levels.labels(lone)}; taken as the geometric "
                "mean of the months either side"
            )
    return levels


def require_variation(name: str, values: Floats, cause: str) -> None:
    known = values[~np.isnan(values)]
    if len(known) and np.ptp(known) <= 1e-9 * np.abs(known).max():
        raise InputError(name, f"the data are constant ({cause}), so there is nothing to fit")


def require_length(name: str, count: int, least: int, unit: str) -> None:
    if count < least:
        raise InputError(
            name, f"too little data: {count} usable {unit}, and this fit needs at least {least}"
        )


def excluded(regular: Regular, ranges: list[str]) -> Mask:
    chosen, periods = np.zeros(len(regular.values), bool), regular.periods
    for text in ranges:
        first, last = (period_of(day, regular.months) for day in days_of(text))
        chosen |= (periods >= first) & (periods <= last)
    return chosen


def outlying(values: Floats) -> Mask:
    """Far from the median, by a measure of spread that the outliers themselves do not widen."""
    distance = np.abs(values - np.nanmedian(values))
    spread = 1.4826 * np.nanmedian(distance)
    far: Mask = (distance > OUTLIER * spread) & (spread > 0)
    return far
