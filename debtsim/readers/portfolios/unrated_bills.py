"""Bills that a file lists with no rate. Taking 0 would make them free until they mature."""

import math
from collections import defaultdict
from contextlib import suppress
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import BeforeValidator, ConfigDict

from debtsim.readers.portfolios.book import figure, is_unrated
from debtsim.readers.tables.rate_scale import DOUBTFUL
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import DAYS_PER_YEAR, Grid, tenor_years
from debtsim.simulator.request import CirCurve, Cycle, PathCurve, validate
from debtsim.simulator.request.curves import Curve
from debtsim.simulator.request.fields import Block, Date, NominalRate
from debtsim.simulator.request.scenario_set import ScenarioSet
from debtsim.simulator.request.stochastic_curve import StochasticCurve

Document = dict[str, Any]


class _Opening(NamedTuple):
    tenors: list[float]  # in years
    zeros: list[float]  # continuously compounded
    name: str


class _Market(Block):
    model_config = ConfigDict(extra="ignore")
    curve: Curve


class _Cyclical(Block):
    model_config = ConfigDict(extra="ignore")
    cycle: Cycle


class _Economy(Block):
    model_config = ConfigDict(extra="ignore")
    model: _Cyclical


class _Dated(Block):
    as_of: Date


def _percent_flag(value: Any) -> Any:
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


PERCENT_FLAG = BeforeValidator(_percent_flag, json_schema_input_type=float | str)
BillRate = Annotated[NominalRate, PERCENT_FLAG]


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
    book = request["portfolio"] if isinstance(request.get("portfolio"), dict) else {}
    securities = book.get("securities")
    if not isinstance(securities, list) or not any(map(is_unrated, securities)):
        return request, []
    as_of = validate(_Dated, {"as_of": request.get("as_of")}).as_of
    home, priced = str(request.get("currency")).upper(), []
    curves: dict[str, _Opening] = {}
    rates: defaultdict[str, list[float]] = defaultdict(list)
    for security in securities:
        if is_unrated(security):
            code = str(security.get("currency") or home).upper()
            if code not in curves:
                curves[code] = _opening_curve(request, None if code == home else code)
            maturity = validate(_Dated, {"as_of": security.get("maturity")}).as_of
            years = max((maturity - as_of).days, 1) / DAYS_PER_YEAR
            zero = float(np.interp(years, curves[code].tenors, curves[code].zeros))
            rates[code].append(-math.expm1(-zero * years) / years)
            security = security | {"coupon": rates[code][-1]}
        priced.append(security)
    notes = [
        f"portfolio: {code} bills with no rate take theirs from {curves[code].name}, from "
        f"{min(taken):.2%} to {max(taken):.2%}; what they were sold at may differ"
        for code, taken in rates.items()
    ]
    return request | {"portfolio": book | {"securities": priced}}, notes


def _opening_curve(request: Document, foreign: str | None) -> _Opening:
    from debtsim.simulator.curves.quotes import zero_rates

    model = request.get("model")
    if isinstance(model, dict) and isinstance(file := model.get("scenarios"), ScenarioSet):
        columns = file.curve(foreign) or file.curve(None)  # the request will say what is missing
        zeros = [float(file.continuous(x, file.series(x)[0, 0])) for x in columns.values()]
        return _Opening([*columns], zeros, "the scenarios' first curve")
    path = ["model", "currencies", foreign] if foreign else ["model"]
    block: Any = request
    for name in path:
        fields = block if isinstance(block, dict) else {}
        block = next((v for k, v in fields.items() if k.upper() == name.upper()), None)
    try:
        curve = validate(_Market, block if isinstance(block, dict) else {}).curve
    except InputError as error:
        raise error.within(".".join(path)) from None
    if isinstance(curve, PathCurve):
        zeros = [rate + curve.shift for rate in curve.zero_rates[0]]
        return _Opening([*map(tenor_years, curve.tenors)], zeros, "the request's first curve")
    if curve.today is None and isinstance(curve, CirCurve):
        short = sum(factor.initial or 0.0 for factor in curve.factors) + curve.shift
        return _Opening([0.0], [short], "the model's starting short rate")
    if curve.today is None:
        return _model_curve(request, curve)
    zeros = zero_rates(curve.today, ".".join([*path, "curve", "today"])).tolist()
    return _Opening([*map(tenor_years, curve.today.tenors)], zeros, "today's curve")


def _model_curve(request: Document, curve: StochasticCurve) -> _Opening:
    from debtsim.simulator.scenarios.bolder.cycle import prepare_cycle
    from debtsim.simulator.scenarios.bolder.families import prepare_curve
    from debtsim.simulator.scenarios.bolder.rates import Setting

    cycle = validate(_Economy, request).model.cycle
    grid = Grid(validate(_Dated, {"as_of": request.get("as_of")}).as_of, 1, 12)
    rates = prepare_curve(curve, Setting(prepare_cycle(cycle), None, np.array([12]), grid, 0))
    tenors = [month / 12 for month in range(1, 13)]
    return _Opening(tenors, rates.opening_zero_rates.tolist(), "the model's starting curve")


def _counted(bills: list[Document]) -> str:
    total = figure(sum(bill["amount"] for bill in bills))
    return f"{len(bills):,} bills, of {total} in all" if bills[1:] else f"a bill of {total}"
