"""The parts of a simulation's result that are about its model.

A field that ends in `_se` is a Monte Carlo standard error. That of a difference is taken on the
same paths.
"""

from typing import Literal

from debtsim.simulator.figures import Figures

Criterion = Literal["cost", "risk", "cost_at_risk"]


class ParameterRisk(Figures):
    """What parameter uncertainty adds to a strategy's charges in one year, or to their total."""

    cost_at_risk_without: float
    """On the same seed, with every path on the stated parameters."""
    added_cost_at_risk: float
    added_cost_at_risk_se: float
    added_mean: float
    added_mean_se: float
    share_of_relative_cost_at_risk: float | None
    """The part of the cost-at-risk above the mean that goes with it. Null if there is none."""
    share_of_relative_cost_at_risk_se: float | None


class StrategyParameterRisk(Figures):
    name: str
    by_year: list[ParameterRisk]
    total_charges: ParameterRisk


class ParameterUncertainty(Figures):
    blocks: list[str]
    """Those whose parameters were drawn."""
    strategies: list[StrategyParameterRisk]


class UnderModel(Figures):
    value: float
    value_se: float
    rank: int
    """One more than the number of strategies that are lower by more than Monte Carlo error."""
    regret: float
    """The value less the lowest of any strategy under this model."""
    regret_se: float


class Standing(Figures):
    """One strategy, by one criterion."""

    name: str
    under: dict[str, UnderModel]
    worst: float
    """Its highest value under any model."""
    worst_se: float
    worst_model: str
    largest_regret: float
    largest_regret_se: float
    largest_regret_model: str


class Reversal(Figures):
    """Two strategies, each of which beats the other under some model, beyond Monte Carlo error."""

    first: str
    second: str
    first_wins_under: str
    first_wins_by: float
    first_wins_by_se: float
    second_wins_under: str
    second_wins_by: float
    second_wins_by_se: float


class Ranking(Figures):
    """The strategies by one criterion, of which less is better."""

    strategies: list[Standing]
    best_under_every_model: list[str]
    """Those of rank 1 under all of them."""
    best_worst_case: list[str]
    """The lowest `worst`, and then any that tie with it."""
    least_regret: list[str]
    """The lowest `largest_regret`, and then any that tie with it."""
    reversed_pairs: int
    reversals: list[Reversal]
    """The widest of them."""


class ModelComparison(Figures):
    """The criteria are of each path's mean yearly charges over the horizon."""

    models: list[str]
    verdict: str
    depends_on_model: bool
    """Whether any pair of strategies changes places, by any criterion."""
    tie_within_errors: float
    """A difference counts only beyond this many standard errors."""
    cost: Ranking
    """Their mean."""
    risk: Ranking
    """Their quantile at the request's confidence, less their mean."""
    cost_at_risk: Ranking
    """That quantile, which is cost plus risk."""

    def rankings(self) -> dict[Criterion, Ranking]:
        return {"cost": self.cost, "risk": self.risk, "cost_at_risk": self.cost_at_risk}
