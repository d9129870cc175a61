"""Requests to start from, and a look at the scenarios that they draw."""

import copy
import json
import warnings
from types import SimpleNamespace

import numpy as np

import debtsim
from debtsim.simulator.economy.economy import Economy
from debtsim.simulator.numerics.lanes import LANES
from debtsim.simulator.request import SimulationRequest, validate
from tests.shared import ROOT, shared_file

QUIET_FISCAL = {
    "basis": "primary",
    "initial": 0,
    "mean": 0,
    "reversion": 1,
    "recession_impact": 0,
    "volatility": 0,
}
INFLATION = {
    "initial": 0.05,
    "mean": 0.02,
    "persistence": 0.6,
    "recession_impact": -0.02,
    "volatility": 0.015,
    "premium": 0.003,
}
THREE_REGIMES = {
    "transition": [[0.7, 0.2, 0.1], [0.05, 0.85, 0.1], [0.02, 0.18, 0.8]],
    "means": [-0.008, 0.005, 0.014],
    "ar": [0.3, -0.1],
    "sigma": 0.006,
}


def case(name):
    return json.loads((ROOT / "tests" / "cases" / f"{name}.json").read_text())


def changed(request, changes):
    """A copy with dotted fields, such as `strategies.0.name`, replaced. `...` removes one."""
    request = copy.deepcopy(request)
    for path, value in changes.items():
        *parents, last = (int(part) if part.isdigit() else part for part in path.split("."))
        block = request
        for parent in parents:
            block = block[parent]
        if value is ...:
            del block[last]
        else:
            block[last] = copy.deepcopy(value)
    return request


def bolder(changes=None, **top):
    return changed(case("bolder-2002"), (changes or {}) | top)


def flat_curve(rate):
    """Every short and par rate is `rate`."""
    return {"kind": "path", "tenors": ["1Y"], "zero_rates": [[4 * float(np.log1p(rate / 4))]]}


def still(portfolio, *instruments, years=3, strategy=None, **changes):
    """A request with no risk: rates of 4%, a balanced budget, and all issued in the first
    instrument. Interest is paid from the budget, so only principal is borrowed again."""
    instruments = [*instruments, {"name": "bill", "kind": "bill", "tenor": "3M"}]
    plain = {"name": "s", "rule": "issuance_shares", "weights": {instruments[0]["name"]: 1}}
    request = bolder(
        {"model.curve": flat_curve(0.04), "model.fiscal": QUIET_FISCAL | {"basis": "overall"}},
        as_of="2025-12-31",
        horizon_years=years,
        paths=3,
        portfolio=portfolio,
        instruments=instruments,
        strategies=[plain | (strategy or {})],
    )
    return changed(request, {name.replace("__", "."): value for name, value in changes.items()})


def random_request(seed):
    """Every kind of debt and every rule, with seeded sizes, dates and model."""
    rng = np.random.default_rng(seed)
    as_of = np.datetime64("2024-01-01") + rng.integers(0, 400)
    securities = []
    for kind in ["bill", "fixed", "floating", "linked"] * 4:
        rate = {"spread" if kind == "floating" else "coupon": rng.uniform(0, 0.06)}
        maturity = str(as_of + rng.integers(1, 360 if kind == "bill" else 3000))
        securities.append({"kind": kind, "amount": rng.uniform(5, 50), "maturity": maturity} | rate)
    offered = [("bill", 3), ("bill", 12), ("fixed", 18), ("fixed", 120), ("floating", 24)]
    offered += [("linked", 9), ("linked", 60)]
    instruments = [
        {"name": f"{kind}{n}", "kind": kind, "tenor": f"{n}M", "spread": rng.uniform(0, 0.01)}
        for kind, n in offered
    ]
    names = [instrument["name"] for instrument in instruments]

    def weights():
        chosen = rng.choice(names, 4, replace=False).tolist()
        return dict(zip(chosen, rng.dirichlet(np.ones(4)).tolist(), strict=True))

    amounts = {name: rng.uniform(0, 90, 3).tolist() for name in weights()}
    strategies = [
        {"name": "flow", "rule": "issuance_shares", "weights": weights()},
        {"name": "stock", "rule": "stock_shares", "weights": weights(), "debt_growth": 0.04},
        {"name": "auctions", "rule": "auction_sizes", "weights": weights(), "amounts": amounts},
    ]
    fiscal = QUIET_FISCAL | {"basis": "overall" if seed % 3 == 0 else "primary"}
    if seed % 2:
        fiscal |= {"scale": "gdp", "plan": [-0.04, 0.02], "volatility": 0.01}
        fiscal |= {"recession_impact": -0.004}
    else:
        fiscal |= {"initial": 2, "mean": -1, "volatility": 12, "recession_impact": -5}
    return bolder(
        {"model.fiscal": fiscal, "model.inflation": INFLATION, "model.cycle.measure": "real"},
        as_of=str(as_of),
        seed=seed,
        paths=300,
        horizon_years=6,
        gdp=900,
        portfolio={"securities": securities, "cash": rng.uniform(0, 80)},
        instruments=instruments,
        strategies=strategies,
    )


def foreign_currency(seed):
    factor = {"kappa": 0.3, "theta": 0.02 + 0.01 * seed, "sigma": 0.08, "risk_price": -0.1}
    return {
        "curve": {"kind": "cir", "factors": [factor | {"initial": 0.03}]},
        "exchange_rate": {
            "volatility": 0.12,
            "recession_impact": 0.2,
            "rate_correlation": 0.3,
            "common_correlation": 0.7,
            "drift": [0.06, 0.02] if seed else None,
        },
    }


def whole_book(seed):
    """`random_request` with every kind of loan, two currencies, operations and a calendar."""
    request, rng = random_request(seed), np.random.default_rng(seed)
    as_of = np.datetime64(request["as_of"])

    def day(first, last):
        return str(as_of + rng.integers(first, last))

    book = request["portfolio"]
    book["exchange_rates"] = {"USD": 1.3, "JPY": 0.01}
    book["securities"] += [
        {"name": "global", "kind": "fixed", "currency": "USD", "amount": 40, "coupon": 0.07},
        {"name": "note", "kind": "floating", "currency": "JPY", "amount": 900, "spread": 0.01},
        {"name": "old", "kind": "fixed", "currency": "CAD", "amount": 30, "coupon": 0.02},
    ]
    for line in book["securities"][-3:]:
        line["maturity"] = day(900, 2500)
    dated = [{"date": day(1 + 500 * i, 500 * (i + 1)), "amount": 4 + i} for i in range(4)]
    book["loans"] = [
        {"repayment": "equal_principal", "rate": 0.0075, "currency": "USD"}
        | {"maturity": "2033-03-15", "first_repayment": "2026-09-15"},
        {"repayment": "annuity", "rate": 0.05, "payments_per_year": 12, "maturity": "2029-04-30"},
        {"repayment": "equal_principal", "rate_type": "floating", "spread": 0.01}
        | {"payments_per_year": 4, "currency": "JPY", "maturity": day(700, 3000)},
        {"repayment": "bullet", "rate_type": "administered", "rates": [0.02, 0.05, 0.03]}
        | {"maturity": day(700, 3000)},
        {"repayment": "schedule", "rate": 0.03, "schedule": dated, "maturity": dated[-1]["date"]},
    ]
    for loan in book["loans"]:
        loan["amount"] = 22
    loans = {
        "soft": {"repayment": "equal_principal", "grace": "1Y", "rate": 0.01, "cap": [9, 25]}
        | {"currency": "USD"},
        "bank": {"repayment": "annuity", "grace": "6M", "spread": 0.02, "cap": 30},
        "fund": {"repayment": "annuity", "rate": 0.04, "payments_per_year": 1},
        "club": {"repayment": "schedule", "schedule": [0.2, 0, 0.5, 0.3], "currency": "JPY"}
        | {"rate_type": "floating", "spread": 0.005},
        "post": {"repayment": "bullet", "rate_type": "administered", "rates": [0.03, 0.01, 0.06]},
    }
    request["instruments"] += [
        *({"name": name, "kind": "loan", "tenor": "4Y"} | terms for name, terms in loans.items()),
        {"name": "dollar", "kind": "fixed", "tenor": "2Y", "currency": "USD", "spread": 0.03},
    ]
    flow, stock, auctions = request["strategies"]
    flow["weights"] = {"soft": [0.4, 0.1], "bank": 0.3, "bill3": [0.1, 0.3], "dollar": 0.1}
    flow["weights"] |= {"linked9": [0.1, 0.1, 0], "club": [0, 0.1, 0.2]}
    flow["operations"] = [
        {"date": day(1, 600), "security": "global", "amount": 15, "spread": 0.03},
        {"date": day(1, 600), "security": "global", "amount": 25, "into": "linked60"},
        {"date": day(1, 600), "security": "note", "amount": 300},
        {"date": day(1, 600), "security": "old", "amount": 10, "into": "dollar"},
    ]
    stock["weights"] = {"soft": 0.2, "fund": 0.3, "club": 0.2, "post": 0.2, "floating24": 0.1}
    stock["cash_buffer"] = [60, 20]
    auctions["amounts"] |= {"soft": 6, "dollar": [20, 5]}
    auctions["weights"] = {"soft": 0.5, "bill12": 0.5}
    request["model"]["currencies"] = {"USD": foreign_currency(0), "JPY": foreign_currency(1)}
    calendars = [{}, {"fiscal_year_end": "06-30"}, {"step": "month"}]
    calendars.append({"step": "month", "fiscal_year_end": "07-15"})
    revenue = {"revenue": [150, 170]} if seed % 2 else {"revenue_to_gdp": 0.2}
    return request | calendars[seed % 4] | revenue | {"horizon_years": 4, "paths": 150}


def tight_market(seed):
    """`whole_book` with price impact, floors, tilts, a closed market and stress."""
    request = whole_book(seed)
    named = {instrument["name"]: instrument for instrument in request["instruments"]}
    for name in ("bill3", "bill12", "floating24", "linked9", "bank", "club", "dollar"):
        size = [900, 1500] if name == "club" else 12
        named[name]["price_impact"] = {"usual_size": size, "slope": 0.004, "growth": 0.05}
    for name, floor in {"bank": [20, 28], "dollar": 14, "fixed120": 6, "linked9": 15}.items():
        named[name]["floor"] = floor
    flow, stock, auctions = request["strategies"]
    auctions["amounts"].pop("fixed120", None)
    flow["operations"] = flow["operations"][:3]
    flow["tilts"] = [
        {"signal": "slope", "around": 0.015, "shifts": {"soft": -20, "fixed18": 20}},
        {"signal": "recession", "around": 0.1, "shifts": {"bank": -0.6, "bill3": 0.6}},
        {"signal": "deficit", "around": 5, "shifts": {"bank": 0.01, "dollar": -0.01}, "reach": 9},
    ]
    stock["tilts"] = [
        {"signal": "level", "around": 0.07, "shifts": {"fund": -9, "floating24": 9}},
        {"signal": "deficit_to_gdp", "around": 0.01, "shifts": {"soft": 3, "post": -3}},
    ]
    request["shocks"] = [
        {"kind": "closed_market", "instrument": "dollar", "start": 0.5, "size": 5},
        {"kind": "spread", "size": 0.01, "start": 1, "years": 2},
    ]
    regime = {"probability": 0.3, "duration_quarters": 3, "short_rate": 0.03, "spread": 0.02}
    request["model"]["stress"] = regime | {"depreciation": 0.2}
    return request


def draw(request):
    """The request's scenarios and cycle, each with steps first and paths last."""
    request = validate(SimulationRequest, request)
    economy, tiles = Economy(request, request.seed), -(-request.paths // LANES)
    scenarios, drawn = economy.sample(tiles)
    cycle = economy.generator.cycle_paths(economy.seed_for(0, tiles), 0, tiles)
    by_step = cycle
    if not economy.grid.is_quarters:
        by_step = cycle._replace(growth=drawn.growth, in_recession=drawn.in_recession)
    arrays = {
        name: np.concatenate(array, axis=-1)[..., : request.paths]
        for name, array in (by_step._asdict() | scenarios._asdict()).items()
    }
    return SimpleNamespace(
        economy=economy,
        curve=economy.generator.rates[None],
        recession=arrays["filtered"][:, 0],
        **arrays,
    )


def keeping(charges):
    """An observer that puts each strategy's charges [year, path] in `charges`."""

    def keep(paths):
        charges[paths.strategy.name] = paths["debt_charges"][:, : paths.sample.paths].copy()

    return keep


def assert_mean(samples, expected, sigmas=4.5):
    """Each mean over the last axis is within sampling error of `expected`."""
    error = samples.std(axis=-1) / np.sqrt(samples.shape[-1])
    np.testing.assert_array_less(np.abs(samples.mean(axis=-1) - expected), sigmas * error + 1e-13)


def numbers(value, path=""):
    """Every number in a dumped result, by its dotted path."""
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from numbers(inner, f"{path}.{key}".lstrip("."))
    elif isinstance(value, float):
        yield path, value


def fault(name, **changes):
    """One of the requests whose results misled."""
    path = shared_file(f"faults/requests/{name}.yaml")
    book = shared_file("data/portfolios/canada-2026-09.csv") if "canada" in name else None
    with warnings.catch_warnings(action="ignore"):  # of the list's bills, which have no rates
        request = debtsim.load_request(path, portfolio=book)
    return changed(request.model_dump(mode="json"), changes)
