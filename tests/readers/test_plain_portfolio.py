from datetime import date

import pytest

from debtsim.simulator import limits
from tests.readers.samples import HEADER, TEMPLATE, lines, portfolio, refusal, warned

BOOK = [
    ("bill", 4000, 0.0205, "2026-03-18", 0),
    ("bill", 3500, 0.0215, "2026-09-16", 0),
    ("fixed", 12000, 0.00125, "2028-04-15", 0),
    ("fixed", 18500, 0.03, "2034-10-15", 0),
    ("fixed", 6250, 0.0425, "2055-05-15", 0),
    ("floating", 5000, None, "2029-07-15", 0.0035),
    ("linked", 7300.5, 0.006, "2036-03-01", 0),
]
BOND = "A,fixed,100,4%,2030-05-15,\n"
SAVED = {
    "as shipped": TEMPLATE,
    **{name: TEMPLATE.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "crlf": TEMPLATE.replace("\n", "\r\n"),
    "cr": TEMPLATE.replace("\n", "\r"),
    "tabs": TEMPLATE.replace(",", "\t"),
    "bars": TEMPLATE.replace(",", "|"),
    "padded": TEMPLATE.replace(",", " , "),
    "continental": "sep=;\n" + TEMPLATE.replace(",", ";").replace(".", ","),
    "capitals": TEMPLATE.upper(),
    "repeated header": TEMPLATE.replace("3% bond", HEADER + "3% bond"),
    "total": TEMPLATE + "Total,,56550.5,,,\n",
    "total net of cash": TEMPLATE + "Total,,54550.5,,,\n",
    "subtotal": TEMPLATE + "Total bills,bill,7500,,,\n",
    "comment": TEMPLATE + "# bill 2027 was bought back\n",
}


@pytest.mark.parametrize("how", SAVED)
def test_the_template_however_it_is_saved(how):
    reading = portfolio(SAVED[how])
    assert (reading.as_of, reading.currency, reading.unit) == (date(2025, 12, 31), "EUR", "million")
    assert (lines(reading), reading.portfolio.cash, reading.warnings) == (BOOK, 2000, [])


@pytest.mark.parametrize(
    ("name", "encoding", "option"),
    [("Échéance", "utf-8", "cp1251"), ("Échéance", "cp1252", None), ("Заём", "cp1251", "cp1251")],
)
def test_code_pages(name, encoding, option):
    reading = portfolio((HEADER + BOND.replace("A", name)).encode(encoding), encoding=option)
    assert reading.portfolio.securities[0].name == name
    assert warned(reading, "line 2: not UTF-8") == (option is None)


@pytest.mark.parametrize(
    ("text", "decimal", "amount"),
    [
        ("1,234.5", None, 1234.5),
        ("1.234,5", None, 1234.5),
        ("1\xa0234,5", None, 1234.5),
        ("1'234.5", None, 1234.5),
        ("12,34,567", None, 1234567),
        ("1.234.567", None, 1234567),
        ("1.5E+3", None, 1500),
        ("1,234", "point", 1234),
        ("1,234", "comma", 1.234),
        ("1.234", "comma", 1234),
        ("1.5", "comma", 1.5),
    ],
)
def test_amounts(text, decimal, amount):
    file = f"kind;amount;coupon;maturity\nfixed;{text};4%;2030-05-15"
    assert lines(portfolio(file, decimal=decimal))[0][1] == amount


@pytest.mark.parametrize("text", ["1,234", "1.234", "(5)", "-5", "", "inf", "5m", "4000¹", "#REF!"])
def test_doubtful_amounts_are_refused(text):
    file = f"kind;amount;coupon;maturity\nfixed;{text};4%;2030-05-15"
    assert refusal(portfolio, file).startswith("f, row 2, column 'amount': ")


def dated(*maturities):
    return HEADER + "".join(f',fixed,100,4%,"{text}",\n' for text in maturities)


@pytest.mark.parametrize(
    "text",
    [
        *["2030-05-15", "2030/5/15", "20300515", "15/05/2030", "5/15/2030", "15.05.30", "47618"],
        *["15-May-30", "May 15, 2030", "15th May 2030", "2030-05-15T00:00:00Z"],
    ],
)
def test_dates(text):
    assert lines(portfolio(dated(text)))[0][3] == "2030-05-15"


@pytest.mark.parametrize(
    ("others", "order", "expected"),
    [
        ([], "dmy", "2030-02-01"),
        ([], "mdy", "2030-01-02"),
        (["15/05/2031"], None, "2030-02-01"),
        (["05/15/2031"], "dmy", "2030-01-02"),
    ],
)
def test_date_order(others, order, expected):
    assert lines(portfolio(dated("01/02/2030", *others), date_order=order))[0][3] == expected


def rated(coupon, spread, header=HEADER):
    return f"{header}A,fixed,100,{coupon},2030-05-15,\nB,floating,50,,2030-05-15,{spread}\n"


@pytest.mark.parametrize(
    ("file", "unit"),
    [
        (rated("0.045", "0.0035"), "fraction"),
        (rated("4.5%", "35bp"), None),
        (rated("4.5%", "0.35 %"), "fraction"),
        (rated("4.5", "0.35"), "percent"),
        (rated("4.5", "0.35", "rate_unit,percent\n" + HEADER), "fraction"),
        (rated("4.5", "35", "name,kind,amount,Coupon (%),maturity,spread_bp\n"), None),
        (rated("4.5", "35", HEADER + ",,,%,,bp\n"), None),
    ],
)
def test_per_cent_or_fraction(file, unit):
    reading = portfolio(file, rate_unit=unit)
    assert (lines(reading)[0][2], lines(reading)[1][4], reading.warnings) == (0.045, 0.0035, [])


@pytest.mark.parametrize(
    "file",
    [
        "Currency: eur\nUnit: billions\n" + HEADER + BOND,
        "unit,EUR bn\n" + HEADER + BOND,
        HEADER + "unit,EUR bn\n" + BOND,
        HEADER.replace("amount", "Amount (€ bn)") + BOND,
        HEADER + ",,EUR bn,,,\n" + BOND,
        "kind,amount,coupon,maturity,ccy,unit\nfixed,100,4%,2030-05-15,EUR,billion",
    ],
)
def test_currency_and_unit(file):
    reading = portfolio(file)
    assert (reading.currency, reading.unit, lines(reading)[0][1]) == ("EUR", "billion", 100)


def test_flags_supply_what_the_file_lacks():
    reading = portfolio(HEADER + BOND, as_of=date(2025, 1, 1), currency="cad", unit="one")
    assert (reading.as_of, reading.currency, reading.unit) == (date(2025, 1, 1), "CAD", "one")


PERCENT = {"rate_unit": "percent"}


@pytest.mark.parametrize(
    ("file", "options", "place", "words"),
    [
        (rated("4.5", "0"), {}, "row 2, column 'coupon'", "write 0.045 or 4.5%"),
        (rated("0.5", "0"), {}, "row 2, column 'coupon'", "0.5% or 50%"),
        (rated("4.5", "0"), {"rate_unit": "fraction"}, "row 2, column 'coupon'", "below 100%"),
        (rated("4.5%", "0.05"), {}, "row 3, column 'spread'", "0.05% or 5%"),
        (rated("4.5", "35"), PERCENT, "row 3, column 'spread'", "basis points"),
        (rated("", "0"), {}, "row 2, column 'coupon'", "required"),
        (dated("01/02/2030"), {}, "row 2, column 'maturity'", "--date-order"),
        (dated("15/05/2030", "05/15/2030"), {}, "row 3, column 'maturity'", "one order"),
        (dated("2030-02-30"), {}, "row 2, column 'maturity'", "a date"),
        (dated("2030-05"), {}, "row 2, column 'maturity'", "a date"),
        (dated(""), {}, "row 2, column 'maturity'", "a date"),
        (HEADER + BOND, {"as_of": date(2030, 5, 15)}, "row 2, column 'maturity'", "matured"),
        (TEMPLATE, {"unit": "billion"}, "row 4, column 'unit'", "--unit says billion"),
        (TEMPLATE, {"currency": "USD"}, "row 3, column 'currency'", "--currency says USD"),
        (TEMPLATE, {"as_of": date(2025, 1, 1)}, "row 2, column 'as_of'", "--as-of says"),
        (TEMPLATE + "unit,billion", {}, "row 15, column 'unit'", "one unit"),
        (HEADER + BOND.replace("fixed", "fixd"), {}, "row 2, column 'kind'", "mean fixed?"),
        (HEADER + 'A,fixed,"1,5",4.5%,2030-05-15,', {}, "row 2, column 'amount'", "decimal comma"),
        (HEADER + BOND + BOND.replace("100", "1,250"), {}, "row 3", "quotes"),
        (HEADER + BOND + "Account,cash,2,000", {}, "row 3, column 'amount'", "quotes"),
        (HEADER + '"' + BOND * 3, {}, "row 2", "closing quote"),
        (HEADER + BOND + BOND.replace(",", ";"), {}, "row 3", "separate cells"),
        (HEADER + BOND + f'"{BOND.strip()}"', {}, "row 3", "separate cells"),
        (HEADER + BOND + HEADER.replace("amount", "amount bn") + BOND, {}, "row 3", "second head"),
        (HEADER.replace("name", "amount") + BOND, {}, "row 1, column 'amount'", "second column"),
        (HEADER, {}, "row 1", "found none"),
    ],
)
def test_refusals_name_the_place(file, options, place, words):
    message = refusal(portfolio, file, **options)
    assert message.startswith(f"f, {place}: ")
    assert words in message


@pytest.mark.parametrize(
    ("file", "options", "warning", "debt"),
    [
        (HEADER + BOND + "Total,,130,,,", {}, "a gap of 30", 100),
        (HEADER + BOND * 2, {}, "row 3: the same as an earlier row", 200),
        (HEADER + BOND + "Old,fixed,0,4%,2001-01-01,", {}, "row 3: left out", 100),
        (HEADER + BOND + "Source: the ministry", {}, "row 3 ('Source: the ministry')", 100),
        (HEADER + "Fixed 10-year\n" + BOND, {}, "row 2 ('Fixed 10-year')", 100),
        (HEADER + BOND + ",,,,,,,see above", {}, "row 3 ('see above')", 100),
        (HEADER + "#" + BOND, {}, "row 2: counted", 100),
        (rated("4%", ""), {}, "row 3: a floater with no spread", 150),
        (rated("0.125", "0"), {}, "read as a fraction, 12.5%", 150),
        (rated("0.005", "0"), {}, "0.5%, and so is the rest of the column; give --rate-unit", 150),
        (rated("0.045", "0"), PERCENT, "check that they are not fractions", 150),
        (rated("4.5", "5"), PERCENT, "row 3, column 'spread'", 150),
        (rated("4.5", "0") + "C,fixed,1,0.045,2030-05-15,", PERCENT, "read as 0.045%", 151),
        (HEADER.replace("spread", "spred") + BOND, {}, "column 'spred': unknown column", 100),
    ],
)
def test_doubts_are_warnings(file, options, warning, debt):
    reading = portfolio(file, **options)
    assert warned(reading, warning)
    assert sum(line[1] for line in lines(reading)) == debt


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (b"", "empty"),
        (b" \n", "empty"),
        (b"%PDF-1.7", "binary"),
        (b"PK\x03\x04 and no more", "damaged"),
        (HEADER.replace("maturity", "maturty") + BOND, "'maturity' (is it 'maturty'?)"),
        (HEADER + BOND + "\n" * 500_000, "500,000 rows"),
    ],
    ids=range(6),
)
def test_files_that_are_no_portfolio(file, words):
    assert words in refusal(portfolio, file)


@pytest.mark.parametrize(("limit", "size"), [("SECURITIES", 6), ("FILE_BYTES", 100)])
def test_limits(monkeypatch, limit, size):
    monkeypatch.setattr(limits, limit, size)
    assert "the limit is" in refusal(portfolio, TEMPLATE)
