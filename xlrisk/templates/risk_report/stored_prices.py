"""Writing a market onto a workbook's Prices tab."""

from __future__ import annotations

import math

import numpy as np

from xlrisk import limits
from xlrisk.errors import InputError
from xlrisk.notes import Note
from xlrisk.positions.market.series import Market
from xlrisk.sheets.layout import HEADING_ROW
from xlrisk.sheets.xlsx.area import Area
from xlrisk.sheets.xlsx.book import Book
from xlrisk.sheets.xlsx.sheet import Cell, Sheet
from xlrisk.tables.cells import Values, label, serials
from xlrisk.templates.updating.clearing import clear_prices_tab, refuse_formulas
from xlrisk.templates.updating.growth import follow_prices


def refuse_too_many(market: Market) -> None:
    size = f"; leave out series or early days ({len(market.names):,} series on {len(market.dates):,} days)"
    limits.WORKBOOK_PRICES.check(market.values.size, size)


def same_prices(old: Market, new: Market) -> bool:
    """A spreadsheet saves 15 digits."""
    if old.names != new.names or not np.array_equal(old.dates, new.dates):
        return False
    return np.allclose(old.values, new.values, rtol=1e-13, atol=0, equal_nan=True)


def store_prices(
    book: Book, sheet: Sheet, market: Market, old: Market | None = None, *, is_blank: bool = True
) -> list[Note]:
    """In place if the old days keep their rows, so that the user's formats and formulas there stay. Returns notes."""
    refuse_too_many(market)
    table = np.column_stack([serials(market.dates), market.values])
    top = None if old is None else _heading_row(sheet, old)
    if old is None or top is None:
        notes = [] if is_blank else _clear(book, sheet)
        _write(sheet, HEADING_ROW, market, table, table[:0])
        return notes
    known = np.column_stack([serials(old.dates), old.values])
    _refuse_taken(sheet, Area(sheet.name, top, known.shape[1], top + len(table), table.shape[1] - 1))
    _refuse_taken(sheet, Area(sheet.name, top + len(known) + 1, 0, top + len(table), table.shape[1] - 1))
    if not np.array_equal(old.dates, market.dates[: len(old.dates)]):
        refuse_formulas(sheet, "its days would move to other rows")
        for row in range(top + 1, top + len(known) + 1):
            sheet.rows[row] = {at: cell for at, cell in sheet.rows[row].items() if at >= known.shape[1]}
        known = table[:0]
    _write(sheet, top, market, table, known)
    follow_prices(book, Area(sheet.name, top, 0, top + len(old.dates), len(old.names)), top + len(table))
    return []


def _heading_row(sheet: Sheet, market: Market) -> int | None:
    """If the tab holds just this market as it would be written: oldest first, from column A on."""
    days = serials(market.dates).tolist()
    for top in sorted(sheet.rows)[:20]:
        if tuple(label(sheet.get(top, at).value) for at in range(1, len(market.names) + 1)) == market.names:
            return top if [sheet.get(top + at, 0).value for at in range(1, len(days) + 1)] == days else None
    return None


def _write(sheet: Sheet, top: int, market: Market, table: Values, known: Values) -> None:
    """Only the cells that differ from the `known` ones."""
    heading = sheet.get(top, 0).style
    for column, name in enumerate(("Date", *market.names)):
        if sheet.get(top, column).value is None:
            sheet.set(top, column, name).style = heading
    before = np.full(table.shape, np.nan)
    before[: len(known), : known.shape[1]] = known[:, : table.shape[1]]
    changed = (before != table) & ~(np.isnan(before) & np.isnan(table))
    styles = [sheet.get(top + 1, column).style for column in range(table.shape[1])]
    for at in np.flatnonzero(changed.any(axis=1)).tolist():
        cells, columns = sheet.rows.setdefault(top + 1 + at, {}), np.flatnonzero(changed[at])
        for column, value in zip(columns.tolist(), table[at, columns].tolist(), strict=True):
            cell = cells.get(column)
            if cell is not None and cell.formula is not None:
                place = Area(sheet.name, top + 1 + at, column, top + 1 + at, column)
                raise InputError(f"a new price belongs in {sheet.name}!{place.plain}, where your formula is; move it")
            cells[column] = Cell(None if math.isnan(value) else value, styles[column] if cell is None else cell.style)


def _refuse_taken(sheet: Sheet, area: Area) -> None:
    """An empty cell of a formula's own column is no obstacle."""
    for row in range(area.top, area.bottom + 1) if area.width > 0 else ():
        for column, cell in sheet.rows.get(row, {}).items():
            if area.holds(row, column) and cell.value is not None and cell.formula is None:
                place = Area(sheet.name, row, column, row, column)
                raise InputError(f"the new prices need the cell {sheet.name}!{place.plain}; move what is there")


def _clear(book: Book, sheet: Sheet) -> list[Note]:
    heading_style = clear_prices_tab(book, sheet)
    sheet.set(HEADING_ROW, 0, "Date").style = heading_style
    return [
        Note(
            "laid out",
            f"{sheet.name} was laid out anew, with a column for each series; the backup has the table as it was.",
        )
    ]
