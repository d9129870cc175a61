"""Requests to start from, and a look at the scenarios that they draw."""

import copy
import json
from types import SimpleNamespace

import numpy as np

from simulator.economy.scenarios import Economy
from simulator.numerics.lanes import LANES
from simulator.request import SimulationRequest, validate
from tests.shared import ROOT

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


def draw(request):
    """The request's scenarios and cycle, each with steps first and paths last."""
    request = validate(SimulationRequest, request)
    economy, tiles = Economy(request, request.seed), -(-request.paths // LANES)
    cycle, scenarios = economy.empty_cycle(tiles), economy.empty_scenarios(tiles)
    economy.draw(0, cycle, scenarios)
    arrays = {
        name: np.concatenate(array, axis=-1)[..., : request.paths]
        for name, array in (cycle._asdict() | scenarios._asdict()).items()
    }
    return SimpleNamespace(economy=economy, recession=arrays["filtered"][:, 0], **arrays)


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
