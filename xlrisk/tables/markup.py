"""Tables in XML Spreadsheet 2003 or HTML, which fund houses and exchanges serve under the ending .xls."""

from __future__ import annotations

import re
from functools import partial
from typing import TYPE_CHECKING

from xlrisk.errors import InputError
from xlrisk.tables.cells import Cell, Columns, Sheet, columns_of
from xlrisk.tables.dates import is_date
from xlrisk.tables.extent import check_extent, refuse_stray_rows

if TYPE_CHECKING:
    from lxml.etree import _Element

_OFFICE = "urn:schemas-microsoft-com:office:spreadsheet"
_WIDEST_SPAN = 1000  # As in browsers.


def marked_up_sheets(text: str) -> list[Sheet]:
    """Empty if the text is no markup, or a web page without a dated table."""
    if not re.match(r"\s*<(?:\?xml|!doctype|!--|html|head|meta|style|div|table|(?:\w+:)?workbook)", text, re.I):
        return []
    text = re.sub(r"^\s*<\?xml.*?\?>", "", text, flags=re.DOTALL)
    is_spreadsheet = _OFFICE in text[:5000] and re.search(r"<(?:\w+:)?Workbook", text[:5000])
    return _xml_sheets(text) if is_spreadsheet else _html_tables(text)


def _xml_sheets(text: str) -> list[Sheet]:
    from lxml import etree

    escaped = re.sub(r"&(?!#|(?:amp|lt|gt|quot|apos);)", "&amp;", text)  # As in S&P 500.
    try:
        book = etree.fromstring(escaped.encode(), etree.XMLParser(resolve_entities=False, encoding="utf-8"))
    except etree.XMLSyntaxError as error:
        raise InputError(f"the workbook is damaged ({error.msg})") from None
    sheets = book.iter("{*}Worksheet")
    return [Sheet(_attribute(sheet, "Name"), True, partial(_sheet_columns, sheet)) for sheet in sheets]


def _html_tables(text: str) -> list[Sheet]:
    from lxml import etree

    parser = etree.HTMLParser(encoding="utf-8")
    page = etree.fromstring(text.encode(), parser)
    grids = [] if page is None else [_table_columns(table) for table in page.iter("table")]
    dated = [grid for grid in grids if any(sum(map(is_date, cells)) > 1 for cells in grid)]
    # The parser forgives both faults, and gives the rows or digits that came before them.
    if dated and (failures := parser.error_log.filter_from_fatals()):
        raise InputError(f"the web page cannot be read past line {failures[0].line}; save it as CSV or xlsx")
    if dated and _ends_in_a_cell(text):
        raise InputError("the file ends in the middle of a cell, so it was cut short; download it again")
    return [Sheet(f"table {number}", True, grid.copy) for number, grid in enumerate(dated, 1)]


def _ends_in_a_cell(page: str) -> bool:
    _, opening, last_cell = page.lower().rpartition("<td")
    return bool(opening) and not re.search(r"</(?:t[dr]|table|body|html)", last_cell)


def _attribute(element: _Element, name: str) -> str:
    return element.get(f"{{{_OFFICE}}}{name}") or element.get(name) or ""


def _count(text: str | None, default: int) -> int:
    if not text or not text.isdecimal():
        return default
    if len(text) > 7:
        raise InputError(f"the table is damaged: a row or cell has the place or span {text[:20]}")
    return int(text)


def _text(element: _Element) -> str:
    return " ".join("".join(map(str, element.itertext())).split())


def _sheet_columns(sheet: _Element) -> Columns:
    """Empty rows and cells are not written; the next one then has an index."""
    rows: list[list[Cell]] = []
    for row in sheet.iter("{*}Row"):
        number = max(_count(_attribute(row, "Index"), 0), len(rows) + 1)
        refuse_stray_rows([number], above=len(rows))
        rows += [[] for _ in range(number - 1 - len(rows))]
        cells: list[Cell] = []
        for cell in row.iter("{*}Cell"):
            cells += [None] * (_count(_attribute(cell, "Index"), 0) - 1 - len(cells))
            cells.append(_value(cell.find("{*}Data")))
            cells += [None] * _count(_attribute(cell, "MergeAcross"), 0)
            check_extent(number, len(cells))
        rows.append(cells)
    return columns_of(rows)


def _value(data: _Element | None) -> Cell:
    if data is None:
        return None
    text = _text(data)
    is_number = _attribute(data, "Type") == "Number" and re.fullmatch(r"-?\d*\.?\d+(?:[eE][-+]?\d\d?)?", text)
    return float(text) if is_number else text or None


def _table_columns(table: _Element) -> Columns:
    rows: list[list[Cell]] = []
    covered: dict[int, int] = {}  # For each column, the row down to which a cell above reaches.
    has_head = table.find("thead") is not None
    for row in table.iter("tr") if has_head else table.findall("tr") + table.findall("*/tr"):
        cells: list[Cell] = []
        for cell in row.iterchildren("td", "th"):
            while covered.get(len(cells), 0) > len(rows):
                cells.append(None)
            width, height = min(_count(cell.get("colspan"), 1), _WIDEST_SPAN), _count(cell.get("rowspan"), 1)
            for text in [_text(cell), *[None] * (width - 1)]:
                covered[len(cells)] = len(rows) + height
                cells.append(text or None)
            check_extent(len(rows) + 1, len(cells))
        rows.append(cells)
    return columns_of(rows)
