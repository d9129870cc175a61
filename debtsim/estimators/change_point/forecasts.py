"""The forecasts that the filter would have made each month, against a random walk's."""

import numpy as np

from debtsim.estimators.change_point.learning import Record
from debtsim.estimators.change_point.macro import outlook
from debtsim.estimators.change_point.particles import CONSTANT, DRIFT, FACTORS, MACRO
from debtsim.estimators.change_point.result import ChangePointForecast
from debtsim.simulator.numerics import Floats

HORIZONS = (1, 3, 6, 12)
FIRST_ORIGIN = 59  # the paper trains on five years
_FEWEST_FORECASTS = 12


def forecast_factors(record: Record, macro: Floats) -> dict[int, Floats]:
    """By horizon, [month made, factor], at that month's posterior means. NaN in training."""
    factors, coefficients = record.factors.T, np.moveaxis(record.coefficients, -1, 0)
    mean, persistence = np.zeros((2, *macro.shape))
    for month in range(FIRST_ORIGIN, len(macro)):
        mean[month], persistence[month], _ = outlook(macro[: month + 1])
    found = {}
    for ahead in range(1, HORIZONS[-1] + 1):
        factors = np.vecmat(factors, coefficients[:, :FACTORS]) + coefficients[:, CONSTANT]
        factors += np.vecmat(macro, coefficients[:, MACRO:])
        factors += coefficients[:, DRIFT] * (1 - record.chance[:, None]) ** ahead
        factors[:FIRST_ORIGIN] = np.nan
        macro = mean + persistence * (macro - mean)
        found[ahead] = factors
    return {ahead: found[ahead] for ahead in HORIZONS}


def forecast_errors(
    forecasts: dict[int, Floats], rates: Floats, tenors: list[str]
) -> list[ChangePointForecast]:
    """`forecasts` and `rates` are [month, tenor]."""
    rows = []
    for ahead, made in forecasts.items():
        ours, walk = rates[ahead:] - made[:-ahead], rates[ahead:] - rates[:-ahead]
        for i, tenor in enumerate(tenors):
            both = ~np.isnan(ours[:, i] + walk[:, i])
            if both.sum() >= _FEWEST_FORECASTS:
                rmse, rival = (float(np.sqrt(np.mean(e[both, i] ** 2))) for e in (ours, walk))
                rows.append(
                    ChangePointForecast(
                        months_ahead=ahead,
                        tenor=tenor,
                        count=int(both.sum()),
                        rmse=rmse,
                        random_walk_rmse=rival,
                        ratio=rmse / rival if rival > 0 else None,
                    )
                )
    return rows
