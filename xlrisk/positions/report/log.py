"""The record of earlier reports."""

from __future__ import annotations

import datetime as dt
import math
from dataclasses import dataclass, fields
from itertools import takewhile

from xlrisk.errors import InputError
from xlrisk.formats import LATEST, SECOND
from xlrisk.tables.cells import Cell, Grid, label
from xlrisk.tables.notation import Notation, is_empty, text_in


@dataclass(frozen=True)
class Entry:
    """In the order of the latest format's columns. A field that an earlier log lacks needs a default."""

    date: dt.date
    value: float | None
    var: float | None
    es: float | None
    limit: float | None
    currency: str
    model: str
    confidence: float | None
    horizon: float | None
    days: float | None

    def measures_like(self, other: Entry) -> bool:
        same_level = math.isclose(self.confidence or 0, other.confidence or 0)
        return same_level and (self.currency, self.model, self.horizon) == (other.currency, other.model, other.horizon)

    def repeats(self, other: Entry) -> bool:
        """A spreadsheet saves 15 digits."""
        return all(
            math.isclose(own, theirs) if isinstance(own, float) and isinstance(theirs, float) else own == theirs
            for own, theirs in zip(vars(self).values(), vars(other).values(), strict=True)
        )


@dataclass(frozen=True)
class Log:
    """`top` is the row of the headings and `columns` their places; `entries` go by their row. All count from 0."""

    top: int
    columns: tuple[int, ...]
    entries: dict[int, Entry]

    def before(self, day: dt.date) -> Entry | None:
        earlier = [entry for entry in self.entries.values() if entry.date < day]
        return max(earlier, key=lambda entry: entry.date, default=None)


def read_log(grid: Grid) -> Log:
    """The user may sort it, and add columns and lines of notes."""
    wanted = [heading.casefold() for heading in LATEST.log_columns]
    for top, row in enumerate(grid):
        labels = [label(cell).casefold() for cell in row]
        columns = tuple(map(labels.index, takewhile(labels.__contains__, wanted)))
        if len(columns) >= len(SECOND.log_columns):
            rows = {at: [row[column] for column in columns] for at, row in enumerate(grid) if at > top}
            # A line of notes has nothing beside its first cell.
            entries = {at: _entry(row, at) for at, row in rows.items() if not all(map(is_empty, row[1:]))}
            return Log(top, columns, entries)
    raise InputError(f"the log has lost some of its headings; restore {', '.join(SECOND.log_columns)}")


def _entry(row: list[Cell], at: int) -> Entry:
    notation = Notation()
    where = f"in row {at + 1} of the log"
    date = notation.day(row[0], f"the date {where}")
    if date is None:
        raise InputError(f"the date {where} is missing")
    rest = {
        field.name: text_in(cell) if field.type == "str" else notation.number(cell, f"the {heading} {where}")
        for field, heading, cell in zip(fields(Entry)[1:], LATEST.log_columns[1:], row[1:], strict=False)
    }
    return Entry(date, **rest)  # type: ignore[arg-type]
