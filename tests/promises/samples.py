"""One of everything that can be kept. The figures are made up."""

import numpy as np

from debtsim.api import examples
from debtsim.runs.examples import MODEL, SIMULATION, STRESS_TEST, SWEEP, WHOLE_BOOK
from tests.backtests.samples import QUICK, monthly
from tests.estimators.samples import dates

_draws = np.random.default_rng(1)


def _plain(data):
    return data | {"dates": [day.isoformat() for day in data["dates"]]}


def _series(values, months=3):
    return _plain({"dates": dates(len(values), months), "values": np.round(values, 4).tolist()})


def _wandering(count, mean, size, persistence=0.6):
    values = np.zeros(count)
    for t in range(1, count):
        values[t] = persistence * values[t - 1] + _draws.normal(0, size)
    return mean + values


def _levels(growth, months=3):
    return _series(100 * np.exp(np.cumsum(growth)), months)


def _futures(days):
    """Twelve contracts, which expire on the 20th of each month."""
    expiries = np.arange("2000-01", "2020-01", dtype="datetime64[M]").astype("datetime64[D]") + 19
    left = (expiries[np.searchsorted(expiries, days)[:, None] + np.arange(12)].T - days).T
    left, count = left.astype(int), len(days)
    calm = np.arange(count) % 40 < 25
    level = np.cumsum(_draws.normal(0, np.where(calm, 0.02, 0.06)))
    slope = _wandering(count, 0, 0.02, 0.8)
    logs = level[:, None] * np.exp(-left / 1500) + slope[:, None] * np.exp(-left / 120)
    prices = 60 * np.exp(logs + _draws.normal(0, 0.001, left.shape))
    return {
        "dates": list(map(str, days)),
        "prices": prices.round(2).tolist(),
        "days": left.tolist(),
    }


_QUARTERS = 80
_MONTH_ENDS = np.arange("2000-02", "2010-02", dtype="datetime64[M]").astype("datetime64[D]") - 1
_RECESSION = np.arange(_QUARTERS) % 20 > 15
CURVES = _plain(monthly(3 * _QUARTERS)) | {"type": "zero", "compounding": "continuous"}
CURVES["rates"] = np.round(CURVES["rates"], 5).tolist()
SERIES = {
    "output": _levels(_wandering(_QUARTERS, 0.009, 0.003, 0.1) - 0.018 * _RECESSION),
    "prices": _levels(_wandering(_QUARTERS, 0.005, 0.003)),
    "balance": _series(_wandering(_QUARTERS, -0.5, 0.8)),
    "dollar": _levels(_wandering(_QUARTERS, 0, 0.04, 0)),
    "oil": _levels(_wandering(72, 0, 0.06, 0.2), months=1),
    "gas": _levels(_wandering(72, 0, 0.05, 0.2), months=1),
    "market": _series(_wandering(120, 0.005, 0.04, 0)) | {"dates": list(map(str, _MONTH_ENDS))},
}
FUTURES = {
    "monthly": _futures(_MONTH_ENDS),
    "daily": _futures(np.busday_offset("2010-01-04", np.arange(160))),
}
# By collection and name.
SAVED = {
    "portfolios": {"book": examples.SAVED["portfolio"]},
    "curves": {"today": examples.SAVED["curve"], "history": CURVES},
    "models": {"house-view": MODEL},
    "strategies": {"long": examples.STRATEGY},
    "series": SERIES,
    "futures": FUTURES,
    "scenarios": {"still": examples.SAVED["scenarios"]},
}

SMALL = SIMULATION | {"paths": 128, "horizon_years": 3}
WITH_SAVED = SMALL | {
    "portfolio": {"saved": "book", "version": 1},
    "strategies": [SMALL["strategies"][0], {"saved": "long"}],
    "model": {"saved": "house-view", "curve": {"today": {"saved": "today"}}},
}
_HISTORY = {"curves": {"saved": "history"}, "end": "1944-12"}
_CYCLE = {"series": {"saved": "output"}, "measure": "real", "lags": 0, "starts": 4}
_INFLATION = {"series": {"saved": "prices"}}
_FISCAL = {
    "balance": {"series": {"saved": "balance"}, "unit": "percent_of_gdp"},
    "basis": "primary",
}
# By kind. A new kind of fit needs one here.
FITS = {
    "cycle": _CYCLE,
    "inflation": _INFLATION,
    "fiscal": _FISCAL,
    "fx": {"series": {"saved": "dollar"}, "quoted": "end"},
    **{kind: options | _HISTORY for kind, options in QUICK.items()},
    "calibrate": {
        "cycle": _CYCLE,
        "inflation": _INFLATION,
        "fiscal": _FISCAL,
        "curve": QUICK["nelson_siegel"] | {"curves": {"saved": "history"}, "step": "quarter"},
    },
    "regime_futures": {"futures": {"saved": "monthly"}, "samples": 0, "starts": 2},
    "svensson_futures": {"futures": {"saved": "daily"}, "factors": 3, "volatility": "constant"}
    | {"draws": 20, "burn_in": 20},
    "factors": {"futures": {"saved": "monthly"}, "most": 2},
    "discount_factor": {
        "futures": {"saved": "monthly"},
        "contracts": 3,
        "factors": {"market": {"saved": "market"}},
    },
    "index_forecast": {
        "basket": {"components": {name: {"prices": {"saved": name}} for name in ("oil", "gas")}},
        "training": 36,
        "lags": 2,
    },
}
WITH_REFIT = WITH_SAVED | {
    "model": WITH_SAVED["model"] | {"refit": {"kind": "inflation"} | _INFLATION}
}
# By route. The examples' requests are run too, for their many optional fields.
RUNS = [
    ("simulations", WITH_SAVED),
    ("simulations", WITH_REFIT),
    ("simulations", WHOLE_BOOK | {"paths": 128, "horizon_years": 3, "detail": "costs"}),
    ("simulations", SMALL | {"models": {"calm": {"fiscal": MODEL["fiscal"] | {"volatility": 0}}}}),
    ("simulations", {k: v for k, v in SMALL.items() if k != "paths"} | {"precision": 0.05}),
    ("frontiers", SMALL | {"frontier": {"points": 3}}),
    ("sweeps", SMALL | {"sweep": SWEEP["sweep"]}),
    ("stress-tests", SMALL | {"stress_test": STRESS_TEST["stress_test"]}),
    (
        "backtests",
        _HISTORY | {"simulation": SMALL, "families": [QUICK["cir"]], "every": "1Y", "paths": 100},
    ),
]
EXAMPLES = ["emerging-economy.yaml", "oil-exporter.yaml"]
IMPOSSIBLE_FRONTIER = SMALL | {
    "frontier": {"points": 2, "constraints": {"average_maturity_years": {"min": 40}}}
}
BATCH = examples.BATCH | {"base": WITH_SAVED}

FOREIGN_LIST = """\
Security,Type,Outstanding,Interest rate,Redemption date
Bill June 2026,Treasury bill,60,2.1%,2026-06-17
Bond 2028,Fixed rate,140,1.5%,2028-10-15
Bond 2035,Fixed rate,160,3%,2035-04-15
"""
