"""What Swagger UI sends when someone presses Execute. The figures are made up."""

from base64 import b64encode
from typing import Any

from debtsim.runs.examples import MODEL, PORTFOLIO, PRICE_INDEX, SIMULATION, STRATEGY, TODAY

__all__ = ["SIMULATION", "STRATEGY"]


SERIES_FILE = "date,index\n" + "".join(
    map("{},{}\n".format, PRICE_INDEX["dates"], PRICE_INDEX["values"])
)
SAVED: dict[str, dict[str, Any]] = {
    "portfolio": {name: SIMULATION[name] for name in ("as_of", "currency", "unit")} | PORTFOLIO,
    "curve": TODAY | {"dates": [SIMULATION["as_of"]], "rates": [TODAY["rates"]]},
    "model": MODEL,
    "strategy": STRATEGY,
    "series": PRICE_INDEX,
    "futures": {"dates": [SIMULATION["as_of"]], "prices": [[70.1, 69.8]], "days": [[20, 51]]},
    "scenarios": {"name": "still", "dates": ["2025-12-31", "2026-12-31"], "compounding": "annual"}
    | {"columns": ["par_1Y", "primary_balance"], "figures": b64encode(bytes(32)).decode()},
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
SCENARIO_FILE = """\
date,par_3M (%),par_10Y (%),nominal_growth (%),primary_balance_to_gdp (%),compounding
2025-12-31,2.1,3.0,,,annual
2026-12-31,2.4,3.2,3.5,-1.5,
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
