"""Shocks, and the economy's series, in a report's words."""

from collections.abc import Iterator, Sequence

from debtsim.reports.document import PLAIN, RATE, SHARE, Column, Scale, decimals_for, percent
from debtsim.reports.kinds.frame import Frame
from debtsim.reports.notices.labels import shock_text
from debtsim.reports.wording import amount, heading, listed
from debtsim.simulator.request.stress import AnyShock
from debtsim.simulator.result import RunResult

_POINTS, _QUARTERS = Scale("percentage points", 2, 100), Scale("quarters", 0)


def size_scale(shock: AnyShock, frame: Frame) -> Scale:
    if shock.kind == "deficit":
        if (request := frame.request) is None:
            return Scale("on the fiscal model's scale")
        return percent(2, "of GDP") if request.model.fiscal.scale == "gdp" else frame.money
    scales = {
        "depreciation": SHARE,
        "commodity_price": SHARE,
        "recession": _QUARTERS,
        "closed_market": _QUARTERS,
    }
    return scales.get(shock.kind, _POINTS)


def shock_words(shock: AnyShock, frame: Frame, size: float | None = None) -> str:
    """With its own size, unless another is given."""
    scale, size = size_scale(shock, frame), shock.size if size is None else size
    if scale == _QUARTERS:
        least = "at least " * (shock.kind == "recession")  # it then ends by the cycle's odds
        words = f"for {least}{size:g} quarter{'s' * (size != 1)}"
    else:
        words = f"by {amount(abs(size), scale)}"
    return f"a {shock_text(shock, directed=True)} {words}{timing_words(shock)}"


def timing_words(shock: AnyShock) -> str:
    """A spell's length is its size, and so is left out."""
    years = None if isinstance(shock.size, int) else shock.years
    lasts = "" if years is None else f" for {years_words(years)}"
    return lasts + f", starting after {years_words(shock.start)}" * bool(shock.start)


def no_shock(result: RunResult) -> str:
    """The request's own shocks lie under every figure of a stress test."""
    return "no further shock" if result.shocks else "no shock"


def years_words(years: float) -> str:
    return f"{years:.3g} year{'s' * (years != 1)}"


def shocks_words(shocks: Sequence[AnyShock], frame: Frame) -> str:
    return listed((shock_words(shock, frame) for shock in shocks), len(shocks))


def conditions(frame: Frame) -> Iterator[str]:
    """What a reader would not expect of the economy, and so belongs in the finding."""
    if shocks := frame.heading.shocks:
        yield (
            "These figures are of a stress, not of the usual outlook: every path meets "
            f"{shocks_words(shocks, frame)}."
        )
    if frame.request and (regime := frame.request.model.stress) and regime.probability:
        yield (
            f"The economy includes a crisis, which has a {100 * regime.probability:g}% chance of "
            f"starting in a calm year and lasts {regime.duration_quarters:g} quarters on average."
        )


def series_column(name: str, frame: Frame, typical: float) -> Column:
    """One of a simulation's `assumptions`, by its dotted name."""
    field, _, code = name.partition(".")
    basis = "before" if frame.heading.basis == "primary" else "after"
    money, yearly = frame.money_like(typical), percent(2, "a year")
    known = {
        "short_rate": Column("Three-month rate", RATE),
        "ten_year_rate": Column("Ten-year rate", RATE),
        "growth": Column("Growth", yearly),
        "inflation": Column("Inflation", yearly),
        "recession_frequency": Column("Time in recession", SHARE),
        "stress_frequency": Column("Time in crisis", SHARE),
        "stress_so_far": Column("Paths that have met a crisis", SHARE),
        "fiscal_balance": Column(f"Balance {basis} interest", money),
        "fiscal_balance_to_gdp": Column(f"Balance {basis} interest", percent(2, "of GDP")),
        "gdp": Column("GDP", money),
        "exchange_rates": Column(
            f"Price of one {code}", Scale(frame.heading.currency, decimals_for(typical, 4))
        ),
        "commodity_prices": Column(f"Price of {code}", Scale("", decimals_for(typical, 3))),
        "foreign_short_rates": Column(f"Three-month {code} rate", RATE),
    }
    return known.get(field, Column(heading(name), PLAIN))
