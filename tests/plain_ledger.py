"""The ledger at its plainest: a list of every holding, walked step by step.

It shares no code with the engine, and keeps no running totals. A holding is one repayment, valued
in home money.
"""

from collections import defaultdict
from types import SimpleNamespace

import numpy as np
import pandas as pd

OPENING = "opening portfolio"


def entry(listed, year):
    listed = np.atleast_1d(listed)
    return listed[min(year, len(listed) - 1)]


def shifted(day, months):
    moved = day + pd.DateOffset(months=months)
    return moved + pd.offsets.MonthEnd(0) if day.is_month_end else moved


def calendar(request):
    """Dates far past the horizon, the steps at which years end, and each step's length and year."""
    as_of, months = pd.Timestamp(request["as_of"]), 1 if request.get("step") == "month" else 3
    end = request.get("fiscal_year_end")
    anchor = pd.Timestamp(f"{as_of.year - 1}-{end}") if end else as_of
    counted = [(m, shifted(anchor, m)) for m in range(0, 12 * 25, months)]
    before = max(day for _, day in counted if day <= as_of)
    ahead = [(m, day) for m, day in counted if day > as_of]
    dates = [as_of] + [day for _, day in ahead]
    lengths = np.full(len(dates), months / 12)
    lengths[1] *= (dates[1] - as_of) / (dates[1] - before)
    ends = [0] + [k for k, (m, _) in enumerate(ahead, 1) if m % 12 == 0]
    years = np.searchsorted(ends, np.arange(len(dates))) - 1
    return SimpleNamespace(dates=dates, ends=ends, lengths=lengths, years=years, months=months)


def months_in(tenor):
    return int(tenor[:-1]) * {"M": 1, "Y": 12}[tenor[-1]]


def principal_parts(count, rate):
    """Of a loan of 1 with level payments at `rate` a period, by running down its balance."""
    if np.all(rate == 0):
        return [1 / count] * count
    payment, balance, parts = rate / (1 - (1 + rate) ** -count), 1.0, []
    for _ in range(count):
        parts.append(payment - balance * rate)
        balance = balance - parts[-1]
    return parts


def new_repayments(instrument, rate):
    """Months after issue, and shares."""
    term, kind = months_in(instrument["tenor"]), instrument.get("repayment", "bullet")
    if kind == "bullet":
        return [(term, 1.0)]
    if kind == "schedule":
        return [(12 * year, share) for year, share in enumerate(instrument["schedule"], 1)]
    apart = 12 // instrument.get("payments_per_year", 2)
    due = range(months_in(instrument.get("grace", "0M")) + apart, term + 1, apart)
    parts = principal_parts(len(due), rate * apart / 12 if kind == "annuity" else 0)
    return list(zip(due, parts, strict=True))


def old_repayments(line, as_of):
    """Dates and amounts."""
    maturity, kind = pd.Timestamp(line["maturity"]), line.get("repayment", "bullet")
    if kind == "bullet":
        return [(maturity, line["amount"])]
    if kind == "schedule":
        return [(pd.Timestamp(part["date"]), part["amount"]) for part in line["schedule"]]
    apart, first = 12 // line.get("payments_per_year", 2), line.get("first_repayment", as_of)
    due = [shifted(maturity, -m) for m in range(0, 12 * 41, apart)]
    due = sorted(day for day in due if day > as_of and day >= pd.Timestamp(first))
    parts = principal_parts(len(due), line["rate"] * apart / 12 if kind == "annuity" else 0)
    return [(day, line["amount"] * part) for day, part in zip(due, parts, strict=True)]


def signal(name, k, time, drawn):
    first = max(k - 12 // time.months, 0)
    deficit = -drawn.balance[first + 1 : k + 1].sum(axis=0) / time.lengths[first + 1 : k + 1].sum()
    return {
        "level": lambda: drawn.par[k, -1],
        "slope": lambda: drawn.par[k, -1] - drawn.short[k],
        "recession": lambda: drawn.recession[int(4 * time.lengths[1 : k + 1].sum() + 1e-9)],
        "deficit": lambda: deficit,
        "deficit_to_gdp": lambda: deficit / drawn.gdp[k],
    }[name]()


def issuance_shares(strategy, instruments, k, time, drawn):
    """[instrument, path]"""
    weights = [[entry(strategy["weights"].get(i["name"], 0.0), time.years[k])] for i in instruments]
    shares = weights * np.ones_like(drawn.short[k])
    for tilt in strategy.get("tilts", []):
        reach = tilt.get("reach", np.inf)
        gap = np.clip(signal(tilt["signal"], k, time, drawn) - tilt["around"], -reach, reach)
        shares = shares + np.outer([tilt["shifts"].get(i["name"], 0) for i in instruments], gap)
    if strategy["rule"] == "stock_shares":
        growth = 1 + strategy.get("debt_growth", 0)
        stocks = [
            sum(
                part * growth ** (-age / 12)
                for due, part in new_repayments(i, i.get("rate", 0))
                for age in range(0, due, time.months)
            )
            for i in instruments
        ]
        shares = shares / np.array(stocks)[:, None]
    return np.maximum(shares, 0)


def is_open(request, instrument, k, time):
    years = time.lengths[1 : k + 1].sum() - 1e-9
    return not any(
        shock.get("start", 0) < years <= shock.get("start", 0) + shock["size"] / 4
        for shock in request.get("shocks", [])
        if shock["kind"] == "closed_market" and shock["instrument"] == instrument["name"]
    )


def within_bounds(rest, shares, least, most):
    """[instrument, path]: in proportion to the shares, but for each one's bounds."""
    low, high = np.zeros_like(rest), 1e4 * (rest + 1) / shares.sum(axis=0)
    for _ in range(80):
        scale = (low + high) / 2
        over = np.clip(shares * scale, least, most).sum(axis=0) >= rest
        low, high = np.where(over, low, scale), np.where(over, scale, high)
    return np.clip(shares * high, least, most)


def holding(line, home, **fields):
    currency = line.get("currency", home)
    return SimpleNamespace(
        kind="floating" if line.get("rate_type") == "floating" else line.get("kind"),
        currency=None if currency == home else currency,
        rates=line.get("rates"),
        **fields,
    )


def run(request, strategy, drawn):
    """Each figure by its name, as [year, path]."""
    time, paths, instruments = calendar(request), request["paths"], request["instruments"]
    dates, book, home = time.dates, request["portfolio"], request["currency"]
    ends, spot = time.ends[: request["horizon_years"] + 1], book.get("exchange_rates", {})
    shorts, exchange = {None: drawn.short}, {None: np.ones_like(drawn.short)}
    for place, code in enumerate(request["model"].get("currencies", {})):
        shorts[code], exchange[code] = (
            drawn.foreign_short[place],
            spot[code] * drawn.exchange[place],
        )
    holdings = [
        holding(
            line,
            home,
            name=OPENING,
            label=line.get("name"),
            principal=np.full(paths, amount * spot.get(line.get("currency"), 1.0)),
            rate=line.get("coupon", 0) + line.get("rate", 0) + line.get("spread", 0),
            maturity=day,
            last_step=None,
            year=None,
        )
        for line in book["securities"] + book.get("loans", [])
        for day, amount in old_repayments(line, dates[0])
    ]
    cash, primary = (
        np.full(paths, book.get("cash", 0.0)),
        request["model"]["fiscal"]["basis"] == "primary",
    )
    flows, stocks = defaultdict(lambda: np.zeros((len(ends) - 1, paths))), defaultdict(list)
    for k in range(1, ends[-1] + 1):
        length, year, step = time.lengths[k], time.years[k], defaultdict(lambda: np.zeros(paths))
        step["lengths"] += length
        step["debt_years"] += length * (sum(h.principal for h in holdings) - cash)
        coupons, uplift = -cash * drawn.short[k - 1] * length, 0.0
        for h in holdings:
            alive = min((h.maturity - dates[k - 1]).days / (dates[k] - dates[k - 1]).days, 1)
            if h.kind == "linked":
                gain = h.principal * alive * (drawn.price_index[k] / drawn.price_index[k - 1] - 1)
                h.principal, uplift = h.principal + gain, uplift + gain
            if h.currency:
                gain = h.principal * (exchange[h.currency][k] / exchange[h.currency][k - 1] - 1)
                h.principal = h.principal + gain
                step["revaluation"] += gain
            short = shorts[h.currency][k - 1]
            rate = h.rate + short if h.kind == "floating" else h.rate
            rate = entry(h.rates, year) if h.rates else rate
            paid = h.principal * (alive * rate + (1 - alive) * short) * length
            repaid = h.principal * (h.maturity <= dates[k])
            coupons = coupons + paid
            step["redemptions"] += repaid
            rolled = repaid * (h.year == year)
            step["rollovers"] += rolled
            step["service"] += paid + repaid - rolled
            step["foreign service"] += (paid + repaid - rolled) * bool(h.currency)
        holdings = [h for h in holdings if h.maturity > dates[k]]
        need = step["redemptions"] + coupons * primary - drawn.balance[k] - cash

        switched = defaultdict(float)
        for operation, price in purchases(request, strategy, time, k, drawn):
            [h] = [h for h in holdings if h.label == operation["security"]]
            principal = operation["amount"] * exchange[h.currency][k]
            h.principal = h.principal - principal
            step["bought"] += principal
            step["paid"] += principal * price
            switched[operation.get("into")] += principal * price
            if "into" not in operation:
                step["service"] += principal * price
                step["foreign service"] += principal * price * bool(h.currency)
        need = need + switched[None]
        step["gross_financing_needs"] = need + cash - step["rollovers"]

        money = np.array([exchange[holding(i, home).currency][k] for i in instruments])
        yearly = np.array(
            [entry(strategy.get("amounts", {}).get(i["name"], 0), year) for i in instruments]
        )
        opens = np.array(
            [
                [time.lengths[j] * is_open(request, i, j, time) for i in instruments]
                for j in range(k, ends[year + 1] + 1)
            ]
        )
        now, left = opens[0][:, None], opens.sum(axis=0)[:, None]
        if k - 1 in ends:
            caps = np.array([[entry(i.get("cap", np.inf), year)] for i in instruments])
            floors = np.array([[entry(i.get("floor", 0), year)] for i in instruments])
            room = caps * time.lengths[k : ends[year + 1] + 1].sum() - yearly[:, None] * left
            owed = (floors - yearly[:, None]) * left
        planned = now * yearly[:, None] * money
        least = np.maximum(owed, 0) * now / np.maximum(left, 1e-300)
        buffer = entry(strategy.get("cash_buffer", 0), year)
        rest = np.maximum(need + buffer - planned.sum(axis=0), 0)
        shares = issuance_shares(strategy, instruments, k, time, drawn) * (now > 0)
        drawings = within_bounds(rest, shares, least * money, room * money)
        room, owed = np.maximum(room - drawings / money, 0), owed - drawings / money
        issued = planned + drawings
        cash = issued.sum(axis=0) - need
        for row, i in enumerate(instruments):
            amount, rate = issued[row] + switched[i["name"]], i.get("spread", 0) + i.get("rate", 0)
            if i["kind"] != "floating" and not {"rate", "rate_type"} & i.keys():
                rate = rate + drawn.par[k, row]
            elif any(shock["kind"] == "spread" for shock in request.get("shocks", [])):
                rate = rate + drawn.par[k, row] * (not {"rate", "rates"} & i.keys())
            if impact := i.get("price_impact"):
                usual = entry(impact["usual_size"], year) * time.months / 12 * money[row]
                usual = usual * (1 + impact.get("growth", 0)) ** time.lengths[1 : k + 1].sum()
                rate = rate + impact["slope"] * np.maximum(amount / usual - 1, 0)
            step[f"issued {i['name']}"] = amount
            for months, share in new_repayments(i, rate) if amount.any() else []:
                last = k + months // time.months
                new = {"principal": amount * share, "maturity": dates[last], "last_step": last}
                holdings.append(
                    holding(i, home, name=i["name"], label=None, year=year, rate=rate, **new)
                )

        step["interest"] = coupons + uplift
        step["buyback_gain"] = step["bought"] - step["paid"]
        step["charges"] = step["interest"] + step["revaluation"] - step["buyback_gain"]
        step["budget"] = drawn.balance[k] - step["interest"] * primary
        for name, value in step.items():
            flows[name][year] += value
        if k in ends:
            for name, value in year_end(holdings, instruments, k, time).items():
                stocks[name].append(value)
            stocks["cash"].append(cash)
            stocks["gdp"].append(drawn.gdp[k] if len(drawn.gdp) else None)
    figures = dict(flows) | {name: np.array(rows) for name, rows in stocks.items()}
    return figures | {"lengths": flows["lengths"][:, :1], "later": later(request, holdings, time)}


def purchases(request, strategy, time, k, drawn):
    """The strategy's operations in step k, each with its price. Other tests check the prices."""

    def key(operation):
        step = next(j for j, day in enumerate(time.dates) if day >= pd.Timestamp(operation["date"]))
        return step, operation["security"], operation.get("spread", 0)

    rows = [key(each) for other in request["strategies"] for each in other.get("operations", [])]
    rows = list(dict.fromkeys(rows))
    own = [each for each in strategy.get("operations", []) if key(each)[0] == k]
    return [(each, drawn.prices[rows.index(key(each))]) for each in own]


def year_end(holdings, instruments, k, time):
    debt, dt = sum(h.principal for h in holdings), time.months / 12
    names = [
        "foreign",
        "linked",
        *(f"share {name}" for name in [OPENING, *(i["name"] for i in instruments)]),
    ]
    figures = defaultdict(float, {"debt": debt} | {name: np.zeros_like(debt) for name in names})
    for h in holdings:
        share, floats = h.principal / debt, h.kind == "floating"
        years = (
            (h.last_step - k) * dt if h.last_step else (h.maturity - time.dates[k]).days / 365.25
        )
        soon = h.maturity <= time.dates[k + 12 // time.months]
        figures[f"share {h.name}"] += share
        figures["linked"] += share * (h.kind == "linked")
        figures["foreign"] += share * bool(h.currency)
        figures["average_maturity_years"] += share * years
        figures["average_refixing_years"] += share * min(
            years, dt if floats else 1 if h.rates else years
        )
        figures["share_maturing_within_year"] += share * soon
        figures["share_refixing_within_year"] += share * bool(soon or floats or h.rates)
    return figures


def later(request, holdings, time):
    """What falls due in each year past the horizon, as far as any instrument could reach."""
    ends, due = [time.dates[k] for k in time.ends[request["horizon_years"] :]], defaultdict(float)
    for h in holdings:
        due[sum(end < h.maturity for end in ends) - 1] += h.principal
    longest = max(-(-months_in(i["tenor"]) // 12) for i in request["instruments"])
    none = np.zeros(request["paths"])
    return np.array([none + due[year] for year in range(max(longest, max(due) + 1))])
