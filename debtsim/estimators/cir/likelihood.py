"""The quasi-likelihood of a panel of yields, and the search for its maximum.

Yields fix κθ and κ + λ closely and κ only loosely, so the search moves those and not θ and λ. The
parameters are ln κθ, κ + λ, ln σ and ln κ for each factor, then the log of the yields' error, then
whichever `extras` the fit has. Each is scaled to be of order 1.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from debtsim.estimators.cir.kalman import FACTORS, Models, Panel, run_filter
from debtsim.estimators.cir.macro import Macro
from debtsim.estimators.inference import Bounds
from debtsim.simulator.curves.cir_prices import FactorArrays, coefficients
from debtsim.simulator.numerics import Floats

_STEP = 1e-5
_SPEED_UNIT = 0.1
_FACTOR_BOUNDS = [
    np.log([1e-6, 0.5]),
    # Below this, a factor too small to see in the short rate could move long rates at will.
    np.array([-0.3, 10.0]) / _SPEED_UNIT,
    np.log([0.002, 0.9]),
    np.log([0.005, 10.0]),
]
_ERROR_BOUNDS = np.log([1e-5, 0.1])
# The name of what each of a factor's parameters most nearly decides.
_FACTOR_NAMES = ("theta", "risk_price", "sigma", "kappa")


class Extra(NamedTuple):
    unit: float
    lower: float
    upper: float


class Parameters(NamedTuple):
    factors: FactorArrays  # each [model, factor]
    risk_price: Floats
    error: Floats  # [model], as are the rest
    shift: Floats
    recession_risk_price: Floats
    recession_shift: Floats
    inflation_loading: Floats


class Likelihood:
    def __init__(
        self,
        yields: Floats,
        years: Floats,
        tau: Floats,
        factors: int,
        shift: float,
        extras: dict[str, Extra],
        macro: Macro | None,
    ) -> None:
        """`shift` holds unless it is among the `extras`."""
        self.tau, self.factors, self.shift = tau, factors, shift
        self.extras, self.macro = extras, macro
        rows = np.arange(len(yields)) * (macro is not None)
        self.panel = Panel(np.ascontiguousarray(yields), years, rows)
        scaled = [np.array([extra.lower, extra.upper]) / extra.unit for extra in extras.values()]
        self.bounds = Bounds(*np.array([*_FACTOR_BOUNDS * factors, _ERROR_BOUNDS, *scaled]).T)

    @property
    def names(self) -> list[str]:
        own = [f"factors[{i}].{name}" for i in range(self.factors) for name in _FACTOR_NAMES]
        return [*own, "yield_error", *self.extras]

    def parameters(self, points: Floats) -> Parameters:
        n = 4 * self.factors
        inflow, speed, sigma, kappa = (points[:, i:n:4] for i in range(4))
        factors = FactorArrays(np.exp(kappa), np.exp(inflow - kappa), np.exp(sigma))
        risk_price, zero = speed * _SPEED_UNIT - factors.kappa, np.zeros(len(points))
        extra = {
            name: points[:, n + 1 + i] * extra.unit
            for i, (name, extra) in enumerate(self.extras.items())
        }
        return Parameters(
            factors=factors,
            risk_price=risk_price,
            error=np.exp(points[:, n]),
            shift=extra.get("shift", zero + self.shift),
            recession_risk_price=risk_price[:, 0] + extra.get("recession_risk_price", zero),
            recession_shift=extra.get("recession_shift", zero),
            inflation_loading=extra.get("inflation_loading", zero),
        )

    def models(self, points: Floats, tau: Floats) -> Models:
        p, macro = self.parameters(points), self.macro
        shape = (len(points), len(macro.weight) if macro else 1, len(tau))
        intercept, slopes = np.zeros(shape) + p.shift[:, None, None], np.zeros((*shape, FACTORS))
        for f in range(self.factors):
            price = p.risk_price[:, f, None]
            if macro and f == 0:
                price = price + macro.weight * (p.recession_risk_price[:, None] - price)
            factor = FactorArrays(*(array[:, f, None, None] for array in p.factors))
            a, b = coefficients(factor, price[..., None], tau)
            intercept -= a / tau
            slopes[..., f] = b / tau
        if macro:
            intercept += macro.offsets(p.recession_shift, p.inflation_loading, tau)
        padded = np.zeros((3, len(points), FACTORS))
        padded[0] = 1.0
        padded[:, :, : self.factors] = p.factors
        return Models(padded[0], padded[1], padded[2], p.error, intercept, slopes)

    def filter(self, points: Floats) -> tuple[Floats, Floats]:
        return run_filter(self.panel, self.models(points, self.tau))

    def scores(self, x: Floats) -> tuple[float, Floats]:
        """The log-likelihood, and each date's gradient [date, parameter]."""
        steps = _STEP * np.eye(len(x))
        heights = self.filter(np.vstack([x, x + steps, x - steps]))[0]
        slopes = (heights[1 : len(x) + 1] - heights[len(x) + 1 :]).T / (2 * _STEP)
        return float(heights[0].sum()), slopes

    def score(self, x: Floats) -> tuple[float, Floats]:
        height, slopes = self.scores(x)
        return height, slopes.sum(axis=0)

    def climb(self, x: Floats, tolerance: float = 1e-4) -> tuple[float, Floats]:
        """SLSQP keeps a full Hessian, which copes with curvatures that differ a millionfold."""
        size = float(np.isfinite(self.panel.yields).sum())

        def cost(x: Floats) -> float:
            height = self.filter(x[None])[0].sum()
            return -float(height) / size if np.isfinite(height) else 1e10

        found = minimize(
            cost,
            np.clip(x, *self.bounds),
            jac=lambda x: -np.nan_to_num(self.score(x)[1], posinf=0.0, neginf=0.0) / size,
            method="SLSQP",
            bounds=self.bounds.pairs(),
            options={"ftol": tolerance / size, "maxiter": 500},
        )
        x = np.clip(found.x, *self.bounds)
        return -cost(x) * size, x

    def starting_points(self, count: int, seed: int) -> Floats:
        """Factors from fast to slow, which share the mean short rate."""
        rng, n = np.random.default_rng(seed), self.factors
        yields = self.panel.yields
        level = max(float(np.nanmean(yields)) - self.shift, 0.005)
        speeds = np.array([[0.15], [0.7, 0.05], [1.5, 0.4, 0.03]][n - 1])
        points = np.zeros((count, len(self.bounds.lower)))
        for x in points:
            kappa = speeds * np.exp(rng.normal(0, 0.6, n))
            theta = level * rng.dirichlet(np.full(n, 3.0))
            speed = kappa * rng.uniform(0.5, 1, n) - rng.uniform(0, 0.08, n)
            sigma = 0.06 * np.exp(rng.normal(0, 0.5, n))
            own = [np.log(kappa * theta), speed / _SPEED_UNIT, np.log(sigma), np.log(kappa)]
            x[: 4 * n + 1] = [*np.ravel(own, order="F"), np.log(0.005)]
            if "shift" in self.extras:
                x[4 * n + 1] = self.shift / self.extras["shift"].unit
        return points

    def at_sample_means(self, x: Floats) -> Floats:
        """With each θ at its factor's mean over the sample. κθ and κ + λ stay, so prices do too."""
        n, means = 4 * self.factors, self.filter(x[None])[1][0, :, : self.factors].mean(axis=0)
        moved = x.copy()
        moved[3:n:4] = x[0:n:4] - np.log(means)
        return moved

    def reversion_variances(self, x: Floats) -> Floats:
        """Of each factor's κ, given all that sets prices: σ² / ∫ y dt, by Girsanov's theorem.

        The Hessian would not do. Its normal stand-in for the first date's stationary law seems to
        fix a slow factor's κ ten times as closely as all the later dates do.
        """
        states = self.filter(x[None])[1][0, :-1, : self.factors]
        exposure = np.maximum(self.panel.years[1:] @ states, 1e-4)
        variances: Floats = self.parameters(x[None]).factors.sigma[0] ** 2 / exposure
        return variances

    def in_order(self, x: Floats) -> Floats:
        """The factor that fades fastest along the curve comes first: it is the slope's."""
        n = 4 * self.factors
        factors = x[:n].reshape(-1, 4)
        return np.append(factors[np.argsort(-factors[:, 1], kind="stable")], x[n:])
