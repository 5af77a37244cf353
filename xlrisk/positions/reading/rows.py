"""One row of a table of positions, and what its cells hold."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from xlrisk.errors import InputError
from xlrisk.positions.instruments import TERMS
from xlrisk.positions.reading.columns import Columns, currency_in
from xlrisk.tables.cells import Cell, label
from xlrisk.tables.notation import Notation, is_empty, refuse_error, text_in
from xlrisk.tables.numbers import rough_value

# Gives a series' own spelling of a name, or None if there are no prices for it.
Finder: TypeAlias = Callable[[str], str | None]
_FRACTIONS = {name for name, term in TERMS.items() if term.form == "fraction"}


@dataclass(frozen=True)
class Row:
    number: int
    cells: Sequence[Cell]
    columns: Columns
    notation: Notation
    find: Finder

    @cached_property
    def names(self) -> list[str]:
        """Such as its ticker, ISIN and description, the surest first."""
        return [name for at in self.columns.places["asset"] if (name := text_in(self.cells[at]))]

    @cached_property
    def series(self) -> str:
        """That of the first of its names that has one."""
        return next(filter(None, map(self.find, self.names)), "")

    def where(self, subject: str) -> str:
        return f"the {subject} in row {self.number}" + (f" ({self.names[0][:40]})" if self.names else "")

    def cell(self, subject: str) -> Cell:
        return self.columns.cell(self.cells, subject)

    def has(self, subject: str) -> bool:
        return not is_empty(self.cell(subject))

    def text(self, subject: str) -> str:
        if (cell := self.cell(subject)) is None:
            return ""
        refuse_error(cell, self.where(subject))
        return text_in(cell) if subject == "proxy" or not is_empty(cell) else ""

    def figure(self, subject: str) -> float | None:
        if (cell := self.cell(subject)) is None:
            return None
        if isinstance(cell, str) and "%" in cell and subject not in _FRACTIONS:
            raise InputError(f'{self.where(subject)} is "{text_in(cell)[:30]}"; give units or money, not a percentage')
        return self.notation.number(cell, self.where(subject))

    def rough(self, subject: str) -> float:
        """Of a cell that is only a hint; 0 if it is no plain number."""
        try:
            return self.figure(subject) or 0.0
        except InputError:
            return rough_value(self.cell(subject)) if subject == "price" else 0.0

    def currency_at(self, subject: str) -> str:
        """The code or sign beside a figure, or in its heading."""
        cell = self.cell(subject)
        return (currency_in(label(cell)) if isinstance(cell, str) else "") or currency_in(self.columns.heading(subject))
