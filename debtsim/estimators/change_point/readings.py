"""What each month's curve says of the factors, using no later month."""

import numpy as np

from debtsim.estimators.change_point.particles import FACTORS, Reading
from debtsim.simulator.numerics import Floats

# Tenors so close together that an error is magnified more than this cannot tell the factors apart.
_MOST_MAGNIFIED = 100.0
_DISCOUNT = 0.95  # a month, of the evidence on noise: quotes have become far cleaner since 1970


def read_factors(rates: Floats, loadings: Floats) -> list[Reading | None]:
    """Least squares on each row of `rates`. None for a month with too few tenors.

    Most of what three factors miss is shape that lasts for years. Only the rest is noise for the
    filter to remove, so its variance is taken from the changes in the residuals.
    """
    readings: list[Reading | None] = []
    before, squares, freedom = np.full(rates.shape[1], np.nan), 0.0, 0.0
    for row in rates:
        known, both = ~np.isnan(row), ~np.isnan(row - before)
        change, before = (row - before)[both], row
        if not _identifies(loadings[known]):
            readings.append(None)
            continue
        if both.sum() > FACTORS:
            left = change - loadings[both] @ np.linalg.lstsq(loadings[both], change)[0]
            squares = _DISCOUNT * squares + left @ left / 2
            freedom = _DISCOUNT * freedom + both.sum() - FACTORS
        inverse = np.linalg.pinv(loadings[known])
        variance = squares / freedom if freedom else 0.0
        readings.append(Reading(inverse @ row[known], variance * inverse @ inverse.T))
    return readings


def _identifies(loadings: Floats) -> bool:
    if len(loadings) < FACTORS:
        return False
    return bool(np.linalg.svd(loadings, compute_uv=False)[-1] > 1 / _MOST_MAGNIFIED)


def usual_changes(factors: Floats, loadings: Floats) -> Floats:
    """The covariance of monthly changes, with any break among them cut down to size."""
    changes = np.diff(factors, axis=0)
    changes = changes[~np.isnan(changes[:, 0])]
    sizes = np.linalg.norm(changes @ loadings.T, axis=1)
    most = 3 * np.median(sizes)
    if most > 0:
        changes = changes * (most / np.maximum(sizes, most))[:, None]
    covariance: Floats = changes.T @ changes / len(changes)
    # A pegged curve, or one that only ever moves in parallel, still needs a proper prior.
    return covariance + (0.01**2 + 1e-3 * float(np.trace(covariance))) * np.eye(FACTORS)
