"""Adds to a result the words that the simulator and the analyses leave out."""

from typing import TypeVar

from debtsim.analyses.backtest.result import BacktestResult, Refit
from debtsim.analyses.default_sweep import model_parameters
from debtsim.analyses.parameters import Parameter
from debtsim.analyses.results import SweepResult
from debtsim.reports.notices.labels import parameter_display
from debtsim.reports.notices.text import text_of
from debtsim.reports.notices.verdicts import comparison_verdict, precision_verdict
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.result import RunResult, SimulationResult

R = TypeVar("R")


def worded(result: R, request: object = None) -> R:
    """Changes `result` in place. A sweep needs its checked `request`. A fit is left as it is."""
    if isinstance(result, SimulationResult):
        if result.precision:
            result.precision.verdict = precision_verdict(result.precision, result)
        if result.comparison:
            result.comparison.verdict = comparison_verdict(result.comparison)
    elif isinstance(result, SweepResult):
        assert isinstance(request, SimulationRequest)
        _label_fields(result, request)
    if isinstance(result, RunResult):
        _word_warnings(result)
    elif isinstance(result, BacktestResult):
        for refit in result.refits:
            _word_warnings(refit)
    return result


def _label_fields(result: SweepResult, request: SimulationRequest) -> None:
    by_default = {} if request.sweep and request.sweep.fields else model_parameters(request)
    labels = {}
    for swept in result.fields:
        parameter = by_default.get(swept.field) or Parameter(request, swept.field)
        swept.display = parameter_display(parameter)
        labels[swept.field] = swept.display.label
    for each in result.notices:
        if fields := each.values.get("swept"):
            each.values["labels"] = [labels[field] for field in fields]


def _word_warnings(holder: RunResult | Refit) -> None:
    """Those that it has as text, such as a reader's, stay first."""
    said = set(holder.warnings)
    holder.warnings += [text for text in map(text_of, holder.notices) if text not in said]
