"""Price files and pasted ranges, read for a template and for positions."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from random import Random
from typing import Any

import numpy as np

from fuzz import tables
from fuzz.case import Case, check_notes, require
from fuzz.containers import as_html, as_ods, as_spreadsheet_xml, as_xls, as_xlsx, plain_csv
from fuzz.damage.cells import odd_cell, spoil_cells
from fuzz.damage.files import spoilt_file
from fuzz.damage.raw import spoil_bytes
from xlrisk import limits
from xlrisk.notes import Note
from xlrisk.positions.market.files import joined, read_market, without_doubtful
from xlrisk.positions.market.series import Market
from xlrisk.prices.files import read_files
from xlrisk.prices.pasted import read_pasted
from xlrisk.prices.table import CHOICES, Options, PriceTable
from xlrisk.tables.cells import Dates, grid_of

_PASTED_OPTIONS: dict[str, Sequence[Any]] = {**CHOICES, "assets": [("Gold",), ("Oil", "7203")]}
_FILE_OPTIONS: dict[str, Sequence[Any]] = {
    **_PASTED_OPTIONS,
    "columns": [("Gold",), ("Close",), ("column 2",), ("Date",), ("Oil", "Oil"), ("",)],
    "names": [("A",), ("A", "A"), ("A", "B", "C")],
    "start": [dt.date(2024, 1, 10), dt.date(2030, 1, 1)],
    "end": [dt.date(2024, 1, 2), dt.date(1, 1, 1)],
    "sheet": ["About", "Data"],
    "encoding": ["cp1251", "utf-16", "utf-7", "idna", "hex"],
}


def read_file(case: Case, kinds: Sequence[str]) -> None:
    kind = case.dice.choice(kinds)
    paths = [case.file(f"prices.{kind}", spoilt_file(case, tables.prices(case.dice), kind))]
    if case.chance(0.1):
        paths.append(case.file("more.csv", plain_csv(tables.prices(case.dice))))
    options = _options(case, _FILE_OPTIONS)
    if case.chance(0.7):
        _check_table(read_files(paths, options))
        return
    options, notes = replace(options, assets=(), gaps=None), list[Note]()
    known = Market.of(tables.market(20))
    market = read_market(paths, options, known)
    _check_market(market)
    _check_market(joined(known, without_doubtful(market, known.names, notes), options, case.chance(0.5), notes))
    check_notes(notes)


def read_cut_file(case: Case) -> None:
    """Where a file's form can show damage, no other prices may come out of it than those that went in."""
    rows = [row[:3] for row in tables.market(case.dice.choice([5, 200]))]
    write = case.dice.choice([as_xlsx, as_ods, as_xls, as_spreadsheet_xml, as_html])
    content = write(case.dice, rows)
    has_checksums = write in (as_xlsx, as_ods)
    spoilt = spoil_bytes(case, content) if has_checksums else content[: case.dice.randrange(len(content))]
    table = read_files([case.file("prices.xls", spoilt)], Options())
    # A page's rows need no end, so one that is cut between two rows is only a shorter history.
    expected = [row[1:] for row in rows[1:]][: len(table.values) if write is as_html else None]
    require(table.values.tolist() == expected, f"other prices than the file held: {write.__name__}")


@cache
def _large_table() -> tables.Rows:
    series = [tables.walk(Random(at), 1000.0, 1100) for at in range(110)]
    return [["Date", *(f"F{at}" for at in range(110))], *map(list, zip(tables.weekdays(1100), *series, strict=True))]


def read_large_file(case: Case) -> None:
    """Large enough to be read in bulk."""
    rows = [list(row) for row in _large_table()]
    row, odd = case.dice.choice(rows), odd_cell(case.dice)
    row[case.dice.choice([0, 1, -1])] = odd
    case.steps.append(f"{odd!r:.40} in the row of {row[0]!s:.40}")
    content = plain_csv(spoil_cells(case, rows, case.dice.randrange(2)))
    path = case.file("prices.csv", spoil_bytes(case, content) if case.chance(0.4) else content)
    _check_table(read_files([path], Options()))


def read_range(case: Case) -> None:
    rows = spoil_cells(case, tables.prices(case.dice), case.dice.randint(1, 5))
    case.file("range.txt", repr(rows).encode())
    if case.chance(0.7):
        _check_table(read_pasted(grid_of(rows), _options(case, _PASTED_OPTIONS)))
    else:
        _check_market(Market.of(rows))


def _options(case: Case, choices: dict[str, Sequence[Any]]) -> Options:
    chosen = {name: case.dice.choice(values) for name, values in choices.items() if case.chance(0.03)}
    case.steps.append(f"options: {chosen}")
    return Options(**chosen)


def _check_table(table: PriceTable) -> None:
    sizes = np.abs(table.values)
    require(len(sizes) >= 2 and sizes.shape[1] == len(table.names) > 0, "a table of the wrong shape")
    require(np.isfinite(sizes).all(), "a price is not finite")
    require((sizes >= 1 / limits.LARGEST_NUMBER).all(), "a price is 0, or too small to divide by")
    _check_labels(table.names, table.dates, len(sizes))
    check_notes(table.notes)


def _check_market(market: Market) -> None:
    """Its series are checked when a position needs them."""
    require(market.values.shape[1] == len(market.names), "a market of the wrong shape")
    require(not np.isinf(market.values).any(), "a price is not finite")
    _check_labels(market.names, market.dates, len(market.values))
    check_notes([*market.notes, *market.faults.values()])


def _check_labels(names: Sequence[str], dates: Dates | None, rows: int) -> None:
    require(all(names) and len(set(names)) == len(names), f"a name is empty or repeated: {names}")
    if dates is not None:
        require(len(dates) == rows and (dates[1:] > dates[:-1]).all(), "the dates are not in order")
        is_plausible = (dates > np.datetime64("1799")) & (dates < np.datetime64("2202"))
        require(is_plausible.all(), f"an absurd date: {dates[~is_plausible][:1]}")
