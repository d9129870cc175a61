"""A country with inflation of 200% can state it and its rates, and per cent is still caught."""

import json
import math

import numpy as np
import pytest

import debtsim
from debtsim.runs.saved import from_document
from debtsim.simulator.errors import InputError
from tests.builders import QUIET_FISCAL, bolder, draw

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TRIPLING = math.log(3)
QUARTERLY = 4 * math.expm1(TRIPLING / 4)
CERTAIN = {"initial": TRIPLING, "mean": TRIPLING, "persistence": 0.8, "volatility": 0}
INSTRUMENTS = [
    {"name": "bill", "kind": "bill", "tenor": "3M"},
    {"name": "bond", "kind": "fixed", "tenor": "5Y"},
    {"name": "linker", "kind": "linked", "tenor": "5Y"},
    {"name": "dollar", "kind": "fixed", "tenor": "5Y", "currency": "USD"},
]


def flat(rate):
    return {"kind": "path", "tenors": ["1Y"], "zero_rates": [[rate]]}


def country(changes=None, **top):
    """With no real interest, growth or deficit, debt stays at half of GDP whatever is issued."""
    bill = {"name": "old", "kind": "bill", "amount": 50, "coupon": QUARTERLY}
    model = {
        "cycle": {"transition": [[0.5, 0.5]] * 2, "means": [0, 0], "sigma": 0, "measure": "real"},
        "curve": flat(TRIPLING),
        "fiscal": QUIET_FISCAL | {"basis": "primary"},
        "inflation": CERTAIN,
        "currencies": {"USD": {"curve": flat(0), "exchange_rate": {"volatility": 0, "drift": 2}}},
    }
    stated = {
        "as_of": "2023-12-31",
        "gdp": 100,
        "paths": 128,
        "horizon_years": 6,
        "model": model,
        "portfolio": {
            "securities": [bill | {"maturity": "2024-03-31"}],
            "exchange_rates": {"USD": 800},
        },
        "instruments": INSTRUMENTS,
        "strategies": [
            {"name": name, "rule": "stock_shares", "weights": {name: 1}, "debt_growth": 2}
            for name in ("bill", "bond", "linker", "dollar")
        ],
    }
    changes = stated | top | (changes or {})
    return bolder(changes)


@pytest.mark.parametrize("step", ["quarter", "month"])
def test_with_no_real_interest_every_kind_of_debt_keeps_pace_with_gdp(step):
    per_year = 12 if step == "month" else 4
    opening = {"portfolio.securities.0.maturity": "2024-01-31"} if step == "month" else {}
    opening["portfolio.securities.0.coupon"] = per_year * math.expm1(TRIPLING / per_year)
    result = debtsim.simulate(country(opening, step=step))
    for strategy in result.strategies:
        assert strategy.debt_to_gdp.mean == pytest.approx([0.5] * 6, rel=1e-6), strategy.name
    (warning,) = (text for text in result.warnings if not text.startswith("paths"))
    assert "1.09861 means inflation of 200% a year" in warning


@pytest.mark.parametrize("real", [0.0, 0.05])
def test_a_linker_pays_the_real_rate_while_inflation_falls(real):
    inflation = 0.1 + (TRIPLING - 0.1) * 0.8 ** np.arange(1, 50)
    tenors = np.arange(1, 21)
    rows = [(inflation[k : k + 20].cumsum() / tenors + real).tolist() for k in range(25)]
    curve = {"kind": "path", "tenors": [f"{3 * n}M" for n in tenors], "zero_rates": rows}
    drawn = draw(country({"model.curve": curve, "model.inflation.mean": 0.1}))
    assert drawn.par[1, 1, 0] > inflation[1:21].mean() + real + 0.08  # the rule of thumb's error
    assert drawn.par[1:, 2, 0] == pytest.approx(4 * math.expm1(real / 4), abs=0.3 * real + 1e-6)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"model.inflation.mean": 200}, "for 200% write 2$"),
        ({"model.inflation.mean": 4.5}, "for 4.5% write 0.045, and for 450% its log, 1.705"),
        ({"model.inflation.volatility": 1.5}, "for 1.5% write 0.015"),
        ({"portfolio.securities.0.coupon": 126}, "for 126% write 1.26"),
        (
            {"portfolio.securities.0.coupon": 7},
            "smaller than 6, .* needs model.inflation above 233%",
        ),
        ({"portfolio.securities.0.currency": "USD"}, r"securities\[0\].coupon: .* smaller than 1,"),
        ({"portfolio.securities.0.kind": "linked"}, r"securities\[0\].coupon: .* smaller than 1,"),
        (
            {"model.currencies.USD.curve": flat(4.5)},
            r"USD.curve.zero_rates\[0\]\[0\]: .* write 0.045",
        ),
        ({"model.inflation.mean": 0.03, "model.inflation.initial": 0.03}, "smaller than 1, got"),
    ],
)
def test_figures_in_per_cent_are_refused(changes, expected):
    with pytest.raises(InputError, match=expected):
        debtsim.simulate(country(changes))


def test_inflation_in_per_cent_among_ordinary_rates_draws_two_warnings():
    inflation = CERTAIN | {"initial": 2.5, "mean": 2}
    said = " ".join(debtsim.simulate(bolder({"model.inflation": inflation}, paths=128)).warnings)
    assert "2.5 means inflation of 1118% a year" in said
    assert "For 2.5% write 0.025, and for 250% write 1.253" in said
    assert "makes debt shrink fast" in said


def test_rates_that_stay_high_when_inflation_falls_draw_a_warning():
    warnings = debtsim.simulate(country({"model.inflation.mean": 0.1})).warnings
    real = 3 / np.exp(0.1 + (TRIPLING - 0.1) * np.mean(0.8 ** np.arange(21, 25))) - 1
    assert f"in year 6 the short rate less inflation is about {real:+.0%}" in " ".join(warnings)


def test_a_portfolio_that_is_saved_with_such_rates_draws_a_warning():
    request = country()
    book = request["portfolio"] | {name: request[name] for name in ("as_of", "currency", "unit")}
    del book["exchange_rates"]
    (warning,) = from_document("portfolio", book).warnings
    assert warning.startswith("securities[0].coupon: a rate of 1.2643 means 126%")


def test_files_may_give_high_rates_with_their_sign(tmp_path):
    book, curve = tmp_path / "book.csv", tmp_path / "curve.csv"
    book.write_text("name,kind,amount,coupon,maturity\nold,fixed,50,126%,2024-03-31\n")
    curve.write_text("date,3M,1Y\n2023-12-31,126%,110%\n")
    request = tmp_path / "request.json"
    request.write_text(json.dumps(country({"model.curve": bolder()["model"]["curve"]})))
    quoting = {"curve_type": "zero", "compounding": "annual"}
    read = debtsim.load_request(request, portfolio=book, curve=curve, **quoting)
    assert read.portfolio.securities[0].coupon == pytest.approx(1.26)
    assert read.model.curve.today.rates == pytest.approx([1.26, 1.1])
