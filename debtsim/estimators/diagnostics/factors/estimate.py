"""From data to the result of a count of the factors that move a curve."""

import numpy as np

from debtsim.estimators.diagnostics.factors.criteria import count
from debtsim.estimators.diagnostics.factors.least_squares import Solution, solutions
from debtsim.estimators.diagnostics.factors.request import FactorsRequest
from debtsim.estimators.diagnostics.factors.result import FEW_DATES, FactorsFit
from debtsim.estimators.diagnostics.factors.sample import Sample, of_curves, of_futures
from debtsim.simulator.control import Runner
from debtsim.simulator.errors import InputError

_MOST = 5


def estimate(request: FactorsRequest, runner: Runner, share: float) -> FactorsFit:
    warnings: list[str] = []
    if request.futures:
        terms = request.terms_for(request.futures)
        whole = of_futures(request.futures, request, request.contracts, terms, warnings)
    else:
        assert request.curves
        whole = of_curves(request.curves, request, request.tenors, warnings)
    most, name = _most(request, whole), whole.taken.name
    sample = whole.with_at_least(most)
    dates, figures, terms = len(sample.widths), int(sample.widths.sum()), sample.basis.shape[2]
    if lost := len(whole.widths) - dates:
        warnings.append(f"{name}: {lost:,} dates with fewer than {most} figures are left out")
    if dates < FEW_DATES:
        warnings.append(
            f"The penalty was chosen for {FEW_DATES} dates or more. With {dates}, the "
            "penalised error may count too few factors."
        )
    if terms > (columns := sample.basis.shape[1]):
        warnings.append(
            f"With {terms} terms for {columns} contracts, the loadings can follow noise, and "
            "the search may miss the least sum of squares."
        )
    counts, plain, converged = [], list[Solution](), True
    for seasons in (False, True):
        design = sample.design(seasons)
        found = solutions(design, most, lambda: runner.advance(share / most / 2), plain)
        sses = [solution.sse for solution in found]
        counts.append(count(sses, dates, figures, terms, sample.eigenvalues(seasons)))
        plain, converged = found, converged and all(each.converged for each in found)
    return FactorsFit(
        converged=converged,
        warnings=warnings,
        data=[sample.taken],
        of="futures" if request.futures else "curves",
        dates=dates,
        observations=figures,
        most=most,
        without_seasons=counts[0],
        with_seasons=counts[1],
    )


def _most(request: FactorsRequest, sample: Sample) -> int:
    """Most dates must have a figure to spare, or there would be no errors to judge by."""
    allowed = min(int(np.median(sample.widths)), sample.basis.shape[2]) - 1
    if (least := request.most or 1) > allowed:
        raise InputError(
            "most",
            f"{least} factors need {least + 1} figures on most dates, and "
            f"{sample.taken.name} has {allowed + 1}",
        )
    return request.most or min(_MOST, allowed)
