"""Every measure of a result, made again from `debtsim.paths` with NumPy and statsmodels."""

import numpy as np
import pytest

import debtsim
from debtsim.simulator import path_tables
from tests.builders import bolder, random_request, still, tight_market, whole_book
from tests.measures.test_against_plain_ledger import (
    assert_covers,
    fan,
    mean,
    residual_volatility,
    risk,
)
from tests.shared import ROOT


def oil_exporter():
    request = debtsim.load_request(ROOT / "examples/oil-exporter.yaml", paths=200)
    return request.model_dump(mode="json")


def arrays(table):
    """By column, as [year, path]."""
    wide = table.drop(columns="strategy").set_index(["year", "path"]).unstack()
    return {name: wide[name].to_numpy() for name in wide.columns.levels[0]}


def by_name(field, prefix, x):
    rows = {k.removeprefix(prefix): mean(field, v) for k, v in x.items() if k.startswith(prefix)}
    return {key: {name: row[key] for name, row in rows.items()} for key in (field, f"{field}_se")}


def recomputed(result, found, x, baseline):
    level, span = result.confidence, sum(year.part_of_year or 1 for year in result.years)
    whole = slice(result.years[0].part_of_year is not None, None)
    charges, budget = x["debt_charges"], x["budget_balance"]
    later = np.array(
        [
            x[f"redemption_profile.{len(charges) + 1 + y}"][-1]
            for y in range(len(found["redemption_profile"]["mean"]))
        ]
    )
    expected = {
        "debt": fan(x["debt"]) | by_name("shares", "share.", x),
        "budget": mean("mean", budget)
        | mean("deficit_probability", budget < 0)
        | {"budget_at_risk": np.quantile(budget, 1 - level, axis=1).tolist()},
        "refinancing": by_name("gross_issuance", "gross_issuance.", x)
        | {"implied_interest_rate": (x["interest"].sum(1) / x["debt_years"].sum(1)).tolist()},
        "redemption_profile": mean("mean", later),
        "horizon": mean("difference_from_baseline", (charges - baseline).sum(axis=0) / span)
        | {
            "average_cost": charges.sum() / x["debt_years"].sum(),
            "total_charges": risk(charges.sum(axis=0), level),
            "conditional_cost_volatility": residual_volatility(charges[whole]),
            "conditional_budget_volatility": residual_volatility(budget[whole]),
            "yearly_rise_at_risk": np.quantile(np.diff(charges[whole], axis=0), level),
        },
    }
    for group, fields in found.items():
        if group in x and group != "debt":
            expected[group] = risk(x[group], level) if "std" in fields else fan(x[group])
        prefix = {"buybacks": "buyback_", "foreign": "foreign_"}.get(group, "")
        for field in fields if group != "name" else ():
            if (
                name := (prefix + field).replace("share_of_debt", "share", field == "share_of_debt")
            ) in x:
                expected.setdefault(group, {}).update(mean(field, x[name]))
            elif field.startswith("mean_yearly_") and not field.endswith("_se"):
                name = field.removeprefix("mean_yearly_").replace("charges", "debt_charges")
                expected[group] |= mean(field, x[name].sum(axis=0) / span)
    return expected


@pytest.mark.parametrize(
    "build",
    [lambda: random_request(0), lambda: whole_book(1), lambda: tight_market(2), oil_exporter],
)
def test_every_measure_follows_from_the_paths(build, monkeypatch):
    monkeypatch.setattr(path_tables, "_BLOCK_FIGURES", 1)  # a block for each tile
    request = build()
    result, table = debtsim.simulate(request), debtsim.paths(request)
    assert len(table) == len(result.strategies) * result.paths * len(result.years)
    own = {name: arrays(rows) for name, rows in table.groupby("strategy")}
    baseline = own[result.baseline]
    for strategy in result.strategies:
        found = strategy.model_dump()
        assert_covers(
            found, recomputed(result, found, own[strategy.name], baseline["debt_charges"])
        )

    assumed, expected = result.assumptions.model_dump(exclude={"portfolio", "curve"}), {}
    for name, values in baseline.items():
        field, _, code = name.partition(".")
        if field in assumed:
            figures = fan(values) if code or "quantiles" in assumed[field] else mean("mean", values)
            expected[field] = expected.get(field, {}) | ({code: figures} if code else figures)
    assert_covers(assumed, expected)


@pytest.mark.parametrize(
    "changes",
    [
        {"seed": None},
        {"precision": 0.05},
        {"sampling": "sobol", "paths": 4096},
        {"detail": "costs"},
    ],
)
def test_the_paths_are_those_of_the_run_however_it_was_sized(changes):
    request = bolder(horizon_years=2, paths=300) | changes
    table = debtsim.paths(request)
    result = debtsim.simulate(request | {"seed": table.attrs["seed"]})
    charges = table.groupby(["strategy", "year"])["debt_charges"].quantile(result.confidence)
    for strategy in result.strategies:
        assert list(charges[strategy.name]) == pytest.approx(strategy.debt_charges.cost_at_risk)


def test_a_ratio_is_blank_where_there_is_no_debt():
    bill = {"kind": "bill", "amount": 100, "coupon": 0.04, "maturity": "2026-03-31"}
    last = debtsim.paths(still({"securities": [bill]}, model__fiscal__plan=80)).query("year == 3")
    assert (last["debt"] < 1e-9).all()
    assert last["average_maturity_years"].isna().all()


def test_a_table_too_large_is_refused_before_any_work():
    with pytest.raises(debtsim.InputError, match="the limit is 250,000,000"):
        debtsim.paths(bolder(paths=1_000_000))
