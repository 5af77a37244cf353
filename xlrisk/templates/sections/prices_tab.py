"""The Prices tab, and the name Price_table that finds whatever is pasted there."""

from __future__ import annotations

import numpy as np

from xlrisk import limits
from xlrisk.prices.table import PriceTable
from xlrisk.sheets import style
from xlrisk.sheets.draft import Draft
from xlrisk.sheets.layout import HEADING_ROW
from xlrisk.sheets.xlsx.sheet import Value
from xlrisk.tables.cells import serials
from xlrisk.templates.sections.found_table import FoundTable

PRICES_LINE = "The price history. To use another, clear this tab and paste yours anywhere near the top left."
TABLE = FoundTable("Prices", "Price")
NO_PRICE = "n/a"  # Not a blank, as Price_table finds the table's width by counting cells.


def as_stored(prices: PriceTable) -> PriceTable:
    """Prices keeps the gaps, so that the workbook applies its own rule to them, and says what they cost."""
    whole = prices.with_gaps
    return whole if whole is not None and whole.values.size <= limits.WORKBOOK_PRICES.most else prices


def price_rows(prices: PriceTable, gap: Value = NO_PRICE) -> list[list[Value]]:
    """The Prices tab's table, with its headings."""
    rows: list[list[Value]] = [list(prices.names), *prices.values.tolist()]
    for row, column in np.argwhere(np.isnan(prices.values)).tolist():
        rows[row + 1][column] = gap
    if prices.dates is None:
        return rows
    return [[day, *row] for day, row in zip(["Date", *serials(prices.dates).tolist()], rows, strict=True)]


def add_prices(draft: Draft, prices: PriceTable) -> None:
    tab = draft.tabs["Prices"]
    tab.text(0, 0, PRICES_LINE, "label")
    headings, *tab.long_rows = price_rows(as_stored(prices))
    tab.sheet.set_column(0, 0, 14, draft.format("figure", style.PRICE if prices.dates is None else style.DATE))
    tab.sheet.set_column(1, limits.ASSETS.most, 14, draft.format("figure", style.PRICE))
    for column, heading in enumerate(headings):
        tab.text(HEADING_ROW, column, str(heading), "heading")
    tab.set_height(HEADING_ROW, 28)
    tab.sheet.freeze_panes(HEADING_ROW + 1, 0)
    TABLE.add(draft.workings, _sizes())


def _sizes() -> dict[str, str]:
    """Every cell of the table is filled, so its width follows from their number."""
    rows, columns = "Price_length+3", "MAX(1,ROUND(Price_cells/Price_length,0))"
    return {
        "Price_length": f"MAX({TABLE.column_counts(3)},1)",
        "Price_fits": TABLE.fits(rows, columns),
        "Price_rows": f"IF(Price_fits,{rows},INT(Price_length*1.1)+100)",
        "Price_columns": f"IF(Price_fits,{columns},MIN(INT(1.5*Price_cells/Price_length)+4,1000))",
    }
