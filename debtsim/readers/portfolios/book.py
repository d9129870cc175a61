"""What every portfolio layout produces, and the checks that they share."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar

from debtsim.readers.tables.cells import listed
from debtsim.simulator import limits
from debtsim.simulator.errors import InputError, restated
from debtsim.simulator.request import Portfolio, validate
from debtsim.simulator.request.fields import Unit

T = TypeVar("T")
P = TypeVar("P", bound=Portfolio)


@dataclass(frozen=True)
class PortfolioReading:
    layout: str
    as_of: date | None
    currency: str | None
    unit: Unit | None
    portfolio: Portfolio
    """A bill that the file gives no rate has no coupon, so no request takes it until it has one."""
    warnings: list[str]
    likely_unit: Unit | None = None
    """Where the file names no unit, the only one that suits its publisher's debt."""


def agreed(where: str, stated: T | None, given: T | None, flag: str) -> T | None:
    """What the file states, or else the flag. They may not differ."""
    if stated is not None and given is not None and stated != given:
        raise InputError(
            where, f"the file says {stated}, but {flag} says {given}; leave the flag out"
        )
    return given if stated is None else stated


def check_count(place: str, count: int, what: str = "securities") -> None:
    if count > limits.SECURITIES:
        raise InputError(place, f"{count:,} {what}; the limit is {limits.SECURITIES:,}")


def chosen_date(place: str, days: Iterable[date], option: date | None, warnings: list[str]) -> date:
    """Which to read of the dates for which a file lists the debt."""
    known = sorted(set(days), reverse=True)
    if option is not None and option not in known:
        raise InputError(
            place, f"--as-of says {option}, but the file has statements for {listed(known)}"
        )
    if option is None and len(known) > 1:
        warnings.append(
            f"{place}: holds {len(known)} statements, from {known[-1]}; "
            f"read the latest, {known[0]}; --as-of picks another"
        )
    return option or known[0]


def is_unrated(security: object) -> bool:
    is_bill = isinstance(security, dict) and security.get("kind") == "bill"
    return is_bill and security.get("coupon") is None  # type: ignore[attr-defined]


def checked_portfolio(model: type[P], fields: dict[str, Any], root: str = "portfolio") -> P:
    """The request's own rules, but that a bill may still lack its rate."""
    lines = fields.get("securities")
    if not isinstance(lines, list) or not any(map(is_unrated, lines)):
        return validate(model, fields, root)
    filled = [line | {"coupon": 0.0} if is_unrated(line) else line for line in lines]
    portfolio = validate(model, fields | {"securities": filled}, root)
    for line, security in zip(lines, portfolio.securities, strict=True):
        if is_unrated(line):
            security.coupon = None
    return portfolio


def build_portfolio(
    place: str, fields: dict[str, Any], where: Callable[[str, int, str], str]
) -> Portfolio:
    """`where` finds the cell behind a problem, from its list, its position and its field."""

    def in_cell(path: str, message: str) -> tuple[str, str]:
        field = re.match(r"(\w+)\[(\d+)\]\.?(.*)", path)
        return where(field[1], int(field[2]), field[3]) if field else place, message

    with restated(in_cell):
        return checked_portfolio(Portfolio, fields)


def figure(amount: float) -> str:
    """An amount in a message."""
    return f"{amount:,.0f}" if abs(amount) >= 1e4 else f"{amount:,.6g}"
