"""Requests as people type them."""

import json

import pytest

import debtsim
from tests.builders import bolder
from tests.readers.samples import refusal, saved_request

FIRST = "portfolio.securities.0"


@pytest.fixture
def load(tmp_path):
    return lambda request, **flags: debtsim.load_request(saved_request(tmp_path, request), **flags)


@pytest.mark.parametrize(
    ("field", "typed", "meant"),
    [
        ("unit", "Billion", "billion"),
        ("strategies.0.rule", "Issuance shares", "issuance_shares"),
        ("model.curve.kind", "CIR", "cir"),
        ("as_of", "31 March 2002", "2002-03-31"),
        ("as_of", "3/31/2002", "2002-03-31"),
        (f"{FIRST}.coupon", "4.1%", 0.041),
        (f"{FIRST}.coupon", "4,125 %", 0.04125),
        (f"{FIRST}.coupon", "0,041", 0.041),
        (f"{FIRST}.amount", "1,250.5", 1250.5),
        (f"{FIRST}.amount", "1.250,5", 1250.5),
        ("instruments.0.spread", "15bp", 0.0015),
        ("paths", "20 000", 20_000),
        ("seed", "9007199254740993", 9007199254740993),
    ],
)
def test_a_value_is_read_by_what_its_field_expects(load, field, typed, meant):
    assert load(bolder({field: typed})) == load(bolder({field: meant}))


def test_keys_take_any_case_but_names_stay_as_they_are(load):
    request = bolder({f"{FIRST}.name": "4.5%", "portfolio.securities.1.name": "FIXED"})
    request["Horizon years"] = request.pop("horizon_years")
    assert [s.name for s in load(request).portfolio.securities[:2]] == ["4.5%", "FIXED"]
    assert "'horizon_years' is given twice" in refusal(load, request | {"horizon_years": 3})


def test_what_is_ambiguous_names_the_flag(load):
    dated = bolder({f"{FIRST}.maturity": "05/06/2002"})
    grouped = bolder({f"{FIRST}.amount": "1,250"})
    assert "--date-order" in refusal(load, dated)
    assert "--decimal" in refusal(load, grouped)
    by_flag, shown = load(dated, date_order="mdy"), load(dated | {"as_of": "31/03/2002"})
    assert str(by_flag.portfolio.securities[0].maturity) == "2002-05-06"
    assert str(shown.portfolio.securities[0].maturity) == "2002-06-05"
    assert load(grouped, decimal="point").portfolio.securities[0].amount == 1250


@pytest.mark.parametrize(("field", "typed"), [(f"{FIRST}.amount", "5%"), ("as_of", "31/03/02")])
def test_what_makes_no_sense_is_refused(load, field, typed):
    assert typed in refusal(load, bolder({field: typed}))


def test_a_legacy_code_page(tmp_path):
    file = tmp_path / "request.json"
    text = json.dumps(bolder({f"{FIRST}.name": "Заём"}), ensure_ascii=False)
    file.write_bytes(text.encode("cp1251"))
    assert debtsim.load_request(file, encoding="cp1251").portfolio.securities[0].name == "Заём"
    with pytest.warns(UserWarning, match="not UTF-8"):
        debtsim.load_request(file)


def test_kind_and_scale_decide_whether_a_figure_may_be_in_per_cent(load):
    def request(scale, plan, deficit, rise):
        fiscal = {"basis": "primary", "scale": scale, "plan": [plan], "reversion": 0.3}
        fiscal |= {"initial": 0, "mean": 0, "recession_impact": plan, "volatility": 0}
        shocks = [{"kind": "deficit", "size": deficit}, {"kind": "Parallel", "size": rise}]
        stress = {"probability": 0.1, "duration_quarters": 4, "deficit": deficit}
        return bolder({"gdp": 1000, "model.fiscal": fiscal, "model.stress": stress}) | {
            "shocks": shocks
        }

    assert load(request("GDP", "-1.5%", "2%", "50bp")) == load(request("gdp", -0.015, 0.02, 0.005))
    assert "got '-1.5%'" in refusal(load, request("amount", "-1.5%", 2, "50bp"))
    assert "got '2%'" in refusal(load, request("amount", -1.5, "2%", "50bp"))
