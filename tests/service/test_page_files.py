"""What the page asks and says about a file's figures, in Chromium."""

from playwright.sync_api import expect

from tests.readers.test_misreads import DGS, REGISTER
from tests.readers.test_own_holdings import LIST
from tests.service.test_page import analyst, csv_file, laptop, tab  # noqa: F401 (fixtures)

# ruff: noqa: F811


def test_a_register_in_home_currency_with_the_suggested_mapping(analyst):
    analyst.upload("Portfolio file", csv_file("register.csv", REGISTER))
    expect(analyst.field("Foreign amounts are in")).to_have_value(
        "The home currency, converted already"
    )
    analyst.press("Read the file")
    analyst.sees("give “Currency” to name it")
    analyst.field("Date of the portfolio").fill("2025-12-31")
    analyst.page.get_by_label("Currency", exact=True).fill("KES")
    analyst.field("Unit of amounts").select_option("Millions")
    analyst.press("Read the file")
    analyst.sees("Total, KES billion983.0")
    analyst.sees("taken as already in KES")


def test_own_holdings_are_deducted(analyst):
    analyst.upload("Portfolio file", csv_file("bund.csv", LIST.format("", "")))
    analyst.field("Unit of amounts").select_option("Millions")
    analyst.type("own holdings", "11")
    analyst.press("Read the file")
    analyst.sees("Total, EUR billion356.0")


def test_a_curve_in_fractions_and_one_from_fred(analyst):
    analyst.start_from("United States")
    for text, doubts in [("0.052", 1), ("0.052%", 0), ("5.2", 0)]:
        analyst.type("10Y, % (today)", text)
        analyst.page.keyboard.press("Tab")
        expect(analyst.page.get_by_text("This is 0.052%. For 5.2%")).to_have_count(doubts)
    analyst.press(analyst.page.get_by_text("Use another curve"))
    analyst.upload("Curve file", csv_file("fred.csv", DGS.replace("2024-0", "2020-0")))
    analyst.sees("the curve of 29 February 2020")
    expect(analyst.field("These rates are")).to_have_value("Par yields")
    expect(analyst.field("Compounding")).to_have_value("Twice a year")
