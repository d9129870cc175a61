"""Puts a portfolio file and a curve file into a request."""

from dataclasses import replace
from typing import Any, get_args

from pydantic import ConfigDict

from debtsim.readers.curves.reader import read_curves
from debtsim.readers.options import ReadOptions
from debtsim.readers.portfolios.reader import PortfolioReading, read_portfolio
from debtsim.readers.source import Source
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import DebtClass, Loan, Portfolio, validate
from debtsim.simulator.request.curves import Compounding, RateType
from debtsim.simulator.request.fields import UNIT_SIZE, Block, Currency, Date, Unit
from debtsim.simulator.request.presets import named

Document = dict[str, Any]


class Money(Block):
    """What must be known of a request before a portfolio can go into it."""

    model_config = ConfigDict(extra="ignore")
    currency: Currency
    unit: Unit
    as_of: Date | None = None


class Dated(Block):
    model_config = ConfigDict(extra="ignore")
    as_of: Date


def with_portfolio(
    request: Document, source: Source, options: ReadOptions
) -> tuple[Document, list[str]]:
    """The request with the file's portfolio and date, in the request's unit, and any warnings."""
    as_of = validate(Money, request).as_of
    reading = read_portfolio(source, options)
    if reading.as_of is None:
        if as_of is None:
            raise InputError(source.name, "neither it nor the request has a date; give --as-of")
        # Read again, so that a security that has matured is reported by its row.
        reading = read_portfolio(source, replace(options, as_of=as_of))
        reading.warnings.append(
            f"{source.name}: it has no date, so the request's as_of, {as_of}, was taken (--as-of)"
        )
    return with_reading(request, source.name, reading)


def with_reading(
    request: Document, name: str, reading: PortfolioReading
) -> tuple[Document, list[str]]:
    """As `with_portfolio`, for one that has been read and has a date."""
    stated, notes = validate(Money, request), []
    if reading.currency is None:
        notes.append(
            f"it names no currency, so the request's {stated.currency} was taken (--currency)"
        )
    elif reading.currency != stated.currency:
        raise InputError(
            name, f"it is in {reading.currency}; expected the request's {stated.currency}"
        )
    if reading.unit is None and reading.likely_unit not in (None, stated.unit):
        raise InputError(
            name, f"it names no unit; give --unit (by the size of the debt, {reading.likely_unit})"
        )
    if reading.unit is None:
        notes.append(f"it names no unit, so the request's unit, {stated.unit}, was taken (--unit)")
    if stated.as_of is not None and reading.as_of != stated.as_of:
        notes.append(
            f"as_of moves from {stated.as_of} to {reading.as_of}; check that the request's curve, "
            "gdp and starting values suit that date, and its lists by year (plan, weights, "
            "amounts, caps, revenue), whose year 1 now starts there"
        )
    old = request.get("portfolio")
    if isinstance(old, dict) and old.get("cash") and not reading.portfolio.cash:
        notes.append(f"it has no cash, and replaces a portfolio that had {old['cash']}")
    portfolio = _converted(reading.portfolio, reading.unit or stated.unit, stated.unit)
    rates = old.get("exchange_rates") if isinstance(old, dict) else None
    own = reading.portfolio.exchange_rates
    if isinstance(rates, dict) and (
        kept := {str(code): rate for code, rate in rates.items() if str(code).upper() not in own}
    ):
        portfolio["exchange_rates"] = own | kept
        notes.append(f"it has no exchange rate for {', '.join(kept)}, so the request's was taken")
    warnings = reading.warnings + [f"{name}: {note}" for note in notes]
    return request | {"as_of": reading.as_of, "portfolio": portfolio}, warnings


def _converted(portfolio: Portfolio, unit: Unit, wanted: Unit) -> Document:
    def convert(amount: float) -> float:
        return amount if unit == wanted else amount * UNIT_SIZE[unit] / UNIT_SIZE[wanted]

    def loan(line: Loan) -> Document:
        schedule = [{"date": i.date, "amount": convert(i.amount)} for i in line.schedule]
        return vars(line) | {"amount": convert(line.amount), "schedule": schedule}

    def debt_class(line: DebtClass) -> Document:
        interest = line.interest and [convert(amount) for amount in line.interest]
        return vars(line) | {"principal": list(map(convert, line.principal)), "interest": interest}

    securities = [vars(line) | {"amount": convert(line.amount)} for line in portfolio.securities]
    others = {
        "loans": [loan(line) for line in portfolio.loans],
        "classes": [debt_class(line) for line in portfolio.classes],
        "exchange_rates": portfolio.exchange_rates,
    }
    given = {field: value for field, value in others.items() if value}
    return {"securities": securities, **given, "cash": convert(portfolio.cash)}


def with_curve(
    request: Document,
    source: Source,
    options: ReadOptions,
    rate_type: RateType | None,
    compounding: Compounding | None,
) -> tuple[Document, list[str]]:
    """The request with the file's last curve on or before `as_of` as `today`, and any warnings."""
    model = request.get("model")
    curve = named(model.get("curve")) if isinstance(model, dict) else None
    if not isinstance(model, dict) or not isinstance(curve, dict):
        raise InputError("model.curve", "required: the model that the curve file starts")
    if curve.get("kind") == "path":
        raise InputError(
            "--curve", "a path curve has no `today` to replace; it needs a random curve"
        )
    as_of = validate(Dated, request).as_of
    reading = read_curves(source, options, as_of).on(as_of)

    old = curve["today"] if isinstance(curve.get("today"), dict) else {}
    today: Document = {"tenors": reading.tenors, "rates": reading.rates, "date": reading.date}
    notes, borrowed = [], []
    for field, flag, given, in_file, choices in [
        ("type", "--curve-type", rate_type, reading.stated_type, RateType),
        ("compounding", "--compounding", compounding, reading.stated_compounding, Compounding),
    ]:
        today[field] = given or in_file or old.get(field)
        if today[field] is None:
            raise InputError(
                flag,
                f"required, since the request has no model.curve.today.{field}: "
                f"one of {', '.join(get_args(choices))}",
            )
        if in_file is not None and in_file != today[field]:
            notes.append(f"it says {in_file} rates, but they were taken as {today[field]} ({flag})")
        elif given is None and old.get(field, today[field]) != today[field]:
            notes.append(
                f"it says {in_file} rates, so the request's {old[field]} was not used ({flag})"
            )
        elif in_file is None and given is None:
            borrowed.append(f"{today[field]} ({flag})")
    if borrowed:
        notes.append(
            f"its rates were taken as {' and '.join(borrowed)}, like the request's `today`"
        )

    curve = curve | {"today": today}
    if isinstance(curve.get("long_run"), dict):
        # `long_run` was written to go with the old `today`, and keeps its meaning.
        style = {field: old[field] for field in ("type", "compounding") if field in old}
        curve["long_run"] = style | curve["long_run"]
    warnings = reading.warnings + [f"{source.name}: {note}" for note in notes]
    return request | {"model": model | {"curve": curve}}, warnings
