"""Checks of a strategy against the instruments, the portfolio and the calendar."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from debtsim.simulator import limits
from debtsim.simulator.grid import Grid, add_months, by_year
from debtsim.simulator.request.debt import Instrument, Strategy
from debtsim.simulator.request.fields import (
    FieldError,
    require_known,
    suggest,
    within,
)
from debtsim.simulator.request.portfolio import Portfolio, Security


def securities_by_name(portfolio: Portfolio) -> dict[str, list[Security]]:
    named = defaultdict(list)
    for security in portfolio.securities:
        if security.name:
            named[security.name].append(security)
    return dict(named)


def operation_step(grid: Grid, day: date) -> int:
    """The step that holds `day`, or one past the horizon."""
    return bisect_left(range(grid.steps + 1), day, key=grid.date_at)


def check_caps(strategy: Strategy, caps: Mapping[str, Sequence[float]], years: int) -> None:
    """That auctions stay within the caps, and that something can always take the rest."""
    for name in strategy.amounts.keys() & caps.keys():
        planned, cap = by_year(strategy.amounts[name], years), by_year(caps[name], years)
        if (planned > cap).any():
            year = int((planned > cap).argmax())
            raise FieldError(
                ["amounts", name],
                f"{planned[year]:,.9g} in year {year + 1} is above its cap, {cap[year]:,.9g}",
            )
    free = [row for name, row in strategy.yearly_weights(years).items() if name not in caps]
    for year in range(years):
        if not any(row[year] for row in free):
            raise FieldError(
                ["weights"],
                f"every instrument with a weight in year {year + 1} has a cap, so a large need "
                "could not be met; give some weight to one without a cap",
            )


def check_operations(
    strategy: Strategy,
    named: Mapping[str, Sequence[Security]],
    instruments: Mapping[str, Instrument],
    grid: Grid,
) -> None:
    bought: dict[str, float] = defaultdict(float)
    for i, operation in enumerate(strategy.operations):
        with within("operations", i):
            security = _target(operation.security, named, grid.as_of)
            _check_date(operation.date, security, grid)
            _check_into(operation.into, instruments)
            bought[security.name] += operation.amount
            if bought[security.name] > security.amount * (1 + 1e-12):
                raise FieldError(
                    ["amount"],
                    f"this brings what is bought of {security.name!r} to "
                    f"{bought[security.name]:,.9g}, but {security.amount:,.9g} is outstanding",
                )


def _target(name: str, named: Mapping[str, Sequence[Security]], as_of: date) -> Security:
    if name not in named:
        hint = suggest(name, named) if named else "none has a name"
        problem = f"{name!r} is not among the portfolio's securities; {hint}"
    elif len(named[name]) > 1:
        problem = f"{len(named[name])} securities are called {name!r}; give each its own name"
    elif named[name][0].kind == "linked":
        problem = f"{name!r} is a linker, and the model has no real curve to price it"
    elif named[name][0].maturity > add_months(as_of, 12 * limits.TENOR_YEARS):
        problem = f"{name!r} matures in over {limits.TENOR_YEARS} years, past the model's curve"
    else:
        return named[name][0]
    raise FieldError(["security"], problem)


def _check_date(day: date, security: Security, grid: Grid) -> None:
    step = operation_step(grid, day)
    if not 0 < step <= grid.steps:
        raise FieldError(
            ["date"],
            f"expected a date after as_of, {grid.as_of}, and up to the horizon, "
            f"{grid.date_at(grid.steps)}; got {day}",
        )
    if security.maturity <= grid.date_at(step):
        raise FieldError(
            ["date"],
            f"it would be done at the step's end, {grid.date_at(step)}, but {security.name!r} "
            f"matures on {security.maturity}",
        )


def _check_into(name: str | None, instruments: Mapping[str, Instrument]) -> None:
    if name is None:
        return
    require_known(["into"], "instrument", name, instruments)
    if instruments[name].cap is not None:
        raise FieldError(["into"], f"{name!r} has a cap, which the price could pass; use another")
