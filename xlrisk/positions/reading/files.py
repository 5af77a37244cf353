"""Reading a file of positions, in any of the containers that a price file may have."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from xlrisk.errors import InputError, XlriskError, about
from xlrisk.files import read_file
from xlrisk.notes import Note, listing
from xlrisk.positions.position import Holdings
from xlrisk.positions.reading.columns import Columns
from xlrisk.positions.reading.earlier import Earlier
from xlrisk.positions.reading.rows import Finder
from xlrisk.positions.reading.sections import NoPositionsError
from xlrisk.positions.reading.statements import without_other_parts
from xlrisk.positions.reading.table import read_positions
from xlrisk.prices.table import Options
from xlrisk.prices.vocabulary import HEADINGS
from xlrisk.tables.cells import Cell, Grid, Sheet, columns_of
from xlrisk.tables.notation import Notation
from xlrisk.tables.numbers import is_number
from xlrisk.tables.opening import sheets_in

_SHEET_NAMES = ("positions", "holdings")


def read_positions_file(path: Path, find: Finder, options: Options, earlier: Earlier | None = None) -> Holdings:
    """The options are those for the price files; they settle only what this file leaves open."""

    def read(sheet: Sheet) -> Holdings:
        rows = columns_of(sheet.columns())
        if sheet.separator:
            _refuse_cut_cells(rows, sheet.separator)
        orders = (options.date_order,) if options.date_order else Notation.orders
        advice = f"set {options.flag('decimal_mark')} to point or comma"
        return read_positions(
            rows, find, Notation(options.decimal_mark, orders, sheet.separator == ";", advice), earlier
        )

    content, notes = read_file(path), list[Note]()
    try:
        holdings = _from_sheets(sheets_in(content, options, notes, HEADINGS, _count_headings), read, notes)
    except XlriskError as error:
        raise about(f"{path.name}: ", error) from None
    return Holdings(holdings.positions, (*notes, *holdings.notes))


def _from_sheets(sheets: list[Sheet], read: Callable[[Sheet], Holdings], notes: list[Note]) -> Holdings:
    """The sheet named Positions or Holdings; else the only visible one that lists positions."""
    named = [sheet for sheet in sheets if sheet.name.strip().casefold() in _SHEET_NAMES]
    found: dict[str, Holdings] = {}
    refusals: list[InputError] = []
    for sheet in named[:1] or [sheet for sheet in sheets if sheet.visible]:
        try:
            found[sheet.name] = read(sheet)
        except NoPositionsError as error:
            refusals.append(error)
        except InputError as error:
            raise InputError(f"sheet {sheet.name}: {error}" if len(sheets) > 1 else str(error)) from None
    if len(found) > 1:
        raise InputError(f"the sheets {listing(list(found), 4)} all list positions; name the one to use Positions")
    if not found:
        raise refusals[0] if refusals else InputError("the workbook is empty")
    [(name, holdings)] = found.items()
    if len(sheets) > 1:
        notes.append(Note("sheet", f"The positions were read from the sheet {name}."))
    return holdings


def _count_headings(row: Sequence[Cell]) -> int:
    columns = Columns.of(row) if len(row) > 1 and not any(map(is_number, row)) else None
    return sum(map(len, columns.places.values())) if columns and columns.heads_a_table else 0


def _refuse_cut_cells(rows: Grid, separator: str) -> None:
    """An unquoted separator in a number or a name moves every later cell into the wrong column."""
    width = 0
    for number, row in enumerate(without_other_parts(rows), 1):
        if any(_hides_rows(cell, separator, width) for cell in row):
            raise InputError(f"a quotation mark in row {number} is never closed, and hides the rows after it")
        used = max((at + 1 for at, cell in enumerate(row) if cell), default=0)
        if not any(map(is_number, row)):
            columns = Columns.of(row)
            if columns.heads_a_table:
                width = 0 if "trade" in columns else used
        elif used > width > 0 and any(map(is_number, row[:width])):
            raise InputError(
                f"row {number} has more cells than there are headings; head every column, and put numbers and names "
                f"that hold a {'space' if separator == ' ' else repr(separator)} in quotes"
            )


def _hides_rows(cell: Cell, separator: str, width: int) -> bool:
    """A note may run over several lines too, but those are not cut into as many cells as the headings."""
    lines = [line.split(separator) for line in cell.split("\n")[1:]] if isinstance(cell, str) and width else []
    return any(width <= len(cells) <= width + 1 and any(map(is_number, cells)) for cells in lines)
