"""What Swagger UI sends when someone presses Execute. The figures are made up."""

import random
from datetime import date
from typing import Any

from debtsim.simulator.grid import add_months
from debtsim.workers.examples import MODEL, PORTFOLIO, SIMULATION, STRATEGY, TODAY

__all__ = ["SIMULATION", "STRATEGY"]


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
PRICES = _price_index()
FIT = {"kind": "inflation", "save_as": "example-fit", "series": PRICES}
SERIES_FILE = "date,index\n" + "".join(map("{},{}\n".format, PRICES["dates"], PRICES["values"]))
SAVED: dict[str, dict[str, Any]] = {
    "portfolio": {name: SIMULATION[name] for name in ("as_of", "currency", "unit")} | PORTFOLIO,
    "curve": TODAY | {"dates": [SIMULATION["as_of"]], "rates": [TODAY["rates"]]},
    "model": MODEL,
    "strategy": STRATEGY,
    "series": PRICES,
    "futures": {"dates": [SIMULATION["as_of"]], "prices": [[70.1, 69.8]], "days": [[20, 51]]},
}
PORTFOLIO_FILE = """\
as_of,2025-12-31
currency,EUR
unit,billion
name,kind,amount,coupon,maturity
Bill June 2026,bill,60,2.1%,2026-06-17
3% bond 2035,fixed,360,3%,2035-04-15
"""
CURVE_FILE = """\
# Zero-coupon yields, continuously compounded, in per cent
date,3M,2Y,10Y
2025-11-28,2.0,2.2,2.9
2025-12-31,2.1,2.3,3.0
"""
FUTURES_FILE = """\
date,price_1,price_2,days_1,days_2
2025-12-30,70.6,70.2,21,52
2025-12-31,70.1,69.8,20,51
"""
WITH_SAVED = SIMULATION | {
    "portfolio": {"saved": "example"},
    "strategies": [SIMULATION["strategies"][0], {"saved": "example"}],
    "model": {"saved": "example", "curve": {"today": {"saved": "example"}}},
}
BATCH = {
    "scenarios": [
        {"name": "as planned"},
        {"name": "wider deficit", "overrides": {"model": {"fiscal": {"plan": -0.04}}}},
    ],
    "base": SIMULATION,
}
SCHEDULE = {
    "cron": "30 2 * * MON-FRI",
    "time_zone": "Europe/Paris",
    "enabled": False,
    "batch": BATCH,
}
