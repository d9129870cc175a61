"""Warnings about a model that belongs to another day than the request's `as_of`."""

from collections.abc import Iterator
from datetime import date

from debtsim.simulator.notices import Notice, notice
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


def age_warnings(request: SimulationRequest, short_rate: float) -> list[Notice]:
    """`short_rate` is the home curve's at `as_of`."""
    own = [*_ages(request), *_against_bills(request, short_rate)]
    # A simulation runs each rival as a request of its own, which gives that rival's warnings.
    rivals = request.models if request.frontier and request.frontier.worst_over_models else {}
    return own + [
        warning.of_rival(name)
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


def _ages(request: SimulationRequest) -> Iterator[Notice]:
    as_of = request.as_of
    for field, block in _blocks(request).items():
        today: Quotes | FuturesCurve | None = getattr(block, "today", None)
        if today and today.date and abs(age := (as_of - today.date).days) > _QUOTE_DAYS:
            dates = {"day": today.date, "age": age, "as_of": as_of}
            home = field == "model.curve"
            yield notice("quotes_of_another_day", f"{field}.today", **dates, home=home)
        if block.data_end:
            yield from _dated(field, block, block.data_end, as_of)
        elif getattr(block, "uncertainty", None) or getattr(block, "start", None):
            yield _undated(field, block, as_of)


def _dated(field: str, block: FittedBlock, end: date, as_of: date) -> Iterator[Notice]:
    """A block that starts from the last state of its data goes stale sooner than its parameters."""
    age = (as_of - end).days
    stale = abs(age) > (_QUOTE_DAYS if isinstance(block, StochasticCurve) else _STATE_DAYS)
    match block:
        case Cycle(start=start) if start and stale:
            yield notice("stale_cycle", field, end=end, age=age)
        case Fiscal(plan=None) if stale:
            yield notice("stale_balance", field, end=end, age=age)
        case Inflation() if stale:
            yield notice("stale_inflation", field, end=end, age=age)
        case StochasticCurve(today=None) if stale:
            yield notice("stale_curve", field, end=end, age=age)
        case _ if age > _PARAMETER_DAYS:
            yield notice("stale_parameters", field, end=end, age=age)
        case _ if age < -_STATE_DAYS:
            yield notice("hindsight", field, end=end, age=age, as_of=as_of)


def _undated(field: str, block: FittedBlock, as_of: date) -> Notice:
    """With what the block takes for the present, so that the reader can check it."""
    if isinstance(block, Cycle) and block.start:
        recession = sum(block.start.probabilities[:: len(block.means)])
        return notice("undated_cycle", field, as_of=as_of, recession=recession)
    if isinstance(block, StochasticCurve) and block.today and not block.today.date:
        tenor, rate = block.today.tenors[0], block.today.rates[0]
        return notice("undated_curve", field, as_of=as_of, tenor=tenor, rate=rate)
    return notice("undated_fit", field)


def _against_bills(request: SimulationRequest, short_rate: float) -> Iterator[Notice]:
    """The book's own bills are the only witness to the age of an undated curve."""
    curve = request.model.stated_curves.get(None)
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
        yield notice(
            "curve_unlike_bills",
            "model.curve.today",
            short_rate=short_rate,
            bills=paid,
            as_of=request.as_of,
        )
