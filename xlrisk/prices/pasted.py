"""Reading a table that is already in a sheet or a DataFrame."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from xlrisk.notes import Note, counted, listing, warning
from xlrisk.prices.history.join import align, finish
from xlrisk.prices.series import read_series
from xlrisk.prices.table import Options, PriceTable, Series, typed_options
from xlrisk.tables.cells import Grid, columns_of, grid_of


def clean_prices(
    table: Any,
    gaps: str = "drop",
    date_order: str | None = None,
    decimal_mark: str | None = None,
    duplicates: str | None = None,
    holds: str | None = None,
) -> PriceTable:
    """A DataFrame, or rows of cells with dates first, read by the rules for price files."""
    return read_pasted(grid_of(table), typed_options(gaps, date_order, decimal_mark, duplicates, holds))


def read_pasted(grid: Grid, options: Options) -> PriceTable:
    notes: list[Note] = []
    options = replace(options, pasted=True)
    return finish(align_pasted(grid, options, notes), options, notes)


def align_pasted(grid: Grid, options: Options, notes: list[Note]) -> PriceTable:
    """With `options.assets`, the table is a workbook's Prices tab, and may have been pasted over a longer one."""
    series = read_series(columns_of(grid), "price", options, notes, dates_first=not options.assets)
    if options.assets:
        series = [_without_leftovers(one, notes) for one in series]
        names = [one.name for one in series]
        known = {name.casefold() for name in names} & {asset.casefold() for asset in options.assets}
        if not known and len(names) == len(options.assets):
            notes.append(
                warning("by position", f"Prices is headed {listing(names, 3)}, so the amounts go by position.")
            )
            options = replace(options, names=options.assets)
    return align(series, options, notes)


def _without_leftovers(series: Series, notes: list[Note]) -> Series:
    """A short history pasted over a long one leaves the end of the old one below it, as a second run of dates."""
    if series.dates is None or len(series.dates) < 4:
        return series
    steps = np.diff(series.dates).astype(int)
    breaks = np.flatnonzero(steps * np.sign(steps[0]) < 0)
    if not len(breaks):
        return series
    end = int(breaks[0]) + 1
    if abs(steps[end - 2]) > max(10, abs(steps[end - 1])):  # The first old row happened to continue the new order.
        end -= 1
    rest, old = steps[end:], series.dates[end:]
    few_misplaced = len(np.setdiff1d(old, series.dates[:end])) == len(old) and 0 < np.abs(steps[end - 1]) <= 10
    if few_misplaced or not ((rest > 0).all() or (rest < 0).all()):
        return series
    notes.append(
        warning(
            "leftovers",
            f"the last {counted(len(old), 'row')} of Prices, from {old[0]}, break the order of the dates and were "
            "left out as the remains of an earlier history. Delete them, or sort Prices by date to use them.",
        )
    )
    return replace(series, dates=series.dates[:end], values=series.values[:end])
