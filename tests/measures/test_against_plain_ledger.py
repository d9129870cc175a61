"""Every measure, against NumPy and statsmodels on the plain ledger's paths."""

import re

import numpy as np
import pytest
import statsmodels.api as sm

import debtsim
from tests import plain_ledger
from tests.builders import draw, numbers, random_request, tight_market, whole_book


def mean(name, values):
    error = values.std(axis=-1, ddof=1) / np.sqrt(values.shape[-1])
    return {name: values.mean(axis=-1).tolist(), f"{name}_se": error.tolist()}


def fan(values):
    levels = {f"p{p:02d}": np.percentile(values, p, axis=-1).tolist() for p in (5, 25, 50, 75, 95)}
    return mean("mean", values) | {"quantiles": levels}


def risk(values, level):
    at_risk = np.quantile(values, level, axis=-1)
    return fan(values) | {
        "std": values.std(axis=-1, ddof=1).tolist(),
        "cost_at_risk": at_risk.tolist(),
        "relative_cost_at_risk": (at_risk - values.mean(axis=-1)).tolist(),
        "tail_cost_at_risk": values.mean(axis=-1, where=values >= at_risk[..., None]).tolist(),
    }


def by_name(field, prefix, figures):
    rows = {
        k.removeprefix(prefix): mean(field, v) for k, v in figures.items() if k.startswith(prefix)
    }
    return {key: {name: row[key] for name, row in rows.items()} for key in (field, f"{field}_se")}


def residual_volatility(values):
    years = np.repeat(np.eye(len(values) - 1), values.shape[1], axis=0)
    fit = sm.OLS(values[1:].ravel(), np.column_stack([years, values[:-1].ravel()])).fit()
    return float(np.sqrt(fit.scale))


def expected_measures(request, strategy, figures, baseline):
    level, lengths, gdp = request["confidence"], figures["lengths"], figures["gdp"]
    charges, interest, budget = figures["charges"], figures["interest"], figures["budget"]
    span, whole = lengths.sum(), lengths[:, 0] > 1 - 1e-9
    refinancing = by_name("gross_issuance", "issued ", figures)
    for name in figures:
        if name.startswith(("average_", "share_", "redemptions", "rollovers", "gross_financing")):
            refinancing |= mean(name, figures[name])
    refinancing |= mean(
        "gross_financing_needs_to_gdp", figures["gross_financing_needs"] / gdp / lengths
    )
    owed = figures["debt_years"].mean(axis=1, keepdims=True)
    rate = interest.mean(axis=1, keepdims=True) / owed
    # To first order, the ratio of the means is the mean of this.
    refinancing |= mean(
        "implied_interest_rate", rate + (interest - rate * figures["debt_years"]) / owed
    )
    expected = {
        "debt_charges": risk(charges, level),
        "debt": fan(figures["debt"])
        | mean("cash", figures["cash"])
        | mean("linked_share", figures["linked"])
        | by_name("shares", "share ", figures),
        "debt_charges_to_gdp": risk(charges / gdp / lengths, level),
        "debt_to_gdp": fan(figures["debt"] / gdp),
        "budget": mean("mean", budget)
        | mean("deficit_probability", budget < 0)
        | {"budget_at_risk": np.quantile(budget, 1 - level, axis=1).tolist()},
        "refinancing": refinancing,
        "redemption_profile": mean("mean", figures["later"]),
        "horizon": mean("mean_yearly_charges", charges.sum(axis=0) / span)
        | mean("difference_from_baseline", (charges - baseline["charges"]).sum(axis=0) / span)
        | {
            "average_cost": charges.sum() / figures["debt_years"].sum(),
            "total_charges": risk(charges.sum(axis=0), level),
            "conditional_cost_volatility": residual_volatility(charges[whole]),
            "conditional_budget_volatility": residual_volatility(budget[whole]),
            "yearly_rise_at_risk": np.quantile(np.diff(charges[whole], axis=0), level),
        },
    }
    parts = []
    if "currencies" in request["model"]:
        parts += ["interest", "revaluation"]
        expected["revaluation"] = risk(figures["revaluation"], level)
        expected["foreign"] = mean("share_of_debt", figures["foreign"]) | mean(
            "share_of_debt_service", figures["foreign service"] / figures["service"]
        )
    if "operations" in strategy:
        parts += ["interest", "buyback_gain"]
        expected["buybacks"] = mean("gain", figures["buyback_gain"])
        expected["buybacks"] |= mean("principal", figures["bought"]) | mean("paid", figures["paid"])
    for name in parts:
        expected["interest"] = risk(interest, level)
        expected["horizon"] |= mean(f"mean_yearly_{name}", figures[name].sum(axis=0) / span)
    if "revenue" in request or "revenue_to_gdp" in request:
        listed = [[plain_ledger.entry(request.get("revenue", 0), y)] for y in range(len(gdp))]
        revenue = listed + request.get("revenue_to_gdp", 0) * gdp
        expected["interest_to_revenue"] = risk(interest / revenue / lengths, level)
    return expected


def assert_covers(found, expected):
    """`expected` has every figure but some standard errors, which other tests calibrate."""
    found, expected = dict(numbers(found)), dict(numbers(expected))
    assert all(re.search(r"_se\b", name) for name in found.keys() - expected.keys())
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(
    ("build", "seed"),
    [
        *((random_request, s) for s in range(6)),
        *((whole_book, s) for s in range(4)),
        *((tight_market, s) for s in range(4)),
    ],
)
def test_strategies(build, seed):
    request = build(seed) | {"confidence": [0.95, 0.9, 0.99][seed % 3], "baseline": "stock"}
    drawn, result = draw(request), debtsim.simulate(request)
    strategies = request["strategies"]
    plain = [plain_ledger.run(request, strategy, drawn) for strategy in strategies]
    for found, strategy, figures in zip(result.strategies, strategies, plain, strict=True):
        assert_covers(found.model_dump(), expected_measures(request, strategy, figures, plain[1]))


def test_assumptions():
    request = random_request(1)
    drawn, found = draw(request), debtsim.simulate(request).assumptions

    def yearly(values):
        return values[1:25].reshape(6, 4, -1).sum(axis=1)

    expected = {
        "short_rate": fan(drawn.short[4::4]),
        "ten_year_rate": fan(drawn.par[4::4, 3]),
        "growth": fan(yearly(drawn.growth)),
        "recession_frequency": mean("mean", yearly(drawn.in_recession) / 4),
        "fiscal_balance": fan(yearly(drawn.balance)),
        "fiscal_balance_to_gdp": fan(yearly(drawn.balance / drawn.gdp)),
        "inflation": fan(np.diff(np.log(drawn.price_index[::4]), axis=0)),
        "gdp": fan(drawn.gdp[4::4]),
    }
    assert_covers(found.model_dump(exclude={"portfolio", "curve"}), expected)
