import json

import pytest
import yaml

import debtsim
from debtsim.readers.portfolios.mapping import read_mapping
from tests.builders import INFLATION, bolder
from tests.readers.offices import UNKNOWN
from tests.readers.samples import lines, portfolio, refusal, saved_request, source, warned
from tests.test_cli import cli

MAPPING = {
    "columns": {
        "name": "Reference",
        "kind": "Category",
        "maturity": "Final payment",
        "currency": "Ccy",
        "amount": "Balance (EUR m)",
        "coupon": "Interest (%)",
    },
    "kinds": {"Treasury bond": "fixed", "T-Bill 91 days": "bill", "Index-linked bond": "linked"},
}
BOOK = [
    ("fixed", 1250.5, 0.0425, "2030-05-15", 0),
    ("bill", 400, 0.021, "2026-03-18", 0),
    ("linked", 75, 0.005, "2036-03-01", 0),
]


def mapped(file, mapping=MAPPING, **options):
    return portfolio(file, mapping=read_mapping(source(json.dumps(mapping))), **options)


def suggested(file):
    message = refusal(portfolio, file)
    return json.loads(message[message.index("{") :])


def test_the_suggestion_reads_the_file():
    assert suggested(UNKNOWN) == MAPPING
    reading = mapped(UNKNOWN)
    assert (lines(reading), reading.currency, reading.unit) == (BOOK, "EUR", "million")
    assert warned(reading, "not in the mapping, not read: 'Issued'")
    assert not warned(reading, "a gap of")


def test_what_cannot_be_told_is_left_for_the_user():
    file = "Номер,Погашение,Долг,Ставка\nА,2030-05-15,125000,4.5\nБ,2031-05-15,9000,5\n"
    guess = suggested(file)
    assert guess == {"columns": {"maturity": "Погашение", "amount": "Долг"}, "kind": None}
    assert "f, kind: expected either" in refusal(mapped, file, mapping=guess)
    guess |= {"kind": "fixed", "rate_unit": "percent"}
    guess["columns"]["coupon"] = "Ставка"
    assert lines(mapped(file, guess))[0] == ("fixed", 125000, 0.045, "2030-05-15", 0)
    undated = file.replace("2031-05-15", "")
    assert refusal(mapped, undated, mapping=guess).startswith("f, row 3, column 'Погашение'")

    odd = UNKNOWN.replace("Treasury bond", "Sukuk")
    assert suggested(odd)["kinds"]["Sukuk"] is None
    assert "f, kinds.Sukuk: " in refusal(mapped, odd, mapping=suggested(odd))


def test_a_register_of_loans():
    file = (
        "Loan ID,DOD,Interest type,Rate,Margin,Repayment profile,Frequency,Last payment\n"
        "L1,500,Fixed,1%,,Linear,Annual,2040-06-30\nL2,80,Var rate,,2%,Bullet,,2029-01-31\n"
    )
    loans = mapped(file, suggested(file)).portfolio.loans
    assert [(x.amount, x.rate, x.spread, x.repayment, x.payments_per_year) for x in loans] == [
        (500, 0.01, 0, "equal_principal", 1),
        (80, None, 0.02, "bullet", 2),
    ]


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (UNKNOWN.replace("Category", "Categry"), "lacks 'Category' (is it 'Categry'?)"),
        (UNKNOWN.replace("Treasury bond", "Sukuk"), "row 4, column 'Category'"),
        (UNKNOWN.replace("Issued", "Category"), "a second column"),
        (UNKNOWN.replace("EUR m", "EUR bn"), "lacks 'Balance (EUR m)'"),
    ],
    ids=range(4),
)
def test_a_later_file_that_has_changed_is_refused(file, words):
    assert words in refusal(mapped, file)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_saving_a_mapping_and_giving_it_back(tmp_path):
    book, kept = tmp_path / "book.csv", tmp_path / "mapping.yaml"
    book.write_text(UNKNOWN)
    cli("portfolio", book, "--save-mapping", kept)
    assert yaml.safe_load(kept.read_text()) == {"format_version": 1} | MAPPING
    assert "exists" in cli("portfolio", book, "--save-mapping", kept, status=2).stderr
    shown = cli("portfolio", book, "--mapping", kept, "--as-of", "2025-12-31", "--json")
    assert json.loads(shown.stdout)["total"] == pytest.approx(1725.5)

    file = saved_request(tmp_path, bolder({"model.inflation": INFLATION}, currency="EUR"))
    for mapping in (kept, MAPPING, json.dumps(MAPPING)):
        request = debtsim.load_request(file, portfolio=book, mapping=mapping, as_of="2025-12-31")
        assert [s.amount for s in request.portfolio.securities] == [1.2505, 0.4, 0.075]
