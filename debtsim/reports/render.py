"""From a result of any kind to its document, and to the bytes of its report."""

from collections.abc import Sequence

from debtsim.analyses.frontier_result import FrontierResult
from debtsim.analyses.results import StressResult, SweepResult
from debtsim.readers.curves.history import CurveReading
from debtsim.readers.portfolios.book import PortfolioReading
from debtsim.reports.document import Document
from debtsim.reports.files import Format
from debtsim.reports.kinds.curve import curve_document
from debtsim.reports.kinds.frontier import frontier_document
from debtsim.reports.kinds.portfolio import portfolio_document
from debtsim.reports.kinds.simulation import simulation_document
from debtsim.reports.kinds.stress import stress_document
from debtsim.reports.kinds.sweep import sweep_document
from debtsim.simulator.caveats import caveats_of
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import SimulationRequest, validate
from debtsim.simulator.result import SimulationResult


def document_of(result: object, request: object = None, strategies: Sequence[str] = ()) -> Document:
    """`request` is a model or a mapping. `strategies` are those to draw, of a simulation's."""
    checked = None
    if isinstance(result, SimulationResult | FrontierResult | SweepResult | StressResult):
        checked = _request_of(result, request)
        if checked and result.caveats is None:  # release 0.1.0 kept none
            result = result.model_copy(update={"caveats": caveats_of(checked)})
    if isinstance(result, SimulationResult):
        return simulation_document(result, checked, strategies)
    if strategies:
        raise InputError("strategy", "only a simulation's charts have a choice of strategies")
    match result:
        case FrontierResult():
            return frontier_document(result, checked)
        case SweepResult():
            return sweep_document(result, checked)
        case StressResult():
            return stress_document(result, checked)
        case PortfolioReading():
            return portfolio_document(result)
        case CurveReading():
            return curve_document(result)
    return _estimate_document(result)


def _estimate_document(result: object) -> Document:
    # The estimators are slow to import, and a simulation needs none of them.
    from debtsim.analyses.backtest.result import BacktestResult
    from debtsim.estimators.result import Fit
    from debtsim.reports.kinds.backtest import backtest_document
    from debtsim.reports.kinds.fit import fit_document

    if isinstance(result, Fit):
        return fit_document(result)
    if isinstance(result, BacktestResult):
        return backtest_document(result)
    raise InputError(
        "result", f"expected what a simulation, fit or analysis gives, got {type(result).__name__}"
    )


def _request_of(
    result: SimulationResult | FrontierResult | SweepResult | StressResult, request: object
) -> SimulationRequest | None:
    """Another run's request would put the wrong assumptions under these figures."""
    if request is None:
        return None
    checked = validate(SimulationRequest, request)
    names = ("currency", "unit", "as_of", "paths", "confidence")
    pairs = {name: (getattr(checked, name), getattr(result, name)) for name in names}
    if checked.precision is not None and getattr(result, "precision", None):
        del pairs["paths"]  # the run chose them
    pairs["horizon_years"] = (checked.horizon_years, len(result.years))
    pairs["seed"] = (result.seed if checked.seed is None else checked.seed, result.seed)
    pairs["strategies"] = (
        [s.name for s in checked.strategies],
        [s.name for s in result.strategies],
    )
    for name, (asked, found) in pairs.items():
        if asked != found:
            raise InputError(
                f"request.{name}", "differs from the result's; give the run's own request"
            )
    return checked


def rendered(document: Document, form: Format) -> bytes:
    if form == "html":
        from debtsim.reports.page import page_bytes

        return page_bytes(document)
    from debtsim.reports.workbook import workbook_bytes

    return workbook_bytes(document)
