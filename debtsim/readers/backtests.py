"""A backtest's file: a request that may name files for its simulation and its curves."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from debtsim.analyses.backtest.request import BacktestRequest, nested, validate_backtest
from debtsim.estimators.data import Curves
from debtsim.estimators.fits import KINDS
from debtsim.readers.calibration import CurvesFile, Open
from debtsim.readers.curves.data import read_curve_data
from debtsim.readers.documents import read_document
from debtsim.readers.options import NO_OPTIONS, ReadOptions
from debtsim.readers.portfolios.unrated_bills import with_bill_rates
from debtsim.readers.requests import Document, with_portfolio
from debtsim.readers.source import Source
from debtsim.readers.spellings import respelt
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import validate
from debtsim.simulator.request.curves import Compounding, RateType


class Given(NamedTuple):
    """What the caller gives beside the file. It outranks the file's own."""

    curve: Source | None = None
    portfolio: Source | None = None
    curve_type: RateType | None = None
    compounding: Compounding | None = None
    options: ReadOptions = NO_OPTIONS
    fields: Mapping[str, Any] = {}


def tidied(document: Document, options: ReadOptions = NO_OPTIONS) -> Document:
    """With its simulation in a field of its own, and in the spelling that the request takes."""
    document = respelt(
        nested(respelt(document, BacktestRequest, options)), BacktestRequest, options
    )
    if isinstance(families := document.get("families"), list):
        document["families"] = [_family(family) for family in families]
    return document


def _family(family: Any) -> Any:
    kind = family.get("kind") if isinstance(family, dict) else None
    return respelt(family, KINDS[kind]) if isinstance(kind, str) and kind in KINDS else family


def read_backtest(
    source: Source,
    open_request: Open,
    open_data: Open,
    given: Given = Given(),  # noqa: B008 (immutable)
) -> tuple[BacktestRequest, list[str]]:
    """The request with its files read, and any warnings. The two `open`s find files by name."""
    warnings: list[str] = []
    options = given.options
    document = tidied(read_document(source, options.encoding, warnings), options)
    if isinstance(name := document.get("simulation"), str):
        simulation = read_document(open_request(name), options.encoding, warnings)
        document = tidied(document | {"simulation": simulation}, options)
    if given.portfolio is not None and isinstance(document.get("simulation"), dict):
        simulation, notes = with_portfolio(document["simulation"], given.portfolio, options)
        document["simulation"], more = with_bill_rates(simulation)
        warnings += notes + more
    document["curves"], notes = _curves(document.get("curves"), open_data, given)
    return validate_backtest(document | dict(given.fields)), warnings + notes


def _curves(block: Any, open_data: Open, given: Given) -> tuple[Curves | Document, list[str]]:
    if given.curve is not None:
        return read_curve_data(given.curve, given.options, given.curve_type, given.compounding)
    if block is None:
        raise InputError("curves", "required: a file of past yield curves, here or as --curve")
    block = {"file": block} if isinstance(block, str) else block
    if not isinstance(block, dict):
        raise InputError("curves", "expected a file's name, or a mapping with `file`")
    if "rates" in block:
        if given.curve_type or given.compounding:
            raise InputError("--curve", "required: --curve-type and --compounding describe it")
        return block, []
    try:
        named = validate(CurvesFile, respelt(block, CurvesFile))
    except InputError as error:
        raise error.within("curves") from None
    flags = vars(given.options) | {"curve_type": given.curve_type, "compounding": given.compounding}
    stated = {name: flags[name] for name in CurvesFile.model_fields if flags.get(name)}
    return named.model_copy(update=stated).opened(open_data, "curves")
