"""The lists of the UK, Canada, France and Germany."""

import math
import re
from datetime import date
from fractions import Fraction

import pandas as pd
import pytest

import debtsim
from debtsim.readers.portfolios.reader import indicators_of, stated_in_full
from debtsim.readers.portfolios.unrated_bills import with_bill_rates
from tests.builders import INFLATION, QUIET_FISCAL, bolder, flat_curve
from tests.readers.offices import CANADA, FRANCE, GERMANY, GILTS_SHEET, GILTS_XML
from tests.readers.samples import lines, portfolio, refusal, saved_request, source, warned
from tests.shared import shared_file

PUBLISHED = {
    "us-mspd-2023-08.csv": ({}, "2023-08-31", "USD", "million", 442, 25_472_007, 0.5),
    "uk-gilts-2023-12.xml": ({}, "2023-12-01", "GBP", "million", 95, 2_438_028, 0.5),
    "uk-gilts-2024-02.xls": ({}, "2024-02-01", "GBP", "million", 96, 2_444_160, 5),
    "canada-2026-09.csv": ({}, "2026-09-08", "CAD", "one", 83, 1_617_637_787_500, 0),
    "france-oat-2026-09.csv": (
        {"as_of": date(2026, 9, 11)},
        *("2026-09-11", "EUR", "one", 59, 2_404.0e9, 0.05e9),
    ),
    "germany-2026-08.csv": ({"unit": "million"}, "2026-08-31", "EUR", "million", 92, 2_090_300, 0),
}


def published(name):
    return portfolio(shared_file(f"data/portfolios/{name}").read_bytes(), **PUBLISHED[name][0])


def flat_request(currency, unit="billion"):
    model = {"model.curve": flat_curve(0.03), "model.fiscal": QUIET_FISCAL}
    return bolder(model | {"model.inflation": INFLATION}, currency=currency, unit=unit, paths=4)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", PUBLISHED)
def test_each_published_file_gives_its_total_and_drives_a_run(name, tmp_path):
    options, as_of, currency, unit, count, total, rounding = PUBLISHED[name]
    reading = published(name)
    assert (str(reading.as_of), reading.currency, reading.unit) == (as_of, currency, unit)
    assert len(lines(reading)) == count
    assert sum(line[1] for line in lines(reading)) == pytest.approx(total, abs=rounding, rel=0)
    assert not warned(reading, "a gap of")

    file = saved_request(tmp_path, flat_request(currency))
    book = shared_file(f"data/portfolios/{name}")
    result = debtsim.simulate(debtsim.load_request(file, portfolio=book, **options))
    billions = total / {"one": 1e9, "million": 1e3}[unit]
    assert result.assumptions.portfolio.total == pytest.approx(billions, rel=1e-4)
    assert 0.01 < result.strategies[0].debt_charges.mean[0] / billions < 0.045


def test_gilts_against_pandas():
    path = shared_file("data/portfolios/uk-gilts-2023-12.xml")
    table = pd.read_xml(path, parser="etree")
    spelt = table.INSTRUMENT_NAME.replace({"¼": " 1/4", "½": " 1/2", "¾": " 3/4"}, regex=True)
    coupons = [float(sum(map(Fraction, name.split("%")[0].split())) / 100) for name in spelt]
    kinds = ["linked" if "Index" in kind else "fixed" for kind in table.INSTRUMENT_TYPE]
    read = list(zip(*lines(published(path.name)), strict=True))
    assert (list(read[0]), list(read[2])) == (kinds, coupons)
    assert read[1] == pytest.approx(list(table.TOTAL_AMOUNT_INCLUDING_IL_UPLIFT))
    assert list(read[3]) == list(table.REDEMPTION_DATE.str[:10])
    # Two months on, the workbook has all but one of them, on the same terms.
    later = {(k, c, m) for k, _, c, m, _ in lines(published("uk-gilts-2024-02.xls"))}
    gone = set(zip(kinds, coupons, read[3], strict=True)) - later
    assert gone == {("fixed", 0.00125, "2024-01-31")}


def test_french_lines_against_pandas():
    path = shared_file("data/portfolios/france-oat-2026-09.csv")
    names = pd.read_csv(path, sep=";").line
    days = pd.to_datetime(names.str.split().str[-3:].str.join(" "), format="%d %B %Y")
    coupons = names.str.extract(r"([\d.]+) ?%")[0].astype(float).fillna(0) / 100
    read = lines(published(path.name))
    assert [line[3] for line in read] == list(days.astype(str))
    assert [line[2] for line in read] == pytest.approx(list(coupons))


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("canada-2026-09.csv", [3, 9, 2, 7]),
        ("germany-2026-08.csv", [0, 5, 2, 4]),
    ],
)
def test_columns_against_pandas(name, columns):
    table = pd.read_csv(shared_file(f"data/portfolios/{name}")).iloc[:, columns]
    expected = [
        ("bill", amount, None, day, 0)
        if re.search("TBILL|discount", kind)
        else ("linked" if re.search("REAL|infl", kind) else "fixed", amount, rate / 100, day, 0)
        for kind, amount, rate, day in table.itertuples(index=False)
        if amount
    ]
    for read, wanted in zip(lines(published(name)), expected, strict=True):
        assert read == pytest.approx(wanted)


GILTS = [("fixed", 1000.5, 0.0425, "2027-12-07", 0), ("linked", 250, 0.00125, "2029-03-22", 0)]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-16"])
def test_gilts_as_xml(encoding):
    reading = portfolio(GILTS_XML.encode(encoding))
    assert (reading.as_of, lines(reading), len(reading.warnings)) == (date(2013, 6, 28), GILTS, 1)


def test_gilts_as_stacked_tables():
    reading = portfolio(GILTS_SHEET)
    old = [("fixed", 30, 0.035, "2113-12-31", 0), ("fixed", 5, 0.12, "2017-12-12", 0)]
    assert (reading.as_of, lines(reading)) == (date(2013, 6, 28), GILTS + old)
    assert warned(reading, "row 10: undated")
    assert not warned(reading, "a gap of")
    assert warned(portfolio(GILTS_SHEET.replace("1000.50", "900.50")), "a gap of 104.5")


def test_canada_holds_a_list_for_each_day():
    reading = portfolio(CANADA)
    assert lines(reading) == [
        ("fixed", 5e6, 0.0325, "2030-06-01", 0),
        ("linked", 1.3e6, 0.005, "2050-12-01", 0),
        ("bill", 2e6, None, "2026-06-17", 0),
    ]
    assert warned(reading, "read the latest, 2025-12-31")
    assert not warned(reading, "a gap of")
    assert lines(portfolio(CANADA, as_of=date(2025, 12, 30)))[0][1] == 4e6
    assert warned(portfolio(CANADA.replace("8300000", "9300000")), "a gap of 1,000,000")


def test_france_in_french():
    reading = portfolio(FRANCE.encode("cp1252"))
    assert (reading.as_of, reading.unit) == (None, "one")
    assert lines(reading) == [
        ("fixed", 24.03e9, 0.025, "2029-02-24", 0),
        ("linked", 1e9, 0.001, "2029-03-01", 0),
        ("linked", 2e9, 0.001, "2038-07-25", 0),
        ("fixed", 46e6, 0, "2028-08-28", 0),
        ("bill", 3e9, None, "2026-10-14", 0),
    ]
    assert warned(reading, "2 inflation-linked securities are listed without their uplift")
    assert not warned(reading, "a gap of")


def test_germany_in_the_agencys_own_layout():
    december, november = portfolio(GERMANY), portfolio(GERMANY, as_of=date(2025, 11, 30))
    assert lines(december) == [
        ("fixed", 350e9, 0.025, "2035-02-15", 0),
        ("fixed", 5e9, 0.029, "2036-02-15", 0),
        ("bill", 4e9, None, "2026-11-18", 0),
    ]
    assert [line[1] for line in lines(november)] == [300e9, 20e9, 4e9]
    assert warned(december, "row 3, 7, 8: left out")
    assert not warned(december, "a gap of")
    notes = GERMANY + "Schuldscheindarlehen;SSD fällig 2030;;;;;70.000.000\n"
    assert warned(portfolio(notes), "row 10: promissory notes of 70,000,000 are left out")


def test_a_unit_that_is_not_stated_is_asked_for(tmp_path):
    asked = r"give --unit \(by the size of the debt, one\)"
    with pytest.raises(debtsim.InputError, match=asked):
        stated_in_full(source(GERMANY), portfolio(GERMANY))
    (book := tmp_path / "book.csv").write_text(GERMANY, encoding="utf-8")
    with pytest.raises(debtsim.InputError, match=asked):
        debtsim.load_request(saved_request(tmp_path, flat_request("EUR")), portfolio=book)


LINE = FRANCE.splitlines(keepends=True)[2]


@pytest.mark.parametrize(
    ("file", "place", "words"),
    [
        (GILTS_XML.replace("4¼%", "41/4%"), "row 2, column 'INSTRUMENT_NAME'", "the coupon"),
        (GILTS_XML.replace("4¼%", "4¬%"), "row 2, column 'INSTRUMENT_NAME'", "--encoding"),
        (GILTS_XML.replace('UPLIFT="250"', 'UPLIFT=""'), "row 3", "with its uplift"),
        (GILTS_XML.replace("Conventional ", "Strip"), "row 2, column 'INSTRUMENT_TYPE'", "Strip"),
        (GILTS_XML[:-20], "line 7", "not valid XML"),
        (GILTS_SHEET.replace("4¼% T", "4¼% Index-linked T"), "row 6", "their own header"),
        (GILTS_SHEET.replace("£ million", "£ billion"), "row 4", "millions of pounds"),
        (CANADA.replace("BD-REAL", "BD-FLOAT"), "row 11", "BD-FIX, BD-REAL or MM-TBILL"),
        (CANADA.replace("3.2500", ""), "row 10", "its coupon"),
        (CANADA.replace("3.25", "0.0325").replace("0.5000", "0.005"), "row 10", "--rate-unit"),
        (CANADA.replace("31,CA0000000033", "31,CA0000000011"), "row 12", "row 10 has this ISIN"),
        (CANADA.replace("2025-12-31,CA0000000033", "2026-12-31,CA0000000033"), "row 12", "--as-of"),
        (FRANCE.replace("2,50 %", "TEC 10"), "row 3, column 'Libellé'", "OAT 2.50%"),
        (FRANCE + LINE.replace(";", "\t"), "row 9", "separate cells"),
        (FRANCE.replace("24 030 000 000", ""), "row 3, column 'Encours (€)'", "the amount"),
        (GERMANY.replace("15.02.2027;;", "15.02.2027;;1.000.000"), "row 7", "Zinsstrips"),
        (GERMANY.replace(";350.000.000.000", ";"), "row 2, column '31.12.2025'", "the amount"),
        (GERMANY.replace("15.02.2035", "15.02.2025"), "row 2", "already matured"),
    ],
    ids=range(18),
)
def test_refusals_name_the_place(file, place, words):
    message = refusal(portfolio, file)
    assert message.startswith(f"f, {place}")
    assert words in message


def test_a_line_due_on_the_lists_own_day_is_kept():
    reading = portfolio(GILTS_XML.replace("2027-12-07", "2013-06-28"))
    assert lines(reading)[0][3] == "2013-06-29"
    assert warned(reading, "row 2: due by 2013-06-28")


def test_a_repeated_line_is_counted_once():
    reading = portfolio(FRANCE + LINE)
    assert lines(reading) == lines(portfolio(FRANCE))
    assert warned(reading, "row 9: left out, as it repeats another")


def test_a_bill_with_no_rate_is_never_free(tmp_path):
    reading = portfolio(CANADA)
    assert warned(reading, "no rate for a bill of 2,000,000")
    assert indicators_of(reading).implied_interest_rate is None
    assert lines(portfolio(CANADA, bill_rate=0.02))[2][2] == 0.02

    (book := tmp_path / "book.csv").write_text(CANADA)
    file = saved_request(tmp_path, flat_request("CAD", "one"))
    with pytest.warns(UserWarning, match="."):
        bill = debtsim.load_request(file, portfolio=book).portfolio.securities[2]
    # Until it matures it accrues just the discount at which 3% a year, paid quarterly, prices it.
    years = 168 / 365.25
    assert bill.coupon * years == pytest.approx(1 - 1.0075 ** (-4 * years))
    with pytest.warns(UserWarning, match="."):
        request = debtsim.load_request(file, portfolio=book, bill_rate="2.5%")
    assert request.portfolio.securities[2].coupon == 0.025
    with pytest.raises(debtsim.InputError, match=r"0\.5% or 50%"):
        debtsim.load_request(file, portfolio=book, bill_rate="0.5")


def test_each_bill_takes_its_own_currencys_curve():
    today = {"tenors": ["1Y"], "rates": [0.05], "type": "zero", "compounding": "continuous"}
    factor = {"kappa": 1, "theta": 0.04, "sigma": 0.01, "risk_price": 0, "initial": 0.02}
    curve = {"kind": "cir", "factors": [factor]}
    bill = {"kind": "bill", "amount": 1, "maturity": "2002-09-30"}
    request = bolder(
        {
            "model.curve": curve | {"today": today},
            "model.currencies": {"USD": {"curve": curve | {"shift": -0.01}}},
            "portfolio.securities": [bill, bill | {"currency": "USD"}],
        }
    )
    years = 183 / 365.25
    rates = [line["coupon"] for line in with_bill_rates(request)[0]["portfolio"]["securities"]]
    assert rates == pytest.approx([(1 - math.exp(-z * years)) / years for z in (0.05, 0.01)])
