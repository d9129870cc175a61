"""Histories drawn by the simulator from known parameters, as fit requests. Also for benchmarks."""

import numpy as np

import debtsim
from debtsim.estimators.periods import last_day
from tests.builders import bolder, draw

CYCLE = {
    "transition": [[0.75, 0.25], [0.06, 0.94]],
    "means": [-0.008, 0.009],
    "ar": [0.25],
    "sigma": 0.005,
    "measure": "real",
}
FACTORS = [
    {"kappa": 0.9, "theta": 0.03, "sigma": 0.1, "risk_price": -0.3, "initial": 0.03},
    {"kappa": 0.25, "theta": 0.025, "sigma": 0.05, "risk_price": -0.2, "initial": 0.025},
]
LINKS = {"recession_risk_price": -0.05, "recession_shift": -0.015, "inflation_loading": 0.3}
FISCAL = {"mean": 0.002, "reversion": 0.6, "recession_impact": -0.004, "volatility": 0.005}
INFLATION = {"mean": 0.025, "persistence": 0.6, "recession_impact": -0.015, "volatility": 0.012}
YIELD_ERROR = 0.0005
TERMS = [1, 2, 4, 8, 12, 20, 28, 40]
_BURN_IN_YEARS = 20


def dates(count, months=3):
    return [last_day(1940 * 12 // months + i, months) for i in range(count)]


def series(values, months=3):
    figures = [None if np.isnan(value) else float(value) for value in values]
    return {"dates": dates(len(figures), months), "values": figures}


def curves(rates, terms=TERMS, months=3):
    rows = [[None if np.isnan(rate) else rate for rate in row] for row in rates.tolist()]
    return {
        "dates": dates(len(rows), months),
        "tenors": [f"{3 * n}M" for n in terms],
        "rates": rows,
    }


def zero_rates(par):
    """Exactly, from par rates [..., term] at every quarter."""
    prices, annuity = np.empty_like(par), 0.0
    for n in range(par.shape[-1]):
        prices[..., n] = (1 - par[..., n] * annuity / 4) / (1 + par[..., n] / 4)
        annuity = annuity + prices[..., n]
    return -np.log(prices) * 4 / np.arange(1, par.shape[-1] + 1)


def every_quarter(terms, **changes):
    """A request that draws the par rate of each term."""
    instruments = [
        {"name": f"{n}", "kind": "fixed", "tenor": f"{3 * n}M"} for n in range(1, terms + 1)
    ]
    strategies = [{"name": "s", "rule": "issuance_shares", "weights": {"1": 1}}]
    changes = {name.replace("__", "."): value for name, value in changes.items()}
    return bolder(changes, instruments=instruments, strategies=strategies)


class Histories:
    """Each method gives path i as a fit request, and the true parameters."""

    def __init__(self, paths, years=60, linked=False, seed=1):
        self.rng, self.links = np.random.default_rng(seed), LINKS if linked else {}
        model = {
            "cycle": CYCLE,
            "curve": {"kind": "cir", "factors": FACTORS, "lead_quarters": 4} | self.links,
            "fiscal": FISCAL | {"basis": "primary", "scale": "gdp", "initial": 0},
            "inflation": INFLATION | {"initial": 0.025},
        }
        horizon = years + _BURN_IN_YEARS
        drawn = draw(
            every_quarter(
                40, model=model, paths=max(paths, 2), horizon_years=horizon, seed=seed, gdp=1
            )
        )
        kept = slice(4 * _BURN_IN_YEARS + 1, 4 * horizon + 1)  # the cycle runs on, by the lead
        self.growth, self.recession = drawn.growth[kept], drawn.recession[kept]
        self.balance = (drawn.balance / drawn.gdp)[kept]
        self.prices = drawn.price_index[kept]
        self.inflation_rate = 4 * np.diff(np.log(drawn.price_index), axis=0, prepend=0)[kept]
        self.zeros = zero_rates(drawn.par[kept, :40].transpose(2, 0, 1))[..., np.array(TERMS) - 1]

    def known_cycle(self, i):
        recession = self.recession[:, i].clip(0, 1)
        return {"model": CYCLE, "filtered": [series(recession), series(1 - recession)]}

    def cycle(self, i):
        request = {"kind": "cycle", "series": series(self.growth[:, i]), "transform": "fraction"}
        truth = {"means[0]": -0.008, "means[1]": 0.009, "ar[0]": 0.25, "sigma": 0.005}
        truth |= {"transition[0][0]": 0.75, "transition[1][1]": 0.94}
        return request | {"lags": 1, "starts": 10}, truth

    def cir(self, i):
        rates = self.zeros[i] + self.rng.normal(0, YIELD_ERROR, self.zeros[i].shape)
        rates[self.rng.random(rates.shape) < 0.05] = np.nan
        request = {"kind": "cir", "curves": curves(rates), "shift": 0, "starts": 2}
        if self.links:
            rates = series(self.inflation_rate[:, i])
            request["inflation"] = {"model": INFLATION | {"initial": 0}, "rates": rates}
            request["cycle"] = self.known_cycle(i)
        truth = {
            f"factors[{f}].{name}": value
            for f, factor in enumerate(FACTORS)
            for name, value in factor.items()
            if name != "initial"
        }
        return request, truth | self.links | {"yield_error": YIELD_ERROR}

    def fiscal(self, i, noise=0.0):
        seasons = np.resize([-0.005, 0.01, -0.001, -0.004], len(self.balance))
        quarter = self.balance[:, i] + seasons + self.rng.normal(0, noise, len(seasons))
        balance = {"series": series(4 * quarter), "unit": "fraction_of_gdp"}
        request = {"kind": "fiscal", "balance": balance, "basis": "primary"}
        return request | {"cycle": self.known_cycle(i), "timing_noise": noise > 0}, FISCAL

    def noisy_fiscal(self, i):
        return self.fiscal(i, noise=0.003)

    def inflation(self, i):
        request = {"kind": "inflation", "series": series(self.prices[:, i])}
        return request | {"cycle": self.known_cycle(i)}, INFLATION


def errors_in_standard_errors(make, count):
    """By parameter: each fit's miss over its own standard error, infinite if it gave none."""
    found = {}
    for i in range(count):
        request, truth = make(i)
        for p in debtsim.fit(request).parameters:
            if p.name in truth:
                miss = (p.value - truth[p.name]) / p.standard_error if p.standard_error else np.inf
                found.setdefault(p.name, []).append(miss)
    assert found.keys() == truth.keys()
    return {name: np.array(misses) for name, misses in found.items()}
