from datetime import date

import pytest

from tests.readers.other_workbooks import WRITERS
from tests.readers.samples import Failed, Shown, curves, lines, portfolio, refusal, warned, workbook

HEAD = ["kind", "amount", "Coupon (%)", "maturity", "spread"]
DAY = date(2030, 2, 1)


def book(amount=1.234, coupon=4.5):
    return [HEAD, ["fixed", amount, coupon, DAY]]


@pytest.mark.parametrize("write", WRITERS)
def test_a_coupon_is_what_the_cell_shows(write):
    coupons = [4.5, "4,5", Shown(0.045, "0.00%"), Shown(0.045, "0.000%"), Shown(4.5, '0.0"%"')]
    rows = [HEAD, *(book(coupon=coupon)[1] for coupon in coupons)]
    reading = portfolio(write([[], *([None, *row] for row in rows)]))
    assert lines(reading) == [("fixed", 1.234, 0.045, "2030-02-01", 0)] * len(coupons)
    assert reading.warnings == []


def test_curves():
    rows = [["Date", "3M", "10Y"], [DAY, Shown(0.001, "0.0%"), Shown(0.002, "0.0%")]]
    reading = curves(workbook(Rates=rows)).on()
    assert (reading.date, reading.rates) == (DAY, [0.001, 0.002])
    assert warned(reading, "the largest being 0.2%")  # as when 0.2 is typed into such a cell


def test_the_sheet_with_a_table_is_found():
    reading = portfolio(workbook(Notes=[["Read me"]], Debt=book(7)))
    assert lines(reading)[0][1] == 7
    assert warned(reading, "read sheet 'Debt' and not 'Notes'")


def test_two_tables_need_a_choice():
    file = workbook(Old=book(1), New=book(2))
    assert "give --sheet" in refusal(portfolio, file)
    assert "one of 'Old', 'New'" in refusal(portfolio, file, sheet="Other")
    assert lines(portfolio(file, sheet="new"))[0][1] == 2


@pytest.mark.parametrize("write", WRITERS)
def test_a_failed_formula_is_not_a_blank(write):
    file = write([HEAD, ["floating", 5, None, DAY, Failed("#REF!")]])
    message = refusal(portfolio, file)
    assert message.startswith("f, row 2, column 'spread': ")
    assert "#REF!" in message


@pytest.mark.parametrize("write", WRITERS)
def test_a_row_of_failed_formulas_does_not_vanish(write):
    file = write([*book(), [Failed("#N/A")] * 4])
    assert refusal(portfolio, file).startswith("f, row 3, column 'amount': ")


def test_a_stray_cell_far_away_is_refused():
    file = workbook(Debt=[*book(), *[[]] * 2000, [*[None] * 5000, "x"]])
    assert "stray cells" in refusal(portfolio, file)
