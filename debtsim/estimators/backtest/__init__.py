"""Would the bands have held? Refits at past dates, set beside what followed."""

from debtsim.estimators.backtest.request import BacktestRequest, validate_backtest
from debtsim.estimators.backtest.result import BacktestResult
from debtsim.estimators.backtest.run import backtest

__all__ = ["BacktestRequest", "BacktestResult", "backtest", "validate_backtest"]
