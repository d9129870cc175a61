"""From a posterior, in periods and states, to a request's curve, in years and factors."""

import math
from typing import Any

import numpy as np

from debtsim.estimators.nelson_siegel.posterior import Posterior, evenly
from debtsim.simulator.numerics import Floats
from debtsim.simulator.scenarios.bolder.nelson_siegel import accumulated, paired

_KEPT_DRAWS = 200
_SHORTEST_HALF_LIFE = 0.5


def _rounded(rows: Floats) -> list[list[float]]:
    return [[float(f"{x:.4g}") for x in row] for row in rows]


def _apart(covariance: Floats) -> dict[str, Any]:
    sizes = np.sqrt(covariance.diagonal())
    correlations = (covariance + covariance.T) / 2 / np.outer(sizes, sizes)
    np.fill_diagonal(correlations, 1.0)
    return {"volatilities": sizes.tolist(), "correlations": correlations.tolist()}


class Yearly:
    """The draws in the block's terms. Each array has a first axis of draws."""

    def __init__(self, posterior: Posterior, period_years: float) -> None:
        self.posterior, self.period, draws = posterior, period_years, posterior.draws
        self.stationary = posterior.prior.dynamics == "stationary"
        self.decays = np.array([p.decays for p in draws])
        self.errors = np.array([p.error for p in draws])
        self.freedoms = np.array([p.freedom for p in draws])
        # The states mean the same in every draw, so one basis turns them all into factors.
        self.basis = posterior.panel.basis(self.decays.mean(axis=0))
        self.means = np.array([p.location for p in draws]) @ self.basis.T
        self.reversions = np.abs(np.log([p.persistence for p in draws])) / period_years
        self.covariances = self.of_factors(posterior.average_covariances, self.reversions)
        # By date: what the filter then expected of the next shock.
        self.filtered = self.of_factors(posterior.covariances, self.reversions.mean(axis=0))

    def of_factors(self, covariances: Floats, reversions: Floats) -> Floats:
        """The factors' covariance a year that gives the states' shocks theirs over a period."""
        rates = covariances / accumulated(paired(reversions), self.period)
        # With very different speeds and close correlation, no continuous process gives exactly it.
        sizes, axes = np.linalg.eigh(rates)
        rates = axes * np.maximum(sizes, 1e-9 * sizes[..., -1:])[..., None, :] @ axes.mT
        return np.asarray(self.basis @ rates @ self.basis.T)

    @property
    def volatilities(self) -> Floats:
        return np.asarray(np.sqrt(np.diagonal(self.covariances, axis1=1, axis2=2)))

    def named(self) -> dict[str, Floats]:
        """The draws of each figure that is reported, and judged for convergence."""
        lists = {"decays": self.decays}
        if self.stationary:
            lists |= {"means": self.means, "reversions": self.reversions}
        lists["volatilities"] = self.volatilities
        figures = {f"{name}[{i}]": x for name, rows in lists.items() for i, x in enumerate(rows.T)}
        scaled = self.covariances / self.volatilities[:, :, None] / self.volatilities[:, None, :]
        for i, j in zip(*np.triu_indices(len(self.basis), 1), strict=True):
            figures[f"correlations[{i}][{j}]"] = scaled[:, i, j]
        if self.posterior.prior.wishart:
            figures["degrees_of_freedom"] = self.freedoms
        return figures | {"yield_error": self.errors}

    def block(self) -> dict[str, Any]:
        covariance = self.covariances.mean(axis=0)
        block = {
            "decays": self.decays.mean(axis=0).tolist(),
            "initial": (self.basis @ self.posterior.states[-1]).tolist(),
            "reversions": self.reversions.mean(axis=0).tolist(),
            "uncertainty": self._uncertainty(covariance),
            **_apart(covariance),
        }
        if self.stationary:
            block["means"] = self.means.mean(axis=0).tolist()
            block["components"] = (self.basis / np.abs(self.basis).max(axis=0)).T.tolist()
        if self.posterior.prior.wishart:
            block["wishart"] = self._wishart()
        return block

    def _wishart(self) -> dict[str, Any]:
        """The paper's process has no mean to revert to, so the speed is read off its path."""
        surprise = float(np.mean(1 / (self.freedoms - len(self.basis))))  # 1 − γ
        variability, lag = min(surprise / math.sqrt(self.period), 1.0), round(1 / self.period)
        sizes = np.linalg.slogdet(self.filtered)[1]
        sizes -= sizes.mean()
        kept = float(np.clip(sizes[lag:] @ sizes[:-lag] / (sizes @ sizes), 1e-3, 0.99))
        half_life = max(math.log(0.5) / math.log(kept), _SHORTEST_HALF_LIFE)
        # Any slower, and a variance's standard deviation would come to exceed its mean.
        half_life = min(half_life, math.log(2) / (2 * variability**2))
        return _apart(self.filtered[-1]) | {
            "variability": variability,
            "half_life_years": half_life,
        }

    def _uncertainty(self, covariance: Floats) -> dict[str, Any]:
        """Centred on the kept draws' own averages, so that thinning them moves no mean."""
        chosen = list(evenly(len(self.decays), _KEPT_DRAWS))
        means, reversions = self.means[chosen], self.reversions[chosen]
        ratios = reversions / reversions.mean(axis=0) if self.stationary else reversions + 1
        covariances = self.covariances[chosen]
        scales = np.linalg.solve(*map(np.linalg.cholesky, (covariances.mean(axis=0), covariances)))
        return {
            "mean_shifts": _rounded(means - means.mean(axis=0)),
            "reversion_ratios": _rounded(ratios),
            "shock_scales": _rounded(scales[:, *np.tril_indices(len(covariance))]),
        }
