"""A column of cells that keeps its numbers in an array."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import overload

import numpy as np
from numpy.typing import NDArray

from xlrisk.tables.cells import Cell, Values


class ParsedCells(Sequence[Cell]):
    """Where `values` has NaN, the cell is in `others`."""

    def __init__(self, values: Values, others: NDArray[np.object_]) -> None:
        self.values, self.others = values, others

    @classmethod
    def between(cls, head: Sequence[Cell], values: Values, tail: Sequence[Cell]) -> ParsedCells:
        whole = np.concatenate([np.full(len(head), np.nan), values, np.full(len(tail), np.nan)])
        others = np.empty(len(whole), object)
        others[: len(head)], others[len(head) + len(values) :] = head, tail
        return cls(whole, others)

    def __len__(self) -> int:
        return len(self.values)

    @overload
    def __getitem__(self, at: int) -> Cell: ...

    @overload
    def __getitem__(self, at: slice) -> Sequence[Cell]: ...

    def __getitem__(self, at: int | slice) -> Cell | Sequence[Cell]:
        if isinstance(at, slice):
            return ParsedCells(self.values[at], self.others[at])
        value = self.values.item(at)
        cell: Cell = self.others.item(at) if math.isnan(value) else value
        return cell

    def __iter__(self) -> Iterator[Cell]:
        for start in range(0, len(self), 256):  # Most searches end within the first few cells.
            values, others = self.values[start : start + 256], self.others[start : start + 256]
            yield from np.where(np.isnan(values), others, values).tolist()
