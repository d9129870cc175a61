"""Every measure of a strategy: a statistic of a series, and its place in the result."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from debtsim.simulator.measures import series as derived
from debtsim.simulator.measures import summaries as of
from debtsim.simulator.measures.paths import Paths, Series
from debtsim.simulator.measures.summaries import Fields, Statistic, with_error
from debtsim.simulator.request import SimulationRequest, Strategy
from debtsim.simulator.request.debt import OPENING


class Measure(NamedTuple):
    name: str  # a group of the result, or a field of one after a dot
    series: Series
    statistic: Statistic
    applies: Callable[[SimulationRequest, Strategy], object] = lambda *_: True


def _instruments(paths: Paths) -> list[str]:
    return [instrument.name for instrument in paths.request.instruments]


def _gdp(request: SimulationRequest, _: Strategy) -> object:
    return request.gdp


def _revenue(request: SimulationRequest, _: Strategy) -> object:
    return request.opening_revenue is not None


def _inflation(request: SimulationRequest, _: Strategy) -> object:
    return request.model.has_inflation


def _currencies(request: SimulationRequest, _: Strategy) -> object:
    return request.model.currencies


def _operations(_: SimulationRequest, strategy: Strategy) -> object:
    return strategy.operations


def _parts(request: SimulationRequest, strategy: Strategy) -> object:
    return request.model.currencies or strategy.operations


def _means(group: str, *names: str) -> list[Measure]:
    return [Measure(f"{group}.{name}", name, of.mean) for name in names]


# What `detail: costs` keeps.
COSTS = [
    Measure("debt_charges", "debt_charges", of.distribution),
    Measure("debt.mean", "debt", of.mean),
    Measure("horizon.mean_yearly_charges", "debt_charges", of.yearly_mean),
    Measure("horizon.difference_from_baseline", "debt_charges", of.gap_from_baseline),
    Measure("horizon.average_cost", "debt_charges", of.average_rate_on_debt),
    Measure("horizon.total_charges", "debt_charges", of.distribution_of_total),
    Measure("horizon.conditional_cost_volatility", "debt_charges", of.conditional_volatility),
    Measure("horizon.yearly_rise_at_risk", "debt_charges", of.rise_at_risk),
]
MEASURES = [
    *COSTS,
    Measure("interest", "interest", of.distribution, _parts),
    Measure("horizon.mean_yearly_interest", "interest", of.yearly_mean, _parts),
    Measure("revaluation", "revaluation", of.distribution, _currencies),
    Measure("horizon.mean_yearly_revaluation", "revaluation", of.yearly_mean, _currencies),
    Measure("buybacks.principal", "buyback_principal", of.mean, _operations),
    Measure("buybacks.paid", "buyback_paid", of.mean, _operations),
    Measure("buybacks.gain", "buyback_gain", of.mean, _operations),
    Measure("horizon.mean_yearly_buyback_gain", "buyback_gain", of.yearly_mean, _operations),
    Measure("hedging", derived.hedging, of.fan, SimulationRequest.hedges_of),
    Measure("debt.quantiles", "debt", of.quantiles),
    Measure("debt.shares", "share", of.means_by_name(lambda x: [OPENING, *_instruments(x)])),
    Measure("debt.linked_share", "linked_share", of.mean, _inflation),
    Measure("debt.cash", "cash", of.mean),
    Measure("debt_charges_to_gdp", derived.debt_charges_to_gdp, of.distribution, _gdp),
    Measure("debt_to_gdp", derived.debt_to_gdp, of.fan, _gdp),
    Measure("interest_to_revenue", derived.interest_to_revenue, of.distribution, _revenue),
    Measure("budget.mean", derived.budget_balance, of.mean),
    Measure("budget.budget_at_risk", derived.budget_balance, of.lower_at_risk),
    Measure("budget.deficit_probability", derived.budget_balance, of.chance_negative),
    Measure(
        "horizon.conditional_budget_volatility", derived.budget_balance, of.conditional_volatility
    ),
    Measure("refinancing.gross_issuance", "gross_issuance", of.means_by_name(_instruments)),
    *_means("refinancing", "redemptions", "rollovers", "gross_financing_needs"),
    Measure(
        "refinancing.gross_financing_needs_to_gdp", "gross_financing_needs_to_gdp", of.mean, _gdp
    ),
    Measure("refinancing.implied_interest_rate", "interest", of.rate_on_debt),
    *_means("refinancing", "average_maturity_years", "share_maturing_within_year"),
    *_means("refinancing", "average_refixing_years", "share_refixing_within_year"),
    Measure("foreign.share_of_debt", "foreign_share", of.mean, _currencies),
    Measure("foreign.share_of_debt_service", "foreign_share_of_debt_service", of.mean, _currencies),
    Measure("redemption_profile.mean", "redemption_profile", of.mean),
]


def measures_of(request: SimulationRequest, strategy: Strategy) -> list[Measure]:
    table = COSTS if request.detail == "costs" else MEASURES
    return [measure for measure in table if measure.applies(request, strategy)]


def measured(paths: Paths) -> Fields:
    """The fields of a strategy's result."""
    groups: Fields = defaultdict(dict)
    for name, series, statistic, _ in measures_of(paths.request, paths.strategy):
        (group, _dot, field), found = name.partition("."), statistic(paths, series)
        if isinstance(found, tuple):
            groups[group] |= with_error(field, *found)
        else:
            groups[group] |= {field: found} if field else found
    return {"name": paths.strategy.name, **groups}
