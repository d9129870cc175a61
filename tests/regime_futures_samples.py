"""Futures prices with known laws: Zhecheva's Table 1.2, and markets with no regimes."""

import numpy as np

from debtsim.estimators.periods import last_day

MONTHS = np.arange(3, 10)
DRIFT, PERSISTENCE, VARIANCE = np.array([0.0357, -0.0396]), 0.9785, np.array([0.0528, 0.0586])
STAYING, NEUTRAL_STAYING = np.array([0.9070, 0.8060]), np.array([0.9776, 0.9813])
RISK_PRICE, RISK_SLOPE = np.array([-0.0008, 0.0257]), -0.0233
INTERCEPT, LOADING = np.array([1.3743, 1.4959]), 0.3767
ERRORS = np.sqrt([0.0048, 0.0018, 0.0013, 0.0013, 0.0014, 0.0017, 0.0029])
TRUTH = {
    "persistence[0][0]": PERSISTENCE,
    "shortest_loadings[0]": LOADING,
    "risk_slope[0][0]": RISK_SLOPE,
} | {
    f"regimes[{j}].{name}": values[j]
    for name, values in {
        "drift[0]": DRIFT,
        "covariance[0][0]": VARIANCE,
        "staying": STAYING,
        "shortest": INTERCEPT,
        "risk_price[0]": RISK_PRICE,
        "risk_neutral_staying": NEUTRAL_STAYING,
    }.items()
    for j in range(2)
}


def chain(staying):
    return np.array([[staying[0], 1 - staying[0]], [1 - staying[1], staying[1]]])


def coefficients():
    """A [tenor, regime] and B [tenor], by equations 1.12 and 1.13 as printed."""
    a, b = [INTERCEPT], [LOADING]
    for _ in MONTHS[1:]:
        mixed = np.log(chain(NEUTRAL_STAYING) @ np.exp(a[-1]))
        a.append(mixed + b[-1] * (DRIFT - RISK_PRICE) + b[-1] ** 2 * VARIANCE / 2)
        b.append(b[-1] * (PERSISTENCE - RISK_SLOPE))
    return np.array(a), np.array(b)


def two_regimes(months, seed, noise=1.0):
    """Log prices [month, tenor], the true factor and the true regimes."""
    generator, x, s, factor, regimes = np.random.default_rng(seed), 0.0, 0, [], []
    for _ in range(months):
        factor.append(x)
        regimes.append(s)
        x = DRIFT[s] + PERSISTENCE * x + np.sqrt(VARIANCE[s]) * generator.normal()
        s = s if generator.random() < STAYING[s] else 1 - s
    a, b = coefficients()
    logs = a.T[regimes] + np.outer(factor, b)
    logs += noise * ERRORS * generator.normal(size=logs.shape)
    return logs, np.array(factor), np.array(regimes)


def one_regime(months, seed, seasons=0.0, volatility=0.0, level=0.09):
    """A Gaussian level, slope and curvature that last, as in any three-factor model.

    `seasons` is the log premium of winter delivery, and `volatility` the standard deviation of a
    slow log volatility, and `level` that of the level's shocks.
    """
    generator, x, size, factors = np.random.default_rng(seed), np.zeros(3), 0.0, []
    for _ in range(months + 60):
        size = 0.95 * size + volatility * np.sqrt(1 - 0.95**2) * generator.normal()
        shocks = np.exp(size) * generator.normal(0, [level, 0.025, 0.008])
        factors.append(x := [0.97, 0.85, 0.7] * x + shocks)
    along = (MONTHS - 6) / 3
    logs = 1.4 + np.array(factors[60:]) @ [np.ones(7), along, along**2 - 0.44]
    logs += seasons * np.cos(np.pi / 6 * np.add.outer(np.arange(months), MONTHS))
    return logs + generator.normal(0, 0.004, logs.shape)


def independent_errors(months, seed):
    """One regime as the paper would have it: Table 1.2's errors, and one intercept a tenor."""
    logs, _, regimes = two_regimes(months, seed)
    a = coefficients()[0]
    return logs - a.T[regimes] + a[:, 0]


def lasting_errors(months, seed):
    """Table 1.2's regimes, with errors that are a slope and curvature that last."""
    return two_regimes(months, seed, noise=0)[0] + one_regime(months, [seed, 1], level=0) - 1.4


def capped_slope(months, seed):
    """One regime, whose slope has a ceiling and no floor, as the cost of storage gives it."""
    logs, along = one_regime(months, seed), (MONTHS - 6) / 3
    slope = logs @ along / (along @ along)
    return logs + np.outer(0.08 * (1 - np.exp(-slope / 0.08)) - slope, along)


def futures(logs):
    """Prices at 3M to 9M as a fit request's `futures`, from January 1990."""
    return {
        "dates": [last_day(12 * 1990 + t, 1) for t in range(len(logs))],
        "days": [np.rint(MONTHS * 365.25 / 12).astype(int).tolist()] * len(logs),
        "prices": np.where(np.isnan(logs), None, np.exp(logs)).tolist(),
    }
