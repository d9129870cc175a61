"""The same statistics of history and of the simulator's own paths."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from debtsim.estimators import prepare
from debtsim.estimators.calibration.result import Moment
from debtsim.estimators.cycle.result import CycleFit
from debtsim.estimators.data import Series
from debtsim.estimators.fiscal.recession_cost import COST_YEARS, recession_costs
from debtsim.estimators.fiscal.result import FiscalFit
from debtsim.estimators.history import History
from debtsim.estimators.inflation.result import InflationFit
from debtsim.simulator.economy.economy import Economy
from debtsim.simulator.grid import DT, STEPS_PER_YEAR
from debtsim.simulator.limits import HORIZON_YEARS
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import Model, SimulationRequest, validate
from debtsim.simulator.scenarios.bolder.generator import Bolder

_TILES = 8
# The first 35 years of each path are not used, so that the start counts for less.
_MOST_QUARTERS = 65 * STEPS_PER_YEAR

Statistic = Callable[[Floats], Floats]


class _Economy(NamedTuple):
    """By quarter, and when simulated by path too."""

    short: Floats
    long: Floats
    growth: Floats
    recession: Floats
    balance: Floats
    inflation: Floats
    # The probability of recession in each quarter of those two.
    balance_recession: Floats
    inflation_recession: Floats


def _simulated(model: Model, long_steps: int) -> _Economy:
    # A request is the simulator's only door. Its debt and strategy play no part.
    request = {
        "currency": "XXX",
        "unit": "one",
        "as_of": "2000-01-01",
        "horizon_years": HORIZON_YEARS,
        "gdp": 1,
        "portfolio": {"securities": []},
        "instruments": [{"name": "long", "kind": "fixed", "tenor": f"{3 * long_steps}M"}],
        "strategies": [{"name": "long", "rule": "issuance_shares", "weights": {"long": 1}}],
        "model": model,
    }
    economy = Economy(validate(SimulationRequest, request), seed=0)
    assert isinstance(economy.generator, Bolder)
    drawn, _ = economy.sample(_TILES)
    cycle = economy.generator.cycle_paths(economy.seed_for(0, _TILES), 0, _TILES)
    recession = cycle.filtered[:, : drawn.balance.shape[1], 0]  # the cycle runs on, by any lead
    tiled = (
        drawn.short,
        drawn.par[:, :, 0],
        cycle.growth,
        cycle.filtered[:, :, 0],
        drawn.balance / drawn.gdp / DT,
        np.diff(np.log(drawn.price_index), axis=1) / DT,
        recession,
        recession[:, 1:],
    )
    return _Economy(*(np.concatenate(array, axis=-1) for array in tiled))


def _mean(values: Floats) -> Floats:
    return np.asarray(np.nanmean(values, axis=0))


def _deviation(values: Floats) -> Floats:
    return np.asarray(np.nanstd(values, axis=0))


def _yearly_change(values: Floats) -> Floats:
    return _deviation(values[STEPS_PER_YEAR:] - values[:-STEPS_PER_YEAR])


def _deviation_of_means(values: Floats, years: int = 1) -> Floats:
    spans = np.lib.stride_tricks.sliding_window_view(values, years * STEPS_PER_YEAR, axis=0)
    return _deviation(spans.mean(axis=-1))


def _recession_cost(pairs: Floats, years: int) -> Floats:
    """`pairs` is [quarter, 2] or [quarter, 2, path]: a yearly rate, and the chance of recession."""
    flow, recession = DT * pairs[:, 0], pairs[:, 1]
    return recession_costs(flow, recession, years).by_path(flow[0].size).reshape(flow.shape[1:])


def _rows(economy: _Economy, long: str) -> Iterator[tuple[str, Floats, Statistic]]:
    for name, rates in (("3-month rate", economy.short), (f"{long} par rate", economy.long)):
        yield f"{name}, mean", rates, _mean
        yield f"{name}, std. deviation", rates, _deviation
        yield f"{name}, volatility over a year", rates, _yearly_change
    yield "Slope, mean", economy.long - economy.short, _mean
    yield "Slope, std. deviation", economy.long - economy.short, _deviation
    yield "Recession frequency (filtered)", economy.recession, _mean
    for name, flow in [
        ("Growth", economy.growth / DT),
        ("Balance over GDP", economy.balance),
        ("Inflation", economy.inflation),
    ]:
        if len(flow):
            yield f"{name}, mean", flow, _mean
            yield f"{name}, std. deviation by year", flow, _deviation_of_means
        if name.startswith("Balance"):  # deficits that last are what move the debt
            yield f"{name}, the same by 4 years", flow, partial(_deviation_of_means, years=4)
    # The fit aims at the first of these. The others test it.
    for name, flow, recession, years in [
        ("Cost of a recession over GDP", economy.balance, economy.balance_recession, COST_YEARS),
        ("Cost of a recession over GDP", economy.balance, economy.balance_recession, 5),
        ("Inflation lost in a recession", economy.inflation, economy.inflation_recession, 2),
    ]:
        if len(flow):
            pairs = np.stack([flow, recession], axis=1)
            yield f"{name}, {years} years", pairs, partial(_recession_cost, years=years)


def compare(
    model: Model,
    curves: History,
    cycle: CycleFit,
    fiscal: FiscalFit,
    inflation: InflationFit | None,
) -> list[Moment]:
    """History includes any outliers that the fits left out, so that their cost shows."""
    steps = int(np.clip(curves.tau[-1] / DT + 1e-9, 1, 10 * STEPS_PER_YEAR))
    tau = DT * np.arange(1, steps + 1, dtype=np.float64)
    prices = np.full((curves.periods[-1] - curves.periods[0] + 1, steps), np.nan)
    prices[curves.periods - curves.periods[0]] = np.exp(-curves.curves(tau) * tau)
    recession = prepare.quarterly(cycle.filtered[0], "cycle")

    def beside(series: Series) -> Floats:
        return recession.at(prepare.quarterly(series, "series").periods)

    history = _Economy(
        short=(1 / prices[:, 0] - 1) / DT,
        long=(1 - prices[:, -1]) / (DT * prices.sum(axis=1)),
        growth=cycle.growth.array(),
        recession=recession.values,
        balance=fiscal.balance.array() / DT,
        inflation=inflation.rates.array() if inflation else np.zeros(0),
        balance_recession=beside(fiscal.balance),
        inflation_recession=beside(inflation.rates) if inflation else np.zeros(0),
    )
    long, moments = f"{steps * DT:g}-year", []
    for (name, seen, statistic), (_, paths, _) in zip(
        _rows(history, long), _rows(_simulated(model, steps), long), strict=True
    ):
        samples = statistic(paths[-min(len(seen), _MOST_QUARTERS) :])
        samples, historical = samples[np.isfinite(samples)], float(statistic(seen))
        if len(samples) and np.isfinite(historical):  # there may be no whole year, or no recession
            low, high = np.quantile(samples, [0.05, 0.95])
            moments.append(
                Moment(
                    name=name, historical=historical, simulated=samples.mean(), low=low, high=high
                )
            )
    return moments
