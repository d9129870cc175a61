"""A whole simulation: the request's own run, and those for its precision and its model risk."""

from collections.abc import Callable
from functools import partial

import numpy as np

from debtsim.analyses.model_comparison import compare
from debtsim.analyses.precision import to_precision
from debtsim.simulator.advice import rival_price_warnings, uncertain_blocks
from debtsim.simulator.control import IsCancelled, Progress, running
from debtsim.simulator.engine import Observer, simulate_model
from debtsim.simulator.engine import Workload as Workload
from debtsim.simulator.errors import restated
from debtsim.simulator.measures.errors import Sample
from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.measures.paths import Paths
from debtsim.simulator.model_risk import ParameterRisk, ParameterUncertainty, StrategyParameterRisk
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.result import SimulationResult

# Runs a seeded request under its own model, as a share of the whole work.
Simulate = Callable[[float, SimulationRequest, Observer | None], SimulationResult]
_ROUNDING = 1e-9


def simulate(
    request: SimulationRequest,
    progress: Progress | None = None,
    cancelled: IsCancelled | None = None,
    workload: Workload = Workload(),  # noqa: B008 (immutable)
    observer: Observer | None = None,
) -> SimulationResult:
    """Runs a validated request. Its warnings and verdicts have yet to be worded."""
    request = request.seeded()
    with running(workload.threads, progress, cancelled) as runner:
        alone = partial(simulate_model, runner, workload)
        whole = partial(_with_model_risk, alone, observer=observer)
        if request.precision is None:
            return whole(1.0, request)
        return to_precision(request, alone, whole)


def mean_and_at_risk(rows: Floats, sample: Sample) -> Estimate:
    """[row, mean or cost-at-risk], from [row, path]."""
    pairs = ((Estimate.mean(row, sample), Estimate.at_risk(row, sample)) for row in rows)
    return Estimate.stacked([Estimate.stacked([x.pooled() for x in pair]) for pair in pairs])


def _with_model_risk(
    simulate: Simulate, share: float, request: SimulationRequest, observer: Observer | None
) -> SimulationResult:
    """All of its runs share one seed."""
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
            blocks=[field for field, drawn in uncertain_blocks(request.model).items() if drawn],
            strategies=list(map(_parameter_risk, names, first, known)),
        )
    if rivals:
        by_model, said = [first], list(result.notices)
        for name in rivals:
            with restated(partial(_under_rival, name)):
                rival, found = run(brief.under(name), by_year=False)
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


def _under_rival(name: str, where: str, message: str) -> tuple[str, str]:
    return f"models.{name}", f"{where}: {message}"


def _parameter_risk(name: str, drawn: Estimate, known: Estimate) -> StrategyParameterRisk:
    """Both are [each year and then the total, mean or cost-at-risk]."""
    rows = []
    for row in range(len(drawn.value)):
        mean, at_risk = drawn[row, 0], drawn[row, 1]
        added_mean, added = mean - known[row, 0], at_risk - known[row, 1]
        risk, added_risk, share, share_se = at_risk - mean, added - added_mean, None, None
        if risk.value > _ROUNDING * abs(mean.value):
            share = float(added_risk.value / risk.value)
            share_se = (added_risk - risk * share).error / risk.value
        rows.append(
            ParameterRisk(
                cost_at_risk_without=known.value[row, 1],
                **added.fields("added_cost_at_risk"),
                **added_mean.fields("added_mean"),
                share_of_relative_cost_at_risk=share,
                share_of_relative_cost_at_risk_se=share_se,
            )
        )
    return StrategyParameterRisk(name=name, by_year=rows[:-1], total_charges=rows[-1])
