"""A request's own run, and the further runs that judge its model. All share one seed."""

from collections.abc import Callable

import numpy as np

from debtsim.simulator.advice import rival_price_warnings
from debtsim.simulator.errors import InputError, Problem
from debtsim.simulator.measures.errors import Sample
from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.measures.paths import Paths
from debtsim.simulator.model_risk.comparison import compare
from debtsim.simulator.model_risk.parameters import drawn_blocks, parameter_risk
from debtsim.simulator.model_risk.result import ParameterUncertainty
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.result import SimulationResult

# Is shown each strategy's paths, on any thread. A run to a precision may show a strategy again, on
# more paths; the last time is the result's.
Observer = Callable[[Paths], None]
# Runs a seeded request under its own model, as a share of the whole work.
Simulate = Callable[[float, SimulationRequest, Observer | None], SimulationResult]


def mean_and_at_risk(rows: Floats, sample: Sample) -> Estimate:
    """[row, mean or cost-at-risk], from [row, path]."""
    pairs = ((Estimate.mean(row, sample), Estimate.at_risk(row, sample)) for row in rows)
    return Estimate.stacked([Estimate.stacked([x.pooled() for x in pair]) for pair in pairs])


def with_model_risk(
    simulate: Simulate, share: float, request: SimulationRequest, observer: Observer | None
) -> SimulationResult:
    own, *rivals = request.model_names
    uncertain, names = request.model.parameter_uncertainty, [s.name for s in request.strategies]
    share /= request.runs
    if not (rivals or uncertain):
        return simulate(share, request, observer)

    def run(
        variant: SimulationRequest, by_year: bool, observer: Observer | None = None
    ) -> tuple[SimulationResult, list[Estimate]]:
        """Each strategy's last estimate is of its total charges."""
        found: dict[str, Estimate] = {}

        def observe(paths: Paths) -> None:
            total = paths.total("debt_charges")
            rows = np.vstack([paths["debt_charges"], total]) if by_year else total
            found[paths.strategy.name] = mean_and_at_risk(rows, paths.sample)
            if observer:
                observer(paths)

        result = simulate(share, variant, observe)
        return result, [found[name] for name in names]

    result, first = run(request.under(own), uncertain, observer)
    brief = request.model_copy(update={"detail": "costs"})
    if uncertain:
        model = request.model.model_copy(update={"parameter_uncertainty": False})
        _, known = run(brief.under(own).model_copy(update={"model": model}), by_year=True)
        result.parameter_uncertainty = ParameterUncertainty(
            blocks=drawn_blocks(request.model)[0],
            strategies=list(map(parameter_risk, names, first, known)),
        )
    if rivals:
        by_model, said = [first], list(result.notices)
        for name in rivals:
            try:
                rival, found = run(brief.under(name), by_year=False)
            except InputError as error:
                problem, *more = (
                    Problem(f"models.{name}", f"{at}: {text}") for at, text in error.problems
                )
                raise InputError(*problem, more) from None
            result.notices += [each.of_rival(name) for each in rival.notices if each not in said]
            by_model.append(found)
        result.notices += rival_price_warnings(request)
        totals = Estimate.stacked([Estimate.stacked([e[-1] for e in found]) for found in by_model])
        unranked = result.caveats.unranked if result.caveats else []
        places = [s for s, name in enumerate(names) if name not in unranked]
        yearly = (totals * (1 / request.grid().times[-1]))[:, places]
        ranked = [names[s] for s in places]
        result.comparison = compare(request.model_names, ranked, yearly[:, :, 0], yearly[:, :, 1])
    return result
