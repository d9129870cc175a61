"""The HTML in Chromium, and the workbook, CSV and terminal, with names that are not innocent."""

import csv
import io
import re
import zipfile
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import pytest
from openpyxl.utils import range_boundaries
from playwright.sync_api import sync_playwright

from debtsim.reports.csv_tables import result_csv
from debtsim.reports.render import document_of, rendered
from debtsim.reports.svg import chart_svg
from debtsim.reports.wording import printable
from tests.reports.samples import AWKWARD, FORMULA, SCRIPT, awkward, cells, chart, workbook
from tests.shared import program

# Whatever is drawn outside its own picture, or is wider than the window.
CUT_OFF = """() => [...document.querySelectorAll('svg text')].filter(text => {
  const inner = text.getBoundingClientRect(), outer = text.closest('svg').getBoundingClientRect();
  return inner.left < outer.left - 1 || inner.right > outer.right + 1
    || inner.top < outer.top - 1 || inner.bottom > outer.bottom + 1;
}).map(text => text.textContent).concat(
  document.documentElement.scrollWidth > innerWidth ? ['the page'] : [])"""


@pytest.fixture(scope="module")
def made():
    return document_of(*awkward())


@pytest.fixture(scope="module")
def book(made):
    return workbook(made)


def test_the_html_needs_nothing_runs_nothing_and_fits_a_laptop_a_phone_and_a4(made, tmp_path):
    chromium, html = program("chromium"), rendered(made, "html")
    assert b"<script" not in html
    (tmp_path / "report.html").write_bytes(html)
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
        page = playwright.chromium.launch(executable_path=chromium, args=flags).new_page()
        fetched = []
        page.on("request", lambda request: fetched.append(request.url))
        page.goto((tmp_path / "report.html").as_uri())
        assert len(fetched) == 1
        assert page.locator("main > :first-child p").all_text_contents() == list(made.finding)
        assert SCRIPT in page.locator("#finding + #warnings").inner_text()
        assert page.locator("tbody").first.locator("th").all_text_contents() == AWKWARD
        legend = page.locator("#chart-cost-risk .wide text").all_text_contents()
        assert set(AWKWARD[:3]) <= set(legend)
        for media, width in [("screen", 1280), ("screen", 360), ("print", 665)]:
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate(CUT_OFF) == [], (media, width)
            assert page.locator("#chart-cost-risk svg:visible").count() == 1


def test_the_workbook_keeps_names_as_text_and_has_no_formula(made, book):
    assert [cell.coordinate for cell in cells(book) if cell.data_type == "f"] == []
    assert [row[0].value for row in book["Whole period"].iter_rows(min_row=3)] == AWKWARD
    assert all(cell.quotePrefix for cell in cells(book) if cell.value == FORMULA)
    assert f"the security {SCRIPT} is odd" in [cell.value for cell in book["Summary"]["A"]]


def test_the_workbook_has_the_results_own_numbers_under_their_units(book):
    result, _ = awkward()
    last = result.strategies[-1]

    def last_row(name):
        rows = list(book[name].iter_rows(min_row=2))
        return {heading.value: cell for heading, cell in zip(rows[0], rows[-1], strict=True)}

    charges, ratios, flows = map(last_row, ("Debt charges", "Debt to GDP", "Refinancing"))
    assert charges["Year to"].value.date() == result.years[-1].end
    for cell, expected, form in [
        (charges["Cost-at-risk\nCAD billion"], last.debt_charges.cost_at_risk, "#,##0.00"),
        (ratios["95th percentile\n% of GDP"], last.debt_to_gdp.quantiles["p95"], "#,##0.00%"),
        (
            flows["Average maturity years\nyears"],
            last.refinancing.average_maturity_years,
            "#,##0.00",
        ),
        (flows["Implied interest rate\n%"], last.refinancing.implied_interest_rate, "#,##0.00%"),
        (
            last_row("Budget")["Deficit probability\n%"],
            last.budget.deficit_probability,
            "#,##0.00%",
        ),
        (
            last_row("Economy")["Short rate: Mean\n%"],
            result.assumptions.short_rate.mean,
            "#,##0.00%",
        ),
    ]:
        assert (cell.value, cell.number_format) == (pytest.approx(expected[-1], rel=1e-15), form)


def test_the_workbooks_charts_are_its_own_and_draw_on_its_cells(made, book):
    with zipfile.ZipFile(io.BytesIO(rendered(made, "xlsx"))) as file:
        assert not [name for name in file.namelist() if "media" in name]
        count = sum(len(each.plots) for each in made.charts())
        charts = [file.read(f"xl/charts/chart{i + 1}.xml").decode() for i in range(count)]

    def values(reference):
        column, top, _, bottom = range_boundaries(reference.removeprefix("'Chart data'!"))
        return [book["Chart data"].cell(row, column).value for row in range(top, bottom + 1)]

    references = [re.findall("<c:f>(.*?)</c:f>", xml) for xml in charts]
    assert all(each.startswith("'Chart data'!$") for own in references for each in own)
    second = awkward()[0].strategies[1]
    drawn = [values(each) for each in references[0]]
    assert [FORMULA] in drawn
    assert [pytest.approx(second.horizon.mean_yearly_charges)] in drawn
    assert any(values(each) == pytest.approx(second.debt_charges.mean) for each in references[3])


def test_names_stay_text_in_csv():
    result, _ = awkward()
    rows = csv.DictReader(io.StringIO(result_csv(result, "horizon").decode("utf-8-sig")))
    assert [row["strategy"] for row in rows] == [SCRIPT, f"'{FORMULA}", *AWKWARD[2:]]


def test_charts_are_the_same_in_threads_and_under_a_users_settings(made):
    scatter = chart(made, "cost-risk")
    alone = chart_svg(scatter)
    assert SCRIPT in ElementTree.fromstring(alone).attrib["aria-label"]
    with (
        matplotlib.rc_context({"text.usetex": True, "font.size": 30}),
        ThreadPoolExecutor(3) as pool,
    ):
        assert set(pool.map(chart_svg, [scatter] * 3)) == {alone}
        assert matplotlib.rcParams["font.size"] == 30


def test_text_cannot_break_xml_or_reverse_the_figures_after_it():
    assert printable("a\x00\u202e12\udc80\uffff é") == r"a\x00\u202e12\udc80\uffff é"
