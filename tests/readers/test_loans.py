"""Loans and foreign debt in a plain portfolio, and books kept by year."""

from datetime import date

import pytest

from debtsim.readers.portfolios.reader import indicators_of, stated_in_full
from tests.readers.samples import LOANS, YEARLY, portfolio, refusal, source, warned


def dumped(reading, part):
    return reading.portfolio.model_dump(mode="json", exclude_defaults=True)[part]


def loan(name, amount, maturity, repayment, **terms):
    return {"name": name, "amount": amount, "maturity": maturity, "repayment": repayment} | terms


SCHEDULE = [{"date": "2027-01-20", "amount": 100}, {"date": "2030-01-20", "amount": 150}]
EXPECTED = [
    loan("Concessional credit", 1500, "2058-09-15", "equal_principal", currency="USD")
    | {"rate": 0.0075, "first_repayment": "2029-03-15"},
    loan("Export credit", 420.5, "2037-06-30", "annuity", currency="EUR", rate=0.031),
    loan("Syndicated loan", 300, "2029-11-30", "bullet", currency="USD")
    | {"rate_type": "floating", "spread": 0.045},
    loan("Central bank advance", 30000, "2035-12-31", "equal_principal", payments_per_year=1)
    | {"rate_type": "administered", "rates": [0.03, 0.04, 0.05]},
    loan("Port loan", 250, "2030-01-20", "schedule", currency="EUR", rate=0.02, schedule=SCHEDULE),
]
SAVED = {
    "as shipped": LOANS,
    "continental": LOANS.replace(",", ";").replace(".", ",").encode("utf-16"),
    "words": LOANS.replace("equal_principal,2", "Equal principal,Semi-annual"),
    "rates below": LOANS.replace("exchange_rate,USD,120\n", "") + "Exchange rate USD:,120\n",
    "total at home": LOANS + "Total,,783500.25,,,,,,,,,,\n",
}


@pytest.mark.parametrize("how", SAVED)
def test_the_loans_template(how):
    reading = portfolio(SAVED[how])
    assert (dumped(reading, "loans"), reading.warnings) == (EXPECTED, [])
    assert [s.currency for s in reading.portfolio.securities] == [None, None, "USD"]
    assert dumped(reading, "exchange_rates") == {"USD": 120, "EUR": 130.5}
    assert indicators_of(reading).total == pytest.approx(360_000 + 2800 * 120 + 670.5 * 130.5)


HEAD = "kind,amount,currency,coupon,maturity,exchange_rate\n"
TWO = HEAD + "fixed,10,KES,9%,2030-05-15,1\nfixed,2,USD,6%,2031-05-15,130\n"


def test_the_home_currency_is_never_guessed_among_several():
    assert portfolio(TWO).currency is None
    assert portfolio(HEAD + TWO.splitlines()[2]).currency is None
    reading = portfolio(TWO, currency="KES")
    assert [s.currency for s in reading.portfolio.securities] == [None, "USD"]
    assert reading.portfolio.exchange_rates == {"USD": 130}
    assert "1, as this is the home currency" in refusal(portfolio, TWO, currency="USD")


def test_foreign_debt_needs_its_exchange_rate():
    file = LOANS.replace("exchange_rate,EUR,130.5\n", "")
    message = refusal(lambda text: stated_in_full(source(text), portfolio(text)), file)
    assert "debt in EUR but no exchange rate" in message


@pytest.mark.parametrize(
    ("old", "new", "place", "words"),
    [
        ("annuity", "anuity", "row 13, column 'repayment'", "one of equal_principal"),
        ("annuity,2", ",2", "row 13, column 'repayment'", "required"),
        ("annuity,2", "annuity,1.2", "row 13, column 'payments_per_year'", "1, 2, 4 or 12"),
        ("2029-03-15", "2029-05-15", "row 12, column 'first_repayment'", "fall on 2029-03-15"),
        ("2029-03-15", "#N/A", "row 12, column 'first_repayment'", "mend the formula"),
        ("1500,USD", "1500,#N/A", "row 12, column 'currency'", "mend the formula"),
        ("1500,USD", "1500,$", "row 12, column 'currency'", "three-letter code"),
        ("USD,,4.5%", "USD,8%,4.5%", "row 14, column 'coupon'", "takes spread"),
        ("4%,5%", ",5%", "row 15, column 'rate_3'", "a rate_2 before"),
        ("instalment,150", "instalment,140", "row 16, column 'repayment'", "sum to 240"),
        ("Port loan,instalment,150", "Pier,instalment,150", "row 18, column 'name'", "0 loans"),
        ("instalment,150,", "instalment,150,USD", "row 18, column 'currency'", "of its loan"),
        ("2027-01-20", "2025-01-20", "row 17, column 'maturity'", "already matured"),
        ("2032-04-15,", "2032-04-15,annuity", "row 10, column 'repayment'", "of kind loan"),
        ("cash,15000,", "cash,15000,USD", "row 19, column 'currency'", "home currency"),
        ("USD,120", "USD,0", "row 5, column 'exchange_rate'", "above 0"),
        ("EUR,130.5", "USD,130.5", "row 6, column 'exchange_rate'", "120, as for this currency"),
    ],
)
def test_refusals_name_the_place(old, new, place, words):
    message = refusal(portfolio, LOANS.replace(old, new))
    assert message.startswith(f"f, {place}: ")
    assert words in message


def test_a_default_frequency_is_a_warning():
    assert warned(portfolio(LOANS.replace("annuity,2", "annuity,")), "row 13: a loan with no pay")


def yearly(name, principal, **terms):
    return {"name": name, "principal": principal, "first_year_end": "2026-12-31"} | terms


def test_the_yearly_template():
    reading = portfolio(YEARLY)
    assert dumped(reading, "classes") == [
        yearly("Concessional loans", [0, 50, 100, 150, 200], currency="USD")
        | {"interest": [5, 4.75, 4, 2.75, 1]},
        yearly("Commercial loans", [100] * 3, currency="USD", rate_type="floating", spread=0.035),
        yearly("Treasury bills", [90000], interest=[4275]),
        yearly("Treasury bonds", [40000, 60000, 0, 80000, 60000])
        | {"interest": [26400, 20400, 16800, 12000, 3600]},
    ]
    assert (reading.portfolio.cash, reading.warnings) == (15000, [])
    assert indicators_of(reading).total == pytest.approx(330_000 + 800 * 120)


TOP = "as_of,2025-12-31\ncurrency,KES\n"
BLOCKS = TOP + (
    "Principal payments\nInstrument,Currency,Fix / Var,2026,2027,Total\n"
    "IDA,USD,Fix,-,30,30\nBonds,,Fix,100,,100\n\n"
    "Interest payments\nInstrument,Currency,Fix / Var,2026,2027,Total\n"
    "IDA,,,2,1,3\nBonds,,,9,,9\n"
)
DOWN = TOP + (
    "name,currency,rate_type,year,principal,interest\n"
    "IDA,USD,fixed,2027,30,1\nIDA,USD,fixed,2026,0,2\nBonds,KES,fixed,2026,100,9\n"
)


@pytest.mark.parametrize(
    "file",
    [
        BLOCKS,
        BLOCKS.replace("2026,2027", "FY26,FY27"),
        BLOCKS.replace("2026,2027", "31/12/2026,31/12/2027"),
        BLOCKS.replace("Principal payments\nInstrument", "Principal").replace(
            "Interest payments\nInstrument", "Interest"
        ),
        DOWN,
    ],
    ids=range(5),
)
def test_other_yearly_forms(file):
    reading = portfolio(file)
    assert dumped(reading, "classes") == [
        yearly("IDA", [0, 30], currency="USD", interest=[2, 1]),
        yearly("Bonds", [100], interest=[9]),
    ]
    assert reading.warnings == []


def test_fiscal_years():
    file = BLOCKS.replace("2025-12-31", "2025-06-30").replace("2026,2027", "2025/26,2026/27")
    assert warned(portfolio(file), "a first_year_end line settles it")
    settled = portfolio("first_year_end,2026-06-30\nRepaid,At year end\n" + file)
    assert settled.portfolio.classes[0].repaid == "at_year_end"
    assert settled.portfolio.classes[0].first_year_end == date(2026, 6, 30)
    assert settled.warnings == []


@pytest.mark.parametrize(
    ("file", "place", "words"),
    [
        (BLOCKS.replace("2026,2027", "2025,2026"), "row 4", "delete any year that is past"),
        (BLOCKS.replace("2026,2027", "2026,2028"), "row 5", "nothing for 2027"),
        (BLOCKS.replace("Total", "2028+"), "row 4, column '2028+'", "split them by year"),
        (BLOCKS.replace("Principal payments\n", ""), "row 4", "principal or interest"),
        (BLOCKS.replace("Interest payments\n", ""), "row 9", "already in row 5"),
        (BLOCKS.replace("Fix,-,30", "Fix,#N/A,30"), "row 5, column '2026'", "a blank for none"),
        (BLOCKS.replace("Bonds,,,9,,9\n", ""), "row 6", "required"),
        (BLOCKS.replace("IDA,,,2", "IDA,,,200"), "row 10, column '2026'", "more than the 30"),
        ("2027,2028".join(BLOCKS.rsplit("2026,2027", 1)), "row 9", "a second header"),
        (DOWN.replace("2027", "2026"), "row 5", "already in row 4"),
    ],
    ids=range(10),
)
def test_yearly_refusals_name_the_place(file, place, words):
    message = refusal(portfolio, file)
    assert message.startswith(f"f, {place}")
    assert words in message


@pytest.mark.parametrize(
    ("file", "warning"),
    [
        (BLOCKS.replace("100,,100", "100,,120"), "it says 120, but the years' principal"),
        (BLOCKS.replace("\n\n", "\nTotal,,,100,45,145\n"), "a gap of 15"),
        (
            BLOCKS.replace("\n\n", "\nAll debt,,Fix,100,30,130\n") + "All debt,,,11,1,12\n",
            "row 7: counted, though its principal is the sum of its neighbours'",
        ),
    ],
    ids=range(3),
)
def test_yearly_totals_are_checked(file, warning):
    assert warned(portfolio(file), warning)
