"""A foreign currency's curve and exchange rate on each path."""

import math
from typing import NamedTuple

import numpy as np

from debtsim.simulator.grid import DT, Grid
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.draws import (
    ALL_CURRENCIES,
    Address,
    Seed,
    currency_variable,
    fill_draws,
)
from debtsim.simulator.numerics.elementary import exp
from debtsim.simulator.numerics.jit import kernel
from debtsim.simulator.numerics.lanes import LANES, stack_row
from debtsim.simulator.request import ExchangeRate
from debtsim.simulator.scenarios.bolder.cycle import CycleModel, expected_regimes
from debtsim.simulator.scenarios.bolder.rates import Rates


class ExchangeModel(NamedTuple):
    """The log rises by trend[k] + impact × the quarters in recession + √length × Σ loading·z."""

    trend: Floats  # [step]
    drift: Floats  # [step]: the stated rise in the log of its mean
    impact: float
    lengths: Floats  # [step]
    variables: Ints  # [shock]: the address of each normal draw z
    loadings: Floats  # [shock]
    parity: bool  # whether it also rises by the ratio of the two short rates' returns


def prepare_exchange(
    rate: ExchangeRate, code: str, home: Rates, cycle: CycleModel, grid: Grid
) -> ExchangeModel:
    own = math.sqrt(max(1 - rate.rate_correlation**2 - rate.common_correlation**2, 0.0))
    shocks = {currency_variable(code): own, ALL_CURRENCIES: rate.common_correlation}
    shocks |= {variable: rate.rate_correlation * size for variable, size in home.shocks.items()}
    shocks = {variable: rate.volatility * size for variable, size in shocks.items() if size}
    # Shocks and recessions spread the paths out, and leave their mean where the drift puts it.
    impact = DT * rate.recession_impact
    drift = grid.flows(np.log1p(rate.drift or [0.0]).tolist())
    trend = drift - 0.5 * rate.volatility**2 * grid.lengths
    trend[1:] -= np.diff(_log_mean_effect(impact, cycle, grid))
    return ExchangeModel(
        trend=trend,
        drift=drift,
        impact=impact,
        lengths=grid.lengths,
        variables=np.array(list(shocks), np.int64),
        loadings=np.array(list(shocks.values()), float),
        parity=rate.drift is None,
    )


def _log_mean_effect(impact: float, cycle: CycleModel, grid: Grid) -> Floats:
    """[step]: ln E[exp(impact × the quarters spent in recession so far)], exactly."""
    # By the regime of the quarter to come: its probability times the mean effect until then.
    ahead = np.empty((grid.quarters + 1, len(cycle.means)))
    weights = expected_regimes(cycle, 0)[0]
    for quarter in range(len(ahead)):
        ahead[quarter] = weights = weights @ cycle.transition
        weights[0] *= math.exp(impact)
    mass, part = ahead[grid.quarter_of], grid.positions - grid.quarter_of
    effect: Floats = np.log(mass.sum(axis=1) + mass[:, 0] * np.expm1(impact * part))
    return effect


@kernel
def draw_exchange(
    model: ExchangeModel,
    seed: Seed,
    first_path: int,
    in_recession: Floats,
    home_short: Floats,
    foreign_short: Floats,
    out: Floats,
) -> None:
    """Fills `out` [tile, step, lane] with the exchange rate over that of `as_of`."""
    change, uniform, normal = stack_row(), stack_row(), stack_row()
    for tile in range(len(out)):
        for lane in range(LANES):
            out[tile, 0, lane] = 1.0
        for k in range(1, out.shape[1]):
            trend, length = model.trend[k], model.lengths[k]
            for lane in range(LANES):
                change[lane] = trend + model.impact * in_recession[tile, k, lane]
            for shock in range(len(model.variables)):
                at = Address(seed, model.variables[shock], k, first_path + tile * LANES)
                fill_draws(at, uniform, normal)
                loading = model.loadings[shock] * math.sqrt(length)
                for lane in range(LANES):
                    change[lane] += loading * normal[lane]
            carried = length if model.parity else 0.0
            for lane in range(LANES):
                home = 1.0 + carried * home_short[tile, k - 1, lane]
                abroad = 1.0 + carried * foreign_short[tile, k - 1, lane]
                change[lane] = out[tile, k - 1, lane] * exp(change[lane]) * home / abroad
            for lane in range(LANES):
                out[tile, k, lane] = change[lane]
