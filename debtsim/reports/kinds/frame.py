"""What the reports of all simulated results share: their money, calendar and margins of error."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from debtsim.reports.charts import chart_of
from debtsim.reports.document import (
    MOST_DRAWN,
    YEAR,
    Chart,
    Column,
    Points,
    Scale,
    Scatter,
    decimals_for,
    percent,
)
from debtsim.reports.evidence import MONTE_CARLO
from debtsim.reports.notices.labels import measure_text
from debtsim.reports.wording import amount, chance, counted, day, day_and_month, money_scale
from debtsim.simulator.measures.errors import errors_needed
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.request.analyses import Measure
from debtsim.simulator.result import RunResult

_LEAST_IN_TAIL = 10
COST = "Mean yearly charges"
_SIDES = "Lower is cheaper, and left is safer. Thin lines are 95% margins of Monte Carlo error."


class Placed(NamedTuple):
    name: str
    cost: float
    cost_se: float
    risk: float
    risk_se: float


class Frame:
    def __init__(self, result: RunResult, size: float, request: SimulationRequest | None) -> None:
        """`size` is that of a year's charges."""
        self.heading, self.size, self.request = result, size, request
        self.money = self.money_like(size)
        self.level, self.tail = chance(result.confidence), chance(1 - result.confidence)
        self.margin = errors_needed(result.replicates)
        # With fewer paths beyond the quantile, the error of a measure of risk is itself a guess.
        enough = math.ceil(_LEAST_IN_TAIL / (1 - result.confidence) - 1e-6)
        self.can_rank_risk = result.paths >= enough
        self.too_few = (
            f"{result.paths:,} paths are too few for a finding on risk at {self.level}; that takes "
            f"{enough:,} at least."
        )
        self.ends = [year.end.year for year in result.years]
        last, part = result.years[-1], result.years[0].part_of_year
        self.period = f"from {day(result.as_of)} to {day(last.end)}"
        self.year_axis = Column(f"Year to {day_and_month(last.end)}", YEAR)
        self.last_year = f"the {'part of a ' * bool(last.part_of_year)}year to {day(last.end)}"
        # A short first year's amounts would look like a dip.
        self.first_whole = int(part is not None)
        self.short_note = (
            f"The first year's amounts cover only {part:.0%} of a year." if part else ""
        )

    def money_like(self, typical: float) -> Scale:
        return money_scale(self.heading.currency, self.heading.unit, typical)

    def yearly(self, gap: float, base: float) -> str:
        """The size of a gap in cost, and its share of `base`."""
        size = abs(gap)
        share = f" ({size / base:.1%})" if base > 0 and 0.0005 <= size / base < 10 else ""
        return f"{amount(size, self.money)} a year{share}"

    def paths_note(self) -> str:
        result = self.heading
        return (
            f"Every strategy met the same {counted(result.paths, 'simulated path')} of the "
            f"economy, drawn by debtsim {result.engine_version} with seed {result.seed}. "
            + "They were spread evenly, by Sobol points. " * (result.sampling == "sobol")
            + MONTE_CARLO
        )

    def measure(self, measure: Measure, figures: Sequence[float]) -> tuple[str, Scale]:
        """Its name, and the scale that suits these figures of it."""
        text = measure_text(measure, self.heading.confidence, len(self.ends))
        typical = max(map(abs, figures))
        if measure.scale == "gdp":
            return text, percent(max(decimals_for(100 * typical, 3), 1), "of GDP")
        return text, self.money_like(max(typical, self.size / 100))

    def terms(self, risk: str) -> list[str]:
        """The method of an analysis."""
        return [
            "Cost is mean yearly debt charges over the whole period, in the money of each year and "
            f"not discounted. Risk is the {risk}. A figure “at risk” is the level that is exceeded "
            f"with a chance of {self.tail}. A conditional volatility is the standard deviation of "
            "a year's figure about what the year before foretold.",
            self.paths_note(),
            "The finding calls a gap a difference only if it is beyond Monte Carlo error.",
        ]

    def first_few(self, names: Sequence[str], most: int = MOST_DRAWN) -> list[int]:
        """The places of the strategies to draw, with the baseline among them."""
        places = dict.fromkeys([names.index(self.heading.baseline), *range(len(names))])
        return sorted(list(places)[:most])

    def against_cost(
        self,
        name: str,
        title: str,
        risk: Column,
        placed: Sequence[Placed],
        colours: dict[str, int],
        *lines: Points,
    ) -> Chart:
        """The strategies that have no colour are grey dots."""
        groups = [*lines]
        for own in (each for each in placed if each.name in colours):
            margins = [self.margin * own.risk_se], [self.margin * own.cost_se]
            groups.append(Points(own.name, [own.risk], [own.cost], colours[own.name], *margins))
        if rest := [each for each in placed if each.name not in colours]:
            others = counted(len(rest), "other strategy", "other strategies")
            groups.append(Points(others, [s.risk for s in rest], [s.cost for s in rest], None))
        return chart_of(name, title, [Scatter(risk, Column(COST, self.money), groups)], _SIDES)
