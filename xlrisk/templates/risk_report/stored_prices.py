"""Writing a market onto a workbook's Prices tab."""

from __future__ import annotations

import numpy as np

from xlrisk import limits
from xlrisk.notes import Note
from xlrisk.positions.market.series import Market
from xlrisk.sheets.engine.calculator import Calculator
from xlrisk.sheets.xlsx.book import Book
from xlrisk.sheets.xlsx.sheet import Sheet
from xlrisk.tables.cells import serials
from xlrisk.templates.updating.prices_tab import find_place, refuse_formulas, write_prices


def refuse_too_many(market: Market) -> None:
    size = f"; leave out series or early days ({len(market.names):,} series on {len(market.dates):,} days)"
    limits.WORKBOOK_PRICES.check(market.values.size, size)


def store_prices(book: Book, sheet: Sheet, market: Market, old: Market | None, calculator: Calculator) -> list[Note]:
    """In place if the tab holds just the `old` market as it would be written: oldest first, from column A on."""
    refuse_too_many(market)
    place = old and find_place(sheet, market.table, market.names[len(old.names) :])
    if old and place and place[1][: len(old.names) + 1] == list(range(len(old.names) + 1)):
        days = serials(old.dates).tolist()
        if [sheet.get(place[0] + at, 0).value for at in range(1, len(days) + 1)] == days:
            if not np.array_equal(old.dates, market.dates[: len(days)]):
                refuse_formulas(sheet, "its days would move to other rows")
            return write_prices(book, sheet, market.table, place, None, calculator)
    write_prices(book, sheet, market.table, None, None)
    text = f"{sheet.name} was laid out anew, with a column for each series; the backup has the table as it was."
    return [Note("laid out", text)]
