"""Starting a new workbook from the prices and inputs of an existing one, of any format."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from xlrisk.archives import unzip
from xlrisk.errors import InputError, XlriskError
from xlrisk.files import read_file
from xlrisk.formulas.results import Failure
from xlrisk.formulas.workbooks.history import Positions
from xlrisk.notes import Note, listing, warning
from xlrisk.prices.files import series_in
from xlrisk.prices.history.gaps import unheld_among
from xlrisk.prices.history.join import align, finish
from xlrisk.prices.table import Options, PriceTable, Series
from xlrisk.sheets.engine.calculator import Calculator
from xlrisk.sheets.layout import HEADING_ROW
from xlrisk.templates.build import TEMPLATE_NAMES, TEMPLATES, template_named
from xlrisk.templates.sections.inputs import READING
from xlrisk.templates.updating import own_prices
from xlrisk.templates.updating.opened import Opened, open_workbook
from xlrisk.templates.updating.positions import listed_positions, listed_rows

# Every boxed cell of every template, but for the positions.
INPUTS = (
    *"""Report_title Confidence_level Horizon Threshold Threshold_type Window_days Refit_days Chosen_model
    Capital_period Own_confidence Own_sign Least_weight Greatest_weight Loan_size Loan_chance Loan_profit
    Disaster_chance Option_days Option_volatility Default_rate Recovery_rate Loan_seed Tail_df Study_days""".split(),
    *READING.values(),
)
_PASTED = ("Own_dates", "Own_PnL", "Own_VaR", "Own_ES")
_MAIN_PART = "xl/workbook.xml"


@dataclass(frozen=True)
class Carried:
    """What `build` takes. The notes of `prices` also say what was carried over, and what was not."""

    template: str
    prices: PriceTable
    amounts: Sequence[float]
    given: dict[str, float | str]
    pasted: Sequence[Sequence[float | str | None]]


def is_template(path: Path) -> bool:
    """A quick look, which leaves the faults of other files to the price reader."""
    if not path.is_file() or not zipfile.is_zipfile(path):
        return False
    try:
        return b'"xlrisk_format"' in _main_part(path)
    except XlriskError:
        return False


def template_of(path: Path) -> str:
    """Of an xlrisk workbook, without reading its sheets."""
    found = re.search(rb'name="xlrisk_template"[^>]*>(?:"|&quot;)([\w-]+)', _main_part(path))
    return found[1].decode() if found else ""


def _main_part(path: Path) -> bytes:
    return unzip(read_file(path), path.name, only=_MAIN_PART).get(_MAIN_PART, b"")


def carry_over(
    path: Path, files: Sequence[Path], options: Options, template: str | None, amounts: Sequence[float] | None
) -> Carried:
    """`files` hold more prices. `template` and `amounts` are the workbook's own unless they are given."""
    opened = open_workbook(read_file(path), path.name, TEMPLATE_NAMES)
    if opened.template not in TEMPLATES:
        raise InputError(
            f"{path.name} holds positions, which only its own template takes; --sheet Prices reads its prices"
        )
    old, name = opened.calculator(), (template or opened.template).lower()
    held, given = listed_positions(opened, old), _inputs(opened, old)
    if name != opened.template:
        given.pop("Report_title", None)
    notes = [Note("carried over", f"Took the prices, amounts and inputs of {path.name}."), *_left_behind(opened, old)]
    rules = own_prices.rules(old, held.names)
    series = own_prices.series(old, rules, notes)
    series += series_in(files, options, notes) if files else []
    _refuse_unpriced(held, series, path.name)
    options = replace(options, gaps=options.gaps or rules.gaps)
    table = align(series, options, notes)
    amounts = amounts or _amounts(table, held, options, notes)
    unheld = unheld_among(table.names, amounts) if template_named(name).spares_unheld else ()
    prices = finish(table, replace(options, unheld=unheld), notes)
    return Carried(name, prices, amounts, given, _pasted(opened, old))


def _inputs(opened: Opened, old: Calculator) -> dict[str, float | str]:
    given: dict[str, float | str] = {}
    for name in (name for name in INPUTS if opened.book.definition(name)):
        grid = old.read(name)
        if grid is None or isinstance(grid[0][0], Failure | bool):
            raise InputError(f"the input {name} of {opened.name} has no value that xlrisk can use; type one there")
        if grid[0][0] is not None:
            given[name] = grid[0][0]
    return given


def _left_behind(opened: Opened, old: Calculator) -> list[Note]:
    notes = []
    if own := [title for title in opened.book.sheets if title not in opened.tabs]:
        notes.append(
            warning("own sheets", f"your own sheets ({listing(own)}) stay behind in {opened.name}; copy them across.")
        )
    cells = [listed_rows(opened, old), *filter(None, map(old.area, INPUTS))]
    formulas = [area for title in opened.tabs for area, _ in opened.book.sheets[title].formulas()]
    if any(cell.sheet == area.sheet and cell.overlaps(area) for cell in cells for area in formulas):
        notes.append(warning("formulas", "amounts and inputs that were formulas are now their values."))
    return notes


def _refuse_unpriced(held: Positions, series: Sequence[Series], name: str) -> None:
    priced = {one.name.casefold() for one in series}
    if absent := [asset for asset in held.names if asset.casefold() not in priced]:
        raise InputError(f"{name} has a position in {listing(absent)} and no prices for it; give a file of them too")


def _amounts(table: PriceTable, held: Positions, options: Options, notes: list[Note]) -> list[float]:
    if options.names:
        raise InputError("--names would part the assets from their amounts; give --amounts too")
    known = {name.casefold(): amount for name, amount in zip(held.names, held.amounts, strict=True)}
    taken = {name.casefold() for name in table.names}
    if left_out := [name for name in held.names if name.casefold() not in taken]:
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
