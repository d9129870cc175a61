"""Files that could be read into a wrong figure without a word."""

import math
from datetime import date
from pathlib import Path

import pytest

import debtsim
from debtsim.readers.curves.data import read_curve_data
from debtsim.readers.portfolios.mapping import read_mapping
from debtsim.readers.requests import with_curve
from debtsim.reading import read_options
from tests.builders import bolder
from tests.readers.samples import CURVES, HEADER, curves, portfolio, refusal, source, warned
from tests.readers.test_mapping import mapped, suggested

FILES = {path.name: path.read_bytes() for path in Path(__file__).with_name("misread").iterdir()}
REGISTER = FILES["register-in-home-currency.csv"].decode()
HOME = "Balance in local currency"


def total(reading):
    return pytest.approx(reading.portfolio.home_total())


def with_its_mapping(name, mapping):
    return portfolio(FILES[name], mapping=read_mapping(source(FILES[mapping])))


def as_suggested(file, changes=None, **options):
    return mapped(file, suggested(file) | (changes or {}), **options)


def test_amounts_in_euros_are_not_converted_again():
    reading = with_its_mapping("converted-amounts.csv", "italy.yaml")
    assert total(reading) == 1_500_000
    dollars = reading.portfolio.securities[1]
    assert (dollars.currency, dollars.amount) == ("USD", 625_000)
    assert warned(reading, "taken as already in EUR")


@pytest.mark.parametrize(
    "heading",
    [HOME, "Balance (KES m)", "Balance LCU", "Saldo en moneda nacional", "Balance equivalent"],
)
@pytest.mark.parametrize("home", ["KES", "UGX"])
def test_a_heading_says_that_amounts_are_converted(heading, home):
    file = REGISTER.replace(HOME, heading).replace("KES", home)
    assert suggested(file)["amounts_in"] == "home_currency"
    for changes in ({}, {"amounts_in": None}):
        reading = as_suggested(file, changes, currency=home)
        assert total(reading) == 983_000
        assert [loan.amount for loan in reading.portfolio.loans] == [2000, 500]


def test_where_a_heading_leaves_it_open():
    shillings, bare = (REGISTER.replace(HOME, text) for text in ("Balance (Ksh)", "Balance"))
    assert "may be converted already" in refusal(as_suggested, shillings, currency="KES")
    assert warned(as_suggested(bare, currency="KES"), "from 983,000 to 45,182,000")
    for file in (shillings, bare, REGISTER):
        for meant, expected in [("home_currency", 983_000), ("own_currency", 45_182_000)]:
            reading = as_suggested(file, {"amounts_in": meant}, currency="KES")
            assert total(reading) == expected
            assert not warned(reading, "may have been converted")
    own = as_suggested(REGISTER.replace(HOME, "Balance in original currency"), currency="KES")
    assert (total(own), warned(own, "converted"), warned(own, "owed")) == (45_182_000, False, False)


def test_what_converting_back_needs():
    assert "give --currency" in refusal(as_suggested, REGISTER)
    unpriced = REGISTER.replace(",150", ",")
    assert "exchange_rate, EUR" in refusal(as_suggested, unpriced, currency="KES")
    in_dollars = REGISTER.replace(HOME, "Balance (US$ m)")
    assert "the file says USD" in refusal(as_suggested, in_dollars, currency="KES")


CONVERTED = "as_of,2025-12-31\ncurrency,KES\nexchange_rate,USD,100\namounts_in,home_currency\n"


def test_schedules_classes_and_totals_in_home_currency():
    file = CONVERTED + (
        "name,kind,amount,currency,coupon,maturity\nPort,loan,300,USD,2%,2030-01-20\n"
        "Port,instalment,100,,,2027-01-20\nPort,instalment,200,,,2030-01-20\nTotal,,300,,,\n"
    )
    reading = portfolio(file)
    assert [part.amount for part in reading.portfolio.loans[0].schedule] == [1, 2]
    assert not warned(reading, "a gap of")
    yearly = "name,currency,flow,2026,2027\nIDA,USD,principal,100,200\nIDA,USD,interest,5,2\n"
    (line,) = portfolio(CONVERTED + yearly).portfolio.classes
    assert (line.principal, line.interest) == ([1, 2], [0.05, 0.02])
    assert warned(portfolio(CONVERTED + yearly.replace("5,2\n", "0,0\n")), "its interest is 0")
    loose = file.replace("amounts_in,home_currency", "unit,KES million")
    assert "say amounts_in" in refusal(portfolio, loose)


def test_debt_at_no_interest():
    reading = with_its_mapping("loans-zero-rate.csv", "loans.yaml")
    assert total(reading) == 1000
    assert warned(reading, "row 2, 3: every loan has a rate of 0")
    one = FILES["loans-zero-rate.csv"].replace(b"Repaying,0", b"Repaying,4%")
    assert warned(as_suggested(one), "row 3: such a loan has a rate of 0")
    bonds = HEADER + "A,fixed,5,0%,2030-05-15,\nB,fixed,5,0%,2031-05-15,\n"
    assert warned(portfolio(bonds), "every fixed bond has a coupon of 0")
    assert portfolio(bonds.replace("0%", "2%", 1)).warnings == []


def test_the_suggestion_for_a_lenders_statement():
    file = FILES["loans-zero-rate.csv"]
    wanted = {"maturity": "Last Repayment Date", "amount": "Due to IBRD", "as_of": "End of Period"}
    assert suggested(file)["columns"].items() >= wanted.items()
    reading = as_suggested(file)
    assert (total(reading), reading.as_of) == (1000, date(2024, 6, 30))
    assert warned(reading, "taken as equal_principal")


def test_the_suggestion_for_a_list_of_holdings():
    file = FILES["holdings-suggestion.csv"]
    mapping = suggested(file)
    assert mapping["columns"]["amount"] == "Par Value"
    assert total(mapped(file, mapping)) == 10_450_000
    assert "kind fixed" in refusal(as_suggested, file.replace(b"TIPS", b"Bond"))
    del mapping["columns"]["uplift"]
    assert total(mapped(file, mapping)) == 10_000_000
    mapping["columns"]["amount"] = "Percent Outstanding"
    assert warned(mapped(file, mapping), "not the principal that is owed now")


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("% outstanding", "60"),
        ("Share of stock", "0.6"),
        ("Outstanding", "60%"),
        ("Undisbursed balance", "900000"),
        ("Change in balance", "900000"),
        ("Original amount", "900000"),
        ("Interest outstanding", "12"),
        ("Inflation uplift", "12"),
    ],
)
def test_other_figures_are_not_suggested_as_the_amount_or_the_coupon(heading, cell):
    file = f"Ref,Last disbursement,Ends,{heading},Principal\nA,2020-01-15,2030-05-15,{cell},500\n"
    assert suggested(file)["columns"] == {"name": "Ref", "maturity": "Ends", "amount": "Principal"}


DGS = "observation_date,DGS6MO,DGS1,DGS10\n2024-01-31,6,6,6\n2024-02-29,5,5,5\n"


@pytest.mark.parametrize(
    ("file", "style"),
    [
        (DGS, ("par", "semiannual")),
        (DGS.replace("DGS", "gs").replace("MO", "m"), ("par", "semiannual")),
        ("Treasury constant maturities\n" + CURVES, ("par", "semiannual")),
        ("Zero-coupon yields\n" + DGS, ("zero", None)),
        (CURVES.replace("3M,1Y,10Y", "SVENY01,SVENY02,SVENY10"), ("zero", "continuous")),
        (CURVES, (None, None)),
    ],
    ids=range(6),
)
def test_a_series_code_says_how_it_is_quoted(file, style):
    history = curves(file)
    assert (history.stated_type, history.stated_compounding) == style


def test_freds_yields_are_par_in_fits_and_in_runs():
    data, notes = read_curve_data(source(DGS))
    assert (data.type, data.compounding, notes) == ("par", "semiannual", [])
    data, notes = read_curve_data(source(DGS), rate_type="zero", compounding="continuous")
    assert (data.type, len(notes)) == ("zero", 2)
    assert "mixes" in refusal(curves, DGS.replace("DGS10", "SVENY10"))
    assert warned(curves(DGS.replace("DGS10", "10Y")), "the rest are taken alike")

    request = bolder(paths=4)
    zeros = {"tenors": ["1Y"], "rates": [0.03], "type": "zero", "compounding": "continuous"}
    request["model"]["curve"] = {"preset": "bolder-2002-cir", "today": zeros}
    request, _ = with_curve(
        request, source(DGS.replace("2024", "2000")), read_options(), None, None
    )
    started = debtsim.simulate(request).assumptions.curve.zero_rates
    assert started == pytest.approx([2 * math.log(1.025)] * len(started), abs=1e-6)


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("Tenor,Yield (%)\n3M,0.052\n10Y,0.041\n", "meant as 5.2%"),
        ("Tenor,Yield\n3M,0.052%\n10Y,0.041%\n", "meant as 5.2%"),
        ("Tenor,Yield\n3M,0.022\n2Y,2.4\n10Y,2.9\n", "0.022% at 3M on 2024-02-29"),
        (CURVES.replace("5.01", "0.0501"), "0.0501% at 1Y on 2024-02-29"),
        (CURVES + "2023-11-30,.054,.05,.042\n2023-12-31,.054,.05,.042\n", "same unit"),
    ],
    ids=range(5),
)
def test_fractions_where_per_cent_is_expected(file, words):
    if file.startswith("Tenor"):
        file = "Date," + file.replace("\n", "\n2024-02-29,", file.count("\n") - 1)
    assert any(words in note for note in read_curve_data(source(file))[1])
    assert warned(curves(file).on(), words)


def test_low_rates_that_are_real_draw_no_warning():
    assert curves("Date,3M,10Y\n2014-01-31,0.02,2.67\n2014-02-28,0.05,2.66\n").warnings == []
    assert warned(portfolio(HEADER + "A,fixed,5,0.052%,2030-05-15,\n"), "not fractions")
