"""What the analyses return. `cost` is mean yearly charges, and `risk` the request's measure.

Amounts are in the request's currency and unit. A measure with `scale: gdp` is a fraction.
"""

from typing import TYPE_CHECKING, Literal

from debtsim.simulator.request.analyses import Limit, Measure
from debtsim.simulator.request.stress import Shock
from debtsim.simulator.result import Figures, IfAsked, RunResult, Yearly

if TYPE_CHECKING:
    import pandas as pd


class CostAndRisk(Figures):
    name: str
    cost: float
    cost_se: float
    risk: float
    risk_se: float


class Changed(CostAndRisk):
    """Changes are from the request as it stands, path by path."""

    cost_change: float
    cost_change_se: float
    risk_change: float
    risk_change_se: float


class SweepStep(Figures):
    value: float
    strategies: list[Changed]
    cheapest: str
    safest: str
    """Neither is ever one of `caveats.unranked`."""
    final_debt_to_gdp: IfAsked[float] = None
    """The baseline's mean, if the field is the budget or growth and the request has a GDP."""


class Crossing(Figures):
    """A value of the field at which two strategies change places."""

    figure: Literal["cost", "risk"]
    value: float
    value_se: float | None
    """Null if `value` is a whole number, or only read off a line between two steps."""
    better_below: str
    better_above: str
    changes_best: bool
    """Whether they are the best two there."""
    clear: bool
    """Whether they differ by over two standard errors somewhere on each side."""


class Display(Figures):
    """A field as a reader is shown it."""

    label: str
    unit: str = ""
    times: float = 1.0
    """A value times this is in that unit."""
    added: bool = False
    """Whether the values are added to the request's, as when the field ends in `+`."""


class FieldSweep(Figures):
    field: str
    display: IfAsked[Display] = None
    base_value: float | None
    """Null if the request gives none, or a list of different ones."""
    steps: list[SweepStep]
    """By rising value, with the base's among them."""
    cost_swing: float
    """The baseline strategy's highest cost over the steps, less its lowest."""
    risk_swing: float
    crossings: list[Crossing]


class SweepResult(RunResult):
    kind: Literal["sweep"] = "sweep"
    risk: Measure
    strategies: list[CostAndRisk]
    """As the request stands."""
    fields: list[FieldSweep]
    """The largest `cost_swing` first, as a tornado chart has them."""

    def tables(self) -> "dict[str, pd.DataFrame]":
        """As pandas tables: `steps`, `fields`, `crossings` and `strategies`."""
        from debtsim.analyses.tables import sweep_tables

        return sweep_tables(self.model_dump())


class Stressed(Changed):
    mean_charges: Yearly
    mean_debt: Yearly


class ScenarioResult(Figures):
    name: str
    shocks: list[Shock]
    strategies: list[Stressed]
    leaves_still: IfAsked[list[str]] = None
    """The parts of the economy whose paths the shocks do not move."""

    @property
    def start(self) -> float:
        return min(shock.start for shock in self.shocks)


class Breach(Figures):
    name: str
    outcome: Literal["breaks", "broken_already", "holds"]
    size: float | None
    """The smallest that breaks the limit. Null if it holds at the largest."""
    size_se: float | None
    """Null unless a continuous size breaks it."""
    unshocked: float
    """The limit's measure with no such shock."""
    reached: float
    """And at `size`, or else at the largest."""
    reached_se: float


class ReverseResult(Figures):
    shock: Shock
    """With the largest size tried."""
    limit: Limit
    strategies: list[Breach]


class Driver(Figures):
    """One of a simulation's `assumptions`, averaged over the years up to the measure's."""

    name: str
    worst: float
    worst_se: float
    usual: float
    """Over all paths."""
    standard_deviations: float
    """How far `worst` is from `usual`, against the spread of all paths."""
    worst_by_year: Yearly
    usual_by_year: Yearly


class Unshocked(CostAndRisk):
    mean_charges: Yearly
    mean_debt: Yearly
    worst_paths: list[Driver]
    """What the paths beyond the confidence level have in common, the most unusual first."""


class StressResult(RunResult):
    kind: Literal["stress_test"] = "stress_test"
    risk: Measure
    strategies: list[Unshocked]
    scenarios: list[ScenarioResult]
    reverse: list[ReverseResult]

    def tables(self) -> "dict[str, pd.DataFrame]":
        """As pandas tables: `scenarios`, `reverse`, `worst_paths` and `strategies`."""
        from debtsim.analyses.tables import stress_tables

        return stress_tables(self.model_dump())
