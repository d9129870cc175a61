"""The economy's yearly figures on each path, and the assumptions that a result shows."""

from simulator.economy.cycle import CyclePaths
from simulator.economy.scenarios import Economy, Scenarios
from simulator.grid import STEPS_PER_YEAR, tenor_steps
from simulator.measures.fields import Fields, average_fields, fan_fields
from simulator.measures.statistics import describe, means
from simulator.numerics import Floats
from simulator.numerics.elementary import log
from simulator.numerics.jit import kernel
from simulator.numerics.lanes import LANES, aligned_empty
from simulator.request import SimulationRequest
from simulator.result import OpeningCurve

_SHOWN_TENORS = ("3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y")
_ALWAYS = ("short_rate", "ten_year_rate", "growth", "recession_frequency", "fiscal_balance")


class YearlyEconomy:
    """`series` holds [year, path] for each name in a result's assumptions."""

    def __init__(self, request: SimulationRequest, tiles: int) -> None:
        names = list(_ALWAYS)
        names += ["inflation"] if request.model.inflation else []
        names += ["gdp"] if request.gdp else []
        self._paths = request.paths
        self._figures = aligned_empty(len(names), request.horizon_years, tiles * LANES)
        self.series: dict[str, Floats] = dict(zip(names, self._figures, strict=True))

    def record(self, first_tile: int, cycle: CyclePaths, scenarios: Scenarios) -> None:
        record_years(cycle, scenarios, first_tile, self._figures)

    def summary(self, name: str) -> Fields:
        if name == "recession_frequency":
            return average_fields(means(self.series[name], self._paths))
        return fan_fields(describe(self.series[name], self._paths, 0.95))


def opening_curve(economy: Economy) -> OpeningCurve:
    rates = economy.curve.opening_zero_rates
    tenors = [tenor for tenor in _SHOWN_TENORS if tenor_steps(tenor) <= len(rates)]
    return OpeningCurve(
        tenors=tenors,
        zero_rates=[rates[tenor_steps(tenor) - 1] for tenor in tenors],
        factors=economy.curve.opening_factors,
    )


@kernel
def record_years(cycle: CyclePaths, economy: Scenarios, first_tile: int, out: Floats) -> None:
    ten_years = economy.par.shape[2] - 1
    for tile in range(len(economy.short)):
        first = (first_tile + tile) * LANES
        for year in range(out.shape[1]):
            start, end = year * STEPS_PER_YEAR, (year + 1) * STEPS_PER_YEAR
            here = out[0, year, first : first + LANES]
            for lane in range(LANES):
                here[lane] = economy.short[tile, end, lane]
            here = out[1, year, first : first + LANES]
            for lane in range(LANES):
                here[lane] = economy.par[tile, end, ten_years, lane]
            flows = (cycle.growth, cycle.in_recession, economy.balance)
            for i in range(3):
                here, flow = out[2 + i, year, first : first + LANES], flows[i]
                scale = 1.0 / STEPS_PER_YEAR if i == 1 else 1.0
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
                    here[lane] = log(ratio)
            if economy.gdp.shape[1]:
                here = out[len(out) - 1, year, first : first + LANES]
                for lane in range(LANES):
                    here[lane] = economy.gdp[tile, end, lane]
