"""The plainest table of prices, read in one pass: dates in order, and a column of numbers under each name."""

from __future__ import annotations

import datetime as dt
import math

import numpy as np

from xlrisk.errors import InputError
from xlrisk.notes import Note
from xlrisk.prices.headings import is_date_word, split_heading
from xlrisk.prices.table import Options, PriceTable
from xlrisk.prices.vocabulary import Field
from xlrisk.tables.cells import Cell, Grid, Values, label
from xlrisk.tables.dates import from_number, read_dates
from xlrisk.tables.numbers import out_of_range
from xlrisk.tables.words import is_missing

_TITLES = 10  # Rows


def plain_table(grid: Grid) -> PriceTable | None:
    """With its gaps, and with 0 as a value. None if anything is less plain; the full reader then decides."""
    top = next((at for at, row in enumerate(grid[:_TITLES]) if sum(bool(label(cell)) for cell in row) > 1), None)
    if top is None or len({len(row) for row in grid[top:]}) > 1:
        return None
    corner, *names = map(label, grid[top])
    rows = [row for row in grid[top + 1 :] if label(row[0]) or any(map(label, row))]
    if not rows or not (is_date_word(corner) or isinstance(rows[0][0], dt.date)):
        return None
    notes: list[Note] = []
    try:
        values = np.array([[cell if type(cell) is float else _gap(cell) for cell in row[1:]] for row in rows])
        dates = read_dates([row[0] for row in rows], range(len(rows)), Options(), notes)
    except InputError:
        return None
    headed = np.array([bool(name) for name in names])
    is_all_headed = np.isnan(values[:, ~headed]).all()
    names, values = list(filter(None, names)), values[:, headed]
    steps = np.diff(dates).astype(int)
    in_order = (steps > 0).all() or (steps < 0).all()
    if not (is_all_headed and in_order and _are_series(names, values)) or out_of_range(values).any():
        return None
    order = np.argsort(dates)
    return PriceTable(tuple(names), dates[order], values[order], tuple(notes))


def _gap(cell: Cell) -> float:
    if not is_missing(cell):
        raise InputError("this cell needs the full reader")
    return math.nan


def _are_series(names: list[str], values: Values) -> bool:
    """Rather than one asset's open and close, or tables side by side. LOW and DAY are companies too."""
    fields = [field for name in names if (field := split_heading(name)[1]) is not None]
    has_fields = 2 * len(fields) >= len(names) or any(field >= Field.CLOSE for field in fields)
    has_dates = any(is_date_word(name) and from_number(float(values[0, at])) for at, name in enumerate(names))
    return not has_fields and not has_dates and len({name.casefold() for name in names}) == len(names)
