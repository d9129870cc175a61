"""Warnings about a model that belongs to another day than the request's `as_of`."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from debtsim.simulator.grid import DAYS_PER_YEAR
from debtsim.simulator.request import Cycle, Fiscal, Inflation, SimulationRequest
from debtsim.simulator.request.commodities import FuturesCurve
from debtsim.simulator.request.fitted import FittedBlock
from debtsim.simulator.request.stochastic_curve import Quotes, StochasticCurve

# How old each may be: a month-end's quotes, quarterly figures that are published late, and
# parameters, which a few more years of data move little.
_QUOTE_DAYS, _STATE_DAYS, _PARAMETER_DAYS = 45, 200, 3 * 366
# Bills were sold some months ago, so they lag the market by at most about this: in points, or
# where rates are high as a share of the rate.
_BILL_GAP, _BILL_SHARE = 0.015, 0.3


class _Start(NamedTuple):
    """What a block's paths start from, and how to change that without a new fit."""

    state: str
    remedy: str


def age_warnings(request: SimulationRequest, short_rate: float) -> list[str]:
    """`short_rate` is the home curve's at `as_of`."""
    own = [*_ages(request), *_against_bills(request, short_rate)]
    # A simulation runs each rival as a request of its own, which gives that rival's warnings.
    rivals = request.models if request.frontier and request.frontier.worst_over_models else {}
    return own + [
        f"Under {name!r}: {warning}"
        for name in rivals
        for warning in _ages(request.under(name))
        if warning not in own
    ]


def _blocks(request: SimulationRequest) -> dict[str, FittedBlock]:
    model = request.model
    blocks = dict(model)
    for code, currency in model.currencies.items():
        blocks |= {f"currencies.{code}.{name}": block for name, block in currency}
    blocks |= {f"commodities.{name}.prices": c.prices for name, c in model.commodities.items()}
    return {f"model.{name}": x for name, x in blocks.items() if isinstance(x, FittedBlock)}


def _ages(request: SimulationRequest) -> Iterator[str]:
    as_of = request.as_of
    for field, block in _blocks(request).items():
        today: Quotes | FuturesCurve | None = getattr(block, "today", None)
        if today and today.date and abs((as_of - today.date).days) > _QUOTE_DAYS:
            yield (
                f"{field}.today is of {_when(today.date, as_of)}, so the run starts from another "
                f"day's market. Give the quotes of {as_of}{' (--curve)' * (field == 'model.curve')}"
                ", or correct its `date` if only that is wrong."
            )
        if block.data_end:
            yield from _dated(field, block, block.data_end, as_of)
        elif getattr(block, "uncertainty", None) or getattr(block, "start", None):
            yield (
                f"{field} was fitted, but has no `data_end`, so its age is unknown."
                f"{_to_check(block, as_of)} Fit it again, or give the last day of its data as "
                "`data_end`."
            )


def _dated(field: str, block: FittedBlock, end: date, as_of: date) -> Iterator[str]:
    age, start = (as_of - end).days, _start_of(block)
    fitted = f"{field} was fitted to data that end on {_when(end, as_of)}"
    if start and abs(age) > (_QUOTE_DAYS if isinstance(block, StochasticCurve) else _STATE_DAYS):
        yield (
            f"{fitted}, and starts from {start.state} as it was then. Fit it again, or "
            f"{start.remedy}."
        )
    elif age > _PARAMETER_DAYS:
        yield f"{fitted}, so its parameters reflect nothing since. Fit it again on newer data."
    elif age < -_STATE_DAYS:
        yield f"{fitted}, so it has hindsight. To be without it, fit it again with `end: {as_of}`."


def _start_of(block: FittedBlock) -> _Start | None:
    """None if it takes no starting state from its data."""
    match block:
        case Cycle(start=start) if start:
            return _Start("the economy", "give `start: null` for an average start")
        case Fiscal(plan=None):
            return _Start("the budget balance", "give the budget's `plan`")
        case Inflation():
            return _Start("inflation", "give the latest as `initial` and remove `data_end`")
        case StochasticCurve(today=None):
            return _Start("the curve", "give the market's curve as `today`")
    return None


def _to_check(block: FittedBlock, as_of: date) -> str:
    """What an undated block takes for the present, so that the reader can judge it."""
    if isinstance(block, Cycle) and block.start:
        recession = sum(block.start.probabilities[:: len(block.means)])
        return f" It takes the chance that {as_of} is in a recession as {recession:.0%}."
    if isinstance(block, StochasticCurve) and block.today and not block.today.date:
        tenor, rate = block.today.tenors[0], block.today.rates[0]
        return f" Its `today` is undated too: check that the {tenor} rate on {as_of} is {rate:.2%}."
    return ""


def _when(day: date, as_of: date) -> str:
    days = abs((as_of - day).days)
    gap = f"{days} days" if days < 2 * DAYS_PER_YEAR else f"{days / DAYS_PER_YEAR:.0f} years"
    return f"{day}, {gap} {'before' if day < as_of else 'after'} as_of"


def _against_bills(request: SimulationRequest, short_rate: float) -> Iterator[str]:
    """The book's own bills are the only witness to the age of an undated curve."""
    curve = request.model.curve
    if not isinstance(curve, StochasticCurve) or not curve.today or curve.today.date:
        return
    bills = [
        (bill.amount, bill.coupon)
        for bill in request.portfolio.securities
        if bill.kind == "bill" and bill.coupon and not request.foreign(bill.currency)
    ]
    if not (total := sum(amount for amount, _ in bills)):
        return
    paid = sum(amount * rate for amount, rate in bills) / total
    if abs(paid - short_rate) > max(_BILL_GAP, _BILL_SHARE * max(paid, short_rate)):
        yield (
            f"model.curve.today gives a short rate of {short_rate:.2%}, but the portfolio's bills "
            f"yield {paid:.2%}. If it is not the curve of {request.as_of}, replace it (--curve); "
            "if it is, give that as its `date`."
        )
