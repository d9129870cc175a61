"""The economy's yearly figures on each path, and the assumptions that a result shows."""

from collections.abc import Iterator

import numpy as np

from debtsim.simulator.economy.economy import Economy
from debtsim.simulator.economy.priced import PricedScenarios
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
from debtsim.simulator.scenarios.protocol import HOME, Scenarios

_SHOWN_TENORS = ("3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y")
_OF_STRESS = ("stress_frequency", "stress_so_far")


class YearlyEconomy:
    """`series` holds [year, path] for each name in a result's assumptions.

    One that is given by currency or commodity has that after a dot.
    """

    def __init__(self, request: SimulationRequest, economy: Economy, tiles: int) -> None:
        self._request, self._grid = request, economy.grid
        self._shape = shape = (request.horizon_years, tiles * LANES)
        self.series: dict[str, Floats] = {}  # the first block shows which the generator has
        # Kept apart, since they say again what `series` do.
        self.ratios: dict[str, Floats] = {}
        if request.gdp and request.detail == "full":
            self.ratios["fiscal_balance_to_gdp"] = aligned_empty(*shape)
        self.hedges = aligned_empty(economy.commodities.programmes, *shape)

    def record(self, first_tile: int, drawn: Scenarios, priced: PricedScenarios) -> None:
        paths = slice(first_tile * LANES, (first_tile + len(priced.short)) * LANES)
        for name, figures in self._figures(drawn, priced):
            if name not in self.series:  # of threads that come here at once, the first one wins
                self.series.setdefault(name, aligned_empty(*self._shape))
            self.series[name][:, paths] = figures
        for ratio in self.ratios.values():
            ratio[:, paths] = self._rates(priced.balance / priced.gdp)
        for place, hedges in enumerate(self.hedges):
            hedges[:, paths] = self._sums(priced.hedges[:, place])

    def _figures(self, drawn: Scenarios, priced: PricedScenarios) -> Iterator[tuple[str, Floats]]:
        """Growth and inflation in a short year are at a yearly rate, and the balance is not."""
        request, grid = self._request, self._grid
        yield "short_rate", self._ends(priced.short)
        yield "ten_year_rate", self._ends(priced.par[:, :, -1])
        yield "growth", self._rates(drawn.growth)
        if drawn.in_recession is not None:
            yield "recession_frequency", self._rates(drawn.in_recession, DT)
        yield "fiscal_balance", self._sums(priced.balance)
        if request.model.has_inflation:
            yield "inflation", _log_growth(priced.price_index, grid.year_ends, grid.year_lengths)
        if request.gdp:
            yield "gdp", self._ends(priced.gdp)
        if request.model.stress:
            yield "stress_frequency", self._rates(priced.in_stress, DT)
            yield "stress_so_far", np.sign(self._sums(priced.in_stress).cumsum(axis=0))
        for place, name in enumerate(request.model.commodities):
            prices = grid.lengths[:, None] * priced.commodities[:, place]
            yield f"commodity_prices.{name}", self._rates(prices)
        for place, code in enumerate(request.model.currencies):
            spot = request.portfolio.exchange_rates[code]
            yield f"exchange_rates.{code}", spot * self._ends(priced.exchange[:, place])
            yield f"foreign_short_rates.{code}", self._ends(priced.foreign_short[:, place])

    def _ends(self, levels: Floats) -> Floats:
        """[year, path], from [tile, step, lane], as the next two are."""
        return levels.swapaxes(0, 1)[self._grid.year_ends[1:]].reshape(self._grid.years, -1)

    def _sums(self, flows: Floats, scales: Floats | None = None) -> Floats:
        scales = np.ones(self._grid.years) if scales is None else scales
        return sum_by_year(np.require(flows, float, ["C", "W"]), self._grid.year_ends, scales)

    def _rates(self, flows: Floats, unit: float = 1.0) -> Floats:
        return self._sums(flows, unit / self._grid.year_lengths)

    def summary(self, sample: Sample, name: str) -> Fields:
        if name in ("recession_frequency", *_OF_STRESS):
            return with_error("mean", *means(self.series[name], sample).T.tolist())
        return fan_of((self.series | self.ratios)[name], sample)


def opening_curve(economy: Economy) -> OpeningCurve:
    rates = economy.opening_zero_rates[HOME]
    terms = {tenor: tenor_steps(tenor, economy.grid.per_year) for tenor in _SHOWN_TENORS}
    tenors = [tenor for tenor, term in terms.items() if term <= len(rates)]
    return OpeningCurve(
        tenors=tenors,
        zero_rates=[rates[terms[tenor] - 1] for tenor in tenors],
        factors=list(economy.generator.opening_factors),
    )


@kernel
def sum_by_year(flows: Floats, ends: Ints, scales: Floats) -> Floats:
    out = np.zeros((len(scales), len(flows) * LANES))
    for tile in range(len(flows)):
        for year, scale in enumerate(scales):
            here = out[year, tile * LANES : (tile + 1) * LANES]
            for k in range(ends[year] + 1, ends[year + 1] + 1):
                for lane in range(LANES):
                    here[lane] += scale * flows[tile, k, lane]
    return out


@kernel
def _log_growth(levels: Floats, ends: Ints, lengths: Floats) -> Floats:
    out = np.empty((len(lengths), len(levels) * LANES))
    for tile in range(len(levels)):
        for year, length in enumerate(lengths):
            here, start, end = out[year, tile * LANES :], ends[year], ends[year + 1]
            for lane in range(LANES):
                here[lane] = log(levels[tile, end, lane] / levels[tile, start, lane]) / length
    return out
