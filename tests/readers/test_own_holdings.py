from datetime import date

import pytest

import debtsim
from tests.readers.offices import GERMANY
from tests.readers.samples import (
    STATEMENT,
    YEARLY,
    lines,
    portfolio,
    refusal,
    saved_request,
    warned,
)
from tests.readers.test_mapping import mapped, suggested
from tests.readers.test_offices import flat_request
from tests.shared import shared_file

LIST = """\
type,isin,coupon,maturity,nominal_2026-08-31,{}
Federal bonds,DE0000000011,2.5,2035-02-15,300000,{}
Federal notes,DE0000000022,2.1,2030-04-12,100000,
Total,,,,400000,
"""
PLAIN = "kind,amount,coupon,maturity,{}\nfixed,300000,2.5%,2035-02-15,{}\n"
PLAIN += "fixed,100000,2.1%,2030-04-12,\nTotal,400000,,,\n"
UNSAID = "include the Finanzagentur's own holdings"


def amounts(reading):
    return [line[1] for line in lines(reading)]


def test_germanys_list_warns_until_they_are_given(tmp_path, recwarn):
    book = shared_file("data/portfolios/germany-2026-08.csv")
    assert warned(portfolio(book.read_bytes()), UNSAID)
    assert not warned(portfolio(book.read_bytes(), own_holdings=0), "own holdings")
    file = saved_request(tmp_path, flat_request("EUR"))
    request = debtsim.load_request(file, portfolio=book, unit="million", own_holdings="11%")
    assert request.portfolio.home_total() == pytest.approx(2090.3 * 0.89)
    assert not any(UNSAID in str(each.message) for each in recwarn)
    with pytest.raises(debtsim.InputError, match="--own-holdings describes that file"):
        debtsim.load_request(file, own_holdings="11%")


@pytest.mark.parametrize("layout", [LIST, PLAIN], ids=["germany", "plain"])
@pytest.mark.parametrize(
    "column", [("own_holdings", 30000), ("Eigenbestand", "10%"), ("Own holdings (%)", 10)], ids=str
)
def test_a_column_of_amounts_or_of_shares(layout, column):
    reading = portfolio(layout.format(*column))
    assert amounts(reading) == [270_000, 100_000]
    assert not warned(reading, "a gap of")
    assert not warned(reading, UNSAID)


@pytest.mark.parametrize("layout", [LIST, PLAIN], ids=["germany", "plain"])
def test_columns_that_cannot_be_right(layout):
    for cell in (300_001, -1, "101%"):
        assert "from none to all" in refusal(portfolio, layout.format("own_holdings", cell))
    file = layout.format("own_holdings", 0.11)
    assert warned(portfolio(file), "if the figures are shares")
    assert "leave --own-holdings out" in refusal(portfolio, file, own_holdings=0.1)
    assert amounts(portfolio(layout.format("own_holdings", "100%"))) == [100_000]


def test_a_list_of_several_dates_needs_the_date_of_its_holdings():
    header, first, *rest = GERMANY.splitlines()

    def with_column(heading):
        return "\n".join([f"{header};{heading}", f"{first};50.000.000.000", *rest])

    dated = with_column("Eigenbestand 31.12.2025")
    assert amounts(portfolio(dated))[0] == 300e9
    assert warned(portfolio(dated, as_of=date(2025, 11, 30)), UNSAID)
    assert "the date of its amounts" in refusal(portfolio, with_column("Eigenbestand"))


def test_any_layout_with_securities_takes_them():
    halves = [amount / 2 for amount in amounts(portfolio(STATEMENT))]
    assert amounts(portfolio(STATEMENT, own_holdings=0.5)) == halves
    assert "lists none" in refusal(portfolio, YEARLY, own_holdings=0.1)
    file = "Type,Volume,Own holdings,Coupon,Due\nBond,300,30,2%,2035-02-15\n"
    assert amounts(mapped(file, suggested(file))) == [270]
