"""The economy's yearly figures on each path, and the assumptions that a result shows."""

import numpy as np

from debtsim.simulator.economy.cycle import CyclePaths
from debtsim.simulator.economy.scenarios import Economy, Scenarios
from debtsim.simulator.grid import DT, tenor_steps
from debtsim.simulator.measures.errors import Sample
from debtsim.simulator.measures.statistics import means
from debtsim.simulator.measures.summaries import Fields, fan_of, with_error
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.elementary import log
from debtsim.simulator.numerics.jit import kernel
from debtsim.simulator.numerics.lanes import LANES, aligned_empty
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.result import OpeningCurve

_SHOWN_TENORS = ("3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y")
_ALWAYS = ("short_rate", "ten_year_rate", "growth", "recession_frequency", "fiscal_balance")
_OF_STRESS = ("stress_frequency", "stress_so_far")


class YearlyEconomy:
    """`series` holds [year, path] for each name in a result's assumptions.

    One that is given by currency or commodity has that after a dot.
    """

    def __init__(self, request: SimulationRequest, economy: Economy, tiles: int) -> None:
        grid = economy.grid
        names = list(_ALWAYS)
        names += ["inflation"] if request.model.inflation else []
        names += ["gdp"] if request.gdp else []
        self._grid = grid
        self._figures = aligned_empty(len(names), request.horizon_years, tiles * LANES)
        self.series: dict[str, Floats] = dict(zip(names, self._figures, strict=True))
        # Kept apart, since they say again what `series` do.
        self.ratios: dict[str, Floats] = {}
        if request.gdp and request.detail == "full":
            self.ratios["fiscal_balance_to_gdp"] = aligned_empty(*self._figures.shape[1:])
        self._spot = {
            code: request.portfolio.exchange_rates[code] for code in request.model.currencies
        }
        if request.model.stress:
            for name in _OF_STRESS:
                self.series[name] = aligned_empty(*self._figures.shape[1:])
        self._commodities = [f"commodity_prices.{name}" for name in request.model.commodities]
        for name in self._commodities:
            self.series[name] = aligned_empty(*self._figures.shape[1:])
        self.hedges = aligned_empty(economy.commodities.programmes, *self._figures.shape[1:])
        for code in self._spot:
            for name in ("exchange_rates", "foreign_short_rates"):
                self.series[f"{name}.{code}"] = aligned_empty(*self._figures.shape[1:])

    def record(self, first_tile: int, cycle: CyclePaths, scenarios: Scenarios) -> None:
        ends = self._grid.year_ends
        record_years(cycle, scenarios, ends, self._grid.year_lengths, first_tile, self._figures)
        paths = slice(first_tile * LANES, (first_tile + len(scenarios.short)) * LANES)
        if scenarios.in_stress.size:
            quarters = self._by_year(scenarios.in_stress)
            share = DT * quarters / self._grid.year_lengths[:, None]
            self.series["stress_frequency"][:, paths] = share
            self.series["stress_so_far"][:, paths] = quarters.cumsum(axis=0) > 0
        lengths, years = self._grid.lengths[:, None], self._grid.year_lengths[:, None]
        for ratio in self.ratios.values():
            ratio[:, paths] = self._by_year(scenarios.balance / scenarios.gdp) / years
        for place, name in enumerate(self._commodities):
            self.series[name][:, paths] = (
                self._by_year(lengths * scenarios.commodities[:, place]) / years
            )
        for place, hedges in enumerate(self.hedges):
            hedges[:, paths] = self._by_year(scenarios.hedges[:, place])
        for place, (code, spot) in enumerate(self._spot.items()):
            rate, short = (
                np.concatenate(tiles[:, place, ends[1:]], axis=1)
                for tiles in (scenarios.exchange, scenarios.foreign_short)
            )
            self.series[f"exchange_rates.{code}"][:, paths] = spot * rate
            self.series[f"foreign_short_rates.{code}"][:, paths] = short

    def _by_year(self, flows: Floats) -> Floats:
        """[year, path], from [tile, step, lane]."""
        return np.concatenate(np.add.reduceat(flows, self._grid.year_ends[:-1] + 1, axis=1), axis=1)

    def summary(self, sample: Sample, name: str) -> Fields:
        if name in ("recession_frequency", *_OF_STRESS):
            return with_error("mean", *means(self.series[name], sample).T.tolist())
        return fan_of((self.series | self.ratios)[name], sample)


def opening_curve(economy: Economy) -> OpeningCurve:
    rates = economy.curve.opening_zero_rates
    terms = {tenor: tenor_steps(tenor, economy.grid.per_year) for tenor in _SHOWN_TENORS}
    tenors = [tenor for tenor, term in terms.items() if term <= len(rates)]
    return OpeningCurve(
        tenors=tenors,
        zero_rates=[rates[terms[tenor] - 1] for tenor in tenors],
        factors=economy.curve.opening_factors,
    )


@kernel
def record_years(
    cycle: CyclePaths, economy: Scenarios, ends: Ints, lengths: Floats, first_tile: int, out: Floats
) -> None:
    """Growth and inflation in a short year are given at a yearly rate, and the balance is not."""
    ten_years = economy.par.shape[2] - 1
    for tile in range(len(economy.short)):
        first = (first_tile + tile) * LANES
        for year in range(out.shape[1]):
            start, end = ends[year], ends[year + 1]
            scales = (1.0 / lengths[year], DT / lengths[year], 1.0)
            here = out[0, year, first : first + LANES]
            for lane in range(LANES):
                here[lane] = economy.short[tile, end, lane]
            here = out[1, year, first : first + LANES]
            for lane in range(LANES):
                here[lane] = economy.par[tile, end, ten_years, lane]
            flows = (cycle.growth, cycle.in_recession, economy.balance)
            for i in range(3):
                here, flow = out[2 + i, year, first : first + LANES], flows[i]
                scale = scales[i]
                here[:] = 0.0
                for k in range(start + 1, end + 1):
                    for lane in range(LANES):
                        here[lane] += scale * flow[tile, k, lane]
            if economy.price_index.shape[1]:
                here = out[5, year, first : first + LANES]
                for lane in range(LANES):
                    ratio = (
                        economy.price_index[tile, end, lane]
                        / economy.price_index[tile, start, lane]
                    )
                    here[lane] = log(ratio) * scales[0]
            if economy.gdp.shape[1]:
                here = out[len(out) - 1, year, first : first + LANES]
                for lane in range(LANES):
                    here[lane] = economy.gdp[tile, end, lane]
