"""Would the bands have held? Refits at past dates, set beside what followed."""

from estimators.backtest.request import BacktestRequest, validate_backtest
from estimators.backtest.result import BacktestResult
from estimators.backtest.run import backtest

__all__ = ["BacktestRequest", "BacktestResult", "backtest", "validate_backtest"]
