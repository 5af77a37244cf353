"""A table as it stands in a grid of cells, before anything in it is converted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from xlrisk.notes import Note, counted
from xlrisk.tables.cells import Cell, Columns, label
from xlrisk.tables.numbers import NumberColumn, is_number
from xlrisk.tables.words import mostly

ABOVE = 20  # Rows of titles and headings that are kept.


@dataclass(frozen=True, eq=False)
class Column:
    """`above` holds the cells over the data, top first; `cells` the data."""

    number: int
    above: Sequence[Cell]
    cells: Sequence[Cell]

    @cached_property
    def is_numeric(self) -> bool:
        return mostly(self.cells, is_number)

    @cached_property
    def numbers(self) -> NumberColumn:
        return NumberColumn(self.cells)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns that share one date column, or have none. `rows` numbers their cells as the source does."""

    dates: Column | None
    columns: list[Column]
    rows: list[int]


def note_skipped(everything: Columns, rows: set[int], notes: list[Note]) -> None:
    if skipped := sum(any(label(cells[row]) for cells in everything) for row in rows):
        notes.append(
            Note("rows skipped", f"Skipped {counted(skipped, 'row')} of text or totals among or under the prices.")
        )


def cut_out(columns: Columns, chosen: list[int], rows: list[int], heading: int) -> list[Column]:
    above = slice(heading, heading + 1) if heading >= 0 else slice(max(0, rows[0] - ABOVE), rows[0])
    if len(rows) == rows[-1] + 1 - rows[0]:
        return [Column(at + 1, columns[at][above], columns[at][rows[0] : rows[-1] + 1]) for at in chosen]
    return [Column(at + 1, columns[at][above], [columns[at][row] for row in rows]) for at in chosen]
