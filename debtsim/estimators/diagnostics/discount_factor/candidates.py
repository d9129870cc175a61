"""What is found of each discount factor, in figures and in words."""

import numpy as np

from debtsim.estimators.data import Series
from debtsim.estimators.diagnostics.discount_factor import gmm
from debtsim.estimators.diagnostics.discount_factor.bounds import AtFrequency, compare, distance
from debtsim.estimators.diagnostics.discount_factor.models import TITLES, Model, Name
from debtsim.estimators.diagnostics.discount_factor.sample import Sample
from debtsim.estimators.periods import Regular
from debtsim.estimators.result import Estimate
from debtsim.simulator.figures import Figures
from debtsim.simulator.numerics import Floats

LEVEL = 0.05
# The share of the market's own swings below which its pricing errors have vanished.
_COLLAPSED = 0.2
_PACES = {0: "over the business cycle", 1: "once a year", 2: "twice a year"}


class JTest(Figures):
    statistic: float
    degrees_of_freedom: int
    p_value: float


class Candidate(Figures):
    name: Name
    parameters: list[Estimate]
    j_test: JTest | None
    """Of GMM's spare conditions. Null if there are none, or if the test does not hold."""
    mean: float
    volatility: float
    """Its standard deviation, over one period."""
    bound: float
    """The least volatility that could price the payoffs in this sample, at this mean."""
    bound_p_value: float
    """Small if `volatility` is below `bound` by more than chance."""
    distance: float
    """Hansen and Jagannathan's: the worst pricing error of a payoff whose mean square is 1."""
    errors: list[float]
    """The mean pricing error of each payoff."""
    frequencies: list[AtFrequency]
    rejected: bool
    """At the 5% level by the bound, J or the errors at any frequency, allowing for their number."""
    values: Series

    @property
    def title(self) -> str:
        return TITLES[self.name]


def pace(cycles_per_year: int) -> str:
    return _PACES.get(cycles_per_year, f"{cycles_per_year} times a year")


def required_tests(
    bound: float, j: JTest | None, bands: list[AtFrequency]
) -> list[tuple[str, float]]:
    """Those that a true factor must pass. The bound by frequency is not among them."""
    mean, *seasons = bands
    return [
        ("it is too smooth", bound),
        ("it misprices the payoffs on average", mean.errors_p_value),
        *([("it fails GMM's J test", j.p_value)] if j else []),
        *((f"its errors swing {pace(s.cycles_per_year)}", s.errors_p_value) for s in seasons),
    ]


def evaluate(
    sample: Sample,
    name: Name,
    factor: Floats,
    parameters: list[Estimate] | None = None,
    j_test: JTest | None = None,
) -> Candidate:
    periods = sample.periods
    found = compare(sample.tested, factor, periods, sample.per_year)
    values = np.full(periods[-1] - periods[0] + 1, np.nan)
    values[periods - periods[0]] = factor
    tests = required_tests(found.p_value, j_test, found.frequencies)
    return Candidate(
        name=name,
        parameters=parameters or [],
        j_test=j_test,
        mean=factor.mean(),
        volatility=factor.std(),
        bound=np.sqrt(found.bound),
        bound_p_value=found.p_value,
        distance=distance(sample.tested, factor),
        errors=sample.tested.errors(factor).mean(axis=0).tolist(),
        frequencies=found.frequencies,
        rejected=min(p for _, p in tests) <= LEVEL / len(tests),
        values=Series.of(TITLES[name], Regular(int(periods[0]), sample.months, values)),
    )


def fitted(sample: Sample, model: Model, warnings: list[str]) -> tuple[Candidate, bool]:
    """And whether its search converged."""
    from scipy.special import chdtrc

    found, title = gmm.estimate(model), TITLES[model.name]
    parameters, spare, j_test = found.parameters, found.degrees_of_freedom, None
    values = {each.name: each.value for each in parameters}
    if spare:
        p_value = chdtrc(spare, found.j_statistic)
        j_test = JTest(statistic=found.j_statistic, degrees_of_freedom=spare, p_value=p_value)
    if model.name == "recursive" and _has_collapsed(sample, found.factor):
        warnings.append(
            f"{title} falls back on log utility, whose factor is 1 over the market's return and "
            "prices the market whatever the data. Then rho and an estimated beta mean nothing, "
            "and neither standard errors nor the J test hold."
        )
        parameters = [each.model_copy(update={"standard_error": None}) for each in parameters]
        j_test = None
    elif "gamma" in found.at_bound and values["gamma"] < 1:
        idle = ", and delta means nothing" * ("delta" in values)
        warnings.append(f"{title} finds no aversion to risk, so its factor is a constant{idle}.")
    elif values.get("gamma", 0) < 0:
        warnings.append(f"{title} has a negative gamma, which is a liking for risk.")
    elif found.at_bound:
        warnings.append(
            f"{title} ends at a bound of the search in {' and '.join(found.at_bound)}, so its J "
            "test and standard errors are only a rough guide."
        )
    if not found.converged:
        warnings.append(f"{title} did not converge; do not rely on its parameters.")
    return evaluate(sample, model.name, found.factor, parameters, j_test), found.converged


def _has_collapsed(sample: Sample, factor: Floats) -> bool:
    assert sample.market is not None
    return bool((factor * sample.market).std() < _COLLAPSED * sample.market.std())
