"""Whether the Bayes factors lead an index of activity, or follow it (the paper's section 6.6)."""

import numpy as np

from debtsim.estimators.change_point.request import ChangePointRequest
from debtsim.estimators.change_point.result import GrangerTest
from debtsim.estimators.change_point.sample import Sample
from debtsim.estimators.periods import MONTH
from debtsim.estimators.prepare import observe, require_length, require_variation
from debtsim.estimators.result import Taken
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats

_FEWEST_MONTHS = 30


def read_activity(request: ChangePointRequest, sample: Sample) -> tuple[Floats, Taken]:
    """Its size in each month: a break may come with a boom as with a slump."""
    assert request.activity is not None
    observed = observe(request.activity, sample.so_far, "activity")
    if observed.months > MONTH:
        raise InputError(observed.name, "the Granger test needs a monthly index of activity")
    values = observed.regular("mean").at(sample.months.periods)
    known = values[~np.isnan(values)]
    needed = _FEWEST_MONTHS + 3 * request.lags
    require_length(observed.name, len(known), needed, "months beside the curves")
    require_variation(observed.name, np.abs(known), "every figure has the same size")
    if known.min() >= 0 or known.max() <= 0:
        raise InputError(
            observed.name,
            "expected an index centred on zero, such as the CFNAI or growth less its trend, since "
            "the test takes its absolute value; these figures all have one sign",
        )
    return np.abs(values), observed.taken("taken as its absolute value")


def granger_tests(measures: dict[str, Floats], activity: Floats, lags: int) -> list[GrangerTest]:
    """Both ways for each measure, from the equations of a VAR of the two."""
    tests = []
    for name, values in measures.items():
        pair = {name: values, "activity": activity}
        tests += [_test(pair, name, "activity", lags), _test(pair, "activity", name, lags)]
    return tests


def _test(pair: dict[str, Floats], cause: str, effect: str, lags: int) -> GrangerTest:
    from statsmodels.regression.linear_model import OLS

    scaled = {name: values / (np.nanstd(values) or 1.0) for name, values in pair.items()}
    past = [scaled[name][lags - n : -n] for name in (cause, effect) for n in range(1, lags + 1)]
    rows = np.column_stack([scaled[effect][lags:], *past, np.ones(len(past[0]))])
    rows = rows[~np.isnan(rows).any(axis=1)]
    require_length("activity", len(rows), _FEWEST_MONTHS, "months in a row")
    equation, no_effect = OLS(rows[:, 0], rows[:, 1:]), np.eye(lags, 2 * lags + 1)
    plain = equation.fit()
    found = plain.f_test(no_effect)
    # The Bayes factors are mostly small and sometimes huge, which the plain test does not allow.
    covariance = plain.cov_HC3[:lags, :lags]
    robust = None
    if np.isfinite(covariance).all() and np.linalg.matrix_rank(covariance) == lags:
        robust = float(plain.f_test(no_effect, cov_p=plain.cov_HC3).pvalue)
    return GrangerTest(
        cause=cause,
        effect=effect,
        lags=lags,
        months=len(rows),
        f_statistic=float(found.fvalue),
        p_value=float(found.pvalue),
        robust_p_value=robust,
    )
