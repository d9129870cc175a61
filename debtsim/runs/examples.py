"""Made-up requests, which warm the workers and are Swagger UI's examples."""

import random
from datetime import date
from typing import Any

from debtsim.simulator.grid import add_months

PORTFOLIO: dict[str, Any] = {
    "securities": [
        {"kind": "bill", "amount": 60, "coupon": 0.021, "maturity": "2026-06-17"},
        {"kind": "fixed", "amount": 140, "coupon": 0.015, "maturity": "2028-10-15"},
        {"kind": "fixed", "amount": 160, "coupon": 0.03, "maturity": "2035-04-15"},
        {"kind": "floating", "amount": 20, "spread": 0.003, "maturity": "2029-07-15"},
        {"kind": "linked", "amount": 40, "coupon": 0.006, "maturity": "2036-03-01"},
    ],
    "cash": 5,
}
STRATEGY = {"name": "long", "rule": "stock_shares", "weights": {"10y": 0.8, "linker": 0.2}}
TODAY: dict[str, Any] = {
    "tenors": ["3M", "2Y", "10Y"],
    "rates": [0.021, 0.023, 0.03],
    "type": "zero",
    "compounding": "continuous",
}
MODEL: dict[str, Any] = {
    "cycle": {
        "measure": "real",
        "transition": [[0.75, 0.25], [0.04, 0.96]],
        "means": [-0.005, 0.005],
        "ar": [0.1],
        "sigma": 0.006,
    },
    "curve": {
        "kind": "cir",
        "factors": [
            {"kappa": 0.45, "theta": 0.011, "sigma": 0.1, "risk_price": -0.25},
            {"kappa": 0.08, "theta": 0.015, "sigma": 0.06, "risk_price": -0.06},
        ],
        "today": TODAY,
    },
    "fiscal": {
        "basis": "primary",
        "scale": "gdp",
        "plan": -0.01,
        "initial": 0,
        "mean": 0,
        "reversion": 0.3,
        "recession_impact": -0.002,
        "volatility": 0.003,
    },
    "inflation": {"initial": 0.02, "mean": 0.02, "persistence": 0.5, "volatility": 0.015},
}
PRICES: dict[str, Any] = {
    "kind": "factors",
    "today": {"tenors": ["1M", "1Y"], "prices": [70, 68]},
    "tenors": ["1M", "1Y"],
    "loadings": [[1], [0.7]],
    "persistence": [[0.97]],
    "regimes": [{"covariance": [[0.008]]}],
}
SIMULATION: dict[str, Any] = {
    "currency": "EUR",
    "unit": "billion",
    "as_of": "2025-12-31",
    "horizon_years": 5,
    "paths": 2000,
    "seed": 1,
    "gdp": 600,
    "portfolio": PORTFOLIO,
    "instruments": [
        {"name": "6m", "kind": "bill", "tenor": "6M"},
        {"name": "10y", "kind": "fixed", "tenor": "10Y"},
        {"name": "linker", "kind": "linked", "tenor": "10Y"},
    ],
    "strategies": [
        {"name": "short", "rule": "stock_shares", "weights": {"6m": 0.5, "10y": 0.5}},
        STRATEGY,
    ],
    "model": MODEL,
}
# The same with a dollar loan, a buyback and monthly steps, which have kernels of their own.
WHOLE_BOOK: dict[str, Any] = SIMULATION | {
    "step": "month",
    "portfolio": {
        "securities": [PORTFOLIO["securities"][1] | {"name": "old"}],
        "loans": [
            {"amount": 9, "currency": "USD", "rate": 0.01}
            | {"repayment": "annuity", "maturity": "2040-06-30"}
        ],
        "exchange_rates": {"USD": 0.9},
    },
    "strategies": [
        STRATEGY | {"operations": [{"date": "2026-06-30", "security": "old", "amount": 20}]}
    ],
    "model": MODEL
    | {"currencies": {"USD": {"curve": MODEL["curve"], "exchange_rate": {"volatility": 0.1}}}},
}


def _curves() -> dict[str, Any]:
    draws, level, slope, rows = random.Random(2), 0.03, 0.01, []
    for _ in range(156):
        level += 0.03 * (0.03 - level) + draws.uniform(-0.002, 0.002)
        slope += 0.1 * (0.01 - slope) + draws.uniform(-0.002, 0.002)
        rows.append([round(level + x * slope + draws.uniform(0, 2e-4), 5) for x in (0, 0.4, 1)])
    dates = [str(add_months(date(2013, 1, 31), i)) for i in range(len(rows))]
    style = {"type": "zero", "compounding": "continuous", "tenors": ["3M", "2Y", "10Y"]}
    return style | {"dates": dates, "rates": rows}


def _price_index() -> dict[str, Any]:
    draws, rate, levels = random.Random(1), 0.02, [100.0]
    for _ in range(79):
        rate = 0.01 + 0.5 * rate + draws.uniform(-0.02, 0.02)
        levels.append(round(levels[-1] * (1 + rate / 4), 2))
    dates = [f"{2006 + i // 4}-{3 * (i % 4) + 1:02}-01" for i in range(len(levels))]
    return {"dates": dates, "values": levels}


_FEW_PATHS = SIMULATION | {"paths": 1000}
FRONTIER = _FEW_PATHS | {"frontier": {"points": 5, "risk": {"measure": "relative_cost_at_risk"}}}
SWEEP = _FEW_PATHS | {
    "sweep": {"fields": [{"field": "model.fiscal.plan", "low": -0.04, "high": 0, "steps": 3}]}
}
STRESS_TEST = _FEW_PATHS | {
    "stress_test": {
        "scenarios": [{"name": "rates up", "shocks": [{"kind": "parallel", "size": 0.02}]}]
    }
}
BACKTEST = {"families": ["cir"], "every": "2Y", "simulation": _FEW_PATHS, "curves": _curves()}
PRICE_INDEX = _price_index()
FIT = {"kind": "inflation", "save_as": "example-fit", "series": PRICE_INDEX}
