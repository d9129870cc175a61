"""A new generator takes one module, such as the top of this one, and one entry."""

from typing import Literal

import numpy as np
import pytest
from scipy.stats import norm

import debtsim
from debtsim.simulator.economy.economy import Economy
from debtsim.simulator.numerics.blocks import block_draws
from debtsim.simulator.numerics.lanes import LANES
from debtsim.simulator.request import EconomyModel, SimulationRequest, validate
from debtsim.simulator.request.model import FiscalBasis
from debtsim.simulator.scenarios.generators import GENERATORS
from debtsim.simulator.scenarios.protocol import HOME, REAL, Curve, Generator, Scenarios
from tests.builders import assert_mean, changed, whole_book


class JumpModel(EconomyModel):
    """A flat curve that jumps once, just after `as_of`. Prices and currencies rise steadily."""

    kind: Literal["jump"] = "jump"
    fiscal: FiscalBasis = FiscalBasis(basis="overall")
    rate: float
    volatility: float
    price_rise: float = 0.0

    @property
    def has_inflation(self):
        return self.price_rise != 0


class Flat(Curve):
    def __init__(self, rates, dt):
        self.rates, self.dt = rates, dt

    def discounts(self, step, terms):
        return np.exp(-self.rates[:, step, None] * self.dt * terms[:, None])


class Jump(Generator):
    def draw(self, seed, first_path, tiles):
        model, grid = self.model, self.frame.grid
        times = grid.times[:, None]
        _, normal = block_draws(seed, 16, first_path, tiles, 1)
        rates = model.rate + model.volatility * normal * (times > 0)
        curves = {HOME: Flat(rates, grid.dt), REAL: Flat(rates - model.price_rise, grid.dt)}
        prices = np.exp(model.price_rise * times) + 0 * rates
        curves |= dict.fromkeys(model.currencies, curves[REAL])
        exchange, none = dict.fromkeys(model.currencies, prices), 0 * rates
        return Scenarios(curves, growth=none, balance=none, price_index=prices, exchange=exchange)


@pytest.fixture(autouse=True)
def entry(monkeypatch):
    monkeypatch.setitem(GENERATORS, JumpModel, Jump)


RATE, VOLATILITY = 0.04, 0.01
# The old debt falls due at the first step, and is then rolled over at the rate after the jump.
REQUEST = {
    "currency": "CAD",
    "unit": "billion",
    "as_of": "2020-12-31",
    "horizon_years": 3,
    "paths": 4096,
    "seed": 1,
    "portfolio": {
        "securities": [{"kind": "fixed", "amount": 100, "coupon": 0.05, "maturity": "2021-03-31"}]
    },
    "instruments": [
        {"name": "bill", "kind": "bill", "tenor": "3M"},
        {"name": "bond", "kind": "fixed", "tenor": "10Y"},
    ],
    "strategies": [
        {"name": name, "rule": "issuance_shares", "weights": {name: 1}} for name in ("bill", "bond")
    ],
    "model": {"kind": "jump", "rate": RATE, "volatility": VOLATILITY},
}
CERTAIN = changed(REQUEST, {"model.volatility": 0, "paths": 2})


def charges(rate):
    """In a year: on a flat curve, every par rate is the simple rate for a quarter."""
    return 400 * np.expm1(rate / 4)


@pytest.mark.parametrize("sampling", ["independent", "sobol"])
def test_charges_have_their_lognormal_mean_and_quantile(sampling):
    result = debtsim.simulate(REQUEST | {"sampling": sampling})
    mean, at_risk = charges(RATE + VOLATILITY**2 / 8), charges(norm.ppf(0.95, RATE, VOLATILITY))
    for strategy in result.strategies:
        found = strategy.debt_charges
        assert found.mean[2] == pytest.approx(mean, abs=4 * found.mean_se[2])
        assert found.cost_at_risk[2] == pytest.approx(at_risk, abs=4 * found.cost_at_risk_se[2])
    assert result.assumptions.curve.zero_rates == pytest.approx([RATE] * 8)
    assert "recession_frequency" not in result.model_dump()["assumptions"]


def test_a_linker_is_issued_on_the_real_curve():
    linked = {"model.price_rise": 0.03, "instruments.1.kind": "linked"}
    paths = debtsim.paths(changed(CERTAIN, linked)).query("strategy == 'bond' and path == 1")
    index = np.exp(0.03 * np.arange(12) / 4)  # from the issue, at the first step
    # A coupon is paid on the principal of the step's end, and the uplift is a charge too.
    expected = charges(RATE - 0.03) / 4 * index[8:].sum() + 100 * (index[11] - index[7])
    assert paths["debt_charges"].iloc[2] == pytest.approx(expected, rel=1e-3)


def test_a_buyback_is_priced_on_its_curve():
    old = {"name": "old", "kind": "fixed", "amount": 100, "coupon": 0.06, "maturity": "2023-12-31"}
    bought = {"security": "old", "date": "2021-12-31", "amount": 100}
    request = changed(CERTAIN, {"portfolio.securities": [old], "strategies.0.operations": [bought]})
    discounts = np.exp(-RATE * np.arange(1, 9) / 4)
    premium = 1.5 * discounts.sum() + 100 * discounts[-1] - 100
    assert debtsim.paths(request)["buyback_gain"][0] == pytest.approx(-premium)


def test_the_standard_shocks_are_laid_on_it_but_for_recessions():
    scenarios = {each.name: each for each in debtsim.stress_test(CERTAIN).scenarios}
    for strategy in scenarios["Rates up 2 points"].strategies:
        assert strategy.mean_charges[2] == pytest.approx(charges(RATE) + 2)
    bill, bond = scenarios["Curve 2 points steeper"].strategies
    assert bond.mean_charges[2] - bill.mean_charges[2] == pytest.approx(2)
    assert not [name for name in scenarios if "Recession" in name]


def test_a_sweep_varies_its_parameters():
    swept = {"fields": [{"field": "model.rate", "values": [0.02]}]}
    [field] = debtsim.sweep(CERTAIN | {"sweep": swept}).fields
    for step in field.steps:  # the old coupon is paid for one quarter of twelve
        assert step.strategies[0].cost == pytest.approx((5 + 11 * charges(step.value)) / 12)
    assert len(field.steps) == 2


def test_the_stress_regime_is_laid_on_it():
    regime = {"probability": 0.2, "duration_quarters": 400, "spread": 0.01}
    result = debtsim.simulate(changed(REQUEST, {"model.stress": regime, "model.volatility": 0}))
    enter, leave = 1 - 0.8**0.25, 1 / 400
    in_stress = enter / (enter + leave) * (1 - (1 - enter - leave) ** np.arange(8, 12))
    found = result.strategies[0].debt_charges
    expected = charges(RATE) + in_stress.mean()  # a point on 100 of bills
    assert found.mean[2] == pytest.approx(expected, abs=4 * found.mean_se[2])


def test_a_commodity_moves_the_budget_by_its_surprises_alone():
    prices = {"kind": "two_factor", "long_volatility": 0.2, "short_volatility": 0}
    prices |= {"half_life_years": 1, "today": {"tenors": ["1M"], "prices": [50]}}
    oil = {"prices": prices, "currency": "USD", "exposure": 0.1}
    changes = {"model.commodities": {"oil": oil}, "model.currencies": {"USD": {}}}
    changes |= {"model.price_rise": 0.1, "portfolio.exchange_rates": {"USD": 2}}
    paths = debtsim.paths(changed(REQUEST, changes)).query("strategy == 'bill' and year == 3")
    assert paths["fiscal_balance"].std() > 1
    assert_mean(paths["fiscal_balance"].to_numpy(), 0.0)
    oil["recession_impact"] = -0.2
    with pytest.raises(debtsim.InputError, match="a jump model has no business cycle"):
        debtsim.simulate(changed(REQUEST, changes))


def test_bolders_curves_give_the_engines_rates_by_their_discount_factors():
    request = validate(SimulationRequest, whole_book(1))
    economy = Economy(request, 1)
    drawn, dates = economy.generate(LANES, 1), economy.grid.steps + 1
    assert len(economy.rates.terms) > 2
    for name, terms in economy.rates.terms.items():
        short, par = np.empty((2, 1, dates, LANES)), np.empty((2, 1, dates, len(terms), LANES))
        drawn.curves[name].fill_rates(terms, short[0], par[0], economy.grid.dt)
        Curve.fill_rates(drawn.curves[name], terms, short[1], par[1], economy.grid.dt)
        np.testing.assert_allclose(*short, atol=1e-6)
        np.testing.assert_allclose(*par, atol=1e-6)


TILT = {"signal": "recession", "around": 0, "shifts": {"bill": -1, "bond": 1}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shocks": [{"kind": "recession", "size": 4}]}, r"shocks\[0\].kind: a recession cannot"),
        ({"shocks": [{"kind": "inflation", "size": 0.01}]}, "needs model.inflation"),
        ({"gdp": 200}, "this jump model gives no gdp"),
        ({"model.parameter_uncertainty": True}, "a jump model has none to draw"),
        ({"models": {"old": {"cycle": "bolder-2002-gdp"}}}, "a jump model has no such block"),
        ({"model.kind": "jumps"}, "model.kind: unknown kind 'jumps'; did you mean 'jump'"),
        ({"model.volatilty": 0}, "model.volatilty: unknown field; did you mean 'volatility'"),
        (
            {"strategies.0.tilts": [TILT]},
            "the chance of a recession, which this jump model does not give",
        ),
    ],
)
def test_what_it_cannot_give_is_refused(changes, message):
    with pytest.raises(debtsim.InputError, match=message):
        debtsim.simulate(changed(REQUEST, changes))
