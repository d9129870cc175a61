"""The figures that any two-stage fit with regimes reports."""

from debtsim.estimators.data import Series
from debtsim.estimators.result import Estimate, Fit
from debtsim.simulator.result import Figures


class StageEstimate(Estimate):
    """`standard_error` allows for errors that are correlated over time and across maturities."""

    classical_error: float | None
    """The paper's, from the information matrix alone."""


class WaldTest(Figures):
    """Of no difference between regimes 0 and 1, or between the two probabilities named."""

    name: str
    difference: float
    statistic: float
    """The difference over its standard error."""
    classical_statistic: float
    """Over its classical error, as in the paper."""
    p_value: float
    """Of `statistic`, two-sided. It takes the regimes as real, and so cannot show that they are."""


class TwoStageFit(Fit):
    first_stage: list[StageEstimate]
    """The reduced form. A log price is −A − B · factors for a bond, and A + B · factors for a
    futures contract."""
    wald_tests: list[WaldTest]
    """They take the regimes as real, and so cannot show that they are."""
    log_likelihood: float
    """The first stage's, of log prices or of yields in per cent."""
    observations: int
    starts_at_peak: int
    chi_square: float
    """The second stage's minimum: the classical test of the arbitrage restrictions."""
    degrees_of_freedom: int
    p_value: float
    filtered: Series
    """The probability of regime 0, given the months up to each."""
    smoothed: Series
    """Given the whole sample."""
