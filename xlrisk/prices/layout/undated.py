"""Finding the rows of a table that has no dates."""

from __future__ import annotations

import re
from collections.abc import Sequence

from xlrisk.notes import Note
from xlrisk.prices.layout.grid import Table, cut_out, note_skipped
from xlrisk.prices.table import NotPricesError
from xlrisk.tables.cells import Cell, Columns, label
from xlrisk.tables.numbers import is_number, rough_value
from xlrisk.tables.words import is_missing, mostly


def undated_table(columns: Columns, used: list[int], heading: int, notes: list[Note]) -> Table:
    numeric = [columns[at] for at in used if mostly(columns[at], is_number)]

    def is_data(row: int) -> bool:
        filled = [cells[row] for cells in numeric if not is_missing(cells[row])]
        return 2 * sum(map(is_number, filled)) >= len(filled) > 0

    count = len(columns[0])
    first = next((row for row in range(heading + 1, count) if is_data(row)), None)
    if first is None:
        raise NotPricesError("no column holds prices")
    last = next(row for row in range(count - 1, first - 1, -1) if is_data(row))
    first, last = _undated_span(columns, used, numeric, first, last, heading)
    everything = [columns[at] for at in used]
    ignored = {tuple(label(cells[row]) for cells in everything) for row in range(max(0, first - 10), first)}
    ignored.add(("",) * len(used))
    rows = [
        row
        for row in range(first, last + 1)
        if isinstance(numeric[0][row], float) or tuple(label(cells[row]) for cells in everything) not in ignored
    ]
    if not rows:
        raise NotPricesError("no column holds prices")
    note_skipped(everything, set(range(first, count)).difference(rows), notes)
    return Table(None, cut_out(columns, used, rows, heading), [row + 1 for row in rows])


def _undated_span(
    columns: Columns,
    others: list[int],
    numeric: Columns,
    first: int,
    last: int,
    heading: int,
) -> tuple[int, int]:
    """Without dates, only a label or a sum marks a total under the prices, and only text the heading above."""
    for row in range(first, min(first + 10, last) if heading < 0 else 0):  # A title may hold a number.
        texts = [cell for cells in numeric if isinstance(cell := cells[row], str) and not is_missing(cell)]
        if len(texts) == len(numeric) and not any(map(is_number, texts)) and row - first < 3 and len(numeric) > 1:
            first = row + 1
    margins = [columns[at] for at in others if not any(columns[at] is cells for cells in numeric)]
    while last > first and (
        any(label(cells[last]) and not label(cells[(first + last) // 2]) for cells in margins)
        or re.match(r"total|sum|average|mean", label(numeric[0][last]), re.IGNORECASE)
        or _is_total(numeric[-1][first : last + 1])
    ):
        last -= 1
    return first, last


def _is_total(cells: Sequence[Cell]) -> bool:
    total = rough_value(cells[-1])
    return (
        len(cells) > 5
        and total > 3 * abs(rough_value(cells[-2]))
        and abs(sum(map(rough_value, cells[:-1])) - total) < 1e-4 * total
    )
