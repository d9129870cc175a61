"""The data of a cycle fit, checked and scaled."""

from typing import NamedTuple

import numpy as np

from debtsim.estimators import prepare
from debtsim.estimators.cycle.hamilton import Sample, make_sample
from debtsim.estimators.cycle.request import CycleRequest
from debtsim.estimators.data import Series
from debtsim.estimators.periods import MONTH, QUARTER, Regular
from debtsim.estimators.prepare import Mask
from debtsim.estimators.request import Window
from debtsim.estimators.result import Taken
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats, Ints

# Seasons that explain this share of growth's variance could pass for regimes.
_SEASONAL = 0.25
# So could a smaller share, if it is too regular to be chance.
_SLIGHTLY_SEASONAL, _CHANCE = 0.1, 0.001


class Indicator(NamedTuple):
    values: Floats  # for each period of growth, that of the period before
    centre: float
    spread: float


class Growth(NamedTuple):
    name: str
    regular: Regular  # as observed
    gaps: Mask  # missing, excluded or dropped
    outliers: Mask
    centre: float
    spread: float
    indicator: Indicator | None
    recessions: Regular | None
    taken: list[Taken]

    @property
    def months(self) -> int:
        return self.regular.months

    def sample(self, regimes: int, lags: int, skipped: int) -> Sample:
        """A period counts if it and the `skipped` before it were observed."""
        scored = np.convolve(~self.gaps, np.ones(skipped + 1))[: len(self.gaps)] > skipped + 0.5
        scaled = (self.regular.values - self.centre) / self.spread
        z = self.indicator
        return make_sample(scaled, scored, z and (z.values - z.centre) / z.spread, lags, regimes)


def read_growth(request: CycleRequest, warnings: list[str]) -> Growth:
    months = QUARTER if request.step == "quarter" else MONTH
    observed, transform = prepare.observe(request.series, request, "series"), request.transform
    name = observed.name
    if transform is None and prepare.looks_like_percent_growth(observed):
        transform = "percent"
        warnings.append(
            f"{name}: by their size, the figures were taken as growth on the period before, in "
            "per cent; transform (--transform) settles it"
        )
    growth, source = prepare.log_growth(observed, transform, months, warnings)
    prepare.require_length(name, len(growth.values), 24, f"{request.step}s")
    taken, indicator, recessions = [source], None, None
    if request.indicator is not None:
        growth, indicator = _with_indicator(growth, request.indicator, taken, warnings)
    if request.recessions is not None:
        recessions = _recessions(request.recessions, growth, taken)

    gaps = np.isnan(growth.values) | prepare.excluded(growth, request.exclude)
    prepare.require_length(name, int((~gaps).sum()), 24, f"{request.step}s")
    outliers = prepare.outlying(np.where(gaps, np.nan, growth.values))
    if request.outliers == "drop":
        gaps |= outliers
    kept = growth.values[~gaps]
    prepare.require_variation(name, kept, "growth is the same in every period")
    if kept.std() < 1e-6:
        raise InputError(name, "growth is constant but for rounding, so there is nothing to fit")
    if _is_seasonal(kept, growth.periods[~gaps] % (12 // months)):
        warnings.append(
            f"{name}: growth is seasonal, so the regimes may be seasons; use an adjusted series"
        )
    centre, spread = float(kept.mean()), float(kept.std())
    return Growth(name, growth, gaps, outliers, centre, spread, indicator, recessions, taken)


def _is_seasonal(values: Floats, seasons: Ints) -> bool:
    """By an F test on ranks, which a few quarters like those of 2020 cannot swamp."""
    from scipy.special import fdtrc

    ordered = np.sort(values)
    ranks = (ordered.searchsorted(values) + ordered.searchsorted(values, "right")) / 2
    counts = np.bincount(seasons)
    rest = ranks - (np.bincount(seasons, ranks) / np.maximum(counts, 1))[seasons]
    seen = int(np.count_nonzero(counts))
    between, within = seen - 1, len(ranks) - seen
    share = 1 - rest.var(ddof=seen) / ranks.var(ddof=1)
    p_value = fdtrc(between, within, (ranks.var() / rest.var() - 1) * within / between)
    return bool(share > _SEASONAL or (share > _SLIGHTLY_SEASONAL and p_value < _CHANCE))


def _with_indicator(
    growth: Regular, series: Series, taken: list[Taken], warnings: list[str]
) -> tuple[Regular, Indicator]:
    observed = prepare.observe(series, Window(), "indicator")
    whole = prepare.by_period(observed, growth.months, "mean")
    lagged = growth.holding(whole.at(growth.periods - 1)).trimmed()
    prepare.require_length(observed.name, len(lagged.values), 24, "periods in common with growth")
    if len(gaps := np.flatnonzero(np.isnan(lagged.values))):
        before = lagged._replace(first=lagged.first - 1)
        raise InputError(
            observed.name,
            f"no figure for {before.labels(gaps)}; an indicator cannot have gaps, so fill them or "
            "fit a shorter range",
        )
    prepare.require_variation(observed.name, lagged.values, "every figure is the same")
    if len(lagged.values) < len(growth.values) - 1:
        warnings.append(
            f"{observed.name}: it limits the fit to {lagged.label(0)} to {lagged.label(-1)}"
        )
    taken.append(observed.taken("the indicator, as its mean in the period before"))
    indicator = Indicator(lagged.values, float(lagged.values.mean()), float(lagged.values.std()))
    return lagged.holding(growth.at(lagged.periods)), indicator


def _recessions(series: Series, growth: Regular, taken: list[Taken]) -> Regular:
    observed = prepare.observe(series, Window(), "recessions")
    if others := set(observed.series.values) - {0, 1}:
        raise InputError(
            observed.name, f"expected 1 in a recession and 0 otherwise, got {others.pop():g}"
        )
    shares = prepare.by_period(observed, growth.months, "mean").at(growth.periods)
    if np.isnan(shares).all():
        raise InputError(
            observed.name, f"it covers none of the sample, {growth.label(0)} to {growth.label(-1)}"
        )
    taken.append(observed.taken("known recessions; a period is one if most of it is"))
    return growth.holding(np.round(shares))
