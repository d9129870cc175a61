"""The series behind a simulation's result, with a row for each strategy, path and year.

The draws are repeatable, so the paths are made again a block at a time, and nothing is stored.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from debtsim.simulator import engine, limits
from debtsim.simulator.economy.economy import Economy
from debtsim.simulator.economy.signals import hedged
from debtsim.simulator.errors import InputError
from debtsim.simulator.ledger.ledger import Ledger
from debtsim.simulator.measures.economy import YearlyEconomy
from debtsim.simulator.measures.errors import Sample
from debtsim.simulator.measures.paths import Paths, Series, Setting
from debtsim.simulator.measures.table import measures_of
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.lanes import LANES
from debtsim.simulator.request import SimulationRequest, Strategy
from debtsim.simulator.result import SimulationResult

_BLOCK_FIGURES = 2_000_000
_PROFILE = "redemption_profile"


class PathTables:
    """Iterates over pandas tables with the same columns. What cannot be done is refused at once."""

    def __init__(self, request: SimulationRequest, result: SimulationResult | None = None) -> None:
        """A `result` gives the seed and the paths that its run chose. A `precision` needs one."""
        request = request.seeded().under(request.model_names[0])
        assert result or request.precision is None
        chosen = {x: getattr(result or request, x) for x in ("seed", "paths", "sampling")}
        self.request = request = request.model_copy(update=chosen | {"detail": "full"})
        self._economy = Economy(request, chosen["seed"])
        self._ledger = Ledger(request, self._economy, whole=True)
        self._series = _series_of(request, self._ledger)
        columns = len(self._block(request.strategies[0], 0, 1).columns)
        self._tiles = max(_BLOCK_FIGURES // (columns * request.horizon_years * LANES), 1)
        size = len(request.strategies) * request.paths * request.horizon_years * columns
        if size > limits.PATH_FIGURES:
            raise InputError(
                "paths",
                f"a table of the paths would hold {size:,} figures, as strategies × paths × "
                f"horizon_years × {columns} columns; the limit is {limits.PATH_FIGURES:,}. A path "
                "is the same in any run, so ask for fewer paths or fewer strategies at a time",
            )

    def __iter__(self) -> Iterator[pd.DataFrame]:
        tiles = -(-self.request.paths // LANES)
        for strategy in self.request.strategies:
            for first in range(0, tiles, self._tiles):
                yield self._block(strategy, first, min(self._tiles, tiles - first))

    def _block(self, strategy: Strategy, first_tile: int, tiles: int) -> pd.DataFrame:
        request, economy, years = self.request, self._economy, self.request.horizon_years
        scenarios, yearly = economy.empty_scenarios(tiles), YearlyEconomy(request, economy, tiles)
        yearly.record(0, economy.draw(first_tile * LANES, scenarios), scenarios)
        programme, out = (
            economy.commodities.programme_of(strategy),
            self._ledger.empty_outcomes(1, tiles),
        )
        self._ledger.accounts([strategy])(hedged(economy.grid, scenarios, programme), 0, out)
        count = min(tiles * LANES, request.paths - first_tile * LANES)
        sample = Sample(count, request.replicate_paths, request.confidence)
        setting = Setting(request, economy.grid, sample, self._ledger.rows, yearly.series)
        paths = Paths(
            setting, strategy, out, 0, None if programme is None else yearly.hedges[programme]
        )
        if not np.isfinite(paths["debt_charges"][:, :count]).all():
            raise engine.unbounded(f"the debt of strategy {strategy.name!r}")

        series = {name: paths[each] for name, each in self._series.items()}
        series |= yearly.series | yearly.ratios | _on_last_year(series.pop(_PROFILE), years)
        keys = {
            "strategy": strategy.name,
            "path": np.repeat(first_tile * LANES + np.arange(1, count + 1), years),
            "year": np.tile(np.arange(1, years + 1), count),
        }
        return pd.DataFrame(keys | {name: x[:, :count].T.ravel() for name, x in series.items()})


def _series_of(request: SimulationRequest, ledger: Ledger) -> dict[str, Series]:
    """By name: those that any strategy's measures are of."""
    used = (x.series for strategy in request.strategies for x in measures_of(request, strategy))
    found: dict[str, Series] = {}
    for series in dict.fromkeys([*used, "debt_years"]):
        if isinstance(series, str):
            found |= {name: name for name in ledger.rows if name.partition(".")[0] == series}
        else:
            found[series.__name__] = series
    return found


def _on_last_year(profile: Floats, years: int) -> dict[str, Floats]:
    """The profile is of the debt at the horizon, so each later year is a column of that row."""
    blank = np.full((years - 1, profile.shape[1]), np.nan)
    return {f"{_PROFILE}.{y}": np.vstack([blank, due]) for y, due in enumerate(profile, years + 1)}
