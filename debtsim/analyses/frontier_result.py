"""What a frontier returns."""

from typing import TYPE_CHECKING, Literal

from debtsim.analyses.results import CostAndRisk
from debtsim.simulator.request.analyses import FrontierOptions
from debtsim.simulator.request.debt import Strategy
from debtsim.simulator.result import IfAsked, RunResult

if TYPE_CHECKING:
    import pandas as pd


class Valued(CostAndRisk):
    risk_by_model: IfAsked[dict[str, float]] = None
    """With `worst_over_models`. `risk` is the highest of them."""
    indicators: dict[str, float | None]
    """Of the debt at the horizon, under the names of the constraints."""


class FrontierPoint(Valued):
    strategy: Strategy
    """A request takes it as it stands."""


class PlacedStrategy(Valued):
    """One of the request's own, beside the frontier."""

    saving: float | None
    """Its cost less the frontier's at the same risk. Null if it is safer than every point, or
    among the `unranked` of the result's `caveats`."""
    saving_se: float | None
    point: str | None
    """The cheapest point with no more risk, if there is one."""
    breaks: list[str]
    """The constraints that it does not meet, and that the points must."""


class FrontierResult(RunResult):
    kind: Literal["frontier"] = "frontier"
    options: FrontierOptions
    points: list[FrontierPoint]
    """From the safest to the cheapest, valued on the request's paths and not the search's."""
    strategies: list[PlacedStrategy]
    matches: IfAsked[dict[str, FrontierPoint]] = None
    """For the first few strategies within the frontier's range, the point found at their risk."""
    risk_range: IfAsked[float] = None
    """The cheapest point's risk less the safest's, smoothed as for a saving."""
    risk_range_se: IfAsked[float] = None
    unlike: IfAsked[dict[str, list[str]]] = None
    """The strategies whose `hedges` or `cash_buffer` differ from the points', under that name."""
    piled_into: IfAsked[dict[str, float]] = None
    """The instruments that a point leans on though nothing limits them, with their top weights."""

    def tables(self) -> "dict[str, pd.DataFrame]":
        """As pandas tables: `points` and `strategies`."""
        from debtsim.analyses.tables import frontier_tables

        return frontier_tables(self.model_dump())
