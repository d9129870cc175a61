"""A simulation from request to result: scenarios, then the ledger, then the measures."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from debtsim.simulator import limits
from debtsim.simulator.advice import path_warnings, request_warnings, uncertain_blocks
from debtsim.simulator.control import Runner
from debtsim.simulator.economy.economy import Economy
from debtsim.simulator.errors import InputError
from debtsim.simulator.ledger.profile import book_indicators
from debtsim.simulator.measures.economy import opening_curve
from debtsim.simulator.measures.gaps import gaps_among, ranked_figures
from debtsim.simulator.measures.paths import Paths
from debtsim.simulator.measures.summaries import Fields
from debtsim.simulator.measures.table import measured
from debtsim.simulator.monte_carlo import MonteCarlo
from debtsim.simulator.monte_carlo import Workload as Workload
from debtsim.simulator.notices import Notice, notice
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.result import Assumptions, SimulationResult, StrategyResult, heading_of

M = TypeVar("M", bound=BaseModel)
# Is shown each strategy's paths, on any thread. A run to a precision may show a strategy again, on
# more paths; the last time is the result's.
Observer = Callable[[Paths], None]


def simulate_model(
    runner: Runner,
    workload: Workload,
    share: float,
    request: SimulationRequest,
    observer: Observer | None = None,
) -> SimulationResult:
    """Runs a seeded request under its own model, as `share` of some larger work."""
    assert request.seed is not None
    monte_carlo = MonteCarlo(request, request.seed, workload, yearly=request.detail == "full")
    baseline, baseline_cost, ranked = request.baseline_strategy.name, list[Floats](), {}
    compared = 1 < len(request.strategies) <= limits.COMPARED_STRATEGIES

    def measure(paths: Paths) -> StrategyResult:
        name, paths.baseline = paths.strategy.name, baseline_cost[0]
        if observer:
            observer(paths)
        result = _finite(StrategyResult, measured(paths), f"the debt of strategy {name!r}")
        if compared:
            ranked[name] = ranked_figures(paths)
        return result

    # The baseline goes first, since every other strategy is compared with it.
    results = monte_carlo.run(
        runner,
        sorted(request.strategies, key=lambda s: s.name != baseline),
        measure,
        0.98 * share,
        leader=lambda first: baseline_cost.append(first.yearly_mean("debt_charges")),
    )
    by_name = {result.name: result for result in results}
    assumptions = _assumptions(monte_carlo, runner, 0.02 * share)
    in_order = {s.name: ranked[s.name] for s in request.strategies if compared}
    return SimulationResult(
        **heading_of(request),
        strategies=[by_name[strategy.name] for strategy in request.strategies],
        gaps=list(gaps_among(in_order, baseline)) if compared else None,
        assumptions=assumptions,
        notices=warnings_of(request, monte_carlo.economy) + path_warnings(request, assumptions),
    )


def warnings_of(request: SimulationRequest, economy: Economy) -> list[Notice]:
    blocks = uncertain_blocks(request.model) if request.model.parameter_uncertainty else {}
    certain = [notice("parameters_taken_as_known", x) for x, drawn in blocks.items() if not drawn]
    return request_warnings(request, economy.opening_short_rates) + economy.warnings + certain


def _finite(model: type[M], fields: Fields, what: str) -> M:
    try:
        return model.model_validate(fields)
    except ValidationError as failure:
        if any(error["type"] not in ("finite_number", "float_type") for error in failure.errors()):
            raise
        raise unbounded(what) from None


def unbounded(what: str) -> InputError:
    return InputError(
        "model",
        f"{what} grew without bound on some paths; check that rates, growth and volatilities "
        "are fractions, or shorten horizon_years",
    )


def _assumptions(monte_carlo: MonteCarlo, runner: Runner, share: float) -> Assumptions | None:
    request, economy, yearly = monte_carlo.request, monte_carlo.economy, monte_carlo.yearly
    if yearly is None:
        return None
    names = [*yearly.series, *yearly.ratios]
    summary = partial(yearly.summary, monte_carlo.sample)
    fields: Fields = defaultdict(dict)
    for name, figures in zip(names, runner.map(summary, names, share), strict=True):
        field, _, currency = name.partition(".")
        fields[field] |= {currency: figures} if currency else figures
    book = book_indicators(
        request.portfolio,
        monte_carlo.ledger.opening,
        economy.grid,
        request.currency,
        economy.opening_short_rates,
    )
    if revenue := request.opening_revenue:
        book.interest_to_revenue = (book.implied_interest_rate or 0.0) * book.total / revenue
    fields |= {"portfolio": book, "curve": opening_curve(economy)}
    return _finite(Assumptions, dict(fields), "the economy's figures")
