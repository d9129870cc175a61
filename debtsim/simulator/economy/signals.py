"""What a responding strategy sees. The value at t_k uses nothing that comes after t_k."""

from typing import get_args

import numpy as np

from debtsim.simulator.economy.priced import PricedScenarios
from debtsim.simulator.grid import Grid
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request.debt import Signal

SIGNALS: tuple[Signal, ...] = get_args(Signal)


def fill_signals(grid: Grid, recession: Floats | None, out: PricedScenarios) -> None:
    signals = dict(zip(SIGNALS, np.moveaxis(out.signals, 2, 0), strict=True))
    signals["level"][:] = out.par[:, :, -1]
    signals["slope"][:] = out.par[:, :, -1] - out.short
    signals["recession"][:] = 0.0 if recession is None else recession
    _fill_deficits(grid, out)


def hedged(grid: Grid, scenarios: PricedScenarios, programme: int | None) -> PricedScenarios:
    """As a strategy with this programme of hedging meets them, and sees them."""
    if programme is None:
        return scenarios
    balance = scenarios.balance + scenarios.hedges[:, programme]
    own = scenarios._replace(balance=balance, signals=scenarios.signals.copy())
    if own.signals.size:
        _fill_deficits(grid, own)
    return own


def _fill_deficits(grid: Grid, out: PricedScenarios) -> None:
    signals = dict(zip(SIGNALS, np.moveaxis(out.signals, 2, 0), strict=True))
    # Within the first year it is the time since `as_of`, at a yearly rate.
    since = np.maximum(np.arange(grid.steps + 1) - grid.per_year, 0)
    total, years = out.balance.cumsum(axis=1), grid.times - grid.times[since]
    years[0] = 1.0
    signals["deficit"][:] = (total[:, since] - total) / years[:, None]
    signals["deficit_to_gdp"][:] = signals["deficit"] / out.gdp if out.gdp.size else 0.0
