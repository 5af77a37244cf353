"""An optimiser's table of constraints as a person lays it out: perhaps with headings, and a name before each row."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlrisk.errors import InputError
from xlrisk.formulas.cells import rows_of, to_number
from xlrisk.kernels.jit import Matrix
from xlrisk.tables.cells import label


@dataclass(frozen=True)
class LimitRows:
    """It has the attributes of a DataFrame that the optimisers read. Blank cells are NaN."""

    matrix: Matrix
    columns: tuple[str, ...] | None
    index: tuple[str, ...]

    def __array__(self, dtype: None = None, copy: bool | None = None) -> Matrix:
        return self.matrix.copy() if copy else self.matrix


def read_limit_rows(given: object, name: str) -> LimitRows:
    rows = [[None if str(cell).strip().lower() == "none" else cell for cell in row] for row in rows_of(given)]
    numbers = [
        [to_number(cell, f"row {at + 1}, column {column + 1} of {name}") for column, cell in enumerate(row)]
        for at, row in enumerate(rows)
    ]
    has_limit = any(cell is not None and not np.isnan(cell) for cell in numbers[0][-2:])
    # A cell of `numbers` is None where it holds text.
    has_headings = len(rows) > 1 and None in numbers[0][1:] and not has_limit
    top = 1 if has_headings else 0
    has_names = any(row[0] is None for row in numbers[top:])
    left = 1 if has_names else 0
    for at, row in enumerate(numbers[top:], top):
        if None in row[left:]:
            column = row.index(None, left)
            raise InputError(
                f'row {at + 1}, column {column + 1} of {name} is the text "{str(rows[at][column])[:30]}", not a number'
            )
    return LimitRows(
        np.array([row[left:] for row in numbers[top:]], dtype=float),
        tuple(label(cell) for cell in rows[0][left:]) if has_headings else None,
        tuple(label(row[0]) if has_names else "" for row in rows[top:]),
    )
