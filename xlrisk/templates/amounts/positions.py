"""The positions that a user has listed, and making the workbook's tables fit them."""

from __future__ import annotations

from xlrisk.errors import InputError
from xlrisk.formulas.cells import is_blank
from xlrisk.formulas.workbooks.history import Positions, read_positions
from xlrisk.notes import Note, listing, warning
from xlrisk.sheets.engine.calculator import Calculator
from xlrisk.sheets.xlsx.area import Area
from xlrisk.sheets.xlsx.sheet import Sheet
from xlrisk.sheets.xlsx.stretch import MARKS, copy_cell, stretch
from xlrisk.tables.cells import label
from xlrisk.templates.updating.opened import Opened

_MOST_INSERTED = 600


def listed_rows(opened: Opened, calculator: Calculator) -> Area:
    """The names and amounts between the heading and Total, the rows that were inserted included."""
    whole = calculator.area("Position_rows")
    names = calculator.area("Asset_names")
    if names is None:
        raise InputError(f"{opened.name} has lost its list of assets; make a new workbook")
    sheet = opened.book.sheets[names.sheet]
    if whole and whole.top < names.top and names.bottom < whole.bottom:
        return whole._replace(top=whole.top + 1, bottom=whole.bottom - 1)
    above = range(names.top - 1, max(names.top - _MOST_INSERTED, -1), -1)
    heading = next((row for row in above if sheet.get(row, names.left + 1).value == "Amount"), names.top - 1)
    below = range(names.bottom + 1, names.bottom + _MOST_INSERTED)
    total = next((row for row in below if sheet.get(row, names.left).value == "Total"), names.bottom + 1)
    return Area(names.sheet, heading + 1, names.left, total - 1, names.left + 1)


def counted_names(opened: Opened, calculator: Calculator) -> tuple[str, ...]:
    """The assets whose prices the workbook reads. Format 1 knows only those that it was made with."""
    rows = listed_rows(opened, calculator).column(0)
    names = calculator.read(str(rows) if opened.format.follows_positions else "Asset_names")
    if names is None:
        raise InputError(f"only a spreadsheet can calculate the assets' names in {opened.name}; type them instead")
    if not (found := tuple(label(name) for [name] in names if not is_blank(name))):
        raise InputError(f"{opened.name} lists no asset under Positions")
    return found


def listed_positions(opened: Opened, calculator: Calculator) -> Positions:
    rows = calculator.read(str(listed_rows(opened, calculator)))
    if rows is None:
        raise InputError(
            f"only a spreadsheet can calculate the amounts in {opened.name}; open it, save it, and try again"
        )
    return read_positions(rows)


def warnings_on_positions(opened: Opened, calculator: Calculator) -> list[Note]:
    """Format 1 says nothing of a row that was inserted at either end of its positions."""
    if opened.format.follows_positions:
        return []
    rows, counted = listed_rows(opened, calculator), calculator.area("Asset_names")
    sheet = opened.book.sheets[rows.sheet]
    outside = [row for row in range(rows.top, rows.bottom + 1) if counted and not counted.holds(row, counted.left)]
    ignored = [
        label(sheet.get(row, rows.left).value) or f"row {row + 1}" for row in outside if _is_used(sheet, rows, row)
    ]
    if not ignored:
        return []
    advice = f"xlrisk new {opened.name} makes a workbook that does"
    return [
        warning(
            "not counted", f"this workbook's format does not count the added position {listing(ignored)}; {advice}."
        )
    ]


def _is_used(sheet: Sheet, rows: Area, row: int) -> bool:
    cells = [sheet.get(row, column) for column in (rows.left, rows.right)]
    return any(not is_blank(cell.value) or cell.formula for cell in cells)


def fit_to_positions(opened: Opened, calculator: Calculator, count: int) -> bool:
    """Give each table a row or column for each of `count` assets. Returns whether anything had to change."""
    book, rows = opened.book, listed_rows(opened, calculator)
    sheet = book.sheets[rows.sheet]
    used = [row for row in range(rows.top, rows.bottom + 1) if _is_used(sheet, rows, row)]
    rows = rows._replace(top=used[0], bottom=used[-1])
    if calculator.first("Asset_room") == count and calculator.area("Amounts") == rows.column(1):
        return False
    marks = {direction: [name for name in book.names() if name.startswith(start)] for direction, start in MARKS.items()}
    if any(calculator.area(name) is None for names in marks.values() for name in names):
        raise InputError(
            f"{opened.name} has lost a table that lists the assets; xlrisk new {opened.name} makes it anew"
        )
    for direction, names in marks.items():  # One at a time, as the first moves the corners of the second.
        named = (book.definition(name) or "" for name in names)
        stretch(book, [area for area in map(calculator.area, named) if area], direction, count)
    _fill_inserted_rows(sheet, rows, used)
    book.define("Asset_names", str(rows.column(0)))
    book.define("Amounts", str(rows.column(1)))
    book.define("Asset_room", str(count))
    return True


def _fill_inserted_rows(sheet: Sheet, rows: Area, used: list[int]) -> None:
    """They get the template's figures beside the amount; those are the formulas that wait for Ready."""
    models = {
        column: row
        for row in used
        for column in sheet.rows[row]
        if column > rows.right and "Ready" in sheet.formula_text(row, column)
    }
    for column, model in models.items():
        for row in used:
            cell = sheet.get(row, column)
            if cell.value is None and cell.formula is None:
                copy_cell(sheet, (model, column), (row, column))
