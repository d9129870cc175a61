"""Futures with a known number of factors, in the design of Ji's section 3.3.1."""

from datetime import date, timedelta

import numpy as np
from scipy.signal import lfilter

from debtsim.estimators.futures import Futures

# How many contracts, and how many months apart.
LAYOUTS = {1: (6, 1), 2: (12, 1), 3: (6, 2)}


def simulated(factors, seed, weeks=200, layout=1, persistence=0.9, noise=0.025, seasons=0.0):
    """Factor j loads on the j-th Chebyshev polynomial. `noise` is a share of the prices' spread,
    and `seasons` is the height of a wave in the month of expiry."""
    (contracts, apart), rng = LAYOUTS[layout], np.random.default_rng(seed)
    dates = [date(2000, 1, 5) + timedelta(weeks=week) for week in range(weeks)]
    today = np.array(dates, "datetime64[D]")
    months = np.datetime64("2000-01") + apart * np.arange(weeks)
    calendar = months.astype("datetime64[D]") + 19
    places = np.searchsorted(calendar, today + 30)[:, None] + np.arange(contracts)
    days = (calendar[places] - today[:, None]).astype(int)
    loadings = np.polynomial.chebyshev.chebvander(2 * (days - days.min()) / np.ptp(days) - 1, 5)
    shocks = rng.normal(size=(100 + weeks, 6, 1))
    shocks[:, factors:] = 0
    signal = (loadings @ lfilter([1], [1, -persistence], shocks, axis=0)[100:])[:, :, 0]
    logs = signal / (signal.std() or 1) + rng.normal(0, noise, days.shape)
    logs = 4 + 0.2 * logs + seasons * np.sin(months[places].astype(int) * np.pi / 6)
    return Futures(dates=dates, prices=np.exp(logs).tolist(), days=days.tolist())
