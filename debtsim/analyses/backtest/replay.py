"""The user's simulation on another curve, with all else held known.

The request keeps its calendar, and the curves of the past are laid on it. That is the same as
moving the portfolio back to the origin with its times to maturity, coupons and budget unchanged.
"""

from typing import Any

import numpy as np

from debtsim.analyses.backtest.schedule import Schedule
from debtsim.analyses.simulation import Workload, simulate
from debtsim.simulator.control import IsCancelled
from debtsim.simulator.economy.economy import Economy
from debtsim.simulator.grid import DT, Grid, tenor_steps
from debtsim.simulator.measures.paths import Paths
from debtsim.simulator.notices import Notice
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.lanes import LANES
from debtsim.simulator.request import Cycle, Model, PathCurve, SimulationRequest, validate
from debtsim.simulator.scenarios.bolder.cycle import ergodic

Document = dict[str, Any]

_KEPT = ("currency", "unit", "as_of", "step", "fiscal_year_end", "gdp", "portfolio", "instruments")
_BLOCK_TILES = 16


def path_curve(tenors: list[str], rows: Floats, monthly: bool = False) -> Document:
    step = {"step": "month"} if monthly else {}
    return {"kind": "path", "tenors": tenors, "zero_rates": rows.tolist()} | step


def par_rates(zero_rates: Floats) -> Floats:
    """From zero rates [..., term] at every quarter, as the ledger has them."""
    prices = np.exp(-zero_rates * DT * np.arange(1, zero_rates.shape[-1] + 1))
    par: Floats = (1 - prices) / (DT * prices.cumsum(axis=-1))
    return par


def _steady(cycle: Cycle) -> Document:
    """Growth at its long-run mean. It then says nothing of the regime, whose odds stay put."""
    transition = np.array(cycle.transition)
    growth = float(ergodic(transition / transition.sum(axis=1, keepdims=True)) @ cycle.means)
    means = [growth] * len(cycle.means)
    return {"transition": cycle.transition, "means": means, "sigma": 0, "measure": cycle.measure}


def _known_economy(request: SimulationRequest) -> Document:
    """All of the model but the home curve, with no shocks."""
    model, currencies = request.model, {}
    assert isinstance(model, Model)
    openings = Economy(request, 0).opening_zero_rates if model.currencies else {}
    for code, given in model.currencies.items():
        opening = openings[code]
        tenors = [f"{12 // request.steps_per_year * (n + 1)}M" for n in range(len(opening))]
        fixed = isinstance(given.curve, PathCurve)
        currencies[code] = {
            "curve": given.curve if fixed else path_curve(tenors, opening[None]),
            "reference_rate": given.reference_rate,
            # Under interest parity it would follow home rates, which actual ones do not.
            "exchange_rate": {"volatility": 0, "drift": given.exchange_rate.drift or [0.0]},
        }
    return {
        "cycle": _steady(model.cycle),
        "fiscal": dict(model.fiscal) | {"volatility": 0},
        "inflation": model.inflation and dict(model.inflation) | {"volatility": 0},
        "currencies": currencies,
    }


class Replay:
    def __init__(
        self, schedule: Schedule, threads: int | None, cancelled: IsCancelled | None
    ) -> None:
        request, self._workload = schedule.request.simulation, Workload(threads)
        self._cancelled, self._economy = cancelled, _known_economy(request)
        self.grid = Grid(
            request.as_of, schedule.years, request.steps_per_year, request.fiscal_year_end
        )
        end = self.grid.date_at(self.grid.steps)
        strategies = [
            dict(strategy)
            | {"operations": [o for o in strategy.operations if o.date <= end], "hedges": {}}
            for strategy in request.strategies
        ]
        self._names = [strategy.name for strategy in request.strategies]
        self._debt = {name: getattr(request, name) for name in _KEPT}
        self._debt |= {"horizon_years": schedule.years, "detail": "costs", "strategies": strategies}
        # A request is the simulator's only door. This one's debt and strategy play no part.
        self._rates: Document = self._debt | {
            "step": "quarter",
            "fiscal_year_end": None,
            "portfolio": {"securities": []},
            "instruments": [{"name": t, "kind": "fixed", "tenor": t} for t in schedule.tenors],
            "strategies": [
                {"name": "any", "rule": "issuance_shares", "weights": {schedule.tenors[0]: 1}}
            ],
        }
        self.terms = np.array([tenor_steps(tenor) for tenor in schedule.tenors])

    def charges(
        self, rates: Document, paths: int = 2, seed: int = 0
    ) -> tuple[Floats, list[Notice]]:
        """[strategy, year, path], and any warnings. `rates` is the model's part with the curve."""
        model = self._economy | rates
        request = validate(
            SimulationRequest, self._debt | {"paths": paths, "seed": seed, "model": model}
        )
        seen: dict[str, Floats] = {}

        def keep(own: Paths) -> None:
            seen[own.strategy.name] = own["debt_charges"][:, :paths].copy()

        result = simulate(request, None, self._cancelled, self._workload, observer=keep)
        return np.array([seen[name] for name in self._names]), result.notices

    def par_rates(self, rates: Document, paths: int, seed: int, quarters: list[int]) -> Floats:
        """[tenor, each of `quarters`, path]."""
        model: Document = self._economy | rates | {"currencies": {}}
        request = validate(SimulationRequest, self._rates | {"paths": paths, "model": model})
        economy, blocks = Economy(request, seed), []
        for first in range(0, paths, _BLOCK_TILES * LANES):
            tiles = min(_BLOCK_TILES, -((first - paths) // LANES))
            drawn, _ = economy.sample(tiles, first)
            blocks += list(drawn.par[:, quarters, : len(self.terms)])
        return np.concatenate(blocks, axis=-1)[..., :paths].swapaxes(0, 1)
