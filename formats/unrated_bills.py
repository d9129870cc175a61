"""Bills that a file lists with no rate. Taking 0 would make them free until they mature."""

import math
from contextlib import suppress
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from formats.book import figure, is_unrated
from formats.rate_scale import DOUBTFUL
from simulator.errors import InputError
from simulator.grid import DAYS_PER_YEAR, tenor_years
from simulator.request import PathCurve, validate
from simulator.request.curves import Curve
from simulator.request.fields import Block, Date, Rate

Document = dict[str, Any]


class _Market(Block):
    curve: Curve


class _Dated(Block):
    as_of: Date


def _bill_rate(value: Any) -> Any:
    if isinstance(value, str) and value.rstrip().endswith("%"):
        with suppress(ValueError):
            return round(float(value.rstrip()[:-1].replace(",", ".")) / 100, 14)
    try:
        rate = float(value)
    except (ValueError, TypeError, OverflowError):
        raise ValueError(
            f"expected a rate such as 2.5% or 0.025, got {str(value)[:40]!r}"
        ) from None
    if abs(rate) >= DOUBTFUL:
        raise ValueError(f"{rate:g} could be {rate:g}% or {rate * 100:g}%; write it with a % sign")
    return value


BillRate = Annotated[Rate, BeforeValidator(_bill_rate, json_schema_input_type=float | str)]


def rate_bills(place: str, securities: list[Document], rate: float | None) -> list[str]:
    """Gives them the flag's rate, if there is one, and says what becomes of them."""
    bills = [security for security in securities if is_unrated(security)]
    if not bills:
        return []
    if rate is None:
        return [
            f"{place}: it gives no rate for {_counted(bills)}; a run takes their rates from its "
            "own curve, unless --bill-rate gives one"
        ]
    for bill in bills:
        bill["coupon"] = rate
    return [f"{place}: it gives no rate for {_counted(bills)}; taken as {rate:.3%} (--bill-rate)"]


def with_bill_rates(request: Document) -> tuple[Document, list[str]]:
    """The request with its file's unrated bills priced on the curve at `as_of`.

    The ledger accrues face × rate × years, so the rate is the discount (1 − P) over the years left.
    """
    securities = request["portfolio"].get("securities") if _holds_book(request) else None
    if not isinstance(securities, list) or not any(map(is_unrated, securities)):
        return request, []
    as_of = validate(_Dated, {"as_of": request.get("as_of")}).as_of
    tenors, zeros, origin = _opening_curve(request)
    priced, bills = [], []
    for security in securities:
        if is_unrated(security):
            maturity = validate(_Dated, {"as_of": security.get("maturity")}).as_of
            years = max((maturity - as_of).days, 1) / DAYS_PER_YEAR
            discount = -math.expm1(-float(np.interp(years, tenors, zeros)) * years)
            bills.append(security := security | {"coupon": discount / years})
        priced.append(security)
    rates = [bill["coupon"] for bill in bills]
    note = (
        f"portfolio: {len(bills):,} bills with no rate take theirs from {origin}, "
        f"from {min(rates):.2%} to {max(rates):.2%}; what they were sold at may differ"
    )
    return request | {"portfolio": request["portfolio"] | {"securities": priced}}, [note]


def _holds_book(request: Document) -> bool:
    return isinstance(request.get("portfolio"), dict)


def _opening_curve(request: Document) -> tuple[list[float], list[float], str]:
    """Tenors in years, their continuous zero rates, and what to call them."""
    from simulator.curves.quotes import zero_rates

    model = request.get("model")
    try:
        curve = validate(_Market, {"curve": isinstance(model, dict) and model.get("curve")}).curve
    except InputError as error:
        raise error.within("model") from None
    if isinstance(curve, PathCurve):
        zeros = [rate + curve.shift for rate in curve.zero_rates[0]]
        return [*map(tenor_years, curve.tenors)], zeros, "the request's first curve"
    if curve.today is None:
        short = sum(factor.initial or 0.0 for factor in curve.factors) + curve.shift
        return [0.0], [short], "the model's starting short rate"
    zeros = zero_rates(curve.today, "model.curve.today").tolist()
    return [*map(tenor_years, curve.today.tenors)], zeros, "today's curve"


def _counted(bills: list[Document]) -> str:
    total = figure(sum(bill["amount"] for bill in bills))
    return f"{len(bills):,} bills, of {total} in all" if bills[1:] else f"a bill of {total}"
