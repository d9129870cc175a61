"""Economies whose true discount factor is known, built without the estimator's code."""

import numpy as np

from debtsim.estimators.periods import last_day

TRUE = {
    "power": {"beta": 0.995, "gamma": 6.0},
    "recursive": {"beta": 0.99, "gamma": 7.0, "rho": 3.0},
    "habit": {"beta": 0.995, "gamma": 3.0, "delta": 0.4},
    "seasonal_habit": {"beta": 0.995, "gamma": 4.0, "delta": 0.4},
    "linear": {"intercept": 1.02, "slopes.growth": -8.0, "slopes.shares": -4.0},
}
DRIFT, SPREAD = 0.002, 0.02
NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(9)
WEIGHTS = WEIGHTS / WEIGHTS.sum()


def series(values, months=1, first=1850):
    start = first * 12 // months
    dates = [last_day(start + i, months) for i in range(len(values))]
    return {"dates": dates, "values": [None if np.isnan(v) else float(v) for v in values]}


def economy(name, periods, seed):
    """A request whose returns are priced exactly, in every period, by the model of this name."""
    true, generator = TRUE[name], np.random.default_rng(seed)
    own, shares, noise, more = generator.standard_normal((4, periods, 1, 1))
    levels = np.exp(np.cumsum(DRIFT + SPREAD * own, axis=0))

    def ago(lag):
        return np.concatenate([np.ones((lag, 1, 1)), levels[:-lag]])

    def expected(payoff):
        """A period before, by quadrature over the two priced shocks."""
        values = payoff(NODES[:, None], NODES[None, :]) * np.ones((periods, 9, 9))
        return (values * np.outer(WEIGHTS, WEIGHTS)).sum(axis=(1, 2), keepdims=True)

    def growth(e):
        return np.exp(DRIFT + SPREAD * e)

    def market_shape(e, s):
        return np.exp(0.02 * e + 0.04 * s)

    def factor(e, s):
        if name == "linear":
            slopes = true["slopes.growth"] * SPREAD * e + true["slopes.shares"] * 0.04 * s
            return true["intercept"] + slopes
        beta, gamma = true["beta"], true["gamma"]
        if name == "power":
            return beta * growth(e) ** -gamma
        if name == "recursive":
            theta = (1 - gamma) / (1 - true["rho"])

            def part(e):
                return (beta * growth(e) ** -true["rho"]) ** theta

            scale = expected(lambda e, s: part(e) * market_shape(e, s) ** theta) ** (-1 / theta)
            return part(e) * (scale * market_shape(e, s)) ** (theta - 1)
        lag, delta = 1 if name == "habit" else 12, true["delta"]
        ahead = WEIGHTS @ (np.exp(lag * DRIFT + lag**0.5 * SPREAD * NODES) - delta) ** -gamma

        def marginal(now, then):
            return (now - delta * then) ** -gamma - beta**lag * delta * ahead * now**-gamma

        return beta * marginal(ago(1) * growth(e), ago(lag)) / marginal(ago(1), ago(lag + 1))

    def gross(shape):
        return (shape(own, shares) / expected(lambda e, s: factor(e, s) * shape(e, s))).ravel()

    bill, market = gross(lambda e, s: 1.0), gross(market_shape)
    first = gross(lambda e, s: np.exp(0.05 * e)) * (1 + 0.02 * noise.ravel())
    second = gross(lambda e, s: np.exp(0.05 * s - 0.02 * e)) * (1 + 0.02 * more.ravel())
    request = {
        "kind": "discount_factor",
        "assets": {
            key: {"returns": series(each - bill), "unit": "fraction", "excess": True}
            for key, each in (("first", first), ("second", second))
        },
        "market": {
            "excess_returns": series(market - bill),
            "riskless": series(bill - 1),
            "unit": "fraction",
        },
        "discount_factor": series(factor(own, shares).ravel()),
    }
    if name != "linear":
        # Scaled, so that a long history stays within the largest amount.
        return request | {"consumption": {"all": series(levels.ravel() / levels.max())}}
    factors = {"growth": series(SPREAD * own.ravel()), "shares": series(0.04 * shares.ravel())}
    return request | {"factors": factors, "instruments": True}


def on_the_bound(periods, seed, seasons=0.0, tails=None):
    """Three excess returns and their true factor, which with no `seasons` lies on the bound.

    `seasons` is the swing over the year of the first return's Sharpe ratio, whose mean is 0.3.
    Also the factor that ignores that swing. `tails` is the degrees of freedom of Student's t.
    """
    generator = np.random.default_rng(seed)
    if tails is None:
        shocks = generator.standard_normal((periods, 3))
    else:
        shocks = generator.standard_t(tails, (periods, 3)) * np.sqrt(1 - 2 / tails)
    usual = np.array([0.3, 0.1, 0.0])
    ratios = usual + np.outer(seasons * np.cos(np.arange(periods) * np.pi / 6), [1, 0, 0])
    return 0.05 * (ratios + shocks), 1 - (ratios * shocks).sum(axis=1), 1 - shocks @ usual


def without_seasons(factor):
    """With its swings of 8 to 24 months filtered out."""
    waves, cycles = np.fft.rfft(factor), 12 * np.fft.rfftfreq(len(factor))
    return np.fft.irfft(np.where((cycles >= 0.5) & (cycles < 1.5), 0, waves), len(factor))
