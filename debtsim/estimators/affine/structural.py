"""The second stage: minimum chi-square for the risk-neutral parameters (section 2.3.2).

The search is over μ^Q and Φ^Q, which prices fix sharply. The prices of risk are the real-world
parameters less these.
"""

from typing import NamedTuple

import numpy as np

from debtsim.estimators.affine.em import FirstStage
from debtsim.estimators.affine.reduced import Reduced
from debtsim.estimators.inference import jacobian
from debtsim.simulator.control import Runner
from debtsim.simulator.curves.regime_dynamics import Dynamics
from debtsim.simulator.curves.regime_prices import RiskNeutral, price_terms
from debtsim.simulator.numerics import Floats, Ints

_MOST_EVALUATIONS = 100
_LEAST_GAIN = 1.0  # of the chi-square: a standard error's worth
# The risk-neutral staying probabilities keep this far from 0 and 1.
_MARGIN = 1e-3
MOST_BENT = 1.2  # how far the search may move a factor's volatility, as a ratio


class Claims(NamedTuple):
    """What the panel's series are: each is `scales` times minus a log price."""

    months: Ints  # [series], ascending
    scales: Floats  # [series]
    shortest: int  # the months of the claim from which the recursion starts
    discounts: bool  # true of bonds and false of futures


class Structural(NamedTuple):
    dynamics: Dynamics
    pricing: RiskNeutral
    errors: Floats

    @property
    def risk_prices(self) -> Floats:
        """λ₀ [regime, factor]."""
        return self.dynamics.drift - self.pricing.drift

    @property
    def risk_slopes(self) -> Floats:
        """λ₁ [factor, factor]."""
        return self.dynamics.persistence - self.pricing.persistence


class Restrictions:
    """The map g from the structural parameters θ to the reduced form's.

    θ is the dynamics' vector, the log errors, and then the fields of `RiskNeutral` but Σ.
    """

    def __init__(self, claims: Claims, factors: int, groups: int) -> None:
        self.claims, self.factors = claims, factors
        sizes = [Dynamics.size(factors), groups, 2, factors, 2 * factors, factors**2]
        self._ends: list[int] = np.cumsum(sizes).tolist()
        self._unit = abs(claims.scales[0]) * claims.months[0] / claims.shortest  # keeps θ near 1

    def structural(self, theta: Floats) -> Structural:
        own, errors, intercepts, loadings, drift, persistence, staying = (
            theta[start:end]
            for start, end in zip([0, *self._ends], [*self._ends, None], strict=True)
        )
        dynamics = Dynamics.of(own, self.factors)
        pricing = RiskNeutral(
            intercepts / self._unit,
            loadings / self._unit,
            drift.reshape(2, -1),
            persistence.reshape(self.factors, -1),
            dynamics.covariance,
            staying,
        )
        return Structural(dynamics, pricing, np.exp(errors))

    def vector(self, model: Structural) -> Floats:
        intercepts, loadings, drift, persistence, _, staying = model.pricing
        shortest = [intercepts * self._unit, loadings * self._unit]
        parts = [model.dynamics.vector(), np.log(model.errors), *shortest, drift, persistence]
        return np.concatenate([*parts, staying], axis=None)

    def coefficients(self, pricing: RiskNeutral) -> tuple[Floats, Floats]:
        """The series' intercepts [regime, series] and loadings [series, factor]."""
        months, scales, shortest, discounts = self.claims
        a, b = price_terms(pricing, months[-1] - shortest + 1, discounts)
        return a[months - shortest].T * scales, b[months - shortest] * scales[:, None]

    def __call__(self, theta: Floats) -> Floats:
        own, errors = theta[: self._ends[0]], theta[self._ends[0] : self._ends[1]]
        coefficients = self.coefficients(self.structural(theta).pricing)
        return np.concatenate([own, *coefficients, errors], axis=None)


class SecondStage(NamedTuple):
    restrictions: Restrictions
    theta: Floats
    covariance: Floats  # equation 2.25, with zeros for a parameter at a bound
    robust: Floats
    at_bound: list[int]  # the regimes whose risk-neutral staying probability is
    dynamics_held: bool
    chi_square: float
    freedom: int
    problem: str | None

    @property
    def model(self) -> Structural:
        return self.restrictions.structural(self.theta)


def second_stage(first: FirstStage, claims: Claims, runner: Runner, share: float) -> SecondStage:
    """Σ also bends the curve, so the search can buy a shape with a volatility that never was.

    If it does, it is run again with the real-world dynamics held at the first stage's.
    """
    g = Restrictions(claims, first.model.loadings.shape[1], len(first.model.errors))
    start = g.vector(_start(first.model, g))
    [found] = runner.map(lambda theta: _search(first, g, theta, 0), [start], share / 2)
    before, after = first.model.dynamics.covariance, found.model.dynamics.covariance
    bent = np.abs(np.log(np.einsum("jff->jf", after) / np.einsum("jff->jf", before))).max() / 2
    if bent < np.log(MOST_BENT):
        return found
    held = Dynamics.size(g.factors)
    [again] = runner.map(lambda theta: _search(first, g, theta, held), [start], share / 2)
    return again._replace(chi_square=found.chi_square, freedom=found.freedom)


def _search(first: FirstStage, g: Restrictions, start: Floats, held: int) -> SecondStage:
    """Equation 2.29, over all but the first `held` parameters, which θ and π have in common."""
    from scipy.optimize import least_squares

    target, root = first.model.vector(), np.linalg.cholesky(first.information).T

    def distance(theta: Floats) -> Floats:
        return root @ (g(theta) - target)

    def searched(x: Floats) -> Floats:
        return distance(np.append(start[:held], x))

    lower, upper = np.full((2, len(start) - held), [[-np.inf], [np.inf]])
    lower[-2:], upper[-2:] = _MARGIN, 1 - _MARGIN
    found = least_squares(
        searched,
        start[held:],
        lambda x: jacobian(searched, x),
        (lower, upper),
        x_scale="jac",
        max_nfev=_MOST_EVALUATIONS,
    )
    theta = np.append(start[:held], found.x)
    free = np.arange(len(theta)) >= held
    free[-2:] = np.abs(theta[-2:] - 0.5) < 0.5 - 1.1 * _MARGIN
    slopes = jacobian(distance, theta)
    lengths = np.linalg.norm(slopes[:, free], axis=0)
    step = np.linalg.pinv(slopes[:, free] / lengths, 1e-12) / lengths[:, None]
    gain = float(((slopes[:, free] @ step @ found.fun) ** 2).sum())
    # How θ moves with the first stage's errors, once `root` has made them independent.
    moved = np.zeros((len(theta), len(target)))
    moved[:held] = np.linalg.inv(root)[:held]
    moved[free] = step - step @ slopes[:, :held] @ moved[:held]
    return SecondStage(
        restrictions=g,
        theta=theta,
        covariance=moved @ moved.T,
        robust=moved @ root @ first.robust @ root.T @ moved.T,
        at_bound=np.flatnonzero(~free[-2:]).tolist(),
        dynamics_held=held > 0,
        chi_square=2 * float(found.cost),
        freedom=len(target) - int(free.sum()),
        problem=f"the chi-square could still fall by {gain:.2g}" if gain > _LEAST_GAIN else None,
    )


def _start(model: Reduced, g: Restrictions) -> Structural:
    """B(n + 1) is linear in B(n), so a regression along a smooth B gives δ₁ and Φ^Q."""
    from scipy.interpolate import CubicSpline

    months, scales, shortest, discounts = g.claims
    every = np.arange(shortest, months[-1] + 1)
    per_month = (months if discounts else np.ones(len(months)))[:, None]
    along = (every if discounts else np.ones(len(every)))[:, None]
    a = CubicSpline(months, model.intercepts.T / scales[:, None] / per_month)(every) * along
    b = CubicSpline(months, model.loadings / scales[:, None] / per_month)(every) * along
    persistence = np.linalg.lstsq(b[:-1], b[1:] - discounts * b[0])[0]
    dynamics = model.dynamics
    staying = np.full(2, 0.9)
    pricing = RiskNeutral(a[0], b[0], dynamics.drift, persistence, dynamics.covariance, staying)
    return Structural(dynamics, pricing, model.errors)
