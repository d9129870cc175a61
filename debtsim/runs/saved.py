"""What can be saved by name, as JSON or from an uploaded file."""

import hashlib
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, model_validator

from debtsim.estimators.data import Curves, Series
from debtsim.estimators.futures import Futures
from debtsim.readers.curves.reader import CurveHistory, read_curves
from debtsim.readers.options import ReadOptions
from debtsim.readers.portfolios.book import checked_portfolio
from debtsim.readers.portfolios.reader import PortfolioReading, read_portfolio, stated_in_full
from debtsim.readers.portfolios.unrated_bills import rate_bills
from debtsim.readers.scenarios.reader import read_scenarios
from debtsim.readers.series.futures import read_futures
from debtsim.readers.series.reader import read_series
from debtsim.readers.source import Source
from debtsim.readers.spellings import respelt
from debtsim.readers.splicing import spliced
from debtsim.simulator import limits
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import (
    Cycle,
    ExchangeRate,
    Fiscal,
    ForeignCurrency,
    Inflation,
    Portfolio,
    Strategy,
    validate,
)
from debtsim.simulator.request.commodities import Prices
from debtsim.simulator.request.curves import Compounding, Curve, RateType
from debtsim.simulator.request.fields import Block, Currency, Date, FieldError, Unit
from debtsim.simulator.request.high_rates import high_rate_warnings
from debtsim.simulator.request.model import Commodities
from debtsim.simulator.request.scenario_set import ScenarioSet
from debtsim.simulator.request.stress import StressRegime
from debtsim.storage.inputs import InputKind, SavedInput

Document = dict[str, Any]

_MOST_WARNINGS = 20


class SavedPortfolio(Portfolio):
    """A portfolio with its date and its money, so that it can go into any request."""

    as_of: Date
    currency: Currency
    unit: Unit

    @model_validator(mode="after")
    def _can_be_valued(self) -> Self:
        self.check_outstanding(self.as_of)
        self.check_currencies(self.currency)
        return self

    def reading(self, warnings: list[str]) -> PortfolioReading:
        return PortfolioReading("saved", self.as_of, self.currency, self.unit, self, warnings)


class SavedCurves(Curves):
    """Yield curves by date. A simulation takes the last one on or before its `as_of`."""

    type: RateType | None = None  # type: ignore[assignment]
    """Without it, or the compounding, a simulation that uses the curves must say."""
    compounding: Compounding | None = None  # type: ignore[assignment]

    @model_validator(mode="after")
    def _no_date_is_blank(self) -> Self:
        for i, row in enumerate(self.rates):
            if row.count(None) == len(row):
                raise FieldError(["rates", i], "expected at least one rate")
        return self


def curve_history(name: str, content: Document, warnings: list[str]) -> CurveHistory:
    """From content that was checked when it was saved: checking it again would be slow."""
    dates = np.array(content["dates"], "datetime64[D]").tolist()
    rates, style = np.array(content["rates"], float), (content["type"], content["compounding"])
    return CurveHistory(name, dates, content["tenors"], rates, warnings, *style)


class SavedModel(Block):
    """A request's `model`, or some of its blocks."""

    cycle: Cycle | None = None
    curve: Curve | None = None
    fiscal: Fiscal | None = None
    inflation: Inflation | None = None
    currencies: dict[Currency, ForeignCurrency] | None = None
    commodities: Commodities | None = None
    stress: StressRegime | None = None
    prices: Prices | None = None
    """What a fit to futures gives. A commodity takes it by a reference in its own `prices`."""
    exchange_rate: ExchangeRate | None = None
    """What an `fx` fit gives. A currency takes it in the same way."""

    @model_validator(mode="after")
    def _has_a_block(self) -> Self:
        if not any(block for _, block in self):
            raise ValueError(f"expected at least one of {', '.join(type(self).model_fields)}")
        return self


# What a saved model holds for one entry of a request's block to refer to: the block, and its entry.
PARTS = {"prices": ("commodities", "commodity"), "exchange_rate": ("currencies", "currency")}
# What a user may have added to a block, and no fit gives.
VIEWS = {"curve": ["long_run", "half_life_years"], "fiscal": ["plan"], "inflation": ["premium"]}
DROPPED = "the fit has dropped the"

CONTENTS: dict[InputKind, type[BaseModel]] = {
    "portfolio": SavedPortfolio,
    "curve": SavedCurves,
    "model": SavedModel,
    "strategy": Strategy,
    "series": Series,
    "futures": Futures,
    "scenarios": ScenarioSet,
}


class Draft(NamedTuple):
    """An input that is checked and ready to be saved."""

    content: Document
    source: Document
    warnings: list[str]


def from_document(kind: InputKind, document: Document) -> Draft:
    draft = _checked(kind, respelt(document, CONTENTS[kind]))
    if kind == "portfolio":
        draft.warnings.extend(rate_bills(kind, draft.content["securities"], None))
    return draft


def extended(old: SavedInput, new: Draft) -> Draft:
    content, counts, notes = spliced(old.kind, old.content, new.content)
    content = from_document(old.kind, content).content
    if content == old.content:  # as after a retry
        return Draft(old.content, old.source, old.warnings)
    warnings = old.warnings + new.warnings + [f"{old.kind} {old.name!r}: {n}" for n in notes]
    source = new.source | {"extends": old.version} | counts
    return Draft(content, source, list(dict.fromkeys(warnings))[-_MOST_WARNINGS:])


def _checked(kind: InputKind, document: Document) -> Draft:
    checked: BaseModel
    if kind == "portfolio":  # whose bills may wait for a run's curve to give their rates
        checked = checked_portfolio(SavedPortfolio, document)
    else:
        checked = validate(CONTENTS[kind], document, root=kind)
    most = limits.SAVED_SCENARIO_FIGURES
    if isinstance(checked, ScenarioSet) and (size := len(checked.figures) // 8) > most:
        raise InputError(checked.name, f"it has {size:,} figures; the service's limit is {most:,}")
    content = checked.model_dump(mode="json", exclude_none=kind == "model")
    return Draft(content, {}, high_rate_warnings(checked))


def _from_file(kind: InputKind, document: Document, source: Source, warnings: list[str]) -> Draft:
    draft = _checked(kind, document)
    return Draft(draft.content, _origin(source), warnings + draft.warnings)


def _origin(source: Source) -> Document:
    return {"file": source.name, "sha256": hashlib.sha256(source.data).hexdigest()}


def portfolio_from_file(source: Source, options: ReadOptions) -> Draft:
    reading = read_portfolio(source, options)
    document = reading.portfolio.model_dump() | stated_in_full(source, reading)
    return _from_file("portfolio", document, source, reading.warnings)


def series_from_file(
    source: Source, options: ReadOptions, column: str | None, first: str | None
) -> Draft:
    series, warnings = read_series(source, options, column, first)
    return _from_file("series", dict(series), source, warnings)


def futures_from_file(source: Source, options: ReadOptions, expiries: Source | None) -> Draft:
    futures, warnings = read_futures(source, options, expiries)
    draft = _from_file("futures", dict(futures), source, warnings)
    if expiries is not None:
        draft.source["expiries"] = _origin(expiries)
    return draft


def scenarios_from_file(
    source: Source, options: ReadOptions, rates: RateType | None, compounding: Compounding | None
) -> Draft:
    scenarios, warnings = read_scenarios(source, options, rates, compounding)
    return _from_file("scenarios", dict(scenarios), source, warnings)


def curves_from_file(
    source: Source,
    options: ReadOptions,
    rate_type: RateType | None,
    compounding: Compounding | None,
) -> Draft:
    history = read_curves(source, options)
    warnings = list(history.warnings)
    rates = np.where(np.isnan(history.rates), np.array(None), history.rates).tolist()
    document: Document = {"dates": history.dates, "tenors": history.tenors, "rates": rates}
    for field, given, stated in [
        ("type", rate_type, history.stated_type),
        ("compounding", compounding, history.stated_compounding),
    ]:
        document[field] = given or stated
        if given and stated and given != stated:
            warnings.append(
                f"{source.name}: it says {stated} rates, but they were saved as {given}"
            )
    return _from_file("curve", document, source, warnings)
