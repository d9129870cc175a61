"""Small made-up files, and short ways to read them."""

import io
import json
from datetime import date
from typing import NamedTuple

import pytest
import xlsxwriter

from debtsim.readers.curves.reader import read_curves
from debtsim.readers.documents import read_document
from debtsim.readers.options import ReadOptions
from debtsim.readers.portfolios.reader import read_portfolio
from debtsim.readers.source import Source
from debtsim.simulator.errors import InputError
from tests.shared import ROOT

TEMPLATE = (ROOT / "examples/portfolio-template.csv").read_text(encoding="utf-8")
LOANS = (ROOT / "examples/loans-template.csv").read_text(encoding="utf-8")
YEARLY = (ROOT / "examples/yearly-template.csv").read_text(encoding="utf-8")
HEADER = "name,kind,amount,coupon,maturity,spread\n"
CURVES = "Date,3M,1Y,10Y\n2024-01-31,5.42,4.73,3.99\n2024-02-29,5.45,5.01,4.25\n"
STATEMENT = """\
Record Date,Security Type Description,Security Class 1 Description,Security Class 2 Description,\
Interest Rate,Yield,Issue Date,Maturity Date,Issued Amount (in Millions),\
Outstanding Amount (in Millions),Current Month Outstanding Amount (in Millions)
2020-06-30,Marketable,Bills Maturity Value,BILL1,null,2,2020-03-19,2020-09-17,300,400,null
2020-06-30,Marketable,Bills Maturity Value,BILL1,null,4,2020-06-18,2020-09-17,100,null,null
2020-06-30,Marketable,Notes,NOTE1,1.5,1.6,2020-02-15,2030-02-15,1000,1000,null
2020-06-30,Marketable,Notes,Total Unmatured Treasury Notes,null,null,null,null,1000,1000,null
2020-06-30,Marketable,Notes,Total Matured Treasury Notes,null,null,null,null,*,*,null
2020-06-30,Marketable,Inflation-Protected Securities,TIPS1,0.125,0.2,2019-04-15,2024-04-15,\
200,210.5,null
2020-06-30,Marketable,Floating Rate Notes,FRN1,null,0.3,2020-05-29,2022-04-30,40,null,null
2020-06-30,Marketable,Floating Rate Notes,FRN1,null,0.114,2020-04-30,2022-04-30,60,100,null
2020-06-30,Marketable,Federal Financing Bank,null,null,null,null,null,50,50,null
2020-06-30,Marketable,Total Marketable,null,null,null,null,null,1750,1760.5,null
2020-06-30,Nonmarketable,Total Nonmarketable,null,null,null,null,null,null,null,900
"""


def source(content):
    return Source("f", content.encode() if isinstance(content, str) else content)


def portfolio(content, **options):
    return read_portfolio(source(content), ReadOptions(**options))


def curves(content, **options):
    return read_curves(source(content), ReadOptions(**options))


def document(content, encoding=None):
    return read_document(source(content), encoding)


def saved_request(folder, request):
    (path := folder / "request.json").write_text(json.dumps(request))
    return path


def lines(reading):
    return [
        (s.kind, s.amount, s.coupon, s.maturity.isoformat(), s.spread)
        for s in reading.portfolio.securities
    ]


def refusal(read, content, **options):
    with pytest.raises(InputError) as caught:
        read(content, **options)
    return str(caught.value)


def warned(reading, text):
    return any(text in warning for warning in reading.warnings)


class Shown(NamedTuple):
    """A workbook's number, with the format that displays it."""

    value: float
    format: str


class Failed(NamedTuple):
    """A workbook's formula that ends in an error."""

    error: str


def workbook(**sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    if isinstance(cell, date):
                        sheet.write(r, c, cell, book.add_format({"num_format": "dd/mm/yy"}))
                    elif isinstance(cell, Shown):
                        sheet.write(r, c, cell.value, book.add_format({"num_format": cell.format}))
                    elif isinstance(cell, Failed):
                        sheet.write_formula(r, c, "=1/0", None, cell.error)
                    else:
                        sheet.write(r, c, cell)
    return file.getvalue()
