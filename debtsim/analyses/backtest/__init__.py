"""Would the bands have held? Refits at past dates, set beside what followed."""

from debtsim.analyses.backtest.request import BacktestRequest, validate_backtest
from debtsim.analyses.backtest.result import BacktestResult
from debtsim.analyses.backtest.run import backtest

__all__ = ["BacktestRequest", "BacktestResult", "backtest", "validate_backtest"]
