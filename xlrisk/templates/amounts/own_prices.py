"""The prices that a workbook holds, read as the workbook itself reads them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from xlrisk.errors import XlriskError
from xlrisk.notes import Note, warnings_in
from xlrisk.prices.history.join import finish
from xlrisk.prices.pasted import align_pasted
from xlrisk.prices.table import Options, PriceTable, Series, series_of
from xlrisk.sheets.engine.calculator import Calculator
from xlrisk.tables.cells import label
from xlrisk.templates.sections.inputs import READING

_HEADING_ROWS = 60


def rules(old: Calculator, assets: tuple[str, ...], unheld: tuple[str, ...] = ()) -> Options:
    choices: dict[str, Any] = {option: label(old.first(name)).lower() or None for option, name in READING.items()}
    return Options(holds="prices", spelling="{} on Summary", assets=assets, unheld=unheld, pasted=True, **choices)


def current(old: Calculator, rules: Options) -> PriceTable:
    """With their gaps, and the warnings on reading them. An asset that was just added has only gaps."""
    grid, notes = old.read("Price_table") or [], list[Note]()
    try:
        table = align_pasted(grid, rules, notes)
    except XlriskError:
        headings = {label(cell).casefold() for row in grid[:_HEADING_ROWS] for cell in row}
        priced = tuple(asset for asset in rules.assets if asset.casefold() in headings)
        if priced in ((), rules.assets):
            raise
        known = align_pasted(grid, replace(rules, assets=priced), notes)
        values = np.full((len(known.values), len(rules.assets)), np.nan)
        values[:, [rules.assets.index(asset) for asset in priced]] = known.values
        table = PriceTable(rules.assets, known.dates, values)
    warnings = [note for note in warnings_in(notes) if note.code != "not held"]
    return replace(table, notes=tuple(warnings))


def unpriced(table: PriceTable) -> list[str]:
    return [name for name, values in zip(table.names, table.values.T, strict=True) if np.isnan(values).all()]


def series(old: Calculator, rules: Options, notes: list[Note]) -> list[Series]:
    """Of the assets that have prices."""
    table = current(old, rules)
    notes += table.notes
    lacking = unpriced(table)
    return [one for one in series_of(table) if one.name not in lacking]


def usable(table: PriceTable, rules: Options) -> PriceTable | None:
    try:
        return finish(table, rules, [])
    except XlriskError:  # The workbook shows that fault itself.
        return None
