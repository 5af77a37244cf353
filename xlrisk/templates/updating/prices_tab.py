"""Replacing the table on a workbook's Prices tab, in place."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import count, takewhile

from xlrisk.errors import InputError
from xlrisk.notes import Note
from xlrisk.prices.table import PriceTable
from xlrisk.sheets.engine.calculator import Calculator
from xlrisk.sheets.layout import HEADING_ROW
from xlrisk.sheets.xlsx.area import Area, column_letters
from xlrisk.sheets.xlsx.sheet import Cell, Sheet
from xlrisk.tables.cells import label
from xlrisk.tables.dates import is_date
from xlrisk.tables.numbers import is_number
from xlrisk.templates.sections.prices_tab import price_rows
from xlrisk.templates.updating.clearing import clear_prices_tab
from xlrisk.templates.updating.growth import follow_prices
from xlrisk.templates.updating.opened import Opened


def replace_prices(opened: Opened, old: Calculator, prices: PriceTable, added: Sequence[str]) -> list[Note]:
    """Each asset keeps its column, so the user's formulas, formats and notes around the table still fit.

    The assets that were `added` get the next free columns. Returns notes.
    """
    book, notes = opened.book, list[Note]()
    table, days, closes = map(old.area, ("Price_table", "Days", "Closes"))
    if table is None or days is None or closes is None:
        raise InputError("the workbook has lost its Prices tab or the names that lead to it; make a new workbook")
    sheet, (headings, *rows) = book.sheets[table.sheet], price_rows(prices)
    _head_added(sheet, prices, added)
    found = _find_table(sheet, prices)
    if found is None:  # Another layout was pasted, or dates come or go: the whole tab is the old table.
        top, columns = HEADING_ROW, list(range(len(headings)))
        heading_style = clear_prices_tab(book, sheet)
        for column, heading in zip(columns, headings, strict=True):
            sheet.set(top, column, heading).style = heading_style
        model = book.sheets[days.sheet]
        date_styles = [] if prices.dates is None else [model.get(days.top, days.left).style]
        styles = date_styles + [model.get(closes.top, closes.left).style] * len(prices.names)
    else:
        top, columns = found
        styles = [sheet.get(top + 1, column).style for column in columns]
        new_days = [row[0] for row in rows]
        others = _other_series(sheet, top, columns) if opened.version > 1 and prices.dates is not None else []
        notes += _keep_by_date(sheet, top, columns[0], others, new_days)
        end = _clear_columns(sheet, top, columns, others, new_days)
        follow_prices(book, Area(sheet.name, top, min(columns), end, max(columns)), top + len(rows))
    for row, values in enumerate(rows, top + 1):
        cells = sheet.rows.setdefault(row, {})
        for column, value, style in zip(columns, values, styles, strict=True):
            if column in cells:  # It keeps the format that the user gave it.
                cells[column].store(value)
            else:
                cells[column] = Cell(value, style)
    return notes


def _head_added(sheet: Sheet, prices: PriceTable, added: Sequence[str]) -> None:
    known = [name for name in prices.names if name not in added]
    if not added or not (found := _find_table(sheet, replace(prices, names=tuple(known)))):
        return
    top, columns = found
    headed = {label(cell.value).casefold() for cell in sheet.rows[top].values()}
    taken = {column for row, column, cell in sheet.cells() if row >= top and (cell.value is not None or cell.formula)}
    free = (column for column in count(max(columns)) if column not in taken)
    for name, column in zip((name for name in added if name.casefold() not in headed), free, strict=False):
        sheet.set(top, column, name).style = sheet.get(top, columns[-1]).style


def _other_series(sheet: Sheet, top: int, columns: list[int]) -> list[int]:
    """The table's further columns of constants, such as the prices of an asset that was removed."""
    headed = takewhile(lambda column: sheet.get(top, column).value is not None, count(columns[0]))
    with_formulas = {area.left for area, _ in sheet.formulas()}
    others = [column for column in headed if column not in columns and column not in with_formulas]
    if not others:
        return []
    dated = set(_dated_rows(sheet, top, columns[0]))
    undated = {
        column for row, column, cell in sheet.cells() if row > top and row not in dated and cell.value is not None
    }
    return [column for column in others if column not in undated]


def _dated_rows(sheet: Sheet, top: int, dates: int) -> list[int]:
    return [row for row in sorted(sheet.rows) if row > top and isinstance(sheet.get(row, dates).value, float)]


def _keep_by_date(sheet: Sheet, top: int, dates: int, others: list[int], days: list[float | str]) -> list[Note]:
    body = _dated_rows(sheet, top, dates)
    old_days, notes = [sheet.get(row, dates).value for row in body], []
    if old_days == days[: len(body)]:
        return []
    for column in others:
        values = {day: sheet.get(row, column).value for day, row in zip(old_days, body, strict=True)}
        for row in body:
            sheet.set(row, column, None)
        for row, day in enumerate(days, top + 1):
            sheet.set(row, column, values.pop(day, None))
        if lost := sum(value is not None for value in values.values()):
            name = label(sheet.get(top, column).value)
            notes.append(
                Note(
                    "other series",
                    f"{name} on Prices is no position. Its values moved with their dates; {lost:,} went with theirs.",
                )
            )
    return notes


def _find_table(sheet: Sheet, prices: PriceTable) -> tuple[int, list[int]] | None:
    """The heading row, and the columns of the dates and of each asset."""
    for row in sorted(sheet.rows)[:60]:
        labels = {label(cell.value).casefold(): column for column, cell in sheet.rows[row].items() if cell.value}
        if all(name.casefold() in labels for name in prices.names):
            columns = [labels[name.casefold()] for name in prices.names]
            filled_before = [column for column in range(min(columns)) if sheet.get(row + 1, column).value is not None]
            had_dates, has_dates = bool(filled_before), prices.dates is not None
            return (row, filled_before[:1] + columns) if had_dates == has_dates else None
    return None


def _clear_columns(sheet: Sheet, top: int, columns: list[int], others: list[int], new_days: list[float | str]) -> int:
    """Returns the row in which the old prices ended."""
    body = [row for row in sorted(sheet.rows) if row > top and any(_is_price(sheet, row, column) for column in columns)]
    end = max(body, default=top)
    if [sheet.get(row, columns[0]).value for row in body] != new_days[: len(body)]:
        for column in {column for row in body[:200] for column in sheet.rows[row]} - {*columns, *others}:
            if 2 * sum(_is_price(sheet, row, column) for row in body) > len(body):
                raise InputError(
                    f"column {column_letters(column)} of Prices holds data for the old days, which would no "
                    "longer line up; move it to a sheet of its own, or delete it"
                )
    for row in range(top + 1, max(end, top + len(new_days)) + 1):
        cells = sheet.rows.get(row, {})
        for column in [column for column in columns if column in cells]:
            cell = cells[column]
            is_below_the_prices = row > end and cell.value is not None
            if cell.formula is not None or is_below_the_prices:
                raise InputError(f"Prices!{column_letters(column)}{row + 1} is yours and in the table's way; move it")
            cell.store(None)
    return end


def _is_price(sheet: Sheet, row: int, column: int) -> bool:
    """A constant that is a number or a date, also as text."""
    cell = sheet.rows[row].get(column)
    return cell is not None and cell.formula is None and (is_number(cell.value) or is_date(cell.value))
