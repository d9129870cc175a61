"""The paths of a request's generator, with a row for each path and date, as a scenario file has.

Curves are par rates at every term that the request prices, so a run on the file interpolates none.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from debtsim.simulator import limits
from debtsim.simulator.economy.economy import Economy
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import tenor_years
from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.lanes import LANES, aligned_empty
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.scenarios.protocol import HOME, REAL

_USUAL_TENORS = ("3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y")
_BLOCK_TILES = 8
_DECIMALS = 10  # of a rate, which keeps a CSV file a third smaller


def _term(tenor: str, per_year: int) -> int:
    with suppress(ValueError):
        steps = round(tenor_years(tenor) * per_year, 9)
        if steps.is_integer() and 0 < steps <= limits.TENOR_YEARS * per_year:
            return int(steps)
    expected = f"multiples of the request's step, {12 // per_year}M, up to {limits.TENOR_YEARS}Y"
    raise InputError("--tenors", f"expected {expected}; got {tenor[:40]!r}")


class ScenarioTables:
    """Iterates over pandas tables with the same columns. What cannot be done is refused at once."""

    def __init__(self, request: SimulationRequest, tenors: Sequence[str] = ()) -> None:
        self.request = request = request.seeded().under(request.model_names[0])
        assert request.seed is not None
        self._economy, per_year = Economy(request, request.seed), request.steps_per_year
        terms = {_term(tenor, per_year) for tenor in tenors or _USUAL_TENORS}
        curves = [HOME, *[REAL] * request.model.has_inflation, *request.model.currencies]
        self._terms = {x: sorted(terms.union(() if tenors else self._priced(x))) for x in curves}
        self.columns = list(self._block(0, 1).columns)
        self.dates = self._economy.grid.steps + 1
        if (cells := request.paths * self.dates * len(self.columns)) > limits.SCENARIO_CELLS:
            raise InputError(
                "paths",
                f"the file would hold {cells:,} cells, as paths × {self.dates} dates × "
                f"{len(self.columns)} columns; the limit is {limits.SCENARIO_CELLS:,}",
            )

    def _priced(self, curve: str | None) -> Iterator[int]:
        """Those of the legs, and those between which a security that is bought back matures."""
        request, economy = self.request, self._economy
        yield from (terms := [1, *economy.rates.terms.get(curve, [])])
        if curve is HOME:  # the zero rates that a result shows rest on all the shorter par rates
            yield from range(2 * economy.grid.per_year, max(terms), 2 * economy.grid.per_year)
        for operation in (each for strategy in request.strategies for each in strategy.operations):
            [security] = economy.valuation.securities[operation.security]
            if request.foreign(security.currency) == curve:
                days = economy.grid.days((limits.TENOR_YEARS + 1) * economy.grid.per_year)
                last = int(np.searchsorted(days, security.maturity.toordinal()))
                last -= economy.valuation.locate(operation)[0]
                yield from (max(last - 1, 1), last)

    def __iter__(self) -> Iterator[pd.DataFrame]:
        tiles = -(-self.request.paths // LANES)
        for first in range(0, tiles, _BLOCK_TILES):
            yield self._block(first * LANES, min(_BLOCK_TILES, tiles - first))

    def _block(self, first_path: int, tiles: int) -> pd.DataFrame:
        request, grid = self.request, self._economy.grid
        paths, dates = min(tiles * LANES, request.paths - first_path), grid.steps + 1
        table = {
            "path": np.repeat(first_path + np.arange(1, paths + 1), dates),
            "date": np.tile([grid.date_at(k) for k in range(dates)], paths),
        }
        for name, series in self._series(first_path, tiles):
            table[name] = series.transpose(0, 2, 1).ravel()[: paths * dates]
            if not np.isfinite(series[:, 1:]).all():
                raise InputError("model", f"{name} grew without bound on some paths")
        said = {"rate_unit": "fraction", "compounding": f"{request.step}ly", "unit": request.unit}
        return pd.DataFrame(table | said)

    def _series(self, first_path: int, tiles: int) -> Iterator[tuple[str, Floats]]:
        """[tile, step, lane], by the name of its column."""
        request, economy, grid = self.request, self._economy, self._economy.grid
        model, drawn = request.model, economy.generate(first_path, tiles)
        for curve, terms in self._terms.items():
            short = aligned_empty(tiles, grid.steps + 1, LANES)
            par = aligned_empty(tiles, grid.steps + 1, len(terms), LANES)
            drawn.curves[curve].fill_rates(np.array(terms), short, par, grid.dt)
            for row, months in enumerate(term * 12 // grid.per_year for term in terms):
                tenor = f"{months}M" if months % 12 else f"{months // 12}Y"
                yield f"{curve}_" * bool(curve) + f"par_{tenor}", par[:, :, row].round(_DECIMALS)
        years = np.append(np.nan, grid.lengths[1:])[:, None]  # no period ends at `as_of`
        growth = np.expm1(drawn.growth[:, : grid.steps + 1] / years)
        yield f"{model.growth_measure or 'nominal'}_growth", growth.round(_DECIMALS)
        if drawn.price_index is not None:
            rises = np.diff(np.log(drawn.price_index), axis=1, prepend=0.0)
            yield "inflation", np.expm1(rises / years).round(_DECIMALS)
        if model.fiscal.scale == "gdp":
            yield f"{model.fiscal.basis}_balance_to_gdp", drawn.balance / years / drawn.gdp
        else:
            yield f"{model.fiscal.basis}_balance", drawn.balance / years
        for code, rise in drawn.exchange.items():
            spot = request.portfolio.exchange_rates[code]
            yield f"exchange_rate_{code}", spot * rise
            if any(each.currency == code for each in model.commodities.values()):
                planned = spot * economy.generator.mean_exchange(code)[:, None]
                yield f"expected_exchange_rate_{code}", np.broadcast_to(planned, rise.shape)
        if drawn.recession_quarters is not None:
            yield "recession", drawn.recession_quarters[:, np.ceil(grid.positions).astype(np.int64)]
        if drawn.recession_probability is not None:
            yield "recession_probability", drawn.recession_probability.round(_DECIMALS)
