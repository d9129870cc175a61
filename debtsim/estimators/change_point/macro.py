"""Macro variables: a figure for each month as it stood then, and an AR(1) to look ahead with."""

from typing import NamedTuple

import numpy as np

from debtsim.estimators.change_point.request import ChangePointRequest, MacroVariable
from debtsim.estimators.change_point.sample import Sample
from debtsim.estimators.change_point.state import TRAINING_MONTHS
from debtsim.estimators.periods import MONTH, label
from debtsim.estimators.prepare import observe, require_variation
from debtsim.estimators.result import Taken
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats

_STALE_MONTHS = 12
_MOST_PERSISTENT = 0.99
_TRENDING = 0.9  # the share of changes that are rises, in a series that should be differenced


class Outlook(NamedTuple):
    """Each variable's AR(1)."""

    mean: Floats
    persistence: Floats
    covariance: Floats


def read_macro(
    request: ChangePointRequest, sample: Sample, warnings: list[str]
) -> tuple[Floats, list[Taken]]:
    """[month, variable]. An update keeps the figures that the saved fit learnt from."""
    names, months = list(sample.settings.macro), len(sample.rates)
    values, taken = np.full((months, len(names)), np.nan), []
    saved = request.previous.state if request.previous else None
    used = saved.unpack("macro", saved.months - 2, len(names)) if saved else values[:0]
    for i, name in enumerate(names):
        field, column = f"macro.{name}", values[:, i]
        column[:], age, how = _monthly(request.macro[name], field, sample)
        taken.append(how)
        now, was = column[: len(used)], used[:, i]
        if len(revised := np.flatnonzero(np.abs(now - was) > 1e-9 * np.abs(was))):
            warnings.append(
                f"{field}: revised since the saved fit in {sample.months.labels(revised)}"
                ". The earlier figures were kept, so a fit from the start would differ"
            )
        now[:], age[: len(used)] = was, 0
        if len(absent := np.flatnonzero(age > _STALE_MONTHS)):
            raise InputError(
                field,
                f"it has no figure for {sample.months.labels(absent)}, nor in the year "
                "before; fit the months that it covers, with start (--from) and end (--to)",
            )
        if len(late := np.flatnonzero(age > 0)):
            gaps = sample.months.labels(late)
            warnings.append(f"{field}: no figure for {gaps}; the one before was used")
        require_variation(field, column[:TRAINING_MONTHS], "the first two years set its scale")
        changes = np.diff(column)
        if np.sum(changes > 0) > _TRENDING * np.count_nonzero(changes):
            warnings.append(
                f"{field}: it nearly always rises, but is simulated as reverting to its mean; "
                "a price index or the like needs the transform `growth` (--macro-growth)"
            )
    return values, taken


def _monthly(variable: MacroVariable, field: str, sample: Sample) -> tuple[Floats, Floats, Taken]:
    """The latest figure in each month, and by how many months a newer one is overdue."""
    observed = observe(variable.series, sample.so_far, field)
    regular, how = observed.regular("mean"), "taken as it is"
    if variable.transform == "growth":
        if np.nanmin(regular.values) <= 0:
            raise InputError(field, "growth needs levels above zero; this series has others")
        year_ago = regular.at(regular.periods - 12 // regular.months)
        regular = regular.holding(np.log(regular.values / year_ago))
        how = "taken as log growth on a year earlier"
    if regular.months > MONTH:  # interpolating, as the paper does, would use the next quarter
        how += ", from each quarter's last month until the next's"
    known = ~np.isnan(regular.values)
    dated = (regular.periods[known] + 1) * regular.months - 1
    months = sample.months.periods
    latest = np.searchsorted(dated, months, side="right") - 1
    if latest[-1] < 0:
        raise InputError(field, f"it has no usable figure up to {label(int(months[-1]), MONTH)}")
    overdue = np.where(latest < 0, np.inf, months - dated[latest] - (regular.months - 1))
    return np.where(latest < 0, np.nan, regular.values[known][latest]), overdue, observed.taken(how)


def standardised(values: Floats) -> Floats:
    """By the training months, so that one prior suits any unit."""
    early = values[:TRAINING_MONTHS]
    return np.asarray((values - early.mean(axis=0)) / early.std(axis=0))


def outlook(values: Floats) -> Outlook:
    """Yule and Walker's estimates, which are always stationary."""
    mean = values.mean(axis=0)
    gaps = values - mean
    persistence = (gaps[1:] * gaps[:-1]).sum(axis=0) / (gaps**2).sum(axis=0)
    persistence = np.minimum(persistence, _MOST_PERSISTENT)
    shocks = gaps[1:] - persistence * gaps[:-1]
    return Outlook(mean, persistence, shocks.T @ shocks / len(shocks))
