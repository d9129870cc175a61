"""The ledger at its plainest: a list of every holding, walked quarter by quarter.

It shares no code with the engine, and keeps no running totals.
"""

from collections import defaultdict
from types import SimpleNamespace

import numpy as np
import pandas as pd

OPENING = "opening portfolio"


def grid(as_of, steps):
    start = pd.Timestamp(as_of)
    dates = [start + pd.DateOffset(months=3 * k) for k in range(steps + 1)]
    return [day + pd.offsets.MonthEnd(0) for day in dates] if start.is_month_end else dates


def term(instrument):
    return int(instrument["tenor"][:-1]) * {"M": 1, "Y": 12}[instrument["tenor"][-1]] // 3


def issuance_shares(strategy, instruments):
    shares = np.array([strategy["weights"].get(i["name"], 0.0) for i in instruments])
    if strategy["rule"] == "stock_shares":
        growth = 1 + strategy.get("debt_growth", 0)
        shares /= [sum(growth ** (-j / 4) for j in range(term(i))) for i in instruments]
    return shares / shares.sum()


def run(request, strategy, drawn):
    """Each figure by its name, as [year, path]; `net_debt` is [step, path] from step 0."""
    steps, paths, instruments = (
        4 * request["horizon_years"],
        request["paths"],
        request["instruments"],
    )
    dates, index = grid(request["as_of"], steps + 400), drawn.price_index
    holdings = [
        SimpleNamespace(
            name=OPENING,
            kind=line["kind"],
            principal=np.full(paths, line["amount"]),
            rate=line.get("coupon", 0) + line.get("spread", 0),
            maturity=pd.Timestamp(line["maturity"]),
            last_step=None,
        )
        for line in request["portfolio"]["securities"]
    ]
    cash = np.full(paths, request["portfolio"].get("cash", 0.0))
    flows, stocks = defaultdict(list), defaultdict(list)
    net_debt = [sum(h.principal for h in holdings) - cash]
    for k in range(1, steps + 1):
        short = drawn.short[k - 1]
        interest, uplift, redeemed = -cash * short / 4, np.zeros(paths), np.zeros(paths)
        for h in holdings:
            alive = min((h.maturity - dates[k - 1]) / (dates[k] - dates[k - 1]), 1)
            if h.kind == "linked":
                gain = h.principal * alive * (index[k] / index[k - 1] - 1)
                h.principal, uplift = h.principal + gain, uplift + gain
            rate = h.rate + short if h.kind == "floating" else h.rate
            interest += h.principal * (alive * rate + (1 - alive) * short) / 4
            if h.maturity <= dates[k]:
                redeemed += h.principal
        holdings = [h for h in holdings if h.maturity > dates[k]]

        primary = request["model"]["fiscal"]["basis"] == "primary"
        need = redeemed + interest * primary - drawn.balance[k] - cash
        yearly = [np.atleast_1d(strategy.get("amounts", {}).get(i["name"], 0)) for i in instruments]
        planned = np.array([a[min((k - 1) // 4, len(a) - 1)] / 4 for a in yearly])
        rest = np.maximum(need - planned.sum(), 0)
        issued = planned[:, None] + np.outer(issuance_shares(strategy, instruments), rest)
        cash = issued.sum(axis=0) - need
        for row, i in enumerate(instruments):
            rate = i.get("spread", 0) + (0 if i["kind"] == "floating" else drawn.par[k, row])
            new = {"name": i["name"], "kind": i["kind"], "principal": issued[row], "rate": rate}
            holdings.append(
                SimpleNamespace(**new, maturity=dates[k + term(i)], last_step=k + term(i))
            )
            flows[f"issued {i['name']}"].append(issued[row])
        flows["charges"].append(interest + uplift)
        flows["redemptions"].append(redeemed)
        flows["budget"].append(drawn.balance[k] - (interest + uplift) * primary)
        net_debt.append(sum(h.principal for h in holdings) - cash)
        if k % 4 == 0:
            for name, value in year_end(holdings, k, dates).items():
                stocks[name].append(value)
            stocks["cash"].append(cash)
    figures = {name: np.reshape(rows, (-1, 4, paths)).sum(axis=1) for name, rows in flows.items()}
    figures |= {name: np.array(rows) for name, rows in stocks.items()}
    return figures | {"net_debt": np.array(net_debt)}


def year_end(holdings, k, dates):
    debt = sum(h.principal for h in holdings)
    figures = defaultdict(float, {"debt": debt, f"share {OPENING}": 0 * debt})
    for h in holdings:
        share, floats = h.principal / debt, h.kind == "floating"
        years = (h.last_step - k) / 4 if h.last_step else (h.maturity - dates[k]).days / 365.25
        soon = h.maturity <= dates[k + 4]
        figures[f"share {h.name}"] += share
        figures["average_maturity_years"] += share * years
        figures["average_refixing_years"] += share * (min(years, 0.25) if floats else years)
        figures["share_maturing_within_year"] += share * soon
        figures["share_refixing_within_year"] += share * (soon or floats)
    return figures
