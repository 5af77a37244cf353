"""Writing positions onto a workbook's Positions tab."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence

from xlrisk.notes import Note, counted, listing, warning
from xlrisk.positions.market.currencies import DOLLAR, unit_of
from xlrisk.positions.position import Position
from xlrisk.sheets import style
from xlrisk.sheets.layout import HEADING_ROW
from xlrisk.sheets.xlsx.book import Book
from xlrisk.sheets.xlsx.sheet import Sheet, Value
from xlrisk.tables.cells import Cell, Grid, label, serial

_UNITS = "#,##0.00##"
# Each with its width and number format. The last only checks an export's quantities.
COLUMNS = (
    ("asset", 26, style.TEXT),
    ("quantity", 15, _UNITS),
    ("amount", 15, style.MONEY),
    ("kind", 9, style.TEXT),
    ("currency", 9, style.TEXT),
    ("multiplier", 10, "#,##0.00##"),
    ("strike", 10, style.PRICE),
    ("expiry", 12, style.DATE),
    ("volatility", 10, "0.0#%"),
    ("interest", 9, "0.0#%"),
    ("proxy", 14, style.TEXT),
    ("group", 20, style.TEXT),
    ("market value", 15, style.MONEY),
)
_HEADINGS: list[Cell] = [heading for heading, _, _ in COLUMNS]


def position_rows(positions: Sequence[Position], base: str) -> list[list[Value]]:
    rows: list[list[Value]] = []
    for one in positions:
        currency = unit_of(one.currency, base)[0] if one.currency == DOLLAR else one.currency
        terms = [serial(term) if isinstance(term, dt.date) else term for term in one.terms.values()]
        described = one.asset, one.quantity, one.amount, one.kind or None, currency or None, one.multiplier
        rows.append([*described, *(terms or [None] * 4), one.proxy or None, one.group or None, one.stated])
    return rows


def same_rows(listed: Grid, rows: Sequence[Sequence[Value]]) -> bool:
    """Whether the tab holds just these rows under its headings."""
    filled = [[*row, *[None] * len(COLUMNS)][: len(COLUMNS)] for row in listed if any(map(label, row))]
    own = filled[filled.index(_HEADINGS) + 1 :] if _HEADINGS in filled else []
    return [list(map(label, row)) for row in own] == [list(map(label, row)) for row in rows]


def store_positions(book: Book, sheet: Sheet, rows: Sequence[Sequence[Value]]) -> list[Note]:
    """They take the place of whatever table the tab has. Returns notes on what went with that."""
    top = next((at for at in sorted(sheet.rows)[:30] if sheet.get(at, 0).value == _HEADINGS[0]), None)
    is_ours = top is not None and [sheet.get(top, at).value for at in range(len(COLUMNS))] == _HEADINGS
    top = top if is_ours and top is not None else HEADING_ROW
    gone = [(column, cell) for row, column, cell in sheet.cells() if row > top]
    notes = []
    had_formulas = any(cell.formula is not None for _, cell in gone)
    had_own_columns = any(column >= len(COLUMNS) and cell.value is not None for column, cell in gone)
    if had_formulas or had_own_columns:
        notes.append(
            warning(
                "own columns",
                f"your own formulas or columns on {sheet.name} went with the old positions; the backup has them.",
            )
        )
    heading_style = sheet.get(HEADING_ROW, 0).style
    for row in [row for row in sheet.rows if row > top or not is_ours]:
        sheet.rows[row].clear()
    for column, heading in enumerate([] if is_ours else map(str, _HEADINGS)):
        sheet.set(top, column, heading).style = heading_style
    sheet.add_rows(top + 1, 0, rows)
    for table in book.tables_on(sheet):
        table.resize(top + len(rows))
    return notes


def notes_on_changes(old: Sequence[Position], new: Sequence[Position]) -> list[Note]:
    """So that a wrong or partial file shows."""

    def sizes(positions: Sequence[Position]) -> dict[str, tuple[float, float]]:
        found: dict[str, tuple[float, float]] = {}
        for one in (one for one in positions if one.is_held):
            quantity, amount = found.get(one.label, (0.0, 0.0))
            found[one.label] = quantity + (one.quantity or 0), amount + (one.amount or 0)
        return found

    before, after = sizes(old), sizes(new)
    changes = {
        "New": [name for name in after if name not in before],
        "No longer held": [name for name in before if name not in after],
        "Changed": [name for name in after if before.get(name, after[name]) != after[name]],
    }
    told = [f"{change}: {listing(names)}." for change, names in changes.items() if names]
    return [Note("changes", " ".join([f"Read {counted(len(new), 'position')}.", *told]))]
