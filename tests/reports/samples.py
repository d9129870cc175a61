"""Small results to report, and ways to read a report back."""

import io
from functools import cache

import numpy as np
import openpyxl

import debtsim
from debtsim.reports.document import Table
from debtsim.reports.render import document_of, rendered
from debtsim.reports.text import text_of
from tests.builders import bolder

SCRIPT, FORMULA = "<script>alert(1)</script>", "=1+1"
# matplotlib hides a label that starts with _ and typesets one with two $; XlsxWriter trusts <r>.
AWKWARD = [SCRIPT, FORMULA, "_$5 or $6", "<r>&" + "LONG NAME " * 18 + "</r>"]


def named(names, **changes):
    """Bolder's case, with random weights under each name."""
    request, rng = bolder(paths=400, seed=1, horizon_years=3), np.random.default_rng(0)
    instruments = [each["name"] for each in request["instruments"]]
    strategies = [
        {
            "name": name,
            "rule": "stock_shares",
            "weights": dict(
                zip(instruments, rng.dirichlet([0.5] * len(instruments)).tolist(), strict=True)
            ),
        }
        for name in names
    ]
    return request | {"strategies": strategies, "baseline": None} | changes


@cache
def awkward():
    request = named(AWKWARD, gdp=1100)
    result = debtsim.simulate(request)
    result.warnings.append(f"the security {SCRIPT} is odd")
    return result, request


def document(request, run=debtsim.simulate):
    result = run(request)
    return result, document_of(result, request)


def finding(document):
    return " ".join(document.finding).replace("\N{NO-BREAK SPACE}", " ")


def printed(result, request=None):
    """What a terminal shows, on one line."""
    return " ".join(text_of(document_of(result, request)).split())


def table(document, title):
    parts = (part for section in document.sections for part in section.parts)
    return next(part for part in parts if isinstance(part, Table) and part.title.startswith(title))


def chart(document, name):
    return next(each for each in document.charts() if each.name == name)


def workbook(document):
    return openpyxl.load_workbook(io.BytesIO(rendered(document, "xlsx")))


def cells(book):
    return [
        cell
        for sheet in book
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None
    ]
