"""Gives the kernels' columns their names in a result."""

from typing import Any

from debtsim.simulator.measures.statistics import AT_RISK, FAN, FIRST_FAN, MEAN, RELATIVE, STD, TAIL
from debtsim.simulator.numerics import Floats

Fields = dict[str, Any]

_FAN_NAMES = [f"p{round(100 * level):02d}" for level in FAN]
_RISK = {
    "std": STD,
    "cost_at_risk": AT_RISK,
    "relative_cost_at_risk": RELATIVE,
    "tail_cost_at_risk": TAIL,
}


def with_error(name: str, value: Any, error: Any) -> Fields:
    return {name: value, f"{name}_se": error}


def average_fields(statistics: Floats) -> Fields:
    return with_error("mean", *statistics.T[MEAN : MEAN + 2].tolist())


def fan_fields(statistics: Floats) -> Fields:
    fan = dict(zip(_FAN_NAMES, statistics.T[FIRST_FAN:].tolist(), strict=True))
    return average_fields(statistics) | {"quantiles": fan}


def risk_fields(statistics: Floats) -> Fields:
    fields, columns = fan_fields(statistics), statistics.T.tolist()
    for name, column in _RISK.items():
        fields |= with_error(name, columns[column], columns[column + 1])
    return fields
