"""What `new` starts a report from: files, the sample, or another xlrisk workbook."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from xlrisk.errors import InputError
from xlrisk.files import read_file
from xlrisk.notes import Note, listing, warning
from xlrisk.positions.instruments.stock import Stock
from xlrisk.positions.market.currencies import national_pair
from xlrisk.positions.market.series import Market
from xlrisk.positions.position import Holdings, Position
from xlrisk.positions.reading.table import read_positions
from xlrisk.sheets.front import TITLE
from xlrisk.tables.cells import Grid
from xlrisk.templates.build import DEFAULT_TOTAL, TEMPLATE_NAMES
from xlrisk.templates.carry_over import carry_over
from xlrisk.templates.risk_report import NAME
from xlrisk.templates.risk_report.build import Start, sample
from xlrisk.templates.risk_report.entry_tabs import SCENARIO_HEADINGS
from xlrisk.templates.risk_report.intake import Files, take_in
from xlrisk.templates.risk_report.issuing import log_of, sheet_of, table_of
from xlrisk.templates.risk_report.morning import own_market
from xlrisk.templates.risk_report.workings import SETTINGS
from xlrisk.templates.updating.opened import Opened, open_workbook


def start_from(files: Files, source: Path | None, amounts: Sequence[float] | None, notes: list[Note]) -> Start:
    """`source` is an xlrisk workbook. Without positions from it or a file, the `amounts` are those in each series."""
    if amounts is not None and files.positions:
        raise InputError("give either --positions or --amounts")
    if source is not None:
        start = _of_workbook(source, files, notes)
    elif files.prices or files.positions:
        market, holdings = take_in(files, None if files.prices else sample().market, None, notes)
        start = Start(market, holdings or _of_amounts(market, None))
    else:
        start = sample()
    return start if amounts is None else replace(start, holdings=_of_amounts(start.market, amounts))


def _of_amounts(market: Market, amounts: Sequence[float] | None) -> Holdings:
    names = [name for name in market.names if not national_pair(name)] or list(market.names)
    if amounts is not None and len(amounts) != len(names):
        raise InputError(f"there are {len(amounts)} amounts for {len(names)} assets ({listing(names)})")
    money = amounts or [DEFAULT_TOTAL / len(names)] * len(names)
    return Holdings(tuple(Position(at + 1, Stock(name), amount=money[at]) for at, name in enumerate(names)))


def _of_workbook(path: Path, files: Files, notes: list[Note]) -> Start:
    opened = open_workbook(read_file(path), path.name, TEMPLATE_NAMES)
    if opened.template == NAME:
        return _of_report(opened, files, notes)
    carried = carry_over(path, [], replace(files.options, columns=(), names=()), opened.template, None)
    notes += carried.prices.notes[:1]
    rows: Grid = [("asset", "amount"), *zip(carried.prices.names, carried.amounts, strict=True)]
    market, holdings = take_in(files, Market.of(carried.prices), rows, notes)
    assert holdings is not None
    return Start(market, holdings, {name: carried.given[name] for name in SETTINGS.values() if name in carried.given})


def _of_report(opened: Opened, files: Files, notes: list[Note]) -> Start:
    old = opened.calculator()
    listed = table_of(old, "Position_table")
    notes.append(
        Note("carried over", f"Took the prices, positions, inputs, scenarios and log of {opened.name}, as values.")
    )
    ours = {*opened.tabs, *(sheet_of(opened.book, f"{stem}_table", stem).name for stem in ("Position", "Log"))}
    if own := [title for title in opened.book.sheets if title not in ours]:
        notes.append(
            warning("own sheets", f"your own sheets ({listing(own)}) stay behind in {opened.name}; copy them across.")
        )
    market, holdings = take_in(files, own_market(old, files, notes), listed, notes)
    cells = {name: table_of(old, name)[0][0] for name in (TITLE, *SETTINGS.values())}
    given = {SETTINGS["days"]: "all"} | {name: cell for name, cell in cells.items() if isinstance(cell, float | str)}
    rows = old.read("Scenario_table") or []
    top = next((at for at, row in enumerate(rows) if tuple(row) == SCENARIO_HEADINGS), None)
    if top is None:
        raise InputError(f"the scenarios of {opened.name} have lost their headings, {', '.join(SCENARIO_HEADINGS)}")
    scenarios = [row for row in rows[top + 1 :] if any(cell is not None for cell in row)]
    log = sorted(log_of(opened.book).entries.values(), key=lambda entry: entry.date)
    return Start(market, holdings or read_positions(listed, market.find), given, scenarios, log)
