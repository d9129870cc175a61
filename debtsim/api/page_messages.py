"""The service's messages as the page shows them, where rates are typed in per cent.

A warning with a code has words of its own for the page. An error is text, which names options,
constraints and fractions as a request or the command line has them.
"""

import re
from collections.abc import Sequence

from debtsim.readers.portfolios.conversion import SETTLE
from debtsim.readers.portfolios.reader import UnknownLayout
from debtsim.readers.spellings import flags_in, respelt_flags
from debtsim.reports.notices.templates import ON_PAGE
from debtsim.reports.notices.text import text_of
from debtsim.reports.wording import printable
from debtsim.simulator.errors import InputError
from debtsim.simulator.notices import Notice

HEADER = "X-Debtsim-Page"  # the page's script sends it

# The labels of the page's fields.
OPTIONS = {
    "as_of": "Date of the portfolio",
    "currency": "Currency",
    "unit": "Unit of amounts",
    "bill_rate": "Rate of bills that have none",
    "own_holdings": "Issuer’s own holdings",
    "rate_unit": "Rates are written as",
    "date_order": "Order of dates",
    "decimal": "Decimal mark",
    "tenor_unit": "Bare tenors count",
    "sheet": "Sheet",
    "encoding": "Text encoding",
}
INDICATORS = {
    "average_maturity_years": "Average maturity",
    "average_refixing_years": "Average time to refixing",
    "share_maturing_within_year": "Maturing within a year",
    "share_refixing_within_year": "Refixing within a year",
    "linked_share": "Inflation-linked",
    "foreign_share": "In foreign currency",
}
_BOUND = re.compile(
    rf"({'|'.join(INDICATORS)}|weights\.[^;]+?)(?:\.(min|max) =| is) (\d+(?:\.\d+)?(?:e-\d+)?)"
)
_WRITE_A_FRACTION = re.compile(r"; for \S+% write \S+$|; write fractions, not per cent$")
_NEEDS_INFLATION = re.compile(r"^.*\. (A rate of \S+ needs) model\.")


def _bound(match: re.Match[str]) -> str:
    field, side, figure = match.groups()
    name = f"“{INDICATORS[field]}”" if field in INDICATORS else f"the weight of {field[8:]}"
    value = f"{figure} years" if field.endswith("_years") else f"{float(figure) * 100:.10g}%"
    return f"{name} {({'min': 'at least', 'max': 'at most'}).get(side, 'is')} {value}"


def on_page(message: str) -> str:
    message = respelt_flags(message, {name: f"“{label}”" for name, label in OPTIONS.items()})
    message = message.replace(SETTLE, f"choose “Foreign amounts are in”, or {SETTLE}")
    message = _BOUND.sub(_bound, message.replace("state its as_of", "state its date"))
    return _WRITE_A_FRACTION.sub("", _NEEDS_INFLATION.sub(r"\1 ", message))


def page_warnings(warnings: Sequence[str], notices: Sequence[Notice] = ()) -> list[str]:
    """Those about files, and all of a result of release 0.1.0, are text alone."""
    own = {text_of(each): text_of(each, ON_PAGE) for each in notices if each.code in ON_PAGE}
    return [printable(own.get(text) or on_page(text)) for text in warnings]


def page_fault(field: str, message: str) -> dict[str, object]:
    """With the `options` that it asks for, so that the page can mark their fields."""
    return {"field": field, "message": on_page(message), "options": flags_in(message)}


def page_failure(error: InputError) -> dict[str, object]:
    """For a file of an unknown layout, `mapping` is where the page's editor starts."""
    mapping = (error.guess or {"columns": {}}) if isinstance(error, UnknownLayout) else None
    faults = [page_fault(*problem) for problem in error.problems]
    return {"detail": on_page(str(error)), "errors": faults, "mapping": mapping}
