"""The statistics that a measure can be, as the fields of a result."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from debtsim.simulator.measures import statistics
from debtsim.simulator.measures.errors import Sample
from debtsim.simulator.measures.paths import Paths, Series
from debtsim.simulator.measures.statistics import (
    AT_RISK,
    FAN,
    FIRST_FAN,
    MEAN,
    RELATIVE,
    STD,
    TAIL,
    describe,
    means,
)
from debtsim.simulator.numerics import Floats

Fields = dict[str, Any]
# Gives a figure and its standard error, or else a whole group of fields.
Statistic = Callable[[Paths, Series], tuple[Any, Any] | Fields]

_FAN_NAMES = [f"p{round(100 * level):02d}" for level in FAN]
_RISK = {
    "std": STD,
    "cost_at_risk": AT_RISK,
    "relative_cost_at_risk": RELATIVE,
    "tail_cost_at_risk": TAIL,
}


def with_error(name: str, value: Any, error: Any) -> Fields:
    return {name: value, f"{name}_se": error}


def _fields(described: Floats, risks: dict[str, int]) -> Fields:
    columns = described.T.tolist()
    fields = {"quantiles": dict(zip(_FAN_NAMES, columns[FIRST_FAN:], strict=True))}
    for name, column in ({"mean": MEAN} | risks).items():
        fields |= with_error(name, columns[column], columns[column + 1])
    return fields


def fan_of(rows: Floats, sample: Sample) -> Fields:
    return _fields(describe(rows, sample, risks=False), {})


def fan(paths: Paths, series: Series) -> Fields:
    return fan_of(paths[series], paths.sample)


def quantiles(paths: Paths, series: Series) -> Fields:
    levels: Fields = fan(paths, series)["quantiles"]
    return levels


def distribution(paths: Paths, series: Series) -> Fields:
    return _fields(describe(paths[series], paths.sample), _RISK)


def distribution_of_total(paths: Paths, series: Series) -> Fields:
    return _fields(describe(paths.total(series), paths.sample)[0], _RISK)


def mean(paths: Paths, series: Series) -> tuple[Any, Any]:
    return _nulled(paths.means(series))


def _nulled(pairs: Floats) -> tuple[Any, Any]:
    """[year, the figure and its error] as two lists, with None for NaN."""
    values, errors = pairs.T.tolist()
    if math.isnan(sum(values)):
        values, errors = np.where(np.isnan(pairs), np.array(None), pairs).T.tolist()
    return values, errors


def means_by_name(names: Callable[[Paths], list[str]]) -> Statistic:
    """Of the series that are called `series.name`."""

    def statistic(paths: Paths, series: Series) -> tuple[Any, Any]:
        pairs = {name: mean(paths, f"{series}.{name}") for name in names(paths)}
        return {k: x[0] for k, x in pairs.items()}, {k: x[1] for k, x in pairs.items()}

    return statistic


def lower_at_risk(paths: Paths, series: Series) -> tuple[Any, Any]:
    """The level that it is at least, at the request's confidence."""
    negated = describe(np.negative(paths[series]), paths.sample).T
    return (0.0 - negated[AT_RISK]).tolist(), negated[AT_RISK + 1].tolist()


def chance_negative(paths: Paths, series: Series) -> tuple[Any, Any]:
    return _nulled(means((paths[series] < 0).astype(float), paths.sample))


def yearly_mean(paths: Paths, series: Series) -> tuple[Any, Any]:
    return tuple(means(paths.yearly_mean(series), paths.sample)[0].tolist())


def gap_from_baseline(paths: Paths, series: Series) -> tuple[Any, Any]:
    assert paths.baseline is not None
    return tuple(means(paths.yearly_mean(series) - paths.baseline, paths.sample)[0].tolist())


def _ratio(above: Floats, below: Floats, sample: Sample) -> tuple[Any, Any]:
    """Of the rows' means, where the lower is positive."""
    base = means(below, sample)[:, :1]
    base[base <= 0] = np.nan
    ratio = means(above, sample)[:, :1] / base
    return _nulled(np.hstack([ratio, means(above - ratio * below, sample)[:, 1:] / base]))


def rate_on_debt(paths: Paths, series: Series) -> tuple[Any, Any]:
    return _ratio(paths[series], paths["debt_years"], paths.sample)


def average_rate_on_debt(paths: Paths, series: Series) -> tuple[Any, Any]:
    [value], [error] = _ratio(paths.total(series), paths["total_debt_years"], paths.sample)
    return value, error


def conditional_volatility(paths: Paths, series: Series) -> tuple[Any, Any]:
    if len(rows := paths.whole_years(series)) < 2:
        return None, None
    return statistics.conditional_volatility(rows, paths.sample, np.empty(rows.shape[1]))


def rise_at_risk(paths: Paths, series: Series) -> tuple[Any, Any]:
    if len(rows := paths.whole_years(series)) < 2:
        return None, None
    return statistics.yearly_rise(rows, paths.sample)
