"""The Kalman filter for square-root factors, with their exact mean and variance.

The true transition is not normal, so this is a quasi-likelihood. A date's yields are taken one at
a time, which passes over gaps and inverts no matrix. There are always three factors, so that the
covariance stays in registers; one that the model lacks is zero throughout.
"""

import math
from typing import NamedTuple

import numpy as np

from debtsim.estimators.jit import kernel
from debtsim.simulator.numerics import Floats, Ints
from debtsim.simulator.numerics.jit import inlined

FACTORS = 3
# Factors are held above zero smoothly, over this width, so that the likelihood has no kinks.
_SOFTNESS = 1e-5


class Panel(NamedTuple):
    yields: Floats  # [date, tenor], NaN for gaps
    years: Floats  # [date]: since the date before
    rows: Ints  # [date]: its row of the loadings


class Models(NamedTuple):
    """Several sets of parameters, filtered in one call."""

    kappa: Floats  # [model, factor]
    theta: Floats
    sigma: Floats
    error: Floats  # [model]: the standard deviation of a yield's error
    intercept: Floats  # [model, row, tenor]
    slopes: Floats  # [model, row, tenor, factor]


@inlined
def _lift(x: float, variance: float) -> float:
    """How far a factor must rise to stay above zero, over its variance."""
    return 0.5 * (math.sqrt(x * x + _SOFTNESS**2) - x) / variance if variance > 0.0 else 0.0


@kernel
def run_filter(panel: Panel, models: Models) -> tuple[Floats, Floats]:
    """Each date's log-likelihood [model, date], and its filtered factors [model, date, factor]."""
    count, (dates, tenors) = len(models.error), panel.yields.shape
    heights, states = np.zeros((count, dates)), np.zeros((count, dates, FACTORS))
    decay, inflow = np.zeros(FACTORS), np.zeros(FACTORS)
    fixed, rising = np.zeros(FACTORS), np.zeros(FACTORS)  # the shock's variance is linear in y
    for m in range(count):
        noise, step = models.error[m] ** 2, 0.0
        x0 = x1 = x2 = p00 = p01 = p02 = p11 = p12 = p22 = 0.0
        for t in range(dates):
            if panel.years[t] != step:  # the first is infinite, for a stationary start
                step = panel.years[t]
                for f in range(FACTORS):
                    decay[f] = math.exp(-models.kappa[m, f] * step)
                    inflow[f] = models.theta[m, f] * (1 - decay[f])
                    scale = models.sigma[m, f] ** 2 * (1 - decay[f]) / models.kappa[m, f]
                    fixed[f], rising[f] = scale * inflow[f] / 2, scale * decay[f]
            d0, d1, d2 = decay[0], decay[1], decay[2]
            p00 = d0 * d0 * p00 + fixed[0] + rising[0] * x0
            p11 = d1 * d1 * p11 + fixed[1] + rising[1] * x1
            p22 = d2 * d2 * p22 + fixed[2] + rising[2] * x2
            p01, p02, p12 = d0 * d1 * p01, d0 * d2 * p02, d1 * d2 * p12
            x0, x1, x2 = d0 * x0 + inflow[0], d1 * x1 + inflow[1], d2 * x2 + inflow[2]

            row, seen, squares, widening = panel.rows[t], 0, 0.0, 1.0
            for j in range(tenors):
                if math.isnan(panel.yields[t, j]):
                    continue
                h0, h1 = models.slopes[m, row, j, 0], models.slopes[m, row, j, 1]
                h2 = models.slopes[m, row, j, 2]
                g0 = p00 * h0 + p01 * h1 + p02 * h2
                g1 = p01 * h0 + p11 * h1 + p12 * h2
                g2 = p02 * h0 + p12 * h1 + p22 * h2
                variance = h0 * g0 + h1 * g1 + h2 * g2 + noise
                miss = panel.yields[t, j] - models.intercept[m, row, j]
                miss -= h0 * x0 + h1 * x1 + h2 * x2
                w = 1.0 / variance
                x0, x1, x2 = x0 + g0 * miss * w, x1 + g1 * miss * w, x2 + g2 * miss * w
                p00, p01, p02 = p00 - g0 * g0 * w, p01 - g0 * g1 * w, p02 - g0 * g2 * w
                p11, p12, p22 = p11 - g1 * g1 * w, p12 - g1 * g2 * w, p22 - g2 * g2 * w
                seen, squares, widening = (
                    seen + 1,
                    squares + miss * miss * w,
                    widening * variance / noise,
                )

            # Raising one factor to zero moves the others too. The likelihood pays for it, or a
            # large σ would buy a close fit with factors that no simulated path can have.
            lift = _lift(x0, p00)
            x0, x1, x2 = x0 + p00 * lift, x1 + p01 * lift, x2 + p02 * lift
            squares += p00 * lift * lift
            lift = _lift(x1, p11)
            x0, x1, x2 = x0 + p01 * lift, x1 + p11 * lift, x2 + p12 * lift
            squares += p11 * lift * lift
            lift = _lift(x2, p22)
            x0, x1, x2 = x0 + p02 * lift, x1 + p12 * lift, x2 + p22 * lift
            squares += p22 * lift * lift
            x0, x1 = x0 + p00 * _lift(x0, p00), x1 + p11 * _lift(x1, p11)
            spread = seen * math.log(2 * math.pi * noise) + math.log(widening)
            heights[m, t] = -0.5 * (spread + squares)
            states[m, t, 0], states[m, t, 1], states[m, t, 2] = x0, x1, x2
    return heights, states
