"""The Python interface to fits."""

from pathlib import Path
from typing import Any

from debtsim.estimators.calibration.request import CalibrateRequest
from debtsim.estimators.data import Curves, Series
from debtsim.estimators.diagnostics.index_forecast.basket import Basket
from debtsim.estimators.futures import Futures
from debtsim.readers import calibration
from debtsim.readers.curves import data as curve_data
from debtsim.readers.series import baskets, futures
from debtsim.readers.series import reader as series
from debtsim.readers.source import Source
from debtsim.reading import PathLike, read_options, warn
from debtsim.simulator.request.curves import Compounding, RateType


def load_series(
    path: PathLike, column: str | None = None, *, first: str | None = None, **options: Any
) -> Series:
    """Reads one series for a fit request, as `debtsim fit` does.

    The arguments are the command's flags for reading the file. What the reader has to say is
    raised as a `UserWarning`.
    """
    data, notes = series.read_series(Source.from_path(path), read_options(**options), column, first)
    warn(notes)
    return data


def load_curves(
    path: PathLike,
    *,
    curve_type: RateType | None = None,
    compounding: Compounding | None = None,
    **options: Any,
) -> Curves:
    """Reads a history of yield curves for a fit request, as `load_series` reads a series."""
    source = Source.from_path(path)
    data, notes = curve_data.read_curve_data(
        source, read_options(**options), curve_type, compounding
    )
    warn(notes)
    return data


def load_futures(path: PathLike, expiries: PathLike | None = None, **options: Any) -> Futures:
    """Reads nearby futures contracts for a fit request, as `load_series` reads a series."""
    calendar = None if expiries is None else Source.from_path(expiries)
    data, notes = futures.read_futures(Source.from_path(path), read_options(**options), calendar)
    warn(notes)
    return data


def load_basket(
    path: PathLike,
    column: str | None = None,
    *,
    weights: PathLike | None = None,
    base: str | None = None,
    **options: Any,
) -> Basket:
    """Reads a price index and its components, as `debtsim fit index_forecast` does."""
    source, stated = Source.from_path(path), None if weights is None else Source.from_path(weights)
    data, notes = baskets.read_basket(source, read_options(**options), column, stated, base)
    warn(notes)
    return data


def load_calibration(path: PathLike, *, data: PathLike | None = None) -> CalibrateRequest:
    """Reads a calibration file, and the files that it names: in the folder `data`, or beside it."""
    request, notes = read_calibration(path, data)
    warn(notes)
    return request


def read_calibration(path: PathLike, data: PathLike | None) -> tuple[CalibrateRequest, list[str]]:
    folder = Path(path).parent if data is None else Path(data)
    return calibration.read_calibration(
        Source.from_path(path), lambda name: Source.from_path(folder / name)
    )
