"""What every portfolio layout produces, and the checks that they share."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar

from simulator import limits
from simulator.errors import InputError, Problem
from simulator.request import Portfolio, validate
from simulator.request.fields import Unit

T = TypeVar("T")


@dataclass(frozen=True)
class PortfolioReading:
    layout: str
    as_of: date | None
    currency: str | None
    unit: Unit | None
    portfolio: Portfolio
    warnings: list[str]


def agreed(where: str, stated: T | None, given: T | None, flag: str) -> T | None:
    """What the file states, or else the flag. They may not differ."""
    if stated is not None and given is not None and stated != given:
        raise InputError(
            where, f"the file says {stated}, but {flag} says {given}; leave the flag out"
        )
    return given if stated is None else stated


def check_count(place: str, count: int) -> None:
    if count > limits.SECURITIES:
        raise InputError(place, f"{count:,} securities; the limit is {limits.SECURITIES:,}")


def build_portfolio(
    place: str, securities: list[dict[str, Any]], cash: float, where: Callable[[int, str], str]
) -> Portfolio:
    """Applies the request's own rules. `where` finds the cell behind a security's field."""
    try:
        return validate(Portfolio, {"securities": securities, "cash": cash})
    except InputError as failure:
        problems = []
        for path, message in failure.problems:
            field = re.fullmatch(r"securities\[(\d+)\]\.(\w+)", path)
            problems.append(Problem(where(int(field[1]), field[2]) if field else place, message))
        raise InputError(*problems[0], problems[1:]) from None


def figure(amount: float) -> str:
    """An amount in a message."""
    return f"{amount:,.0f}" if abs(amount) >= 1e4 else f"{amount:,.6g}"
