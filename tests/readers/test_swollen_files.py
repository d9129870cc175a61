"""Small files that stand for huge ones are refused by their limits, not by running out."""

import io
import zipfile

import pytest

from debtsim.readers.tables import workbooks
from tests.readers.other_workbooks import ods_of, xlsx, zipped
from tests.readers.samples import document, portfolio, refusal

ENTITIES = "".join(f'<!ENTITY a{i + 1} "{f"&a{i};" * 10}">' for i in range(12))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f'<!DOCTYPE a [<!ENTITY a0 "ha">{ENTITIES}]><a><b c="&a12;"/></a>', "no DOCTYPE"),
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "other.txt">]><a><b><c>&e;</c></b></a>', "no DOCTYPE"),
        ('<a><b c="&e;"/></a>', "undefined entity"),
        ("<a>" * 100, "40 levels"),
        ("<a><b><c>" + "<d/>" * 2_000_000, "2,000,000 tags"),
        ("<a><b " + " ".join(f'a{i}=""' for i in range(3_000)) + "/></a>", "2,000 columns"),
        ("<html><body></body></html>", "a web page"),
    ],
    ids=range(7),
)
def test_xml(text, words):
    assert words in refusal(portfolio, text)


def sheet_of(rows, text="a"):
    with zipfile.ZipFile(io.BytesIO(xlsx([[text]]))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    sheet = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
    return zipped(parts | {"xl/worksheets/sheet1.xml": sheet})


@pytest.mark.parametrize(
    ("limit", "rows", "words"),
    [
        ("UNPACKED_BYTES", " " * 200_000, "unpacks to more"),
        ("CELLS", ("<row>" + "<c><v>1</v></c>" * 200 + "</row>") * 600, "cells"),
        ("FILE_BYTES", "<row>" + '<c t="s"><v>0</v></c>' * 200 + "</row>", "of text"),
    ],
    ids=["padding", "cells", "one string many times"],
)
def test_xlsx(monkeypatch, limit, rows, words):
    monkeypatch.setattr(workbooks, limit, 100_000)
    assert words in refusal(portfolio, sheet_of(rows, "a" * 1000))


def test_ods_with_a_cell_repeated_over_the_whole_sheet():
    cell = 'office:value-type="float" office:value="1" table:number-columns-repeated="16000"'
    row = f'<table:table-row table:number-rows-repeated="1000000"><table:table-cell {cell}/>'
    assert "damaged" in refusal(portfolio, ods_of(row + "</table:table-row>"))


@pytest.mark.parametrize(
    "text",
    ["a: [&x [" + "1, " * 999 + "1]" + ", *x" * 300 + "]", f"a: [&x {'x' * 10**6}{', *x' * 30}]"],
    ids=["many values", "long text"],
)
def test_yaml_aliases(text):
    assert "aliases may repeat 200,000" in refusal(document, text)


def test_a_formula_that_was_never_worked_out_is_not_a_blank():
    def cells(*texts):
        return "".join(f'<c t="inlineStr"><is><t>{text}</t></is></c>' for text in texts)

    rows = f"<row>{cells('kind', 'amount', 'maturity', 'spread')}</row>"
    rows += f"<row>{cells('floating', '5', '2030-05-15')}<c><f>1/100</f><v/></c></row>"
    assert "#UNCALCULATED!" in refusal(portfolio, sheet_of(rows))
