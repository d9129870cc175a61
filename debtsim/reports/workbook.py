"""A document as a workbook: a summary, a sheet for each section, and sheets of detail."""

import io
import math
import re
from itertools import chain, count

from xlsxwriter import Workbook

from debtsim.reports.document import Bars, Chart, Document, Section, Table
from debtsim.reports.files import AUTHOR
from debtsim.reports.sheets import Sheet, Styles
from debtsim.reports.workbook_charts import add_chart
from debtsim.simulator import __version__

# In pixels, of which a row has twenty.
_WIDTH, _HEIGHT, _PANEL_HEIGHT = 960, 380, 280


class _Book:
    def __init__(self, file: io.BytesIO) -> None:
        self.book = Workbook(file, {"in_memory": True})
        self.styles, self.names = Styles(self.book), {"history"}  # which Excel keeps for itself

    def sheet(self, title: str) -> Sheet:
        stem = re.sub(r"[\[\]:*?/\\']", " ", title)[:28].strip()
        names = chain([stem], (f"{stem} {n}" for n in count(2)))
        name = next(name for name in names if name.lower() not in self.names)
        self.names.add(name.lower())
        return Sheet(self.book.add_worksheet(name), self.styles)


def workbook_bytes(document: Document) -> bytes:
    file = io.BytesIO()
    made = _Book(file)
    made.book.set_properties({"title": document.title, "author": AUTHOR})
    _summary(made.sheet("Summary"), document)
    sections = [(made.sheet(s.title), s) for s in document.sections if s.parts]
    for table in (each for each in document.sheets() if each.rows):
        made.sheet(table.title).detail(table)
    data = made.sheet("Chart data") if document.charts() else None
    for sheet, section in sections:
        _section(made, sheet, section, data)
    made.book.close()
    return file.getvalue()


def _summary(sheet: Sheet, document: Document) -> None:
    sheet.paragraph(document.title, "title")
    sheet.paragraph(document.subtitle, "note")
    sheet.row += 1
    for i, sentence in enumerate(document.finding):
        sheet.paragraph(sentence, "text" if i else "heading")
    for title, paragraphs, style in [
        ("Warnings: read before quoting a figure", document.warnings, "warning"),
        ("Terms and method", document.method, "text"),
    ]:
        if paragraphs:
            sheet.row += 1
            sheet.paragraph(title, "heading")
        for paragraph in paragraphs:
            sheet.paragraph(paragraph, style)
    sheet.row += 1
    sheet.paragraph(f"Report by debtsim {__version__}.", "note")


def _section(made: _Book, sheet: Sheet, section: Section, data: Sheet | None) -> None:
    sheet.paragraph(section.title, "title")
    for part in section.parts:
        if isinstance(part, str):
            sheet.paragraph(part)
        elif isinstance(part, Table) and part.rows:
            sheet.table(part)
        elif isinstance(part, Chart) and data:
            _chart(made, sheet, part, data)
    sheet.break_pages()


def _chart(made: _Book, sheet: Sheet, chart: Chart, data: Sheet) -> None:
    across, height = (1, _HEIGHT) if len(chart.plots) == 1 else (2, _PANEL_HEIGHT)
    if isinstance(first := chart.plots[0], Bars) and isinstance(first.xs[0], str):
        height = max(height, 20 * math.ceil(6 + len(first.xs) * 1.6))
    sheet.caption(chart.title, chart.note)
    for i, plot in enumerate(chart.plots):
        native = add_chart(made.book, data, chart, plot)
        native.set_size({"width": _WIDTH // across - 8, "height": height - 8})
        place = {"x_offset": i % across * _WIDTH // across, "description": chart.title}
        sheet.cells.insert_chart(sheet.row, 0, native, place)
        if i % across == across - 1 or i == len(chart.plots) - 1:
            sheet.row += math.ceil(height / 20)
            if i < len(chart.plots) - 1:
                sheet.blocks.append(sheet.row)
