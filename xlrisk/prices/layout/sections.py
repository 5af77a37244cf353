"""Telling more rows of a table from a second table underneath it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from xlrisk.errors import InputError
from xlrisk.prices.headings import is_date_word
from xlrisk.prices.layout.grid import ABOVE
from xlrisk.prices.table import Options
from xlrisk.tables.cells import Cell, Columns, Dates, label
from xlrisk.tables.dates import EARLIEST_YEAR, LATEST_YEAR, plain_number, read_dates
from xlrisk.tables.numbers import is_number
from xlrisk.tables.words import is_missing


@dataclass
class Section:
    """Rows with no text between them. `renamed` says that it has headings unlike the first section's."""

    rows: list[int] = field(default_factory=list)
    renamed: bool = False


def is_year(cell: Cell) -> bool:
    number = plain_number(cell)
    return number is not None and EARLIEST_YEAR < number < LATEST_YEAR


def find_sections(
    dates: Sequence[Cell], numeric: Columns, span: range, days: set[int]
) -> tuple[list[Section], list[int]]:
    """The runs of data between titles and headings, and the rows that have a price but no date."""

    def texts(row: int) -> tuple[str, ...]:
        return tuple(label(cells[row]).casefold() for cells in (dates, *numeric))

    headings = {texts(row) for row in range(max(0, span[0] - ABOVE), span[0])}
    sections, undated = [Section()], []
    for row in span:
        if row in days:
            sections[-1].rows.append(row)
            continue
        corner, *cells = texts(row)
        priced = any(map(is_number, cells))
        if not corner and not any(cells):
            # Yearly figures may follow after only an empty row.
            if row + 1 in span and is_year(dates[row + 1]):
                sections.append(Section())
        elif not priced or texts(row) in headings:
            sections.append(Section(renamed=sections[-1].renamed and not sections[-1].rows))
            words = sum(not is_missing(cell) for cell in cells)
            is_heading = 2 * words > len(cells) and (is_date_word(corner) or any(corner == top[0] for top in headings))
            sections[-1].renamed |= is_heading and bool(headings) and texts(row) not in headings
        elif is_missing(corner):
            undated.append(row)
        else:
            sections[-1].rows.append(row)
    return [section for section in sections if section.rows], undated


def first_table(
    sections: list[Section], dates: Sequence[Cell], labels: Sequence[Sequence[Cell]], prices: Sequence[Sequence[Cell]]
) -> tuple[list[int], int | None]:
    """The rows of the first table, and the row in which a second begins.

    `labels` are the columns that could say whose price a row holds.
    """
    rows = list(sections[0].rows)
    for section in sections[1:]:
        if section.renamed or is_year(dates[section.rows[0]]):
            return rows, section.rows[0]
        if len(sections) < 200 and _starts_over(rows, section.rows, dates, labels, prices):
            return rows, section.rows[0]
        rows += section.rows
    return rows, None


def _starts_over(
    above: list[int],
    below: list[int],
    dates: Sequence[Cell],
    labels: Sequence[Sequence[Cell]],
    prices: Sequence[Sequence[Cell]],
) -> bool:
    """Whether the lower rows have another period, or cover the same time again with other prices."""
    if min(len(above), len(below)) < 2:
        return False
    if any(not {cells[row] for row in above} & {cells[row] for row in below} for cells in labels):
        return False
    try:
        both = read_dates([dates[row] for row in above + below], above + below, Options(), [])
    except InputError:  # It will be raised again when the table is read.
        return False
    earlier, later = both[: len(above)], both[len(above) :]
    most = 4 if min(len(above), len(below)) > 2 else 20  # A single step may span Easter.
    if not 1 / most < _step(later) / _step(earlier) < most:
        return True
    seen = {(dates[row], prices[0][row]) for row in above}
    fresh = np.array([(dates[row], prices[0][row]) not in seen for row in below])
    return bool((fresh & (earlier.min() <= later) & (later <= earlier.max())).mean() > 0.5)


def _step(dates: Dates) -> float:
    steps = np.diff(np.unique(dates)).astype(int)
    return float(np.median(steps)) if len(steps) else 1.0
