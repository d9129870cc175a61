"""What holding a contract for a month is expected to earn in each regime, and what it did."""

from collections.abc import Iterator

import numpy as np

from debtsim.estimators.affine.structural import Structural
from debtsim.estimators.affine.wald import Named, Stages
from debtsim.estimators.regime_futures.result import HoldingReturn
from debtsim.estimators.regime_futures.sample import Sample
from debtsim.simulator.curves.regime_prices import price_terms
from debtsim.simulator.numerics import Floats


def expected_returns(model: Structural, level: Floats, count: int) -> tuple[Floats, Floats]:
    """Equations 1.45 and 1.28, each [tenor, regime, month], at the `level` [month].

    They are the simple and the log return of the `count` monthly tenors after the shortest.
    """
    a, b = (-terms for terms in price_terms(model.pricing, count + 1, discounts=False))
    drift, persistence, spread, (first, second) = model.dynamics
    chain = np.array([[first, 1 - first], [1 - second, second]])
    b, ahead = b[:, :, None], drift + persistence * level
    common = b[:-1] * ahead - (a[1:, :, None] + b[1:] * level)
    convexity = (b[:-1] * spread[:, 0]) ** 2 / 2
    simple = (np.exp(a[:-1]) @ chain.T)[:, :, None] * np.exp(common + convexity) - 1
    return simple, (a[:-1] @ chain.T)[:, :, None] + common


def holding_returns(sample: Sample, stages: Stages) -> Iterator[HoldingReturn]:
    """For every fitted tenor but the shortest, which a month on is outside the model."""
    regimes, months, present = stages.first.regimes, sample.months, sample.panel.present
    level, rows = sample.panel.factors[present, 0], months[1:] - months[0] - 1
    weights = (regimes.smoothed[present] / regimes.smoothed[present].sum(axis=0)).T

    def averages(theta: Floats) -> Floats:
        """[simple or log, tenor and regime]."""
        model = stages.second.restrictions.structural(theta)
        both = np.array(expected_returns(model, level, months[-1] - months[0]))
        means: Floats = (both[:, rows] * weights).sum(axis=-1).reshape(2, -1)
        return means

    def named(theta: Floats) -> Named:
        return (("", value) for value in averages(theta)[0])

    places = [(n, j) for n in months[1:].tolist() for j in range(2)]
    for (n, j), simple, log in zip(
        places, stages.of_second(named), averages(stages.second.theta)[1], strict=True
    ):
        # As traded, with any seasons, and by the regime as it could be told at the time.
        earned = np.expm1(sample.quoted[1:, n - 2] - sample.quoted[:-1, n - 1])
        seen = ~np.isnan(earned)
        shares = regimes.filtered[:-1][seen, j] / regimes.filtered[:-1][seen, j].sum()
        mean = shares @ earned[seen]
        yield HoldingReturn(
            tenor=f"{n}M",
            regime=j,
            expected=simple.value,
            standard_error=simple.standard_error,
            expected_log=log,
            realised=mean,
            realised_error=float(np.linalg.norm(shares * (earned[seen] - mean))),
        )
