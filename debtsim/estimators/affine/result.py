"""The figures that any two-stage fit with regimes reports."""

from collections.abc import Iterator, Sequence

from debtsim.estimators.result import Estimate, figure, table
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


def stage_tables(
    reduced: Sequence[StageEstimate], structural: Sequence[StageEstimate], tests: Sequence[WaldTest]
) -> Iterator[str]:
    for title, estimates in (
        ("First stage. A log price is linear in the factors, by A and B", reduced),
        ("Second stage", structural),
    ):
        yield table(
            title,
            ["Parameter", "Estimate", "Std. error", "Classical"],
            (
                [p.name, *(figure(x, 6) for x in (p.value, p.standard_error, p.classical_error))]
                for p in estimates
            ),
        )
    yield table(
        "Wald tests of regime 0 less regime 1. They take the regimes as real, and so cannot show "
        "that they are",
        ["Of", "Difference", "t", "p", "Classical t"],
        (
            [
                test.name,
                figure(test.difference, 6),
                figure(test.statistic),
                figure(test.p_value, 3),
                figure(test.classical_statistic),
            ]
            for test in tests
        ),
    )
