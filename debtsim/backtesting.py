"""The Python interface to backtests."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from debtsim.analyses.backtest import BacktestRequest
from debtsim.analyses.backtest.result import BacktestResult
from debtsim.readers import backtests
from debtsim.readers.options import ReadOptions
from debtsim.readers.source import Source
from debtsim.reading import PathLike, read_options, warn
from debtsim.runs.backtest import Backtest
from debtsim.runs.run import Control
from debtsim.simulator.control import IsCancelled, Progress
from debtsim.simulator.request.curves import Compounding, RateType


def backtest(
    request: BacktestRequest | Mapping[str, Any],
    progress: Progress | None = None,
    cancelled: IsCancelled | None = None,
) -> BacktestResult:
    """Refits each family at past dates, and sets its forecasts beside what followed.

    `progress` is given the share done, and `cancelled` is asked whether to stop, which raises
    `Cancelled`. A bad request raises `InputError`, as does a history that no family can fit.
    """
    return Backtest(request).whole(Control(progress, cancelled))


def load_backtest(
    path: PathLike,
    *,
    data: PathLike | None = None,
    curve: PathLike | None = None,
    portfolio: PathLike | None = None,
    curve_type: RateType | None = None,
    compounding: Compounding | None = None,
    paths: int | None = None,
    seed: int | None = None,
    **options: Any,
) -> BacktestRequest:
    """Reads a backtest's request, or a simulation's with a `curve`, as `debtsim backtest` does.

    The arguments are the command's flags for reading files, and its `paths` and `seed`. What the
    readers have to say is raised as a `UserWarning`.
    """
    fields = {name: n for name, n in {"paths": paths, "seed": seed}.items() if n is not None}
    request, notes = read_backtest(
        path, data, curve, portfolio, curve_type, compounding, read_options(**options), fields
    )
    warn(notes)
    return request


def read_backtest(
    path: PathLike,
    data: PathLike | None,
    curve: PathLike | None,
    portfolio: PathLike | None,
    curve_type: RateType | None,
    compounding: Compounding | None,
    options: ReadOptions,
    fields: Mapping[str, Any],
) -> tuple[BacktestRequest, list[str]]:
    """The request with its files put in, and the readers' warnings."""
    options.check_portfolio(portfolio)
    beside = Path(path).parent
    folder = beside if data is None else Path(data)
    history, book = (
        None if each is None else Source.from_path(each) for each in (curve, portfolio)
    )
    return backtests.read_backtest(
        Source.from_path(path),
        lambda name: Source.from_path(beside / name),
        lambda name: Source.from_path(folder / name),
        backtests.Given(history, book, curve_type, compounding, options, fields),
    )
