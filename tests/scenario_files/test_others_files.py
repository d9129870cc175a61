"""Files that someone else's model wrote."""

import io
import json
import math

import numpy as np
import pandas as pd
import pytest

import debtsim
from debtsim import InputError
from debtsim.simulator.curves.quotes import zero_rates
from debtsim.simulator.request import Quotes
from tests.builders import changed
from tests.scenario_files.helpers import BOOK, YEARLY, loaded, saved, worst_gap
from tests.test_cli import cli

TABLE = pd.read_csv(io.StringIO(YEARLY))


def text(table):
    return table.to_csv(index=False)


def many_paths(count):
    moves = np.random.default_rng(0).normal(size=(count, 3)) * [0, 1, 1]
    table = pd.concat([TABLE.assign(path=f"run {i}") for i in range(count)])
    table["par_3M (%)"] += moves.ravel() - 1
    return table


def test_one_yearly_path_gives_the_figures_worked_by_hand(tmp_path):
    bills, gdp, dollar, rate, charges, debts, gdps = 100.0, 200.0, 2.0, 0.04, [], [], []
    for start, end, growth, balance, exchange in [
        (0.04, 0.06, 1.015 * 1.03, -0.02, 2.2),
        (0.06, 0.05, 1.025 * 1.02, 0.005, 2.1),
    ]:
        interest = 0.0
        for part in (0.25, 0.5, 0.75, 1):
            gdp *= growth**0.25
            interest += bills * rate / 4
            bills += bills * rate / 4 - balance * gdp / 4
            rate = 4 * ((1 + start / 4) ** (1 - part) * (1 + end / 4) ** part - 1)
        charges.append(interest + 10 * (exchange - dollar))
        debts.append(bills + 10 * (dollar := exchange))
        gdps.append(gdp)
    request, notes = loaded(tmp_path)
    result, paths = debtsim.simulate(request), debtsim.paths(request).query("strategy == 'bills'")
    own = result.strategies[0].debt_charges
    assert (result.paths, notes) == (1, "")
    assert own.mean == pytest.approx(charges, rel=1e-12)
    assert own.cost_at_risk == pytest.approx(charges, rel=1e-12)
    assert own.mean_se == own.std == [0, 0]
    assert list(paths.debt) == pytest.approx(debts, rel=1e-12)
    assert list(paths.gdp) == pytest.approx(gdps, rel=1e-12)
    assert list(paths.ten_year_rate) == pytest.approx([0.065, 0.06], rel=1e-12)
    assert list(paths.inflation) == pytest.approx([math.log(1.03), math.log(1.02)], rel=1e-12)


@pytest.mark.parametrize("compounding", ["annual", "semiannual", "continuous"])
@pytest.mark.parametrize(("kind", "near"), [("zero", 1e-12), ("par", 1e-4)])
def test_a_curve_means_what_it_does_as_a_requests_today(kind, near, compounding, tmp_path):
    tenors, rates = ["3M", "1Y", "2Y", "5Y", "10Y"], [0.03, 0.035, 0.04, 0.046, 0.05]
    table = TABLE.drop(columns=["par_3M (%)", "par_10Y (%)", "compounding"])
    table = table.assign(**{f"{x} (%)": 100 * rate for x, rate in zip(tenors, rates, strict=True)})
    request, _ = loaded(tmp_path, text(table), curve_type=kind, compounding=compounding)
    zeros = zero_rates(Quotes(tenors=tenors, rates=rates, type=kind, compounding=compounding), "")
    tau = np.arange(1, 41) / 4
    discounts = np.exp(-tau * np.interp(tau, [0.25, 1, 2, 5, 10], zeros))
    found = debtsim.simulate(request).assumptions
    assert found.ten_year_rate.mean[0] == pytest.approx(
        4 * (1 - discounts[-1]) / discounts.sum(), abs=near
    )
    assert found.curve.zero_rates[-1] == pytest.approx(zeros[-1], abs=near)


def as_amounts(table):
    return table.drop(columns="primary_balance_to_gdp (%)")


SAME = {
    "years": YEARLY.replace("-12-31", "").replace("date", "Year"),
    "quarters' names": YEARLY.replace("-12-31", "Q4"),
    "European": "Model run 7\n\n" + YEARLY.replace(",", ";").replace(".", ",") + "Source: bank\n",
    "newest first": text(TABLE[::-1]),
    "an earlier date": YEARLY.replace(",,,,", ",9,9,9,") + "2024-12-31,1,1,1,1,1,1,1,\n",
    "other headings": YEARLY.replace("par_3M (%)", "XTS 3-month par yield in per cent")
    .replace("real_growth", "Real GDP growth")
    .replace("exchange_rate_USD", "USD exchange rate"),
}


@pytest.mark.parametrize("name", SAME)
def test_other_spellings_give_the_same_result(name, tmp_path):
    results = (debtsim.simulate(loaded(tmp_path, x)[0]) for x in (YEARLY, SAME[name]))
    assert worst_gap(*results)[0] < 1e-12


def test_an_amount_is_turned_into_the_requests_unit(tmp_path):
    table = as_amounts(TABLE).assign(**{"primary balance (millions)": [None, -4000, 1000]})
    result = debtsim.simulate(loaded(tmp_path, text(table))[0])
    assert result.assumptions.fiscal_balance.mean == pytest.approx([-4, 1])


def test_a_large_file_is_read_as_a_small_one_is(tmp_path):
    table = many_paths(6000).sort_values("date", kind="stable")
    table.to_parquet(tmp_path / "s.parquet", index=False)
    forms = [text(table), tmp_path / "s.parquet", table.to_csv(index=False, sep=";")]
    assert len(forms[0]) > 2**20
    first, *others = (loaded(tmp_path, x)[0].model.scenarios for x in forms)
    assert first.series("par_3M")[17] == pytest.approx(table["par_3M (%)"][17::6000] / 100)
    assert all(each.figures == first.figures for each in others)


LINKER = {"instruments.1": {"name": "bond", "kind": "linked", "tenor": "5Y"}}


@pytest.mark.parametrize(
    ("file", "changes", "said"),
    [
        (text(many_paths(3).iloc[[0, 1, 2, 3, 5]]), {}, "path 'run 1' has no row for 2026-12-31"),
        (text(many_paths(2).iloc[:5]), {}, "path 'run 1' has no row for 2027-12-31"),
        (text(many_paths(2).drop(columns="path")), {}, "row 5: a second row"),
        (YEARLY.replace("6.5", ""), {}, "row 3, column 'par_10Y (%)': a gap"),
        (text(TABLE.drop(1)), {}, "no rows between 2025-12-31 and 2027-12-31"),
        (
            text(TABLE.drop(0).assign(compounding="annual")),
            {},
            "starts on 2026-12-31",
        ),
        (YEARLY, {"horizon_years": 3}, "ends on 2027-12-31, short of the horizon, 2028-12-31"),
        (text(TABLE.drop(columns="exchange_rate_USD")), {}, "no exchange_rate_USD, which portf"),
        (text(TABLE.drop(columns="USD_par_1Y (%)")), {}, "no USD curve"),
        (text(TABLE.drop(columns="inflation (%)")), {}, "no inflation, which nominal GDP"),
        (text(TABLE.drop(columns="real_growth (%)")), {}, "no real_growth or nominal_growth"),
        (text(as_amounts(TABLE)), {}, "no fiscal balance"),
        (YEARLY, LINKER, "no real curve"),
        (YEARLY, {"gdp": ...}, "needs the request's gdp"),
        (YEARLY, {"portfolio.exchange_rates.USD": 0.5}, "not the inverse"),
        (YEARLY, {"shocks": [{"kind": "recession", "size": 4}]}, "cannot be forced"),
        (YEARLY.replace(" (%)", ""), {}, "--rate-unit percent"),
        (YEARLY.replace("(%)", "(fraction)"), {}, "check the rates' unit"),
        (YEARLY.replace("quarterly", ""), {}, "give --compounding"),
        (YEARLY.replace("par_3M", "3M"), {}, "put par or zero in its name"),
        (YEARLY.replace("par_3M", "zero_3M"), {}, "one type of rate"),
        (YEARLY.replace("real_growth", "growth"), {}, "real_growth or nominal_growth"),
        (YEARLY.replace("primary_", "fiscal_"), {}, "whether it includes interest"),
        (text(TABLE.assign(weight=1)), {}, "equally likely"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 60 else "",
)
def test_what_is_missing_or_unclear_is_named(file, changes, said, tmp_path):
    with pytest.raises(InputError) as refusal:
        loaded(tmp_path, file, changed(BOOK, changes))
    assert said in str(refusal.value)


def test_a_date_that_every_path_lacks_is_a_gap_but_longer_periods_are_none(tmp_path):
    days = ["2025-12-31", "2026-03-31", "2026-06-30", "2026-09-30", "2026-12-31", "2027-12-31"]
    table = TABLE.iloc[[0] + [1] * 6].assign(date=[*days, "2028-12-31"]).reset_index(drop=True)
    loaded(tmp_path, text(table))
    with pytest.raises(InputError, match="no rows between 2026-03-31 and 2026-09-30"):
        loaded(tmp_path, text(table.drop(2)))


@pytest.mark.parametrize("paths", [1, 40])
def test_every_analysis_takes_a_file(paths, tmp_path):
    file = saved(tmp_path, "s.csv", text(many_paths(paths)))
    given = [saved(tmp_path, "r.json", BOOK), "--scenarios", file]
    shown = cli("run", *given, "--report", tmp_path / "r.xlsx")
    assert "The economy is that of s.csv" in shown.stderr
    assert "nan" not in shown.stdout.lower().split()
    frontier = json.loads(cli("frontier", *given, "--points", 2, "--json").stdout)
    assert frontier["paths"] == paths
    assert any("same paths" in warning for warning in frontier["warnings"])
    stress = json.loads(cli("stress", *given, "--json").stdout)
    assert not any("Recession" in each["name"] for each in stress["scenarios"])
    cli("sweep", *given, "--vary", "instruments[bond].spread=0,0.01")
    assert "no parameter to vary" in cli("sweep", *given, status=2).stderr
    assert f"has {paths} paths" in cli("run", *given, "--paths", 50, status=2).stderr
