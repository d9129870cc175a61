from datetime import date

import pytest

from tests.readers.samples import STATEMENT, lines, portfolio, refusal, warned
from tests.shared import shared_file

BOOK = [
    ("bill", 400, pytest.approx((300 * 0.02 + 100 * 0.04) / 400 * 365.25 / 360), "2020-09-17", 0),
    ("floating", 100, None, "2022-04-30", 0.00114),
    ("linked", 210.5, 0.00125, "2024-04-15", 0),
    ("fixed", 1000, 0.015, "2030-02-15", 0),
]
HEAD, *ROWS = STATEMENT.splitlines(keepends=True)
API_HEAD = (
    "record_date,security_type_desc,security_class1_desc,security_class2_desc,interest_rate_pct,"
    "yield_pct,issue_date,maturity_date,issued_amt,outstanding_amt,current_month_outstanding_amt\n"
)
MAY = "".join(ROWS).replace("2020-06-30", "2020-05-31").replace(",1000,1000,", ",900,900,")
SAVED = {
    "download": STATEMENT,
    "api": API_HEAD + "".join(ROWS),
    "sorted": HEAD + "".join(reversed(ROWS)),
    "overlapping pages": STATEMENT + "".join(ROWS[:3]),
    "two months": STATEMENT + MAY,
    "blanks": STATEMENT.replace("null", ""),
    "continental": STATEMENT.replace(",", ";").replace(".", ","),
}


def test_the_statement_of_august_2023():
    reading = portfolio(shared_file("data/portfolios/us-mspd-2023-08.csv").read_bytes())
    assert (reading.as_of, reading.currency, reading.unit) == (date(2023, 8, 31), "USD", "million")
    book = reading.portfolio.securities
    for kind, count, amount in [
        ("bill", 49, 5_073_922),
        ("fixed", 334, 17_929_411),
        ("floating", 8, 551_556),
        ("linked", 51, 1_917_118),
    ]:
        amounts = [s.amount for s in book if s.kind == kind]
        assert (len(amounts), round(sum(amounts))) == (count, amount)
    total = sum(s.amount for s in book)
    assert (len(book), round(total)) == (442, 25_472_007)
    terms = [((s.maturity - reading.as_of).days / 365.25, s.amount) for s in book]
    assert round(sum(years * amount for years, amount in terms) / total, 2) == 6.04
    assert round(sum(s.amount for s in book if s.maturity <= date(2024, 8, 31))) == 8_162_066
    assert warned(reading, "5,556 million less than Total Marketable, 25,477,563")
    assert not warned(reading, "does not explain")


@pytest.mark.parametrize("how", SAVED)
def test_each_kind_by_hand(how):
    reading = portfolio(SAVED[how])
    assert (reading.as_of, lines(reading)) == (date(2020, 6, 30), BOOK)
    assert warned(reading, "left out are 50 of Federal Financing Bank")
    assert warned(reading, "non-marketable debt, 900 million, is left out")
    assert not warned(reading, "does not explain")


def test_as_of_picks_a_statement():
    assert lines(portfolio(STATEMENT + MAY, as_of=date(2020, 5, 31)))[3][1] == 900
    assert "statements for 2020-06-30" in refusal(portfolio, STATEMENT, as_of=date(2020, 5, 31))


def test_debt_due_but_unpaid_falls_due_the_next_day():
    reading = portfolio(STATEMENT.replace("2030-02-15", "2020-06-30"))
    assert lines(reading)[0] == ("fixed", 1000, 0.015, "2020-07-01", 0)
    assert warned(reading, "1,000 million was due")


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        (2, "1,000 million less than their total"),
        (5, "does not explain 210 million"),
        (9, "no Total Marketable row"),
    ],
)
def test_a_lost_row_is_reported(row, warning):
    assert warned(portfolio(STATEMENT.replace(ROWS[row], "")), warning)


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [
        ("NOTE1,1.5", "NOTE1,null", "row 4, column 'Interest Rate'"),
        ("BILL1,null,4", "BILL1,null,null", "row 3, column 'Yield'"),
        ("2030-02-15", "null", "row 4, column 'Maturity Date'"),
        ("300,400", "300,null", "row 2, column 'Outstanding Amount (in Millions)'"),
        ("300,400", "300,-400", "row 2, column 'Outstanding Amount (in Millions)'"),
        ("Notes,NOTE1", "Strips,NOTE1", "row 4, column 'Security Class 1 Description'"),
        (",null,null,null,900\n", "", "row 12"),
    ],
)
def test_refusals_name_the_place(old, new, place):
    assert refusal(portfolio, STATEMENT.replace(old, new)).startswith(f"f, {place}: ")


@pytest.mark.parametrize("options", [{"unit": "billion"}, {"currency": "EUR"}])
def test_flags_may_not_contradict_it(options):
    assert "leave the flag out" in refusal(portfolio, STATEMENT, **options)
