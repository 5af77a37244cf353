"""The Python functions for real portfolios.

`prices` is a DataFrame with dates, a `PriceTable`, or rows of cells, with NaN where a series has no price.
`positions` and `scenarios` are DataFrames, or rows of cells under their headings. Money is in the `base`
currency, and nothing after `as_of` is used. A table with headings comes back as a DataFrame, the rest as arrays.
"""

from __future__ import annotations

import datetime as dt
from typing import Any

import numpy as np

from xlrisk.errors import InputError
from xlrisk.positions.market.series import Market
from xlrisk.positions.outputs import Table, as_array, pnl_table, portfolio_of, stress_table, values_table
from xlrisk.positions.portfolio import Portfolio
from xlrisk.tables.cells import Grid, cell_of, grid_of


def position_pnl(
    prices: Any,
    positions: Any,
    base: str | None = None,
    days: int | None = None,
    as_of: dt.date | str | None = None,
    output: str = "total",
) -> Any:
    """What today's positions would have made on each of the last `days`, oldest first; by default all there are.

    "total" is one series, "positions" has a column for each, and "dates" the days. "all" is a DataFrame of those
    three, and "checks" one of what was carried forward, proxied, stale or jumpy.
    """
    return _result(pnl_table(portfolio_from(prices, positions, base, as_of), days, output), output)


def position_values(
    prices: Any, positions: Any, base: str | None = None, as_of: dt.date | str | None = None, output: str = "value"
) -> Any:
    """Each position's "value" or "exposure"; "all" is a DataFrame with its price, date and exchange rate too."""
    return _result(values_table(portfolio_from(prices, positions, base, as_of), output), output)


def stress_pnl(
    prices: Any,
    positions: Any,
    scenarios: Any,
    base: str | None = None,
    days: int | None = None,
    as_of: dt.date | str | None = None,
    output: str = "total",
    others: str = "follow",
) -> Any:
    """The P&L under each scenario: "total", "positions", or "all" as a DataFrame. NaN where the data lacks it.

    `scenarios` has the columns name, start, end, asset and shock. Series that a scenario does not name "follow" those
    that it does, by their regression over the last `days`, or stay "still".
    """
    portfolio = portfolio_from(prices, positions, base, as_of)
    return _result(stress_table(portfolio, cells_of(scenarios, "scenarios", "name"), days, output, others), output)


def portfolio_from(prices: Any, positions: Any, base: str | None, as_of: dt.date | str | None) -> Portfolio:
    if not isinstance(base, str | None):
        raise InputError("base must be a currency's code, such as USD")
    return portfolio_of(Market.of(prices), cells_of(positions, "positions", "asset"), base, cell_of(as_of))


def cells_of(table: Any, name: str, index: str) -> Grid:
    """A DataFrame's index of labels, if it has no name of its own, is the column `index`."""
    is_records = isinstance(table, list) and len(table) > 0 and isinstance(table[0], dict)
    if isinstance(table, dict) or is_records:
        import pandas as pd

        try:
            table = pd.DataFrame(table)
        except ValueError as error:
            raise InputError(f"{name} cannot be made a table: {error}") from None
    if hasattr(table, "reset_index"):
        is_labelled = table.index.names == [None] and table.index.dtype.kind not in "iu"
        has_own = index in [str(heading).lower() for heading in getattr(table, "columns", ())]
        return grid_of(table.rename_axis(index) if is_labelled and not has_own else table)
    is_rows = np.iterable(table) and not isinstance(table, str) and all(np.iterable(row) for row in table)
    if not is_rows:
        raise InputError(f"{name} must be a DataFrame, or rows of cells under a row of headings")
    return grid_of(table)


def _result(table: Table, output: str) -> Any:
    columns = [as_array(column) for column in table.columns]
    if not table.headings:
        return np.column_stack(columns) if output.strip().lower() == "positions" else columns[0]
    import pandas as pd

    return pd.DataFrame(dict(enumerate(columns))).set_axis(list(table.headings), axis="columns")
