"""A table as each kind of file that the readers take."""

from __future__ import annotations

import csv
import datetime as dt
import io
import zipfile
from collections.abc import Callable, Mapping
from random import Random
from xml.sax.saxutils import escape

import xlsxwriter
import xlwt  # type: ignore[import-untyped, unused-ignore]

from fuzz.tables import Rows
from xlrisk.tables.cells import Cell

_ENCODINGS = (*["utf-8"] * 6, "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp1251", "gb18030", "cp932")
_OASIS = "urn:oasis:names:tc:opendocument:xmlns"
_ODS_TYPE = "application/vnd.oasis.opendocument.spreadsheet"
_OFFICE = "urn:schemas-microsoft-com:office:spreadsheet"


def zipped(parts: Mapping[str, bytes]) -> bytes:
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED, compresslevel=1)
    return content.getvalue()


def unzipped(content: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def plain_csv(rows: Rows) -> bytes:
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue().encode()


def as_text(dice: Random, rows: Rows) -> bytes:
    separator, ending = dice.choice(",,,;;\t| "), dice.choice(["\n", "\r\n", "\r"])
    mark = "," if separator != "," and dice.random() < 0.5 else "."
    text = io.StringIO()
    if dice.random() < 0.05:
        text.write(f"sep={separator}{ending}")
    quoting = dice.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(text, delimiter=separator, lineterminator=ending, quoting=quoting)  # type: ignore[arg-type]
    writer.writerows(
        [str(cell).replace(".", mark) if isinstance(cell, float) else cell for cell in row] for row in rows
    )
    return text.getvalue().encode(dice.choice(_ENCODINGS), "replace")


def as_xlsx(dice: Random, rows: Rows) -> bytes:
    options = {"in_memory": True, "nan_inf_to_errors": True, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(content := io.BytesIO(), options | {"strings_to_urls": False}) as book:
        book.set_properties({"created": dt.datetime(2024, 1, 1)})
        if dice.random() < 0.3:
            book.add_worksheet("About").write(0, 0, "An export")
        sheet = book.add_worksheet(dice.choice(["Data", "Prices", "Positions"]))
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
    return zipped(unzipped(content.getvalue()))


def as_xls(dice: Random, rows: Rows) -> bytes:
    book, date_style = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    if dice.random() < 0.3:
        book.add_sheet("About").write(0, 0, "An export")
    sheet = book.add_sheet("Data")
    for at, row in enumerate(rows):
        for column, cell in enumerate(row[:256]):
            if isinstance(cell, dt.date):
                sheet.write(at, column, cell, date_style)
            else:
                # xlwt tries every number as an integer first.
                sheet.write(at, column, cell if isinstance(cell, float) and abs(cell) < 1e300 else _text(cell)[:9000])
    book.save(content := io.BytesIO())
    return content.getvalue()


def as_ods(_: Random, rows: Rows) -> bytes:
    def cell_xml(cell: Cell) -> str:
        if cell is None:
            return '<table:table-cell table:number-columns-repeated="1"/>'
        if isinstance(cell, str):
            kind = 'office:value-type="string"'
        elif isinstance(cell, float):
            kind = f'office:value-type="float" office:value="{cell}"'
        else:
            kind = f'office:value-type="date" office:date-value="{cell}"'
        text = f"<text:p>{escape(_text(cell))}</text:p>"
        return f'<table:table-cell table:number-columns-repeated="1" {kind}>{text}</table:table-cell>'

    spaces = " ".join(f'xmlns:{name}="{_OASIS}:{name}:1.0"' for name in ("office", "table", "text"))
    table = _joined(rows, cell_xml, '<table:table-row table:number-rows-repeated="1">{}</table:table-row>')
    content = (
        f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Data">{table}'
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    manifest = f'<manifest:manifest xmlns:manifest="{_OASIS}:manifest:1.0"/>'
    parts = {"mimetype": _ODS_TYPE, "META-INF/manifest.xml": manifest, "content.xml": content}
    return zipped({name: text.encode() for name, text in parts.items()})


def as_html(_: Random, rows: Rows) -> bytes:
    table = _joined(rows, lambda cell: f'<td colspan="1" rowspan="1">{escape(_text(cell))}</td>', "<tr>{}</tr>\n")
    return f"<html><body><table><tbody>{table}</tbody></table></body></html>".encode()


def as_spreadsheet_xml(_: Random, rows: Rows) -> bytes:
    def cell_xml(cell: Cell) -> str:
        kind = "Number" if isinstance(cell, float) else "String"
        return f'<Cell ss:Index="0" ss:MergeAcross="0"><Data ss:Type="{kind}">{escape(_text(cell))}</Data></Cell>'

    table = _joined(rows, cell_xml, '<Row ss:Index="0">{}</Row>\n')
    return (
        f'<?xml version="1.0"?><Workbook xmlns="{_OFFICE}" xmlns:ss="{_OFFICE}">'
        f'<Worksheet ss:Name="Data"><Table>{table}</Table></Worksheet></Workbook>'
    ).encode()


def _joined(rows: Rows, cell_xml: Callable[[Cell], str], row_xml: str) -> str:
    return "".join(row_xml.format("".join(map(cell_xml, row))) for row in rows)


def _text(cell: Cell) -> str:
    return "" if cell is None else str(cell)
