"""Finding the positions in a grid: their headings, and the rows under each set of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from xlrisk import limits
from xlrisk.errors import InputError
from xlrisk.notes import Note, listing
from xlrisk.positions.reading.columns import Columns
from xlrisk.positions.reading.statements import without_other_parts
from xlrisk.tables.cells import Cell, Grid
from xlrisk.tables.currencies import COMMON, MINOR
from xlrisk.tables.notation import is_empty, text_in
from xlrisk.tables.numbers import is_number
from xlrisk.tables.words import key


class NoPositionsError(InputError):
    """The table is something else, rather than positions with a fault."""


@dataclass
class Section:
    """`rows` are equally long, and go by their number in the source, as does `top`, that of the headings."""

    columns: Columns
    top: int
    rows: dict[int, Sequence[Cell]] = field(default_factory=dict)

    def cells(self, subject: str) -> list[Cell]:
        return [self.columns.cell(row, subject) for row in self.rows.values()]


def find_sections(grid: Grid, notes: list[Note]) -> list[Section]:
    """An export may repeat its headings for each account, and add the trades under the positions."""
    grid = without_other_parts(grid)
    filled = {number: row for number, row in enumerate(grid, 1) if any(cell not in (None, "") for cell in row)}
    if len(filled) > 2 * limits.POSITIONS.most:  # Nearer the limit, they are counted without titles and totals.
        limits.POSITIONS.check(len(filled) - 1)
    width = max(map(len, filled.values()), default=0)
    limits.CELLS.check(len(filled) * width)
    sections: list[Section] = []
    other_headings = []
    for number, row in filled.items():
        cells = [*row, *[None] * (width - len(row))]
        columns = None if any(map(is_number, row)) else Columns.of(cells)
        if columns and columns.heads_a_table:
            sections.append(Section(columns, number))
        elif sections:
            sections[-1].rows[number] = cells
        elif columns:
            other_headings.append(columns)
    held = [section for section in sections if "trade" not in section.columns]
    if not held:
        raise _no_positions(sections, other_headings)
    if len(held) < len(sections):
        notes.append(Note("trades", "A list of trades beside the positions was left out."))
    for section in held:
        _refuse_twin_columns(section)
    return [_without_counter(_with_currency_column(section)) for section in held]


def _no_positions(trades: list[Section], others: list[Columns]) -> NoPositionsError:
    if trades:
        return NoPositionsError(
            f"the table has the heading {trades[0].columns.heading('trade')}, so it lists trades; "
            "give the positions that are held, or remove that column if these are they"
        )
    if any("asset" in columns and "weight" in columns for columns in others):
        return NoPositionsError("the positions have only weights; add a column headed quantity or amount")
    fullest = max(([*filter(None, columns.headings)] for columns in others), key=len, default=[])
    found = f", not {listing([heading[:20] for heading in fullest], 4)}" if len(fullest) > 1 else ""
    return NoPositionsError(f"the positions need a row of headings with asset, and quantity or amount{found}")


def _refuse_twin_columns(section: Section) -> None:
    headings = [heading.casefold() for heading in section.columns.headings]
    for subject in ("asset", "quantity", "amount", "currency", "kind", "multiplier"):
        first, *others = section.columns.places[subject] or [0]
        for at in (at for at in others if headings[at] == headings[first]):
            if any(text_in(row[at]) != text_in(row[first]) for row in section.rows.values()):
                raise InputError(f"two columns of the positions are headed {section.columns.headings[at]}; keep one")


def _with_currency_column(section: Section) -> Section:
    """DEGIRO heads two columns as one: the currency under "Local value", and the money beside it."""
    columns = section.columns
    for at in columns.places["amount"]:
        codes = {text_in(row[at]) for row in section.rows.values() if not is_empty(row[at])}
        if codes and codes <= {*COMMON, *MINOR} and columns.headings[at + 1 : at + 2] == ("",):
            places = columns.places | {"currency": [at], "amount": [at + 1]}
            return replace(section, columns=replace(columns, places=places))
    return section


def _without_counter(section: Section) -> Section:
    """Under "Number" or "Position", 1, 2, 3 only counts the rows."""
    columns, figures = section.columns, [text_in(cell) for cell in section.cells("quantity") if is_number(cell)]
    counts = len(figures) > 1 and figures == [str(at) for at in range(1, len(figures) + 1)]
    if not counts or key(columns.heading("quantity")) not in ("number", "position", "pos"):
        return section
    rest = replace(columns, places=columns.places | {"quantity": columns.places["quantity"][1:]})
    if not rest.heads_a_table:
        raise InputError(f"the column {columns.heading('quantity')} only counts the rows; add one headed quantity")
    return replace(section, columns=rest)
