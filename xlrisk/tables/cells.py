"""Cells, and grids of them."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlrisk import limits

Cell: TypeAlias = float | str | dt.date | None
Grid: TypeAlias = Sequence[Sequence[Cell]]
Columns: TypeAlias = list[Sequence[Cell]]
Dates: TypeAlias = NDArray[np.datetime64]
Values: TypeAlias = NDArray[np.float64]

SERIAL_ZERO = np.datetime64("1899-12-30", "D")


@dataclass(frozen=True)
class Sheet:
    """A text file is one sheet without a name, which has a `separator`."""

    name: str
    visible: bool
    columns: Callable[[], Columns]
    separator: str = ""


def columns_of(rows: Grid) -> Columns:
    """Short rows are filled up with None."""
    limits.CELLS.check(len(rows) * max(map(len, rows), default=0))
    return [list(cells) for cells in zip_longest(*rows)]


def serials(dates: Dates) -> Values:
    """Dates as a spreadsheet holds them."""
    return (dates - SERIAL_ZERO).astype(float)


def serial(day: dt.date) -> float:
    return float((day - SERIAL_ZERO.item()).days)


def label(cell: Cell) -> str:
    """A heading as text; a ticker such as 7203 arrives as a number."""
    if cell is None:
        return ""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def grid_of(table: Any) -> Grid:
    """The cells of a DataFrame, with its headings and any index of labels, or of rows of Python values."""
    if hasattr(table, "reset_index"):
        frame = table.reset_index() if table.index.dtype.kind not in "iu" or table.ndim == 1 else table
        table = [list(frame.columns), *frame.to_numpy(dtype=object).tolist()]
    return [[cell_of(value) for value in row] for row in table]


def cell_of(value: object) -> Cell:
    if type(value) is float:
        return None if math.isnan(value) else value
    if value is None or str(value) in ("nan", "NaT", "<NA>"):
        return None
    if isinstance(value, np.datetime64 | dt.datetime):
        return dt.date.fromisoformat(str(value)[:10])
    if isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool):
        return float(value)
    return value if isinstance(value, dt.date) else str(value)
