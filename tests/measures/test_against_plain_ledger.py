"""Every measure, against NumPy and statsmodels on the plain ledger's paths."""

import numpy as np
import pytest
import statsmodels.api as sm

import debtsim
from tests import plain_ledger
from tests.builders import draw, numbers, random_request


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


def expected_measures(figures, baseline, gdp, level):
    charges, budget = figures["charges"], figures["budget"]
    refinancing = by_name("gross_issuance", "issued ", figures)
    for name in figures:
        if name.startswith(("average_", "share_", "redemptions")):
            refinancing |= mean(name, figures[name])
    return {
        "debt_charges": risk(charges, level),
        "debt": fan(figures["debt"])
        | mean("cash", figures["cash"])
        | by_name("shares", "share ", figures),
        "debt_charges_to_gdp": risk(charges / gdp, level),
        "debt_to_gdp": fan(figures["debt"] / gdp),
        "budget": mean("mean", budget)
        | mean("deficit_probability", budget < 0)
        | {"budget_at_risk": np.quantile(budget, 1 - level, axis=1).tolist()},
        "refinancing": refinancing,
        "horizon": mean("mean_yearly_charges", charges.mean(axis=0))
        | mean("difference_from_baseline", (charges - baseline["charges"]).mean(axis=0))
        | {
            "average_cost": charges.mean() / figures["net_debt"][:-1].mean(),
            "total_charges": risk(charges.sum(axis=0), level),
            "conditional_cost_volatility": residual_volatility(charges),
            "conditional_budget_volatility": residual_volatility(budget),
            "yearly_rise_at_risk": np.quantile(np.diff(charges, axis=0), level),
        },
    }


def assert_covers(found, expected):
    """`expected` has every figure but some standard errors, which other tests calibrate."""
    found, expected = dict(numbers(found)), dict(numbers(expected))
    assert all("_se" in name for name in found.keys() - expected.keys())
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_strategies(seed):
    level = [0.95, 0.9, 0.99][seed % 3]
    request = random_request(seed) | {"confidence": level, "baseline": "stock"}
    drawn, result = draw(request), debtsim.simulate(request)
    plain = [plain_ledger.run(request, strategy, drawn) for strategy in request["strategies"]]
    for found, figures in zip(result.strategies, plain, strict=True):
        assert_covers(
            found.model_dump(), expected_measures(figures, plain[1], drawn.gdp[4::4], level)
        )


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
        "inflation": fan(np.diff(np.log(drawn.price_index[::4]), axis=0)),
        "gdp": fan(drawn.gdp[4::4]),
    }
    assert_covers(found.model_dump(exclude={"portfolio", "curve"}), expected)
