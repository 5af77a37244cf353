"""Taking every formula out of a workbook whose values are stored."""

from __future__ import annotations

import re

from xlrisk.formulas.registry import FORMULAS
from xlrisk.sheets.xlsx.book import Book
from xlrisk.sheets.xlsx.package import MAIN

_CALL = re.compile(rf"\b({'|'.join(FORMULAS)})\(", re.IGNORECASE)


def drop_formulas(book: Book) -> None:
    """All of them: the spreadsheet's own would still follow the inputs, and mix new figures with old."""
    book.unlink()
    book.remove_names(lambda definition: bool(_CALL.search(definition)))
    for sheet in book.sheets.values():
        for area, first in sheet.formulas():
            first.formula, first.formula_attributes, first.metadata = None, None, ""
            for row in range(area.top, area.bottom + 1):
                for column, cell in sheet.rows.get(row, {}).items():
                    if area.left <= column <= area.right:
                        cell.store(None if cell.value == "" else cell.value)
    for table in book.tables.values():
        for declared in table.root.iter(f"{MAIN}tableColumn"):
            declared[:] = [child for child in declared if not child.tag.endswith("Formula")]
            if "totalsRowFunction" in declared.attrib:
                del declared.attrib["totalsRowFunction"]
