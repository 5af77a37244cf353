"""Recording a report on a workbook's Log tab."""

from __future__ import annotations

import datetime as dt

from xlrisk.errors import InputError
from xlrisk.notes import Note, warning
from xlrisk.positions.report.log import Entry, Log
from xlrisk.sheets.xlsx.area import Area
from xlrisk.sheets.xlsx.book import Book
from xlrisk.sheets.xlsx.sheet import Sheet
from xlrisk.sheets.xlsx.stretch import with_ends_moved
from xlrisk.tables.cells import serial


def record(book: Book, sheet: Sheet, log: Log, entry: Entry, notes: list[Note]) -> bool:
    """A second report of the latest date takes that date's row. Returns whether anything was written."""
    latest = max(log.entries, key=lambda row: log.entries[row].date, default=None)
    end = max(log.entries, default=log.top)
    if latest is not None and log.entries[latest].date > entry.date:
        notes.append(
            warning(
                "not logged",
                f"the log runs to {log.entries[latest].date}, so this report of {entry.date} is not in it.",
            )
        )
        return False
    if latest is not None and log.entries[latest].date == entry.date:
        if log.entries[latest].repeats(entry):
            return False
        notes.append(Note("logged again", f"The log's row for {entry.date} now has these figures."))
        row = latest
    else:
        row = end + 1
        if any(sheet.get(row, column).value is not None for column in log.columns):
            raise InputError(f"the log needs row {row + 1} of {sheet.name}; move what is there")
    for column, value in zip(log.columns, vars(entry).values(), strict=False):
        stored = serial(value) if isinstance(value, dt.date) else value
        cell = sheet.set(row, column, None if stored == "" else stored)
        cell.style = sheet.get(end, column).style if log.entries else cell.style
    _follow(book, sheet, log, max(row, end))
    return True


def _follow(book: Book, sheet: Sheet, log: Log, end: int) -> None:
    """Charts and tables of the log take in its new row."""

    def moved(area: Area) -> Area | None:
        is_of_log = area.sheet == sheet.name and area.bottom > log.top and area.top <= log.top + 1
        return area._replace(bottom=end) if is_of_log and area.bottom < end else None

    for source in book.plotted_ranges():
        source.text = with_ends_moved(source.text or "", "", moved)
    for table in book.tables_on(sheet):
        if moved(table.area):
            table.resize(end)
