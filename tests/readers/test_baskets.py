"""Tables of prices, their weights, and the World Bank's workbook."""

import json

import numpy as np
import pytest

from debtsim.estimators.diagnostics.index_forecast.basket import monthly_panel
from debtsim.estimators.request import Window
from debtsim.readers.series.baskets import read_basket
from debtsim.readers.series.world_bank import PinkSheet
from debtsim.readers.series.world_bank_groups import INDICES, TOTAL
from debtsim.readers.source import Source
from debtsim.simulator.errors import InputError
from tests.shared import shared_file
from tests.test_cli import cli

PRICES = "date,Oil,Gas,Tin\n2020M01,50,2.5,…\n2020M02,60,2.25,17\n"
OIL_AND_GAS = {"Oil": (70, [50, 60]), "Gas": (30, [2.5, 2.25])}


def read(text, weights=None, **more):
    weights = weights and Source("w.csv", weights.encode())
    return read_basket(Source("p.csv", text.encode()), weights=weights, **more)


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        (PRICES, "name,weight\nOil,70\nGas,30\n"),
        (PRICES, "Exports\nWeight (%);Commodity\n70,0%;OIL\n30,0%;gas\n100;Total\nSource: us\n"),
        (PRICES, "```\nname,weight\n-,%\nOil,70\nGas,30\n```\n"),
        (PRICES + "weight,70,30,\n", None),
        (
            "Month;Oil;Gas;Tin\n;$/bbl;$/mmbtu;$/t\nWeights;70;30;0\n"
            "Feb 2020;60;2,25;1\nJan 2020;50;2,5;1",
            None,
        ),
    ],
)
def test_weights_come_from_a_file_or_a_row(text, weights):
    basket, _ = read(text, weights)
    assert {n: (c.weight, c.prices.values) for n, c in basket.components.items()} == OIL_AND_GAS


def test_what_is_assumed_or_left_out_is_said():
    assert "these 3 count equally" in read(PRICES)[1][0]
    scaled, left = read(PRICES, "name,weight\nOil,7\nGas,2\n")[1]
    assert "sum to 9" in scaled
    assert "having no weight: 'Tin'" in left
    basket, _ = read(PRICES, column="oil")
    assert (basket.index.values, len(basket.components)) == ([50, 60], 2)


@pytest.mark.parametrize(
    ("text", "weights", "message"),
    [
        (PRICES, "name,weight\nOill,1\n", "no column of prices 'Oill'; did you mean 'Oil'"),
        (PRICES, "name,weight\nOil,1\nGas,-1\n", "row 3, column 'weight': expected a weight"),
        (PRICES, "name,weight\nOil,1\nGas,\n", "row 3, column 'weight': expected a weight"),
        (PRICES, "name,weight\nOil,1\nOIL,2\n", "'Oil' has two weights"),
        (PRICES, "Oil,1\nGas,2\n", "expected a header such as name, weight"),
        (PRICES.replace("Tin", "Total"), None, "looks like the index itself"),
        (PRICES.replace("Tin", "Oil"), None, "a second column of this name"),
    ],
)
def test_bad_tables_are_refused(text, weights, message):
    with pytest.raises(InputError, match=message):
        read(text, weights)


@pytest.fixture(scope="module")
def workbook():
    return Source.from_path(shared_file("data/commodities/world-bank-pink-sheet-2024-12.xlsx"))


def test_the_components_rebuild_each_of_the_world_banks_indices(workbook):
    book = PinkSheet(workbook)
    assert set(book.indices.columns) == set(INDICES)
    for name in INDICES:
        panel = monthly_panel(book.basket(name), Window(), [])
        assert panel.gap < (0.003 if name == TOTAL else 1e-7), name
        first = "1977-01" if name in (TOTAL, "Energy") else "1960-01"
        assert (panel.index.label(0), panel.index.label(-1)) == (first, "2024-11")
    assert "Barley has no price for 2020-09 and 50 more" in book.warnings[0]
    assert book.basket("crude oil, brent").index.values[-1] == pytest.approx(74.395, abs=1e-3)
    own, _ = read_basket(workbook, weights=Source("w.csv", b"name,weight\nBeef,60\nTin,40"))
    assert (list(own.components), own.index) == (["Beef", "Tin"], None)
    with pytest.raises(InputError, match="did you mean 'Energy'"):
        book.basket("Enrgy")


def test_the_command_fits_and_reports(tmp_path):
    prices = np.exp(np.random.default_rng(0).normal(0, 0.05, (71, 2)).cumsum(axis=0))
    rows = [f"{2000 + i // 12}M{i % 12 + 1:02},{a},{b}" for i, (a, b) in enumerate(prices)]
    file, page = tmp_path / "prices.csv", tmp_path / "report.html"
    file.write_text("\n".join(["date,<b>Oil,Gas", "weight,70,30", *rows]))
    done = cli("fit", "index_forecast", file, "--training", 36, "--json", "--report", page)
    result = json.loads(done.stdout)
    assert result["model"] is None
    assert result["index"]["values"] == pytest.approx(prices / prices[0] @ [70, 30])
    assert "Past errors" in page.read_text()
    assert "<b>Oil" not in page.read_text()
    assert "--training" in cli("fit", "index_forecast", file, "--training", 5, status=2).stderr
