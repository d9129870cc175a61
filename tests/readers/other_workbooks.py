"""One sheet as xls, xlsb and ods. The last two are written out from their specifications."""

import io
import struct
import zipfile
from datetime import date
from xml.sax.saxutils import escape

import xlwt

from tests.readers.samples import Failed, Shown, workbook

CODES = {"#DIV/0!": 7, "#REF!": 23, "#N/A": 42}
LINKS = (
    '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
    '<Relationship Id="rId1" Target="{target}" Type="http://schemas.openxmlformats.org/'
    'officeDocument/2006/relationships/{kind}"/></Relationships>'
)


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def xlsx(rows):
    return workbook(Debt=rows)


def xls(rows):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Debt")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if isinstance(cell, Failed):
                sheet.row(r).set_cell_error(c, CODES[cell.error])
            elif isinstance(cell, Shown):
                sheet.write(r, c, cell.value, xlwt.easyxf(num_format_str=cell.format))
            elif isinstance(cell, date):
                sheet.write(r, c, cell, xlwt.easyxf(num_format_str="dd/mm/yy"))
            elif cell is not None:
                sheet.write(r, c, cell)
    book.save(file)
    return file.getvalue()


def _record(kind, body=b""):
    def packed(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128, number >> 7])

    return packed(kind) + packed(len(body)) + body


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(rows):
    formats, cells = ["General", "dd/mm/yy"], b""
    for r, row in enumerate(rows):
        cells += _record(0, struct.pack("<I", r) + bytes(13))
        for c, cell in enumerate(row):
            if isinstance(cell, Failed):
                cells += _record(11, struct.pack("<IIB", c, 0, CODES[cell.error]) + bytes(10))
            elif isinstance(cell, Shown):
                cells += _record(5, struct.pack("<IId", c, len(formats), cell.value))
                formats.append(cell.format)
            elif isinstance(cell, date):
                cells += _record(5, struct.pack("<IId", c, 1, (cell - date(1899, 12, 30)).days))
            elif isinstance(cell, str):
                cells += _record(6, struct.pack("<II", c, 0) + _wide(cell))
            elif cell is not None:
                cells += _record(5, struct.pack("<IId", c, 0, cell))
    count = struct.pack("<I", len(formats))
    numbers = [struct.pack("<H", 164 + i) for i in range(len(formats))]
    styles = [
        _record(615, count),
        *(_record(44, n + _wide(code)) for n, code in zip(numbers, formats, strict=True)),
        _record(616),
        _record(617, count),
        *(_record(47, bytes(2) + number + bytes(12)) for number in numbers),
        _record(618),
    ]
    extent = _record(148, struct.pack("<4I", 0, len(rows) - 1, 0, max(map(len, rows)) - 1))
    sheet = _record(156, struct.pack("<II", 0, 1) + _wide("rId1") + _wide("Debt"))
    return zipped(
        {
            "_rels/.rels": LINKS.format(target="xl/workbook.bin", kind="officeDocument"),
            "xl/workbook.bin": sheet + _record(144) + _record(157) + _record(132),
            "xl/_rels/workbook.bin.rels": LINKS.format(target="worksheets/1.bin", kind="worksheet"),
            "xl/styles.bin": b"".join(styles),
            "xl/worksheets/1.bin": extent + _record(145) + cells + _record(146),
        }
    )


def _ods_cell(cell):
    if isinstance(cell, Failed):  # as LibreOffice writes it
        said = 'table:formula="of:=1/0" office:value-type="string" office:string-value=""'
        said, text = said + ' calcext:value-type="error"', cell.error
    elif isinstance(cell, Shown):
        kind = "float" if '"%"' in cell.format else "percentage"
        said, text = f'office:value-type="{kind}" office:value="{cell.value}"', "shown"
    elif isinstance(cell, date):
        said, text = f'office:value-type="date" office:date-value="{cell}"', "shown"
    elif isinstance(cell, str):
        said, text = 'office:value-type="string"', escape(cell)
    elif cell is None:
        return "<table:table-cell/>"
    else:
        said, text = f'office:value-type="float" office:value="{cell}"', "shown"
    return f"<table:table-cell {said}><text:p>{text}</text:p></table:table-cell>"


def ods_of(table):
    spaces = " ".join(f'xmlns:{n}="urn:{n}"' for n in ("office", "table", "text", "calcext"))
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Debt">{table}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


def ods(rows):
    cells = ("".join(map(_ods_cell, row or [None])) for row in rows)
    return ods_of("".join(f"<table:table-row>{row}</table:table-row>" for row in cells))


WRITERS = [xlsx, xls, xlsb, ods]
