"""Starting a new workbook from the prices, amounts and inputs of an existing one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from xlrisk.errors import InputError
from xlrisk.formulas.results import Failure
from xlrisk.notes import Note, listing, warning
from xlrisk.prices.files import series_in
from xlrisk.prices.history.gaps import unheld_among
from xlrisk.prices.history.join import align, finish
from xlrisk.prices.table import Options, PriceTable, series_of
from xlrisk.sheets.engine.calculator import Calculator
from xlrisk.sheets.layout import HEADING_ROW
from xlrisk.tables.cells import Grid
from xlrisk.templates.amounts import own_prices
from xlrisk.templates.amounts.positions import listed_positions, listed_rows
from xlrisk.templates.sections.inputs import READING
from xlrisk.templates.template import Contents, Request
from xlrisk.templates.updating.opened import Opened

_PASTED = ("Own_dates", "Own_PnL", "Own_VaR", "Own_ES")


def contents_of(opened: Opened, request: Request, notes: list[Note]) -> Contents:
    old = opened.calculator()
    held, given = listed_positions(opened, old), _inputs(opened, old)
    notes += opened.left_behind()
    cells = [listed_rows(opened, old), *filter(None, map(old.area, opened.format.inputs))]
    formulas = [area for title in opened.tabs for area, _ in opened.book.sheets[title].formulas()]
    if any(cell.sheet == area.sheet and cell.overlaps(area) for cell in cells for area in formulas):
        notes.append(warning("formulas", "amounts and inputs that were formulas are now their values."))
    span = Options(start=request.options.start, end=request.options.end)
    prices = align(own_prices.series(old, own_prices.rules(old, held.names), notes), span, notes)
    amounts = dict(zip(held.names, held.amounts, strict=True))
    rows: Grid = [("asset", "amount"), *amounts.items()]
    return Contents(opened.name, prices, rows, given, amounts, {"own-data": _pasted(opened, old)})


def continued(
    old: Contents, request: Request, spares_unheld: bool, notes: list[Note]
) -> tuple[PriceTable, Sequence[float]]:
    """Its prices with those of the files, and the amounts."""
    assert old.amounts is not None and isinstance(old.prices, PriceTable)
    series = series_of(old.prices) + (series_in(request.prices, request.options, notes) if request.prices else [])
    priced = {one.name.casefold() for one in series}
    if absent := [asset for asset in old.amounts if asset.casefold() not in priced]:
        raise InputError(
            f"{old.name} has a position in {listing(absent)} and no prices for it; give a file of them too"
        )
    options = replace(
        request.options, gaps=request.options.gaps or str(old.given.get(READING["gaps"], "")).lower() or None
    )
    table = align(series, options, notes)
    amounts = request.amounts or _amounts(table, old.amounts, options, notes)
    return finish(
        table, replace(options, unheld=unheld_among(table.names, amounts) if spares_unheld else ()), []
    ), amounts


def _inputs(opened: Opened, old: Calculator) -> dict[str, float | str]:
    given: dict[str, float | str] = {}
    for name in (name for name in opened.format.inputs if opened.book.definition(name)):
        grid = old.read(name)
        if grid is None or isinstance(grid[0][0], Failure | bool):
            raise InputError(f"the input {name} of {opened.name} has no value that xlrisk can use; type one there")
        if grid[0][0] is not None:
            given[name] = grid[0][0]
    return given


def _amounts(table: PriceTable, held: Mapping[str, float], options: Options, notes: list[Note]) -> list[float]:
    if options.names:
        raise InputError("--names would part the assets from their amounts; give --amounts too")
    known = {name.casefold(): amount for name, amount in held.items()}
    taken = {name.casefold() for name in table.names}
    if left_out := [name for name in held if name.casefold() not in taken]:
        notes.append(warning("position left out", f"the position in {listing(left_out)} is left out."))
    if new := [name for name in table.names if name.casefold() not in known]:
        notes.append(warning("no amount", f"{listing(new)} had no amount, and gets 0; type it on Summary."))
    return [known.get(name.casefold(), 0.0) for name in table.names]


def _pasted(opened: Opened, old: Calculator) -> list[list[float | str | None]]:
    """The rows of own-data under its headings."""
    areas = [area for area in map(old.area, _PASTED) if area]
    if len(areas) < len(_PASTED):
        return []
    last = max(opened.book.sheets[areas[0].sheet].rows)
    columns = [old.read(str(area._replace(top=HEADING_ROW + 1, bottom=last))) for area in areas]
    if None in columns:
        raise InputError(f"own-data in {opened.name} has formulas that only a spreadsheet can calculate; paste values")
    rows = [[cell for [cell] in cells] for cells in zip(*filter(None, columns), strict=True)]
    while rows and all(cell is None for cell in rows[-1]):
        rows.pop()
    return rows
