"""Both stages' estimates with their standard errors, and the Wald tests of Tables 1.3 and 2.4."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy.special import chdtrc

from debtsim.estimators.affine.em import FirstStage
from debtsim.estimators.affine.panel import Panel
from debtsim.estimators.affine.reduced import Reduced
from debtsim.estimators.affine.result import StageEstimate, WaldTest
from debtsim.estimators.affine.structural import SecondStage
from debtsim.estimators.data import Series
from debtsim.estimators.inference import jacobian
from debtsim.estimators.periods import MONTH, Regular
from debtsim.simulator.curves.regime_dynamics import Dynamics
from debtsim.simulator.numerics import Floats

Named = Iterator[tuple[str, float]]


def _entries(name: str, array: Floats, lower: bool = False) -> Named:
    for place in np.ndindex(np.shape(array)):
        if not lower or place[0] >= place[1]:
            yield name + "".join(f"[{i}]" for i in place), float(array[place])


def _by_regime(name: str, array: Floats, lower: bool = False) -> Named:
    for j in range(2):
        yield from _entries(f"regimes[{j}].{name}", array[j], lower)


def _dynamics(dynamics: Dynamics) -> Named:
    yield from _by_regime("drift", dynamics.drift)
    yield from _entries("persistence", dynamics.persistence)
    yield from _by_regime("covariance", dynamics.covariance, lower=True)
    yield from _by_regime("staying", dynamics.staying)


def _estimates(
    named: Callable[[Floats], Named], x: Floats, classical: Floats, robust: Floats
) -> list[StageEstimate]:
    """By the delta method. What depends only on parameters at a bound has no error."""
    slopes = jacobian(lambda point: np.array([value for _, value in named(point)]), x)
    errors = [np.sqrt(np.abs((slopes @ each * slopes).sum(axis=1))) for each in (classical, robust)]
    return [
        StageEstimate(
            name=name, value=value, standard_error=wide or None, classical_error=plain or None
        )
        for (name, value), plain, wide in zip(named(x), *errors, strict=True)
    ]


class Stages:
    """The two stages of one fit, in the terms of a kind of claim.

    `shortest` names the shortest claim's log price, and `unit` is what it is multiplied by there.
    """

    def __init__(
        self,
        first: FirstStage,
        second: SecondStage,
        labels: Sequence[str],
        shortest: str,
        unit: float,
    ) -> None:
        self.first, self.second = first, second
        self.labels, self.shortest, self.unit = labels, shortest, unit

    def figures(self, panel: Panel, first_month: int) -> dict[str, Any]:
        """The fields of the result that are the same for any kind of claim."""
        first, second = self.first, self.second

        def regime_0(name: str, chances: Floats) -> Series:
            months = Regular(first_month, MONTH, chances[:, 0].clip(0, 1))
            return Series.of(f"Regime 0, {name}", months)

        return {
            "converged": not (first.problem or second.problem),
            "parameters": self.structural_estimates(),
            "wald_tests": self.tests(),
            "log_likelihood": first.regimes.log_likelihood,
            "observations": int(panel.present.sum()),
            "starts_at_peak": first.starts_at_peak,
            "chi_square": second.chi_square,
            "degrees_of_freedom": second.freedom,
            "p_value": chdtrc(second.freedom, second.chi_square),
            "filtered": regime_0("filtered", first.regimes.filtered),
            "smoothed": regime_0("smoothed", first.regimes.smoothed),
        }

    def _of_first(self, named: Callable[[Dynamics, Floats, Floats], Named]) -> list[StageEstimate]:
        """`named` is given the dynamics, A [regime, series] and B [series, factor]."""
        first, claims = self.first, self.second.restrictions.claims
        # As in the paper, A and B give minus a bond's log price, but a futures contract's own.
        scales = claims.scales if claims.discounts else -claims.scales

        def of(x: Floats) -> Named:
            model = Reduced.of(x, *first.model.loadings.shape)
            a, b = model.intercepts / scales, model.loadings / scales[:, None]
            return named(model.dynamics, a, b)

        classical = np.linalg.inv(first.information).astype(float)
        return _estimates(of, first.model.vector(), classical, first.robust)

    def of_second(self, named: Callable[[Floats], Named]) -> list[StageEstimate]:
        """`named` is given θ."""
        return _estimates(named, self.second.theta, self.second.covariance, self.second.robust)

    def reduced_estimates(self) -> list[StageEstimate]:
        def named(dynamics: Dynamics, a: Floats, b: Floats) -> Named:
            yield from _dynamics(dynamics)
            for n, label in enumerate(self.labels):
                yield from _by_regime(f"A({label})", a[:, n])
            for n, label in enumerate(self.labels):
                yield from _entries(f"B({label})", b[n])

        return self._of_first(named)

    def error_variances(self) -> list[StageEstimate]:
        """The first stage's Ω, where each series has its own."""

        def named(x: Floats) -> Named:
            errors = Reduced.of(x, *self.first.model.loadings.shape).errors
            return zip((f"error_variance({n})" for n in self.labels), errors**2, strict=True)

        classical = np.linalg.inv(self.first.information).astype(float)
        return _estimates(named, self.first.model.vector(), classical, self.first.robust)

    def structural_estimates(self) -> list[StageEstimate]:
        def named(theta: Floats) -> Named:
            model = self.second.restrictions.structural(theta)
            yield from _dynamics(model.dynamics)
            yield from _by_regime(self.shortest, model.pricing.intercepts * self.unit)
            yield from _entries(f"{self.shortest}_loadings", model.pricing.loadings * self.unit)
            yield from _by_regime("risk_price", model.risk_prices)
            yield from _entries("risk_slope", model.risk_slopes)
            yield from _by_regime("risk_neutral_staying", model.pricing.staying)

        return self.of_second(named)

    def tests(self) -> list[WaldTest]:
        def reduced(_: Dynamics, a: Floats, __: Floats) -> Named:
            return (
                (f"A({label})", gap) for label, gap in zip(self.labels, a[0] - a[1], strict=True)
            )

        def structural(theta: Floats) -> Named:
            model = self.second.restrictions.structural(theta)
            dynamics, pricing = model.dynamics, model.pricing
            yield from _entries("drift", np.subtract(*dynamics.drift))
            yield from _entries("covariance", np.subtract(*dynamics.covariance), lower=True)
            yield self.shortest, np.subtract(*pricing.intercepts) * self.unit
            yield from _entries("risk_price", np.subtract(*model.risk_prices))
            for j, gap in enumerate(dynamics.staying - pricing.staying):
                if j not in self.second.at_bound:
                    yield f"regimes[{j}].staying less risk-neutral", gap

        return [
            WaldTest(
                name=gap.name,
                difference=gap.value,
                classical_statistic=gap.value / gap.classical_error,
                statistic=gap.value / gap.standard_error,
                p_value=math.erfc(abs(gap.value / gap.standard_error) / math.sqrt(2)),
            )
            for gap in [*self._of_first(reduced), *self.of_second(structural)]
            if gap.classical_error and gap.standard_error
        ]
