"""Each mistake names its field and what was expected."""

# ruff: noqa: E501 (the tables read best with a case to a line)

import random

import pytest

import debtsim
from tests.builders import (
    INFLATION,
    QUIET_FISCAL,
    bolder,
    changed,
    flat_curve,
    random_request,
    whole_book,
)

TODAY = {"tenors": ["3M", "30Y"], "rates": [0.04, 0.05], "type": "zero", "compounding": "annual"}
SECURITY = "portfolio.securities"
BILL = {"kind": "bill", "amount": 1, "coupon": 0, "maturity": "2003-01-01"}

MISTAKES = [
    ({"horizon": 10}, "horizon: unknown field; did you mean 'horizon_years'?"),
    ({"model.curve.factors.1.kapa": 1}, "model.curve.factors[1].kapa: unknown field; did you mean 'kappa'?"),
    ({"model.gdp": 1}, "model.gdp: unknown field; it belongs at the top level"),
    ({"model.curve.kind": "vasicek"}, "model.curve.kind: expected one of 'cir', "),
    ({"model.cycle": "bolder-2002-gpd"}, "model.cycle.preset: unknown preset 'bolder-2002-gpd'; did you mean"),
    ({"strategies.0.rule": ...}, "strategies[0].rule: required: one of issuance_shares, stock_shares"),
    ({"strategies.0.weights.3m": 0.5}, "strategies[0].weights: must sum to 1, but sum to 0.9"),
    ({"strategies.0.weights": {"3m": 60, "6m": 40}}, "sum to 100; write fractions, not per cent"),
    ({"strategies.0.weights": {"3m": 1.5, "6m": -0.5}}, "strategies[0].weights.6m: expected at least 0"),
    ({"strategies.0.weights": {"10yr": 1}}, "weights: unknown instrument '10yr'; did you mean '10y'?"),
    ({"strategies.3.amounts.gilt": 1}, "strategies[3].amounts: unknown instrument 'gilt'; expected one of 3m"),
    ({"strategies.0.amounts": {"2y": 1}}, "strategies[0].amounts: only auction_sizes uses them"),
    ({"strategies.3.amounts": ...}, "strategies[3].amounts: required by auction_sizes"),
    ({"strategies.0.debt_growth": 0.03}, "strategies[0].debt_growth: only stock_shares uses it"),
    ({"strategies.1.name": "bills"}, "strategies[1].name: 'bills' is used twice"),
    ({"strategies.1.name": "a\x1b[2J"}, "strategies[1].name: expected text without control characters"),
    ({"baseline": "balance"}, "baseline: unknown strategy 'balance'; did you mean 'balanced'?"),
    ({"instruments.0.tenor": "4M"}, "instruments[0].tenor: 4M is off the quarterly grid"),
    ({"instruments.0.tenor": 10}, "instruments[0].tenor: expected a tenor such as 3M or 10Y"),
    ({"instruments.0.tenor": "0M"}, "instruments[0].tenor: expected a tenor above 0"),
    ({"instruments.0.kind": "linked"}, "model.inflation: required, since"),
    ({f"{SECURITY}.3.coupon": 4.5}, "securities[3].coupon: expected a fraction smaller than 1, got 4.5; for 4.5% write 0.045"),
    ({f"{SECURITY}.3.coupon": ...}, "securities[3].coupon: required for a fixed security"),
    ({f"{SECURITY}.3.kind": "floating"}, "securities[3].coupon: a floater pays the short rate"),
    ({f"{SECURITY}.3.spread": 0.01}, "securities[3].spread: only floaters have one"),
    ({f"{SECURITY}.3.amount": -5}, "securities[3].amount: expected at least 0, got -5"),
    ({f"{SECURITY}.3.amount": float("nan")}, "securities[3].amount: expected a finite number"),
    ({f"{SECURITY}.3.amount": True}, "securities[3].amount: expected a number, got true"),
    ({f"{SECURITY}.0.maturity": "2002-03-31"}, "securities[0].maturity: 'bill May 02' has already matured"),
    ({"as_of": 20020331}, "as_of: expected a date as YYYY-MM-DD"),
    ({"confidence": 95}, "confidence: expected a fraction smaller than 1, got 95; for 95% write 0.95"),
    ({"model.curve.factors.0.theta": 3.3}, "factors[0].theta: expected a fraction smaller than 1"),
    ({"model.curve.factors.0.initial": ...}, "factors[0].initial: required when there is no `today`"),
    ({"model.curve.factors.1.risk_price": -40}, "model.curve.factors: they give zero rates above"),
    ({"model.curve.today": TODAY, "model.curve.today.type": ...}, "today.type: required: one of zero, par"),
    ({"model.curve.today": TODAY | {"rates": [4.5, 5]}}, "today.rates[0]: expected a fraction"),
    ({"model.curve.today": TODAY | {"rates": [0.04]}}, "today.rates: expected one for each of the 2 tenors"),
    ({"model.curve.today": TODAY | {"tenors": ["1Y", "12M"]}}, "today.tenors[1]: tenors must increase"),
    (
        {"model.curve.today": TODAY | {"tenors": ["29Y", "30Y"], "rates": [0.01, 0.2], "type": "par"}},
        "today.rates[1]: no zero rate prices a 30Y bond at par",
    ),
    ({"model.curve": flat_curve(0) | {"zero_rates": [[0, 0]]}}, "curve.zero_rates[0]: expected a rate for each"),
    ({"model.cycle.transition.1": [0.1, 0.8]}, "cycle.transition[1]: each row must sum to 1, got 0.9"),
    ({"model.cycle.transition": [[0.53, 0.04], [0.47, 0.96]]}, "the columns do, so transpose it"),
    ({"model.cycle.transition": [[1, 0], [0, 1]]}, "cycle.transition: some regimes never lead to each other"),
    ({"model.cycle.ar": [0.7, 0.4]}, "model.cycle.ar: the autoregression is explosive"),
    ({"model.cycle.ar": [1]}, "model.cycle.ar: the autoregression is explosive or has a unit root"),
    ({"model.cycle.means": [0.2818, 2.1261]}, "cycle.means[0]: expected a fraction"),
    ({"model.cycle.means": [0.02, 0.003]}, "cycle.means: regime 0 is recession"),
    ({"model.cycle.start": {"probabilities": [1, 0]}}, "start.growth: expected one for each of the 4 lags"),
    ({"model.inflation": INFLATION | {"persistence": 1.01}}, "inflation.persistence: 1.01 makes the autoregression explosive"),
    ({"model.fiscal": QUIET_FISCAL | {"scale": "gdp"}}, "gdp: required by model.fiscal.scale"),
    ({"model.fiscal": QUIET_FISCAL | {"scale": "gdp", "plan": -4}}, "fiscal.plan[0]: with scale: gdp, expected a fraction"),
    ({"model.cycle.measure": "real", "gdp": 900}, "model.inflation: required, to turn"),
    ({"paths": 10**9}, "paths: expected at most 5,000,000"),
    ({"horizon_years": 101}, "horizon_years: expected at most 100"),
    ({"paths": 10**6, "horizon_years": 60}, "paths: paths × horizon_years is 60,000,000; the limit"),
]  # fmt: skip


@pytest.mark.parametrize(("changes", "message"), MISTAKES, ids=[m[:45] for _, m in MISTAKES])
def test_a_mistake_is_named(changes, message):
    with pytest.raises(debtsim.InputError) as raised:
        debtsim.simulate(bolder(changes))
    assert message in str(raised.value)


def test_too_many_strategies_or_securities():
    request = bolder()
    with pytest.raises(
        debtsim.InputError, match="strategies: too many entries; the limit is 10,000"
    ):
        debtsim.simulate(request | {"strategies": request["strategies"] * 10**6})
    with pytest.raises(
        debtsim.InputError, match="securities: too many entries; the limit is 200,000"
    ):
        debtsim.simulate(request | {"portfolio": {"securities": [BILL] * 10**6}})


DOUBTS = [
    ({}, "basis is overall"),
    ({"paths": 100}, "only about 5 lie beyond the cost-at-risk"),
    ({f"{SECURITY}.3.coupon": 0.875}, "If 0.875% was meant, write 0.00875"),
    ({"instruments.0.spread": 0.15}, "instruments: a spread of 0.15 means 15%"),
    ({"gdp": 1_100_000}, "Check that both are in the request's unit"),
    ({"gdp": 900, "model.inflation": INFLATION}, "model.cycle.measure is not stated"),
    ({"model.fiscal": QUIET_FISCAL | {"plan": -0.04}}, "for shares of GDP, set scale: gdp"),
    ({"model.fiscal": "bolder-2002-case-1", "unit": "million"}, "billions of CAD"),
    ({"model.curve.today": TODAY | {"tenors": ["3M", "10Y"]}}, "ends at 10Y, and is taken as flat out to 30Y"),
    ({"model.curve.today": TODAY | {"rates": [0, 0]}}, "the fitted factors miss today's curve"),
]  # fmt: skip


@pytest.mark.parametrize(("changes", "message"), DOUBTS, ids=[m[:30] for _, m in DOUBTS])
def test_a_doubt_is_a_warning(changes, message):
    assert message in " ".join(debtsim.simulate(bolder({"paths": 1000} | changes)).warnings)


def test_a_sound_request_has_no_warnings():
    assert debtsim.simulate(random_request(1) | {"paths": 1000}).warnings == []


def fields(value, path=""):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else list(enumerate(value))[:3]:
            yield f"{path}{key}"
            yield from fields(inner, f"{path}{key}.")


def with_everything_in_reach():
    """`fields` takes the first three of each list."""
    request = whole_book(3)
    book = request["portfolio"]
    book["securities"], book["loans"] = book["securities"][-3:], book["loans"][::2]
    book["classes"] = [
        {"principal": [5, 5], "interest": [0.4, 0.1], "first_year_end": "2025-03-31"}
    ]
    return request | {"instruments": request["instruments"][7:] + request["instruments"][:7]}


def test_any_odd_value_anywhere_gives_a_finite_result_or_a_clear_error():
    odd = [..., None, 0, -1, 1, 1e-310, 1e-9, 0.2, 0.99, -0.99, 45, 1e20, 1e308, 10**400, True]
    odd += [float("inf"), "", "x", "\ud800", "9999-12-31", [], {}, [[]], {1: 2}, [0], "100Y"]
    anchored = {"model.curve.today": TODAY | {"type": "par"}, "model.curve.long_run": TODAY}
    bases = [
        changed(random_request(1), anchored),
        random_request(2),
        bolder({"model.curve": flat_curve(0.03)}),
        with_everything_in_reach(),
    ]
    rng, outcomes = random.Random(0), []
    for base in bases:
        base |= {"paths": 20, "horizon_years": 3 if "step" in base else 2}
        debtsim.simulate(base)
        for field in list(fields(base)):
            for value in rng.sample(odd, 5 if "step" in base else 12):
                try:
                    text = debtsim.simulate(changed(base, {field: value})).model_dump_json()
                    outcomes.append("NaN" not in text and "Infinity" not in text)
                except debtsim.InputError:
                    pass
    assert len(outcomes) > 300
    assert all(outcomes)


def test_a_curve_typed_as_fractions_of_a_per_cent_draws_a_warning():
    today = {"tenors": ["3M", "10Y"], "type": "zero", "compounding": "annual"}
    for rates, doubted in (([0.00045, 0.00052], True), ([-0.001, 0.004], False)):
        request = bolder({"model.curve.today": today | {"rates": rates}}, paths=2)
        for factor in request["model"]["curve"]["factors"]:
            del factor["initial"]
        said = " ".join(debtsim.simulate(request).warnings)
        assert ("Check that 5.2% was not meant" in said) == doubted
        assert ("highest rate is only" in said) == doubted
