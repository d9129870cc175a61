"""The web page, in Chromium."""

import html
import io
import math
import re
from contextlib import closing

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect

import debtsim
from debtsim.runs.examples import MODEL
from debtsim.storage import keys
from tests.servers import Stack
from tests.service.analyst import browser_tab, visit
from tests.service.helpers import SMALL
from tests.shared import ROOT, shared_file

SCRIPT, FORMULA = "<script>alert(1)</script>", "=1+1"


def csv_file(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


@pytest.fixture(scope="module")
def laptop(tmp_path_factory):
    """Its own, since the page offers whatever other tests have saved."""
    with closing(Stack(tmp_path_factory.mktemp("page"))) as stack:
        stack.serve()
        yield stack


@pytest.fixture(scope="module")
def tab():
    with browser_tab() as page:
        yield page


@pytest.fixture
def analyst(tab, laptop):
    with visit(tab, laptop) as analyst:
        yield analyst


def test_from_the_us_statement_to_the_report_by_keyboard(analyst, laptop):
    page, analyst.reach = analyst.page, analyst.tab_to
    analyst.upload("Portfolio file", shared_file("data/portfolios/us-mspd-2023-08.csv"))
    analyst.sees("Debt on 31 August 2023")
    analyst.sees("25,472.0")  # the statement's marketable debt, less the two items it warns of
    analyst.sees("Federal Financing Bank")
    analyst.press("Continue")
    analyst.press(analyst.field("United States"), "Space")
    analyst.type("Budget balance", "-4; -3.5")
    analyst.sees("Year 1 has a deficit of 4.00% of GDP")
    analyst.type("Paths", "500")
    analyst.press("Continue")
    analyst.is_at("Instruments")
    analyst.go_to("Strategies")
    analyst.type("3m (weight in strategy 1)", "5")
    analyst.type("6m (weight in strategy 1)", "13")
    analyst.go_to("Run")
    run_id = analyst.run()

    analyst.sees("The finding")
    first = laptop.http.get(f"/page/runs/{run_id}/charts").json()["finding"][0]
    analyst.sees(first)
    expect(page.locator("figure img").first).not_to_have_js_property("naturalWidth", 0)
    assert first in html.unescape(analyst.download("Download the report").decode())

    request = analyst.request_of(run_id)
    assert (len(request["portfolio"]["securities"]), request["paths"]) == (442, 500)
    assert request["model"]["fiscal"]["plan"] == [-0.04, -0.035]
    example = debtsim.load_request(ROOT / "examples/us-treasury.yaml").model_dump(mode="json")
    example["model"]["fiscal"]["plan"] = [-0.04, -0.035]
    example["strategies"][0]["weights"] |= {"3m": 0.05, "6m": 0.13}
    for field in ("gdp", "model", "instruments", "strategies"):
        assert request[field] == example[field]


def test_the_baselines_weights_typed_again_cost_the_same(analyst, laptop):
    analyst.start_from("United States")
    analyst.go_to("Strategies")
    analyst.press("Add a strategy")
    for name in debtsim.load_request(ROOT / "examples/us-treasury.yaml").strategies[0].weights:
        weight = analyst.field(f"{name} (weight in strategy 1)").input_value()
        analyst.type(f"{name} (weight in strategy 5)", weight)
    analyst.go_to("Run")
    run_id = analyst.run()
    analyst.sees("The finding")
    result = laptop.http.get(f"/v1/runs/{run_id}/result").json()
    assert abs(result["strategies"][4]["horizon"]["difference_from_baseline"]) < 1e-9


def test_inflation_of_200_per_cent_and_rates_to_go_with_it(analyst):
    analyst.start_from("United States")
    analyst.go_to("Strategies")
    analyst.type("Growth of the debt", "150")
    analyst.go_to("Run")
    analyst.press("Run")
    analyst.sees("A rate of 150% needs inflation above 50% a year")
    analyst.go_to("Economy")
    analyst.type("Inflation now", "200")
    analyst.type("Paths", "500")
    analyst.go_to("Run")
    request = analyst.request_of(analyst.run())
    analyst.sees("inflation of 200% a year is unusually high")
    assert request["model"]["inflation"]["initial"] == pytest.approx(math.log(3))
    assert request["strategies"][0]["debt_growth"] == 1.5


def test_another_countrys_debt_takes_none_of_an_examples_figures(analyst, laptop):
    page = analyst.page
    analyst.start_from("United States")
    analyst.go_to("Portfolio")
    # In dollars and of the example's date, but not the debt of the United States.
    book = "as_of,2023-08-31\ncurrency,USD\nunit,billion\nkind,amount,coupon,maturity\n"
    analyst.upload("Portfolio file", csv_file("panama.csv", book + "fixed,40,6%,2030-01-15\n"))
    analyst.sees("were cleared")
    analyst.press("Continue")
    analyst.press(analyst.field("United States"), "Space")
    analyst.sees("not made for your debt")
    analyst.go_to("Run")
    analyst.press("Run")
    analyst.is_at("Economy")
    figures = {"Nominal GDP": "80", "Budget balance": "-1", "Average real growth": "4"}
    figures |= {"Inflation now": "3", "Inflation in the long run": "2", "Paths": "500"}
    figures |= {"3M, % (long run)": "5", "10Y, % (long run)": "7"}
    for label, text in figures.items():
        if label != "Paths":
            analyst.is_told(label, re.compile("Enter a value"))
        analyst.type(label, text)
    analyst.is_told("Borrow these", re.compile("Tick this"))
    analyst.sees("Upload today’s curve")
    analyst.press(analyst.field("Borrow these"), "Space")
    analyst.upload("Curve file", csv_file("rates.csv", "date,1Y,10Y\n2023-08-30,6.5%,7.25%\n"))
    analyst.sees("the curve of 30 August 2023")
    analyst.field("These rates are").select_option("Par yields")
    analyst.field("Compounding").select_option("Annual")
    analyst.go_to("Run")
    run_id = analyst.run()
    analyst.sees("borrowed from the example 'United States'")

    request = analyst.request_of(run_id)
    model = request["model"]
    assert (request["gdp"], model["fiscal"]["plan"], model["cycle"]["start"]) == (80, [-0.01], None)
    assert model["curve"]["today"]["rates"] == pytest.approx([0.065, 0.0725])
    assert model["curve"]["long_run"]["rates"] == [0.05, 0.07]
    assert model["inflation"]["mean"] == pytest.approx(math.log(1.02))
    shares = np.linalg.matrix_power(model["cycle"]["transition"], 1000)[0]
    assert 4 * shares @ model["cycle"]["means"] == pytest.approx(math.log(1.04))
    assert [each["name"] for each in request["strategies"]] == ["shorter", "longer"]

    # A copy of the run, made with no draft, is the same request and has the same warning.
    page.evaluate("localStorage.clear()")
    page.reload()
    analyst.press("Edit and run again")
    analyst.is_at("Strategies")
    analyst.go_to("Run")
    again = analyst.run()
    assert analyst.request_of(again) == request
    assert any("borrowed" in warning for warning in laptop.client.run(again)["warnings"])


def test_errors_stand_beside_their_fields_and_the_draft_outlives_a_reload(analyst):
    analyst.start_from("Canada, 2002")
    analyst.go_to("Instruments")
    analyst.type("Tenor (instrument 2)", "5M")
    analyst.type("Name (instrument 1)", "three months")
    analyst.go_to("Strategies")
    analyst.type("6m (weight in strategy 1)", "2,5")
    analyst.page.reload()
    analyst.is_told("6m (weight in strategy 1)", re.compile("no comma"))
    expect(analyst.field("three months (weight in strategy 1)")).to_have_value("60")
    analyst.type("6m (weight in strategy 1)", "10")
    analyst.press("Continue")
    expect(analyst.page.get_by_role("alert").first).to_be_focused()
    analyst.sees("They add up to 90%, not 100%")
    analyst.type("6m (weight in strategy 1)", "20")
    analyst.go_to("Run")
    analyst.press("Run")
    analyst.is_at("Instruments")  # only the service knows this one
    analyst.is_told("Tenor (instrument 2)", re.compile("5M is off the quarterly grid"))
    analyst.press("off the quarterly grid")
    expect(analyst.field("Tenor (instrument 2)")).to_be_focused()


def test_a_file_of_an_unknown_layout_is_read_with_its_columns_and_options(analyst):
    rows = "Titre,Encours,Taux %,Echeance\nOAT,1200,2.5,2031-05-25\nOAT 2,300,3,2035-05-25\n"
    analyst.upload("Portfolio file", csv_file("dette publique é.csv", rows))
    expect(analyst.field("Amount (column)")).to_have_value("Encours")
    analyst.field("Kind of every row").select_option("Fixed rate")
    analyst.press("Read the file")
    analyst.is_told("Unit of amounts", re.compile("needed"))
    analyst.field("Date of the portfolio").fill("2025-12-31")
    analyst.field(re.compile("^Currency$")).fill("EUR")
    analyst.field("Unit of amounts").select_option("Millions")
    analyst.press("Read the file")
    analyst.sees("Total, EUR million1,500.0")
    analyst.sees("Average interest rate2.60%")


def test_names_stay_text(analyst):
    page = analyst.page
    book = "as_of,2002-03-31\ncurrency,CAD\nunit,billion\nname,kind,amount,coupon,maturity\n"
    book += f"{SCRIPT},fixed,200,5%,2005-06-01\n{FORMULA},fixed,200,6%,2010-06-01\n"
    analyst.upload("Portfolio file", csv_file("names.csv", book))
    analyst.press(page.get_by_text("The 2 lines that were read"))
    lines = page.get_by_role("table", name="Securities and loans").get_by_role("rowheader")
    expect(lines).to_have_text([SCRIPT, FORMULA])
    analyst.press("Continue")
    analyst.press(analyst.field("Canada, 2002"), "Space")
    analyst.type("Paths", "500")
    analyst.go_to("Strategies")
    analyst.type("Name (strategy 1)", SCRIPT)
    analyst.type("Name (strategy 2)", FORMULA)
    analyst.go_to("Run")
    analyst.type("Name of the run", SCRIPT)
    analyst.run()
    analyst.is_at(SCRIPT)
    for name in (SCRIPT, FORMULA):
        expect(page.get_by_role("checkbox", name=name, exact=True)).to_be_checked()
        expect(page.get_by_role("rowheader", name=name).first).to_be_visible()
    with page.expect_response(re.compile(r"charts/.*strategy=%3Cscript")) as drawn:
        analyst.press(page.get_by_role("checkbox", name="long", exact=True), "Space")
    assert drawn.value.ok
    workbook = openpyxl.load_workbook(io.BytesIO(analyst.download("Download the workbook")))
    cells = [cell for sheet in workbook for row in sheet for cell in row if cell.value == FORMULA]
    assert {cell.data_type for cell in cells} == {"s"}
    analyst.press(page.get_by_role("link", name="Runs"))
    expect(page.get_by_role("link", name=SCRIPT).first).to_be_visible()
    assert page.locator("script").count() == 1


def test_a_frontier_keeps_its_constraint_and_lends_a_point(analyst, laptop):
    page = analyst.page
    analyst.start_from("Canada, 2002")
    analyst.type("Horizon", "4")
    analyst.go_to("Instruments")
    analyst.press(page.locator("summary").first)
    analyst.type("Usual size in a year", "200")
    analyst.type("Rise in yield", "0.25")
    analyst.go_to("Run")
    analyst.press(analyst.field("Draw a frontier"), "Space")
    analyst.type("Points", "3")
    analyst.type("At most, % (Refixing within a year)", "45")
    analyst.type("At least, % (Maturing within a year)", "60")
    analyst.run()
    analyst.sees("The run failed")  # what matures also refixes
    analyst.press("Edit and run again")
    analyst.is_at("Run")
    analyst.sees("“Refixing within a year” at most 45%")
    analyst.type("At least, % (Maturing within a year)", " ")
    run_id = analyst.run()
    analyst.press("Add as a strategy")
    analyst.press(page.get_by_role("link", name="Added"))

    result = laptop.http.get(f"/v1/runs/{run_id}/result").json()
    assert result["options"]["constraints"] == {"share_refixing_within_year": {"max": 0.45}}
    impact = analyst.request_of(run_id)["instruments"][0]["price_impact"]
    assert impact == {"usual_size": [200], "slope": 0.0025}
    point = result["points"][0]
    expect(analyst.field("Name (strategy 5)")).to_have_value(point["strategy"]["name"])
    analyst.go_to("Run")
    compared = laptop.client.result(analyst.run(), timeout=120).strategies[4]
    assert compared.horizon.mean_yearly_charges == pytest.approx(point["cost"], rel=1e-9)


def test_a_saved_model_is_confirmed_and_shocks_and_ranges_are_in_per_cent(analyst, laptop):
    laptop.http.post("/v1/models/house-view-of-the-page", json=MODEL)
    analyst.start_from("Canada, 2002")
    analyst.press(analyst.field("house-view-of-the-page"), "Space")
    analyst.sees("does not say which country")
    analyst.press("Continue")
    analyst.is_told("This model and its curve", re.compile("Tick this"))
    analyst.press(analyst.field("This model and its curve"), "Space")
    analyst.type("Nominal GDP", "1100")
    analyst.type("Horizon", "2")
    analyst.go_to("Run")
    analyst.press(analyst.field("under stress"), "Space")
    analyst.press("Add a scenario")
    analyst.type("Name (scenario 1)", "dearer")
    analyst.type("Rise, % points", "1.5")
    [scenario] = analyst.request_of(analyst.run())["stress_test"]["scenarios"]
    assert scenario["shocks"] == [{"kind": "parallel", "size": 0.015, "start": 0}]

    analyst.press("Edit and run again")
    analyst.press(analyst.field("Vary the assumptions"), "Space")
    analyst.press("Add a range")
    analyst.field("Vary (range 1)").select_option("The budget balance")
    analyst.type("From, % of GDP", "-5")
    analyst.type("To, % of GDP", "0.5")
    request = analyst.request_of(analyst.run())
    assert request["sweep"]["fields"] == [
        {"field": "model.fiscal.plan", "low": -0.05, "high": 0.005}
    ]
    assert "stress_test" not in request
    analyst.sees("The finding")


def test_a_run_shows_its_progress_and_can_be_cancelled(analyst, laptop):
    run = laptop.client.submit(SMALL | {"paths": 1_000_000, "horizon_years": 40, "detail": "costs"})
    analyst.page.goto(f"{laptop.url}/#/runs/{run['id']}")
    expect(analyst.page.get_by_role("progressbar")).to_have_accessible_name(re.compile("Running"))
    analyst.press("Cancel the run")
    analyst.sees("The run was cancelled")
    assert laptop.client.run(run["id"])["status"] == "cancelled"


def test_it_asks_for_a_key_and_lists_schedules(analyst, laptop):
    schedule = {"cron": "30 2 * * MON-FRI", "time_zone": "Europe/Paris", "enabled": False}
    laptop.http.put("/v1/schedules/nightly", json=schedule | {"simulation": SMALL})
    analyst.is_at("Portfolio")
    with laptop.database.write() as connection:
        key = keys.create(connection, "desk", "analyst")
    try:
        assert laptop.http.get("/page/examples").status_code == 401
        analyst.press(analyst.page.get_by_role("link", name="Schedules"))
        analyst.type("API key", "wrong")
        analyst.page.keyboard.press("Enter")
        analyst.is_told("API key", "Unknown key.")
        analyst.type("API key", key)
        analyst.page.keyboard.press("Enter")
        analyst.sees("Weekdays at 02:30, Europe/ParisPaused")
        expect(analyst.page.get_by_role("banner")).to_contain_text("desk (analyst)")
    finally:
        laptop.sql("DELETE FROM api_keys")


def test_the_browser_refuses_markup_from_a_string(tab, laptop):
    policy = tab.goto(laptop.url).headers["content-security-policy"]
    assert policy.startswith("default-src 'none'")
    assert "unsafe" not in policy
    with pytest.raises(Exception, match="TrustedHTML"):
        tab.evaluate("document.body.innerHTML = '<b>bold</b>'")
