"""Holds the estimated dynamics to a long run that the sample can support. Prices do not move.

The paper's estimates are for a month ahead. Compounded for decades they can go anywhere: a sample
in which rates trend says little of where they settle, and one in which they fall when they are high
credits that reversion to the regimes, whose chain then ignores the level of rates.
"""

import numpy as np

from debtsim.estimators.regime_affine.request import Means
from debtsim.estimators.regime_affine.yields import Yields
from debtsim.simulator.curves.regime_dynamics import SLOWEST_ROOT, Dynamics, largest_root
from debtsim.simulator.numerics import Floats

MEAN_BOUND = 0.01
# Twenty years of a rate whose shocks halve in five show about 70% of its standard deviation.
DISPERSION_BOUND = 1.5
_FASTEST_ROOT = 0.8
_WORTH_SAYING = 1.1  # times a bound


def reverting(
    estimated: Dynamics, yields: Yields, loadings: Floats, bounded: bool, warnings: list[str]
) -> Dynamics:
    """With the largest eigenvalues of Φ lowered. `loadings` [tenor, factor] are the rates'."""
    from scipy.linalg import solve_discrete_lyapunov
    from scipy.optimize import brentq

    factors = yields.panel.factors[yields.panel.present]
    roots, vectors = np.linalg.eig(estimated.persistence)
    seen = (factors @ loadings.T).std(axis=0)

    def held(most: float) -> Dynamics:
        if largest_root(estimated.persistence) <= most:
            return estimated
        lowered = roots * most / np.maximum(np.abs(roots), most)
        persistence = (vectors * lowered @ np.linalg.inv(vectors)).real
        drift = estimated.drift + (estimated.persistence - persistence) @ factors.mean(axis=0)
        return estimated._replace(drift=drift, persistence=persistence)

    def dispersion(most: float) -> float:
        _, transition, shocks = held(most).joint()
        covariance = solve_discrete_lyapunov(transition, shocks)[:-1, :-1]
        return float((np.sqrt((loadings @ covariance * loadings).sum(axis=1)) / seen).max())

    most, root = SLOWEST_ROOT, largest_root(estimated.persistence)
    wide = dispersion(most)
    if bounded and wide > DISPERSION_BOUND:
        most = _FASTEST_ROOT
        if dispersion(most) < DISPERSION_BOUND:
            most = brentq(lambda x: dispersion(x) - DISPERSION_BOUND, most, SLOWEST_ROOT)
    halving = f"at which a shock halves in {np.log(0.5) / np.log(most) / 12:.1f} years"
    if root > SLOWEST_ROOT:
        warnings.append(
            f"the factors barely revert, or not at all: persistence has an eigenvalue of "
            f"{root:.4f}. The model's is {most:.4f}, {halving}."
        )
    if wide > DISPERSION_BOUND * _WORTH_SAYING and not (bounded and root > SLOWEST_ROOT):
        remedy = f"The model's largest eigenvalue is lowered to {most:.4f}, {halving}"
        warnings.append(
            f"as estimated, rates would stray {wide:.1f} times as far in the long run as they did "
            f"in the sample. {remedy if bounded else 'That may be implausible'}; choose with "
            "dispersion (--dispersion)."
        )
    return held(most)


def centred(
    dynamics: Dynamics, yields: Yields, loadings: Floats, means: Means, warnings: list[str]
) -> Dynamics:
    """With both drifts moved alike, to bring the long-run factors toward the sample's average."""
    away = dynamics.mean - yields.panel.factors[yields.panel.present].mean(axis=0)
    gaps = loadings @ away
    worst = int(np.abs(gaps).argmax())
    size, side = abs(gaps[worst]), "above" if gaps[worst] > 0 else "below"
    kept = {"bounded": MEAN_BOUND / max(size, MEAN_BOUND), "estimated": 1.0, "sample": 0.0}[means]
    if means != "sample" and size > MEAN_BOUND * _WORTH_SAYING:
        remedy = "The model's is held to one point" if kept < 1 else "That may be implausible"
        warnings.append(
            f"the estimated long-run {yields.tenors[worst]} rate is {size * 100:.1f} points {side} "
            f"the sample's average. {remedy}; choose with means (--means), or give the curve a "
            "long_run."
        )
    shift = (1 - kept) * (away - dynamics.persistence @ away)
    return dynamics._replace(drift=dynamics.drift - shift)
