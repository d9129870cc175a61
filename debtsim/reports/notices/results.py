"""Adds to a result the words that the simulator and the analyses leave out."""

from typing import TypeVar

from debtsim.analyses.backtest.result import BacktestResult, Refit
from debtsim.reports.notices.text import text_of
from debtsim.simulator.result import RunResult

R = TypeVar("R")


def worded(result: R, request: object = None) -> R:
    """Changes `result` in place. A sweep needs its checked `request`. A fit is left as it is."""
    if isinstance(result, RunResult):
        _word_warnings(result)
    elif isinstance(result, BacktestResult):
        for refit in result.refits:
            _word_warnings(refit)
    return result


def _word_warnings(holder: RunResult | Refit) -> None:
    """Those that it has as text, such as a reader's, stay first."""
    said = set(holder.warnings)
    holder.warnings += [text for text in map(text_of, holder.notices) if text not in said]
