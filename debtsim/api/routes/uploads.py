"""Saved inputs from users' files. The options are the command line's flags."""

from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from debtsim.api import examples
from debtsim.api.bodies import TheFile, TheFuturesFiles, takes_file
from debtsim.api.routes.inputs import SAVING, Extend, TheSaver
from debtsim.estimators.request import Period
from debtsim.readers.options import DateOrder, DecimalMark, RateUnit, ReadOptions, TenorUnit
from debtsim.readers.portfolios.mapping import read_mapping
from debtsim.readers.portfolios.own_holdings import OwnShare
from debtsim.readers.portfolios.unrated_bills import BillRate
from debtsim.readers.source import Source
from debtsim.runs import saved
from debtsim.simulator.request.curves import Compounding, RateType
from debtsim.simulator.request.fields import Currency, Date, Name, Unit
from debtsim.storage.inputs import InputSummary

router = APIRouter(tags=["saved inputs"])


class TableOptions(BaseModel):
    """What a file does not say itself."""

    date_order: DateOrder | None = Field(None, description="Whether 01/02 is day or month first.")
    decimal: DecimalMark | None = Field(None, description="The decimal mark.")
    sheet: Name | None = Field(None, description="The workbook's sheet.")
    encoding: Name | None = Field(None, description="The text's encoding, such as cp1250.")


class RateOptions(TableOptions):
    rate_unit: RateUnit | None = Field(None, description="Whether 4.5% is written 4.5 or 0.045.")


class PortfolioOptions(RateOptions):
    as_of: Date | None = Field(None, description="The portfolio's date.")
    currency: Currency | None = Field(None, description="Its home currency.")
    unit: Unit | None = Field(None, description="The unit of its amounts.")
    bill_rate: BillRate | None = Field(
        None, description="The rate of bills that have none. By default from each run's curve."
    )
    own_holdings: OwnShare | None = Field(
        None, description="The share of each security that the issuer holds, to be deducted."
    )
    mapping: str | None = Field(None, min_length=1, description="A column mapping, as JSON.")


class SeriesOptions(RateOptions):
    extend: Extend = False
    column: Name | None = Field(None, description="Needed if several columns hold figures.")
    first: Period | None = Field(None, description="With no dates, the first month or quarter.")


class FuturesOptions(TableOptions):
    extend: Extend = False


class QuoteOptions(RateOptions):
    curve_type: RateType | None = Field(None, description="Whether the rates are zero or par.")
    compounding: Compounding | None = Field(None, description="How the rates are quoted.")


class CurveOptions(QuoteOptions):
    extend: Extend = False
    tenor_unit: TenorUnit | None = Field(None, description="What a bare number of a tenor counts.")


@router.post("/portfolios/{name}/file", openapi_extra=takes_file(examples.PORTFOLIO_FILE), **SAVING)
def upload_portfolio(
    file: TheFile, saver: TheSaver, options: Annotated[PortfolioOptions, Query()]
) -> InputSummary:
    """Adds a version from any file that `debtsim portfolio` reads. The options are its flags."""
    flags = dict(options)
    if options.mapping:
        flags["mapping"] = read_mapping(Source("mapping", options.mapping.encode()))
    draft = saved.portfolio_from_file(file, ReadOptions(**flags))
    return saver.save("portfolio", draft, False)


@router.post("/curves/{name}/file", openapi_extra=takes_file(examples.CURVE_FILE), **SAVING)
def upload_curve(
    file: TheFile, saver: TheSaver, options: Annotated[CurveOptions, Query()]
) -> InputSummary:
    """Adds a version from any file that `debtsim curve` reads, with all of its dates."""
    flags = dict(options)
    extend = flags.pop("extend")
    style = flags.pop("curve_type"), flags.pop("compounding")
    draft = saved.curves_from_file(file, ReadOptions(**flags), *style)
    return saver.save("curve", draft, extend)


@router.post("/scenarios/{name}/file", openapi_extra=takes_file(examples.SCENARIO_FILE), **SAVING)
def upload_scenarios(
    file: TheFile, saver: TheSaver, options: Annotated[QuoteOptions, Query()]
) -> InputSummary:
    """Adds a version from any file that `--scenarios` reads. A request takes it in place of its
    model, as `"scenarios": {"saved": NAME}`."""
    flags = dict(options)
    style = flags.pop("curve_type"), flags.pop("compounding")
    draft = saved.scenarios_from_file(file, ReadOptions(**flags), *style)
    return saver.save("scenarios", draft, False)


@router.post("/series/{name}/file", openapi_extra=takes_file(examples.SERIES_FILE), **SAVING)
def upload_series(
    file: TheFile, saver: TheSaver, options: Annotated[SeriesOptions, Query()]
) -> InputSummary:
    """Adds a version from any file that `debtsim fit` reads. The options are its flags."""
    flags = dict(options)
    extend, choice = flags.pop("extend"), (flags.pop("column"), flags.pop("first"))
    draft = saved.series_from_file(file, ReadOptions(**flags), *choice)
    return saver.save("series", draft, extend)


@router.post(
    "/futures/{name}/file", openapi_extra=takes_file(examples.FUTURES_FILE, "expiries"), **SAVING
)
def upload_futures(
    files: TheFuturesFiles, saver: TheSaver, options: Annotated[FuturesOptions, Query()]
) -> InputSummary:
    """Adds a version from a file of nearby contracts. Their calendar is a form's `expiries`."""
    flags = dict(options)
    extend, file, expiries = flags.pop("extend"), files["file"], files.get("expiries")
    draft = saved.futures_from_file(file, ReadOptions(**flags), expiries)
    return saver.save("futures", draft, extend)
