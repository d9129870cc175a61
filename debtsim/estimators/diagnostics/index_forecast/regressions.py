"""Autoregressions by least squares. Each takes logs, [month, series], up to a forecast origin."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from debtsim.estimators.diagnostics.index_forecast.outlook import HORIZON, Outlook
from debtsim.simulator.numerics import Floats

# Administered prices stand still for years, which leaves their lags collinear.
_RIDGE = 1e-12
_RANK_TOLERANCE = 1e-8


def ar_on_changes(logs: Floats) -> Outlook:
    """The benchmark: an AR(1) in the monthly change."""
    changes, parameters = autoregression(np.diff(logs, axis=0), 1)
    return Outlook(logs[-1] + np.cumsum(changes, axis=0), parameters)


def autoregression(values: Floats, most_lags: int) -> Outlook:
    """With a constant, and for each series the order from 1 to `most_lags` that has the least AIC.

    Every order is fitted to the same months. One Cholesky factor of the moments of (1, the lags,
    the value) then holds all the nested regressions.
    """
    centre = values.mean(axis=0)
    windows = sliding_window_view((values - centre).T, most_lags + 1, axis=1)
    series, months, _ = windows.shape
    columns = np.concatenate(
        [np.ones((series, months, 1)), windows[..., -2::-1], windows[..., -1:]], axis=2
    )
    moments = columns.transpose(0, 2, 1) @ columns
    factor = np.linalg.cholesky(moments + _RIDGE * (1 + moments) * np.eye(most_lags + 2))
    explained = factor[:, -1]
    squares = np.cumsum(explained[:, :1:-1] ** 2, axis=1)[:, ::-1]  # [series, order - 1]
    orders = 1 + np.argmin(months * np.log(squares) + 2 * np.arange(most_lags), axis=1)
    kept = np.where(np.arange(most_lags + 1) <= orders[:, None], explained[:, :-1], 0)
    terms = np.linalg.solve(factor[:, :-1, :-1].transpose(0, 2, 1), kept[..., None])[..., 0]

    constants, slopes = terms[:, 0], terms[:, 1:].T
    path = list(values[-most_lags:] - centre)
    for _ in range(HORIZON):
        path.append(constants + (slopes * path[: -most_lags - 1 : -1]).sum(axis=0))
    first = slopes[: orders[0], 0]
    parameters = {"constant": float(constants[0] + centre[0] * (1 - first.sum()))}
    parameters |= {f"lag {lag}": float(slope) for lag, slope in enumerate(first, 1)}
    return Outlook(np.array(path[most_lags:]) + centre, parameters)


def vector_autoregression(logs: Floats) -> Outlook:
    before, after = logs[:-1].mean(axis=0), logs[1:].mean(axis=0)
    # A price that never moved differs from its mean by rounding alone, which must explain nothing.
    moved = np.ptp(logs[:-1], axis=0) > _RANK_TOLERANCE
    slopes = np.linalg.lstsq((logs[:-1] - before) * moved, logs[1:] - after, _RANK_TOLERANCE)[0]
    path = [logs[-1]]
    for _ in range(HORIZON):
        path.append(after + (path[-1] - before) @ slopes)
    return Outlook(np.array(path[1:]), {})
