"""The fit as a block that a simulation takes, and how far its prices stray.

The paper prices 3 to 9 months and looks a month ahead. A budget rests on the spot price for years.
So the block has a second factor, the nearest price less what the level explains of it, and a
persistence for the long run. Seasons are left out of both: today's curve has them, and they are
no risk.
"""

from collections.abc import Iterator

import numpy as np

from debtsim.estimators.affine.panel import principal_components
from debtsim.estimators.affine.wald import Stages
from debtsim.estimators.inference import model_block
from debtsim.estimators.regime_futures.request import RegimeFuturesRequest
from debtsim.estimators.regime_futures.result import PriceSpread
from debtsim.estimators.regime_futures.sample import Sample
from debtsim.simulator.curves.regime_dynamics import SLOWEST_ROOT
from debtsim.simulator.economy.commodity_prices import price_outlook
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request.commodities import FactorPrices

HORIZONS = (1, 5, 10)
_FURTHER_MONTHS = (12, 15, 18, 24, 30, 36, 48, 60, 84, 120)
_LEAST_CHANGES = 36  # overlapping ones, for the sample to speak of a horizon


def price_block(request: RegimeFuturesRequest, sample: Sample, stages: Stages) -> FactorPrices:
    from scipy.optimize import brentq

    model, logs, fitted = stages.second.model, sample.adjusted, sample.months - 1
    level = principal_components(logs[:, fitted], 1, standardise=False)[:, 0]
    front = logs[:, 0] - _regression(logs[:, 0], level) @ [np.ones(len(level)), level]
    # Not the second stage's B, which holds only beside its intercepts by regime.
    loadings = np.array([_regression(column, level, front)[1:] for column in logs.T])
    fading = float(np.clip(_regression(front[1:], front[:-1])[1], 0, SLOWEST_ROOT))

    dynamics, regimes = model.dynamics, []
    for j, weights in enumerate(stages.first.regimes.smoothed[:-1].T):
        shocks = np.array(
            [level[1:] - dynamics.persistence[0] * level[:-1], front[1:] - fading * front[:-1]]
        )
        seen = ~np.isnan(shocks).any(axis=0)
        covariance = np.cov(shocks[:, seen], aweights=weights[seen], ddof=0)
        scale = [dynamics.spread[j, 0, 0] / np.sqrt(covariance[0, 0]), 1.0]
        regimes.append(
            {
                "covariance": (covariance * np.outer(scale, scale)).tolist(),
                "drift": [dynamics.drift[j, 0], 0.0],
                "staying": dynamics.staying[j],
            }
        )
    further = [n for n in _FURTHER_MONTHS if n > len(loadings)]
    fields = {
        "today": sample.today,
        "tenors": [f"{n}M" for n in (*range(1, len(loadings) + 1), *further)],
        "regimes": regimes,
        "initial_probability": min(stages.first.regimes.filtered[-1, 0], 1.0),
    }

    def block(root: float) -> FactorPrices:
        # Past the contracts, a price is what the last tenor's is expected to become.
        roots = np.array([root, fading])
        faded = [loadings[-1] * roots ** (n - len(loadings)) for n in further]
        own = {
            "persistence": np.diag(roots).tolist(),
            "loadings": np.vstack([loadings, *faded]).tolist(),
        }
        return model_block(FactorPrices, fields | own, sample.taken.name)

    if request.half_life_years is not None:
        return block(0.5 ** (1 / (12 * request.half_life_years)))
    # A simulation takes futures prices as the expected ones, as the risk-neutral law does. But it
    # centres on today's curve, and not on a known long-run mean, so the spread must at least reach
    # that of the gap between two unrelated dates.
    least = float(np.sqrt(2) * np.nanstd(logs[:, 0]))

    def surplus(root: float) -> float:
        return float(price_outlook(block(root), HORIZONS[-1:])[0]) - least

    root = float(np.clip(model.pricing.persistence[0, 0], 0, SLOWEST_ROOT))
    if surplus(root) < 0:
        root = brentq(surplus, root, SLOWEST_ROOT) if surplus(SLOWEST_ROOT) > 0 else SLOWEST_ROOT
    return block(root)


def _regression(values: Floats, *regressors: Floats) -> Floats:
    """The intercept and slopes, over the months that have them all."""
    design = np.column_stack([np.ones(len(values)), *regressors])
    seen = ~np.isnan(values + design.sum(axis=1))
    coefficients: Floats = np.linalg.lstsq(design[seen], values[seen])[0]
    return coefficients


def outlook(block: FactorPrices, estimated: float, sample: Sample) -> Iterator[PriceSpread]:
    """Beside the sample's moves, and the block's if it kept the `estimated` Φ."""
    persistence = [[float(np.clip(estimated, 0, 1)), 0.0], block.persistence[1]]
    plain = price_outlook(block.model_copy(update={"persistence": persistence}), HORIZONS)
    for years, ours, theirs in zip(HORIZONS, price_outlook(block, HORIZONS), plain, strict=True):
        changes = sample.quoted[12 * years :, 0] - sample.quoted[: -12 * years, 0]
        changes = changes[~np.isnan(changes)]
        seen = float(np.sqrt(np.mean(changes**2))) if len(changes) >= _LEAST_CHANGES else None
        yield PriceSpread(years=years, model=ours, as_estimated=theirs, sample=seen)
